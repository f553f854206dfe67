/* Products with the element blocks, on a rank's parts of vectors. Collective. */
#ifndef LAMINA_SRC_PRODUCT_H
#define LAMINA_SRC_PRODUCT_H

#include "linalg/line/blocks.h"

typedef enum {
  LAMINA_PRODUCT_PLAIN,
  LAMINA_PRODUCT_MAGNITUDES /* the scale of the rounding errors in A x */
} LaminaProduct;

PetscErrorCode LaminaBlocksMultiply(const LaminaBlocks *blocks, LaminaProduct kind, const PetscReal x[],
                                    PetscReal product[]);
/* The operations `reserve`, `getrow` and `multiply` */
PetscErrorCode LaminaLineReserve(LaminaBlocks *blocks);
void LaminaLineGetRow(const LaminaBlocks *blocks, PetscInt element, PetscInt row, PetscReal entries[]);
PetscErrorCode LaminaLineMultiply(const LaminaBlocks *blocks, Vec x, Vec y);

/* How well x solves A x = b. With s the sum of |A| along a row: */
typedef struct {
  PetscReal error;    /* max |b - A x| / (s max|x| + |b|); infinite if anything is not finite */
  PetscReal solution; /* max|x| */
  PetscReal load;     /* max |b| / s */
} LaminaResidualSizes;

/* This stores no residual: on a large mesh, fresh memory costs more than the arithmetic. */
PetscErrorCode LaminaBlocksMeasureResidual(const LaminaBlocks *blocks, const PetscReal b[],
                                           const PetscReal x[], LaminaResidualSizes *sizes);
/* max|x| over all ranks, which passes over a NaN */
PetscErrorCode LaminaBlocksLargest(const LaminaBlocks *blocks, const PetscReal x[], PetscReal *largest);

#endif
