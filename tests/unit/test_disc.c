/* The class LaminaDisc, and the orders of galerkin and supg.
   ranks: 1 2 */
#include "../papers/run.h"
#include "disc/disc.h"
#include "harness.h"

/* u = sin(3x + 1), which has no layer */
#define SMOOTH                                                                                               \
  "-convection 2+x -reaction 1 -left sin(1) -right sin(4) -exact sin(3*x+1) "                                \
  "-source (1+9*eps)*sin(3*x+1)+3*(2+x)*cos(3*x+1)"

static LaminaErrors Errors(const char type[], int degree, PetscReal eps, int elements)
{
  LaminaErrors errors;
  Run run;

  OK(RunSolve(&run, SMOOTH " -eps %g -disc_type %s -disc_degree %d -mesh_n %d", eps, type, degree, elements));
  OK(LaminaSolverComputeErrors(run.solver, &errors));
  OK(RunDestroy(&run));
  return errors;
}

TEST(galerkin_has_the_orders_of_the_theory)
{
  for (int p = 1; p <= 4; p++) {
    const int elements = p < 4 ? 8 : 5;
    const LaminaErrors coarse = Errors("galerkin", p, 1, elements),
                       fine = Errors("galerkin", p, 1, 2 * elements);

    NEAR(log2(coarse.h1 / fine.h1), p, 0.1);
    NEAR(log2(coarse.l2 / fine.l2), p + 1, 0.1);
    NEAR(log2(coarse.nodal / fine.nodal), 2 * p, 0.2);
  }
}

TEST(supg_keeps_its_orders_as_the_diffusion_vanishes)
{
  for (int p = 1; p <= 4; p++) {
    const LaminaErrors coarse = Errors("supg", p, 1e-12, 16), fine = Errors("supg", p, 1e-12, 32);

    NEAR(log2(coarse.h1 / fine.h1), p, 0.15);
    NEAR(log2(coarse.l2 / fine.l2), p + 1, 0.15);
  }
}

TEST(the_highest_degrees_are_right_to_rounding)
{
  AT_MOST(Errors("galerkin", 40, 1, 1).max, 1e-13);
  AT_MOST(Errors("supg", LAMINA_MAX_DEGREE, 1e-12, 3).max, 1e-12);
}

TEST(loads_are_accurate_on_long_elements)
{
  PetscReal error;
  Run run;

  /* With the diffusion alone, only the quadrature can err at the nodes. */
  OK(RunSolve(&run, "-source 81*sin(9*x) -exact sin(9*x) -right sin(9) -mesh_n 2"));
  OK(RunNodalError(&run, &error));
  AT_MOST(error, 1e-14);
  OK(RunDestroy(&run));
}

static PetscReal Tau(LaminaDisc disc, PetscReal diffusion, PetscReal speed, PetscReal reaction)
{
  return disc->type.streamline(disc->type.data, 0.5, diffusion, speed, reaction);
}

TEST(the_streamline_weight_is_finite_and_bounded_by_the_reaction)
{
  LaminaDisc disc;
  Run run;

  OK(RunSolve(&run, "-disc_type supg"));
  OK(LaminaSolverGetDisc(run.solver, &disc));
  NEAR(Tau(disc, 0, 2, 0), 0.125, 0);
  NEAR(Tau(disc, 0, 0, 0), 0, 0);
  NEAR(Tau(disc, 1, 1e-300, 0), 0.25 / 12, 1e-16);
  NEAR(Tau(disc, 0, 2, -100), 0.005, 0);
  OK(LaminaDiscSetDegree(disc, 4));
  OK(LaminaSolverSolve(run.solver, NULL));
  NEAR(Tau(disc, 1.0 / 32, 2, 0), 0, 0);
  NEAR(Tau(disc, 1.0 / 64, 2, 0), 1.0 / 64, 0);
  OK(RunDestroy(&run));
}

TEST(elements_see_a_jump_from_inside)
{
  /* 0.1 * 3 misses 0.3 by a rounding error. */
  const PetscReal x[] = {0, 0.1 * 3, 1}, tail[] = {0, 0, 0};
  LaminaElement elements[2];
  LaminaDisc disc;
  Run run;

  OK(RunSolve(&run, "-disc_type fitted -convection if(x<0.3,1,2)"));
  OK(LaminaSolverGetDisc(run.solver, &disc));
  OK(LaminaDiscDescribeElements(disc, 0, 2, x, tail, elements));
  NEAR(elements[0].convection[2], 1, 0);
  NEAR(elements[1].convection[0], 2, 0);
  OK(RunDestroy(&run));
}

