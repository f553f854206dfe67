/* The automatic mesh for an element space of the user's choice. Nothing is known of how that converges, so it
   is measured against a reference solution, whose mesh is cut until the two agree. */
#include "adapt/scalar/search.h"

/* The samples of an element may miss this share of its largest error. */
#define SAMPLING_MARGIN 1.25

enum { MOST_ROUNDS = 30, MOST_PIECES = 16, DEFAULT_DEGREE = 11, BLOCK = 4096 /* points */ };

typedef struct {
  LaminaSolver solver, reference;
  PetscInt count, samples; /* elements, and intervals between the samples of each */
  PetscReal *local;        /* each element's relative error, less what its vertices account for */
  LaminaWorst worst;
} Comparison;

static PetscReal SamplePosition(const Comparison *comparison, PetscInt k)
{
  return PetscSqr(sin(PETSC_PI / 2 * k / comparison->samples));
}

static PetscErrorCode CompareBlock(Comparison *comparison, PetscInt first, PetscInt count, PetscReal work[])
{
  const LaminaCoordinate *nodes = comparison->solver->search->nodes + first;
  const PetscInt m = comparison->samples;
  PetscReal *const x = work, *const tail = x + BLOCK, *const u = tail + BLOCK, *const right = u + BLOCK;
  const LaminaPoints points = {.count = count * m + 1, .x = x, .x_tail = tail};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < points.count; i++) {
    const LaminaCoordinate *left = &nodes[i / m];
    const LaminaCoordinate point =
        i % m ? LaminaCoordinateShift(*left, SamplePosition(comparison, i % m) *
                                                 LaminaCoordinateDistance(*left, left[1]))
              : *left;

    x[i] = point.x;
    tail[i] = point.tail;
  }
  PetscCall(LaminaSolutionEvaluate(&comparison->solver->solution, &points, u, NULL, NULL));
  PetscCall(LaminaSolutionEvaluate(&comparison->reference->solution, &points, right, NULL, NULL));
  for (PetscInt e = 0; e < count; e++) {
    const PetscReal ends[2] = {u[e * m] - right[e * m], u[(e + 1) * m] - right[(e + 1) * m]};
    PetscReal *const local = &comparison->local[first + e];

    *local = 0;
    for (PetscInt i = e * m, k = 0; k <= m; i++, k++) {
      const PetscBool crosses = (PetscBool)(k < m && right[i] * right[i + 1] < 0);
      const PetscReal scale = comparison->reference->search->found.unit + (crosses ? 0 : fabs(right[i]));
      const PetscReal error = u[i] - right[i], t = SamplePosition(comparison, k);

      LaminaWorstUpdate(&comparison->worst, SAMPLING_MARGIN * fabs(error) / scale, x[i]);
      *local = PetscMax(*local, fabs(error - (1 - t) * ends[0] - t * ends[1]) / scale);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(Comparison *comparison)
{
  LaminaWorkMesh *const spare = &comparison->solver->search->spare;

  PetscFunctionBegin;
  comparison->samples = 2 * comparison->solver->disc->plan.functions + 2;
  comparison->worst = (LaminaWorst){0, 0};
  PetscCall(
      LaminaReserveScratch(4 * (size_t)BLOCK + (size_t)comparison->count, &spare->capacity, &spare->storage));
  comparison->local = spare->storage + 4 * BLOCK;
  const PetscInt fitting = (BLOCK - 1) / comparison->samples;
  for (PetscInt first = 0; first < comparison->count; first += fitting)
    PetscCall(CompareBlock(comparison, first, PetscMin(fitting, comparison->count - first), spare->storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt Pieces(const Comparison *comparison, PetscInt e, PetscReal threshold)
{
  const PetscReal order = comparison->solver->disc->plan.functions;

  if (!(comparison->local[e] > threshold)) return threshold > 0 ? 1 : 2;
  return threshold > 0 ? (PetscInt)PetscClipInterval(ceil(pow(comparison->local[e] / threshold, 1 / order)),
                                                     2, MOST_PIECES)
                       : 2;
}

/* Cut the elements in place, from the right, unless they would become too many. */
static PetscErrorCode Cut(Comparison *comparison, PetscReal tolerance, PetscBool *fits)
{
  LaminaSearch *const search = comparison->solver->search;
  PetscReal largest = 0, total = 0;

  PetscFunctionBegin;
  for (PetscInt e = 0; e < comparison->count; e++) largest = PetscMax(largest, comparison->local[e]);
  /* What the elements' own errors do not explain has spread from elsewhere, and shrinks as they do. */
  const PetscReal threshold =
      0.6 * tolerance * PetscMin(1, SAMPLING_MARGIN * largest / comparison->worst.size);
  for (PetscInt e = 0; e < comparison->count; e++) total += Pieces(comparison, e, threshold);
  *fits = (PetscBool)(total * (comparison->solver->disc->plan.functions - 1) <=
                      LaminaSearchMaxUnknowns(comparison->solver));
  if (!*fits) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(
      LaminaReserve((size_t)total + 1, sizeof(LaminaCoordinate), &search->node_capacity, &search->nodes));
  LaminaCoordinate right = search->nodes[(PetscInt)total] = search->nodes[comparison->count];
  for (PetscInt e = comparison->count - 1, place = (PetscInt)total; e >= 0; e--) {
    const LaminaCoordinate left = search->nodes[e];
    const PetscInt pieces = Pieces(comparison, e, threshold);

    for (PetscInt k = pieces - 1; k >= 0; k--)
      search->nodes[--place] =
          LaminaCoordinateShift(left, LaminaCoordinateDistance(left, right) * k / pieces);
    right = left;
  }
  comparison->count = (PetscInt)total;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveReference(LaminaSolver solver, LaminaSolution *solution)
{
  LaminaSearch *const search = solver->search;

  PetscFunctionBegin;
  if (!search->reference) PetscCall(LaminaSolverCreate(solver->problem, &search->reference));
  PetscCall(LaminaSolverSetTolerance(search->reference, PetscMax(LaminaSolverTolerance(solver) / 8, 1e-15)));
  PetscCall(LaminaSolverSolve(search->reference, solution));
  if ((*solution)->status == LAMINA_FAILED) PetscFunctionReturn(PETSC_SUCCESS);
  const LaminaSearch *inner = search->reference->search;
  const size_t nodes = (size_t)(*solution)->system->elements + 1;
  PetscCall(LaminaReserve(nodes, sizeof(LaminaCoordinate), &search->node_capacity, &search->nodes));
  PetscCall(PetscArraycpy(search->nodes, inner->nodes, nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchForGivenSpace(LaminaSolver solver)
{
  const PetscReal tolerance = LaminaSolverTolerance(solver);
  LaminaSolution solution = &solver->solution, reference;
  PetscBool fits = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(SolveReference(solver, &reference));
  if (reference->status == LAMINA_FAILED)
    PetscFunctionReturn(LaminaSolutionReport(solution, LAMINA_FAILED, "%s", reference->message));
  Comparison comparison = {
      .solver = solver, .reference = solver->search->reference, .count = reference->system->elements};
  const PetscBool trusted =
      (PetscBool)(reference->error_estimate < tolerance / 2 &&
                  comparison.reference->search->found.outcome == LAMINA_SEARCH_RESOLVED &&
                  !comparison.reference->search->features.incomplete);
  PetscCall(LaminaDiscChoose(solver->disc, "supg", DEFAULT_DEGREE));
  for (PetscInt round = 0; round < MOST_ROUNDS && fits; round++) {
    PetscCall(LaminaMeshSetAutoNodes(solver->mesh, comparison.count, solver->search->nodes));
    PetscCall(LaminaSolverSolveOnMesh(solver));
    if (solution->status != LAMINA_SOLVED) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(Compare(&comparison));
    solution->error_estimate = comparison.worst.size + reference->error_estimate;
    if (!trusted)
      PetscFunctionReturn(LaminaSolutionReport(solution, LAMINA_INACCURATE, "%s", reference->message));
    if (solution->error_estimate <= tolerance) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(Cut(&comparison, tolerance - reference->error_estimate, &fits));
  }
  PetscCall(LaminaSolutionReport(
      solution, LAMINA_INACCURATE,
      "this element space does not reach the tolerance within %" PetscInt_FMT " unknowns (-max_unknowns); "
      "the error is largest near x = %.6g; try a higher degree, or leave the space to Lamina",
      LaminaSearchMaxUnknowns(solver), comparison.worst.x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
