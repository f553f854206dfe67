/* A nonlinear problem from its start: which iterations to try, and continuation in the diffusion. */
#include "adapt/scalar/correction.h"
#include "solver/path.h"

/* Rounding that can change u by the first share of its size leaves nothing to continue from. From the second
   on it is taken to be the reason why a branch cannot be followed. */
#define MOST_ROUNDING 3e-3
#define SUSPECT_ROUNDING (1e-3 * MOST_ROUNDING)
#define JUMP_FACTOR 1.2         /* how far beyond the end of a branch pseudo-time looks for another */
#define COARSENING_MARGIN 16    /* below the threshold, or the next stage would cut what was just joined */
#define FARTHEST_FROM_GUESS 256 /* times the easy diffusion: any start would have done by then */

/* Limits on the time that a failure takes. With less work left, no further attempt could finish. */
enum { MOST_JUMPS = 4, MOST_RESTARTS = 4, LEAST_WORK = 1000 };

static PetscBool Converged(const LaminaSearch *search)
{
  return (PetscBool)(search->found.outcome <= LAMINA_SEARCH_TOO_LARGE);
}

static PetscBool Solved(const LaminaSearch *search)
{
  return (PetscBool)(Converged(search) && search->integrator.diffusion_scale == 1);
}

static PetscBool Finished(const LaminaSearch *search)
{
  return (PetscBool)(Solved(search) || search->integrator.complaint[0] || search->work_left < LEAST_WORK);
}

/* A guess need not meet the boundary conditions. Newton's first step mends that in a layer of the right
   width, where setting the end value would spread it over an element. */
