/* Products with the element blocks of a 2D matrix. */
#include "linalg/plane/blocks.h"

void LaminaPlaneTakeElement(const LaminaBlocks *blocks, const PetscReal local[], PetscInt ex, PetscInt ey,
                            PetscReal element[])
{
  const PetscInt nx = blocks->axis[0].functions, ny = blocks->axis[1].functions;
  const PetscReal *row = local + LaminaBlocksLocalIndex(blocks, ex, ey, 0);

  for (PetscInt j = 0; j < ny; j++, row += blocks->axis[0].size) {
    for (PetscInt i = 0; i < nx - 1; i++) element[j * nx + i] = row[i];
    element[j * nx + nx - 1] = row[nx - 1] - row[0];
  }
  for (PetscInt i = 0; i < nx; i++) element[(ny - 1) * nx + i] -= element[i];
}

void LaminaPlaneAddElement(const LaminaBlocks *blocks, const PetscReal element[], PetscInt ex, PetscInt ey,
                           PetscReal local[])
{
  const PetscInt nx = blocks->axis[0].functions, ny = blocks->axis[1].functions;
  PetscReal *row = local + LaminaBlocksLocalIndex(blocks, ex, ey, 0);

  for (PetscInt j = 0; j < ny; j++, row += blocks->axis[0].size)
    for (PetscInt i = 0; i < nx; i++) row[i] += element[j * nx + i];
}

void LaminaPlaneGetRow(const LaminaBlocks *blocks, PetscInt element, PetscInt row, PetscReal entries[])
{
  const PetscInt nx = blocks->axis[0].functions, ny = blocks->axis[1].functions;
  const size_t order = (size_t)LaminaBlockOrder(blocks);

  memcpy(entries, blocks->entries + (element * order + row) * order, order * sizeof(PetscReal));
  for (PetscInt i = 0; i < nx; i++) entries[i] -= entries[(ny - 1) * nx + i];
  for (PetscInt j = 0; j < ny; j++) entries[j * nx] -= entries[j * nx + nx - 1];
}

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
static PetscErrorCode SumProducts(const LaminaBlocks *blocks, ProductFn *product, Vec x, Vec y)
{
  const PetscInt order = LaminaBlockOrder(blocks);
  PetscReal *const in = blocks->work[0], *const out = blocks->work[1], *coefficients, *load;

  PetscFunctionBegin;
  if (x) PetscCall(LaminaBlocksGetLocal(blocks, x, in));
  PetscCall(PetscMalloc2(order, &coefficients, order, &load));
  for (PetscInt k = 0; k < order; k++) coefficients[k] = 1;
  PetscCall(PetscArrayzero(out, LaminaBlocksLocalSize(blocks)));
  for (PetscInt ey = 0; ey < blocks->axis[1].count; ey++)
    for (PetscInt ex = 0; ex < blocks->axis[0].count; ex++) {
      if (x) LaminaPlaneTakeElement(blocks, in, ex, ey, coefficients);
      product(order, blocks->entries + LaminaPlaneBlockOffset(blocks, ex, ey), coefficients, load);
      LaminaPlaneAddElement(blocks, load, ex, ey, out);
    }
  PetscCall(PetscFree2(coefficients, load));
  PetscCall(LaminaBlocksSumLocal(blocks, out, y));
  if (x) PetscCall(LaminaBlocksCopyFixed(blocks, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneMultiply(const LaminaBlocks *blocks, Vec x, Vec y)
{
  return SumProducts(blocks, Product, x, y);
}

PetscErrorCode LaminaPlaneMeasureRows(const LaminaBlocks *blocks, Vec x, Vec sizes)
{
  PetscFunctionBegin;
  PetscCall(SumProducts(blocks, ProductOfSizes, x, sizes));
  PetscCall(VecAbs(sizes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
