/* What rounding can do to the solution. Two solves share the rounding of the data, so their difference does
   not show it. Here the last matrix is solved once more, for loads of the size of that rounding. */
#include "adapt/scalar/search.h"

#define NULL_MODE 1e-7 /* a mode that rounding changes by this share of itself may be a null mode */
#define UNIT_ROUNDING (2 * PETSC_MACHINE_EPSILON) /* of one term of an equation, after its few operations */
#define HARMLESS 1e-4 /* of the tolerance: a draw is hardly ever that much too small by chance */
#define BLURS 4       /* at this many times its blur from a feature, the data are on one side of it */

enum { MOST_DRAWS = 4, INVERSE_ITERATIONS = 3 /* enough, as a null mode outgrows all others at once */ };

/* Knuth's linear congruential generator, scaled to (-0.5, 1.5): errors of rounding are partly systematic. */
static PetscReal Draw(uint64_t *state)
{
  *state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
  return (PetscReal)(int64_t)(*state >> 11) * 0x1p-52 - 0.5;
}

static PetscBool IsFixed(const LaminaSearch *search, PetscInt node)
{
  const LaminaBoundaryTraits *ends = search->traits->boundary;

  return (PetscBool)((node == 0 && ends[LAMINA_LEFT].essential) ||
                     (node == search->mesh.count && ends[LAMINA_RIGHT].essential));
}

/* Solve for the rounding errors of the equations at u, in units of the machine's epsilon. u has `stride`
   entries from vertex to vertex, and the sources count only if it has bubbles. */
static void Respond(const LaminaSearch *search, const PetscReal u[], PetscInt stride, PetscReal offset,
                    uint64_t *state, PetscReal response[])
{
  const LaminaWorkMesh *mesh = &search->mesh;
  /* A source that would tilt u by its own rounding shows up a barrier. */
  const PetscReal tilt = search->found.has_barrier ? 1 : 0, length = search->length;

  response[0] = 0;
  for (PetscInt e = 0; e < mesh->count; e++) {
    const LaminaElementSizes *sizes = &mesh->sizes[e];
    const PetscReal *const own = u + e * stride;
    const PetscReal h = LaminaWorkMeshLength(mesh, e), bubbles = LaminaBubbleBound(stride + 1, own);
    /* On a tiny element the rounding of u itself would pass for a huge flux. */
    const PetscReal variation =
        PetscMax(0, fabs(own[stride] - own[0]) + bubbles - 2 * LAMINA_SUM_ROUNDING * fabs(own[0]));
    const PetscReal terms =
        (sizes->diffusion / h + sizes->speed + sizes->reaction * h) * variation +
        (stride > 1 ? sizes->source * h : 0) +
        h / length *
            (tilt * sizes->speed * fabs(own[0]) + offset * (sizes->speed + sizes->diffusion / length));

    response[e + 1] = 0;
    /* The mean of a 1/x^2 means nothing where u and the test functions vanish. */
    if (search->indicators[e].singular && (IsFixed(search, e) || IsFixed(search, e + 1))) continue;
    for (PetscInt side = 0; side < 2; side++) {
      response[e + side] += Draw(state) * terms / 2;
      response[e + side] += Draw(state) * sizes->reaction * h * (own[side * stride] + offset) / 2;
    }
  }
  for (PetscInt node = 0; node <= mesh->count; node += mesh->count)
    if (IsFixed(search, node)) response[node] = Draw(state) * u[node * stride];
  LaminaSearchSolveVertices(search, 1, response);
}

static void Measure(LaminaSearch *search, const PetscReal u[], const PetscReal response[])
{
  const LaminaWorkMesh *mesh = &search->mesh;
  LaminaFindings *const found = &search->found;

  for (PetscInt e = 0; e < mesh->count; e++)
    for (PetscInt node = e; node <= e + 1; node++) {
      const LaminaElementIndicator *indicator = &search->indicators[e];
      const PetscReal value = fabs(u[node * (mesh->n - 1)]), change = fabs(response[node]);
      const PetscReal relative = indicator->crosses ? (change + indicator->height) / found->unit
                                                    : 1 + change / (value + found->unit);

      if (UNIT_ROUNDING * relative > found->rounding.size) found->at_zero = indicator->crosses;
      LaminaWorstUpdate(&found->rounding, UNIT_ROUNDING * relative, mesh->x[node]);
      found->amplification = PetscMax(found->amplification, change / PetscMax(found->largest, found->unit));
    }
}

