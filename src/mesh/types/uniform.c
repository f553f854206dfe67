/* Elements of equal length. */
#include "mesh/types/types.h"

static PetscErrorCode Nodes(void *data, const LaminaMeshPlan *plan, PetscInt first, PetscInt count,
                            LaminaCoordinate nodes[])
{
  const PetscReal a = plan->left.x, b = plan->right.x, n = plan->elements;

  (void)data;
  if (fabs(a) + fabs(b) <= 1024 * (b - a)) {
    /* Plain doubles, so that node 7 of 10 is the 0.7 at which a formula jumps or a value is asked for */
    for (PetscInt k = 0; k < count; k++) {
      const PetscReal i = first + k;

      nodes[k] = (LaminaCoordinate){(a * (n - i) + b * i) / n, 0};
    }
  } else
    for (PetscInt k = 0; k < count; k++)
      nodes[k] = LaminaMeshPosition(plan, LAMINA_LEFT, (b - a) * (first + k) / n);
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaMeshCreate_Uniform(LaminaMeshOps *ops)
{
  ops->nodes = Nodes;
  return PETSC_SUCCESS;
}
