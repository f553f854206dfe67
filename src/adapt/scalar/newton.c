/* Newton's method on a mesh that follows the iterates. Each step is resolved before it is taken, so the
   iteration behaves as that on the differential equation does, and not as that on some coarse mesh. */
#include "adapt/scalar/correction.h"

#define ILL_CONDITIONED 1e5 /* an amplification of rounding that is checked by further steps */
#define SAFE_STEP 1e-5      /* of max|u|: taken without even a look at the source there */
#define CHECKING_STEPS 3    /* give two ratios of the amplification, lest one be near 1 by chance */
#define STALLED 0.7         /* a small step stalls unless it is below this share of the least so far */

/* These trade the time of a failure against the chance of a late success. */
enum { MOST_STALLED_STEPS = 6, MOST_GROWING_STEPS = 4 };
static const struct {
  PetscInt most_steps;
  PetscReal least_damping;
} LIMITS[] = {[LAMINA_NEWTON_FULL] = {60, 1e-5},
              [LAMINA_NEWTON_DAMPED] = {120, 1e-5},
              [LAMINA_NEWTON_CLOSE] = {30, 0.1}};

/* Shorten the step until the next correction, with the same matrix, is smaller by a quarter of the damping
   factor (Deuflhard's test). A quadratic model gives the next factor, within bounds as it may be far off. */
static PetscErrorCode TakeDampedStep(LaminaNewton *newton)
{
  LaminaSearch *const search = newton->search;
  LaminaWorkMesh *const mesh = &search->mesh;
  const PetscReal unit = LaminaWorkMeshMaxNorm(mesh, mesh->step),
                  length = LaminaWorkMeshMeanNorm(mesh, mesh->step, unit);
  const PetscReal most_growth = 4, least_cut = 2, most_cut = 8;
  const PetscBool tested =
      (PetscBool)(newton->kind != LAMINA_NEWTON_FULL && newton->size > LAMINA_SMALL_STEP);
  PetscReal damping = PetscMin(1, most_growth * newton->damping), next = 0;

  PetscFunctionBegin;
  while (damping >= LIMITS[newton->kind].least_damping) {
    LaminaWorkMeshFormTrial(mesh, damping);
    search->work_left -= mesh->count / 2.0;
    PetscCall(LaminaSearchSolveTrial(search));
    next = LaminaWorkMeshMeanNorm(mesh, mesh->trial_step, unit);
    if (isfinite(next) && (!tested || next <= (1 - damping / 4) * length)) {
      newton->damping = damping;
      LaminaSearchAcceptTrial(search);
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    const PetscReal best = damping * damping * length / (2 * (next - (1 - damping) * length));
    damping = isfinite(next) ? PetscClipInterval(best, damping / most_cut, damping / least_cut)
                             : damping / least_cut;
  }
  LaminaNewtonFinish(newton, isnan(next) ? LAMINA_SEARCH_NOT_FINITE : LAMINA_SEARCH_DIVERGED);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsLastStep(const LaminaNewton *newton)
{
  const LaminaSearch *search = newton->search;

  if (newton->size > LAMINA_SMALL_STEP) return PETSC_FALSE;
  if (newton->stalls >= MOST_STALLED_STEPS) return PETSC_TRUE;
  if (search->integrator.diffusion_scale > 1)
    return (PetscBool)(newton->size <= LAMINA_STAGE_STEP * LaminaSearchStepScale(search) +
                                           LAMINA_SUM_ROUNDING * search->found.amplification);
  return (PetscBool)(newton->relative <=
                     PetscMin(search->threshold, LAMINA_STAGE_STEP * LaminaSearchStepScale(search)) +
                         2 * search->found.rounding.size);
}

static void TrackProgress(LaminaNewton *newton)
{
  if (newton->size <= LAMINA_SMALL_STEP) {
    newton->stalls = newton->size < STALLED * newton->least ? 0 : newton->stalls + 1;
    newton->least = PetscMin(newton->least, newton->size);
  } else if (newton->kind == LAMINA_NEWTON_FULL && newton->size > newton->previous &&
             ++newton->stalls > MOST_GROWING_STEPS)
    LaminaNewtonFinish(newton, LAMINA_SEARCH_DIVERGED);
  newton->previous = newton->size;
  if ((++newton->steps > LIMITS[newton->kind].most_steps || newton->stalls >= MOST_STALLED_STEPS) &&
      newton->size > LAMINA_STAGE_STEP)
    LaminaNewtonFinish(newton, LAMINA_SEARCH_DIVERGED);
}

static PetscErrorCode Iterate(LaminaNewton *newton)
{
  LaminaSearch *const search = newton->search;
  PetscBool changed;

  PetscFunctionBegin;
  PetscCall(LaminaNewtonComputeStep(newton));
  if (newton->done) PetscFunctionReturn(PETSC_SUCCESS);
  if (newton->size <= LAMINA_SMALL_STEP) PetscCall(LaminaSearchEstimateRounding(search, search->mesh.trial));
  const PetscBool last = IsLastStep(newton),
                  safe = (PetscBool)(last || newton->size < SAFE_STEP * LaminaSearchStepScale(search));
  PetscCall(PetscInfo(search->problem,
                      "%g times the diffusion, %" PetscInt_FMT " elements: a Newton step of %.1e\n",
                      search->integrator.diffusion_scale, search->mesh.count, newton->size));
  if (safe) LaminaSearchAcceptTrial(search);
  PetscCall(LaminaNewtonResolveStep(newton, last, &changed));
  if (changed) {
    newton->least = INFINITY;
    if (newton->size <= LAMINA_SMALL_STEP) newton->stalls = 0;
  }
  if (changed || newton->done) PetscFunctionReturn(PETSC_SUCCESS);
  search->found.newton = newton->relative;
  newton->done = last;
  if (!safe) PetscCall(TakeDampedStep(newton));
  if (!newton->done) TrackProgress(newton);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A front that can slide freely has an eigenvalue of the size of Newton's own error, so the estimate of
   rounding is far too low. A true eigenvalue stays the same, within `drift`, over a few more steps. */
static PetscErrorCode CheckConditioning(LaminaNewton *newton)
{
  LaminaSearch *const search = newton->search;
  LaminaFindings *const found = &search->found;
  const PetscReal drift = 0.02;

  PetscFunctionBegin;
  newton->done = PETSC_FALSE;
  newton->least_work = -INFINITY;
  for (int step = 0; step < CHECKING_STEPS; step++) {
    const PetscReal before = found->amplification;

    PetscCall(LaminaNewtonComputeStep(newton));
    if (!newton->done) PetscCall(LaminaSearchEstimateRounding(search, search->mesh.trial));
    if (newton->done || newton->size > LAMINA_SMALL_STEP ||
        (step && fabs(found->amplification / before - 1) > drift)) {
      found->outcome = LAMINA_SEARCH_RESOLVED;
      found->amplification = 1 / PETSC_MACHINE_EPSILON;
      found->rounding.size = PetscMax(found->rounding.size, 1);
      break;
    }
    found->newton = newton->relative;
    LaminaSearchAcceptTrial(search);
  }
  PetscCall(LaminaSearchEstimate(search, search->mesh.u));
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
