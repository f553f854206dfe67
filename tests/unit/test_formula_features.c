/* The jumps, singularities and narrow peaks of formulas on (-1,1), against their closed forms. */
#include "formula/formula.h"
#include "harness.h"

#define JUMP(x)                                                                                              \
  {                                                                                                          \
    LAMINA_FEATURE_JUMP, x, 0, 0, 0                                                                          \
  }
#define NARROW(x, width)                                                                                     \
  {                                                                                                          \
    LAMINA_FEATURE_NARROW, x, width, 0, 0                                                                    \
  }
#define SINGULAR(x, width)                                                                                   \
  {                                                                                                          \
    LAMINA_FEATURE_SINGULAR, x, width, 0, 0                                                                  \
  }
#define EXPECT(text, ...)                                                                                    \
  Expect(text, sizeof((LaminaFeature[]){__VA_ARGS__}) / sizeof(LaminaFeature), (LaminaFeature[]){__VA_ARGS__})

static PetscReal parameters[] = {1e-12, 0};
static const LaminaScope scope = {2, (const char *[]){"eps", "c"}, parameters, {-1, 1, 0, 1}};

static LaminaFeatures FindOnLine(const char text[], LaminaLine line)
{
  LaminaProgramOutput outputs[2] = {{NULL, LAMINA_VAR_NONE}, {NULL, LAMINA_VAR_NONE}};
  LaminaFeatures features = {0};
  LaminaProgram program;

  OK(LaminaFormulaParse(PETSC_COMM_SELF, "-exact", "abs(x-0.123)", ~0U, PETSC_FALSE, &outputs[0].formula));
  OK(LaminaFormulaParse(PETSC_COMM_SELF, "-source", text, ~0U, PETSC_FALSE, &outputs[1].formula));
  OK(LaminaProgramCompile(&scope, 2, outputs, &program));
  OK(LaminaProgramFindFeatures(program, 2, line, PETSC_FALSE, &features));
  OK(LaminaProgramDestroy(&program));
  for (int i = 0; i < 2; i++) OK(LaminaFormulaDestroy(&outputs[i].formula));
  return features;
}

static LaminaFeatures Find(const char text[])
{
  return FindOnLine(text, (LaminaLine){0, 0});
}

static const LaminaFeature *Match(const LaminaFeatures *features, LaminaFeature wanted)
{
  for (PetscInt i = 0; i < features->count; i++) {
    const LaminaFeature *const found = &features->items[i];

    if (found->kind == wanted.kind &&
        fabs(found->x - wanted.x) <= wanted.width / 2 + found->blur + fabs(found->tail) &&
        fabs(found->width - wanted.width) <= wanted.width / 4)
      return found;
  }
  return NULL;
}

/* Exactly these, in any order */
static void Expect(const char text[], size_t count, const LaminaFeature wanted[])
{
  LaminaFeatures features = Find(text);

  for (size_t i = 0; i < count; i++)
    if (!Match(&features, wanted[i]))
      fail_msg("%s, c = %.17g, eps = %g lacks feature %zu", text, parameters[1], parameters[0], i);
  if ((size_t)features.count != count || features.incomplete)
    fail_msg("%s has %d features", text, (int)features.count);
  OK(LaminaFeaturesFree(&features));
}

TEST(jumps_between_doubles_have_tails)
{
  const struct {
    const char *text;
    PetscReal centre, offsets[2];
  } boxes[] = {{"abs(x-0.37)<1e-12", 0.37, {-1e-12, 1e-12}},
               {"(x>0.37-1e-12)*(x<0.37+1e-12)", 0.37, {-1e-12, 1e-12}},
               {"abs(x-0.37)<1e-19", 0.37, {-1e-19, 1e-19}},
               {"(xr<2.5e-17)+(xr<1e-18)", 1, {-2.5e-17, -1e-18}}};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(boxes); k++) {
    LaminaFeatures features = Find(boxes[k].text);

    assert_true(features.count == 2 || features.count == 3); /* abs has a kink between them */
    for (int side = 0; side < 2; side++) {
      const LaminaFeature *edge = &features.items[side ? features.count - 1 : 0];

      NEAR((edge->x - boxes[k].centre) + edge->tail, boxes[k].offsets[side], 1e-26);
      AT_MOST(edge->blur, 1e-26);
    }
    OK(LaminaFeaturesFree(&features));
  }
}

