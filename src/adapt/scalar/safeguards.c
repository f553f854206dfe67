/* Marks that do not wait for an error to show. A coarse mesh can miss a weak layer, a resonance or an
   exponentially small eigenvalue at both degrees alike, so the operator itself asks for nodes there. */
#include "adapt/scalar/search.h"

#define VISIBLE 50         /* a layer shows in the coefficients of an element at most this many widths long */
#define RESOLVED_PECLET 12 /* |b| h / a of an element that resolves convection */
/* Shares of its height to which a layer is resolved: just enough to show it; and to show an eigenvalue */
static const PetscReal WEAK_LAYER_ACCURACY = 1e-5, NULL_MODE_ACCURACY = 1e-9;
#define JUST_INSIDE 1e-30 /* of an element: on the inner side of a jump at its end, and otherwise the end */
#define MOST_PHASE 2.9    /* below pi, so that no element is resonant by itself */
#define NEGLIGIBLE 1e-16  /* a share of the domain that is lost in the rounding of an integral */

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

/* Towards a singularity like 1/x every element looks alike, so marking has to end at a negligible length. */
static PetscBool IsSelfSimilar(const LaminaSearch *search, PetscInt e, PetscReal h)
{
  return (PetscBool)(search->indicators[e].singular && h < NEGLIGIBLE * search->length);
}

static void MarkElement(LaminaSearch *search, PetscInt e)
{
  const LaminaWorkMesh *mesh = &search->mesh;
  const LaminaElementSizes *sizes = &mesh->sizes[e];
  const PetscReal h = LaminaWorkMeshLength(mesh, e);
  LaminaElementIndicator *const indicator = &search->indicators[e];

  if (IsSelfSimilar(search, e, h)) return;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) {
    const unsigned role = mesh->roles[e + side];
    const PetscReal widths = role & LAMINA_NODE_WEAK_LAYER ? h * LaminaElementDecayRate(sizes, side) : 0;

    if (widths > VISIBLE) indicator->weak_layer[side] = WEAK_LAYER_ACCURACY;
    if (!(role & LAMINA_NODE_INFLUX)) continue;
    /* The layer there may be a null mode, which shows only if it is resolved. */
    if (widths > RESOLVED_PECLET / 2.0) indicator->weak_layer[side] = NULL_MODE_ACCURACY;
    search->found.has_growth = PETSC_TRUE;
  }
  if (sizes->production == 0) return;
  const PetscReal phase = h * LaminaDecayRate(sizes->diffusion, sizes->speed, sizes->production);
  const PetscReal margin = 1.15, most_pieces = 16; /* the phase is a mean, and may vary in the element */
  search->found.has_growth = PETSC_TRUE;
  if (phase > MOST_PHASE)
    indicator->pieces = (PetscInt)PetscMin(ceil(margin * phase / MOST_PHASE), most_pieces);
}

/* h u' at an end of the element */
static PetscReal EndSlope(PetscInt n, const PetscReal unknowns[], LaminaSide side)
{
  PetscReal slope = unknowns[n - 1] - unknowns[0];

  for (PetscInt j = 1; j < n - 1; j++)
    slope += (side == LAMINA_LEFT && j % 2 ? -1 : 1) * (4 * j + 2) * unknowns[j];
  return slope;
}

/* The amplitude comes from derivatives, which magnify rounding. A marked layer gains at least a digit. */
static void MarkLayer(LaminaSearch *search, PetscInt e, LaminaSide side, PetscReal amplitude,
                      PetscReal threshold)
{
  LaminaElementIndicator *const indicator = &search->indicators[e];
  const PetscReal error = amplitude / indicator->scale, noise = 256 * PETSC_MACHINE_EPSILON, loosest = 0.1;

  if (!(amplitude > noise * (indicator->height + search->found.unit) && isfinite(amplitude))) return;
  if (error <= threshold) LaminaWorstUpdate(&search->found.cut_off, error, search->mesh.x[e + side]);
  else if (indicator->weak_layer[side] == 0)
    indicator->weak_layer[side] = PetscMin(threshold / error, loosest);
}

/* Streamline diffusion can meet the value at an outflow with a smooth false layer, the same at both degrees.
   The equation's residual at the end gives it away. */
