/* The solution of a 1D system at given points. Each point is evaluated by the rank that holds it. */
#include "assembly/line/line.h"

enum { GROUP = 64 /* neighbouring points of one element, evaluated together */ };

static LaminaCoordinate PointAt(const LaminaPoints *points, PetscInt i)
{
  const LaminaCoordinate point = {points->x[i], points->x_tail ? points->x_tail[i] : 0};
  return point;
}

static PetscReal PastNode(const LaminaMeshPart *part, PetscInt node, LaminaCoordinate point)
{
  return LaminaCoordinateDistance((LaminaCoordinate){part->x[node], part->tail[node]}, point);
}

/* A node belongs to the element on its right, and the last one to that on its left. */
static PetscBool Holds(const LaminaMeshPart *part, PetscInt from, PetscInt to, LaminaCoordinate point)
{
  return (PetscBool)((part->first + from == 0 || PastNode(part, from, point) >= 0) &&
                     (part->first + to == part->elements || PastNode(part, to, point) < 0));
}

static PetscInt Locate(const LaminaMeshPart *part, LaminaCoordinate point)
{
  PetscInt low = 0, high = part->count;

  while (high - low > 1) {
    const PetscInt middle = low + (high - low) / 2;

    *(PastNode(part, middle, point) >= 0 ? &low : &high) = middle;
  }
  return low;
}

typedef struct {
  const PetscReal *owned;
  PetscReal last; /* at this rank's last vertex */
  const LaminaPoints *points;
  PetscReal *u, *ux;
} Request;

/* The points from `first` on that lie in its element; *count is how many that were. */
static PetscErrorCode EvaluateGroup(LaminaSystem system, const Request *request, PetscInt first,
                                    PetscInt *count)
{
  const LaminaMeshPart *part = LaminaMeshGetPart(system->mesh);
  const PetscInt n = system->disc->plan.functions, e = Locate(part, PointAt(request->points, first));
  PetscReal t[GROUP], s[GROUP], u[GROUP], u_dt[GROUP], unknowns[LAMINA_MAX_COLUMN];
  LaminaRule rule = {0, t, s, NULL};
  LaminaElement element;

  PetscFunctionBegin;
  PetscCall(
      LaminaDiscDescribeElements(system->disc, part->first + e, 1, part->x + e, part->tail + e, &element));
  for (; rule.count < GROUP && first + rule.count < request->points->count; rule.count++) {
    const LaminaCoordinate point = PointAt(request->points, first + rule.count);

    if (!Holds(part, e, e + 1, point)) break;
    t[rule.count] = PetscClipInterval(PastNode(part, e, point) / element.h, 0, 1);
    s[rule.count] = PetscClipInterval(-PastNode(part, e + 1, point) / element.h, 0, 1);
  }
  PetscCall(PetscArraycpy(unknowns, request->owned + e * (n - 1), n - 1));
  unknowns[n - 1] = e + 1 < part->count ? request->owned[(e + 1) * (n - 1)] : request->last;
  PetscCall(LaminaDiscEvaluate(system->disc, &element, unknowns, &rule, u, request->ux ? u_dt : NULL));
  for (PetscInt i = 0; i < rule.count; i++) {
    if (request->u) request->u[first + i] = u[i];
    if (request->ux) request->ux[first + i] = u_dt[i] / element.h;
  }
  *count = PetscMax(1, rule.count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateHeld(LaminaSystem system, const Request *request)
{
  const LaminaMeshPart *part = LaminaMeshGetPart(system->mesh);

  PetscFunctionBegin;
  for (PetscInt i = 0, count; i < request->points->count && part->count; i += count) {
    count = 1;
    if (Holds(part, 0, part->count, PointAt(request->points, i)))
      PetscCall(EvaluateGroup(system, request, i, &count));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSystemEvaluate_Line(LaminaSystem system, const LaminaPoints *points, PetscReal u[],
                                         PetscReal ux[], PetscReal uy[])
{
  const LaminaBlocks *blocks = &((const LaminaLineSystem *)system->data)->blocks;
  PetscReal *const results[3] = {u, ux, uy};
  Request request = {.points = points, .u = u, .ux = ux};

  PetscFunctionBegin;
  for (int k = 0; k < 3; k++)
    if (results[k]) PetscCall(PetscArrayzero(results[k], points->count));
  PetscCall(VecGetArrayRead(system->unknowns, &request.owned));
  PetscCall(LaminaBlocksFetchLast(blocks, request.owned, &request.last));
  const PetscErrorCode code = EvaluateHeld(system, &request);
  PetscCall(VecRestoreArrayRead(system->unknowns, &request.owned));
  PetscCall(LaminaAgreeOnOutcome(system->comm, code, ""));
  for (int k = 0; k < 2 && blocks->size > 1; k++)
    if (results[k])
      PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, results[k], (PetscMPIInt)points->count, MPIU_REAL, MPI_SUM,
                                 system->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
