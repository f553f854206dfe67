/* The DMDA of a 1D mesh, and how its elements are shared among the ranks. */
#include "base/memory.h"
#include "mesh/object.h"
#include <petscdmda.h>

static PetscInt FirstElement(const LaminaMeshPart *part, PetscMPIInt rank)
{
  const PetscInt ranks = part->active_ranks, before = PetscMin(rank, ranks);

  return before * (part->elements / ranks) + PetscMin(before, part->elements % ranks);
}

/* DMSetUp() is left to LaminaMeshGetDM(): the scatter and the index map that it builds take longer
   than assembling and solving with linear elements, which use neither. */
static PetscErrorCode CreateGridOn(MPI_Comm comm, const LaminaMeshPart *part, LaminaMeshGrid *grid)
{
  const PetscMPIInt ranks = part->active_ranks;
  PetscInt *vertices;
  DM coordinate_dm;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(ranks, &vertices));
  for (PetscMPIInt rank = 0; rank < ranks; rank++)
    vertices[rank] = FirstElement(part, rank + 1) - FirstElement(part, rank) + (rank == ranks - 1);
  PetscCall(DMDACreate1d(comm, DM_BOUNDARY_NONE, part->elements + 1, 1, 1, vertices, &grid->dm));
  /* Left to itself, DMGetCoordinates() recurses without end on a DMDA that has only local ones. */
  PetscCall(DMDACreate1d(comm, DM_BOUNDARY_NONE, part->elements + 1, 1, 1, vertices, &coordinate_dm));
  PetscCall(DMSetCoordinateDM(grid->dm, coordinate_dm));
  PetscCall(DMDestroy(&coordinate_dm));
  PetscCall(PetscFree(vertices));
  const PetscInt nodes = part->count + 1 + (part->first > 0);
  PetscCall(LaminaCreateVec(PETSC_COMM_SELF, nodes, nodes, &grid->coordinates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateGrid(LaminaMesh mesh, LaminaMeshGrid *grid)
{
  const LaminaMeshPart *const part = &mesh->part;
  MPI_Comm comm = mesh->parent ? PETSC_COMM_SELF : PetscObjectComm((PetscObject)mesh), active;

  PetscFunctionBegin;
  if (part->active_ranks == mesh->size) PetscCall(CreateGridOn(comm, part, grid));
  else {
    PetscCallMPI(MPI_Comm_split(comm, part->count ? 0 : MPI_UNDEFINED, mesh->rank, &active));
    if (part->count) {
      PetscCall(CreateGridOn(active, part, grid));
      PetscCallMPI(MPI_Comm_free(&active));
    }
  }
  grid->elements = part->elements;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyGrid(LaminaMeshGrid *grid)
{
  PetscFunctionBegin;
  grid->elements = 0;
  PetscCall(VecDestroy(&grid->coordinates));
  PetscCall(DMDestroy(&grid->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshPartition(LaminaMesh mesh, PetscInt elements, LaminaMeshGrid **grid)
{
  LaminaMeshPart *const part = &mesh->part;

  PetscFunctionBegin;
  *part = (LaminaMeshPart){.elements = elements, .active_ranks = (PetscMPIInt)PetscMin(elements, mesh->size)};
  part->first = FirstElement(part, mesh->rank);
  part->count = FirstElement(part, mesh->rank + 1) - part->first;
  if (!mesh->grids) PetscCall(PetscCalloc1(LAMINA_MESH_KEPT_GRIDS, &mesh->grids));
  *grid = &mesh->grids[elements < LAMINA_MESH_KEPT_GRIDS ? elements : 0];
  if ((*grid)->elements != elements) {
    PetscCall(DestroyGrid(*grid));
    PetscCall(CreateGrid(mesh, *grid));
  }
  part->dm = (*grid)->dm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshDestroyGrids(LaminaMesh mesh)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; mesh->grids && i < LAMINA_MESH_KEPT_GRIDS; i++)
    if (mesh->grids[i].elements) PetscCall(DestroyGrid(&mesh->grids[i]));
  PetscCall(PetscFree(mesh->grids));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshGetDM(LaminaMesh mesh, DM *dm)
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  PetscCheck(mesh->placed, PetscObjectComm((PetscObject)mesh), PETSC_ERR_ARG_WRONGSTATE,
             "The mesh is not set up");
  *dm = mesh->dimension == 1 ? mesh->part.dm : mesh->dm;
  if (*dm && mesh->dimension == 1) {
    DM coordinate_dm;

    PetscCall(DMSetUp(*dm));
    PetscCall(DMGetCoordinateDM(*dm, &coordinate_dm));
    PetscCall(DMSetUp(coordinate_dm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
