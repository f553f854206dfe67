/* A 2D mesh: the product of two axes, whose nodes are the coordinates of its DMDA. */
#include "base/memory.h"
#include "mesh/object.h"
#include <petscdmda.h>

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
  PetscCall(DMDAGetLocalInfo(mesh->grid->dm, &info));
  PetscCall(DMGetCoordinateDM(mesh->grid->dm, &layout));
  PetscCall(DMCreateGlobalVector(layout, &coordinates));
  PetscCall(DMDAVecGetArray(layout, coordinates, &vertices));
  for (PetscInt j = info.ys; j < info.ys + info.ym; j++)
    for (PetscInt i = info.xs; i < info.xs + info.xm; i++)
      vertices[j][i] = (DMDACoor2d){mesh->axes[0]->part.x[i], mesh->axes[1]->part.x[j]};
  PetscCall(DMDAVecRestoreArray(layout, coordinates, &vertices));
  PetscCall(DMSetCoordinates(mesh->grid->dm, coordinates));
  PetscCall(VecDestroy(&coordinates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetUpProduct(LaminaMesh mesh)
{
  const PetscInt elements = mesh->axes[0]->part.elements * mesh->axes[1]->part.elements;
  MPI_Comm comm = PetscObjectComm((PetscObject)mesh);
  PetscReal needed, available;

  PetscFunctionBegin;
  /* The coordinates, and the index maps and scatters of their DMDA and of the mesh's */
  PetscCall(LaminaMemoryShortage(comm, 80.0 * elements, &needed, &available));
  PetscCheck(needed <= available, comm, PETSC_ERR_USER_INPUT,
             "-mesh_n: %" PetscInt_FMT " elements do not fit in memory", elements);
  PetscCall(LaminaMeshPartition(mesh, mesh->axes[0]->part.elements, mesh->axes[1]->part.elements));
  if (mesh->grid->dm) PetscCall(SetCoordinates(mesh));
  mesh->placed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
