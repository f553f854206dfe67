/* The element blocks as a Mat: a shell that multiplies by them, or an AIJ copy. */
#include "assembly/plane/plane.h"

/* load = what one element adds to the rows, for its coefficients in difference form */
typedef void ProductFn(PetscInt order, PetscReal block[], const PetscReal coefficients[], PetscReal load[]);

static void Product(PetscInt order, PetscReal block[], const PetscReal coefficients[], PetscReal load[])
{
  memset(load, 0, (size_t)order * sizeof(PetscReal));
  LaminaDenseApply(order, order, 1, LaminaDenseOf(block, order), coefficients, load);
}

LAMINA_VECTORIZED static void ProductOfSizes(PetscInt order, PetscReal block[],
                                             const PetscReal coefficients[], PetscReal load[])
{
  for (PetscInt i = 0; i < order; i++, block += order) {
    PetscReal sum = 0;
#pragma omp simd reduction(+ : sum)
    for (PetscInt j = 0; j < order; j++) sum += fabs(block[j] * coefficients[j]);
    load[i] = sum;
  }
}

/* If x is NULL, all the coefficients are 1. */
static PetscErrorCode SumProducts(const LaminaPlane *plane, ProductFn *product, Vec x, Vec y)
{
  const PetscInt order = LaminaPlaneBlockOrder(plane);
  const PetscScalar *in;
  PetscScalar *out, *coefficients, *load;

  PetscFunctionBegin;
  if (x) PetscCall(LaminaPlaneGetLocal(plane, x, plane->local[0]));
  PetscCall(PetscMalloc2(order, &coefficients, order, &load));
  for (PetscInt k = 0; k < order; k++) coefficients[k] = 1;
  PetscCall(VecZeroEntries(plane->local[1]));
  PetscCall(VecGetArrayRead(plane->local[0], &in));
  PetscCall(VecGetArray(plane->local[1], &out));
  for (PetscInt ey = 0; ey < plane->axis[1].count; ey++)
    for (PetscInt ex = 0; ex < plane->axis[0].count; ex++) {
      if (x) LaminaPlaneTakeElement(plane, in, ex, ey, coefficients);
      product(order, LaminaPlaneBlock(plane, plane->blocks, ex, ey), coefficients, load);
      LaminaPlaneAddElement(plane, load, ex, ey, out);
    }
  PetscCall(VecRestoreArray(plane->local[1], &out));
  PetscCall(VecRestoreArrayRead(plane->local[0], &in));
  PetscCall(PetscFree2(coefficients, load));
  PetscCall(LaminaPlaneSumLocal(plane, plane->local[1], y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneMultiply(const LaminaPlane *plane, Vec x, Vec y)
{
  PetscFunctionBegin;
  PetscCall(SumProducts(plane, Product, x, y));
  PetscCall(LaminaPlaneCopyFixed(plane, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneMeasureRows(const LaminaPlane *plane, Vec sizes)
{
  return SumProducts(plane, ProductOfSizes, NULL, sizes);
}

PetscErrorCode LaminaPlaneMeasureTerms(LaminaSystem system, Vec sizes)
{
  PetscFunctionBegin;
  PetscCall(SumProducts(system->data, ProductOfSizes, system->unknowns, sizes));
  PetscCall(LaminaPlaneCopyFixed(system->data, system->unknowns, sizes));
  PetscCall(VecAbs(sizes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MultiplyShell(Mat matrix, Vec x, Vec y)
{
  LaminaPlane *plane;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &plane));
  PetscCall(LaminaPlaneMultiply(plane, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneCreateShell(LaminaSystem system, Mat *matrix)
{
  PetscInt owned;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(system->unknowns, &owned));
  PetscCall(
      MatCreateShell(system->comm, owned, owned, PETSC_DETERMINE, PETSC_DETERMINE, system->data, matrix));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT, (LaminaMatOperation)MultiplyShell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LaminaPlaneExpandRow(const LaminaPlane *plane, const PetscReal row[], PetscReal expanded[])
{
  const PetscInt nx = plane->axis[0].space.functions, ny = plane->axis[1].space.functions;

  memcpy(expanded, row, (size_t)nx * ny * sizeof(PetscReal));
  for (PetscInt i = 0; i < nx; i++) expanded[i] -= expanded[(ny - 1) * nx + i];
  for (PetscInt j = 0; j < ny; j++) expanded[j * nx] -= expanded[j * nx + nx - 1];
}

/* How many functions of an axis meet its local function i, and how many of those the rank owns */
static void CountNeighbours(const LaminaPlaneAxis *axis, PetscInt i, PetscInt *all, PetscInt *owned)
{
  const PetscInt step = axis->space.functions - 1, before = axis->first * step;
  const PetscInt low = PetscMax(-before, i % step ? i - i % step : i - step);
  const PetscInt high = PetscMin(LaminaAxisSpaceSize(&axis->space) - 1 - before, i - i % step + step);

  *all = high - low + 1;
  *owned = PetscMin(high, axis->owned - 1) - PetscMax(low, 0) + 1;
}

PetscErrorCode LaminaPlaneCreateAIJ(LaminaSystem system, PetscBool constrained, Mat *matrix)
{
  const LaminaPlane *const plane = system->data;
  const LaminaPlaneAxis *const x = &plane->axis[0], *const y = &plane->axis[1];
  const PetscInt rows = x->owned * y->owned;
  const PetscReal entries = system->elements * PetscSqr((PetscReal)LaminaPlaneBlockOrder(plane));
  PetscInt *near, *far;

  PetscFunctionBegin;
  PetscCall(LaminaPlaneCheckMemory(system, entries * (sizeof(PetscReal) + sizeof(PetscInt))));
  PetscCheck(entries < (PetscReal)PETSC_MAX_INT * plane->patch.ranks[0] * plane->patch.ranks[1], system->comm,
             PETSC_ERR_USER_INPUT,
             "-mesh_n: an AIJ matrix of %.2g entries is more than this PETSc can number", entries);
  PetscCall(PetscMalloc2(rows, &near, rows, &far));
  for (PetscInt row = 0; row < rows; row++) {
    const PetscInt i = row % x->owned, j = row / x->owned;
    PetscInt all[2] = {1, 1}, owned[2] = {1, 1};
    if (!constrained || LaminaPlaneIsFree(plane, i, j)) {
      CountNeighbours(x, i, &all[0], &owned[0]);
      CountNeighbours(y, j, &all[1], &owned[1]);
    }
    near[row] = owned[0] * owned[1];
    far[row] = all[0] * all[1] - near[row];
  }
  PetscCall(
      MatCreateAIJ(system->comm, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, 0, near, 0, far, matrix));
  PetscCall(PetscFree2(near, far));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneFillAIJ(LaminaSystem system, PetscReal blocks[], PetscBool constrained, Mat matrix)
{
  const LaminaPlane *const plane = system->data;
  const PetscInt order = LaminaPlaneBlockOrder(plane), width = plane->axis[0].size;
  PetscInt *columns;
  PetscReal *row;

  PetscFunctionBegin;
  PetscCall(MatZeroEntries(matrix));
  PetscCall(PetscMalloc2(order, &columns, order, &row));
  for (PetscInt ey = 0; ey < plane->axis[1].count; ey++)
    for (PetscInt ex = 0; ex < plane->axis[0].count; ex++) {
      for (PetscInt k = 0; k < order; k++)
        columns[k] = plane->global[LaminaPlaneLocalIndex(plane, ex, ey, k)];
      for (PetscInt k = 0; k < order; k++) {
        const PetscInt local = LaminaPlaneLocalIndex(plane, ex, ey, k);
        if (constrained && !LaminaPlaneIsFree(plane, local % width, local / width)) continue;
        LaminaPlaneExpandRow(plane, LaminaPlaneBlock(plane, blocks, ex, ey) + k * order, row);
        PetscCall(MatSetValues(matrix, 1, &columns[k], order, columns, row, ADD_VALUES));
      }
    }
  PetscCall(PetscFree2(columns, row));
  for (PetscInt j = 0; constrained && j < plane->axis[1].owned; j++)
    for (PetscInt i = 0; i < plane->axis[0].owned; i++) {
      const PetscInt number = plane->global[j * width + i];
      if (!LaminaPlaneIsFree(plane, i, j)) PetscCall(MatSetValue(matrix, number, number, 1, ADD_VALUES));
    }
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}
