/* From the extension of a file to the function that writes a solution into it. */
#include "output/output.h"
#include "base/text.h"

static const struct {
  PetscInt dimension;
  const char *extension;
  LaminaFileWriterFn *write;
} formats[] = {
    {1, ".csv", LaminaWriteCSV_Line},  {1, ".svg", LaminaWriteSVG_Line},  {2, ".csv", LaminaWriteCSV_Plane},
    {2, ".svg", LaminaWriteSVG_Plane}, {2, ".vts", LaminaWriteVTS_Plane},
};

static PetscErrorCode FindFormat(MPI_Comm comm, PetscInt dimension, const char path[],
                                 LaminaFileWriterFn **write)
{
  char known[64] = "";

  PetscFunctionBegin;
  PetscCheck(path && path[0], comm, PETSC_ERR_USER_INPUT, "-output: a file name is empty");
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(formats); i++) {
    if (formats[i].dimension != dimension) continue;
    *write = formats[i].write;
    if (LaminaFileHasExtension(path, formats[i].extension)) PetscFunctionReturn(PETSC_SUCCESS);
    LaminaTextAppend(known, sizeof(known), " or ", formats[i].extension);
  }
  SETERRQ(comm, PETSC_ERR_USER_INPUT,
          "-output: the extension of '%.300s' names no format; a %dD solution is written as %s", path,
          (int)dimension, known);
}

PetscErrorCode LaminaOutputCheck(MPI_Comm comm, PetscInt dimension, const char path[])
{
  LaminaFileWriterFn *write;

  PetscFunctionBegin;
  PetscCall(FindFormat(comm, dimension, path, &write));
  PetscCall(LaminaFileCheck(comm, "-output", path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverWrite(LaminaSolver solver, const char path[])
{
  LaminaSolution solution;
  LaminaStatus status;
  LaminaSolved solved;
  LaminaFileWriterFn *write = NULL;

  PetscFunctionBegin;
  PetscCall(LaminaSolverGetSolution(solver, &solution));
  PetscCall(LaminaSolutionGetStatus(solution, &status, NULL));
  MPI_Comm comm = PetscObjectComm((PetscObject)solver);
  PetscCheck(status != LAMINA_FAILED, comm, PETSC_ERR_ORDER, "-output: there is no solution to write");
  PetscCall(LaminaSolverGetSolved(solver, &solved));
  PetscCall(FindFormat(comm, solved.field->dimension, path, &write));
  PetscCall(LaminaFileWrite(comm, "-output", path, write, &solved));
  PetscFunctionReturn(PETSC_SUCCESS);
}
