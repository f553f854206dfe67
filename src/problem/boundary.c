/* What a boundary condition means. An equation g(u, u') = 0 is solved for u' if it holds u', and
   for u otherwise. */
#include "problem/section.h"

enum { BLOCK = LAMINA_PROBLEM_BLOCK, PROBES = 16 };
enum { G, G_U, G_SLOPE, G_OUTPUTS };

static LaminaVariable SlopeOf(LaminaSide side)
{
  return side < LAMINA_BOTTOM ? LAMINA_VAR_UX : LAMINA_VAR_UY;
}

static PetscErrorCode RunEquation(const LaminaCondition *condition, LaminaPoints points, const PetscReal u[],
                                  const PetscReal slope[], PetscReal g[], PetscReal g_u[],
                                  PetscReal g_slope[])
{
  PetscReal *const values[G_OUTPUTS] = {g, g_u, g_slope};

  points.u = u;
  points.ux = points.uy = slope;
  return LaminaProgramRun(condition->program, &points, values);
}

/* The equation at one point, as a function of the quantity it is solved for */
typedef struct {
  const LaminaCondition *condition;
  PetscBool essential;
  LaminaPoints point;
} PointEquation;

static PetscErrorCode PointResidual(PetscReal unknown, PetscReal *value, PetscReal *slope, void *ctx)
{
  const PointEquation *equation = ctx;
  const PetscReal zero = 0;

  if (equation->essential)
    return RunEquation(equation->condition, equation->point, &unknown, &zero, value, slope, NULL);
  return RunEquation(equation->condition, equation->point, equation->point.u, &unknown, value, NULL, slope);
}

