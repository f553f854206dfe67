/* The searches for a mesh. Each solves the problem, and sets the status and the error estimate. */
#ifndef LAMINA_SRC_ADAPT_H
#define LAMINA_SRC_ADAPT_H

#include "solver/solver.h"

PetscErrorCode LaminaSolverAdapt_Line(LaminaSolver solver);
PetscErrorCode LaminaSolverAdapt_Plane(LaminaSolver solver);

#endif
