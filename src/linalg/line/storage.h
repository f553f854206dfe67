/* How an element matrix is stored, and the vectors that its kernels work in.

   The n x n block is kept by columns, each padded to whole vectors, and in difference form: it
   multiplies (u_left, bubbles, u_right - u_left). Column 0 is thus the sum of the two vertex
   columns. It is formed without cancellation, which keeps a tiny element beside a large one from
   drowning the large one in rounding. */
#ifndef LAMINA_SRC_LINALG_STORAGE_H
#define LAMINA_SRC_LINALG_STORAGE_H

#include "base/base.h"
#include <lamina/disc.h>

enum { LAMINA_LANES = 4, LAMINA_MAX_COLUMN = LAMINA_MAX_DEGREE + 1 };

typedef PetscReal LaminaLanes __attribute__((vector_size(32), aligned(8), may_alias));
typedef int64_t LaminaLaneMask __attribute__((vector_size(32), aligned(8), may_alias));

/* Twice as wide. Only for where LaminaHasWideLanes(): split into narrower vectors, these are slow. */
typedef PetscReal LaminaWideLanes __attribute__((vector_size(64), aligned(8), may_alias));

#if defined(__x86_64__) && !defined(__clang__) && defined(__GLIBC__)
#define LAMINA_WIDE_LANES 1
#define LaminaHasWideLanes() __builtin_cpu_supports("avx512vl")
#else
#define LAMINA_WIDE_LANES 0
#define LaminaHasWideLanes() 0
#endif

#define LaminaLanesAt(address) (*(LaminaLanes *)(address))
#define LaminaLanesOf(address) (*(const LaminaLanes *)(address))
#define LaminaLanesAbs(lanes) ((LaminaLanes)((LaminaLaneMask)(lanes)&INT64_MAX))
#define LaminaLanesSum(lanes) (((lanes)[0] + (lanes)[2]) + ((lanes)[1] + (lanes)[3]))

static inline PetscInt LaminaPadded(PetscInt count)
{
  return (count + LAMINA_LANES - 1) / LAMINA_LANES * LAMINA_LANES;
}

/* The length of a stored column, and of an element's load */
static inline PetscInt LaminaColumnSize(PetscInt n)
{
  return n == 2 ? 2 : LaminaPadded(n);
}

static inline size_t LaminaBlockSize(PetscInt n)
{
  return (size_t)n * (size_t)LaminaColumnSize(n);
}

/* Return kernel(vectors, ...), with a constant number of vectors a column for the usual degrees. */
#define LAMINA_RETURN_UNROLLED(n, kernel, ...)                                                               \
  switch (LaminaPadded(n) / LAMINA_LANES) {                                                                  \
  case 1: return kernel(1, __VA_ARGS__);                                                                     \
  case 3: return kernel(3, __VA_ARGS__);                                                                     \
  case 4: return kernel(4, __VA_ARGS__);                                                                     \
  default: return kernel(LaminaPadded(n) / LAMINA_LANES, __VA_ARGS__);                                       \
  }

#endif
