/* Condensation of blocks that fit into AVX-512 registers. */
#include "linalg/line/wide.h"

#if LAMINA_WIDE_LANES
#include <float.h>
#include <immintrin.h>

#define WIDE __attribute__((target("avx512f")))

static const unsigned char unexchanged[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

typedef struct {
  __m512d half[2];
} Column;

WIDE LAMINA_INLINE Column Read(int n, const PetscReal from[])
{
  return (Column){{_mm512_loadu_pd(from),
                   n == 16 ? _mm512_loadu_pd(from + 8) : _mm512_zextpd256_pd512(_mm256_loadu_pd(from + 8))}};
}

WIDE LAMINA_INLINE void Write(int n, Column column, PetscReal to[])
{
  _mm512_storeu_pd(to, column.half[0]);
  if (n == 16) _mm512_storeu_pd(to + 8, column.half[1]);
  else _mm256_storeu_pd(to + 8, _mm512_castpd512_pd256(column.half[1]));
}

/* Entry k in every lane */
WIDE LAMINA_INLINE __m512d Spread(Column column, int k)
{
  return _mm512_permutexvar_pd(_mm512_set1_epi64(k % 8), column.half[k / 8]);
}

WIDE LAMINA_INLINE Column Eliminated(Column column, Column multipliers, int k)
{
  const __m512d top = Spread(column, k);

  return (Column){{_mm512_fnmadd_pd(top, multipliers.half[0], column.half[0]),
                   _mm512_fnmadd_pd(top, multipliers.half[1], column.half[1])}};
}

WIDE LAMINA_INLINE Column Scaled(Column column, Column scales)
{
  return (Column){{column.half[0] * scales.half[0], column.half[1] * scales.half[1]}};
}

WIDE LAMINA_INLINE PetscBool Condense(int n, PetscReal factor[])
{
  const __m512d one = _mm512_set1_pd(1);
  Column columns[16], reciprocal = {{one, one}};
  __m512d growth = one;
  __mmask8 regular = 0xff;

#pragma GCC unroll 16
  for (int j = 0; j < n; j++) columns[j] = Read(n, factor + j * n);
#pragma GCC unroll 16
  for (int k = 1; k < n - 1; k++) {
    const unsigned row = 1U << k, bubbles_below = (1U << (n - 1)) - 2 * row;
    const __m512d inverse = one / Spread(columns[k], k);

    regular &= _mm512_cmp_pd_mask(_mm512_abs_pd(inverse), _mm512_set1_pd(DBL_MAX), _CMP_LE_OQ);
#pragma GCC unroll 2
    for (int h = 0; h < 2; h++) {
      columns[k].half[h] = _mm512_maskz_mul_pd((__mmask8)(~row >> 8 * h), columns[k].half[h], inverse);
      reciprocal.half[h] = _mm512_mask_mov_pd(reciprocal.half[h], (__mmask8)(row >> 8 * h), inverse);
      growth = _mm512_mask_max_pd(growth, (__mmask8)(bubbles_below >> 8 * h), growth,
                                  _mm512_abs_pd(columns[k].half[h]));
    }
#pragma GCC unroll 16
    for (int j = k + 1; j < n; j++) columns[j] = Eliminated(columns[j], columns[k], k);
    columns[0] = Eliminated(columns[0], columns[k], k);
  }
  if (_mm512_mask_cmp_pd_mask(regular, growth, _mm512_set1_pd(LAMINA_PIVOT_THRESHOLD), _CMP_LE_OQ) != 0xff)
    return PETSC_FALSE;
  columns[0] = Scaled(columns[0], reciprocal);
  columns[n - 1] = Scaled(columns[n - 1], reciprocal);
#pragma GCC unroll 16
  for (int j = 0; j < n; j++) Write(n, columns[j], factor + j * n);
  Write(n, reciprocal, factor + n * n);
  memcpy(factor + n * n + n, unexchanged, sizeof(unexchanged));
  return PETSC_TRUE;
}

WIDE LAMINA_INLINE PetscBool CondenseLoad(int n, const PetscReal factor[], PetscReal load[])
{
  if (memcmp((const unsigned char *)(factor + n * n + n) + 1, unexchanged + 1, (size_t)n - 2) != 0)
    return PETSC_FALSE;
  Column column = Read(n, load);

#pragma GCC unroll 16
  for (int k = 1; k < n - 1; k++) column = Eliminated(column, Read(n, factor + k * n), k);
  Write(n, Scaled(column, Read(n, factor + n * n)), load);
  return PETSC_TRUE;
}

WIDE static PetscBool CondenseEither(PetscInt n, PetscReal factor[])
{
  return n == 12 ? Condense(12, factor) : Condense(16, factor);
}

WIDE static PetscBool CondenseEitherLoad(PetscInt n, const PetscReal factor[], PetscReal load[])
{
  return n == 12 ? CondenseLoad(12, factor, load) : CondenseLoad(16, factor, load);
}

PetscBool LaminaCondenseWideBlock(PetscInt n, PetscReal factor[])
{
  return (PetscBool)((n == 12 || n == 16) && LaminaHasWideLanes() && CondenseEither(n, factor));
}

PetscBool LaminaCondenseWideLoad(PetscInt n, const PetscReal factor[], PetscReal load[])
{
  return (PetscBool)((n == 12 || n == 16) && LaminaHasWideLanes() && CondenseEitherLoad(n, factor, load));
}

#endif
