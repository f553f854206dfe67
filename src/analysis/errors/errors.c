/* The error norms' entry points. */
#include "analysis/analysis.h"

/* Only the part of the reference that overlaps this rank's block of the solution is fetched. */
static PetscErrorCode Compare(LaminaSolver solver, LaminaSolver reference, LaminaErrors *errors)
{
  const LaminaField *field, *other;
  LaminaElementRange overlap[2] = {{0, 0}, {0, 0}};
  LaminaField part = {0};

  PetscFunctionBegin;
  PetscCheck(errors, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'errors' is NULL");
  PetscCall(LaminaSolutionGetField(&solver->solution, &field));
  if (reference) {
    PetscCall(LaminaSolutionGetField(&reference->solution, &other));
    for (PetscInt d = 0; d < field->dimension && field->held[d].count; d++) {
      const LaminaElementRange held = field->held[d];
      const LaminaCoordinate from = LaminaAxisSpaceNode(&field->axis[d], held.first);
      const LaminaCoordinate to = LaminaAxisSpaceNode(&field->axis[d], held.first + held.count);

      overlap[d].first = LaminaAxisSpaceLocate(&other->axis[d], from);
      overlap[d].count = LaminaAxisSpaceLocate(&other->axis[d], to) - overlap[d].first + 1;
    }
    PetscCall(LaminaFieldCopyBlock(other, overlap, &part));
  }
  const LaminaField *const fields[2] = {field, reference ? &part : NULL};
  PetscCall(PetscLogEventBegin(LaminaEventAnalyse, solver, 0, 0, 0));
  const PetscErrorCode code = (field->dimension == 1 ? LaminaLineComputeErrors : LaminaPlaneComputeErrors)(
      solver->problem, fields, errors);
  PetscCall(PetscLogEventEnd(LaminaEventAnalyse, solver, 0, 0, 0));
  PetscCall(LaminaFieldFree(&part));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaSolverComputeErrors(LaminaSolver solver, LaminaErrors *errors)
{
  PetscFunctionBegin;
  PetscCall(LaminaAnalysisCheck(solver));
  PetscCheck(LaminaProblemGetTraits(solver->problem)->has_exact, PetscObjectComm((PetscObject)solver),
             PETSC_ERR_USER_INPUT, "True errors need the exact solution, -exact");
  PetscCall(Compare(solver, NULL, errors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverComputeDifference(LaminaSolver solver, LaminaSolver reference,
                                             LaminaErrors *errors)
{
  const LaminaProblemTraits *own, *other;
  PetscMPIInt relation;
  PetscBool same;

  PetscFunctionBegin;
  PetscCall(LaminaAnalysisCheck(solver));
  PetscCall(LaminaAnalysisCheck(reference));
  PetscCallMPI(MPI_Comm_compare(PetscObjectComm((PetscObject)solver), PetscObjectComm((PetscObject)reference),
                                &relation));
  own = LaminaProblemGetTraits(solver->problem);
  other = LaminaProblemGetTraits(reference->problem);
  same =
      (PetscBool)(own->dimension == other->dimension && (relation == MPI_IDENT || relation == MPI_CONGRUENT));
  for (PetscInt i = 0; i < 2 * own->dimension; i++)
    if (own->bounds[i] != other->bounds[i]) same = PETSC_FALSE;
  PetscCheck(same, PetscObjectComm((PetscObject)solver), PETSC_ERR_ARG_INCOMP,
             "The two solutions must have the same domain and communicator");
  PetscCall(Compare(solver, reference, errors));
  PetscFunctionReturn(PETSC_SUCCESS);
}
