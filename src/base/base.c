/* Starts and stops the library, raises errors on all ranks at once, and grows arrays. */
#include "base/base.h"
#include <slepcsys.h>
#include <sys/mman.h>

PetscClassId LAMINA_PROBLEM_CLASSID, LAMINA_MESH_CLASSID, LAMINA_DISC_CLASSID, LAMINA_SOLVER_CLASSID,
    LAMINA_STUDY_CLASSID;
PetscLogEvent LaminaEventSolve, LaminaEventSearch, LaminaEventSetUp, LaminaEventMesh, LaminaEventAssemble,
    LaminaEventEstimate, LaminaEventAnalyse;

static PetscBool package_ready, started_slepc, added_slepc;

static PetscErrorCode FinalizePackage(void)
{
  const PetscBool stop = (PetscBool)(added_slepc && SlepcInitializeCalled);

  package_ready = added_slepc = PETSC_FALSE;
  return stop ? SlepcFinalize() : PETSC_SUCCESS;
}

/* For a host that has started only PETSc. SLEPc reseeds drand48(), which is the host's. */
static PetscErrorCode AddSlepc(void)
{
  unsigned short state[3] = {0};

  PetscFunctionBegin;
  memcpy(state, seed48(state), sizeof(state));
  const PetscErrorCode code = SlepcInitialize(NULL, NULL, NULL, NULL);
  seed48(state);
  added_slepc = PETSC_TRUE;
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaInitializePackage(void)
{
  PetscFunctionBegin;
  if (!SlepcInitializeCalled && PetscInitializeCalled) PetscCall(AddSlepc());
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
  PetscCall(PetscLogEventRegister("LaminaSetUp", LAMINA_DISC_CLASSID, &LaminaEventSetUp));
  PetscCall(PetscLogEventRegister("LaminaAssemble", LAMINA_DISC_CLASSID, &LaminaEventAssemble));
  PetscCall(PetscLogEventRegister("LaminaEstimate", LAMINA_SOLVER_CLASSID, &LaminaEventEstimate));
  PetscCall(PetscLogEventRegister("LaminaAnalyse", LAMINA_SOLVER_CLASSID, &LaminaEventAnalyse));
  PetscCall(PetscRegisterFinalize(FinalizePackage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaInitialize(int *argc, char ***argv, const char help[])
{
  if (!PetscInitializeCalled) {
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

PetscErrorCode LaminaAgreeOnOutcome(MPI_Comm comm, PetscErrorCode code, const char message[])
{
  PetscMPIInt size;
  int worst = code ? (int)code : message[0] ? (int)PETSC_ERR_USER_INPUT : 0;
  const char *raised = NULL;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  if (size == 1) PetscCall(code);
  else PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_INT, MPI_MAX, comm));
  if (!worst) PetscFunctionReturn(PETSC_SUCCESS);
  if (code) {
    PetscCall(PetscErrorMessage(code, NULL, (void *)&raised)); /* const only in later versions */
    message = raised && raised[0] ? raised : "a callback returned an error";
  }
  PetscFunctionReturn(LaminaRaiseTogether(comm, (PetscErrorCode)worst, message));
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

PetscErrorCode LaminaReserveScratch(size_t count, size_t *capacity, PetscReal **array)
{
  const size_t grown = PetscMax(count, *capacity + *capacity / 2);

  PetscFunctionBegin;
  if (count <= *capacity) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree(*array));
  *capacity = 0;
  PetscCall(PetscMalloc1(grown, array));
  *capacity = grown;
#ifdef MADV_HUGEPAGE
  /* Huge pages spare a large array most of its page faults. */
  const size_t page = (size_t)1 << 21, bytes = grown * sizeof(PetscReal);
  const size_t skipped = (page - (uintptr_t)*array % page) % page;
  if (bytes >= 2 * page)
    (void)madvise((char *)*array + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#endif
  PetscFunctionReturn(PETSC_SUCCESS);
}
