/* Errors, eigenvalues and stability constants of a solver's last solve. */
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

/* The norms of the error against the problem's exact solution (-exact), even where the mesh does not
   resolve it. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverComputeErrors(LaminaSolver solver, LaminaErrors *errors);
/* The same norms of the difference from another solver's solution on the same domain and communicator.
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverComputeDifference(LaminaSolver solver, LaminaSolver reference,
                                                           LaminaErrors *errors);

#define LAMINA_MAX_EIGENVALUES 1000

/* The `count` eigenvalues of smallest magnitude of the operator linearised at the solution (-eigs),
   smallest first, into the caller's arrays of that length. *found may be less, and `imaginary` NULL. If
   their accuracy cannot be confirmed, the solution's status says so. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverComputeEigenvalues(LaminaSolver solver, PetscInt count,
                                                            PetscInt *found, PetscReal real[],
                                                            PetscReal imaginary[]);

typedef struct {
  PetscReal inf_sup;     /* in the norm sqrt(int diffusion |grad u|^2 + u^2) */
  PetscReal condition;   /* of the matrix, in the 2-norm */
  PetscReal contraction; /* of the simple iteration; NaN for a linear system */
} LaminaStability;

/* Compute the stability constants of the discrete system (-stability). Collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverComputeStability(LaminaSolver solver, LaminaStability *stability);

#endif
