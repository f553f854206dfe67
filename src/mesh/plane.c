/* A 2D mesh: the DMDA whose coordinates are the nodes of two axes. */
#include "mesh/plane.h"
#include "base/memory.h"
#include "mesh/object.h"
#include <petscdmda.h>

/* As many ranks as can have elements, with the shortest lines between them */
LaminaMeshPatch LaminaMeshGetPatch(LaminaMesh mesh)
{
  const PetscInt elements[2] = {mesh->axes[0]->part.elements, mesh->axes[1]->part.elements};
  LaminaMeshPatch patch = {.ranks = {1, 1}};
  PetscReal shortest = INFINITY;

  for (PetscInt across = 1; across <= PetscMin(elements[0], mesh->size); across++) {
    const PetscInt up = PetscMin(elements[1], mesh->size / across),
                   gain = across * up - patch.ranks[0] * patch.ranks[1];
    const PetscReal cut = (across - 1.0) * elements[1] + (up - 1.0) * elements[0];
    if (gain > 0 || (gain == 0 && cut < shortest))
      patch.ranks[0] = across, patch.ranks[1] = up, shortest = cut;
  }
  if (mesh->rank >= patch.ranks[0] * patch.ranks[1]) return patch;
  patch.place[0] = mesh->rank % patch.ranks[0], patch.place[1] = mesh->rank / patch.ranks[0];
  for (PetscInt d = 0; d < 2; d++) {
    patch.first[d] = LaminaMeshPatchStart(elements[d], patch.ranks[d], patch.place[d]);
    patch.count[d] = LaminaMeshPatchStart(elements[d], patch.ranks[d], patch.place[d] + 1) - patch.first[d];
  }
  return patch;
}

static PetscErrorCode CheckCount(LaminaMesh mesh, PetscReal across, PetscReal up)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)mesh);

  PetscFunctionBegin;
  PetscCheck(across * up <= LAMINA_MAX_ELEMENTS, comm, PETSC_ERR_USER_INPUT,
             "-mesh_n: a mesh has at most %d elements, not %.0f by %.0f", LAMINA_MAX_ELEMENTS, across, up);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetUpAxes(LaminaMesh mesh, LaminaProblem problem, PetscInt degree)
{
  LaminaMesh axes[2];
  LaminaProblem line;

  PetscFunctionBegin;
  mesh->placed = PETSC_FALSE;
  mesh->dimension = 2;
  for (PetscInt d = 0; d < 2; d++) PetscCall(LaminaMeshGetAxis(mesh, d, &axes[d]));
  PetscCall(CheckCount(mesh, LaminaMeshResolveSettings(axes[0]).elements,
                       LaminaMeshResolveSettings(axes[1]).elements));
  for (PetscInt d = 0; d < 2; d++) {
    PetscCall(LaminaProblemGetAxisProblem(problem, d, &line));
    PetscCall(LaminaMeshSetUp(axes[d], line, degree));
  }
  PetscCall(CheckCount(mesh, axes[0]->part.elements, axes[1]->part.elements));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetCoordinates(LaminaMesh mesh)
{
  DMDALocalInfo info;
  DMDACoor2d **vertices;
  DM layout;
  Vec coordinates;

  PetscFunctionBegin;
  PetscCall(DMDAGetLocalInfo(mesh->dm, &info));
  PetscCall(DMGetCoordinateDM(mesh->dm, &layout));
  PetscCall(DMCreateGlobalVector(layout, &coordinates));
  PetscCall(DMDAVecGetArray(layout, coordinates, &vertices));
  for (PetscInt j = info.ys; j < info.ys + info.ym; j++)
    for (PetscInt i = info.xs; i < info.xs + info.xm; i++)
      vertices[j][i] = (DMDACoor2d){mesh->axes[0]->part.x[i], mesh->axes[1]->part.x[j]};
  PetscCall(DMDAVecRestoreArray(layout, coordinates, &vertices));
  PetscCall(DMSetCoordinates(mesh->dm, coordinates));
  PetscCall(VecDestroy(&coordinates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateGrid(LaminaMesh mesh, MPI_Comm comm, const LaminaMeshPatch *patch)
{
  const PetscInt *const ranks = patch->ranks,
                        elements[2] = {mesh->axes[0]->part.elements, mesh->axes[1]->part.elements};
  PetscInt *vertices[2];

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(ranks[0], &vertices[0], ranks[1], &vertices[1]));
  for (PetscInt d = 0; d < 2; d++)
    for (PetscInt place = 0; place < ranks[d]; place++)
      vertices[d][place] = LaminaMeshPatchStart(elements[d], ranks[d], place + 1) -
                           LaminaMeshPatchStart(elements[d], ranks[d], place) + (place == ranks[d] - 1);
  PetscCall(DMDACreate2d(comm, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_BOX, elements[0] + 1,
                         elements[1] + 1, ranks[0], ranks[1], 1, 1, vertices[0], vertices[1], &mesh->dm));
  PetscCall(PetscFree2(vertices[0], vertices[1]));
  PetscCall(DMSetUp(mesh->dm));
  PetscCall(SetCoordinates(mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetUpProduct(LaminaMesh mesh)
{
  const LaminaMeshPatch patch = LaminaMeshGetPatch(mesh);
  const PetscInt elements = mesh->axes[0]->part.elements * mesh->axes[1]->part.elements;
  MPI_Comm comm = PetscObjectComm((PetscObject)mesh), active;
  PetscReal needed, available;

  PetscFunctionBegin;
  /* The coordinates, and the index maps and scatters of their DMDA and of the mesh's */
  PetscCall(LaminaMemoryShortage(comm, 80.0 * elements, &needed, &available));
  PetscCheck(needed <= available, comm, PETSC_ERR_USER_INPUT,
             "-mesh_n: %" PetscInt_FMT " elements do not fit in memory", elements);
  PetscCall(DMDestroy(&mesh->dm));
  if (patch.ranks[0] * patch.ranks[1] == mesh->size) PetscCall(CreateGrid(mesh, comm, &patch));
  else {
    PetscCallMPI(MPI_Comm_split(comm, patch.count[0] ? 0 : MPI_UNDEFINED, mesh->rank, &active));
    if (patch.count[0]) {
      PetscCall(CreateGrid(mesh, active, &patch));
      PetscCallMPI(MPI_Comm_free(&active));
    }
  }
  mesh->part = (LaminaMeshPart){.elements = elements};
  mesh->placed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
