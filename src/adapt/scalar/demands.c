/* Where a smooth discrete solution proves nothing. A coarse mesh can miss a weak layer, a resonance or an
   exponentially small eigenvalue at both degrees alike, so the operator itself asks for nodes there. */
#include "adapt/scalar/search.h"

/* A layer shows in the coefficients of an element that is at most this many widths long. */
#define VISIBLE 50
#define WEAK_LAYER_ACCURACY 1e-5
#define NULL_MODE_ACCURACY 1e-9
/* Less than half a wave an element, so that no element is resonant by itself */
#define MOST_PHASE 2.9
/* A barrier is resolved until int |b|/a reaches this; exp(-45) is far below rounding. */
#define BARRIER 45
#define RESOLVED_PECLET 12

PetscReal LaminaDecayRate(PetscReal a, PetscReal b, PetscReal c)
{
  const PetscReal damping = c > 0 ? 2 * sqrt(a) * sqrt(c) : 0;
  const PetscReal root = b == 0 || damping == 0 ? fabs(b) + damping : hypot(b, damping);

  if (root == 0) return 0;
  return b <= 0 ? (root - b) / (2 * a) : 2 * PetscMax(c, 0) / (root + b);
}

static PetscReal MeanReaction(const LaminaElementSizes *sizes)
{
  return sizes->reaction - 2 * sizes->production;
}

PetscReal LaminaElementDecayRate(const LaminaElementSizes *sizes, LaminaSide side)
{
  return LaminaDecayRate(sizes->diffusion, side == LAMINA_LEFT ? sizes->drift : -sizes->drift,
                         MeanReaction(sizes));
}

/* Towards a singularity like 1/x every element looks alike, so the demand has to end somewhere. */
static PetscBool IsSelfSimilar(const LaminaSearch *search, PetscInt e, PetscReal h)
{
  return (PetscBool)(LaminaCellsTouch(&search->cells, e, LAMINA_NODE_SINGULAR) && h < 1e-16 * search->length);
}

static void DemandLocally(LaminaSearch *search, PetscInt e)
{
  const LaminaCells *cells = &search->cells;
  const LaminaElementSizes *sizes = &cells->sizes[e];
  const PetscReal h = LaminaCellsLength(cells, e);
  LaminaVerdict *const verdict = &search->verdicts[e];

  if (IsSelfSimilar(search, e, h)) return;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) {
    const unsigned role = cells->roles[e + side];
    const PetscReal widths = role & LAMINA_NODE_HIDING ? h * LaminaElementDecayRate(sizes, side) : 0;

    if (widths > VISIBLE) verdict->hides[side] = WEAK_LAYER_ACCURACY;
    if (!(role & LAMINA_NODE_FEEDING)) continue;
    /* The layer there may be a null mode, which shows only if it is resolved. */
    if (widths > RESOLVED_PECLET / 2.0) verdict->hides[side] = NULL_MODE_ACCURACY;
    search->found.productive = PETSC_TRUE;
  }
  if (sizes->production == 0) return;
  const PetscReal phase = h * LaminaDecayRate(sizes->diffusion, sizes->speed, sizes->production);
  search->found.productive = PETSC_TRUE;
  if (phase > MOST_PHASE) verdict->pieces = (PetscInt)PetscMin(ceil(1.15 * phase / MOST_PHASE), 16);
}

/* h u' at an end of the element */
static PetscReal EndSlope(PetscInt n, const PetscReal unknowns[], LaminaSide side)
{
  PetscReal slope = unknowns[n - 1] - unknowns[0];

  for (PetscInt j = 1; j < n - 1; j++)
    slope += (side == LAMINA_LEFT && j % 2 ? -1 : 1) * (4 * j + 2) * unknowns[j];
  return slope;
}

