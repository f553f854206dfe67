/* The error norms' entry points. */
#include "analysis/analysis.h"

/* Only the part of the reference that overlaps this rank's block of the solution is fetched. */
static PetscErrorCode Compare(LaminaSolver solver, const LaminaSolved *solved, const LaminaField *reference,
                              LaminaErrors *errors)
{
  const LaminaField *const field = solved->field;
  LaminaElementRange overlap[2] = {{0, 0}, {0, 0}};
  LaminaField part = {0};

  PetscFunctionBegin;
  PetscCheck(errors, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'errors' is NULL");
  if (reference) {
    for (PetscInt d = 0; d < field->dimension && field->held[d].count; d++) {
      const LaminaElementRange held = field->held[d];
      const LaminaCoordinate from = LaminaAxisSpaceNode(&field->axis[d], held.first);
      const LaminaCoordinate to = LaminaAxisSpaceNode(&field->axis[d], held.first + held.count);

      overlap[d].first = LaminaAxisSpaceLocate(&reference->axis[d], from);
      overlap[d].count = LaminaAxisSpaceLocate(&reference->axis[d], to) - overlap[d].first + 1;
    }
    PetscCall(LaminaFieldCopyBlock(reference, overlap, &part));
  }
  const LaminaField *const fields[2] = {field, reference ? &part : NULL};
  PetscCall(PetscLogEventBegin(LaminaEventAnalyse, solver, 0, 0, 0));
  const PetscErrorCode code = (field->dimension == 1 ? LaminaLineComputeErrors : LaminaPlaneComputeErrors)(
      solved->problem, fields, errors);
  PetscCall(PetscLogEventEnd(LaminaEventAnalyse, solver, 0, 0, 0));
  PetscCall(LaminaFieldFree(&part));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaSolverComputeErrors(LaminaSolver solver, LaminaErrors *errors)
{
  LaminaSolved solved;

  PetscFunctionBegin;
  PetscCall(LaminaSolverGetSolved(solver, &solved));
  PetscCheck(solved.has_exact, PetscObjectComm((PetscObject)solver), PETSC_ERR_USER_INPUT,
             "True errors need the exact solution, -exact");
  PetscCall(Compare(solver, &solved, NULL, errors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverComputeDifference(LaminaSolver solver, LaminaSolver reference,
                                             LaminaErrors *errors)
{
  LaminaSolved own, other;
  PetscMPIInt relation;

  PetscFunctionBegin;
  PetscCall(LaminaSolverGetSolved(solver, &own));
  PetscCall(LaminaSolverGetSolved(reference, &other));
  PetscCallMPI(MPI_Comm_compare(own.field->comm, other.field->comm, &relation));
  PetscBool same = (PetscBool)(relation == MPI_IDENT || relation == MPI_CONGRUENT);
  /* An interval has 0 and 0 for the ends of y, which no rectangle has. */
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_TOP; side++)
    if (LaminaProblemGetTraits(own.problem)->bounds[side] !=
        LaminaProblemGetTraits(other.problem)->bounds[side])
      same = PETSC_FALSE;
  PetscCheck(same, PetscObjectComm((PetscObject)solver), PETSC_ERR_ARG_INCOMP,
             "The two solutions must have the same domain and communicator");
  PetscCall(Compare(solver, &own, other.field, errors));
  PetscFunctionReturn(PETSC_SUCCESS);
}
