/* LaminaSolver: solves a LaminaProblem. With no mesh type, element count or element space set, it
   chooses them so that |error(x)| <= tolerance * (|u(x)| + min(1, max|u|)) everywhere. */
#ifndef LAMINA_SOLVER_H
#define LAMINA_SOLVER_H

#include <lamina/disc.h>
#include <lamina/solution.h>
#include <petscsnes.h>

typedef struct LaminaSolverObject *LaminaSolver;

/* The solver takes the problem's communicator and options database, and a reference to it. */
LAMINA_EXTERN PetscErrorCode LaminaSolverCreate(LaminaProblem problem, LaminaSolver *solver);
LAMINA_EXTERN PetscErrorCode LaminaSolverDestroy(LaminaSolver *solver);
/* These two reach the mesh, the element space, the KSP and the SNES, but not the problem. */
LAMINA_EXTERN PetscErrorCode LaminaSolverSetOptionsPrefix(LaminaSolver solver, const char prefix[]);
LAMINA_EXTERN PetscErrorCode LaminaSolverSetFromOptions(LaminaSolver solver);
LAMINA_EXTERN PetscErrorCode LaminaSolverView(LaminaSolver solver, PetscViewer viewer);

/* -tol */
LAMINA_EXTERN PetscErrorCode LaminaSolverSetTolerance(LaminaSolver solver, PetscReal tolerance);
/* -max_unknowns: the size at which the automatic solver gives up */
LAMINA_EXTERN PetscErrorCode LaminaSolverSetMaxUnknowns(LaminaSolver solver, PetscInt unknowns);
/* -iteration */
LAMINA_EXTERN PetscErrorCode LaminaSolverSetIteration(LaminaSolver solver, LaminaIteration iteration);
/* -iteration_tol: stop the simple iteration as soon as no unknown changes by this much */
LAMINA_EXTERN PetscErrorCode LaminaSolverSetIterationTolerance(LaminaSolver solver, PetscReal change);

/* Collective. Bad input is an error; a solve that does not succeed is not, so read the status.
   `solution` is borrowed and may be NULL. */
LAMINA_EXTERN PetscErrorCode LaminaSolverSolve(LaminaSolver solver, LaminaSolution *solution);

/* All borrowed. The KSP is the SNES's. The matrix is the operator or Jacobian of the last solve. */
LAMINA_EXTERN PetscErrorCode LaminaSolverGetProblem(LaminaSolver solver, LaminaProblem *problem);
LAMINA_EXTERN PetscErrorCode LaminaSolverGetMesh(LaminaSolver solver, LaminaMesh *mesh);
LAMINA_EXTERN PetscErrorCode LaminaSolverGetDisc(LaminaSolver solver, LaminaDisc *disc);
LAMINA_EXTERN PetscErrorCode LaminaSolverGetSolution(LaminaSolver solver, LaminaSolution *solution);
LAMINA_EXTERN PetscErrorCode LaminaSolverGetMat(LaminaSolver solver, Mat *matrix);
LAMINA_EXTERN PetscErrorCode LaminaSolverGetKSP(LaminaSolver solver, KSP *ksp);
LAMINA_EXTERN PetscErrorCode LaminaSolverGetSNES(LaminaSolver solver, SNES *snes);

#endif
