/* New nodes from the needs of each column and row of elements. */
#include "adapt/plane/search.h"

enum { MOST_PIECES = 4 };
#define GRADING 0.25
/* A smaller exponent than this, with a leaning, is taken for a singularity. */
#define ROUGH 3.5
/* Needs this far below the worst may be mere pollution from it, and wait for the next round. */
#define POLLUTION 1e-4
#define SHORTEST 1e-28 /* of the domain's length */

PetscBool LaminaPlaneIsAnchor(const LaminaPlaneLine *line, LaminaCoordinate node)
{
  for (PetscInt k = 0; k < line->anchors.count; k++)
    if (node.x == line->anchors.items[k].x && node.tail == 0) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscBool IsSingular(const LaminaPlaneLine *line, PetscInt e)
{
  const LaminaPlaneNeed *const need = &line->needs[e];
  return (PetscBool)(need->towards && need->exponent < ROUGH &&
                     LaminaPlaneIsAnchor(line, line->nodes.at[e + (need->towards > 0)]));
}

static PetscReal Error(const LaminaPlaneLine *line, PetscInt e)
{
  const LaminaCoordinate *const at = line->nodes.at;
  const PetscReal scale = PetscMax(fabs(at[0].x), fabs(at[line->nodes.count - 1].x));

  return LaminaCoordinateDistance(at[e], at[e + 1]) > SHORTEST * scale ? line->needs[e].error : 0;
}

/* Into how many an element is cut: geometrically at a singularity, and otherwise evenly */
static PetscInt Pieces(const LaminaPlaneLine *line, PetscInt e, LaminaPlaneGoal goal, PetscReal threshold)
{
  const PetscReal excess = Error(line, e) / PetscMax(goal.error, threshold);

  if (!(excess > 1)) return 1;
  if (line->needs[e].leak) return 2;
  if (IsSingular(line, e)) {
    const PetscReal levels = log(excess) / (PetscMax(line->needs[e].exponent, 0.5) * -log(GRADING));
    return 1 + (PetscInt)PetscMin(ceil(levels), MOST_PIECES);
  }
  return (PetscInt)PetscClipInterval(ceil(pow(excess, 1.0 / (goal.degree + 1))), 2, MOST_PIECES);
}

static PetscReal ElementsAfter(const LaminaPlaneSearch *search, LaminaPlaneGoal goal, PetscReal threshold)
{
  PetscReal count[2] = {0, 0};

  for (PetscInt d = 0; d < 2; d++)
    for (PetscInt e = 0; e + 1 < search->line[d].nodes.count; e++)
      count[d] += Pieces(&search->line[d], e, goal, threshold);
  return count[0] * count[1];
}

/* The length of the piece that is cut off beside a short neighbour, whose layer it is to hold */
static PetscReal Shelter(const LaminaPlaneLine *line, PetscInt e, PetscReal h)
{
  const LaminaCoordinate *const neighbour = line->nodes.at + e + line->needs[e].towards;
  return sqrt(h * LaminaCoordinateDistance(neighbour[0], neighbour[1]));
}

static LaminaCoordinate NewNode(const LaminaPlaneLine *line, PetscInt e, PetscInt k, PetscInt pieces)
{
  const LaminaCoordinate left = line->nodes.at[e], right = line->nodes.at[e + 1];
  const PetscReal h = LaminaCoordinateDistance(left, right);
  const LaminaPlaneNeed *const need = &line->needs[e];

  if (!need->leak && !IsSingular(line, e)) return LaminaCoordinateShift(left, h * k / pieces);
  const PetscReal depth =
      need->leak ? Shelter(line, e, h) : h * pow(GRADING, need->towards < 0 ? pieces - k : k);
  return need->towards < 0 ? LaminaCoordinateShift(left, depth) : LaminaCoordinateShift(right, -depth);
}

static PetscErrorCode Cut(LaminaPlaneLine *line, LaminaPlaneGoal goal, PetscReal threshold)
{
  LaminaPlaneNodes nodes = {0};

  PetscFunctionBegin;
  PetscCall(LaminaPlaneNodesAdd(&nodes, line->nodes.at[0]));
  for (PetscInt e = 0; e + 1 < line->nodes.count; e++) {
    const PetscInt pieces = Pieces(line, e, goal, threshold);
    for (PetscInt k = 1; k < pieces; k++) PetscCall(LaminaPlaneNodesAdd(&nodes, NewNode(line, e, k, pieces)));
    PetscCall(LaminaPlaneNodesAdd(&nodes, line->nodes.at[e + 1]));
  }
  PetscCall(PetscFree(line->nodes.at));
  line->nodes = nodes;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal LaminaPlaneWorstNeed(const LaminaPlaneSearch *search)
{
  PetscReal worst = 0;

  for (PetscInt d = 0; d < 2; d++)
    for (PetscInt e = 0; e + 1 < search->line[d].nodes.count; e++)
      worst = PetscMax(worst, Error(&search->line[d], e));
  return worst;
}

PetscBool LaminaPlaneIsTooSingular(const LaminaPlaneSearch *search)
{
  for (PetscInt d = 0; d < 2; d++)
    for (PetscInt e = 0; e + 1 < search->line[d].nodes.count; e++)
      if (search->line[d].needs[e].error > Error(&search->line[d], e)) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode LaminaPlaneRefine(LaminaPlaneSearch *search, LaminaPlaneGoal goal, PetscBool *refined)
{
  const PetscReal before = LaminaPlaneSearchElements(search);
  const PetscReal worst = LaminaPlaneWorstNeed(search), room = PetscMax(goal.elements, before);
  PetscReal threshold = PetscMax(goal.error, POLLUTION * worst);
  PetscBool full = PETSC_FALSE;

  PetscFunctionBegin;
  /* Where the room is short, keep some of it for the worst places, which take several rounds. */
  while (ElementsAfter(search, goal, threshold) > (full && 1.5 * before < room ? sqrt(before * room) : room))
    threshold *= 1.2, full = PETSC_TRUE;
  /* What little still fits into a full mesh is worth another solve only if it halves the error. */
  const PetscReal after = ElementsAfter(search, goal, threshold);
  *refined = (PetscBool)(after > (full && 2 * threshold > worst ? 1.2 * before : before));
  for (PetscInt d = 0; *refined && d < 2; d++) PetscCall(Cut(&search->line[d], goal, threshold));
  PetscFunctionReturn(PETSC_SUCCESS);
}
