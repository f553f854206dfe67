/* The operations of which formulas are made, and their values at one point. */
#ifndef LAMINA_SRC_FORMULA_OPERATION_H
#define LAMINA_SRC_FORMULA_OPERATION_H

#include "base/base.h"
#include <float.h>

/* The functions that both the C library and SLEEF have: operation, name, SLEEF's accuracy */
#define LAMINA_LIBRARY_FUNCTIONS(F)                                                                          \
  F(OP_EXP, exp, u10)                                                                                        \
  F(OP_EXPM1, expm1, u10)                                                                                    \
  F(OP_LOG, log, u10)                                                                                        \
  F(OP_LOG1P, log1p, u10)                                                                                    \
  F(OP_LOG2, log2, u10)                                                                                      \
  F(OP_LOG10, log10, u10)                                                                                    \
  F(OP_CBRT, cbrt, u10)                                                                                      \
  F(OP_SIN, sin, u10)                                                                                        \
  F(OP_COS, cos, u10)                                                                                        \
  F(OP_TAN, tan, u10)                                                                                        \
  F(OP_ASIN, asin, u10)                                                                                      \
  F(OP_ACOS, acos, u10)                                                                                      \
  F(OP_ATAN, atan, u10)                                                                                      \
  F(OP_SINH, sinh, u10)                                                                                      \
  F(OP_COSH, cosh, u10)                                                                                      \
  F(OP_TANH, tanh, u10)                                                                                      \
  F(OP_ASINH, asinh, u10)                                                                                    \
  F(OP_ACOSH, acosh, u10)                                                                                    \
  F(OP_ATANH, atanh, u10)                                                                                    \
  F(OP_ERF, erf, u10)                                                                                        \
  F(OP_ERFC, erfc, u15)

#define LAMINA_ENUMERATE(operation, name, accuracy) operation,

/* Sorted by the number of operands */
typedef enum {
  OP_CONSTANT,
  OP_NAME,  /* in a parsed formula only */
  OP_INPUT, /* an array of LaminaPoints */

  OP_NEGATE,
  OP_INTEGER_POWER, /* to the node's value, at least 2 */
  OP_ABS,
  OP_SIGN,
  OP_FLOOR,
  OP_SQRT,
  OP_ERFCX,
  OP_ERFCX_SLOPE,                            /* its derivative */
  LAMINA_LIBRARY_FUNCTIONS(LAMINA_ENUMERATE) /* the last with one operand */

  OP_AFFINE, /* the node's value times (coordinate + tail - the node's root) */
  OP_ADD,
  OP_SUBTRACT,
  OP_MULTIPLY,
  OP_CHAIN, /* the product in a derivative: see LaminaChainRuleProduct() */
  OP_DIVIDE,
  OP_POWER,
  OP_ATAN2,
  OP_MIN,
  OP_MAX,
  OP_LESS,
  OP_LESS_EQUAL,
  OP_EQUAL,

  OP_SELECT
} LaminaOperation;

typedef enum { INPUT_X, INPUT_X_TAIL, INPUT_Y, INPUT_Y_TAIL, INPUT_U, INPUT_UX, INPUT_UY } LaminaProgramInput;

/* Operands are indices of earlier nodes, and 0 where there is none. */
typedef struct {
  LaminaOperation operation;
  int operand[3];
  PetscReal value; /* a constant, exponent, slope or LaminaProgramInput */
  LaminaCoordinate root;
} LaminaNode;

static inline int LaminaOperandCount(LaminaOperation operation)
{
  return (operation >= OP_NEGATE) + (operation >= OP_AFFINE) + (operation >= OP_SELECT);
}

/* Adding zero turns -0 into 0, so that 1/xr is +inf at the end. */
LAMINA_INLINE PetscReal LaminaAffineValue(PetscReal slope, LaminaCoordinate root, PetscReal x, PetscReal tail)
{
  return slope * ((x - root.x) + (tail - root.tail)) + 0.0;
}

/* A zero factor wins over an infinite one, as in sqrt(max(u,0)). A product of finite factors stays
   finite, since the derivative of a huge denominator overflows before the denominator does. */
LAMINA_INLINE PetscReal LaminaChainRuleProduct(PetscReal a, PetscReal b)
{
  const PetscReal product = a * b, limit = 1e306;
  const int overflows = (fabs(product) > limit) & (fabs(a) <= DBL_MAX) & (fabs(b) <= DBL_MAX);
  const PetscReal bounded = overflows ? copysign(limit, product) : product;
  return ((a == 0) | (b == 0)) ? 0 : bounded;
}

/* Unlike fmin() and fmax(), these pass a NaN on. */
LAMINA_INLINE PetscReal LaminaSmaller(PetscReal a, PetscReal b)
{
  return ((a < b) | (isnan(a) != 0)) ? a : b;
}

LAMINA_INLINE PetscReal LaminaLarger(PetscReal a, PetscReal b)
{
  return ((a > b) | (isnan(a) != 0)) ? a : b;
}

LAMINA_INLINE PetscReal LaminaSign(PetscReal a)
{
  return fabs(a) > 0 ? copysign(1, a) : a;
}

/* The value of a node that is not a name or an input, from those of its operands */
PetscReal LaminaNodeApply(const LaminaNode *node, PetscReal a, PetscReal b, PetscReal c);

#endif
