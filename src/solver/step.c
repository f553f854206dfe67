/* The size of a step, and Lamina's line search. Damping follows the natural monotonicity test of
   Deuflhard, Newton Methods for Nonlinear Problems (2004), which no scaling of the rows affects. */
#include "solver/iteration.h"
#include <float.h>

enum { BLOCK = 256 };

#define LEAST_DAMPING 1e-10
/* A step this small is taken in full: rounding would decide any test of it. */
#define SMALL_STEP 1e-5

/* This rank's unknowns, a block at a time, with du/d(unknown) */
typedef struct {
  const LaminaDiscOps *type;
  PetscInt first, count;
  const PetscReal *x, *d;
  PetscReal du[BLOCK];
} Scan;

static PetscErrorCode FetchBlock(Scan *scan, PetscInt start, PetscInt *length)
{
  PetscFunctionBeginHot;
  *length = PetscMin(BLOCK, scan->count - start);
  if (scan->type->sensitivity)
    PetscCall(
        scan->type->sensitivity(scan->type->data, scan->first + start, *length, scan->x + start, scan->du));
  else if (start == 0)
    for (PetscInt i = 0; i < *length; i++) scan->du[i] = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* max|u|, for which du/d(unknown) times the unknown stands */
static PetscErrorCode LocalSize(Scan *scan, PetscReal *size)
{
  PetscReal largest = 0;

  PetscFunctionBegin;
  for (PetscInt start = 0, length; start < scan->count; start += BLOCK) {
    PetscCall(FetchBlock(scan, start, &length));
    for (PetscInt i = 0; i < length; i++) largest = PetscMax(largest, fabs(scan->du[i] * scan->x[start + i]));
  }
  *size = largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An unknown that hardly moves u at its node still shapes u between the nodes, so it counts in full.
   `mean` is left as a sum of squares, and `nodal` as an absolute size. */
static PetscErrorCode LocalChange(Scan *scan, PetscReal size, LaminaChange *change)
{
  LaminaChange found = {.size = size};

  PetscFunctionBegin;
  for (PetscInt start = 0, length; start < scan->count; start += BLOCK) {
    PetscCall(FetchBlock(scan, start, &length));
    for (PetscInt i = 0; i < length; i++) {
      const PetscReal d = fabs(scan->d[start + i]), nodal = scan->du[i] * d, absolute = PetscMax(nodal, d);
      const PetscReal relative = absolute / (fabs(scan->x[start + i]) + size + DBL_MIN);

      found.relative = PetscMax(found.relative, relative);
      found.absolute = PetscMax(found.absolute, absolute);
      found.nodal = PetscMax(found.nodal, nodal);
      found.mean += relative * relative;
    }
  }
  if (isnan(found.mean) || isinf(size)) found.relative = found.absolute = found.nodal = found.mean = INFINITY;
  *change = found;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeasureChange(LaminaSystem system, Vec x, Vec d, LaminaChange *change)
{
  Scan scan = {.type = &system->disc->type};
  PetscReal size;
  PetscInt total;
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(system->comm, &ranks));
  PetscCall(VecGetSize(x, &total));
  PetscCall(VecGetLocalSize(x, &scan.count));
  PetscCall(VecGetOwnershipRange(x, &scan.first, NULL));
  PetscCall(VecGetArrayRead(x, &scan.x));
  PetscCall(VecGetArrayRead(d, &scan.d));
  PetscCall(LocalSize(&scan, &size));
  if (ranks > 1) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &size, 1, MPIU_REAL, MPI_MAX, system->comm));
  PetscCall(LocalChange(&scan, size, change));
  PetscCall(VecRestoreArrayRead(d, &scan.d));
  PetscCall(VecRestoreArrayRead(x, &scan.x));
  PetscReal largest[3] = {change->relative, change->absolute, change->nodal}, squares = change->mean;
  if (ranks > 1) {
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 3, MPIU_REAL, MPI_MAX, system->comm));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &squares, 1, MPIU_REAL, MPI_SUM, system->comm));
  }
  *change = (LaminaChange){.relative = largest[0],
                           .mean = sqrt(squares / total),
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

static PetscErrorCode Monitor(SNESLineSearch search, PetscReal damping, PetscReal norm, PetscBool accepted)
{
  PetscViewer viewer;

  PetscFunctionBegin;
  PetscCall(SNESLineSearchGetDefaultMonitor(search, &viewer));
  if (viewer)
    PetscCall(PetscViewerASCIIPrintf(viewer, "    Line search: lambda %g, function norm %g, %s\n", damping,
                                     norm, accepted ? "accepted" : "rejected"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Shrink *damping until the trial point will do, or set the run's outcome. */
static PetscErrorCode Search(LaminaSolver solver, SNESLineSearch search, Line *line, PetscReal *damping)
{
  LaminaRun *run = &solver->iterate->run;

  PetscFunctionBegin;
  for (;;) {
    PetscReal contraction = 0;

    PetscCall(VecWAXPY(line->trial, -*damping, line->step, line->x));
    PetscCall(SNESComputeFunction(solver->snes, line->trial, line->trial_residual));
    PetscCall(VecNorm(line->trial_residual, NORM_2, &line->trial_norm));
    const PetscBool finite = (PetscBool)(isfinite(line->trial_norm) != 0);
    if (finite && run->steps == LAMINA_STEPS_DAMPED) PetscCall(Contraction(solver, line, &contraction));
    const PetscBool accepted = (PetscBool)(finite && contraction <= 1 - *damping / 4);
    PetscCall(Monitor(search, *damping, line->trial_norm, accepted));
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
