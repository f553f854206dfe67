/* The eigenvalues of a system, and what its eigenvectors say about their errors. Errors are in the
   measure of -tol: over |lambda| + min(1, the largest |lambda| asked for). Collective. */
#ifndef LAMINA_SRC_MODES_H
#define LAMINA_SRC_MODES_H

#include "analysis/eigenmesh.h"
#include "analysis/pencil.h"

/* The largest error that rounding the matrix's entries can cause, if it is close to normal */
PetscErrorCode LaminaModesRounding(const LaminaPencil *pencil, const LaminaSpectrum *spectrum,
                                   PetscReal *error);
/* How far two computations of the same eigenvalues are apart. Not collective. */
PetscReal LaminaModesDifference(const LaminaSpectrum *spectrum, const LaminaSpectrum *other);
/* Raise each element's indicator to the share of the eigenvalues that is due to its two highest
   polynomials, times `weight`. It overwrites the system's unknowns. */
PetscErrorCode LaminaModesIndicate(LaminaSystem system, const LaminaPencil *pencil,
                                   const LaminaSpectrum *spectrum, PetscReal weight, LaminaEigenMesh *mesh);

#endif
