/* Samples a 1D solution across a window, and keeps the extremes of each column. */
#include "output/profile.h"

#define BLOCK LAMINA_PROFILE_COLUMNS
#define FEW_ELEMENTS 600 /* up to here every element is searched for a layer inside it */
#define HALVINGS 48      /* of a step, in that search: nearly all the bits of a double */

/* Points on their way to the profile, in increasing order */
typedef struct {
  const LaminaSolved *solved;
  LaminaProfile *profile;
  PetscBool coarse; /* the doubles are too far apart for the window */
  PetscInt count;
  PetscReal offsets[BLOCK], latest;
  PetscBool is_node[BLOCK];
  LaminaProfilePoint previous[LAMINA_SERIES_COUNT];
} ProfileWalk;

static PetscErrorCode Evaluate(const LaminaSolved *solved, LaminaSeries series, const LaminaPoints *points,
                               PetscReal values[])
{
  if (series == LAMINA_SERIES_EXACT)
    return LaminaProblemEvaluate(solved->problem, LAMINA_EXACT, points, values);
  return LaminaFieldEvaluate(solved->field, points, values, NULL, NULL);
}

/* Rounding must not carry a point out of the domain. */
static void Locate(const LaminaSolved *solved, PetscReal origin, PetscInt count, const PetscReal offsets[],
                   PetscReal x[], PetscReal tail[])
{
  const PetscReal *const bounds = LaminaProblemGetTraits(solved->problem)->bounds;

  for (PetscInt i = 0; i < count; i++) {
    LaminaCoordinate at = LaminaCoordinateShift((LaminaCoordinate){origin, 0}, offsets[i]);
    if (at.x - bounds[0] + at.tail < 0) at = (LaminaCoordinate){bounds[0], 0};
    if (at.x - bounds[1] + at.tail > 0) at = (LaminaCoordinate){bounds[1], 0};
    x[i] = at.x;
    tail[i] = at.tail;
  }
}

PetscErrorCode LaminaProfileProbe(const LaminaSolved *solved, LaminaSeries series, PetscReal origin,
                                  PetscInt count, const PetscReal offsets[], PetscReal values[])
{
  PetscReal x[BLOCK], tail[BLOCK];

  Locate(solved, origin, count, offsets, x, tail);
  return Evaluate(solved, series, &(LaminaPoints){.count = count, .x = x, .x_tail = tail}, values);
}

static void Enter(ProfileWalk *walk, LaminaSeries series, PetscInt column_index, LaminaProfilePoint point)
{
  LaminaProfileColumn *const column = &walk->profile->columns[series][column_index];
  const LaminaProfilePoint previous = walk->previous[series];
  const PetscReal rise = fabs(point.value - previous.value), slope = rise / (point.offset - previous.offset);

  if (!isfinite(point.value)) return;
  LaminaRangeInclude(&walk->profile->ranges[series], point.value);
  if (!column->used)
    *column = (LaminaProfileColumn){.used = PETSC_TRUE, .first = point, .lowest = point, .highest = point};
  if (point.value < column->lowest.value) column->lowest = point;
  if (point.value > column->highest.value) column->highest = point;
  column->last = point;
  /* A step that rounding could have made has no slope worth the name. */
  if (rise <= LAMINA_LEAST_VARIATION * fabs(point.value)) return;
  if (isfinite(slope) && slope > column->slope)
    column->slope = slope, column->steep_from = previous.offset, column->steep_to = point.offset;
  walk->previous[series] = point;
}

