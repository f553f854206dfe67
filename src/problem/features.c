/* Where the data are not smooth: from their formulas, from samples, and from the user. */
#include "problem/section.h"

static PetscErrorCode AddSpecialPoints(LaminaSection section, LaminaFeatures *features)
{
  const PetscReal *ends = LaminaSectionEnds(section);

  PetscFunctionBegin;
  for (size_t i = 0; i < section.problem->special_count; i++) {
    const LaminaSpecialPoint *point = &section.problem->special[i];
    const LaminaFeatureKind kind = point->width > 0 ? LAMINA_FEATURE_NARROW : LAMINA_FEATURE_JUMP;

    if (point->axis == section.line.axis && point->position >= ends[0] && point->position <= ends[1])
      PetscCall(LaminaFeaturesAdd(features, (LaminaFeature){kind, point->position, point->width, 0, 0}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SearchSection(LaminaSection section, unsigned terms, PetscBool distant,
                                    LaminaFeatures *features)
{
  LaminaProblem problem = section.problem;
  const unsigned along = section.line.axis ? LAMINA_VAR_Y : LAMINA_VAR_X;
  unsigned outputs = 0;

  PetscFunctionBegin;
  for (LaminaTerm term = LAMINA_DIFFUSION; term <= LAMINA_GUESS; term++) {
    const LaminaTerm whole = LaminaSectionTerm(section, term);
    LaminaProgram program;

    if (!(terms >> term & 1) || !(problem->traits.variables[whole] & along)) continue;
    if (problem->terms[whole].function) {
      PetscCall(AddSpecialPoints(section, features));
      PetscCall(LaminaSectionSampleFeatures(section, term, features));
    } else if (term > LAMINA_SOURCE) {
      PetscCall(LaminaProblemGetGradientProgram(problem, term, &program));
      PetscCall(LaminaProgramFindFeatures(program, 1, section.line, distant, features));
    } else outputs |= 1U << whole;
  }
  if (outputs)
    PetscCall(LaminaProgramFindFeatures(problem->coefficients, outputs, section.line, distant, features));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The search of a rectangle for the features on one axis */
typedef struct {
  PetscInt axis;
  unsigned terms;
  LaminaFeatures *features;
  LaminaFeatures lines[2]; /* along each axis, to be searched: x is the coordinate across */
  LaminaFeatures done[2], near, far;
} RectangleSearch;

static PetscBool Lists(const LaminaFeatures *list, PetscReal x, PetscReal slack)
{
  for (PetscInt i = 0; i < list->count; i++)
    if (fabs(list->items[i].x - x) <= slack) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* A peak, a small disc or a singular point shows only on a line through it. So cross each line where
   it comes nearest to one, until a line along the wanted axis hits it. */
static PetscErrorCode SearchLine(RectangleSearch *search, LaminaSection section)
{
  const PetscInt axis = section.line.axis;
  const PetscReal *ends = LaminaSectionEnds(section), slack = 1e-13 * (ends[1] - ends[0]);

  PetscFunctionBegin;
  search->near.count = search->far.count = 0;
  PetscCall(LaminaFeaturesAdd(&search->done[axis], (LaminaFeature){.x = section.line.across}));
  if (axis == search->axis) PetscCall(SearchSection(section, search->terms, PETSC_FALSE, &search->near));
  for (PetscInt i = 0; i < search->near.count; i++)
    PetscCall(LaminaFeaturesAdd(search->features, search->near.items[i]));
  PetscCall(SearchSection(section, search->terms, PETSC_TRUE, &search->far));
  for (PetscInt i = 0; i < search->far.count; i++) {
    const PetscReal x = search->far.items[i].x;

    if (x > ends[0] && x < ends[1] && !Lists(&search->near, x, slack) &&
        !Lists(&search->lines[1 - axis], x, slack))
      PetscCall(LaminaFeaturesAdd(&search->lines[1 - axis], (LaminaFeature){.x = x}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Start from the two centre lines and the two sides along the axis. */
static PetscErrorCode SearchRectangle(LaminaProblem rectangle, RectangleSearch *search)
{
  enum { MAX_LINES = 256 };
  const PetscReal *sides = rectangle->traits.bounds + 2 * (1 - search->axis);

  PetscFunctionBegin;
  for (PetscInt k = 0; k < 2; k++) {
    const LaminaFeature centre = {.x = LaminaProblemCentreLine(rectangle->axes[k]).line.across};

    PetscCall(LaminaFeaturesAdd(&search->lines[k], centre));
    PetscCall(LaminaFeaturesAdd(&search->lines[search->axis], (LaminaFeature){.x = sides[k]}));
  }
  for (PetscInt searched = 0, before = -1; searched > before;) {
    before = searched;
    for (PetscInt axis = 0; axis < 2; axis++)
      for (PetscInt i = 0; i < search->lines[axis].count && searched < MAX_LINES; i++) {
        const LaminaSection section = {rectangle, {axis, search->lines[axis].items[i].x}};

        if (Lists(&search->done[axis], section.line.across, 0)) continue;
        PetscCall(SearchLine(search, section));
        searched++;
      }
    if (searched == MAX_LINES || search->near.incomplete) search->features->incomplete = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Search(LaminaProblem problem, unsigned terms, LaminaFeatures *features)
{
  if (!problem->rectangle)
    return SearchSection(LaminaProblemCentreLine(problem), terms, PETSC_FALSE, features);

  PetscFunctionBegin;
  RectangleSearch search = {.axis = problem->axis, .terms = terms, .features = features};
  const PetscErrorCode status = SearchRectangle(problem->rectangle, &search);
  for (PetscInt axis = 0; axis < 2; axis++) {
    PetscCall(LaminaFeaturesFree(&search.lines[axis]));
    PetscCall(LaminaFeaturesFree(&search.done[axis]));
  }
  PetscCall(LaminaFeaturesFree(&search.near));
  PetscCall(LaminaFeaturesFree(&search.far));
  PetscFunctionReturn(status);
}

PetscErrorCode LaminaProblemFindLineFeatures(LaminaProblem problem, unsigned terms, LaminaLine line,
                                             LaminaFeatures *features)
{
  return SearchSection((LaminaSection){problem, line}, terms, PETSC_FALSE, features);
}

PetscErrorCode LaminaProblemFindFeatures(LaminaProblem problem, LaminaFeatures *features)
{
  PetscFunctionBegin;
  PetscCall(AddSpecialPoints(LaminaProblemCentreLine(problem), features));
  PetscCall(Search(problem, LAMINA_EQUATION_TERMS, features));
  /* The data on the two sides that run along the axis */
  for (PetscInt end = 0; problem->rectangle && end < 2; end++) {
    const PetscInt side = 2 * (1 - problem->axis) + end;
    const LaminaCondition *condition = &problem->rectangle->conditions[side];
    const LaminaLine along = {problem->axis, problem->rectangle->traits.bounds[side]};

    if (condition->kind == LAMINA_CONDITION_FORMULA && !condition->affine)
      PetscCall(LaminaProgramFindFeatures(condition->program, 1, along, PETSC_FALSE, features));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemFindTermFeatures(LaminaProblem problem, LaminaTerm term, LaminaFeatures *features)
{
  return Search(problem, 1U << term, features);
}
