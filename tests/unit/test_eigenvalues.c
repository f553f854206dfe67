/* Eigenvalues against closed forms. */
#include "../papers/run.h"
#include "harness.h"

#define PI2 (PETSC_PI * PETSC_PI)

enum { MOST = 32 };

static struct {
  PetscInt found;
  PetscReal real[MOST], imaginary[MOST];
  LaminaStatus status;
  char message[512];
} result;

static void Compute(Run *run, PetscInt count)
{
  const char *message;

  OK(LaminaSolverComputeEigenvalues(run->solver, count, &result.found, result.real, result.imaginary));
  OK(LaminaSolutionGetStatus(run->solution, &result.status, &message));
  OK(PetscStrncpy(result.message, message, sizeof(result.message)));
}

#define ATTEMPT(count, ...)                                                                                  \
  do {                                                                                                       \
    Run run;                                                                                                 \
    OK(RunSolve(&run, __VA_ARGS__));                                                                         \
    Compute(&run, count);                                                                                    \
    OK(RunDestroy(&run));                                                                                    \
  } while (0)

#define EIGENVALUES(count, ...)                                                                              \
  do {                                                                                                       \
    ATTEMPT(count, __VA_ARGS__);                                                                             \
    assert_string_equal(result.message, "");                                                                 \
    assert_int_equal(result.found, count);                                                                   \
  } while (0)

static void CheckDoubt(const char words[])
{
  assert_int_equal(result.status, LAMINA_INACCURATE);
  if (!strstr(result.message, words)) fail_msg("'%s' lacks '%s'", result.message, words);
}

/* The gaps are checked too, since for a small eps they are far below the tolerance. */
TEST(constant_coefficients)
{
  static const PetscReal cases[][3] = {{1, 0, 0},     {0.5, 1, -3}, {1e-3, 1, 0},
                                       {1e-3, -2, 5}, {1e-8, 0, 1}, {1e-12, 1, 1}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    const PetscReal eps = cases[i][0], b = cases[i][1], c = cases[i][2];

    EIGENVALUES(4, "-eps %g -convection %g -reaction %g -source 1", eps, b, c);
    for (PetscInt k = 1; k <= 4; k++) {
      AGREES(result.real[k - 1], eps * k * k * PI2 + b * b / (4 * eps) + c, 1e-11);
      NEAR(result.imaginary[k - 1], 0, 0);
    }
  }
}

TEST(wells_that_the_solution_does_not_see)
{
  EIGENVALUES(5, "-domain -1,1 -reaction x^2 -eps 1e-8");
  for (PetscInt k = 0; k < 5; k++) AGREES(result.real[k], (2 * k + 1) * 1e-4, 1e-8);
  /* Two wells, of curvatures 1 and 4 */
  EIGENVALUES(4, "-reaction min((x-0.21)^2,4*(x-0.83)^2) -eps 1e-12");
  for (PetscInt k = 0; k < 4; k++) AGREES(result.real[k], (k < 3 ? k + 1 : 5) * 1e-6, 1e-8);
  /* Poeschl and Teller's, with the bound states 20 - (3 - k)^2 */
  EIGENVALUES(3, "-reaction 20-12/cosh((x-0.37)/sqrt(eps))^2 -eps 1e-10");
  for (PetscInt k = 0; k < 3; k++) AGREES(result.real[k], 20 - (3 - k) * (3 - k), 1e-8);
  /* At an end, with the first zero of Airy's function */
  EIGENVALUES(1, "-reaction xr -eps 1e-12");
  AGREES(result.real[0], 2.338107410459767e-4, 1e-8);
}

/* Hermite's equation: the eigenvalues are whole numbers. */
TEST(a_turning_point)
{
  EIGENVALUES(3, "-domain -1,2 -convection x -reaction 0.5 -eps 1e-10");
  for (PetscInt k = 0; k < 3; k++) AGREES(result.real[k], k + 0.5, 1e-8);
}

TEST(those_nearest_zero_may_lie_inside_the_spectrum)
{
  static const PetscReal modes[] = {32, 31, 33, 30};

  EIGENVALUES(4, "-reaction -1 -eps 1e-4");
  for (PetscInt k = 0; k < 4; k++) AGREES(result.real[k], 1e-4 * PI2 * modes[k] * modes[k] - 1, 1e-8);
}

