/* The element blocks of a 2D matrix.

   An element's functions are numbered along x first. Its block is stored by rows, in difference form on
   both axes: on each, trial function 0 stands for the sum of the two vertex functions, and the last one's
   coefficient is the difference of the vertex values. A constant then has no derivative at all, however
   thin the element. The Dirichlet rows of the matrix are the identity's, whatever the blocks hold. */
#ifndef LAMINA_SRC_LINALG_PLANE_BLOCKS_H
#define LAMINA_SRC_LINALG_PLANE_BLOCKS_H

#include "linalg/blocks.h"
#include "linalg/dense.h"

/* Where the block of one of this rank's elements starts among the entries */
static inline size_t LaminaPlaneBlockOffset(const LaminaBlocks *blocks, PetscInt ex, PetscInt ey)
{
  const size_t order = (size_t)LaminaBlockOrder(blocks);
  return ((size_t)ey * blocks->axis[0].count + ex) * order * order;
}

/* An element's coefficients in difference form, and the sum of its entries into a local array */
void LaminaPlaneTakeElement(const LaminaBlocks *blocks, const PetscReal local[], PetscInt ex, PetscInt ey,
                            PetscReal element[]);
void LaminaPlaneAddElement(const LaminaBlocks *blocks, const PetscReal element[], PetscInt ex, PetscInt ey,
                           PetscReal local[]);
/* The operations `getrow` and `multiply` */
void LaminaPlaneGetRow(const LaminaBlocks *blocks, PetscInt element, PetscInt row, PetscReal entries[]);
PetscErrorCode LaminaPlaneMultiply(const LaminaBlocks *blocks, Vec x, Vec y);
/* For each row the sum of the sizes of its terms in A x, or of its entries if x is NULL */
PetscErrorCode LaminaPlaneMeasureRows(const LaminaBlocks *blocks, Vec x, Vec sizes);

#endif