TEST(a_choice_yields_to_the_user_and_reaches_the_second_axis)
{
  LaminaDisc disc, second;
  const char *type;
  Run run;

  OK(RunCreate(&run, "-convection 1"));
  OK(LaminaProblemSetUp(run.problem));
  OK(LaminaSolverGetDisc(run.solver, &disc));
  OK(LaminaDiscChoose(disc, "supg", 9));
  OK(LaminaDiscGetSecondAxis(disc, &second));
  OK(LaminaDiscSetUp(second, run.problem, run.problem, NULL, LAMINA_ITERATION_NEWTON));
  assert_true(second->type.streamline && second->plan.functions == 10);

  OK(LaminaDiscSetType(disc, "fitted"));
  OK(LaminaDiscFittedSetK(disc, 3));
  OK(LaminaDiscChoose(disc, "galerkin", 1));
  OK(LaminaDiscGetSecondAxis(disc, &second));
  OK(LaminaDiscSetUp(second, run.problem, run.problem, NULL, LAMINA_ITERATION_NEWTON));
  OK(LaminaDiscGetType(second, &type));
  assert_string_equal(type, "fitted");
  assert_int_equal(second->plan.functions, 5);
  OK(RunDestroy(&run));
}

/* Without reaction, the first shape of an element (0,h) is 1 - (x/h)^(1 - exponent). */
TEST(a_copy_for_another_level_keeps_the_bessel_exponent)
{
  const PetscReal x[] = {0, 0.25}, tail[] = {0, 0}, unknowns[] = {1, 0};
  PetscReal half = 0.5, u;
  LaminaDisc disc, copy;
  LaminaElement element;
  Run run;

  OK(RunSolve(&run, "-disc_type bessel -mesh_n 4"));
  OK(LaminaSolverGetDisc(run.solver, &disc));
  OK(LaminaDiscBesselSetExponent(disc, 0.5));
  OK(LaminaDiscGetSecondAxis(disc, &copy));
  OK(LaminaDiscSetUp(copy, run.problem, run.problem, disc->plan.mesh, LAMINA_ITERATION_NEWTON));
  OK(LaminaDiscDescribeElements(copy, 0, 1, x, tail, &element));
  OK(LaminaDiscEvaluate(copy, &element, unknowns, &(LaminaRule){1, &half, &half, NULL}, &u, NULL));
  NEAR(u, 1 - sqrt(0.5), 1e-14);
  OK(RunDestroy(&run));
}

static PetscErrorCode CreateNothing(LaminaDiscOps *ops)
{
  return PetscMalloc(8, &ops->data);
}

TEST(bad_settings_are_refused)
{
  LaminaDisc disc;

  OK(LaminaDiscCreate(PETSC_COMM_WORLD, &disc));
  REFUSED(LaminaDiscSetType(disc, "fited"), "did you mean 'fitted'");
  REFUSED(LaminaDiscSetType(disc, "spectral"), "supg");
  REFUSED(LaminaDiscSetDegree(disc, 0), "-disc_degree");
  REFUSED(LaminaDiscSetQuadrature(disc, 1000), "-disc_quadrature");
  OK(LaminaDiscRegister("nothing", CreateNothing));
  REFUSED(LaminaDiscSetType(disc, "nothing"), "no `shapes`");
  OK(LaminaDiscDestroy(&disc));
  REFUSED(LaminaDiscSetDegree(disc, 2), "destroyed");
}

TEST_MAIN(cmocka_unit_test(loads_are_accurate_on_long_elements),
          cmocka_unit_test(galerkin_has_the_orders_of_the_theory),
          cmocka_unit_test(supg_keeps_its_orders_as_the_diffusion_vanishes),
          cmocka_unit_test(the_highest_degrees_are_right_to_rounding),
          cmocka_unit_test(the_streamline_weight_is_finite_and_bounded_by_the_reaction),
          cmocka_unit_test(elements_see_a_jump_from_inside),
          cmocka_unit_test(a_choice_yields_to_the_user_and_reaches_the_second_axis),
          cmocka_unit_test(a_copy_for_another_level_keeps_the_bessel_exponent),
          cmocka_unit_test(bad_settings_are_refused))
