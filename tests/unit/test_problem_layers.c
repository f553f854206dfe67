/* What a problem says about its layers, turning points and rough places. */
#include "problem/problem.h"
#include "problems.h"

static void CheckLayer(LaminaProblem problem, LaminaSide side, LaminaLayerKind kind, PetscReal width,
                       PetscReal safe_width)
{
  LaminaLayer layer;

  OK(LaminaProblemGetLayer(problem, side, &layer));
  assert_int_equal(layer.kind, kind);
  if (width > 0) NEAR(layer.width, width, 1e-3 * width);
  if (safe_width > 0) NEAR(layer.safe_width, safe_width, 1e-3 * safe_width);
}

TEST(boundary_layers)
{
  const LaminaLayerKind none = LAMINA_LAYER_NONE, flow = LAMINA_LAYER_CONVECTION,
                        react = LAMINA_LAYER_REACTION;
  const struct {
    const char *options;
    LaminaLayerKind kinds[2];
    PetscReal widths[2], safe[2]; /* 0: not checked */
  } cases[] = {{"-convection 2 -reaction 1", {none, flow}, {0, 5e-9}, {0, 5e-9}},
               {"-convection 2 -reaction 1 -eps 1", {none, flow}, {0, 0.5}, {0, 0.5}},
               {"-convection -(2+cos(pi*x))", {flow, none}, {1e-8 / 3, 0}, {1e-8, 0}},
               {"-reaction 1+3*x", {react, react}, {1e-4, 5e-5}, {1e-4, 1e-4}},
               {"-reaction -1", {none, none}, {0, 0}, {0, 0}},
               {"-convection 1e-2 -reaction 1", {react, flow}, {1e-2, 1e-6}, {1e-2, 1e-6}},
               {"-domain -1,1 -convection x", {flow, flow}, {1e-8, 1e-8}, {2e-8, 2e-8}},
               {"-domain -1,1 -convection -x", {none, none}, {0, 0}, {0, 0}},
               {"-convection -x", {flow, none}, {1e-4, 0}, {1e-4, 0}},
               {"-reaction x", {react, react}, {cbrt(1e-8), 1e-4}, {0, 0}},
               {"-source -sinh(u) -left 2", {react, react}, {1e-4 / sqrt(cosh(2)), 1e-4}, {1e-4, 1e-4}},
               {"-source -u*ux -left 1 -right 2", {none, flow}, {0, 5e-9}, {0, 1e-8}},
               {"-problem grossmann-2 -eps 1e-6", {react, react}, {1e-8, 1e-6 / sqrt(2)}, {1e-8, 1e-6}},
               {"-domain 0,1e-6 -diffusion 1e-15 -convection 1e-3", {none, flow}, {0, 1e-12}, {0, 1e-12}}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    LaminaProblem problem = PROBLEM("-eps 1e-8 %s", cases[i].options);

    for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
      CheckLayer(problem, side, cases[i].kinds[side], cases[i].widths[side], cases[i].safe[side]);
    OK(LaminaProblemDestroy(&problem));
  }
}

static LaminaLayer LayerOf(const char options[], LaminaSide side)
{
  LaminaProblem problem = PROBLEM("%s", options);
  LaminaLayer layer;

  OK(LaminaProblemGetLayer(problem, side, &layer));
  OK(LaminaProblemDestroy(&problem));
  return layer;
}

TEST(degenerate_and_singular_ends)
{
  NEAR(LayerOf("-diffusion 3*x^0.37*(1+x)", LAMINA_LEFT).exponent, 0.37, 1e-15);
  NEAR(LayerOf("-diffusion 3*x^0.37*(1+x)", LAMINA_LEFT).coefficient, 3, 1e-13);
  NEAR(LayerOf("-diffusion 3*x^0.37*(1+x)", LAMINA_RIGHT).exponent, 0, 0);
  NEAR(LayerOf("-diffusion sqrt(1-x)", LAMINA_RIGHT).exponent, 0.5, 0);
  NEAR(LayerOf("-diffusion sqrt(1-x^2)", LAMINA_RIGHT).exponent, 0.5, 0);
  NEAR(LayerOf("-diffusion sin(pi*x)", LAMINA_RIGHT).exponent, 1, 0);
  NEAR(LayerOf("-diffusion 1e-4+x", LAMINA_LEFT).exponent, 0, 0);
  assert_true(LayerOf("-problem melenk-4", LAMINA_LEFT).singular);
  assert_false(LayerOf("-problem melenk-4", LAMINA_RIGHT).singular);
  NEAR(LayerOf("-problem melenk-3", LAMINA_LEFT).singular_gap, 1e-3, 5e-4);
}

