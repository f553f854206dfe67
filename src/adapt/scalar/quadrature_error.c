/* The error of quadrature for data whose jumps no analysis of formulas can find: nonlinear sources, and
   callbacks. */
#include "adapt/scalar/search.h"

#define INSIDE 1e-10  /* the ends are approached from inside, since the data may jump there */
#define GAUSS_GAPS 10 /* a Gauss point stands for about a tenth of its element */
#define NOISE 1e-13   /* of u: a smaller error may be the rounding of the data, which no cut removes */

enum { POINTS = LAMINA_TIGHT_DEGREE + 3 }; /* at most: the Gauss points, then the two ends */

typedef struct {
  PetscInt n;
  PetscReal t[POINTS], s[POINTS];
  PetscReal value[POINTS][POINTS], slope[POINTS][POINTS];
  PetscReal to_left[POINTS]; /* the weights of extrapolation; mirrored for the right */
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
  return isfinite(mismatch) && mismatch > n * LAMINA_SUM_ROUNDING * size ? mismatch : 0;
}

/* The arrays over the points of a stencil */
typedef struct {
  PetscReal x[POINTS], tail[POINTS], u[POINTS], ux[POINTS];
} StencilSamples;

static void Sample(LaminaSearch *search, const Stencil *stencil, PetscInt e, const PetscReal unknowns[],
                   StencilSamples *at)
{
  const PetscInt n = stencil->n;
  const LaminaElement element = {.left = LaminaWorkMeshNode(&search->mesh, e),
                                 .right = LaminaWorkMeshNode(&search->mesh, e + 1),
                                 .h = LaminaWorkMeshLength(&search->mesh, e)};

  for (PetscInt q = 0; q < n + 2; q++) {
    const LaminaCoordinate position = LaminaElementPosition(&element, stencil->t[q], stencil->s[q]);
    PetscReal u = stencil->s[q] * unknowns[0] + stencil->t[q] * unknowns[n - 1],
              u_dt = unknowns[n - 1] - unknowns[0];

    for (PetscInt j = 1; j < n - 1; j++) {
      u += stencil->value[q][j] * unknowns[j];
      u_dt += stencil->slope[q][j] * unknowns[j];
    }
    if (search->integrator.floored && u < 0) {
      LaminaWorstUpdate(&search->found.undershoot, -u / search->found.unit, position.x);
      u = 0;
    }
    at->x[q] = position.x;
    at->tail[q] = position.tail;
    at->u[q] = u;
    at->ux[q] = u_dt / element.h;
  }
}

/* How much of u quadrature may miss on element e: one point's share of it times the mismatch */
static PetscErrorCode EstimateElement(const LaminaSearch *search, const Stencil *stencil, PetscInt e,
                                      const StencilSamples *at, PetscReal *miss)
{
  const LaminaElementSizes *sizes = &search->mesh.sizes[e];
  const PetscReal share = LaminaWorkMeshLength(&search->mesh, e) / GAUSS_GAPS;
  const LaminaPoints points = {
      .count = stencil->n + 2, .x = at->x, .x_tail = at->tail, .u = at->u, .ux = at->ux};
  PetscReal a[POINTS], b[POINTS], c[POINTS], f[POINTS], slope = 0;
  const LaminaCoefficients wanted = {.diffusion = a, .convection = {b}, .reaction = c, .source = f};

  PetscFunctionBegin;
  PetscCall(LaminaProblemEvaluateCoefficients(search->problem, &points, &wanted));
  for (PetscInt q = 0; q < stencil->n; q++) slope = PetscMax(slope, fabs(at->ux[q]));
  PetscReal load = Mismatch(stencil, f, sizes->source), shift = 0;
  if (search->traits->sampled) {
    load += Mismatch(stencil, c, sizes->reaction) * search->indicators[e].height +
            Mismatch(stencil, b, sizes->speed) * slope;
    shift = Mismatch(stencil, a, sizes->diffusion) / sizes->diffusion * slope;
  }
  *miss = share * (load / (LaminaPointStiffness(search, sizes) + share * sizes->reaction) + shift);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A source like if(u > 1, ...) jumps at a place that only the solution tells, and a callback anywhere.
   Quadrature then errs far more than the coefficients of u show, and both degrees miss a jump between a node
   and its nearest Gauss point. So the data at an element's ends are compared with their extrapolation. */
PetscErrorCode LaminaSearchEstimateQuadrature(LaminaSearch *search, const PetscReal u[])
{
  const LaminaWorkMesh *mesh = &search->mesh;
  Stencil stencil;
  StencilSamples samples;

  PetscFunctionBegin;
  if (!search->traits->sampled &&
      !(search->traits->variables[LAMINA_SOURCE] & (LAMINA_VAR_U | LAMINA_VAR_UX)))
    PetscFunctionReturn(PETSC_SUCCESS);
  BuildStencil(search->fit.gauss, &stencil);
  search->found.undershoot = (LaminaWorst){0, 0};
  for (PetscInt e = 0; e < mesh->count; e++) {
    LaminaElementIndicator *const indicator = &search->indicators[e];
    PetscReal miss = 0;

    Sample(search, &stencil, e, u + e * (mesh->n - 1), &samples);
    if (indicator->singular || indicator->error > search->threshold) continue;
    PetscCall(EstimateElement(search, &stencil, e, &samples, &miss));
    if (!(miss > search->threshold * indicator->scale + NOISE * (indicator->height + search->found.unit)))
      continue;
    indicator->error = miss / indicator->scale;
    indicator->nonsmooth = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
