/* The value of each operation at one point. */
#include "formula/operation.h"

/* From here on erfc() nears underflow, and its asymptotic series is exact to rounding. */
#define ERFC_ASYMPTOTIC 25

/* sqrt(pi) x erfcx(x) - 1 */
static PetscReal ErfcSeries(PetscReal x)
{
  PetscReal sum = 0;

  for (int k = 9; k > 0; k--) sum = -(1 + sum) * (k - 0.5) / (x * x);
  return sum;
}

/* exp(x^2) erfc(x) */
static PetscReal Erfcx(PetscReal x)
{
  const PetscReal square = x * x;

  if (x < -27) return INFINITY;
  if (x < ERFC_ASYMPTOTIC) return exp(square) * erfc(x) * (1 + fma(x, x, -square));
  return 0.5 * M_2_SQRTPI * (1 + ErfcSeries(x)) / x;
}

static PetscReal ErfcxSlope(PetscReal x)
{
  return x < ERFC_ASYMPTOTIC ? 2 * x * Erfcx(x) - M_2_SQRTPI : M_2_SQRTPI * ErfcSeries(x);
}

static PetscReal IntegerPower(PetscReal base, int exponent)
{
  PetscReal power = 1;

  for (; exponent > 1; exponent /= 2) {
    if (exponent % 2) power *= base;
    base *= base;
  }
  return power * base;
}

#define APPLY(operation, name, accuracy)                                                                     \
  case operation: return name(a);

PetscReal LaminaNodeApply(const LaminaNode *node, PetscReal a, PetscReal b, PetscReal c)
{
  switch (node->operation) {
    LAMINA_LIBRARY_FUNCTIONS(APPLY)
  case OP_NEGATE: return -a;
  case OP_INTEGER_POWER: return IntegerPower(a, (int)node->value);
  case OP_ABS: return fabs(a);
  case OP_SIGN: return LaminaSign(a);
  case OP_FLOOR: return floor(a);
  case OP_SQRT: return sqrt(a);
  case OP_ERFCX: return Erfcx(a);
  case OP_ERFCX_SLOPE: return ErfcxSlope(a);
  case OP_AFFINE: return LaminaAffineValue(node->value, node->root, a, b);
  case OP_ADD: return a + b;
  case OP_SUBTRACT: return a - b;
  case OP_MULTIPLY: return a * b;
  case OP_CHAIN: return LaminaChainRuleProduct(a, b);
  case OP_DIVIDE: return a / b;
  case OP_POWER: return pow(a, b);
  case OP_ATAN2: return atan2(a, b);
  case OP_MIN: return LaminaSmaller(a, b);
  case OP_MAX: return LaminaLarger(a, b);
  case OP_LESS: return a < b;
  case OP_LESS_EQUAL: return a <= b;
  case OP_EQUAL: return a == b;
  case OP_SELECT: return a != 0 ? b : c;
  default: return node->value;
  }
}
