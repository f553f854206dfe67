/* The Bessel scheme: its element, and the problems that it solves exactly.
   ranks: 1 3 */
#include "../papers/run.h"
#include "disc/bessel/interval.h"
#include "disc/disc.h"
#include "harness.h"
#include <gsl/gsl_errno.h>

/* Computed independently with mpmath in 90 digits. The cases reach each of the four evaluations. */
TEST(the_element_is_right_to_rounding)
{
  static const struct {
    LaminaBesselInterval interval;
    LaminaBesselFluxes fluxes;
  } cases[] = {
      {{0.5, 0, 1, 1, 1e-24, 1}, {0.0, {5.786165196684784e-17, 9.99999999999875e-13}}},
      {{0.5, 0, 0.001, 0.001, 0.0001, 2},
       {0.0496682470839573, {0.00033200561998166265, 0.0006644535771166908}}},
      {{0.99, 0, 0.25, 0.25, 1, 3}, {0.03359941367687323, {0.0021771780060448904, 0.22742364567087486}}},
      {{0.99, 1e-100, 0.25, 0.25, 0.001, 3},
       {1.007207858328905e-15, {1.5920446731641032e-05, 0.017924194147880226}}},
      {{0.25, 1e-06, 0.001, 0.000999, 1, 1},
       {754.2412402085565, {0.00042999261551924617, 0.0005690072671245483}}},
      {{0.25, 1e-06, 0.001, 0.000999, 1e-08, 1},
       {1.7172337739050617e-09, {6.043579417278466e-05, 9.934530744200305e-05}}},
      {{0.75, 0.25, 0.625, 0.375, 0.2, 1}, {0.33487760806521794, {0.15392440808885838, 0.19377334583033057}}},
      {{0.75, 0.375, 0.625, 0.25, 0.1, 1}, {0.29541051465446155, {0.11016909415689431, 0.12531858899869913}}},
      {{0.75, 0.375, 0.625, 0.25, 0.05, 1},
       {0.13149265209560507, {0.10418006466390978, 0.11868061861457457}}},
      {{0.1, 0.9999990463256836, 1, 9.5367431640625e-07, 1e-10, 1},
       {0.00010469881777268992, {4.7647607827704664e-07, 4.7647609342611597e-07}}},
      {{0.1, 0.9999847412109375, 1, 1.52587890625e-05, 1e-10, 1},
       {4.564377367039691e-06, {6.428048535717499e-06, 6.42805192230385e-06}}},
      {{0.9, 0.9999999990686774, 1, 9.313225746154785e-10, 1000.0, 1},
       {1073741823550.0, {4.6566128724268714e-10, 4.656612873727914e-10}}},
      {{0.6, 0.5, 0.75, 0.25, 1, 0}, {3.562276393592533, {0.11994773128471425, 0.13005226871528575}}},
      {{0.6, 0.125, 0.75, 0.625, 1, 0}, {1.0423982631594875, {0.2597315613257212, 0.3652684386742788}}},
      {{0, 0.5, 0.75, 0.25, 0.01, 1}, {0.01652836698550956, {0.08482836399575129, 0.08482836399575129}}},
      {{1e-09, 0.5, 0.75, 0.25, 0.01, 1}, {0.016528366979958197, {0.08482836398470349, 0.08482836399708417}}},
  };

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    const LaminaBesselFluxes found = LaminaBesselSolveInterval(&cases[i].interval), *const expected =
                                                                                        &cases[i].fluxes;

    NEAR(found.coupling, expected->coupling, 5e-14 * expected->coupling);
    for (int end = 0; end < 2; end++) NEAR(found.mass[end] / expected->mass[end], 1, 5e-14);
  }
}

static void FailOnGslError(const char *reason, const char *file, int line, int code)
{
  fail_msg("GSL error %d at %s:%d: %s", code, file, line, reason);
}

TEST(no_element_reaches_the_error_handler_of_gsl)
{
  const PetscReal alphas[] = {1e-300, 1e-9, 0.5, 0.999999},
                  ratios[] = {0, 1e-300, 1e-30, 1e-8, 0.3, 0.5, 0.99, 1 - 1e-12};
  gsl_error_handler_t *const host = gsl_set_error_handler(FailOnGslError);

  for (size_t a = 0; a < PETSC_STATIC_ARRAY_LENGTH(alphas); a++)
    for (size_t r = 0; r < PETSC_STATIC_ARRAY_LENGTH(ratios); r++)
      for (int power = -200; power <= 200; power++) {
        const PetscReal h = 1 - ratios[r];
        const LaminaBesselFluxes fluxes = LaminaBesselSolveInterval(
            &(LaminaBesselInterval){alphas[a], ratios[r], 1, h, ldexp(1, power), 1});

        assert_true(fluxes.coupling >= 0 && isfinite(fluxes.coupling) && fluxes.mass[0] > 0 &&
                    fluxes.mass[1] > 0);
        AT_MOST(fluxes.mass[0] + fluxes.mass[1], h * (1 + 1e-9));
      }
  assert_ptr_equal(gsl_set_error_handler(host), FailOnGslError);
}

