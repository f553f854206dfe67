/* A nonlinear system on a given mesh: which runs of the SNES to try, and what to tell the user. */
#include "solver/iteration.h"
#include "solver/path.h"

#define TARGET 1e-8       /* for an iteration that cannot reach rounding */
#define ROUGH_TARGET 1e-4 /* for a stage of continuation */
#define SETTLED 1e-6      /* streamline weights that move u by less are acceptable */

enum { MOST_FREEZES = 40, EASY_ITERATIONS = 4 /* a stage that needs no more was too short */ };

/* One solve, over all its runs */
typedef struct {
  LaminaSolver solver;
  LaminaSystem system;
  const LaminaRun *run; /* the latest */
  PetscReal target;
  PetscBool guessed, trusted; /* the start is the user's or the space's; it is the user's */
  PetscBool streamlined;
  Vec start;               /* replaces the first iterate, unless NULL */
  PetscReal offset;        /* added to the start */
  PetscReal reached;       /* the least multiple of the diffusion that was solved; 0 if none */
  PetscReal weight_change; /* how far the last update of the streamline weights moved u */
  LaminaRunOutcome outcome;
  PetscInt iterations;
} Solve;

PetscReal LaminaSolverNonlinearError(LaminaSolver solver)
{
  return solver->iterate->run.error;
}

static PetscBool HasResult(LaminaRunOutcome outcome)
{
  return (PetscBool)(outcome == LAMINA_RUN_CONVERGED || outcome == LAMINA_RUN_STALLED ||
                     outcome == LAMINA_RUN_AMBIGUOUS);
}

