/* LaminaSolution: the outcome of a solve. Its solver owns it, until the next solve. */
#ifndef LAMINA_SOLUTION_H
#define LAMINA_SOLUTION_H

#include <lamina/base.h>
#include <petscvec.h>

typedef struct LaminaSolutionData *LaminaSolution;

typedef enum {
  LAMINA_SOLVED,     /* the tolerance holds; on a given mesh, the discrete system was solved */
  LAMINA_INACCURATE, /* there is a result, but the tolerance was not reached or not confirmed */
  LAMINA_FAILED      /* there is no result */
} LaminaStatus;

/* In these getters any output may be NULL. The message is "" for LAMINA_SOLVED. */
LAMINA_EXTERN PetscErrorCode LaminaSolutionGetStatus(LaminaSolution solution, LaminaStatus *status,
                                                     const char *message[]);
/* `unknowns` leaves out the values that Dirichlet conditions fix. */
LAMINA_EXTERN PetscErrorCode LaminaSolutionGetSize(LaminaSolution solution, PetscInt *elements,
                                                   PetscInt *unknowns);
/* Nonlinear iterations (1 for a linear problem) and the wall time of the solve */
LAMINA_EXTERN PetscErrorCode LaminaSolutionGetCost(LaminaSolution solution, PetscInt *iterations,
                                                   PetscReal *seconds);
/* In the measure of the tolerance; NaN on a given mesh, where there is none */
LAMINA_EXTERN PetscErrorCode LaminaSolutionGetErrorEstimate(LaminaSolution solution, PetscReal *estimate);
/* Borrowed: the unknowns, boundary values included */
LAMINA_EXTERN PetscErrorCode LaminaSolutionGetVec(LaminaSolution solution, Vec *unknowns);

/* u and its derivatives at points->x (and y), which must lie in the domain. Collective: every rank
   passes the same points and gets all the values. Any of u, ux and uy may be NULL. */
LAMINA_EXTERN PetscErrorCode LaminaSolutionEvaluate(LaminaSolution solution, const LaminaPoints *points,
                                                    PetscReal u[], PetscReal ux[], PetscReal uy[]);

#endif
