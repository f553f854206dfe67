/* When a run of the SNES stops. */
#include "solver/iteration.h"

/* A Newton correction this small ends the iteration; applying it leaves only rounding. */
#define NEGLIGIBLE 1e-11
/* After a larger step than this the iterate is not worth a closer look. */
#define NEAR_SOLUTION 1e-3
#define ROUNDING (16 * PETSC_MACHINE_EPSILON)
/* A residual is small at this share of the first one, or at this share of the terms that form it. */
#define SMALL_BESIDE_START 1e-6
#define SMALL_BESIDE_TERMS 1e-4
#define BLOW_UP 1e8 /* a simple step this many times the shortest one ends the run */

enum {
  MOST_FULL_STEPS = 60,
  MOST_DAMPED_STEPS = 150,
  MOST_ROUGH_STEPS = 40,
  MOST_OTHER_STEPS = 10000,
  MOST_GROWING_STEPS = 4,    /* full Newton steps that are longer than the one before */
  MOST_STALLED_STEPS = 5,    /* near a solution, without halving the correction */
  MOST_WANDERING_STEPS = 100 /* simple steps since the shortest one */
};

/* A Jacobian that is nearly infinite, as that of sqrt(u) near 0, makes the steps short far from any
   solution. So the residual must also have fallen, or be small beside the terms that form it. */
