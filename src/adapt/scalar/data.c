/* Data that no analysis of formulas can vouch for: nonlinear sources, and callbacks. */
#include "adapt/scalar/search.h"

/* The ends are approached from inside, since the data may jump there. */
#define INSIDE 1e-10

enum { MOST_POINTS = 20 };

/* The Gauss points, then the two ends */
typedef struct {
  PetscInt n;
  PetscReal t[MOST_POINTS], s[MOST_POINTS];
  PetscReal value[MOST_POINTS][MOST_POINTS], slope[MOST_POINTS][MOST_POINTS];
  PetscReal
      to_left[MOST_POINTS]; /* the weights of extrapolation; those to the right are their mirror image */
} Stencil;

static void BuildStencil(LaminaGauss gauss, Stencil *stencil)
{
  const PetscInt n = stencil->n = gauss.count;

  for (PetscInt q = 0; q < n + 2; q++) {
    stencil->t[q] = q < n ? gauss.t[q] : q == n ? INSIDE : 1 - INSIDE;
    stencil->s[q] = q < n ? gauss.s[q] : q == n ? 1 - INSIDE : INSIDE;
    LaminaHierarchicalBasis(n - 1, stencil->t[q], stencil->s[q], stencil->value[q], stencil->slope[q], NULL);
  }
  for (PetscInt q = 0; q < n; q++) {
    stencil->to_left[q] = 1;
    for (PetscInt j = 0; j < n; j++)
      if (j != q) stencil->to_left[q] *= (INSIDE - gauss.t[j]) / (gauss.t[q] - gauss.t[j]);
  }
}

/* How far the values at the ends are from their extrapolation; 0 if that is rounding of terms of this size */
static PetscReal Mismatch(const Stencil *stencil, const PetscReal values[], PetscReal size)
{
  const PetscInt n = stencil->n;
  PetscReal left = values[n], right = values[n + 1];

  for (PetscInt q = 0; q < n; q++) {
    left -= stencil->to_left[q] * values[q];
    right -= stencil->to_left[n - 1 - q] * values[q];
  }
  const PetscReal mismatch = fmax(fabs(left), fabs(right));
  return isfinite(mismatch) && mismatch > 8 * n * PETSC_MACHINE_EPSILON * size ? mismatch : 0;
}

/* The arrays over the points of a stencil */
typedef struct {
  PetscReal x[MOST_POINTS], tail[MOST_POINTS], u[MOST_POINTS], ux[MOST_POINTS];
} Samples;

static void Sample(LaminaSearch *search, const Stencil *stencil, PetscInt e, const PetscReal unknowns[],
                   Samples *at)
{
  const PetscInt n = stencil->n;
  const LaminaElement element = {.left = LaminaCellsNode(&search->cells, e),
                                 .right = LaminaCellsNode(&search->cells, e + 1),
                                 .h = LaminaCellsLength(&search->cells, e)};

  for (PetscInt q = 0; q < n + 2; q++) {
    const LaminaCoordinate position = LaminaElementPosition(&element, stencil->t[q], stencil->s[q]);
    PetscReal u = stencil->s[q] * unknowns[0] + stencil->t[q] * unknowns[n - 1],
              u_dt = unknowns[n - 1] - unknowns[0];

    for (PetscInt j = 1; j < n - 1; j++) {
      u += stencil->value[q][j] * unknowns[j];
      u_dt += stencil->slope[q][j] * unknowns[j];
    }
    if (search->integrator.floored && u < 0) {
      LaminaWorstUpdate(&search->found.dip, -u / search->found.unit, position.x);
      u = 0;
    }
    at->x[q] = position.x;
    at->tail[q] = position.tail;
    at->u[q] = u;
    at->ux[q] = u_dt / element.h;
  }
}

/* How much of u quadrature may miss on element e: about a tenth of the element times the mismatch */
static PetscErrorCode EstimateMiss(const LaminaSearch *search, const Stencil *stencil, PetscInt e,
                                   const Samples *at, PetscReal *miss)
{
  const LaminaElementSizes *sizes = &search->cells.sizes[e];
  const PetscReal share = LaminaCellsLength(&search->cells, e) / 10;
  const LaminaPoints points = {
      .count = stencil->n + 2, .x = at->x, .x_tail = at->tail, .u = at->u, .ux = at->ux};
  PetscReal a[MOST_POINTS], b[MOST_POINTS], c[MOST_POINTS], f[MOST_POINTS], slope = 0;
  const LaminaCoefficients wanted = {.diffusion = a, .convection = {b}, .reaction = c, .source = f};

  PetscFunctionBegin;
  PetscCall(LaminaProblemEvaluateCoefficients(search->problem, &points, &wanted));
  for (PetscInt q = 0; q < stencil->n; q++) slope = PetscMax(slope, fabs(at->ux[q]));
  PetscReal load = Mismatch(stencil, f, sizes->source), shift = 0;
  if (search->traits->sampled) {
    load += Mismatch(stencil, c, sizes->reaction) * search->verdicts[e].height +
            Mismatch(stencil, b, sizes->speed) * slope;
    shift = Mismatch(stencil, a, sizes->diffusion) / sizes->diffusion * slope;
  }
  *miss = share * (load / (LaminaPointStiffness(search, sizes) + share * sizes->reaction) + shift);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A source like if(u > 1, ...) jumps at a place that only the solution tells, and a callback anywhere.
   Quadrature then errs far more than the coefficients of u show, and both degrees miss a jump between a node
   and its nearest Gauss point. So the data at each end of an element are compared with their extrapolation.
 */
PetscErrorCode LaminaSearchJudgeData(LaminaSearch *search, const PetscReal u[])
{
  const LaminaCells *cells = &search->cells;
  Stencil stencil;
  Samples samples;

  PetscFunctionBegin;
  if (!search->traits->sampled &&
      !(search->traits->variables[LAMINA_SOURCE] & (LAMINA_VAR_U | LAMINA_VAR_UX)))
    PetscFunctionReturn(PETSC_SUCCESS);
  BuildStencil(search->fit.gauss, &stencil);
  search->found.dip = (LaminaWorst){0, 0};
  for (PetscInt e = 0; e < cells->count; e++) {
    LaminaVerdict *const verdict = &search->verdicts[e];
    PetscReal miss = 0;

    Sample(search, &stencil, e, u + e * (cells->n - 1), &samples);
    if (LaminaCellsTouch(cells, e, LAMINA_NODE_SINGULAR) || verdict->error > search->threshold) continue;
    PetscCall(EstimateMiss(search, &stencil, e, &samples, &miss));
    if (!(miss > search->threshold * verdict->scale + 1e-13 * (verdict->height + search->found.unit)))
      continue;
    verdict->error = miss / verdict->scale;
    verdict->rough = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchChooseFloor(LaminaSearch *search)
{
  const PetscReal inside = search->traits->bounds[0] + 0.618 * search->length;
  const PetscReal x[2] = {inside, inside}, u[2] = {0, -1e-100}, ux[2] = {0, 0};
  PetscReal f[2];

  PetscFunctionBegin;
  if (!(search->traits->variables[LAMINA_SOURCE] & LAMINA_VAR_U)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaProblemEvaluateCoefficients(search->problem,
                                              &(LaminaPoints){.count = 2, .x = x, .u = u, .ux = ux},
                                              &(LaminaCoefficients){.source = f}));
  search->integrator.floored = (PetscBool)(isfinite(f[0]) && isnan(f[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
