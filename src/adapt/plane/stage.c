/* Solves on the search's nodes, and the loops of solving and refining. */
#include "adapt/plane/search.h"

enum { MOST_ROUNDS = 40 };
/* A mesh that holds a solution this well gives Newton's method a good start. */
#define ROUGH_FIT 1e-2
/* Refinement alone copes with a smaller spread. */
#define WIDE_SPREAD 100

static PetscErrorCode LatestValues(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  return LaminaFieldEvaluate(&((LaminaPlaneSearch *)ctx)->latest, points, values, NULL, NULL);
}

PetscErrorCode LaminaPlaneSetUp(LaminaPlaneSearch *search, PetscInt degree, PetscBool transfer)
{
  LaminaSolver solver = search->solver;
  LaminaMesh axis;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    PetscCall(LaminaMeshGetAxis(solver->mesh, d, &axis));
    PetscCall(LaminaMeshSetAutoNodes(axis, search->line[d].nodes.count - 1, search->line[d].nodes.at));
  }
  PetscCall(LaminaDiscChoose(solver->disc, "supg", degree));
  PetscCall(LaminaSolverSetUpSystem(solver, &(LaminaGrading){0}));
  if (!transfer) PetscFunctionReturn(PETSC_SUCCESS);
  if (search->latest.coefficients)
    PetscCall(solver->system->ops->project(solver->system, LatestValues, search));
  else PetscCall(solver->system->ops->start(solver->system, solver->system->unknowns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneSolve(LaminaPlaneSearch *search, PetscInt degree, PetscBool *solved)
{
  LaminaSolver solver = search->solver;
  const PetscBool nonlinear = LaminaProblemGetTraits(solver->problem)->nonlinear;
  const PetscBool started = (PetscBool)(search->latest.coefficients || solver->system->diffusion_scale != 1);
  const LaminaField *field;

  PetscFunctionBegin;
  PetscCall(LaminaPlaneSetUp(search, degree, (PetscBool)(nonlinear && started)));
  PetscCall(nonlinear ? LaminaSolverSolveNonlinear(solver, started) : LaminaSolverSolveLinear(solver));
  PetscCall(PetscInfo(solver, "%d by %d elements of degree %d, %g times the diffusion: %d steps %s\n",
                      (int)search->line[0].nodes.count - 1, (int)search->line[1].nodes.count - 1, (int)degree,
                      solver->system->diffusion_scale, (int)solver->solution.iterations,
                      solver->solution.message));
  search->iterations += solver->solution.iterations;
  search->work += (solver->solution.iterations + 1.0) * solver->system->free_unknowns;
  *solved = (PetscBool)(solver->solution.status != LAMINA_FAILED);
  if (!*solved) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(solver->system->ops->getfield(solver->system, &field));
  PetscCall(LaminaFieldCopy(field, &search->latest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneResolve(LaminaPlaneSearch *search, LaminaPlaneGoal goal, PetscBool *solved)
{
  PetscBool refined = PETSC_TRUE;

  PetscFunctionBegin;
  for (PetscInt round = 0; refined; round++) {
    PetscCall(LaminaPlaneSolve(search, goal.degree, solved));
    if (!*solved || goal.degree < 5 || round == MOST_ROUNDS || LaminaPlaneSearchIsSpent(search)) break;
    PetscCall(LaminaPlanePredict(search, &search->latest));
    if (LaminaPlaneWorstNeed(search) <= 2 * goal.error) break;
    PetscCall(LaminaPlaneRefine(search, goal, &refined));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneReseed(LaminaPlaneSearch *search, LaminaPlaneGoal goal)
{
  PetscBool refined = (PetscBool)(search->latest.coefficients && goal.degree >= 3);
  LaminaField projected = {0};
  const LaminaField *field;

  PetscFunctionBegin;
  PetscCall(
      LaminaPlaneSeed(search, (LaminaPlaneGoal){goal.degree, goal.error / search->spread, goal.elements}));
  goal.error = PetscMax(goal.error, ROUGH_FIT * search->spread);
  for (PetscInt round = 0; refined && round < MOST_ROUNDS; round++) {
    PetscCall(LaminaPlaneSetUp(search, goal.degree, PETSC_TRUE));
    PetscCall(search->solver->system->ops->getfield(search->solver->system, &field));
    PetscCall(LaminaFieldCopy(field, &projected));
    const PetscErrorCode code = LaminaPlanePredict(search, &projected);
    PetscCall(LaminaFieldFree(&projected));
    PetscCall(code);
    PetscCall(LaminaPlaneRefine(search, goal, &refined));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* max|u| / (1 + min|u|), from the coefficients and the values at the vertices */
static PetscReal Spread(const LaminaField *field)
{
  const PetscInt step = field->axis[0].functions - 1, width = LaminaAxisSpaceSize(&field->axis[0]);
  PetscReal lowest = INFINITY, highest = -INFINITY, largest = 0;

  for (PetscInt k = 0; k < width * LaminaAxisSpaceSize(&field->axis[1]); k++) {
    const PetscReal coefficient = field->coefficients[k];
    largest = PetscMax(largest, fabs(coefficient));
    if (k % width % step == 0 && k / width % step == 0)
      lowest = PetscMin(lowest, coefficient), highest = PetscMax(highest, coefficient);
  }
  return largest / (1 + fmax(0, fmax(lowest, -highest)));
}

PetscErrorCode LaminaPlaneFindSpread(LaminaPlaneSearch *search)
{
  const LaminaPlaneGoal rough = {3, ROUGH_FIT, search->max_unknowns / 9.0};
  const PetscBool started = (PetscBool)(search->latest.coefficients != NULL);
  PetscBool solved = PETSC_TRUE;

  PetscFunctionBegin;
  if (!started) {
    PetscCall(LaminaPlaneSeed(search, rough));
    PetscCall(LaminaPlaneSolve(search, rough.degree, &solved));
  }
  const PetscReal spread = solved ? Spread(&search->latest) : 1;
  /* No mesh helps beyond the digits that there are. */
  search->spread =
      spread > WIDE_SPREAD ? fmax(1, fmin(spread, 1e14 * LaminaSolverTolerance(search->solver))) : 1;
  if (!started) PetscCall(LaminaFieldFree(&search->latest));
  PetscFunctionReturn(PETSC_SUCCESS);
}
