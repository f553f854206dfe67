/* The potential beside a charged wall, from C functions: -debye^2 u'' = -sinh(u), u(0) = 5, u'(1) = 0.
   Gouy and Chapman's solution for a thin layer is tanh(u/4) = tanh(u(0)/4) exp(-x/debye). */
#include <lamina.h>

typedef struct {
  PetscReal debye, wall;
} Electrolyte;

static PetscErrorCode Diffusion(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  const Electrolyte *electrolyte = ctx;

  for (PetscInt i = 0; i < points->count; i++) values[i] = electrolyte->debye * electrolyte->debye;
  return PETSC_SUCCESS;
}

static PetscErrorCode Charge(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  (void)ctx;
  for (PetscInt i = 0; i < points->count; i++) values[i] = -sinh(points->u[i]);
  return PETSC_SUCCESS;
}

static PetscErrorCode GouyChapman(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  const Electrolyte *electrolyte = ctx;

  for (PetscInt i = 0; i < points->count; i++)
    values[i] = 4 * atanh(tanh(electrolyte->wall / 4) * exp(-points->xl[i] / electrolyte->debye));
  return PETSC_SUCCESS;
}

int main(int argc, char **argv)
{
  Electrolyte electrolyte = {.debye = 1e-6, .wall = 5};
  LaminaErrors errors = {.max = INFINITY};
  LaminaProblem problem;
  LaminaSolver solver;
  LaminaSolution solution;
  LaminaStatus status;
  const char *message;

  PetscCall(LaminaInitialize(&argc, &argv, NULL));
  PetscCall(LaminaProblemCreate(PETSC_COMM_WORLD, &problem));
  PetscCall(LaminaProblemSetFunction(problem, LAMINA_DIFFUSION, Diffusion, &electrolyte));
  /* The derivatives that are left out are formed by differences. */
  PetscCall(LaminaProblemSetNonlinearSource(problem, Charge, NULL, NULL, NULL, NULL));
  PetscCall(LaminaProblemSetBoundaryRobin(problem, LAMINA_LEFT, 1, 0, electrolyte.wall));
  PetscCall(LaminaProblemSetBoundaryRobin(problem, LAMINA_RIGHT, 0, 1, 0));
  PetscCall(LaminaProblemSetFunction(problem, LAMINA_EXACT, GouyChapman, &electrolyte));

  PetscCall(LaminaSolverCreate(problem, &solver));
  PetscCall(LaminaSolverSetFromOptions(solver));
  PetscCall(LaminaSolverSolve(solver, &solution));
  PetscCall(LaminaSolutionGetStatus(solution, &status, &message));
  if (status == LAMINA_SOLVED) {
    PetscCall(LaminaSolverComputeErrors(solver, &errors));
    PetscCall(LaminaSolverWrite(solver, "potential.csv"));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "wrote potential.csv; the largest error is %.1e\n", errors.max));
  } else PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s\n", message));

  PetscCall(LaminaSolverDestroy(&solver));
  PetscCall(LaminaProblemDestroy(&problem));
  PetscCall(LaminaFinalize());
  return !(errors.max < 1e-7);
}
