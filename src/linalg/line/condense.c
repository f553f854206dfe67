/* Static condensation of one element's bubbles in 1D. */
#include "linalg/line/wide.h"

static inline void Exchange(PetscReal column[], PetscInt i, PetscInt j)
{
  const PetscReal kept = column[i];

  column[i] = column[j];
  column[j] = kept;
}

static PetscInt LargestBelow(PetscInt n, const PetscReal column[], PetscInt k)
{
  PetscInt largest = k;

  for (PetscInt i = k + 1; i < n - 1; i++)
    if (fabs(column[i]) > fabs(column[largest])) largest = i;
  return largest;
}

/* column -= column[k] * multipliers */
LAMINA_INLINE void Eliminate(PetscInt vectors, const LaminaLanes multipliers[], PetscInt k,
                             PetscReal column[])
{
  const PetscReal top = column[k];

#pragma GCC unroll 4
  for (PetscInt v = 0; v < vectors; v++) LaminaLanesAt(column + LAMINA_LANES * v) -= top * multipliers[v];
}

LAMINA_INLINE PetscBool Condense(PetscInt vectors, PetscInt n, PetscReal factor[])
{
  const PetscInt size = LAMINA_LANES * vectors;
  PetscReal *const reciprocal = factor + n * size;
  unsigned char *const exchanged = (unsigned char *)(reciprocal + size);
  LaminaLanes multipliers[LAMINA_MAX_COLUMN / LAMINA_LANES];
  PetscBool regular = PETSC_TRUE;

  for (PetscInt i = 0; i < size; i++) reciprocal[i] = 1;
  for (PetscInt k = 1; k < n - 1; k++) {
    PetscReal *const pivots = factor + k * size;
    const PetscReal limit = LAMINA_PIVOT_THRESHOLD * fabs(pivots[k]);
    PetscInt row = k + 1;

    while (row < n - 1 && fabs(pivots[row]) <= limit) row++;
    row = row < n - 1 ? LargestBelow(n, pivots, k) : k;
    exchanged[k] = (unsigned char)row;
    if (row != k) {
      Exchange(factor, k, row);
      for (PetscInt j = k; j < n; j++) Exchange(factor + j * size, k, row);
    }
    const PetscReal inverse = reciprocal[k] = 1 / pivots[k];
    if (!isfinite(inverse)) regular = PETSC_FALSE;
#pragma GCC unroll 4
    for (PetscInt v = 0; v < vectors; v++) {
      const LaminaLaneMask rows = (LaminaLaneMask){0, 1, 2, 3} + LAMINA_LANES * v;
      const LaminaLanes scaled = LaminaLanesOf(pivots + LAMINA_LANES * v) * inverse;

      multipliers[v] = (LaminaLanes)((LaminaLaneMask)scaled & (rows != k));
      LaminaLanesAt(pivots + LAMINA_LANES * v) = multipliers[v];
    }
    for (PetscInt j = k + 1; j < n; j++) Eliminate(vectors, multipliers, k, factor + j * size);
    Eliminate(vectors, multipliers, k, factor);
  }
  for (PetscInt i = 0; i < size; i += LAMINA_LANES) {
    LaminaLanesAt(factor + i) *= LaminaLanesOf(reciprocal + i);
    LaminaLanesAt(factor + (n - 1) * size + i) *= LaminaLanesOf(reciprocal + i);
  }
  return regular;
}

LAMINA_VECTORIZED PetscBool LaminaCondenseBlock(PetscInt n, PetscReal factor[])
{
  if (LaminaCondenseWideBlock(n, factor)) return PETSC_TRUE;
  LAMINA_RETURN_UNROLLED(n, Condense, n, factor)
}

LAMINA_INLINE void CondenseLoad(PetscInt vectors, PetscInt n, const PetscReal factor[], PetscReal load[])
{
  const PetscInt size = LAMINA_LANES * vectors;
  const PetscReal *const reciprocal = factor + n * size;
  const unsigned char *const exchanged = (const unsigned char *)(reciprocal + size);

  for (PetscInt k = 1; k < n - 1; k++) {
    if (exchanged[k] != k) Exchange(load, k, exchanged[k]);
    Eliminate(vectors, &LaminaLanesOf(factor + k * size), k, load);
  }
  for (PetscInt i = 0; i < size; i += LAMINA_LANES) LaminaLanesAt(load + i) *= LaminaLanesOf(reciprocal + i);
}

LAMINA_VECTORIZED void LaminaCondenseLoad(PetscInt n, const PetscReal factor[], PetscReal load[])
{
  if (LaminaCondenseWideLoad(n, factor, load)) return;
  LAMINA_RETURN_UNROLLED(n, CondenseLoad, n, factor, load)
}

LAMINA_VECTORIZED void LaminaRecoverBubbles(PetscInt n, const PetscReal factor[], PetscReal left,
                                            PetscReal right, PetscReal bubbles[])
{
  const PetscReal *const sum = factor + 1, *const difference = sum + (n - 1) * LaminaPadded(n);
  const PetscReal rise = right - left;

#pragma omp simd
  for (PetscInt i = 0; i < n - 2; i++) bubbles[i] -= sum[i] * left + difference[i] * rise;
}
