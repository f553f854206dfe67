/* The analyses' one way into a solver: what they read of it, and their warnings about its status. */
#include "analysis/analysis.h"

PetscErrorCode LaminaAnalysisCheck(LaminaSolver solver)
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  PetscCheck(solver->system && solver->system->unknowns && solver->solution.status != LAMINA_FAILED,
             PetscObjectComm((PetscObject)solver), PETSC_ERR_ARG_WRONGSTATE,
             "There is no solution to analyse: the last solve failed, or there was none");
  /* The exact solution may have been given after the solve. */
  PetscCall(LaminaProblemSetUp(solver->problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverGetSolved(LaminaSolver solver, LaminaSolved *solved)
{
  PetscFunctionBegin;
  PetscCall(LaminaAnalysisCheck(solver));
  *solved = (LaminaSolved){.problem = solver->problem,
                           .solution = &solver->solution,
                           .system = solver->system,
                           .ksp = solver->ksp,
                           .has_exact = LaminaProblemGetTraits(solver->problem)->has_exact,
                           .automatic = solver->automatic};
  PetscCall(LaminaSolutionGetField(solved->solution, &solved->field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaAnalysisDoubt(LaminaSolver solver, const char format[], ...)
{
  LaminaSolution solution = &solver->solution;
  char doubt[LAMINA_MESSAGE_SIZE];
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(doubt, sizeof(doubt), format, arguments);
  va_end(arguments);
  if (strstr(solution->message, doubt)) return PETSC_SUCCESS;
  return LaminaSolutionReport(solution, LAMINA_INACCURATE, "%s%s%s", solution->message,
                              solution->message[0] ? "; " : "", doubt);
}
