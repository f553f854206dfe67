/* The element space "bubble": Stojanovic's Petrov-Galerkin schemes with a quadratic upwind bubble. */
#ifndef LAMINA_BUBBLE_H
#define LAMINA_BUBBLE_H

#include <lamina/disc.h>

/* Set the degree, 2 or 3, of the interpolants of the coefficients and the source (-disc_bubble_interp). The
   type must be "bubble". Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscBubbleSetInterp(LaminaDisc disc, PetscInt degree);

#endif
