/* -eps u'' + u' = 1 with u(0) = u(1) = 0, from formulas, for ever thinner layers at x = 1.
   Options change the problem or the method: try -source 'exp(x)' or -tol 1e-12. */
#include <lamina.h>

int main(int argc, char **argv)
{
  LaminaProblem problem;
  LaminaSolver solver;
  LaminaStatus status = LAMINA_SOLVED;

  PetscCall(LaminaInitialize(&argc, &argv, NULL));
  PetscCall(LaminaProblemCreate(PETSC_COMM_WORLD, &problem));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_CONVECTION, "1"));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_SOURCE, "1"));
  PetscCall(LaminaProblemSetFromOptions(problem));
  PetscCall(LaminaSolverCreate(problem, &solver));
  PetscCall(LaminaSolverSetFromOptions(solver));

  for (int digits = 3; digits <= 12 && status == LAMINA_SOLVED; digits += 3) {
    const PetscReal eps = pow(10, -digits), x = 1 - eps;
    LaminaSolution solution;
    const char *message;
    PetscReal u;

    PetscCall(LaminaProblemSetParameter(problem, "eps", eps));
    PetscCall(LaminaSolverSolve(solver, &solution));
    PetscCall(LaminaSolutionGetStatus(solution, &status, &message));
    if (status == LAMINA_SOLVED) {
      PetscCall(LaminaSolutionEvaluate(solution, &(LaminaPoints){.count = 1, .x = &x}, &u, NULL, NULL));
      PetscCall(PetscPrintf(PETSC_COMM_WORLD, "eps = %-6g u(1 - eps) = %.8f\n", eps, u));
    } else PetscCall(PetscPrintf(PETSC_COMM_WORLD, "eps = %-6g %s\n", eps, message));
  }

  PetscCall(LaminaSolverDestroy(&solver));
  PetscCall(LaminaProblemDestroy(&problem));
  PetscCall(LaminaFinalize());
  return status != LAMINA_SOLVED;
}
