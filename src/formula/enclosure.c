/* The interval extension of each operation. */
#include "formula/enclosure.h"

static const LaminaEnclosure nowhere = {NAN, NAN, PETSC_TRUE}, anything = {-INFINITY, INFINITY, PETSC_TRUE};

/* A NaN here comes from inf - inf or its like, which could be anything. */
static LaminaEnclosure Between(PetscReal a, PetscReal b)
{
  if (isnan(a) || isnan(b)) return anything;
  return (LaminaEnclosure){PetscMin(a, b), PetscMax(a, b), PETSC_FALSE};
}

static LaminaEnclosure Broken(LaminaEnclosure a)
{
  a.broken = PETSC_TRUE;
  return a;
}

static LaminaEnclosure Hull(LaminaEnclosure a, LaminaEnclosure b)
{
  if (isnan(a.low) || isnan(b.low)) return Broken(isnan(a.low) ? b : a);
  return (LaminaEnclosure){PetscMin(a.low, b.low), PetscMax(a.high, b.high),
                           (PetscBool)(a.broken || b.broken)};
}

/* For a function that is monotone in each operand */
static LaminaEnclosure Corners(const LaminaNode *node, LaminaEnclosure a, LaminaEnclosure b)
{
  const LaminaEnclosure edge =
      Between(LaminaNodeApply(node, a.low, b.low, 0), LaminaNodeApply(node, a.high, b.low, 0));

  if (b.low == b.high) return edge;
  return Hull(edge,
              Between(LaminaNodeApply(node, a.low, b.high, 0), LaminaNodeApply(node, a.high, b.high, 0)));
}

/* For a function of `a` that is defined, and monotone, from `first` to `last` */
static LaminaEnclosure Within(const LaminaNode *node, LaminaEnclosure a, LaminaEnclosure b, PetscReal first,
                              PetscReal last)
{
  if (a.high < first || a.low > last) return nowhere;
  const LaminaEnclosure result =
      Corners(node, Between(a.low > first ? a.low : first, PetscMin(a.high, last)), b);
  return a.low < first || a.high > last ? Broken(result) : result;
}

static PetscReal Times(PetscReal a, PetscReal b)
{
  return a == 0 || b == 0 ? 0 : a * b;
}

static LaminaEnclosure Product(LaminaEnclosure a, LaminaEnclosure b)
{
  return Hull(Between(Times(a.low, b.low), Times(a.high, b.low)),
              Between(Times(a.low, b.high), Times(a.high, b.high)));
}

static LaminaEnclosure Quotient(LaminaEnclosure a, LaminaEnclosure b)
{
  if (b.low > 0 || b.high < 0) {
    const LaminaEnclosure quotient =
        Hull(Between(a.low / b.low, a.high / b.low), Between(a.low / b.high, a.high / b.high));
    return quotient.broken ? Product(a, Between(1 / b.low, 1 / b.high)) : quotient; /* inf / inf */
  }
  if (b.low == 0 && b.high == 0) /* as in exp(-1/max(1-x^2,0)) */
    return LaminaEnclosureGreatest(a) == 0 ? nowhere : Between(a.low * INFINITY, a.high * INFINITY);
  if (b.low == 0 && b.high > 0) return Broken(Product(a, Between(1 / b.high, INFINITY)));
  return anything; /* also if b ends at 0, where 1/b leaps from -inf to +inf */
}

/* Does `a` hold phase + k period for some integer k? */
static int HoldsPhase(LaminaEnclosure a, PetscReal phase, PetscReal period)
{
  return a.low < a.high && ceil((a.low - phase) / period) <= floor((a.high - phase) / period);
}

/* A sine or cosine, which is 1 at `maximum` */
static LaminaEnclosure Wave(const LaminaNode *node, LaminaEnclosure a, LaminaEnclosure b, PetscReal maximum)
{
  const int top = HoldsPhase(a, maximum, 2 * PETSC_PI),
            bottom = HoldsPhase(a, maximum + PETSC_PI, 2 * PETSC_PI);
  LaminaEnclosure result = top && bottom ? Between(-1, 1) : Corners(node, a, b);

  if (top) result.high = 1;
  if (bottom) result.low = -1;
  return result;
}

