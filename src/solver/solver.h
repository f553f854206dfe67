/* The solver's state, shared by the files of this folder and by analysis and output. */
#ifndef LAMINA_SRC_SOLVER_H
#define LAMINA_SRC_SOLVER_H

#include "assembly/system.h"
#include <lamina/solver.h>

struct LaminaSolutionData {
  LaminaSystem system; /* borrowed; its `unknowns` are the solution */
  LaminaStatus status;
  char message[LAMINA_MESSAGE_SIZE];
  PetscInt iterations;
  PetscReal seconds, error_estimate;
};

struct LaminaSolverObject {
  PETSCHEADER(int);
  LaminaProblem problem;
  LaminaMesh mesh;
  LaminaDisc disc;
  LaminaSystem system;
  SNES snes;
  KSP ksp; /* the SNES's */
  struct LaminaSolutionData solution;
  PetscReal tolerance;   /* 0 stands for the default of the dimension */
  PetscInt max_unknowns; /* likewise */
  LaminaIteration iteration;
  PetscBool automatic; /* the last solve chose its own mesh */
  PetscBool from_options;
  PetscBool view;                      /* -solver_view */
  PetscBool needs_entries;             /* some option of PETSc's wants a sparse matrix */
  PetscInt chosen_levels;              /* of multigrid, the last time that Lamina chose them */
  PetscReal iteration_tolerance;       /* -iteration_tol; 0 if not given */
  struct LaminaIterationData *iterate; /* the nonlinear solver's workspace */
  struct LaminaSearchData *search;     /* the 1D automatic solver's workspace */
  PetscErrorCode (*destroy_search)(LaminaSolver solver); /* set along with it */
};

PetscReal LaminaSolverTolerance(LaminaSolver solver);

/* Forget the last solve. */
PetscErrorCode LaminaSolutionReset(LaminaSolution solution);
/* Borrowed until the next solve, and distributed. Collective. */
PetscErrorCode LaminaSolutionGetField(LaminaSolution solution, const LaminaField **field);
/* Set the status and the message. */
PetscErrorCode LaminaSolutionReport(LaminaSolution solution, LaminaStatus status, const char format[], ...)
    PETSC_ATTRIBUTE_FORMAT(3, 4);

/* Make the system, and the defaults of the KSP and SNES, fit the problem's dimension. */
PetscErrorCode LaminaSolverConfigure(LaminaSolver solver);
/* Read the options of the SNES, KSP and PC. */
PetscErrorCode LaminaSolverReadAlgebraOptions(LaminaSolver solver);
/* Is one of these options given? The list ends with NULL. */
PetscErrorCode LaminaSolverHasOption(LaminaSolver solver, const char *const names[], PetscBool *has);
/* Once the system is set up with an AIJ matrix, and the KSP has its DM */
PetscErrorCode LaminaSolverConfigureMultigrid(LaminaSolver solver);
/* Set up the system for the mesh and space as they stand, and hand its DM and matrix to the SNES and KSP.
   `grading` is NULL unless the automatic solver has graded the mesh. */
PetscErrorCode LaminaSolverSetUpSystem(LaminaSolver solver, const LaminaGrading *grading);

/* Pass on the outcome of a KSPSolve() or SNESSolve(), and after an error leave the PC fit to be destroyed. */
PetscErrorCode LaminaSolverMendAfter(LaminaSolver solver, PetscErrorCode code);

/* Set up, and solve by one of the next. */
PetscErrorCode LaminaSolverSolveOnMesh(LaminaSolver solver);
/* These solve the system that is set up into system->unknowns, and set the solution's status,
   message and iterations. */
PetscErrorCode LaminaSolverSolveLinear(LaminaSolver solver);
/* With `started`, system->unknowns is close to the solution already, and is the only start tried. */
PetscErrorCode LaminaSolverSolveNonlinear(LaminaSolver solver, PetscBool started);
/* Try `start` first, unless it is NULL, and then the usual starts. */
PetscErrorCode LaminaSolverSolveNonlinearFrom(LaminaSolver solver, Vec start);
/* Give a new SNES Lamina's defaults, before the user's options are read. */
PetscErrorCode LaminaSolverConfigureSNES(LaminaSolver solver);
/* SNESReset(), for when the system's vectors or matrix were replaced */
PetscErrorCode LaminaSolverResetSNES(LaminaSolver solver);
/* Free what LaminaSolverConfigureSNES() and the nonlinear solves hold. */
PetscErrorCode LaminaSolverDestroyNonlinear(LaminaSolver solver);
/* The size, relative to max|u|, of the correction still due after the last nonlinear solve */
PetscReal LaminaSolverNonlinearError(LaminaSolver solver);

#endif
