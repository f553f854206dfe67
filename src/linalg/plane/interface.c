/* The system on the lines between the ranks: the sum of their Schur complements, and its sparse LU. */
#include "linalg/plane/interface.h"

static PetscBool IsOwned(const LaminaBlocks *blocks, PetscInt unknown)
{
  const PetscInt width = blocks->axis[0].size;
  return (PetscBool)(unknown % width < blocks->axis[0].owned && unknown / width < blocks->axis[1].owned);
}

/* Number the shared unknowns, each on the rank that owns it, and create the vectors. */
static PetscErrorCode Number(const LaminaBlocks *blocks, const LaminaSchur *shared, PetscInt numbers[],
                             LaminaInterfaceSystem *interface)
{
  PetscInt owned = 0, next;
  PetscReal *const local = blocks->work[0];
  IS wanted;

  PetscFunctionBegin;
  for (PetscInt k = 0; k < shared->count; k++) owned += IsOwned(blocks, shared->unknowns[k]);
  PetscCall(VecCreateMPI(blocks->comm, owned, PETSC_DETERMINE, &interface->solution));
  PetscCall(VecDuplicate(interface->solution, &interface->right_side));
  PetscCall(VecGetOwnershipRange(interface->solution, &next, NULL));
  PetscCall(PetscArrayzero(local, LaminaBlocksLocalSize(blocks)));
  for (PetscInt k = 0; k < shared->count; k++)
    if (IsOwned(blocks, shared->unknowns[k])) local[shared->unknowns[k]] = next++;
  LaminaBlocksPack(blocks, local, blocks->work[1], NULL);
  PetscCall(LaminaBlocksFetchGhosts(blocks, blocks->work[1], blocks->ghosts));
  LaminaBlocksUnpack(blocks, blocks->work[1], blocks->ghosts, local);
  for (PetscInt k = 0; k < shared->count; k++) numbers[k] = (PetscInt)local[shared->unknowns[k]];
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, shared->count, &interface->mine));
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, shared->count, numbers, PETSC_USE_POINTER, &wanted));
  PetscCall(VecScatterCreate(interface->solution, wanted, interface->mine, NULL, &interface->scatter));
  PetscCall(ISDestroy(&wanted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* right_side = the sum of each rank's `mine` */
static PetscErrorCode SumShares(const LaminaInterfaceSystem *interface)
{
  PetscFunctionBegin;
  PetscCall(VecZeroEntries(interface->right_side));
  PetscCall(VecScatterBegin(interface->scatter, interface->mine, interface->right_side, ADD_VALUES,
                            SCATTER_REVERSE));
  PetscCall(
      VecScatterEnd(interface->scatter, interface->mine, interface->right_side, ADD_VALUES, SCATTER_REVERSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A row has at most the entries of the Schur complements that it is in. */
static PetscErrorCode CreateMatrix(MPI_Comm comm, PetscInt shared_size,
                                   const LaminaInterfaceSystem *interface, Mat *matrix)
{
  PetscInt owned, all, *near, *far;
  const PetscScalar *entries;

  PetscFunctionBegin;
  PetscCall(VecSet(interface->mine, shared_size));
  PetscCall(SumShares(interface));
  PetscCall(VecGetLocalSize(interface->right_side, &owned));
  PetscCall(VecGetSize(interface->right_side, &all));
  PetscCall(PetscMalloc2(owned, &near, owned, &far));
  PetscCall(VecGetArrayRead(interface->right_side, &entries));
  for (PetscInt row = 0; row < owned; row++) {
    near[row] = PetscMin(owned, (PetscInt)entries[row]);
    far[row] = PetscMin(all - owned, (PetscInt)entries[row]);
  }
  PetscCall(VecRestoreArrayRead(interface->right_side, &entries));
  PetscCall(MatCreateAIJ(comm, owned, owned, all, all, 0, near, 0, far, matrix));
  PetscCall(PetscFree2(near, far));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaInterfaceSystemFactor(const LaminaBlocks *blocks, PC parent, const LaminaSchur *shared,
                                           LaminaInterfaceSystem *interface)
{
  PetscInt *numbers, *order, size;
  PetscReal *row;
  Mat matrix;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(shared->count, &numbers, shared->count, &order, shared->count, &row));
  PetscCall(Number(blocks, shared, numbers, interface));
  PetscCall(CreateMatrix(blocks->comm, shared->count, interface, &matrix));
  /* AIJ takes sorted columns much faster. */
  for (PetscInt k = 0; k < shared->count; k++) order[k] = k;
  PetscCall(PetscSortIntWithArray(shared->count, numbers, order));
  for (PetscInt k = 0; k < shared->count; k++) {
    for (PetscInt l = 0; l < shared->count; l++)
      row[l] = *LaminaDenseFrom(shared->matrix, order[k], order[l]).at;
    PetscCall(MatSetValues(matrix, 1, &numbers[k], shared->count, numbers, row, ADD_VALUES));
  }
  PetscCall(PetscFree3(numbers, order, row));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(VecGetSize(interface->solution, &size));
  const PetscErrorCode code = size ? LaminaSparseFactor(parent, matrix, &interface->lu) : PETSC_SUCCESS;
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaInterfaceSystemSolve(const LaminaInterfaceSystem *interface, const LaminaSchur *shared,
                                          PetscReal local[])
{
  PetscScalar *mine;

  PetscFunctionBegin;
  if (!interface->lu) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArray(interface->mine, &mine));
  for (PetscInt k = 0; k < shared->count; k++) mine[k] = local[shared->unknowns[k]];
  PetscCall(VecRestoreArray(interface->mine, &mine));
  PetscCall(SumShares(interface));
  PetscCall(LaminaSparseSolve(interface->lu, interface->right_side, interface->solution, NULL));
  PetscCall(VecScatterBegin(interface->scatter, interface->solution, interface->mine, INSERT_VALUES,
                            SCATTER_FORWARD));
  PetscCall(VecScatterEnd(interface->scatter, interface->solution, interface->mine, INSERT_VALUES,
                          SCATTER_FORWARD));
  PetscCall(VecGetArray(interface->mine, &mine));
  for (PetscInt k = 0; k < shared->count; k++) local[shared->unknowns[k]] = mine[k];
  PetscCall(VecRestoreArray(interface->mine, &mine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaInterfaceSystemFree(LaminaInterfaceSystem *interface)
{
  PetscFunctionBegin;
  PetscCall(PCDestroy(&interface->lu));
  PetscCall(VecDestroy(&interface->right_side));
  PetscCall(VecDestroy(&interface->solution));
  PetscCall(VecDestroy(&interface->mine));
  PetscCall(VecScatterDestroy(&interface->scatter));
  PetscFunctionReturn(PETSC_SUCCESS);
}
