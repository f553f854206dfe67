/* Which elements to cut, and where. */
#include "adapt/scalar/search.h"

#define GRADING_RATIO 3.0 /* between the lengths of neighbours, towards a singularity */
#define LEAST_BLURS 256   /* in an element, so that its first Gauss point, at 1/200, is clear of the blur */
#define RINGING 3         /* a neighbour whose last coefficients are this much larger may be their cause */
#define SHORTEST_AT_SINGULARITY 1e-138 /* of the domain; it leaves 1/x^2 finite at the Gauss points */

/* Of one round: more would overshoot where the error has yet to show its rate. */
enum { MOST_EQUAL_PIECES = 4, MOST_GRADED_PIECES = 6 };

/* One element's way to its pieces */
typedef struct {
  LaminaSearch *search;
  PetscInt e;
  const LaminaElementIndicator *indicator;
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
static PetscBool IsUnresolved(const LaminaElementIndicator *indicator)
{
  return (PetscBool)(indicator->decay > (indicator->stiff ? LAMINA_STRICT_SLOW_DECAY : LAMINA_SLOW_DECAY));
}

static PetscBool IsSingular(const Split *split, LaminaSide side)
{
  return (PetscBool)((split->search->mesh.roles[split->e + side] & LAMINA_NODE_SINGULAR) != 0);
}

/* The least distance of a new node from an end of the element. It keeps seven digits beside the node's tail,
   and stays clear of underflow. Blur matters only to a `tiny` element, within blur/tiny of a feature. */
static PetscReal Resolution(const Split *split, LaminaSide side)
{
  const LaminaSearch *search = split->search;
  const LaminaCoordinate end = LaminaWorkMeshNode(&search->mesh, split->e + side);
  const PetscReal tail_share = 1e-9, underflow = 1e-300, tiny = 1e-6;
  PetscReal least =
      PetscMax(tail_share * fabs(end.tail), PetscMax(LAMINA_SHORTEST * search->length, underflow));

  least = PetscMax(least, LEAST_BLURS * LaminaSearchCallbackBlur(search, end.x));
  if (IsSingular(split, side)) least = PetscMax(least, SHORTEST_AT_SINGULARITY * search->length);
  for (PetscInt i = 0; i < search->features.count && split->h < tiny * search->length; i++) {
    const LaminaFeature *feature = &search->features.items[i];

    if (fabs(end.x - feature->x) < (1 / tiny) * feature->blur + feature->width)
      least = PetscMax(least, LEAST_BLURS * feature->blur);
  }
  return least;
}

/* What happens at the right end gives coefficients of one sign, and at the left, alternating ones. They are
   `coherent` if that share of them adds up, and an end is named if it has a `share` of the other's weight.
   The factors of the amplitude are empirical: too large wastes nodes, and too small a round. */
static void ReadSigns(Split *split, const PetscReal unknowns[])
{
  const PetscReal *const last = unknowns + split->search->mesh.n - 5;
  const PetscReal even = last[0] + last[2], odd = last[1] + last[3];
  const PetscReal weights[2] = {fabs(even - odd), fabs(even + odd)};
  const PetscReal coherent = 0.9, share = 0.4, of_bubbles = 0.6, of_last = 100;

  split->amplitude = PetscMin(of_bubbles * LaminaBubbleBound(split->search->mesh.n, unknowns),
                              of_last * split->indicator->last);
  split->at_ends = (PetscBool)(fabs(even) + fabs(odd) >=
                               coherent * (fabs(last[0]) + fabs(last[1]) + fabs(last[2]) + fabs(last[3])));
  for (int side = 0; side < 2; side++)
    split->points[side] = (PetscBool)(weights[side] >= share * weights[1 - side]);
}

/* `levels` nodes at the distances h/ratio, h/ratio^2, ... */
static void GradeTowardsEnd(PetscReal h, PetscInt levels, LaminaCuts *cuts)
{
  cuts->count = PetscMin(levels, LAMINA_MOST_CUTS);
  for (PetscInt k = cuts->count - 1; k >= 0; k--) cuts->distance[k] = h /= GRADING_RATIO;
}

/* Pieces in geometric progression from a special node that lies `gap` outside the end, by a ratio up to e */
static void GradeFromOutside(PetscReal gap, PetscReal h, PetscInt least_pieces, LaminaCuts *cuts)
{
  const PetscReal span = log1p(h / gap);
  const PetscInt pieces =
      (PetscInt)PetscClipInterval(ceil(span), PetscMin(least_pieces, MOST_GRADED_PIECES), MOST_GRADED_PIECES);

  cuts->count = pieces - 1;
  for (PetscInt k = 1; k < pieces; k++) cuts->distance[k - 1] = gap * expm1(span * k / pieces);
}

/* Cut off a piece whose Peclet number is a `resolved` one, but less than half. The square root suits a
   convection that vanishes at the end, and soon gets there for any other. */
static void CutByPeclet(PetscReal h, PetscReal peclet, LaminaCuts *cuts)
{
  const PetscReal resolved = 8, longest = 0.4;

  cuts->count = 1;
  cuts->distance[0] = h * PetscMin(longest, sqrt(resolved / peclet));
}

static PetscInt PiecesNeeded(const Split *split)
{
  const LaminaElementIndicator *indicator = split->indicator;
  const PetscReal excess = indicator->error / split->threshold;

  if (!split->inexact) return indicator->pieces;
  /* k pieces gain up to k^degree once the coefficients decay; count on about 2^8 and 3^9. */
  const PetscReal halves_gain = 300, thirds_gain = 2e4;
  if (indicator->nonsmooth || excess > thirds_gain) return PetscMax(indicator->pieces, MOST_EQUAL_PIECES);
  return PetscMax(indicator->pieces, excess > halves_gain ? 3 : 2);
}

/* At a special node: a layer, whose nodes leave the far end alone, or else a singularity. An error like h^1.5
   needs 0.6 levels for each factor e, and gets two more. One that the data do not show gets three. */
static PetscErrorCode CutAtSpecialEnd(Split *split, LaminaSide side)
{
  const LaminaElementIndicator *indicator = split->indicator;
  const PetscReal rounding = 1e-15, reach = 0.7, levels_per_e = 0.6;
  const PetscInt spare_levels = 2, default_levels = 3;
  const PetscReal seen = split->inexact ? split->threshold * indicator->scale / split->amplitude : 1;
  const PetscReal accuracy =
      PetscMax(indicator->weak_layer[side] ? PetscMin(seen, indicator->weak_layer[side]) : seen, rounding);
  LaminaCuts *const cuts = &split->cuts[side];

  PetscFunctionBegin;
  PetscCall(LaminaSearchLayerCuts(split->search, split->e, side, reach * split->h, accuracy, cuts));
  if (cuts->count || indicator->weak_layer[side]) PetscFunctionReturn(PETSC_SUCCESS);
  if (IsSingular(split, side))
    GradeTowardsEnd(split->h,
                    spare_levels + (PetscInt)(levels_per_e * log(indicator->error / split->threshold)), cuts);
  else if (split->at_ends && !split->points[1 - side]) GradeTowardsEnd(split->h, default_levels, cuts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CutAtEnd(Split *split, LaminaSide side)
{
  const LaminaElementIndicator *indicator = split->indicator;
  const LaminaElementSizes *sizes = &split->search->mesh.sizes[split->e];
  const PetscBool located = (PetscBool)(split->inexact && !indicator->nonsmooth && split->points[side]);
  const PetscReal h = split->h, gap = split->gap[side];
  /* Near a special node, things vary on the scale of the distance from it. Grade from the nearer one, and
     from any that is `very_near`; in place of equal pieces that are marked, only if it is `quite_near`. */
  const PetscReal very_near = h / 20, quite_near = h / 8;
  const PetscBool near = (PetscBool)(gap > 0 && gap < h && (gap < split->gap[1 - side] || gap < very_near));
  LaminaCuts *const cuts = &split->cuts[side];

  PetscFunctionBegin;
  if (indicator->levels && IsSingular(split, side)) GradeTowardsEnd(h, indicator->levels, cuts);
  else if (indicator->weak_layer[side] || (gap == 0 && located && IsUnresolved(indicator)))
    PetscCall(CutAtSpecialEnd(split, side));
  if (cuts->count) PetscFunctionReturn(PETSC_SUCCESS);
  if (indicator->weak_layer[side] || indicator->barrier[side])
    CutByPeclet(h, h * LaminaDecayRate(sizes->diffusion, -sizes->speed, sizes->reaction), cuts);
  else if (near && (indicator->pieces ? gap < quite_near : located && split->at_ends))
    GradeFromOutside(gap, h, PiecesNeeded(split), cuts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanSplit(Split *split)
{
  const PetscReal own_part = 0.45; /* of the element for each end, if both are cut: the cuts stay apart */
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
      if (cuts->distance[k] >= least[side] && (!both || cuts->distance[k] < own_part * split->h))
        cuts->distance[kept++] = cuts->distance[k];
    cuts->count = kept;
  }
  if (any && !split->cuts[0].count && !split->cuts[1].count) split->pieces = MOST_EQUAL_PIECES;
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
  const LaminaCoordinate left = LaminaWorkMeshNode(&search->mesh, split->e);
  const LaminaCoordinate right = LaminaWorkMeshNode(&search->mesh, split->e + 1);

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
  const LaminaElementIndicator *indicator = &search->indicators[e];

  if (!(indicator->error > threshold)) return PETSC_FALSE;
  for (PetscInt other = e - 1;
       other <= e + 1 && indicator->stiff && IsUnresolved(indicator) && !indicator->nonsmooth; other += 2)
    if (other >= 0 && other < search->mesh.count && search->indicators[other].error > threshold &&
        search->indicators[other].last > RINGING * indicator->last)
      return PETSC_FALSE;
  return PETSC_TRUE;
}

static PetscBool IsMarked(const LaminaElementIndicator *indicator)
{
  return (PetscBool)(indicator->pieces || indicator->levels || indicator->weak_layer[0] ||
                     indicator->weak_layer[1] || indicator->barrier[0] || indicator->barrier[1]);
}

/* `special` holds the nearest special nodes on the left and right. */
static PetscErrorCode RefineElement(LaminaSearch *search, const PetscReal u[], PetscInt e,
                                    const PetscInt special[2], PetscReal threshold)
{
  const LaminaWorkMesh *mesh = &search->mesh;
  const LaminaElementIndicator *indicator = &search->indicators[e];
  const PetscBool inexact = IsInexact(search, e, threshold);
  const PetscInt start = search->plan.count;

  PetscFunctionBegin;
  PetscCall(LaminaNodePlanAppend(&search->plan,
                                 (LaminaPlannedNode){LaminaWorkMeshNode(mesh, e), 0, e, mesh->roles[e]}));
  if (!inexact && !IsMarked(indicator)) PetscFunctionReturn(PETSC_SUCCESS);
  Split split = {search, e, indicator, LaminaWorkMeshLength(mesh, e), threshold, inexact, .pieces = 1};
  for (int side = 0; side < 2; side++)
    split.gap[side] = fabs(LaminaCoordinateDistance(LaminaWorkMeshNode(mesh, special[side]),
                                                    LaminaWorkMeshNode(mesh, e + side)));
  ReadSigns(&split, u + e * (mesh->n - 1));
  PetscCall(PlanSplit(&split));
  PetscCall(AppendCuts(&split));
  if (search->plan.count > start + 1) search->plan.nodes[start].kept = -1;
  else LaminaWorstUpdate(&search->found.uncut, indicator->error, mesh->x[e]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchAdoptPlan(LaminaSearch *search)
{
  const LaminaWorkMesh old = search->mesh;

  PetscFunctionBegin;
  PetscCall(LaminaWorkMeshRebuild(&search->plan, &old, search->traits->nonlinear ? &search->fit : NULL,
                                  &search->spare));
  search->mesh = search->spare;
  search->spare = old;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchRefine(LaminaSearch *search, const PetscReal u[], PetscReal threshold,
                                  PetscBool *changed)
{
  const LaminaWorkMesh *mesh = &search->mesh;
  const PetscInt count = mesh->count;
  PetscInt special[2] = {0, 0};

  PetscFunctionBegin;
  search->plan.count = 0;
  search->found.uncut = (LaminaWorst){0, 0};
  for (PetscInt e = 0; e < count; e++) {
    if (special[LAMINA_RIGHT] == e) {
      special[LAMINA_LEFT] = e;
      while (!(mesh->roles[++special[LAMINA_RIGHT]] & LAMINA_NODE_SPECIAL)) continue;
    }
    PetscCall(RefineElement(search, u, e, special, threshold));
  }
  PetscCall(LaminaNodePlanAppend(
      &search->plan, (LaminaPlannedNode){LaminaWorkMeshNode(mesh, count), 0, -1, mesh->roles[count]}));
  *changed = (PetscBool)(search->plan.count > count + 1);
  if (*changed && search->plan.count > search->most_elements + 1) {
    search->found.outcome = LAMINA_SEARCH_TOO_LARGE;
    *changed = PETSC_FALSE;
  }
  if (*changed) PetscCall(LaminaSearchAdoptPlan(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}
