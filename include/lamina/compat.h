/* Everything that differs between PETSc 3.18 and 3.26. */
#ifndef LAMINA_COMPAT_H
#define LAMINA_COMPAT_H

#include <petscsys.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "Lamina needs a PETSc built with real scalars in double precision"
#endif
#if PETSC_VERSION_LT(3, 18, 0)
#error "Lamina needs PETSc 3.18 or later"
#endif

#if PETSC_VERSION_LT(3, 19, 0) && !defined(PETSC_SUCCESS)
#define PETSC_SUCCESS 0
#endif

/* "Leave this tolerance as it is" */
#if PETSC_VERSION_LT(3, 22, 0)
#define LAMINA_CURRENT PETSC_DEFAULT
#else
#define LAMINA_CURRENT PETSC_CURRENT
#endif

#if PETSC_VERSION_LT(3, 25, 0)
#define LAMINA_SNES_DIVERGED_NAN SNES_DIVERGED_FNORM_NAN
#else
#define LAMINA_SNES_DIVERGED_NAN SNES_DIVERGED_FUNCTION_NANORINF
#endif

#if PETSC_VERSION_LT(3, 21, 0)
#define SNESLineSearchShellSetApply SNESLineSearchShellSetUserFunc
#endif

/* The names in a function list; free the array with PetscFree(). Some versions count the NULL that ends it.
 */
static inline PetscErrorCode LaminaFunctionListNames(PetscFunctionList list, const char ***names, int *count)
{
  const PetscErrorCode code = PetscFunctionListGet(list, names, count);

  if (!code && *count > 0 && !(*names)[*count - 1]) --*count;
  return code;
}

/* What the destructor of a PetscContainer is given, and the pointer in it */
#if PETSC_VERSION_LT(3, 23, 0)
#define PetscContainerSetCtxDestroy PetscContainerSetUserDestroy
typedef void *LaminaContainerContext;
#define LaminaContainerPointer(context) (context)
#elif PETSC_VERSION_LT(3, 25, 0)
typedef void **LaminaContainerContext;
#define LaminaContainerPointer(context) (*(context))
#else
typedef void *LaminaContainerContext;
#define LaminaContainerPointer(context) (*(void **)(context))
#endif

/* The type to which MatShellSetOperation() wants its callback converted */
#if PETSC_VERSION_LT(3, 24, 0)
typedef void (*LaminaMatOperation)(void);
#else
typedef PetscErrorCodeFn *LaminaMatOperation;
#endif

#endif
