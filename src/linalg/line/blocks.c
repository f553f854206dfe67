/* The exchange of end values between ranks, and the Mat forms of the element blocks. */
#include "linalg/line/product.h"

static PetscMPIInt Neighbour(const LaminaBlocks *blocks, PetscMPIInt step)
{
  const PetscMPIInt other = blocks->rank + step;

  return other >= 0 && other < blocks->active_ranks ? other : MPI_PROC_NULL;
}

PetscErrorCode LaminaBlocksPass(const LaminaBlocks *blocks, PetscMPIInt step, PetscReal sent,
                                PetscReal *received)
{
  PetscFunctionBegin;
  if (blocks->active_ranks > 1)
    PetscCallMPI(MPI_Sendrecv(&sent, 1, MPIU_REAL, Neighbour(blocks, step), blocks->tag, received, 1,
                              MPIU_REAL, Neighbour(blocks, -step), blocks->tag, blocks->comm,
                              MPI_STATUS_IGNORE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksFetchLast(const LaminaBlocks *blocks, const PetscReal local[], PetscReal *last)
{
  PetscFunctionBegin;
  *last = LaminaBlocksOwnLastVertex(blocks) ? local[LaminaBlocksEnd(blocks)] : 0;
  if (blocks->count) PetscCall(LaminaBlocksPass(blocks, -1, local[0], last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksAddToLast(const LaminaBlocks *blocks, PetscReal share, PetscReal local[])
{
  PetscReal received = 0;

  PetscFunctionBegin;
  if (!blocks->count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaBlocksPass(blocks, 1, share, &received));
  local[0] += received;
  if (LaminaBlocksOwnLastVertex(blocks)) local[LaminaBlocksEnd(blocks)] += share;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MultiplyVec(Mat matrix, LaminaProduct kind, Vec x, Vec y)
{
  LaminaBlocks *blocks;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &blocks));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(LaminaBlocksMultiply(blocks, kind, in, out));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_Blocks(Mat matrix, Vec x, Vec y)
{
  return MultiplyVec(matrix, LAMINA_PRODUCT_PLAIN, x, y);
}

static PetscErrorCode MatMultTranspose_Blocks(Mat matrix, Vec x, Vec y)
{
  return MultiplyVec(matrix, LAMINA_PRODUCT_TRANSPOSED, x, y);
}

static PetscErrorCode MatView_Blocks(Mat matrix, PetscViewer viewer)
{
  LaminaBlocks *blocks;
  PetscViewerFormat format;
  Mat copy;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &blocks));
  PetscCall(PetscViewerGetFormat(viewer, &format));
  if (format == PETSC_VIEWER_ASCII_INFO || format == PETSC_VIEWER_ASCII_INFO_DETAIL) {
    PetscCall(PetscViewerASCIIPrintf(viewer, "%" PetscInt_FMT " element blocks of order %" PetscInt_FMT "\n",
                                     blocks->elements, blocks->n));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(LaminaBlocksCreateAIJ(blocks, &copy));
  PetscCall(LaminaBlocksFillAIJ(blocks, copy));
  PetscCall(MatView(copy, viewer));
  PetscCall(MatDestroy(&copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatConvert_Blocks(Mat matrix, MatType type, MatReuse reuse, Mat *converted)
{
  LaminaBlocks *blocks;

  PetscFunctionBegin;
  PetscCheck(reuse == MAT_INITIAL_MATRIX, PetscObjectComm((PetscObject)matrix), PETSC_ERR_SUP,
             "Lamina's matrix converts only with MAT_INITIAL_MATRIX");
  PetscCall(MatShellGetContext(matrix, &blocks));
  PetscCall(LaminaBlocksCreateAIJ(blocks, converted));
  PetscCall(LaminaBlocksFillAIJ(blocks, *converted));
  PetscCall(MatConvert(*converted, type, MAT_INPLACE_MATRIX, converted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksCreateMat(LaminaBlocks *blocks, Mat *matrix)
{
  const PetscInt local = LaminaBlocksLocalSize(blocks), global = blocks->elements * (blocks->n - 1) + 1;

  PetscFunctionBegin;
  PetscCall(MatCreateShell(blocks->comm, local, local, global, global, blocks, matrix));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT, (LaminaMatOperation)MatMult_Blocks));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT_TRANSPOSE, (LaminaMatOperation)MatMultTranspose_Blocks));
  PetscCall(MatShellSetOperation(*matrix, MATOP_VIEW, (LaminaMatOperation)MatView_Blocks));
  PetscCall(MatShellSetOperation(*matrix, MATOP_CONVERT, (LaminaMatOperation)MatConvert_Blocks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksCreateAIJ(const LaminaBlocks *blocks, Mat *matrix)
{
  const PetscInt n = blocks->n, local = LaminaBlocksLocalSize(blocks);
  const PetscInt global = blocks->elements * (n - 1) + 1;
  PetscInt *inside, *outside;

  PetscFunctionBegin;
  PetscCheck((PetscReal)blocks->elements * n * n < (PetscReal)PETSC_MAX_INT, blocks->comm,
             PETSC_ERR_USER_INPUT,
             "%" PetscInt_FMT " elements of this degree have too many entries for a sparse matrix",
             blocks->elements);
  PetscCall(PetscMalloc2(local, &inside, local, &outside));
  for (PetscInt i = 0; i < local; i++) {
    inside[i] = PetscMin(local, i % (n - 1) ? n : 2 * n - 1);
    outside[i] = PetscMin(global - local, (i ? 0 : n - 1) + (i > local - n ? 1 : 0));
  }
  PetscCall(MatCreateAIJ(blocks->comm, local, local, global, global, 0, inside, 0, outside, matrix));
  PetscCall(PetscFree2(inside, outside));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksFillAIJ(const LaminaBlocks *blocks, Mat matrix)
{
  const PetscInt n = blocks->n;
  PetscInt numbers[LAMINA_MAX_COLUMN];
  PetscReal entries[LAMINA_MAX_COLUMN * LAMINA_MAX_COLUMN];

  PetscFunctionBegin;
  PetscCall(MatZeroEntries(matrix));
  for (PetscInt e = 0; e < blocks->count; e++) {
    for (PetscInt i = 0; i < n; i++) {
      numbers[i] = (blocks->first + e) * (n - 1) + i;
      for (PetscInt j = 0; j < n; j++)
        entries[i * n + j] = LaminaBlockEntry(n, LaminaBlockAt(blocks, e), i, j);
    }
    PetscCall(MatSetValues(matrix, n, numbers, n, numbers, entries, ADD_VALUES));
  }
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}
