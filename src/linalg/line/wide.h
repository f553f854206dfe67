/* The kernels of condense.c for the automatic solver's blocks, of order 12 and 16, held in AVX-512
   registers. Each returns false, and changes nothing, if the processor or the order does not suit it
   or rows have to be exchanged. */
#ifndef LAMINA_SRC_WIDE_H
#define LAMINA_SRC_WIDE_H

#include "linalg/line/condense.h"

/* Rows are exchanged only for a pivot this many times larger. */
#define LAMINA_PIVOT_THRESHOLD 8.0

#if LAMINA_WIDE_LANES
PetscBool LaminaCondenseWideBlock(PetscInt n, PetscReal factor[]);
PetscBool LaminaCondenseWideLoad(PetscInt n, const PetscReal factor[], PetscReal load[]);
#else
#define LaminaCondenseWideBlock(n, factor) PETSC_FALSE
#define LaminaCondenseWideLoad(n, factor, load) PETSC_FALSE
#endif

#endif
