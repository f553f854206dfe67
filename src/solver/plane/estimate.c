/* Errors from hierarchical coefficients, element by element, on a grid of samples.

   The part of a solution in the last two bubbles of x is its "tail" in x: what a degree lower by two
   would miss for want of elements along x, and likewise for y. Its ratio to the two bubbles before
   tells an analytic function, whose coefficients fall geometrically, from a power r^a at an end of
   the element, whose coefficients fall like k^-(2a+1). */
#include "assembly/plane/dense.h"
#include "base/quadrature.h"
#include "solver/plane/search.h"

enum { NEAR_ENDS = 3, MOST_SAMPLES = 2 * (LAMINA_MAX_DEGREE + 1 + NEAR_ENDS) + 1 };
/* The difference between two degrees must be this much below the tolerance. */
#define SAFETY 1.5
#define LEAST_EXPONENT 0.25

typedef struct {
  LaminaPlaneSearch *search;
  const LaminaField *field;
  PetscInt n, samples;       /* on each axis of an element */
  PetscReal t[MOST_SAMPLES]; /* symmetric, so 1-t is the same list backwards */
  PetscReal *basis, *basis_by_row;
  PetscReal floor;
  /* The element at hand */
  PetscInt element[2];
  PetscReal *coefficients, *part, *rows, *u, *values, *weight;
} Gauge;

