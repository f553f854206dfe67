/* The subset methods away from the paper's problems and meshes.
   ranks: 1 2 3 */
#include "../papers/papers.h"
#include "harness.h"
#include "solver/solver.h"

#define CONVECTION "-convection 1 -source 1 -eps 1e-3"

static PetscReal NodalError(Run *run)
{
  PetscReal error;

  OK(RunNodalError(run, &error));
  OK(RunDestroy(run));
  return error;
}

static PetscInt Layer(const Run *run, LaminaSide side, PetscReal *shift)
{
  LaminaDisc disc;
  PetscInt elements;

  OK(LaminaSolverGetDisc(run->solver, &disc));
  OK(LaminaDiscSubsetGetLayer(disc, side, &elements, shift));
  return elements;
}

/* With every element but the last exponential, only what is left of the layer there is missed. */
TEST(a_bare_layer_lies_in_the_subset)
{
  const char *const problems[] = {
      "-disc_type subset -eps 1e-2 -convection 1 -left 3 -right 5 -exact 3+2*exp(-xr/eps)",
      "-disc_type subset -eps 1e-2 -convection -2 -left -5 -right 3 -exact 3-8*exp(-2*x/eps)",
      "-disc_type subset -eps 1e-4 -reaction 1 -source 2 -left 1 -right 7 -exact "
      "2-exp(-x*100)+5*exp(-xr*100)",
      "-disc_type ritz_subset -eps 1e-4 -reaction 1 -source 2 -left 1 -right 7 -exact "
      "2-exp(-x*100)+5*exp(-xr*100)"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(problems); i++) {
    LaminaErrors errors;
    Run run;

    OK(RunSolve(&run, "%s -mesh_n 90 -mesh_perturb 0.3 -disc_subset_elements 14", problems[i]));
    OK(LaminaSolverComputeErrors(run.solver, &errors));
    AT_MOST(errors.max, 1e-6);
    OK(RunDestroy(&run));
  }
}

TEST(values_of_the_reference_on_any_number_of_ranks)
{
  LaminaErrors errors;
  PetscInt steps;
  Run run;

  OK(RunSolve(&run, "-problem sun-cubic -eps 1/37.5 -mesh_n 25 -disc_type subset"));
  NEAR(NodalError(&run), 0.00638617, 1e-8);
  OK(RunSolve(&run, "-problem sun-reaction -eps 1/320^2 -mesh_n 32 -disc_type ritz_subset"));
  OK(LaminaSolverComputeErrors(run.solver, &errors));
  NEAR(errors.energy, 0.0120071, 1e-7);
  OK(RunDestroy(&run));
  /* Sun's Table 4 */
  OK(RunSolve(&run, "-problem sun-1 -eps 1/112.5 -mesh_n 50 -disc_type subset -disc_subset_legacy true"));
  OK(LaminaSolutionGetCost(run.solution, &steps, NULL));
  assert_int_equal(steps, 44);
  NEAR(NodalError(&run), 0.02635, 5e-6);
}

TEST(second_order_at_fixed_eps_with_variable_coefficients_on_a_random_mesh)
{
  /* u = sin(x) + exp(-xr/eps) under a diffusion eps (1 + x) */
  const char *const problem = "-eps 0.02 -diffusion eps*(1+x) -convection 1+x+eps -reaction 2+x "
                              "-source eps*(1+x)*sin(x)+(1+x)*cos(x)+(2+x)*(sin(x)+exp(-xr/eps)) "
                              "-left exp(-1/eps) -right sin(1)+1 -exact sin(x)+exp(-xr/eps)";
  PetscReal errors[2], linear;
  Run run;

  for (int i = 0; i < 2; i++) {
    OK(RunSolve(&run, "%s -disc_type subset -mesh_n %d -mesh_perturb 0.2", problem, 200 << 4 * i));
    errors[i] = NodalError(&run);
  }
  NEAR(log2(errors[0] / errors[1]) / 4, 2, 0.2);
  OK(RunSolve(&run, "%s -mesh_n 3200 -mesh_perturb 0.2", problem));
  linear = NodalError(&run);
  AT_MOST(errors[1], linear / 4);
}

