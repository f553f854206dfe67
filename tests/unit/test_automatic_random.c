/* The 1D automatic solver on seeded random problems with manufactured solutions. LAMINA_DRAWS sets their
   number, for a longer run. */
#include "outcome.h"

typedef char Text[3000];

/* A function and its two derivatives, as formulas */
typedef struct {
  Text u, du, ddu;
} Function;

typedef struct {
  double eps, left, right;
  Text a, da, b, c;
  Function solution;
  PetscBool natural[2]; /* the end may have a condition on u' */
} Draft;

static uint64_t seed;

static double Uniform(double from, double to)
{
  seed += 0x9e3779b97f4a7c15ULL;
  uint64_t z = (seed ^ seed >> 30) * 0xbf58476d1ce4e5b9ULL;
  z = (z ^ z >> 27) * 0x94d049bb133111ebULL;
  return from + (to - from) * (double)((z ^ z >> 31) >> 11) * 0x1p-53;
}

static double Decades(double from, double to)
{
  return pow(10, Uniform(from, to));
}

static PetscBool Chance(double share)
{
  return (PetscBool)(Uniform(0, 1) < share);
}

/* Mostly of order 1, and sometimes barely above the tolerance */
static double Amplitude(void)
{
  return (Chance(0.5) ? 1 : -1) * (Chance(0.6) ? Uniform(0.3, 2) : Decades(-9, -1));
}

#define APPEND(text, ...) OK(PetscSNPrintf((text) + strlen(text), sizeof(Text) - strlen(text), __VA_ARGS__))

/* Add amplitude * g(z) with z = (x - centre)/width; `shape` holds g, g' and g''. */
static void AddShape(Function *sum, const char *const shape[3], double amplitude, double centre, double width)
{
  char *const texts[] = {sum->u, sum->du, sum->ddu};

  for (int k = 0; k < 3; k++) {
    APPEND(texts[k], "+(%.17g)/(%.17g)^%d*(", amplitude, width, k);
    for (const char *letter = shape[k]; *letter; letter++)
      if (*letter == 'Z') APPEND(texts[k], "((x-(%.17g))/(%.17g))", centre, width);
      else APPEND(texts[k], "%c", *letter);
    APPEND(texts[k], ")");
  }
}

static const char *const WAVE[] = {"sin(Z)", "cos(Z)", "-sin(Z)"};
static const char *const DECAY[] = {"exp(-Z)", "-exp(-Z)", "exp(-Z)"};
static const char *const SHOCK[] = {"erf(Z)", "2/sqrt(pi)*exp(-Z^2)", "-4/sqrt(pi)*Z*exp(-Z^2)"};
static const char *const FRONT[] = {"tanh(Z)", "1-tanh(Z)^2", "-2*tanh(Z)*(1-tanh(Z)^2)"};
static const char *const PEAK[] = {"exp(-Z^2)", "-2*Z*exp(-Z^2)", "(4*Z^2-2)*exp(-Z^2)"};
static const char *const SPIKE[] = {"1/(1+Z^2)", "-2*Z/(1+Z^2)^2", "(6*Z^2-2)/(1+Z^2)^3"};
static const char *const CUSP[] = {"(1+Z^2)^0.25", "0.5*Z*(1+Z^2)^-0.75", "(0.5-0.25*Z^2)*(1+Z^2)^-1.75"};

static void Begin(Draft *draft)
{
  *draft = (Draft){
      .eps = Decades(-12, -1), .a = "eps", .da = "0", .b = "0", .c = "0", .solution = {"0", "0", "0"}};
  draft->left = Chance(0.5) ? 0 : Uniform(-2, 1);
  draft->right = draft->left + (Chance(0.5) ? 1 : Uniform(0.5, 3));
  if (Chance(0.3)) {
    APPEND(draft->a, "*(1+x^2/4)");
    APPEND(draft->da, "+eps*x/2");
  }
  if (Chance(0.8)) AddShape(&draft->solution, WAVE, Uniform(0.2, 2), Uniform(0, 6), Decades(-0.8, 0.5));
  else APPEND(draft->solution.u, "+1");
}

static double Inside(const Draft *draft)
{
  return draft->left + Uniform(0.05, 0.95) * (draft->right - draft->left);
}

static void AddEndLayer(Draft *draft, LaminaSide side, double width)
{
  AddShape(&draft->solution, DECAY, Amplitude(), side ? draft->right : draft->left, side ? -width : width);
}

/* With constant coefficients and the natural width, the source does not give a layer away. */
static void DrawTwoParameters(Draft *draft)
{
  const double b = Chance(0.3) ? 0 : (Chance(0.5) ? 1 : -1) * (Chance(0.5) ? 1 : Decades(-7, 0));
  const double c = b != 0 && Chance(0.3) ? 0 : Uniform(0.5, 3),
               root = fabs(b) + sqrt(b * b + 4 * draft->eps * c);

  APPEND(draft->b, "+(%.17g)", b);
  APPEND(draft->c, "+%.17g", c);
  AddEndLayer(draft, b > 0 ? LAMINA_RIGHT : LAMINA_LEFT, 2 * draft->eps / root);
  if (c > 0) AddEndLayer(draft, b > 0 ? LAMINA_LEFT : LAMINA_RIGHT, root / (2 * c));
  draft->natural[b > 0] = PETSC_TRUE;
  draft->natural[b <= 0] = (PetscBool)(c > 0 && fabs(b) < 0.1);
}

