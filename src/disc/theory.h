/* Refusals, for a type's setup, of problems that its theory excludes. Every rank decides alike. */
#ifndef LAMINA_SRC_DISC_THEORY_H
#define LAMINA_SRC_DISC_THEORY_H

#include "disc/disc.h"

/* The convection must keep one sign and stay away from zero, or else vanish everywhere. */
PetscErrorCode LaminaDiscRefuseTurningPoint(LaminaDisc disc, const LaminaDiscPlan *plan);
/* The diffusion must not vanish at an end. */
PetscErrorCode LaminaDiscRefuseDegenerate(LaminaDisc disc, const LaminaDiscPlan *plan);
/* The term must be bounded. */
PetscErrorCode LaminaDiscRefuseUnbounded(LaminaDisc disc, const LaminaDiscPlan *plan, LaminaTerm term);
/* For polynomial test functions: a condition on u' at the inflow must not be lost beside the convection. */
PetscErrorCode LaminaDiscRefuseInflowSlope(LaminaDisc disc, const LaminaDiscPlan *plan);

#endif
