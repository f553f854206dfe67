/* The element blocks as a Mat: a shell that multiplies by them, or an AIJ copy. */
#include "base/memory.h"
#include "linalg/blocks.h"

#define BLOCKS_KEY "LaminaBlocks"

/* How many unknowns of an axis meet its local unknown i, and how many of those the rank owns */
static void CountNeighbours(const LaminaAxisLayout *axis, PetscInt i, PetscInt *all, PetscInt *owned)
{
  const PetscInt step = PetscMax(1, axis->functions - 1), before = axis->first * step;
  const PetscInt low = PetscMax(-before, i % step ? i - i % step : i - step);
  const PetscInt high = PetscMin(LaminaAxisUnknowns(axis) - 1 - before, i - i % step + step);

  *all = high - low + 1;
  *owned = PetscMin(high, axis->owned - 1) - PetscMax(low, 0) + 1;
}

static PetscErrorCode CheckRoom(const LaminaBlocks *blocks)
{
  const LaminaAxisLayout *const x = &blocks->axis[0], *const y = &blocks->axis[1];
  const PetscReal entries = PetscSqr((PetscReal)LaminaBlockOrder(blocks)) * x->elements * y->elements;
  PetscReal needed, available;

  PetscFunctionBegin;
  PetscCall(LaminaMemoryShortage(blocks->comm, entries * (sizeof(PetscReal) + sizeof(PetscInt)), &needed,
                                 &available));
  PetscCheck(needed <= available, blocks->comm, PETSC_ERR_USER_INPUT,
             "-mesh_n: an AIJ matrix of %.2g entries needs about %.1f GB of memory, and there are %.1f GB",
             entries, needed / 1e9, available / 1e9);
  PetscCheck(entries < (PetscReal)PETSC_MAX_INT * x->ranks * y->ranks, blocks->comm, PETSC_ERR_USER_INPUT,
             "-mesh_n: an AIJ matrix of %.2g entries is more than this PETSc can number", entries);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksCreateAIJ(const LaminaBlocks *blocks, PetscBool constrained, Mat *matrix)
{
  const LaminaAxisLayout *const x = &blocks->axis[0], *const y = &blocks->axis[1];
  const PetscInt rows = LaminaBlocksOwnedSize(blocks);
  PetscInt *near, *far;

  PetscFunctionBegin;
  PetscCall(CheckRoom(blocks));
  PetscCall(PetscMalloc2(rows, &near, rows, &far));
  for (PetscInt row = 0; row < rows; row++) {
    const PetscInt i = row % x->owned, j = row / x->owned;
    PetscInt all[2] = {1, 1}, owned[2] = {1, 1};

    if (!constrained || LaminaBlocksIsFree(blocks, i, j)) {
      CountNeighbours(x, i, &all[0], &owned[0]);
      CountNeighbours(y, j, &all[1], &owned[1]);
    }
    near[row] = owned[0] * owned[1];
    far[row] = all[0] * all[1] - near[row];
  }
  PetscCall(
      MatCreateAIJ(blocks->comm, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, 0, near, 0, far, matrix));
  PetscCall(PetscFree2(near, far));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillAIJ(const LaminaBlocks *blocks, PetscBool constrained, Mat matrix)
{
  const LaminaAxisLayout *const x = &blocks->axis[0], *const y = &blocks->axis[1];
  const PetscInt order = LaminaBlockOrder(blocks);
  PetscInt *numbers, *columns;
  PetscReal *row;

  PetscFunctionBegin;
  PetscCall(MatZeroEntries(matrix));
  PetscCall(PetscCalloc3(x->size * y->size, &numbers, order, &columns, order, &row));
  for (PetscInt k = 0; k < x->size * y->size; k++) numbers[k] = LaminaBlocksLocalNumber(blocks, k);
  for (PetscInt e = 0; e < x->count * y->count; e++) {
    for (PetscInt k = 0; k < order; k++)
      columns[k] = numbers[LaminaBlocksLocalIndex(blocks, e % x->count, e / x->count, k)];
    for (PetscInt k = 0; k < order; k++) {
      const PetscInt local = LaminaBlocksLocalIndex(blocks, e % x->count, e / x->count, k);

      if (constrained && !LaminaBlocksIsFree(blocks, local % x->size, local / x->size)) continue;
      if (blocks->entries) blocks->ops->getrow(blocks, e, k, row);
      PetscCall(MatSetValues(matrix, 1, &columns[k], order, columns, row, ADD_VALUES));
    }
  }
  for (PetscInt j = 0; constrained && j < y->owned; j++)
    for (PetscInt i = 0; i < x->owned; i++) {
      const PetscInt number = numbers[j * x->size + i];

      if (!LaminaBlocksIsFree(blocks, i, j)) PetscCall(MatSetValue(matrix, number, number, 1, ADD_VALUES));
    }
  PetscCall(PetscFree3(numbers, columns, row));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksCopyToAIJ(const LaminaBlocks *blocks, PetscBool constrained, Mat *matrix)
{
  PetscFunctionBegin;
  PetscCall(LaminaBlocksCreateAIJ(blocks, constrained, matrix));
  PetscCall(FillAIJ(blocks, constrained, *matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_Blocks(Mat matrix, Vec x, Vec y)
{
  LaminaBlocks *blocks;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &blocks));
  PetscCall(blocks->ops->multiply(blocks, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMultTranspose_Blocks(Mat matrix, Vec x, Vec y)
{
  LaminaBlocks *blocks;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &blocks));
  if (!blocks->copy) PetscCall(LaminaBlocksCopyToAIJ(blocks, PETSC_TRUE, &blocks->copy));
  PetscCall(MatMultTranspose(blocks->copy, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatConvert_Blocks(Mat matrix, MatType type, MatReuse reuse, Mat *converted)
{
  LaminaBlocks *blocks;

  PetscFunctionBegin;
  PetscCheck(reuse == MAT_INITIAL_MATRIX, PetscObjectComm((PetscObject)matrix), PETSC_ERR_SUP,
             "Lamina's matrix converts only with MAT_INITIAL_MATRIX");
  PetscCall(MatShellGetContext(matrix, &blocks));
  PetscCall(LaminaBlocksCopyToAIJ(blocks, PETSC_TRUE, converted));
  PetscCall(MatConvert(*converted, type, MAT_INPLACE_MATRIX, converted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatView_Blocks(Mat matrix, PetscViewer viewer)
{
  LaminaBlocks *blocks;
  PetscViewerFormat format;
  Mat copy;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &blocks));
  PetscCall(PetscViewerGetFormat(viewer, &format));
  if (format == PETSC_VIEWER_ASCII_INFO || format == PETSC_VIEWER_ASCII_INFO_DETAIL)
    PetscFunctionReturn(PetscViewerASCIIPrintf(
        viewer, "%" PetscInt_FMT " element blocks of order %" PetscInt_FMT "\n",
        blocks->axis[0].elements * blocks->axis[1].elements, LaminaBlockOrder(blocks)));
  PetscCall(LaminaBlocksCopyToAIJ(blocks, PETSC_TRUE, &copy));
  const PetscErrorCode code = MatView(copy, viewer);
  PetscCall(MatDestroy(&copy));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaBlocksCreateShell(LaminaBlocks *blocks, Mat *matrix)
{
  const PetscInt owned = LaminaBlocksOwnedSize(blocks), all = LaminaBlocksUnknowns(blocks);

  PetscFunctionBegin;
  PetscCall(MatCreateShell(blocks->comm, owned, owned, all, all, blocks, matrix));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT, (LaminaMatOperation)MatMult_Blocks));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT_TRANSPOSE, (LaminaMatOperation)MatMultTranspose_Blocks));
  PetscCall(MatShellSetOperation(*matrix, MATOP_VIEW, (LaminaMatOperation)MatView_Blocks));
  PetscCall(MatShellSetOperation(*matrix, MATOP_CONVERT, (LaminaMatOperation)MatConvert_Blocks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AttachBlocks(LaminaBlocks *blocks, Mat matrix)
{
  PetscContainer container;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery((PetscObject)matrix, BLOCKS_KEY, (PetscObject *)&container));
  if (container) PetscFunctionReturn(PetscContainerSetPointer(container, blocks));
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
  PetscCall(PetscContainerSetPointer(container, blocks));
  PetscCall(PetscObjectCompose((PetscObject)matrix, BLOCKS_KEY, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksUpdateMat(LaminaBlocks *blocks, Mat matrix)
{
  PetscObject object = (PetscObject)matrix;
  PetscBool shell;

  PetscFunctionBegin;
  PetscCall(MatDestroy(&blocks->copy));
  PetscCall(PetscObjectTypeCompare(object, MATSHELL, &shell));
  if (shell) {
    PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  } else PetscCall(FillAIJ(blocks, PETSC_TRUE, matrix));
  if (blocks->matrix_id != object->id) PetscCall(AttachBlocks(blocks, matrix));
  blocks->matrix_id = object->id;
  blocks->matrix_state = object->state;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMatGetBlocks(Mat matrix, LaminaBlocks **blocks)
{
  PetscObject object = (PetscObject)matrix;
  PetscContainer container;
  void *attached = NULL;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery(object, BLOCKS_KEY, (PetscObject *)&container));
  if (container) PetscCall(PetscContainerGetPointer(container, &attached));
  *blocks = attached;
  if (attached && ((*blocks)->matrix_id != object->id || (*blocks)->matrix_state != object->state))
    *blocks = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksDestroyMat(Mat *matrix)
{
  PetscFunctionBegin;
  if (*matrix) PetscCall(PetscObjectCompose((PetscObject)*matrix, BLOCKS_KEY, NULL));
  PetscCall(MatDestroy(matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}
