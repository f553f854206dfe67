/* Values of the terms, whether they are formulas or callbacks. */
#include "problem/section.h"

const struct LaminaOutputMeaning LaminaOutputMeanings[LAMINA_OUTPUTS] = {
    {LAMINA_DIFFUSION, LAMINA_VAR_NONE},    {LAMINA_CONVECTION, LAMINA_VAR_NONE},
    {LAMINA_CONVECTION_Y, LAMINA_VAR_NONE}, {LAMINA_REACTION, LAMINA_VAR_NONE},
    {LAMINA_SOURCE, LAMINA_VAR_NONE},       {LAMINA_DIFFUSION, LAMINA_VAR_X},
    {LAMINA_DIFFUSION, LAMINA_VAR_Y},       {LAMINA_SOURCE, LAMINA_VAR_U},
    {LAMINA_SOURCE, LAMINA_VAR_UX},         {LAMINA_SOURCE, LAMINA_VAR_UY}};

LaminaPoints LaminaPointsBlock(const LaminaPoints *points, PetscInt first)
{
  static const PetscReal zeros[LAMINA_PROBLEM_BLOCK];

  return (LaminaPoints){.count = PetscMin(LAMINA_PROBLEM_BLOCK, points->count - first),
                        .x = LaminaArrayFrom(points->x, first),
                        .y = LaminaArrayFrom(points->y, first),
                        .x_tail = LaminaArrayFrom(points->x_tail, first),
                        .y_tail = LaminaArrayFrom(points->y_tail, first),
                        .u = points->u ? points->u + first : zeros,
                        .ux = points->ux ? points->ux + first : zeros,
                        .uy = points->uy ? points->uy + first : zeros};
}

