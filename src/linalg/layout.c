/* Where the unknowns live: their numbers, and the exchange of ghosts between the ranks. */
#include "linalg/blocks.h"
#include <petscsf.h>

const LaminaAxisLayout LaminaSingleUnknownAxis = {
    .elements = 1, .functions = 1, .ranks = 1, .starts = (const PetscInt[]){0, 1}, .count = 1};

/* The unknowns of an axis that the ranks at one place own */
typedef struct {
  PetscInt first, count;
} Range;

static Range RangeAround(const LaminaAxisLayout *axis, PetscInt unknown)
{
  const PetscInt step = axis->functions - 1, *const starts = axis->starts;
  PetscInt low = 0, high = axis->ranks;

  while (high - low > 1) {
    const PetscInt middle = (low + high) / 2;

    if (starts[middle] * step <= unknown) low = middle;
    else high = middle;
  }
  return (Range){starts[low] * step, (starts[high] - starts[low]) * step + (high == axis->ranks)};
}

PetscInt LaminaBlocksNumber(const LaminaBlocks *blocks, PetscInt i, PetscInt j)
{
  const Range across = RangeAround(&blocks->axis[0], i), up = RangeAround(&blocks->axis[1], j);

  return up.first * LaminaAxisUnknowns(&blocks->axis[0]) + up.count * across.first +
         (j - up.first) * across.count + (i - across.first);
}

PetscInt LaminaBlocksLocalNumber(const LaminaBlocks *blocks, PetscInt index)
{
  const LaminaAxisLayout *const x = &blocks->axis[0], *const y = &blocks->axis[1];

  return LaminaBlocksNumber(blocks, x->first * (x->functions - 1) + index % x->size,
                            y->first * (y->functions - 1) + index / x->size);
}

