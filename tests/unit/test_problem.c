/* Defining a problem: options, parameters, callbacks, boundary conditions, refusals, the gallery. */
#include "problem/gallery/gallery.h"
#include "problem/problem.h"
#include "problems.h"

static PetscReal TermAt(LaminaProblem problem, LaminaTerm term, PetscReal x, PetscReal y)
{
  const LaminaPoints point = {.count = 1, .x = &x, .y = &y};
  PetscReal value;

  OK(LaminaProblemEvaluate(problem, term, &point, &value));
  return value;
}

TEST(formulas_follow_parameters)
{
  LaminaProblem problem = PROBLEM("-eps mu^2 -param L=2*k,k=3,mu=0.1 -domain -L,L -reaction k*xr -exact k*x");
  PetscReal bounds[4], eps;

  NEAR(TermAt(problem, LAMINA_DIFFUSION, 0, 0), 0.01, 1e-17);
  NEAR(TermAt(problem, LAMINA_REACTION, 1, 0), 15, 0);
  OK(LaminaProblemSetParameter(problem, "k", 4));
  OK(LaminaProblemGetDomain(problem, NULL, bounds));
  NEAR(bounds[0], -8, 0);
  REFUSED(LaminaProblemEvaluate(problem, LAMINA_REACTION, NULL, NULL), "LaminaProblemSetUp");
  OK(LaminaProblemSetUp(problem));
  NEAR(TermAt(problem, LAMINA_REACTION, 1, 0), 28, 0);
  NEAR(TermAt(problem, LAMINA_EXACT, 2, 0), 8, 0);
  OK(LaminaProblemSetParameter(problem, "mu", 0.5));
  OK(LaminaProblemGetParameter(problem, "eps", &eps));
  NEAR(eps, 0.25, 0);
  OK(LaminaProblemSetParameter(problem, "k", -1));
  REFUSED(LaminaProblemSetUp(problem), "reversed");
  OK(LaminaProblemSetParameter(problem, "k", 1));
  OK(LaminaProblemSetUp(problem));
  NEAR(TermAt(problem, LAMINA_DIFFUSION, 0, 0), 0.25, 0);
  assert_true(LaminaProblemUsesParameter(problem, "mu"));
  assert_false(LaminaProblemUsesParameter(problem, "nu"));
  OK(LaminaProblemDestroy(&problem));
}

TEST(traits_follow_parameters)
{
  LaminaProblem problem = PROBLEM("-param k=0 -source 1+k*u^2 -left u+k*ux=1");
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(problem);

  assert_false(traits->nonlinear);
  assert_true(traits->boundary[LAMINA_LEFT].essential && traits->zero[LAMINA_CONVECTION]);
  OK(LaminaProblemSetParameter(problem, "k", 1));
  OK(LaminaProblemSetUp(problem));
  assert_true(traits->nonlinear);
  assert_false(traits->boundary[LAMINA_LEFT].essential);
  OK(LaminaProblemDestroy(&problem));
}

