/* What the data tell before any solve: where nodes belong, and what a mesh could overlook. */
#include "adapt/plane/search.h"
#include <float.h>

#define ROUNDING (32 * DBL_EPSILON) /* of a position that a few operations have computed */
#define MOST_BLUR 1e-10     /* of the domain; where a sub-formula only grazes zero it could be most of it */
#define DATA_ROUNDING 1e-12 /* of the largest boundary value: data that vanish are off by this */
#define LEAST_STEP 1e-100   /* gets off a jump at 0, and can still be squared */
#define FURTHER 8           /* steps from a jump, where a mere slope would have changed the data more */
#define SIDE_SAMPLES 17     /* a prime, so that no simple wave vanishes at all of them */

static PetscReal Blur(const LaminaFeature *breakpoint, const PetscReal ends[2])
{
  return PetscMin(breakpoint->blur, MOST_BLUR * (ends[1] - ends[0]));
}

static void MoveTo(PetscReal x, const PetscReal ends[2], LaminaFeature *breakpoint)
{
  if (fabs(breakpoint->x - x) > ROUNDING * fabs(x) + Blur(breakpoint, ends)) return;
  breakpoint->blur += fabs(breakpoint->x - x);
  breakpoint->x = x;
}

/* Places that differ by rounding are one: the sliver between them would make the matrix singular. */
static void MergeNeighbours(const PetscReal ends[2], LaminaFeatures *breakpoints)
{
  for (PetscInt k = 0; k < breakpoints->count; k++) {
    if (breakpoints->items[k].x == ends[1]) continue;
    if (k > 0) MoveTo(breakpoints->items[k - 1].x, ends, &breakpoints->items[k]);
    if (breakpoints->items[k].x > breakpoints->items[PetscMax(k - 1, 0)].x)
      MoveTo(ends[1], ends, &breakpoints->items[k]);
  }
}

static PetscErrorCode FindOnAxis(LaminaProblem problem, PetscInt d, LaminaFeatures *breakpoints)
{
  const PetscReal *const ends = LaminaProblemGetTraits(problem)->bounds + 2 * d;
  LaminaProblem line;

  PetscFunctionBegin;
  PetscCall(LaminaProblemGetAxisProblem(problem, d, &line));
  PetscCall(LaminaProblemFindFeatures(line, breakpoints));
  PetscCall(LaminaProblemFindZeros(line, LAMINA_CONVECTION, breakpoints));
  PetscCall(LaminaProblemFindZeros(line, LAMINA_REACTION, breakpoints));
  for (PetscInt end = 0; end < 2; end++)
    PetscCall(LaminaFeaturesAdd(breakpoints, (LaminaFeature){.kind = LAMINA_FEATURE_ZERO, .x = ends[end]}));
  MergeNeighbours(ends, breakpoints);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void NoteJump(LaminaPlaneSearch *search, const PetscReal at[2], PetscReal before, PetscReal after)
{
  const PetscReal size = PetscMax(fabs(before), fabs(after)) + PetscMin(1, search->boundary_size);
  const PetscReal least = search->adapt.tolerance * size + DATA_ROUNDING * search->boundary_size;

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

/* Sample a side evenly, and at the breakpoints. */
static PetscErrorCode MeasureSide(LaminaPlaneSearch *search, LaminaSide side)
{
  LaminaProblem problem = search->solver->problem;
  const PetscInt along = 1 - side / 2;
  const PetscReal *const bounds = LaminaProblemGetTraits(problem)->bounds, *const ends = bounds + 2 * along;
  const LaminaFeatures *const breakpoints = &search->breakpoints[along];
  PetscReal at[2] = {bounds[side], bounds[side]}, value;

  PetscFunctionBegin;
  for (PetscInt k = -breakpoints->count; k < SIDE_SAMPLES; k++) {
    at[along] =
        k < 0 ? breakpoints->items[-1 - k].x : ends[0] + (k + 0.5) / SIDE_SAMPLES * (ends[1] - ends[0]);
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
  const LaminaFeatures *const breakpoints = &search->breakpoints[along];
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
  for (PetscInt k = 0; k < breakpoints->count; k++) {
    const LaminaFeature *const breakpoint = &breakpoints->items[k];
    const PetscReal step = 2 * Blur(breakpoint, ends) + 2 * DBL_EPSILON * fabs(breakpoint->x) + LEAST_STEP;
    if (breakpoint->kind != LAMINA_FEATURE_JUMP || breakpoint->x == ends[0] || breakpoint->x == ends[1])
      continue;
    for (PetscInt end = 0; end < 2; end++) {
      at[along] = breakpoint->x + (end ? step : -step);
      PetscCall(SideValue(problem, side, at, &values[end]));
      at[along] = breakpoint->x + FURTHER * (end ? step : -step);
      PetscCall(SideValue(problem, side, at, &further[end]));
    }
    at[along] = breakpoint->x;
    if (fabs(values[1] - values[0]) > fabs(further[0] - values[0]) + fabs(further[1] - values[1]))
      NoteJump(search, at, values[0], values[1]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneFindBreakpoints(LaminaPlaneSearch *search)
{
  LaminaProblem problem = search->solver->problem;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) PetscCall(FindOnAxis(problem, d, &search->breakpoints[d]));
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_TOP; side++)
    if (LaminaProblemGetTraits(problem)->boundary[side].essential) PetscCall(MeasureSide(search, side));
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_TOP; side++)
    if (LaminaProblemGetTraits(problem)->boundary[side].essential) PetscCall(FindJumpsOnSide(search, side));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool LaminaPlaneIsBreakpoint(const LaminaPlaneSearch *search, PetscInt d, LaminaCoordinate node)
{
  for (PetscInt k = 0; k < search->breakpoints[d].count; k++)
    if (node.x == search->breakpoints[d].items[k].x && node.tail == 0) return PETSC_TRUE;
  return PETSC_FALSE;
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

/* Features along an axis have had their nodes since seeding. This finds the oblique and curved ones. */
PetscErrorCode LaminaPlaneFindHidden(LaminaPlaneSearch *search, LaminaAdaptError *hidden)
{
  LaminaFeatures *const features = &search->on_line;

  PetscFunctionBegin;
  *hidden = (LaminaAdaptError){0, 0, 0};
  features->incomplete = PETSC_FALSE;
  for (PetscInt d = 0; d < 2; d++) {
    const LaminaAxisSpace *const space = &search->latest.axis[d], *const other = &search->latest.axis[1 - d];
    for (PetscInt row = 0; row < other->count && !features->incomplete; row++) {
      const LaminaLine line = {.axis = d, .across = other->elements[row].left.x + other->elements[row].h / 2};
      features->count = 0;
      PetscCall(
          LaminaProblemFindLineFeatures(search->solver->problem, LAMINA_EQUATION_TERMS, line, features));
      for (PetscInt k = 0; k < features->count; k++) {
        const PetscReal x = features->items[k].x;
        const PetscInt e = LaminaAxisSpaceLocate(space, (LaminaCoordinate){x, 0});
        if (!Hides(features, k, &space->elements[e], search->adapt.goal.degree)) continue;
        search->adapt.indicators[d][e] = (LaminaIndicator){.error = 1};
        *hidden = d ? (LaminaAdaptError){1, line.across, x} : (LaminaAdaptError){1, x, line.across};
      }
    }
  }
  if (features->incomplete) search->adapt.incomplete = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
