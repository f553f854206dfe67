/* Which elements to cut, and where. */
#include "adapt/scalar/search.h"

#define SINGULAR_RATIO 3.0
/* Shares of the domain's length. The second leaves 1/x^2 finite at the points of quadrature. */
#define SHORTEST 1e-280
#define SHORTEST_AT_SINGULARITY 1e-138

/* One element's way to its pieces */
typedef struct {
  LaminaSearch *search;
  PetscInt e;
  const LaminaVerdict *verdict;
  PetscReal h, threshold;
  PetscBool inexact;   /* its error is above the threshold */
  PetscReal gap[2];    /* from each end outwards to the nearest special node */
  PetscReal amplitude; /* of a layer that would explain the coefficients */
  PetscBool points[2]; /* the coefficients point to that end */
  PetscBool at_ends;   /* and not to the inside */
  LaminaCuts cuts[2];
  PetscInt pieces; /* of what lies between the cuts of the two ends */
} Split;

/* Streamline diffusion damps the last coefficients even of a layer that it does not resolve at all. */
static PetscBool IsUnresolved(const LaminaVerdict *verdict)
{
  return (PetscBool)(verdict->decay > (verdict->stiff ? 0.1 : 0.2));
}

static PetscBool IsSingular(const Split *split, LaminaSide side)
{
  return (PetscBool)((split->search->cells.roles[split->e + side] & LAMINA_NODE_SINGULAR) != 0);
}

/* The least distance of a new node from an end of the element */
static PetscReal Resolution(const Split *split, LaminaSide side)
{
  const LaminaSearch *search = split->search;
  const LaminaCoordinate end = LaminaCellsNode(&search->cells, split->e + side);
  PetscReal least = PetscMax(1e-9 * fabs(end.tail), PetscMax(SHORTEST * search->length, 1e-300));

  least = PetscMax(least, 256 * LaminaSearchCallbackBlur(search, end.x));
  if (IsSingular(split, side)) least = PetscMax(least, SHORTEST_AT_SINGULARITY * search->length);
  for (PetscInt i = 0; i < search->features.count && split->h < 1e-6 * search->length; i++) {
    const LaminaFeature *feature = &search->features.items[i];

    if (fabs(end.x - feature->x) < 1e6 * feature->blur + feature->width)
      least = PetscMax(least, 256 * feature->blur);
  }
  return least;
}

/* What happens at the right end gives coefficients of one sign, and at the left, alternating ones. */
static void ReadSigns(Split *split, const PetscReal unknowns[])
{
  const PetscReal *const last = unknowns + split->search->cells.n - 5;
  const PetscReal even = last[0] + last[2], odd = last[1] + last[3];
  const PetscReal weights[2] = {fabs(even - odd), fabs(even + odd)};

  split->amplitude =
      PetscMin(0.6 * LaminaBubbleBound(split->search->cells.n, unknowns), 100 * split->verdict->tail);
  split->at_ends = (PetscBool)(fabs(even) + fabs(odd) >=
                               0.9 * (fabs(last[0]) + fabs(last[1]) + fabs(last[2]) + fabs(last[3])));
  for (int side = 0; side < 2; side++)
    split->points[side] = (PetscBool)(weights[side] >= 0.4 * weights[1 - side]);
}

/* `levels` nodes at the distances h/ratio, h/ratio^2, ... */
static void GradeTowardsEnd(PetscReal h, PetscInt levels, LaminaCuts *cuts)
{
  cuts->count = PetscMin(levels, LAMINA_MOST_CUTS);
  for (PetscInt k = cuts->count - 1; k >= 0; k--) cuts->distance[k] = h /= SINGULAR_RATIO;
}

/* Pieces in geometric progression from a special node that lies `gap` outside the end */
static void GradeFromOutside(PetscReal gap, PetscReal h, PetscInt least_pieces, LaminaCuts *cuts)
{
  const PetscReal span = log1p(h / gap);
  const PetscInt pieces = (PetscInt)PetscClipInterval(ceil(span), PetscMin(least_pieces, 6), 6);

  cuts->count = pieces - 1;
  for (PetscInt k = 1; k < pieces; k++) cuts->distance[k - 1] = gap * expm1(span * k / pieces);
}

/* The square root suits a convection that vanishes at the end, and soon gets there for any other. */
static void CutByPeclet(PetscReal h, PetscReal peclet, LaminaCuts *cuts)
{
  cuts->count = 1;
  cuts->distance[0] = h * PetscMin(0.4, sqrt(8 / peclet));
}

