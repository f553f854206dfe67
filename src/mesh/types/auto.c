/* The mesh whose nodes the automatic solver supplies. */
#include "mesh/object.h"
#include "mesh/types/types.h"

typedef struct {
  PetscInt elements;
  LaminaCoordinate *nodes;
  size_t capacity;
} Auto;

static PetscErrorCode Destroy(void *data)
{
  return PetscFree(((Auto *)data)->nodes);
}

static PetscErrorCode SetUp(LaminaMesh mesh, void *data, LaminaMeshPlan *plan)
{
  const Auto *const chosen = data;

  PetscFunctionBegin;
  PetscCheck(chosen->elements, PetscObjectComm((PetscObject)mesh), PETSC_ERR_ARG_WRONGSTATE,
             "-mesh_type auto: only a solve can place the nodes");
  plan->elements = chosen->elements;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Nodes(void *data, const LaminaMeshPlan *plan, PetscInt first, PetscInt count,
                            LaminaCoordinate nodes[])
{
  const Auto *const chosen = data;

  (void)plan;
  return PetscMemcpy(nodes, chosen->nodes + first, (size_t)count * sizeof(*nodes));
}

PetscErrorCode LaminaMeshCreate_Auto(LaminaMeshOps *ops)
{
  *ops = (LaminaMeshOps){.destroy = Destroy, .setup = SetUp, .nodes = Nodes};
  return PetscCalloc(sizeof(Auto), &ops->data);
}

PetscErrorCode LaminaMeshSetAutoNodes(LaminaMesh mesh, PetscInt elements, const LaminaCoordinate nodes[])
{
  PetscFunctionBegin;
  PetscCall(LaminaMeshUseType(mesh, "auto"));
  Auto *const chosen = mesh->type.data;
  PetscCall(LaminaReserve((size_t)elements + 1, sizeof(*nodes), &chosen->capacity, &chosen->nodes));
  PetscCall(PetscArraycpy(chosen->nodes, nodes, (size_t)elements + 1));
  chosen->elements = elements;
  mesh->placed = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
