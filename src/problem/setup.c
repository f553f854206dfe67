/* Compile what has changed, work out the traits, and refuse what cannot be meant. */
#include "problem/section.h"

static const unsigned SPACE = LAMINA_VAR_X | LAMINA_VAR_Y;

static unsigned SpaceOf(LaminaProblem problem)
{
  return problem->traits.dimension == 2 ? SPACE : LAMINA_VAR_X;
}

static PetscErrorCode CompileCoefficients(LaminaProblem problem)
{
  LaminaProgramOutput outputs[LAMINA_OUTPUTS];
  PetscBool stale = (PetscBool)!problem->coefficients;

  PetscFunctionBegin;
  for (LaminaTerm term = LAMINA_DIFFUSION; term <= LAMINA_SOURCE; term++)
    if (LaminaDefinitionIsStale(problem, &problem->terms[term])) stale = PETSC_TRUE;
  if (!stale) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt k = 0; k < LAMINA_OUTPUTS; k++)
    outputs[k] = (LaminaProgramOutput){problem->terms[LaminaOutputMeanings[k].term].formula,
                                       LaminaOutputMeanings[k].derivative};
  PetscCall(LaminaProgramDestroy(&problem->coefficients));
  PetscCall(LaminaProgramCompile(&problem->scope, LAMINA_OUTPUTS, outputs, &problem->coefficients));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DescribeCoefficients(LaminaProblem problem)
{
  LaminaProblemTraits *traits = &problem->traits;

  PetscFunctionBegin;
  traits->sampled = PETSC_FALSE;
  for (LaminaTerm term = LAMINA_DIFFUSION; term <= LAMINA_SOURCE; term++) {
    const LaminaDefinition *definition = &problem->terms[term];
    unsigned variables = LaminaProgramVariables(problem->coefficients, term);

    if (definition->function) {
      variables = SpaceOf(problem);
      traits->sampled = PETSC_TRUE;
    }
    if (term == LAMINA_SOURCE && problem->source_reads_u)
      variables |= traits->dimension == 2 ? LAMINA_VAR_STATE : LAMINA_VAR_U | LAMINA_VAR_UX;
    PetscCall(LaminaDefinitionCheckVariables(problem, definition, variables,
                                             term == LAMINA_SOURCE ? SPACE | LAMINA_VAR_STATE : SPACE));
    traits->variables[term] = variables;
    traits->zero[term] = (PetscBool)(!variables && LaminaProgramConstant(problem->coefficients, term) == 0);
  }
  traits->nonlinear = (PetscBool)((traits->variables[LAMINA_SOURCE] & LAMINA_VAR_STATE) != 0);
  PetscCheck(traits->dimension == 2 || traits->zero[LAMINA_CONVECTION_Y], LaminaProblemComm(problem),
             PETSC_ERR_USER_INPUT, "-convection has a y component, but the problem is one-dimensional");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemGetGradientProgram(LaminaProblem problem, LaminaTerm term, LaminaProgram *program)
{
  const LaminaDefinition *definition = &problem->terms[term];
  LaminaFormula formula = definition->formula;
  const LaminaProgramOutput outputs[] = {
      {formula, LAMINA_VAR_NONE}, {formula, LAMINA_VAR_X}, {formula, LAMINA_VAR_Y}};
  LaminaProgram *kept = &problem->gradients[term - LAMINA_EXACT];

  PetscFunctionBegin;
  if (!*kept) PetscCall(LaminaProgramCompile(&problem->scope, 3, outputs, kept));
  *program = *kept;
  PetscCall(LaminaDefinitionCheckVariables(problem, definition, LaminaProgramVariables(*kept, 0), SPACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solve may never read the exact solution or the guess, so a new parameter does not compile them. */
static PetscErrorCode SetUpOptionalTerm(LaminaProblem problem, LaminaTerm term, PetscBool *present)
{
  const LaminaDefinition *definition = &problem->terms[term];
  LaminaProgram program;

  PetscFunctionBegin;
  *present = (PetscBool)(definition->formula || definition->function);
  problem->traits.variables[term] = *present ? SpaceOf(problem) : 0;
  problem->traits.zero[term] = (PetscBool) !*present;
  if (LaminaDefinitionIsStale(problem, definition))
    PetscCall(LaminaProgramDestroy(&problem->gradients[term - LAMINA_EXACT]));
  if (problem->redefined && definition->formula)
    PetscCall(LaminaProblemGetGradientProgram(problem, term, &program));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A first look at a few points, none of them a round number. Assembly checks all that it uses. */
static PetscErrorCode CheckValues(LaminaProblem problem)
{
  enum { COUNT = 8 };
  static const PetscReal fractions[COUNT] = {0.01372, 0.14159, 0.28318, 0.42477,
                                             0.56637, 0.70796, 0.84955, 0.98814};
  const LaminaProblemTraits *traits = &problem->traits;
  const PetscReal *bounds = traits->bounds;
  PetscReal x[COUNT], y[COUNT], values[LAMINA_SOURCE + 1][COUNT], largest = 0;
  const LaminaPoints points = {.count = COUNT, .x = x, .y = traits->dimension == 2 ? y : NULL};
  const LaminaCoefficients coefficients = {
      .diffusion = values[LAMINA_DIFFUSION],
      .convection = {values[LAMINA_CONVECTION], points.y ? values[LAMINA_CONVECTION_Y] : NULL},
      .reaction = values[LAMINA_REACTION],
      .source = traits->variables[LAMINA_SOURCE] & LAMINA_VAR_STATE ? NULL : values[LAMINA_SOURCE]};
  char message[LAMINA_MESSAGE_SIZE] = "";

  PetscFunctionBegin;
  for (PetscInt i = 0; i < COUNT; i++) {
    x[i] = bounds[0] + fractions[i] * (bounds[1] - bounds[0]);
    y[i] = bounds[2] + fractions[(3 * i + 1) % COUNT] * (bounds[3] - bounds[2]);
  }
  PetscCall(LaminaProblemEvaluateCoefficients(problem, &points, &coefficients));
  PetscCall(LaminaProblemDescribeBadValue(problem, &points, &coefficients, message));
  PetscCheck(!(coefficients.diffusion[0] < 0 && coefficients.diffusion[0] == problem->parameters.values[0]),
             LaminaProblemComm(problem), PETSC_ERR_USER_INPUT,
             "-eps is negative (%g); the equation is -div(diffusion grad u) + ... = source, with a positive "
             "diffusion",
             problem->parameters.values[0]);
  PetscCheck(!message[0], LaminaProblemComm(problem), PETSC_ERR_USER_INPUT, "%s", message);
  for (PetscInt i = 0; i < COUNT; i++) largest = PetscMax(largest, coefficients.diffusion[i]);
  PetscCheck(largest > 0, LaminaProblemComm(problem), PETSC_ERR_USER_INPUT,
             "%s is zero%s; it must be positive, though it may be as small as 1e-12 or vanish at an end",
             problem->terms[LAMINA_DIFFUSION].label,
             problem->parameters.values[0] == 0 ? ", as -eps is" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemSetUp(LaminaProblem problem)
{
  PetscFunctionBegin;
  LaminaCheckHandle(problem, LAMINA_PROBLEM_CLASSID);
  if (problem->rectangle) problem = problem->rectangle;
  if (problem->ready) PetscFunctionReturn(PETSC_SUCCESS);
  problem->has_poles = PETSC_FALSE;
  PetscCall(LaminaProblemResolve(problem));
  PetscCall(CompileCoefficients(problem));
  PetscCall(DescribeCoefficients(problem));
  PetscCall(SetUpOptionalTerm(problem, LAMINA_EXACT, &problem->traits.has_exact));
  PetscCall(SetUpOptionalTerm(problem, LAMINA_GUESS, &problem->traits.has_guess));
  PetscCall(CheckValues(problem));
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_TOP; side++) {
    PetscCall(LaminaConditionSetUp(problem, side));
    if (problem->traits.boundary[side].nonlinear) problem->traits.nonlinear = PETSC_TRUE;
  }
  if (problem->traits.dimension == 2) PetscCall(LaminaProblemSetUpAxes(problem));
  problem->parameters.changed = 0;
  problem->redefined = PETSC_FALSE;
  problem->ready = PETSC_TRUE;
  PetscCall(LaminaProblemSetUpPoles(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}
