/* Dense products and elimination on small matrices stored by rows. */
#include "linalg/dense.h"

enum { LANES = 4, TILE_ROWS = 6, TILE_VECTORS = 2, CACHED_DEPTH = 128, CACHED_COLUMNS = 240, SMALL = 4 };

typedef PetscReal Vector __attribute__((vector_size(LANES * sizeof(PetscReal)), aligned(8), may_alias));

/* A tile of c, summed in registers: `rows` and `vectors` are constants in each caller. */
LAMINA_INLINE void MultiplyTile(int rows, int vectors, PetscInt depth, const Vector *factor, LaminaDense a,
                                LaminaDense b, LaminaDense c)
{
  Vector sum[TILE_ROWS][TILE_VECTORS] = {0};

  for (PetscInt k = 0; k < depth; k++) {
    const Vector *const across = (const Vector *)(b.at + k * b.stride);
#pragma GCC unroll 6
    for (int i = 0; i < rows; i++)
#pragma GCC unroll 2
      for (int v = 0; v < vectors; v++) sum[i][v] += a.at[i * a.stride + k] * across[v];
  }
#pragma GCC unroll 6
  for (int i = 0; i < rows; i++)
#pragma GCC unroll 2
    for (int v = 0; v < vectors; v++) ((Vector *)(c.at + i * c.stride))[v] += *factor * sum[i][v];
}

LAMINA_INLINE void MultiplyRows(int rows, PetscInt columns, PetscInt depth, PetscReal factor, LaminaDense a,
                                LaminaDense b, LaminaDense c)
{
  Vector factors = {factor, factor, factor, factor};
  PetscInt j = 0;

  for (; j + TILE_VECTORS * LANES <= columns; j += TILE_VECTORS * LANES)
    MultiplyTile(rows, TILE_VECTORS, depth, &factors, a, LaminaDenseFrom(b, 0, j), LaminaDenseFrom(c, 0, j));
  for (; j < columns; j += LANES) {
    /* The last vector steps back over columns that are done, and adds nothing to them. */
    const PetscInt start = PetscMin(j, columns - LANES);
    for (PetscInt lane = 0; lane < j - start; lane++) factors[lane] = 0;
    MultiplyTile(rows, 1, depth, &factors, a, LaminaDenseFrom(b, 0, start), LaminaDenseFrom(c, 0, start));
  }
}

LAMINA_VECTORIZED static void MultiplyCached(PetscInt rows, PetscInt columns, PetscInt depth,
                                             PetscReal factor, LaminaDense a, LaminaDense b, LaminaDense c)
{
  PetscInt i = 0;

  for (; i + TILE_ROWS <= rows; i += TILE_ROWS)
    MultiplyRows(TILE_ROWS, columns, depth, factor, LaminaDenseFrom(a, i, 0), b, LaminaDenseFrom(c, i, 0));
  for (; i + 2 <= rows; i += 2)
    MultiplyRows(2, columns, depth, factor, LaminaDenseFrom(a, i, 0), b, LaminaDenseFrom(c, i, 0));
  if (i < rows)
    MultiplyRows(1, columns, depth, factor, LaminaDenseFrom(a, i, 0), b, LaminaDenseFrom(c, i, 0));
}

static void MultiplyNarrow(PetscInt rows, PetscInt columns, PetscInt depth, PetscReal factor, LaminaDense a,
                           LaminaDense b, LaminaDense c)
{
  for (PetscInt i = 0; i < rows; i++)
    for (PetscInt j = 0; j < columns; j++) {
      PetscReal sum = 0;
      for (PetscInt k = 0; k < depth; k++) sum += a.at[i * a.stride + k] * b.at[k * b.stride + j];
      c.at[i * c.stride + j] += factor * sum;
    }
}

void LaminaDenseMultiply(PetscInt rows, PetscInt columns, PetscInt depth, PetscReal factor, LaminaDense a,
                         LaminaDense b, LaminaDense c)
{
  if (columns < LANES) {
    MultiplyNarrow(rows, columns, depth, factor, a, b, c);
    return;
  }
  for (PetscInt j = 0, width; j < columns; j += width) {
    width = columns - j < CACHED_COLUMNS + LANES ? columns - j : CACHED_COLUMNS;
    for (PetscInt k = 0; k < depth; k += CACHED_DEPTH)
      MultiplyCached(rows, width, PetscMin(CACHED_DEPTH, depth - k), factor, LaminaDenseFrom(a, 0, k),
                     LaminaDenseFrom(b, k, j), LaminaDenseFrom(c, 0, j));
  }
}

LAMINA_INLINE PetscReal Dot(PetscInt count, const PetscReal a[], const PetscReal b[])
{
  Vector sums = {0};
  PetscInt j = 0;

  for (; j + LANES <= count; j += LANES) sums += *(const Vector *)(a + j) * *(const Vector *)(b + j);
  PetscReal sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  for (; j < count; j++) sum += a[j] * b[j];
  return sum;
}

LAMINA_VECTORIZED void LaminaDenseApply(PetscInt rows, PetscInt columns, PetscReal factor, LaminaDense a,
                                        const PetscReal x[], PetscReal y[])
{
  for (PetscInt i = 0; i < rows; i++) y[i] += factor * Dot(columns, a.at + i * a.stride, x);
}

/* row = (row - multiples . others) * scale, for `count` other rows */
LAMINA_VECTORIZED static void CombineRows(PetscInt columns, PetscInt count, const PetscReal multiples[],
                                          LaminaDense others, PetscReal scale, PetscReal row[])
{
  PetscInt j = 0;

  for (; j + LANES <= columns; j += LANES) {
    Vector sum = *(Vector *)(row + j);
    for (PetscInt k = 0; k < count; k++) sum -= multiples[k] * *(Vector *)(others.at + k * others.stride + j);
    *(Vector *)(row + j) = scale * sum;
  }
  for (; j < columns; j++) {
    PetscReal sum = row[j];
    for (PetscInt k = 0; k < count; k++) sum -= multiples[k] * others.at[k * others.stride + j];
    row[j] = scale * sum;
  }
}

