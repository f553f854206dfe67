/* The mesh's DMDA, and the partition of the elements that follows from its vertices. */
#include "base/memory.h"
#include "mesh/object.h"
#include <petscdmda.h>

/* DMSetUp() would otherwise answer -dm_view for every mesh that a search tries. */
#define OPTIONS_PREFIX "lamina_mesh_"

/* As many ranks as can have elements, with the shortest lines between them, or as -da_processors_* say */
static PetscErrorCode ChooseRanks(LaminaMesh mesh, const PetscInt elements[2], PetscInt ranks[2])
{
  const PetscInt *const asked = mesh->processors;
  PetscReal shortest = INFINITY;

  PetscFunctionBegin;
  ranks[0] = ranks[1] = 0;
  for (PetscInt across = 1; across <= PetscMin(elements[0], mesh->size); across++) {
    const PetscInt up = PetscMin(elements[1], mesh->size / across), gain = across * up - ranks[0] * ranks[1];
    const PetscReal cut = (across - 1.0) * elements[1] + (up - 1.0) * elements[0];

    if ((asked[0] && across != asked[0]) || (asked[1] && up != asked[1])) continue;
    if (gain > 0 || (gain == 0 && cut < shortest)) ranks[0] = across, ranks[1] = up, shortest = cut;
  }
  PetscCheck(!(asked[0] || asked[1]) || ranks[0] * ranks[1] == mesh->size, PetscObjectComm((PetscObject)mesh),
             PETSC_ERR_USER_INPUT,
             "-da_processors_x and -da_processors_y must multiply to the %d ranks, and leave each some of "
             "the %" PetscInt_FMT " by %" PetscInt_FMT " elements",
             mesh->size, elements[0], elements[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A DMDA deals out vertices, and would leave the last rank of a short axis no element. So the ranges
   are given there, and in 1D, where the DMDA is not set up until LaminaMeshGetDM(): its scatter and index
   map take longer to build than assembling and solving with linear elements. */
static PetscErrorCode CreateDMDA(MPI_Comm comm, const LaminaMeshGrid *grid, PetscInt dofs, DM *dm)
{
  const PetscInt *const elements = grid->elements, *const ranks = grid->ranks;
  PetscInt *vertices[2];

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(ranks[0], &vertices[0], ranks[1], &vertices[1]));
  for (PetscInt d = 0; d < 2; d++)
    for (PetscInt place = 0; place < ranks[d]; place++)
      vertices[d][place] =
          elements[d] / ranks[d] + (place < elements[d] % ranks[d]) + (place == ranks[d] - 1);
  if (grid->dimension == 1)
    PetscCall(DMDACreate1d(comm, DM_BOUNDARY_NONE, elements[0] + 1, dofs, 1, vertices[0], dm));
  else
    PetscCall(DMDACreate2d(comm, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_BOX, elements[0] + 1,
                           elements[1] + 1, ranks[0], ranks[1], dofs, 1,
                           elements[0] < 2 * ranks[0] ? vertices[0] : NULL,
                           elements[1] < 2 * ranks[1] ? vertices[1] : NULL, dm));
  PetscCall(PetscFree2(vertices[0], vertices[1]));
  PetscCall(DMSetOptionsPrefix(*dm, OPTIONS_PREFIX));
  if (grid->dimension == 2) PetscCall(DMSetUp(*dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Left to itself, DMGetCoordinates() recurses without end on a DMDA that has only local coordinates. */
static PetscErrorCode CreateOn(MPI_Comm comm, LaminaMeshGrid *grid)
{
  DM coordinate_dm;

  PetscFunctionBegin;
  PetscCall(CreateDMDA(comm, grid, 1, &grid->dm));
  PetscCall(CreateDMDA(comm, grid, grid->dimension, &coordinate_dm));
  PetscCall(DMSetCoordinateDM(grid->dm, coordinate_dm));
  PetscCall(DMDestroy(&coordinate_dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyGrid(LaminaMeshGrid *grid)
{
  PetscFunctionBegin;
  grid->elements[0] = 0;
  PetscCall(VecDestroy(&grid->coordinates));
  PetscCall(DMDestroy(&grid->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateGrid(LaminaMesh mesh, const PetscInt elements[2], LaminaMeshGrid *grid)
{
  MPI_Comm comm = mesh->parent ? PETSC_COMM_SELF : PetscObjectComm((PetscObject)mesh), active;

  PetscFunctionBegin;
  PetscCall(DestroyGrid(grid));
  PetscCall(ChooseRanks(mesh, elements, grid->ranks));
  grid->elements[0] = elements[0], grid->elements[1] = elements[1];
  grid->dimension = mesh->dimension;
  PetscCall(PetscArraycpy(grid->processors, mesh->processors, 2));
  const PetscInt busy = grid->ranks[0] * grid->ranks[1];
  if (busy == mesh->size) PetscFunctionReturn(CreateOn(comm, grid));
  PetscCallMPI(MPI_Comm_split(comm, mesh->rank < busy ? 0 : MPI_UNDEFINED, mesh->rank, &active));
  if (mesh->rank >= busy) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CreateOn(active, grid));
  PetscCallMPI(MPI_Comm_free(&active));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An element goes with its lower left vertex. Idle ranks have no DMDA, and are told its ranges. */
static PetscErrorCode ReadPartition(LaminaMesh mesh, const LaminaMeshGrid *grid)
{
  const PetscInt room = mesh->size + 1, place[2] = {mesh->rank % grid->ranks[0], mesh->rank / grid->ranks[0]};
  const PetscInt *vertices[2] = {NULL, NULL};

  PetscFunctionBegin;
  if (!mesh->starts) PetscCall(PetscCalloc1(2 * room, &mesh->starts));
  if (grid->dm) PetscCall(DMDAGetOwnershipRanges(grid->dm, &vertices[0], &vertices[1], NULL));
  for (PetscInt d = 0; d < mesh->dimension && grid->dm; d++) {
    PetscInt *const starts = mesh->starts + d * room;

    for (PetscInt k = 0; k < grid->ranks[d]; k++)
      starts[k + 1] = PetscMin(starts[k] + vertices[d][k], grid->elements[d]);
  }
  if (grid->ranks[0] * grid->ranks[1] < mesh->size)
    PetscCallMPI(
        MPI_Bcast(mesh->starts, 2 * (mesh->size + 1), MPIU_INT, 0, PetscObjectComm((PetscObject)mesh)));
  for (PetscInt d = 0; d < PetscMin(mesh->dimension, 2); d++) {
    const PetscInt *const starts = mesh->starts + d * room,
                          first = grid->dm ? starts[place[d]] : grid->elements[d];

    mesh->partition[d] = (LaminaAxisPartition){grid->elements[d], grid->ranks[d], starts, first,
                                               grid->dm ? starts[place[d] + 1] - first : 0};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshPartition(LaminaMesh mesh, PetscInt across, PetscInt up)
{
  const PetscInt elements[2] = {across, up};

  PetscFunctionBegin;
  if (!mesh->grids) PetscCall(PetscCalloc1(LAMINA_MESH_KEPT_GRIDS, &mesh->grids));
  LaminaMeshGrid *const grid = mesh->grid =
      &mesh->grids[across * up < LAMINA_MESH_KEPT_GRIDS ? across * up : 0];
  if (grid->elements[0] != across || grid->elements[1] != up || grid->dimension != mesh->dimension ||
      memcmp(grid->processors, mesh->processors, sizeof(mesh->processors)) != 0)
    PetscCall(CreateGrid(mesh, elements, grid));
  PetscCall(ReadPartition(mesh, grid));
  mesh->part = (LaminaMeshPart){.elements = across * up};
  PetscFunctionReturn(PETSC_SUCCESS);
}

const LaminaAxisPartition *LaminaMeshGetPartition(LaminaMesh mesh, PetscInt axis)
{
  return &mesh->partition[axis];
}

PetscErrorCode LaminaMeshDestroyGrids(LaminaMesh mesh)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; mesh->grids && i < LAMINA_MESH_KEPT_GRIDS; i++)
    if (mesh->grids[i].elements[0]) PetscCall(DestroyGrid(&mesh->grids[i]));
  PetscCall(PetscFree(mesh->grids));
  PetscCall(PetscFree(mesh->starts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshGetDM(LaminaMesh mesh, DM *dm)
{
  DM coordinate_dm;

  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  PetscCheck(mesh->placed, PetscObjectComm((PetscObject)mesh), PETSC_ERR_ARG_WRONGSTATE,
             "The mesh is not set up");
  *dm = mesh->grid->dm;
  if (!*dm) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMSetUp(*dm));
  PetscCall(DMGetCoordinateDM(*dm, &coordinate_dm));
  PetscCall(DMSetUp(coordinate_dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