TEST(bad_input_is_refused)
{
  static const char *const cases[][2] = {{"-domain 1,0", "reversed"},
                                         {"-domain 0,1,2,2", "empty"},
                                         {"-domain 0,1/0", "not a finite"},
                                         {"-domain -1e308,1e308", "not finite"},
                                         {"-domain 0,1,2", "has 3 values"},
                                         {"-source y", "one-dimensional"},
                                         {"-exact x*y", "one-dimensional"},
                                         {"-source uy", "uses uy"},
                                         {"-bottom 1", "-bottom needs a rectangle"},
                                         {"-convection 1,0", "one component"},
                                         {"-domain 0,1,0,1 -convection 1", "two components"},
                                         {"-convection u", "move that term to -source"},
                                         {"-guess u", "-guess cannot depend on u"},
                                         {"-reaction sqrt(x-0.5)", "-reaction is not a number (NaN) at x = "},
                                         {"-source 1/0", "-source is infinite"},
                                         {"-eps -1", "-eps is negative"},
                                         {"-domain [1,0]", "1,0 is reversed"},
                                         {"-domain (2,(1))", "2,1 is reversed"},
                                         {"-domain (3),(1)", "3,1 is reversed"},
                                         {"-diffusion x-0.5", "negative"},
                                         {"-eps 0", "-diffusion is zero"},
                                         {"-param k", "name=value"},
                                         {"-param pi=3", "already has a meaning"},
                                         {"-param 2k=3", "not a name"},
                                         {"-param a=b,b=a", "in terms of itself"},
                                         {"-exact mu*x", "mu"},
                                         {"-left ux", "write an equation"},
                                         {"-left 1=2", "neither u nor ux"},
                                         {"-left u^2=-1", "no solution"},
                                         {"-left 1/u=0", "no solution"},
                                         {"-left log(x)", "not a finite number at x = 0"},
                                         {"-domain 0,1,0,1 -boundary ux=0", "along the bottom side"},
                                         {"-domain 0,1,0,1 -left if(y<0.5,u,ux)=0", "only a part"},
                                         {"-problem melenk1", "did you mean melenk-1"}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++)
    REFUSED(TryProblemOptions(cases[i][0]), cases[i][1]);
}

TEST(boundary_conditions)
{
  /* At x = 0, y = 0.3 and u = 2 */
  const struct {
    const char *options;
    int essential, nonlinear;
    PetscReal value, value_u;
  } cases[] = {{"-boundary 5 -right 1", 1, 0, 5, 0},
               {"-boundary 5 -left u=1", 1, 0, 1, 0},
               {"-domain 0,1,0,1 -left 2*u=sin(y)", 1, 0, sin(0.3) / 2, 0},
               {"-domain 0,1,0,1 -left u^3=y", 1, 0, cbrt(0.3), 0},
               {"-left u^3=8", 1, 0, 2, 0},
               {"-left exp(u)=1e10", 1, 0, log(1e10), 0},
               {"-left log(u)=1", 1, 0, exp(1), 0},
               {"-left u^2=9 -guess -1", 1, 0, -3, 0},
               {"-left u+x*ux=4", 1, 0, 4, 0},
               {"-left ux=0", 0, 0, 0, 0},
               {"-left ux^3=8", 0, 0, 2, 0},
               {"-eps 1e-3 -left u-eps*ux=1", 0, 0, 1000, 1000},
               {"-domain 0,1,0,1 -left ux=y*u+1", 0, 0, 1.6, 0.3},
               {"-left ux=-u^4", 0, 1, -16, -32},
               {"-left u*ux=1", 0, 1, 0.5, -0.25},
               {"-left ux=u+sign(u)", 0, 1, 3, 1},
               {"-left sinh(ux)=u", 0, 1, asinh(2), 1 / sqrt(5)}};
  const PetscReal x = 0, y = 0.3, u = 2;
  const LaminaPoints point = {.count = 1, .x = &x, .y = &y, .u = &u};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    LaminaProblem problem = PROBLEM("%s", cases[i].options);
    const LaminaProblemTraits *traits = LaminaProblemGetTraits(problem);
    PetscReal value, value_u;

    assert_int_equal(traits->boundary[LAMINA_LEFT].essential, cases[i].essential);
    assert_int_equal(traits->nonlinear, cases[i].nonlinear);
    OK(LaminaProblemEvaluateBoundary(problem, LAMINA_LEFT, &point, &value, &value_u));
    NEAR(value, cases[i].value, 1e-15 * fabs(value));
    NEAR(value_u, cases[i].value_u, 1e-15 * fabs(value_u));
    OK(LaminaProblemDestroy(&problem));
  }
}