static PetscInt PiecesNeeded(const Split *split)
{
  const LaminaVerdict *verdict = split->verdict;
  const PetscReal excess = verdict->error / split->threshold;

  if (!split->inexact) return verdict->pieces;
  /* Halving gains up to 2^degree once the coefficients decay. */
  return PetscMax(verdict->pieces, verdict->rough || excess > 2e4 ? 4 : excess > 300 ? 3 : 2);
}

/* At a special node: a layer, or else a singularity */
static PetscErrorCode CutAtSpecialEnd(Split *split, LaminaSide side)
{
  const LaminaVerdict *verdict = split->verdict;
  const PetscReal seen = split->inexact ? split->threshold * verdict->scale / split->amplitude : 1;
  const PetscReal accuracy =
      PetscMax(verdict->hides[side] ? PetscMin(seen, verdict->hides[side]) : seen, 1e-15);
  LaminaCuts *const cuts = &split->cuts[side];

  PetscFunctionBegin;
  PetscCall(LaminaSearchLayerCuts(split->search, split->e, side, 0.7 * split->h, accuracy, cuts));
  if (cuts->count || verdict->hides[side]) PetscFunctionReturn(PETSC_SUCCESS);
  if (IsSingular(split, side))
    GradeTowardsEnd(split->h, 2 + (PetscInt)(0.6 * log(verdict->error / split->threshold)), cuts);
  else if (split->at_ends && !split->points[1 - side]) GradeTowardsEnd(split->h, 3, cuts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CutAtEnd(Split *split, LaminaSide side)
{
  const LaminaVerdict *verdict = split->verdict;
  const LaminaElementSizes *sizes = &split->search->cells.sizes[split->e];
  const PetscBool blamed = (PetscBool)(split->inexact && !verdict->rough && split->points[side]);
  const PetscReal h = split->h, gap = split->gap[side];
  /* Near a special node, things vary on the scale of the distance from it. */
  const PetscBool near = (PetscBool)(gap > 0 && gap < h && (gap < split->gap[1 - side] || 20 * gap < h));
  LaminaCuts *const cuts = &split->cuts[side];

  PetscFunctionBegin;
  if (verdict->levels && IsSingular(split, side)) GradeTowardsEnd(h, verdict->levels, cuts);
  else if (verdict->hides[side] || (gap == 0 && blamed && IsUnresolved(verdict)))
    PetscCall(CutAtSpecialEnd(split, side));
  if (cuts->count) PetscFunctionReturn(PETSC_SUCCESS);
  if (verdict->hides[side] || verdict->barrier[side])
    CutByPeclet(h, h * LaminaDecayRate(sizes->diffusion, -sizes->speed, sizes->reaction), cuts);

  else if (near && (verdict->pieces ? 8 * gap < h : blamed && split->at_ends))
    GradeFromOutside(gap, h, PiecesNeeded(split), cuts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanSplit(Split *split)
{
  PetscReal least[2];

  PetscFunctionBegin;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) PetscCall(CutAtEnd(split, side));
  const PetscBool both = (PetscBool)(split->cuts[0].count && split->cuts[1].count);
  const PetscBool any = (PetscBool)(split->cuts[0].count || split->cuts[1].count);
  split->pieces = any ? 1 : PiecesNeeded(split);
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) {
    LaminaCuts *const cuts = &split->cuts[side];
    PetscInt kept = 0;

    least[side] = Resolution(split, side);
    for (PetscInt k = 0; k < cuts->count; k++)
      if (cuts->distance[k] >= least[side] && (!both || cuts->distance[k] < 0.45 * split->h))
        cuts->distance[kept++] = cuts->distance[k];
    cuts->count = kept;
  }
  if (any && !split->cuts[0].count && !split->cuts[1].count) split->pieces = 4;
  if (split->h < split->pieces * PetscMax(least[0], least[1])) split->pieces = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AppendAt(LaminaNodePlan *plan, LaminaCoordinate origin, PetscReal offset)
{
  return LaminaNodePlanAppend(plan, (LaminaPlannedNode){LaminaCoordinateShift(origin, offset), 0, -1, 0});
}

static PetscErrorCode AppendCuts(const Split *split)
{
  LaminaSearch *const search = split->search;
  const LaminaCoordinate left = LaminaCellsNode(&search->cells, split->e);
  const LaminaCoordinate right = LaminaCellsNode(&search->cells, split->e + 1);

  PetscFunctionBegin;
  for (PetscInt k = 0; k < split->cuts[LAMINA_LEFT].count; k++)
    PetscCall(AppendAt(&search->plan, left, split->cuts[LAMINA_LEFT].distance[k]));
  for (PetscInt k = 1; k < split->pieces; k++)
    PetscCall(AppendAt(&search->plan, left, split->h * k / split->pieces));
  for (PetscInt k = split->cuts[LAMINA_RIGHT].count - 1; k >= 0; k--)
    PetscCall(AppendAt(&search->plan, right, -split->cuts[LAMINA_RIGHT].distance[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An unresolved layer makes its neighbours ring. They wait for the next round. */
static PetscBool IsInexact(const LaminaSearch *search, PetscInt e, PetscReal threshold)
{
  const LaminaVerdict *verdict = &search->verdicts[e];

  if (!(verdict->error > threshold)) return PETSC_FALSE;
  for (PetscInt other = e - 1; other <= e + 1 && verdict->stiff && IsUnresolved(verdict) && !verdict->rough;
       other += 2)
    if (other >= 0 && other < search->cells.count && search->verdicts[other].error > threshold &&
        search->verdicts[other].tail > 3 * verdict->tail)
      return PETSC_FALSE;
  return PETSC_TRUE;
}

static PetscBool IsDemanded(const LaminaVerdict *verdict)
{
  return (PetscBool)(verdict->pieces || verdict->levels || verdict->hides[0] || verdict->hides[1] ||
                     verdict->barrier[0] || verdict->barrier[1]);
}

/* `special` holds the nearest special nodes on the left and right. */
static PetscErrorCode RefineElement(LaminaSearch *search, const PetscReal u[], PetscInt e,
                                    const PetscInt special[2], PetscReal threshold)
{
  const LaminaCells *cells = &search->cells;
  const LaminaVerdict *verdict = &search->verdicts[e];
  const PetscBool inexact = IsInexact(search, e, threshold);
  const PetscInt start = search->plan.count;

  PetscFunctionBegin;
  PetscCall(LaminaNodePlanAppend(&search->plan,
                                 (LaminaPlannedNode){LaminaCellsNode(cells, e), 0, e, cells->roles[e]}));
  if (!inexact && !IsDemanded(verdict)) PetscFunctionReturn(PETSC_SUCCESS);
  Split split = {search, e, verdict, LaminaCellsLength(cells, e), threshold, inexact, .pieces = 1};
  for (int side = 0; side < 2; side++)
    split.gap[side] = fabs(
        LaminaCoordinateDistance(LaminaCellsNode(cells, special[side]), LaminaCellsNode(cells, e + side)));
  ReadSigns(&split, u + e * (cells->n - 1));
  PetscCall(PlanSplit(&split));
  PetscCall(AppendCuts(&split));
  if (search->plan.count > start + 1) search->plan.nodes[start].kept = -1;
  else LaminaWorstUpdate(&search->found.stuck, verdict->error, cells->x[e]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchAdoptPlan(LaminaSearch *search)
{
  const LaminaCells old = search->cells;

  PetscFunctionBegin;
  PetscCall(LaminaCellsRebuild(&search->plan, &old, search->traits->nonlinear ? &search->fit : NULL,
                               &search->spare));
  search->cells = search->spare;
  search->spare = old;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchRefine(LaminaSearch *search, const PetscReal u[], PetscReal threshold,
                                  PetscBool *changed)
{
  const LaminaCells *cells = &search->cells;
  const PetscInt count = cells->count;
  PetscInt special[2] = {0, 0};

  PetscFunctionBegin;
  search->plan.count = 0;
  search->found.stuck = (LaminaWorst){0, 0};
  for (PetscInt e = 0; e < count; e++) {
    if (special[LAMINA_RIGHT] == e) {
      special[LAMINA_LEFT] = e;
      while (!(cells->roles[++special[LAMINA_RIGHT]] & LAMINA_NODE_SPECIAL)) continue;
    }
    PetscCall(RefineElement(search, u, e, special, threshold));
  }
  PetscCall(LaminaNodePlanAppend(
      &search->plan, (LaminaPlannedNode){LaminaCellsNode(cells, count), 0, -1, cells->roles[count]}));
  *changed = (PetscBool)(search->plan.count > count + 1);
  if (*changed && search->plan.count > search->most_elements + 1) {
    search->found.outcome = LAMINA_SEARCH_TOO_LARGE;
    *changed = PETSC_FALSE;
  }
  if (*changed) PetscCall(LaminaSearchAdoptPlan(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}
