/* LAPACK's pivoting band solver on the first rank, for when a block or a rank's part is singular
   although the whole matrix is not. Collective. */
#ifndef LAMINA_SRC_BAND_H
#define LAMINA_SRC_BAND_H

#include "linalg/line/blocks.h"

/* Starts zeroed. */
typedef struct {
  PetscReal *factors, *row_scales, *gathered;
  PetscBLASInt *pivots;
  PetscMPIInt *counts, *offsets; /* of each rank's unknowns */
} LaminaBand;

/* *regular is false if the matrix is singular, or too large for one rank. */
PetscErrorCode LaminaBandFactor(LaminaBand *band, const LaminaBlocks *blocks, PetscBool *regular);
/* In place, on this rank's part of a vector */
PetscErrorCode LaminaBandSolve(const LaminaBand *band, const LaminaBlocks *blocks, PetscReal local[]);
PetscErrorCode LaminaBandFree(LaminaBand *band);

#endif
