/* LaminaBlocks: a matrix kept as its element blocks, and the layout of its unknowns over the ranks.

   The unknowns form a lattice, with n-1 for each element of an axis and one more at its end. They are
   numbered as a DMDA numbers its points: one rank's rectangle after another, each by rows. A rank owns
   the unknowns of its elements but for their last column and row, which are its ghosts unless the axis
   ends there. A local array holds both kinds, by rows. In 1D the second axis has a single unknown.
   Everything that takes a Vec or a Mat is collective. */
#ifndef LAMINA_SRC_LINALG_BLOCKS_H
#define LAMINA_SRC_LINALG_BLOCKS_H

#include "base/base.h"
#include <petscpc.h>

typedef struct {
  PetscInt elements, functions; /* on all ranks; n, of one element */
  PetscBool fixed[2];           /* a Dirichlet condition fixes the first, or the last, unknown */
  PetscInt ranks;               /* those with elements, which are the first of the communicator */
  const PetscInt *starts;       /* the first element of each, and then `elements` */
  PetscInt first, count;        /* this rank's elements */
  /* From set-up: the length of a local array, and the parts of it that are owned and that are not fixed */
  PetscInt size, owned, free_from, free_to;
} LaminaAxisLayout;

typedef struct LaminaBlocksData LaminaBlocks;

/* What depends on how the blocks are stored */
typedef struct {
  /* Make room for the entries and the work arrays. */
  PetscErrorCode (*reserve)(LaminaBlocks *blocks);
  /* A row of a block in the usual, nodal form. This rank's elements are numbered by rows. */
  void (*getrow)(const LaminaBlocks *blocks, PetscInt element, PetscInt row, PetscReal entries[]);
  PetscErrorCode (*multiply)(const LaminaBlocks *blocks, Vec x, Vec y);
  /* The direct solver. *factors starts as NULL, and keeps its memory from one matrix to the next. */
  PetscErrorCode (*factor)(PC pc, const LaminaBlocks *blocks, void **factors);
  PetscErrorCode (*solve)(PC pc, void *factors, Vec b, Vec x, PetscBool *singular);
  PetscErrorCode (*view)(const void *factors, PetscViewer ascii);
  PetscErrorCode (*destroy)(void *factors);
} LaminaBlocksOps;

extern const LaminaBlocksOps LaminaBlocksOps_Line, LaminaBlocksOps_Plane;

/* Starts zeroed. The first three are the caller's to set. */
struct LaminaBlocksData {
  const LaminaBlocksOps *ops;
  MPI_Comm comm;
  LaminaAxisLayout axis[2];
  PetscMPIInt rank, size;
  PetscReal *entries;
  PetscReal *work[2]; /* local arrays, if the kernels need them */
  PetscReal *ghosts;  /* in the order of a local array */
  size_t capacity, work_capacity, ghost_capacity;
  PetscSF exchange; /* between the ghosts and their owners; NULL on one rank */
  Mat copy;         /* in AIJ form, made when a shell is asked for more than a product */
  /* The matrix that was last made to stand for the entries */
  PetscObjectId matrix_id;
  PetscObjectState matrix_state;
};

/* The second axis in 1D */
extern const LaminaAxisLayout LaminaSingleUnknownAxis;

static inline PetscInt LaminaAxisUnknowns(const LaminaAxisLayout *axis)
{
  return axis->elements * (axis->functions - 1) + 1;
}

static inline PetscInt LaminaBlocksUnknowns(const LaminaBlocks *blocks)
{
  return LaminaAxisUnknowns(&blocks->axis[0]) * LaminaAxisUnknowns(&blocks->axis[1]);
}

static inline PetscInt LaminaBlocksOwnedSize(const LaminaBlocks *blocks)
{
  return blocks->axis[0].owned * blocks->axis[1].owned;
}

static inline PetscInt LaminaBlocksLocalSize(const LaminaBlocks *blocks)
{
  return blocks->axis[0].size * blocks->axis[1].size;
}

static inline PetscInt LaminaBlockOrder(const LaminaBlocks *blocks)
{
  return blocks->axis[0].functions * blocks->axis[1].functions;
}

