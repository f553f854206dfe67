/* Seeded random formulas against an independent evaluation in long double with dual numbers. */
#include "formula/formula.h"
#include "harness.h"

enum { FORMULAS = 1500, POINTS = 11, TRIALS = 4 };

typedef struct {
  long double value, slope;
} Dual;

/* Writes a formula and evaluates it. The same `shape` seed gives the same formula; `jitter`
   perturbs every operation, to show how far rounding can move the result. */
typedef struct {
  uint64_t shape, noise;
  long double jitter;
  Dual x, u;
  char text[4096], *end;
} Writer;

static int Pick(uint64_t *seed, int count)
{
  *seed = *seed * 6364136223846793005U + 1442695040888963407U;
  return (int)((*seed >> 33) % (uint64_t)count);
}

static void Write(Writer *writer, const char text[])
{
  writer->end = stpcpy(writer->end, text);
}

static Dual Rounded(Writer *writer, Dual a)
{
  if (!(fabsl(a.value) < 1e8L && fabsl(a.slope) < 1e8L)) return (Dual){NAN, NAN};
  a.value += writer->jitter * (Pick(&writer->noise, 2001) - 1000) / 1000 * (fabsl(a.value) + 1e-3L);
  a.slope *= 1 + writer->jitter * (Pick(&writer->noise, 2001) - 1000) / 1000;
  return a;
}

static Dual Term(Writer *writer, int depth);

static Dual Leaf(Writer *writer)
{
  static const char *const texts[] = {"x", "x", "u", "u", "xl", "xr", "pi", "k", "2", "0.3", "1", "0", "1.5"};
  const Dual x = writer->x, u = writer->u;
  const Dual duals[] = {x,
                        x,
                        u,
                        u,
                        {x.value + 1, x.slope},
                        {2 - x.value, -x.slope},
                        {PETSC_PI, 0},
                        {-0.7, 0},
                        {2, 0},
                        {0.3, 0},
                        {1, 0},
                        {0, 0},
                        {1.5, 0}};
  const int choice = Pick(&writer->shape, PETSC_STATIC_ARRAY_LENGTH(texts));

  Write(writer, texts[choice]);
  return duals[choice];
}

static long double Erfcx(long double a)
{
  return expl(a * a) * erfcl(a);
}

/* The slope is a difference quotient, so that it owes nothing to a table of derivatives. */
static Dual Call(Writer *writer, int depth)
{
  static const struct {
    const char *name;
    long double (*function)(long double);
  } known[] = {{"exp", expl},     {"expm1", expm1l}, {"log", logl},     {"log1p", log1pl}, {"log2", log2l},
               {"log10", log10l}, {"sqrt", sqrtl},   {"cbrt", cbrtl},   {"sin", sinl},     {"cos", cosl},
               {"tan", tanl},     {"asin", asinl},   {"acos", acosl},   {"atan", atanl},   {"sinh", sinhl},
               {"cosh", coshl},   {"tanh", tanhl},   {"asinh", asinhl}, {"acosh", acoshl}, {"atanh", atanhl},
               {"erf", erfl},     {"erfc", erfcl},   {"erfcx", Erfcx},  {"abs", fabsl},    {"floor", floorl}};
  const int choice = Pick(&writer->shape, PETSC_STATIC_ARRAY_LENGTH(known));
  long double (*const f)(long double) = known[choice].function;
  const long double h = writer->jitter == 0 ? 0x1p-16L : 0x1p-14L;
  Dual a;

  Write(writer, known[choice].name);
  a = Term(writer, depth);
  return (Dual){f(a.value),
                a.slope *
                    (8 * (f(a.value + h) - f(a.value - h)) - (f(a.value + 2 * h) - f(a.value - 2 * h))) /
                    (12 * h)};
}

static Dual Combine(char operation, Dual a, Dual b)
{
  const long double size = a.value * a.value + b.value * b.value;

  if (isnan(size)) return (Dual){NAN, NAN};
  switch (operation) {
  case '+': return (Dual){a.value + b.value, a.slope + b.slope};
  case '-': return (Dual){a.value - b.value, a.slope - b.slope};
  case '*': return (Dual){a.value * b.value, a.slope * b.value + a.value * b.slope};
  case '/': return (Dual){a.value / b.value, (a.slope * b.value - a.value * b.slope) / (b.value * b.value)};
  case '^': {
    const long double power = expl(b.value * logl(a.value));
    return (Dual){power, power * (b.slope * logl(a.value) + b.value * a.slope / a.value)};
  }
  case 'm': return a.value < b.value ? a : b;
  case 'M': return a.value > b.value ? a : b;
  default: return (Dual){atan2l(a.value, b.value), (a.slope * b.value - a.value * b.slope) / size};
  }
}

