/* A 1D matrix kept as its element blocks, the Mat in front of it, and its direct solver.
   Unknown i of element e has the number e*(n-1) + i. Everything that takes a Vec is collective. */
#ifndef LAMINA_SRC_BLOCKS_H
#define LAMINA_SRC_BLOCKS_H

#include "linalg/line/layout.h"
#include <petscpc.h>

/* Starts zeroed. The ranks with elements are 0..active_ranks-1, from left to right. */
typedef struct {
  MPI_Comm comm;
  PetscMPIInt rank, size, active_ranks, tag;
  PetscInt n, elements;  /* functions of an element; elements on all ranks */
  PetscInt first, count; /* this rank's elements */
  PetscReal *entries;
  size_t capacity;
} LaminaBlocks;

static inline PetscBool LaminaBlocksOwnLastVertex(const LaminaBlocks *blocks)
{
  return (PetscBool)(blocks->rank == blocks->active_ranks - 1);
}

/* Where this rank's last vertex would be in its part of a vector; only the last rank has it there. */
static inline PetscInt LaminaBlocksEnd(const LaminaBlocks *blocks)
{
  return blocks->count * (blocks->n - 1);
}

static inline PetscInt LaminaBlocksLocalSize(const LaminaBlocks *blocks)
{
  return LaminaBlocksEnd(blocks) + (LaminaBlocksOwnLastVertex(blocks) ? 1 : 0);
}

static inline PetscReal *LaminaBlockAt(const LaminaBlocks *blocks, PetscInt element)
{
  return blocks->entries + (size_t)element * LaminaBlockSize(blocks->n);
}

/* An entry of a block in the usual, nodal form */
static inline PetscReal LaminaBlockEntry(PetscInt n, const PetscReal block[], PetscInt row, PetscInt column)
{
  const PetscInt size = LaminaColumnSize(n);

  return column ? block[column * size + row] : block[row] - block[(n - 1) * size + row];
}

/* Among the ranks with elements, pass a value to the one `step` further. Where none arrives, *received stays.
 */
PetscErrorCode LaminaBlocksPass(const LaminaBlocks *blocks, PetscMPIInt step, PetscReal sent,
                                PetscReal *received);
/* Get the value at this rank's last vertex from its owner; add a contribution to it there. */
PetscErrorCode LaminaBlocksFetchLast(const LaminaBlocks *blocks, const PetscReal local[], PetscReal *last);
PetscErrorCode LaminaBlocksAddToLast(const LaminaBlocks *blocks, PetscReal share, PetscReal local[]);

/* A shell that reads `blocks`, which must outlive its use */
PetscErrorCode LaminaBlocksCreateMat(LaminaBlocks *blocks, Mat *matrix);
/* An empty AIJ matrix with room for the blocks, and its filling */
PetscErrorCode LaminaBlocksCreateAIJ(const LaminaBlocks *blocks, Mat *matrix);
PetscErrorCode LaminaBlocksFillAIJ(const LaminaBlocks *blocks, Mat matrix);

/* Make `pc` the direct solver of `blocks`, whatever matrix it is given. */
PetscErrorCode LaminaBlocksConfigurePC(const LaminaBlocks *blocks, PC pc);

#endif