TEST(natural_conditions_and_singular_coefficients)
{
  EIGENVALUES(2, "-left ux=7 -right 3");
  for (PetscInt k = 0; k < 2; k++) AGREES(result.real[k], PetscSqr(k + 0.5) * PI2, 1e-8);
  /* exp(-x/(2 sqrt(eps))) clings to the end. */
  EIGENVALUES(2, "-eps 1e-10 -reaction 1 -left ux=-u/(2*sqrt(eps))");
  AGREES(result.real[0], 0.75, 1e-8);
  AGREES(result.real[1], 1, 1e-8);
  /* With the slope given at the inflow, a constant is an eigenfunction but for the outflow layer. */
  EIGENVALUES(1, "-eps 1e-4 -convection 1 -reaction 2 -left ux=0");
  AGREES(result.real[0], 2, 1e-8);
  /* A disc and a degenerate diffusion, with the first zeros of J_0 and J_(1/3) */
  EIGENVALUES(1, "-convection -1/x -left ux=0");
  AGREES(result.real[0], PetscSqr(2.404825557695773), 1e-8);
  EIGENVALUES(1, "-diffusion sqrt(x)");
  AGREES(result.real[0], PetscSqr(0.75 * 2.902586248416952), 1e-8);
}

/* At the fold, lambda = 3.5138, the lowest eigenvalue passes through zero. */
TEST(the_two_branches_of_bratus_problem)
{
  EIGENVALUES(2, "-source 3*exp(u)");
  assert_true(result.real[0] > 0 && result.real[1] > 0);
  EIGENVALUES(2, "-source 3*exp(u) -guess 2*sin(pi*x)");
  assert_true(result.real[0] < 0 && result.real[1] > 0);
}

/* Allen and Cahn's layer tanh(x/sqrt(2 eps)) has the eigenvalues 0 and 3/2 below a continuum at 2. */
TEST(operators_linearised_at_a_layer)
{
  EIGENVALUES(2, "-eps 1e-6 -source u-u^3 -right 1 -guess tanh(x/sqrt(eps))");
  AGREES(result.real[0], 1.5, 1e-8);
  AGREES(result.real[1], 2, 1e-5);
  /* Burgers' equation at u = 1 */
  EIGENVALUES(1, "-eps 1e-3 -source -u*ux -boundary 1");
  AGREES(result.real[0], 250 + 1e-3 * PI2, 1e-8);
  /* At u = x the condition has the derivative 1/2, and tan(k) = 2k for k = 1.16556. */
  EIGENVALUES(1, "-right ux=1+(u^2-1)/4 -guess x");
  AGREES(result.real[0], PetscSqr(1.165561185207211), 1e-8);
}

TEST(the_solution_is_left_alone)
{
  PetscInt before, after;
  Run run;

  OK(RunSolve(&run, "-problem cash-mazzia-21 -eps 1e-6"));
  const PetscReal value = RunValue(&run, 1e-3);
  OK(LaminaSolutionGetSize(run.solution, NULL, &before));
  Compute(&run, 2);
  OK(LaminaSolutionGetSize(run.solution, NULL, &after));
  assert_int_equal(result.status, LAMINA_SOLVED);
  assert_int_equal(after, before);
  NEAR(RunValue(&run, 1e-3), value, 0);
  OK(RunDestroy(&run));
}

static PetscReal OfHats(PetscInt k, PetscInt elements)
{
  const PetscReal cosine = cos(k * PETSC_PI / elements);

  return 6.0 * elements * elements * (1 - cosine) / (2 + cosine);
}

TEST(a_given_mesh_has_its_discrete_eigenvalues)
{
  for (PetscInt elements = 1; elements <= 256; elements *= 4) {
    ATTEMPT(5, "-eps 1e-6 -reaction 1 -mesh_n %d", (int)elements);
    assert_int_equal(result.status, LAMINA_SOLVED);
    assert_int_equal(result.found, PetscMin(5, elements - 1));
    for (PetscInt k = 0; k < result.found; k++)
      NEAR(result.real[k], 1 + 1e-6 * OfHats(k + 1, elements), 1e-12);
  }
  EIGENVALUES(2, "-eps 1e-3 -convection 1 -mesh_n 32 -disc_type fitted -disc_fitted_k 0");
  AGREES(result.real[1], 250 + 1e-3 * OfHats(2, 32), 1e-12);
}

TEST(a_square_has_multiple_eigenvalues)
{
  static const PetscReal sums[] = {2, 5, 5, 8, 10, 10};

  EIGENVALUES(6, "-domain 0,1,0,1 -eps 1e-2 -convection 1,-2 -reaction 1");
  for (PetscInt k = 0; k < 6; k++) AGREES(result.real[k], 126 + 1e-2 * PI2 * sums[k], 1e-8);
  EIGENVALUES(3, "-domain -1,1,0,1 -eps 1e-6 -reaction x^2 -bottom uy=0 -top uy=0");
  for (PetscInt k = 0; k < 3; k++) AGREES(result.real[k], 1e-3 + 1e-6 * PI2 * k * k, 1e-6);
}

