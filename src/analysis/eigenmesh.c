/* The first nodes for the eigenfunctions, and how an element of that mesh is to be cut. */
#include "analysis/eigenmesh.h"

#define RATIO 4.0 /* of neighbouring elements where the mesh is graded, as in the driver's geometric cuts */
#define OFF_CENTRE 0.4371 /* of an element: no line of a simple slope meets a node there */
#define ON_NODE 1e-10     /* of the domain: a jump this near a node is on it but for rounding */

/* One past the last term of the operator, to which a nonlinear source adds its derivatives */
static LaminaTerm EndOfOperator(LaminaProblem problem)
{
  return LaminaProblemGetTraits(problem)->nonlinear ? LAMINA_EXACT : LAMINA_SOURCE;
}

/* Add an inner node, unless there is one within `slack` of it, which would leave a sliver. */
static PetscErrorCode Insert(LaminaNodes *nodes, LaminaCoordinate node, PetscReal slack)
{
  PetscInt next = 1;

  PetscFunctionBegin;
  while (next + 1 < nodes->count && LaminaCoordinateDistance(nodes->at[next], node) > 0) next++;
  if (!(LaminaCoordinateDistance(nodes->at[next - 1], node) > slack &&
        LaminaCoordinateDistance(node, nodes->at[next]) > slack))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaNodesAdd(nodes, node));
  PetscCall(PetscArraymove(nodes->at + next + 1, nodes->at + next, nodes->count - 1 - next));
  nodes->at[next] = node;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Towards x, down to `width`, or to that of a layer there if it is 0 */
static PetscErrorCode Grade(LaminaNodes *nodes, LaminaProblem line, PetscReal x, PetscReal width)
{
  const PetscReal length = LaminaCoordinateDistance(nodes->at[0], nodes->at[nodes->count - 1]);

  PetscFunctionBegin;
  for (PetscInt direction = -1; direction <= 1; direction += 2) {
    PetscReal distance = width;

    if (width == 0) PetscCall(LaminaProblemLayerWidth(line, x, direction, &distance));
    if (width == 0) distance *= RATIO;
    while (distance > 0 && distance < length / RATIO) {
      PetscCall(
          Insert(nodes, LaminaCoordinateShift((LaminaCoordinate){x, 0}, direction * distance), distance / 2));
      distance *= RATIO;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaEigenMeshSeed(LaminaEigenMesh *mesh, LaminaProblem problem, PetscInt d, PetscInt pieces)
{
  LaminaNodes *const nodes = &mesh->adapt.nodes[d];
  LaminaFeatures *const features = &mesh->features[d];
  LaminaProblem line;

  PetscFunctionBegin;
  PetscCall(LaminaProblemGetAxisProblem(problem, d, &line));
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(line);
  const PetscReal step = (traits->bounds[1] - traits->bounds[0]) / pieces;
  while (nodes->count < 2)
    PetscCall(LaminaNodesAdd(nodes, (LaminaCoordinate){traits->bounds[nodes->count], 0}));
  for (LaminaTerm term = LAMINA_DIFFUSION; term < EndOfOperator(line); term++)
    PetscCall(LaminaProblemFindTermFeatures(line, term, features));
  for (PetscInt k = 0; k < features->count; k++)
    PetscCall(Insert(nodes, (LaminaCoordinate){features->items[k].x, 0}, features->items[k].width / 2));
  for (PetscInt k = 0; k < features->count; k++)
    PetscCall(Grade(nodes, line, features->items[k].x, features->items[k].width));
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
    if (!traits->boundary[side].essential) PetscCall(Grade(nodes, line, traits->bounds[side], 0));
  for (PetscInt k = 1; k < pieces; k++)
    PetscCall(Insert(nodes, LaminaCoordinateShift(nodes->at[0], k * step), step / 3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool LaminaEigenMeshIsSingular(const LaminaEigenMesh *mesh, PetscInt d, PetscInt node)
{
  const LaminaCoordinate at = mesh->adapt.nodes[d].at[node];

  for (PetscInt k = 0; k < mesh->features[d].count && at.tail == 0; k++) {
    const LaminaFeature *feature = &mesh->features[d].items[k];

    if (feature->kind == LAMINA_FEATURE_SINGULAR && feature->width == 0 && feature->x == at.x)
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static PetscBool IsOnNode(const LaminaNodes *nodes, PetscReal x)
{
  const PetscReal reach = ON_NODE * LaminaCoordinateDistance(nodes->at[0], nodes->at[nodes->count - 1]);

  for (PetscInt k = 0; k < nodes->count; k++)
    if (fabs(nodes->at[k].x - x) <= reach) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode LaminaEigenMeshCrossesJump(const LaminaEigenMesh *mesh, LaminaProblem problem,
                                          PetscBool *crosses)
{
  LaminaFeatures found = {0};

  PetscFunctionBegin;
  *crosses = PETSC_FALSE;
  for (PetscInt d = 0; d < mesh->adapt.dimension; d++)
    for (PetscInt e = 0; e + 1 < mesh->adapt.nodes[1 - d].count && !*crosses; e++) {
      const LaminaCoordinate *const row = mesh->adapt.nodes[1 - d].at + e;
      const LaminaLine line = {.axis = d, .across = row[0].x + OFF_CENTRE * (row[1].x - row[0].x)};

      found.count = 0;
      for (LaminaTerm term = LAMINA_DIFFUSION; term < EndOfOperator(problem); term++)
        PetscCall(LaminaProblemFindLineFeatures(problem, 1U << term, line, &found));
      for (PetscInt k = 0; k < found.count; k++)
        if (found.items[k].kind == LAMINA_FEATURE_JUMP && !IsOnNode(&mesh->adapt.nodes[d], found.items[k].x))
          *crosses = PETSC_TRUE;
    }
  PetscCall(LaminaFeaturesFree(&found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The exponent of a singularity is unknown, so it is left at the least. */
void LaminaEigenMeshIndicate(LaminaEigenMesh *mesh, PetscInt d, PetscInt e, PetscReal error)
{
  const PetscInt towards =
      (PetscInt)LaminaEigenMeshIsSingular(mesh, d, e + 1) - (PetscInt)LaminaEigenMeshIsSingular(mesh, d, e);
  LaminaIndicator *const indicator = &mesh->adapt.indicators[d][e];

  if (error > indicator->error)
    *indicator = (LaminaIndicator){error, towards ? LAMINA_CUT_GEOMETRICALLY : LAMINA_CUT_EVENLY, towards, 0};
}
