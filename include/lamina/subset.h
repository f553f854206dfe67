/* Settings of the element spaces "subset" and "ritz_subset". On the elements of a boundary layer,
   u + shift is an exponential; on the others u is linear. What is not set is worked out from the
   problem. A convection problem has one layer, at its outflow; otherwise each end has one.
   These functions refuse a space of another type. */
#ifndef LAMINA_SUBSET_H
#define LAMINA_SUBSET_H

#include <lamina/disc.h>

/* Set the shift of the layer at LAMINA_LEFT or LAMINA_RIGHT (-disc_subset_shift_left,
   -disc_subset_shift_right; -disc_subset_shift sets both). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscSubsetSetShift(LaminaDisc disc, LaminaSide side, PetscReal shift);
/* Set the number of exponential elements in each layer, or PETSC_DECIDE (-disc_subset_elements).
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscSubsetSetElements(LaminaDisc disc, PetscInt elements);
/* Make elements exponential where the layer's slope is at least this (-disc_subset_threshold).
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscSubsetSetThreshold(LaminaDisc disc, PetscReal slope);
/* Compute as for the tables of Sun's paper; not for "ritz_subset" (-disc_subset_legacy).
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscSubsetSetLegacy(LaminaDisc disc, PetscBool legacy);

/* What the last solve used at one end. Either output may be NULL. Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscSubsetGetLayer(LaminaDisc disc, LaminaSide side, PetscInt *elements,
                                                      PetscReal *shift);

#endif
