/* Dense kernels on matrices stored by rows. They stand in for BLAS and LAPACK, whose reference
   builds are ten times slower on the small blocks that sum factorisation and condensation make. */
#ifndef LAMINA_SRC_LINALG_DENSE_H
#define LAMINA_SRC_LINALG_DENSE_H

#include "base/base.h"

/* A matrix, or a part of one: entry (i, j) is at[i*stride + j]. */
typedef struct {
  PetscReal *at;
  size_t stride;
} LaminaDense;

static inline LaminaDense LaminaDenseOf(PetscReal *at, PetscInt stride)
{
  return (LaminaDense){at, (size_t)stride};
}

static inline LaminaDense LaminaDenseFrom(LaminaDense matrix, PetscInt row, PetscInt column)
{
  return (LaminaDense){matrix.at + (size_t)row * matrix.stride + column, matrix.stride};
}

/* c += factor a b, where c is rows x columns and a is rows x depth */
void LaminaDenseMultiply(PetscInt rows, PetscInt columns, PetscInt depth, PetscReal factor, LaminaDense a,
                         LaminaDense b, LaminaDense c);
/* y += factor a x */
void LaminaDenseApply(PetscInt rows, PetscInt columns, PetscReal factor, LaminaDense a, const PetscReal x[],
                      PetscReal y[]);

/* [A B] becomes [LU, inv(A) B], for A of order `order` and `columns` columns in all. Row k was
   exchanged with row pivots[k]. False if a pivot is zero or not finite. */
PetscBool LaminaDenseEliminate(PetscInt order, PetscInt columns, LaminaDense matrix, PetscInt pivots[]);
/* x becomes inv(A) x. */
void LaminaDenseSolve(PetscInt order, LaminaDense factors, const PetscInt pivots[], PetscReal x[]);

#endif