PetscErrorCode LaminaResidualIsSmall(LaminaSolver solver, PetscReal residual_norm, PetscBool *small)
{
  LaminaSystem system = solver->system;
  LaminaIterate iterate = solver->iterate;
  PetscReal *values, terms;
  PetscInt first, end;
  Mat applied;
  Vec product;

  PetscFunctionBegin;
  *small =
      (PetscBool)(iterate->run.close || residual_norm <= SMALL_BESIDE_START * iterate->run.start_residual);
  if (*small) PetscFunctionReturn(PETSC_SUCCESS);
  /* Irregular signs keep the terms from cancelling. */
  PetscCall(VecCopy(system->unknowns, iterate->previous));
  PetscCall(VecGetOwnershipRange(iterate->previous, &first, &end));
  PetscCall(VecGetArray(iterate->previous, &values));
  for (PetscInt i = first; i < end; i++) values[i - first] *= i % 3 ? 1 : -1;
  PetscCall(VecRestoreArray(iterate->previous, &values));
  PetscCall(KSPGetOperators(solver->ksp, &applied, NULL));
  PetscCall(VecDuplicate(iterate->previous, &product));
  PetscCall(MatMult(applied, iterate->previous, product));
  PetscCall(VecNorm(product, NORM_2, &terms));
  PetscCall(VecDestroy(&product));
  *small = (PetscBool)(residual_norm <= SMALL_BESIDE_TERMS * terms);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A matrix-free Jacobian refers to the residual vector, which the step has overwritten. */
static PetscErrorCode RebaseOperator(LaminaSolver solver)
{
  Mat applied;

  PetscFunctionBegin;
  PetscCall(SNESGetJacobian(solver->snes, &applied, NULL, NULL, NULL));
  if (applied == solver->system->matrix) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatAssemblyBegin(applied, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(applied, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestNewtonStep(LaminaSolver solver, const LaminaChange *step, PetscReal residual_norm,
                                     PetscBool user_method)
{
  LaminaSystem system = solver->system;
  LaminaRun *run = &solver->iterate->run;
  LaminaChange correction;

  PetscFunctionBegin;
  if (step->relative > NEAR_SOLUTION) {
    /* A solution that is zero offers no scale but that of the start. */
    if (step->absolute + step->size <= ROUNDING * ROUNDING * run->start_size)
      run->outcome = LAMINA_RUN_CONVERGED;
    if (!user_method && run->steps == LAMINA_STEPS_FULL && step->absolute > run->last_step &&
        ++run->setbacks > MOST_GROWING_STEPS)
      run->outcome = LAMINA_RUN_DIVERGED;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(RebaseOperator(solver));
  PetscCall(LaminaComputeCorrection(solver, system->unknowns, system->right_side, &correction));
  run->error = correction.relative;
  run->correction_helps = (PetscBool)(!user_method && run->error <= step->relative / 8);
  if (run->error <= NEGLIGIBLE ||
      (run->error <= run->target / 10 && (run->rough || !run->correction_helps))) {
    PetscBool small;

    PetscCall(LaminaResidualIsSmall(solver, residual_norm, &small));
    if (small) run->outcome = LAMINA_RUN_CONVERGED;
  } else if (run->error < run->least / 2) {
    run->least = run->error;
    run->setbacks = 0;
  } else if (!user_method && run->damping == 1 && run->error <= NEAR_SOLUTION &&
             ++run->setbacks >= MOST_STALLED_STEPS) {
    run->error = PetscMax(run->error, step->relative);
    /* Rounding may leave the logarithm of a vanishing layer unsettled while u is settled. */
    if (system->disc->type.sensitivity) run->error = PetscMax(correction.nodal, step->nodal);
    run->outcome = run->error <= run->target ? LAMINA_RUN_CONVERGED : LAMINA_RUN_STALLED;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Steps that shrink at the rate r leave an error of step/(1-r). The margin on the target is for a
   slower component hidden beneath the fastest. */
static void TestSimpleStep(LaminaSolver solver, const LaminaChange *step)
{
  LaminaRun *run = &solver->iterate->run;
  const PetscReal given =
      solver->iteration_tolerance > 0 ? solver->iteration_tolerance : solver->disc->plan.iteration_tolerance;
  const PetscReal rate = isinf(run->last_step) ? 1 : step->absolute / run->last_step;

  run->error = rate < 1 ? step->relative / (1 - rate) : step->relative;
  /* Steps that wander close to a given tolerance may yet fall below it. */
  run->setbacks = step->absolute < PetscMax(run->least, 10 * given) ? 0 : run->setbacks + 1;
  run->least = PetscMin(run->least, step->absolute);
  if (given > 0 ? step->absolute < given : rate < 1 && run->error <= run->target / 100)
    run->outcome = LAMINA_RUN_CONVERGED;
  else if (step->relative <= ROUNDING || step->absolute + step->size <= ROUNDING * ROUNDING * run->start_size)
    run->outcome = LAMINA_RUN_CONVERGED;
  else if (run->close && step->relative <= PetscMin(run->target / 100, NEGLIGIBLE))
    run->outcome = LAMINA_RUN_CONVERGED;
  else if (run->setbacks > MOST_WANDERING_STEPS || step->absolute > BLOW_UP * run->least)
    run->outcome = step->relative <= run->target / 100 ? LAMINA_RUN_CONVERGED : LAMINA_RUN_DIVERGED;
}

/* PETSc's own test, which has no effect until the user sets one of its tolerances */
static PetscErrorCode ApplyUserTolerances(SNES snes, PetscInt iteration, PetscReal x_norm,
                                          PetscReal step_norm, PetscReal residual_norm,
                                          SNESConvergedReason *reason)
{
  PetscReal absolute, relative, step;

  PetscFunctionBegin;
  PetscCall(SNESConvergedDefault(snes, iteration, x_norm, step_norm, residual_norm, reason, NULL));
  PetscCall(SNESGetTolerances(snes, &absolute, &relative, &step, NULL, NULL));
  if (*reason > 0 && absolute == 0 && relative == 0 && step == 0) *reason = SNES_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LimitSteps(LaminaSolver solver, PetscBool user_method)
{
  LaminaRun *run = &solver->iterate->run;
  const PetscBool own = (PetscBool)(!user_method && run->steps != LAMINA_STEPS_SIMPLE);
  PetscInt most = run->steps == LAMINA_STEPS_FULL ? MOST_FULL_STEPS : MOST_DAMPED_STEPS;
  PetscBool user_limit;

  PetscFunctionBegin;
  PetscCall(LaminaUserChoseLimit(solver, &user_limit));
  if (run->rough) most = MOST_ROUGH_STEPS;
  if (!user_limit &&
      (run->iterations >= (own ? most : MOST_OTHER_STEPS) || solver->iterate->evaluations_left <= 0))
    run->outcome = LAMINA_RUN_EXHAUSTED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestStep(LaminaSolver solver, PetscReal residual_norm)
{
  LaminaSystem system = solver->system;
  LaminaIterate iterate = solver->iterate;
  LaminaRun *run = &iterate->run;
  LaminaChange step;
  PetscBool user_method;

  PetscFunctionBegin;
  PetscCall(LaminaUserChoseMethod(solver, &user_method));
  PetscCall(VecAXPY(iterate->previous, -1, system->unknowns));
  PetscCall(LaminaMeasureChange(system, system->unknowns, iterate->previous, &step));
  if (run->iterations == 1) run->first_step = step.relative;
  if (run->steps == LAMINA_STEPS_SIMPLE && !user_method) TestSimpleStep(solver, &step);
  else PetscCall(TestNewtonStep(solver, &step, residual_norm, user_method));
  run->last_step = step.absolute;
  if (run->outcome == LAMINA_RUN_GOING) PetscCall(LimitSteps(solver, user_method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaTestConvergence(SNES snes, PetscInt iteration, PetscReal x_norm, PetscReal step_norm,
                                     PetscReal residual_norm, SNESConvergedReason *reason, void *ctx)
{
  LaminaSolver solver = ctx;
  LaminaIterate iterate = solver->iterate;
  LaminaRun *run = &iterate->run;

  PetscFunctionBegin;
  run->iterations = iteration;
  if (run->outcome == LAMINA_RUN_GOING) {
    PetscCall(ApplyUserTolerances(snes, iteration, x_norm, step_norm, residual_norm, reason));
    if (*reason > 0) {
      run->outcome = LAMINA_RUN_CONVERGED;
      run->correction_helps = PETSC_FALSE;
    }
    if (*reason != SNES_CONVERGED_ITERATING) PetscFunctionReturn(PETSC_SUCCESS);
    if (iteration > 0) PetscCall(TestStep(solver, residual_norm));
    else {
      run->start_residual = residual_norm;
      PetscCall(VecNorm(solver->system->unknowns, NORM_INFINITY, &run->start_size));
    }
  }
  switch (run->outcome) {
  case LAMINA_RUN_GOING: PetscCall(VecCopy(solver->system->unknowns, iterate->previous)); break;
  case LAMINA_RUN_CONVERGED: *reason = SNES_CONVERGED_SNORM_RELATIVE; break;
  case LAMINA_RUN_EXHAUSTED: *reason = SNES_DIVERGED_MAX_IT; break;
  case LAMINA_RUN_NOT_FINITE: *reason = LAMINA_SNES_DIVERGED_NAN; break;
  case LAMINA_RUN_STALLED: *reason = SNES_DIVERGED_LOCAL_MIN; break;
  default: *reason = run->steps == LAMINA_STEPS_DAMPED ? SNES_DIVERGED_LINE_SEARCH : SNES_DIVERGED_DTOL;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
