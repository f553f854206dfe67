/* The 1D automatic solver on linear problems: it meets the tolerance, or it says why not.
   The numbered problems are those of Cash and Mazzia's test set.
   ranks: 1 2 3 */
#include "outcome.h"
#include <gsl/gsl_sf_airy.h>

TEST(the_test_set_is_solved_down_to_1e_12)
{
  for (int problem = 1; problem <= 18; problem++)
    for (int digits = 2; digits <= 12 && problem != 15 && problem != 16; digits += 2) {
      const Outcome outcome = SOLVE("-problem cash-mazzia-%d -eps 1e-%d", problem, digits);

      if (problem == 17 && digits == 2) CheckUnsolved(outcome, "resonant");
      else CheckSolved(outcome, 1e-8);
      if (problem != 9 && problem != 17) AT_MOST(outcome.elements, 16);
    }
}

/* eps u'' = x u with u(-1) = u(1) = 1, in Airy functions scaled for positive arguments */
static double AirySolution(double eps, double x)
{
  const gsl_mode_t mode = GSL_PREC_DOUBLE;
  const double end = 1 / cbrt(eps), decay = exp(-2.0 / 3 * pow(end, 1.5));
  const double ai[2] = {gsl_sf_airy_Ai(-end, mode), gsl_sf_airy_Ai_scaled(end, mode) * decay};
  const double bi_right = gsl_sf_airy_Bi_scaled(end, mode),
               bi_left = gsl_sf_airy_Bi(-end, mode) * decay / bi_right;
  const double determinant = ai[0] - ai[1] * bi_left;

  return ((1 - bi_left) * gsl_sf_airy_Ai(x * end, mode) +
          (ai[0] - ai[1]) * gsl_sf_airy_Bi(x * end, mode) * decay / bi_right) /
         determinant;
}

TEST(oscillations_are_solved_unless_resonant)
{
  for (int digits = 2; digits <= 6; digits += 2) {
    const double exact = AirySolution(pow(10, -digits), -0.37);

    CheckValue(SOLVE_AT(-0.37, "-problem cash-mazzia-15 -eps 1e-%d", digits), exact,
               1e-8 * (1 + fabs(exact)));
  }
  CheckSolved(SOLVE("-problem cash-mazzia-16 -eps 1/101"), 1e-8);
  CheckUnsolved(SOLVE("-problem cash-mazzia-16 -eps 1/100"), "resonant");
  CheckUnsolved(SOLVE("-domain 0,2*pi -reaction -1"), "not unique");
  CheckUnsolved(SOLVE("-domain 0,2*pi -reaction -1 -source 1"), "not unique");
  CheckUnsolved(SOLVE("-domain 0,2*pi -reaction -1 -right 1"), "does not exist");
  CheckUnsolved(SOLVE("-boundary ux=0 -source 1"), "does not exist");
}

TEST(problems_that_users_brought_to_other_solvers)
{
  const char *const narrow = "-eps 0.01 -convection 1 -source 5*exp(-100*(x-1/8)^2)-5*exp(-100*(x-1/4)^2)";
  const char *const robin = "-convection 3 -reaction 2 -left 3*u-ux=3 -right ux=0";

  CheckValue(
      SOLVE_AT(0.01,
               "-domain -1,1 -eps 1e-4 -convection -x -source eps*pi^2*cos(pi*x)+pi*x*sin(pi*x) -left -2"),
      1.6821960525, 1e-10);
  CheckValue(SOLVE_AT(0.2, "%s", narrow), 0.4805823935, 1e-10);
  CheckValue(SOLVE_AT(0.5, "%s", narrow), -0.0472094430, 1e-10);
  CheckValue(SOLVE_AT(0.1, "-domain 0,10 -convection -10 -source 1 -right 1"), 1.2542411177, 1e-10);
  CheckValue(SOLVE_AT(0, "%s", robin), 0.8448200889, 1e-10);
  CheckValue(SOLVE_AT(1, "%s", robin), 0.5563684915, 1e-10);
  CheckValue(SOLVE_AT(0.5, "-diffusion if(x<3/4,1,2) -right 1"), 4.0 / 7, 1e-14);
}