TEST(layer_widths)
{
  const struct {
    const char *options;
    PetscReal x, width;
  } cases[] = {{"-convection 4", 0, 2.5e-13},
               {"-convection 1+x", 1, 5e-13},
               {"-convection x-0.3", 0.3, 1e-6},
               {"-reaction (x-0.5)^2", 0.5, 1e-3},
               {"-reaction if(x<0.5,1,1e4)", 0.5, 1e-8},
               {"-diffusion eps^2*x^0.9 -reaction 1", 0, pow(1e-24, 1 / 1.1)},
               {"-source 1-u", 0, 1e-6},
               {"-eps 1 -convection -2/x", 0, 1},
               {"-diffusion 1+x", 0, 1}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    LaminaProblem problem = PROBLEM("-eps 1e-12 %s", cases[i].options);
    PetscReal width;

    OK(LaminaProblemLayerWidth(problem, cases[i].x, cases[i].x < 1 ? 1 : -1, &width));
    NEAR(width, cases[i].width, 0.01 * cases[i].width);
    OK(LaminaProblemDestroy(&problem));
  }
}

TEST(zeros)
{
  const PetscReal dip = 1e-6 * sqrt(log(2));
  const struct {
    const char *formula;
    PetscInt count;
    PetscReal first, last, tolerance;
  } cases[] = {{"2+cos(pi*x)", 0, 0, 0, 0},
               {"exp(10*x)", 0, 0, 0, 0},
               {"x", 1, 0, 0, 0},
               {"x^2", 1, 0, 0, 0},
               {"(x-0.3)^3", 1, 0.3, 0.3, 0},
               {"1-x^2", 2, -1, 1, 0},
               {"cos(pi*x/2)", 2, -1, 1, 0},
               {"1.0001-x", 1, 1, 1, 0},
               {"(x-0.3)^2+1e-9", 1, 0.3, 0.3, 1e-5},
               {"(x-0.3)^4", 1, 0.3, 0.3, 1e-4},
               {"1-cos(x-0.3)", 1, 0.3, 0.3, 1e-7},
               {"sqrt(abs(x-0.3))", 1, 0.3, 0.3, 0},
               {"(x-0.3)*(x-0.3001)", 2, 0.3, 0.3001, 1e-16},
               {"(x-0.3)*(x-0.31)*(x-0.32)", 3, 0.3, 0.32, 1e-16},
               {"if(x<0.2,1,-1)", 1, 0.2, 0.2, 0},
               {"1-2*exp(-((x-0.4)/1e-6)^2)", 2, 0.4 - dip, 0.4 + dip, 1e-15},
               {"cos(64*pi*x)", 128, -1 + 1.0 / 128, 1 - 1.0 / 128, 1e-15}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    LaminaProblem problem = PROBLEM("-domain -1,1 -convection %s", cases[i].formula);
    LaminaFeatures found = {0};

    OK(LaminaProblemFindZeros(problem, LAMINA_CONVECTION, &found));
    if (found.count != cases[i].count) fail_msg("%s has %d zeros", cases[i].formula, (int)found.count);
    if (found.count) NEAR(found.items[0].x, cases[i].first, cases[i].tolerance);
    if (found.count) NEAR(found.items[found.count - 1].x, cases[i].last, cases[i].tolerance);
    OK(LaminaFeaturesFree(&found));
    OK(LaminaProblemDestroy(&problem));
  }
}

/* A formula hidden behind a callback */
static PetscErrorCode Opaque(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  return LaminaProblemEvaluate(ctx, LAMINA_SOURCE, points, values);
}

