/* What rounding can do to the solution. Two solves share the rounding of the data, so their difference does
   not show it. Here the last matrix is solved once more, for loads of the size of that rounding. */
#include "adapt/scalar/search.h"

/* A mode that rounding changes by this share of itself is in doubt. */
#define NULL_MODE 1e-7

/* In (-0.5, 1.5): errors of rounding are partly systematic. */
static PetscReal Draw(uint64_t *state)
{
  *state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
  return (PetscReal)(int64_t)(*state >> 11) * 0x1p-52 - 0.5;
}

static PetscBool IsFixed(const LaminaSearch *search, PetscInt node)
{
  const LaminaBoundaryTraits *ends = search->traits->boundary;

  return (PetscBool)((node == 0 && ends[LAMINA_LEFT].essential) ||
                     (node == search->cells.count && ends[LAMINA_RIGHT].essential));
}

/* From loads at the vertices to values there */
static void Substitute(const LaminaSearch *search, PetscReal values[])
{
  PetscReal *const last = values + search->cells.count;

  LaminaTridiagonalForward(&search->chain, 1, values, last);
  LaminaTridiagonalBackward(&search->chain, 1, values, *last);
}

/* Solve for the rounding errors of the equations at u, in units of the machine's epsilon. u has `stride`
   entries from vertex to vertex, and the sources count only if it has bubbles. */
static void Respond(const LaminaSearch *search, const PetscReal u[], PetscInt stride, PetscReal offset,
                    uint64_t *state, PetscReal response[])
{
  const LaminaCells *cells = &search->cells;
  /* A source that would tilt u by its own rounding shows up a barrier. */
  const PetscReal tilt = search->found.trapped ? 1 : 0, length = search->length;

  response[0] = 0;
  for (PetscInt e = 0; e < cells->count; e++) {
    const LaminaElementSizes *sizes = &cells->sizes[e];
    const PetscReal *const own = u + e * stride;
    const PetscReal h = LaminaCellsLength(cells, e), bubbles = LaminaBubbleBound(stride + 1, own);
    /* On a tiny element the rounding of u itself would pass for a huge flux. */
    const PetscReal variation =
        PetscMax(0, fabs(own[stride] - own[0]) + bubbles - 16 * PETSC_MACHINE_EPSILON * fabs(own[0]));
    const PetscReal terms =
        (sizes->diffusion / h + sizes->speed + sizes->reaction * h) * variation +
        (stride > 1 ? sizes->source * h : 0) +
        h / length *
            (tilt * sizes->speed * fabs(own[0]) + offset * (sizes->speed + sizes->diffusion / length));

    response[e + 1] = 0;
    /* The mean of a 1/x^2 means nothing where u and the test functions vanish. */
    if (LaminaCellsTouch(cells, e, LAMINA_NODE_SINGULAR) && (IsFixed(search, e) || IsFixed(search, e + 1)))
      continue;
    for (PetscInt side = 0; side < 2; side++) {
      response[e + side] += Draw(state) * terms / 2;
      response[e + side] += Draw(state) * sizes->reaction * h * (own[side * stride] + offset) / 2;
    }
  }
  for (PetscInt node = 0; node <= cells->count; node += cells->count)
    if (IsFixed(search, node)) response[node] = Draw(state) * u[node * stride];
  Substitute(search, response);
}

static void Measure(LaminaSearch *search, const PetscReal u[], const PetscReal response[])
{
  const LaminaCells *cells = &search->cells;
  LaminaFindings *const found = &search->found;

  for (PetscInt e = 0; e < cells->count; e++)
    for (PetscInt node = e; node <= e + 1; node++) {
      const LaminaVerdict *verdict = &search->verdicts[e];
      const PetscReal value = fabs(u[node * (cells->n - 1)]), change = fabs(response[node]);
      const PetscReal relative =
          verdict->crosses ? (change + verdict->height) / found->unit : 1 + change / (value + found->unit);

      if (2 * PETSC_MACHINE_EPSILON * relative > found->rounding.size) found->at_zero = verdict->crosses;
      LaminaWorstUpdate(&found->rounding, 2 * PETSC_MACHINE_EPSILON * relative, cells->x[node]);
      found->amplification = PetscMax(found->amplification, change / PetscMax(found->largest, found->unit));
    }
}

