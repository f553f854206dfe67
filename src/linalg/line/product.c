/* Products with the element blocks of a 1D matrix, and the backward error of a solution. */
#include "linalg/line/product.h"

enum { STRETCH = 512 /* rows that are measured at a time */ };

/* A vector, and its value at this rank's last vertex */
typedef struct {
  const PetscReal *values;
  PetscReal last;
} Operand;

LAMINA_INLINE PetscReal RightValue(PetscInt n, const LaminaBlocks *blocks, Operand x, PetscInt e)
{
  return e + 1 < blocks->axis[0].count ? x.values[(e + 1) * (n - 1)] : x.last;
}

/* Element e's n shares of A x, and of the sums of |A| along the rows */
LAMINA_INLINE void MultiplyElement(PetscInt n, const LaminaBlocks *blocks, Operand x, PetscInt e,
                                   PetscReal *restrict sums, PetscReal *restrict sizes)
{
  const PetscInt size = LaminaColumnSize(n);
  const PetscReal *const block = blocks->entries + (size_t)e * LaminaBlockSize(n);
  const PetscReal *const u = x.values + e * (n - 1), *const difference = block + (n - 1) * size;
  const PetscReal rise = RightValue(n, blocks, x, e) - u[0];

  for (int i = 0; i < 2 && n == 2; i++) {
    sums[i] = block[i] * u[0] + difference[i] * rise;
    sizes[i] = fabs(block[i]) + fabs(difference[i]);
  }
  for (PetscInt i = 0; i < size && n > 2; i += LAMINA_LANES) {
    LaminaLanes sum = LaminaLanesOf(block + i) * u[0] + LaminaLanesOf(difference + i) * rise;
    LaminaLanes total =
        LaminaLanesAbs(LaminaLanesOf(block + i)) + LaminaLanesAbs(LaminaLanesOf(difference + i));

    for (PetscInt j = 1; j < n - 1; j++) {
      sum += LaminaLanesOf(block + j * size + i) * u[j];
      total += LaminaLanesAbs(LaminaLanesOf(block + j * size + i));
    }
    LaminaLanesAt(sums + i) = sum;
    LaminaLanesAt(sizes + i) = total;
  }
}

/* Rows from that of element `from`'s left vertex on. Entry 0 holds the share of the element before it,
   and the last entry gets only that of the last element. The arrays have LAMINA_LANES to spare. */
LAMINA_INLINE void MultiplyStretch(PetscInt n, const LaminaBlocks *blocks, Operand x, PetscInt from,
                                   PetscInt count, PetscReal *restrict sums, PetscReal *restrict sizes)
{
  for (PetscInt e = 0; e < count; e++) {
    const PetscInt row = e * (n - 1);
    const PetscReal sum = sums[row], size = sizes[row];

    MultiplyElement(n, blocks, x, from + e, sums + row, sizes + row);
    sums[row] += sum;
    sizes[row] += size;
  }
}

LAMINA_VECTORIZED static void MultiplyAnyStretch(const LaminaBlocks *blocks, Operand x, PetscInt from,
                                                 PetscInt count, PetscReal sums[], PetscReal sizes[])
{
  if (blocks->axis[0].functions == 2) MultiplyStretch(2, blocks, x, from, count, sums, sizes);
  else MultiplyStretch(blocks->axis[0].functions, blocks, x, from, count, sums, sizes);
}

/* Element e's n shares of a product */
static void Share(const LaminaBlocks *blocks, LaminaProduct kind, Operand x, PetscInt e, PetscReal shares[])
{
  const PetscInt n = blocks->axis[0].functions;
  const PetscReal *const block = LaminaBlockAt(blocks, e), *const u = x.values + e * (n - 1);
  const PetscReal right = RightValue(n, blocks, x, e);
  PetscReal sizes[LAMINA_MAX_COLUMN], variation = fabs(right - u[0]);

  shares[0] = sizes[0] = 0;
  MultiplyAnyStretch(blocks, x, e, 1, shares, sizes);
  if (kind == LAMINA_PRODUCT_PLAIN) return;
  /* A small entry may be what cancellation left of terms as large as the rest of its row. */
  for (PetscInt j = 1; j < n - 1; j++) variation = PetscMax(variation, fabs(u[j]));
  for (PetscInt i = 0; i < n; i++) shares[i] = fabs(block[i] * u[0]) + sizes[i] * variation;
}

static PetscErrorCode GetOperand(const LaminaBlocks *blocks, const PetscReal x[], Operand *operand)
{
  *operand = (Operand){x, LaminaBlocksOwnLastVertex(blocks) ? x[LaminaBlocksEnd(blocks)] : 0};
  return LaminaBlocksFetchGhosts(blocks, x, &operand->last);
}

