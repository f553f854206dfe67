/* The system between the ranks. */
#include "assembly/plane/interface.h"

static PetscBool IsOwned(const LaminaPlane *plane, PetscInt unknown)
{
  const PetscInt width = plane->axis[0].size;
  return (PetscBool)(unknown % width < plane->axis[0].owned && unknown / width < plane->axis[1].owned);
}

/* Number the rims' unknowns, each on the rank that owns it, and create the vectors. */
static PetscErrorCode Number(LaminaSystem system, const LaminaRemainder *rim, PetscInt numbers[],
                             LaminaRimSystem *rims)
{
  const LaminaPlane *const plane = system->data;
  PetscInt owned = 0, next;
  PetscScalar *local;
  Vec shared;
  IS wanted;

  PetscFunctionBegin;
  for (PetscInt k = 0; k < rim->count; k++) owned += IsOwned(plane, rim->unknowns[k]);
  PetscCall(VecCreateMPI(system->comm, owned, PETSC_DETERMINE, &rims->solution));
  PetscCall(VecDuplicate(rims->solution, &rims->right_side));
  PetscCall(VecGetOwnershipRange(rims->solution, &next, NULL));
  PetscCall(VecZeroEntries(plane->local[0]));
  PetscCall(VecGetArray(plane->local[0], &local));
  for (PetscInt k = 0; k < rim->count; k++)
    if (IsOwned(plane, rim->unknowns[k])) local[rim->unknowns[k]] = next++;
  PetscCall(VecRestoreArray(plane->local[0], &local));
  PetscCall(VecDuplicate(system->unknowns, &shared));
  PetscCall(LaminaPlaneSumLocal(plane, plane->local[0], shared));
  PetscCall(LaminaPlaneGetLocal(plane, shared, plane->local[0]));
  PetscCall(VecDestroy(&shared));
  PetscCall(VecGetArray(plane->local[0], &local));
  for (PetscInt k = 0; k < rim->count; k++) numbers[k] = (PetscInt)local[rim->unknowns[k]];
  PetscCall(VecRestoreArray(plane->local[0], &local));
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, rim->count, &rims->mine));
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, rim->count, numbers, PETSC_USE_POINTER, &wanted));
  PetscCall(VecScatterCreate(rims->solution, wanted, rims->mine, NULL, &rims->scatter));
  PetscCall(ISDestroy(&wanted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* right_side = the sum of each rank's `mine` */
static PetscErrorCode SumRims(const LaminaRimSystem *rims)
{
  PetscFunctionBegin;
  PetscCall(VecZeroEntries(rims->right_side));
  PetscCall(VecScatterBegin(rims->scatter, rims->mine, rims->right_side, ADD_VALUES, SCATTER_REVERSE));
  PetscCall(VecScatterEnd(rims->scatter, rims->mine, rims->right_side, ADD_VALUES, SCATTER_REVERSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A row has at most the entries of the rims that it lies on. */
static PetscErrorCode CreateMatrix(MPI_Comm comm, PetscInt rim_size, const LaminaRimSystem *rims, Mat *matrix)
{
  PetscInt owned, all, *near, *far;
  const PetscScalar *entries;

  PetscFunctionBegin;
  PetscCall(VecSet(rims->mine, rim_size));
  PetscCall(SumRims(rims));
  PetscCall(VecGetLocalSize(rims->right_side, &owned));
  PetscCall(VecGetSize(rims->right_side, &all));
  PetscCall(PetscMalloc2(owned, &near, owned, &far));
  PetscCall(VecGetArrayRead(rims->right_side, &entries));
  for (PetscInt row = 0; row < owned; row++) {
    near[row] = PetscMin(owned, (PetscInt)entries[row]);
    far[row] = PetscMin(all - owned, (PetscInt)entries[row]);
  }
  PetscCall(VecRestoreArrayRead(rims->right_side, &entries));
  PetscCall(MatCreateAIJ(comm, owned, owned, all, all, 0, near, 0, far, matrix));
  PetscCall(PetscFree2(near, far));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaRimSystemFactor(LaminaSystem system, PC parent, const LaminaRemainder *rim,
                                     LaminaRimSystem *rims)
{
  PetscInt *numbers, *order, size;
  PetscReal *row;
  Mat matrix;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(rim->count, &numbers, rim->count, &order, rim->count, &row));
  PetscCall(Number(system, rim, numbers, rims));
  PetscCall(CreateMatrix(system->comm, rim->count, rims, &matrix));
  /* AIJ takes sorted columns much faster. */
  for (PetscInt k = 0; k < rim->count; k++) order[k] = k;
  PetscCall(PetscSortIntWithArray(rim->count, numbers, order));
  for (PetscInt k = 0; k < rim->count; k++) {
    for (PetscInt l = 0; l < rim->count; l++) row[l] = *LaminaDenseFrom(rim->matrix, order[k], order[l]).at;
    PetscCall(MatSetValues(matrix, 1, &numbers[k], rim->count, numbers, row, ADD_VALUES));
  }
  PetscCall(PetscFree3(numbers, order, row));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(VecGetSize(rims->solution, &size));
  const PetscErrorCode code = size ? LaminaSparseFactor(parent, matrix, &rims->lu) : PETSC_SUCCESS;
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaRimSystemSolve(const LaminaRimSystem *rims, const LaminaRemainder *rim,
                                    PetscReal local[])
{
  PetscScalar *mine;

  PetscFunctionBegin;
  if (!rims->lu) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArray(rims->mine, &mine));
  for (PetscInt k = 0; k < rim->count; k++) mine[k] = local[rim->unknowns[k]];
  PetscCall(VecRestoreArray(rims->mine, &mine));
  PetscCall(SumRims(rims));
  PetscCall(LaminaSparseSolve(rims->lu, rims->right_side, rims->solution));
  PetscCall(VecScatterBegin(rims->scatter, rims->solution, rims->mine, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(rims->scatter, rims->solution, rims->mine, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGetArray(rims->mine, &mine));
  for (PetscInt k = 0; k < rim->count; k++) local[rim->unknowns[k]] = mine[k];
  PetscCall(VecRestoreArray(rims->mine, &mine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaRimSystemFree(LaminaRimSystem *rims)
{
  PetscFunctionBegin;
  PetscCall(PCDestroy(&rims->lu));
  PetscCall(VecDestroy(&rims->right_side));
  PetscCall(VecDestroy(&rims->solution));
  PetscCall(VecDestroy(&rims->mine));
  PetscCall(VecScatterDestroy(&rims->scatter));
  PetscFunctionReturn(PETSC_SUCCESS);
}
