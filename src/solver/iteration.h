/* One run of the SNES from a given iterate: its callbacks, its steps and when it stops.

   Residuals say little here, since the rows of a layer mesh differ by many powers of ten and the
   units are the user's. So an iterate is judged by its Newton correction, relative to u. */
#ifndef LAMINA_SRC_ITERATION_H
#define LAMINA_SRC_ITERATION_H

#include "solver/solver.h"

typedef enum {
  LAMINA_STEPS_FULL,   /* Newton's, shortened only to keep the residual finite */
  LAMINA_STEPS_DAMPED, /* Newton's, shortened until the next correction is smaller */
  LAMINA_STEPS_SIMPLE  /* full steps with the matrix of the linear part */
} LaminaSteps;

typedef enum {
  LAMINA_RUN_GOING,
  LAMINA_RUN_CONVERGED,
  LAMINA_RUN_STALLED,   /* near a solution, but short of the target */
  LAMINA_RUN_AMBIGUOUS, /* the residual is zero, but the Jacobian singular */
  LAMINA_RUN_BAD_START, /* the first residual is not finite */
  LAMINA_RUN_NOT_FINITE,
  LAMINA_RUN_SINGULAR,
  LAMINA_RUN_DIVERGED,
  LAMINA_RUN_EXHAUSTED
} LaminaRunOutcome;

typedef struct {
  /* Given */
  LaminaSteps steps;
  PetscReal target; /* the relative error that is good enough if no better can be had */
  PetscBool rough;  /* stop at the target: this run only prepares another */
  PetscBool close;  /* the start is known to be near a solution */
  /* Found */
  LaminaRunOutcome outcome;
  PetscInt iterations;
  PetscReal error;      /* the correction that is still due, relative to u */
  PetscReal first_step; /* relative to u */
  /* Kept between steps */
  PetscInt jacobians, setbacks;
  PetscReal start_size, start_residual, last_step, least, damping;
  PetscBool correction_helps;
} LaminaRun;

typedef struct LaminaIterationData {
  LaminaRun run;
  PetscInt evaluations_left; /* of the residual, over all the runs of a solve */
  Vec previous, correction, saved;
} * LaminaIterate;

/* Sizes of a change d of the unknowns x. The relative ones divide d_i by |x_i| + max|u|. All are
   infinite if d is not finite. */
typedef struct {
  PetscReal relative, mean; /* the largest and the root mean square */
  PetscReal nodal;          /* the largest change of u that it makes at a node, over max|u| */
  PetscReal absolute;
  PetscReal size; /* max|u| */
} LaminaChange;

PetscErrorCode LaminaMeasureChange(LaminaSystem system, Vec x, Vec d, LaminaChange *change);

/* Solve with the last Jacobian for `residual`, into iterate->correction, and measure that at x. */
PetscErrorCode LaminaComputeCorrection(LaminaSolver solver, Vec x, Vec residual, LaminaChange *change);

/* Lamina's line search and convergence test; the context is the solver. */
PetscErrorCode LaminaTakeStep(SNESLineSearch search, void *ctx);
PetscErrorCode LaminaResidualIsSmall(LaminaSolver solver, PetscReal residual_norm, PetscBool *small);
PetscErrorCode LaminaTestConvergence(SNES snes, PetscInt iteration, PetscReal x_norm, PetscReal step_norm,
                                     PetscReal residual_norm, SNESConvergedReason *reason, void *ctx);

/* Has the user chosen another SNES type or line search than Lamina's, or a limit on the steps? */
PetscErrorCode LaminaUserChoseMethod(LaminaSolver solver, PetscBool *chose);
PetscErrorCode LaminaUserChoseLimit(LaminaSolver solver, PetscBool *chose);

/* Iterate on system->unknowns. The findings are in solver->iterate->run. */
PetscErrorCode LaminaIterateRun(LaminaSolver solver, LaminaRun plan);

#endif
