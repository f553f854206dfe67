/* The error of each element, read from the decay of its coefficients. */
#include "adapt/scalar/search.h"

#define SINGULAR_FACTOR 300 /* at x^0.05 the error is about this many times the last coefficients */
#define STIFF_WIDTHS 40     /* an element that is longer than this many layer widths is stiff */
#define OVERESTIMATE 4      /* how far a bound from the coefficients may be from |u| */
#define NOISE (6 * PETSC_MACHINE_EPSILON) /* of coefficients, beside |u|; more on a stiff element */

PetscReal LaminaBubbleBound(PetscInt n, const PetscReal unknowns[])
{
  /* max|P_k - P_(k-2)| for k = 2, 3, ... */
  static const PetscReal bound[LAMINA_MOST_FUNCTIONS - 2] = {1.5,  0.97, 0.88, 0.77, 0.71, 0.65,
                                                             0.61, 0.57, 0.54, 0.51, 0.49, 0.47,
                                                             0.45, 0.43, 0.42, 0.41, 0.39, 0.38};
  PetscReal sum = 0;

  for (PetscInt j = 1; j < n - 1; j++) sum += bound[j - 1] * fabs(unknowns[j]);
  return sum;
}

void LaminaEstimateFromDecay(const LaminaSearch *search, PetscInt n, const PetscReal unknowns[],
                             LaminaElementIndicator *indicator)
{
  const PetscReal last = fabs(unknowns[n - 2]) + fabs(unknowns[n - 3]);
  const PetscReal before = fabs(unknowns[n - 4]) + fabs(unknowns[n - 5]);
  const PetscReal noise = NOISE * (indicator->stiff ? n / 2.0 : 1) * (indicator->height + search->found.unit);
  const PetscReal decay = last < before ? last / before : 1;
  /* Twice the geometric series that would follow, within bounds: a fast decay may be chance, and a slow one
     has no sum. */
  const PetscReal least_rest = 0.03, slowest = 0.8;
  const PetscReal rest = PetscMax(least_rest, 2 * decay / (1 - PetscMin(decay, slowest)));

  indicator->last = last;
  indicator->decay = decay;
  indicator->error = last <= noise ? 0 : last * rest / indicator->scale;
  if (indicator->at_layer) indicator->error *= LaminaStiffFactor(n);
  if (indicator->singular && decay > LAMINA_STRICT_SLOW_DECAY) indicator->error *= SINGULAR_FACTOR;
  else if (decay > LAMINA_SLOW_DECAY) indicator->error *= PetscMax(indicator->pollution, 1);
}

/* The least |u| at the Gauss points, or 0 if u may vanish between them. A simple zero at a vertex does
   not count, since the bubbles vanish there too. It gives the first two samples the ratio of their distances;
   well below that, or at a minimum under half its neighbour, u may reach zero. */
static PetscReal SampleLeast(const LaminaFit *fit, const PetscReal unknowns[])
{
  const PetscInt n = fit->n;
  const PetscReal well_below = 0.6, linear = well_below * fit->gauss.t[0] / fit->gauss.t[1];
  PetscReal values[LAMINA_MOST_FUNCTIONS + 2] = {unknowns[0]}, least = INFINITY;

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

static void MeasureScale(const LaminaSearch *search, const PetscReal unknowns[],
                         LaminaElementIndicator *indicator)
{
  const PetscReal left = unknowns[0], right = unknowns[search->mesh.n - 1], unit = search->found.unit;
  const PetscReal bubbles = indicator->height - PetscMax(fabs(left), fabs(right));
  const PetscReal least = (left > 0) == (right > 0) ? PetscMin(fabs(left), fabs(right)) - bubbles : 0;

  indicator->scale = unit + PetscMax(least, 0);
  if (indicator->height <= OVERESTIMATE * indicator->scale) return; /* sampling would gain little */
  indicator->scale = PetscMax(indicator->scale, unit + SampleLeast(&search->fit, unknowns));
  indicator->crosses = (PetscBool)(indicator->scale == unit);
}

static LaminaElementIndicator DescribeElement(const LaminaSearch *search, PetscInt e, PetscReal height)
{
  const LaminaWorkMesh *mesh = &search->mesh;
  const LaminaElementSizes *sizes = &mesh->sizes[e];
  const PetscReal h = LaminaWorkMeshLength(mesh, e), width = h / STIFF_WIDTHS, degree = mesh->n - 1;
  LaminaElementIndicator indicator = {.height = height};

  indicator.singular = LaminaWorkMeshTouches(mesh, e, LAMINA_NODE_SINGULAR);
  indicator.stiff = (PetscBool)((sizes->speed + sizes->reaction * width) * width > sizes->diffusion);
  indicator.at_layer = (PetscBool)(indicator.stiff && LaminaWorkMeshTouches(mesh, e, LAMINA_NODE_SPECIAL));
  /* Quadrature turns an unresolved source into a load at the vertices, of about a quarter of the bubbles'
     stiffness times their size. The cap is for tiny elements, whose stiffness has no bound. */
  const PetscReal load_share = 0.25, cap = 500;
  if (sizes->source > 0 && sizes->diffusion > 0)
    indicator.pollution = PetscMin(load_share * degree * (sizes->diffusion * degree / h + sizes->speed) /
                                       LaminaPointStiffness(search, sizes),
                                   cap);
  return indicator;
}

PetscErrorCode LaminaSearchEstimate(LaminaSearch *search, const PetscReal u[])
{
  const LaminaWorkMesh *mesh = &search->mesh;
  const PetscInt n = mesh->n;
  PetscReal largest = 0;

  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)mesh->count, sizeof(LaminaElementIndicator), &search->indicator_capacity,
                          &search->indicators));
  for (PetscInt e = 0; e < mesh->count; e++) {
    const PetscReal *const own = u + e * (n - 1);
    const PetscReal vertex = PetscMax(fabs(own[0]), fabs(own[n - 1])), bubbles = LaminaBubbleBound(n, own);

    search->indicators[e] = DescribeElement(search, e, vertex + bubbles);
    /* A lower bound, to be on the safe side */
    largest = PetscMax(largest, PetscMax(vertex, bubbles / OVERESTIMATE));
  }
  search->found.largest = largest;
  search->found.unit = largest > 0 ? PetscMin(largest, 1) : 1;
  for (PetscInt e = 0; e < mesh->count; e++) {
    MeasureScale(search, u + e * (n - 1), &search->indicators[e]);
    LaminaEstimateFromDecay(search, n, u + e * (n - 1), &search->indicators[e]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
