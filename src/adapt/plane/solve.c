/* Solves on the search's nodes, and the transfer of the latest solution to them. */
#include "adapt/plane/search.h"

#define ROUGH_FIT 1e-2   /* a mesh that holds a solution this well gives Newton's method a good start */
#define ROUGH_DEGREE 3   /* the least with a pair of bubbles, which shows how well that is */
#define WIDE_RANGE 100   /* cutting alone copes with a smaller range */
#define MOST_DIGITS 1e14 /* no mesh helps beyond the digits that there are */

static PetscErrorCode LatestValues(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  return LaminaFieldEvaluate(&((LaminaPlaneSearch *)ctx)->latest, points, values, NULL, NULL);
}

PetscErrorCode LaminaPlaneSetUp(LaminaPlaneSearch *search, PetscInt degree, PetscBool transfer)
{
  LaminaSolver solver = search->solver;

  PetscFunctionBegin;
  PetscCall(LaminaAdaptWriteMesh(&search->adapt, solver->mesh));
  PetscCall(LaminaDiscChoose(solver->disc, "supg", degree));
  PetscCall(LaminaSolverSetUpSystem(solver, &(LaminaGrading){0}));
  if (!transfer) PetscFunctionReturn(PETSC_SUCCESS);
  if (search->latest.coefficients)
    PetscCall(solver->system->ops->project(solver->system, LatestValues, search));
  else PetscCall(solver->system->ops->start(solver->system, solver->system->unknowns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneCopyUnknowns(const LaminaPlaneSearch *search, LaminaField *copy)
{
  const LaminaField *field;

  PetscFunctionBegin;
  PetscCall(LaminaSystemGetField(search->solver->system, &field));
  PetscCall(LaminaFieldCopy(field, copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneSolve(void *ctx, PetscInt degree, PetscBool *solved)
{
  LaminaPlaneSearch *const search = ctx;
  LaminaSolver solver = search->solver;
  const PetscBool nonlinear = LaminaProblemGetTraits(solver->problem)->nonlinear;
  const PetscBool started = (PetscBool)(search->latest.coefficients || solver->system->diffusion_scale != 1);

  PetscFunctionBegin;
  PetscCall(LaminaPlaneSetUp(search, degree, (PetscBool)(nonlinear && started)));
  PetscCall(nonlinear ? LaminaSolverSolveNonlinear(solver, started) : LaminaSolverSolveLinear(solver));
  PetscCall(PetscInfo(solver, "%d by %d elements of degree %d, %g times the diffusion: %d steps %s\n",
                      (int)search->adapt.nodes[0].count - 1, (int)search->adapt.nodes[1].count - 1,
                      (int)degree, solver->system->diffusion_scale, (int)solver->solution.iterations,
                      solver->solution.message));
  search->iterations += solver->solution.iterations;
  search->adapt.work += (solver->solution.iterations + 1.0) * solver->system->free_unknowns;
  *solved = (PetscBool)(solver->solution.status != LAMINA_FAILED);
  if (*solved) PetscCall(LaminaPlaneCopyUnknowns(search, &search->latest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneReseed(LaminaPlaneSearch *search, LaminaAdaptGoal goal)
{
  PetscBool cut = (PetscBool)(search->latest.coefficients && goal.degree >= ROUGH_DEGREE);

  PetscFunctionBegin;
  PetscCall(
      LaminaPlaneSeed(search, (LaminaAdaptGoal){goal.degree, goal.error / search->range, goal.elements}));
  goal.error = PetscMax(goal.error, ROUGH_FIT * search->range);
  for (PetscInt round = 0; cut && round < LAMINA_ADAPT_MOST_ROUNDS; round++) {
    PetscCall(LaminaPlaneSetUp(search, goal.degree, PETSC_TRUE));
    PetscCall(LaminaAdaptClearIndicators(&search->adapt));
    PetscCall(LaminaPlaneCopyUnknowns(search, &search->spare));
    PetscCall(LaminaPlanePredict(search, &search->spare));
    PetscCall(LaminaAdaptCut(&search->adapt, goal, &cut));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* max|u| / (1 + min|u|), from the coefficients and the values at the vertices */
static PetscReal Range(const LaminaField *field)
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

PetscErrorCode LaminaPlaneFindRange(LaminaPlaneSearch *search)
{
  const LaminaAdaptGoal rough = {ROUGH_DEGREE, ROUGH_FIT,
                                 (PetscReal)search->adapt.max_unknowns / PetscSqr(ROUGH_DEGREE)};
  const PetscBool started = (PetscBool)(search->latest.coefficients != NULL);
  PetscBool solved = PETSC_TRUE;

  PetscFunctionBegin;
  if (!started) {
    PetscCall(LaminaPlaneSeed(search, rough));
    PetscCall(LaminaPlaneSolve(search, rough.degree, &solved));
  }
  const PetscReal range = solved ? Range(&search->latest) : 1;
  search->range = range > WIDE_RANGE ? fmax(1, fmin(range, MOST_DIGITS * search->adapt.tolerance)) : 1;
  if (!started) PetscCall(LaminaFieldFree(&search->latest));
  PetscFunctionReturn(PETSC_SUCCESS);
}
