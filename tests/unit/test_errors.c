/* The 1D error norms against closed forms, above all where the mesh does not see the layer.
   ranks: 1 3 */
#include "../papers/run.h"
#include "harness.h"

static LaminaErrors Errors(Run *run)
{
  LaminaErrors errors;

  OK(LaminaSolverComputeErrors(run->solver, &errors));
  OK(RunDestroy(run));
  return errors;
}

/* From the integrals of e^2 and e'^2, for a constant diffusion */
static void CheckIntegrals(LaminaErrors errors, PetscReal diffusion, PetscReal value, PetscReal slope,
                           PetscReal tolerance)
{
  AGREES(errors.l2, sqrt(value), tolerance);
  AGREES(errors.h1, sqrt(value + slope), tolerance);
  AGREES(errors.energy, sqrt(value + diffusion * slope), tolerance);
}

/* Linear elements interpolate x^2, and leave (x - x_i)(x_(i+1) - x). */
TEST(the_error_of_an_interpolated_parabola)
{
  const PetscReal h = 1.0 / 7;
  Run run;

  OK(RunSolve(&run, "-eps 3 -source -6 -right 1 -exact x^2 -mesh_n 7"));
  const LaminaErrors errors = Errors(&run);
  AT_MOST(errors.nodal, 1e-14);
  AGREES(errors.max, h * h / 4, 1e-10);
  CheckIntegrals(errors, 3, pow(h, 4) / 30, h * h / 3, 1e-12);
}

/* Streamline diffusion is exact at the nodes, so the last element has e = t - exp(-xr/eps). */
TEST(a_layer_inside_the_last_element)
{
  const char *const problems[] = {"-convection 1 -right 1 -exact exp(-xr/eps)",
                                  "-convection -1 -left 1 -exact exp(-x/eps)",
                                  "-convection 1 -right 1 -exact exp((x-1)/eps)",
                                  "-convection 1 -right 1 -domain 7,8 -exact exp(-xr/eps)"};
  const PetscReal h = 0.125;
  Run run;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(problems); i++)
    for (int power = 3; power <= 12; power += 3) {
      const PetscReal eps = pow(10, -power), ratio = eps / h;

      OK(RunSolve(&run, "%s -eps %.17g -mesh_n 8 -disc_type supg", problems[i], eps));
      const LaminaErrors errors = Errors(&run);
      AT_MOST(errors.nodal, 1e-13);
      AGREES(errors.max, 1 - ratio + ratio * log(ratio), 1e-9);
      CheckIntegrals(errors, eps, h / 3 - 1.5 * eps + 2 * eps * ratio, 1 / (2 * eps) - 1 / h, 1e-8);
    }
}

/* The solution is 0, so that these are the norms of what -exact says. */
TEST(narrow_features_between_the_nodes)
{
  Run run;

  for (int power = 3; power <= 9; power += 3) {
    const PetscReal w = pow(10, -power);

    OK(RunSolve(&run, "-param w=%.17g -exact exp(-((x-0.3137)/w)^2) -mesh_n 4", w));
    LaminaErrors errors = Errors(&run);
    NEAR(errors.nodal, 0, 0);
    AGREES(errors.max, 1, 1e-9);
    CheckIntegrals(errors, 1, w * sqrt(PETSC_PI / 2), sqrt(PETSC_PI / 2) / w, 1e-8);
    OK(RunSolve(&run, "-param w=%.17g -exact tanh((x-0.3137)/w) -mesh_n 4", w));
    CheckIntegrals(Errors(&run), 1, 1 - 2 * w, 4 / (3 * w), 1e-8);
    OK(RunSolve(&run, "-param w=%.17g -exact x/w*exp(-x/w) -mesh_n 4", w));
    errors = Errors(&run);
    AGREES(errors.max, exp(-1), 1e-9);
    CheckIntegrals(errors, 1, w / 4, 1 / (4 * w), 1e-8);
  }
  OK(RunSolve(&run, "-exact sin(400*pi*x) -mesh_n 2"));
  CheckIntegrals(Errors(&run), 1, 0.5, PetscSqr(400 * PETSC_PI) / 2, 1e-8);
}

