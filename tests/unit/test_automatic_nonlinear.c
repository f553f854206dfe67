/* The automatic solver on nonlinear problems, with no guess unless one is the subject. The numbered
   problems are those of the test set of Cash and Mazzia. */
#include "../papers/papers.h"
#include "outcome.h"

#define TOLERANCE 1e-8

/* Rounding moves an interior shock. */
static double ShockTolerance(double eps)
{
  return fmax(TOLERANCE, 1e-13 / eps);
}

/* u and its slope at a point, for a first integral */
static void SolveForSlope(const char options[], double eps, double x, double *u, double *ux)
{
  Run run;

  OK(RunSolve(&run, "%s -eps %.17g", options, eps));
  OK(LaminaSolutionEvaluate(run.solution, &(LaminaPoints){.count = 1, .x = &x}, u, ux, NULL));
  OK(RunDestroy(&run));
}

TEST(problems_20_and_21_match_their_closed_forms)
{
  for (int k = 2; k <= 10; k++) {
    CheckSolved(SOLVE("-problem cash-mazzia-20 -eps 1e-%d", k), TOLERANCE);
    CheckSolved(SOLVE("-problem cash-mazzia-21 -eps 1e-%d", k), TOLERANCE);
  }
}

/* Each formula is the outer solution with its layers, and errs by O(eps log eps) at most. */
TEST(layers_and_shocks_match_their_asymptotics_everywhere)
{
  const struct {
    int problem;
    const char *composite;
  } cases[] = {{19, "-log((1+cos(pi*x/2))*(1-exp(-x/(2*eps))/2))"},
               {22, "1/(1+x)-exp(-x/eps)"},
               {26, "1/(1+x/(2*eps))-1/(3+xr/(2*eps))"},
               {28, "x+0.5/tanh(x/(4*eps)+atanh(0.5))"},
               {29, "x+0.5*tanh(x/(4*eps))"},
               {30, "x-1/3+5/6*tanh(5*(x-1/3)/(12*eps))"}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++)
    for (int k = 2; k <= 10; k++) {
      const double eps = pow(10, -k), tolerance = cases[i].problem == 30 ? ShockTolerance(eps) : TOLERANCE;
      /* The layers of 26 decay algebraically, until the reaction ends them at a distance sqrt(eps). */
      const double remainder = cases[i].problem == 26 ? 2 * sqrt(eps) : -eps * log(eps);

      CheckSolved(SOLVE("-problem cash-mazzia-%d -eps %g -tol %g -exact %s", cases[i].problem, eps, tolerance,
                        cases[i].composite),
                  tolerance + remainder);
    }
}

/* Lagerstrom and Cole's equation keeps u^2/2 + eps (u' + log|1 - u'|), which is 0 where u is flat. */
TEST(corners_and_algebraic_layers_keep_the_first_integral)
{
  const struct {
    const char *problem;
    double corner, side;
  } cases[] = {{"-problem cash-mazzia-25", 1.0 / 3, 0}, {"-problem cash-mazzia-25", 2.0 / 3, 0},
               {"-problem cash-mazzia-26", 0, 1},       {"-problem cash-mazzia-26", 1, -1},
               {"-problem cash-mazzia-27", 2.0 / 3, 0}, {"-problem cash-mazzia-27", 0, 1}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++)
    for (int k = 4; k <= 10; k++) {
      const double eps = pow(10, -k);
      double u, ux;

      SolveForSlope(cases[i].problem, eps, cases[i].corner + cases[i].side * sqrt(eps), &u, &ux);
      AT_MOST(0.3 * sqrt(eps), fabs(u));
      NEAR(sqrt(-2 * eps * (ux + log1p(-ux))), fabs(u), TOLERANCE);
    }
  /* Beyond a corner u is a straight line, but for a Gaussian tail. */
  for (int k = 2; k <= 10; k++) {
    const double tail = exp(-0.04 * pow(10, k));

    CheckValue(SOLVE_AT(0.99, "-problem cash-mazzia-25 -eps 1e-%d", k), 0.99 - 2.0 / 3, TOLERANCE + tail);
    CheckValue(SOLVE_AT(0.99, "-problem cash-mazzia-27 -eps 1e-%d", k), 0.99 - 2.0 / 3, TOLERANCE + tail);
  }
}

