#include "adapt/scalar/correction.h"

static PetscReal ElementBound(PetscInt n, const PetscReal unknowns[])
{
  return PetscMax(fabs(unknowns[0]), fabs(unknowns[n - 1])) + LaminaBubbleBound(n, unknowns);
}

PetscReal LaminaCellsMaxNorm(const LaminaCells *cells, const PetscReal v[])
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
PetscReal LaminaCellsMeanNorm(const LaminaCells *cells, const PetscReal v[], PetscReal unit)
{
  PetscReal sum = 0;

  for (PetscInt e = 0; e < cells->count; e++)
    sum += PetscSqr(ElementBound(cells->n, v + e * (cells->n - 1)) / unit);
  return sqrt(sum);
}

void LaminaCellsFormTrial(LaminaCells *cells, PetscReal damping)
{
  for (PetscInt i = 0; i < LaminaCellsUnknowns(cells); i++)
    cells->trial[i] = cells->u[i] + damping * cells->step[i];
}

void LaminaSearchAcceptTrial(LaminaSearch *search)
{
  memcpy(search->cells.u, search->cells.trial,
         (size_t)LaminaCellsUnknowns(&search->cells) * sizeof(PetscReal));
  search->found.iterations++;
}

void LaminaNewtonFinish(LaminaNewton *newton, LaminaSearchOutcome outcome)
{
  if (outcome == LAMINA_SEARCH_NOT_FINITE)
    newton->search->caution = PetscMax(newton->search->caution / 10, 1e-8);
  newton->search->found.outcome = outcome;
  newton->done = PETSC_TRUE;
}

/* A source that reads u' feels a change of u far below max|u|, if it happens on a short element. */
PetscReal LaminaSearchFineness(const LaminaSearch *search)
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
  const PetscReal needed = PetscClipInterval(
      PetscMin(1e-2 / search->found.amplification, 1e-4 * LaminaSearchFineness(search)), 1e-14, 1e-5);

  return search->integrator.diffusion_scale > 1 ? needed : PetscMin(needed, search->threshold);
}

PetscErrorCode LaminaNewtonComputeStep(LaminaNewton *newton)
{
  LaminaSearch *const search = newton->search;
  LaminaCells *const cells = &search->cells;
  PetscBool regular;

  PetscFunctionBegin;
  search->work_left -= cells->count + 4;
  if (search->work_left < newton->least_work) {
    LaminaNewtonFinish(newton, LAMINA_SEARCH_EXHAUSTED);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(LaminaCellsSolve(cells, &search->integrator, cells->u, &search->chain, &regular));
  const PetscReal step =
      regular && !search->integrator.complaint[0] ? LaminaCellsMaxNorm(cells, cells->step) : INFINITY;
  if (isinf(step)) {
    PetscReal source = 0;

    for (PetscInt e = 0; e < cells->count; e++) source += cells->sizes[e].source;
    LaminaNewtonFinish(newton, isfinite(source) ? LAMINA_SEARCH_DIVERGED : LAMINA_SEARCH_NOT_FINITE);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  LaminaCellsFormTrial(cells, 1);
  /* Iterates that tend to zero never take a step that is small beside themselves. */
  if (LaminaCellsMaxNorm(cells, cells->trial) < 1e-9 * newton->start_height &&
      step > LaminaCellsMaxNorm(cells, cells->trial)) {
    PetscCall(PetscArrayzero(cells->trial, LaminaCellsUnknowns(cells)));
    for (PetscInt i = 0; i < LaminaCellsUnknowns(cells); i++) cells->step[i] = -cells->u[i];
    newton->start_height = 0;
  }
  PetscCall(LaminaSearchJudge(search, cells->trial));
  newton->size =
      step > 0 ? step / PetscMax(LaminaCellsMaxNorm(cells, cells->u), LaminaCellsMaxNorm(cells, cells->trial))
               : 0;
  newton->relative = 0;
  for (PetscInt e = 0; e < cells->count; e++)
    newton->relative = PetscMax(newton->relative, ElementBound(cells->n, cells->step + e * (cells->n - 1)) /
                                                      search->verdicts[e].scale);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Refine for the full step, no more accurately than the step is long. */
PetscErrorCode LaminaNewtonResolveStep(LaminaNewton *newton, PetscBool last, PetscBool *changed)
{
  LaminaSearch *const search = newton->search;
  const PetscReal stage = LaminaSearchStageThreshold(search);
  const PetscReal rough = search->caution * PetscMin(1e-2 * newton->size, LAMINA_ROUGH_THRESHOLD) *
                          PetscMax(1, search->found.largest);

  const PetscReal threshold = last || newton->size < 1e-3 ? stage : PetscMax(stage, rough);

  PetscFunctionBegin;
  PetscCall(LaminaSearchAddDemands(search, search->cells.trial, threshold));
  if (last && search->integrator.diffusion_scale == 1)
    PetscCall(LaminaSearchJudgeData(search, search->cells.trial));
  PetscCall(LaminaSearchRefine(search, search->cells.trial, threshold, changed));
  if (newton->size > LAMINA_SMALL_STEP &&
      (search->cells.count > newton->most_elements || search->found.outcome != LAMINA_SEARCH_RESOLVED))
    LaminaNewtonFinish(newton, LAMINA_SEARCH_DIVERGED);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* No one attempt may use up the work that the others need. */
LaminaNewton LaminaNewtonBegin(LaminaSearch *search, LaminaNewtonKind kind)
{
  search->found.outcome = LAMINA_SEARCH_RESOLVED;
  return (LaminaNewton){.search = search,
                        .kind = kind,
                        .most_elements = kind == LAMINA_NEWTON_CLOSE ? 4 * search->cells.count + 100
                                                                     : search->most_elements,
                        .least_work = PetscMax(search->work_left / 2, 0),
                        .start_height = LaminaCellsMaxNorm(&search->cells, search->cells.u),
                        .least = INFINITY,
                        .previous = INFINITY,
                        .damping = 1};
}