static PetscErrorCode CreateExchange(LaminaBlocks *blocks)
{
  const LaminaAxisLayout *const x = &blocks->axis[0], *const y = &blocks->axis[1];
  const PetscInt ghosts = LaminaBlocksLocalSize(blocks) - LaminaBlocksOwnedSize(blocks);
  PetscInt *numbers, count = 0;
  PetscLayout owners;

  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch((size_t)ghosts, &blocks->ghost_capacity, &blocks->ghosts));
  PetscCall(PetscMalloc1(ghosts, &numbers));
  for (PetscInt j = 0; j < y->size; j++)
    for (PetscInt i = j < y->owned ? x->owned : 0; i < x->size; i++)
      numbers[count++] = LaminaBlocksLocalNumber(blocks, j * x->size + i);
  PetscCall(
      PetscLayoutCreateFromSizes(blocks->comm, LaminaBlocksOwnedSize(blocks), PETSC_DECIDE, 1, &owners));
  PetscCall(PetscSFDestroy(&blocks->exchange));
  PetscCall(PetscSFCreate(blocks->comm, &blocks->exchange));
  PetscCall(PetscSFSetGraphLayout(blocks->exchange, owners, count, NULL, PETSC_COPY_VALUES, numbers));
  PetscCall(PetscSFSetUp(blocks->exchange));
  PetscCall(PetscLayoutDestroy(&owners));
  PetscCall(PetscFree(numbers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksSetUp(LaminaBlocks *blocks)
{
  PetscFunctionBegin;
  if (!blocks->size) {
    PetscCallMPI(MPI_Comm_rank(blocks->comm, &blocks->rank));
    PetscCallMPI(MPI_Comm_size(blocks->comm, &blocks->size));
  }
  for (PetscInt d = 0; d < 2; d++) {
    LaminaAxisLayout *const axis = &blocks->axis[d];
    const PetscBool last = (PetscBool)(axis->first + axis->count == axis->elements);

    axis->size = axis->count ? axis->count * (axis->functions - 1) + 1 : 0;
    axis->owned = axis->count ? axis->size - !last : 0;
    axis->free_from = axis->first == 0 && axis->fixed[0];
    axis->free_to = axis->size - (last && axis->fixed[1]);
  }
  if (blocks->size > 1) PetscCall(CreateExchange(blocks));
  PetscCall(blocks->ops->reserve(blocks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksFree(LaminaBlocks *blocks)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(blocks->entries));
  PetscCall(PetscFree(blocks->work[0]));
  PetscCall(PetscFree(blocks->ghosts));
  PetscCall(PetscSFDestroy(&blocks->exchange));
  PetscCall(MatDestroy(&blocks->copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksFetchGhosts(const LaminaBlocks *blocks, const PetscReal owned[],
                                       PetscReal ghosts[])
{
  PetscFunctionBegin;
  if (!blocks->exchange) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFBcastBegin(blocks->exchange, MPIU_REAL, owned, ghosts, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(blocks->exchange, MPIU_REAL, owned, ghosts, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksAddGhosts(const LaminaBlocks *blocks, const PetscReal ghosts[], PetscReal owned[])
{
  PetscFunctionBegin;
  if (!blocks->exchange) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFReduceBegin(blocks->exchange, MPIU_REAL, ghosts, owned, MPIU_SUM));
  PetscCall(PetscSFReduceEnd(blocks->exchange, MPIU_REAL, ghosts, owned, MPIU_SUM));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LaminaBlocksUnpack(const LaminaBlocks *blocks, const PetscReal owned[], const PetscReal ghosts[],
                        PetscReal local[])
{
  const LaminaAxisLayout *const x = &blocks->axis[0], *const y = &blocks->axis[1];

  for (PetscInt j = 0; j < y->size; j++, local += x->size) {
    const PetscInt held = j < y->owned ? x->owned : 0;

    if (held) memcpy(local, owned + j * held, (size_t)held * sizeof(PetscReal));
    for (PetscInt i = held; i < x->size; i++) local[i] = ghosts ? *ghosts++ : 0;
  }
}

void LaminaBlocksPack(const LaminaBlocks *blocks, const PetscReal local[], PetscReal owned[],
                      PetscReal ghosts[])
{
  const LaminaAxisLayout *const x = &blocks->axis[0], *const y = &blocks->axis[1];

  for (PetscInt j = 0; j < y->size; j++, local += x->size) {
    const PetscInt held = j < y->owned ? x->owned : 0;

    if (held) memcpy(owned + j * held, local, (size_t)held * sizeof(PetscReal));
    for (PetscInt i = held; ghosts && i < x->size; i++) *ghosts++ = local[i];
  }
}

PetscErrorCode LaminaBlocksGetLocal(const LaminaBlocks *blocks, Vec vector, PetscReal local[])
{
  const PetscReal *owned;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(vector, &owned));
  PetscCall(LaminaBlocksFetchGhosts(blocks, owned, blocks->ghosts));
  LaminaBlocksUnpack(blocks, owned, blocks->ghosts, local);
  PetscCall(VecRestoreArrayRead(vector, &owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksSumLocal(const LaminaBlocks *blocks, const PetscReal local[], Vec vector)
{
  PetscReal *owned;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(vector, &owned));
  LaminaBlocksPack(blocks, local, owned, blocks->ghosts);
  PetscCall(LaminaBlocksAddGhosts(blocks, blocks->ghosts, owned));
  PetscCall(VecRestoreArrayWrite(vector, &owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksCopyFixed(const LaminaBlocks *blocks, Vec from, Vec to)
{
  const PetscInt width = blocks->axis[0].owned;
  const PetscScalar *source = NULL;
  PetscScalar *target;

  PetscFunctionBegin;
  if (from) PetscCall(VecGetArrayRead(from, &source));
  PetscCall(VecGetArray(to, &target));
  for (PetscInt j = 0; j < blocks->axis[1].owned; j++)
    for (PetscInt i = 0; i < width; i++)
      if (!LaminaBlocksIsFree(blocks, i, j)) target[j * width + i] = from ? source[j * width + i] : 0;
  PetscCall(VecRestoreArray(to, &target));
  if (from) PetscCall(VecRestoreArrayRead(from, &source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksFreeUnknowns(const LaminaBlocks *blocks, IS *indices)
{
  const PetscInt owned = LaminaBlocksOwnedSize(blocks), width = blocks->axis[0].owned;
  const PetscInt first = owned ? LaminaBlocksLocalNumber(blocks, 0) : 0;
  PetscInt count = 0, *numbers;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(owned, &numbers));
  for (PetscInt k = 0; k < owned; k++)
    if (LaminaBlocksIsFree(blocks, k % width, k / width)) numbers[count++] = first + k;
  PetscCall(ISCreateGeneral(blocks->comm, count, numbers, PETSC_OWN_POINTER, indices));
  PetscFunctionReturn(PETSC_SUCCESS);
}
