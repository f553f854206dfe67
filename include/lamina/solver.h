/* LaminaSolver: solves a LaminaProblem. With no mesh type, element count or element space set, it
   chooses them so that |error(x)| <= tolerance * (|u(x)| + min(1, max|u|)) everywhere. */
#ifndef LAMINA_SOLVER_H
#define LAMINA_SOLVER_H

#include <lamina/disc.h>
#include <lamina/solution.h>
#include <petscsnes.h>

typedef struct LaminaSolverObject *LaminaSolver;

/* Make a solver, which the caller destroys. It takes the problem's communicator and options database, and a
   reference to it. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverCreate(LaminaProblem problem, LaminaSolver *solver);
/* Give up the caller's reference, and set the handle to NULL. The last reference frees the solver and all
   that was borrowed from it. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverDestroy(LaminaSolver *solver);
/* Put a prefix before the names of the options of the solver, its mesh, element space, KSP and SNES, but
   not of the problem. Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverSetOptionsPrefix(LaminaSolver solver, const char prefix[]);
/* Read the options of those same objects. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverSetFromOptions(LaminaSolver solver);
/* Describe the status, the problem, the mesh, the space and the KSP or SNES (-solver_view) on an ASCII
   viewer, or with NULL on standard output. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverView(LaminaSolver solver, PetscViewer viewer);

/* Set the automatic solver's tolerance, at least 1e-15 and below 1; the default is 1e-8 in 1D and 1e-6 in
   2D (-tol). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverSetTolerance(LaminaSolver solver, PetscReal tolerance);
/* Set the size at which the automatic solver gives up (-max_unknowns). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverSetMaxUnknowns(LaminaSolver solver, PetscInt unknowns);
/* Choose Newton's method, the default, or the simple iteration for a nonlinear system (-iteration).
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverSetIteration(LaminaSolver solver, LaminaIteration iteration);
/* Stop the simple iteration as soon as no unknown changes by this much (-iteration_tol).
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverSetIterationTolerance(LaminaSolver solver, PetscReal change);

/* Solve the problem as it now stands. Bad input is an error; a solve that does not succeed is not, so read
   the status. `solution` is borrowed and may be NULL. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverSolve(LaminaSolver solver, LaminaSolution *solution);

/* The solver's problem, mesh, element space and solution, each borrowed for the life of the solver.
   Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverGetProblem(LaminaSolver solver, LaminaProblem *problem);
LAMINA_EXTERN PetscErrorCode LaminaSolverGetMesh(LaminaSolver solver, LaminaMesh *mesh);
LAMINA_EXTERN PetscErrorCode LaminaSolverGetDisc(LaminaSolver solver, LaminaDisc *disc);
LAMINA_EXTERN PetscErrorCode LaminaSolverGetSolution(LaminaSolver solver, LaminaSolution *solution);
/* The operator or Jacobian of the last solve, borrowed until the next. Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverGetMat(LaminaSolver solver, Mat *matrix);
/* The linear and the nonlinear solver, with Lamina's defaults for the problem's dimension, borrowed for the
   life of the solver. The KSP is the SNES's. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverGetKSP(LaminaSolver solver, KSP *ksp);
LAMINA_EXTERN PetscErrorCode LaminaSolverGetSNES(LaminaSolver solver, SNES *snes);

#endif