TEST(smooth_formulas_have_none)
{
  static const char *const texts[] = {"(1+eps*pi^2)*cos(pi*x)", "exp(x)+exp(sin(3*x))",
                                      "1/(2+cos(pi*x))+log(2+x)", "abs(xl)+sqrt(1+x^2)+tanh(2*x)",
                                      "exp(-(x+2)/eps)+exp(u/eps)/u"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(texts); i++) Expect(texts[i], 0, NULL);
}

TEST(jumps)
{
  EXPECT("(x>0.3)*(x<0.3000001)", JUMP(0.3), JUMP(0.3000001));
  EXPECT("if(abs(x-0.3)<1e-9,1,0)", JUMP(0.3 - 1e-9), JUMP(0.3), JUMP(0.3 + 1e-9));
  EXPECT("1/if(x<0.5,1,10)+exp(5*sign(x))", JUMP(0.5), JUMP(0));
  EXPECT("x>0.2 && x<0.7", JUMP(0.2), JUMP(0.7));
  EXPECT("max(x^2,0.5)+min(exp(x),2)", JUMP(-sqrt(0.5)), JUMP(sqrt(0.5)), JUMP(log(2)));
  EXPECT("floor(1.5*x)+floor(exp(x))", JUMP(-2.0 / 3), JUMP(0), JUMP(2.0 / 3), JUMP(log(2)));
  EXPECT("cos(x-0.25)>1-2^-40", JUMP(0.25 - acos(1 - 0x1p-40)), JUMP(0.25 + acos(1 - 0x1p-40)));
}

TEST(singularities)
{
  EXPECT("1/(eps+x^2)^2", SINGULAR(0, 1e-6));
  EXPECT("log(xl+1e-6)+1/(xr+1e-20)", SINGULAR(-1, 1e-6), SINGULAR(1, 1e-20));
  EXPECT("1/sqrt(1-x^2)+asin(x)", SINGULAR(-1, 0), SINGULAR(1, 0));
  EXPECT("sin(pi*x)^-2", SINGULAR(-1, 0), SINGULAR(0, 0), SINGULAR(1, 0));
  EXPECT("max(x-0.5,0)^1.5", JUMP(0.5), SINGULAR(0.5, 0));
  EXPECT("1/(x^2-0.6*x+0.09+eps)", SINGULAR(0.3, 1e-6));
  EXPECT("atan((x-0.4)/eps)", SINGULAR(0.4, 1e-12));
  EXPECT("tan(2*x)", SINGULAR(-PETSC_PI / 4, 0), SINGULAR(PETSC_PI / 4, 0));
  EXPECT("1/(x*u)", SINGULAR(0, 0));
  EXPECT("exp(-1/x^2)", SINGULAR(0, 0));
  EXPECT("exp(-1/max(1-4*x^2,0))", JUMP(-0.5), JUMP(0.5), SINGULAR(-0.5, 0), SINGULAR(0.5, 0));
}

