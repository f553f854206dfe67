/* Newton's method on a mesh that follows the iterates. Each step is resolved before it is taken, so the
   iteration behaves as that on the differential equation does, and not as that on some coarse mesh. */
#include "adapt/scalar/correction.h"

#define ILL_CONDITIONED 1e5

enum { MOST_STALLED_STEPS = 6, MOST_GROWING_STEPS = 4 };

/* Shorten the step until the next correction, with the same matrix, is smaller (Deuflhard's test). */
static PetscErrorCode TakeDampedStep(LaminaNewton *newton)
{
  LaminaSearch *const search = newton->search;
  LaminaCells *const cells = &search->cells;
  const PetscReal unit = LaminaCellsMaxNorm(cells, cells->step),
                  length = LaminaCellsMeanNorm(cells, cells->step, unit);
  const PetscReal shortest = newton->kind == LAMINA_NEWTON_CLOSE ? 0.1 : 1e-5;
  const PetscBool tested =
      (PetscBool)(newton->kind != LAMINA_NEWTON_FULL && newton->size > LAMINA_SMALL_STEP);
  PetscReal damping = PetscMin(1, 4 * newton->damping), next = 0;

  PetscFunctionBegin;
  while (damping >= shortest) {
    LaminaCellsFormTrial(cells, damping);
    search->work_left -= cells->count / 2.0;
    PetscCall(LaminaCellsSolveTrial(cells, &search->integrator, &search->chain));
    next = LaminaCellsMeanNorm(cells, cells->trial_step, unit);
    if (isfinite(next) && (!tested || next <= (1 - damping / 4) * length)) {
      newton->damping = damping;
      LaminaSearchAcceptTrial(search);
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    const PetscReal best = damping * damping * length / (2 * (next - (1 - damping) * length));
    damping = isfinite(next) ? PetscClipInterval(best, damping / 8, damping / 2) : damping / 2;
  }
  LaminaNewtonFinish(newton, isnan(next) ? LAMINA_SEARCH_NOT_FINITE : LAMINA_SEARCH_DIVERGED);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsLastStep(const LaminaNewton *newton)
{
  const LaminaSearch *search = newton->search;

  if (newton->size > LAMINA_SMALL_STEP) return PETSC_FALSE;
  if (newton->setbacks >= MOST_STALLED_STEPS) return PETSC_TRUE;
  if (search->integrator.diffusion_scale > 1)
    return (PetscBool)(newton->size <= LAMINA_STAGE_STEP * LaminaSearchFineness(search) +
                                           8 * PETSC_MACHINE_EPSILON * search->found.amplification);
  return (PetscBool)(newton->relative <=
                     PetscMin(search->threshold, LAMINA_STAGE_STEP * LaminaSearchFineness(search)) +
                         2 * search->found.rounding.size);
}

static void TrackProgress(LaminaNewton *newton)
{
  static const PetscInt most_steps[] = {
      [LAMINA_NEWTON_FULL] = 60, [LAMINA_NEWTON_DAMPED] = 120, [LAMINA_NEWTON_CLOSE] = 30};

  if (newton->size <= LAMINA_SMALL_STEP) {
    newton->setbacks = newton->size < 0.7 * newton->least ? 0 : newton->setbacks + 1;
    newton->least = PetscMin(newton->least, newton->size);
  } else if (newton->kind == LAMINA_NEWTON_FULL && newton->size > newton->previous &&
             ++newton->setbacks > MOST_GROWING_STEPS)
    LaminaNewtonFinish(newton, LAMINA_SEARCH_DIVERGED);
  newton->previous = newton->size;
  if (++newton->steps > most_steps[newton->kind] && newton->size > LAMINA_STAGE_STEP)
    LaminaNewtonFinish(newton, LAMINA_SEARCH_DIVERGED);
  if (newton->setbacks >= MOST_STALLED_STEPS && newton->size > LAMINA_STAGE_STEP)
    LaminaNewtonFinish(newton, LAMINA_SEARCH_DIVERGED);
}

static PetscErrorCode Iterate(LaminaNewton *newton)
{
  LaminaSearch *const search = newton->search;
  PetscBool changed;

  PetscFunctionBegin;
  PetscCall(LaminaNewtonComputeStep(newton));
  if (newton->done) PetscFunctionReturn(PETSC_SUCCESS);
  if (newton->size <= LAMINA_SMALL_STEP) PetscCall(LaminaSearchProbe(search, search->cells.trial));
  const PetscBool last = IsLastStep(newton),
                  safe = (PetscBool)(last || newton->size < 1e-5 * LaminaSearchFineness(search));
  PetscCall(PetscInfo(search->problem,
                      "%g times the diffusion, %" PetscInt_FMT " elements: a Newton step of %.1e\n",
                      search->integrator.diffusion_scale, search->cells.count, newton->size));
  if (safe) LaminaSearchAcceptTrial(search);
  PetscCall(LaminaNewtonResolveStep(newton, last, &changed));
  if (changed) {
    newton->least = INFINITY;
    if (newton->size <= LAMINA_SMALL_STEP) newton->setbacks = 0;
  }
  if (changed || newton->done) PetscFunctionReturn(PETSC_SUCCESS);
  search->found.newton = newton->relative;
  newton->done = last;
  if (!safe) PetscCall(TakeDampedStep(newton));
  if (!newton->done) TrackProgress(newton);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A front that can slide freely has an eigenvalue of the size of Newton's own error, which makes the probe
   far too hopeful. A true eigenvalue stays the same from step to step. */
static PetscErrorCode CheckConditioning(LaminaNewton *newton)
{
  LaminaSearch *const search = newton->search;
  LaminaFindings *const found = &search->found;

  PetscFunctionBegin;
  newton->done = PETSC_FALSE;
  newton->least_work = -INFINITY;
  for (int step = 0; step < 3; step++) {
    const PetscReal before = found->amplification;

    PetscCall(LaminaNewtonComputeStep(newton));
    if (!newton->done) PetscCall(LaminaSearchProbe(search, search->cells.trial));
    if (newton->done || newton->size > LAMINA_SMALL_STEP ||
        (step && fabs(found->amplification / before - 1) > 0.02)) {
      found->outcome = LAMINA_SEARCH_RESOLVED;
      found->amplification = 1 / PETSC_MACHINE_EPSILON;
      found->rounding.size = PetscMax(found->rounding.size, 1);
      break;
    }
    found->newton = newton->relative;
    LaminaSearchAcceptTrial(search);
  }
  PetscCall(LaminaSearchJudge(search, search->cells.u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchNewton(LaminaSearch *search, LaminaNewtonKind kind)
{
  LaminaNewton newton = LaminaNewtonBegin(search, kind);

  PetscFunctionBegin;
  while (!newton.done) PetscCall(Iterate(&newton));
  if (search->found.outcome == LAMINA_SEARCH_RESOLVED && search->integrator.diffusion_scale == 1 &&
      search->found.amplification > ILL_CONDITIONED)
    PetscCall(CheckConditioning(&newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}
