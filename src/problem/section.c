/* Sections of a problem, and the axis problems of a rectangle. */
#include "problem/section.h"

enum { BLOCK = LAMINA_PROBLEM_BLOCK };

static LaminaSection SectionAt(LaminaProblem problem, PetscReal fraction)
{
  if (!problem->rectangle) return (LaminaSection){problem, {0, 0}};
  const PetscReal *range = problem->rectangle->traits.bounds + 2 * (1 - problem->axis);
  return (LaminaSection){problem->rectangle, {problem->axis, range[0] + fraction * (range[1] - range[0])}};
}

LaminaSection LaminaProblemCentreLine(LaminaProblem problem)
{
  return SectionAt(problem, 0.5);
}

PetscInt LaminaProblemSections(LaminaProblem problem, LaminaSection sections[LAMINA_MAX_SECTIONS])
{
  static const PetscReal fractions[LAMINA_MAX_SECTIONS] = {0.5, 1.0 / 64, 0.27, 0.73, 63.0 / 64};
  const PetscInt count = problem->rectangle ? LAMINA_MAX_SECTIONS : 1;

  for (PetscInt i = 0; i < count; i++) sections[i] = SectionAt(problem, fractions[i]);
  return count;
}

/* The variables of the rectangle's term that vary along an axis, under their 1D names */
static unsigned VariablesAlong(unsigned variables, PetscInt axis)
{
  return (variables & (axis ? LAMINA_VAR_Y : LAMINA_VAR_X) ? LAMINA_VAR_X : 0) | (variables & LAMINA_VAR_U) |
         (variables & (axis ? LAMINA_VAR_UY : LAMINA_VAR_UX) ? LAMINA_VAR_UX : 0);
}

