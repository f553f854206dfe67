/* The element space "bessel", for -(diffusion u')' + reaction u = source with a diffusion that vanishes
   like distance^exponent at an end. It solves each element exactly, with the data frozen at its midpoint. */
#ifndef LAMINA_BESSEL_H
#define LAMINA_BESSEL_H

#include <lamina/disc.h>

/* Set the exponent, in [0,1), in place of the one found from the diffusion (-disc_bessel_exponent). The
   type must be "bessel". Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscBesselSetExponent(LaminaDisc disc, PetscReal exponent);

#endif
