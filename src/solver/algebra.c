/* The KSP: its defaults, its DM and matrix, and the solve of a linear system. */
#include "solver/solver.h"
#include <petsc/private/kspimpl.h>
#include <petsc/private/pcmgimpl.h>
#include <petsc/private/snesimpl.h>

#define MATRIX_FREE_TOLERANCE 1e-5 /* above the noise of differences */
/* The backward error up to which a solver that the user picked is accepted */
#define ACCEPTABLE_BACKWARD_ERROR 1e-9

PetscErrorCode LaminaSolverHasOption(LaminaSolver solver, const char *const names[], PetscBool *has)
{
  PetscObject object = (PetscObject)solver;

  PetscFunctionBegin;
  *has = PETSC_FALSE;
  for (; *names && !*has; names++)
    PetscCall(PetscOptionsHasName(object->options, object->prefix, *names, has));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Give the PC the Krylov method that it needs. */
static PetscErrorCode CompleteLinearSolver(LaminaSolver solver)
{
  PetscBool own, matrix_free, direct, chosen, incomplete;
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, LAMINA_PC, &own));
  PetscCall(LaminaSolverHasOption(solver, (const char *[]){"-snes_mf", NULL}, &matrix_free));
  if (own && matrix_free) PetscCall(PCSetType(pc, PCNONE));
  PetscCall(LaminaPCIsExact(pc, &direct));
  PetscCall(
      LaminaSolverHasOption(solver, (const char *[]){"-snes_mf", "-snes_mf_operator", NULL}, &matrix_free));
  PetscCall(LaminaSolverHasOption(solver, (const char *[]){"-ksp_type", NULL}, &chosen));
  if (own && !matrix_free) PetscFunctionReturn(PETSC_SUCCESS);
  if ((!direct || matrix_free) && !chosen) PetscCall(KSPSetType(solver->ksp, KSPGMRES));
  if (matrix_free)
    PetscCall(KSPSetTolerances(solver->ksp, MATRIX_FREE_TOLERANCE, 0, LAMINA_CURRENT, LAMINA_CURRENT));
  /* ICC's default shift can search for ever on these matrices. */
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCICC, &incomplete));
  if (incomplete) PetscCall(PCFactorSetShiftType(pc, MAT_SHIFT_NONE));
  PetscCall(KSPSetFromOptions(solver->ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc 3.18 sets a null monitor for a viewer or format that has none, and then calls it. */
static PetscErrorCode CheckMonitors(KSP ksp)
{
  PetscFunctionBegin;
  for (PetscInt k = 0; k < ksp->numbermonitors; k++)
    PetscCheck(ksp->monitor[k], PetscObjectComm((PetscObject)ksp), PETSC_ERR_SUP,
               "-ksp_monitor: PETSc has no such monitor for this viewer and format; use ascii");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverReadAlgebraOptions(LaminaSolver solver)
{
  static const char *const reading_entries[] = {"-snes_test_jacobian",
                                                "-snes_compare_explicit",
                                                "-mat_view",
                                                "-ksp_diagonal_scale",
                                                "-snes_fd",
                                                "-snes_fd_color",
                                                NULL};
  PetscBool asked, nested, newton, own, shell;
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, LAMINA_PC, &own));
  PetscCall(SNESSetFromOptions(solver->snes));
  /* A shell by option has nothing in it, and release 0.1.0 gave its direct solver under that name. */
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCSHELL, &shell));
  if (own && shell) PetscCall(PCSetType(pc, LAMINA_PC));
  PetscCall(CompleteLinearSolver(solver));
  PetscCall(CheckMonitors(solver->ksp));
  PetscCall(LaminaSolverHasOption(solver, reading_entries, &asked));
  /* Other nonlinear methods colour or split the matrix, or have a KSP of their own. */
  PetscCall(SNESHasNPC(solver->snes, &nested));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)solver->snes, &newton, SNESNEWTONLS, SNESNEWTONTR, ""));
  solver->needs_entries = (PetscBool)(asked || nested || !newton);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverConfigure(LaminaSolver solver)
{
  PetscInt dimension;
  PC pc;

  PetscFunctionBegin;
  PetscCall(LaminaProblemGetDomain(solver->problem, &dimension, NULL));
  if (solver->system && solver->system->dimension == dimension) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaSolutionReset(&solver->solution));
  PetscCall(SNESReset(solver->snes));
  PetscCall(LaminaSystemDestroy(&solver->system));
  PetscCall(LaminaSystemCreate(solver->problem, solver->mesh, solver->disc, &solver->system));
  PetscCall(KSPSetTolerances(solver->ksp, LAMINA_ITERATIVE_TOLERANCE, 0, LAMINA_CURRENT, LAMINA_CURRENT));
  PetscCall(LaminaSolverConfigureSNES(solver));
  PetscCall(KSPSetType(solver->ksp, KSPPREONLY));
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(LaminaRegisterPC());
  PetscCall(PCSetType(pc, LAMINA_PC));
  if (solver->from_options) PetscCall(LaminaSolverReadAlgebraOptions(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The callbacks of the SNES and KSP live in their DM, and a kept DM may hold old ones. */
static PetscErrorCode AttachSystem(LaminaSolver solver, DM previous)
{
  LaminaSystem system = solver->system;

  PetscFunctionBegin;
  PetscCall(LaminaSolverResetSNES(solver));
  PetscCall(DMCopyDMSNES(previous, system->dm));
  PetscCall(SNESSetDM(solver->snes, system->dm));
  PetscCall(KSPSetOperators(solver->ksp, system->matrix, system->matrix));
  if (system->aij) PetscCall(LaminaSolverConfigureMultigrid(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverSetUpSystem(LaminaSolver solver, const LaminaGrading *grading)
{
  LaminaSystem system = solver->system;
  PetscBool own;
  DM attached;
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, LAMINA_PC, &own));
  const LaminaSystemPlan plan = {solver->iteration, (PetscBool)(!own || solver->needs_entries), grading};
  solver->solution.system = NULL;
  PetscCall(system->ops->setup(system, &plan));
  solver->solution.system = system;
  PetscCall(SNESGetDM(solver->snes, &attached));
  if (attached != system->dm) PetscCall(AttachSystem(solver, attached));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Multigrid borrows the right side for a cycle. An error leaves it there, to be destroyed twice. */
PetscErrorCode LaminaSolverMendAfter(LaminaSolver solver, PetscErrorCode code)
{
  PC pc = solver->ksp->pc;
  PetscBool multigrid = PETSC_FALSE;

  PetscFunctionBegin;
  if (code) PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &multigrid, PCMG, PCGAMG, PCML, PCHMG, ""));
  const PC_MG *const cycle = pc->data;
  if (multigrid && cycle->levels) cycle->levels[cycle->nlevels - 1]->b = NULL;
  PetscFunctionReturn(code);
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
static PetscErrorCode CheckBackwardError(LaminaSolver solver)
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
  else if (!(error <= fmax(ACCEPTABLE_BACKWARD_ERROR, 100 * tolerance)))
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
  PetscCall(LaminaSolverMendAfter(solver, KSPSolve(solver->ksp, system->right_side, system->unknowns)));
  PetscCall(KSPGetConvergedReason(solver->ksp, &reason));
  solution->iterations = 1;
  /* GMRES also breaks down when it has come as far as rounding allows. */
  if (reason > 0 || (system->aij && reason == KSP_DIVERGED_BREAKDOWN)) {
    PetscCall(LaminaSolutionReport(solution, LAMINA_SOLVED, "%s", ""));
    if (system->aij) PetscCall(CheckBackwardError(solver));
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
