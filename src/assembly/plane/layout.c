/* Where the unknowns live. The vectors hold one rank's rectangle after another, each by rows. */
#include "assembly/plane/plane.h"

/* The functions of an axis that the ranks at one place own */
typedef struct {
  PetscInt first, count;
} Range;

static Range OwnedRange(const LaminaPlane *plane, PetscInt d, PetscInt place)
{
  const LaminaAxisSpace *const space = &plane->axis[d].space;
  const PetscInt ranks = plane->patch.ranks[d], step = space->functions - 1;
  const PetscInt first = LaminaMeshPatchStart(space->count, ranks, place) * step;

  return (Range){first,
                 LaminaMeshPatchStart(space->count, ranks, place + 1) * step - first + (place == ranks - 1)};
}

static void NumberLocalFunctions(LaminaPlane *plane)
{
  const LaminaPlaneAxis *const x = &plane->axis[0], *const y = &plane->axis[1];
  const PetscInt *const place = plane->patch.place, width = LaminaAxisSpaceSize(&x->space);
  const Range columns[2] = {OwnedRange(plane, 0, place[0]), OwnedRange(plane, 0, place[0] + 1)};
  const Range rows[2] = {OwnedRange(plane, 1, place[1]), OwnedRange(plane, 1, place[1] + 1)};

  for (PetscInt j = 0; j < y->size; j++)
    for (PetscInt i = 0; i < x->size; i++) {
      const Range across = columns[i >= x->owned], up = rows[j >= y->owned];
      plane->global[j * x->size + i] = up.first * width + up.count * across.first +
                                       (j < y->owned ? j : 0) * across.count + (i < x->owned ? i : 0);
    }
}

PetscErrorCode LaminaPlaneCreateVectors(LaminaSystem system)
{
  LaminaPlane *const plane = system->data;
  const PetscInt size = LaminaPlaneLocalSize(plane);
  IS wanted;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(size, &plane->global));
  NumberLocalFunctions(plane);
  PetscCall(VecCreate(system->comm, &system->unknowns));
  PetscCall(VecSetSizes(system->unknowns, plane->axis[0].owned * plane->axis[1].owned, PETSC_DETERMINE));
  PetscCall(VecSetType(system->unknowns, VECSTANDARD));
  PetscCall(VecDuplicate(system->unknowns, &system->right_side));
  for (PetscInt k = 0; k < 2; k++) PetscCall(VecCreateSeq(PETSC_COMM_SELF, size, &plane->local[k]));
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, size, plane->global, PETSC_USE_POINTER, &wanted));
  PetscCall(VecScatterCreate(system->unknowns, wanted, plane->local[0], NULL, &plane->scatter));
  PetscCall(ISDestroy(&wanted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneGetLocal(const LaminaPlane *plane, Vec vector, Vec local)
{
  PetscFunctionBegin;
  PetscCall(VecScatterBegin(plane->scatter, vector, local, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(plane->scatter, vector, local, INSERT_VALUES, SCATTER_FORWARD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneSumLocal(const LaminaPlane *plane, Vec local, Vec vector)
{
  PetscFunctionBegin;
  PetscCall(VecZeroEntries(vector));
  PetscCall(VecScatterBegin(plane->scatter, local, vector, ADD_VALUES, SCATTER_REVERSE));
  PetscCall(VecScatterEnd(plane->scatter, local, vector, ADD_VALUES, SCATTER_REVERSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LaminaPlaneUnpack(const LaminaPlane *plane, const PetscReal owned[], PetscReal local[])
{
  const LaminaPlaneAxis *const x = &plane->axis[0], *const y = &plane->axis[1];

  for (PetscInt j = 0; j < y->size; j++)
    for (PetscInt i = 0; i < x->size; i++)
      local[j * x->size + i] = i < x->owned && j < y->owned ? owned[j * x->owned + i] : 0;
}

void LaminaPlanePack(const LaminaPlane *plane, const PetscReal local[], PetscReal owned[])
{
  const LaminaPlaneAxis *const x = &plane->axis[0];

  for (PetscInt j = 0; j < plane->axis[1].owned; j++)
    for (PetscInt i = 0; i < x->owned; i++) owned[j * x->owned + i] = local[j * x->size + i];
}

PetscErrorCode LaminaPlaneCopyFixed(const LaminaPlane *plane, Vec from, Vec to)
{
  const PetscInt width = plane->axis[0].owned;
  const PetscScalar *source = NULL;
  PetscScalar *target;

  PetscFunctionBegin;
  if (from) PetscCall(VecGetArrayRead(from, &source));
  PetscCall(VecGetArray(to, &target));
  for (PetscInt j = 0; j < plane->axis[1].owned; j++)
    for (PetscInt i = 0; i < width; i++)
      if (!LaminaPlaneIsFree(plane, i, j)) target[j * width + i] = from ? source[j * width + i] : 0;
  PetscCall(VecRestoreArray(to, &target));
  if (from) PetscCall(VecRestoreArrayRead(from, &source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LaminaPlaneTakeElement(const LaminaPlane *plane, const PetscReal local[], PetscInt ex, PetscInt ey,
                            PetscReal element[])
{
  const PetscInt nx = plane->axis[0].space.functions, ny = plane->axis[1].space.functions;
  const PetscReal *row = local + LaminaPlaneLocalIndex(plane, ex, ey, 0);

  for (PetscInt j = 0; j < ny; j++, row += plane->axis[0].size) {
    for (PetscInt i = 0; i < nx - 1; i++) element[j * nx + i] = row[i];
    element[j * nx + nx - 1] = row[nx - 1] - row[0];
  }
  for (PetscInt i = 0; i < nx; i++) element[(ny - 1) * nx + i] -= element[i];
}

void LaminaPlaneAddElement(const LaminaPlane *plane, const PetscReal element[], PetscInt ex, PetscInt ey,
                           PetscReal local[])
{
  const PetscInt nx = plane->axis[0].space.functions, ny = plane->axis[1].space.functions;
  PetscReal *row = local + LaminaPlaneLocalIndex(plane, ex, ey, 0);

  for (PetscInt j = 0; j < ny; j++, row += plane->axis[0].size)
    for (PetscInt i = 0; i < nx; i++) row[i] += element[j * nx + i];
}

PetscErrorCode LaminaPlaneFreeUnknowns(LaminaSystem system, IS *indices)
{
  const LaminaPlane *const plane = system->data;
  const LaminaPlaneAxis *const x = &plane->axis[0], *const y = &plane->axis[1];
  PetscInt count = 0, *numbers;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(x->owned * y->owned, &numbers));
  for (PetscInt j = 0; j < y->owned; j++)
    for (PetscInt i = 0; i < x->owned; i++)
      if (LaminaPlaneIsFree(plane, i, j)) numbers[count++] = plane->global[j * x->size + i];
  PetscCall(ISCreateGeneral(system->comm, count, numbers, PETSC_OWN_POINTER, indices));
  PetscFunctionReturn(PETSC_SUCCESS);
}
