/* The grammar, its messages, folding and the tail of x. */
#include "formula/formula.h"
#include "harness.h"

#define ALL (LAMINA_VAR_X | LAMINA_VAR_Y | LAMINA_VAR_U | LAMINA_VAR_UX | LAMINA_VAR_UY)

static const char *const names[] = {"eps", "k", "K", "mu", "U", "Peclet", "zero", "ab", "AB"};
static const PetscReal values[] = {1e-12, 2, 3, 0.25, 7, 50, 0, 1, 2};
static const LaminaScope scope = {PETSC_STATIC_ARRAY_LENGTH(names), names, values, {-1, 1, 2, 49}};

static PetscErrorCode Compile(const char text[], unsigned allowed, LaminaVariable derivative,
                              LaminaProgram *program)
{
  LaminaProgramOutput output = {NULL, derivative};
  PetscErrorCode code;

  PetscCall(LaminaFormulaParse(PETSC_COMM_SELF, "-source", text, allowed, PETSC_FALSE, &output.formula));
  code = LaminaProgramCompile(&scope, 1, &output, program);
  PetscCall(LaminaFormulaDestroy(&output.formula));
  return code;
}

/* x, y and u all take the value `at`. */
static PetscReal Evaluate(const char text[], LaminaVariable derivative, PetscReal at, PetscReal tail)
{
  const LaminaPoints point = {.count = 1, .x = &at, .x_tail = &tail, .y = &at, .y_tail = &tail, .u = &at};
  PetscReal value = 0, *const results[] = {&value};
  LaminaProgram program = NULL;

  OK(Compile(text, ALL, derivative, &program));
  OK(LaminaProgramRun(program, &point, results));
  OK(LaminaProgramDestroy(&program));
  return value;
}

static unsigned Variables(const char text[], LaminaVariable derivative)
{
  LaminaProgram program = NULL;
  unsigned variables;

  OK(Compile(text, ALL, derivative, &program));
  variables = LaminaProgramVariables(program, 0);
  OK(LaminaProgramDestroy(&program));
  return variables;
}

#define CLOSE(value, expected) NEAR(value, expected, 2e-15 * fabs((double)(expected)))
#define VALUE(text, at, expected) CLOSE(Evaluate(text, LAMINA_VAR_NONE, at, 0), expected)
#define SLOPE(text, at, expected) CLOSE(Evaluate(text, LAMINA_VAR_X, at, 0), expected)
#define BESIDE(text, at, tail, expected) CLOSE(Evaluate(text, LAMINA_VAR_NONE, at, tail), expected)
#define BAD(text, words) REFUSED(Compile(text, LAMINA_VAR_X, LAMINA_VAR_NONE, &(LaminaProgram){NULL}), words)

TEST(precedence)
{
  VALUE("-x^2", 3, -9);
  VALUE("2^3^2", 0, 512);
  VALUE("2**-x*3", 1, 1.5);
  VALUE("1-2-3+x/2/4", 8, -3);
  VALUE("2*-x+ +1", 2, -3);
  VALUE("1+1<3", 0, 1);
  VALUE("0<x<1", 2, 0);
  VALUE("0<x<=1", 1, 1);
  VALUE("x>1 && x<3 || x==7", 7, 1);
  VALUE("x!=2", 2, 0);
  VALUE("if(x>=1,max(x,4,2),min(1,x))", 1, 4);
  VALUE("xl*10+xr", 0.5, 15.5);
  VALUE("yl*100+yr", 3, 146);
}

TEST(functions_made_from_others)
{
  VALUE("sech(x)+csch(x)+coth(x)", 0.5, 1 / cosh(0.5) + 1 / sinh(0.5) + 1 / tanh(0.5));
  VALUE("sec(x)+csc(x)+cot(x)", 0.5, 1 / cos(0.5) + 1 / sin(0.5) + 1 / tan(0.5));
  VALUE("asec(x)+2*acsc(x)+acot(x)+acoth(x)", 2, acos(0.5) + 2 * asin(0.5) + atan(0.5) + atanh(0.5));
  VALUE("asech(x)+acsch(x)+arctan(x)+ln(x)", 0.5, acosh(2) + asinh(2) + atan(0.5) + log(0.5));
  VALUE("ceil(x)*10+floor(x)+pow(x,2)", 1.5, 23.25);
  VALUE("erfcx(x)", 2, exp(4) * erfc(2));
  VALUE("erfcx(x)", 26, exp(676) * erfc(26));
  VALUE("erfcx(x)", 1e9, 1e-9 / sqrt(PETSC_PI));
  SLOPE("erfcx(x)", 1e9, -1e-18 / sqrt(PETSC_PI));
}

