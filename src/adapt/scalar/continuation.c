/* A nonlinear problem from its start: which iterations to try, and continuation in the diffusion. */
#include "adapt/scalar/search.h"
#include "solver/path.h"

/* Rounding that can change u by this share of its size leaves nothing to continue from. */
#define UNDECIDED 3e-3
#define JUMP_FACTOR 1.2 /* how far beyond the end of a branch pseudo-time looks for another */

enum { MOST_JUMPS = 4 };

static PetscBool Converged(const LaminaSearch *search)
{
  return (PetscBool)(search->found.outcome <= LAMINA_SEARCH_TOO_LARGE);
}

static PetscBool Solved(const LaminaSearch *search)
{
  return (PetscBool)(Converged(search) && search->integrator.diffusion_scale == 1);
}

static PetscBool Over(const LaminaSearch *search)
{
  return (PetscBool)(Solved(search) || search->integrator.complaint[0] || search->work_left < 1000);
}

/* A guess need not meet the boundary conditions. Newton's first step mends that in a layer of the right
   width, where setting the end value would spread it over an element. */
static PetscErrorCode FitStart(LaminaSearch *search)
{
  LaminaCells *const cells = &search->cells;
  const PetscReal *const bounds = search->traits->bounds;
  const LaminaPoints ends = {.count = 2, .x = bounds};
  PetscReal values[2];

  PetscFunctionBegin;
  PetscCall(LaminaFitFirstIterate(search->problem, &search->fit, cells->n, cells->count, cells->x,
                                  cells->tail, cells->u));
  PetscCall(LaminaFirstIterate(search->problem, &ends, values));
  for (PetscInt side = 0; side < 2; side++)
    if (isfinite(values[side])) cells->u[side * cells->count * (cells->n - 1)] = values[side];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The seeds, with the first iterate plus `offset` times its size */
static PetscErrorCode Start(LaminaSearch *search, PetscReal offset, PetscReal scale)
{
  LaminaCells *const cells = &search->cells;
  PetscBool changed = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(LaminaSearchSeed(search));
  search->found.amplification = 1;
  search->integrator.diffusion_scale = scale;
  PetscCall(PetscArrayzero(cells->sizes, cells->count));
  for (int round = 0;; round++) {
    PetscCall(FitStart(search));
    PetscCall(LaminaSearchJudge(search, cells->u));
    if (!search->traits->has_guess || round == 8 || cells->count > 2000) break;
    PetscCall(LaminaSearchRefine(search, cells->u, 1e-4 * PetscMax(1, search->found.largest), &changed));
    if (!changed) break;
  }
  for (PetscInt node = 0; node <= cells->count; node++)
    cells->u[node * (cells->n - 1)] += offset * (search->found.largest > 0 ? search->found.largest : 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The multiple of the diffusion at which the equation, linearised at u, has no thin layer and is short of
   its first resonance; NaN if the source is not finite there. */
static PetscErrorCode EasyScale(LaminaSearch *search, PetscReal *scale)
{
  LaminaCells *const cells = &search->cells;
  PetscReal convection = 0, reaction = 0, production = 0, source = 0, load = 0;
  const PetscReal height = search->found.largest;
  PetscBool regular;

  PetscFunctionBegin;
  PetscCall(LaminaCellsSolve(cells, &search->integrator, cells->u, &search->chain, &regular));
  for (PetscInt e = 0; e < cells->count; e++) {
    const LaminaElementSizes *sizes = &cells->sizes[e];
    const PetscReal h = LaminaCellsLength(cells, e);

    source += sizes->source + sizes->speed + sizes->reaction;
    if (!(sizes->diffusion > 0)) continue;
    load += h * sizes->source / sizes->diffusion;
    convection += h * sizes->speed / sizes->diffusion;
    reaction += h * sqrt(sizes->reaction / sizes->diffusion);
    production += h * sqrt(sizes->production / sizes->diffusion);
  }
  *scale = PetscMax(convection / 8, PetscMax(PetscSqr(reaction / 8), PetscSqr(production / 2)));
  /* A saturated source has no derivative to speak of, yet may carry u far from its start. */
  if (height > 0) *scale = PetscMax(*scale, load * search->length / height);
  *scale = !isfinite(source) ? NAN : *scale < 2 ? 1 : *scale;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last solution that continuation has found */
typedef struct {
  LaminaSearch *search;
  PetscReal scale, amplification;
  PetscBool stable;
  int sign;
} Stage;

static PetscBool IsStable(const LaminaSearch *search)
{
  return (PetscBool)(!search->found.productive || LaminaCellsAreStable(&search->cells));
}

/* 0 if u takes both signs, each with more than `share` of the other's size */
static int SignOf(const LaminaCells *cells, PetscReal share)
{
  PetscReal low = 0, high = 0;

  for (PetscInt node = 0; node <= cells->count; node++) {
    low = PetscMin(low, cells->u[node * (cells->n - 1)]);
    high = PetscMax(high, cells->u[node * (cells->n - 1)]);
  }
  return (-low < share * high) - (high < share * -low);
}

/* A long step can land on another branch. A concentration that suddenly turns negative is the usual sign. */
static PetscBool LeftBranch(const LaminaSearch *search, const Stage *stage)
{
  if (search->found.outcome != LAMINA_SEARCH_RESOLVED ||
      PETSC_MACHINE_EPSILON * search->found.amplification > UNDECIDED)
    return PETSC_FALSE;
  if (stage->stable && !IsStable(search)) return PETSC_TRUE;
  return (PetscBool)(stage->sign && stage->scale > 1.1 * search->integrator.diffusion_scale &&
                     SignOf(&search->cells, 0.1) != stage->sign);
}

static PetscErrorCode KeepStage(void *ctx)
{
  Stage *const stage = ctx;
  LaminaSearch *const search = stage->search;

  PetscFunctionBegin;
  *stage = (Stage){search, search->integrator.diffusion_scale, search->found.amplification, IsStable(search),
                   SignOf(&search->cells, 1e-3)};
  if (search->found.reached == 0 || stage->scale < search->found.reached)
    search->found.reached = stage->scale;
  PetscCall(LaminaCellsCopy(&search->cells, &search->saved));
  PetscCall(LaminaSearchCoarsen(search, LaminaSearchStageThreshold(search) / 16));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RestoreStage(void *ctx)
{
  const Stage *stage = ctx;

  stage->search->found.amplification = stage->amplification;
  return LaminaCellsCopy(&stage->search->saved, &stage->search->cells);
}

static PetscErrorCode AttemptStage(void *ctx, PetscReal scale, LaminaPathResult *result)
{
  const Stage *stage = ctx;
  LaminaSearch *const search = stage->search;

  PetscFunctionBegin;
  *result = LAMINA_PATH_STOP;
  if (PETSC_MACHINE_EPSILON * stage->amplification > UNDECIDED) PetscFunctionReturn(PETSC_SUCCESS);
  search->integrator.diffusion_scale = scale;
  PetscCall(LaminaSearchNewton(search, LAMINA_NEWTON_CLOSE));
  if (LeftBranch(search, stage)) search->found.outcome = LAMINA_SEARCH_DIVERGED;
  if (!Over(search)) *result = Converged(search) ? LAMINA_PATH_EASY : LAMINA_PATH_REJECTED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Follow the solution at hand down to the diffusion itself. Where its branch turns back or loses its
   stability, pseudo-time may reach another. */
static PetscErrorCode Continue(LaminaSearch *search)
{
  LaminaPathClient client = {AttemptStage,          KeepStage,           RestoreStage, .first_factor = 4,
                             .least_factor = 1.002, .largest_factor = 4, .growth = 1.5};
  PetscInt jumps = search->traits->has_guess ? 0 : MOST_JUMPS;
  Stage stage = {.search = search};

  PetscFunctionBegin;
  while (Converged(search) && !Over(search)) {
    PetscReal reached = search->integrator.diffusion_scale;

    PetscCall(LaminaPathFollow(&client, &stage, &reached));
    if (Over(search)) break;
    if (PETSC_MACHINE_EPSILON * stage.amplification > 1e-3 * UNDECIDED)
      search->found.outcome = LAMINA_SEARCH_UNDECIDED;
    else if (jumps-- > 0) {
      const LaminaSearchOutcome obstacle = search->found.outcome;

      client.first_factor = pow(JUMP_FACTOR, client.growth);
      search->integrator.diffusion_scale = PetscMax(1, reached / JUMP_FACTOR);
      PetscCall(LaminaSearchRelax(search));
      if (!Converged(search)) search->found.outcome = obstacle;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NewtonFromStart(LaminaSearch *search, PetscReal offset, PetscReal scale,
                                      LaminaNewtonKind kind)
{
  PetscFunctionBegin;
  PetscCall(Start(search, offset, scale));
  PetscCall(LaminaSearchNewton(search, kind));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Someone's guess is trusted with full steps, and the diffusion grows no more than it must. */
static PetscErrorCode SolveFromGuess(LaminaSearch *search, PetscReal easy)
{
  PetscFunctionBegin;
  PetscCall(LaminaSearchNewton(search, LAMINA_NEWTON_FULL));
  if (!Over(search)) PetscCall(NewtonFromStart(search, 0, 1, LAMINA_NEWTON_DAMPED));
  for (int k = 1; !Over(search) && !Converged(search) && ldexp(1, k) < 256 * easy; k += 1 + k / 4)
    PetscCall(NewtonFromStart(search, 0, ldexp(1, k), LAMINA_NEWTON_DAMPED));
  if (Converged(search)) PetscCall(Continue(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The branch that comes from a large diffusion is the one that people mean, so it is tried first. */
static PetscErrorCode SolveFromDefault(LaminaSearch *search, PetscReal offset, PetscReal easy)
{
  PetscFunctionBegin;
  search->integrator.diffusion_scale = easy;
  PetscCall(LaminaSearchNewton(search, LAMINA_NEWTON_DAMPED));
  for (int k = 1; k <= 4 && !Over(search) && !Converged(search); k++)
    PetscCall(NewtonFromStart(search, offset, ldexp(easy, k * (k + 2)), LAMINA_NEWTON_DAMPED));
  if (!Over(search) && !Converged(search)) {
    PetscCall(Start(search, offset, easy));
    PetscCall(LaminaSearchRelax(search));
  }
  if (Converged(search)) PetscCall(Continue(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveFrom(LaminaSearch *search, PetscReal offset)
{
  PetscReal easy = 1;

  PetscFunctionBegin;
  PetscCall(Start(search, offset, 1));
  PetscCall(EasyScale(search, &easy));
  search->found.outcome = LAMINA_SEARCH_BAD_START;
  if (isnan(easy) || Over(search)) PetscFunctionReturn(PETSC_SUCCESS);
  if (search->traits->has_guess) PetscFunctionReturn(SolveFromGuess(search, easy));
  PetscCall(SolveFromDefault(search, offset, easy));
  const LaminaSearchOutcome outcome = search->found.outcome;
  if (Over(search) || outcome == LAMINA_SEARCH_UNDECIDED || easy == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NewtonFromStart(search, offset, 1, LAMINA_NEWTON_DAMPED));
  if (!Solved(search)) search->found.outcome = outcome;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchSolveNonlinear(LaminaSearch *search)
{
  /* The default start is often zero, where log(u), or the Jacobian of u^3, is singular. */
  static const PetscReal offsets[] = {0, 0.5, -0.5};
  LaminaSearchOutcome outcome = LAMINA_SEARCH_BAD_START;

  PetscFunctionBegin;
  for (size_t k = 0; k < (search->traits->has_guess ? 1 : PETSC_STATIC_ARRAY_LENGTH(offsets)); k++) {
    PetscCall(SolveFrom(search, offsets[k]));
    if (Solved(search)) PetscFunctionReturn(PETSC_SUCCESS);
    if (outcome == LAMINA_SEARCH_BAD_START)
      outcome = Converged(search) ? LAMINA_SEARCH_EXHAUSTED : search->found.outcome;
    if (Over(search) || search->found.reached > 0) break;
  }
  search->found.outcome = outcome;
  PetscFunctionReturn(PETSC_SUCCESS);
}