/* Of several roots, take one near the guess. */
static PetscErrorCode SolveImplicit(LaminaProblem problem, LaminaSide side, const LaminaPoints *block,
                                    PetscReal value[])
{
  PointEquation equation = {&problem->conditions[side], problem->traits.boundary[side].essential, {0}};
  PetscReal *start[3] = {NULL};

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(value, block->count));
  start[equation.essential ? 0 : 1 + side / 2] = value;
  if (problem->traits.has_guess)
    PetscCall(LaminaProblemEvaluateWithGradient(problem, LAMINA_GUESS, block, start));
  for (PetscInt i = 0; i < block->count; i++) {
    equation.point = LaminaPointsBlock(block, i);
    equation.point.count = 1;
    PetscCall(LaminaRootNear(PointResidual, &equation, isfinite(value[i]) ? value[i] : 0, &value[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveEquation(LaminaProblem problem, LaminaSide side, const LaminaPoints *block,
                                    PetscReal value[], PetscReal value_u[])
{
  static const PetscReal zeros[BLOCK];
  const LaminaCondition *condition = &problem->conditions[side];
  const PetscBool essential = problem->traits.boundary[side].essential;
  PetscReal g_u[BLOCK], g_slope[BLOCK];

  PetscFunctionBegin;
  if (condition->implicit) PetscCall(SolveImplicit(problem, side, block, value));
  else {
    PetscCall(RunEquation(condition, *block, essential ? zeros : block->u, zeros, value, g_u, g_slope));
    for (PetscInt i = 0; i < block->count; i++) value[i] = 0 - value[i] / (essential ? g_u[i] : g_slope[i]);
  }
  if (essential || !value_u) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RunEquation(condition, *block, block->u, value, NULL, g_u, g_slope));
  for (PetscInt i = 0; i < block->count; i++) value_u[i] = g_u[i] == 0 ? 0 : -g_u[i] / g_slope[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateBlock(LaminaProblem problem, LaminaSide side, const LaminaPoints *block,
                                    PetscReal value[], PetscReal value_u[])
{
  const LaminaCondition *condition = &problem->conditions[side];
  const LaminaDefinition *definition = &condition->definition;

  PetscFunctionBegin;
  if (value_u) PetscCall(PetscArrayzero(value_u, block->count));
  if (definition->function) {
    PetscCall(LaminaCallbackEvaluate(problem, definition->function, definition->ctx, LAMINA_VAR_NONE, block,
                                     value));
    if (value_u && condition->kind == LAMINA_CONDITION_SLOPE_FN)
      PetscCall(LaminaCallbackEvaluate(problem, definition->function, definition->ctx, LAMINA_VAR_U, block,
                                       value_u));
  } else if (LaminaFormulaIsEquation(definition->formula))
    PetscCall(SolveEquation(problem, side, block, value, value_u));
  else PetscCall(RunEquation(condition, *block, NULL, NULL, value, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemEvaluateBoundary(LaminaProblem problem, LaminaSide side,
                                             const LaminaPoints *points, PetscReal value[],
                                             PetscReal value_u[])
{
  const LaminaCondition *condition = &problem->conditions[side];

  if (problem->rectangle)
    return LaminaSectionEvaluateBoundary(LaminaProblemCentreLine(problem), side, points, value, value_u);

  PetscFunctionBegin;
  if (condition->affine)
    for (PetscInt i = 0; i < points->count; i++) {
      value[i] = condition->offset + (points->u && condition->gain != 0 ? condition->gain * points->u[i] : 0);
      if (value_u) value_u[i] = condition->gain;
    }
  else
    for (PetscInt first = 0; first < points->count; first += BLOCK) {
      const LaminaPoints block = LaminaPointsBlock(points, first);

      PetscCall(EvaluateBlock(problem, side, &block, value + first, LaminaArrayFrom(value_u, first)));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt CountZeros(const PetscReal values[PROBES])
{
  PetscInt count = 0;

  for (PetscInt i = 0; i < PROBES; i++) count += values[i] == 0;
  return count;
}

/* Derivatives do not show a step such as sign(u), so test g - g_0 = factor * values as well. */
static PetscBool IsProportional(const PetscReal g[], const PetscReal g_0[], const PetscReal factor[],
                                const PetscReal values[])
{
  for (PetscInt i = 0; i < PROBES; i++)
    if (fabs(g[i] - g_0[i] - factor[i] * values[i]) > 1e-13 * (fabs(g[i]) + fabs(g_0[i]))) return PETSC_FALSE;
  return PETSC_TRUE;
}

static PetscErrorCode ClassifyEquation(LaminaProblem problem, LaminaSide side, const LaminaPoints *points)
{
  static const PetscReal zeros[PROBES];
  static const PetscReal trials[PROBES] = {0.37, -0.61, 1.9,  -2.3,  13.1, -17.3, 410,   -530,
                                           3e4,  -7e4,  3e-4, -7e-4, 1e8,  -1e8,  1e-12, -1e-12};
  LaminaCondition *condition = &problem->conditions[side];
  LaminaBoundaryTraits *traits = &problem->traits.boundary[side];
  const char *label = condition->definition.label, *slope = side < LAMINA_BOTTOM ? "ux" : "uy";
  const unsigned in_u = LaminaProgramVariables(condition->program, G_U);
  const unsigned in_slope = LaminaProgramVariables(condition->program, G_SLOPE);
  MPI_Comm comm = LaminaProblemComm(problem);
  PetscReal g_0[PROBES], g[PROBES], g_u[PROBES], g_slope[PROBES];
  PetscBool linear_in_u, linear_in_slope;

  PetscFunctionBegin;
  PetscCall(RunEquation(condition, *points, zeros, zeros, g_0, NULL, NULL));
  PetscCall(RunEquation(condition, *points, trials, zeros, g, g_u, NULL));
  linear_in_u = (PetscBool)(!(in_u & LAMINA_VAR_U) && IsProportional(g, g_0, g_u, trials));
  PetscCall(RunEquation(condition, *points, zeros, trials, g, NULL, g_slope));
  linear_in_slope = (PetscBool)(!(in_slope & SlopeOf(side)) && IsProportional(g, g_0, g_slope, trials));
  PetscCall(RunEquation(condition, *points, trials, trials, NULL, g_u, g_slope));
  const PetscInt without_slope = CountZeros(g_slope);
  traits->essential = (PetscBool)(without_slope == PROBES);
  PetscCheck(!traits->essential || CountZeros(g_u) < PROBES, comm, PETSC_ERR_USER_INPUT,
             "%s: the equation '%.60s' determines neither u nor %s there", label, condition->definition.text,
             slope);
  PetscCheck(traits->essential || !without_slope || (in_slope & LAMINA_VAR_STATE), comm, PETSC_ERR_SUP,
             "%s fixes u on only a part of the side; there, use a large factor as in %s=1e12*(u-1)", label,
             slope);
  condition->implicit = (PetscBool) !(traits->essential ? linear_in_u : linear_in_slope);
  traits->nonlinear =
      (PetscBool)(!traits->essential && (LaminaProgramVariables(condition->program, G) & LAMINA_VAR_U) &&
                  (!linear_in_u || !linear_in_slope || (in_slope & LAMINA_VAR_U)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompileCondition(LaminaProblem problem, LaminaSide side)
{
  LaminaCondition *condition = &problem->conditions[side];
  const LaminaDefinition *definition = &condition->definition;
  const PetscBool equation = LaminaFormulaIsEquation(definition->formula);
  const LaminaProgramOutput outputs[G_OUTPUTS] = {{definition->formula, LAMINA_VAR_NONE},
                                                  {definition->formula, LAMINA_VAR_U},
                                                  {definition->formula, SlopeOf(side)}};
  const char *slope = side < LAMINA_BOTTOM ? "ux" : "uy";

  PetscFunctionBegin;
  PetscCall(LaminaProgramDestroy(&condition->program));
  PetscCall(LaminaProgramCompile(&problem->scope, equation ? G_OUTPUTS : 1, outputs, &condition->program));
  const unsigned variables = LaminaProgramVariables(condition->program, G);
  PetscCall(LaminaDefinitionCheckVariables(problem, definition, variables, variables));
  PetscCheck(equation || !(variables & LAMINA_VAR_STATE), LaminaProblemComm(problem), PETSC_ERR_USER_INPUT,
             "%s: a value of u cannot use u or its slope; write an equation, such as %s=0", definition->label,
             slope);
  PetscCheck(!(variables & (LAMINA_VAR_UX | LAMINA_VAR_UY) & ~(unsigned)SlopeOf(side)),
             LaminaProblemComm(problem), PETSC_ERR_USER_INPUT,
             "%s uses the derivative along the %s side; a condition there may use u and %s",
             definition->label, LaminaSideNames[side], slope);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Check a condition that is linear, and keep its two numbers if they are the same all along. */
static PetscErrorCode TabulateCondition(LaminaProblem problem, LaminaSide side, LaminaPoints points)
{
  LaminaCondition *condition = &problem->conditions[side];
  const unsigned along = side < LAMINA_BOTTOM ? LAMINA_VAR_Y : LAMINA_VAR_X;
  const PetscBool uniform = (PetscBool)(!(LaminaProgramVariables(condition->program, G) & along) &&
                                        !(condition->implicit && problem->traits.has_guess));
  PetscReal value[PROBES] = {0}, value_u[PROBES] = {0};
  char place[LAMINA_DEFINITION_LABEL_SIZE];

  PetscFunctionBegin;
  if (uniform || !points.y) points.count = 1;
  PetscCall(LaminaProblemEvaluateBoundary(problem, side, &points, value, value_u));
  for (PetscInt i = 0; i < points.count; i++) {
    if (isfinite(value[i]) && isfinite(value_u[i])) continue;
    LaminaPointsDescribe(&points, i, place);
    SETERRQ(LaminaProblemComm(problem), PETSC_ERR_USER_INPUT, "%s: '%.60s' %s at %s",
            condition->definition.label, condition->definition.text,
            condition->implicit ? "has no solution that could be found" : "is not a finite number", place);
  }
  condition->affine = uniform;
  condition->offset = value[0];
  condition->gain = value_u[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The formula is probed along the side; in 1D all the probes are its one point. */
static PetscErrorCode SetUpFormula(LaminaProblem problem, LaminaSide side)
{
  const PetscInt normal = (PetscInt)side / 2, along = 1 - normal;
  const PetscReal *bounds = problem->traits.bounds, *range = bounds + 2 * along;
  PetscReal at[2][PROBES];
  const LaminaPoints probes = {
      .count = PROBES, .x = at[0], .y = problem->traits.dimension == 2 ? at[1] : NULL};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < PROBES; i++) {
    at[normal][i] = bounds[side];
    at[along][i] = range[0] + (range[1] - range[0]) * ((PetscReal)i + 0.4771) / PROBES;
  }
  PetscCall(CompileCondition(problem, side));
  if (LaminaFormulaIsEquation(problem->conditions[side].definition.formula))
    PetscCall(ClassifyEquation(problem, side, &probes));
  if (!problem->traits.boundary[side].nonlinear) PetscCall(TabulateCondition(problem, side, probes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaConditionSetUp(LaminaProblem problem, LaminaSide side)
{
  LaminaCondition *condition = &problem->conditions[side];
  LaminaBoundaryTraits *traits = &problem->traits.boundary[side];

  PetscFunctionBegin;
  if (!LaminaDefinitionIsStale(problem, &condition->definition)) PetscFunctionReturn(PETSC_SUCCESS);
  *traits = (LaminaBoundaryTraits){.essential = PETSC_TRUE};
  condition->affine = condition->implicit = PETSC_FALSE;
  if ((PetscInt)side >= 2 * problem->traits.dimension) {
    PetscCheck(!condition->own, LaminaProblemComm(problem), PETSC_ERR_USER_INPUT,
               "%s needs a rectangle, -domain a,b,c,d; an interval has -left and -right",
               condition->definition.label);
  } else if (condition->kind == LAMINA_CONDITION_ROBIN) {
    traits->essential = (PetscBool)(condition->slope_factor == 0);
    condition->affine = PETSC_TRUE;
    condition->offset =
        condition->value / (traits->essential ? condition->u_factor : condition->slope_factor);
    condition->gain = traits->essential ? 0 : -condition->u_factor / condition->slope_factor;
  } else if (condition->kind == LAMINA_CONDITION_SLOPE_FN) {
    *traits = (LaminaBoundaryTraits){.nonlinear = PETSC_TRUE};
  } else if (condition->kind == LAMINA_CONDITION_FORMULA) PetscCall(SetUpFormula(problem, side));
  PetscFunctionReturn(PETSC_SUCCESS);
}