/* The rotation adds i m to the eigenvalues of the oscillator, whose angular number is m. */
TEST(a_rotating_flow_has_complex_eigenvalues)
{
  EIGENVALUES(3, "-domain -5,5,-5,5 -convection -y,x -reaction x^2+y^2 -tol 1e-4");
  AGREES(result.real[0], 2, 1e-4);
  for (PetscInt k = 1; k < 3; k++) AGREES(result.real[k], 4, 1e-4);
  AGREES(fabs(result.imaginary[1]), 1, 1e-4);
  NEAR(result.imaginary[1] + result.imaginary[2], 0, 0);
}

/* The references are from given meshes of 70 by 65 and 140 by 137 elements, where the errors of quadrature
   cancel. They have three digits. */
TEST(an_oblique_jump_does_not_pass_for_resolved)
{
  EIGENVALUES(1, "-domain 0,1,0,1 -reaction 100*(x+y>1) -tol 3e-2");
  AGREES(result.real[0], 37.37, 3e-2);
  ATTEMPT(1, "-domain 0,1,0,1 -diffusion 1+(x+0.7*y>0.8) -tol 3e-3 -max_unknowns 5000");
  if (fabs(result.real[0] / 28.56 - 1) > 3e-3) CheckDoubt("oblique");
}

TEST(values_that_cannot_be_vouched_for_lower_the_status)
{
  ATTEMPT(2, "-domain 0,1,0,1 -eps 1e-4 -convection 1+y,1 -mesh_n 6 -disc_type supg");
  CheckDoubt("far from normal");
  ATTEMPT(1, "-reaction 1e-11 -boundary ux=0 -mesh_n 8");
  CheckDoubt("rounding");
  ATTEMPT(30, "-max_unknowns 100");
  CheckDoubt("-max_unknowns");
}

TEST(slepcs_options_apply)
{
  EIGENVALUES(2, "-mesh_n 100 -eps_target 400");
  AGREES(result.real[0], OfHats(6, 100), 1e-10);
  AGREES(result.real[1], OfHats(7, 100), 1e-10);
  EIGENVALUES(1, "-mesh_n 20 -eps_largest_magnitude 1");
  AGREES(result.real[0], OfHats(19, 20), 1e-10);
  EIGENVALUES(2, "-eps_type arnoldi -eps_ncv 20");
  AGREES(result.real[1], 4 * PI2, 1e-8);
}

TEST(refusals)
{
  Run run;

  OK(RunCreate(&run, "-mesh_n 4 -eps_type none_such"));
  REFUSED(LaminaSolverComputeEigenvalues(run.solver, 1, &result.found, result.real, NULL), "no solution");
  OK(LaminaSolverSolve(run.solver, NULL));
  REFUSED(LaminaSolverComputeEigenvalues(run.solver, 0, &result.found, result.real, NULL), "-eigs");
  REFUSED(LaminaSolverComputeEigenvalues(run.solver, 1, &result.found, result.real, NULL), "none_such");
  OK(RunDestroy(&run));
  OK(RunSolve(&run, "-eps_largest_magnitude 1"));
  REFUSED(LaminaSolverComputeEigenvalues(run.solver, 1, &result.found, result.real, NULL), "-mesh_n");
  OK(RunDestroy(&run));
}

TEST_MAIN(cmocka_unit_test(constant_coefficients), cmocka_unit_test(wells_that_the_solution_does_not_see),
          cmocka_unit_test(a_turning_point), cmocka_unit_test(those_nearest_zero_may_lie_inside_the_spectrum),
          cmocka_unit_test(natural_conditions_and_singular_coefficients),
          cmocka_unit_test(the_two_branches_of_bratus_problem),
          cmocka_unit_test(operators_linearised_at_a_layer), cmocka_unit_test(the_solution_is_left_alone),
          cmocka_unit_test(a_given_mesh_has_its_discrete_eigenvalues),
          cmocka_unit_test(a_square_has_multiple_eigenvalues),
          cmocka_unit_test(a_rotating_flow_has_complex_eigenvalues),
          cmocka_unit_test(an_oblique_jump_does_not_pass_for_resolved),
          cmocka_unit_test(values_that_cannot_be_vouched_for_lower_the_status),
          cmocka_unit_test(slepcs_options_apply), cmocka_unit_test(refusals))
