/* The search for an element space of the user's choice, a client of the driver. Nothing is known of how that
   space converges, so it is measured against a reference solution, whose mesh is cut until the two agree. */
#include "adapt/adapt.h"
#include "adapt/driver.h"

#define REFERENCE_SHARE 0.125 /* of the tolerance: what the reference is asked for, */
#define LARGEST_SHARE 0.5     /* and what it may use if it cannot reach that */
#define SAMPLING_MARGIN 1.25  /* an element's largest error over that at its samples */
#define AIM 0.75          /* of the tolerance, for the elements' own errors; the rest is their vertices' */
#define MOST_PIECES 16    /* a low degree needs many, and the error is known and not guessed */
#define DEFAULT_DEGREE 11 /* that of the reference in 1D, for a type that takes any */

/* Intervals between an element's samples, twice as many as its error can have zeros; points in a row */
#define INTERVALS(functions) (2 * (functions) + 2)
enum { MOST_INTERVALS = INTERVALS(LAMINA_MAX_DEGREE + 1), ROW = 1024 };

typedef struct {
  LaminaSolver solver, reference;
  LaminaAdapt adapt;
  PetscReal largest; /* max|u| of the reference, as far as it has been sampled */
  /* The samples on a block of elements: a part of one row of them */
  PetscInt intervals, first[2], count[2];
  PetscReal t[MOST_INTERVALS], at[2][ROW], tail[2][ROW];
  const LaminaField *fields[2]; /* the solution and the reference, each with its grid and values */
  LaminaAxisPoints grids[2][2];
  PetscReal *values[2];
} GivenSpaceSearch;

