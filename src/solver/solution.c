/* LaminaSolution: the outcome of a solve, and the way to its field. */
#include "solver/solver.h"

#define CheckSolution(solution)                                                                              \
  PetscCheck(solution, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'solution' is null")
#define CheckResult(solution)                                                                                \
  PetscCheck((solution)->system && (solution)->status != LAMINA_FAILED, PETSC_COMM_SELF,                     \
             PETSC_ERR_ARG_WRONGSTATE, "There is no solution: %s", (solution)->message)

PetscErrorCode LaminaSolutionReset(LaminaSolution solution)
{
  solution->system = NULL;
  solution->status = LAMINA_FAILED;
  solution->iterations = 0;
  solution->seconds = 0;
  solution->error_estimate = NAN;
  return PetscStrncpy(solution->message, "no solve has finished", 32);
}

PetscErrorCode LaminaSolutionReport(LaminaSolution solution, LaminaStatus status, const char format[], ...)
{
  char message[LAMINA_MESSAGE_SIZE] = ""; /* an argument may be the old message */
  va_list arguments;

  va_start(arguments, format);
  if (status != LAMINA_SOLVED) vsnprintf(message, sizeof(message), format, arguments);
  va_end(arguments);
  solution->status = status;
  memcpy(solution->message, message, sizeof(message));
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaSolutionGetStatus(LaminaSolution solution, LaminaStatus *status, const char *message[])
{
  PetscFunctionBegin;
  CheckSolution(solution);
  if (status) *status = solution->status;
  if (message) *message = solution->message;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolutionGetSize(LaminaSolution solution, PetscInt *elements, PetscInt *unknowns)
{
  PetscFunctionBegin;
  CheckSolution(solution);
  if (elements) *elements = solution->system ? solution->system->elements : 0;
  if (unknowns) *unknowns = solution->system ? solution->system->free_unknowns : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolutionGetCost(LaminaSolution solution, PetscInt *iterations, PetscReal *seconds)
{
  PetscFunctionBegin;
  CheckSolution(solution);
  if (iterations) *iterations = solution->iterations;
  if (seconds) *seconds = solution->seconds;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolutionGetErrorEstimate(LaminaSolution solution, PetscReal *estimate)
{
  PetscFunctionBegin;
  CheckSolution(solution);
  if (estimate) *estimate = solution->error_estimate;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolutionGetVec(LaminaSolution solution, Vec *unknowns)
{
  PetscFunctionBegin;
  CheckSolution(solution);
  CheckResult(solution);
  if (unknowns) *unknowns = solution->system->unknowns;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckInside(LaminaSystem system, PetscInt axis, PetscInt count,
                                  const PetscReal positions[])
{
  const PetscReal *const bounds = LaminaProblemGetTraits(system->problem)->bounds + 2 * axis;
  const char name = axis ? 'y' : 'x';

  PetscFunctionBegin;
  PetscCheck(positions || !count, system->comm, PETSC_ERR_ARG_NULL, "The points have no %c", name);
  for (PetscInt i = 0; i < count; i++)
    PetscCheck(positions[i] >= bounds[0] && positions[i] <= bounds[1], system->comm, PETSC_ERR_USER_INPUT,
               "%c = %.17g lies outside the domain, which runs from %g to %g", name, positions[i], bounds[0],
               bounds[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolutionGetField(LaminaSolution solution, const LaminaField **field)
{
  PetscFunctionBegin;
  CheckSolution(solution);
  CheckResult(solution);
  PetscCall(LaminaSystemGetField(solution->system, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolutionEvaluate(LaminaSolution solution, const LaminaPoints *points, PetscReal u[],
                                      PetscReal ux[], PetscReal uy[])
{
  const LaminaField *field;

  PetscFunctionBegin;
  PetscCall(LaminaSolutionGetField(solution, &field));
  LaminaSystem system = solution->system;
  PetscCheck(points && points->count >= 0, system->comm, PETSC_ERR_ARG_WRONG,
             "Argument 'points' is null or has a negative count");
  for (PetscInt axis = 0; axis < system->dimension; axis++)
    PetscCall(CheckInside(system, axis, points->count, axis ? points->y : points->x));
  PetscCall(LaminaFieldEvaluate(field, points, u, ux, uy));
  PetscFunctionReturn(PETSC_SUCCESS);
}
