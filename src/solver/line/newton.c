/* Newton's method on a mesh that follows the iterates. Each step is resolved before it is taken, so the
   iteration behaves as that on the differential equation does, and not as that on some coarse mesh. */
#include "solver/line/search.h"

/* Sizes of a step, in units of max|u| */
#define SMALL_STEP 1e-2 /* is taken without a test, if it keeps the source finite */
#define STAGE_STEP 1e-4 /* ends a stage of continuation */
#define ROUGH_THRESHOLD 1e-3
#define ILL_CONDITIONED 1e5

enum { MOST_STALLED_STEPS = 6, MOST_GROWING_STEPS = 4, MOST_RELAXING_STEPS = 2000 };

typedef struct {
  LaminaSearch *search;
  LaminaNewtonKind kind;
  PetscInt steps, setbacks, most_elements;
  PetscReal least_work, start_height;
  PetscReal size, relative; /* of the step: in units of max|u|, and in the measure of -tol */
  PetscReal least, previous, damping;
  PetscBool done;
} Newton;

static PetscReal ElementBound(PetscInt n, const PetscReal unknowns[])
{
  return PetscMax(fabs(unknowns[0]), fabs(unknowns[n - 1])) + LaminaBubbleBound(n, unknowns);
}

static PetscReal MaxNorm(const LaminaCells *cells, const PetscReal v[])
{
  PetscReal largest = 0;

  for (PetscInt e = 0; e < cells->count; e++) {
    const PetscReal bound = ElementBound(cells->n, v + e * (cells->n - 1));

    if (!isfinite(bound)) return INFINITY;
    largest = PetscMax(largest, bound);
  }
  return largest;
}

/* Every element counts alike, or a layer would count for nothing. */
static PetscReal MeanNorm(const LaminaCells *cells, const PetscReal v[], PetscReal unit)
{
  PetscReal sum = 0;

  for (PetscInt e = 0; e < cells->count; e++)
    sum += PetscSqr(ElementBound(cells->n, v + e * (cells->n - 1)) / unit);
  return sqrt(sum);
}

static void FormTrial(LaminaCells *cells, PetscReal damping)
{
  for (PetscInt i = 0; i < LaminaCellsUnknowns(cells); i++)
    cells->trial[i] = cells->u[i] + damping * cells->step[i];
}

static void AcceptTrial(LaminaSearch *search)
{
  memcpy(search->cells.u, search->cells.trial,
         (size_t)LaminaCellsUnknowns(&search->cells) * sizeof(PetscReal));
  search->found.iterations++;
}

static void Finish(Newton *newton, LaminaSearchOutcome outcome)
{
  if (outcome == LAMINA_SEARCH_NOT_FINITE)
    newton->search->caution = PetscMax(newton->search->caution / 10, 1e-8);
  newton->search->found.outcome = outcome;
  newton->done = PETSC_TRUE;
}

/* A source that reads u' feels a change of u far below max|u|, if it happens on a short element. */
static PetscReal Fineness(const LaminaSearch *search)
{
  PetscReal fineness = search->caution;

  for (PetscInt e = 0; e < search->cells.count && search->traits->variables[LAMINA_SOURCE] & LAMINA_VAR_UX;
       e++)
    fineness = PetscMin(fineness, 30 * LaminaCellsLength(&search->cells, e) / search->length);
  return PetscMax(fineness, 1e-10);
}

PetscReal LaminaSearchStageThreshold(const LaminaSearch *search)
{
  /* An error of the outer solution moves a shock, and must move it by much less than its width. */
  const PetscReal needed =
      PetscClipInterval(PetscMin(1e-2 / search->found.amplification, 1e-4 * Fineness(search)), 1e-14, 1e-5);

  return search->integrator.diffusion_scale > 1 ? needed : PetscMin(needed, search->threshold);
}

