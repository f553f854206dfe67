/* The coefficients of the operator, linearised at the latest solution. */
#include "adapt/plane/search.h"

PetscErrorCode LaminaPlaneLinearise(const LaminaPlaneSearch *search, PetscInt count, LaminaPlaneOperator *op)
{
  LaminaProblem problem = search->solver->problem;
  const LaminaProblemTraits *const traits = LaminaProblemGetTraits(problem);
  PetscReal state[3][LAMINA_PLANE_POINTS] = {{0}};
  LaminaPoints points = {
      .count = count, .x = op->at[0], .y = op->at[1], .x_tail = op->tail[0], .y_tail = op->tail[1]};
  const LaminaCoefficients wanted = {.diffusion = op->diffusion,
                                     .convection = {op->convection[0], op->convection[1]},
                                     .reaction = op->reaction};

  PetscFunctionBegin;
  if (traits->nonlinear) {
    if (search->latest.coefficients)
      PetscCall(LaminaFieldEvaluate(&search->latest, &points, state[0], state[1], state[2]));
    else if (traits->has_guess) PetscCall(LaminaProblemEvaluate(problem, LAMINA_GUESS, &points, state[0]));
    points.u = state[0], points.ux = state[1], points.uy = state[2];
  }
  PetscCall(LaminaProblemEvaluateOperator(problem, &points, &wanted, NULL));
  for (PetscInt q = 0; q < count; q++) op->diffusion[q] *= search->solver->system->diffusion_scale;
  PetscFunctionReturn(PETSC_SUCCESS);
}
