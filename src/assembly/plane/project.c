/* From functions to coefficients: Dirichlet data, guesses and the default start. */
#include "assembly/plane/plane.h"
#include <float.h>

/* Data such as x*log(x) or atan(y/x) have a limit at a vertex but no value. They are read this
   fraction of an element further in. */
#define NUDGE 1e-60

typedef struct {
  LaminaSystem system;
  LaminaFunctionFn *function;
  void *ctx;
  LaminaSide side;
  PetscReal *storage;
  size_t capacity;
  LaminaPoints points;              /* of the last projection */
  PetscReal *values, *coefficients; /* likewise */
  char message[LAMINA_MESSAGE_SIZE];
} Projection;

static void CheckValues(const char option[], const LaminaPoints *points, const PetscReal values[],
                        char message[LAMINA_MESSAGE_SIZE])
{
  for (PetscInt q = 0; q < points->count && !message[0]; q++)
    if (!isfinite(values[q]))
      (void)snprintf(message, LAMINA_MESSAGE_SIZE, "%s is not finite at (x, y) = (%g, %g)", option,
                     points->x[q], points->y[q]);
}

void LaminaPlaneCheckSide(LaminaSide side, const LaminaPoints *points, const PetscReal values[],
                          char message[LAMINA_MESSAGE_SIZE])
{
  static const char *const options[] = {"-left: the condition", "-right: the condition",
                                        "-bottom: the condition", "-top: the condition"};

  CheckValues(options[side], points, values, message);
}

