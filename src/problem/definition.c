/* The text or callback behind a term, a boundary condition, a parameter or a bound. */
#include "problem/object.h"

static PetscErrorCode MakeLabel(LaminaProblem problem, const char name[],
                                char label[LAMINA_DEFINITION_LABEL_SIZE])
{
  const char *prefix = ((PetscObject)problem)->prefix;

  return PetscSNPrintf(label, LAMINA_DEFINITION_LABEL_SIZE, "-%s%s", prefix ? prefix : "", name);
}

PetscErrorCode LaminaDefinitionClear(LaminaDefinition *definition)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(definition->text));
  PetscCall(LaminaFormulaDestroy(&definition->formula));
  definition->function = NULL;
  definition->ctx = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDefinitionSetFormula(LaminaProblem problem, const char name[], const char text[],
                                          unsigned allowed, PetscBool equation, LaminaDefinition *definition)
{
  LaminaDefinition fresh = {0};

  PetscFunctionBegin;
  PetscCall(MakeLabel(problem, name, fresh.label));
  PetscCheck(text, LaminaProblemComm(problem), PETSC_ERR_ARG_NULL, "%s: the formula is NULL", fresh.label);
  PetscCall(
      LaminaFormulaParse(LaminaProblemComm(problem), fresh.label, text, allowed, equation, &fresh.formula));
  PetscCall(PetscStrallocpy(text, &fresh.text));
  PetscCall(LaminaDefinitionClear(definition));
  *definition = fresh;
  problem->ready = PETSC_FALSE;
  problem->redefined = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDefinitionSetFunction(LaminaProblem problem, const char name[],
                                           LaminaFunctionFn *function, void *ctx,
                                           LaminaDefinition *definition)
{
  PetscFunctionBegin;
  PetscCall(LaminaDefinitionClear(definition));
  PetscCall(MakeLabel(problem, name, definition->label));
  definition->function = function;
  definition->ctx = ctx;
  problem->ready = PETSC_FALSE;
  problem->redefined = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool LaminaDefinitionIsStale(LaminaProblem problem, const LaminaDefinition *definition)
{
  const LaminaParameters *parameters = &problem->parameters;

  if (problem->redefined) return PETSC_TRUE;
  if (!definition->formula) return PETSC_FALSE;
  for (PetscInt i = 0; i < parameters->count; i++)
    if ((parameters->changed >> i & 1) &&
        LaminaFormulaUsesParameter(definition->formula, parameters->names[i]))
      return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode LaminaDefinitionCheckVariables(LaminaProblem problem, const LaminaDefinition *definition,
                                              unsigned variables, unsigned allowed)
{
  const unsigned second_axis = variables & (LAMINA_VAR_Y | LAMINA_VAR_UY);
  const unsigned refused = variables & ~allowed;
  const PetscBool in_equation =
      (PetscBool)(definition != &problem->terms[LAMINA_EXACT] && definition != &problem->terms[LAMINA_GUESS]);

  PetscFunctionBegin;
  PetscCheck(problem->traits.dimension == 2 || !second_axis, LaminaProblemComm(problem), PETSC_ERR_USER_INPUT,
             "%s uses %s, but the problem is one-dimensional; a rectangle is -domain a,b,c,d",
             definition->label, second_axis & LAMINA_VAR_Y ? "y" : "uy");
  PetscCheck(!refused, LaminaProblemComm(problem), PETSC_ERR_USER_INPUT, "%s cannot depend on %s%s",
             definition->label, refused & LAMINA_VAR_U ? "u" : (refused & LAMINA_VAR_UX ? "ux" : "uy"),
             in_equation ? "; move that term to -source, which may use u and its first derivatives" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}