/* Where the recursions below cut: near the middle, at a whole number of vectors */
static PetscInt Half(PetscInt count)
{
  return (count / 2 + LANES - 1) / LANES * LANES;
}

/* b = inv(L) b, for a unit lower triangle */
static void SolveLower(PetscInt order, PetscInt columns, LaminaDense l, LaminaDense b)
{
  const PetscInt half = Half(order);

  if (order <= SMALL) {
    for (PetscInt i = 1; i < order; i++)
      CombineRows(columns, i, l.at + i * l.stride, b, 1, b.at + i * b.stride);
    return;
  }
  SolveLower(half, columns, l, b);
  LaminaDenseMultiply(order - half, columns, half, -1, LaminaDenseFrom(l, half, 0), b,
                      LaminaDenseFrom(b, half, 0));
  SolveLower(order - half, columns, LaminaDenseFrom(l, half, half), LaminaDenseFrom(b, half, 0));
}

/* b = inv(U) b */
static void SolveUpper(PetscInt order, PetscInt columns, LaminaDense u, LaminaDense b)
{
  const PetscInt half = Half(order);

  if (order <= SMALL) {
    for (PetscInt i = order - 1; i >= 0; i--) {
      const PetscReal *const diagonal = LaminaDenseFrom(u, i, i).at;
      CombineRows(columns, order - 1 - i, diagonal + 1, LaminaDenseFrom(b, i + 1, 0), 1 / *diagonal,
                  b.at + i * b.stride);
    }
    return;
  }
  SolveUpper(order - half, columns, LaminaDenseFrom(u, half, half), LaminaDenseFrom(b, half, 0));
  LaminaDenseMultiply(half, columns, order - half, -1, LaminaDenseFrom(u, 0, half),
                      LaminaDenseFrom(b, half, 0), b);
  SolveUpper(half, columns, u, b);
}

typedef struct {
  PetscInt order, columns;
  LaminaDense matrix;
  PetscInt *pivots;
} Elimination;

/* Pivot on column k, and update the columns before `end`. */
static PetscBool EliminateColumn(const Elimination *job, PetscInt k, PetscInt end)
{
  const LaminaDense a = job->matrix;
  PetscReal *const row = a.at + k * a.stride, largest = 0;
  PetscInt best = k;

  for (PetscInt i = k; i < job->order; i++)
    if (fabs(a.at[i * a.stride + k]) > largest) largest = fabs(a.at[i * a.stride + k]), best = i;
  job->pivots[k] = best;
  if (!isnormal(largest)) return PETSC_FALSE;
  if (best != k) {
    PetscReal *const other = a.at + best * a.stride;
#pragma omp simd
    for (PetscInt j = 0; j < job->columns; j++) {
      const PetscReal kept = row[j];
      row[j] = other[j];
      other[j] = kept;
    }
  }
  const PetscReal inverse = 1 / row[k];
  for (PetscInt i = k + 1; i < job->order; i++) {
    PetscReal *const below = a.at + i * a.stride;
    const PetscReal multiple = below[k] *= inverse;
    for (PetscInt j = k + 1; j < end; j++) below[j] -= multiple * row[j];
  }
  return PETSC_TRUE;
}

/* Toledo's recursive LU of the columns first..end-1 */
static PetscBool FactorColumns(const Elimination *job, PetscInt first, PetscInt end)
{
  const LaminaDense a = job->matrix;
  const PetscInt middle = first + Half(end - first);

  if (end - first <= SMALL) {
    for (PetscInt k = first; k < end; k++)
      if (!EliminateColumn(job, k, end)) return PETSC_FALSE;
    return PETSC_TRUE;
  }
  if (!FactorColumns(job, first, middle)) return PETSC_FALSE;
  SolveLower(middle - first, end - middle, LaminaDenseFrom(a, first, first),
             LaminaDenseFrom(a, first, middle));
  LaminaDenseMultiply(job->order - middle, end - middle, middle - first, -1,
                      LaminaDenseFrom(a, middle, first), LaminaDenseFrom(a, first, middle),
                      LaminaDenseFrom(a, middle, middle));
  return FactorColumns(job, middle, end);
}

PetscBool LaminaDenseEliminate(PetscInt order, PetscInt columns, LaminaDense matrix, PetscInt pivots[])
{
  const Elimination job = {order, columns, matrix, pivots};

  if (!FactorColumns(&job, 0, order)) return PETSC_FALSE;
  SolveLower(order, columns - order, matrix, LaminaDenseFrom(matrix, 0, order));
  SolveUpper(order, columns - order, matrix, LaminaDenseFrom(matrix, 0, order));
  return PETSC_TRUE;
}

LAMINA_VECTORIZED void LaminaDenseSolve(PetscInt order, LaminaDense factors, const PetscInt pivots[],
                                        PetscReal x[])
{
  for (PetscInt k = 0; k < order; k++) {
    const PetscReal kept = x[k];
    x[k] = x[pivots[k]];
    x[pivots[k]] = kept;
  }
  for (PetscInt i = 1; i < order; i++) x[i] -= Dot(i, factors.at + i * factors.stride, x);
  for (PetscInt i = order - 1; i >= 0; i--) {
    const PetscReal *const diagonal = LaminaDenseFrom(factors, i, i).at;
    x[i] = (x[i] - Dot(order - 1 - i, diagonal + 1, x + i + 1)) / *diagonal;
  }
}