/* The solver keeps the reference for its next solve. -max_unknowns can raise its limit, but not lower it. */
static PetscErrorCode SolveReference(LaminaSolver solver, LaminaSolver *reference)
{
  static const char key[] = "LaminaReference";
  const PetscReal tolerance = LaminaSolverTolerance(solver);
  LaminaSolution solution;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery((PetscObject)solver, key, (PetscObject *)reference));
  if (!*reference) {
    PetscCall(LaminaSolverCreate(solver->problem, reference));
    PetscCall(PetscObjectCompose((PetscObject)solver, key, (PetscObject)*reference));
    PetscCall(PetscObjectDereference((PetscObject)*reference));
  }
  (*reference)->max_unknowns =
      solver->max_unknowns > LaminaSolverDefaultMaxUnknowns(solver) ? solver->max_unknowns : 0;
  (*reference)->tolerance = REFERENCE_SHARE * tolerance;
  PetscCall(LaminaSolverSolve(*reference, &solution));
  if (solution->status == LAMINA_INACCURATE && solution->error_estimate < LARGEST_SHARE * tolerance) {
    (*reference)->tolerance = LARGEST_SHARE * tolerance;
    PetscCall(LaminaSolverSolve(*reference, NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Seed(void *ctx, PetscBool *seeded)
{
  GivenSpaceSearch *const search = ctx;
  LaminaSolver solver = search->solver;
  LaminaAdapt *const adapt = &search->adapt;

  PetscFunctionBegin;
  PetscCall(SolveReference(solver, &search->reference));
  LaminaSolution reference = &search->reference->solution;
  *seeded = (PetscBool)(reference->status != LAMINA_FAILED);
  if (!*seeded)
    PetscFunctionReturn(LaminaSolutionReport(&solver->solution, LAMINA_FAILED, "%s", reference->message));
  /* Coming closer to the reference than that is to the truth gains nothing. */
  adapt->tolerance =
      fmax(LaminaSolverTolerance(solver) - reference->error_estimate, reference->error_estimate);
  PetscCall(LaminaAdaptReadMesh(adapt, search->reference->mesh));
  PetscCall(LaminaAdaptWriteMesh(adapt, solver->mesh));
  PetscCall(LaminaDiscChoose(solver->disc, "supg", DEFAULT_DEGREE));
  PetscCall(LaminaSolverSetUpSystem(solver, NULL));
  const PetscInt degree = solver->disc->plan.functions - 1;
  adapt->goal = (LaminaAdaptGoal){degree, AIM * adapt->tolerance / adapt->dimension,
                                  adapt->max_unknowns / pow(degree, adapt->dimension)};
  search->intervals = INTERVALS(degree + 1);
  for (PetscInt k = 0; k < search->intervals; k++)
    search->t[k] = PetscSqr(sin(PETSC_PI / 2 * k / search->intervals));
  PetscCall(PetscMalloc2((search->intervals + 1) * ROW, &search->values[0], (search->intervals + 1) * ROW,
                         &search->values[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(void *ctx, PETSC_UNUSED PetscInt degree, PetscBool *solved)
{
  GivenSpaceSearch *const search = ctx;
  LaminaSolution solution = &search->solver->solution;

  PetscFunctionBegin;
  PetscCall(LaminaAdaptWriteMesh(&search->adapt, search->solver->mesh));
  PetscCall(LaminaSolverSolveOnMesh(search->solver));
  search->adapt.work += search->solver->system->free_unknowns;
  *solved = (PetscBool)(solution->status == LAMINA_SOLVED);
  if (*solved || search->reference->solution.status != LAMINA_SOLVED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaSolutionReport(solution, solution->status,
                                 "Lamina's own choice of space solves this problem, but with yours %.400s",
                                 solution->message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Let the block have these elements of axis d. */
static PetscErrorCode PlaceSamples(GivenSpaceSearch *search, PetscInt d, PetscInt first, PetscInt elements)
{
  const PetscInt m = search->intervals;

  PetscFunctionBegin;
  search->first[d] = first, search->count[d] = elements * m + 1;
  search->grids[0][d].count = search->grids[1][d].count = 0;
  for (PetscInt i = 0; i < search->count[d]; i++) {
    const LaminaCoordinate *const left = search->adapt.nodes[d].at + first + i / m;
    const LaminaCoordinate point =
        i % m ? LaminaCoordinateShift(*left, search->t[i % m] * LaminaCoordinateDistance(*left, left[1]))
              : *left;

    search->at[d][i] = point.x, search->tail[d][i] = point.tail;
    for (PetscInt k = 0; k < 2 && search->adapt.dimension > 1; k++)
      PetscCall(LaminaAxisPointsAdd(&search->grids[k][d], &search->fields[k]->axis[d], point));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On a product the rows share their shapes, which makes a sample twenty times cheaper. */
static PetscErrorCode Sample(const GivenSpaceSearch *search, PetscInt k)
{
  const LaminaPoints row = {.count = search->count[0], .x = search->at[0], .x_tail = search->tail[0]};
  PetscReal *const values = search->values[k];

  PetscFunctionBegin;
  if (!search->grids[k][1].count)
    PetscFunctionReturn(LaminaFieldEvaluate(search->fields[k], &row, values, NULL, NULL));
  for (PetscInt j = 0; j < search->count[1]; j++)
    PetscCall(
        LaminaFieldEvaluateRow(search->fields[k], search->grids[k], j, values + j * row.count, NULL, NULL));
  PetscCall(LaminaFieldShareValues(search->fields[k], search->count[1] * row.count, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An element's indicator is the error less its linear interpolant along the axis, which has come from
   elsewhere. Beside a change of sign u counts as 0. */
static void MeasureBlock(GivenSpaceSearch *search, PetscReal floor, LaminaAdaptError *worst)
{
  const PetscInt m = search->intervals, *const count = search->count, stride[2] = {1, count[0]};
  const PetscReal *const u = search->values[1];
  PetscReal *const error = search->values[0];

  for (PetscInt q = 0; q < count[0] * count[1]; q++) error[q] -= u[q];
  for (PetscInt q = 0; q < count[0] * count[1]; q++) {
    const PetscInt index[2] = {q % count[0], q / count[0]};
    PetscReal size = fabs(u[q]);

    search->largest = PetscMax(search->largest, size);
    for (PetscInt d = 0; d < 2; d++)
      if (index[d] + 1 < count[d] && u[q] * u[q + stride[d]] < 0) size = 0;
    const PetscReal weight = SAMPLING_MARGIN / (size + floor),
                    here = isnan(error[q]) ? INFINITY : weight * fabs(error[q]);
    if (here > worst->size)
      *worst = (LaminaAdaptError){here, search->at[0][index[0]], search->at[1][index[1]]};
    for (PetscInt d = 0; d < 2; d++) {
      const PetscInt k = index[d] % m;
      if (k == 0) continue;
      const PetscReal *const left = error + q - k * stride[d], t = search->t[k];
      PetscReal *const own = &search->adapt.indicators[d][search->first[d] + index[d] / m].error;
      *own = PetscMax(*own, weight * fabs(error[q] - (1 - t) * left[0] - t * left[m * stride[d]]));
    }
  }
}

static PetscErrorCode Measure(GivenSpaceSearch *search, LaminaAdaptError *worst)
{
  const PetscInt columns = search->adapt.nodes[0].count - 1, rows = search->adapt.nodes[1].count - 1;
  const PetscInt width = (ROW - 1) / search->intervals;
  const PetscReal floor = search->largest > 0 ? fmin(search->largest, 1) : 1;

  PetscFunctionBegin;
  *worst = (LaminaAdaptError){0};
  PetscCall(LaminaAdaptClearIndicators(&search->adapt));
  for (PetscInt column = 0; column < columns; column += width) {
    PetscCall(PlaceSamples(search, 0, column, PetscMin(width, columns - column)));
    for (PetscInt row = 0; row < PetscMax(rows, 1); row++) {
      if (row < rows) PetscCall(PlaceSamples(search, 1, row, 1));
      for (PetscInt k = 0; k < 2; k++) PetscCall(Sample(search, k));
      MeasureBlock(search, floor, worst);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(void *ctx, LaminaAdaptEstimate *estimate, PetscBool *solved)
{
  GivenSpaceSearch *const search = ctx;

  PetscFunctionBegin;
  *solved = PETSC_TRUE;
  PetscCall(LaminaSolutionGetField(&search->solver->solution, &search->fields[0]));
  PetscCall(LaminaSolutionGetField(&search->reference->solution, &search->fields[1]));
  /* The weights need max|u|, which a first pass finds. */
  if (search->largest == 0) PetscCall(Measure(search, &estimate->error));
  PetscCall(Measure(search, &estimate->error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Report(const GivenSpaceSearch *search, LaminaSolution solution)
{
  const LaminaAdapt *const adapt = &search->adapt;
  const LaminaAdaptError error = adapt->estimate.error;
  LaminaSolution reference = &search->reference->solution;
  char limit[LAMINA_MESSAGE_SIZE] = "on a finer mesh either", y[32] = "";

  PetscFunctionBegin;
  solution->error_estimate = error.size + reference->error_estimate;
  if (reference->status != LAMINA_SOLVED)
    PetscFunctionReturn(LaminaSolutionReport(solution, LAMINA_INACCURATE, "%s", reference->message));
  if (adapt->outcome == LAMINA_ADAPT_MET) PetscFunctionReturn(PETSC_SUCCESS);
  if (adapt->outcome == LAMINA_ADAPT_FULL)
    PetscCall(PetscSNPrintf(limit, sizeof(limit), "within %" PetscInt_FMT " unknowns (-max_unknowns)",
                            adapt->max_unknowns));
  if (adapt->nodes[1].count) (void)snprintf(y, sizeof(y), ", y = %.6g", error.y);
  PetscCall(
      LaminaSolutionReport(solution, LAMINA_INACCURATE,
                           "this element space does not reach the tolerance %s; the error is largest near "
                           "x = %.6g%s; try a higher degree, or leave the space to Lamina",
                           limit, error.x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverAdapt_GivenSpace(LaminaSolver solver)
{
  static const LaminaAdaptClient client = {Seed, Solve, NULL, Compare, MOST_PIECES, AIM};
  GivenSpaceSearch search = {.solver = solver,
                             .adapt = {.client = &client,
                                       .ctx = &search,
                                       .dimension = solver->system->dimension,
                                       .max_unknowns = LaminaSolverMaxUnknowns(solver)},
                             .count = {1, 1}};

  PetscFunctionBegin;
  const PetscErrorCode code = LaminaAdaptRun(&search.adapt);
  if (search.adapt.outcome != LAMINA_ADAPT_UNSEEDED && search.adapt.outcome != LAMINA_ADAPT_FAILED)
    PetscCall(Report(&search, &solver->solution));
  for (PetscInt k = 0; k < 4; k++) PetscCall(LaminaAxisPointsFree(&search.grids[k / 2][k % 2]));
  PetscCall(PetscFree2(search.values[0], search.values[1]));
  PetscCall(LaminaAdaptFree(&search.adapt));
  PetscFunctionReturn(code);
}