TEST(narrow_peaks_and_fronts)
{
  EXPECT("exp(-xl/eps)+exp((x-1)/eps)", NARROW(-1, 1e-12), NARROW(1, 1e-12));
  EXPECT("exp(-(x^2-0.25)^2/eps)", NARROW(-0.5, 1e-6), NARROW(0.5, 1e-6));
  EXPECT("exp((cos(2*pi*(x-0.3))-1)/eps)", NARROW(-0.7, 2.25e-7), NARROW(0.3, 2.25e-7));
  EXPECT("tanh(sin(5*x)/eps)", NARROW(-PETSC_PI / 5, 2e-13), NARROW(0, 2e-13), NARROW(PETSC_PI / 5, 2e-13));
  EXPECT("1/(1+exp((x-0.4)/eps))+sech((x+0.4)/eps)^2", NARROW(0.4, 1e-12), NARROW(-0.4, 1e-12));
  EXPECT("x^1000000", NARROW(-1, 1e-6), NARROW(1, 1e-6));
  EXPECT("cos(x)^10000", NARROW(0, sqrt(2e-4)));
  EXPECT("(cos(x)^20)^20", NARROW(0, sqrt(2.0 / 400)));
  EXPECT("10^(-xl/eps)", NARROW(-1, 1e-12 / log(10)));
  EXPECT("exp(u-(x-0.3)^2/eps)", NARROW(0.3, 1e-6));
  EXPECT("if(x<0.5,0,exp(-(x^3-0.125)/eps))", JUMP(0.5), NARROW(0.5, 4e-12 / 3));
}

TEST(anywhere_and_of_any_width)
{
  for (int i = 0; i < 200; i++) {
    const PetscReal c = 0.8 * sin(12.9898 * i), w = pow(10, -2 - 10 * fabs(sin(78.233 * i)));

    parameters[0] = w;
    parameters[1] = c;
    EXPECT("exp(-((x-c)/eps)^2)", NARROW(c, w));
    EXPECT("exp(-20-((x-c)/eps)^4)", NARROW(c, w));
    EXPECT("exp(-abs(x-c)/eps)", JUMP(c), NARROW(c, w));
    EXPECT("erf((exp(x)-exp(c))/eps)", NARROW(c, w * exp(-c)));
    EXPECT("1/(sin(x-c)^2+eps^2)", SINGULAR(c, w));
    EXPECT("sqrt(abs(x-c)+eps)", JUMP(c), SINGULAR(c, w));
    EXPECT("(x-c)*(x-(c+eps))*(x-(c-eps))>0", JUMP(c - w), JUMP(c), JUMP(c + w));
  }
  parameters[0] = 1e-12;
}

TEST(blur_tells_where_rounding_rules)
{
  LaminaFeatures features = Find("log(1-cos(x))+log(abs(x-0.5))");

  NEAR(Match(&features, (LaminaFeature)SINGULAR(0, 0))->blur, 2e-8, 1e-8);
  NEAR(Match(&features, (LaminaFeature)SINGULAR(0.5, 0))->blur, 0, 0);
  OK(LaminaFeaturesFree(&features));
}

TEST(many_and_too_many)
{
  static const char *const endless[] = {"sign(sin(1/x))", "floor(1e9*x)"};
  LaminaFeatures features = Find("sign(sin(1000*x))");

  assert_int_equal(features.count, 2 * 318 + 1);
  for (int k = -318; k <= 318; k++) NEAR(features.items[k + 318].x, k * PETSC_PI / 1000, 3e-16);
  assert_false(features.incomplete);
  OK(LaminaFeaturesFree(&features));
  for (int i = 0; i < 2; i++) {
    features = Find(endless[i]);
    assert_true(features.incomplete);
    OK(LaminaFeaturesFree(&features));
  }
}

TEST(lines_in_the_plane)
{
  LaminaFeatures features = FindOnLine("(x^2+y^2<0.25)+exp(-yr/eps)+abs(x)", (LaminaLine){1, 0.3});

  assert_int_equal(features.count, 2);
  assert_non_null(Match(&features, (LaminaFeature)JUMP(0.4)));
  assert_non_null(Match(&features, (LaminaFeature)NARROW(1, 1e-12)));
  OK(LaminaFeaturesFree(&features));
}

TEST_MAIN(cmocka_unit_test(smooth_formulas_have_none), cmocka_unit_test(jumps_between_doubles_have_tails),
          cmocka_unit_test(jumps), cmocka_unit_test(singularities), cmocka_unit_test(narrow_peaks_and_fronts),
          cmocka_unit_test(anywhere_and_of_any_width), cmocka_unit_test(blur_tells_where_rounding_rules),
          cmocka_unit_test(many_and_too_many), cmocka_unit_test(lines_in_the_plane))