PetscErrorCode LaminaProblemSetUpAxes(LaminaProblem problem)
{
  const LaminaProblemTraits *whole = &problem->traits;

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < 2; axis++) {
    if (!problem->axes[axis])
      PetscCall(LaminaProblemAllocate(LaminaProblemComm(problem), &problem->axes[axis]));
    LaminaProblem line = problem->axes[axis];
    line->rectangle = problem;
    line->axis = axis;
    line->scope = problem->scope;
    line->traits = *whole;
    line->traits.dimension = 1;
    for (PetscInt end = 0; end < 2; end++) {
      line->traits.bounds[end] = line->scope.bounds[end] = whole->bounds[2 * axis + end];
      line->traits.bounds[2 + end] = line->scope.bounds[2 + end] = 0;
      line->traits.boundary[end] = whole->boundary[2 * axis + end];
    }
    for (LaminaTerm term = LAMINA_DIFFUSION; term <= LAMINA_GUESS; term++) {
      const LaminaTerm seen = LaminaSectionTerm(LaminaProblemCentreLine(line), term);

      line->traits.variables[term] = VariablesAlong(whole->variables[seen], axis);
      line->traits.zero[term] = whole->zero[seen];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemGetAxisProblem(LaminaProblem problem, PetscInt axis, LaminaProblem *line)
{
  PetscFunctionBegin;
  LaminaCheckReady(problem);
  PetscCheck(axis >= 0 && axis < problem->traits.dimension, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "The problem has no axis %" PetscInt_FMT, axis);
  *line = problem->traits.dimension == 2 ? problem->axes[axis] : problem;
  PetscFunctionReturn(PETSC_SUCCESS);
}

LaminaPoints LaminaSectionLift(LaminaSection section, const LaminaPoints *points, PetscInt first,
                               PetscReal across[BLOCK])
{
  const LaminaPoints along = {
      .count = points->count, .x = points->x, .x_tail = points->x_tail, .u = points->u, .ux = points->ux};
  LaminaPoints block = LaminaPointsBlock(&along, first);

  if (section.problem->traits.dimension == 1) return block;
  for (PetscInt i = 0; i < block.count; i++) across[i] = section.line.across;
  block.y = across;
  if (!section.line.axis) return block;
  return (LaminaPoints){.count = block.count,
                        .x = across,
                        .y = block.x,
                        .y_tail = block.x_tail,
                        .u = block.u,
                        .ux = block.uy,
                        .uy = block.ux};
}

PetscErrorCode LaminaSectionEvaluate(LaminaSection section, const LaminaPoints *points,
                                     PetscReal *const values[LAMINA_OUTPUTS])
{
  static const PetscInt transposed[LAMINA_OUTPUTS] = {
      LAMINA_DIFFUSION,        LAMINA_CONVECTION_Y,       LAMINA_CONVECTION,         LAMINA_REACTION,
      LAMINA_SOURCE,           LAMINA_OUTPUT_DIFFUSION_Y, LAMINA_OUTPUT_DIFFUSION_X, LAMINA_OUTPUT_SOURCE_U,
      LAMINA_OUTPUT_SOURCE_UY, LAMINA_OUTPUT_SOURCE_UX};

  if (section.problem->traits.dimension == 1)
    return LaminaProblemEvaluateOutputs(section.problem, points, values);

  PetscFunctionBegin;
  for (PetscInt first = 0; first < points->count; first += BLOCK) {
    PetscReal across[BLOCK], *parts[LAMINA_OUTPUTS];
    const LaminaPoints block = LaminaSectionLift(section, points, first, across);

    for (PetscInt i = 0; i < LAMINA_OUTPUTS; i++)
      parts[i] = LaminaArrayFrom(values[section.line.axis ? transposed[i] : i], first);
    PetscCall(LaminaProblemEvaluateOutputs(section.problem, &block, parts));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSectionEvaluateWithGradient(LaminaSection section, LaminaTerm term,
                                                 const LaminaPoints *points, PetscReal u[], PetscReal slope[])
{
  PetscFunctionBegin;
  for (PetscInt first = 0; first < points->count; first += BLOCK) {
    PetscReal across[BLOCK], *parts[3] = {LaminaArrayFrom(u, first)};
    const LaminaPoints block = LaminaSectionLift(section, points, first, across);

    parts[1 + section.line.axis] = LaminaArrayFrom(slope, first);
    PetscCall(LaminaProblemEvaluateWithGradient(section.problem, term, &block, parts));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSectionEvaluateBoundary(LaminaSection section, LaminaSide side,
                                             const LaminaPoints *points, PetscReal value[],
                                             PetscReal value_u[])
{
  PetscFunctionBegin;
  for (PetscInt first = 0; first < points->count; first += BLOCK) {
    PetscReal across[BLOCK];
    const LaminaPoints block = LaminaSectionLift(section, points, first, across);

    PetscCall(LaminaProblemEvaluateBoundary(section.problem, (LaminaSide)(2 * section.line.axis + side),
                                            &block, value + first, LaminaArrayFrom(value_u, first)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemSuggestValue(LaminaProblem problem, LaminaLine line, LaminaSide end, PetscReal *u)
{
  const PetscInt side = 2 * line.axis + end;
  const PetscBool essential = problem->traits.boundary[side].essential;
  const LaminaPoints point = {.count = 1, .x = &problem->traits.bounds[side]};
  PetscReal value, value_u = 0;

  PetscFunctionBegin;
  PetscCall(LaminaSectionEvaluateBoundary((LaminaSection){problem, line}, end, &point, &value,
                                          essential ? NULL : &value_u));
  *u = essential ? value : value_u != 0 && isfinite(value / value_u) ? -value / value_u : NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSectionGuess(LaminaSection section, const LaminaPoints *points, PetscReal u[],
                                  PetscReal slope[])
{
  const LaminaProblemTraits *traits = &section.problem->traits;
  const LaminaBoundaryTraits *sides = traits->boundary + 2 * section.line.axis;
  const PetscReal *ends = LaminaSectionEnds(section);
  PetscReal data[2] = {0, 0};

  if (traits->has_guess) return LaminaSectionEvaluateWithGradient(section, LAMINA_GUESS, points, u, slope);

  PetscFunctionBegin;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) {
    const LaminaPoints end = {.count = 1, .x = &ends[side]};

    if (sides[side].essential)
      PetscCall(LaminaSectionEvaluateBoundary(section, side, &end, &data[side], NULL));
  }
  for (PetscInt side = 0; side < 2; side++)
    if (!sides[side].essential) data[side] = data[1 - side];
  for (PetscInt i = 0; i < points->count; i++) {
    slope[i] = (data[1] - data[0]) / (ends[1] - ends[0]);
    u[i] = data[0] + slope[i] * (points->x[i] - ends[0]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSectionSample(LaminaSection section, LaminaTerm term, PetscInt count,
                                   const PetscReal x[], PetscReal values[])
{
  PetscFunctionBegin;
  for (PetscInt first = 0; first < count; first += BLOCK) {
    LaminaPoints block = {.count = PetscMin(BLOCK, count - first), .x = x + first};
    PetscReal u[BLOCK], slope[BLOCK], *outputs[LAMINA_OUTPUTS] = {NULL};

    if (section.problem->traits.variables[term] & LAMINA_VAR_STATE) {
      PetscCall(LaminaSectionGuess(section, &block, u, slope));
      block.u = u;
      block.ux = slope;
    }
    outputs[term] = values + first;
    if (term <= LAMINA_SOURCE) PetscCall(LaminaSectionEvaluate(section, &block, outputs));
    else PetscCall(LaminaSectionEvaluateWithGradient(section, term, &block, values + first, NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
