/* One solve on the mesh and space as they stand. */
#include "solver/solver.h"

PetscErrorCode LaminaSolverSolveOnMesh(LaminaSolver solver)
{
  PetscFunctionBegin;
  PetscCall(LaminaSolverSetUpSystem(solver, NULL));
  if (solver->system->nonlinear) PetscCall(LaminaSolverSolveNonlinear(solver, PETSC_FALSE));
  else PetscCall(LaminaSolverSolveLinear(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}