TEST(features_of_callbacks)
{
  const struct {
    const char *formula;
    PetscInt count;
    LaminaFeatureKind kind;
    PetscReal x, tolerance;
  } cases[] = {{"exp(x)*sin(9*x)", 0, 0, 0, 0},
               {"1+x", 0, 0, 0, 0},
               {"if(x<0.3,1,2)+sin(x)", 1, LAMINA_FEATURE_JUMP, 0.3, 0},
               {"if(x<0.5,1,1.001)", 1, LAMINA_FEATURE_JUMP, 0.5, 0},
               {"if(x<0.001,1,2)", 1, LAMINA_FEATURE_JUMP, 0.001, 0},
               {"sign(x-1/pi)", 1, LAMINA_FEATURE_JUMP, 1 / PETSC_PI, 1e-15},
               {"1+abs(x-0.7)", 1, LAMINA_FEATURE_JUMP, 0.7, 0},
               {"sqrt(abs(x-0.7))", 1, LAMINA_FEATURE_SINGULAR, 0.7, 0},
               {"log(abs(x-0.7))", 1, LAMINA_FEATURE_SINGULAR, 0.7, 0},
               {"1/x", 1, LAMINA_FEATURE_SINGULAR, 0, 0},
               {"1+sqrt(1-x)", 1, LAMINA_FEATURE_SINGULAR, 1, 0},
               {"(x+1e-6)^-0.45", 1, LAMINA_FEATURE_SINGULAR, 0, 0},
               {"exp(-x/1e-7)", 1, LAMINA_FEATURE_NARROW, 0, 0},
               {"tanh((x-0.4)/1e-6)", 1, LAMINA_FEATURE_NARROW, 0.4, 2e-6}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    LaminaProblem hidden = PROBLEM("-source %s", cases[i].formula), problem = PROBLEM("-eps 1");
    LaminaFeatures found = {0};

    OK(LaminaProblemSetFunction(problem, LAMINA_SOURCE, Opaque, hidden));
    OK(LaminaProblemSetUp(problem));
    OK(LaminaProblemFindFeatures(problem, &found));
    if (found.count != cases[i].count || (found.count && found.items[0].kind != cases[i].kind))
      fail_msg("%s has %d features, or the wrong kind", cases[i].formula, (int)found.count);
    if (found.count) NEAR(found.items[0].x, cases[i].x, cases[i].tolerance);
    found.count = 0;
    OK(LaminaProblemAddSpecialPoint(problem, 0, 0.9, 1e-9));
    OK(LaminaProblemFindFeatures(problem, &found));
    assert_int_equal(found.count, cases[i].count + 1);
    OK(LaminaFeaturesFree(&found));
    OK(LaminaProblemDestroy(&problem));
    OK(LaminaProblemDestroy(&hidden));
  }
}

TEST(axes_of_a_rectangle)
{
  LaminaProblem problem =
      PROBLEM("-domain 0,4,-1,1 -eps 1e-8 -convection 1,0 -left y<0.25 -top 7 -source x*y");
  const PetscReal at = 0.5, top = 1;
  LaminaProblem x, y;
  LaminaFeatures found = {0};
  PetscReal value;

  OK(LaminaProblemGetAxisProblem(problem, 0, &x));
  OK(LaminaProblemGetAxisProblem(problem, 1, &y));
  CheckLayer(x, LAMINA_LEFT, LAMINA_LAYER_NONE, 0, 0);
  CheckLayer(x, LAMINA_RIGHT, LAMINA_LAYER_CONVECTION, 1e-8, 1e-8);
  CheckLayer(y, LAMINA_LEFT, LAMINA_LAYER_CHARACTERISTIC, 2e-4, 2e-4);
  assert_true(LaminaProblemGetTraits(y)->zero[LAMINA_CONVECTION]);
  OK(LaminaProblemEvaluate(y, LAMINA_SOURCE, &(LaminaPoints){.count = 1, .x = &at}, &value));
  NEAR(value, 1, 0);
  OK(LaminaProblemEvaluateBoundary(y, LAMINA_RIGHT, &(LaminaPoints){.count = 1, .x = &top}, &value, NULL));
  NEAR(value, 7, 0);
  OK(LaminaProblemFindFeatures(y, &found));
  assert_int_equal(found.count, 1);
  NEAR(found.items[0].x, 0.25, 0);
  OK(LaminaProblemDestroy(&problem));

  problem = PROBLEM("-domain 0,1,0,1 -eps 1e-8 -convection 0,-(1+x) -source exp(-1e8*((x-0.2)^2+(y-0.7)^2))");
  OK(LaminaProblemGetAxisProblem(problem, 1, &y));
  CheckLayer(y, LAMINA_LEFT, LAMINA_LAYER_CONVECTION, 1e-8 / (2 - 1.0 / 64), 1e-8 / (1 + 1.0 / 64));
  found.count = 0;
  OK(LaminaProblemFindFeatures(y, &found));
  assert_true(found.count > 0);
  NEAR(found.items[0].x, 0.7, 1e-4);
  OK(LaminaFeaturesFree(&found));
  OK(LaminaProblemDestroy(&problem));
}

TEST_MAIN(cmocka_unit_test(boundary_layers), cmocka_unit_test(degenerate_and_singular_ends),
          cmocka_unit_test(layer_widths), cmocka_unit_test(zeros), cmocka_unit_test(features_of_callbacks),
          cmocka_unit_test(axes_of_a_rectangle))