TEST(mirrors_and_units_do_not_matter)
{
  PetscReal u[41], other[41];
  Run run;

  OK(RunSolve(&run,
              "-disc_type subset -mesh_n 40 -eps 1e-3 -convection 1+x -source 2-u^3 -left 1 -right -1"));
  OK(RunNodalValues(&run, 1, NULL, u));
  OK(RunDestroy(&run));
  OK(RunSolve(&run, "-disc_type subset -mesh_n 40 -domain 0,1e-6 -diffusion 1e-15 -convection -1e-6-xr "
                    "-source -2e16-u^3/1e32 -left 1e16 -right -1e16"));
  OK(RunNodalValues(&run, 1, NULL, other));
  OK(RunDestroy(&run));
  for (int i = 0; i <= 40; i++) NEAR(other[40 - i] / -1e16, u[i], 1e-12);
}

/* The Ritz solution is the best in the energy norm, which is the norm of this problem. */
TEST(ritz_has_the_least_energy_error_for_any_eps)
{
  for (int k = 3; k <= 15; k += 3) {
    LaminaErrors errors[2];

    for (int ritz = 0; ritz < 2; ritz++) {
      Run run;

      OK(RunSolve(&run, "-problem sun-reaction -eps 1e-%d -mesh_n 47 -disc_type %s", k,
                  ritz ? "ritz_subset" : "subset"));
      OK(LaminaSolverComputeErrors(run.solver, &errors[ritz]));
      OK(RunDestroy(&run));
    }
    AT_MOST(errors[1].energy, errors[0].energy);
    AT_MOST(errors[1].energy, 0.02);
  }
}

static void CheckJacobian(const char options[])
{
  Vec x, direction, product, residual, behind;
  PetscReal mismatch, size;
  Run run;

  OK(RunSolve(&run, "%s -mesh_n 12 -mesh_perturb 0.2 -left 1 -right 3", options));
  LaminaSystem system = run.solver->system;
  Vec *const vectors[] = {&x, &direction, &product, &residual, &behind};
  for (int i = 0; i < 5; i++) OK(VecDuplicate(system->unknowns, vectors[i]));
  OK(VecSetRandom(direction, NULL));
  OK(VecWAXPY(x, 1e-3, direction, system->unknowns));
  OK(system->ops->jacobian(system, x, LAMINA_MATRIX_JACOBIAN));
  OK(MatMult(system->matrix, direction, product));
  OK(VecAXPY(x, 1e-6, direction));
  OK(system->ops->residual(system, x, residual));
  OK(VecAXPY(x, -2e-6, direction));
  OK(system->ops->residual(system, x, behind));
  OK(VecAXPY(residual, -1, behind));
  OK(VecAYPX(residual, -1 / 2e-6, product));
  OK(VecNorm(residual, NORM_INFINITY, &mismatch));
  OK(VecNorm(product, NORM_INFINITY, &size));
  AT_MOST(mismatch, 1e-8 * size);
  for (int i = 0; i < 5; i++) OK(VecDestroy(vectors[i]));
  OK(RunDestroy(&run));
}

TEST(jacobians_are_exact)
{
  CheckJacobian("-disc_type subset -diffusion 0.04*(1+x) -convection 1+x -reaction 1+x -source x-u^3/9");
  CheckJacobian("-disc_type subset -diffusion 0.004*(1+x) -convection -1-x -reaction 1+x -source x-u^3/9");
  CheckJacobian("-disc_type subset -eps 0.1 -convection 1 -source x-u^3/9 -iteration simple");
  CheckJacobian("-disc_type ritz_subset -diffusion 0.004*(1+x) -reaction 1+x -source x-u^3/9");
  CheckJacobian(
      "-disc_type ritz_subset -diffusion 0.02*(1+x) -reaction 1+x -source x-u^3/9 -iteration simple");
}

