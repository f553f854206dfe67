/* Interval arithmetic: bounds on a node's value from bounds on its operands. Rounding is to nearest,
   which is monotone, so that they bound the value as it is computed. */
#ifndef LAMINA_SRC_FORMULA_ENCLOSURE_H
#define LAMINA_SRC_FORMULA_ENCLOSURE_H

#include "formula/operation.h"

typedef struct {
  PetscReal low, high; /* both NaN if the value is nowhere defined */
  PetscBool broken;    /* it may jump, have a pole, or be undefined somewhere */
} LaminaEnclosure;

LaminaEnclosure LaminaNodeEnclose(const LaminaNode *node, LaminaEnclosure a, LaminaEnclosure b,
                                  LaminaEnclosure c);

/* The least and the greatest absolute value */
static inline PetscReal LaminaEnclosureLeast(LaminaEnclosure a)
{
  return a.low > 0 ? a.low : a.high < 0 ? -a.high : 0;
}

static inline PetscReal LaminaEnclosureGreatest(LaminaEnclosure a)
{
  return PetscMax(-a.low, a.high);
}

/* Where to cut an interval: at 0 if that is inside. Halving the range of exponents first, `by_exponent`,
   finds a number of any size in about 64 steps. */
static inline PetscReal LaminaBisect(PetscReal a, PetscReal b, PetscBool by_exponent)
{
  const PetscReal small = PetscMax(PetscMin(fabs(a), fabs(b)), DBL_MIN), large = PetscMax(fabs(a), fabs(b));

  if ((a < 0 && b > 0) || (a > 0 && b < 0)) return 0;
  return by_exponent && large > 4 * small ? copysign(sqrt(small) * sqrt(large), a + b) : a + (b - a) / 2;
}

#endif
