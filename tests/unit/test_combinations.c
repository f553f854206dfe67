/* Every mesh with every space: on all ranks it gives the mirror image of what one rank gives for the
   mirrored problem. Also the orders on the layer meshes.
   ranks: 2 3 */
#include "../papers/run.h"
#include "harness.h"

#define COUNT(array) PETSC_STATIC_ARRAY_LENGTH(array)
#define FITTED(trial, test, k)                                                                               \
  "fitted -disc_fitted_trial " #trial " -disc_fitted_test " #test " -disc_fitted_k " #k

/* Each is written in s*x on (-1,1), so that s = -1 gives its mirror image. */
typedef struct {
  const char *terms, *conditions[2];
} Problem;

static const Problem convection = {"-eps 1e-9 -convection s*(2+sin(s*x)) -reaction 1+x^2 -source exp(s*x)",
                                   {"u-eps*s*ux=1", "-2"}};
static const Problem nonlinear = {"-eps 1e-5 -convection s*(3+s*x) -source cos(1+s*x)-u^3", {"1", "s*ux=2"}};
static const Problem degenerate = {
    "-eps 1e-7 -diffusion eps*if(s>0,xl,xr)^0.3 -reaction 2+s*x -source exp(s*x)", {"1", "u+s*ux=2"}};

/* Some have fewer elements than there are ranks. */
static const char *const meshes[] = {"uniform -mesh_n 1",
                                     "uniform -mesh_n 2",
                                     "uniform -mesh_n 11",
                                     "shishkin -mesh_n 12",
                                     "bakhvalov -mesh_n 13",
                                     "graded -mesh_n 7",
                                     "graded_shishkin -mesh_n 14",
                                     "three_element",
                                     "geometric",
                                     "geometric -mesh_geometric_union II",
                                     "geometric -mesh_geometric_union III"};

static void CheckMirrorImage(const Problem *problem, const char mesh[], const char space[])
{
  static const char format[] = "-domain -1,1 -param s=%d %s -left %s -right %s -mesh_type %s -disc_type %s";
  const char *const *const at = problem->conditions;
  const PetscReal points[] = {-1, -1 + 0x1p-20, -0.6, 0.1, 0.9, 1 - 0x1p-12, 1 - 0x1p-31, 1};
  Run run, mirrored;

  OK(RunSolve(&run, format, 1, problem->terms, at[0], at[1], mesh, space));
  OK(RunSolveAlone(&mirrored, format, -1, problem->terms, at[1], at[0], mesh, space));
  for (size_t i = 0; i < COUNT(points); i++) {
    const PetscReal u = RunValue(&run, points[i]), image = RunValue(&mirrored, -points[i]);

    if (!(fabs(u - image) <= 1e-11 * (1 + fabs(u))))
      fail_msg("%s on %s: u(%g) = %.15g, against %.15g", space, mesh, points[i], u, image);
  }
  OK(RunDestroy(&run));
  OK(RunDestroy(&mirrored));
}

static void CheckEveryMesh(const Problem *problem, const char *const spaces[])
{
  for (; *spaces; spaces++)
    for (size_t i = 0; i < COUNT(meshes); i++) CheckMirrorImage(problem, meshes[i], *spaces);
}

TEST(with_convection)
{
  CheckEveryMesh(&convection,
                 (const char *const[]){"galerkin -disc_degree 3", "supg", "supg -disc_degree 40", "bubble",
                                       FITTED(E, F, 0), FITTED(E, E, 1), FITTED(F, F, 2), FITTED(EF, EF, 3),
                                       FITTED(E, P, 2), FITTED(P, F, 3), NULL});
}

TEST(with_a_nonlinear_source)
{
  CheckEveryMesh(&nonlinear, (const char *const[]){"supg -disc_degree 2", "bubble -disc_bubble_interp 3",
                                                   "fitted", NULL});
}

TEST(with_a_degenerate_diffusion)
{
  CheckEveryMesh(&degenerate, (const char *const[]){"galerkin", "galerkin -disc_degree 8", "bessel", NULL});
}

TEST(the_automatic_mesh_serves_spaces_of_a_fixed_degree)
{
  const char *const cases[] = {"hemker-2 -disc_type fitted", "hemker-2 -disc_type bubble",
                               "grossmann-1 -disc_type bessel"};
  LaminaErrors errors;
  Run run;

  for (size_t i = 0; i < COUNT(cases); i++) {
    OK(RunSolve(&run, "-problem %s -mesh_type auto -tol 1e-4", cases[i]));
    OK(LaminaSolverComputeErrors(run.solver, &errors));
    AT_MOST(errors.max, 2e-4);
    OK(RunDestroy(&run));
  }
}

static PetscReal LayerError(const char problem[], const char mesh[], int degree, int elements)
{
  LaminaErrors errors;
  Run run;

  OK(RunSolve(&run, "%s -eps 1e-11 -mesh_type %s -disc_degree %d -mesh_n %d", problem, mesh, degree,
              elements));
  OK(LaminaSolverComputeErrors(run.solver, &errors));
  OK(RunDestroy(&run));
  return errors.max;
}

TEST(layer_meshes_have_their_orders_for_one_layer_and_for_two)
{
  const char *const problems[] = {"-disc_type supg -convection -1 -source -(1+eps)*exp(x) -exact "
                                  "exp(x)+exp(-x/eps) -left 2 -right exp(1)",
                                  "-diffusion eps^2 -reaction 1 -source 1 -exact 1-exp(-x/eps)-exp(-xr/eps)"};

  for (size_t i = 0; i < COUNT(problems); i++)
    for (int p = 1; p <= 2; p++) {
      const PetscReal shishkin =
          LayerError(problems[i], "shishkin", p, 512) / LayerError(problems[i], "shishkin", p, 1024);
      const PetscReal bakhvalov =
          LayerError(problems[i], "bakhvalov", p, 512) / LayerError(problems[i], "bakhvalov", p, 1024);

      NEAR(log(shishkin) / log(2 * log(512) / log(1024)), p + 1, 0.15);
      NEAR(log2(bakhvalov), p + 1, 0.15);
    }
}

TEST_MAIN(cmocka_unit_test(the_automatic_mesh_serves_spaces_of_a_fixed_degree),
          cmocka_unit_test(with_convection), cmocka_unit_test(with_a_nonlinear_source),
          cmocka_unit_test(with_a_degenerate_diffusion),
          cmocka_unit_test(layer_meshes_have_their_orders_for_one_layer_and_for_two))
