/* The setters of the boundary conditions. */
#include "problem/object.h"

const char *const LaminaSideNames[4] = {"left", "right", "bottom", "top"};

static PetscErrorCode CheckSide(LaminaProblem problem, LaminaSide side)
{
  PetscFunctionBegin;
  LaminaCheckEditable(problem);
  PetscCheck((unsigned)side <= LAMINA_TOP, LaminaProblemComm(problem), PETSC_ERR_ARG_OUTOFRANGE,
             "%d is not a LaminaSide", (int)side);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetText(LaminaProblem problem, LaminaSide side, const char name[], const char text[])
{
  PetscFunctionBegin;
  PetscCall(LaminaDefinitionSetFormula(problem, name, text, LAMINA_VAR_X | LAMINA_VAR_Y | LAMINA_VAR_STATE,
                                       PETSC_TRUE, &problem->conditions[side].definition));
  problem->conditions[side].kind = LAMINA_CONDITION_FORMULA;
  PetscCall(LaminaProblemEquationChanged(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaConditionSetFallback(LaminaProblem problem, LaminaSide side, const char name[],
                                          const char text[])
{
  return problem->conditions[side].own ? PETSC_SUCCESS : SetText(problem, side, name, text);
}

PetscErrorCode LaminaProblemSetBoundaryFormula(LaminaProblem problem, LaminaSide side, const char condition[])
{
  PetscFunctionBegin;
  PetscCall(CheckSide(problem, side));
  PetscCall(SetText(problem, side, LaminaSideNames[side], condition));
  problem->conditions[side].own = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetKind(LaminaProblem problem, LaminaSide side, LaminaConditionKind kind,
                              LaminaFunctionFn *function, void *ctx)
{
  PetscFunctionBegin;
  PetscCall(CheckSide(problem, side));
  PetscCheck(function || kind == LAMINA_CONDITION_ROBIN, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL,
             "Argument 'function' is NULL");
  LaminaCondition *condition = &problem->conditions[side];
  PetscCall(
      LaminaDefinitionSetFunction(problem, LaminaSideNames[side], function, ctx, &condition->definition));
  condition->kind = kind;
  condition->own = PETSC_TRUE;
  PetscCall(LaminaProblemEquationChanged(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemSetBoundaryRobin(LaminaProblem problem, LaminaSide side, PetscReal u_factor,
                                             PetscReal slope_factor, PetscReal value)
{
  PetscFunctionBegin;
  PetscCall(CheckSide(problem, side));
  PetscCheck(isfinite(u_factor) && isfinite(slope_factor) && isfinite(value) &&
                 (u_factor != 0 || slope_factor != 0),
             LaminaProblemComm(problem), PETSC_ERR_USER_INPUT,
             "-%s: %g u + %g u' = %g needs finite numbers, and a factor that is not zero",
             LaminaSideNames[side], u_factor, slope_factor, value);
  PetscCall(SetKind(problem, side, LAMINA_CONDITION_ROBIN, NULL, NULL));
  problem->conditions[side].u_factor = u_factor;
  problem->conditions[side].slope_factor = slope_factor;
  problem->conditions[side].value = value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemSetBoundaryValue(LaminaProblem problem, LaminaSide side,
                                             LaminaFunctionFn *function, void *ctx)
{
  return SetKind(problem, side, LAMINA_CONDITION_VALUE_FN, function, ctx);
}

PetscErrorCode LaminaProblemSetBoundarySlope(LaminaProblem problem, LaminaSide side,
                                             LaminaFunctionFn *function, void *ctx)
{
  return SetKind(problem, side, LAMINA_CONDITION_SLOPE_FN, function, ctx);
}
