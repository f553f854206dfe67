/* The size of a step, and Lamina's line search. Damping follows the natural monotonicity test of
   Deuflhard, Newton Methods for Nonlinear Problems (2004), which no scaling of the rows affects. */
#include "solver/iteration.h"
#include <float.h>

#define LEAST_DAMPING 1e-10
/* A step this small is taken in full: rounding would decide any test of it. */
#define SMALL_STEP 1e-5

/* An unknown that hardly moves u at its node still shapes u between the nodes, so it counts in full. `du` is
   du/d(unknown), or NULL for 1. `mean` is left as a sum of squares, and `nodal` as an absolute size. */
static LaminaChange LocalChange(PetscInt count, const PetscReal x[], const PetscReal d[],
                                const PetscReal du[], PetscReal size)
{
  LaminaChange found = {.size = size};

  for (PetscInt i = 0; i < count; i++) {
    const PetscReal nodal = (du ? du[i] : 1) * fabs(d[i]), absolute = PetscMax(nodal, fabs(d[i]));
    const PetscReal relative = absolute / (fabs(x[i]) + size + DBL_MIN);

    found.relative = PetscMax(found.relative, relative);
    found.absolute = PetscMax(found.absolute, absolute);
    found.nodal = PetscMax(found.nodal, nodal);
    found.mean += relative * relative;
  }
  if (isnan(found.mean) || isinf(size)) found.relative = found.absolute = found.nodal = found.mean = INFINITY;
  return found;
}

PetscErrorCode LaminaMeasureChange(LaminaSystem system, Vec x, Vec d, LaminaChange *change)
{
  const LaminaDiscOps *const type = &system->disc->type;
  const PetscInt count = LaminaBlocksOwnedSize(&system->blocks), ranks = system->blocks.size;
  const PetscReal *unknowns, *changes;
  PetscReal *du = NULL, size = 0; /* max|u|, for which du times the unknown stands */

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(x, &unknowns));
  PetscCall(VecGetArrayRead(d, &changes));
  if (type->sensitivity && count) {
    PetscCall(PetscMalloc1(count, &du));
    PetscCall(
        type->sensitivity(type->data, LaminaBlocksLocalNumber(&system->blocks, 0), count, unknowns, du));
  }
  for (PetscInt i = 0; i < count; i++) size = PetscMax(size, fabs((du ? du[i] : 1) * unknowns[i]));
  if (ranks > 1) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &size, 1, MPIU_REAL, MPI_MAX, system->comm));
  *change = LocalChange(count, unknowns, changes, du, size);
  PetscCall(PetscFree(du));
  PetscCall(VecRestoreArrayRead(d, &changes));
  PetscCall(VecRestoreArrayRead(x, &unknowns));
  PetscReal largest[3] = {change->relative, change->absolute, change->nodal}, squares = change->mean;
  if (ranks > 1) {
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 3, MPIU_REAL, MPI_MAX, system->comm));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &squares, 1, MPIU_REAL, MPI_SUM, system->comm));
  }
  *change = (LaminaChange){.relative = largest[0],
                           .mean = sqrt(squares / LaminaBlocksUnknowns(&system->blocks)),
                           .nodal = isinf(size) ? INFINITY : largest[2] / (size + DBL_MIN),
                           .absolute = largest[1],
                           .size = size};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaComputeCorrection(LaminaSolver solver, Vec x, Vec residual, LaminaChange *change)
{
  LaminaIterate iterate = solver->iterate;
  KSPConvergedReason reason;

  PetscFunctionBegin;
  if (iterate->run.jacobians == 0) { /* not every SNES type asks for one */
    Mat applied, matrix;

    PetscCall(SNESGetJacobian(solver->snes, &applied, &matrix, NULL, NULL));
    PetscCall(SNESComputeJacobian(solver->snes, solver->system->unknowns, applied, matrix));
    PetscCall(KSPSetOperators(solver->ksp, applied, matrix));
    iterate->run.jacobians = 1;
  }
  PetscCall(KSPSolve(solver->ksp, residual, iterate->correction));
  PetscCall(KSPGetConvergedReason(solver->ksp, &reason));
  PetscCall(LaminaMeasureChange(solver->system, x, iterate->correction, change));
  if (reason < 0) change->relative = change->mean = change->nodal = change->absolute = INFINITY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  Vec x, residual, step; /* the next iterate is x - damping * step */
  Vec trial, trial_residual;
  PetscReal trial_norm;
} Line;

