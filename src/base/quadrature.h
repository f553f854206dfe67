/* Gauss-Legendre rules and the hierarchical polynomial basis on (0,1). */
#ifndef LAMINA_SRC_BASE_QUADRATURE_H
#define LAMINA_SRC_BASE_QUADRATURE_H

#include "base/base.h"

#define LAMINA_MAX_GAUSS 128

/* Points t in increasing order, s = 1-t to full relative accuracy, and weights that sum to 1 */
typedef struct {
  PetscInt count;
  const PetscReal *t, *s, *weight;
} LaminaGauss;

/* Each rule is computed once, to the last bit, and lives until PETSc is finalized. */
PetscErrorCode LaminaGaussGet(PetscInt count, LaminaGauss *gauss);

/* The degree+1 functions s, N_2, ..., N_degree, t, with N_k = P_k - P_(k-2) in Legendre polynomials
   of t-s, and their derivatives in t. The bubbles keep their relative accuracy near the ends.
   dt and dtt may be NULL. */
void LaminaHierarchicalBasis(PetscInt degree, PetscReal t, PetscReal s, PetscReal value[], PetscReal dt[],
                             PetscReal dtt[]);

#endif