TEST(input_as_people_write_it)
{
  VALUE("Exp(X)*PI", 1, exp(1) * PETSC_PI);
  VALUE("2.*x.^2./x+1./x", 4, 8.25);
  VALUE("\u2212\u03c0\u00d7\u03b5\u00a0\u00b7 1e\u22122*\u03bc", 0, -PETSC_PI * 0.25e-14);
  VALUE("-x\u00b2+\u221a(x)", 4, -14);
  VALUE("1d-8+.5D-8", 0, 1.5e-8);
  VALUE("000.000123e+3\t+\r\n5.", 0, 5.123);
  VALUE("k*10+K+EPS*1e14+peclet", 0, 173);
  VALUE("U*u", 2, 14);
  assert_true(LaminaFormulaIsReserved("xl") && LaminaFormulaIsReserved("exp") &&
              !LaminaFormulaIsReserved("U"));
}

TEST(sums_lose_nothing_near_their_roots)
{
  const char *const texts[] = {"1+eps-x", "eps+1-x", "-(x-(1+eps))", "(2+eps-1)-x"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(texts); i++)
    NEAR(Evaluate(texts[i], LAMINA_VAR_NONE, 1, -1e-20), 1e-12 + 1e-20, 1e-27);
  NEAR(Evaluate("x-x^2", LAMINA_VAR_NONE, 1, -1e-20), 1e-20, 1e-35);
  /* The rounded sum is the end of the domain, where the value must not be negative. */
  NEAR(Evaluate("0.3+0.7-x", LAMINA_VAR_NONE, 1, 0), 0, 0);
}

TEST(messages)
{
  BAD("1+*x", "-source: a value is expected before '*'\n  1+*x\n    ^");
  BAD("\u03c0*\u03b5*sinn(x)", "did you mean 'sin'?\n  \u03c0*\u03b5*sinn(x)\n      ^");
  BAD("2x", "'2*x'");
  BAD("2eps", "'2*eps'");
  BAD("(x+1)(x-1)", "')*('");
  BAD("x(1-x)", "'x*('");
  BAD("sin x", "'sin(x)'");
  BAD("sin 2x+1", "'sin(2x)'");
  BAD("sinx", "'sin(x)'");
  BAD("sgn(x)", "write sign(x)");
  BAD("f(x)", "'f*('");
  BAD("Heaviside(x-1)", "(x>a)");
  BAD("x>0 and x<1", "write &&");
  BAD("1 if x<0 else 2", "if(condition,a,b)");
  BAD("uxx", "-diffusion");
  BAD("x'", "unexpected prime or quote; the derivative of u is written ux");
  BAD("'x'", "one pair too many");
  BAD("np.exp(x)", "without a prefix");
  BAD("sin^2(x)", "needs its argument");
  BAD("epsilon*x", "did you mean 'eps'");
  BAD("Pecelt", "did you mean 'Peclet'");
  BAD("omega", "-param omega=");
  BAD("e^x", "exp(x)");
  BAD("Ab", "differ only in case");
  BAD("u^2", "'u' cannot be used here; this formula may depend on x");
  BAD("UX", "'ux' cannot be used here");
  BAD("exp((x)", "never closed\n  exp((x)\n     ^");
  BAD("x)", "no '('");
  BAD("0,5", "decimals take a point");
  BAD("x=1", "==");
  BAD("if(x,1)", "takes 3 arguments, not 2");
  BAD("max(x)", "2 arguments or more");
  BAD("|x|", "abs(x)");
  BAD("1.2.3", "decimal point");
  BAD("1e999", "range");
  BAD("x+\xff", "UTF-8");
  BAD(" ", "empty");
  BAD("x+", "ends where");
}

/* before...before middle after...after */
static const char *Repeat(const char before[], const char middle[], const char after[], int times)
{
  static char text[200000];
  char *end = text;

  for (int i = 0; i < times; i++) end = stpcpy(end, before);
  end = stpcpy(end, middle);
  for (int i = 0; i < times; i++) end = stpcpy(end, after);
  return text;
}

TEST(limits)
{
  VALUE(Repeat("(", "x", ")", 1000), 2, 2);
  BAD(Repeat("(", "x", ")", 1001), "nested more than 1000");
  BAD(Repeat("-", "x", "", 50000), "nested");
  BAD(Repeat("x^", "x", "", 40000), "nested");
  BAD(Repeat("x+", "x", "", 50000), "limit is 100000");
  BAD(Repeat("x+", "$", "+x", 1000), "x+$+x");
  BAD(Repeat("a", "", "", 100), "at most 63");
  SLOPE(Repeat("x*", "x", "", 49000), 1, 49001);
}

