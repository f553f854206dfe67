/* Static condensation of one element's bubbles, by Gauss-Jordan elimination with pivoting. n > 2. */
#ifndef LAMINA_SRC_CONDENSE_H
#define LAMINA_SRC_CONDENSE_H

#include "linalg/line/tridiagonal.h"

/* In reals: the eliminated block, the reciprocal pivots, and the row exchanges */
static inline size_t LaminaFactorSize(PetscInt n)
{
  return LaminaBlockSize(n) + (size_t)(LaminaPadded(n) + LaminaPadded((n + 7) / 8));
}

/* Turn the block at the start of `factor` into its factor. False if the bubbles' part is singular. */
PetscBool LaminaCondenseBlock(PetscInt n, PetscReal factor[]);

/* What is left between the two vertices */
static inline LaminaVertexBlock LaminaCondensedBlock(PetscInt n, const PetscReal factor[])
{
  const PetscReal *difference = factor + (size_t)(n - 1) * (size_t)LaminaPadded(n);
  return (LaminaVertexBlock){{factor[0], factor[n - 1]}, {difference[0], difference[n - 1]}};
}

/* Eliminate in a padded load. Entries 0 and n-1 become the condensed block's load, and the others the bubbles
   for zero vertex values. */
void LaminaCondenseLoad(PetscInt n, const PetscReal factor[], PetscReal load[]);

/* From those bubbles to the ones for these vertex values, in place. `bubbles` has n-2 entries. */
void LaminaRecoverBubbles(PetscInt n, const PetscReal factor[], PetscReal left, PetscReal right,
                          PetscReal bubbles[]);

#endif