TEST(singular_solutions)
{
  Run run;

  OK(RunSolve(&run, "-exact xr^0.6 -mesh_n 3"));
  CheckIntegrals(Errors(&run), 1, 1 / 2.2, 0.36 / 0.2, 1e-7);
  OK(RunSolve(&run, "-diffusion sqrt(x) -exact sqrt(x) -mesh_n 3"));
  const LaminaErrors errors = Errors(&run);
  AGREES(errors.energy, 1, 1e-8);
  assert_true(isinf(errors.h1));
}

/* Here the layer is in the trial function, and the error is at the level of rounding. */
TEST(a_fitted_solution_is_seen_to_be_exact)
{
  Run run;

  OK(RunSolve(&run, "-eps 1e-10 -convection 1 -right 1 -exact exp(-xr/eps) -mesh_n 5 -disc_type fitted"));
  LaminaErrors errors = Errors(&run);
  AT_MOST(errors.max, 1e-13);
  AT_MOST(errors.energy, 1e-13);
  OK(RunSolve(&run, "-eps 1e-10 -convection 1 -right 1 -exact 0 -mesh_n 5 -disc_type fitted"));
  CheckIntegrals(Errors(&run), 1e-10, 0.5e-10, 0.5e10, 1e-8);
}

static PetscErrorCode Layer(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  for (PetscInt i = 0; i < points->count; i++) values[i] = exp((points->x[i] - 1) / *(PetscReal *)ctx);
  return PETSC_SUCCESS;
}

/* Its slope comes from differences, and it sees x rounded. */
TEST(an_exact_solution_from_a_callback)
{
  PetscReal width = 1e-8;
  Run run;

  OK(RunSolve(&run, "-mesh_n 4"));
  OK(LaminaProblemSetFunction(run.problem, LAMINA_EXACT, Layer, &width));
  CheckIntegrals(Errors(&run), 1, width / 2, 1 / (2 * width), 1e-5);
}

TEST(the_difference_from_a_fine_solution_is_the_error)
{
  const char problem[] = "-problem hemker-2 -eps 1e-9";
  LaminaErrors difference, reverse;
  Run run, fine;

  OK(RunSolve(&run, "%s -mesh_n 7 -disc_type supg -disc_degree 2", problem));
  OK(RunSolve(&fine, "%s -mesh_type shishkin -mesh_n 40 -disc_type supg -disc_degree 14", problem));
  OK(LaminaSolverComputeDifference(run.solver, fine.solver, &difference));
  OK(LaminaSolverComputeDifference(fine.solver, run.solver, &reverse));
  const LaminaErrors errors = Errors(&run);
  AGREES(difference.max, errors.max, 1e-6);
  AGREES(difference.nodal, errors.nodal, 1e-6);
  AGREES(difference.l2, errors.l2, 1e-6);
  AGREES(difference.energy, errors.energy, 1e-6);
  AGREES(reverse.h1, difference.h1, 1e-9);
  OK(RunSolve(&run, "-domain 0,2 -mesh_n 2"));
  REFUSED(LaminaSolverComputeDifference(run.solver, fine.solver, &difference), "same domain");
  OK(RunDestroy(&run));
  OK(RunDestroy(&fine));
}

TEST(refusals)
{
  LaminaErrors errors;
  Run run;

  OK(RunCreate(&run, "-mesh_n 4"));
  REFUSED(LaminaSolverComputeErrors(run.solver, &errors), "no solution");
  OK(LaminaSolverSolve(run.solver, NULL));
  REFUSED(LaminaSolverComputeErrors(run.solver, &errors), "-exact");
  OK(LaminaProblemSetFormula(run.problem, LAMINA_EXACT, "exp(x*1e4)/exp(1e4)"));
  REFUSED(LaminaSolverComputeErrors(run.solver, &errors), "-exact is not a number");
  OK(RunDestroy(&run));
}

TEST_MAIN(cmocka_unit_test(the_error_of_an_interpolated_parabola),
          cmocka_unit_test(a_layer_inside_the_last_element),
          cmocka_unit_test(narrow_features_between_the_nodes), cmocka_unit_test(singular_solutions),
          cmocka_unit_test(a_fitted_solution_is_seen_to_be_exact),
          cmocka_unit_test(an_exact_solution_from_a_callback),
          cmocka_unit_test(the_difference_from_a_fine_solution_is_the_error), cmocka_unit_test(refusals))
