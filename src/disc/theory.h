/* Refusals, for a type's setup, of problems that its theory excludes. Every rank decides alike. */
#ifndef LAMINA_SRC_DISC_THEORY_H
#define LAMINA_SRC_DISC_THEORY_H

#include "disc/disc.h"

/* The low bits are the terms that must be bounded. */
enum {
  LAMINA_NEEDS_BOUNDED_LOWER_ORDER = 1 << LAMINA_CONVECTION | 1 << LAMINA_REACTION,
  LAMINA_NEEDS_BOUNDED_DATA = LAMINA_NEEDS_BOUNDED_LOWER_ORDER | 1 << LAMINA_DIFFUSION | 1 << LAMINA_SOURCE,
  LAMINA_NEEDS_ONE_DIRECTION = 1 << (LAMINA_SOURCE + 1), /* the convection is nowhere or everywhere zero */
  LAMINA_NEEDS_POSITIVE_DIFFUSION = 1 << (LAMINA_SOURCE + 2) /* at the ends too */
};

/* Refuse the problem of disc->plan unless it meets all these needs. */
PetscErrorCode LaminaDiscRequire(LaminaDisc disc, unsigned needs);
/* For polynomial test functions: a condition on u' at the inflow must not be lost beside the convection. */
PetscErrorCode LaminaDiscRefuseInflowSlope(LaminaDisc disc, const LaminaDiscPlan *plan);

#endif
