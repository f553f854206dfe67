/* What every type needs on an element: its description, Gauss panels, and the solution's values. */
#include "base/quadrature.h"
#include "disc/disc.h"

#define SAMPLE_BATCH 64 /* elements */
#define SHAPE_BATCH 512 /* entries in each table of shapes */

/* A node that is meant to lie on a jump may miss it by a rounding error, so step over that much,
   except at the ends of the domain. */
PetscReal LaminaElementNudge(const PetscReal bounds[], LaminaCoordinate end, PetscReal h)
{
  const PetscReal least = 0x1p-100 * h, rounding = 2 * PETSC_MACHINE_EPSILON * PetscAbsReal(end.x);

  if (end.x == bounds[0] || end.x == bounds[1]) return least;
  return PetscMax(least, PetscMin(rounding, 0x1p-20 * h));
}

static PetscErrorCode SampleBatch(LaminaProblem problem, PetscInt count, LaminaElement elements[])
{
  const PetscReal *const bounds = LaminaProblemGetTraits(problem)->bounds;
  PetscReal x[3 * SAMPLE_BATCH], tail[3 * SAMPLE_BATCH];
  PetscReal diffusion[3 * SAMPLE_BATCH], convection[3 * SAMPLE_BATCH], reaction[3 * SAMPLE_BATCH];
  const LaminaPoints points = {.count = 3 * count, .x = x, .x_tail = tail};
  const LaminaCoefficients values = {
      .diffusion = diffusion, .convection = {convection}, .reaction = reaction};

  PetscFunctionBegin;
  for (PetscInt e = 0; e < count; e++) {
    const LaminaElement *const element = &elements[e];
    const LaminaCoordinate samples[3] = {
        LaminaCoordinateShift(element->left, LaminaElementNudge(bounds, element->left, element->h)),
        LaminaCoordinateShift(element->left, element->h / 2),
        LaminaCoordinateShift(element->right, -LaminaElementNudge(bounds, element->right, element->h))};

    for (PetscInt i = 0; i < 3; i++) x[3 * e + i] = samples[i].x, tail[3 * e + i] = samples[i].tail;
  }
  PetscCall(LaminaProblemEvaluateCoefficients(problem, &points, &values));
  for (PetscInt e = 0; e < count; e++)
    for (PetscInt i = 0; i < 3; i++) {
      elements[e].diffusion[i] = diffusion[3 * e + i];
      elements[e].convection[i] = convection[3 * e + i];
      elements[e].reaction[i] = reaction[3 * e + i];
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscDescribeElements(LaminaDisc disc, PetscInt first, PetscInt count,
                                          const PetscReal x[], const PetscReal tail[],
                                          LaminaElement elements[])
{
  PetscFunctionBegin;
  for (PetscInt e = 0; e < count; e++) {
    LaminaElement *const element = &elements[e];

    element->index = first + e;
    element->left = (LaminaCoordinate){x[e], tail[e]};
    element->right = (LaminaCoordinate){x[e + 1], tail[e + 1]};
    element->h = LaminaCoordinateDistance(element->left, element->right);
  }
  if (count == 0 || !LaminaDiscReadsSamples(disc)) PetscFunctionReturn(PETSC_SUCCESS);
  const unsigned *const variables = LaminaProblemGetTraits(disc->plan.problem)->variables;
  /* Constant coefficients are sampled on the first element alone. */
  const PetscInt sampled =
      variables[LAMINA_DIFFUSION] | variables[LAMINA_CONVECTION] | variables[LAMINA_REACTION] ? count : 1;
  for (PetscInt e = 0; e < sampled; e += SAMPLE_BATCH)
    PetscCall(SampleBatch(disc->plan.problem, PetscMin(SAMPLE_BATCH, sampled - e), elements + e));
  for (PetscInt e = sampled; e < count; e++)
    for (PetscInt i = 0; i < 3; i++) {
      elements[e].diffusion[i] = elements->diffusion[i];
      elements[e].convection[i] = elements->convection[i];
      elements[e].reaction[i] = elements->reaction[i];
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaRuleAddPanel(LaminaRule *rule, LaminaSide end, PetscReal from, PetscReal to,
                                  PetscInt points)
{
  PetscReal *const near = (end == LAMINA_LEFT ? rule->t : rule->s) + rule->count;
  PetscReal *const far = (end == LAMINA_LEFT ? rule->s : rule->t) + rule->count;
  PetscReal *const weight = rule->weight + rule->count;
  const PetscReal length = to - from;
  LaminaGauss gauss;

  PetscFunctionBegin;
  PetscCall(LaminaGaussGet(points, &gauss));
  PetscCheck(rule->count + points <= LAMINA_MAX_RULE, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "The rule of an element has at most %d points", LAMINA_MAX_RULE);
#pragma omp simd
  for (PetscInt q = 0; q < points; q++) {
    near[q] = from + length * gauss.t[q];
    far[q] = (1 - to) + length * gauss.s[q];
    weight[q] = length * gauss.weight[q];
  }
  rule->count += points;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In the difference form the slope loses nothing to a large constant part of u. */
static void Combine(PetscInt n, const PetscReal unknowns[], const PetscReal shape[], const PetscReal slope[],
                    PetscReal *u, PetscReal *u_dt)
{
  PetscReal value = unknowns[0] * shape[0] + unknowns[n - 1] * shape[n - 1];
  PetscReal derivative =
      unknowns[0] * (slope[0] + slope[n - 1]) + (unknowns[n - 1] - unknowns[0]) * slope[n - 1];

  for (PetscInt i = 1; i < n - 1; i++) {
    value += unknowns[i] * shape[i];
    derivative += unknowns[i] * slope[i];
  }
  *u = value;
  if (u_dt) *u_dt = derivative;
}

PetscErrorCode LaminaDiscEvaluate(LaminaDisc disc, const LaminaElement *element, const PetscReal unknowns[],
                                  const LaminaRule *points, PetscReal u[], PetscReal u_dt[])
{
  const LaminaDiscOps *const type = &disc->type;
  const PetscInt n = disc->plan.functions, most = SHAPE_BATCH / n;
  PetscReal tables[5][SHAPE_BATCH];
  const LaminaShapes shapes = {tables[0], tables[1], tables[2], tables[3],
                               type->streamline ? tables[4] : NULL};

  PetscFunctionBegin;
  for (PetscInt first = 0; first < points->count; first += most) {
    const LaminaRule batch = {PetscMin(most, points->count - first), points->t + first, points->s + first,
                              NULL};

    if (type->evaluate) {
      PetscCall(
          type->evaluate(type->data, element, unknowns, &batch, u + first, u_dt ? u_dt + first : tables[0]));
      continue;
    }
    PetscCall(type->shapes(type->data, element, &batch, &shapes));
    for (PetscInt q = 0, entry = 0; q < batch.count; q++, entry += n)
      Combine(n, unknowns, shapes.trial + entry, shapes.trial_dt + entry, &u[first + q],
              u_dt ? &u_dt[first + q] : NULL);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
