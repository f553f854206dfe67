/* One solve through the public API, described as on the command line. */
#ifndef LAMINA_TESTS_RUN_H
#define LAMINA_TESTS_RUN_H

#include <lamina.h>

typedef struct {
  PetscOptions options;
  LaminaProblem problem;
  LaminaSolver solver;
  LaminaSolution solution;
} Run;

/* The options are pairs of a name and a value, written as printf() would and split at spaces.
   RunCreate() reads them; RunSolve() also solves, and fails unless the status is LAMINA_SOLVED.
   Both are collective on PETSC_COMM_WORLD, and want RunDestroy() even after an error. */
PetscErrorCode RunCreate(Run *run, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
PetscErrorCode RunSolve(Run *run, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
/* RunSolve() by this rank alone */
PetscErrorCode RunSolveAlone(Run *run, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
PetscErrorCode RunDestroy(Run *run);

/* u at one point of a 1D domain, or NaN if it cannot be had */
PetscReal RunValue(const Run *run, PetscReal x);
/* u at every `stride`-th node of a 1D mesh, from the first; and the nodes, unless `x` is NULL */
PetscErrorCode RunNodalValues(const Run *run, PetscInt stride, PetscReal x[], PetscReal u[]);
/* The largest error at a node, against the problem's exact solution */
PetscErrorCode RunNodalError(const Run *run, PetscReal *error);

/* max |a - b|, or NaN if any difference is */
PetscReal LargestDifference(PetscInt count, const PetscReal a[], const PetscReal b[]);

#endif
