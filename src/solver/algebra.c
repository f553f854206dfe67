/* The KSP: its defaults, its matrix, and the solve of a linear system. */
#include "solver/solver.h"

#define ITERATIVE_TOLERANCE 1e-12
/* The backward error up to which a solver that the user picked is believed */
#define BELIEVABLE 1e-9

static PetscErrorCode HasOption(LaminaSolver solver, const char name[], PetscBool *has)
{
  return PetscOptionsHasName(((PetscObject)solver)->options, ((PetscObject)solver)->prefix, name, has);
}

PetscErrorCode LaminaSolverReadAlgebraOptions(LaminaSolver solver)
{
  static const char *const reading_entries[] = {"-snes_test_jacobian", "-snes_fd", "-snes_fd_color",
                                                "-snes_compare_explicit", "-mat_view", "-ksp_diagonal_scale"};
  PetscBool direct, chosen;
  PC pc;

  PetscFunctionBegin;
  PetscCall(SNESSetFromOptions(solver->snes));
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &direct, PCSHELL, PCLU, PCCHOLESKY, PCSVD, PCQR, ""));
  PetscCall(HasOption(solver, "-ksp_type", &chosen));
  if (!direct && !chosen) {
    PetscCall(KSPSetType(solver->ksp, KSPGMRES));
    PetscCall(KSPSetFromOptions(solver->ksp));
  }
  solver->needs_entries = PETSC_FALSE;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(reading_entries) && !solver->needs_entries; k++)
    PetscCall(HasOption(solver, reading_entries[k], &solver->needs_entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverConfigure(LaminaSolver solver)
{
  PetscInt dimension;

  PetscFunctionBegin;
  PetscCall(LaminaProblemGetDomain(solver->problem, &dimension, NULL));
  if (solver->system && solver->system->dimension == dimension) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaSolutionReset(&solver->solution));
  PetscCall(SNESReset(solver->snes));
  PetscCall(LaminaSystemDestroy(&solver->system));
  PetscCall(LaminaSystemCreate(solver->problem, solver->mesh, solver->disc, &solver->system));
  PetscCall(KSPSetTolerances(solver->ksp, ITERATIVE_TOLERANCE, 0, LAMINA_CURRENT, LAMINA_CURRENT));
  PetscCall(LaminaSolverConfigureSNES(solver));
  PetscCall(solver->system->ops->configure(solver->system, solver->ksp));
  if (solver->from_options) PetscCall(LaminaSolverReadAlgebraOptions(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverSetUpSystem(LaminaSolver solver)
{
  LaminaSystem system = solver->system;
  PetscBool own, attached;
  Mat previous = NULL;
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCSHELL, &own));
  system->wants_aij = (PetscBool)(!own || solver->needs_entries);
  system->iteration = solver->iteration;
  solver->solution.system = NULL;
  PetscCall(system->ops->setup(system));
  solver->solution.system = system;
  PetscCall(PCGetOperatorsSet(pc, NULL, &attached));
  if (attached) PetscCall(PCGetOperators(pc, NULL, &previous));
  if (previous == system->matrix) PetscFunctionReturn(PETSC_SUCCESS);
  if (attached) PetscCall(LaminaSolverResetSNES(solver));
  PetscCall(KSPSetOperators(solver->ksp, system->matrix, system->matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* max |b - A x| / (largest entry of the row * max|x| + |b|) */
static PetscErrorCode MeasureBackwardError(LaminaSystem system, PetscReal *error)
{
  Vec residual, scale, magnitude;
  PetscReal size;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(system->unknowns, &residual));
  PetscCall(VecDuplicate(system->unknowns, &scale));
  PetscCall(VecDuplicate(system->unknowns, &magnitude));
  PetscCall(VecNorm(system->unknowns, NORM_INFINITY, &size));
  PetscCall(MatResidual(system->matrix, system->right_side, system->unknowns, residual));
  PetscCall(MatGetRowMaxAbs(system->matrix, scale, NULL));
  PetscCall(VecCopy(system->right_side, magnitude));
  PetscCall(VecAbs(magnitude));
  PetscCall(VecAYPX(scale, size, magnitude));
  PetscCall(VecMaxPointwiseDivide(residual, scale, error));
  PetscCall(VecDestroy(&residual));
  PetscCall(VecDestroy(&scale));
  PetscCall(VecDestroy(&magnitude));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's own LU does not pivot, and an iteration may stop on a residual that a few rows dominate. */
static PetscErrorCode JudgeForeignSolver(LaminaSolver solver)
{
  PetscReal size, error, tolerance;

  PetscFunctionBegin;
  PetscCall(VecNorm(solver->system->unknowns, NORM_1, &size));
  PetscCall(MeasureBackwardError(solver->system, &error));
  PetscCall(KSPGetTolerances(solver->ksp, &tolerance, NULL, NULL, NULL));
  if (!isfinite(size))
    PetscCall(LaminaSolutionReport(&solver->solution, LAMINA_FAILED,
                                   "the linear solver gave values that are not finite; try the default -pc_type"));
  else if (!(error <= fmax(BELIEVABLE, 100 * tolerance)))
    PetscCall(LaminaSolutionReport(&solver->solution, LAMINA_INACCURATE,
                                   "the linear solver left a residual of %.1e relative to its row; try the "
                                   "default -pc_type, which pivots, or a smaller -ksp_rtol",
                                   error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverSolveLinear(LaminaSolver solver)
{
  LaminaSystem system = solver->system;
  LaminaSolution solution = &solver->solution;
  KSPConvergedReason reason;

  PetscFunctionBegin;
  PetscCall(system->ops->assemble(system));
  PetscCall(KSPSolve(solver->ksp, system->right_side, system->unknowns));
  PetscCall(KSPGetConvergedReason(solver->ksp, &reason));
  solution->iterations = 1;
  if (reason > 0) {
    PetscCall(LaminaSolutionReport(solution, LAMINA_SOLVED, "%s", ""));
    if (system->wants_aij) PetscCall(JudgeForeignSolver(solver));
  } else if (system->wants_aij || reason != KSP_DIVERGED_PC_FAILED)
    PetscCall(LaminaSolutionReport(solution, LAMINA_FAILED,
                                   "the linear solver failed (%s); the matrix may be singular; try the default "
                                   "-ksp_type and -pc_type",
                                   KSPConvergedReasons[reason]));
  else
    PetscCall(LaminaSolutionReport(solution, LAMINA_FAILED,
                                   "the matrix is singular, or the solution overflows: the solution is not "
                                   "unique or does not exist; check the boundary conditions, or try another mesh"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