static PetscErrorCode FitStart(LaminaSearch *search)
{
  LaminaWorkMesh *const mesh = &search->mesh;
  const PetscReal *const bounds = search->traits->bounds;
  const LaminaPoints ends = {.count = 2, .x = bounds};
  PetscReal values[2];

  PetscFunctionBegin;
  PetscCall(LaminaFitFirstIterate(search->problem, &search->fit, mesh->n, mesh->count, mesh->x, mesh->tail,
                                  mesh->u));
  PetscCall(LaminaFirstIterate(search->problem, &ends, values));
  for (PetscInt side = 0; side < 2; side++)
    if (isfinite(values[side])) mesh->u[side * mesh->count * (mesh->n - 1)] = values[side];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The seeds, with the first iterate plus `offset` times its size. A guess is resolved as well as a stage of
   continuation is, if that comes cheaply. */
static PetscErrorCode Start(LaminaSearch *search, PetscReal offset, PetscReal scale)
{
  LaminaWorkMesh *const mesh = &search->mesh;
  const PetscInt most_rounds = 8, most_elements = 2000;
  PetscBool changed = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(LaminaSearchSeed(search));
  search->found.amplification = 1;
  search->integrator.diffusion_scale = scale;
  PetscCall(PetscArrayzero(mesh->sizes, mesh->count));
  for (int round = 0;; round++) {
    PetscCall(FitStart(search));
    PetscCall(LaminaSearchEstimate(search, mesh->u));
    if (!search->traits->has_guess || round == most_rounds || mesh->count > most_elements) break;
    PetscCall(LaminaSearchRefine(search, mesh->u, LAMINA_STAGE_STEP * PetscMax(1, search->found.largest),
                                 &changed));
    if (!changed) break;
  }
  for (PetscInt node = 0; node <= mesh->count; node++)
    mesh->u[node * (mesh->n - 1)] += offset * (search->found.largest > 0 ? search->found.largest : 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The multiple of the diffusion at which the equation, linearised at u, has no thin layer and is short of
   its first resonance: the domain is at most `widths` layer widths long, and its `phase` is below pi. A
   multiple below `least` is not worth a stage. NaN if the source is not finite at u. */
static PetscErrorCode EasyScale(LaminaSearch *search, PetscReal *scale)
{
  LaminaWorkMesh *const mesh = &search->mesh;
  PetscReal convection = 0, reaction = 0, production = 0, source = 0, load = 0;
  const PetscReal height = search->found.largest, widths = 8, phase = 2, least = 2;
  PetscBool regular;

  PetscFunctionBegin;
  PetscCall(LaminaSearchSolveStep(search, mesh->u, &regular));
  for (PetscInt e = 0; e < mesh->count; e++) {
    const LaminaElementSizes *sizes = &mesh->sizes[e];
    const PetscReal h = LaminaWorkMeshLength(mesh, e);

    source += sizes->source + sizes->speed + sizes->reaction;
    if (!(sizes->diffusion > 0)) continue;
    load += h * sizes->source / sizes->diffusion;
    convection += h * sizes->speed / sizes->diffusion;
    reaction += h * sqrt(sizes->reaction / sizes->diffusion);
    production += h * sqrt(sizes->production / sizes->diffusion);
  }
  *scale = PetscMax(convection / widths, PetscMax(PetscSqr(reaction / widths), PetscSqr(production / phase)));
  /* A saturated source has no derivative to speak of, yet may carry u far from its start. */
  if (height > 0) *scale = PetscMax(*scale, load * search->length / height);
  *scale = !isfinite(source) ? NAN : *scale < least ? 1 : *scale;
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
  return (PetscBool)(!search->found.has_growth || LaminaWorkMeshIsStable(&search->mesh));
}

/* u had one sign if the other was below the first share, and has lost it if the other is above the second.
   Within a step of less than SHORT_STEP that is no jump, but the way the branch goes. */
static const PetscReal HAD_SIGN = 1e-3, LOST_SIGN = 0.1, SHORT_STEP = 1.1;

/* 0 if u takes both signs, each with more than `share` of the other's size */
static int SignOf(const LaminaWorkMesh *mesh, PetscReal share)
{
  PetscReal low = 0, high = 0;

  for (PetscInt node = 0; node <= mesh->count; node++) {
    low = PetscMin(low, mesh->u[node * (mesh->n - 1)]);
    high = PetscMax(high, mesh->u[node * (mesh->n - 1)]);
  }
  return (-low < share * high) - (high < share * -low);
}

/* A long step can land on another branch. A concentration that suddenly turns negative is the usual sign. */
static PetscBool LeftBranch(const LaminaSearch *search, const Stage *stage)
{
  if (search->found.outcome != LAMINA_SEARCH_RESOLVED ||
      PETSC_MACHINE_EPSILON * search->found.amplification > MOST_ROUNDING)
    return PETSC_FALSE;
  if (stage->stable && !IsStable(search)) return PETSC_TRUE;
  return (PetscBool)(stage->sign && stage->scale > SHORT_STEP * search->integrator.diffusion_scale &&
                     SignOf(&search->mesh, LOST_SIGN) != stage->sign);
}

static PetscErrorCode KeepStage(void *ctx)
{
  Stage *const stage = ctx;
  LaminaSearch *const search = stage->search;

  PetscFunctionBegin;
  *stage = (Stage){search, search->integrator.diffusion_scale, search->found.amplification, IsStable(search),
                   SignOf(&search->mesh, HAD_SIGN)};
  if (search->found.reached == 0 || stage->scale < search->found.reached)
    search->found.reached = stage->scale;
  PetscCall(LaminaWorkMeshCopy(&search->mesh, &search->saved));
  PetscCall(LaminaSearchCoarsen(search, LaminaSearchStageThreshold(search) / COARSENING_MARGIN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RestoreStage(void *ctx)
{
  const Stage *stage = ctx;

  stage->search->found.amplification = stage->amplification;
  return LaminaWorkMeshCopy(&stage->search->saved, &stage->search->mesh);
}

static PetscErrorCode AttemptStage(void *ctx, PetscReal scale, LaminaPathResult *result)
{
  const Stage *stage = ctx;
  LaminaSearch *const search = stage->search;

  PetscFunctionBegin;
  *result = LAMINA_PATH_STOP;
  if (PETSC_MACHINE_EPSILON * stage->amplification > MOST_ROUNDING) PetscFunctionReturn(PETSC_SUCCESS);
  search->integrator.diffusion_scale = scale;
  PetscCall(LaminaSearchNewton(search, LAMINA_NEWTON_CLOSE));
  if (LeftBranch(search, stage)) search->found.outcome = LAMINA_SEARCH_DIVERGED;
  if (!Finished(search)) *result = Converged(search) ? LAMINA_PATH_EASY : LAMINA_PATH_REJECTED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Follow the solution at hand down to the diffusion itself. Where its branch turns back or loses its
   stability, pseudo-time may reach another. A stage at most quarters the diffusion, so that the last mesh
   still sees the layers; a branch that allows less than 0.2% has ended. */
static PetscErrorCode Continue(LaminaSearch *search)
{
  LaminaPathClient client = {AttemptStage,          KeepStage,           RestoreStage, .first_factor = 4,
                             .least_factor = 1.002, .largest_factor = 4, .growth = 1.5};
  PetscInt jumps = search->traits->has_guess ? 0 : MOST_JUMPS;
  Stage stage = {.search = search};

  PetscFunctionBegin;
  while (Converged(search) && !Finished(search)) {
    PetscReal reached = search->integrator.diffusion_scale;

    PetscCall(LaminaPathFollow(&client, &stage, &reached));
    if (Finished(search)) break;
    if (PETSC_MACHINE_EPSILON * stage.amplification > SUSPECT_ROUNDING)
      search->found.outcome = LAMINA_SEARCH_ILL_CONDITIONED;
    else if (jumps-- > 0) {
      const LaminaSearchOutcome obstacle = search->found.outcome;

      client.first_factor = pow(JUMP_FACTOR, client.growth);
      search->integrator.diffusion_scale = PetscMax(1, reached / JUMP_FACTOR);
      PetscCall(LaminaSearchPseudoTime(search));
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

/* Someone's guess is trusted with full steps, and the diffusion grows no more than it must: it
   doubles at first, and then grows faster. */
static PetscErrorCode SolveFromGuess(LaminaSearch *search, PetscReal easy)
{
  PetscFunctionBegin;
  PetscCall(LaminaSearchNewton(search, LAMINA_NEWTON_FULL));
  if (!Finished(search)) PetscCall(NewtonFromStart(search, 0, 1, LAMINA_NEWTON_DAMPED));
  for (int k = 1; !Finished(search) && !Converged(search) && ldexp(1, k) < FARTHEST_FROM_GUESS * easy;
       k += 1 + k / 4)
    PetscCall(NewtonFromStart(search, 0, ldexp(1, k), LAMINA_NEWTON_DAMPED));
  if (Converged(search)) PetscCall(Continue(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The branch that comes from a large diffusion is the one that people mean, so it is tried first.
   Restarts take 2^3, 2^8, 2^15 and 2^24 times the easy diffusion. */
static PetscErrorCode SolveFromDefault(LaminaSearch *search, PetscReal offset, PetscReal easy)
{
  PetscFunctionBegin;
  search->integrator.diffusion_scale = easy;
  PetscCall(LaminaSearchNewton(search, LAMINA_NEWTON_DAMPED));
  for (int k = 1; k <= MOST_RESTARTS && !Finished(search) && !Converged(search); k++)
    PetscCall(NewtonFromStart(search, offset, ldexp(easy, k * (k + 2)), LAMINA_NEWTON_DAMPED));
  if (!Finished(search) && !Converged(search)) {
    PetscCall(Start(search, offset, easy));
    PetscCall(LaminaSearchPseudoTime(search));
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
  if (isnan(easy) || Finished(search)) PetscFunctionReturn(PETSC_SUCCESS);
  if (search->traits->has_guess) PetscFunctionReturn(SolveFromGuess(search, easy));
  PetscCall(SolveFromDefault(search, offset, easy));
  const LaminaSearchOutcome outcome = search->found.outcome;
  if (Finished(search) || outcome == LAMINA_SEARCH_ILL_CONDITIONED || easy == 1)
    PetscFunctionReturn(PETSC_SUCCESS);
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
    if (Finished(search) || search->found.reached > 0) break;
  }
  search->found.outcome = outcome;
  PetscFunctionReturn(PETSC_SUCCESS);
}
