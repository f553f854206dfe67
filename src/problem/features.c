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
      PetscCall(LaminaFeaturesAdd(features, (LaminaFeature){kind, point->position, point->width, 0}));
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

/* Search the centre line, the two sides along it, and the lines through the features of the other
   axis, which is where a peak or a singular point shows best. */
static PetscErrorCode SearchRectangle(LaminaProblem line, unsigned terms, LaminaFeatures *crossing,
                                      LaminaFeatures *features)
{
  enum { MAX_LINES = 8 };
  LaminaProblem rectangle = line->rectangle;
  const PetscInt other = 1 - line->axis;
  const PetscReal *sides = rectangle->traits.bounds + 2 * other;
  LaminaSection section = LaminaProblemCentreLine(line);

  PetscFunctionBegin;
  PetscCall(SearchSection(section, terms, LaminaProgramFindFeatures, features));
  PetscCall(SearchSection(LaminaProblemCentreLine(rectangle->axes[other]), terms,
                          LaminaProgramFindDistantFeatures, crossing));
  for (PetscInt i = 0; i < 2 + PetscMin(crossing->count, MAX_LINES); i++) {
    if (i >= 2 && crossing->items[i - 2].kind == LAMINA_FEATURE_JUMP) continue;
    section.line.across = i < 2 ? sides[i] : crossing->items[i - 2].x;
    PetscCall(SearchSection(section, terms, LaminaProgramFindFeatures, features));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Search(LaminaProblem problem, unsigned terms, LaminaFeatures *features)
{
  LaminaFeatures crossing = {0};
  PetscErrorCode status;

  if (!problem->rectangle)
    return SearchSection(LaminaProblemCentreLine(problem), terms, LaminaProgramFindFeatures, features);

  PetscFunctionBegin;
  status = SearchRectangle(problem, terms, &crossing, features);
  PetscCall(LaminaFeaturesFree(&crossing));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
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
  PetscCall(AddSpecialPoints(LaminaProblemCentreLine(problem), features));
  PetscCall(Search(problem, EQUATION, features));
  if (problem->rectangle) PetscCall(SearchConditions(problem, features));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemFindTermFeatures(LaminaProblem problem, LaminaTerm term, LaminaFeatures *features)
{
  return Search(problem, 1U << term, features);
}