static PetscErrorCode Layer(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  for (PetscInt i = 0; i < points->count; i++) {
    assert_true(points->xl[i] >= 0 && points->xr[i] >= 0);
    values[i] = 1 + sin(points->x[i]) + exp(-points->xr[i] / *(PetscReal *)ctx);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Kinetics(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  for (PetscInt i = 0; i < points->count; i++)
    values[i] = sinh(points->u[i] / *(PetscReal *)ctx) + points->ux[i] * points->ux[i];
  return PETSC_SUCCESS;
}

TEST(callbacks_are_differentiated_at_any_scale)
{
  enum { COUNT = 300 };
  PetscReal x[COUNT], u[COUNT], ux[COUNT], exact_x[COUNT], a_x[COUNT], f_u[COUNT], f_ux[COUNT];
  const LaminaPoints points = {.count = COUNT, .x = x, .u = u, .ux = ux};
  const LaminaCoefficients wanted = {.diffusion_gradient = {a_x}, .source_u = f_u, .source_gradient = {f_ux}};

  for (int digits = 0; digits <= 9; digits += 3) {
    LaminaProblem problem = PROBLEM("-eps 1");
    PetscReal scale = pow(10, -digits);

    OK(LaminaProblemSetFunction(problem, LAMINA_EXACT, Layer, &scale));
    OK(LaminaProblemSetFunction(problem, LAMINA_DIFFUSION, Layer, &scale));
    OK(LaminaProblemSetNonlinearSource(problem, Kinetics, NULL, NULL, NULL, &scale));
    OK(LaminaProblemSetUp(problem));
    for (PetscInt i = 0; i < COUNT; i++) {
      x[i] = i ? 1 - pow(0.9, i - 1) : 1;
      u[i] = scale * i / 100;
      ux[i] = 1 + i / 50.0;
    }
    OK(LaminaProblemEvaluateExact(problem, &points, NULL, exact_x, NULL));
    OK(LaminaProblemEvaluateCoefficients(problem, &points, &wanted));
    for (PetscInt i = 0; i < COUNT; i++) {
      const PetscReal slope = cos(x[i]) + exp((x[i] - 1) / scale) / scale;

      NEAR(exact_x[i], slope, 1e-6 * slope + 1e-10 / scale);
      NEAR(a_x[i], exact_x[i], 0);
      NEAR(f_u[i] * scale, cosh(u[i] / scale), 1e-6);
      NEAR(f_ux[i], 2 * ux[i], 1e-7);
    }
    OK(LaminaProblemDestroy(&problem));
  }
}

TEST(boundary_conditions_from_c)
{
  LaminaProblem problem = PROBLEM("-eps 1");
  PetscReal scale = 2, value, value_u;
  const PetscReal x = 1, u = 3;
  const LaminaPoints point = {.count = 1, .x = &x, .u = &u};

  REFUSED(LaminaProblemSetBoundaryRobin(problem, LAMINA_LEFT, 0, 0, 1), "factor");
  OK(LaminaProblemSetBoundaryRobin(problem, LAMINA_LEFT, 3, -2, 1));
  OK(LaminaProblemSetBoundarySlope(problem, LAMINA_RIGHT, Kinetics, &scale));
  OK(LaminaProblemSetUp(problem));
  OK(LaminaProblemEvaluateBoundary(problem, LAMINA_LEFT, &point, &value, &value_u));
  NEAR(value, 4, 0);
  NEAR(value_u, 1.5, 0);
  OK(LaminaProblemEvaluateBoundary(problem, LAMINA_RIGHT, &point, &value, &value_u));
  NEAR(value, sinh(1.5), 0);
  NEAR(value_u, cosh(1.5) / 2, 1e-8);
  OK(LaminaProblemSetBoundaryValue(problem, LAMINA_RIGHT, Layer, &scale));
  OK(LaminaProblemSetUp(problem));
  OK(LaminaProblemEvaluateBoundary(problem, LAMINA_RIGHT, &point, &value, NULL));
  NEAR(value, 2 + sin(1), 1e-15);
  assert_false(LaminaProblemGetTraits(problem)->nonlinear);
  OK(LaminaProblemDestroy(&problem));
}

/* The equation's residual for the exact solution, with differences of its flux */
static void CheckEquationAt(LaminaProblem problem, PetscReal x0, PetscReal y0)
{
  const PetscReal h = 1e-6, x[] = {x0, x0 - h, x0 + h, x0, x0}, y[] = {y0, y0, y0, y0 - h, y0 + h};
  PetscReal u[5], ux[5], uy[5], a[5], bx[5], by[5], c[5], f[5];
  const LaminaPoints points = {.count = 5, .x = x, .y = y, .u = u, .ux = ux, .uy = uy};
  const LaminaCoefficients wanted = {.diffusion = a, .convection = {bx, by}, .reaction = c, .source = f};

  OK(LaminaProblemEvaluateExact(problem, &points, u, ux, uy));
  OK(LaminaProblemEvaluateCoefficients(problem, &points, &wanted));
  const PetscReal diffusive = (a[2] * ux[2] - a[1] * ux[1] + a[4] * uy[4] - a[3] * uy[3]) / (2 * h);

  NEAR(-diffusive + bx[0] * ux[0] + by[0] * uy[0] + c[0] * u[0], f[0], 1e-7 * (1 + fabs(diffusive)));
}

static void CheckBoundaryData(LaminaProblem problem)
{
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(problem);

  for (PetscInt side = 0; side < 2 * traits->dimension; side++) {
    const PetscReal x = side < 2 ? traits->bounds[side] : 0.4, y = side < 2 ? 0.4 : traits->bounds[side];
    const LaminaPoints point = {.count = 1, .x = &x, .y = &y};
    PetscReal value;

    OK(LaminaProblemEvaluateBoundary(problem, (LaminaSide)side, &point, &value, NULL));
    NEAR(TermAt(problem, LAMINA_EXACT, x, y), value, 1e-14);
  }
}

TEST(gallery_solutions_solve_their_problems)
{
  const LaminaCollection *const collections[] = {&LaminaCollectionHemker,     &LaminaCollectionMelenk,
                                                 &LaminaCollectionStojanovic, &LaminaCollectionGrossmann,
                                                 &LaminaCollectionSun,        &LaminaCollectionTestSet,
                                                 &LaminaCollectionPlane};

  assert_int_equal(LaminaCollectionTestSet.count, 30);
  for (size_t c = 0; c < PETSC_STATIC_ARRAY_LENGTH(collections); c++)
    for (size_t i = 0; i < collections[c]->count; i++) {
      LaminaProblem problem = PROBLEM("-problem %s -eps 0.13", collections[c]->entries[i].name);
      const LaminaProblemTraits *traits = LaminaProblemGetTraits(problem);
      const PetscReal *ends = traits->bounds;

      for (int k = 0; k < 5 && traits->has_exact; k++)
        CheckEquationAt(problem, ends[0] + (0.07 + 0.22 * k) * (ends[1] - ends[0]), 0.93 - 0.2 * k);
      if (traits->has_exact) CheckBoundaryData(problem);
      OK(LaminaProblemSetParameter(problem, "eps", 0x1p-40));
      OK(LaminaProblemSetUp(problem));
      if (traits->has_exact) CheckBoundaryData(problem);
      OK(LaminaProblemDestroy(&problem));
    }
}

TEST(a_changed_gallery_problem_loses_its_solution)
{
  LaminaProblem problem = PROBLEM("-problem cash-mazzia-2 -boundary 3");

  assert_false(LaminaProblemGetTraits(problem)->has_exact);
  OK(LaminaProblemDestroy(&problem));
  problem = PROBLEM("-problem cash-mazzia-2 -boundary 3 -exact 3");
  CheckBoundaryData(problem);
  OK(LaminaProblemDestroy(&problem));
}

TEST_MAIN(cmocka_unit_test(formulas_follow_parameters), cmocka_unit_test(traits_follow_parameters),
          cmocka_unit_test(bad_input_is_refused), cmocka_unit_test(boundary_conditions),
          cmocka_unit_test(callbacks_are_differentiated_at_any_scale),
          cmocka_unit_test(boundary_conditions_from_c),
          cmocka_unit_test(gallery_solutions_solve_their_problems),
          cmocka_unit_test(a_changed_gallery_problem_loses_its_solution))
