/* LAPACK's band LU of the whole 1D matrix, gathered on the first rank. */
#include "linalg/line/band.h"
#include "base/memory.h"
#include <petscblaslapack.h>

/* PETSc declares neither. Fortran passes the length of a character argument last. */
void PETSCBLAS(gbtrf, GBTRF)(const PetscBLASInt *rows, const PetscBLASInt *columns, const PetscBLASInt *lower,
                             const PetscBLASInt *upper, PetscReal band[], const PetscBLASInt *leading,
                             PetscBLASInt pivots[], PetscBLASInt *info);
void PETSCBLAS(gbtrs, GBTRS)(const char *transpose, const PetscBLASInt *order, const PetscBLASInt *lower,
                             const PetscBLASInt *upper, const PetscBLASInt *right_sides,
                             const PetscReal band[], const PetscBLASInt *leading, const PetscBLASInt pivots[],
                             PetscReal values[], const PetscBLASInt *stride, PetscBLASInt *info,
                             size_t transpose_length);

typedef struct {
  PetscBLASInt order, width, leading;
} Shape;

static Shape ShapeOf(const LaminaBlocks *blocks)
{
  const PetscBLASInt width = (PetscBLASInt)blocks->axis[0].functions - 1;

  return (Shape){(PetscBLASInt)blocks->axis[0].elements * width + 1, width, 3 * width + 1};
}

static PetscReal *Entry(const LaminaBand *band, Shape shape, PetscInt row, PetscInt column)
{
  return band->factors + (size_t)column * (size_t)shape.leading + (2 * shape.width + row - column);
}

/* Rows are scaled to unit size, so that pivoting compares like with like. */
static PetscErrorCode FactorGathered(LaminaBand *band, const LaminaBlocks *blocks, const PetscReal entries[],
                                     PetscBLASInt *info)
{
  const Shape shape = ShapeOf(blocks);
  const PetscInt n = blocks->axis[0].functions;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1((size_t)shape.order * (size_t)shape.leading, &band->factors));
  PetscCall(
      PetscMalloc3(shape.order, &band->row_scales, shape.order, &band->gathered, shape.order, &band->pivots));
  for (PetscInt e = 0; e < blocks->axis[0].elements; e++)
    for (PetscInt j = 0; j < n; j++)
      for (PetscInt i = 0; i < n; i++)
        *Entry(band, shape, e * (n - 1) + i, e * (n - 1) + j) +=
            LaminaBlockEntry(n, entries + (size_t)e * LaminaBlockSize(n), i, j);
  for (PetscInt i = 0; i < shape.order; i++) {
    const PetscInt from = PetscMax(0, i - shape.width), to = PetscMin(shape.order - 1, i + shape.width);
    PetscReal size = 0;

    for (PetscInt j = from; j <= to; j++) size += fabs(*Entry(band, shape, i, j));
    band->row_scales[i] = size > 0 && isfinite(size) ? ldexp(1, -ilogb(size)) : 1;
    for (PetscInt j = from; j <= to; j++) *Entry(band, shape, i, j) *= band->row_scales[i];
  }
  PETSCBLAS(gbtrf, GBTRF)
  (&shape.order, &shape.order, &shape.width, &shape.width, band->factors, &shape.leading, band->pivots, info);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Learn every rank's `count`, and where its items start among those of all ranks. */
static PetscErrorCode Distribute(LaminaBand *band, const LaminaBlocks *blocks, PetscMPIInt count)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allgather(&count, 1, MPI_INT, band->counts, 1, MPI_INT, blocks->comm));
  band->offsets[0] = 0;
  for (PetscMPIInt r = 1; r < blocks->size; r++)
    band->offsets[r] = band->offsets[r - 1] + band->counts[r - 1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBandFactor(LaminaBand *band, const LaminaBlocks *blocks, PetscBool *regular)
{
  const PetscMPIInt block_size = (PetscMPIInt)LaminaBlockSize(blocks->axis[0].functions);
  const Shape shape = ShapeOf(blocks);
  /* LAPACK and MPI must count these, and the first rank hold them beside the blocks and their factors. */
  const PetscReal reals =
      (PetscReal)shape.order * (shape.leading + 8) + 3.0 * blocks->axis[0].elements * block_size;
  PetscReal *entries = NULL, needed, available;
  PetscBLASInt info = 0;

  PetscFunctionBegin;
  PetscCall(LaminaBandFree(band));
  *regular = PETSC_FALSE;
  PetscCall(LaminaMemoryShortage(blocks->comm, reals * sizeof(PetscReal), &needed, &available));
  if (reals >= INT_MAX || reals * sizeof(PetscReal) > available) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc2(blocks->size, &band->counts, blocks->size, &band->offsets));
  PetscCall(Distribute(band, blocks, (PetscMPIInt)blocks->axis[0].count * block_size));
  if (blocks->rank == 0)
    PetscCall(PetscMalloc1((size_t)blocks->axis[0].elements * (size_t)block_size, &entries));
  PetscCallMPI(MPI_Gatherv(blocks->entries, band->counts[blocks->rank], MPIU_REAL, entries, band->counts,
                           band->offsets, MPIU_REAL, 0, blocks->comm));
  if (entries) PetscCall(FactorGathered(band, blocks, entries, &info));
  PetscCall(PetscFree(entries));
  PetscCall(Distribute(band, blocks, (PetscMPIInt)LaminaBlocksOwnedSize(blocks)));
  int factored = info == 0;
  PetscCallMPI(MPI_Bcast(&factored, 1, MPI_INT, 0, blocks->comm));
  *regular = (PetscBool)factored;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBandSolve(const LaminaBand *band, const LaminaBlocks *blocks, PetscReal local[])
{
  const Shape shape = ShapeOf(blocks);
  const PetscMPIInt count = band->counts[blocks->rank];
  const PetscBLASInt one = 1;
  PetscBLASInt info;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Gatherv(local, count, MPIU_REAL, band->gathered, band->counts, band->offsets, MPIU_REAL, 0,
                           blocks->comm));
  if (blocks->rank == 0) {
    for (PetscInt i = 0; i < shape.order; i++) band->gathered[i] *= band->row_scales[i];
    PETSCBLAS(gbtrs, GBTRS)
    ("N", &shape.order, &shape.width, &shape.width, &one, band->factors, &shape.leading, band->pivots,
     band->gathered, &shape.order, &info, 1);
  }
  PetscCallMPI(MPI_Scatterv(band->gathered, band->counts, band->offsets, MPIU_REAL, local, count, MPIU_REAL,
                            0, blocks->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBandFree(LaminaBand *band)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(band->factors));
  PetscCall(PetscFree3(band->row_scales, band->gathered, band->pivots));
  PetscCall(PetscFree2(band->counts, band->offsets));
  PetscFunctionReturn(PETSC_SUCCESS);
}
