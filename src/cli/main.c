#include <lamina.h>

int main(int argc, char **argv)
{
  LaminaProblem problem;
  LaminaSolver solver;
  LaminaSolution solution;
  LaminaStatus status;
  const char *message;

  PetscCall(LaminaInitialize(&argc, &argv, NULL));
  PetscCall(LaminaProblemCreate(PETSC_COMM_WORLD, &problem));
  PetscCall(LaminaProblemSetFromOptions(problem));
  PetscCall(LaminaSolverCreate(problem, &solver));
  PetscCall(LaminaSolverSetFromOptions(solver));
  PetscCall(LaminaSolverSolve(solver, &solution));
  PetscCall(LaminaSolutionGetStatus(solution, &status, &message));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s\n", status == LAMINA_SOLVED ? "solved" : message));
  PetscCall(LaminaSolverDestroy(&solver));
  PetscCall(LaminaProblemDestroy(&problem));
  PetscCall(LaminaFinalize());
  return status == LAMINA_SOLVED ? 0 : 2;
}
