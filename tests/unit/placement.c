#include "placement.h"

Placement Prepare(void)
{
  Placement placement = {0};

  OK(LaminaProblemCreate(PETSC_COMM_WORLD, &placement.problem));
  OK(LaminaProblemSetFromOptions(placement.problem));
  OK(LaminaMeshCreate(PETSC_COMM_WORLD, &placement.mesh));
  OK(LaminaMeshSetFromOptions(placement.mesh));
  return placement;
}

void PlaceAgain(Placement *placement, PetscInt degree)
{
  OK(LaminaMeshSetUp(placement->mesh, placement->problem, degree));
  OK(LaminaMeshGetElements(placement->mesh, &placement->n));
  OK(PetscFree(placement->nodes));
  OK(PetscMalloc1(placement->n + 1, &placement->nodes));
  OK(LaminaMeshGetNodes(placement->mesh, 0, placement->n + 1, placement->nodes));
}

Placement Place(PetscInt degree)
{
  Placement placement = Prepare();

  PlaceAgain(&placement, degree);
  return placement;
}

void FreePlacement(Placement *placement)
{
  OK(PetscFree(placement->nodes));
  OK(LaminaMeshDestroy(&placement->mesh));
  OK(LaminaProblemDestroy(&placement->problem));
}

PetscReal ElementLength(const Placement *placement, PetscInt element)
{
  return LaminaCoordinateDistance(placement->nodes[element], placement->nodes[element + 1]);
}

PetscReal DistanceFromEnd(const Placement *placement, LaminaSide end, PetscInt k)
{
  const LaminaCoordinate *const nodes = placement->nodes, *const last = nodes + placement->n;

  return end == LAMINA_LEFT ? LaminaCoordinateDistance(nodes[0], nodes[k])
                            : LaminaCoordinateDistance(last[-k], last[0]);
}
