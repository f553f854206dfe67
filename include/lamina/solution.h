/* LaminaSolution: the outcome of a solve. Its solver owns it, and the next solve overwrites it.
   Any output of these functions may be NULL. */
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

/* How the solve ended, and why. The message is borrowed, and "" for LAMINA_SOLVED. Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolutionGetStatus(LaminaSolution solution, LaminaStatus *status,
                                                     const char *message[]);
/* The elements and unknowns on all ranks together, without the values that Dirichlet conditions fix.
   Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolutionGetSize(LaminaSolution solution, PetscInt *elements,
                                                   PetscInt *unknowns);
/* The nonlinear iterations (1 for a linear problem) and this rank's wall time for the solve.
   Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolutionGetCost(LaminaSolution solution, PetscInt *iterations,
                                                   PetscReal *seconds);
/* The estimated error, in the measure of the tolerance; NaN on a given mesh, where there is none.
   Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolutionGetErrorEstimate(LaminaSolution solution, PetscReal *estimate);
/* The unknowns, boundary values included, borrowed until the next solve. It is an error if the solve
   failed. Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolutionGetVec(LaminaSolution solution, Vec *unknowns);

/* Fill the caller's arrays with u and its derivatives at points->x (and y), which must lie in the domain.
   Collective: every rank passes the same points and gets all the values. */
LAMINA_EXTERN PetscErrorCode LaminaSolutionEvaluate(LaminaSolution solution, const LaminaPoints *points,
                                                    PetscReal u[], PetscReal ux[], PetscReal uy[]);

#endif