static void Evaluate(const Run *run, LaminaSide end, PetscReal distance, PetscReal *u, PetscReal *ux)
{
  const LaminaCoordinate point = LaminaCoordinateShift((LaminaCoordinate){end == LAMINA_RIGHT, 0},
                                                       end == LAMINA_RIGHT ? -distance : distance);

  OK(LaminaSolutionEvaluate(run->solution, &(LaminaPoints){.count = 1, .x = &point.x, .x_tail = &point.tail},
                            u, ux, NULL));
}

static const char *const MESHES[] = {"uniform -mesh_n 1", "uniform -mesh_n 37 -mesh_perturb 0.45",
                                     "graded -mesh_n 20", "graded_shishkin -mesh_n 31",
                                     "bakhvalov",         "geometric"};
static const PetscReal DISTANCES[] = {1e-40, 1e-17, 1e-9, 1e-3, 0.3, 0.5, 0.9, 1 - 1e-9};

/* -(r^alpha u')' = 1 has the solution (r^(1-alpha) - r^(2-alpha)) / (2-alpha). */
TEST(without_reaction_it_is_exact_at_either_end_on_any_mesh)
{
  const PetscReal alphas[] = {0, 0.3, 0.95};

  for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(MESHES); m++)
    for (size_t k = 0; k < 2 * PETSC_STATIC_ARRAY_LENGTH(alphas); k++) {
      const PetscReal alpha = alphas[k / 2];
      const LaminaSide end = k % 2 ? LAMINA_RIGHT : LAMINA_LEFT;
      PetscReal u, ux;
      Run run;

      OK(RunSolve(&run, "-diffusion x%c^%g -source 1 -disc_type bessel -mesh_type %s", "lr"[end], alpha,
                  MESHES[m]));
      for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(DISTANCES); i++) {
        const PetscReal r = DISTANCES[i], flux = (1 - alpha) / (2 - alpha) - r;

        Evaluate(&run, end, r, &u, &ux);
        NEAR(u, pow(r, 1 - alpha) * (1 - r) / (2 - alpha), 1e-13);
        NEAR(ux * pow(r, alpha), end == LAMINA_LEFT ? flux : -flux, 1e-12);
      }
      OK(RunDestroy(&run));
    }
}

/* With alpha = 1/2 and a thin layer, u = 1 - 2 (z/2)^(1/3) K_(1/3)(z) / Gamma(1/3) for z = 4 r^(3/4) / (3
   eps). Computed independently with mpmath at r = eps^(4/3). */
TEST(with_constant_data_it_is_exact_in_a_layer_of_any_width)
{
  const PetscReal widths[] = {1e-3, 1e-6, 1e-12};

  for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(MESHES); m++)
    for (size_t k = 0; k < 2 * PETSC_STATIC_ARRAY_LENGTH(widths); k++) {
      const PetscReal eps = widths[k / 2], width = eps * cbrt(eps);
      const LaminaSide end = k % 2 ? LAMINA_RIGHT : LAMINA_LEFT;
      PetscReal u, ux;
      Run run;

      OK(RunSolve(&run,
                  "-eps %g -diffusion eps^2*sqrt(x%c) -reaction 1 -source 1 -disc_type bessel -mesh_type %s",
                  eps, "lr"[end], MESHES[m]));
      Evaluate(&run, end, width, &u, &ux);
      NEAR(u, 0.8207439353074847, 1e-13);
      NEAR(fabs(ux) * width, 0.19731988005781662, 1e-13);
      Evaluate(&run, end, 0, &u, &ux);
      assert_true(u == 0 && isinf(ux));
      OK(RunDestroy(&run));
    }
}

