/* A mesh and an element space that are written for an interval work on a rectangle. ranks: 1 2 */
#include "problems.h"
#include <lamina/disctype.h>
#include <lamina/meshtype.h>

/* The hats and sin(pi t): on one element they hold sin(pi x) sin(pi y), and no polynomials do. */
static PetscErrorCode Shapes(PETSC_UNUSED void *data, PETSC_UNUSED const LaminaElement *element,
                             const LaminaRule *points, const LaminaShapes *shapes)
{
  for (PetscInt q = 0; q < points->count; q++) {
    const PetscReal angle = PETSC_PI * points->t[q];
    const PetscReal value[] = {points->s[q], sin(angle), points->t[q]}, dt[] = {-1, PETSC_PI * cos(angle), 1};
    for (PetscInt i = 0; i < 3; i++) {
      shapes->trial[3 * q + i] = shapes->test[3 * q + i] = value[i];
      shapes->trial_dt[3 * q + i] = shapes->test_dt[3 * q + i] = dt[i];
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SetUp(PETSC_UNUSED LaminaDisc disc, PETSC_UNUSED void *data, LaminaDiscPlan *plan)
{
  plan->functions = 3;
  plan->gauss_points = 16;
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateSine(LaminaDiscOps *ops)
{
  ops->setup = SetUp;
  ops->shapes = Shapes;
  return PETSC_SUCCESS;
}

/* Nodes at the squares of equal steps */
static PetscErrorCode Nodes(PETSC_UNUSED void *data, const LaminaMeshPlan *plan, PetscInt first,
                            PetscInt count, LaminaCoordinate nodes[])
{
  const PetscReal length = LaminaCoordinateDistance(plan->left, plan->right);

  for (PetscInt i = 0; i < count; i++)
    nodes[i] =
        LaminaMeshPosition(plan, LAMINA_LEFT, length * PetscSqr((PetscReal)(first + i) / plan->elements));
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateSquares(LaminaMeshOps *ops)
{
  ops->nodes = Nodes;
  return PETSC_SUCCESS;
}

static PetscReal LargestError(LaminaProblem problem)
{
  LaminaSolver solver;
  LaminaErrors errors;

  OK(LaminaSolverCreate(problem, &solver));
  OK(LaminaSolverSetFromOptions(solver));
  OK(LaminaSolverSolve(solver, NULL));
  OK(LaminaSolverComputeErrors(solver, &errors));
  OK(LaminaSolverDestroy(&solver));
  OK(LaminaProblemDestroy(&problem));
  return errors.max;
}

TEST(a_registered_space_forms_its_product)
{
  OK(LaminaDiscRegister("sine", CreateSine));
  AT_MOST(
      LargestError(PROBLEM("-domain 0,2,0,3 -source 2*pi^2*sin(pi*x)*sin(pi*y) -exact sin(pi*x)*sin(pi*y) "
                           "-mesh_x_n 2 -mesh_y_n 3 -disc_type sine")),
      1e-12);
}

/* Here u < 1, so the error may be twice the tolerance. */
TEST(a_registered_space_takes_the_automatic_mesh)
{
  OK(LaminaDiscRegister("sine", CreateSine));
  AT_MOST(LargestError(PROBLEM("-problem reaction-2d -eps 1e-6 -mesh_type auto -disc_type sine -tol 1e-3")),
          2e-3);
}

/* Bilinear elements are exact only if the kinks at x = 1/4 and y = 1/9 are on nodes. */
TEST(a_registered_mesh_serves_either_axis)
{
  OK(LaminaMeshRegister("squares", CreateSquares));
  AT_MOST(
      LargestError(PROBLEM("-domain 0,1,0,1 -diffusion if(x<1/4,1,2)*if(y<1/9,1,4) -param k=1/9 -boundary "
                           "min(x-1/4,x/2-1/8)*min(y-k,(y-k)/4) -exact min(x-1/4,x/2-1/8)*min(y-k,(y-k)/4) "
                           "-mesh_type squares -mesh_x_n 2 -mesh_y_n 3")),
      1e-13);
}

TEST_MAIN(cmocka_unit_test(a_registered_space_forms_its_product),
          cmocka_unit_test(a_registered_space_takes_the_automatic_mesh),
          cmocka_unit_test(a_registered_mesh_serves_either_axis))
