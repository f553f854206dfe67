/* The weak form of weakform.c for two functions an element, where a vector is better filled with
   elements than with functions. Point q of element e is entry q*count + e. */
#include "assembly/line/batch.h"

typedef struct {
  PetscInt count;
  PetscReal h[LAMINA_BATCH_ELEMENTS], upwind[LAMINA_BATCH_ELEMENTS];
  PetscReal sums[6][LAMINA_BATCH_ELEMENTS]; /* the block's four entries, and the load's two */
} Strip;

LAMINA_VECTORIZED static void PlacePoints(const LaminaBatch *batch, const LaminaElementRun *run, Strip *strip)
{
  const LaminaRule *rule = &batch->standard.rule;
  const PetscInt count = strip->count;

#pragma omp simd
  for (PetscInt e = 0; e < count; e++)
    strip->h[e] = (run->x[e + 1] - run->x[e]) + (run->tail[e + 1] - run->tail[e]);
  for (PetscInt q = 0; q < rule->count; q++) {
    const int end = rule->t[q] > rule->s[q];
    const PetscReal fraction = end ? -rule->s[q] : rule->t[q];
    const PetscReal *const node = run->x + end, *const node_tail = run->tail + end;
    PetscReal *const x = batch->at[LAMINA_AT_X] + q * count;
    PetscReal *const tail = batch->at[LAMINA_AT_TAIL] + q * count;

#pragma omp simd
    for (PetscInt e = 0; e < count; e++) {
      const PetscReal step = node_tail[e] + fraction * strip->h[e], sum = node[e] + step,
                      kept = sum - node[e];

      x[e] = sum;
      tail[e] = (node[e] - (sum - kept)) + (step - kept);
    }
  }
}

static void WeighStreamlines(const LaminaIntegrator *integrator, Strip *strip)
{
  const LaminaBatch *batch = integrator->batch;
  const LaminaDiscOps *type = &integrator->disc->type;
  const LaminaRule *rule = &batch->standard.rule;

  for (PetscInt e = 0; e < strip->count; e++) {
    PetscReal diffusion = 0, speed = 0, reaction = 0;

    for (PetscInt q = 0; q < rule->count; q++) {
      const PetscInt i = q * strip->count + e;

      diffusion += rule->weight[q] * integrator->diffusion_scale * batch->at[LAMINA_AT_DIFFUSION][i];
      speed += rule->weight[q] * fabs(batch->at[LAMINA_AT_CONVECTION][i]);
      reaction += rule->weight[q] * fabs(batch->at[LAMINA_AT_REACTION][i]);
    }
    strip->upwind[e] =
        speed > 0 ? type->streamline(type->data, strip->h[e], diffusion, speed, reaction) / strip->h[e] : 0;
  }
}

/* Returns zero unless a coefficient is not finite or the diffusion negative. */
LAMINA_INLINE PetscReal AddPoint(const LaminaIntegrator *integrator, PetscInt q, PetscBool streamlined,
                                 const PetscReal stiffness[], Strip *strip)
{
  const LaminaBatch *batch = integrator->batch;
  const LaminaShapes *shapes = &batch->standard.shapes;
  const PetscInt offset = q * strip->count;
  const PetscReal *const a = batch->at[LAMINA_AT_DIFFUSION] + offset;
  const PetscReal *const a_x = batch->at[LAMINA_AT_DIFFUSION_X] + offset;
  const PetscReal *const b = batch->at[LAMINA_AT_CONVECTION] + offset;
  const PetscReal *const c = batch->at[LAMINA_AT_REACTION] + offset;
  const PetscReal *const f = batch->at[LAMINA_AT_SOURCE] + offset;
  const PetscReal w = batch->standard.rule.weight[q], scale = integrator->diffusion_scale;
  PetscReal trial[2], slope[2], curvature[2], test[2], test_dt[2], fault = 0;

  for (int i = 0; i < 2; i++) {
    trial[i] = shapes->trial[2 * q + i];
    slope[i] = shapes->trial_dt[2 * q + i];
    curvature[i] = streamlined ? shapes->trial_dtt[2 * q + i] : 0;
    test[i] = w * shapes->test[2 * q + i];
    test_dt[i] = w * shapes->test_dt[2 * q + i];
  }
#pragma omp simd reduction(+ : fault)
  for (PetscInt e = 0; e < strip->count; e++) {
    const PetscReal diffusion = stiffness[e] * a[e], reaction = c[e] * strip->h[e],
                    source = f[e] * strip->h[e];
    const PetscReal sigma = streamlined ? strip->upwind[e] * b[e] : 0;

    fault += (fabs(a[e]) - a[e]) + 0 * (b[e] + reaction + source);
#pragma GCC unroll 2
    for (int j = 0; j < 2; j++) {
      const PetscReal value = b[e] * slope[j] + reaction * trial[j];
      PetscReal flux = diffusion * slope[j];

      if (streamlined) flux += sigma * (value - scale * a_x[e] * slope[j] - diffusion * curvature[j]);
      strip->sums[2 * j][e] += flux * test_dt[0] + value * test[0];
      strip->sums[2 * j + 1][e] += flux * test_dt[1] + value * test[1];
      strip->sums[4 + j][e] += source * (streamlined ? test[j] + sigma * test_dt[j] : test[j]);
    }
  }
  return fault;
}

LAMINA_VECTORIZED static PetscBool Integrate(const LaminaIntegrator *integrator, const LaminaElementRun *run,
                                             Strip *strip)
{
  PetscReal stiffness[LAMINA_BATCH_ELEMENTS], fault = 0;

  memset(strip->sums, 0, sizeof(strip->sums));
#pragma omp simd
  for (PetscInt e = 0; e < strip->count; e++) stiffness[e] = integrator->diffusion_scale / strip->h[e];
  for (PetscInt q = 0; q < integrator->gauss_points; q++)
    fault += integrator->disc->type.streamline ? AddPoint(integrator, q, PETSC_TRUE, stiffness, strip)
                                               : AddPoint(integrator, q, PETSC_FALSE, stiffness, strip);
#pragma omp simd
  for (PetscInt e = 0; e < strip->count; e++) {
    run->blocks[4 * e] = strip->sums[0][e];
    run->blocks[4 * e + 1] = strip->sums[1][e];
    run->blocks[4 * e + 2] = strip->sums[2][e];
    run->blocks[4 * e + 3] = strip->sums[3][e];
    run->loads[2 * e] = strip->sums[4][e];
    run->loads[2 * e + 1] = strip->sums[5][e];
  }
  return (PetscBool)(fault == 0);
}

PetscErrorCode LaminaIntegrateHats(LaminaIntegrator *integrator, const LaminaElementRun *run)
{
  LaminaBatch *const batch = integrator->batch;
  Strip strip;

  PetscFunctionBegin;
  strip.count = batch->count = run->count;
  batch->points = run->count * integrator->gauss_points;
  PlacePoints(batch, run, &strip);
  PetscCall(LaminaBatchEvaluate(integrator, run));
  if (integrator->disc->type.streamline) WeighStreamlines(integrator, &strip);
  if (!Integrate(integrator, run, &strip)) PetscCall(LaminaBatchComplain(integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}