static PetscErrorCode ReadLimits(Projection *job, const LaminaProjector *const projectors[2])
{
  const LaminaPoints *const points = &job->points;

  PetscFunctionBegin;
  for (PetscInt q = 0; q < points->count; q++) {
    const PetscInt index[2] = {q % projectors[0]->points, q / projectors[0]->points};
    LaminaCoordinate at[2];
    if (isfinite(job->values[q])) continue;
    for (PetscInt d = 0; d < 2; d++) {
      const LaminaProjector *const line = projectors[d];
      const PetscInt mirror = line->points - 1 - index[d];
      at[d] = (LaminaCoordinate){line->x[index[d]], line->tail[index[d]]};
      at[d] = LaminaCoordinateShift(
          at[d],
          NUDGE * LaminaCoordinateDistance(at[d], (LaminaCoordinate){line->x[mirror], line->tail[mirror]}));
    }
    const LaminaPoints point = {
        .count = 1, .x = &at[0].x, .y = &at[1].x, .x_tail = &at[0].tail, .y_tail = &at[1].tail};
    if (isnan(job->values[q])) PetscCall(job->function(&point, &job->values[q], job->ctx));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The function's nx by ny coefficients on the product of two projectors */
static PetscErrorCode Project(Projection *job, const LaminaProjector *const projectors[2], PetscInt nx,
                              PetscInt ny)
{
  const LaminaProjector *const x = projectors[0], *const y = projectors[1];
  const PetscInt count = x->points * y->points, results = (y->points + ny) * nx;

  PetscFunctionBegin;
  PetscCall(LaminaReserve(5 * (size_t)count + results, sizeof(PetscReal), &job->capacity, &job->storage));
  PetscReal *const xs = job->storage, *const ys = xs + count, *const x_tails = ys + count;
  PetscReal *const y_tails = x_tails + count, *const rows = y_tails + count;
  job->coefficients = rows + y->points * nx;
  job->values = rows + results;
  for (PetscInt q = 0; q < count; q++) {
    xs[q] = x->x[q % x->points], x_tails[q] = x->tail[q % x->points];
    ys[q] = y->x[q / x->points], y_tails[q] = y->tail[q / x->points];
  }
  job->points = (LaminaPoints){.count = count, .x = xs, .y = ys, .x_tail = x_tails, .y_tail = y_tails};
  PetscCall(job->function(&job->points, job->values, job->ctx));
  PetscCall(ReadLimits(job, projectors));
  PetscCall(PetscArrayzero(rows, results));
  LaminaDenseMultiply(y->points, nx, x->points, 1, LaminaDenseOf(job->values, x->points),
                      LaminaDenseOf(x->transpose, nx), LaminaDenseOf(rows, nx));
  LaminaDenseMultiply(ny, nx, y->points, 1, LaminaDenseOf(y->matrix, y->points), LaminaDenseOf(rows, nx),
                      LaminaDenseOf(job->coefficients, nx));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SideValue(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  const Projection *const job = ctx;
  return LaminaProblemEvaluateBoundary(job->system->problem, job->side, points, values, NULL);
}

/* Where two Dirichlet sides meet, the vertex takes the mean of their values. */
static PetscErrorCode ProjectSide(Projection *job, PetscReal local[])
{
  LaminaPlane *const plane = job->system->data;
  const PetscInt across = job->side / 2, along = 1 - across, end = job->side % 2;
  const LaminaAxisLayout *const layout = job->system->blocks.axis;
  const PetscInt stride[2] = {1, layout[0].size};
  const LaminaAxisSpace *const normal = &plane->axis[across].space;
  LaminaPlaneAxis *const axis = &plane->axis[along];
  const PetscInt n = axis->space.functions;
  LaminaCoordinate position = end ? normal->elements[normal->count - 1].right : normal->elements[0].left;
  PetscReal one = 1, *const line = local + end * (layout[across].size - 1) * stride[across];
  const LaminaProjector point = {1, &position.x, &position.tail, &one, &one},
                        *projectors[2] = {&point, &point};

  PetscFunctionBegin;
  for (PetscInt e = 0; e < axis->count; e++) {
    PetscCall(LaminaPlaneAxisGetProjector(axis, e, &projectors[along]));
    PetscCall(Project(job, projectors, along ? 1 : n, along ? n : 1));
    LaminaPlaneCheckSide(job->side, &job->points, job->values, job->message);
    for (PetscInt k = 0, i = e * (n - 1); k < n; k++, i++) {
      const PetscBool second =
          (PetscBool)(across == 1 && (i < layout[along].free_from || i >= layout[along].free_to));
      line[i * stride[along]] = second ? (line[i] + job->coefficients[k]) / 2 : job->coefficients[k];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ProjectElements(Projection *job, PetscReal local[])
{
  LaminaPlane *const plane = job->system->data;
  const PetscInt nx = plane->axis[0].space.functions, ny = plane->axis[1].space.functions;
  const LaminaProjector *projectors[2];

  PetscFunctionBegin;
  for (PetscInt ey = 0; ey < plane->axis[1].count; ey++)
    for (PetscInt ex = 0; ex < plane->axis[0].count; ex++) {
      PetscCall(LaminaPlaneAxisGetProjector(&plane->axis[0], ex, &projectors[0]));
      PetscCall(LaminaPlaneAxisGetProjector(&plane->axis[1], ey, &projectors[1]));
      PetscCall(Project(job, projectors, nx, ny));
      CheckValues("-guess: the first iterate", &job->points, job->values, job->message);
      for (PetscInt k = 0; k < nx * ny; k++)
        local[LaminaBlocksLocalIndex(&job->system->blocks, ex, ey, k)] = job->coefficients[k];
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ProjectSides(Projection *job, PetscReal local[])
{
  const LaminaPlane *const plane = job->system->data;
  const LaminaProblemTraits *const traits = LaminaProblemGetTraits(job->system->problem);

  PetscFunctionBegin;
  job->function = SideValue, job->ctx = job;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_TOP; side++) {
    const PetscInt count = plane->axis[side / 2].count;
    job->side = side;
    if (traits->boundary[side].essential && count &&
        LaminaPlaneTouches(plane, side, side % 2 ? count - 1 : 0))
      PetscCall(ProjectSide(job, local));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Overwrite `vector` by the function, unless that is NULL, and then its Dirichlet rows. */
static PetscErrorCode Fill(LaminaSystem system, LaminaFunctionFn *function, void *ctx, Vec vector)
{
  Projection job = {.system = system, .function = function, .ctx = ctx};
  PetscReal *const local = system->blocks.work[0], *owned;

  PetscFunctionBegin;
  PetscCall(VecGetArray(vector, &owned));
  LaminaBlocksUnpack(&system->blocks, owned, NULL, local);
  PetscErrorCode code = function ? ProjectElements(&job, local) : PETSC_SUCCESS;
  if (!code) code = ProjectSides(&job, local);
  LaminaBlocksPack(&system->blocks, local, owned, NULL);
  PetscCall(VecRestoreArray(vector, &owned));
  PetscCall(PetscFree(job.storage));
  PetscCall(LaminaAgreeOnOutcome(system->comm, code, job.message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneImposeValues(LaminaSystem system, Vec vector)
{
  return Fill(system, NULL, NULL, vector);
}

PetscErrorCode LaminaPlaneProject(LaminaSystem system, LaminaFunctionFn *function, void *ctx)
{
  return Fill(system, function, ctx, system->unknowns);
}

static PetscErrorCode Guess(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  return LaminaProblemEvaluate(((LaminaSystem)ctx)->problem, LAMINA_GUESS, points, values);
}

/* The mean of the Dirichlet values straight across from a point, weighted by their nearness */
static PetscErrorCode BlendSides(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  LaminaProblem problem = ((LaminaSystem)ctx)->problem;
  const LaminaProblemTraits *const traits = LaminaProblemGetTraits(problem);

  PetscFunctionBegin;
  for (PetscInt q = 0; q < points->count; q++) {
    PetscReal sum = 0, weights = 0, value;
    for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_TOP; side++) {
      const PetscReal *const ends = traits->bounds + side / 2 * 2;
      PetscReal at[2] = {points->x[q], points->y[q]};
      const PetscReal weight =
          1 / (fabs(at[side / 2] - traits->bounds[side]) / (ends[1] - ends[0]) + DBL_EPSILON);
      if (!traits->boundary[side].essential) continue;
      at[side / 2] = traits->bounds[side];
      PetscCall(LaminaProblemEvaluateBoundary(
          problem, side, &(LaminaPoints){.count = 1, .x = at, .y = at + 1}, &value, NULL));
      if (isfinite(value)) sum += weight * value, weights += weight;
    }
    values[q] = weights > 0 ? sum / weights : 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneStart(LaminaSystem system, Vec unknowns)
{
  return Fill(system, LaminaProblemGetTraits(system->problem)->has_guess ? Guess : BlendSides, system,
              unknowns);
}