static Dual Binary(Writer *writer, int depth)
{
  const char operation = "++--***//^mMa"[Pick(&writer->shape, 13)];
  const char *const name = operation == 'm'   ? "min("
                           : operation == 'M' ? "max("
                           : operation == 'a' ? "atan2("
                                              : NULL;
  Dual a, b;

  Write(writer, name ? name : "(");
  a = Term(writer, depth);
  Write(writer, name ? "," : (char[]){operation, 0});
  b = Term(writer, depth);
  Write(writer, ")");
  return Combine(operation, a, b);
}

static Dual IntegerPower(Writer *writer, int depth)
{
  const int n = Pick(&writer->shape, 11) - 3;
  const Dual a = Term(writer, depth);

  writer->end += sprintf(writer->end, "^%d", n);
  return (Dual){powl(a.value, n), n * powl(a.value, n - 1) * a.slope};
}

static Dual Choice(Writer *writer, int depth)
{
  static const char *const separators[] = {"if(", "<", ",", ","};
  Dual parts[4];

  for (int i = 0; i < 4; i++) {
    Write(writer, separators[i]);
    parts[i] = Term(writer, depth);
  }
  Write(writer, ")");
  if (!(fabsl(parts[0].value - parts[1].value) > 1e-9L)) return (Dual){NAN, NAN};
  return parts[parts[0].value < parts[1].value ? 2 : 3];
}

static Dual Term(Writer *writer, int depth)
{
  static Dual (*const kinds[])(Writer *, int) = {Binary, Binary, Binary,       Binary,
                                                 Call,   Call,   IntegerPower, Choice};
  const int negative = Pick(&writer->shape, 8) == 0, choice = Pick(&writer->shape, 9);
  Dual a;

  Write(writer, negative ? "(-" : "(");
  a = depth && choice < 8 ? kinds[choice](writer, depth - 1) : Leaf(writer);
  Write(writer, ")");
  return Rounded(writer, negative ? (Dual){-a.value, -a.slope} : a);
}

static Dual Evaluate(Writer *writer, int seed, long double jitter)
{
  writer->shape = 0x9e3779b97f4a7c15U * (uint64_t)seed;
  writer->jitter = jitter;
  writer->end = writer->text;
  return Term(writer, 1 + seed % 4);
}

/* Return whether the point was fit for a comparison: defined, and not sensitive to rounding. */
static int Compare(Writer *writer, int seed, PetscReal value, PetscReal slope)
{
  const Dual exact = Evaluate(writer, seed, 0);

  for (int trial = 0; trial < TRIALS; trial++) {
    const Dual moved = Evaluate(writer, seed, 1e-12L);

    if (!(fabsl(moved.value - exact.value) < 1e-10L * (1 + fabsl(exact.value)))) return 0;
    if (!(fabsl(moved.slope - exact.slope) < 1e-9L * (1 + fabsl(exact.slope)))) return 0;
  }
  if (!(fabsl(value - exact.value) <= 2e-13L * (1 + fabsl(exact.value))) ||
      !(fabsl(slope - exact.slope) <= 1e-9L * (1 + fabsl(exact.slope))))
    fail_msg("%s at x = %.17Lg, u = %.17Lg: %.17g and %.17g, not %.17Lg and %.17Lg", writer->text,
             writer->x.value, writer->u.value, value, slope, exact.value, exact.slope);
  return 1;
}

/* The outputs are the formula and its derivatives in x and u. */
static LaminaProgram Compile(const char text[])
{
  const LaminaScope scope = {1, (const char *[]){"k"}, (PetscReal[]){-0.7}, {-1, 2}};
  LaminaFormula formula;
  LaminaProgram program;

  OK(LaminaFormulaParse(PETSC_COMM_SELF, "-source", text, LAMINA_VAR_X | LAMINA_VAR_U, PETSC_FALSE,
                        &formula));
  OK(LaminaProgramCompile(
      &scope, 3,
      (LaminaProgramOutput[]){{formula, LAMINA_VAR_NONE}, {formula, LAMINA_VAR_X}, {formula, LAMINA_VAR_U}},
      &program));
  OK(LaminaFormulaDestroy(&formula));
  return program;
}

