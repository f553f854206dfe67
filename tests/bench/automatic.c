/* Times the automatic solver on cases of the test set, through the public API. */
#include "timing.h"
#include <lamina.h>

/* eps changes in its last bit from one solve to the next, so that each compiles the formulas anew
   and can reuse nothing but memory. The last solve has the eps asked for. */
static PetscErrorCode Solve(LaminaProblem problem, LaminaSolver solver, Case *job)
{
  const PetscReal eps[] = {job->eps, nextafter(job->eps, 1)};
  LaminaSolution solution;
  LaminaStatus status;
  PetscInt elements;
  Timer timer = {0};

  PetscFunctionBeginUser;
  while (Repeat(&timer)) {
    PetscCall(LaminaProblemSetParameter(problem, "eps", eps[timer.runs % 2]));
    PetscCall(LaminaSolverSolve(solver, NULL));
  }
  PetscCall(LaminaProblemSetParameter(problem, "eps", job->eps));
  PetscCall(LaminaSolverSolve(solver, &solution));
  PetscCall(LaminaSolutionGetStatus(solution, &status, NULL));
  PetscCall(LaminaSolutionGetSize(solution, &elements, NULL));
  if (status == LAMINA_SOLVED && job->count)
    PetscCall(LaminaSolutionEvaluate(solution, &(LaminaPoints){.count = job->count, .x = job->x}, job->u,
                                     NULL, NULL));
  PrintResult(job, status == LAMINA_SOLVED, timer.best, (int)elements);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  static Case job;

  PetscCall(LaminaInitialize(&argc, &argv, NULL));
  while (ReadCase(&job)) {
    LaminaProblem problem;
    LaminaSolver solver;
    char name[32];

    PetscCall(PetscSNPrintf(name, sizeof(name), "cash-mazzia-%d", job.problem));
    PetscCall(LaminaProblemCreate(PETSC_COMM_WORLD, &problem));
    PetscCall(LaminaProblemSetGallery(problem, name));
    PetscCall(LaminaSolverCreate(problem, &solver));
    PetscCall(LaminaSolverSetTolerance(solver, job.tolerance));
    PetscCall(Solve(problem, solver, &job));
    PetscCall(LaminaSolverDestroy(&solver));
    PetscCall(LaminaProblemDestroy(&problem));
  }
  PetscCall(LaminaFinalize());
  return 0;
}