static PetscErrorCode ComputeStep(Newton *newton)
{
  LaminaSearch *const search = newton->search;
  LaminaCells *const cells = &search->cells;
  PetscBool regular;

  PetscFunctionBegin;
  search->work_left -= cells->count + 4;
  if (search->work_left < newton->least_work) {
    Finish(newton, LAMINA_SEARCH_EXHAUSTED);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(LaminaCellsSolve(cells, &search->integrator, cells->u, &search->chain, &regular));
  const PetscReal step = regular && !search->integrator.complaint[0] ? MaxNorm(cells, cells->step) : INFINITY;
  if (isinf(step)) {
    PetscReal source = 0;

    for (PetscInt e = 0; e < cells->count; e++) source += cells->sizes[e].source;
    Finish(newton, isfinite(source) ? LAMINA_SEARCH_DIVERGED : LAMINA_SEARCH_NOT_FINITE);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  FormTrial(cells, 1);
  /* Iterates that tend to zero never take a step that is small beside themselves. */
  if (MaxNorm(cells, cells->trial) < 1e-9 * newton->start_height && step > MaxNorm(cells, cells->trial)) {
    PetscCall(PetscArrayzero(cells->trial, LaminaCellsUnknowns(cells)));
    for (PetscInt i = 0; i < LaminaCellsUnknowns(cells); i++) cells->step[i] = -cells->u[i];
    newton->start_height = 0;
  }
  PetscCall(LaminaSearchJudge(search, cells->trial));
  newton->size = step > 0 ? step / PetscMax(MaxNorm(cells, cells->u), MaxNorm(cells, cells->trial)) : 0;
  newton->relative = 0;
  for (PetscInt e = 0; e < cells->count; e++)
    newton->relative = PetscMax(newton->relative, ElementBound(cells->n, cells->step + e * (cells->n - 1)) /
                                                      search->verdicts[e].scale);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Refine for the full step, no more accurately than the step is long. */
static PetscErrorCode ResolveStep(Newton *newton, PetscBool last, PetscBool *changed)
{
  LaminaSearch *const search = newton->search;
  const PetscReal stage = LaminaSearchStageThreshold(search);
  const PetscReal rough =
      search->caution * PetscMin(1e-2 * newton->size, ROUGH_THRESHOLD) * PetscMax(1, search->found.largest);

  const PetscReal threshold = last || newton->size < 1e-3 ? stage : PetscMax(stage, rough);

  PetscFunctionBegin;
  PetscCall(LaminaSearchAddDemands(search, search->cells.trial, threshold));
  if (last && search->integrator.diffusion_scale == 1)
    PetscCall(LaminaSearchJudgeData(search, search->cells.trial));
  PetscCall(LaminaSearchRefine(search, search->cells.trial, threshold, changed));
  if (newton->size > SMALL_STEP &&
      (search->cells.count > newton->most_elements || search->found.outcome != LAMINA_SEARCH_RESOLVED))
    Finish(newton, LAMINA_SEARCH_DIVERGED);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Shorten the step until the next correction, with the same matrix, is smaller (Deuflhard's test). */
static PetscErrorCode TakeDampedStep(Newton *newton)
{
  LaminaSearch *const search = newton->search;
  LaminaCells *const cells = &search->cells;
  const PetscReal unit = MaxNorm(cells, cells->step), length = MeanNorm(cells, cells->step, unit);
  const PetscReal shortest = newton->kind == LAMINA_NEWTON_CLOSE ? 0.1 : 1e-5;
  const PetscBool tested = (PetscBool)(newton->kind != LAMINA_NEWTON_FULL && newton->size > SMALL_STEP);
  PetscReal damping = PetscMin(1, 4 * newton->damping), next = 0;

  PetscFunctionBegin;
  while (damping >= shortest) {
    FormTrial(cells, damping);
    search->work_left -= cells->count / 2.0;
    PetscCall(LaminaCellsSolveTrial(cells, &search->integrator, &search->chain));
    next = MeanNorm(cells, cells->trial_step, unit);
    if (isfinite(next) && (!tested || next <= (1 - damping / 4) * length)) {
      newton->damping = damping;
      AcceptTrial(search);
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    const PetscReal best = damping * damping * length / (2 * (next - (1 - damping) * length));
    damping = isfinite(next) ? PetscClipInterval(best, damping / 8, damping / 2) : damping / 2;
  }
  Finish(newton, isnan(next) ? LAMINA_SEARCH_NOT_FINITE : LAMINA_SEARCH_DIVERGED);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsLastStep(const Newton *newton)
{
  const LaminaSearch *search = newton->search;

  if (newton->size > SMALL_STEP) return PETSC_FALSE;
  if (newton->setbacks >= MOST_STALLED_STEPS) return PETSC_TRUE;
  if (search->integrator.diffusion_scale > 1)
    return (PetscBool)(newton->size <= STAGE_STEP * Fineness(search) +
                                           8 * PETSC_MACHINE_EPSILON * search->found.amplification);
  return (PetscBool)(newton->relative <= PetscMin(search->threshold, STAGE_STEP * Fineness(search)) +
                                             2 * search->found.rounding.size);
}

static void TrackProgress(Newton *newton)
{
  static const PetscInt most_steps[] = {
      [LAMINA_NEWTON_FULL] = 60, [LAMINA_NEWTON_DAMPED] = 120, [LAMINA_NEWTON_CLOSE] = 30};

  if (newton->size <= SMALL_STEP) {
    newton->setbacks = newton->size < 0.7 * newton->least ? 0 : newton->setbacks + 1;
    newton->least = PetscMin(newton->least, newton->size);
  } else if (newton->kind == LAMINA_NEWTON_FULL && newton->size > newton->previous &&
             ++newton->setbacks > MOST_GROWING_STEPS)
    Finish(newton, LAMINA_SEARCH_DIVERGED);
  newton->previous = newton->size;
  if (++newton->steps > most_steps[newton->kind] && newton->size > STAGE_STEP)
    Finish(newton, LAMINA_SEARCH_DIVERGED);
  if (newton->setbacks >= MOST_STALLED_STEPS && newton->size > STAGE_STEP)
    Finish(newton, LAMINA_SEARCH_DIVERGED);
}

static PetscErrorCode Iterate(Newton *newton)
{
  LaminaSearch *const search = newton->search;
  PetscBool changed;

  PetscFunctionBegin;
  PetscCall(ComputeStep(newton));
  if (newton->done) PetscFunctionReturn(PETSC_SUCCESS);
  if (newton->size <= SMALL_STEP) PetscCall(LaminaSearchProbe(search, search->cells.trial));
  const PetscBool last = IsLastStep(newton),
                  safe = (PetscBool)(last || newton->size < 1e-5 * Fineness(search));
  PetscCall(PetscInfo(search->problem,
                      "%g times the diffusion, %" PetscInt_FMT " elements: a Newton step of %.1e\n",
                      search->integrator.diffusion_scale, search->cells.count, newton->size));
  if (safe) AcceptTrial(search);
  PetscCall(ResolveStep(newton, last, &changed));
  if (changed) {
    newton->least = INFINITY;
    if (newton->size <= SMALL_STEP) newton->setbacks = 0;
  }
  if (changed || newton->done) PetscFunctionReturn(PETSC_SUCCESS);
  search->found.newton = newton->relative;
  newton->done = last;
  if (!safe) PetscCall(TakeDampedStep(newton));
  if (!newton->done) TrackProgress(newton);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* No one attempt may use up the work that the others need. */
static Newton Begin(LaminaSearch *search, LaminaNewtonKind kind)
{
  search->found.outcome = LAMINA_SEARCH_RESOLVED;
  return (Newton){.search = search,
                  .kind = kind,
                  .most_elements =
                      kind == LAMINA_NEWTON_CLOSE ? 4 * search->cells.count + 100 : search->most_elements,
                  .least_work = PetscMax(search->work_left / 2, 0),
                  .start_height = MaxNorm(&search->cells, search->cells.u),
                  .least = INFINITY,
                  .previous = INFINITY,
                  .damping = 1};
}

/* A front that can slide freely has an eigenvalue of the size of Newton's own error, which makes the probe
   far too hopeful. A true eigenvalue stays the same from step to step. */
static PetscErrorCode CheckConditioning(Newton *newton)
{
  LaminaSearch *const search = newton->search;
  LaminaFindings *const found = &search->found;

  PetscFunctionBegin;
  newton->done = PETSC_FALSE;
  newton->least_work = -INFINITY;
  for (int step = 0; step < 3; step++) {
    const PetscReal before = found->amplification;

    PetscCall(ComputeStep(newton));
    if (!newton->done) PetscCall(LaminaSearchProbe(search, search->cells.trial));
    if (newton->done || newton->size > SMALL_STEP ||
        (step && fabs(found->amplification / before - 1) > 0.02)) {
      found->outcome = LAMINA_SEARCH_RESOLVED;
      found->amplification = 1 / PETSC_MACHINE_EPSILON;
      found->rounding.size = PetscMax(found->rounding.size, 1);
      break;
    }
    found->newton = newton->relative;
    AcceptTrial(search);
  }
  PetscCall(LaminaSearchJudge(search, search->cells.u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchNewton(LaminaSearch *search, LaminaNewtonKind kind)
{
  Newton newton = Begin(search, kind);

  PetscFunctionBegin;
  while (!newton.done) PetscCall(Iterate(&newton));
  if (search->found.outcome == LAMINA_SEARCH_RESOLVED && search->integrator.diffusion_scale == 1 &&
      search->found.amplification > ILL_CONDITIONED)
    PetscCall(CheckConditioning(&newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rates of the slowest transport through the domain, and of the fastest growth */
static void MeasureRates(const LaminaSearch *search, PetscReal *transport, PetscReal *growth)
{
  const PetscReal length = search->length;

  *transport = *growth = 0;
  for (PetscInt e = 0; e < search->cells.count; e++) {
    const LaminaElementSizes *sizes = &search->cells.sizes[e];

    *transport +=
        (sizes->diffusion / length + sizes->speed) / length * (LaminaCellsLength(&search->cells, e) / length);
    *growth = PetscMax(*growth, sizes->production);
  }
}

/* A step in time is good if it is short, and the next one would not be much longer. With a negative
   eigenvalue it would run against time. */
static PetscErrorCode JudgeTimeStep(const Newton *newton, PetscReal growth, PetscBool *good)
{
  LaminaSearch *const search = newton->search;
  LaminaCells *const cells = &search->cells;

  PetscFunctionBegin;
  *good = (PetscBool)((newton->size <= 0.3 || MaxNorm(cells, cells->u) == 0) &&
                      (search->integrator.inertia > 2 * growth || LaminaCellsAreStable(cells)));
  if (!*good) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaCellsSolveTrial(cells, &search->integrator, &search->chain));
  *good = (PetscBool)(MaxNorm(cells, cells->trial_step) <= 1.5 * MaxNorm(cells, cells->step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Linearly implicit Euler steps of u_t + (the equation) = 0 */
static PetscErrorCode MarchInTime(Newton *newton)
{
  LaminaSearch *const search = newton->search;
  PetscReal *const inertia = &search->integrator.inertia, transport, growth;
  PetscBool changed, good;

  PetscFunctionBegin;
  PetscCall(ComputeStep(newton));
  MeasureRates(search, &transport, &growth);
  *newton = Begin(search, LAMINA_NEWTON_CLOSE);
  *inertia = 2 * growth + transport;
  for (PetscInt tries = 0; tries < MOST_RELAXING_STEPS && !newton->done; tries++) {
    PetscCall(ComputeStep(newton));
    if (newton->done) break;
    MeasureRates(search, &transport, &growth);
    PetscCall(JudgeTimeStep(newton, growth, &good));
    PetscCall(PetscInfo(search->problem,
                        "%" PetscInt_FMT " elements: a step of %.1e in pseudo-time changes u by %.1e\n",
                        search->cells.count, 1 / *inertia, newton->size));
    if (!good) {
      *inertia *= 2;
      continue;
    }
    AcceptTrial(search);
    if (newton->size < STAGE_STEP && *inertia < 1e-2 * transport) break;
    *inertia *= PetscClipInterval(newton->size / 0.1, 0.7, 1.5);
    PetscCall(ResolveStep(newton, PETSC_FALSE, &changed));
    if (++newton->steps % 8 == 0) PetscCall(LaminaSearchCoarsen(search, 1e-3 * ROUGH_THRESHOLD));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchRelax(LaminaSearch *search)
{
  Newton newton = Begin(search, LAMINA_NEWTON_CLOSE);

  PetscFunctionBegin;
  const PetscErrorCode code = MarchInTime(&newton);
  search->integrator.inertia = 0;
  PetscCall(code);
  if (!newton.done) PetscCall(LaminaSearchNewton(search, LAMINA_NEWTON_DAMPED));
  PetscFunctionReturn(PETSC_SUCCESS);
}
