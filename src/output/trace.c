#include "output/trace.h"
#include "solver/solver.h"

/* A block starts with at most BLOCK + 1 points. It may add half as many, and its share of SPARE. */
enum { BLOCK = 4096, SPARE = 40000, ROOM = BLOCK + 1 + BLOCK / 2 + SPARE, MAX_HALVINGS = 128 };

static const PetscReal chord_tolerance = 1e-4;

typedef struct {
  LaminaSolver solver;
  PetscInt elements, pieces; /* of the mesh, and of each element at first */
  PetscReal lowest, highest; /* of u so far */
  PetscInt count;
  LaminaTracePoint points[ROOM], midpoints[ROOM];
  PetscBool open[ROOM]; /* the interval to the right of a point is still to be tested */
  PetscReal x[ROOM], u[ROOM], ux[ROOM], exact[ROOM];
  LaminaCoordinate nodes[BLOCK + 1];
} Tracer;

/* At the first `count` entries of tracer->x */
static PetscErrorCode Evaluate(Tracer *tracer, PetscInt count)
{
  const LaminaPoints points = {.count = count, .x = tracer->x};
  LaminaProblem problem = tracer->solver->problem;
  const PetscBool has_exact = LaminaProblemGetTraits(problem)->has_exact;

  PetscFunctionBegin;
  PetscCall(LaminaSolutionEvaluate(&tracer->solver->solution, &points, tracer->u, tracer->ux, NULL));
  if (has_exact) PetscCall(LaminaProblemEvaluate(problem, LAMINA_EXACT, &points, tracer->exact));
  for (PetscInt i = 0; i < count; i++) {
    if (!has_exact) tracer->exact[i] = NAN;
    tracer->lowest = fmin(tracer->lowest, tracer->u[i]);
    tracer->highest = fmax(tracer->highest, tracer->u[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static LaminaTracePoint Evaluated(const Tracer *tracer, PetscInt i)
{
  return (LaminaTracePoint){tracer->x[i], tracer->u[i], tracer->ux[i], tracer->exact[i]};
}

/* A first idea of the range of u, so that the early blocks are not judged by their own alone */
static PetscErrorCode Survey(Tracer *tracer)
{
  const PetscInt steps = PetscMin(tracer->elements, BLOCK);

  PetscFunctionBegin;
  tracer->lowest = INFINITY;
  tracer->highest = -INFINITY;
  for (PetscInt i = 0; i <= steps; i++) {
    const PetscInt node = (PetscInt)((int64_t)tracer->elements * i / steps);
    PetscCall(LaminaMeshGetNodes(tracer->solver->mesh, node, 1, tracer->nodes));
    tracer->x[i] = tracer->nodes[0].x;
  }
  PetscCall(Evaluate(tracer, steps + 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Nodes that differ only in their tails give one point. */
static PetscErrorCode StartBlock(Tracer *tracer, PetscInt first, PetscInt elements)
{
  const LaminaCoordinate *const nodes = tracer->nodes;
  PetscInt count = 1;

  PetscFunctionBegin;
  PetscCall(LaminaMeshGetNodes(tracer->solver->mesh, first, elements + 1, tracer->nodes));
  tracer->x[0] = nodes[0].x;
  for (PetscInt e = 0; e < elements; e++) {
    const PetscReal step = (nodes[e + 1].x - nodes[e].x) / (PetscReal)tracer->pieces;
    for (PetscInt k = 1; k <= tracer->pieces; k++) {
      const PetscReal x = k < tracer->pieces ? nodes[e].x + (PetscReal)k * step : nodes[e + 1].x;
      if (x > tracer->x[count - 1] && x <= nodes[e + 1].x) tracer->x[count++] = x;
    }
  }
  PetscCall(Evaluate(tracer, count));
  for (PetscInt i = 0; i < count; i++) {
    tracer->points[i] = Evaluated(tracer, i);
    tracer->open[i] = (PetscBool)(i + 1 < count);
  }
  tracer->count = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The slope betrays an S-shaped curve that crosses the chord at the midpoint. */
static PetscBool LeavesChord(const LaminaTracePoint ends[2], LaminaTracePoint middle, PetscReal tolerance)
{
  const PetscReal h = ends[1].x - ends[0].x, t = (middle.x - ends[0].x) / h, rise = ends[1].u - ends[0].u;

  return (PetscBool)(fabs(middle.u - ends[0].u - t * rise) > tolerance ||
                     fabs(middle.ux * h - rise) > 4 * tolerance ||
                     fabs(middle.exact - (1 - t) * ends[0].exact - t * ends[1].exact) > tolerance);
}

/* Test the open intervals, and halve those that fail unless that would pass `most` points. */
static PetscErrorCode Halve(Tracer *tracer, PetscInt most, PetscInt *added)
{
  LaminaTracePoint *const points = tracer->points;
  PetscInt tested = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i + 1 < tracer->count; i++) {
    const PetscReal middle = points[i].x + (points[i + 1].x - points[i].x) / 2;
    if (middle <= points[i].x || middle >= points[i + 1].x) tracer->open[i] = PETSC_FALSE;
    if (tracer->open[i]) tracer->x[tested++] = middle;
  }
  PetscCall(Evaluate(tracer, tested));
  /* The floor keeps the rounding errors of a constant from counting as its shape. */
  const PetscReal tolerance =
      chord_tolerance * fmax(tracer->highest - tracer->lowest, 1e-6 * fmax(tracer->highest, -tracer->lowest));
  *added = 0;
  for (PetscInt i = 0, next = 0; i + 1 < tracer->count; i++) {
    if (!tracer->open[i]) continue;
    tracer->open[i] = LeavesChord(points + i, Evaluated(tracer, next), tolerance);
    if (tracer->open[i]) tracer->midpoints[(*added)++] = Evaluated(tracer, next);
    next++;
  }
  if (tracer->count + *added > most) *added = 0;
  for (PetscInt i = tracer->count - 1, shift = *added; shift > 0; i--) {
    const PetscBool halved = tracer->open[i];
    if (halved) {
      points[i + shift] = tracer->midpoints[shift - 1];
      tracer->open[i + shift--] = PETSC_TRUE;
    }
    points[i + shift] = points[i];
    tracer->open[i + shift] = halved;
  }
  tracer->count += *added;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Trace(Tracer *tracer, LaminaTraceFn *take, void *ctx)
{
  PetscFunctionBegin;
  PetscCall(LaminaMeshGetElements(tracer->solver->mesh, &tracer->elements));
  tracer->pieces = tracer->solver->disc->plan.functions - 1;
  const PetscInt block = BLOCK / tracer->pieces, blocks = (tracer->elements - 1) / block + 1;
  PetscCall(Survey(tracer));
  for (PetscInt first = 0; first < tracer->elements; first += block) {
    PetscCall(StartBlock(tracer, first, PetscMin(block, tracer->elements - first)));
    const PetscInt most = tracer->count + BLOCK / 2 + SPARE / blocks, shared = first > 0;
    for (PetscInt round = 0, added = 1; added && round < MAX_HALVINGS; round++)
      PetscCall(Halve(tracer, most, &added));
    PetscCall(take(tracer->count - shared, tracer->points + shared, ctx));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverTrace(LaminaSolver solver, LaminaTraceFn *take, void *ctx)
{
  Tracer *tracer;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(1, &tracer));
  tracer->solver = solver;
  const PetscErrorCode code = Trace(tracer, take, ctx);
  PetscCall(PetscFree(tracer));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
