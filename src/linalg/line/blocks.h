/* The element blocks of a 1D matrix, whose only ghost is the vertex at a rank's right end. */
#ifndef LAMINA_SRC_LINALG_LINE_BLOCKS_H
#define LAMINA_SRC_LINALG_LINE_BLOCKS_H

#include "linalg/blocks.h"
#include "linalg/line/storage.h"

static inline PetscBool LaminaBlocksOwnLastVertex(const LaminaBlocks *blocks)
{
  return (PetscBool)(blocks->rank == blocks->axis[0].ranks - 1);
}

/* Where this rank's last vertex would be in its part of a vector; only the last rank has it there. */
static inline PetscInt LaminaBlocksEnd(const LaminaBlocks *blocks)
{
  return blocks->axis[0].count * (blocks->axis[0].functions - 1);
}

static inline PetscReal *LaminaBlockAt(const LaminaBlocks *blocks, PetscInt element)
{
  return blocks->entries + (size_t)element * LaminaBlockSize(blocks->axis[0].functions);
}

/* An entry of a block in the usual, nodal form */
static inline PetscReal LaminaBlockEntry(PetscInt n, const PetscReal block[], PetscInt row, PetscInt column)
{
  const PetscInt size = LaminaColumnSize(n);

  return column ? block[column * size + row] : block[row] - block[(n - 1) * size + row];
}

/* Complete a vector that lacks this rank's share of the row of its last vertex. Collective. */
static inline PetscErrorCode LaminaBlocksAddToLast(const LaminaBlocks *blocks, PetscReal share,
                                                   PetscReal owned[])
{
  if (LaminaBlocksOwnLastVertex(blocks)) owned[LaminaBlocksEnd(blocks)] = share;
  return LaminaBlocksAddGhosts(blocks, &share, owned);
}

#endif