PetscErrorCode LaminaBlocksMultiply(const LaminaBlocks *blocks, LaminaProduct kind, const PetscReal x[],
                                    PetscReal product[])
{
  const PetscInt n = blocks->axis[0].functions;
  Operand operand;
  PetscReal shares[LAMINA_MAX_COLUMN] = {0}, carried = 0;

  PetscFunctionBegin;
  PetscCall(GetOperand(blocks, x, &operand));
  for (PetscInt e = 0; e < blocks->axis[0].count; e++) {
    Share(blocks, kind, operand, e, shares);
    shares[0] += carried;
    for (PetscInt i = 0; i < n - 1; i++) product[e * (n - 1) + i] = shares[i];
    carried = shares[n - 1];
  }
  PetscCall(LaminaBlocksAddToLast(blocks, carried, product));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaLineReserve(LaminaBlocks *blocks)
{
  return LaminaReserveScratch((size_t)blocks->axis[0].count * LaminaBlockSize(blocks->axis[0].functions),
                              &blocks->capacity, &blocks->entries);
}

void LaminaLineGetRow(const LaminaBlocks *blocks, PetscInt element, PetscInt row, PetscReal entries[])
{
  const PetscInt n = blocks->axis[0].functions;

  for (PetscInt j = 0; j < n; j++) entries[j] = LaminaBlockEntry(n, LaminaBlockAt(blocks, element), row, j);
}

PetscErrorCode LaminaLineMultiply(const LaminaBlocks *blocks, Vec x, Vec y)
{
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(LaminaBlocksMultiply(blocks, LAMINA_PRODUCT_PLAIN, in, out));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeLargest(const LaminaBlocks *blocks, PetscMPIInt count, PetscReal values[])
{
  PetscFunctionBegin;
  if (blocks->size > 1)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, count, MPIU_REAL, MPI_MAX, blocks->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

LAMINA_VECTORIZED static PetscReal Largest(PetscInt count, const PetscReal x[])
{
  PetscReal largest = 0;

#pragma omp simd reduction(max : largest)
  for (PetscInt i = 0; i < count; i++) largest = fabs(x[i]) > largest ? fabs(x[i]) : largest;
  return largest;
}

PetscErrorCode LaminaBlocksLargest(const LaminaBlocks *blocks, const PetscReal x[], PetscReal *largest)
{
  *largest = Largest(LaminaBlocksOwnedSize(blocks), x);
  return TakeLargest(blocks, 1, largest);
}

LAMINA_VECTORIZED static void MeasureRows(PetscInt count, const PetscReal b[], const PetscReal sums[],
                                          const PetscReal row_sizes[], LaminaResidualSizes *sizes)
{
  /* Below this, values are flushed to zero and no longer have a relative accuracy. */
  const PetscReal solution = sizes->solution + 1e-280;
  PetscReal worst = sizes->error, load = sizes->load, not_finite = 0;

#pragma omp simd reduction(max : worst, load) reduction(+ : not_finite)
  for (PetscInt i = 0; i < count; i++) {
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it cannot see that n >= 2 */
    const PetscReal inverse = 1 / row_sizes[i], scaled = fabs(b[i]) * inverse;
    const PetscReal error = fabs(b[i] - sums[i]) * inverse / (solution + scaled);

    worst = PetscMax(worst, error);
    load = PetscMax(load, scaled);
    not_finite += 0 * error;
  }
  sizes->error = not_finite == 0 ? worst : INFINITY;
  sizes->load = load;
}

/* Put the left neighbour's shares of this rank's first row into entry 0. */
static PetscErrorCode ReceiveFirstRow(const LaminaBlocks *blocks, Operand x, PetscReal sums[],
                                      PetscReal row_sizes[])
{
  PetscFunctionBegin;
  sums[0] = row_sizes[0] = 0;
  if (blocks->size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  if (blocks->axis[0].count) MultiplyAnyStretch(blocks, x, blocks->axis[0].count - 1, 1, sums, row_sizes);
  sums[0] = row_sizes[0] = 0;
  PetscCall(LaminaBlocksAddGhosts(blocks, &sums[blocks->axis[0].functions - 1], sums));
  PetscCall(LaminaBlocksAddGhosts(blocks, &row_sizes[blocks->axis[0].functions - 1], row_sizes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksMeasureResidual(const LaminaBlocks *blocks, const PetscReal b[],
                                           const PetscReal x[], LaminaResidualSizes *sizes)
{
  const PetscInt rows = blocks->axis[0].functions - 1, fitting = STRETCH / rows;
  PetscReal sums[STRETCH + LAMINA_LANES], row_sizes[STRETCH + LAMINA_LANES];
  Operand operand;

  PetscFunctionBegin;
  *sizes = (LaminaResidualSizes){0, 0, 0};
  PetscCall(LaminaBlocksLargest(blocks, x, &sizes->solution));
  PetscCall(GetOperand(blocks, x, &operand));
  PetscCall(ReceiveFirstRow(blocks, operand, sums, row_sizes));
  for (PetscInt from = 0; from < blocks->axis[0].count; from += fitting) {
    const PetscInt count = PetscMin(fitting, blocks->axis[0].count - from), end = count * rows;
    const PetscBool closes =
        (PetscBool)(from + count == blocks->axis[0].count && LaminaBlocksOwnLastVertex(blocks));

    MultiplyAnyStretch(blocks, operand, from, count, sums, row_sizes);
    MeasureRows(end + (closes ? 1 : 0), b + from * rows, sums, row_sizes, sizes);
    sums[0] = sums[end];
    row_sizes[0] = row_sizes[end];
  }
  PetscReal worst[2] = {sizes->error, sizes->load};
  PetscCall(TakeLargest(blocks, 2, worst));
  sizes->error = worst[0];
  sizes->load = worst[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