/* What it does to move a jump or singularity by its blur: a load at the node, and a shift of u. At an end
   of the domain both samples lie on its inner side. */
static PetscErrorCode MoveFeature(const LaminaSearch *search, const LaminaFeature *feature, PetscReal u,
                                  PetscReal slope, PetscReal *load, PetscReal *shift)
{
  const PetscReal *const bounds = search->traits->bounds, reach = BLURS * feature->blur;
  const LaminaCoordinate centre = {feature->x, feature->tail};
  const LaminaCoordinate left =
      LaminaCoordinateShift(centre, feature->x - bounds[0] + feature->tail > reach ? -reach : BLURS * reach);
  const LaminaCoordinate right =
      LaminaCoordinateShift(centre, bounds[1] - feature->x - feature->tail > reach ? reach : -BLURS * reach);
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
  const LaminaWorkMesh *mesh = &search->mesh;
  const PetscInt n = mesh->n;
  PetscReal *const loads = mesh->trial_step;
  PetscBool loaded = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(loads, mesh->count + 1));
  for (PetscInt i = 0, node = 0; i < search->features.count; i++) {
    const LaminaFeature *feature = &search->features.items[i];
    PetscReal slope = 0, scale = INFINITY, load = 0, shift = 0;

    if (feature->blur == 0) continue;
    while (node < mesh->count &&
           (LaminaCoordinateDistance(LaminaWorkMeshNode(mesh, node),
                                     (LaminaCoordinate){feature->x, feature->tail}) > 0 ||
            !(mesh->roles[node] & LAMINA_NODE_SPECIAL)))
      node++;
    for (PetscInt e = PetscMax(node - 1, 0); e <= PetscMin(node, mesh->count - 1); e++) {
      const PetscReal *const own = u + e * (n - 1);

      slope = PetscMax(slope, (fabs(own[n - 1] - own[0]) + 2 * LaminaBubbleBound(n, own)) /
                                  LaminaWorkMeshLength(mesh, e));
      scale = PetscMin(scale, search->indicators[e].scale);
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
  LaminaSearchSolveVertices(search, 1, loads);
  Measure(search, u, loads);
  search->found.amplification = amplification;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A mode that the operator annihilates, but for rounding, may be absent from u, or be there with any
   amplitude. Inverse iteration finds it, whatever u is. */
static void AddNullMode(LaminaSearch *search, const PetscReal u[], uint64_t *state)
{
  const LaminaWorkMesh *mesh = &search->mesh;
  PetscReal *const mode = mesh->trial_step, *const next = mode + mesh->count + 1;
  LaminaWorst growth;

  Respond(search, u, mesh->n - 1, search->found.unit, state, mode);
  for (int step = 0;; step++) {
    growth = (LaminaWorst){0, 0};
    for (PetscInt node = 0; node <= mesh->count; node++)
      LaminaWorstUpdate(&growth, fabs(mode[node]), mesh->x[node]);
    if (growth.size == 0 || (step && PETSC_MACHINE_EPSILON * growth.size < NULL_MODE)) return;
    if (step == INVERSE_ITERATIONS) break;
    for (PetscInt node = 0; node <= mesh->count; node++) next[node] = mode[node] / growth.size;
    Respond(search, next, 1, 0, state, mode);
  }
  /* The eigenvalue may be no more than the error of discretisation. That of a shock is checked later. */
  if (!search->traits->nonlinear) growth.size = PetscMax(growth.size, 1 / PETSC_MACHINE_EPSILON);
  LaminaWorstUpdate(&search->found.rounding, PETSC_MACHINE_EPSILON * growth.size, growth.x);
  search->found.amplification = PetscMax(search->found.amplification, growth.size);
}

PetscErrorCode LaminaSearchEstimateRounding(LaminaSearch *search, const PetscReal u[])
{
  PetscReal *const response = search->mesh.trial_step;
  uint64_t state = 1;

  PetscFunctionBegin;
  search->found.rounding = (LaminaWorst){0, 0};
  search->found.amplification = 1;
  for (int draw = 0;
       draw < MOST_DRAWS && (!draw || search->found.rounding.size > HARMLESS * search->tolerance); draw++) {
    Respond(search, u, search->mesh.n - 1, 0, &state, response);
    Measure(search, u, response);
  }
  if (search->found.has_barrier || search->found.has_growth) AddNullMode(search, u, &state);
  PetscCall(AddBlur(search, u));
  PetscFunctionReturn(PETSC_SUCCESS);
}
