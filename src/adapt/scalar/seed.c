/* The first mesh: a node at each special point, and enough around narrow data for quadrature to see them.
   Layers get their nodes later, and only if they are there. */
#include "adapt/scalar/search.h"

/* Nodes around a singularity off the axis lie at distances that grow by a ratio, from a share of its width.
   Each element then keeps the singularity about its own length away. */
static const PetscReal SINGULAR_RATIO = 2.5, SINGULAR_START = 0.6;
#define FEW_FEATURES 64.0 /* with more, each is graded only across this many of their mean gaps */
#define CROWDED 0.4       /* two seeds closer than this share of their spacing count as one */

/* The first equal pieces. A callback's features are only sampled, and Newton's first steps need room. */
enum { LINEAR_PIECES = 2, NONLINEAR_PIECES = 8, CALLBACK_PIECES = 16 };

static PetscErrorCode AddSpecial(LaminaSearch *search, LaminaCoordinate position, unsigned role)
{
  const unsigned char all = (unsigned char)(role | LAMINA_NODE_SEED | LAMINA_NODE_SPECIAL);

  return LaminaNodePlanAppend(&search->plan, (LaminaPlannedNode){position, 0, -1, all});
}

static PetscErrorCode AddSeed(LaminaSearch *search, PetscReal origin, PetscReal offset, PetscReal spacing)
{
  const LaminaCoordinate position = LaminaCoordinateShift((LaminaCoordinate){origin, 0}, offset);

  return LaminaNodePlanAppend(&search->plan, (LaminaPlannedNode){position, spacing, -1, LAMINA_NODE_SEED});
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
  const PetscBool influx =
      (PetscBool)(condition.nonlinear || (side == LAMINA_LEFT ? slope_u < 0 : slope_u > 0));
  PetscCall(AddSpecial(search, (LaminaCoordinate){*end, 0},
                       LAMINA_NODE_WEAK_LAYER | (influx ? LAMINA_NODE_INFLUX : 0)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddPair(LaminaSearch *search, PetscReal centre, PetscReal distance, PetscReal spacing)
{
  const PetscReal *const bounds = search->traits->bounds;

  PetscFunctionBegin;
  if (distance < centre - bounds[0]) PetscCall(AddSeed(search, centre, -distance, spacing));
  if (distance < bounds[1] - centre) PetscCall(AddSeed(search, centre, distance, spacing));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddFeature(LaminaSearch *search, const LaminaFeature *feature)
{
  static const PetscReal narrow[] = {0, 1.5, 3, 5.5, 10, 20, 42}; /* widths; exp(-42) is below rounding */
  const PetscReal width = feature->width;
  const PetscBool singular = (PetscBool)(feature->kind == LAMINA_FEATURE_SINGULAR);

  PetscFunctionBegin;
  if (width > search->length / 2) PetscFunctionReturn(PETSC_SUCCESS);
  const unsigned role = LAMINA_NODE_WEAK_LAYER | (singular ? LAMINA_NODE_SINGULAR : LAMINA_NODE_JUMP);
  PetscCall(AddSpecial(search, (LaminaCoordinate){feature->x, feature->tail}, width == 0 ? role : 0));
  if (width == 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (size_t k = 1; k < PETSC_STATIC_ARRAY_LENGTH(narrow) && !singular; k++)
    PetscCall(AddPair(search, feature->x, narrow[k] * width, (narrow[k] - narrow[k - 1]) * width));
  const PetscReal reach = search->length * PetscMin(1, FEW_FEATURES / search->features.count);
  for (int k = 0; singular; k++) {
    const PetscReal distance = SINGULAR_START * width * PetscPowRealInt(SINGULAR_RATIO, k);

    if (!(distance < reach)) break;
    PetscCall(AddPair(search, feature->x, distance, (1 - 1 / SINGULAR_RATIO) * distance));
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
    else if (gap >= CROWDED * PetscMax(last->spacing, next.spacing)) plan->nodes[++kept] = next;
    else if (next.spacing < last->spacing) *last = next;
  }
  plan->count = kept + 1;
}

PetscErrorCode LaminaSearchSeed(LaminaSearch *search)
{
  const LaminaProblemTraits *traits = search->traits;
  const PetscInt pieces = traits->sampled     ? CALLBACK_PIECES
                          : traits->nonlinear ? NONLINEAR_PIECES
                                              : LINEAR_PIECES;
  const PetscReal spacing = search->length / (PetscReal)pieces;

  PetscFunctionBegin;
  search->plan.count = 0;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) PetscCall(AddEnd(search, side));
  for (PetscInt i = 1; i < pieces; i++) PetscCall(AddSeed(search, traits->bounds[0], i * spacing, spacing));
  for (PetscInt i = 0; i < search->features.count; i++)
    PetscCall(AddFeature(search, &search->features.items[i]));
  PetscCall(AddZeros(search, LAMINA_DIFFUSION, LAMINA_NODE_WEAK_LAYER | LAMINA_NODE_SINGULAR));
  PetscCall(AddZeros(search, LAMINA_CONVECTION, LAMINA_NODE_WEAK_LAYER));
  PetscCall(AddZeros(search, LAMINA_REACTION, LAMINA_NODE_WEAK_LAYER));
  search->zeros.count = 0;
  if (traits->nonlinear && traits->has_guess)
    PetscCall(LaminaProblemFindTermFeatures(search->problem, LAMINA_GUESS, &search->zeros));
  for (PetscInt i = 0; i < search->zeros.count; i++) PetscCall(AddFeature(search, &search->zeros.items[i]));
  Thin(&search->plan);
  search->spare.n = search->disc->plan.functions;
  PetscCall(LaminaWorkMeshRebuild(&search->plan, &search->spare, NULL, &search->mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}