TEST(singular_and_degenerate_data)
{
  static const char *const problems[] = {
      "-convection -2/x -reaction 1e4 -left ux=0 -right 1 -exact if(x>0,-exp(100*(x-1))*expm1(-200*x)/x,0)",
      "-diffusion x^2 -reaction x^2 -left ux=0 -right 1 -exact if(x>0,sinh(x)/x,1)/sinh(1)",
      "-diffusion x^0.9 -right 1 -exact x^0.1",
      "-diffusion (1-x)^0.75 -left 1 -exact (1-x)^0.25",
      "-diffusion sqrt(1-x^2) -domain -1,1 -right 1 -exact 0.5+asin(x)/pi",
      "-source x^-1.5 -exact 4*(x^0.5-x)",
      "-source x^-0.9 -left ux=0 -exact (1-x^1.1)/0.11",
      "-source abs(x-0.3)^-0.5 -boundary -4/3*abs(x-0.3)^1.5 -exact -4/3*abs(x-0.3)^1.5",
      "-source if(abs(x-0.37)<1e-12,1e12,0) -exact 2*min(0.63*x,0.37*xr)",
      "-reaction 2/x^2 -right 1 -exact x^2",
      "-reaction -0.2/x^2 -right 1 -exact x^(0.5+sqrt(0.05))"};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(problems); k++)
    CheckSolved(SOLVE("%s", problems[k]), 1e-8);
  CheckUnsolved(SOLVE("-diffusion x -source 1"), "x = 0");
  CheckUnsolved(SOLVE("-source 1/x^2"), "x = 0");
  CheckSolved(SOLVE("-source x^-0.97 -tol 1e-3 -left ux=0 -exact (1-x^1.03)/0.0309"), 1e-3);
  CheckUnsolved(SOLVE("-diffusion x -source 1 -left ux=5"), "the slope that -left gives");
  CheckUnsolved(SOLVE("-convection -2/x -source 6 -left ux=1"), "the slope that -left gives");
  CheckSolved(SOLVE("-convection -2/x -source 6 -left ux=0 -exact 1-x^2"), 1e-8);
  assert_int_not_equal(SOLVE("-source 1/x -left ux=0").status, LAMINA_SOLVED);
}

/* On a coarse mesh both degrees give the same smooth function, without the layer. */
TEST(weak_layers_are_found)
{
  CheckSolved(SOLVE("-eps 1e-10 -reaction 1 -source abs(x-0.5) -boundary 0.5 -exact "
                    "abs(x-0.5)+sqrt(eps)*exp(-abs(x-0.5)/sqrt(eps))"),
              1e-8);
  CheckSolved(
      SOLVE("-eps 1e-10 -reaction 1 -source x -left ux=0 -right 1 -exact x+sqrt(eps)*exp(-x/sqrt(eps))"),
      1e-8);
  /* With this reaction, streamline diffusion makes a smooth layer of its own. */
  for (int k = 0; k < 12; k++)
    CheckSolved(SOLVE("-param k=%g -eps 1e-10 -convection x -reaction k -source k -left 1 -right 1+1e-7 "
                      "-exact 1+1e-7*exp(-xr/eps)",
                      20 + k / 2.0),
                1e-8);
  for (int k = 0; k < 12; k++) {
    const double height = 8e-9 * pow(1.3, k);

    CheckSolved(SOLVE("-eps 1e-9 -convection 1 -source -1 -left 1 -right %g -exact 1-x+%g*exp((x-1)/eps)",
                      height, height),
                1e-8);
    CheckSolved(SOLVE("-eps 1e-18 -reaction 1 -source 1-x -left 1 -right %g -exact 1-x+%g*exp((x-1)/1e-9)",
                      height, height),
                1e-8);
  }
}

static PetscErrorCode Kink(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  for (PetscInt i = 0; i < points->count; i++) values[i] = fabs(points->x[i] - *(const double *)ctx);
  return PETSC_SUCCESS;
}

