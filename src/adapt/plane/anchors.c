/* What the data tell before any solve: where nodes belong, and what a mesh could overlook. */
#include "adapt/plane/search.h"
#include <float.h>

#define ROUNDING (32 * DBL_EPSILON)

/* Where a sub-formula only grazes zero, the blur can be much of the domain. */
static PetscReal Blur(const LaminaFeature *anchor, const PetscReal ends[2])
{
  return PetscMin(anchor->blur, 1e-10 * (ends[1] - ends[0]));
}

static void MoveTo(PetscReal x, const PetscReal ends[2], LaminaFeature *anchor)
{
  if (fabs(anchor->x - x) > ROUNDING * fabs(x) + Blur(anchor, ends)) return;
  anchor->blur += fabs(anchor->x - x);
  anchor->x = x;
}

/* Places that differ by rounding are one: the sliver between them would make the matrix singular. */
static void MergeNeighbours(const PetscReal ends[2], LaminaFeatures *anchors)
{
  for (PetscInt k = 0; k < anchors->count; k++) {
    if (anchors->items[k].x == ends[1]) continue;
    if (k > 0) MoveTo(anchors->items[k - 1].x, ends, &anchors->items[k]);
    if (anchors->items[k].x > anchors->items[PetscMax(k - 1, 0)].x) MoveTo(ends[1], ends, &anchors->items[k]);
  }
}

