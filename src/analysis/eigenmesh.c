#include "analysis/eigenmesh.h"

/* Of neighbouring elements where the mesh is graded */
#define RATIO 4.0
enum { SINGULAR_CUTS = 4 };

static PetscErrorCode Resize(LaminaEigenAxis *axis, PetscInt elements)
{
  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)elements + 1, sizeof(*axis->nodes), &axis->node_capacity, &axis->nodes));
  PetscCall(LaminaReserveScratch((size_t)elements, &axis->need_capacity, &axis->needs));
  PetscCall(PetscArrayzero(axis->needs, elements));
  axis->elements = elements;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AxisProblem(LaminaProblem problem, PetscInt d, LaminaProblem *line)
{
  *line = problem;
  return LaminaProblemGetTraits(problem)->dimension == 2 ? LaminaProblemGetAxisProblem(problem, d, line)
                                                         : PETSC_SUCCESS;
}

PetscErrorCode LaminaEigenMeshStart(LaminaEigenMesh *mesh, LaminaSolver solver, PetscBool copy_nodes)
{
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(solver->problem);

  PetscFunctionBegin;
  mesh->dimension = traits->dimension;
  for (PetscInt d = 0; d < LaminaEigenMeshAxes(mesh); d++) {
    LaminaEigenAxis *const axis = &mesh->axis[d];
    LaminaMesh line = solver->mesh;

    if (mesh->dimension == 2) PetscCall(LaminaMeshGetAxis(solver->mesh, d, &line));
    PetscCall(Resize(axis, copy_nodes ? LaminaMeshGetPart(line)->elements : 1));
    for (PetscInt end = 0; end < 2; end++)
      axis->nodes[end] = (LaminaCoordinate){traits->bounds[2 * d + end], 0};
    if (copy_nodes) PetscCall(LaminaMeshGetNodes(line, 0, axis->elements + 1, axis->nodes));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Add an inner node, unless there is one within `slack` of it. */
static PetscErrorCode Insert(LaminaEigenAxis *axis, LaminaCoordinate node, PetscReal slack)
{
  const PetscInt elements = axis->elements;
  PetscInt next = 1;

  PetscFunctionBegin;
  while (next < elements && LaminaCoordinateDistance(axis->nodes[next], node) > 0) next++;
  if (!(LaminaCoordinateDistance(axis->nodes[next - 1], node) > slack &&
        LaminaCoordinateDistance(node, axis->nodes[next]) > slack))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Resize(axis, elements + 1));
  PetscCall(PetscArraymove(axis->nodes + next + 1, axis->nodes + next, elements + 1 - next));
  axis->nodes[next] = node;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Towards x, down to `width`, or to that of a layer there if it is 0 */
static PetscErrorCode Grade(LaminaEigenAxis *axis, LaminaProblem line, PetscReal x, PetscReal width)
{
  const PetscReal length = LaminaCoordinateDistance(axis->nodes[0], axis->nodes[axis->elements]);

  PetscFunctionBegin;
  for (PetscInt direction = -1; direction <= 1; direction += 2) {
    PetscReal distance = width;

    if (width == 0) PetscCall(LaminaProblemLayerWidth(line, x, direction, &distance));
    if (width == 0) distance *= RATIO;
    while (distance > 0 && distance < length / RATIO) {
      PetscCall(
          Insert(axis, LaminaCoordinateShift((LaminaCoordinate){x, 0}, direction * distance), distance / 2));
      distance *= RATIO;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SeedAxis(LaminaEigenAxis *axis, LaminaProblem line, PetscInt pieces)
{
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(line);
  const PetscReal step = (traits->bounds[1] - traits->bounds[0]) / pieces;
  const LaminaFeatures *features = &axis->features;

  PetscFunctionBegin;
  for (LaminaTerm term = LAMINA_DIFFUSION; term < (traits->nonlinear ? LAMINA_EXACT : LAMINA_SOURCE); term++)
    PetscCall(LaminaProblemFindTermFeatures(line, term, &axis->features));
  for (PetscInt k = 0; k < features->count; k++)
    PetscCall(Insert(axis, (LaminaCoordinate){features->items[k].x, 0}, features->items[k].width / 2));
  for (PetscInt k = 0; k < features->count; k++)
    PetscCall(Grade(axis, line, features->items[k].x, features->items[k].width));
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
    if (!traits->boundary[side].essential) PetscCall(Grade(axis, line, traits->bounds[side], 0));
  for (PetscInt k = 1; k < pieces; k++)
    PetscCall(Insert(axis, LaminaCoordinateShift(axis->nodes[0], k * step), step / 3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaEigenMeshSeed(LaminaEigenMesh *mesh, LaminaProblem problem, PetscInt modes)
{
  const PetscReal waves = mesh->dimension == 2 ? sqrt(modes) : modes;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < LaminaEigenMeshAxes(mesh); d++) {
    LaminaProblem line;

    PetscCall(AxisProblem(problem, d, &line));
    PetscCall(SeedAxis(&mesh->axis[d], line, (mesh->dimension == 2 ? 2 : 8) + (PetscInt)(waves / 2)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaEigenMeshFree(LaminaEigenMesh *mesh)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    PetscCall(PetscFree(mesh->axis[d].nodes));
    PetscCall(PetscFree(mesh->axis[d].needs));
    PetscCall(LaminaFeaturesFree(&mesh->axis[d].features));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool LaminaEigenAxisIsSingular(const LaminaEigenAxis *axis, PetscInt node)
{
  for (PetscInt k = 0; k < axis->features.count && axis->nodes[node].tail == 0; k++) {
    const LaminaFeature *feature = &axis->features.items[k];

    if (feature->kind == LAMINA_FEATURE_SINGULAR && feature->width == 0 && feature->x == axis->nodes[node].x)
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

PetscReal LaminaEigenMeshWorstNeed(const LaminaEigenMesh *mesh)
{
  PetscReal worst = 0;

  for (PetscInt d = 0; d < LaminaEigenMeshAxes(mesh); d++)
    for (PetscInt e = 0; e < mesh->axis[d].elements; e++) worst = fmax(worst, mesh->axis[d].needs[e]);
  return worst;
}

/* The new nodes inside an element, from left to right: its middle, or several towards a singularity */
static PetscInt Cut(const LaminaEigenAxis *axis, PetscInt e, PetscReal threshold,
                    LaminaCoordinate cuts[SINGULAR_CUTS])
{
  const LaminaCoordinate left = axis->nodes[e], right = axis->nodes[e + 1];
  const PetscReal h = LaminaCoordinateDistance(left, right);

  if (!(axis->needs[e] > threshold) || h < 1e-140) return 0;
  const PetscBool to_left = LaminaEigenAxisIsSingular(axis, e);
  if (to_left == LaminaEigenAxisIsSingular(axis, e + 1)) {
    cuts[0] = LaminaCoordinateShift(left, h / 2);
    return 1;
  }
  for (PetscInt k = 0; k < SINGULAR_CUTS; k++)
    cuts[k] = to_left ? LaminaCoordinateShift(left, h * pow(RATIO, k - SINGULAR_CUTS))
                      : LaminaCoordinateShift(right, -h * pow(RATIO, -1 - k));
  return SINGULAR_CUTS;
}

static PetscErrorCode RefineAxis(LaminaEigenAxis *axis, PetscReal threshold, PetscInt elements)
{
  LaminaCoordinate *nodes;
  PetscInt count = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(elements + 1, &nodes));
  for (PetscInt e = 0; e <= axis->elements; e++) {
    nodes[count++] = axis->nodes[e];
    if (e < axis->elements) count += Cut(axis, e, threshold, nodes + count);
  }
  PetscCall(Resize(axis, elements));
  PetscCall(PetscArraycpy(axis->nodes, nodes, count));
  PetscCall(PetscFree(nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaEigenMeshRefine(LaminaEigenMesh *mesh, PetscReal threshold, PetscReal most,
                                     PetscBool *refined)
{
  PetscInt elements[2] = {1, 1};
  LaminaCoordinate cuts[SINGULAR_CUTS];

  PetscFunctionBegin;
  *refined = PETSC_FALSE;
  for (PetscInt d = 0; d < LaminaEigenMeshAxes(mesh); d++) {
    const LaminaEigenAxis *axis = &mesh->axis[d];

    elements[d] = axis->elements;
    for (PetscInt e = 0; e < axis->elements; e++) elements[d] += Cut(axis, e, threshold, cuts);
    if (elements[d] > axis->elements) *refined = PETSC_TRUE;
  }
  if ((PetscReal)elements[0] * elements[1] > most) *refined = PETSC_FALSE;
  for (PetscInt d = 0; d < LaminaEigenMeshAxes(mesh) && *refined; d++)
    PetscCall(RefineAxis(&mesh->axis[d], threshold, elements[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
