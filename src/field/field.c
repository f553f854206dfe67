#include "field/field.h"
#include "base/quadrature.h"
#include "linalg/dense.h"

PetscInt LaminaAxisSpaceLocate(const LaminaAxisSpace *space, LaminaCoordinate position)
{
  PetscInt low = 0, high = space->count - 1;

  while (low < high) {
    const PetscInt middle = high - (high - low) / 2;
    if (LaminaCoordinateDistance(space->elements[middle].left, position) >= 0) low = middle;
    else high = middle - 1;
  }
  return low;
}

PetscErrorCode LaminaFieldFree(LaminaField *copy)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(copy->axis[0].elements, copy->axis[1].elements, copy->coefficients));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFieldCopy(const LaminaField *field, LaminaField *copy)
{
  const PetscInt size = LaminaAxisSpaceSize(&field->axis[0]) * LaminaAxisSpaceSize(&field->axis[1]);

  PetscFunctionBegin;
  PetscCall(LaminaFieldFree(copy));
  *copy = *field;
  PetscCall(PetscMalloc3(field->axis[0].count, &copy->axis[0].elements, field->axis[1].count,
                         &copy->axis[1].elements, size, &copy->coefficients));
  for (PetscInt d = 0; d < 2; d++) {
    PetscCall(PetscArraycpy(copy->axis[d].elements, field->axis[d].elements, field->axis[d].count));
    copy->axis[d].disc = NULL;
  }
  PetscCall(PetscArraycpy(copy->coefficients, field->coefficients, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaAxisPointsAdd(LaminaAxisPoints *samples, const LaminaAxisSpace *space, PetscInt element,
                                   PetscReal t, PetscReal s)
{
  const size_t n = (size_t)space->functions, count = (size_t)samples->count;
  const LaminaElement *const where = &space->elements[element];

  PetscFunctionBegin;
  PetscCall(LaminaReserve(count + 1, sizeof(LaminaAxisPoint), &samples->item_capacity, &samples->items));
  /* Beyond this point's shapes lies room for the test functions, which the type fills too. */
  PetscCall(
      LaminaReserve((2 * count + 5) * n, sizeof(PetscReal), &samples->shape_capacity, &samples->shapes));
  PetscReal *const value = samples->shapes + 2 * count * n, *const slope = value + n;
  if (space->disc) {
    const LaminaDiscOps *const type = &space->disc->type;
    const LaminaRule point = {1, &t, &s, NULL};
    const LaminaShapes shapes = {value, slope, value + 2 * n, value + 3 * n,
                                 type->streamline ? value + 4 * n : NULL};
    PetscCall(type->shapes(type->data, where, &point, &shapes));
  } else LaminaHierarchicalBasis(space->functions - 1, t, s, value, slope, NULL);
  for (size_t i = 0; i < n; i++) slope[i] /= where->h;
  samples->items[samples->count++] = (LaminaAxisPoint){element, LaminaElementPosition(where, t, s)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaAxisPointsAddPosition(LaminaAxisPoints *samples, const LaminaAxisSpace *space,
                                           LaminaCoordinate position)
{
  const PetscInt index = LaminaAxisSpaceLocate(space, position);
  const LaminaElement *const element = &space->elements[index];
  const PetscReal t = LaminaCoordinateDistance(element->left, position) / element->h;
  const PetscReal s = LaminaCoordinateDistance(position, element->right) / element->h;

  PetscFunctionBegin;
  PetscCall(
      LaminaAxisPointsAdd(samples, space, index, PetscClipInterval(t, 0, 1), PetscClipInterval(s, 0, 1)));
  samples->items[samples->count - 1].position = position;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaAxisPointsFree(LaminaAxisPoints *samples)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(samples->items));
  PetscCall(PetscFree(samples->shapes));
  *samples = (LaminaAxisPoints){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Dot(PetscInt count, const PetscReal a[], const PetscReal b[])
{
  PetscReal sum = 0;

  for (PetscInt i = 0; i < count; i++) sum += a[i] * b[i];
  return sum;
}

PetscErrorCode LaminaFieldEvaluateRow(const LaminaField *field, const LaminaAxisPoints grid[2], PetscInt row,
                                      PetscReal u[], PetscReal ux[], PetscReal uy[])
{
  const PetscInt nx = field->axis[0].functions, ny = field->axis[1].functions;
  const LaminaDense all = LaminaDenseOf(field->coefficients, LaminaAxisSpaceSize(&field->axis[0]));
  const LaminaDense y_shapes = LaminaDenseOf(grid[1].shapes + (size_t)row * 2 * ny, ny);
  PetscReal line[2 * (LAMINA_MAX_DEGREE + 1)]; /* u and uy on the row, in one element's functions of x */

  PetscFunctionBegin;
  for (PetscInt i = 0, element = -1; i < grid[0].count; i++) {
    const PetscReal *const x_shapes = grid[0].shapes + (size_t)i * 2 * nx;
    if (grid[0].items[i].element != element) {
      element = grid[0].items[i].element;
      PetscCall(PetscArrayzero(line, 2 * nx));
      LaminaDenseMultiply(uy ? 2 : 1, nx, ny, 1, y_shapes,
                          LaminaDenseFrom(all, grid[1].items[row].element * (ny - 1), element * (nx - 1)),
                          LaminaDenseOf(line, nx));
    }
    if (u) u[i] = Dot(nx, line, x_shapes);
    if (ux) ux[i] = Dot(nx, line, x_shapes + nx);
    if (uy) uy[i] = Dot(nx, line + nx, x_shapes);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFieldEvaluate(const LaminaField *field, const LaminaPoints *points, PetscReal u[],
                                   PetscReal ux[], PetscReal uy[])
{
  LaminaAxisPoints grid[2] = {{0}, {0}};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < points->count; i++) {
    const LaminaCoordinate position[2] = {{points->x[i], points->x_tail ? points->x_tail[i] : 0},
                                          {points->y[i], points->y_tail ? points->y_tail[i] : 0}};
    for (PetscInt d = 0; d < 2; d++) {
      if (grid[d].count && LaminaCoordinateDistance(grid[d].items[0].position, position[d]) == 0) continue;
      grid[d].count = 0;
      PetscCall(LaminaAxisPointsAddPosition(&grid[d], &field->axis[d], position[d]));
    }
    PetscCall(
        LaminaFieldEvaluateRow(field, grid, 0, u ? u + i : NULL, ux ? ux + i : NULL, uy ? uy + i : NULL));
  }
  for (PetscInt d = 0; d < 2; d++) PetscCall(LaminaAxisPointsFree(&grid[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
