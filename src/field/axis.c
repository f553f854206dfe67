/* The elements of one axis of a field, and their functions at given points. */
#include "base/quadrature.h"
#include "field/field.h"

enum { BATCH = 64 /* elements described at once */ };

/* `part` is NULL if the elements are listed. */
LAMINA_INLINE LaminaCoordinate Node(const LaminaAxisSpace *space, const LaminaMeshPart *part, PetscInt node)
{
  LaminaCoordinate position = {NAN, 0};

  if (space->elements)
    return node < space->count ? space->elements[node].left : space->elements[node - 1].right;
  if (part->count && node >= part->first && node <= part->first + part->count)
    return (LaminaCoordinate){part->x[node - part->first], part->tail[node - part->first]};
  /* It cannot fail: set-up has computed every node on some rank. */
  (void)LaminaMeshGetNodes(space->mesh, node, 1, &position);
  return position;
}

LaminaCoordinate LaminaAxisSpaceNode(const LaminaAxisSpace *space, PetscInt node)
{
  return Node(space, space->elements ? NULL : LaminaMeshGetPart(space->mesh), node);
}

PetscInt LaminaAxisSpaceLocateIn(const LaminaAxisSpace *space, LaminaElementRange range,
                                 LaminaCoordinate position)
{
  const LaminaMeshPart *const part = space->elements ? NULL : LaminaMeshGetPart(space->mesh);
  PetscInt low = range.first, high = range.first + range.count - 1;

  while (low < high) {
    const PetscInt middle = high - (high - low) / 2;
    if (LaminaCoordinateDistance(Node(space, part, middle), position) >= 0) low = middle;
    else high = middle - 1;
  }
  return low;
}

PetscInt LaminaAxisSpaceLocate(const LaminaAxisSpace *space, LaminaCoordinate position)
{
  return LaminaAxisSpaceLocateIn(space, (LaminaElementRange){0, space->count}, position);
}

PetscErrorCode LaminaAxisSpaceGetElements(const LaminaAxisSpace *space, LaminaElementRange range,
                                          LaminaElement elements[])
{
  if (space->elements) return PetscArraycpy(elements, space->elements + range.first, range.count);
  const LaminaMeshPart *const part = LaminaMeshGetPart(space->mesh);
  const PetscInt local = range.first - part->first;

  if (local >= 0 && local + range.count <= part->count)
    return LaminaDiscDescribeElements(space->disc, range.first, range.count, part->x + local,
                                      part->tail + local, elements);
  PetscFunctionBegin;
  for (PetscInt done = 0; done < range.count; done += BATCH) {
    const PetscInt count = PetscMin(BATCH, range.count - done);
    LaminaCoordinate nodes[BATCH + 1];
    PetscReal x[BATCH + 1], tail[BATCH + 1];

    PetscCall(LaminaMeshGetNodes(space->mesh, range.first + done, count + 1, nodes));
    for (PetscInt i = 0; i <= count; i++) x[i] = nodes[i].x, tail[i] = nodes[i].tail;
    PetscCall(LaminaDiscDescribeElements(space->disc, range.first + done, count, x, tail, elements + done));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaAxisSpaceEvaluate(const LaminaAxisSpace *space, const LaminaElement *element,
                                       const PetscReal coefficients[], const LaminaRule *points,
                                       PetscReal u[], PetscReal u_dt[])
{
  PetscReal value[LAMINA_MAX_DEGREE + 1], slope[LAMINA_MAX_DEGREE + 1];

  if (space->disc) return LaminaDiscEvaluate(space->disc, element, coefficients, points, u, u_dt);
  for (PetscInt q = 0; q < points->count; q++) {
    LaminaHierarchicalBasis(space->functions - 1, points->t[q], points->s[q], value, slope, NULL);
    u[q] = u_dt[q] = 0;
    /* The vertices first, so that their constant part cancels in the slope */
    for (PetscInt k = -1; k < space->functions - 1; k++) {
      const PetscInt i = k < 0 ? space->functions - 1 : k;

      u[q] += coefficients[i] * value[i];
      u_dt[q] += coefficients[i] * slope[i];
    }
  }
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaAxisPointsAdd(LaminaAxisPoints *points, const LaminaAxisSpace *space,
                                   LaminaCoordinate position)
{
  const size_t n = (size_t)space->functions, count = (size_t)points->count;
  const PetscInt index = LaminaAxisSpaceLocate(space, position);
  const LaminaElement *const element = &space->elements[index];
  PetscReal t, s;

  PetscFunctionBegin;
  LaminaElementCoordinates(element, position, &t, &s);
  PetscCall(LaminaReserve(count + 1, sizeof(LaminaAxisPoint), &points->item_capacity, &points->items));
  /* Beyond this point's shapes lies room for the test functions, which the type fills too. */
  PetscCall(LaminaReserve((2 * count + LAMINA_SHAPE_TABLES) * n, sizeof(PetscReal), &points->shape_capacity,
                          &points->shapes));
  PetscReal *const value = points->shapes + 2 * count * n, *const slope = value + n;
  if (space->disc) PetscCall(LaminaDiscShapes(space->disc, element, &(LaminaRule){1, &t, &s, NULL}, value));
  else LaminaHierarchicalBasis(space->functions - 1, t, s, value, slope, NULL);
  for (size_t i = 0; i < n; i++) slope[i] /= element->h;
  points->items[points->count++] = (LaminaAxisPoint){index, position};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaAxisPointsFree(LaminaAxisPoints *points)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(points->items));
  PetscCall(PetscFree(points->shapes));
  *points = (LaminaAxisPoints){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
