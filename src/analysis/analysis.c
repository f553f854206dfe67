/* The analyses' one way into a solver: what they read of it, and their warnings about its status. */
#include "analysis/analysis.h"

PetscErrorCode LaminaSolverGetSolved(LaminaSolver solver, LaminaSolved *solved)
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  PetscCheck(solver->system && solver->system->unknowns && solver->solution.status != LAMINA_FAILED,
             PetscObjectComm((PetscObject)solver), PETSC_ERR_ARG_WRONGSTATE,
             "There is no solution to analyse: the last solve failed, or there was none");
  /* The exact solution may have been given after the solve. */
  PetscCall(LaminaProblemSetUp(solver->problem));
  *solved = (LaminaSolved){.problem = solver->problem,
                           .solution = &solver->solution,
                           .system = solver->system,
                           .ksp = solver->ksp,
                           .max_unknowns = solver->max_unknowns,
                           .has_exact = LaminaProblemGetTraits(solver->problem)->has_exact,
                           .automatic = solver->automatic};
  PetscCall(LaminaSolutionGetField(solved->solution, &solved->field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaAnalysisWarn(LaminaSolver solver, const char format[], ...)
{
  LaminaSolution solution = &solver->solution;
  char warning[LAMINA_MESSAGE_SIZE];
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(warning, sizeof(warning), format, arguments);
  va_end(arguments);
  if (strstr(solution->message, warning)) return PETSC_SUCCESS;
  return LaminaSolutionReport(solution, LAMINA_INACCURATE, "%s%s%s", solution->message,
                              solution->message[0] ? "; " : "", warning);
}
