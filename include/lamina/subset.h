/* Settings of the element spaces "subset" and "ritz_subset". On the elements of a boundary layer,
   u + shift is an exponential; on the others u is linear. What is not set is worked out from the
   problem. A convection problem has one layer, at its outflow; otherwise each end has one. */
#ifndef LAMINA_SUBSET_H
#define LAMINA_SUBSET_H

#include <lamina/disc.h>

/* -disc_subset_shift_left and -disc_subset_shift_right; -disc_subset_shift sets both */
LAMINA_EXTERN PetscErrorCode LaminaDiscSubsetSetShift(LaminaDisc disc, LaminaSide side, PetscReal shift);
/* -disc_subset_elements: the exponential elements of each layer, or PETSC_DECIDE */
LAMINA_EXTERN PetscErrorCode LaminaDiscSubsetSetElements(LaminaDisc disc, PetscInt elements);
/* -disc_subset_threshold: elements are exponential where the layer's slope is at least this */
LAMINA_EXTERN PetscErrorCode LaminaDiscSubsetSetThreshold(LaminaDisc disc, PetscReal slope);
/* -disc_subset_legacy: the computation behind the tables of Sun's paper; not for "ritz_subset" */
LAMINA_EXTERN PetscErrorCode LaminaDiscSubsetSetLegacy(LaminaDisc disc, PetscBool legacy);

/* What the last solve used at one end. Either output may be NULL. */
LAMINA_EXTERN PetscErrorCode LaminaDiscSubsetGetLayer(LaminaDisc disc, LaminaSide side, PetscInt *elements,
                                                      PetscReal *shift);

#endif
