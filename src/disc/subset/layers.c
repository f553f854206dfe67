/* The shift and the exponential elements of each layer, and the start of the iteration. They come from
   u ~ v + jump exp(-rate distance), where v is the reduced solution. */
#include "disc/subset/subset.h"
#include "disc/theory.h"
#include <float.h>

enum { BLOCK = 256 };

/* The nodes seen from one end: their distances from it, fetched in blocks */
typedef struct {
  const Subset *subset;
  LaminaSide side;
  LaminaCoordinate end;
  PetscInt first, count; /* the nodes held, numbered from the left */
  LaminaCoordinate nodes[BLOCK];
} NodeCursor;

static PetscInt NodeFrom(const Subset *subset, LaminaSide side, PetscInt k)
{
  return side == LAMINA_LEFT ? k : subset->elements - k;
}

static PetscErrorCode CursorBegin(const Subset *subset, LaminaSide side, NodeCursor *cursor)
{
  cursor->subset = subset;
  cursor->side = side;
  cursor->first = cursor->count = 0;
  return LaminaMeshGetNodes(subset->mesh, NodeFrom(subset, side, 0), 1, &cursor->end);
}

/* The distance of the k-th node from the end */
static PetscErrorCode CursorDistance(NodeCursor *cursor, PetscInt k, PetscReal *distance)
{
  const PetscInt node = NodeFrom(cursor->subset, cursor->side, k);

  PetscFunctionBeginHot;
  if (node < cursor->first || node >= cursor->first + cursor->count) {
    cursor->first = node - node % BLOCK;
    cursor->count = PetscMin(BLOCK, cursor->subset->elements + 1 - cursor->first);
    PetscCall(LaminaMeshGetNodes(cursor->subset->mesh, cursor->first, cursor->count, cursor->nodes));
  }
  *distance = fabs(LaminaCoordinateDistance(cursor->end, cursor->nodes[node - cursor->first]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSubsetDescribeElement(const Subset *subset, PetscInt index, LaminaElement *element)
{
  LaminaCoordinate nodes[2];

  PetscFunctionBegin;
  PetscCall(LaminaMeshGetNodes(subset->mesh, index, 2, nodes));
  PetscCall(LaminaDiscDescribeElements(subset->disc, index, 1, (PetscReal[]){nodes[0].x, nodes[1].x},
                                       (PetscReal[]){nodes[0].tail, nodes[1].tail}, element));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal DomainLength(const Subset *subset)
{
  const PetscReal *bounds = LaminaProblemGetTraits(subset->problem)->bounds;

  return bounds[1] - bounds[0];
}

/* `end` is the element at that end. */
static PetscErrorCode FindRate(Subset *subset, LaminaSide side, const LaminaElement *end, PetscInt flow)
{
  const int sample = side == LAMINA_LEFT ? 0 : 2;
  const LaminaCoordinate position = side == LAMINA_LEFT ? end->left : end->right;
  const PetscReal v = subset->start[NodeFrom(subset, side, 0)], zero = 0;
  const LaminaPoints point = {.count = 1, .x = &position.x, .u = &v, .ux = &zero};
  SubsetLayer *layer = &subset->layer[side];
  PetscReal source_u;

  PetscFunctionBegin;
  layer->jump = layer->datum - v;
  if (flow) layer->rate = fabs(end->convection[sample]) / end->diffusion[sample];
  else {
    PetscCall(LaminaProblemEvaluateCoefficients(subset->problem, &point,
                                                &(LaminaCoefficients){.source_u = &source_u}));
    layer->rate = sqrt((end->reaction[sample] - source_u) / end->diffusion[sample]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The elements, at most `most`, over which the layer is steeper than the rest of the solution */
static PetscErrorCode CountElements(const Subset *subset, NodeCursor *cursor, PetscInt most, PetscInt *count)
{
  const SubsetLayer *layer = &subset->layer[cursor->side];
  const PetscReal *v = subset->start;
  PetscReal threshold = subset->given_threshold, near = 0, far;

  PetscFunctionBegin;
  PetscCall(CursorDistance(cursor, 1, &far));
  if (isnan(threshold))
    threshold =
        2 * PetscMax(fabs(layer->jump) / DomainLength(subset),
                     fabs(v[NodeFrom(subset, cursor->side, 1)] - v[NodeFrom(subset, cursor->side, 0)]) / far);
  for (*count = 0; *count < most; ++*count) {
    PetscCall(CursorDistance(cursor, *count + 1, &far));
    const PetscReal drop = fabs(layer->jump) * exp(-layer->rate * near) * -expm1(-layer->rate * (far - near));
    if (!(drop >= threshold * (far - near))) break;
    near = far;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Minus the reduced solution where it lies furthest against the jump: u + shift then keeps its sign. */
static PetscReal AutomaticShift(const Subset *subset, LaminaSide side)
{
  const SubsetLayer *layer = &subset->layer[side];
  const PetscReal sign = layer->jump < 0 ? -1 : 1;
  PetscReal least = INFINITY;

  for (PetscInt k = 0; k <= layer->elements; k++)
    least = PetscMin(least, sign * subset->start[NodeFrom(subset, side, k)]);
  return -sign * least;
}

static PetscErrorCode ChooseLayer(Subset *subset, LaminaSide side, PetscInt most)
{
  SubsetLayer *layer = &subset->layer[side];
  NodeCursor cursor;

  PetscFunctionBegin;
  PetscCheck(subset->given_elements <= most, PetscObjectComm((PetscObject)subset->disc), PETSC_ERR_USER_INPUT,
             "-disc_subset_elements is %" PetscInt_FMT ", but a mesh of %" PetscInt_FMT
             " elements has room for %" PetscInt_FMT " in each layer",
             subset->given_elements, subset->elements, most);
  PetscCall(CursorBegin(subset, side, &cursor));
  layer->elements = subset->given_elements;
  if (layer->elements == PETSC_DECIDE) PetscCall(CountElements(subset, &cursor, most, &layer->elements));
  layer->shift = isnan(subset->given_shift[side]) ? AutomaticShift(subset, side) : subset->given_shift[side];
  layer->amplitude = layer->datum + layer->shift;
  /* An amplitude within rounding of zero has no accurate logarithm. */
  if (fabs(layer->amplitude) <= 1e-12 * fabs(layer->shift)) layer->elements = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddLayerToStart(Subset *subset, LaminaSide side)
{
  const SubsetLayer *layer = &subset->layer[side];
  PetscReal share = 1, distance;
  NodeCursor cursor;

  PetscFunctionBegin;
  PetscCall(CursorBegin(subset, side, &cursor));
  for (PetscInt k = 1; k < subset->elements && share > 1e-20; k++) {
    PetscCall(CursorDistance(&cursor, k, &distance));
    share = exp(-layer->rate * distance);
    subset->start[NodeFrom(subset, side, k)] += layer->jump * share;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* No exponential joins values of opposite sign, which a given shift may lead to. */
static void EndLayerAtSignChange(Subset *subset, LaminaSide side)
{
  SubsetLayer *layer = &subset->layer[side];

  for (PetscInt k = 1; k <= layer->elements; k++)
    if (!((subset->start[NodeFrom(subset, side, k)] + layer->shift) / layer->amplitude >= 0))
      layer->elements = k - 1;
}

PetscErrorCode LaminaSubsetChooseLayers(Subset *subset)
{
  LaminaElement ends[2];
  PetscBool present[2];

  PetscFunctionBegin;
  if (!subset->ritz) PetscCall(LaminaDiscRequire(subset->disc, LAMINA_NEEDS_ONE_DIRECTION));
  PetscCall(LaminaSubsetDescribeElement(subset, 0, &ends[LAMINA_LEFT]));
  PetscCall(LaminaSubsetDescribeElement(subset, subset->elements - 1, &ends[LAMINA_RIGHT]));
  const PetscInt flow = PetscSign(ends[LAMINA_LEFT].convection[1]);
  PetscCall(LaminaSubsetSolveReduced(subset, flow, subset->start));
  /* The coefficients are interpolated from the nodes, and a layer's rate is taken at the very end. */
  PetscCall(
      LaminaDiscRequire(subset->disc, LAMINA_NEEDS_POSITIVE_DIFFUSION | LAMINA_NEEDS_BOUNDED_LOWER_ORDER));
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) {
    present[side] = (PetscBool)(side == LAMINA_LEFT ? flow <= 0 : flow >= 0);
    if (!present[side]) continue;
    PetscCall(FindRate(subset, side, &ends[side], flow));
    /* One element stays linear, so that no node belongs to two layers or to a layer and the inflow. */
    PetscCall(ChooseLayer(subset, side, (subset->elements - 1) / (flow ? 1 : 2)));
  }
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) {
    if (present[side]) PetscCall(AddLayerToStart(subset, side));
    subset->start[NodeFrom(subset, side, 0)] = subset->layer[side].datum;
  }
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
    if (!isnan(subset->given_shift[side])) EndLayerAtSignChange(subset, side);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replace the layer's values among unknowns first..first+count-1 by ones that have a logarithm, or
   by the logarithms themselves. */
static PetscErrorCode StartLayer(const Subset *subset, LaminaSide side, PetscInt first, PetscInt count,
                                 PetscReal unknowns[])
{
  const SubsetLayer *layer = &subset->layer[side];
  PetscReal h, distance;
  NodeCursor cursor;

  PetscFunctionBegin;
  PetscCall(CursorBegin(subset, side, &cursor));
  PetscCall(CursorDistance(&cursor, 1, &h));
  const PetscReal least = 1e-3 * fabs(layer->jump / layer->amplitude) * h / DomainLength(subset);
  const PetscBool coarse = (PetscBool)(layer->rate * h > 3 && isnan(subset->given_shift[side]));
  for (PetscInt i = 0; i < count; i++) {
    const PetscInt k = NodeFrom(subset, side, first + i);

    if (k == 0 || k > layer->elements) continue;
    PetscReal z = log(PetscMax((unknowns[i] + layer->shift) / layer->amplitude, PetscMax(least, DBL_MIN)));
    /* On a coarse mesh the least energy lies near the layer's own exponent, even where that underflows. */
    if (subset->ritz && subset->logarithmic && coarse) {
      PetscCall(CursorDistance(&cursor, k, &distance));
      z = -layer->rate * distance;
    }
    unknowns[i] = subset->logarithmic ? layer->amplitude * z : layer->amplitude * exp(z) - layer->shift;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSubsetStart(void *data, PetscInt first, PetscInt count, PetscReal unknowns[])
{
  const Subset *subset = data;

  PetscFunctionBegin;
  PetscCall(PetscArraycpy(unknowns, subset->start + first, count));
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
    if (subset->layer[side].elements > 0) PetscCall(StartLayer(subset, side, first, count, unknowns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If u + shift wants to change sign, it does so first at the inner edge of a layer. */
PetscErrorCode LaminaSubsetRetreat(void *data, PetscBool *changed)
{
  Subset *subset = data;
  const PetscInt longest =
      PetscMax(subset->layer[LAMINA_LEFT].elements, subset->layer[LAMINA_RIGHT].elements);

  *changed = (PetscBool)(longest > 0 && subset->given_elements == PETSC_DECIDE);
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT && *changed; side++)
    subset->layer[side].elements = PetscMin(subset->layer[side].elements, longest - 1 - longest / 4);
  return PETSC_SUCCESS;
}
