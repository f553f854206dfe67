/* The error of each element, read from the decay of its coefficients. */
#include "adapt/scalar/search.h"

/* At a singularity x^0.05 the last coefficients are about this many times smaller than the error. */
#define SINGULAR_FACTOR 300
/* Coefficients below this share of |u| are rounding; more without diffusion to smooth it. */
#define NOISE (6 * PETSC_MACHINE_EPSILON)

enum { MOST_FUNCTIONS = 20 };

PetscReal LaminaBubbleBound(PetscInt n, const PetscReal unknowns[])
{
  /* max|P_k - P_(k-2)| for k = 2, 3, ... */
  static const PetscReal bound[MOST_FUNCTIONS - 2] = {1.5,  0.97, 0.88, 0.77, 0.71, 0.65, 0.61, 0.57, 0.54,
                                                      0.51, 0.49, 0.47, 0.45, 0.43, 0.42, 0.41, 0.39, 0.38};
  PetscReal sum = 0;

  for (PetscInt j = 1; j < n - 1; j++) sum += bound[j - 1] * fabs(unknowns[j]);
  return sum;
}

void LaminaJudgeDecay(const LaminaSearch *search, PetscInt n, const PetscReal unknowns[], PetscBool singular,
                      LaminaVerdict *verdict)
{
  const PetscReal last = fabs(unknowns[n - 2]) + fabs(unknowns[n - 3]);
  const PetscReal before = fabs(unknowns[n - 4]) + fabs(unknowns[n - 5]);
  const PetscReal noise = NOISE * (verdict->stiff ? n / 2.0 : 1) * (verdict->height + search->found.unit);
  const PetscReal decay = last < before ? last / before : 1;
  /* The sum of the geometric series that would follow */
  const PetscReal rest = PetscMax(0.03, 2 * decay / (1 - PetscMin(decay, 0.8)));

  verdict->tail = last;
  verdict->decay = decay;
  verdict->error = last <= noise ? 0 : last * rest / verdict->scale;
  if (verdict->exposed) verdict->error *= LaminaStiffFactor(n);
  if (singular && decay > 0.1) verdict->error *= SINGULAR_FACTOR;
  else if (decay > 0.2) verdict->error *= PetscMax(verdict->spread, 1);
}

/* The least |u| at the Gauss points, or 0 if u may vanish between them. A simple zero at a vertex does
   not count, since the bubbles vanish there too. */
static PetscReal SampleLeast(const LaminaFit *fit, const PetscReal unknowns[])
{
  const PetscInt n = fit->n;
  const PetscReal linear = 0.6 * fit->gauss.t[0] / fit->gauss.t[1];
  PetscReal values[MOST_FUNCTIONS + 2] = {unknowns[0]}, least = INFINITY;

  for (PetscInt q = 0; q < n; q++)
    for (PetscInt j = 0; j < n; j++) values[q + 1] += fit->trial[q * n + j] * unknowns[j];
  values[n + 1] = unknowns[n - 1];
  if (values[1] < 0)
    for (PetscInt q = 0; q < n + 2; q++) values[q] = -values[q];
  if (values[0] < 0 || values[n + 1] < 0 || values[1] < linear * values[2] ||
      values[n] < linear * values[n - 1])
    return 0;
  for (PetscInt q = 1; q <= n; q++) {
    const PetscReal value = values[q], left = values[q - 1], right = values[q + 1];

    if (value <= 0 || (value <= left && value <= right && 2 * value < PetscMax(left, right))) return 0;
    least = PetscMin(least, value);
  }
  return least;
}

static void MeasureScale(const LaminaSearch *search, const PetscReal unknowns[], LaminaVerdict *verdict)
{
  const PetscReal left = unknowns[0], right = unknowns[search->cells.n - 1], unit = search->found.unit;
  const PetscReal bubbles = verdict->height - PetscMax(fabs(left), fabs(right));
  const PetscReal least = (left > 0) == (right > 0) ? PetscMin(fabs(left), fabs(right)) - bubbles : 0;

  verdict->scale = unit + PetscMax(least, 0);
  if (verdict->height <= 4 * verdict->scale) return;
  verdict->scale = PetscMax(verdict->scale, unit + SampleLeast(&search->fit, unknowns));
  verdict->crosses = (PetscBool)(verdict->scale == unit);
}

static LaminaVerdict DescribeElement(const LaminaSearch *search, PetscInt e, PetscReal height)
{
  const LaminaCells *cells = &search->cells;
  const LaminaElementSizes *sizes = &cells->sizes[e];
  const PetscReal h = LaminaCellsLength(cells, e), width = h / 40, degree = cells->n - 1;
  LaminaVerdict verdict = {.height = height};

  verdict.stiff = (PetscBool)((sizes->speed + sizes->reaction * width) * width > sizes->diffusion);
  verdict.exposed = (PetscBool)(verdict.stiff && LaminaCellsTouch(cells, e, LAMINA_NODE_SPECIAL));
  /* Quadrature turns such a source into a load at the vertices. */
  if (sizes->source > 0 && sizes->diffusion > 0)
    verdict.spread = PetscMin(degree * (sizes->diffusion * degree / h + sizes->speed) /
                                  (4 * LaminaPointStiffness(search, sizes)),
                              500);
  return verdict;
}

PetscErrorCode LaminaSearchJudge(LaminaSearch *search, const PetscReal u[])
{
  const LaminaCells *cells = &search->cells;
  const PetscInt n = cells->n;
  PetscReal largest = 0;

  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)cells->count, sizeof(LaminaVerdict), &search->verdict_capacity,
                          &search->verdicts));
  for (PetscInt e = 0; e < cells->count; e++) {
    const PetscReal *const own = u + e * (n - 1);
    const PetscReal vertex = PetscMax(fabs(own[0]), fabs(own[n - 1])), bubbles = LaminaBubbleBound(n, own);

    search->verdicts[e] = DescribeElement(search, e, vertex + bubbles);
    /* A lower bound, to be on the safe side */
    largest = PetscMax(largest, PetscMax(vertex, bubbles / 4));
  }
  search->found.largest = largest;
  search->found.unit = largest > 0 ? PetscMin(largest, 1) : 1;
  for (PetscInt e = 0; e < cells->count; e++) {
    const PetscBool singular = LaminaCellsTouch(cells, e, LAMINA_NODE_SINGULAR);

    MeasureScale(search, u + e * (n - 1), &search->verdicts[e]);
    LaminaJudgeDecay(search, n, u + e * (n - 1), singular, &search->verdicts[e]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