static PetscErrorCode CreateGauge(LaminaPlaneSearch *search, const LaminaField *field, Gauge *gauge)
{
  const PetscInt n = field->axis[0].functions, inner = 2 * n, samples = inner + 2 * NEAR_ENDS + 1;

  PetscFunctionBegin;
  *gauge = (Gauge){.search = search, .field = field, .n = n, .samples = samples};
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

static PetscErrorCode FreeGauge(Gauge *gauge)
{
  return PetscFree7(gauge->basis, gauge->coefficients, gauge->part, gauge->rows, gauge->u, gauge->values,
                    gauge->weight);
}

/* coefficients += factor * the element's in a field of the gauge's degree or a lower one */
static void AddElement(const Gauge *gauge, const LaminaField *field, PetscReal factor,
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

static void Sample(const Gauge *gauge, PetscReal coefficients[], PetscReal values[])
{
  const PetscInt n = gauge->n, m = gauge->samples;

  Clear(gauge->rows, m * n);
  Clear(values, m * m);
  LaminaDenseMultiply(m, n, n, 1, LaminaDenseOf(gauge->basis, n), LaminaDenseOf(coefficients, n),
                      LaminaDenseOf(gauge->rows, n));
  LaminaDenseMultiply(m, m, n, 1, LaminaDenseOf(gauge->rows, n), LaminaDenseOf(gauge->basis_by_row, m),
                      LaminaDenseOf(values, m));
}

static void SampleSolution(Gauge *gauge, PetscInt element)
{
  gauge->element[0] = element % gauge->field->axis[0].count,
  gauge->element[1] = element / gauge->field->axis[0].count;
  Clear(gauge->coefficients, gauge->n * gauge->n);
  AddElement(gauge, gauge->field, 1, gauge->coefficients);
  Sample(gauge, gauge->coefficients, gauge->u);
}

/* 1/(|u| + floor), with u taken as 0 beside a change of sign */
static void Weigh(const Gauge *gauge)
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

static LaminaCoordinate Position(const Gauge *gauge, PetscInt d, PetscInt q)
{
  return LaminaElementPosition(&gauge->field->axis[d].elements[gauge->element[d]], gauge->t[q],
                               gauge->t[gauge->samples - 1 - q]);
}

static void NoteError(const Gauge *gauge, PetscReal size, PetscInt i, PetscInt j, LaminaPlaneError *error)
{
  if (size > error->size) *error = (LaminaPlaneError){size, Position(gauge, 0, i).x, Position(gauge, 1, j).x};
}

/* Note the largest value of the function in gauge->part, times `factor`. */
static void NotePart(const Gauge *gauge, PetscReal factor, LaminaPlaneError *error)
{
  const PetscInt m = gauge->samples;

  Sample(gauge, gauge->part, gauge->values);
  if (factor * Largest(m * m, gauge->values, gauge->weight) <= error->size) return;
  for (PetscInt q = 0; q < m * m; q++)
    NoteError(gauge, factor * fabs(gauge->values[q] * gauge->weight[q]), q % m, q / m, error);
}

/* The size of bubbles last-1 and last on an axis. They stay in gauge->part. */
static PetscReal BubblePair(const Gauge *gauge, PetscInt d, PetscInt last)
{
  const PetscInt n = gauge->n, along = d ? n : 1, across = d ? 1 : n;

  Clear(gauge->part, n * n);
  for (PetscInt k = PetscMax(last - 1, 1); k <= last; k++)
    for (PetscInt l = 0; l < n; l++)
      gauge->part[k * along + l * across] = gauge->coefficients[k * along + l * across];
  Sample(gauge, gauge->part, gauge->values);
  return Largest(gauge->samples * gauge->samples, gauge->values, gauge->weight);
}

/* The last coefficients of a function that is singular at the right end have one sign, and those
   of one singular at the left end alternate. */
static PetscInt Leaning(const Gauge *gauge, PetscInt d)
{
  const PetscInt n = gauge->n, along = d ? n : 1, across = d ? 1 : n;
  PetscReal left = 0, right = 0;

  for (PetscInt l = 0; l < n; l++) {
    const PetscReal *const last = gauge->coefficients + (n - 2) * along + l * across;
    left += fabs(last[0] - last[-along]);
    right += fabs(last[0] + last[-along]);
  }
  return left > 2 * right ? -1 : right > 2 * left;
}

/* The need's error is the tail, which stays in gauge->part; *decay is its ratio to the pair before. */
static LaminaPlaneNeed Tail(const Gauge *gauge, PetscInt d, PetscReal *decay)
{
  const PetscInt p = gauge->n - 1;
  const PetscReal before = p >= 5 ? BubblePair(gauge, d, p - 3) : 0, tail = BubblePair(gauge, d, p - 1);

  *decay = tail < before ? tail / before : 1;
  if (p < 5) return (LaminaPlaneNeed){tail, p, 0};
  const PetscReal exponent = (log(*decay) / log((p - 2.5) / (p - 0.5)) - 1) / 2;
  return (LaminaPlaneNeed){tail, PetscClipInterval(exponent, LEAST_EXPONENT, p), Leaning(gauge, d)};
}

/* Elements at a jump of the boundary data stop asking for more once they are small. */
static PetscBool IsSpent(const Gauge *gauge, PetscInt d)
{
  const LaminaPlaneSearch *const search = gauge->search;
  const PetscReal *const ends = LaminaProblemGetTraits(search->solver->problem)->bounds + 2 * d;
  const PetscReal small = PetscMin(1e-4 * (ends[1] - ends[0]), 0.1 * search->line[d].finest_layer);

  if (gauge->field->axis[d].elements[gauge->element[d]].h > small) return PETSC_FALSE;
  for (PetscInt k = 0; k < search->jumps; k++) {
    const LaminaElement *const element = &gauge->field->axis[d].elements[gauge->element[d]];
    const LaminaCoordinate jump = {search->jump[k][d], 0};
    if (LaminaCoordinateDistance(jump, element->left) <= small &&
        LaminaCoordinateDistance(element->right, jump) <= small)
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static void NoteNeed(const Gauge *gauge, PetscInt d, LaminaPlaneNeed need)
{
  LaminaPlaneNeed *const worst = &gauge->search->line[d].needs[gauge->element[d]];

  if (need.error > worst->error && !IsSpent(gauge, d)) *worst = need;
}

/* On a Dirichlet side the error is known. `need` is that of the axis along the side. */
static PetscErrorCode CheckSide(const Gauge *gauge, LaminaSide side, LaminaPlaneNeed need,
                                LaminaPlaneError *error)
{
  LaminaProblem problem = gauge->search->solver->problem;
  const PetscInt m = gauge->samples, across = side / 2, along = 1 - across;
  PetscReal at[2][MOST_SAMPLES], tail[2][MOST_SAMPLES], data[MOST_SAMPLES];
  PetscInt index[2];

  PetscFunctionBegin;
  if (!LaminaProblemGetTraits(problem)->boundary[side].essential ||
      gauge->element[across] != (side % 2 ? gauge->field->axis[across].count - 1 : 0))
    PetscFunctionReturn(PETSC_SUCCESS);
  index[across] = side % 2 ? m - 1 : 0;
  for (index[along] = 0; index[along] < m; index[along]++)
    for (PetscInt d = 0; d < 2; d++) {
      const LaminaCoordinate position = Position(gauge, d, index[d]);
      at[d][index[along]] = position.x, tail[d][index[along]] = position.tail;
    }
  const LaminaPoints points = {.count = m, .x = at[0], .y = at[1], .x_tail = tail[0], .y_tail = tail[1]};
  PetscCall(LaminaProblemEvaluateBoundary(problem, side, &points, data, NULL));
  for (index[along] = 0; index[along] < m; index[along]++) {
    const PetscInt q = index[1] * m + index[0];
    need.error = SAFETY * fabs(gauge->u[q] - data[index[along]]) * gauge->weight[q];
    NoteError(gauge, need.error, index[0], index[1], error);
    NoteNeed(gauge, along, need);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef PetscErrorCode VisitFn(const Gauge *gauge, const LaminaField *other, LaminaPlaneError *error);

static PetscErrorCode PredictElement(const Gauge *gauge, PETSC_UNUSED const LaminaField *other,
                                     PETSC_UNUSED LaminaPlaneError *error)
{
  for (PetscInt d = 0; d < 2; d++) {
    PetscReal decay;
    LaminaPlaneNeed need = Tail(gauge, d, &decay);
    need.error *= SAFETY * decay;
    NoteNeed(gauge, d, need);
  }
  return PETSC_SUCCESS;
}

/* The error of a power r^a falls only like p^(-2a), so more of it is left than the tail shows. */
static PetscErrorCode CompareElement(const Gauge *gauge, const LaminaField *lower, LaminaPlaneError *error)
{
  const PetscReal degrees = (gauge->n - 1.0) / (lower->axis[0].functions - 1.0);

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    PetscReal decay;
    LaminaPlaneNeed need = Tail(gauge, d, &decay);
    const PetscReal factor = SAFETY * PetscMax(1, 1 / (pow(degrees, 2 * need.exponent) - 1));
    need.error *= factor;
    if (need.error > error->size) NotePart(gauge, factor, error);
    NoteNeed(gauge, d, need);
    for (PetscInt end = 0; end < 2; end++)
      PetscCall(CheckSide(gauge, (LaminaSide)(2 * (1 - d) + end), need, error));
  }
  PetscCall(PetscArraycpy(gauge->part, gauge->coefficients, gauge->n * gauge->n));
  AddElement(gauge, lower, -1, gauge->part);
  NotePart(gauge, SAFETY, error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureElement(const Gauge *gauge, const LaminaField *change, LaminaPlaneError *error)
{
  Clear(gauge->part, gauge->n * gauge->n);
  AddElement(gauge, change, 1, gauge->part);
  NotePart(gauge, 1, error);
  return PETSC_SUCCESS;
}

/* Every rank visits every element, which costs a small part of a solve and keeps them in step. */
static PetscErrorCode Visit(LaminaPlaneSearch *search, const LaminaField *field, VisitFn *visit,
                            const LaminaField *other, LaminaPlaneError *error)
{
  const PetscInt elements = field->axis[0].count * field->axis[1].count;
  PetscErrorCode code = PETSC_SUCCESS;
  Gauge gauge;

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

static PetscErrorCode ClearNeeds(LaminaPlaneSearch *search, const LaminaField *field)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    LaminaPlaneLine *const line = &search->line[d];
    PetscCall(LaminaReserve((size_t)field->axis[d].count, sizeof(LaminaPlaneNeed), &line->need_capacity,
                            &line->needs));
    PetscCall(PetscArrayzero(line->needs, field->axis[d].count));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlanePredict(LaminaPlaneSearch *search, const LaminaField *field)
{
  LaminaPlaneError unused;

  PetscFunctionBegin;
  PetscCall(ClearNeeds(search, field));
  PetscCall(Visit(search, field, PredictElement, NULL, &unused));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneCompare(LaminaPlaneSearch *search, const LaminaField *field,
                                  const LaminaField *lower, LaminaPlaneError *error)
{
  PetscFunctionBegin;
  PetscCall(ClearNeeds(search, field));
  PetscCall(Visit(search, field, CompareElement, lower, error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneMeasure(LaminaPlaneSearch *search, const LaminaField *field,
                                  const LaminaField *change, LaminaPlaneError *error)
{
  return Visit(search, field, MeasureElement, change, error);
}
