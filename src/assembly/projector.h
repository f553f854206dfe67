/* From the values of a function in an element to its unknowns there. */
#ifndef LAMINA_SRC_ASSEMBLY_PROJECTOR_H
#define LAMINA_SRC_ASSEMBLY_PROJECTOR_H

#include "disc/disc.h"

/* The n rows that multiply the values at the left end, at the points of the rule and at the right end.
   `shapes` holds the n functions at each point of the rule. */
PetscErrorCode LaminaProjectorWeights(const LaminaRule *rule, PetscInt n, const PetscReal shapes[],
                                      PetscReal matrix[]);

#endif