TEST(a_callback_needs_no_hint)
{
  double places[] = {0.5, 0.3137};

  for (int k = 0; k < 2; k++) {
    LaminaProblem problem = PROBLEM("-param m=%g -eps 1e-10 -reaction 1 -boundary abs(x-m) -exact "
                                    "abs(x-m)+sqrt(eps)*exp(-abs(x-m)/sqrt(eps))",
                                    places[k]);

    OK(LaminaProblemSetFunction(problem, LAMINA_SOURCE, Kink, &places[k]));
    CheckSolved(SolveProblem(problem, NAN), 1e-8);
  }
}

/* Sampling does not see the jump beside the wave, and bisection can leave it before the first Gauss point. */
static PetscErrorCode WaveAndJump(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  for (PetscInt i = 0; i < points->count; i++)
    values[i] = 1600 * sin(40 * points->x[i]) + (points->x[i] > *(const double *)ctx);
  return PETSC_SUCCESS;
}

TEST(quadrature_is_not_fooled)
{
  for (int k = 0; k < 12; k++) {
    double place = 0.68719438457495585 - 0.0513 * k;
    LaminaProblem problem =
        PROBLEM("-param m=%.17g -boundary sin(40*x)-max(x-m,0)^2/2 -exact sin(40*x)-max(x-m,0)^2/2", place);

    OK(LaminaProblemSetFunction(problem, LAMINA_SOURCE, WaveAndJump, &place));
    CheckSolved(SolveProblem(problem, NAN), 1e-8);
    CheckSolved(
        SOLVE("-param k=%d -source 1e-6*cos(k*x) -boundary 1 -exact 1+1e-6*(cos(k*x)-1-x*(cos(k)-1))/k^2",
              180 + 60 * k),
        1e-8);
  }
}

TEST(an_end_that_feeds_u_can_be_resonant)
{
  CheckUnsolved(SOLVE("-convection -1 -left ux+u=0 -right ux+u=0"), "not unique");
  CheckUnsolved(SOLVE("-eps 1e-4 -reaction 1 -left sqrt(eps)*ux+u=0 -right 1"), "resonant");
  CheckUnsolved(SOLVE("-domain -1,1 -eps 1e-6 -convection x -reaction 1 -left eps*ux-x*u=0 -right 1"),
                "resonant");
  CheckSolved(SOLVE("-eps 1e-8 -reaction 1 -left sqrt(eps)*ux+2*u=1 -exact exp(-x/sqrt(eps))"), 1e-8);
}

TEST(exponential_ill_conditioning_is_flagged)
{
  /* Equal slopes on both sides of the jump give u = 2/3 there, up to order eps. */
  CheckValue(SOLVE_AT(0.37, "-eps 1e-13 -convection if(x<0.37,-1,2) -reaction 1 -source x<0.37"), 2.0 / 3,
             1e-9);
  CheckUnsolved(SOLVE("-domain -1,2 -eps 1e-4 -convection x -reaction -1 -left 1 -right 2 -tol 1e-2"),
                "ill-conditioned");
  CheckValue(SOLVE_AT(0, "-domain -1,1 -eps 0.05 -convection x -left 1 -right 2"), 1.5, 1e-9);
  CheckUnsolved(SOLVE("-domain -1,1 -eps 1e-3 -convection x -left 1 -right 2"),
                "exponentially ill-conditioned");
  CheckUnsolved(SOLVE("-domain -1,1 -eps 1e-9 -convection x -source 1e-12 -boundary 1"),
                "exponentially ill-conditioned");
  CheckUnsolved(SOLVE("-eps 1e-6 -convection 1 -left ux=1e-12 -right 1"), "exponentially ill-conditioned");
  /* Ackerberg and O'Malley's resonance: u is 1.5 x^2 inside, but 0 for any other reaction nearby. */
  CheckUnsolved(SOLVE("-domain -1,1 -eps 1e-6 -convection x -reaction -2 -left 1 -right 2"),
                "ill-conditioned");
  CheckValue(SOLVE_AT(0.5, "-domain -1,1 -eps 1e-6 -convection x -reaction -1.5 -left 1 -right 2"), 0, 1e-8);
}

