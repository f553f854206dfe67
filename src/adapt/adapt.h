/* The searches for a mesh. Each solves the problem, and sets the status and the error estimate. */
#ifndef LAMINA_SRC_ADAPT_H
#define LAMINA_SRC_ADAPT_H

#include "solver/solver.h"

/* The default of -max_unknowns for the solver's problem */
PetscInt LaminaSolverDefaultMaxUnknowns(LaminaSolver solver);

static inline PetscInt LaminaSolverMaxUnknowns(LaminaSolver solver)
{
  return solver->max_unknowns ? solver->max_unknowns : LaminaSolverDefaultMaxUnknowns(solver);
}

/* The first two read hierarchical polynomials, and hand any other space to the third. */
PetscErrorCode LaminaSolverAdapt_Line(LaminaSolver solver);
PetscErrorCode LaminaSolverAdapt_Plane(LaminaSolver solver);
PetscErrorCode LaminaSolverAdapt_GivenSpace(LaminaSolver solver);

#endif