/* Off the shock, the flow through the nozzle keeps area * u * (1 - u^2/5)^(5/2) up to O(eps). */
static double MassFlow(double x, double u)
{
  return (1 + x * x) * u * pow(1 - u * u / 5, 2.5);
}

TEST(the_nozzle_conserves_its_mass_flow)
{
  for (int k = 2; k <= 10; k++) {
    const double eps = pow(10, -k), tolerance = ShockTolerance(eps);
    const Outcome outcome = SOLVE_AT(0.9, "-problem cash-mazzia-24 -eps %g -tol %g", eps, tolerance);

    assert_int_equal(outcome.status, LAMINA_SOLVED);
    NEAR(MassFlow(0.9, outcome.u), MassFlow(1, 0.375), 2 * tolerance + eps);
  }
}

/* From sinh(u/2eps) = (s/2) sc(x/eps | 1 - s^2/4), evaluated with mpmath */
TEST(troeschs_problem_matches_its_elliptic_function)
{
  const double x[] = {0.5, 0.9, 1 - 0x1p-13};
  const double u[2][3] = {{0.0026590204903511, 0.15211407640471, 0.98265812071919},
                          {9.079161516e-6, 0.027231643470224, 0.66718120910211}};

  for (int i = 0; i < 2; i++)
    for (int j = 0; j < 3; j++)
      CheckValue(SOLVE_AT(x[j], "-problem cash-mazzia-23 -eps 1/%d", 10 << i), u[i][j], TOLERANCE);
}

TEST(poisson_boltzmann_matches_gouy_and_chapman)
{
  for (int k = 4; k <= 12; k += 4)
    for (int wall = 1; wall <= 13; wall += 6) {
      const char *const layer = "-source -sinh(u) -right ux=0 -exact 4*atanh(tanh(w/4)*exp(-x/sqrt(eps)))";

      CheckSolved(SOLVE("%s -eps 1e-%d -param w=%d -left w", layer, k, wall), TOLERANCE);
      /* The same layer from its surface charge, with no value given anywhere */
      CheckSolved(SOLVE("%s -eps 1e-%d -param w=%d -left ux=-2*sinh(w/2)/sqrt(eps)", layer, k, wall),
                  TOLERANCE);
    }
}

TEST(burgers_layers_and_supersensitive_shocks_match_their_closed_forms)
{
  for (int k = 2; k <= 10; k += 2) {
    CheckSolved(SOLVE("-eps 1e-%d -source -u*ux -left 1 -exact tanh(xr/(2*eps))", k), TOLERANCE);
    CheckSolved(SOLVE("-eps 1e-%d -source -u*ux -left 2 -right 3 -exact 2/tanh(xr/eps+atanh(2/3))", k),
                TOLERANCE);
    /* A small excess on the left drives the shock from the middle to the right end. */
    CheckSolved(SOLVE("-eps 1e-%d -domain -1,1 -source -u*ux -param a=1.001 -left a -right -1 "
                      "-exact a*tanh(a*xr/(2*eps)-atanh(1/a))",
                      k),
                TOLERANCE);
  }
}

#define PELLET                                                                                               \
  "-domain 0.01,1 -convection -2/x -left ux=0 -right u+ux=7.2 "                                              \
  "-source -k*4224.4*(u*(38.4+3*u)-(7.336-u)*(7.256-u)/(1.446e-5*(38.4+3*u)^2))/"                            \
  "(1+3453.38*(7.256-u)/(38.4+3*u)+24.18*sqrt(38.4+3*u)+96.629*(7.256-u))^3"

