/* What a nonlinear source needs beyond Newton's method, where it is not smooth or not defined. */
#include "solver/line/search.h"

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

static PetscErrorCode MeasureMismatch(LaminaSearch *search, const Stencil *stencil, PetscInt e,
                                      const PetscReal unknowns[], PetscReal *mismatch)
{
  const PetscInt n = stencil->n;
  const LaminaElement element = {.left = LaminaCellsNode(&search->cells, e),
                                 .right = LaminaCellsNode(&search->cells, e + 1),
                                 .h = LaminaCellsLength(&search->cells, e)};
  PetscReal x[MOST_POINTS], tail[MOST_POINTS], u[MOST_POINTS], ux[MOST_POINTS], f[MOST_POINTS];
  const LaminaPoints points = {.count = n + 2, .x = x, .x_tail = tail, .u = u, .ux = ux};
  const LaminaCoefficients wanted = {.source = f};

  PetscFunctionBegin;
  for (PetscInt q = 0; q < n + 2; q++) {
    const LaminaCoordinate position = LaminaElementPosition(&element, stencil->t[q], stencil->s[q]);

    x[q] = position.x;
    tail[q] = position.tail;
    u[q] = stencil->s[q] * unknowns[0] + stencil->t[q] * unknowns[n - 1];
    ux[q] = unknowns[n - 1] - unknowns[0];
    for (PetscInt j = 1; j < n - 1; j++) {
      u[q] += stencil->value[q][j] * unknowns[j];
      ux[q] += stencil->slope[q][j] * unknowns[j];
    }
    ux[q] /= element.h;
    if (!search->integrator.floored || u[q] >= 0) continue;
    LaminaWorstUpdate(&search->found.dip, -u[q] / search->found.unit, x[q]);
    u[q] = 0;
  }
  PetscCall(LaminaProblemEvaluateCoefficients(search->problem, &points, &wanted));
  PetscReal left = f[n], right = f[n + 1], size = 0;
  for (PetscInt q = 0; q < n; q++) {
    left -= stencil->to_left[q] * f[q];
    right -= stencil->to_left[n - 1 - q] * f[q];
    size += fabs(f[q]);
  }
  *mismatch = fmax(fabs(left), fabs(right));
  if (!(isfinite(*mismatch) && *mismatch > 8 * PETSC_MACHINE_EPSILON * size)) *mismatch = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A source like if(u > 1, ...) jumps at a place that only the solution tells. Quadrature then errs far more
   than the coefficients of u show, and both degrees miss a jump between a node and its nearest Gauss point.
   So the source at each end of an element is compared with its extrapolation from the Gauss points. */
PetscErrorCode LaminaSearchJudgeSource(LaminaSearch *search, const PetscReal u[])
{
  const LaminaCells *cells = &search->cells;
  Stencil stencil;

  PetscFunctionBegin;
  if (!(search->traits->variables[LAMINA_SOURCE] & (LAMINA_VAR_U | LAMINA_VAR_UX)))
    PetscFunctionReturn(PETSC_SUCCESS);
  BuildStencil(search->fit.gauss, &stencil);
  search->found.dip = (LaminaWorst){0, 0};
  for (PetscInt e = 0; e < cells->count; e++) {
    const LaminaElementSizes *sizes = &cells->sizes[e];
    /* The load that quadrature may miss is about h/10 times the mismatch; this much of it moves u by 1. */
    const PetscReal stiffness =
        sizes->diffusion / search->length + sizes->speed + sqrt(sizes->diffusion * sizes->reaction);
    const PetscReal share = LaminaCellsLength(cells, e) / 10;
    LaminaVerdict *const verdict = &search->verdicts[e];
    PetscReal mismatch = 0;

    PetscCall(MeasureMismatch(search, &stencil, e, u + e * (cells->n - 1), &mismatch));
    if (LaminaCellsTouch(cells, e, LAMINA_NODE_SINGULAR) || verdict->crosses) continue;
    const PetscReal error = mismatch * share / (stiffness + share * sizes->reaction) / verdict->scale;
    if (error <= PetscMax(search->threshold, 1e-13) || verdict->error > search->threshold) continue;
    verdict->error = error;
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
