/* A first solution of a nonlinear problem: by Newton's method at once, or else from a larger
   diffusion, with a new mesh at each step. */
#include "adapt/plane/search.h"

#define LARGEST_SCALE 1e16
#define LEAST_FACTOR 1.1
#define LARGEST_FACTOR 16

static LaminaPlaneGoal RoughGoal(const LaminaPlaneSearch *search)
{
  return (LaminaPlaneGoal){.degree = 5, .error = 3e-3, .elements = search->max_unknowns / 100.0};
}

/* If it fails, the latest solution is the one from before. */
static PetscErrorCode Step(LaminaPlaneSearch *search, PetscReal scale, PetscBool *solved)
{
  LaminaField before = {0};

  PetscFunctionBegin;
  LaminaSystemScaleDiffusion(search->solver->system, scale);
  if (search->latest.coefficients) PetscCall(LaminaFieldCopy(&search->latest, &before));
  PetscErrorCode code = LaminaPlaneReseed(search, RoughGoal(search));
  if (!code) code = LaminaPlaneResolve(search, RoughGoal(search), solved);
  LaminaSystemScaleDiffusion(search->solver->system, 1);
  PetscCall(LaminaFieldFree(!code && !*solved ? &search->latest : &before));
  if (!code && !*solved) search->latest = before;
  PetscFunctionReturn(code);
}

/* *reached is the least multiple of the diffusion that was solved, or 0. */
static PetscErrorCode Continue(LaminaPlaneSearch *search, PetscReal *reached)
{
  PetscReal scale = 1, factor = 4;
  PetscBool solved = PETSC_FALSE;

  PetscFunctionBegin;
  while (!solved && scale < LARGEST_SCALE && !LaminaPlaneSearchIsSpent(search))
    PetscCall(Step(search, scale *= 30, &solved));
  *reached = solved ? scale : 0;
  while (*reached > 1 && factor >= LEAST_FACTOR && !LaminaPlaneSearchIsSpent(search)) {
    scale = PetscMax(1, *reached / factor);
    PetscCall(Step(search, scale, &solved));
    factor = solved ? PetscMin(factor * sqrt(factor), LARGEST_FACTOR) : sqrt(*reached / scale);
    if (solved) *reached = scale;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneApproach(LaminaPlaneSearch *search, PetscBool *found)
{
  LaminaSolver solver = search->solver;
  char first_failure[LAMINA_MESSAGE_SIZE];
  PetscReal reached = 0;

  PetscFunctionBegin;
  PetscCall(Step(search, 1, found));
  /* Continuation could leave the branch of a guess. */
  if (*found || LaminaProblemGetTraits(solver->problem)->has_guess ||
      solver->iteration == LAMINA_ITERATION_SIMPLE)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscStrncpy(first_failure, solver->solution.message, sizeof(first_failure)));
  PetscCall(Continue(search, &reached));
  *found = (PetscBool)(reached == 1);
  if (reached > 1)
    PetscCall(LaminaSolutionReport(
        &solver->solution, LAMINA_FAILED,
        "Newton's method did not converge, and continuation came no further than %.3g times "
        "the diffusion; there may be no solution, or it may have a layer that a product "
        "mesh cannot follow; try a -guess",
        reached));
  if (reached == 0) PetscCall(LaminaSolutionReport(&solver->solution, LAMINA_FAILED, "%s", first_failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}