TEST(reaction_kinetics)
{
  for (int k = 2; k <= 10; k += 4)
    CheckSolved(SOLVE("-eps 1e-%d -source -u^2 -param d=sqrt(6*eps) -left 1 -right ux=-2/d/(1+1/d)^3 "
                      "-exact 1/(1+x/d)^2",
                      k),
                TOLERANCE);
  for (int guessed = 0; guessed < 2; guessed++) {
    const char *const guess = guessed ? "-guess 7.2" : "";

    CheckValue(SOLVE_AT(0.01, PELLET " -param k=1000 %s", guess), 4.8315959697, 1e-9);
    CheckValue(SOLVE_AT(1, PELLET " -param k=1000 %s", guess), 5.4300040314, 1e-9);
    CheckValue(SOLVE_AT(0.01, PELLET " -param k=12 %s", guess), 6.6675828984, 1e-9);
  }
}

/* Beyond u = -K lies a function that meets the equation but for one point. The solution that falls to 0
   has eps u'^2 / 2 = u - K log(1 + u/K). */
TEST(the_pole_of_michaelis_and_menten_is_not_crossed)
{
  const char *const problems[] = {"-source -u/(0.01+u) -right 1",
                                  "-source -u*(0.01+u)^-1 -right 1 -mesh_n 200 -disc_degree 8",
                                  "-source -u/(0.01-u) -right -1"};
  double u, ux;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(problems); i++)
    for (int k = 1; k <= 3; k++) {
      SolveForSlope(problems[i], pow(10, -k), 1, &u, &ux);
      NEAR(pow(10, -k) * ux * ux / 2, 1 - 0.01 * log(101), 1e-7);
    }
  /* A denominator that vanishes with its numerator is no pole. */
  CheckSolved(SOLVE("-source -16+(u-1+8*x*xr)*sin(u)/u -boundary 1 -exact 1-8*x*xr"), TOLERANCE);
}

TEST(neumann_conditions_at_both_ends)
{
  for (int k = 0; k <= 12; k += 4) {
    CheckSolved(SOLVE("-eps 1e-%d -boundary ux=0 -source eps*pi^2*cos(pi*x)+(2+cos(pi*x))^3-u^3 "
                      "-exact 2+cos(pi*x)",
                      k),
                TOLERANCE);
    CheckSolved(SOLVE("-eps 1e-%d -boundary ux=0 -source 1-log(u) -exact exp(1)", k), TOLERANCE);
  }
}

TEST(the_guess_chooses_the_branch)
{
  const char *const carrier =
      "-domain -1,1 -eps 0.01 -reaction -2*(1-x^2) -source u^2-1 -guess 2*(x^2-1)*(1-2/(1+20*x^2))";

  CheckValue(SOLVE_AT(0, "%s", carrier), -1.5396520444, 1e-9);
  CheckValue(SOLVE_AT(0.5, "%s", carrier), -1.7856172483, 1e-9);
  /* Bratu: u(1/2) = 2 log cosh(t/4), where t = 2 cosh(t/4) */
  CheckValue(SOLVE_AT(0.5, "-source 2*exp(u)"), 0.32895242134111357, TOLERANCE);
  CheckValue(SOLVE_AT(0.5, "-source 2*exp(u) -guess 12*x*(1-x)"), 2.8955312654927690, TOLERANCE);
  for (int sign = -1; sign <= 1; sign += 2)
    CheckSolved(SOLVE("-eps 1e-8 -source u-u^3 -guess %d -exact %d*tanh(x/sqrt(2*eps))*tanh(xr/sqrt(2*eps))",
                      sign, sign),
                TOLERANCE);
}

TEST(a_dead_core_needs_no_recasting)
{
  CheckSolved(SOLVE("-source -100*sqrt(u) -right 1 -exact (100/12)^2*max(sqrt(0.12)-xr,0)^4"), TOLERANCE);
  CheckSolved(SOLVE("-source -1e6*u^0.7 -right 1 -exact max(1-xr/sqrt(20/3*17/3/1e6),0)^(20/3)"), TOLERANCE);
  CheckUnsolved(SOLVE("-source -1-sqrt(u)"), "turns negative");
}

