/* The element space "bessel", for -(diffusion u')' + reaction u = source with a diffusion that vanishes
   like distance^exponent at an end. It solves each element exactly, with the data frozen at its midpoint. */
#ifndef LAMINA_BESSEL_H
#define LAMINA_BESSEL_H

#include <lamina/disc.h>

/* -disc_bessel_exponent, in [0,1) */
LAMINA_EXTERN PetscErrorCode LaminaDiscBesselSetExponent(LaminaDisc disc, PetscReal exponent);

#endif
