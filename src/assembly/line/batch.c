/* The points of a batch, and the shapes and coefficients on them. */
#include "assembly/line/batch.h"

enum { TABLES = LAMINA_SHAPE_TABLES, WORK_ARRAYS = 7, MOST_HALVINGS = 60 };

/* The kernels read whole vectors, so up to this many entries past a table */
enum { SLACK = LAMINA_LANES };

static PetscErrorCode MakeRoom(LaminaBatch *batch, PetscInt points)
{
  const size_t room = (size_t)LaminaPadded(points), size = (size_t)LaminaPadded(batch->n);
  const size_t tables = TABLES * room * size + SLACK, work = (WORK_ARRAYS + 2 * size) * room;

  PetscFunctionBegin;
  PetscCall(
      LaminaReserveScratch(LAMINA_POINT_ARRAYS * room + tables + work, &batch->capacity, &batch->storage));
  for (int k = 0; k < LAMINA_POINT_ARRAYS; k++) batch->at[k] = batch->storage + (size_t)k * room;
  batch->work = batch->storage + LAMINA_POINT_ARRAYS * room;
  batch->tables = batch->work + work;
  batch->room = (PetscInt)room;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fill member->shapes, which are given TABLES * n * points + SLACK entries at `tables`. */
static PetscErrorCode Tabulate(LaminaDisc disc, LaminaIntegrand integrand, const LaminaElement *element,
                               PetscReal tables[], LaminaBatchMember *member)
{
  const LaminaDiscOps *type = &disc->type;
  const PetscInt n = disc->plan.functions, size = n * member->rule.count;
  const PetscBool norm = (PetscBool)(integrand >= LAMINA_INTEGRAND_TRIAL_NORM);
  LaminaShapes *const shapes = &member->shapes;

  PetscFunctionBegin;
  *shapes = (LaminaShapes){tables, tables + size, tables + 2 * size, tables + 3 * size,
                           type->streamline ? tables + 4 * size : NULL};
  PetscCall(PetscArrayzero(tables + (type->streamline ? 5 : 4) * size, SLACK));
  PetscCall(
      (type->tabulate && !norm ? type->tabulate : type->shapes)(type->data, element, &member->rule, shapes));
  if (integrand == LAMINA_INTEGRAND_TRIAL_NORM)
    PetscCall(PetscArraycpy(shapes->test, shapes->trial, 2 * size));
  if (integrand == LAMINA_INTEGRAND_TEST_NORM)
    PetscCall(PetscArraycpy(shapes->trial, shapes->test, 2 * size));
  for (PetscInt i = 0; i < size; i += n) {
    shapes->trial[i] += shapes->trial[i + n - 1];
    shapes->trial_dt[i] += shapes->trial_dt[i + n - 1];
    if (shapes->trial_dtt) shapes->trial_dtt[i] += shapes->trial_dtt[i + n - 1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Tabulate the default rule, and make room for a batch. */
PetscErrorCode LaminaIntegratorSetUp(LaminaIntegrator *integrator)
{
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(integrator->problem);
  const PetscInt points = integrator->gauss_points, room = LaminaPadded(points);
  const LaminaElement unit = {.right = {1, 0}, .h = 1};
  LaminaDisc disc = integrator->disc;

  PetscFunctionBegin;
  if (!integrator->batch) PetscCall(PetscNew(&integrator->batch));
  LaminaBatch *const batch = integrator->batch;
  batch->variable_diffusion = (PetscBool)(traits->variables[LAMINA_DIFFUSION] != 0);
  batch->nonlinear_source =
      (PetscBool)((traits->variables[LAMINA_SOURCE] & (LAMINA_VAR_U | LAMINA_VAR_UX)) != 0);
  integrator->complaint[0] = 0;
  if (batch->standard_version == disc->version && batch->n == disc->plan.functions &&
      batch->standard.rule.count == points)
    PetscFunctionReturn(PETSC_SUCCESS);
  batch->standard_version = 0;
  batch->n = disc->plan.functions;
  PetscCall(LaminaReserveScratch((size_t)(3 * room + TABLES * batch->n * points + SLACK),
                                 &batch->standard_capacity, &batch->standard_storage));
  PetscReal *const storage = batch->standard_storage;
  batch->standard.rule = (LaminaRule){0, storage, storage + room, storage + 2 * room};
  PetscCall(LaminaRuleAddPanel(&batch->standard.rule, LAMINA_LEFT, 0, 1, points));
  if (disc->plan.fixed_shapes)
    PetscCall(Tabulate(disc, LAMINA_INTEGRAND_JACOBIAN, &unit, storage + 3 * room, &batch->standard));
  PetscCall(MakeRoom(batch, LAMINA_BATCH_POINTS + LAMINA_MAX_RULE));
  batch->standard_version = disc->version;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaIntegratorFree(LaminaIntegrator *integrator)
{
  PetscFunctionBegin;
  if (!integrator->batch) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree(integrator->batch->storage));
  PetscCall(PetscFree(integrator->batch->standard_storage));
  PetscCall(LaminaPanelsFree(&integrator->batch->panels));
  PetscCall(PetscFree(integrator->batch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

LAMINA_VECTORIZED static void PlacePoints(const LaminaElement *element, const LaminaRule *rule,
                                          PetscReal *restrict x, PetscReal *restrict tail)
{
  const LaminaCoordinate left = element->left, right = element->right;
  const PetscReal h = element->h;

#pragma omp simd
  for (PetscInt q = 0; q < rule->count; q++) {
    const PetscReal t = rule->t[q], s = rule->s[q];
    const PetscReal origin = t <= s ? left.x : right.x;
    const PetscReal step = (t <= s ? left.tail : right.tail) + (t <= s ? t : -s) * h;
    const PetscReal sum = origin + step, kept = sum - origin;

    x[q] = sum;
    tail[q] = (origin - (sum - kept)) + (step - kept);
  }
}

/* The norm of a function with layers inside the element needs panels that halve towards both ends. */
static PetscErrorCode GradeBothEnds(const LaminaElement *element, PetscInt points, LaminaRule *rule)
{
  LaminaGauss gauss;

  PetscFunctionBegin;
  PetscCall(LaminaGaussGet(points, &gauss));
  for (int end = 0; end < 2; end++) {
    const PetscReal a = element->diffusion[2 * end];
    const PetscReal rate =
        fabs(element->convection[2 * end]) / a + sqrt(fabs(element->reaction[2 * end]) / a);
    const PetscBool degenerate = (PetscBool) !(a > 1e-2 * element->diffusion[1]);
    const PetscReal depth = degenerate ? MOST_HALVINGS : fmin(MOST_HALVINGS, log2(2 + rate * element->h));

    for (int level = 1; level <= (int)depth; level++) {
      const PetscReal outer = ldexp(1, -level), inner = level < (int)depth ? outer / 2 : 0;

      for (PetscInt q = 0; q < points; q++, rule->count++) {
        const PetscReal distance = inner + (outer - inner) * gauss.t[q];

        rule->t[rule->count] = end ? 1 - distance : distance;
        rule->s[rule->count] = end ? distance : 1 - distance;
        rule->weight[rule->count] = (outer - inner) * gauss.weight[q];
      }
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool NeedsPanels(const LaminaIntegrator *integrator, const LaminaElement *element)
{
  return (PetscBool)(integrator->features->count && LaminaDiscTakesPanels(integrator->disc) &&
                     LaminaPanelsNeeded(integrator->features, &integrator->policy, element->left,
                                        element->right));
}

static PetscErrorCode AddMember(LaminaIntegrator *integrator, LaminaIntegrand integrand, PetscBool panelled)
{
  LaminaBatch *const batch = integrator->batch;
  LaminaDisc disc = integrator->disc;
  const LaminaElement *element = &batch->elements[batch->count];
  LaminaBatchMember *const member = &batch->members[batch->count];
  const PetscInt start = batch->points, layer_points = batch->n + 10;
  const PetscBool norm = (PetscBool)(integrand >= LAMINA_INTEGRAND_TRIAL_NORM);
  const PetscBool layered = (PetscBool)(norm && !disc->plan.fixed_shapes);

  PetscFunctionBegin;
  *member = batch->standard;
  member->start = start;
  if (layered) PetscCall(MakeRoom(batch, PetscMax(batch->room, start + 2 * MOST_HALVINGS * layer_points)));
  if (layered || disc->type.rule) {
    member->rule = (LaminaRule){0, batch->at[LAMINA_AT_T] + start, batch->at[LAMINA_AT_S] + start,
                                batch->at[LAMINA_AT_WEIGHT] + start};
    if (layered) PetscCall(GradeBothEnds(element, layer_points, &member->rule));
    else PetscCall(disc->type.rule(disc->type.data, element, &member->rule));
  }
  if (panelled && !layered) {
    PetscCall(
        LaminaDiscBuildPanels(disc, integrator->features, &integrator->policy, element, &batch->panels));
    member->rule = batch->panels.rule;
    PetscCall(MakeRoom(batch, PetscMax(batch->room, member->rule.count)));
    PetscCall(PetscArraycpy(batch->at[LAMINA_AT_X], batch->panels.x, member->rule.count));
    PetscCall(PetscArraycpy(batch->at[LAMINA_AT_TAIL], batch->panels.tail, member->rule.count));
  } else
    PlacePoints(element, &member->rule, batch->at[LAMINA_AT_X] + start, batch->at[LAMINA_AT_TAIL] + start);
  if (panelled || norm || disc->type.rule || !disc->plan.fixed_shapes)
    PetscCall(Tabulate(disc, integrand, element, batch->tables + TABLES * batch->n * start, member));
  batch->points += member->rule.count;
  batch->count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBatchFill(LaminaIntegrator *integrator, const LaminaElementRun *run)
{
  LaminaBatch *const batch = integrator->batch;
  LaminaDisc disc = integrator->disc;
  const PetscBool norm = (PetscBool)(run->integrand >= LAMINA_INTEGRAND_TRIAL_NORM);
  /* Enough to fill a batch: as many as the last one took, for a type with rules of its own */
  const PetscInt fitting =
      disc->type.rule ? batch->count + 1 : LAMINA_BATCH_POINTS / integrator->gauss_points;
  const PetscInt count = PetscMin(PetscMin(run->count, LAMINA_BATCH_ELEMENTS), fitting);

  PetscFunctionBegin;
  PetscCall(LaminaDiscDescribeElements(disc, run->first, count, run->x, run->tail, batch->elements));
  batch->count = batch->points = 0;
  while (batch->count < count && batch->points <= LAMINA_BATCH_POINTS) {
    const PetscBool panelled = NeedsPanels(integrator, &batch->elements[batch->count]);
    const PetscBool alone =
        (PetscBool)(panelled || (norm && !disc->plan.fixed_shapes)); /* it may move the arrays */

    if (alone && batch->count) break;
    PetscCall(AddMember(integrator, run->integrand, panelled));
    if (alone) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* values[q] = scale * (table row q . coefficients) */
LAMINA_VECTORIZED static void Combine(PetscInt n, PetscInt points, const PetscReal table[],
                                      const PetscReal coefficients[], PetscReal scale, PetscReal values[])
{
  for (PetscInt q = 0; q < points; q++) {
    const PetscReal *const row = table + q * n;
    LaminaLanes sums = {0};
    PetscReal rest = 0;
    PetscInt j = 0;

    for (; j + LAMINA_LANES <= n; j += LAMINA_LANES)
      sums += LaminaLanesOf(row + j) * LaminaLanesOf(coefficients + j);
    for (; j < n; j++) rest += row[j] * coefficients[j];
    values[q] = scale * (rest + LaminaLanesSum(sums));
  }
}

static void InterpolateState(LaminaBatch *batch, const PetscReal state[])
{
  const PetscInt n = batch->n;
  PetscReal coefficients[LAMINA_MAX_COLUMN];

  for (PetscInt e = 0; e < batch->count; e++) {
    const LaminaBatchMember *member = &batch->members[e];
    const PetscReal *const tables[3] = {member->shapes.trial, member->shapes.trial_dt,
                                        member->shapes.trial_dtt};
    const PetscReal scales[3] = {1, 1 / batch->elements[e].h, 1 / batch->elements[e].h};

    memcpy(coefficients, state + e * (n - 1), (size_t)n * sizeof(PetscReal));
    coefficients[n - 1] -= coefficients[0];
    for (int k = 0; k < 3; k++) {
      PetscReal *const values = batch->at[LAMINA_AT_U + k] + member->start;

      if (tables[k]) Combine(n, member->rule.count, tables[k], coefficients, scales[k], values);
      else memset(values, 0, (size_t)member->rule.count * sizeof(PetscReal));
    }
  }
}

static LaminaPoints PointsOf(const LaminaBatch *batch)
{
  return (LaminaPoints){.count = batch->points,
                        .x = batch->at[LAMINA_AT_X],
                        .x_tail = batch->at[LAMINA_AT_TAIL],
                        .u = batch->at[LAMINA_AT_U],
                        .ux = batch->at[LAMINA_AT_UX]};
}

static LaminaCoefficients LinearCoefficientsOf(const LaminaBatch *batch)
{
  return (LaminaCoefficients){.diffusion = batch->at[LAMINA_AT_DIFFUSION],
                              .convection = {batch->at[LAMINA_AT_CONVECTION]},
                              .reaction = batch->at[LAMINA_AT_REACTION],
                              .source = batch->nonlinear_source ? NULL : batch->at[LAMINA_AT_SOURCE]};
}

/* Evaluate the source at `state`, and its derivatives into the arrays given, unless those are NULL. */
static PetscErrorCode LineariseSource(const LaminaIntegrator *integrator, const PetscReal state[],
                                      PetscReal source_u[], PetscReal source_ux[])
{
  LaminaBatch *const batch = integrator->batch;
  LaminaPoints points = PointsOf(batch);
  const LaminaCoefficients wanted = {
      .source = batch->at[LAMINA_AT_SOURCE], .source_u = source_u, .source_gradient = {source_ux}};

  PetscFunctionBegin;
  if (state) InterpolateState(batch, state);
  else
    for (int k = LAMINA_AT_U; k <= LAMINA_AT_UXX; k++) PetscCall(PetscArrayzero(batch->at[k], batch->points));
  if (integrator->floored) {
    for (PetscInt q = 0; q < batch->points; q++) batch->at[LAMINA_AT_FLOORED_U][q] = PetscMax(points.u[q], 0);
    points.u = batch->at[LAMINA_AT_FLOORED_U];
  }
  PetscCall(LaminaProblemEvaluateCoefficients(integrator->problem, &points, &wanted));
  for (PetscInt q = 0; q < batch->points && integrator->floored && source_u; q++)
    if (points.u[q] == 0) source_u[q] = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateNonlinearSource(const LaminaIntegrator *integrator, const LaminaElementRun *run)
{
  LaminaBatch *const batch = integrator->batch;
  PetscReal *const *const at = batch->at;
  const PetscBool frozen = (PetscBool)(run->frozen && integrator->disc->type.streamline);
  const PetscBool jacobian = (PetscBool)(run->blocks && run->integrand == LAMINA_INTEGRAND_JACOBIAN);
  const PetscBool shared = (PetscBool)(jacobian && run->frozen == run->state);
  PetscReal *const source_u = at[shared ? LAMINA_AT_SOURCE_U : LAMINA_AT_FROZEN_REACTION];
  PetscReal *const source_ux = at[shared ? LAMINA_AT_SOURCE_UX : LAMINA_AT_FROZEN_CONVECTION];

  PetscFunctionBegin;
  if (frozen && !shared) PetscCall(LineariseSource(integrator, run->frozen, source_u, source_ux));
  PetscCall(LineariseSource(integrator, run->state, jacobian ? at[LAMINA_AT_SOURCE_U] : NULL,
                            jacobian ? at[LAMINA_AT_SOURCE_UX] : NULL));
  if (!jacobian) {
    PetscCall(PetscArrayzero(at[LAMINA_AT_SOURCE_U], batch->points));
    PetscCall(PetscArrayzero(at[LAMINA_AT_SOURCE_UX], batch->points));
  }
  if (!frozen) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt q = 0; q < batch->points; q++) {
    at[LAMINA_AT_FROZEN_CONVECTION][q] = at[LAMINA_AT_CONVECTION][q] - source_ux[q];
    at[LAMINA_AT_FROZEN_REACTION][q] = at[LAMINA_AT_REACTION][q] - source_u[q];
  }
  batch->frozen_convection = at[LAMINA_AT_FROZEN_CONVECTION];
  batch->frozen_reaction = at[LAMINA_AT_FROZEN_REACTION];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBatchEvaluate(LaminaIntegrator *integrator, const LaminaElementRun *run)
{
  LaminaBatch *const batch = integrator->batch;
  const LaminaPoints points = PointsOf(batch);
  LaminaCoefficients wanted = LinearCoefficientsOf(batch);

  PetscFunctionBegin;
  if (batch->variable_diffusion && integrator->disc->type.streamline)
    wanted.diffusion_gradient[0] = batch->at[LAMINA_AT_DIFFUSION_X];
  else PetscCall(PetscArrayzero(batch->at[LAMINA_AT_DIFFUSION_X], batch->points));
  PetscCall(LaminaProblemEvaluateCoefficients(integrator->problem, &points, &wanted));
  batch->frozen_convection = batch->at[LAMINA_AT_CONVECTION];
  batch->frozen_reaction = batch->at[LAMINA_AT_REACTION];
  if (batch->nonlinear_source) PetscCall(EvaluateNonlinearSource(integrator, run));
  else if (run->state) {
    InterpolateState(batch, run->state);
    PetscCall(PetscArrayzero(batch->at[LAMINA_AT_SOURCE_U], batch->points));
    PetscCall(PetscArrayzero(batch->at[LAMINA_AT_SOURCE_UX], batch->points));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBatchComplain(LaminaIntegrator *integrator)
{
  const LaminaPoints points = PointsOf(integrator->batch);
  const LaminaCoefficients evaluated = LinearCoefficientsOf(integrator->batch);

  PetscFunctionBegin;
  if (!integrator->complaint[0])
    PetscCall(LaminaProblemDescribeBadValue(integrator->problem, &points, &evaluated, integrator->complaint));
  PetscFunctionReturn(PETSC_SUCCESS);
}