static PetscErrorCode MarkOutflow(LaminaSearch *search, const PetscReal u[], LaminaSide side,
                                  PetscReal threshold)
{
  const LaminaWorkMesh *mesh = &search->mesh;
  const PetscInt n = mesh->n, e = side == LAMINA_LEFT ? 0 : mesh->count - 1;
  const LaminaElementSizes *sizes = &mesh->sizes[e];
  const PetscReal h = LaminaWorkMeshLength(mesh, e),
                  inward = side == LAMINA_LEFT ? 1 : -1, *const own = u + e * (n - 1);
  PetscReal a, a_x = 0, b, c, f, curvature = 0;

  PetscFunctionBegin;
  if (!search->traits->boundary[side].essential || sizes->streamline == 0 || inward * sizes->drift >= 0 ||
      search->indicators[e].error > threshold)
    PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal slope = EndSlope(n, own, side) / h, inside = inward * JUST_INSIDE * h;
  const LaminaPoints end = {
      .count = 1, .x = &mesh->x[e + side], .x_tail = &inside, .u = &own[side * (n - 1)], .ux = &slope};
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
  MarkLayer(search, e, side, fabs(residual) / (sizes->reaction + 1 / sizes->streamline), threshold);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A kink of u at a node stands for a layer that an element beside it has cut off, and whose amplitude is
   its width times the kink. A layer wider than a quarter of either element would show in it. */
static void MarkKink(LaminaSearch *search, const PetscReal u[], PetscInt node, PetscReal threshold)
{
  const LaminaWorkMesh *mesh = &search->mesh;
  const PetscInt n = mesh->n;
  LaminaElementIndicator *const pair = &search->indicators[node - 1];

  if (!(pair[0].stiff || pair[1].stiff) || pair[0].error > threshold || pair[1].error > threshold) return;
  const PetscReal h[2] = {LaminaWorkMeshLength(mesh, node - 1), LaminaWorkMeshLength(mesh, node)};
  /* The shorter element has the better means. */
  const LaminaElementSizes *sizes = &mesh->sizes[h[0] < h[1] ? node - 1 : node];
  const PetscReal rates[2] = {LaminaElementDecayRate(sizes, LAMINA_RIGHT),
                              LaminaElementDecayRate(sizes, LAMINA_LEFT)};
  const PetscReal width = PetscMin(1 / (rates[0] + rates[1]), PetscMin(h[0], h[1]) / 4);
  const PetscReal amplitude = fabs(EndSlope(n, u + node * (n - 1), LAMINA_LEFT) * (width / h[1]) -
                                   EndSlope(n, u + (node - 1) * (n - 1), LAMINA_RIGHT) * (width / h[0]));

  for (PetscInt k = 0; k < 2; k++)
    if (pair[k].stiff && h[k] * rates[k] > VISIBLE)
      MarkLayer(search, node - 1 + k, k ? LAMINA_LEFT : LAMINA_RIGHT, amplitude, threshold);
}

/* A barrier: where the flow diverges and no reaction holds u, only diffusion against the flow does, and it is
   weaker by exp(-int |b|/a). Streamline diffusion would do it far too well. A reaction holds u if c h / |b|
   reaches `holding`, unless the flow starts at full speed from a jump. */
static void MarkBarrier(LaminaSearch *search, PetscInt e, PetscInt direction)
{
  const LaminaWorkMesh *mesh = &search->mesh;
  /* From exp(10) on, a barrier costs digits that matter; exp(-45) is far below rounding. */
  const PetscReal holding = 0.05, notable = 10, highest = 45;
  const PetscBool abrupt = (PetscBool)((mesh->roles[direction > 0 ? e : e + 1] & LAMINA_NODE_JUMP) != 0);

  for (PetscReal integral = 0; e >= 0 && e < mesh->count && integral < highest; e += direction) {
    const LaminaElementSizes *sizes = &mesh->sizes[e];
    const PetscReal h = LaminaWorkMeshLength(mesh, e), peclet = sizes->speed * h / sizes->diffusion;

    if (direction * sizes->drift <= 0 || (!abrupt && MeanReaction(sizes) * h >= holding * sizes->speed))
      return;
    if (peclet > RESOLVED_PECLET && !IsSelfSimilar(search, e, h))
      search->indicators[e].barrier[direction > 0 ? LAMINA_LEFT : LAMINA_RIGHT] = 1;
    integral += peclet;
    if (integral > notable) search->found.has_barrier = PETSC_TRUE;
  }
}

PetscErrorCode LaminaSearchApplySafeguards(LaminaSearch *search, const PetscReal u[], PetscReal threshold)
{
  const LaminaWorkMesh *mesh = &search->mesh;
  const LaminaBoundaryTraits *ends = search->traits->boundary;

  PetscFunctionBegin;
  search->found.has_barrier = search->found.has_growth = PETSC_FALSE;
  search->found.cut_off = (LaminaWorst){0, 0};
  for (PetscInt node = 0; node <= mesh->count; node++) {
    const PetscBool first = (PetscBool)(node == 0), last = (PetscBool)(node == mesh->count);

    if (!last) MarkElement(search, node);
    if (!first && !last) MarkKink(search, u, node, threshold);
    if ((first ? !ends[LAMINA_LEFT].essential : mesh->sizes[node - 1].drift <= 0) && !last)
      MarkBarrier(search, node, 1);
    if ((last ? !ends[LAMINA_RIGHT].essential : mesh->sizes[node].drift >= 0) && !first)
      MarkBarrier(search, node - 1, -1);
  }
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
    PetscCall(MarkOutflow(search, u, side, threshold));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The weak form asks only for the flux, which vanishes there whatever the slope is. The diffusion
   has `vanished` at that share of its mean, and a slope is `missed` by more than that share of itself. */
PetscErrorCode LaminaSearchCheckSingularEnds(LaminaSearch *search)
{
  const LaminaWorkMesh *mesh = &search->mesh;
  const PetscReal vanished = 1e-6, missed = 1e-3;

  PetscFunctionBegin;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) {
    const PetscInt node = side == LAMINA_LEFT ? 0 : mesh->count, e = node - side;
    const LaminaPoints end = {.count = 1, .x = &mesh->x[node], .u = &mesh->u[node * (mesh->n - 1)]};
    PetscReal given, a, b;

    if (search->traits->boundary[side].essential || !(mesh->roles[node] & LAMINA_NODE_SINGULAR)) continue;
    PetscCall(LaminaProblemEvaluateBoundary(search->problem, side, &end, &given, NULL));
    PetscCall(LaminaProblemEvaluateCoefficients(search->problem, &end,
                                                &(LaminaCoefficients){.diffusion = &a, .convection = {&b}}));
    const PetscReal h = LaminaWorkMeshLength(mesh, e),
                    slope = EndSlope(mesh->n, mesh->u + e * (mesh->n - 1), side) / h;
    const PetscBool singular =
        (PetscBool)(a < vanished * mesh->sizes[e].diffusion ||
                    (!isfinite(b) && mesh->sizes[e].speed * h > mesh->sizes[e].diffusion));
    search->found.unmet[side] =
        (PetscBool)(singular && fabs(given) * search->length > search->tolerance * search->found.unit &&
                    fabs(slope - given) > missed * fabs(given));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
