/* The element space "fitted": the exponentially fitted Petrov-Galerkin methods of de Groen and Hemker. */
#ifndef LAMINA_FITTED_H
#define LAMINA_FITTED_H

#include <lamina/disc.h>

/* Polynomials, with the exponentials that take the place of their highest powers */
typedef enum {
  LAMINA_FITTED_P, /* none */
  LAMINA_FITTED_E, /* the layer of the equation, at the element's outflow end */
  LAMINA_FITTED_F, /* the layer of the adjoint equation, at its inflow end */
  LAMINA_FITTED_EF /* both */
} LaminaFittedSpace;

/* Choose the trial and test spaces (-disc_fitted_trial, -disc_fitted_test). A solve refuses an unstable
   pair. The type must be "fitted". Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscFittedSetSpaces(LaminaDisc disc, LaminaFittedSpace trial,
                                                       LaminaFittedSpace test);
/* Give each element k bubbles, and so k + 2 functions (-disc_fitted_k). The type must be "fitted".
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscFittedSetK(LaminaDisc disc, PetscInt k);

#endif
