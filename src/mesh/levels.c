/* Coarser and finer relatives of a mesh, for multigrid and grid sequencing. */
#include "mesh/object.h"

/* Relaxation cannot move a node without its close neighbours, so the coarser mesh must hold the hat function
   on the other side of it. So an element stays that is this many times as long as the one beside it. */
#define ABRUPT_RATIO 4

static PetscBool Stays(const LaminaCoordinate nodes[], PetscInt elements, PetscInt e)
{
  const PetscReal shortest = LaminaCoordinateDistance(nodes[e], nodes[e + 1]) / ABRUPT_RATIO;

  return (PetscBool)((e > 0 && LaminaCoordinateDistance(nodes[e - 1], nodes[e]) < shortest) ||
                     (e + 1 < elements && LaminaCoordinateDistance(nodes[e + 1], nodes[e + 2]) < shortest));
}

/* Returns the count of the coarse elements. */
static PetscInt JoinPairs(const LaminaCoordinate fine[], PetscInt elements, PetscBool every,
                          LaminaCoordinate coarse[])
{
  PetscInt count = 0;

  coarse[0] = fine[0];
  for (PetscInt e = 0; e < elements; coarse[++count] = fine[e])
    e += e + 1 < elements && (every || !(Stays(fine, elements, e) || Stays(fine, elements, e + 1))) ? 2 : 1;
  return count;
}

static PetscErrorCode CoarsenAxis(LaminaMesh line, PetscInt halvings, LaminaMesh level)
{
  PetscInt elements = line->part.elements;
  LaminaCoordinate *fine, *coarse;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(elements + 1, &fine, elements + 1, &coarse));
  PetscCall(LaminaMeshGetNodes(line, 0, elements + 1, fine));
  for (PetscInt k = 0; k < halvings; k++) {
    const PetscInt count = JoinPairs(fine, elements, PETSC_FALSE, coarse);

    elements = count < elements ? count : JoinPairs(fine, elements, PETSC_TRUE, coarse);
    PetscCall(PetscArraycpy(fine, coarse, elements + 1));
  }
  PetscCall(LaminaMeshSetAutoNodes(level, elements, fine));
  PetscCall(PetscFree2(fine, coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A type cannot be copied, so the mesh's own is asked for the finer nodes, and then set up as it was. */
static PetscErrorCode RefineAxis(LaminaMesh line, PetscInt doublings, LaminaMesh level)
{
  LaminaCoordinate *nodes;

  PetscFunctionBegin;
  PetscCall(LaminaMeshMakePlan(line, line->plan.problem, line->plan.degree, doublings));
  const PetscInt elements = line->plan.elements * line->settings.pieces;
  PetscCall(PetscMalloc1(elements + 1, &nodes));
  PetscCall(LaminaMeshComputeNodes(line, 0, elements + 1, nodes));
  PetscCall(LaminaMeshSetAutoNodes(level, elements, nodes));
  PetscCall(PetscFree(nodes));
  PetscCall(LaminaMeshMakePlan(line, line->plan.problem, line->plan.degree, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetLevelNodes(LaminaMesh level, LaminaMesh origin, PetscInt doublings)
{
  PetscFunctionBegin;
  PetscCheck(origin->placed, PetscObjectComm((PetscObject)origin), PETSC_ERR_ARG_WRONGSTATE,
             "The mesh is not set up");
  for (PetscInt d = 0; d < origin->dimension; d++) {
    LaminaMesh from = origin, to = level;

    if (origin->dimension > 1) {
      from = origin->axes[d];
      PetscCall(LaminaMeshGetAxis(level, d, &to));
    }
    PetscCall(doublings > 0 ? RefineAxis(from, doublings, to) : CoarsenAxis(from, -doublings, to));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LaminaMeshSetSequenceLevel(LaminaMesh mesh, PetscInt doublings)
{
  mesh->sequence_level = doublings;
}

PetscInt LaminaMeshGetRefinements(LaminaMesh mesh)
{
  return mesh->automatic ? 0 : mesh->refinements + mesh->sequence_level;
}
