/* What the shorter or longer elements beside one tell about it, where its own coefficients cannot. */
#include "adapt/plane/sampler.h"
#include "base/quadrature.h"

/* An element resolves by itself what a neighbour resolves that is less than this many times shorter. */
#define ABRUPT 8
#define AGREEMENT 0.25 /* two readings of one true exponent are this close */

/* That of function `along` of the whole axis d times function `across` of the element's other axis */
static PetscReal Coefficient(const LaminaSampler *sampler, PetscInt d, PetscInt along, PetscInt across)
{
  const PetscInt other = sampler->element[1 - d] * (sampler->n - 1) + across;
  const PetscInt width = LaminaAxisSpaceSize(&sampler->field->axis[0]);

  return sampler->field->coefficients[d ? along * width + other : other * width + along];
}

/* The slope of r^a, between nodes in geometric progression, is a power a-1 of their mean. */
PetscReal LaminaSamplerExponent(const LaminaSampler *sampler, PetscInt d, PetscInt end)
{
  const LaminaAxisSpace *const space = &sampler->field->axis[d];
  const PetscInt first = sampler->element[d], step = end ? -1 : 1, p = sampler->n - 1;
  PetscReal rises[2][3], h[3];

  if (first + 2 * step < 0 || first + 2 * step >= space->count) return INFINITY;
  for (PetscInt k = 0, e = first; k < 3; k++, e += step) {
    h[k] = space->elements[e].h;
    for (PetscInt side = 0; side < 2; side++)
      rises[side][k] =
          Coefficient(sampler, d, (e + 1) * p, side * p) - Coefficient(sampler, d, e * p, side * p);
  }
  const PetscReal *const rise = rises[fabs(rises[1][0]) > fabs(rises[0][0])];
  const PetscReal ratio = rise[2] * h[1] / (rise[1] * h[2]);
  if (!(ratio > 0 && rise[1] / rise[0] > 0)) return INFINITY;
  const PetscReal exponent = 1 + 2 * log(ratio) / log1p((h[1] + h[2]) / h[0]);
  /* A true power shows the same in the rise from the end itself, and a layer does not. */
  const PetscReal from_end = log1p(rise[1] / rise[0]) / log1p(h[1] / h[0]);
  return exponent > 0 && fabs(exponent - from_end) < AGREEMENT ? exponent : INFINITY;
}

/* jumps += sign * the first and second derivatives at an end of element e, in the functions across */
static void AddDerivatives(const LaminaSampler *sampler, PetscInt d, PetscInt e, PetscInt end, PetscReal sign,
                           PetscReal jumps[2][LAMINA_MAX_DEGREE + 1])
{
  const PetscInt n = sampler->n;
  const PetscReal h = sampler->field->axis[d].elements[e].h;
  PetscReal value[LAMINA_MAX_DEGREE + 1], dt[LAMINA_MAX_DEGREE + 1], dtt[LAMINA_MAX_DEGREE + 1];

  LaminaHierarchicalBasis(n - 1, end, 1 - end, value, dt, dtt);
  for (PetscInt l = 0; l < n; l++) {
    PetscReal slope = 0, curvature = 0;
    for (PetscInt k = 0; k < n; k++) {
      const PetscReal coefficient = Coefficient(sampler, d, e * (n - 1) + k, l);
      slope += coefficient * dt[k], curvature += coefficient * dtt[k];
    }
    jumps[0][l] += sign * slope / h, jumps[1][l] += sign * curvature / h / h;
  }
}

/* Polynomials miss a layer A exp(-r/w) that is much thinner than h/p^2, and hardly show it. But the
   short neighbour has it, so the slope jumps by A/w and the curvature by A/w^2. */
PetscReal LaminaSamplerMissedLayer(const LaminaSampler *sampler, PetscInt d, PetscInt end, PetscInt *sample)
{
  const LaminaAxisSpace *const space = &sampler->field->axis[d];
  const PetscInt e = sampler->element[d], next = end ? e + 1 : e - 1, n = sampler->n, m = sampler->samples;
  const LaminaElement *const element = &space->elements[e];
  PetscReal jumps[2][LAMINA_MAX_DEGREE + 1] = {{0}}, largest[2] = {0, 0};

  *sample = 0;
  /* The slope may truly jump at a breakpoint. */
  if (next < 0 || next == space->count || ABRUPT * space->elements[next].h > element->h ||
      LaminaPlaneIsBreakpoint(sampler->search, d, end ? element->right : element->left))
    return 0;
  AddDerivatives(sampler, d, e, end, 1, jumps);
  AddDerivatives(sampler, d, next, 1 - end, -1, jumps);
  for (PetscInt q = 0; q < m; q++) {
    const PetscReal weight = sampler->weight[d ? end * (m - 1) * m + q : q * m + end * (m - 1)];
    for (PetscInt order = 0; order < 2; order++) {
      PetscReal jump = 0;
      for (PetscInt l = 0; l < n; l++) jump += jumps[order][l] * sampler->basis[q * n + l];
      if (order == 0 && weight * fabs(jump) > largest[0]) *sample = q;
      largest[order] = PetscMax(largest[order], weight * fabs(jump));
    }
  }
  return largest[0] * fmin(largest[0] / largest[1], element->h / (n * n));
}
