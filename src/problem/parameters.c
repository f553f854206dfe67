/* The parameters and the domain. Both may be constant formulas in (other) parameters. */
#include "problem/object.h"
#include <ctype.h>

static PetscInt FindParameter(const LaminaParameters *parameters, const char name[])
{
  for (PetscInt i = 0; i < parameters->count; i++)
    if (!strcmp(parameters->names[i], name)) return i;
  return -1;
}

static PetscBool IsIdentifier(const char name[])
{
  if (!isalpha((unsigned char)name[0]) && name[0] != '_') return PETSC_FALSE;
  for (const char *letter = name; *letter; letter++)
    if (!isalnum((unsigned char)*letter) && *letter != '_') return PETSC_FALSE;
  return PETSC_TRUE;
}

static PetscErrorCode FindOrAddParameter(LaminaProblem problem, const char name[], PetscInt *index)
{
  LaminaParameters *parameters = &problem->parameters;
  MPI_Comm comm = LaminaProblemComm(problem);

  PetscFunctionBegin;
  *index = FindParameter(parameters, name);
  if (*index >= 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(IsIdentifier(name), comm, PETSC_ERR_USER_INPUT,
             "-param: '%.60s' is not a name; use letters, digits and _, starting with a letter", name);
  PetscCheck(!parameters->count || !LaminaFormulaIsReserved(name), comm, PETSC_ERR_USER_INPUT,
             "-param: '%s' already has a meaning in formulas; choose another name", name);
  PetscCheck(parameters->count < LAMINA_MAX_PARAMETERS, comm, PETSC_ERR_USER_INPUT,
             "-param: there may be at most %d parameters", LAMINA_MAX_PARAMETERS);
  *index = parameters->count;
  PetscCall(PetscStrallocpy(name, &parameters->names[*index]));
  parameters->values[*index] = 0;
  problem->scope.parameters = ++parameters->count;
  problem->scope.names = (const char *const *)parameters->names;
  problem->scope.values = parameters->values;
  problem->ready = parameters->resolved = PETSC_FALSE;
  problem->redefined = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void StoreValue(LaminaProblem problem, PetscInt index, PetscReal value)
{
  LaminaParameters *parameters = &problem->parameters;

  if (parameters->values[index] == value) return;
  parameters->values[index] = value;
  parameters->changed |= (uint64_t)1 << index;
  problem->ready = parameters->resolved = PETSC_FALSE;
}

PetscErrorCode LaminaProblemSetParameter(LaminaProblem problem, const char name[], PetscReal value)
{
  PetscInt index;

  PetscFunctionBegin;
  LaminaCheckEditable(problem);
  PetscCheck(name, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'name' is NULL");
  PetscCheck(isfinite(value), LaminaProblemComm(problem), PETSC_ERR_USER_INPUT,
             "The parameter %s must be finite, not %g", name, value);
  PetscCall(FindOrAddParameter(problem, name, &index));
  PetscCall(LaminaDefinitionClear(&problem->parameters.definitions[index]));
  StoreValue(problem, index, value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemSetParameterText(LaminaProblem problem, const char option[], const char name[],
                                             const char text[])
{
  PetscInt index;

  PetscFunctionBegin;
  PetscCall(FindOrAddParameter(problem, name, &index));
  PetscCall(LaminaDefinitionSetFormula(problem, option, text, LAMINA_VAR_NONE, PETSC_FALSE,
                                       &problem->parameters.definitions[index]));
  problem->parameters.resolved = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each part is a "name=formula" of -param, which this cuts in two. */
static PetscErrorCode SetAssignments(LaminaProblem problem, PetscInt count, char *const parts[])
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) {
    char *equals = strchr(parts[i], '='), *end = equals, option[LAMINA_DEFINITION_LABEL_SIZE];

    PetscCheck(equals, LaminaProblemComm(problem), PETSC_ERR_USER_INPUT,
               "-param: '%.60s' is not of the form name=value, as in -param mu=1e-3,k=2", parts[i]);
    while (end > parts[i] && isspace((unsigned char)end[-1])) end--;
    *end = '\0';
    PetscCall(PetscSNPrintf(option, sizeof(option), "param %.40s", parts[i]));
    PetscCall(LaminaProblemSetParameterText(problem, option, parts[i], equals + 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemSetParameterList(LaminaProblem problem, const char text[])
{
  return LaminaProblemSetFromList(problem, text, SetAssignments);
}

static PetscErrorCode EvaluateConstant(LaminaProblem problem, const LaminaDefinition *definition,
                                       PetscReal *value)
{
  const LaminaProgramOutput output = {definition->formula, LAMINA_VAR_NONE};
  LaminaProgram program;

  PetscFunctionBegin;
  PetscCall(LaminaProgramCompile(&problem->scope, 1, &output, &program));
  *value = LaminaProgramConstant(program, 0);
  PetscCall(LaminaProgramDestroy(&program));
  PetscCheck(isfinite(*value), LaminaProblemComm(problem), PETSC_ERR_USER_INPUT,
             "%s: '%.60s' is not a finite number", definition->label, definition->text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Bring a parameter up to date after those it uses. `open` marks the ones that wait for it. */
static PetscErrorCode ResolveParameter(LaminaProblem problem, PetscInt index, uint64_t open, uint64_t *done)
{
  const LaminaParameters *parameters = &problem->parameters;
  const LaminaDefinition *definition = &parameters->definitions[index];
  const uint64_t bit = (uint64_t)1 << index;
  PetscReal value;

  PetscFunctionBegin;
  if (!definition->formula || (*done & bit)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(!(open & bit), LaminaProblemComm(problem), PETSC_ERR_USER_INPUT,
             "%s: the parameter is defined in terms of itself", definition->label);
  for (PetscInt other = 0; other < parameters->count; other++)
    if (LaminaFormulaUsesParameter(definition->formula, parameters->names[other]))
      PetscCall(ResolveParameter(problem, other, open | bit, done));
  *done |= bit;
  if (!LaminaDefinitionIsStale(problem, definition)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EvaluateConstant(problem, definition, &value));
  StoreValue(problem, index, value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckBounds(LaminaProblem problem, PetscInt dimension, const PetscReal bounds[])
{
  MPI_Comm comm = LaminaProblemComm(problem);

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < dimension; axis++) {
    const PetscReal from = bounds[2 * axis], to = bounds[2 * axis + 1];

    PetscCheck(isfinite(to - from), comm, PETSC_ERR_USER_INPUT, "-domain: the interval %g,%g is not finite",
               from, to);
    PetscCheck(from < to, comm, PETSC_ERR_USER_INPUT,
               "-domain: the interval %.15g,%.15g is %s; the smaller end comes first%s", from, to,
               from == to ? "empty" : "reversed", dimension == 2 ? ", and a,b,c,d means (a,b) x (c,d)" : "");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void StoreBound(LaminaProblem problem, PetscInt index, PetscReal value)
{
  /* Programs hold the bounds, for xl and xr. */
  if (problem->traits.bounds[index] != value) problem->redefined = PETSC_TRUE;
  problem->traits.bounds[index] = problem->scope.bounds[index] = value;
}

PetscErrorCode LaminaProblemResolve(LaminaProblem problem)
{
  uint64_t done = 0;

  PetscFunctionBegin;
  if (problem->rectangle || problem->parameters.resolved) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < problem->parameters.count; i++) PetscCall(ResolveParameter(problem, i, 0, &done));
  for (PetscInt i = 0; i < 2 * problem->traits.dimension; i++) {
    PetscReal value;

    if (!problem->bounds[i].formula || !LaminaDefinitionIsStale(problem, &problem->bounds[i])) continue;
    PetscCall(EvaluateConstant(problem, &problem->bounds[i], &value));
    StoreBound(problem, i, value);
  }
  PetscCall(CheckBounds(problem, problem->traits.dimension, problem->traits.bounds));
  problem->parameters.resolved = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemGetParameter(LaminaProblem problem, const char name[], PetscReal *value)
{
  PetscInt index;

  PetscFunctionBegin;
  LaminaCheckHandle(problem, LAMINA_PROBLEM_CLASSID);
  PetscCheck(name && value, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'name' or 'value' is NULL");
  if (problem->rectangle) problem = problem->rectangle;
  index = FindParameter(&problem->parameters, name);
  PetscCheck(index >= 0, LaminaProblemComm(problem), PETSC_ERR_USER_INPUT, "There is no parameter '%.60s'",
             name);
  if (problem->parameters.definitions[index].formula) PetscCall(LaminaProblemResolve(problem));
  *value = problem->parameters.values[index];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool AnyUses(PetscInt count, const LaminaDefinition definitions[], const char name[])
{
  for (PetscInt i = 0; i < count; i++)
    if (definitions[i].formula && LaminaFormulaUsesParameter(definitions[i].formula, name)) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscBool LaminaProblemUsesParameter(LaminaProblem problem, const char name[])
{
  const LaminaParameters *parameters = &problem->parameters;

  for (PetscInt side = 0; side < 4; side++)
    if (AnyUses(1, &problem->conditions[side].definition, name)) return PETSC_TRUE;
  return (PetscBool)(AnyUses(LAMINA_TERMS, problem->terms, name) || AnyUses(4, problem->bounds, name) ||
                     AnyUses(parameters->count, parameters->definitions, name));
}

PetscErrorCode LaminaProblemSetDomain(LaminaProblem problem, PetscInt dimension, const PetscReal bounds[])
{
  PetscFunctionBegin;
  LaminaCheckEditable(problem);
  PetscCheck(dimension == 1 || dimension == 2, LaminaProblemComm(problem), PETSC_ERR_ARG_OUTOFRANGE,
             "The dimension is 1 or 2, not %" PetscInt_FMT, dimension);
  PetscCheck(bounds, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'bounds' is NULL");
  PetscCall(CheckBounds(problem, dimension, bounds));
  problem->traits.dimension = dimension;
  for (PetscInt i = 0; i < 4; i++) {
    PetscCall(LaminaDefinitionClear(&problem->bounds[i]));
    StoreBound(problem, i, i < 2 * dimension ? bounds[i] : 0);
  }
  PetscCall(LaminaProblemEquationChanged(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetBoundFormulas(LaminaProblem problem, PetscInt count, char *const parts[])
{
  static const PetscReal unit_square[] = {0, 1, 0, 1};

  PetscFunctionBegin;
  PetscCheck(count == 2 || count == 4, LaminaProblemComm(problem), PETSC_ERR_USER_INPUT,
             "-domain needs a,b for an interval or a,b,c,d for a rectangle, but has %" PetscInt_FMT
             " value%s",
             count, count == 1 ? "" : "s");
  PetscCall(LaminaProblemSetDomain(problem, count / 2, unit_square));
  problem->parameters.resolved = PETSC_FALSE;
  for (PetscInt i = 0; i < count; i++)
    PetscCall(LaminaDefinitionSetFormula(problem, "domain", parts[i], LAMINA_VAR_NONE, PETSC_FALSE,
                                         &problem->bounds[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As (0,1) and [0,1] are, but not (1-pi),(1+pi) */
static PetscBool IsBracketed(const char text[])
{
  size_t length = 0;

  if (!text[0] || !strchr("([", text[0])) return PETSC_FALSE;
  for (int depth = 1; depth > 0;) {
    if (!text[++length]) return PETSC_FALSE;
    depth += (strchr("([", text[length]) != NULL) - (strchr(")]", text[length]) != NULL);
  }
  return (PetscBool)!text[length + 1];
}

PetscErrorCode LaminaProblemSetDomainText(LaminaProblem problem, const char text[])
{
  char *inner;

  PetscFunctionBegin;
  if (!IsBracketed(text)) PetscFunctionReturn(LaminaProblemSetFromList(problem, text, SetBoundFormulas));
  PetscCall(PetscStrallocpy(text + 1, &inner));
  inner[strlen(inner) - 1] = '\0';
  const PetscErrorCode status = LaminaProblemSetFromList(problem, inner, SetBoundFormulas);
  PetscCall(PetscFree(inner));
  PetscFunctionReturn(status);
}

PetscErrorCode LaminaProblemGetDomain(LaminaProblem problem, PetscInt *dimension, PetscReal bounds[])
{
  PetscFunctionBegin;
  LaminaCheckHandle(problem, LAMINA_PROBLEM_CLASSID);
  if (dimension) *dimension = problem->traits.dimension;
  if (!bounds) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaProblemResolve(problem));
  PetscCall(PetscArraycpy(bounds, problem->traits.bounds, 2 * problem->traits.dimension));
  PetscFunctionReturn(PETSC_SUCCESS);
}
