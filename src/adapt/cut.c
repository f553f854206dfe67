/* New nodes from the indicators, within the room that the goal leaves. */
#include "adapt/driver.h"

#define GRADING 0.25       /* of neighbours in a geometric cut: near the optimum 0.17 for a power */
#define MOST_LEVELS 4      /* of one geometric cut, since its exponent is only roughly known, */
#define LEAST_EXPONENT 0.5 /* and for the same reason not believed below this */
#define POLLUTION 1e-4     /* errors this far below the worst may be due to it, and wait a round */
#define AMPLE_ROOM 1.5     /* room for this growth is shared between two rounds, for the worst places */
#define SMALL_STEP 1.2     /* of the threshold until the cuts fit; also a growth not worth a solve */

/* The same walk counts the new elements and makes them. */
typedef struct {
  const LaminaAdapt *adapt;
  PetscInt degree;
  PetscReal threshold;
} Marking;

PetscErrorCode LaminaAdaptClearIndicators(LaminaAdapt *adapt)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < adapt->dimension; d++) {
    const size_t elements = (size_t)adapt->nodes[d].count - 1;
    PetscCall(LaminaReserve(elements, sizeof(LaminaIndicator), &adapt->indicator_capacity[d],
                            &adapt->indicators[d]));
    PetscCall(PetscArrayzero(adapt->indicators[d], elements));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsCuttable(const LaminaAdapt *adapt, PetscInt d, PetscInt e)
{
  const LaminaCoordinate *const at = adapt->nodes[d].at;
  const PetscReal scale = PetscMax(fabs(at[0].x), fabs(at[adapt->nodes[d].count - 1].x));

  return (PetscBool)(LaminaCoordinateDistance(at[e], at[e + 1]) > adapt->shortest * scale);
}

PetscReal LaminaAdaptWorstIndicator(const LaminaAdapt *adapt, PetscBool cuttable)
{
  PetscReal worst = 0;

  for (PetscInt d = 0; d < adapt->dimension; d++)
    for (PetscInt e = 0; e + 1 < adapt->nodes[d].count; e++)
      if (IsCuttable(adapt, d, e) == cuttable) worst = fmax(worst, adapt->indicators[d][e].error);
  return worst;
}

static PetscInt Pieces(Marking marking, PetscInt d, PetscInt e)
{
  const LaminaIndicator *const indicator = &marking.adapt->indicators[d][e];
  const PetscReal excess = indicator->error / marking.threshold;

  if (!(excess > 1) || !IsCuttable(marking.adapt, d, e)) return 1;
  if (indicator->cut == LAMINA_CUT_FOR_LAYER) return 2;
  if (indicator->cut == LAMINA_CUT_GEOMETRICALLY) {
    const PetscReal levels = log(excess) / (PetscMax(indicator->exponent, LEAST_EXPONENT) * -log(GRADING));
    return 1 + (PetscInt)PetscMin(ceil(levels), MOST_LEVELS);
  }
  const PetscReal pieces = ceil(pow(excess, 1.0 / (marking.degree + 1)));
  return (PetscInt)PetscClipInterval(pieces, 2, marking.adapt->client->most_pieces);
}

static PetscReal ElementsAfter(Marking marking)
{
  PetscReal product = 1;

  for (PetscInt d = 0; d < marking.adapt->dimension; d++) {
    PetscReal count = 0;
    for (PetscInt e = 0; e + 1 < marking.adapt->nodes[d].count; e++) count += Pieces(marking, d, e);
    product *= count;
  }
  return product;
}

/* Node k inside the element from at[0] to at[1]. A layer gets the geometric mean of the two lengths. */
static LaminaCoordinate NewNode(const LaminaCoordinate at[], const LaminaIndicator *indicator, PetscInt k,
                                PetscInt pieces)
{
  const PetscReal h = LaminaCoordinateDistance(at[0], at[1]);
  const PetscInt towards = indicator->towards;

  if (indicator->cut == LAMINA_CUT_EVENLY) return LaminaCoordinateShift(at[0], h * k / pieces);
  const PetscReal depth = indicator->cut == LAMINA_CUT_FOR_LAYER
                              ? sqrt(h * LaminaCoordinateDistance(at[towards], at[towards + 1]))
                              : h * pow(GRADING, towards < 0 ? pieces - k : k);
  return LaminaCoordinateShift(at[towards > 0], -towards * depth);
}

static PetscErrorCode CutAxis(Marking marking, PetscInt d, LaminaNodes *nodes)
{
  LaminaNodes fine = {0};

  PetscFunctionBegin;
  PetscCall(LaminaNodesAdd(&fine, nodes->at[0]));
  for (PetscInt e = 0; e + 1 < nodes->count; e++) {
    for (PetscInt k = 1, pieces = Pieces(marking, d, e); k < pieces; k++)
      PetscCall(LaminaNodesAdd(&fine, NewNode(nodes->at + e, &marking.adapt->indicators[d][e], k, pieces)));
    PetscCall(LaminaNodesAdd(&fine, nodes->at[e + 1]));
  }
  PetscCall(PetscFree(nodes->at));
  *nodes = fine;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaAdaptCut(LaminaAdapt *adapt, LaminaAdaptGoal goal, PetscBool *cut)
{
  const PetscReal before = LaminaAdaptElements(adapt), room = PetscMax(goal.elements, before);
  const PetscReal worst = LaminaAdaptWorstIndicator(adapt, PETSC_TRUE);
  Marking marking = {adapt, goal.degree, PetscMax(goal.error, POLLUTION * worst)};
  PetscBool full = PETSC_FALSE;

  PetscFunctionBegin;
  while (ElementsAfter(marking) > (full && AMPLE_ROOM * before < room ? sqrt(before * room) : room))
    marking.threshold *= SMALL_STEP, full = PETSC_TRUE;
  /* What little still fits into a full mesh is worth another solve only if it halves the error. */
  *cut =
      (PetscBool)(ElementsAfter(marking) > (full && 2 * marking.threshold > worst ? SMALL_STEP : 1) * before);
  for (PetscInt d = 0; *cut && d < adapt->dimension; d++) PetscCall(CutAxis(marking, d, &adapt->nodes[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