/* Far from the ends u is the stable root of the source. Other solutions oscillate about an unstable one. */
TEST(continuation_keeps_to_a_stable_branch_and_passes_folds)
{
  CheckValue(SOLVE_AT(0.5, "-eps 1e-6 -source sin(u)+0.1"), PETSC_PI + asin(0.1), TOLERANCE);
  CheckValue(SOLVE_AT(0, "-source -u*exp(12*(1-u)/(1+0.4*(1-u))) -left ux=0 -right 1"), 0, TOLERANCE);
  assert_true(SOLVE_AT(0, "-eps 0.1 -source -u^2/(0.01+u^2) -left ux=0 -right 1").u > 0);
}

TEST(what_cannot_be_solved_is_not_called_solved)
{
  /* This front belongs at 1/2, but stays wherever it is put. */
  CheckUnsolved(SOLVE("-eps 1e-5 -source u-u^3 -left -1 -right 1 -tol 1e-2 -guess tanh((x-0.4)/sqrt(2*eps))"),
                "rounding");
  /* The branch turns back at 4/3.5138 times the diffusion. */
  CheckUnsolved(SOLVE("-source 4*exp(u)"), "continuation came to 1.1");
  CheckUnsolved(SOLVE("-source 1+u^2 -boundary ux=0"), "no solution");
  CheckUnsolved(SOLVE("-source sqrt(-1-u^2)"), "not finite");
  CheckUnsolved(SOLVE("-source u^2+u*sqrt(x-0.5)"), "not finite");
  /* As eps falls, rounding comes to decide where these layers lie: right, or not solved. */
  for (int k = 0; k < 16; k++) {
    const double eps = k < 12 ? 0.2 * pow(0.8, k) : pow(10, 10 - k);
    const Outcome layers[] = {
        SOLVE("-domain -1,1 -eps %g -source -u*ux -left tanh(1/(2*eps)) -right -tanh(1/(2*eps)) "
              "-exact -tanh(x/(2*eps))",
              eps),
        SOLVE("-domain -1,1 -eps %g -diffusion 2*eps^2 -source u-u^3 -left -tanh(1/(2*eps)) "
              "-right tanh(1/(2*eps)) -exact tanh(x/(2*eps))",
              eps)};

    for (int i = 0; i < 2; i++)
      if (eps > 0.1 || layers[i].status == LAMINA_SOLVED) CheckSolved(layers[i], TOLERANCE);
  }
  const Outcome shock = SOLVE("-domain -1,1 -eps 1e-3 -source -u*ux -left 1 -right -1");
  CheckUnsolved(shock, "rounding");
  CheckUnsolved(shock, "continuation came to");
}

TEST_MAIN(cmocka_unit_test(problems_20_and_21_match_their_closed_forms),
          cmocka_unit_test(layers_and_shocks_match_their_asymptotics_everywhere),
          cmocka_unit_test(corners_and_algebraic_layers_keep_the_first_integral),
          cmocka_unit_test(the_nozzle_conserves_its_mass_flow),
          cmocka_unit_test(troeschs_problem_matches_its_elliptic_function),
          cmocka_unit_test(poisson_boltzmann_matches_gouy_and_chapman),
          cmocka_unit_test(burgers_layers_and_supersensitive_shocks_match_their_closed_forms),
          cmocka_unit_test(reaction_kinetics),
          cmocka_unit_test(the_pole_of_michaelis_and_menten_is_not_crossed),
          cmocka_unit_test(neumann_conditions_at_both_ends), cmocka_unit_test(the_guess_chooses_the_branch),
          cmocka_unit_test(a_dead_core_needs_no_recasting),
          cmocka_unit_test(continuation_keeps_to_a_stable_branch_and_passes_folds),
          cmocka_unit_test(what_cannot_be_solved_is_not_called_solved))
