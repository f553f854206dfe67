#include "base/base.h"
#include <slepcsys.h>

PetscClassId LAMINA_PROBLEM_CLASSID, LAMINA_MESH_CLASSID, LAMINA_DISC_CLASSID, LAMINA_SOLVER_CLASSID,
    LAMINA_STUDY_CLASSID;
PetscLogEvent LaminaEventSolve, LaminaEventSearch, LaminaEventMesh, LaminaEventAssemble, LaminaEventEstimate,
    LaminaEventAnalyse;

static PetscBool package_ready, started_slepc;

static PetscErrorCode FinalizePackage(void)
{
  package_ready = PETSC_FALSE;
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaInitializePackage(void)
{
  PetscFunctionBegin;
  if (package_ready) PetscFunctionReturn(PETSC_SUCCESS);
  package_ready = PETSC_TRUE;
  PetscCall(PetscClassIdRegister("Lamina Problem", &LAMINA_PROBLEM_CLASSID));
  PetscCall(PetscClassIdRegister("Lamina Mesh", &LAMINA_MESH_CLASSID));
  PetscCall(PetscClassIdRegister("Lamina Disc", &LAMINA_DISC_CLASSID));
  PetscCall(PetscClassIdRegister("Lamina Solver", &LAMINA_SOLVER_CLASSID));
  PetscCall(PetscClassIdRegister("Lamina Study", &LAMINA_STUDY_CLASSID));
  PetscCall(PetscLogEventRegister("LaminaSolve", LAMINA_SOLVER_CLASSID, &LaminaEventSolve));
  PetscCall(PetscLogEventRegister("LaminaSearch", LAMINA_SOLVER_CLASSID, &LaminaEventSearch));
  PetscCall(PetscLogEventRegister("LaminaMesh", LAMINA_MESH_CLASSID, &LaminaEventMesh));
  PetscCall(PetscLogEventRegister("LaminaAssemble", LAMINA_DISC_CLASSID, &LaminaEventAssemble));
  PetscCall(PetscLogEventRegister("LaminaEstimate", LAMINA_SOLVER_CLASSID, &LaminaEventEstimate));
  PetscCall(PetscLogEventRegister("LaminaAnalyse", LAMINA_SOLVER_CLASSID, &LaminaEventAnalyse));
  PetscCall(PetscRegisterFinalize(FinalizePackage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaInitialize(int *argc, char ***argv, const char help[])
{
  PetscBool running;

  PetscCall(SlepcInitialized(&running));
  if (!running) {
    PetscCall(SlepcInitialize(argc, argv, NULL, help));
    started_slepc = PETSC_TRUE;
  }
  return LaminaInitializePackage();
}

PetscErrorCode LaminaFinalize(void)
{
  if (!started_slepc) return PETSC_SUCCESS;
  started_slepc = PETSC_FALSE;
  return SlepcFinalize();
}

PetscErrorCode LaminaRaiseTogether(MPI_Comm comm, PetscErrorCode code, const char message[])
{
  PetscMPIInt rank, size, reporter;
  char agreed[LAMINA_MESSAGE_SIZE];

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  reporter = message[0] ? rank : size;
  if (size > 1) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &reporter, 1, MPI_INT, MPI_MIN, comm));
  if (reporter == size) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscStrncpy(agreed, message, sizeof(agreed)));
  PetscCallMPI(MPI_Bcast(agreed, LAMINA_MESSAGE_SIZE, MPI_CHAR, reporter, comm));
  SETERRQ(comm, code, "%s", agreed);
}

PetscErrorCode LaminaReserve(size_t count, size_t item_size, size_t *capacity, void *array)
{
  void **const pointer = array;
  const size_t grown = PetscMax(count, *capacity + *capacity / 2);
  void *larger;

  PetscFunctionBegin;
  if (count <= *capacity) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc(grown * item_size, &larger));
  if (*capacity) PetscCall(PetscMemcpy(larger, *pointer, *capacity * item_size));
  PetscCall(PetscFree(*pointer));
  *pointer = larger;
  *capacity = grown;
  PetscFunctionReturn(PETSC_SUCCESS);
}
