/* What the analyses share. */
#ifndef LAMINA_SRC_ANALYSIS_H
#define LAMINA_SRC_ANALYSIS_H

#include "solver/solver.h"
#include <lamina/analysis.h>

/* What an analysis or a file is made from, borrowed from a solver until its next solve */
typedef struct {
  LaminaProblem problem;
  LaminaSolution solution;
  const LaminaField *field;
  LaminaSystem system;            /* for its matrices; the solution is read through the field */
  KSP ksp;                        /* whose options say how those are factored */
  PetscInt max_unknowns;          /* 0 unless given */
  PetscBool has_exact, automatic; /* the latter: the solver chose the mesh */
} LaminaSolved;

/* Refuses a solver that holds no solution. Collective. */
PetscErrorCode LaminaSolverGetSolved(LaminaSolver solver, LaminaSolved *solved);
/* Lower the solution's status to "inaccurate", and add to its message. */
PetscErrorCode LaminaAnalysisWarn(LaminaSolver solver, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

/* The norms of fields[0] - fields[1], or of the error of fields[0] if the second is NULL. Collective. */
typedef PetscErrorCode LaminaErrorsFn(LaminaProblem problem, const LaminaField *const fields[2],
                                      LaminaErrors *errors);
LaminaErrorsFn LaminaLineComputeErrors, LaminaPlaneComputeErrors;

#endif