/* The outputs that callbacks give, for one block */
static PetscErrorCode RunCallbacks(LaminaProblem problem, const LaminaPoints *block,
                                   PetscReal *const values[LAMINA_OUTPUTS])
{
  PetscFunctionBegin;
  for (PetscInt output = 0; output < LAMINA_OUTPUTS; output++) {
    const LaminaTerm term = LaminaOutputMeanings[output].term;
    const LaminaVariable derivative = LaminaOutputMeanings[output].derivative;
    const LaminaDefinition *definition = &problem->terms[term];
    LaminaFunctionFn *given = output >= LAMINA_OUTPUT_SOURCE_U
                                  ? problem->source_derivatives[output - LAMINA_OUTPUT_SOURCE_U]
                                  : NULL;

    /* The program has left zeros for these. */
    if (!values[output] || !definition->function || (derivative & ~problem->traits.variables[term])) continue;
    PetscCall(LaminaCallbackEvaluate(problem, given ? given : definition->function, definition->ctx,
                                     given ? LAMINA_VAR_NONE : derivative, block, values[output]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool LacksState(LaminaProblem problem, const LaminaPoints *points)
{
  const unsigned given =
      (points->u ? LAMINA_VAR_U : 0) | (points->ux ? LAMINA_VAR_UX : 0) | (points->uy ? LAMINA_VAR_UY : 0);

  return (PetscBool)((problem->traits.variables[LAMINA_SOURCE] & LAMINA_VAR_STATE & ~given) != 0);
}

PetscErrorCode LaminaProblemEvaluateOutputs(LaminaProblem problem, const LaminaPoints *points,
                                            PetscReal *const values[LAMINA_OUTPUTS])
{
  if (problem->rectangle) return LaminaSectionEvaluate(LaminaProblemCentreLine(problem), points, values);
  if (!problem->traits.sampled && !LacksState(problem, points))
    return LaminaProgramRun(problem->coefficients, points, values);

  PetscFunctionBegin;
  for (PetscInt first = 0; first < points->count; first += LAMINA_PROBLEM_BLOCK) {
    const LaminaPoints block = LaminaPointsBlock(points, first);
    PetscReal *parts[LAMINA_OUTPUTS];

    for (PetscInt i = 0; i < LAMINA_OUTPUTS; i++) parts[i] = LaminaArrayFrom(values[i], first);
    PetscCall(LaminaProgramRun(problem->coefficients, &block, parts));
    PetscCall(RunCallbacks(problem, &block, parts));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemEvaluateCoefficients(LaminaProblem problem, const LaminaPoints *points,
                                                 const LaminaCoefficients *coefficients)
{
  PetscReal *const values[LAMINA_OUTPUTS] = {
      [LAMINA_DIFFUSION] = coefficients->diffusion,
      [LAMINA_CONVECTION] = coefficients->convection[0],
      [LAMINA_CONVECTION_Y] = coefficients->convection[1],
      [LAMINA_REACTION] = coefficients->reaction,
      [LAMINA_SOURCE] = coefficients->source,
      [LAMINA_OUTPUT_DIFFUSION_X] = coefficients->diffusion_gradient[0],
      [LAMINA_OUTPUT_DIFFUSION_Y] = coefficients->diffusion_gradient[1],
      [LAMINA_OUTPUT_SOURCE_U] = coefficients->source_u,
      [LAMINA_OUTPUT_SOURCE_UX] = coefficients->source_gradient[0],
      [LAMINA_OUTPUT_SOURCE_UY] = coefficients->source_gradient[1]};

  PetscFunctionBeginHot;
  PetscCall(LaminaProblemEvaluateOutputs(problem, points, values));
  for (PetscInt i = 0; problem->has_poles && coefficients->source && points->u && i < points->count; i++)
    if (points->u[i] <= problem->poles[0] || points->u[i] >= problem->poles[1]) coefficients->source[i] = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemEvaluateOperator(LaminaProblem problem, const LaminaPoints *points,
                                             const LaminaCoefficients *terms, PetscBool *overflowed)
{
  PetscReal *const targets[3] = {terms->reaction, terms->convection[0], terms->convection[1]};
  PetscReal slopes[3][LAMINA_PROBLEM_BLOCK];
  LaminaCoefficients wanted = *terms;

  if (!(problem->traits.variables[LAMINA_SOURCE] & LAMINA_VAR_STATE))
    return LaminaProblemEvaluateCoefficients(problem, points, terms);
  PetscFunctionBegin;
  PetscCheck(points->count <= LAMINA_PROBLEM_BLOCK, PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "Too many points at once");
  wanted.source_u = slopes[0];
  for (PetscInt d = 0; d < problem->traits.dimension; d++) wanted.source_gradient[d] = slopes[1 + d];
  PetscCall(LaminaProblemEvaluateCoefficients(problem, points, &wanted));
  for (PetscInt k = 0; k <= problem->traits.dimension; k++)
    for (PetscInt i = 0; i < points->count; i++) {
      if (isfinite(slopes[k][i])) targets[k][i] -= slopes[k][i];
      else if (overflowed) *overflowed = PETSC_TRUE;
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemEvaluateWithGradient(LaminaProblem problem, LaminaTerm term,
                                                 const LaminaPoints *points, PetscReal *const values[3])
{
  static const LaminaVariable derivatives[] = {LAMINA_VAR_NONE, LAMINA_VAR_X, LAMINA_VAR_Y};
  const LaminaDefinition *definition = &problem->terms[term];
  LaminaProgram program;

  PetscFunctionBegin;
  if (problem->rectangle) {
    PetscCall(LaminaSectionEvaluateWithGradient(LaminaProblemCentreLine(problem), term, points, values[0],
                                                values[1]));
  } else if (definition->formula) {
    PetscCall(LaminaProblemGetGradientProgram(problem, term, &program));
    PetscCall(LaminaProgramRun(program, points, values));
  } else {
    PetscCheck(definition->function, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "The problem has no -%s",
               LaminaTermNames[term]);
    for (PetscInt first = 0; first < points->count; first += LAMINA_PROBLEM_BLOCK) {
      const LaminaPoints block = LaminaPointsBlock(points, first);

      for (PetscInt i = 0; i < 3; i++) {
        if (!values[i]) continue;
        if (i > problem->traits.dimension) PetscCall(PetscArrayzero(values[i] + first, block.count));
        else
          PetscCall(LaminaCallbackEvaluate(problem, definition->function, definition->ctx, derivatives[i],
                                           &block, values[i] + first));
      }
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemEvaluateExact(LaminaProblem problem, const LaminaPoints *points, PetscReal u[],
                                          PetscReal ux[], PetscReal uy[])
{
  PetscReal *const values[] = {u, ux, uy};

  return LaminaProblemEvaluateWithGradient(problem, LAMINA_EXACT, points, values);
}

PetscErrorCode LaminaProblemEvaluate(LaminaProblem problem, LaminaTerm term, const LaminaPoints *points,
                                     PetscReal values[])
{
  PetscReal *outputs[LAMINA_OUTPUTS] = {NULL};

  PetscFunctionBegin;
  LaminaCheckReady(problem);
  PetscCheck((unsigned)term < LAMINA_TERMS, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "%d is not a LaminaTerm", (int)term);
  if (points && points->count <= 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(points && values && points->x && (points->y || problem->traits.dimension == 1), PETSC_COMM_SELF,
             PETSC_ERR_ARG_NULL, "The points need their coordinates, and the values an array");
  outputs[term <= LAMINA_SOURCE ? term : 0] = values;
  if (term <= LAMINA_SOURCE) PetscCall(LaminaProblemEvaluateOutputs(problem, points, outputs));
  else PetscCall(LaminaProblemEvaluateWithGradient(problem, term, points, outputs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LaminaPointsDescribe(const LaminaPoints *points, PetscInt index, char text[LAMINA_DEFINITION_LABEL_SIZE])
{
  if (points->y)
    (void)snprintf(text, LAMINA_DEFINITION_LABEL_SIZE, "(x, y) = (%.9g, %.9g)", points->x[index],
                   points->y[index]);
  else (void)snprintf(text, LAMINA_DEFINITION_LABEL_SIZE, "x = %.9g", points->x[index]);
}

/* The first value that is not a finite number of at least `least`, or -1 */
static PetscInt FindBadValue(PetscInt count, const PetscReal values[], PetscReal least)
{
  for (PetscInt i = 0; values && i < count; i++)
    if (!(values[i] >= least && values[i] <= PETSC_MAX_REAL)) return i;
  return -1;
}

PetscErrorCode LaminaProblemDescribeBadValue(LaminaProblem problem, const LaminaPoints *points,
                                             const LaminaCoefficients *coefficients,
                                             char message[LAMINA_MESSAGE_SIZE])
{
  LaminaProblem whole = problem->rectangle ? problem->rectangle : problem;
  const PetscReal *const values[] = {
      coefficients->diffusion, coefficients->convection[0], coefficients->convection[1],
      coefficients->reaction,
      whole->traits.variables[LAMINA_SOURCE] & LAMINA_VAR_STATE ? NULL : coefficients->source};

  PetscFunctionBegin;
  for (LaminaTerm term = LAMINA_DIFFUSION; term <= LAMINA_SOURCE; term++) {
    const PetscInt bad =
        FindBadValue(points->count, values[term], term == LAMINA_DIFFUSION ? 0 : -PETSC_MAX_REAL);
    const LaminaDefinition *given = &whole->terms[term == LAMINA_CONVECTION ? term + problem->axis : term];
    char place[LAMINA_DEFINITION_LABEL_SIZE];

    if (bad < 0) continue;
    LaminaPointsDescribe(points, bad, place);
    if (problem->axis) place[0] = 'y';
    if (isfinite(values[term][bad]))
      (void)snprintf(message, LAMINA_MESSAGE_SIZE,
                     "%s is negative (%g) at %s; the equation is -div(diffusion grad u) + ... = source, with "
                     "a positive diffusion",
                     given->label, values[term][bad], place);
    else
      (void)snprintf(message, LAMINA_MESSAGE_SIZE, "%s is %s at %s%s", given->label,
                     isnan(values[term][bad]) ? "not a number (NaN)" : "infinite", place,
                     LaminaFormulaHasExponential(given->formula)
                         ? "; if an exp, sinh or cosh in it overflows there (past 709), rewrite it with "
                           "exponents that are never positive"
                         : "");
    break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
