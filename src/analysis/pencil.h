/* Sparse matrices on a system's free unknowns, and the eigenvalues of A x = lambda B x that are
   nearest to zero. All of it is collective. */
#ifndef LAMINA_SRC_PENCIL_H
#define LAMINA_SRC_PENCIL_H

#include "analysis/analysis.h"
#include <slepceps.h>

/* New AIJ matrices without the rows and columns that Dirichlet conditions fix */
PetscErrorCode LaminaFreeJacobian(LaminaSystem system, LaminaMatrixKind kind, Mat *matrix);
PetscErrorCode LaminaFreeForm(LaminaSystem system, LaminaForm form, Mat *matrix);

/* Let one of SLEPc's or PETSc's objects read the solver's options. */
PetscErrorCode LaminaShareOptions(LaminaSolver solver, PetscObject object);

typedef struct {
  Mat a, b;
  PetscBool symmetric; /* and b is positive definite */
  PetscBool mirrored;  /* with lambda, -lambda is an eigenvalue */
} LaminaPencil;

/* Scale rows and columns alike, so that the rows of `model` are of size 1; then find `symmetric`. */
PetscErrorCode LaminaPencilBalance(LaminaPencil *pencil, Mat model);
PetscErrorCode LaminaPencilTranspose(LaminaPencil *pencil);
/* Replace a by (a + a^T)/2. */
PetscErrorCode LaminaPencilSymmetrise(LaminaPencil *pencil);
PetscErrorCode LaminaPencilDestroy(LaminaPencil *pencil);
/* An EPS with this transformation and a sparse LU that pivots, which has then read the options */
PetscErrorCode LaminaPencilCreateEPS(LaminaSolver solver, const LaminaPencil *pencil, STType transformation,
                                     EPS *eps);

typedef struct {
  PetscReal real, imaginary;
  Vec vector; /* of a complex pair, one has the real part and the other the imaginary part */
} LaminaMode;

static inline PetscReal LaminaModeSize(const LaminaMode *mode)
{
  return hypot(mode->real, mode->imaginary);
}

/* Starts zeroed. */
typedef struct {
  PetscInt count;    /* of the modes that were asked for, */
  PetscInt known;    /* and of all that were found on the way */
  LaminaMode *modes; /* the smallest in magnitude first */
  size_t capacity;
  PetscBool complete; /* none is missing */
} LaminaSpectrum;

typedef struct {
  PetscInt count;
  PetscReal accuracy;  /* relative */
  PetscBool steerable; /* -eps_target and its like apply */
  PetscBool unbounded; /* the pencil stands for a differential operator, whose spectrum has no end */
} LaminaSpectrumRequest;

/* Replace what `spectrum` holds. */
PetscErrorCode LaminaPencilSolve(LaminaSolver solver, const LaminaPencil *pencil,
                                 LaminaSpectrumRequest request, LaminaSpectrum *spectrum);
PetscErrorCode LaminaSpectrumFree(LaminaSpectrum *spectrum);

#endif
