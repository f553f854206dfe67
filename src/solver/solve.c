/* One solve on the mesh and space as they stand, or on the sequence of meshes of -snes_grid_sequence. */
#include "solver/solver.h"

/* A solution on the mesh before the last refinement, and its interpolant on the new one */
typedef struct {
  DM dm;
  Vec unknowns, start;
} Coarser;

/* Solve on the next mesh, from the solution on this one if there is any. */
static PetscErrorCode SolveFiner(LaminaSolver solver, PetscInt level, Coarser *coarser)
{
  const PetscInt earlier_iterations = solver->solution.iterations;
  Mat interpolation;

  PetscFunctionBegin;
  if (solver->solution.status != LAMINA_FAILED) {
    PetscCall(LaminaDMCreateLevel(solver->system->dm, 0, &coarser->dm));
    PetscCall(DMCreateGlobalVector(coarser->dm, &coarser->unknowns));
    PetscCall(VecCopy(solver->system->unknowns, coarser->unknowns));
  }
  LaminaMeshSetSequenceLevel(solver->mesh, level);
  PetscCall(LaminaSolverSetUpSystem(solver, NULL));
  if (coarser->dm) {
    PetscCall(DMCreateGlobalVector(solver->system->dm, &coarser->start));
    PetscCall(DMCreateInterpolation(coarser->dm, solver->system->dm, &interpolation, NULL));
    PetscCall(MatMult(interpolation, coarser->unknowns, coarser->start));
    PetscCall(MatDestroy(&interpolation));
  }
  PetscCall(LaminaSolverSolveNonlinearFrom(solver, coarser->start));
  solver->solution.iterations += earlier_iterations;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's own sequencing would refine again at each of the several runs that a solve may take. */
PetscErrorCode LaminaSolverSolveOnMesh(LaminaSolver solver)
{
  PetscInt refinements = 0;

  PetscFunctionBegin;
  if (!solver->automatic) PetscCall(SNESGetGridSequence(solver->snes, &refinements));
  PetscCheck(refinements >= 0 && refinements <= LAMINA_MOST_REFINEMENTS, solver->system->comm,
             PETSC_ERR_USER_INPUT, "-snes_grid_sequence: %" PetscInt_FMT " is not between 0 and %d",
             refinements, LAMINA_MOST_REFINEMENTS);
  /* A linear problem needs no start, and goes straight to the finest mesh. */
  LaminaMeshSetSequenceLevel(solver->mesh,
                             LaminaProblemGetTraits(solver->problem)->nonlinear ? 0 : refinements);
  PetscCall(LaminaSolverSetUpSystem(solver, NULL));
  if (!solver->system->nonlinear) PetscFunctionReturn(LaminaSolverSolveLinear(solver));
  if (refinements) PetscCall(LaminaSystemCheckTransfer(solver->system, "-snes_grid_sequence"));
  PetscCall(LaminaSolverSolveNonlinearFrom(solver, NULL));
  for (PetscInt level = 1; level <= refinements; level++) {
    Coarser coarser = {0};
    const PetscErrorCode code = SolveFiner(solver, level, &coarser);

    PetscCall(VecDestroy(&coarser.start));
    PetscCall(VecDestroy(&coarser.unknowns));
    PetscCall(DMDestroy(&coarser.dm));
    PetscCall(code);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