TEST(options_and_setters_override_the_choice)
{
  PetscReal shift;
  LaminaDisc disc;
  Run run;

  OK(RunSolve(&run, CONVECTION " -disc_type subset -mesh_n 1000"));
  assert_int_equal(Layer(&run, LAMINA_LEFT, NULL), 0);
  assert_int_equal(Layer(&run, LAMINA_RIGHT, &shift), 6); /* 632 exp(-k) >= 2 */
  NEAR(shift, -1, 1e-12);
  OK(LaminaSolverGetDisc(run.solver, &disc));
  OK(LaminaDiscSubsetSetThreshold(disc, 100));
  OK(LaminaDiscSubsetSetShift(disc, LAMINA_RIGHT, -1.25));
  OK(LaminaSolverSolve(run.solver, NULL));
  assert_int_equal(Layer(&run, LAMINA_RIGHT, &shift), 2);
  NEAR(shift, -1.25, 0);
  OK(LaminaDiscSubsetSetElements(disc, 9));
  OK(LaminaSolverSolve(run.solver, NULL));
  assert_int_equal(Layer(&run, LAMINA_RIGHT, NULL), 9);
  REFUSED(LaminaDiscSubsetSetShift(disc, LAMINA_TOP, 1), "LAMINA_LEFT or LAMINA_RIGHT");
  REFUSED(LaminaDiscSubsetSetShift(disc, LAMINA_LEFT, NAN), "finite");
  REFUSED(LaminaDiscSubsetSetElements(disc, -5), "negative");
  REFUSED(LaminaDiscSubsetSetThreshold(disc, -1), "at least 0");
  OK(RunDestroy(&run));

  /* u - 0.9 changes sign in the third element. */
  OK(RunSolve(&run, CONVECTION " -disc_type subset -mesh_n 1000 -disc_subset_shift -0.9"));
  assert_int_equal(Layer(&run, LAMINA_RIGHT, NULL), 2);
  OK(RunDestroy(&run));
  OK(RunSolve(&run, "-problem sun-reaction -disc_type ritz_subset -disc_subset_shift_left -2 "
                    "-disc_subset_shift_right -3 -disc_subset_elements 2"));
  assert_int_equal(Layer(&run, LAMINA_LEFT, &shift), 2);
  NEAR(shift, -2, 0);
  assert_int_equal(Layer(&run, LAMINA_RIGHT, &shift), 2);
  NEAR(shift, -3, 0);
  OK(RunDestroy(&run));
}

TEST(no_jump_or_no_room_gives_linear_elements)
{
  Run run;

  OK(RunSolve(&run, CONVECTION " -right 1 -exact x -disc_type subset -mesh_n 7"));
  assert_int_equal(Layer(&run, LAMINA_RIGHT, NULL), 0);
  AT_MOST(NodalError(&run), 1e-13);
  OK(RunSolve(&run, CONVECTION " -disc_type subset -mesh_n 1"));
  assert_int_equal(Layer(&run, LAMINA_RIGHT, NULL), 0);
  OK(RunDestroy(&run));
}

TEST(refusals_name_what_would_work)
{
  const char *const cases[][2] = {
      {"subset -convection x-0.3", "turning point at 0.3"},
      {"subset -convection if(x<0.5,1,0) -reaction 1", "vanishes or changes sign (near x = 0.5"},
      {"subset -convection 1-x", "turning point"},
      {"subset -convection 1 -right ux=0", "Neumann or Robin conditions; use galerkin"},
      {"subset -convection 1 -source u*ux", "uses ux; use supg"},
      {"subset -convection 1 -source 9+u^2", "no finite solution without its diffusion"},
      {"subset -reaction -1", "is not positive"},
      {"subset -reaction 1 -diffusion eps*sqrt(x)", "positive diffusion"},
      {"subset -convection 1 -domain 0,1,0,1 -convection 1,1", "no 2D form"},
      {"subset -convection 1 -disc_degree 2", "only degree 1"},
      {"subset -convection 1 -disc_subset_elements 64", "room for 63"},
      {"subset -convection 1 -source sqrt(x-0.5)", "-source"},
      {"subset -convection 1 -disc_subset_legacy true -disc_subset_elements 2", "can only be 0"},
      {"ritz_subset -convection 1", "convection; use subset"},
      {"ritz_subset -reaction 1 -disc_subset_legacy true", "needs -disc_type subset"}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    Run run;

    REFUSED(RunSolve(&run, "-eps 1e-3 -disc_type %s", cases[i][0]), cases[i][1]);
    OK(RunDestroy(&run));
  }
}

TEST_MAIN(cmocka_unit_test(a_bare_layer_lies_in_the_subset),
          cmocka_unit_test(values_of_the_reference_on_any_number_of_ranks),
          cmocka_unit_test(second_order_at_fixed_eps_with_variable_coefficients_on_a_random_mesh),
          cmocka_unit_test(mirrors_and_units_do_not_matter),
          cmocka_unit_test(ritz_has_the_least_energy_error_for_any_eps),
          cmocka_unit_test(jacobians_are_exact), cmocka_unit_test(options_and_setters_override_the_choice),
          cmocka_unit_test(no_jump_or_no_room_gives_linear_elements),
          cmocka_unit_test(refusals_name_what_would_work))