static PetscErrorCode Run(Solve *solve, LaminaRun plan)
{
  PetscFunctionBegin;
  plan.target = plan.rough ? ROUGH_TARGET : solve->target;
  if (solve->streamlined) PetscCall(LaminaSystemFreeze(solve->system, solve->system->unknowns));
  PetscCall(LaminaIterateRun(solve->solver, plan));
  solve->iterations += solve->run->iterations;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunFromStart(Solve *solve, LaminaRun plan)
{
  PetscFunctionBegin;
  if (solve->start) PetscCall(VecCopy(solve->start, solve->system->unknowns));
  else PetscCall(solve->system->ops->start(solve->system, solve->system->unknowns));
  if (solve->offset != 0) PetscCall(VecShift(solve->system->unknowns, solve->offset));
  PetscCall(Run(solve, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool WorthAnotherRun(const Solve *solve)
{
  return (PetscBool)(!HasResult(solve->run->outcome) && solve->run->outcome != LAMINA_RUN_BAD_START &&
                     solve->solver->iterate->evaluations_left > 0);
}

/* The start built from the boundary data is often zero, where log(u) or the Jacobian of u^3 is
   singular. Move it to either side. */
static PetscErrorCode LeaveBadStart(Solve *solve)
{
  const LaminaRun plan = {.steps = LAMINA_STEPS_DAMPED};
  PetscReal size;

  PetscFunctionBegin;
  PetscCall(VecNorm(solve->system->unknowns, NORM_INFINITY, &size));
  for (int side = 1; side >= -1; side -= 2) {
    solve->offset = side * (size > 0 ? size : 1) / 2;
    PetscCall(RunFromStart(solve, plan));
    if (solve->run->iterations > 0) PetscFunctionReturn(PETSC_SUCCESS);
  }
  solve->offset = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AttemptStage(void *ctx, PetscReal scale, LaminaPathResult *result)
{
  Solve *const solve = ctx;

  PetscFunctionBegin;
  *result = LAMINA_PATH_STOP;
  if (solve->solver->iterate->evaluations_left <= 0) PetscFunctionReturn(PETSC_SUCCESS);
  LaminaSystemScaleDiffusion(solve->system, scale);
  PetscCall(Run(solve, (LaminaRun){.steps = LAMINA_STEPS_DAMPED, .rough = (PetscBool)(scale > 1)}));
  if (!HasResult(solve->run->outcome)) *result = LAMINA_PATH_REJECTED;
  else *result = solve->run->iterations <= EASY_ITERATIONS ? LAMINA_PATH_EASY : LAMINA_PATH_ACCEPTED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeepStage(void *ctx)
{
  const Solve *solve = ctx;

  return VecCopy(solve->system->unknowns, solve->solver->iterate->saved);
}

static PetscErrorCode RestoreStage(void *ctx)
{
  const Solve *solve = ctx;

  return VecCopy(solve->solver->iterate->saved, solve->system->unknowns);
}

/* Solve at 10, 1e3, 1e5, ... times the diffusion, and follow the first solution back. */
static PetscErrorCode Continue(Solve *solve)
{
  static const LaminaPathClient client = {
      AttemptStage,         KeepStage,  RestoreStage, .first_factor = 4, .least_factor = 1.01,
      .largest_factor = 16, .growth = 2};
  LaminaIterate iterate = solve->solver->iterate;
  PetscReal scale = 1;

  PetscFunctionBegin;
  do {
    scale *= PetscMin(10 * scale, 100);
    LaminaSystemScaleDiffusion(solve->system, scale);
    PetscCall(RunFromStart(solve, (LaminaRun){.steps = LAMINA_STEPS_DAMPED, .rough = PETSC_TRUE}));
  } while (WorthAnotherRun(solve) && scale < LAMINA_PATH_LARGEST_SCALE);
  if (!HasResult(solve->run->outcome)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!iterate->saved) PetscCall(VecDuplicate(solve->system->unknowns, &iterate->saved));
  solve->reached = scale;
  PetscCall(LaminaPathFollow(&client, solve, &solve->reached));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The user's guess is trusted with full steps, and no guess is traded for another branch by
   continuation. From a mere default, full steps may land on any solution, so they come last. */
static PetscErrorCode TryNewton(Solve *solve)
{
  const LaminaRun full = {.steps = LAMINA_STEPS_FULL}, damped = {.steps = LAMINA_STEPS_DAMPED};

  PetscFunctionBegin;
  PetscCall(RunFromStart(solve, solve->trusted ? full : damped));
  solve->outcome = solve->run->outcome;
  if (!solve->guessed && !HasResult(solve->outcome) && solve->run->iterations == 0) {
    PetscCall(LeaveBadStart(solve));
    if (solve->offset != 0) solve->outcome = solve->run->outcome;
  }
  if (!solve->guessed && WorthAnotherRun(solve)) {
    const PetscErrorCode code = Continue(solve);

    LaminaSystemScaleDiffusion(solve->system, 1);
    PetscCall(code);
    if (solve->reached == 1) solve->outcome = solve->run->outcome;
  }
  if (HasResult(solve->outcome) || solve->outcome == LAMINA_RUN_BAD_START) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RunFromStart(solve, solve->trusted ? damped : full));
  if (HasResult(solve->run->outcome)) solve->outcome = solve->run->outcome;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TryNewtonAndRetreat(Solve *solve)
{
  const LaminaDiscOps *type = &solve->system->disc->type;
  PetscBool again = PETSC_TRUE;

  PetscFunctionBegin;
  while (again) {
    PetscCall(TryNewton(solve));
    again = (PetscBool)(type->retreat && solve->outcome != LAMINA_RUN_CONVERGED &&
                        solve->solver->iterate->evaluations_left > 0);
    if (again) PetscCall(type->retreat(type->data, &again));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Take the streamline weights from the solution and solve again, until that changes nothing. */
static PetscErrorCode SettleWeights(Solve *solve, LaminaSteps steps)
{
  PetscFunctionBegin;
  for (PetscInt round = 0; round < MOST_FREEZES && solve->outcome == LAMINA_RUN_CONVERGED; round++) {
    PetscCall(Run(solve, (LaminaRun){.steps = steps}));
    solve->outcome = solve->run->outcome;
    solve->weight_change = solve->run->first_step;
    if (solve->weight_change <= solve->target / 100) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReportNewtonFailure(const Solve *solve)
{
  const char *cause = "did not converge", *advice = "a finer mesh or a -guess";
  char progress[128] = "";
  PetscBool user_method, user_limit;

  PetscFunctionBegin;
  PetscCall(LaminaUserChoseMethod(solve->solver, &user_method));
  PetscCall(LaminaUserChoseLimit(solve->solver, &user_limit));
  if (solve->outcome == LAMINA_RUN_NOT_FINITE) cause = "ran into values of u where the source is not finite";
  if (solve->outcome == LAMINA_RUN_SINGULAR) cause = "met a Jacobian that is singular or not finite";
  if (LaminaProblemGetTraits(solve->system->problem)->has_guess)
    advice = "a finer mesh, another -guess or none";
  if (solve->system->disc->type.start) advice = "a finer mesh or another -disc_type";
  if (solve->outcome == LAMINA_RUN_SINGULAR && solve->system->aij) {
    cause = "stopped where its linear solver failed";
    advice = "the default -ksp_type and -pc_type";
  }
  if (user_method) advice = "the default -snes_type and -snes_linesearch_type";
  if (user_limit && solve->outcome == LAMINA_RUN_EXHAUSTED)
    advice = "a larger -snes_max_it or -snes_max_funcs";
  if (solve->reached > 1)
    PetscCall(PetscSNPrintf(progress, sizeof(progress),
                            ", and continuation came no further than %.4g times the diffusion",
                            solve->reached));
  PetscCall(LaminaSolutionReport(&solve->solver->solution, LAMINA_FAILED,
                                 "%s %s (%" PetscInt_FMT " steps)%s; there may be no solution, or none that "
                                 "is unique; try %s",
                                 user_method ? "the nonlinear solver" : "Newton's method", cause,
                                 solve->iterations, progress, advice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReportSimpleFailure(const Solve *solve)
{
  const char *cause = "diverges";

  if (solve->outcome == LAMINA_RUN_EXHAUSTED) cause = "diverges or converges too slowly";
  if (solve->outcome == LAMINA_RUN_SINGULAR) cause = "has a singular matrix";
  return LaminaSolutionReport(
      &solve->solver->solution, LAMINA_FAILED,
      "the simple iteration %s (stopped after %" PetscInt_FMT
      " steps); try Newton's method, -iteration newton%s",
      cause, solve->iterations,
      solve->solver->iteration == LAMINA_ITERATION_SIMPLE ? "" : ", without this space's own iteration");
}

static PetscErrorCode Report(const Solve *solve)
{
  LaminaSolution solution = &solve->solver->solution;

  solution->iterations = solve->iterations;
  if (solve->outcome == LAMINA_RUN_CONVERGED && solve->weight_change <= SETTLED)
    return LaminaSolutionReport(solution, LAMINA_SOLVED, "%s", "");
  if (solve->outcome == LAMINA_RUN_CONVERGED)
    return LaminaSolutionReport(solution, LAMINA_INACCURATE,
                                "the streamline weights do not settle: updating them still moves u by %.1e "
                                "of its size; try a finer mesh",
                                solve->weight_change);
  if (solve->outcome == LAMINA_RUN_STALLED)
    return LaminaSolutionReport(solution, LAMINA_INACCURATE,
                                "the nonlinear iteration stopped with a correction of %.1e of the size of u "
                                "still due; the Jacobian may be nearly singular",
                                solve->run->error);
  if (solve->outcome == LAMINA_RUN_AMBIGUOUS)
    return LaminaSolutionReport(solution, LAMINA_INACCURATE,
                                "the equations hold, but their Jacobian is singular or not finite there, so "
                                "the solution may not be unique");
  if (solve->outcome == LAMINA_RUN_BAD_START && solve->run->close)
    return LaminaSolutionReport(solution, LAMINA_FAILED,
                                "the solution comes to values of u where the source is not finite; write "
                                "max(u,0) under a root if u may reach zero");
  if (solve->outcome == LAMINA_RUN_BAD_START)
    return LaminaSolutionReport(solution, LAMINA_FAILED,
                                "the source or a boundary condition is not finite (NaN or overflow) at the "
                                "first iterate; check them, or give a -guess at which they are finite");
  return solve->run->steps == LAMINA_STEPS_SIMPLE ? ReportSimpleFailure(solve) : ReportNewtonFailure(solve);
}

/* Residual evaluations worth about a second, but enough for continuation on a mesh of any size */
static PetscInt Budget(LaminaSystem system)
{
  const PetscReal functions = pow(system->disc->plan.functions, system->dimension);
  const PetscReal cost = system->elements * functions * (1 + functions * functions / 100);

  return (PetscInt)PetscMax(500, PetscMin(20000, 1e7 / cost));
}

static PetscErrorCode SolveNonlinear(LaminaSolver solver, PetscBool started, Vec start)
{
  LaminaSystem system = solver->system;
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(system->problem);
  const PetscReal tolerance = LaminaSolverTolerance(solver);
  const PetscBool simple = (PetscBool)(solver->iteration == LAMINA_ITERATION_SIMPLE ||
                                       system->disc->plan.iteration == LAMINA_ITERATION_SIMPLE);
  const LaminaSteps steps = simple ? LAMINA_STEPS_SIMPLE : LAMINA_STEPS_DAMPED;
  Solve solve = {.solver = solver, .system = system, .run = &solver->iterate->run, .start = start};
  PetscBool user_method, user_limit;

  PetscFunctionBegin;
  solve.target = started ? tolerance : PetscMin(tolerance, TARGET);
  solve.guessed = (PetscBool)(start || traits->has_guess || system->disc->type.start);
  solve.trusted = (PetscBool)(traits->has_guess && !system->disc->type.start && !start);
  solve.streamlined = (PetscBool)(system->disc->type.streamline &&
                                  (traits->variables[LAMINA_SOURCE] & (LAMINA_VAR_UX | LAMINA_VAR_UY)));
  solver->iterate->evaluations_left = Budget(system);
  PetscCall(LaminaUserChoseMethod(solver, &user_method));
  PetscCall(LaminaUserChoseLimit(solver, &user_limit));
  if (started || simple || user_method || user_limit) {
    const LaminaRun only = {.steps = !simple && !started && solve.trusted ? LAMINA_STEPS_FULL : steps,
                            .close = started};

    PetscCall(started ? Run(&solve, only) : RunFromStart(&solve, only));
    solve.outcome = solve.run->outcome;
  } else PetscCall(TryNewtonAndRetreat(&solve));
  if (solve.streamlined && !started) PetscCall(SettleWeights(&solve, steps));
  PetscCall(Report(&solve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverSolveNonlinear(LaminaSolver solver, PetscBool started)
{
  return SolveNonlinear(solver, started, NULL);
}

PetscErrorCode LaminaSolverSolveNonlinearFrom(LaminaSolver solver, Vec start)
{
  PetscFunctionBegin;
  PetscCall(SolveNonlinear(solver, PETSC_FALSE, start));
  if (!start || solver->solution.status != LAMINA_FAILED) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscInt wasted = solver->solution.iterations;
  PetscCall(SolveNonlinear(solver, PETSC_FALSE, NULL));
  solver->solution.iterations += wasted;
  PetscFunctionReturn(PETSC_SUCCESS);
}