static void SuspectLayer(LaminaSearch *search, PetscInt e, LaminaSide side, PetscReal amplitude,
                         PetscReal threshold)
{
  LaminaVerdict *const verdict = &search->verdicts[e];
  const PetscReal error = amplitude / verdict->scale;

  if (!(amplitude > 256 * PETSC_MACHINE_EPSILON * (verdict->height + search->found.unit) &&
        isfinite(amplitude)))
    return;
  if (error <= threshold) LaminaWorstUpdate(&search->found.hidden, error, search->cells.x[e + side]);
  else if (verdict->hides[side] == 0) verdict->hides[side] = PetscMin(threshold / error, 0.1);
}

/* Streamline diffusion can meet the value at an outflow with a smooth false layer, the same at both degrees.
   The equation's residual at the end gives it away. */
static PetscErrorCode DemandAtOutflow(LaminaSearch *search, const PetscReal u[], LaminaSide side,
                                      PetscReal threshold)
{
  const LaminaCells *cells = &search->cells;
  const PetscInt n = cells->n, e = side == LAMINA_LEFT ? 0 : cells->count - 1;
  const LaminaElementSizes *sizes = &cells->sizes[e];
  const PetscReal h = LaminaCellsLength(cells, e),
                  inward = side == LAMINA_LEFT ? 1 : -1, *const own = u + e * (n - 1);
  PetscReal a, a_x = 0, b, c, f, curvature = 0;

  PetscFunctionBegin;
  if (!search->traits->boundary[side].essential || sizes->streamline == 0 || inward * sizes->drift >= 0 ||
      search->verdicts[e].error > threshold)
    PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal slope = EndSlope(n, own, side) / h, inside = inward * 1e-30 * h;
  const LaminaPoints end = {
      .count = 1, .x = &cells->x[e + side], .x_tail = &inside, .u = &own[side * (n - 1)], .ux = &slope};
  const LaminaCoefficients wanted = {
      .diffusion = &a,
      .diffusion_gradient = {search->traits->variables[LAMINA_DIFFUSION] ? &a_x : NULL},
      .convection = {&b},
      .reaction = &c,
      .source = &f};
  PetscCall(LaminaProblemEvaluateCoefficients(search->problem, &end, &wanted));
  for (PetscInt j = 1; j < n - 1; j++)
    curvature += (side == LAMINA_LEFT && j % 2 == 0 ? -1 : 1) * (4.0 * j + 2) * j * (j + 1) * own[j];
  const PetscReal residual =
      f - c * *end.u - b * slope + search->integrator.diffusion_scale * (a * curvature / h / h + a_x * slope);
  SuspectLayer(search, e, side, fabs(residual) / (sizes->reaction + 1 / sizes->streamline), threshold);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A kink of u at a node stands for a layer that an element beside it has cut off, and whose amplitude is
   its width times the kink. */
static void DemandAtKink(LaminaSearch *search, const PetscReal u[], PetscInt node, PetscReal threshold)
{
  const LaminaCells *cells = &search->cells;
  const PetscInt n = cells->n;
  LaminaVerdict *const pair = &search->verdicts[node - 1];

  if (!(pair[0].stiff || pair[1].stiff) || pair[0].error > threshold || pair[1].error > threshold) return;
  const PetscReal h[2] = {LaminaCellsLength(cells, node - 1), LaminaCellsLength(cells, node)};
  /* The shorter element has the better means. */
  const LaminaElementSizes *sizes = &cells->sizes[h[0] < h[1] ? node - 1 : node];
  const PetscReal rates[2] = {LaminaElementDecayRate(sizes, LAMINA_RIGHT),
                              LaminaElementDecayRate(sizes, LAMINA_LEFT)};
  const PetscReal width = PetscMin(1 / (rates[0] + rates[1]), PetscMin(h[0], h[1]) / 4);
  const PetscReal amplitude = fabs(EndSlope(n, u + node * (n - 1), LAMINA_LEFT) * (width / h[1]) -
                                   EndSlope(n, u + (node - 1) * (n - 1), LAMINA_RIGHT) * (width / h[0]));

  for (PetscInt k = 0; k < 2; k++)
    if (pair[k].stiff && h[k] * rates[k] > VISIBLE)
      SuspectLayer(search, node - 1 + k, k ? LAMINA_LEFT : LAMINA_RIGHT, amplitude, threshold);
}

/* Where the flow diverges and no reaction holds u, only diffusion against the flow does. Streamline
   diffusion would do it far too well. If the flow starts at full speed from a jump, no reaction is strong
   enough. */
static void DemandAlongBarrier(LaminaSearch *search, PetscInt e, PetscInt direction)
{
  const LaminaCells *cells = &search->cells;

  const PetscBool abrupt = (PetscBool)((cells->roles[direction > 0 ? e : e + 1] & LAMINA_NODE_JUMP) != 0);

  for (PetscReal climbed = 0; e >= 0 && e < cells->count && climbed < BARRIER; e += direction) {
    const LaminaElementSizes *sizes = &cells->sizes[e];
    const PetscReal h = LaminaCellsLength(cells, e), peclet = sizes->speed * h / sizes->diffusion;

    if (direction * sizes->drift <= 0 || (!abrupt && MeanReaction(sizes) * h >= 0.05 * sizes->speed)) return;
    if (peclet > RESOLVED_PECLET && !IsSelfSimilar(search, e, h))
      search->verdicts[e].barrier[direction > 0 ? LAMINA_LEFT : LAMINA_RIGHT] = 1;
    climbed += peclet;
    if (climbed > 10) search->found.trapped = PETSC_TRUE;
  }
}

PetscErrorCode LaminaSearchAddDemands(LaminaSearch *search, const PetscReal u[], PetscReal threshold)
{
  const LaminaCells *cells = &search->cells;
  const LaminaBoundaryTraits *ends = search->traits->boundary;

  PetscFunctionBegin;
  search->found.trapped = search->found.productive = PETSC_FALSE;
  search->found.hidden = (LaminaWorst){0, 0};
  for (PetscInt node = 0; node <= cells->count; node++) {
    const PetscBool first = (PetscBool)(node == 0), last = (PetscBool)(node == cells->count);

    if (!last) DemandLocally(search, node);
    if (!first && !last) DemandAtKink(search, u, node, threshold);
    if ((first ? !ends[LAMINA_LEFT].essential : cells->sizes[node - 1].drift <= 0) && !last)
      DemandAlongBarrier(search, node, 1);
    if ((last ? !ends[LAMINA_RIGHT].essential : cells->sizes[node].drift >= 0) && !first)
      DemandAlongBarrier(search, node - 1, -1);
  }
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
    PetscCall(DemandAtOutflow(search, u, side, threshold));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The weak form asks only for the flux, which vanishes there whatever the slope is. */
PetscErrorCode LaminaSearchCheckSingularEnds(LaminaSearch *search)
{
  const LaminaCells *cells = &search->cells;

  PetscFunctionBegin;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) {
    const PetscInt node = side == LAMINA_LEFT ? 0 : cells->count, e = node - side;
    const LaminaPoints end = {.count = 1, .x = &cells->x[node], .u = &cells->u[node * (cells->n - 1)]};
    PetscReal given, a, b;

    if (search->traits->boundary[side].essential || !(cells->roles[node] & LAMINA_NODE_SINGULAR)) continue;
    PetscCall(LaminaProblemEvaluateBoundary(search->problem, side, &end, &given, NULL));
    PetscCall(LaminaProblemEvaluateCoefficients(search->problem, &end,
                                                &(LaminaCoefficients){.diffusion = &a, .convection = {&b}}));
    const PetscReal h = LaminaCellsLength(cells, e),
                    slope = EndSlope(cells->n, cells->u + e * (cells->n - 1), side) / h;
    const PetscBool singular =
        (PetscBool)(a < 1e-6 * cells->sizes[e].diffusion ||
                    (!isfinite(b) && cells->sizes[e].speed * h > cells->sizes[e].diffusion));
    search->found.unmet[side] =
        (PetscBool)(singular && fabs(given) * search->length > search->tolerance * search->found.unit &&
                    fabs(slope - given) > 1e-3 * fabs(given));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
