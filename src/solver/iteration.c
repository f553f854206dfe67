/* The SNES: its defaults, its function and Jacobian, and one run of it. */
#include "solver/iteration.h"
#include "options/registry.h"
#include <petsc/private/kspimpl.h>
#include <petsc/private/snesimpl.h>

/* Stands for "no limit from the user": the convergence test has its own, which are lower. */
#define UNLIMITED_STEPS 10007

/* The solver's own system, or that of a coarser level, with the same multiple of the diffusion */
static PetscErrorCode GetLevel(LaminaSolver solver, SNES snes, LaminaSystem *system)
{
  DM dm;

  PetscFunctionBegin;
  PetscCall(SNESGetDM(snes, &dm));
  PetscCall(LaminaDMGetSystem(dm, system));
  LaminaSystemScaleDiffusion(*system, solver->system->diffusion_scale);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Residual(SNES snes, Vec unknowns, Vec residual, void *ctx)
{
  LaminaSolver solver = ctx;
  const LaminaDiscOps *type = &solver->disc->type;
  LaminaSystem system;

  PetscFunctionBegin;
  PetscCall(GetLevel(solver, snes, &system));
  solver->iterate->evaluations_left--;
  if (type->follow) PetscCall(type->follow(type->data, unknowns));
  PetscCall(system->ops->residual(system, unknowns, residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It has no context of its own, which -snes_fd_color would take for a colouring. */
static PetscErrorCode Jacobian(SNES snes, Vec unknowns, Mat applied, Mat matrix, void *ctx)
{
  LaminaSystem system;

  PetscFunctionBegin;
  PetscCall(SNESGetFunction(snes, NULL, NULL, &ctx));
  LaminaSolver solver = ctx;
  LaminaRun *run = &solver->iterate->run;
  const PetscBool simple = (PetscBool)(run->steps == LAMINA_STEPS_SIMPLE);

  PetscCall(GetLevel(solver, snes, &system));
  if (system != solver->system && system->disc->type.streamline)
    PetscCall(LaminaSystemFreeze(system, unknowns));
  /* A matrix that is left alone keeps its factors. */
  if (!simple || run->jacobians == 0 || matrix != system->matrix)
    PetscCall(
        system->ops->jacobian(system, unknowns, simple ? LAMINA_MATRIX_LINEAR_PART : LAMINA_MATRIX_JACOBIAN));
  if (matrix == system->matrix) run->jacobians++;
  else PetscCall(LaminaBlocksUpdateMat(&system->blocks, matrix));
  if (applied != matrix) {
    PetscCall(MatAssemblyBegin(applied, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(applied, MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverConfigureSNES(LaminaSolver solver)
{
  SNES snes = solver->snes;
  SNESLineSearch search;

  PetscFunctionBegin;
  if (!solver->iterate) PetscCall(PetscNew(&solver->iterate));
  PetscCall(SNESSetType(snes, SNESNEWTONLS));
  /* Set once, so that -snes_fd and its like can replace them */
  PetscCall(SNESSetFunction(snes, NULL, Residual, solver));
  PetscCall(SNESSetJacobian(snes, NULL, NULL, Jacobian, NULL));
  PetscCall(SNESSetTolerances(snes, 0, 0, 0, UNLIMITED_STEPS, PETSC_MAX_INT));
  PetscCall(SNESSetDivergenceTolerance(snes, PETSC_MAX_REAL));
  PetscCall(SNESSetConvergenceTest(snes, LaminaTestConvergence, solver, NULL));
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(PetscObjectSetOptions((PetscObject)search, ((PetscObject)solver)->options));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHSHELL));
  PetscCall(SNESLineSearchShellSetApply(search, LaminaTakeStep, solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A reset would drop the viewers of -ksp_view and its like, and to read those options again would empty
   their files. Their flags and handles lie side by side. */
static PetscErrorCode ResetKeepingViewers(SNES snes, KSP ksp)
{
  char viewers[offsetof(struct _p_KSP, format) - offsetof(struct _p_KSP, view)];
  char *const place = (char *)ksp + offsetof(struct _p_KSP, view);

  memcpy(viewers, place, sizeof(viewers));
  memset(place, 0, sizeof(viewers));
  const PetscErrorCode code = SNESReset(snes);
  memcpy(place, viewers, sizeof(viewers));
  return code;
}

PetscErrorCode LaminaSolverResetSNES(LaminaSolver solver)
{
  PetscBool renewed = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(ResetKeepingViewers(solver->snes, solver->ksp));
  /* In PETSc 3.18 this type crashes after a reset, so it is made anew. */
  for (SNES snes = solver->snes; snes; snes = snes->npc)
    if (LaminaObjectHasType((PetscObject)snes, SNESQN)) {
      PetscCall(SNESSetType(snes, SNESKSPONLY));
      PetscCall(SNESSetType(snes, SNESQN));
      renewed = PETSC_TRUE;
    }
  if (renewed && solver->from_options) PetscCall(LaminaSolverReadAlgebraOptions(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyVectors(LaminaIterate iterate)
{
  PetscFunctionBegin;
  PetscCall(VecDestroy(&iterate->previous));
  PetscCall(VecDestroy(&iterate->correction));
  PetscCall(VecDestroy(&iterate->saved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverDestroyNonlinear(LaminaSolver solver)
{
  PetscFunctionBegin;
  if (solver->iterate) PetscCall(DestroyVectors(solver->iterate));
  PetscCall(PetscFree(solver->iterate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaUserChoseMethod(LaminaSolver solver, PetscBool *chose)
{
  SNESLineSearch search;
  PetscBool own;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)solver->snes, SNESNEWTONLS, &own));
  if (own) {
    PetscCall(SNESGetLineSearch(solver->snes, &search));
    PetscCall(PetscObjectTypeCompare((PetscObject)search, SNESLINESEARCHSHELL, &own));
  }
  *chose = (PetscBool)!own;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaUserChoseLimit(LaminaSolver solver, PetscBool *chose)
{
  PetscInt steps, evaluations;

  PetscFunctionBegin;
  PetscCall(SNESGetTolerances(solver->snes, NULL, NULL, NULL, &steps, &evaluations));
  *chose = (PetscBool)(steps != UNLIMITED_STEPS || evaluations != PETSC_MAX_INT);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Hand the system's vectors and matrix to a SNES that is new or was reset. */
static PetscErrorCode Attach(LaminaSolver solver)
{
  LaminaSystem system = solver->system;
  LaminaIterate iterate = solver->iterate;
  PetscBool assembled;
  Vec attached;

  PetscFunctionBegin;
  PetscCall(SNESGetSolution(solver->snes, &attached));
  if (attached == system->unknowns && iterate->previous) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESSetFunction(solver->snes, system->right_side, NULL, NULL));
  /* Differences need the pattern of a sparse matrix. */
  PetscCall(MatAssembled(system->matrix, &assembled));
  if (system->aij && !assembled)
    PetscCall(system->ops->jacobian(system, system->unknowns, LAMINA_MATRIX_LINEAR_PART));
  PetscCall(SNESSetJacobian(solver->snes, system->matrix, system->matrix, NULL, NULL));
  PetscCall(DestroyVectors(iterate));
  PetscCall(VecDuplicate(system->unknowns, &iterate->previous));
  PetscCall(VecDuplicate(system->unknowns, &iterate->correction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What a run that Lamina's own test did not stop has come to */
static PetscErrorCode InterpretReason(LaminaSolver solver, SNESConvergedReason reason)
{
  LaminaRun *run = &solver->iterate->run;
  PetscReal residual;

  PetscFunctionBegin;
  switch (reason) {
  case LAMINA_SNES_DIVERGED_NAN:
  case SNES_DIVERGED_FUNCTION_DOMAIN:
    run->outcome = run->start_residual < 0 ? LAMINA_RUN_BAD_START : LAMINA_RUN_NOT_FINITE;
    break;
  case SNES_DIVERGED_LINEAR_SOLVE:
    PetscCall(VecNorm(solver->system->right_side, NORM_INFINITY, &residual));
    run->outcome = residual == 0 ? LAMINA_RUN_AMBIGUOUS : LAMINA_RUN_SINGULAR;
    break;
  case SNES_DIVERGED_MAX_IT:
  case SNES_DIVERGED_FUNCTION_COUNT: run->outcome = LAMINA_RUN_EXHAUSTED; break;
  default: run->outcome = reason > 0 ? LAMINA_RUN_STALLED : LAMINA_RUN_DIVERGED;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's methods take a step lost in rounding for a failure, and some take a fixed number of steps
   for success. A Newton correction with a fresh Jacobian tells which it was. */
static PetscErrorCode TestLastIterate(LaminaSolver solver)
{
  LaminaSystem system = solver->system;
  LaminaRun *run = &solver->iterate->run;
  LaminaChange correction;
  PetscReal residual_norm;
  PetscBool small;

  PetscFunctionBegin;
  PetscCall(SNESComputeFunction(solver->snes, system->unknowns, system->right_side));
  run->jacobians = 0;
  PetscCall(LaminaComputeCorrection(solver, system->unknowns, system->right_side, &correction));
  run->error = correction.relative;
  PetscCall(VecNorm(system->right_side, NORM_2, &residual_norm));
  PetscCall(LaminaResidualIsSmall(solver, residual_norm, &small));
  if (run->error <= run->target && small) run->outcome = LAMINA_RUN_CONVERGED;
  else if (isinf(run->error) && run->outcome == LAMINA_RUN_STALLED) run->outcome = LAMINA_RUN_SINGULAR;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaIterateRun(LaminaSolver solver, LaminaRun plan)
{
  LaminaRun *run = &solver->iterate->run;
  SNESConvergedReason reason;
  PetscInt refinements;
  PetscBool user_method;

  PetscFunctionBegin;
  *run = plan;
  run->error = run->least = run->last_step = INFINITY;
  run->start_residual = -1;
  run->damping = 1;
  PetscCall(Attach(solver));
  /* LaminaSolverSolveOnMesh() does the sequencing. */
  PetscCall(SNESGetGridSequence(solver->snes, &refinements));
  PetscCall(SNESSetGridSequence(solver->snes, 0));
  const PetscErrorCode code = SNESSolve(solver->snes, NULL, solver->system->unknowns);
  PetscCall(SNESSetGridSequence(solver->snes, refinements));
  PetscCall(LaminaSolverMendAfter(solver, code));
  PetscCall(SNESGetIterationNumber(solver->snes, &run->iterations));
  PetscCall(SNESGetConvergedReason(solver->snes, &reason));
  if (run->outcome == LAMINA_RUN_CONVERGED && run->correction_helps)
    PetscCall(VecAXPY(solver->system->unknowns, -1, solver->iterate->correction));
  if (run->outcome != LAMINA_RUN_GOING) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(InterpretReason(solver, reason));
  PetscCall(LaminaUserChoseMethod(solver, &user_method));
  if (run->outcome == LAMINA_RUN_STALLED || run->outcome == LAMINA_RUN_EXHAUSTED ||
      (run->outcome == LAMINA_RUN_DIVERGED && user_method))
    PetscCall(LaminaSolverMendAfter(solver, TestLastIterate(solver)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