static void DrawVariable(Draft *draft)
{
  const LaminaSide outflow = Chance(0.5) ? LAMINA_LEFT : LAMINA_RIGHT;

  APPEND(draft->b, "%c(2+cos(%.3f*x))", outflow ? '+' : '-', Uniform(0, 8));
  APPEND(draft->c, "+%.3f*exp(x)", Uniform(0, 1));
  AddEndLayer(draft, outflow, draft->eps * Uniform(0.3, 1));
  draft->natural[outflow] = PETSC_TRUE;
}

static void DrawTurningPoints(Draft *draft)
{
  const double centre = Inside(draft), period = Uniform(0.15, 1.5),
               width = sqrt(2 * draft->eps * period / PETSC_PI);

  APPEND(draft->b, "-sin(pi*(x-(%.17g))/%.17g)", centre, period);
  APPEND(draft->c, "+%.3f", Uniform(0.5, 2) / period);
  for (int k = -2; k <= 2; k += 2) {
    const double x = centre + k * period;

    if (x < draft->left || x > draft->right) continue;
    if (Chance(0.6)) AddShape(&draft->solution, SHOCK, Amplitude(), x, width);
    else AddShape(&draft->solution, CUSP, sqrt(width) * Amplitude(), x, width);
  }
}

static void DrawNarrowSource(Draft *draft)
{
  const char *const *const shapes[] = {PEAK, SPIKE, FRONT};

  draft->eps = Decades(-10, 0);
  if (Chance(0.5)) APPEND(draft->b, "+1+x^2");
  APPEND(draft->c, "+1");
  /* Far below the operator's own width, the source is too large to be evaluated to the tolerance. */
  const double least = fmax(-7, log10(draft->eps) - 3);
  for (int k = 0; k < 2; k++)
    AddShape(&draft->solution, shapes[(int)Uniform(0, 3)], Amplitude(), Inside(draft), Decades(least, -1));
}

static void DrawOscillations(Draft *draft)
{
  draft->eps = Decades(-6, -2);
  if (Chance(0.5)) APPEND(draft->c, "-1");
  else APPEND(draft->b, "+1");
  AddShape(&draft->solution, WAVE, Amplitude(), 0, sqrt(draft->eps));
}

static void DrawDegenerate(Draft *draft)
{
  const double alpha = Uniform(0.05, 0.85);

  *draft = (Draft){.eps = Decades(-8, 0), .right = 1, .b = "0", .c = "1"};
  APPEND(draft->a, "eps*x^%.17g", alpha);
  APPEND(draft->da, "eps*%.17g*x^(%.17g-1)", alpha, alpha);
  /* The flux of x^(1 - alpha) is constant, so that its derivatives are left out. */
  APPEND(draft->solution.u, "cos(x)+(%.17g)*x^(1-%.17g)", Amplitude(), alpha);
  APPEND(draft->solution.du, "-sin(x)");
  APPEND(draft->solution.ddu, "-cos(x)");
}

static void DrawCondition(const Draft *draft, LaminaSide side, Text condition)
{
  const Function *solution = &draft->solution;

  if (!draft->natural[side] || Chance(0.6)) APPEND(condition, "%s", solution->u);
  else if (Chance(0.5)) APPEND(condition, "ux=%s", solution->du);
  else APPEND(condition, "u%cux=%s%c(%s)", side ? '+' : '-', solution->u, side ? '+' : '-', solution->du);
}

static void SolveMany(void (*draw)(Draft *), int draws)
{
  static const double tolerances[] = {1e-8, 1e-8, 1e-8, 1e-4, 1e-6, 1e-9};
  const char *const asked = getenv("LAMINA_DRAWS");
  static Draft draft;

  for (long k = 0; k < (asked ? strtol(asked, NULL, 10) : draws); k++) {
    Text conditions[2] = {"", ""};
    const Function *solution = &draft.solution;
    const double tolerance = tolerances[k % 6];

    seed = (uint64_t)k * 1000003;
    Begin(&draft);
    draw(&draft);
    for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
      DrawCondition(&draft, side, conditions[side]);
    const Outcome outcome = SOLVE("-domain %.17g,%.17g -eps %.17g -diffusion %s -convection %s -reaction %s "
                                  "-left %s -right %s -exact %s "
                                  "-source -(%s)*(%s)+((%s)-(%s))*(%s)+(%s)*(%s) -tol %g",
                                  draft.left, draft.right, draft.eps, draft.a, draft.b, draft.c,
                                  conditions[0], conditions[1], solution->u, draft.a, solution->ddu, draft.b,
                                  draft.da, solution->du, draft.c, solution->u, tolerance);
    CheckSolved(outcome, tolerance);
  }
}

TEST(two_small_parameters)
{
  SolveMany(DrawTwoParameters, 300);
}
TEST(variable_convection)
{
  SolveMany(DrawVariable, 100);
}
TEST(turning_points_with_shocks_and_cusps)
{
  SolveMany(DrawTurningPoints, 100);
}
TEST(narrow_sources)
{
  SolveMany(DrawNarrowSource, 100);
}
TEST(many_oscillations)
{
  SolveMany(DrawOscillations, 24);
}
TEST(degenerate_diffusion)
{
  SolveMany(DrawDegenerate, 36);
}

TEST_MAIN(cmocka_unit_test(two_small_parameters), cmocka_unit_test(variable_convection),
          cmocka_unit_test(turning_points_with_shocks_and_cusps), cmocka_unit_test(narrow_sources),
          cmocka_unit_test(many_oscillations), cmocka_unit_test(degenerate_diffusion))
