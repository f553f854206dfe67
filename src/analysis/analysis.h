/* What the analyses share. */
#ifndef LAMINA_SRC_ANALYSIS_H
#define LAMINA_SRC_ANALYSIS_H

#include "solver/solver.h"
#include <lamina/analysis.h>

/* Refuse a solver that holds no solution. */
PetscErrorCode LaminaAnalysisCheck(LaminaSolver solver);

/* `reference` is NULL for the exact solution. Collective. */
PetscErrorCode LaminaLineComputeErrors(LaminaSolver solver, LaminaSolver reference, LaminaErrors *errors);
PetscErrorCode LaminaPlaneComputeErrors(LaminaSolver solver, LaminaSolver reference, LaminaErrors *errors);

#endif