TEST(equations_constants_and_lists)
{
  LaminaFormula formula;
  PetscReal value = 0;
  PetscInt count;
  char **parts;

  OK(LaminaFormulaParse(PETSC_COMM_SELF, "-left", "u-eps*ux=1", ALL, PETSC_TRUE, &formula));
  assert_true(LaminaFormulaIsEquation(formula));
  assert_true(LaminaFormulaUsesParameter(formula, "eps") && !LaminaFormulaUsesParameter(formula, "U"));
  OK(LaminaFormulaDestroy(&formula));
  REFUSED(LaminaFormulaParse(PETSC_COMM_SELF, "-left", "u=1=2", ALL, PETSC_TRUE, &formula), "only one");
  OK(LaminaFormulaConstant(PETSC_COMM_SELF, "-eps", "2^-4*pi", NULL, &value));
  CLOSE(value, PETSC_PI / 16);
  REFUSED(LaminaFormulaConstant(PETSC_COMM_SELF, "-eps", "x", NULL, &value), "must be a constant");
  REFUSED(LaminaFormulaConstant(PETSC_COMM_SELF, "-eps", "1/0", NULL, &value), "not a finite number");
  OK(LaminaFormulaSplit(" max(x,1) , ,2", ',', &count, &parts));
  assert_int_equal(count, 3);
  assert_string_equal(parts[0], "max(x,1)");
  assert_string_equal(parts[1], "");
  assert_string_equal(parts[2], "2");
  OK(PetscFree(parts));
}

TEST(folding)
{
  assert_int_equal(Variables("zero*exp(u)+if(k>1,2,x)+xl+xr", LAMINA_VAR_NONE), 0);
  assert_int_equal(Variables("sin(x)-sin(x)+u^zero", LAMINA_VAR_NONE), 0);
  assert_int_equal(Variables("3*u-eps*ux/2-x", LAMINA_VAR_UX), 0);
  assert_int_equal(Variables("x*u+ux^2", LAMINA_VAR_U), LAMINA_VAR_X);
}

TEST(the_tail_of_x_counts)
{
  BESIDE("xr", 1, -1e-20, 1e-20);
  BESIDE("(x-1)/eps", 1, -1e-20, -1e-8);
  BESIDE("x/eps-1/eps", 1, -1e-20, -1e-8);
  BESIDE("(x+1)/2-1", 1, -1e-20, -0.5e-20);
  BESIDE("1-2*x", 0.5, 1e-20, -2e-20);
  BESIDE("1-x+1e-19", 1, -1e-20, 1.1e-19);
  BESIDE("1-y/49", 49, -49e-20, 1e-20);
  BESIDE("1-x^2", 1, -1e-20, 2e-20);
  BESIDE("(x<0.3)+2*(0.3>x)", 0.3, -1e-20, 3);
  BESIDE("(x<=0.3)", 0.3, 1e-20, 0);
  BESIDE("(xl/2)^1e20", 1, -2e-20, exp(-1));
  VALUE("exp(-1/xr)", 1, 0);
}

TEST(derivatives_stay_finite)
{
  SLOPE("x^2+x^2.5", 0, 0);
  SLOPE("if(x>0,sqrt(x),3*x)", -1, 3);
  SLOPE("sqrt(max(x,0))", -1, 0);
  SLOPE("x*sqrt(abs(x))", 0, 0);
  SLOPE("tanh(x/eps)+1/cosh(x/eps)^2+1/(1+exp(x/eps))+exp(-x/eps)", 0.5, 0);
  NEAR(Evaluate("sech(x/eps)^2+1/(1+exp(2*x/eps))", LAMINA_VAR_X, 350e-12, 0), 0, 1e-280);
  CLOSE(Evaluate("u^(k+0.5)", LAMINA_VAR_U, 4, 0), 20);
}

TEST(nearest_names)
{
  const char *const known[] = {"-source", "-reaction", "-mesh_n", "-mesh_type", "supg", "x"};
  const PetscInt count = PETSC_STATIC_ARRAY_LENGTH(known);

  assert_string_equal(LaminaNearestName("-soruce", count, known), "-source");
  assert_string_equal(LaminaNearestName("-React", count, known), "-reaction");
  assert_string_equal(LaminaNearestName("-meshtype", count, known), "-mesh_type");
  assert_string_equal(LaminaNearestName("SUPG", count, known), "supg");
  assert_null(LaminaNearestName("q", count, known));
  assert_null(LaminaNearestName("-viscosity", count, known));
}

TEST_MAIN(cmocka_unit_test(precedence), cmocka_unit_test(functions_made_from_others),
          cmocka_unit_test(input_as_people_write_it), cmocka_unit_test(messages),
          cmocka_unit_test(sums_lose_nothing_near_their_roots), cmocka_unit_test(limits),
          cmocka_unit_test(equations_constants_and_lists), cmocka_unit_test(folding),
          cmocka_unit_test(the_tail_of_x_counts), cmocka_unit_test(derivatives_stay_finite),
          cmocka_unit_test(nearest_names))