/* What it does to move a jump or singularity by its blur: a load at the node, and a shift of u */
static PetscErrorCode MoveFeature(const LaminaSearch *search, const LaminaFeature *feature, PetscReal u,
                                  PetscReal slope, PetscReal *load, PetscReal *shift)
{
  const PetscReal *const bounds = search->traits->bounds, reach = 4 * feature->blur;
  const LaminaCoordinate centre = {feature->x, feature->tail};
  const LaminaCoordinate left =
      LaminaCoordinateShift(centre, feature->x - bounds[0] + feature->tail > reach ? -reach : 4 * reach);
  const LaminaCoordinate right =
      LaminaCoordinateShift(centre, bounds[1] - feature->x - feature->tail > reach ? reach : -4 * reach);
  const PetscReal x[2] = {left.x, right.x}, tail[2] = {left.tail, right.tail};
  const PetscReal values[2] = {u, u}, slopes[2] = {0, 0};
  PetscReal a[2], b[2], c[2], f[2];

  PetscFunctionBegin;
  PetscCall(LaminaProblemEvaluateCoefficients(
      search->problem, &(LaminaPoints){.count = 2, .x = x, .x_tail = tail, .u = values, .ux = slopes},
      &(LaminaCoefficients){.diffusion = a, .convection = {b}, .reaction = c, .source = f}));
  *load = feature->blur * (fabs(f[1] - f[0]) + fabs((c[1] - c[0]) * u) + fabs(b[1] - b[0]) * slope);
  *shift = feature->blur * slope * fabs(a[1] - a[0]) / PetscMax(a[0], a[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rounding blurs the position of a feature that is not a plain x - constant. */
static PetscErrorCode AddBlur(LaminaSearch *search, const PetscReal u[])
{
  const LaminaCells *cells = &search->cells;
  const PetscInt n = cells->n;
  PetscReal *const loads = cells->trial_step;
  PetscBool loaded = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(loads, cells->count + 1));
  for (PetscInt i = 0, node = 0; i < search->features.count; i++) {
    const LaminaFeature *feature = &search->features.items[i];
    PetscReal slope = 0, scale = INFINITY, load = 0, shift = 0;

    if (feature->blur == 0) continue;
    while (node < cells->count &&
           (LaminaCoordinateDistance(LaminaCellsNode(cells, node),
                                     (LaminaCoordinate){feature->x, feature->tail}) > 0 ||
            !(cells->roles[node] & LAMINA_NODE_SPECIAL)))
      node++;
    for (PetscInt e = PetscMax(node - 1, 0); e <= PetscMin(node, cells->count - 1); e++) {
      const PetscReal *const own = u + e * (n - 1);

      slope = PetscMax(slope, (fabs(own[n - 1] - own[0]) + 2 * LaminaBubbleBound(n, own)) /
                                  LaminaCellsLength(cells, e));
      scale = PetscMin(scale, search->verdicts[e].scale);
    }
    if (feature->width > 0) shift = feature->blur * PetscMin(slope, 2 * scale / feature->width);
    else PetscCall(MoveFeature(search, feature, u[node * (n - 1)], slope, &load, &shift));
    LaminaWorstUpdate(&search->found.rounding, shift / scale, feature->x);
    if (!(load > 0 && isfinite(load)) || IsFixed(search, node)) continue;
    loads[node] += load / PETSC_MACHINE_EPSILON;
    loaded = PETSC_TRUE;
  }
  if (!loaded) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal amplification = search->found.amplification;
  Substitute(search, loads);
  Measure(search, u, loads);
  search->found.amplification = amplification;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A mode that the operator annihilates, but for rounding, may be absent from u, or be there with any
   amplitude. Inverse iteration finds it, whatever u is. */
static void AddNullMode(LaminaSearch *search, const PetscReal u[], uint64_t *state)
{
  const LaminaCells *cells = &search->cells;
  PetscReal *const mode = cells->trial_step, *const next = mode + cells->count + 1;
  LaminaWorst growth;

  Respond(search, u, cells->n - 1, search->found.unit, state, mode);
  for (int step = 0;; step++) {
    growth = (LaminaWorst){0, 0};
    for (PetscInt node = 0; node <= cells->count; node++)
      LaminaWorstUpdate(&growth, fabs(mode[node]), cells->x[node]);
    if (growth.size == 0 || (step && PETSC_MACHINE_EPSILON * growth.size < NULL_MODE)) return;
    if (step == 3) break;
    for (PetscInt node = 0; node <= cells->count; node++) next[node] = mode[node] / growth.size;
    Respond(search, next, 1, 0, state, mode);
  }
  /* The eigenvalue may be no more than the error of discretisation. That of a shock is checked later. */
  if (!search->traits->nonlinear) growth.size = PetscMax(growth.size, 1 / PETSC_MACHINE_EPSILON);
  LaminaWorstUpdate(&search->found.rounding, PETSC_MACHINE_EPSILON * growth.size, growth.x);
  search->found.amplification = PetscMax(search->found.amplification, growth.size);
}

PetscErrorCode LaminaSearchProbe(LaminaSearch *search, const PetscReal u[])
{
  PetscReal *const response = search->cells.trial_step;
  uint64_t state = 1;

  PetscFunctionBegin;
  search->found.rounding = (LaminaWorst){0, 0};
  search->found.amplification = 1;
  /* One draw can be small by chance, which matters only near the tolerance. */
  for (int draw = 0; draw < 4 && (!draw || search->found.rounding.size > 1e-4 * search->tolerance); draw++) {
    Respond(search, u, search->cells.n - 1, 0, &state, response);
    Measure(search, u, response);
  }
  if (search->found.trapped || search->found.productive) AddNullMode(search, u, &state);
  PetscCall(AddBlur(search, u));
  PetscFunctionReturn(PETSC_SUCCESS);
}
