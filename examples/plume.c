/* A 2D problem from C functions: a narrow plume in a channel, -eps lap u + ux = f on (0,2) x (-1,1), that
   ends in an outflow layer. The source is that of u = exp(-(y/width)^2) (1 - exp((x-2)/eps)). */
#include <lamina.h>

typedef struct {
  PetscReal eps, width;
} Plume;

static PetscErrorCode Diffusion(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  const Plume *plume = ctx;

  for (PetscInt i = 0; i < points->count; i++) values[i] = plume->eps;
  return PETSC_SUCCESS;
}

/* xr is 2 - x without the rounding of x, which would be felt inside the layer. */
static PetscErrorCode Concentration(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  const Plume *plume = ctx;

  for (PetscInt i = 0; i < points->count; i++)
    values[i] = -exp(-PetscSqr(points->y[i] / plume->width)) * expm1(-points->xr[i] / plume->eps);
  return PETSC_SUCCESS;
}

static PetscErrorCode Source(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  const Plume *plume = ctx;

  PetscCall(Concentration(points, values, ctx));
  for (PetscInt i = 0; i < points->count; i++)
    values[i] *= plume->eps * (2 - 4 * PetscSqr(points->y[i] / plume->width)) / PetscSqr(plume->width);
  return PETSC_SUCCESS;
}

int main(int argc, char **argv)
{
  Plume plume = {.eps = 1e-8, .width = 1e-3};
  const PetscReal bounds[] = {0, 2, -1, 1};
  LaminaErrors errors = {.max = INFINITY};
  LaminaProblem problem;
  LaminaSolver solver;
  LaminaSolution solution;
  LaminaStatus status;
  const char *message;

  PetscCall(LaminaInitialize(&argc, &argv, NULL));
  PetscCall(LaminaProblemCreate(PETSC_COMM_WORLD, &problem));
  PetscCall(LaminaProblemSetDomain(problem, 2, bounds));
  PetscCall(LaminaProblemSetFunction(problem, LAMINA_DIFFUSION, Diffusion, &plume));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_CONVECTION, "1"));
  PetscCall(LaminaProblemSetFunction(problem, LAMINA_SOURCE, Source, &plume));
  PetscCall(LaminaProblemSetFunction(problem, LAMINA_EXACT, Concentration, &plume));
  /* The other sides keep u = 0. */
  PetscCall(LaminaProblemSetBoundaryValue(problem, LAMINA_LEFT, Concentration, &plume));
  /* A C function can only be sampled, so say where it is narrow: on axis 1, at y = 0. */
  PetscCall(LaminaProblemAddSpecialPoint(problem, 1, 0, plume.width));

  PetscCall(LaminaSolverCreate(problem, &solver));
  PetscCall(LaminaSolverSetFromOptions(solver));
  PetscCall(LaminaSolverSolve(solver, &solution));
  PetscCall(LaminaSolutionGetStatus(solution, &status, &message));
  if (status == LAMINA_SOLVED) {
    PetscCall(LaminaSolverComputeErrors(solver, &errors));
    PetscCall(LaminaSolverWrite(solver, "plume.vts"));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "wrote plume.vts; the largest error is %.1e\n", errors.max));
  } else PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s\n", message));

  PetscCall(LaminaSolverDestroy(&solver));
  PetscCall(LaminaProblemDestroy(&problem));
  PetscCall(LaminaFinalize());
  return !(errors.max < 1e-6);
}