TEST(values_and_derivatives)
{
  Writer writer = {.noise = 1};
  int compared = 0;

  for (int seed = 1; seed <= FORMULAS; seed++) {
    PetscReal x[POINTS], u[POINTS], f[POINTS], slope[POINTS];
    const int in_x = seed / 4 % 2;
    LaminaProgram program;

    for (int i = 0; i < POINTS; i++) {
      x[i] = -1 + 3 * (Pick(&writer.noise, 1000003) + 0.5) / 1000003;
      u[i] = -1 + 3 * (Pick(&writer.noise, 999983) + 0.5) / 999983;
    }
    (void)Evaluate(&writer, seed, 0);
    program = Compile(writer.text);
    OK(LaminaProgramRun(program, &(LaminaPoints){.count = POINTS, .x = x, .u = u},
                        (PetscReal *[]){f, in_x ? slope : NULL, in_x ? NULL : slope}));
    OK(LaminaProgramDestroy(&program));
    for (int i = 0; i < POINTS; i++) {
      writer.x = (Dual){x[i], in_x};
      writer.u = (Dual){u[i], !in_x};
      compared += Compare(&writer, seed, f[i], slope[i]);
    }
  }
  assert_true(compared > FORMULAS * POINTS / 2);
}

/* Is a feature listed in [low, high]? */
static int IsListed(const LaminaFeatures *features, PetscReal low, PetscReal high)
{
  for (PetscInt i = 0; i < features->count; i++)
    if (features->items[i].x >= low && features->items[i].x <= high) return 1;
  return 0;
}

TEST(every_jump_that_sampling_sees_is_listed)
{
  enum { SAMPLES = 500 };
  Writer writer = {.noise = 1};
  PetscReal x[SAMPLES], step[SAMPLES];
  int seen = 0;

  for (int i = 0; i < SAMPLES; i++) x[i] = -1 + 3 * (i + 0.37) / SAMPLES;
  for (int seed = 1; seed <= FORMULAS / 4; seed++) {
    LaminaFeatures features = {0};
    LaminaProgram program;

    (void)Evaluate(&writer, seed, 0);
    for (char *c = writer.text; *c; c++) *c = *c == 'u' ? 'x' : *c;
    Write(&writer, ">0.4321");
    program = Compile(writer.text);
    OK(LaminaProgramRun(program, &(LaminaPoints){.count = SAMPLES, .x = x},
                        (PetscReal *[]){step, NULL, NULL}));
    OK(LaminaProgramFindFeatures(program, 1, (LaminaLine){0, 0}, PETSC_FALSE, &features));
    for (int i = 1; i < SAMPLES && !features.incomplete; i++) {
      if (step[i] == step[i - 1]) continue;
      if (!IsListed(&features, x[i - 1], x[i])) fail_msg("%s jumps near %g", writer.text, x[i]);
      seen++;
    }
    OK(LaminaFeaturesFree(&features));
    OK(LaminaProgramDestroy(&program));
  }
  assert_true(seen > FORMULAS / 20);
}

TEST(a_value_does_not_depend_on_its_neighbours)
{
  enum { COUNT = 301 };
  LaminaProgram program = Compile("sin(x)*tan(u)+cos(x^3)+exp(-abs(x))+abs(x)^0.3+erfcx(u)+max(x,u)^5");
  PetscReal x[COUNT], u[COUNT], block[COUNT], alone;

  for (int i = 0; i < COUNT; i++) {
    x[i] = i % 7 ? sin(i) : 1e6 * i;
    u[i] = cos(i);
  }
  OK(LaminaProgramRun(program, &(LaminaPoints){.count = COUNT, .x = x, .u = u},
                      (PetscReal *[]){NULL, block, NULL}));
  for (int i = 0; i < COUNT; i++) {
    OK(LaminaProgramRun(program, &(LaminaPoints){.count = 1, .x = x + i, .u = u + i},
                        (PetscReal *[]){NULL, &alone, NULL}));
    NEAR(alone, block[i], 0);
  }
  REFUSED(LaminaProgramRun(program, &(LaminaPoints){.count = 1, .x = x}, (PetscReal *[]){block, NULL, NULL}),
          "lack");
  OK(LaminaProgramDestroy(&program));
}

TEST_MAIN(cmocka_unit_test(every_jump_that_sampling_sees_is_listed), cmocka_unit_test(values_and_derivatives),
          cmocka_unit_test(a_value_does_not_depend_on_its_neighbours))
