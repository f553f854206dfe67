/* An error handler that keeps the first message. */
#include "study/trap.h"
#include "formula/formula.h"

static PetscErrorCode Keep(MPI_Comm comm, int line, const char *function, const char *file,
                           PetscErrorCode code, PetscErrorType type, const char *message, void *ctx)
{
  LaminaTrap *const trap = ctx;

  (void)comm, (void)line, (void)function, (void)file;
  if (type == PETSC_ERROR_INITIAL && message && !trap->message[0])
    snprintf(trap->message, sizeof(trap->message), "%s", message);
  return code;
}

PetscErrorCode LaminaTrapBegin(LaminaTrap *trap)
{
  trap->message[0] = '\0';
  return PetscPushErrorHandler(Keep, trap);
}

PetscErrorCode LaminaTrapEnd(LaminaTrap *trap, PetscErrorCode code)
{
  if (!code) trap->message[0] = '\0';
  else if (!trap->message[0])
    snprintf(trap->message, sizeof(trap->message), "error %d in a callback", (int)code);
  return PetscPopErrorHandler();
}

PetscErrorCode LaminaTrapRaise(MPI_Comm comm, LaminaTrap *trap, PetscErrorCode code)
{
  int agreed = (int)code;

  PetscFunctionBegin;
  PetscCall(LaminaTrapEnd(trap, code));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &agreed, 1, MPI_INT, MPI_MAX, comm));
  PetscCall(LaminaRaiseTogether(comm, (PetscErrorCode)agreed, trap->message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaTryConstant(const char text[], PetscReal *value)
{
  PetscFunctionBegin;
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  if (LaminaFormulaConstant(PETSC_COMM_SELF, "", text, NULL, value)) *value = NAN;
  PetscCall(PetscPopErrorHandler());
  PetscFunctionReturn(PETSC_SUCCESS);
}
