/* The problem whose coefficients are callbacks that linearise another at its solution. */
#include "analysis/linearised.h"

enum { BLOCK = LAMINA_PROBLEM_BLOCK };
/* The Peclet number is sampled on so many lines across a rectangle, and at so few points on each that the
   logarithm of a convection 2/x, which does no harm, stays small. */
enum { PECLET_LINES = 8, PECLET_POINTS = 32 };

typedef struct {
  PetscReal u[BLOCK], ux[BLOCK], uy[BLOCK];
} SolutionValues;

/* Give the points the solution's values, if the problem is nonlinear. */
static PetscErrorCode AddState(const LaminaLinearised *linearised, LaminaPoints *points,
                               SolutionValues *state)
{
  PetscFunctionBegin;
  if (!linearised->solution) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaFieldEvaluate(linearised->solution, points, state->u, state->ux, state->uy));
  points->u = state->u, points->ux = state->ux, points->uy = state->uy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* a, the components of b, and c, in the order of LaminaTerm */
static PetscErrorCode EvaluateOperator(LaminaLinearised *linearised, LaminaPoints points,
                                       PetscReal values[LAMINA_SOURCE][BLOCK])
{
  const LaminaCoefficients coefficients = {
      .diffusion = values[LAMINA_DIFFUSION],
      .convection = {values[LAMINA_CONVECTION], values[LAMINA_CONVECTION_Y]},
      .reaction = values[LAMINA_REACTION]};
  SolutionValues state;

  PetscFunctionBegin;
  PetscCall(AddState(linearised, &points, &state));
  PetscCall(
      LaminaProblemEvaluateOperator(linearised->original, &points, &coefficients, &linearised->overflowed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An infinite derivative of the source is no fault of the input, as assembly would take it to be. */
static void KeepFinite(LaminaLinearised *linearised, PetscInt count, PetscReal values[])
{
  for (PetscInt i = 0; i < count; i++)
    if (!isfinite(values[i])) {
      linearised->overflowed = PETSC_TRUE;
      values[i] = 0;
    }
}

static PetscErrorCode Coefficient(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  const LaminaLinearisedPart *term = ctx;
  LaminaLinearised *const linearised = term->whole;
  PetscReal all[LAMINA_SOURCE][BLOCK];

  PetscFunctionBegin;
  if (term->which == LAMINA_DIFFUSION)
    PetscFunctionReturn(LaminaProblemEvaluate(linearised->original, LAMINA_DIFFUSION, points, values));
  PetscCall(EvaluateOperator(linearised, *points, all));
  for (PetscInt i = 0; i < points->count; i++) {
    const PetscReal speed = hypot(all[LAMINA_CONVECTION][i], all[LAMINA_CONVECTION_Y][i]);

    values[i] = all[term->which][i];
    if (term->which == LAMINA_REACTION && linearised->symmetrised && speed > 0)
      values[i] += speed / (4 * all[LAMINA_DIFFUSION][i]) * speed;
  }
  KeepFinite(linearised, points->count, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u' = g(u) becomes u' = g'(solution) u. */
static PetscErrorCode Slope(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  const LaminaLinearisedPart *side = ctx;
  LaminaPoints at_solution = *points;
  PetscReal slopes[BLOCK];
  SolutionValues state;

  PetscFunctionBegin;
  PetscCall(AddState(side->whole, &at_solution, &state));
  PetscCall(LaminaProblemEvaluateBoundary(side->whole->original, (LaminaSide)side->which, &at_solution,
                                          slopes, values));
  KeepFinite(side->whole, points->count, values);
  for (PetscInt i = 0; i < points->count; i++) values[i] *= points->u[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasurePeclet(LaminaLinearised *linearised, PetscInt axis, PetscReal across)
{
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(linearised->original);
  const PetscReal *const along = traits->bounds + 2 * axis, *const other = traits->bounds + 2 * (1 - axis);
  const PetscReal step = (along[1] - along[0]) / PECLET_POINTS;
  PetscReal at[2][PECLET_POINTS], values[LAMINA_SOURCE][BLOCK], sum = 0;
  const PetscReal *coordinates[2] = {NULL, NULL};

  PetscFunctionBegin;
  for (PetscInt d = 0; d < traits->dimension; d++) coordinates[d] = at[d];
  const LaminaPoints points = {.count = PECLET_POINTS, .x = coordinates[0], .y = coordinates[1]};
  for (PetscInt i = 0; i < PECLET_POINTS; i++) {
    at[axis][i] = along[0] + (i + 0.5) * step;
    at[1 - axis][i] = other[0] + across * (other[1] - other[0]);
  }
  PetscCall(EvaluateOperator(linearised, points, values));
  for (PetscInt i = 0; i < PECLET_POINTS; i++) {
    const PetscReal rate = fabs(values[LAMINA_CONVECTION + axis][i]) / (2 * values[LAMINA_DIFFUSION][i]);

    if (isfinite(rate)) sum += step * rate;
  }
  linearised->peclet = fmax(linearised->peclet, sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* b/a is a gradient if each of its components depends on its own coordinate alone. A source that uses grad u
   adds to b a function of the solution, and so of every coordinate. */
static PetscBool HasPotential(const LaminaProblemTraits *traits)
{
  const unsigned *variables = traits->variables, coordinates[2] = {LAMINA_VAR_X, LAMINA_VAR_Y};

  for (PetscInt d = 0; d < traits->dimension; d++) {
    unsigned used = variables[LAMINA_CONVECTION + d] | variables[LAMINA_DIFFUSION];

    if (traits->zero[LAMINA_CONVECTION + d]) used = 0;
    if (variables[LAMINA_SOURCE] & (LAMINA_VAR_UX | LAMINA_VAR_UY)) used = LAMINA_VAR_X | LAMINA_VAR_Y;
    for (PetscInt other = 0; other < traits->dimension; other++)
      if (other != d && (used & coordinates[other])) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

static PetscErrorCode DefineProblem(LaminaLinearised *linearised)
{
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(linearised->original);

  PetscFunctionBegin;
  PetscCall(LaminaProblemCreate(PetscObjectComm((PetscObject)linearised->original), &linearised->problem));
  LaminaProblem problem = linearised->problem;
  PetscCall(LaminaProblemSetDomain(problem, traits->dimension, traits->bounds));
  for (LaminaTerm term = LAMINA_DIFFUSION; term < LAMINA_SOURCE; term++) {
    linearised->terms[term] = (LaminaLinearisedPart){linearised, (int)term};
    if (term == LAMINA_REACTION || (PetscInt)term < LAMINA_CONVECTION + traits->dimension)
      PetscCall(LaminaProblemSetFunction(problem, term, Coefficient, &linearised->terms[term]));
  }
  for (int side = 0; side < 2 * traits->dimension; side++) {
    linearised->sides[side] = (LaminaLinearisedPart){linearised, side};
    if (!traits->boundary[side].essential)
      PetscCall(LaminaProblemSetBoundarySlope(problem, (LaminaSide)side, Slope, &linearised->sides[side]));
  }
  PetscCall(LaminaProblemSetUp(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Assembly calls the callbacks in the rank's elements and on their edges, which may be a neighbour's. */
PetscErrorCode LaminaLinearisedKeepBlock(LaminaLinearised *linearised, LaminaSystem system)
{
  LaminaElementRange block[2] = {{0, 0}, {0, 0}};
  const LaminaField *field;

  PetscFunctionBegin;
  if (!linearised->solution || !linearised->solution->distributed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaSystemGetField(system, &field));
  for (PetscInt d = 0; d < field->dimension && field->held[d].count; d++) {
    const LaminaElementRange held = field->held[d];

    block[d].first = PetscMax(held.first - 1, 0);
    block[d].count = PetscMin(held.first + held.count + 1, field->axis[d].count) - block[d].first;
  }
  PetscCall(LaminaFieldCopyBlock(linearised->solution, block, &linearised->copy));
  linearised->solution = &linearised->copy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaLinearisedSetUp(LaminaLinearised *linearised, LaminaSolver solver)
{
  LaminaSolved solved;

  PetscFunctionBegin;
  PetscCall(LaminaSolverGetSolved(solver, &solved));
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(solved.problem);
  const PetscInt lines = PetscPowInt(PECLET_LINES, traits->dimension - 1);
  linearised->original = solved.problem;
  if (traits->nonlinear) linearised->solution = solved.field;
  if (traits->nonlinear && solved.automatic) {
    PetscCall(LaminaFieldCopy(linearised->solution, &linearised->copy));
    linearised->solution = &linearised->copy;
  }
  for (PetscInt axis = 0; axis < traits->dimension; axis++)
    for (PetscInt k = 0; k < lines; k++) PetscCall(MeasurePeclet(linearised, axis, (k + 0.5) / lines));
  linearised->symmetrised = (PetscBool)(linearised->peclet > LAMINA_FAR_FROM_NORMAL && HasPotential(traits));
  PetscCall(DefineProblem(linearised));
  linearised->overflowed = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaLinearisedFree(LaminaLinearised *linearised)
{
  PetscFunctionBegin;
  PetscCall(LaminaProblemDestroy(&linearised->problem));
  PetscCall(LaminaFieldFree(&linearised->copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}