TEST(any_scale_of_units)
{
  static const char *const problems[] = {
      "-eps 1e-10 -convection 1 -left 1e16 -exact -1e16*expm1((x-1)/eps)",
      "-eps 1e-10 -reaction 1 -left 1e20 -exact 1e20*exp(-x/sqrt(eps))",
      "-eps 1e-10 -reaction 1 -left 1e-16 -exact 1e-16*exp(-x/sqrt(eps))",
      "-source 1e6*pi^2*cos(pi*x) -left 1e6 -right -1e6 -exact 1e6*sin(pi*(0.5-x))",
      "-domain 0,1e-9 -diffusion 1e-15 -convection 1e3 -source 1e16 -exact 1e13*(x-1e-9*exp(-1e18*xr))",
      "-domain 0,1e9 -diffusion 1e16 -convection 1e12 -source 1e-15 -exact 1e-27*(x-1e9*exp(-1e-4*xr))",
      "-domain 1e6,1e6+1 -eps 1e-8 -convection 1 -source 1 -exact xl-exp(-xr/eps)",
      "-eps 1e-100 -convection -1 -source 1 -exact 1-x-exp(-x/eps)"};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(problems); k++)
    CheckSolved(SOLVE("%s", problems[k]), 1e-8);
  CheckUnsolved(SOLVE("-source 1e12*pi^2*cos(pi*x) -left 1e12 -right -1e12"), "rescale u");
  CheckUnsolved(SOLVE("-eps 1e-310 -convection 1 -source 1"), "too sharp for double precision");
}

TEST(other_tolerances_and_limits)
{
  for (int digits = 1; digits <= 13; digits += 2)
    CheckSolved(SOLVE("-problem cash-mazzia-6 -eps 1e-8 -tol 1e-%d", digits), pow(10, -digits));
  CheckSolved(SOLVE("-problem cash-mazzia-11 -eps 1e-12 -tol 1e-12"), 1e-12);
  CheckUnsolved(SOLVE("-problem cash-mazzia-6 -eps 1e-8 -tol 1e-15"), "beyond double precision");
  CheckUnsolved(SOLVE("-problem cash-mazzia-6 -eps 1e-8 -max_unknowns 50"), "-max_unknowns");
}

TEST(the_mesh_adapts_to_a_given_space)
{
  CheckSolved(SOLVE("-problem cash-mazzia-6 -eps 1e-8 -disc_degree 4"), 1e-8);
  CheckSolved(SOLVE("-problem cash-mazzia-6 -eps 1e-8 -disc_degree 1 -tol 1e-4"), 1e-4);
  CheckSolved(SOLVE("-problem cash-mazzia-4 -eps 1e-8 -mesh_type auto -disc_type fitted -tol 1e-5"), 1e-5);
  CheckUnsolved(SOLVE("-problem cash-mazzia-6 -eps 1e-8 -disc_degree 1 -max_unknowns 1000"), "-max_unknowns");
}

static Outcome SolveOn(MPI_Comm comm)
{
  LaminaProblem problem;

  SetOptions("-eps 1e-10 -convection 2+cos(pi*x) -reaction 1 -source exp(x)");
  OK(LaminaProblemCreate(comm, &problem));
  OK(LaminaProblemSetFromOptions(problem));
  return SolveProblem(problem, 1 - 1e-10);
}

TEST(ranks_do_not_change_the_answer)
{
  const Outcome alone = SolveOn(PETSC_COMM_SELF), together = SolveOn(PETSC_COMM_WORLD);

  assert_int_equal(together.elements, alone.elements);
  CheckValue(together, alone.u, 1e-14);
}

TEST_MAIN(cmocka_unit_test(the_test_set_is_solved_down_to_1e_12),
          cmocka_unit_test(oscillations_are_solved_unless_resonant),
          cmocka_unit_test(problems_that_users_brought_to_other_solvers),
          cmocka_unit_test(singular_and_degenerate_data), cmocka_unit_test(weak_layers_are_found),
          cmocka_unit_test(a_callback_needs_no_hint), cmocka_unit_test(quadrature_is_not_fooled),
          cmocka_unit_test(an_end_that_feeds_u_can_be_resonant),
          cmocka_unit_test(exponential_ill_conditioning_is_flagged), cmocka_unit_test(any_scale_of_units),
          cmocka_unit_test(other_tolerances_and_limits), cmocka_unit_test(the_mesh_adapts_to_a_given_space),
          cmocka_unit_test(ranks_do_not_change_the_answer))
