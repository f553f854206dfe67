/* The error norms' entry points. */
#include "analysis/analysis.h"

static PetscErrorCode Compare(LaminaSolver solver, LaminaSolver reference, LaminaErrors *errors)
{
  PetscErrorCode status;

  PetscFunctionBegin;
  PetscCheck(errors, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'errors' is NULL");
  PetscCall(PetscLogEventBegin(LaminaEventAnalyse, solver, 0, 0, 0));
  status = (solver->system->dimension == 1 ? LaminaLineComputeErrors
                                           : LaminaPlaneComputeErrors)(solver, reference, errors);
  PetscCall(PetscLogEventEnd(LaminaEventAnalyse, solver, 0, 0, 0));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverComputeErrors(LaminaSolver solver, LaminaErrors *errors)
{
  PetscFunctionBegin;
  PetscCall(LaminaAnalysisCheck(solver));
  PetscCheck(LaminaProblemGetTraits(solver->problem)->has_exact, solver->system->comm, PETSC_ERR_USER_INPUT,
             "True errors need the exact solution, -exact");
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
  PetscCallMPI(MPI_Comm_compare(solver->system->comm, reference->system->comm, &relation));
  own = LaminaProblemGetTraits(solver->problem);
  other = LaminaProblemGetTraits(reference->problem);
  same =
      (PetscBool)(own->dimension == other->dimension && (relation == MPI_IDENT || relation == MPI_CONGRUENT));
  for (PetscInt i = 0; i < 2 * own->dimension; i++)
    if (own->bounds[i] != other->bounds[i]) same = PETSC_FALSE;
  PetscCheck(same, solver->system->comm, PETSC_ERR_ARG_INCOMP,
             "The two solutions must have the same domain and communicator");
  PetscCall(Compare(solver, reference, errors));
  PetscFunctionReturn(PETSC_SUCCESS);
}