static PetscErrorCode Flush(ProfileWalk *walk)
{
  LaminaProfile *const profile = walk->profile;
  const LaminaWindow window = profile->window;
  const PetscBool has_exact = walk->solved->has_exact;
  PetscReal x[BLOCK], tail[BLOCK], u[BLOCK], exact[BLOCK];
  /* A formula may lose the tails, so the error is surest at doubles. */
  const LaminaPoints points = {.count = walk->count, .x = x, .x_tail = walk->coarse ? tail : NULL};

  PetscFunctionBegin;
  Locate(walk->solved, window.origin, walk->count, walk->offsets, x, tail);
  PetscCall(Evaluate(walk->solved, LAMINA_SERIES_U, &points, u));
  if (has_exact) PetscCall(Evaluate(walk->solved, LAMINA_SERIES_EXACT, &points, exact));
  for (PetscInt i = 0; i < walk->count; i++) {
    const PetscReal offset = walk->coarse ? walk->offsets[i] : x[i] - window.origin;
    const PetscReal fraction = (offset - window.from) / (window.to - window.from);
    const PetscInt column =
        (PetscInt)fmin(fmax(fraction * LAMINA_PROFILE_COLUMNS, 0), LAMINA_PROFILE_COLUMNS - 1);
    Enter(walk, LAMINA_SERIES_U, column, (LaminaProfilePoint){offset, u[i]});
    if (has_exact) {
      Enter(walk, LAMINA_SERIES_EXACT, column, (LaminaProfilePoint){offset, exact[i]});
      Enter(walk, LAMINA_SERIES_ERROR, column, (LaminaProfilePoint){offset, u[i] - exact[i]});
    }
    if (!walk->is_node[i]) continue;
    profile->has_node[column] = PETSC_TRUE;
    if (profile->node_count < LAMINA_PROFILE_NODES)
      profile->nodes[profile->node_count] = (LaminaProfilePoint){offset, u[i]};
    profile->node_count++;
  }
  walk->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Points outside the window or out of order are passed over. */
static PetscErrorCode Visit(ProfileWalk *walk, PetscReal offset, PetscBool is_node)
{
  PetscFunctionBegin;
  if (offset < walk->profile->window.from || offset > walk->profile->window.to || offset < walk->latest)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (walk->count == BLOCK) PetscCall(Flush(walk));
  walk->is_node[walk->count] = is_node;
  walk->offsets[walk->count++] = walk->latest = offset;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The part (from, to) of an element in equal steps. With `halvings`, the first and the last step are
   halved again and again, since a fitted space or the exact solution may have a layer there. */
static PetscErrorCode VisitElement(ProfileWalk *walk, PetscReal from, PetscReal to, PetscInt least_steps,
                                   int halvings)
{
  const LaminaWindow window = walk->profile->window;
  const PetscInt steps =
      PetscMax(least_steps, (PetscInt)((to - from) / (window.to - window.from) * LAMINA_PROFILE_COLUMNS));
  const PetscReal step = (to - from) / (PetscReal)steps;

  PetscFunctionBegin;
  for (int k = halvings; k > 0; k--) PetscCall(Visit(walk, from + ldexp(step, -k), PETSC_FALSE));
  for (PetscInt i = 1; i < steps; i++) PetscCall(Visit(walk, from + (PetscReal)i * step, PETSC_FALSE));
  for (int k = 1; k <= halvings; k++) PetscCall(Visit(walk, to - ldexp(step, -k), PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal NodeOffset(const ProfileWalk *walk, PetscInt node)
{
  return LaminaCoordinateDistance((LaminaCoordinate){walk->profile->window.origin, 0},
                                  LaminaAxisSpaceNode(&walk->solved->field->axis[0], node));
}

/* The last element that starts at or before an offset, once its own is rounded */
static PetscInt FindElement(const ProfileWalk *walk, PetscReal offset)
{
  const LaminaAxisSpace *const space = &walk->solved->field->axis[0];
  const LaminaCoordinate origin = {walk->profile->window.origin, 0};
  PetscInt element = LaminaAxisSpaceLocate(space, LaminaCoordinateShift(origin, offset));

  while (element + 1 < space->count && NodeOffset(walk, element + 1) <= offset) element++;
  return element;
}

PetscErrorCode LaminaProfileMake(const LaminaSolved *solved, LaminaWindow window, LaminaProfile *profile)
{
  const PetscReal spacing =
      PETSC_MACHINE_EPSILON * fmax(fabs(window.origin + window.from), fabs(window.origin + window.to));
  ProfileWalk walk = {.solved = solved,
                      .profile = profile,
                      .latest = -INFINITY,
                      .coarse = (PetscBool)(window.to - window.from < spacing * LAMINA_PROFILE_COLUMNS)};

  PetscFunctionBegin;
  PetscCall(PetscMemzero(profile, sizeof(*profile)));
  profile->window = window;
  for (int series = 0; series < LAMINA_SERIES_COUNT; series++) {
    profile->ranges[series] = LAMINA_EMPTY_RANGE;
    walk.previous[series] = (LaminaProfilePoint){NAN, NAN};
  }
  const PetscInt first = FindElement(&walk, window.from), last = FindElement(&walk, window.to);
  const PetscBool few = (PetscBool)(last - first < FEW_ELEMENTS);
  const PetscInt steps = (solved->field->axis[0].functions - 1) * (few ? 8 : 2);
  PetscReal left = NodeOffset(&walk, first);
  PetscCall(Visit(&walk, window.from, (PetscBool)(left == window.from)));
  for (PetscInt element = first; element <= last; element++) {
    const PetscReal right = NodeOffset(&walk, element + 1);
    PetscCall(VisitElement(&walk, fmax(left, window.from), fmin(right, window.to), steps,
                           few || element == first || element == last ? HALVINGS : 0));
    PetscCall(Visit(&walk, fmin(right, window.to), (PetscBool)(right <= window.to)));
    left = right;
  }
  PetscCall(Flush(&walk));
  PetscFunctionReturn(PETSC_SUCCESS);
}
