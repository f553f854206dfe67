/* Where the data are not smooth: from their formulas, from samples, and from the user. */
#include "problem/line.h"

/* Sets of terms are bits. */
static const unsigned EQUATION = (1U << (LAMINA_SOURCE + 1)) - 1;

typedef PetscErrorCode FormulaSearchFn(LaminaProgram program, unsigned outputs, LaminaLine line,
                                       LaminaFeatures *features);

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

static PetscErrorCode SearchSection(LaminaSection section, unsigned terms, FormulaSearchFn *find,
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
      PetscCall(LaminaProblemGetFieldProgram(problem, term, &program));
      PetscCall(find(program, 1, section.line, features));
    } else outputs |= 1U << whole;
  }
  if (outputs) PetscCall(find(problem->coefficients, outputs, section.line, features));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The search of a rectangle for the features on one axis */
typedef struct {
  PetscInt axis;
  unsigned terms;
  LaminaFeatures *features;
  LaminaFeatures lines[2]; /* along each axis, to be searched: x is the coordinate across */
  LaminaFeatures done[2], near, far;
} Sweep;

static PetscBool Lists(const LaminaFeatures *list, PetscReal x, PetscReal slack)
{
  for (PetscInt i = 0; i < list->count; i++)
    if (fabs(list->items[i].x - x) <= slack) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* A peak, a small disc or a singular point shows only on a line through it. So cross each line where
   it comes nearest to one, until a line along the wanted axis hits it. */
static PetscErrorCode SearchLine(Sweep *sweep, LaminaSection section)
{
  const PetscInt axis = section.line.axis;
  const PetscReal *ends = LaminaSectionEnds(section), slack = 1e-13 * (ends[1] - ends[0]);

  PetscFunctionBegin;
  sweep->near.count = sweep->far.count = 0;
  PetscCall(LaminaFeaturesAdd(&sweep->done[axis], (LaminaFeature){.x = section.line.across}));
  if (axis == sweep->axis)
    PetscCall(SearchSection(section, sweep->terms, LaminaProgramFindFeatures, &sweep->near));
  for (PetscInt i = 0; i < sweep->near.count; i++)
    PetscCall(LaminaFeaturesAdd(sweep->features, sweep->near.items[i]));
  PetscCall(SearchSection(section, sweep->terms, LaminaProgramFindDistantFeatures, &sweep->far));
  for (PetscInt i = 0; i < sweep->far.count; i++) {
    const PetscReal x = sweep->far.items[i].x;

    if (x > ends[0] && x < ends[1] && !Lists(&sweep->near, x, slack) &&
        !Lists(&sweep->lines[1 - axis], x, slack))
      PetscCall(LaminaFeaturesAdd(&sweep->lines[1 - axis], (LaminaFeature){.x = x}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Start from the two centre lines and the two sides along the axis. */
static PetscErrorCode SearchRectangle(LaminaProblem rectangle, Sweep *sweep)
{
  enum { MAX_LINES = 256 };
  const PetscReal *sides = rectangle->traits.bounds + 2 * (1 - sweep->axis);

  PetscFunctionBegin;
  for (PetscInt k = 0; k < 2; k++) {
    const LaminaFeature centre = {.x = LaminaProblemCentreLine(rectangle->axes[k]).line.across};

    PetscCall(LaminaFeaturesAdd(&sweep->lines[k], centre));
    PetscCall(LaminaFeaturesAdd(&sweep->lines[sweep->axis], (LaminaFeature){.x = sides[k]}));
  }
  for (PetscInt searched = 0, before = -1; searched > before;) {
    before = searched;
    for (PetscInt axis = 0; axis < 2; axis++)
      for (PetscInt i = 0; i < sweep->lines[axis].count && searched < MAX_LINES; i++) {
        const LaminaSection section = {rectangle, {axis, sweep->lines[axis].items[i].x}};

        if (Lists(&sweep->done[axis], section.line.across, 0)) continue;
        PetscCall(SearchLine(sweep, section));
        searched++;
      }
    if (searched == MAX_LINES || sweep->near.incomplete) sweep->features->incomplete = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Search(LaminaProblem problem, unsigned terms, LaminaFeatures *features)
{
  PetscErrorCode status;

  if (!problem->rectangle)
    return SearchSection(LaminaProblemCentreLine(problem), terms, LaminaProgramFindFeatures, features);

  PetscFunctionBegin;
  Sweep sweep = {.axis = problem->axis, .terms = terms, .features = features};
  status = SearchRectangle(problem->rectangle, &sweep);
  for (PetscInt axis = 0; axis < 2; axis++) {
    PetscCall(LaminaFeaturesFree(&sweep.lines[axis]));
    PetscCall(LaminaFeaturesFree(&sweep.done[axis]));
  }
  PetscCall(LaminaFeaturesFree(&sweep.near));
  PetscCall(LaminaFeaturesFree(&sweep.far));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemFindLineFeatures(LaminaProblem problem, PetscBool exact, LaminaLine line,
                                             LaminaFeatures *features)
{
  return SearchSection((LaminaSection){problem, line}, exact ? 1U << LAMINA_EXACT : EQUATION,
                       LaminaProgramFindFeatures, features);
}

PetscErrorCode LaminaProblemFindLineTermFeatures(LaminaProblem problem, LaminaTerm term, LaminaLine line,
                                                 LaminaFeatures *features)
{
  return SearchSection((LaminaSection){problem, line}, 1U << term, LaminaProgramFindFeatures, features);
}

/* Those of the data on the two sides that run along the axis */
static PetscErrorCode SearchConditions(LaminaProblem line, LaminaFeatures *features)
{
  PetscFunctionBegin;
  for (PetscInt end = 0; end < 2; end++) {
    const PetscInt side = 2 * (1 - line->axis) + end;
    const LaminaCondition *condition = &line->rectangle->conditions[side];
    const LaminaLine along = {line->axis, line->rectangle->traits.bounds[side]};

    if (condition->kind == LAMINA_CONDITION_FORMULA && !condition->affine)
      PetscCall(LaminaProgramFindFeatures(condition->program, 1, along, features));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemFindFeatures(LaminaProblem problem, LaminaFeatures *features)
{
  PetscFunctionBegin;
  if (problem->keeps_features) {
    for (PetscInt i = 0; i < problem->features.count; i++)
      PetscCall(LaminaFeaturesAdd(features, problem->features.items[i]));
    if (problem->features.incomplete) features->incomplete = PETSC_TRUE;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(AddSpecialPoints(LaminaProblemCentreLine(problem), features));
  PetscCall(Search(problem, EQUATION, features));
  if (problem->rectangle) PetscCall(SearchConditions(problem, features));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemKeepFeatures(LaminaProblem problem)
{
  PetscFunctionBegin;
  PetscCall(LaminaProblemFindFeatures(problem, &problem->features));
  problem->keeps_features = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemFindTermFeatures(LaminaProblem problem, LaminaTerm term, LaminaFeatures *features)
{
  return Search(problem, 1U << term, features);
}
