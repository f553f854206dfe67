/* The first mesh: a node at each special point, and enough around narrow data for quadrature to see them.
   Layers get their nodes later, and only if they are there. */
#include "adapt/scalar/search.h"

#define SINGULAR_RATIO 2.5

PetscReal LaminaSearchCallbackBlur(const LaminaSearch *search, PetscReal x)
{
  const PetscReal *const bounds = search->traits->bounds, margin = 1e-6 * search->length;
  const PetscBool blind = x < bounds[0] + margin   ? search->blind[LAMINA_LEFT]
                          : x > bounds[1] - margin ? search->blind[LAMINA_RIGHT]
                                                   : search->traits->sampled;

  return blind ? PETSC_MACHINE_EPSILON * fabs(x) : 0;
}

/* At the ends a callback has xl and xr, but may not use them. */
static PetscErrorCode FindBlindEnds(LaminaSearch *search)
{
  const PetscReal inside[2] = {1e-25 * search->length, -1e-25 * search->length}, ones[2] = {1, 1};
  const LaminaPoints ends = {
      .count = 2, .x = search->traits->bounds, .x_tail = inside, .u = ones, .ux = ones};
  PetscReal a[2] = {1, 1}, b[2] = {0}, c[2] = {0}, f[2] = {0};

  PetscFunctionBegin;
  if (search->traits->sampled)
    PetscCall(LaminaProblemEvaluateCoefficients(
        search->problem, &ends,
        &(LaminaCoefficients){.diffusion = a, .convection = {b}, .reaction = c, .source = f}));
  for (int side = 0; side < 2; side++)
    search->blind[side] =
        (PetscBool)(a[side] == 0 || isinf(a[side] + fabs(b[side]) + fabs(c[side]) + fabs(f[side])));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchFindFeatures(LaminaSearch *search)
{
  PetscFunctionBegin;
  search->features.count = search->singularities.count = 0;
  search->features.incomplete = PETSC_FALSE;
  PetscCall(FindBlindEnds(search));
  PetscCall(LaminaProblemFindFeatures(search->problem, &search->features));
  for (PetscInt i = 0; i < search->features.count; i++) {
    LaminaFeature *const feature = &search->features.items[i];

    feature->blur = PetscMax(feature->blur, LaminaSearchCallbackBlur(search, feature->x));
    if (feature->kind == LAMINA_FEATURE_SINGULAR && feature->width == 0)
      PetscCall(LaminaFeaturesAdd(&search->singularities, *feature));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSpecial(LaminaSearch *search, LaminaCoordinate position, unsigned role)
{
  const unsigned char all = (unsigned char)(role | LAMINA_NODE_SEED | LAMINA_NODE_SPECIAL);

  return LaminaNodePlanAppend(&search->plan, (LaminaPlannedNode){position, 0, -1, all});
}

static PetscErrorCode AddEnd(LaminaSearch *search, LaminaSide side)
{
  const LaminaBoundaryTraits condition = search->traits->boundary[side];
  const PetscReal *const end = &search->traits->bounds[side], zero = 0;
  PetscReal slope, slope_u = 0;

  PetscFunctionBegin;
  if (condition.essential) PetscFunctionReturn(AddSpecial(search, (LaminaCoordinate){*end, 0}, 0));
  PetscCall(LaminaProblemEvaluateBoundary(
      search->problem, side, &(LaminaPoints){.count = 1, .x = end, .u = &zero}, &slope, &slope_u));
  const PetscBool feeds =
      (PetscBool)(condition.nonlinear || (side == LAMINA_LEFT ? slope_u < 0 : slope_u > 0));
  PetscCall(AddSpecial(search, (LaminaCoordinate){*end, 0},
                       LAMINA_NODE_HIDING | (feeds ? LAMINA_NODE_FEEDING : 0)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddPair(LaminaSearch *search, PetscReal centre, PetscReal distance, PetscReal spacing)
{
  const PetscReal *const bounds = search->traits->bounds;

  PetscFunctionBegin;
  for (int direction = -1; direction <= 1; direction += 2) {
    const LaminaCoordinate position =
        LaminaCoordinateShift((LaminaCoordinate){centre, 0}, direction * distance);

    if (distance < (direction > 0 ? bounds[1] - centre : centre - bounds[0]))
      PetscCall(
          LaminaNodePlanAppend(&search->plan, (LaminaPlannedNode){position, spacing, -1, LAMINA_NODE_SEED}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddFeature(LaminaSearch *search, const LaminaFeature *feature)
{
  static const PetscReal narrow[] = {0, 1.5, 3, 5.5, 10, 20, 42};
  const PetscReal width = feature->width;
  const PetscBool singular = (PetscBool)(feature->kind == LAMINA_FEATURE_SINGULAR);

  PetscFunctionBegin;
  if (width == 0) {
    PetscCall(AddSpecial(search, (LaminaCoordinate){feature->x, feature->tail},
                         LAMINA_NODE_HIDING | (singular ? LAMINA_NODE_SINGULAR : LAMINA_NODE_JUMP)));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (width > search->length / 2) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddSpecial(search, (LaminaCoordinate){feature->x, feature->tail}, 0));
  for (size_t k = 1; k < PETSC_STATIC_ARRAY_LENGTH(narrow) && !singular; k++)
    PetscCall(AddPair(search, feature->x, narrow[k] * width, (narrow[k] - narrow[k - 1]) * width));
  /* Beyond the next singularity, that one's ladder is the finer. */
  PetscReal reach = search->length;
  if (search->features.count > 64) reach *= 64.0 / search->features.count;
  for (int k = 0; singular && 0.6 * width * PetscPowRealInt(SINGULAR_RATIO, k) < reach; k++) {
    const PetscReal distance = 0.6 * width * PetscPowRealInt(SINGULAR_RATIO, k);

    PetscCall(AddPair(search, feature->x, distance, 0.6 * distance));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddZeros(LaminaSearch *search, LaminaTerm term, unsigned role)
{
  PetscFunctionBegin;
  search->zeros.count = 0;
  PetscCall(LaminaProblemFindZeros(search->problem, term, &search->zeros));
  for (PetscInt i = 0; i < search->zeros.count; i++)
    PetscCall(AddSpecial(search, (LaminaCoordinate){search->zeros.items[i].x, 0}, role));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddGuess(LaminaSearch *search)
{
  PetscFunctionBegin;
  search->zeros.count = 0;
  PetscCall(LaminaProblemFindTermFeatures(search->problem, LAMINA_GUESS, &search->zeros));
  for (PetscInt i = 0; i < search->zeros.count; i++) PetscCall(AddFeature(search, &search->zeros.items[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareNodes(const void *first, const void *second)
{
  const LaminaPlannedNode *a = first, *b = second;
  const PetscReal gap = LaminaCoordinateDistance(b->position, a->position);

  return gap != 0 ? (gap > 0) - (gap < 0) : (a->spacing > b->spacing) - (a->spacing < b->spacing);
}

/* Of two nodes that crowd each other, that with the finer spacing stays. A special one has spacing 0. */
static void Thin(LaminaNodePlan *plan)
{
  PetscInt kept = 0;

  qsort(plan->nodes, (size_t)plan->count, sizeof(*plan->nodes), CompareNodes);
  for (PetscInt i = 1; i < plan->count; i++) {
    LaminaPlannedNode *const last = &plan->nodes[kept];
    const LaminaPlannedNode next = plan->nodes[i];
    const PetscReal gap = LaminaCoordinateDistance(last->position, next.position);

    if (gap == 0) last->role |= next.role;
    else if (gap >= 0.4 * PetscMax(last->spacing, next.spacing)) plan->nodes[++kept] = next;
    else if (next.spacing < last->spacing) *last = next;
  }
  plan->count = kept + 1;
}

PetscErrorCode LaminaSearchSeed(LaminaSearch *search)
{
  const LaminaProblemTraits *traits = search->traits;
  /* A callback's features are only sampled, and Newton's first steps need room. */
  const PetscInt pieces = traits->sampled ? 16 : traits->nonlinear ? 8 : 2;
  const PetscReal spacing = search->length / (PetscReal)pieces;

  PetscFunctionBegin;
  search->plan.count = 0;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) PetscCall(AddEnd(search, side));
  for (PetscInt i = 1; i < pieces; i++) {
    const LaminaCoordinate position =
        LaminaCoordinateShift((LaminaCoordinate){traits->bounds[0], 0}, i * spacing);

    PetscCall(
        LaminaNodePlanAppend(&search->plan, (LaminaPlannedNode){position, spacing, -1, LAMINA_NODE_SEED}));
  }
  for (PetscInt i = 0; i < search->features.count; i++)
    PetscCall(AddFeature(search, &search->features.items[i]));
  PetscCall(AddZeros(search, LAMINA_DIFFUSION, LAMINA_NODE_HIDING | LAMINA_NODE_SINGULAR));
  PetscCall(AddZeros(search, LAMINA_CONVECTION, LAMINA_NODE_HIDING));
  PetscCall(AddZeros(search, LAMINA_REACTION, LAMINA_NODE_HIDING));
  if (traits->nonlinear && traits->has_guess) PetscCall(AddGuess(search));
  Thin(&search->plan);
  search->spare.n = search->disc->plan.functions;
  PetscCall(LaminaCellsRebuild(&search->plan, &search->spare, NULL, &search->cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}
