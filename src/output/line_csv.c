/* A 1D solution as CSV, a polyline dense enough to plot. It holds the nodes, a point for each further
   unknown, and more wherever u or the exact solution leaves the chord, which finds the layers inside
   elements. A large mesh gains at most half as many points again. */
#include "base/print.h"
#include "output/output.h"

/* A block starts with at most BLOCK + 1 points. It may add half as many, and its share of SPARE. */
enum { BLOCK = 4096, SPARE = 40000, ROOM = BLOCK + 1 + BLOCK / 2 + SPARE, MAX_HALVINGS = 128 };

/* As a share of the range of u; far below a pixel */
static const PetscReal chord_tolerance = 1e-4;

typedef struct {
  PetscReal x, u, ux;
  PetscReal exact; /* NaN if the problem has no exact solution */
} TracePoint;

typedef struct {
  const LaminaSolved *solved;
  const LaminaAxisSpace *space;
  PetscReal lowest, highest; /* of u so far */
  PetscInt count;
  TracePoint points[ROOM], midpoints[ROOM];
  PetscBool open[ROOM]; /* the interval to the right of a point is still to be tested */
  PetscReal x[ROOM], u[ROOM], ux[ROOM], exact[ROOM];
} Tracer;

/* At the first `count` entries of tracer->x */
static PetscErrorCode Evaluate(Tracer *tracer, PetscInt count)
{
  const LaminaPoints points = {.count = count, .x = tracer->x};
  const LaminaSolved *const solved = tracer->solved;

  PetscFunctionBegin;
  PetscCall(LaminaFieldEvaluate(solved->field, &points, tracer->u, tracer->ux, NULL));
  if (solved->has_exact)
    PetscCall(LaminaProblemEvaluate(solved->problem, LAMINA_EXACT, &points, tracer->exact));
  for (PetscInt i = 0; i < count; i++) {
    if (!solved->has_exact) tracer->exact[i] = NAN;
    tracer->lowest = fmin(tracer->lowest, tracer->u[i]);
    tracer->highest = fmax(tracer->highest, tracer->u[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static TracePoint Evaluated(const Tracer *tracer, PetscInt i)
{
  return (TracePoint){tracer->x[i], tracer->u[i], tracer->ux[i], tracer->exact[i]};
}

/* A first idea of the range of u, so that the early blocks are not judged by their own alone */
static PetscErrorCode Survey(Tracer *tracer)
{
  const PetscInt elements = tracer->space->count, steps = PetscMin(elements, BLOCK);

  tracer->lowest = INFINITY;
  tracer->highest = -INFINITY;
  for (PetscInt i = 0; i <= steps; i++)
    tracer->x[i] = LaminaAxisSpaceNode(tracer->space, (PetscInt)((int64_t)elements * i / steps)).x;
  return Evaluate(tracer, steps + 1);
}

/* Nodes that differ only in their tails give one point. */
static PetscErrorCode StartBlock(Tracer *tracer, PetscInt first, PetscInt elements)
{
  const PetscInt pieces = tracer->space->functions - 1;
  PetscReal right = LaminaAxisSpaceNode(tracer->space, first).x;
  PetscInt count = 1;

  PetscFunctionBegin;
  tracer->x[0] = right;
  for (PetscInt e = first; e < first + elements; e++) {
    const PetscReal left = right;

    right = LaminaAxisSpaceNode(tracer->space, e + 1).x;
    for (PetscInt k = 1; k <= pieces; k++) {
      const PetscReal x = k < pieces ? left + (PetscReal)k * ((right - left) / (PetscReal)pieces) : right;
      if (x > tracer->x[count - 1] && x <= right) tracer->x[count++] = x;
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
static PetscBool LeavesChord(const TracePoint ends[2], TracePoint middle, PetscReal tolerance)
{
  const PetscReal h = ends[1].x - ends[0].x, t = (middle.x - ends[0].x) / h, rise = ends[1].u - ends[0].u;

  return (PetscBool)(fabs(middle.u - ends[0].u - t * rise) > tolerance ||
                     fabs(middle.ux * h - rise) > 4 * tolerance ||
                     fabs(middle.exact - (1 - t) * ends[0].exact - t * ends[1].exact) > tolerance);
}

/* Test the open intervals, and halve those that fail unless that would pass `most` points. */
static PetscErrorCode Halve(Tracer *tracer, PetscInt most, PetscInt *added)
{
  TracePoint *const points = tracer->points;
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

static PetscErrorCode Trace(Tracer *tracer, FILE *stream)
{
  const PetscInt elements = tracer->space->count, block = BLOCK / (tracer->space->functions - 1);
  const PetscInt blocks = (elements - 1) / block + 1;
  const int columns = tracer->solved->has_exact ? 5 : 3;

  PetscFunctionBegin;
  if (stream) fputs(tracer->solved->has_exact ? "x,u,ux,exact,error\n" : "x,u,ux\n", stream);
  PetscCall(Survey(tracer));
  for (PetscInt first = 0; first < elements; first += block) {
    PetscCall(StartBlock(tracer, first, PetscMin(block, elements - first)));
    const PetscInt most = tracer->count + BLOCK / 2 + SPARE / blocks;
    for (PetscInt round = 0, added = 1; added && round < MAX_HALVINGS; round++)
      PetscCall(Halve(tracer, most, &added));
    /* A block starts with the last point of the one before. */
    for (PetscInt i = first > 0; stream && i < tracer->count; i++) {
      const TracePoint point = tracer->points[i];
      const PetscReal row[] = {point.x, point.u, point.ux, point.exact, point.u - point.exact};
      for (int j = 0; j < columns; j++) {
        fputs(LaminaNumberFormat(row[j]).text, stream);
        fputc(j + 1 < columns ? ',' : '\n', stream);
      }
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaWriteCSV_Line(FILE *stream, void *solved)
{
  Tracer *tracer;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(1, &tracer));
  tracer->solved = solved;
  tracer->space = &tracer->solved->field->axis[0];
  const PetscErrorCode code = Trace(tracer, stream);
  PetscCall(PetscFree(tracer));
  PetscFunctionReturn(code);
}
