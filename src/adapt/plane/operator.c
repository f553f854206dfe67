/* The coefficients of the operator, linearised at the latest solution. */
#include "adapt/plane/search.h"

PetscErrorCode LaminaPlaneLinearise(const LaminaPlaneSearch *search, PetscInt count, LaminaPlaneOperator *op)
{
  LaminaProblem problem = search->solver->problem;
  const LaminaProblemTraits *const traits = LaminaProblemGetTraits(problem);
  PetscReal state[3][LAMINA_PLANE_POINTS] = {{0}}, slopes[3][LAMINA_PLANE_POINTS];
  LaminaPoints points = {
      .count = count, .x = op->at[0], .y = op->at[1], .x_tail = op->tail[0], .y_tail = op->tail[1]};
  LaminaCoefficients wanted = {.diffusion = op->diffusion,
                               .convection = {op->convection[0], op->convection[1]},
                               .reaction = op->reaction};
  PetscReal *const terms[3] = {op->reaction, op->convection[0], op->convection[1]};

  PetscFunctionBegin;
  if (traits->nonlinear) {
    if (search->latest.coefficients)
      PetscCall(LaminaFieldEvaluate(&search->latest, &points, state[0], state[1], state[2]));
    else if (traits->has_guess) PetscCall(LaminaProblemEvaluate(problem, LAMINA_GUESS, &points, state[0]));
    points.u = state[0], points.ux = state[1], points.uy = state[2];
    wanted.source_u = slopes[0], wanted.source_gradient[0] = slopes[1], wanted.source_gradient[1] = slopes[2];
  }
  PetscCall(LaminaProblemEvaluateCoefficients(problem, &points, &wanted));
  for (PetscInt q = 0; q < count; q++) {
    op->diffusion[q] *= search->solver->system->diffusion_scale;
    for (PetscInt k = 0; traits->nonlinear && k < 3; k++)
      if (isfinite(slopes[k][q])) terms[k][q] -= slopes[k][q];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
