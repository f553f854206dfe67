/* Linear 1D problems on a given mesh that try the assembly and the direct solver.
   ranks: 1 3 */
#include "../papers/run.h"
#include "harness.h"

/* u = 1 + x + x^3 */
#define CUBIC                                                                                                \
  "-exact 1+x+x^3 -diffusion eps*(1+x) -convection 2-x -reaction 1 "                                         \
  "-source -eps*(1+6*x+9*x^2)+(2-x)*(1+3*x^2)+1+x+x^3"

static PetscReal NodalError(const char problem[], const char more[])
{
  PetscReal error;
  Run run;

  OK(RunSolve(&run, "%s %s", problem, more));
  OK(RunNodalError(&run, &error));
  OK(RunDestroy(&run));
  return error;
}

static LaminaStatus Status(const char problem[], const char more[])
{
  LaminaSolution solution;
  LaminaStatus status;
  Run run;

  OK(RunCreate(&run, "%s %s", problem, more));
  OK(LaminaSolverSolve(run.solver, &solution));
  OK(LaminaSolutionGetStatus(solution, &status, NULL));
  OK(RunDestroy(&run));
  return status;
}

TEST(every_kind_of_condition_reproduces_a_cubic)
{
  const char *const left[] = {"1", "ux=1", "2*u-ux=1"}, *const right[] = {"3", "ux=4", "u+ux=7"};
  const char *const methods[] = {"-mesh_n 1 -disc_degree 3", "-mesh_n 2 -disc_degree 11 -eps 1e-3",
                                 "-mesh_n 7 -disc_degree 4 -disc_type supg -eps 1e-9"};
  char more[256];

  for (int k = 0; k < 27; k++) {
    OK(PetscSNPrintf(more, sizeof(more), "-left %s -right %s %s", left[k % 3], right[k / 3 % 3],
                     methods[k / 9]));
    AT_MOST(NodalError(CUBIC, more), 1e-10);
  }
}

TEST(linear_elements_converge_at_second_order_with_robin_conditions)
{
  const char *const problem = CUBIC " -left 2*u-ux=1 -right u+ux=7";

  NEAR(NodalError(problem, "-mesh_n 2000") / NodalError(problem, "-mesh_n 4000"), 4, 1e-3);
}

/* A source that mentions u goes through the general kernel, and a linear one through that of hats.c. */
TEST(both_kernels_of_degree_one_agree)
{
  enum { ELEMENTS = 300 };
  const char *const types[] = {"galerkin", "supg"};
  PetscReal u[2][ELEMENTS + 1];
  Run run;

  for (int type = 0; type < 2; type++) {
    for (int general = 0; general < 2; general++) {
      OK(RunSolve(
          &run,
          "-diffusion 1e-3*(1+x^2) -convection 2+cos(pi*x) -reaction x -source exp(x)%s -disc_type %s "
          "-mesh_n %d -mesh_perturb 0.3",
          general ? "+1e-200*u" : "", types[type], ELEMENTS));
      OK(RunNodalValues(&run, 1, NULL, u[general]));
      OK(RunDestroy(&run));
    }
    AT_MOST(LargestDifference(ELEMENTS + 1, u[0], u[1]), 1e-13);
  }
}

TEST(rounding_does_not_grow_with_the_square_of_the_elements)
{
  AT_MOST(NodalError("-source 2 -exact x*(1-x)", "-mesh_n 200000"), 1e-12);
}

/* Without diffusion, the block of an odd number of bubbles is skew and so singular. */
TEST(pure_convection_is_solved_at_even_degree)
{
  const char *const problem = "-convection 1 -source 2*x-2*eps -exact x^2 -right 1 -eps 1e-18";

  AT_MOST(NodalError(problem, "-mesh_n 3 -disc_degree 3"), 1e-13);
  AT_MOST(NodalError(problem, "-mesh_n 4 -disc_degree 2 -right u+1e-18*ux=1"), 1e-13);
  AT_MOST(NodalError(problem, "-mesh_n 7 -disc_degree 6 -right u+1e-18*ux=1"), 1e-13);
}

TEST(a_problem_with_no_solution_is_not_called_solved)
{
  const char *const spaces[] = {"-mesh_n 1", "-mesh_n 7", "-mesh_n 30000", "-mesh_n 70 -disc_degree 3",
                                "-mesh_n 5 -disc_degree 24"};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(spaces); k++) {
    assert_int_equal(Status("-source 1 -right ux=u", spaces[k]), LAMINA_FAILED);
    assert_int_equal(Status("-eps 1e-30 -left 1 -right ux=u", spaces[k]), LAMINA_FAILED);
    assert_int_equal(Status("-source 1 -convection 1 -boundary ux=0", spaces[k]), LAMINA_FAILED);
  }
  /* The one bubble's stiffness and mass cancel. */
  assert_int_equal(Status("-source 1 -reaction -10", "-mesh_n 1 -disc_degree 2"), LAMINA_FAILED);
  assert_int_equal(Status("-source 1 -reaction -pi^2", "-mesh_n 5 -disc_degree 12"), LAMINA_FAILED);
  assert_int_equal(Status("-source x -reaction -4*pi^2", "-mesh_n 8 -disc_degree 15"), LAMINA_FAILED);
}

TEST(a_problem_near_resonance_is_solved)
{
  Run run;

  /* With ux = (1-d) u at the right end, u(1) = 1/(2d). */
  OK(RunSolve(&run, "-source 1 -right ux=(1-2^-36)*u -mesh_n 7"));
  NEAR(RunValue(&run, 1) / 0x1p35, 1, 1e-3);
  OK(RunDestroy(&run));
}

TEST(other_solvers_get_the_same_matrix_as_aij)
{
  const char *const solvers[] = {"-pc_type redundant -ksp_type preonly", "-pc_type bjacobi",
                                 "-pc_type jacobi", "-ksp_type gmres"};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(solvers); k++) {
    AT_MOST(NodalError(CUBIC " -left 1 -right u+ux=7 -mesh_n 5 -disc_degree 3", solvers[k]), 1e-10);
    AT_MOST(NodalError(CUBIC " -left 1 -right u+ux=7 -mesh_n 2 -disc_degree 4", solvers[k]), 1e-10);
  }
}

TEST_MAIN(cmocka_unit_test(every_kind_of_condition_reproduces_a_cubic),
          cmocka_unit_test(linear_elements_converge_at_second_order_with_robin_conditions),
          cmocka_unit_test(both_kernels_of_degree_one_agree),
          cmocka_unit_test(rounding_does_not_grow_with_the_square_of_the_elements),
          cmocka_unit_test(pure_convection_is_solved_at_even_degree),
          cmocka_unit_test(a_problem_with_no_solution_is_not_called_solved),
          cmocka_unit_test(a_problem_near_resonance_is_solved),
          cmocka_unit_test(other_solvers_get_the_same_matrix_as_aij))
