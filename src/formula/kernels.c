/* Elementary functions of arrays: SLEEF's at the processor's vector width, or else the C library's. */
#include "formula/program.h"

/* TARGET, WIDTH and ISA stand for the instruction set whose kernels are being defined. */
#define JOIN(name, isa) name##_##isa
#define KERNEL_NAME(name, isa) JOIN(name, isa)
#define ENTRY(operation, name, accuracy) [operation] = KERNEL_NAME(name, ISA),
#define BINARY_FUNCTIONS(F) F(OP_POWER, pow, u10) F(OP_ATAN2, atan2, u10)
#define DEFINE_KERNELS(table)                                                                                \
  LAMINA_LIBRARY_FUNCTIONS(UNARY_KERNEL)                                                                     \
  BINARY_FUNCTIONS(BINARY_KERNEL)                                                                            \
  static LaminaKernelFn *const table[OP_SELECT + 1] = {LAMINA_LIBRARY_FUNCTIONS(ENTRY)                       \
                                                           BINARY_FUNCTIONS(ENTRY)}

#define KERNEL(name, call)                                                                                   \
  TARGET static void KERNEL_NAME(name, ISA)(int count, const PetscReal a[], const PetscReal b[],             \
                                            PetscReal out[])                                                 \
  {                                                                                                          \
    const VECTOR *const first = (const VECTOR *)a, *const second = (const VECTOR *)b;                        \
    (void)second;                                                                                            \
    for (int i = 0; i * WIDTH < count; i++) ((VECTOR *)out)[i] = call;                                       \
  }

#if defined(LAMINA_HAVE_SLEEF) && defined(__x86_64__)
#include <immintrin.h>

/* sleef.h declares only the widths that the whole file is compiled for. The "finz" and "cinz"
   variants treat each lane alike whatever its neighbours hold. */
#define UNARY_KERNEL(operation, name, accuracy)                                                              \
  TARGET VECTOR SLEEF(name, accuracy)(VECTOR a);                                                             \
  KERNEL(name, SLEEF(name, accuracy)(first[i]))
#define BINARY_KERNEL(operation, name, accuracy)                                                             \
  TARGET VECTOR SLEEF(name, accuracy)(VECTOR a, VECTOR b);                                                   \
  KERNEL(name, SLEEF(name, accuracy)(first[i], second[i]))
#define WIDTH ((int)(sizeof(VECTOR) / sizeof(PetscReal)))

#define ISA avx512
#define TARGET __attribute__((target("avx512f")))
#define VECTOR __m512d
#define SLEEF(name, accuracy) Sleef_finz_##name##d8_##accuracy##avx512f
DEFINE_KERNELS(avx512_kernels);
#undef ISA
#undef TARGET
#undef VECTOR
#undef SLEEF

#define ISA avx2
#define TARGET __attribute__((target("avx2,fma")))
#define VECTOR __m256d
#define SLEEF(name, accuracy) Sleef_finz_##name##d4_##accuracy##avx2
DEFINE_KERNELS(avx2_kernels);
#undef ISA
#undef TARGET
#undef VECTOR
#undef SLEEF

#define ISA sse2
#define TARGET
#define VECTOR __m128d
#define SLEEF(name, accuracy) Sleef_cinz_##name##d2_##accuracy##sse2
DEFINE_KERNELS(sse2_kernels);

LaminaKernelFn *LaminaFindKernel(LaminaOperation operation)
{
  if (__builtin_cpu_supports("avx512f")) return avx512_kernels[operation];
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return avx2_kernels[operation];
  return sse2_kernels[operation];
}

#else

#define UNARY_KERNEL(operation, name, accuracy) KERNEL(name, name(first[i]))
#define BINARY_KERNEL(operation, name, accuracy) KERNEL(name, name(first[i], second[i]))
#define WIDTH 1
#define ISA scalar
#define TARGET
#define VECTOR PetscReal
DEFINE_KERNELS(scalar_kernels);

LaminaKernelFn *LaminaFindKernel(LaminaOperation operation)
{
  return scalar_kernels[operation];
}

#endif
