/* The KSP: its defaults, its matrix, and the solve of a linear system. */
#include "solver/solver.h"

#define ITERATIVE_TOLERANCE 1e-12
#define MATRIX_FREE_TOLERANCE 1e-5 /* above the noise of differences */
/* The backward error up to which a solver that the user picked is believed */
#define BELIEVABLE 1e-9

/* Is one of these options given? The list ends with NULL. */
static PetscErrorCode HasOption(LaminaSolver solver, const char *const names[], PetscBool *has)
{
  PetscObject object = (PetscObject)solver;

  PetscFunctionBegin;
  *has = PETSC_FALSE;
  for (; *names && !*has; names++)
    PetscCall(PetscOptionsHasName(object->options, object->prefix, *names, has));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lamina's direct solver reads the element blocks, so a Jacobian by differences needs another. Whatever
   is not an exact inverse needs a Krylov method; Cholesky's is not, as Dirichlet rows break the symmetry. */
static PetscErrorCode CompleteLinearSolver(LaminaSolver solver)
{
  PetscBool own, differenced, matrix_free, direct, chosen, incomplete;
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCSHELL, &own));
  PetscCall(HasOption(solver, (const char *[]){"-snes_fd", "-snes_fd_color", NULL}, &differenced));
  if (own && differenced) PetscCall(PCSetType(pc, PCLU));
  PetscCall(HasOption(solver, (const char *[]){"-snes_mf", NULL}, &matrix_free));
  if (own && matrix_free) PetscCall(PCSetType(pc, PCNONE));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &direct, PCSHELL, PCLU, PCSVD, PCQR, ""));
  PetscCall(HasOption(solver, (const char *[]){"-snes_mf", "-snes_mf_operator", NULL}, &matrix_free));
  PetscCall(HasOption(solver, (const char *[]){"-ksp_type", NULL}, &chosen));
  if (own && !differenced && !matrix_free) PetscFunctionReturn(PETSC_SUCCESS);
  if ((!direct || matrix_free) && !chosen) PetscCall(KSPSetType(solver->ksp, KSPGMRES));
  if (matrix_free)
    PetscCall(KSPSetTolerances(solver->ksp, MATRIX_FREE_TOLERANCE, 0, LAMINA_CURRENT, LAMINA_CURRENT));
  /* ICC's default shift can search for ever on these matrices. */
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCICC, &incomplete));
  if (incomplete) PetscCall(PCFactorSetShiftType(pc, MAT_SHIFT_NONE));
  PetscCall(KSPSetFromOptions(solver->ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverReadAlgebraOptions(LaminaSolver solver)
{
  static const char *const reading_entries[] = {"-snes_test_jacobian", "-snes_compare_explicit", "-mat_view",
                                                "-ksp_diagonal_scale", NULL};
  PetscBool asked, nested, newton;

  PetscFunctionBegin;
  PetscCall(SNESSetFromOptions(solver->snes));
  PetscCall(CompleteLinearSolver(solver));
  PetscCall(HasOption(solver, reading_entries, &asked));
  /* Other nonlinear methods colour or split the matrix, or have a KSP of their own. */
  PetscCall(SNESHasNPC(solver->snes, &nested));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)solver->snes, &newton, SNESNEWTONLS, SNESNEWTONTR, ""));
  solver->needs_entries = (PetscBool)(asked || nested || !newton);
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

PetscErrorCode LaminaSolverSetUpSystem(LaminaSolver solver, const LaminaGrading *grading)
{
  LaminaSystem system = solver->system;
  PetscBool own, attached;
  Mat previous = NULL;
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCSHELL, &own));
  const LaminaSystemPlan plan = {solver->iteration, (PetscBool)(!own || solver->needs_entries), grading};
  solver->solution.system = NULL;
  PetscCall(system->ops->setup(system, &plan));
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
    PetscCall(
        LaminaSolutionReport(&solver->solution, LAMINA_FAILED,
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
  /* GMRES also breaks down when it has come as far as rounding allows. */
  if (reason > 0 || (system->aij && reason == KSP_DIVERGED_BREAKDOWN)) {
    PetscCall(LaminaSolutionReport(solution, LAMINA_SOLVED, "%s", ""));
    if (system->aij) PetscCall(JudgeForeignSolver(solver));
  } else if (system->aij || reason != KSP_DIVERGED_PC_FAILED)
    PetscCall(
        LaminaSolutionReport(solution, LAMINA_FAILED,
                             "the linear solver failed (%s); the matrix may be singular; try the default "
                             "-ksp_type and -pc_type",
                             KSPConvergedReasons[reason]));
  else
    PetscCall(
        LaminaSolutionReport(solution, LAMINA_FAILED,
                             "the matrix is singular, or the solution overflows: the solution is not "
                             "unique or does not exist; check the boundary conditions, or try another mesh"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
