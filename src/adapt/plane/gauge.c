#include "adapt/plane/gauge.h"
#include "base/quadrature.h"
#include "linalg/dense.h"

enum { NEAR_ENDS = LAMINA_GAUGE_NEAR_ENDS };

static PetscErrorCode CreateGauge(LaminaPlaneSearch *search, const LaminaField *field, LaminaGauge *gauge)
{
  const PetscInt n = field->axis[0].functions, inner = 2 * n, samples = inner + 2 * NEAR_ENDS + 1;

  PetscFunctionBegin;
  *gauge = (LaminaGauge){.search = search, .field = field, .n = n, .samples = samples};
  PetscCall(PetscMalloc7(2 * samples * n, &gauge->basis, n * n, &gauge->coefficients, n * n, &gauge->part,
                         samples * n, &gauge->rows, samples * samples, &gauge->u, samples * samples,
                         &gauge->values, samples * samples, &gauge->weight));
  gauge->basis_by_row = gauge->basis + samples * n;
  /* Chebyshev points, and a few nearer to the ends for what is singular there */
  for (PetscInt q = NEAR_ENDS + 1; q <= samples / 2; q++)
    gauge->t[q] = PetscSqr(sin(PETSC_PI / 2 * (q - NEAR_ENDS) / inner));
  for (PetscInt q = NEAR_ENDS; q > 0; q--) gauge->t[q] = gauge->t[q + 1] / (2 << (NEAR_ENDS + 1 - q));
  for (PetscInt q = samples / 2 + 1; q < samples; q++) gauge->t[q] = 1 - gauge->t[samples - 1 - q];
  for (PetscInt q = 0; q < samples; q++) {
    LaminaHierarchicalBasis(n - 1, gauge->t[q], gauge->t[samples - 1 - q], gauge->basis + q * n, NULL, NULL);
    for (PetscInt k = 0; k < n; k++) gauge->basis_by_row[k * samples + q] = gauge->basis[q * n + k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FreeGauge(LaminaGauge *gauge)
{
  return PetscFree7(gauge->basis, gauge->coefficients, gauge->part, gauge->rows, gauge->u, gauge->values,
                    gauge->weight);
}

void LaminaGaugeAddElement(const LaminaGauge *gauge, const LaminaField *field, PetscReal factor,
                           PetscReal coefficients[])
{
  const PetscInt n = gauge->n, last = field->axis[0].functions - 1,
                 width = LaminaAxisSpaceSize(&field->axis[0]);
  const PetscReal *const from = field->coefficients + (gauge->element[1] * width + gauge->element[0]) * last;

  for (PetscInt j = 0; j <= last; j++)
    for (PetscInt i = 0; i <= last; i++)
      coefficients[(j < last ? j : n - 1) * n + (i < last ? i : n - 1)] += factor * from[j * width + i];
}

static void Clear(PetscReal values[], PetscInt count)
{
  memset(values, 0, (size_t)count * sizeof(PetscReal));
}

static void Sample(const LaminaGauge *gauge, PetscReal coefficients[], PetscReal values[])
{
  const PetscInt n = gauge->n, m = gauge->samples;

  Clear(gauge->rows, m * n);
  Clear(values, m * m);
  LaminaDenseMultiply(m, n, n, 1, LaminaDenseOf(gauge->basis, n), LaminaDenseOf(coefficients, n),
                      LaminaDenseOf(gauge->rows, n));
  LaminaDenseMultiply(m, m, n, 1, LaminaDenseOf(gauge->rows, n), LaminaDenseOf(gauge->basis_by_row, m),
                      LaminaDenseOf(values, m));
}

static void SampleSolution(LaminaGauge *gauge, PetscInt element)
{
  gauge->element[0] = element % gauge->field->axis[0].count,
  gauge->element[1] = element / gauge->field->axis[0].count;
  Clear(gauge->coefficients, gauge->n * gauge->n);
  LaminaGaugeAddElement(gauge, gauge->field, 1, gauge->coefficients);
  Sample(gauge, gauge->coefficients, gauge->u);
}

/* 1/(|u| + floor), with u taken as 0 beside a change of sign */
static void Weigh(const LaminaGauge *gauge)
{
  const PetscInt m = gauge->samples;
  const PetscReal *const u = gauge->u;

  for (PetscInt j = 0, q = 0; j < m; j++)
    for (PetscInt i = 0; i < m; i++, q++) {
      const PetscBool crossing = (PetscBool)((i + 1 < m && (u[q] < 0) != (u[q + 1] < 0)) ||
                                             (j + 1 < m && (u[q] < 0) != (u[q + m] < 0)));
      gauge->weight[q] = 1 / ((crossing ? 0 : fabs(u[q])) + gauge->floor);
    }
}

LAMINA_VECTORIZED static PetscReal Largest(PetscInt count, const PetscReal values[], const PetscReal weight[])
{
  PetscReal largest = 0;

#pragma omp simd reduction(max : largest)
  for (PetscInt q = 0; q < count; q++) largest = PetscMax(largest, fabs(values[q] * weight[q]));
  return largest;
}

LaminaCoordinate LaminaGaugePosition(const LaminaGauge *gauge, PetscInt d, PetscInt q)
{
  return LaminaElementPosition(&gauge->field->axis[d].elements[gauge->element[d]], gauge->t[q],
                               gauge->t[gauge->samples - 1 - q]);
}

void LaminaGaugeNoteError(const LaminaGauge *gauge, PetscReal size, PetscInt i, PetscInt j,
                          LaminaPlaneError *error)
{
  if (size > error->size)
    *error = (LaminaPlaneError){size, LaminaGaugePosition(gauge, 0, i).x, LaminaGaugePosition(gauge, 1, j).x};
}

PetscReal LaminaGaugeMeasurePart(const LaminaGauge *gauge)
{
  Sample(gauge, gauge->part, gauge->values);
  return Largest(gauge->samples * gauge->samples, gauge->values, gauge->weight);
}

void LaminaGaugeNotePart(const LaminaGauge *gauge, PetscReal factor, LaminaPlaneError *error)
{
  const PetscInt m = gauge->samples;

  if (factor * LaminaGaugeMeasurePart(gauge) <= error->size) return;
  for (PetscInt q = 0; q < m * m; q++)
    LaminaGaugeNoteError(gauge, factor * fabs(gauge->values[q] * gauge->weight[q]), q % m, q / m, error);
}

/* Every rank visits every element, which costs a small part of a solve and keeps them in step. */
PetscErrorCode LaminaGaugeVisit(LaminaPlaneSearch *search, const LaminaField *field,
                                LaminaGaugeVisitFn *visit, const LaminaField *other, LaminaPlaneError *error)
{
  const PetscInt elements = field->axis[0].count * field->axis[1].count;
  PetscErrorCode code = PETSC_SUCCESS;
  LaminaGauge gauge;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(LaminaEventEstimate, 0, 0, 0, 0));
  PetscCall(CreateGauge(search, field, &gauge));
  for (PetscInt e = 0; e < elements && gauge.floor < 1; e++) {
    SampleSolution(&gauge, e);
    for (PetscInt q = 0; q < gauge.samples * gauge.samples; q++)
      gauge.floor = PetscMax(gauge.floor, fabs(gauge.u[q]));
  }
  gauge.floor = PetscClipInterval(gauge.floor, 1e-290, 1);
  *error = (LaminaPlaneError){0, field->axis[0].elements[0].left.x, field->axis[1].elements[0].left.x};
  for (PetscInt e = 0; e < elements && !code; e++) {
    SampleSolution(&gauge, e);
    Weigh(&gauge);
    code = visit(&gauge, other, error);
  }
  PetscCall(FreeGauge(&gauge));
  PetscCall(PetscLogEventEnd(LaminaEventEstimate, 0, 0, 0, 0));
  PetscFunctionReturn(code);
}