/* u = sqrt(x(1-x)) */
TEST(it_converges_when_both_ends_are_degenerate)
{
  PetscReal errors[2];

  for (int i = 0; i < 2; i++) {
    Run run;

    OK(RunSolve(&run,
                "-diffusion sqrt(xl*xr) -reaction 1 -source 1+sqrt(xl*xr) -exact sqrt(xl*xr) -disc_type "
                "bessel -mesh_type graded -mesh_n %d",
                128 << i));
    OK(RunNodalError(&run, &errors[i]));
    OK(RunDestroy(&run));
  }
  NEAR(log2(errors[0] / errors[1]), 2, 0.1);
}

/* The shapes solve the homogeneous equation, so their energies are the entries of the element matrix. */
TEST(the_rule_and_the_shapes_reproduce_the_matrix)
{
  const PetscReal widths[] = {1, 0.05, 1e-8}, x[] = {0, 0.25, 0.5}, tail[3] = {0};

  for (size_t k = 0; k < 2 * PETSC_STATIC_ARRAY_LENGTH(widths); k++) {
    PetscReal tables[7][2 * LAMINA_MAX_RULE], matrix[4], load[2], energy[2] = {0, 0};
    LaminaRule rule = {0, tables[0], tables[1], tables[2]};
    const LaminaShapes shapes = {tables[3], tables[4], tables[5], tables[6], NULL};
    const PetscReal eps = widths[k / 2];
    LaminaElement element;
    LaminaDisc disc;
    Run run;

    OK(RunSolve(&run, "-diffusion %g^2*x^0.6 -reaction 2 -disc_type bessel -mesh_n 4", eps));
    OK(LaminaSolverGetDisc(run.solver, &disc));
    OK(LaminaDiscDescribeElements(disc, 0, 1, x + k % 2, tail, &element));
    OK(disc->type.matrix(disc->type.data, 1, &element, matrix, load));
    OK(disc->type.rule(disc->type.data, &element, &rule));
    OK(disc->type.shapes(disc->type.data, &element, &rule, &shapes));
    for (PetscInt entry = 0; entry < 2 * rule.count; entry++) {
      const PetscReal diffusion = eps * eps * pow(element.left.x + element.h * rule.t[entry / 2], 0.6);

      energy[entry % 2] +=
          rule.weight[entry / 2] * element.h *
          (diffusion * PetscSqr(shapes.trial_dt[entry] / element.h) + 2 * PetscSqr(shapes.trial[entry]));
    }
    NEAR(energy[0] / (matrix[0] - matrix[1]), 1, 1e-8);
    NEAR(energy[1] / matrix[3], 1, 1e-8);
    OK(RunDestroy(&run));
  }
}

TEST(a_given_exponent_replaces_that_of_the_problem)
{
  PetscReal error;
  LaminaDisc disc;
  Run run;

  OK(RunSolve(&run, "-diffusion sqrt(x) -right 1 -exact sqrt(x) -disc_type bessel -disc_bessel_exponent 0"));
  OK(RunNodalError(&run, &error));
  assert_true(error > 1e-2);
  OK(LaminaSolverGetDisc(run.solver, &disc));
  REFUSED(LaminaDiscBesselSetExponent(disc, 1), "-disc_bessel_exponent");
  OK(LaminaDiscBesselSetExponent(disc, 0.5));
  OK(LaminaSolverSolve(run.solver, &run.solution));
  OK(RunNodalError(&run, &error));
  AT_MOST(error, 1e-14);
  OK(RunDestroy(&run));
}

TEST(problems_outside_the_theory_are_refused_on_every_rank)
{
  static const char *const cases[][2] = {{"-convection if(x>0.9,1,0)", "without convection"},
                                         {"-reaction 0.9-x", "not negative"},
                                         {"-diffusion x -reaction 1", "exponent below 1"},
                                         {"-source exp(u)", "linear equations"},
                                         {"-domain 0,1,0,1", "no 2D form"}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    Run run;

    REFUSED(RunSolve(&run, "%s -disc_type bessel", cases[i][0]), cases[i][1]);
    OK(RunDestroy(&run));
  }
}

TEST_MAIN(cmocka_unit_test(the_element_is_right_to_rounding),
          cmocka_unit_test(no_element_reaches_the_error_handler_of_gsl),
          cmocka_unit_test(without_reaction_it_is_exact_at_either_end_on_any_mesh),
          cmocka_unit_test(with_constant_data_it_is_exact_in_a_layer_of_any_width),
          cmocka_unit_test(it_converges_when_both_ends_are_degenerate),
          cmocka_unit_test(the_rule_and_the_shapes_reproduce_the_matrix),
          cmocka_unit_test(a_given_exponent_replaces_that_of_the_problem),
          cmocka_unit_test(problems_outside_the_theory_are_refused_on_every_rank))
