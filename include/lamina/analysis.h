/* Errors, eigenvalues and stability constants of a solver's last solve. All are collective. */
#ifndef LAMINA_ANALYSIS_H
#define LAMINA_ANALYSIS_H

#include <lamina/solver.h>

/* Absolute norms of the error e */
typedef struct {
  PetscReal max;    /* over the whole domain */
  PetscReal nodal;  /* over the vertices */
  PetscReal l2;     /* sqrt(int e^2) */
  PetscReal h1;     /* sqrt(int |grad e|^2 + e^2) */
  PetscReal energy; /* sqrt(int diffusion |grad e|^2 + e^2) */
} LaminaErrors;

/* -exact: against the problem's exact solution, even where the mesh does not resolve it */
LAMINA_EXTERN PetscErrorCode LaminaSolverComputeErrors(LaminaSolver solver, LaminaErrors *errors);
/* Against another solver's solution on the same domain and communicator */
LAMINA_EXTERN PetscErrorCode LaminaSolverComputeDifference(LaminaSolver solver, LaminaSolver reference,
                                                           LaminaErrors *errors);

#define LAMINA_MAX_EIGENVALUES 1000

/* -eigs: the `count` eigenvalues of smallest magnitude of the operator linearised at the solution.
   They come smallest first; *found may be less, and `imaginary` NULL. If they cannot be vouched for, the
   solution's status says so. */
LAMINA_EXTERN PetscErrorCode LaminaSolverComputeEigenvalues(LaminaSolver solver, PetscInt count,
                                                            PetscInt *found, PetscReal real[],
                                                            PetscReal imaginary[]);

typedef struct {
  PetscReal inf_sup;     /* in the norm sqrt(int diffusion |grad u|^2 + u^2) */
  PetscReal condition;   /* of the matrix, in the 2-norm */
  PetscReal contraction; /* of the simple iteration; NaN for a linear system */
} LaminaStability;

/* -stability */
LAMINA_EXTERN PetscErrorCode LaminaSolverComputeStability(LaminaSolver solver, LaminaStability *stability);

#endif
