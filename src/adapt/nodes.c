/* The driver's nodes, and their exchange with a mesh of either dimension. */
#include "adapt/driver.h"

PetscErrorCode LaminaNodesAdd(LaminaNodes *nodes, LaminaCoordinate node)
{
  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)nodes->count + 1, sizeof(node), &nodes->capacity, &nodes->at));
  nodes->at[nodes->count++] = node;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal LaminaAdaptElements(const LaminaAdapt *adapt)
{
  PetscReal elements = 1;

  for (PetscInt d = 0; d < adapt->dimension; d++) elements *= adapt->nodes[d].count - 1;
  return elements;
}

/* An interval is its own axis. */
static PetscErrorCode GetAxis(const LaminaAdapt *adapt, LaminaMesh mesh, PetscInt d, LaminaMesh *axis)
{
  *axis = mesh;
  return adapt->dimension > 1 ? LaminaMeshGetAxis(mesh, d, axis) : PETSC_SUCCESS;
}

PetscErrorCode LaminaAdaptReadMesh(LaminaAdapt *adapt, LaminaMesh mesh)
{
  LaminaMesh axis;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < adapt->dimension; d++) {
    LaminaNodes *const nodes = &adapt->nodes[d];
    PetscCall(GetAxis(adapt, mesh, d, &axis));
    nodes->count = LaminaMeshGetPart(axis)->elements + 1;
    PetscCall(LaminaReserve((size_t)nodes->count, sizeof(*nodes->at), &nodes->capacity, &nodes->at));
    PetscCall(LaminaMeshGetNodes(axis, 0, nodes->count, nodes->at));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaAdaptWriteMesh(const LaminaAdapt *adapt, LaminaMesh mesh)
{
  LaminaMesh axis;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < adapt->dimension; d++) {
    PetscCall(GetAxis(adapt, mesh, d, &axis));
    PetscCall(LaminaMeshSetAutoNodes(axis, adapt->nodes[d].count - 1, adapt->nodes[d].at));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
