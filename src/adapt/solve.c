/* LaminaSolverSolve(): on the user's mesh, or by the search that suits the problem and the space. */
#include "adapt/adapt.h"
#include <petsctime.h>

/* By dimension. The sizes take about a second in 1D, and up to 1 GB in 2D. */
static const struct {
  PetscErrorCode (*run)(LaminaSolver solver);
  PetscInt max_unknowns;
} searches[] = {[1] = {LaminaSolverAdapt_Line, 1000000}, [2] = {LaminaSolverAdapt_Plane, 300000}};

PetscInt LaminaSolverDefaultMaxUnknowns(LaminaSolver solver)
{
  return searches[solver->system->dimension].max_unknowns;
}

static PetscErrorCode Solve(LaminaSolver solver)
{
  PetscFunctionBegin;
  PetscCall(LaminaMeshChooseType(solver->mesh, solver->disc->type_given, &solver->automatic));
  LaminaSystemScaleDiffusion(solver->system, 1);
  if (solver->automatic) PetscFunctionReturn(searches[solver->system->dimension].run(solver));
  PetscCall(LaminaDiscChoose(solver->disc, "galerkin", 1));
  PetscCall(LaminaSolverSolveOnMesh(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverSolve(LaminaSolver solver, LaminaSolution *solution)
{
  PetscLogDouble start, end;

  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  if (solution) *solution = &solver->solution;
  PetscCall(LaminaSolutionReset(&solver->solution));
  PetscCall(LaminaProblemSetUp(solver->problem));
  PetscCall(LaminaSolverConfigure(solver));
  PetscCall(PetscTime(&start));
  PetscCall(PetscLogEventBegin(LaminaEventSolve, solver, 0, 0, 0));
  const PetscErrorCode code = Solve(solver);
  PetscCall(PetscLogEventEnd(LaminaEventSolve, solver, 0, 0, 0));
  if (code) PetscCall(LaminaSolutionReset(&solver->solution));
  PetscCall(code);
  PetscCall(PetscTime(&end));
  solver->solution.seconds = end - start;
  PetscCall(LaminaMeshViewDM(solver->mesh));
  if (solver->view) PetscCall(LaminaSolverView(solver, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
