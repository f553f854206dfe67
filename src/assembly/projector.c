/* The vertex functions interpolate, and the bubbles fit the rest by least squares with the weight 1/(t s).
   For polynomials that is the projection in H^1, which is nearly the best in the maximum norm, and it needs
   no derivative of the function. */
#include "assembly/projector.h"
#include "linalg/dense.h"

PetscErrorCode LaminaProjectorWeights(const LaminaRule *rule, PetscInt n, const PetscReal shapes[],
                                      PetscReal matrix[])
{
  const PetscInt bubbles = n - 2, points = rule->count + 2, width = bubbles + points;
  PetscInt pivots[LAMINA_MAX_DEGREE];
  PetscReal *system; /* [normal matrix, right sides] */

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(bubbles * width, &system));
  for (PetscInt k = 0; k < bubbles; k++) {
    PetscReal *const normal = system + k * width, *const right = normal + bubbles;
    for (PetscInt q = 0; q < rule->count; q++) {
      const PetscReal *const value = shapes + q * n, ends = rule->t[q] * rule->s[q];
      const PetscReal weight = ends > 0 ? rule->weight[q] / ends * value[k + 1] : 0;
      for (PetscInt l = 0; l < bubbles; l++) normal[l] += weight * value[l + 1];
      right[0] -= weight * value[0];
      right[q + 1] = weight;
      right[points - 1] -= weight * value[n - 1];
    }
  }
  const PetscBool independent = LaminaDenseEliminate(bubbles, width, LaminaDenseOf(system, width), pivots);
  PetscCall(PetscArrayzero(matrix, n * points));
  matrix[0] = matrix[n * points - 1] = 1;
  for (PetscInt k = 0; k < bubbles; k++)
    PetscCall(PetscArraycpy(matrix + (k + 1) * points, system + k * width + bubbles, points));
  PetscCall(PetscFree(system));
  PetscCheck(independent, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-disc_type: the trial functions of an element are not independent");
  PetscFunctionReturn(PETSC_SUCCESS);
}
