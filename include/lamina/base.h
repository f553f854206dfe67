/* Start-up, version, and the types that every class shares. */
#ifndef LAMINA_BASE_H
#define LAMINA_BASE_H

#include <lamina/compat.h>

#define LAMINA_VERSION "0.1.0"

#ifdef __cplusplus
#define LAMINA_EXTERN extern "C" __attribute__((visibility("default")))
#else
#define LAMINA_EXTERN extern __attribute__((visibility("default")))
#endif

/* Start SLEPc, PETSc and MPI as SlepcInitialize() does, unless PETSc is running, and register Lamina's
   classes. A program that starts PETSc itself need not call it. Starting them changes the process: PETSc
   reads its options from the arguments, PETSC_OPTIONS and petscrc files, and installs handlers for SIGSEGV,
   SIGPIPE and other signals unless it finds -no_signal_handler; MPI_Init() may start a daemon and add
   variables to the environment. Any argument may be NULL, and PETSc keeps those that are not. Collective on
   PETSC_COMM_WORLD. */
LAMINA_EXTERN PetscErrorCode LaminaInitialize(int *argc, char ***argv, const char help[]);
/* Stop what LaminaInitialize() started, and nothing else. Destroy all objects first. Collective on
   PETSC_COMM_WORLD. */
LAMINA_EXTERN PetscErrorCode LaminaFinalize(void);

/* The position x + tail, where tail is what rounding to the double x lost. A distance from an end,
   or from any other double, thus keeps its full relative accuracy however small it is. */
typedef struct {
  PetscReal x, tail;
} LaminaCoordinate;

/* origin + offset, by Knuth's error-free sum. Not collective. */
static inline LaminaCoordinate LaminaCoordinateShift(LaminaCoordinate origin, PetscReal offset)
{
  const PetscReal step = origin.tail + offset, sum = origin.x + step, kept = sum - origin.x;
  const LaminaCoordinate shifted = {sum, (origin.x - (sum - kept)) + (step - kept)};
  return shifted;
}

/* to - from. Not collective. */
static inline PetscReal LaminaCoordinateDistance(LaminaCoordinate from, LaminaCoordinate to)
{
  return (to.x - from.x) + (to.tail - from.tail);
}

/* A block of points at which a function is wanted. Arrays that do not apply are NULL. */
typedef struct {
  PetscInt count;
  const PetscReal *x, *y;
  const PetscReal *x_tail, *y_tail;   /* as in LaminaCoordinate; NULL means zero */
  const PetscReal *u, *ux, *uy;       /* for nonlinear sources and boundary conditions */
  const PetscReal *xl, *xr, *yl, *yr; /* distances from the sides; Lamina fills them for callbacks */
} LaminaPoints;

/* Fill values[0..points->count-1]. Both arguments are valid only during the call. Each rank calls it for
   points of its own, so it must not communicate. */
typedef PetscErrorCode LaminaFunctionFn(const LaminaPoints *points, PetscReal values[], void *ctx);

#endif