static LaminaEnclosure Power(const LaminaNode *node, LaminaEnclosure a, LaminaEnclosure b)
{
  const int integer = b.low == b.high && b.low == floor(b.low);
  LaminaEnclosure result = Within(node, a, b, 0, INFINITY);

  if (a.low < 0 && integer) {
    const LaminaEnclosure negative = Corners(node, Between(a.low, a.high < 0 ? a.high : -0.0), b);
    result = a.high < 0 ? negative : Hull(negative, Corners(node, Between(0, a.high), b));
  }
  return b.low <= 0 && LaminaEnclosureLeast(a) == 0 ? Broken(result) : result;
}

/* The values of a step function */
static LaminaEnclosure Steps(LaminaEnclosure values)
{
  values.broken = (PetscBool)(values.low != values.high);
  return values;
}

static LaminaEnclosure Select(LaminaEnclosure condition, LaminaEnclosure a, LaminaEnclosure b)
{
  if (isnan(condition.low) || LaminaEnclosureLeast(condition) > 0) return a;
  return LaminaEnclosureGreatest(condition) == 0 && !condition.broken ? b : Broken(Hull(a, b));
}

static LaminaEnclosure Enclose(const LaminaNode *node, LaminaEnclosure a, LaminaEnclosure b)
{
  const LaminaEnclosure size = {LaminaEnclosureLeast(a), LaminaEnclosureGreatest(a), PETSC_FALSE};

  switch (node->operation) {
  case OP_ADD: return Between(a.low + b.low, a.high + b.high);
  case OP_SUBTRACT: return Between(a.low - b.high, a.high - b.low);
  case OP_MULTIPLY:
  case OP_CHAIN: return Product(a, b);
  case OP_DIVIDE: return Quotient(a, b);
  case OP_POWER: return Power(node, a, b);
  case OP_INTEGER_POWER: return Corners(node, (int)node->value % 2 ? a : size, b);
  case OP_ABS:
  case OP_COSH: return Corners(node, size, b);
  case OP_SIN: return Wave(node, a, b, PETSC_PI / 2);
  case OP_COS: return Wave(node, a, b, 0);
  case OP_TAN: return HoldsPhase(a, PETSC_PI / 2, PETSC_PI) ? anything : Corners(node, a, b);
  case OP_SQRT:
  case OP_LOG:
  case OP_LOG2:
  case OP_LOG10: return Within(node, a, b, 0, INFINITY);
  case OP_LOG1P: return Within(node, a, b, -1, INFINITY);
  case OP_ACOSH: return Within(node, a, b, 1, INFINITY);
  case OP_ASIN:
  case OP_ACOS:
  case OP_ATANH: return Within(node, a, b, -1, 1);
  case OP_ATAN2:
    return size.low == 0 && b.low <= 0 ? Broken(Between(-PETSC_PI, PETSC_PI)) : Corners(node, a, b);
  case OP_SIGN:
  case OP_FLOOR:
  case OP_LESS:
  case OP_LESS_EQUAL: return Steps(Corners(node, a, b));
  case OP_EQUAL:
    return Steps(Between(a.low == b.high && a.high == b.low, a.low <= b.high && b.low <= a.high));
  default: return Corners(node, a, b);
  }
}

LaminaEnclosure LaminaNodeEnclose(const LaminaNode *node, LaminaEnclosure a, LaminaEnclosure b,
                                  LaminaEnclosure c)
{
  const int compares = node->operation >= OP_LESS && node->operation <= OP_EQUAL;

  if (node->operation == OP_SELECT) return Select(a, b, c);
  if (isnan(a.low) || isnan(b.low)) return compares ? Between(0, 0) : nowhere;
  const LaminaEnclosure result = Enclose(node, a, b);
  if (!a.broken && !b.broken) return result;
  if (compares) return Steps(Between(0, result.high)); /* a comparison with NaN is false */
  return Broken(result);
}
