/* The walk over the elements of a field, which samples it and weighs errors as -tol does. */
#include "adapt/plane/sampler.h"
#include "base/quadrature.h"
#include "linalg/dense.h"

enum { NEAR_ENDS = LAMINA_SAMPLER_NEAR_ENDS };
#define LEAST_FLOOR 1e-290 /* keeps the weights finite where u vanishes */

static PetscErrorCode SetUp(LaminaSampler *sampler)
{
  const PetscInt n = sampler->field->axis[0].functions, inner = 2 * n, samples = inner + 2 * NEAR_ENDS + 1;

  PetscFunctionBegin;
  sampler->n = n;
  sampler->samples = samples;
  PetscCall(PetscMalloc7(2 * samples * n, &sampler->basis, n * n, &sampler->coefficients, n * n,
                         &sampler->part, samples * n, &sampler->rows, samples * samples, &sampler->u,
                         samples * samples, &sampler->values, samples * samples, &sampler->weight));
  sampler->basis_by_row = sampler->basis + samples * n;
  /* Chebyshev points, and towards the ends a few whose distances fall by 4, 8, ... */
  for (PetscInt q = NEAR_ENDS + 1; q <= samples / 2; q++)
    sampler->t[q] = PetscSqr(sin(PETSC_PI / 2 * (q - NEAR_ENDS) / inner));
  for (PetscInt q = NEAR_ENDS; q > 0; q--) sampler->t[q] = sampler->t[q + 1] / (2 << (NEAR_ENDS + 1 - q));
  for (PetscInt q = samples / 2 + 1; q < samples; q++) sampler->t[q] = 1 - sampler->t[samples - 1 - q];
  for (PetscInt q = 0; q < samples; q++) {
    LaminaHierarchicalBasis(n - 1, sampler->t[q], sampler->t[samples - 1 - q], sampler->basis + q * n, NULL,
                            NULL);
    for (PetscInt k = 0; k < n; k++) sampler->basis_by_row[k * samples + q] = sampler->basis[q * n + k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Clear(PetscReal values[], PetscInt count)
{
  memset(values, 0, (size_t)count * sizeof(PetscReal));
}

void LaminaSamplerGetElement(const LaminaSampler *sampler, const LaminaField *field, PetscReal coefficients[])
{
  const PetscInt n = sampler->n, last = field->axis[0].functions - 1,
                 width = LaminaAxisSpaceSize(&field->axis[0]);
  const PetscReal *const from = LaminaFieldElement(field, sampler->element[0], sampler->element[1]);

  Clear(coefficients, n * n);
  for (PetscInt j = 0; j <= last; j++)
    for (PetscInt i = 0; i <= last; i++)
      coefficients[(j < last ? j : n - 1) * n + (i < last ? i : n - 1)] = from[j * width + i];
}

static void Sample(const LaminaSampler *sampler, PetscReal coefficients[], PetscReal values[])
{
  const PetscInt n = sampler->n, m = sampler->samples;

  Clear(sampler->rows, m * n);
  Clear(values, m * m);
  LaminaDenseMultiply(m, n, n, 1, LaminaDenseOf(sampler->basis, n), LaminaDenseOf(coefficients, n),
                      LaminaDenseOf(sampler->rows, n));
  LaminaDenseMultiply(m, m, n, 1, LaminaDenseOf(sampler->rows, n), LaminaDenseOf(sampler->basis_by_row, m),
                      LaminaDenseOf(values, m));
}

static void SampleSolution(LaminaSampler *sampler, PetscInt element)
{
  sampler->element[0] = element % sampler->field->axis[0].count;
  sampler->element[1] = element / sampler->field->axis[0].count;
  LaminaSamplerGetElement(sampler, sampler->field, sampler->coefficients);
  Sample(sampler, sampler->coefficients, sampler->u);
}

/* 1/(|u| + floor), with u taken as 0 beside a change of sign */
static void Weigh(const LaminaSampler *sampler)
{
  const PetscInt m = sampler->samples;
  const PetscReal *const u = sampler->u;

  for (PetscInt j = 0, q = 0; j < m; j++)
    for (PetscInt i = 0; i < m; i++, q++) {
      const PetscBool crossing = (PetscBool)((i + 1 < m && (u[q] < 0) != (u[q + 1] < 0)) ||
                                             (j + 1 < m && (u[q] < 0) != (u[q + m] < 0)));
      sampler->weight[q] = 1 / ((crossing ? 0 : fabs(u[q])) + sampler->floor);
    }
}

LAMINA_VECTORIZED static PetscReal Largest(PetscInt count, const PetscReal values[], const PetscReal weight[])
{
  PetscReal largest = 0;

#pragma omp simd reduction(max : largest)
  for (PetscInt q = 0; q < count; q++) largest = PetscMax(largest, fabs(values[q] * weight[q]));
  return largest;
}

LaminaCoordinate LaminaSamplerPosition(const LaminaSampler *sampler, PetscInt d, PetscInt q)
{
  return LaminaElementPosition(&sampler->field->axis[d].elements[sampler->element[d]], sampler->t[q],
                               sampler->t[sampler->samples - 1 - q]);
}

void LaminaSamplerNoteError(const LaminaSampler *sampler, PetscReal size, PetscInt i, PetscInt j)
{
  if (size > sampler->error->size)
    *sampler->error = (LaminaAdaptError){size, LaminaSamplerPosition(sampler, 0, i).x,
                                         LaminaSamplerPosition(sampler, 1, j).x};
}

PetscReal LaminaSamplerMeasurePart(const LaminaSampler *sampler)
{
  Sample(sampler, sampler->part, sampler->values);
  return Largest(sampler->samples * sampler->samples, sampler->values, sampler->weight);
}

void LaminaSamplerNotePart(const LaminaSampler *sampler, PetscReal factor)
{
  const PetscInt m = sampler->samples;

  if (factor * LaminaSamplerMeasurePart(sampler) <= sampler->error->size) return;
  for (PetscInt q = 0; q < m * m; q++)
    LaminaSamplerNoteError(sampler, factor * fabs(sampler->values[q] * sampler->weight[q]), q % m, q / m);
}

/* Every rank visits every element, which costs a small part of a solve and keeps them in step. */
PetscErrorCode LaminaSamplerVisit(LaminaPlaneSearch *search, const LaminaField *field,
                                  LaminaSamplerVisitFn *visit, const LaminaField *other,
                                  LaminaAdaptError *error)
{
  const PetscInt elements = field->axis[0].count * field->axis[1].count;
  PetscErrorCode code = PETSC_SUCCESS;
  LaminaSampler sampler = {.search = search, .field = field, .other = other, .error = error};

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(LaminaEventEstimate, 0, 0, 0, 0));
  PetscCall(SetUp(&sampler));
  for (PetscInt e = 0; e < elements && sampler.floor < 1; e++) {
    SampleSolution(&sampler, e);
    for (PetscInt q = 0; q < sampler.samples * sampler.samples; q++)
      sampler.floor = PetscMax(sampler.floor, fabs(sampler.u[q]));
  }
  sampler.floor = PetscClipInterval(sampler.floor, LEAST_FLOOR, 1);
  *error = (LaminaAdaptError){0, field->axis[0].elements[0].left.x, field->axis[1].elements[0].left.x};
  for (PetscInt e = 0; e < elements && !code; e++) {
    SampleSolution(&sampler, e);
    Weigh(&sampler);
    code = visit(&sampler);
  }
  PetscCall(PetscFree7(sampler.basis, sampler.coefficients, sampler.part, sampler.rows, sampler.u,
                       sampler.values, sampler.weight));
  PetscCall(PetscLogEventEnd(LaminaEventEstimate, 0, 0, 0, 0));
  PetscFunctionReturn(code);
}
