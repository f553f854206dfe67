#include "linalg/line/product.h"

enum { STRETCH = 512 /* rows that are judged at a time */ };

/* A vector, and its value at this rank's last vertex */
typedef struct {
  const PetscReal *values;
  PetscReal last;
} Operand;

LAMINA_INLINE PetscReal RightValue(PetscInt n, const LaminaBlocks *blocks, Operand x, PetscInt e)
{
  return e + 1 < blocks->count ? x.values[(e + 1) * (n - 1)] : x.last;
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
  if (blocks->n == 2) MultiplyStretch(2, blocks, x, from, count, sums, sizes);
  else MultiplyStretch(blocks->n, blocks, x, from, count, sums, sizes);
}

/* Element e's n shares of a product */
static void Share(const LaminaBlocks *blocks, LaminaProduct kind, Operand x, PetscInt e, PetscReal shares[])
{
  const PetscInt n = blocks->n;
  const PetscReal *const block = LaminaBlockAt(blocks, e), *const u = x.values + e * (n - 1);
  const PetscReal right = RightValue(n, blocks, x, e);
  PetscReal sizes[LAMINA_MAX_COLUMN], variation = fabs(right - u[0]);

  switch (kind) {
  case LAMINA_PRODUCT_PLAIN:
    shares[0] = sizes[0] = 0;
    MultiplyAnyStretch(blocks, x, e, 1, shares, sizes);
    break;
  case LAMINA_PRODUCT_TRANSPOSED:
    for (PetscInt j = 0; j < n; j++) {
      shares[j] = LaminaBlockEntry(n, block, n - 1, j) * right;
      for (PetscInt i = 0; i < n - 1; i++) shares[j] += LaminaBlockEntry(n, block, i, j) * u[i];
    }
    break;
  case LAMINA_PRODUCT_MAGNITUDES:
    /* A small entry may be what cancellation left of terms as large as the rest of its row. */
    for (PetscInt j = 1; j < n - 1; j++) variation = PetscMax(variation, fabs(u[j]));
    shares[0] = sizes[0] = 0;
    MultiplyAnyStretch(blocks, x, e, 1, shares, sizes);
    for (PetscInt i = 0; i < n; i++) shares[i] = fabs(block[i] * u[0]) + sizes[i] * variation;
  }
}

PetscErrorCode LaminaBlocksMultiply(const LaminaBlocks *blocks, LaminaProduct kind, const PetscReal x[],
                                    PetscReal product[])
{
  const PetscInt n = blocks->n;
  Operand operand = {x, 0};
  PetscReal shares[LAMINA_MAX_COLUMN] = {0}, carried = 0;

  PetscFunctionBegin;
  PetscCall(LaminaBlocksFetchLast(blocks, x, &operand.last));
  for (PetscInt e = 0; e < blocks->count; e++) {
    Share(blocks, kind, operand, e, shares);
    shares[0] += carried;
    for (PetscInt i = 0; i < n - 1; i++) product[e * (n - 1) + i] = shares[i];
    carried = shares[n - 1];
  }
  if (LaminaBlocksOwnLastVertex(blocks)) product[LaminaBlocksEnd(blocks)] = 0;
  PetscCall(LaminaBlocksAddToLast(blocks, carried, product));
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
  *largest = Largest(LaminaBlocksLocalSize(blocks), x);
  return TakeLargest(blocks, 1, largest);
}

LAMINA_VECTORIZED static void JudgeRows(PetscInt count, const PetscReal b[], const PetscReal sums[],
                                        const PetscReal row_sizes[], LaminaResidualSizes *sizes)
{
  /* Below this, values are flushed to zero and no longer have a relative accuracy. */
  const PetscReal solution = sizes->solution + 1e-280;
  PetscReal worst = sizes->error, load = sizes->load, poison = 0;

#pragma omp simd reduction(max : worst, load) reduction(+ : poison)
  for (PetscInt i = 0; i < count; i++) {
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it cannot see that n >= 2 */
    const PetscReal inverse = 1 / row_sizes[i], scaled = fabs(b[i]) * inverse;
    const PetscReal error = fabs(b[i] - sums[i]) * inverse / (solution + scaled);

    worst = PetscMax(worst, error);
    load = PetscMax(load, scaled);
    poison += 0 * error;
  }
  sizes->error = poison == 0 ? worst : INFINITY;
  sizes->load = load;
}

/* Put the left neighbour's shares of this rank's first row into entry 0. */
static PetscErrorCode ReceiveFirstRow(const LaminaBlocks *blocks, Operand x, PetscReal sums[],
                                      PetscReal row_sizes[])
{
  PetscFunctionBegin;
  sums[0] = row_sizes[0] = 0;
  if (blocks->active_ranks == 1 || !blocks->count) PetscFunctionReturn(PETSC_SUCCESS);
  MultiplyAnyStretch(blocks, x, blocks->count - 1, 1, sums, row_sizes);
  sums[0] = row_sizes[0] = 0;
  PetscCall(LaminaBlocksPass(blocks, 1, sums[blocks->n - 1], sums));
  PetscCall(LaminaBlocksPass(blocks, 1, row_sizes[blocks->n - 1], row_sizes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaBlocksMeasureResidual(const LaminaBlocks *blocks, const PetscReal b[],
                                           const PetscReal x[], LaminaResidualSizes *sizes)
{
  const PetscInt rows = blocks->n - 1, fitting = STRETCH / rows;
  PetscReal sums[STRETCH + LAMINA_LANES], row_sizes[STRETCH + LAMINA_LANES];
  Operand operand = {x, 0};

  PetscFunctionBegin;
  *sizes = (LaminaResidualSizes){0, 0, 0};
  PetscCall(LaminaBlocksLargest(blocks, x, &sizes->solution));
  PetscCall(LaminaBlocksFetchLast(blocks, x, &operand.last));
  PetscCall(ReceiveFirstRow(blocks, operand, sums, row_sizes));
  for (PetscInt from = 0; from < blocks->count; from += fitting) {
    const PetscInt count = PetscMin(fitting, blocks->count - from), end = count * rows;
    const PetscBool closes = (PetscBool)(from + count == blocks->count && LaminaBlocksOwnLastVertex(blocks));

    MultiplyAnyStretch(blocks, operand, from, count, sums, row_sizes);
    JudgeRows(end + (closes ? 1 : 0), b + from * rows, sums, row_sizes, sizes);
    sums[0] = sums[end];
    row_sizes[0] = row_sizes[end];
  }
  PetscReal worst[2] = {sizes->error, sizes->load};
  PetscCall(TakeLargest(blocks, 2, worst));
  sizes->error = worst[0];
  sizes->load = worst[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
