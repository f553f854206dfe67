/* A field at given points. Each point is evaluated by the rank that holds its element. */
#include "field/field.h"
#include "linalg/dense.h"

enum { GROUP = 64 /* neighbouring points of one element, evaluated together */ };

/* What a rank gives for the points of others. Adding it changes nothing, not even the sign of a zero. */
#define NOT_HELD (-0.0)

static LaminaCoordinate Position(const LaminaPoints *points, PetscInt d, PetscInt i)
{
  const PetscReal *const tail = d ? points->y_tail : points->x_tail;

  return (LaminaCoordinate){(d ? points->y : points->x)[i], tail ? tail[i] : 0};
}

PetscBool LaminaFieldHolds(const LaminaField *field, PetscInt d, LaminaCoordinate position)
{
  const LaminaAxisSpace *const space = &field->axis[d];
  const PetscInt first = field->held[d].first, end = first + field->held[d].count;

  if (first == end) return PETSC_FALSE;
  if (first > 0 && LaminaCoordinateDistance(LaminaAxisSpaceNode(space, first), position) < 0)
    return PETSC_FALSE;
  return (PetscBool)(end == space->count ||
                     LaminaCoordinateDistance(LaminaAxisSpaceNode(space, end), position) < 0);
}

PetscErrorCode LaminaFieldShareValues(const LaminaField *field, PetscInt count, PetscReal values[])
{
  PetscFunctionBegin;
  if (field->distributed && values)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, (PetscMPIInt)count, MPIU_REAL, MPI_SUM, field->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Dot(PetscInt count, const PetscReal a[], const PetscReal b[])
{
  PetscReal sum = 0;

  for (PetscInt i = 0; i < count; i++) sum += a[i] * b[i];
  return sum;
}

static PetscBool Contains(LaminaElementRange range, PetscInt element)
{
  return (PetscBool)(element >= range.first && element < range.first + range.count);
}

PetscErrorCode LaminaFieldEvaluateRow(const LaminaField *field, const LaminaAxisPoints grid[2], PetscInt row,
                                      PetscReal u[], PetscReal ux[], PetscReal uy[])
{
  const PetscInt nx = field->axis[0].functions, ny = field->axis[1].functions;
  const PetscInt ey = grid[1].items[row].element;
  const LaminaDense y_shapes = LaminaDenseOf(grid[1].shapes + (size_t)row * 2 * ny, ny);
  PetscReal line[2 * (LAMINA_MAX_DEGREE + 1)]; /* u and uy on the row, in one element's functions of x */
  PetscBool held = PETSC_FALSE;

  PetscFunctionBegin;
  for (PetscInt i = 0, ex = -1; i < grid[0].count; i++) {
    const PetscReal *const x_shapes = grid[0].shapes + (size_t)i * 2 * nx;
    if (grid[0].items[i].element != ex) {
      ex = grid[0].items[i].element;
      held = (PetscBool)(Contains(field->held[0], ex) && Contains(field->held[1], ey));
      PetscCall(PetscArrayzero(line, 2 * nx));
      if (held)
        LaminaDenseMultiply(uy ? 2 : 1, nx, ny, 1, y_shapes,
                            LaminaDenseOf(LaminaFieldElement(field, ex, ey), LaminaFieldHeldSize(field, 0)),
                            LaminaDenseOf(line, nx));
    }
    if (u) u[i] = held ? Dot(nx, line, x_shapes) : NOT_HELD;
    if (ux) ux[i] = held ? Dot(nx, line, x_shapes + nx) : NOT_HELD;
    if (uy) uy[i] = held ? Dot(nx, line + nx, x_shapes) : NOT_HELD;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Point i, as a grid of its own. The shapes of the last point serve again if it shares x or y. */
static PetscErrorCode EvaluateOnPlane(const LaminaField *field, const LaminaPoints *points, PetscInt i,
                                      LaminaAxisPoints grid[2], PetscReal *const values[3])
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    const LaminaCoordinate position = Position(points, d, i);

    if (grid[d].count && LaminaCoordinateDistance(grid[d].items[0].position, position) == 0) continue;
    grid[d].count = 0;
    PetscCall(LaminaAxisPointsAdd(&grid[d], &field->axis[d], position));
  }
  PetscCall(LaminaFieldEvaluateRow(field, grid, 0, values[0] ? values[0] + i : NULL,
                                   values[1] ? values[1] + i : NULL, values[2] ? values[2] + i : NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Point `first`, and those after it that lie in its element; *count is how many that were. */
static PetscErrorCode EvaluateOnLine(const LaminaField *field, const LaminaPoints *points, PetscInt first,
                                     PetscInt *count, PetscReal *const values[3])
{
  const LaminaAxisSpace *const space = &field->axis[0];
  const PetscInt e = LaminaAxisSpaceLocateIn(space, field->held[0], Position(points, 0, first));
  PetscReal t[GROUP], s[GROUP], u[GROUP], u_dt[GROUP];
  LaminaRule rule = {0, t, s, NULL};
  LaminaElement element;

  PetscFunctionBegin;
  PetscCall(LaminaAxisSpaceGetElements(space, (LaminaElementRange){e, 1}, &element));
  for (; rule.count < GROUP && first + rule.count < points->count; rule.count++) {
    const LaminaCoordinate position = Position(points, 0, first + rule.count);
    const PetscReal after = LaminaCoordinateDistance(element.left, position);
    const PetscReal before = -LaminaCoordinateDistance(element.right, position);

    if (rule.count && (after < 0 || before <= 0)) break;
    t[rule.count] = PetscClipInterval(after / element.h, 0, 1);
    s[rule.count] = PetscClipInterval(before / element.h, 0, 1);
  }
  PetscCall(LaminaAxisSpaceEvaluate(space, &element, LaminaFieldElement(field, e, 0), &rule, u, u_dt));
  for (PetscInt i = 0; i < rule.count; i++) {
    if (values[0]) values[0][first + i] = u[i];
    if (values[1]) values[1][first + i] = u_dt[i] / element.h;
    if (values[2]) values[2][first + i] = 0;
  }
  *count = rule.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateHeld(const LaminaField *field, const LaminaPoints *points,
                                   LaminaAxisPoints grid[2], PetscReal *const values[3])
{
  PetscFunctionBegin;
  for (PetscInt i = 0, count; i < points->count; i += count) {
    PetscBool held = PETSC_TRUE;

    count = 1;
    for (PetscInt d = 0; d < field->dimension && held; d++)
      held = LaminaFieldHolds(field, d, Position(points, d, i));
    PetscCheck(held || field->distributed, PETSC_COMM_SELF, PETSC_ERR_PLIB,
               "A point lies outside this copy of a part of the solution");
    if (held && field->dimension == 1) PetscCall(EvaluateOnLine(field, points, i, &count, values));
    else if (held) PetscCall(EvaluateOnPlane(field, points, i, grid, values));
    else
      for (PetscInt k = 0; k < 3; k++)
        if (values[k]) values[k][i] = NOT_HELD;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFieldEvaluate(const LaminaField *field, const LaminaPoints *points, PetscReal u[],
                                   PetscReal ux[], PetscReal uy[])
{
  PetscReal *const values[3] = {u, ux, uy};
  LaminaAxisPoints grid[2] = {{0}, {0}};

  PetscFunctionBegin;
  const PetscErrorCode code = EvaluateHeld(field, points, grid, values);
  for (PetscInt d = 0; d < 2 && grid[d].items; d++) PetscCall(LaminaAxisPointsFree(&grid[d]));
  if (!field->distributed) PetscFunctionReturn(code);
  PetscCall(LaminaAgreeOnOutcome(field->comm, code, ""));
  for (PetscInt k = 0; k < 3; k++) PetscCall(LaminaFieldShareValues(field, points->count, values[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
