/* The loop of solving, cutting and confirming, and when it ends. */
#include "adapt/driver.h"

#define MOST_CONFIRMATIONS 40 /* a backstop: the size, the work or the stalls end a search first */
#define MOST_STALLS 3         /* confirmations in a row without progress, */
#define PROGRESS 0.9          /* which is to get below this share of the least error so far */
#define ROUNDING_SHARE 0.5    /* of the tolerance: more than this leaves the mesh too little */
#define TIGHTEST 1e-3         /* the most by which one round lowers the goal */
#define NOISY 30              /* a difference below this many times the rounding may be rounding too */
#define MOST_SOLVES 8.0       /* the work allowed, in solves of the largest size, */
#define CHEAP_SOLVE 100000    /* or of this size, which takes about a second */

PetscBool LaminaAdaptIsOutOfWork(const LaminaAdapt *adapt)
{
  return (PetscBool)(adapt->work > MOST_SOLVES * PetscMax(adapt->max_unknowns, CHEAP_SOLVE));
}

static PetscBool IndicatorsMeet(const LaminaAdapt *adapt, LaminaAdaptGoal goal)
{
  return (PetscBool)(LaminaAdaptWorstIndicator(adapt, PETSC_TRUE) <= goal.error / adapt->client->aim);
}

PetscErrorCode LaminaAdaptResolve(LaminaAdapt *adapt, LaminaAdaptGoal goal, PetscBool *solved)
{
  PetscBool cut = PETSC_TRUE;

  PetscFunctionBegin;
  for (PetscInt round = 0; cut; round++) {
    PetscCall(adapt->client->solve(adapt->ctx, goal.degree, solved));
    PetscCall(LaminaAdaptClearIndicators(adapt));
    if (*solved && adapt->client->indicate) PetscCall(adapt->client->indicate(adapt->ctx));
    if (round == LAMINA_ADAPT_MOST_ROUNDS) adapt->work = INFINITY; /* the indicators will never fall */
    if (IndicatorsMeet(adapt, goal) || LaminaAdaptIsOutOfWork(adapt)) break;
    PetscCall(LaminaAdaptCut(adapt, goal, &cut));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool RoundingDominates(const LaminaAdapt *adapt)
{
  const PetscReal rounding = adapt->estimate.rounding.size;

  return (PetscBool)(rounding > ROUNDING_SHARE * adapt->tolerance &&
                     NOISY * rounding > PetscMin(adapt->estimate.error.size, 1));
}

/* If the search were to end now */
static LaminaAdaptOutcome Outcome(const LaminaAdapt *adapt, PetscBool stalled)
{
  const LaminaAdaptEstimate *const estimate = &adapt->estimate;
  const PetscBool small = (PetscBool)(estimate->error.size + estimate->rounding.size <= adapt->tolerance);

  if (!small && LaminaAdaptWorstIndicator(adapt, PETSC_FALSE) > 0) return LAMINA_ADAPT_TOO_SINGULAR;
  if (estimate->ill_conditioned || stalled) return LAMINA_ADAPT_STALLED;
  if (small && estimate->hidden.size == 0) return LAMINA_ADAPT_MET;
  if (RoundingDominates(adapt)) return LAMINA_ADAPT_ROUNDING;
  return small ? LAMINA_ADAPT_HIDDEN : LAMINA_ADAPT_FULL;
}

/* An error that the indicators do not account for was carried or amplified from elsewhere, so they must
   all fall further. */
static PetscReal TighterError(const LaminaAdapt *adapt)
{
  const PetscReal aim = adapt->client->aim, factor = aim * adapt->tolerance / adapt->estimate.error.size;

  return LaminaAdaptWorstIndicator(adapt, PETSC_TRUE) *
         PetscClipInterval(factor, TIGHTEST, adapt->estimate.ill_conditioned ? TIGHTEST : aim);
}

PetscErrorCode LaminaAdaptRun(LaminaAdapt *adapt)
{
  LaminaAdaptEstimate *const estimate = &adapt->estimate;
  PetscBool seeded, solved, cut = PETSC_TRUE, stalled = PETSC_FALSE;
  PetscReal least = INFINITY;

  PetscFunctionBegin;
  adapt->outcome = LAMINA_ADAPT_UNSEEDED;
  PetscCall(adapt->client->seed(adapt->ctx, &seeded));
  if (!seeded) PetscFunctionReturn(PETSC_SUCCESS);
  adapt->outcome = LAMINA_ADAPT_FAILED;
  for (PetscInt round = 1, stalls = 0; cut; round++) {
    LaminaAdaptGoal next = adapt->goal;

    PetscCall(LaminaAdaptResolve(adapt, adapt->goal, &solved));
    if (solved) PetscCall(adapt->client->compare(adapt->ctx, estimate, &solved));
    if (!solved) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscInfo(NULL, "%g elements: error %g at (%g, %g), rounding %g, worst indicator %g\n",
                        LaminaAdaptElements(adapt), estimate->error.size, estimate->error.x,
                        estimate->error.y, estimate->rounding.size,
                        LaminaAdaptWorstIndicator(adapt, PETSC_TRUE)));
    if (Outcome(adapt, PETSC_FALSE) == LAMINA_ADAPT_MET || RoundingDominates(adapt)) break;
    if (IndicatorsMeet(adapt, adapt->goal)) {
      if (estimate->irreducible) break;
      next.error = TighterError(adapt);
      stalls = estimate->error.size < PROGRESS * least && !estimate->ill_conditioned ? 0 : stalls + 1;
      stalled = (PetscBool)(stalls == MOST_STALLS || next.error == 0);
    }
    if (stalled || round == MOST_CONFIRMATIONS || LaminaAdaptIsOutOfWork(adapt)) break;
    least = PetscMin(least, estimate->error.size);
    PetscCall(LaminaAdaptCut(adapt, next, &cut));
  }
  adapt->outcome = Outcome(adapt, stalled);
  if (adapt->outcome == LAMINA_ADAPT_MET && adapt->incomplete) adapt->outcome = LAMINA_ADAPT_INCOMPLETE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaAdaptFree(LaminaAdapt *adapt)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < adapt->dimension; d++) {
    PetscCall(PetscFree(adapt->nodes[d].at));
    PetscCall(PetscFree(adapt->indicators[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