/* The place in a local array of function k of one of this rank's elements */
static inline PetscInt LaminaBlocksLocalIndex(const LaminaBlocks *blocks, PetscInt ex, PetscInt ey,
                                              PetscInt k)
{
  const PetscInt nx = blocks->axis[0].functions, ny = blocks->axis[1].functions;
  return (ey * (ny - 1) + k / nx) * blocks->axis[0].size + ex * (nx - 1) + k % nx;
}

static inline PetscBool LaminaBlocksIsFree(const LaminaBlocks *blocks, PetscInt i, PetscInt j)
{
  const LaminaAxisLayout *const x = &blocks->axis[0], *const y = &blocks->axis[1];
  return (PetscBool)(i >= x->free_from && i < x->free_to && j >= y->free_from && j < y->free_to);
}

/* layout.c. Set-up is collective, and leaves the entries undefined. */
PetscErrorCode LaminaBlocksSetUp(LaminaBlocks *blocks);
PetscErrorCode LaminaBlocksFree(LaminaBlocks *blocks);
/* The number in the vectors of unknown (i, j) of the lattice, and of an entry of a local array */
PetscInt LaminaBlocksNumber(const LaminaBlocks *blocks, PetscInt i, PetscInt j);
PetscInt LaminaBlocksLocalNumber(const LaminaBlocks *blocks, PetscInt index);
/* Get the ghosts from their owners; add shares of them to their owners. Both are collective. */
PetscErrorCode LaminaBlocksFetchGhosts(const LaminaBlocks *blocks, const PetscReal owned[],
                                       PetscReal ghosts[]);
PetscErrorCode LaminaBlocksAddGhosts(const LaminaBlocks *blocks, const PetscReal ghosts[], PetscReal owned[]);
/* Between a local array and its two parts. NULL ghosts are read as zeros, and are not written. */
void LaminaBlocksUnpack(const LaminaBlocks *blocks, const PetscReal owned[], const PetscReal ghosts[],
                        PetscReal local[]);
void LaminaBlocksPack(const LaminaBlocks *blocks, const PetscReal local[], PetscReal owned[],
                      PetscReal ghosts[]);
PetscErrorCode LaminaBlocksGetLocal(const LaminaBlocks *blocks, Vec vector, PetscReal local[]);
/* vector = the sum over the ranks of their local arrays */
PetscErrorCode LaminaBlocksSumLocal(const LaminaBlocks *blocks, const PetscReal local[], Vec vector);
/* In the Dirichlet rows, to = from, or 0 if `from` is NULL */
PetscErrorCode LaminaBlocksCopyFixed(const LaminaBlocks *blocks, Vec from, Vec to);
/* A new index set of the owned unknowns that no Dirichlet condition fixes */
PetscErrorCode LaminaBlocksFreeUnknowns(const LaminaBlocks *blocks, IS *indices);

/* matrix.c. A shell reads `blocks`, which must outlive its use. With `constrained` the Dirichlet rows of
   an AIJ matrix are those of the identity. */
PetscErrorCode LaminaBlocksCreateShell(LaminaBlocks *blocks, Mat *matrix);
PetscErrorCode LaminaBlocksCreateAIJ(const LaminaBlocks *blocks, PetscBool constrained, Mat *matrix);
/* Blocks without entries give zeros. */
PetscErrorCode LaminaBlocksCopyToAIJ(const LaminaBlocks *blocks, PetscBool constrained, Mat *matrix);
/* The entries have changed: make a matrix of either kind stand for them. */
PetscErrorCode LaminaBlocksUpdateMat(LaminaBlocks *blocks, Mat matrix);
/* The blocks that a matrix stands for; NULL if there are none, or if it has been changed since */
PetscErrorCode LaminaMatGetBlocks(Mat matrix, LaminaBlocks **blocks);
/* Destroy a matrix, and cut it off from its blocks in case it has other owners. */
PetscErrorCode LaminaBlocksDestroyMat(Mat *matrix);

/* pc.c: the direct solvers as a type of PC */
#define LAMINA_PC "lamina"
PetscErrorCode LaminaRegisterPC(void);
/* Is the PC an exact inverse? Any other needs a Krylov method, to this tolerance unless the user gives one.
   Cholesky's is not, as the matrices are not symmetric in general. */
PetscErrorCode LaminaPCIsExact(PC pc, PetscBool *exact);
#define LAMINA_ITERATIVE_TOLERANCE 1e-12

#endif