/* The size of the correction at the trial point over that of the step; 0 if the step is too small
   to need damping. */
static PetscErrorCode Contraction(LaminaSolver solver, const Line *line, PetscReal *contraction)
{
  /* An iterate that is zero gives no scale. */
  Vec scale =
      solver->iterate->run.start_size == 0 && solver->iterate->run.iterations == 0 ? line->trial : line->x;
  LaminaChange step, correction;

  PetscFunctionBegin;
  *contraction = 0;
  PetscCall(LaminaMeasureChange(solver->system, scale, line->step, &step));
  if (step.relative <= SMALL_STEP) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaComputeCorrection(solver, scale, line->trial_residual, &correction));
  *contraction = correction.mean / step.mean;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Shrink *damping until the trial point will do, or set the run's outcome. */
static PetscErrorCode Search(LaminaSolver solver, SNESLineSearch search, Line *line, PetscReal *damping)
{
  LaminaRun *run = &solver->iterate->run;
  PetscViewer monitor;

  PetscFunctionBegin;
  PetscCall(SNESLineSearchGetDefaultMonitor(search, &monitor));
  for (;;) {
    PetscReal contraction = 0;

    PetscCall(VecWAXPY(line->trial, -*damping, line->step, line->x));
    PetscCall(SNESComputeFunction(solver->snes, line->trial, line->trial_residual));
    PetscCall(VecNorm(line->trial_residual, NORM_2, &line->trial_norm));
    const PetscBool finite = (PetscBool)(isfinite(line->trial_norm) != 0);
    if (finite && run->steps == LAMINA_STEPS_DAMPED) PetscCall(Contraction(solver, line, &contraction));
    const PetscBool accepted = (PetscBool)(finite && contraction <= 1 - *damping / 4);
    if (monitor)
      PetscCall(PetscViewerASCIIPrintf(monitor, "    Line search: lambda %g, function norm %g, %s\n",
                                       *damping, line->trial_norm, accepted ? "accepted" : "rejected"));
    if (accepted) PetscFunctionReturn(PETSC_SUCCESS);
    *damping /= finite && contraction < 10 ? 2 : 8;
    if (*damping < LEAST_DAMPING || run->steps == LAMINA_STEPS_SIMPLE) {
      run->outcome = finite ? LAMINA_RUN_DIVERGED : LAMINA_RUN_NOT_FINITE;
      PetscFunctionReturn(PETSC_SUCCESS);
    }
  }
}

PetscErrorCode LaminaTakeStep(SNESLineSearch search, void *ctx)
{
  LaminaSolver solver = ctx;
  LaminaRun *run = &solver->iterate->run;
  PetscReal longest, x_norm, step_norm;
  Line line;

  PetscFunctionBegin;
  PetscCall(
      SNESLineSearchGetVecs(search, &line.x, &line.residual, &line.step, &line.trial, &line.trial_residual));
  PetscCall(SNESLineSearchGetDamping(search, &longest));
  run->damping = run->steps == LAMINA_STEPS_DAMPED ? PetscMin(longest, 4 * run->damping) : longest;
  PetscCall(Search(solver, search, &line, &run->damping));
  PetscCall(SNESLineSearchSetLambda(search, run->damping));
  /* A failure is left to the convergence test, which knows its cause. */
  PetscCall(SNESLineSearchSetReason(search, SNES_LINESEARCH_SUCCEEDED));
  if (run->outcome != LAMINA_RUN_GOING) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCopy(line.trial, line.x));
  PetscCall(VecCopy(line.trial_residual, line.residual));
  PetscCall(VecNorm(line.x, NORM_2, &x_norm));
  PetscCall(VecNorm(line.step, NORM_2, &step_norm));
  PetscCall(SNESLineSearchSetNorms(search, x_norm, line.trial_norm, step_norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
