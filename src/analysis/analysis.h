/* What the analyses share. */
#ifndef LAMINA_SRC_ANALYSIS_H
#define LAMINA_SRC_ANALYSIS_H

#include "solver/solver.h"
#include <lamina/analysis.h>

/* Refuse a solver that holds no solution. */
PetscErrorCode LaminaAnalysisCheck(LaminaSolver solver);
/* Lower the solution's status to "inaccurate", and add to its message. */
PetscErrorCode LaminaAnalysisDoubt(LaminaSolver solver, const char format[], ...)
    PETSC_ATTRIBUTE_FORMAT(2, 3);
/* A new copy of the whole vector on every rank. Collective. */
PetscErrorCode LaminaAnalysisGather(Vec vector, Vec *whole);

/* `reference` is NULL for the exact solution. Collective. */
PetscErrorCode LaminaLineComputeErrors(LaminaSolver solver, LaminaSolver reference, LaminaErrors *errors);
PetscErrorCode LaminaPlaneComputeErrors(LaminaSolver solver, LaminaSolver reference, LaminaErrors *errors);

#endif