static PetscErrorCode FindOnAxis(LaminaProblem problem, PetscInt d, LaminaFeatures *anchors)
{
  const PetscReal *const ends = LaminaProblemGetTraits(problem)->bounds + 2 * d;
  LaminaProblem line;

  PetscFunctionBegin;
  PetscCall(LaminaProblemGetAxisProblem(problem, d, &line));
  PetscCall(LaminaProblemFindFeatures(line, anchors));
  PetscCall(LaminaProblemFindZeros(line, LAMINA_CONVECTION, anchors));
  PetscCall(LaminaProblemFindZeros(line, LAMINA_REACTION, anchors));
  for (PetscInt end = 0; end < 2; end++)
    PetscCall(LaminaFeaturesAdd(anchors, (LaminaFeature){.kind = LAMINA_FEATURE_ZERO, .x = ends[end]}));
  MergeNeighbours(ends, anchors);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void NoteJump(LaminaPlaneSearch *search, const PetscReal at[2], PetscReal before, PetscReal after)
{
  const PetscReal size = PetscMax(fabs(before), fabs(after)) + PetscMin(1, search->boundary_size);
  /* Data that vanish at a corner are off by their rounding there, as often as not. */
  const PetscReal least = LaminaSolverTolerance(search->solver) * size + 1e-12 * search->boundary_size;

  if (!(fabs(after - before) > least) || search->jumps == LAMINA_PLANE_MOST_JUMPS) return;
  for (PetscInt k = 0; k < search->jumps; k++)
    if (search->jump[k][0] == at[0] && search->jump[k][1] == at[1]) return;
  search->jump[search->jumps][0] = at[0], search->jump[search->jumps++][1] = at[1];
}

static PetscErrorCode SideValue(LaminaProblem problem, LaminaSide side, const PetscReal at[2],
                                PetscReal *value)
{
  return LaminaProblemEvaluateBoundary(problem, side, &(LaminaPoints){.count = 1, .x = at, .y = at + 1},
                                       value, NULL);
}

/* Sample a side evenly, and at the anchors. */
static PetscErrorCode MeasureSide(LaminaPlaneSearch *search, LaminaSide side)
{
  enum { SAMPLES = 17 };
  LaminaProblem problem = search->solver->problem;
  const PetscInt along = 1 - side / 2;
  const PetscReal *const bounds = LaminaProblemGetTraits(problem)->bounds, *const ends = bounds + 2 * along;
  const LaminaFeatures *const anchors = &search->line[along].anchors;
  PetscReal at[2] = {bounds[side], bounds[side]}, value;

  PetscFunctionBegin;
  for (PetscInt k = -anchors->count; k < SAMPLES; k++) {
    at[along] = k < 0 ? anchors->items[-1 - k].x : ends[0] + (k + 0.5) / SAMPLES * (ends[1] - ends[0]);
    PetscCall(SideValue(problem, side, at, &value));
    if (isfinite(value)) search->boundary_size = PetscMax(search->boundary_size, fabs(value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindJumpsOnSide(LaminaPlaneSearch *search, LaminaSide side)
{
  LaminaProblem problem = search->solver->problem;
  const LaminaProblemTraits *const traits = LaminaProblemGetTraits(problem);
  const PetscInt across = side / 2, along = 1 - across;
  const LaminaFeatures *const anchors = &search->line[along].anchors;
  const PetscReal *const ends = traits->bounds + 2 * along;
  PetscReal at[2], values[2], further[2];

  PetscFunctionBegin;
  at[across] = traits->bounds[side];
  for (PetscInt end = 0; end < 2; end++) {
    const LaminaSide other = (LaminaSide)(2 * along + end);
    if (!traits->boundary[other].essential) continue;
    at[along] = traits->bounds[other];
    PetscCall(SideValue(problem, side, at, &values[0]));
    PetscCall(SideValue(problem, other, at, &values[1]));
    NoteJump(search, at, values[0], values[1]);
  }
  for (PetscInt k = 0; k < anchors->count; k++) {
    const LaminaFeature *const anchor = &anchors->items[k];
    const PetscReal step = 2 * Blur(anchor, ends) + 2 * DBL_EPSILON * fabs(anchor->x) + 1e-100;
    if (anchor->kind != LAMINA_FEATURE_JUMP || anchor->x == ends[0] || anchor->x == ends[1]) continue;
    for (PetscInt end = 0; end < 2; end++) {
      at[along] = anchor->x + (end ? step : -step);
      PetscCall(SideValue(problem, side, at, &values[end]));
      at[along] = anchor->x + 8 * (end ? step : -step);
      PetscCall(SideValue(problem, side, at, &further[end]));
    }
    at[along] = anchor->x;
    /* A steep slope is no jump. */
    if (fabs(values[1] - values[0]) > fabs(further[0] - values[0]) + fabs(further[1] - values[1]))
      NoteJump(search, at, values[0], values[1]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneFindAnchors(LaminaPlaneSearch *search)
{
  LaminaProblem problem = search->solver->problem;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) PetscCall(FindOnAxis(problem, d, &search->line[d].anchors));
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_TOP; side++)
    if (LaminaProblemGetTraits(problem)->boundary[side].essential) PetscCall(MeasureSide(search, side));
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_TOP; side++)
    if (LaminaProblemGetTraits(problem)->boundary[side].essential) PetscCall(FindJumpsOnSide(search, side));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A peak hides in an element whose points lie further apart than its width. So does the strip
   between two jumps, unless they are on nodes. */
static PetscBool Hides(const LaminaFeatures *features, PetscInt k, const LaminaElement *element,
                       PetscInt degree)
{
  const LaminaFeature *const feature = &features->items[k], *const next = feature + 1;
  const PetscReal spacing = element->h / (degree + 2);

  if (feature->kind == LAMINA_FEATURE_NARROW) return (PetscBool)(spacing > 2 * feature->width);
  if (feature->kind != LAMINA_FEATURE_JUMP || k + 1 == features->count || next->kind != LAMINA_FEATURE_JUMP)
    return PETSC_FALSE;
  const PetscReal gap = next->x - feature->x, rounding = ROUNDING * fabs(next->x) + next->blur;
  return (PetscBool)(gap > rounding && spacing > gap && next->x <= element->right.x);
}

static PetscErrorCode SearchLine(LaminaPlaneSearch *search, LaminaLine line, PetscInt degree,
                                 LaminaFeatures *features, LaminaPlaneError *hidden)
{
  const LaminaAxisSpace *const space = &search->latest.axis[line.axis];

  PetscFunctionBegin;
  features->count = 0;
  PetscCall(LaminaProblemFindLineFeatures(search->solver->problem, PETSC_FALSE, line, features));
  for (PetscInt k = 0; k < features->count; k++) {
    const PetscReal x = features->items[k].x;
    const PetscInt e = LaminaAxisSpaceLocate(space, (LaminaCoordinate){x, 0});
    if (!Hides(features, k, &space->elements[e], degree)) continue;
    search->line[line.axis].needs[e] = (LaminaPlaneNeed){.error = 1, .exponent = degree};
    *hidden = line.axis ? (LaminaPlaneError){1, line.across, x} : (LaminaPlaneError){1, x, line.across};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Features along an axis have had their nodes since seeding. This finds the oblique and curved ones. */
PetscErrorCode LaminaPlaneFindHidden(LaminaPlaneSearch *search, PetscInt degree, LaminaPlaneError *hidden)
{
  LaminaFeatures features = {0};
  PetscErrorCode code = PETSC_SUCCESS;

  PetscFunctionBegin;
  *hidden = (LaminaPlaneError){0, 0, 0};
  for (PetscInt d = 0; d < 2; d++) {
    const LaminaAxisSpace *const other = &search->latest.axis[1 - d];
    for (PetscInt e = 0; e < other->count && !code && !features.incomplete; e++) {
      const LaminaLine line = {.axis = d, .across = other->elements[e].left.x + other->elements[e].h / 2};
      code = SearchLine(search, line, degree, &features, hidden);
    }
  }
  if (features.incomplete) search->underseeded = PETSC_TRUE;
  PetscCall(LaminaFeaturesFree(&features));
  PetscFunctionReturn(code);
}
