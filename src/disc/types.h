/* The constructors of the built-in element spaces, which disc.c lists by name. */
#ifndef LAMINA_SRC_DISC_TYPES_H
#define LAMINA_SRC_DISC_TYPES_H

#include "disc/disc.h"

LaminaDiscCreateFn LaminaDiscCreate_Galerkin, LaminaDiscCreate_SUPG, LaminaDiscCreate_Fitted,
    LaminaDiscCreate_Bubble, LaminaDiscCreate_Bessel, LaminaDiscCreate_Subset, LaminaDiscCreate_RitzSubset;

#endif
