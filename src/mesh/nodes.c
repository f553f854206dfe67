/* From a type's nodes to the mesh's: perturbation, then subdivision. Any node can be computed on any
   rank, from its index alone. */
#include "mesh/object.h"

#define BLOCK 256

PetscErrorCode LaminaMeshCheckEnds(LaminaMesh mesh)
{
  LaminaMesh owner = LaminaMeshTypeOwner(mesh);
  const LaminaMeshPlan *const plan = &mesh->plan;
  const PetscReal rounding = 8 * PETSC_MACHINE_EPSILON * (fabs(plan->left.x) + fabs(plan->right.x));
  LaminaCoordinate left, right;

  PetscFunctionBegin;
  PetscCall(owner->type.nodes(owner->type.data, plan, 0, 1, &left));
  PetscCall(owner->type.nodes(owner->type.data, plan, plan->elements, 1, &right));
  PetscCheck(fabs(left.x - plan->left.x) <= rounding && fabs(right.x - plan->right.x) <= rounding,
             PetscObjectComm((PetscObject)mesh), PETSC_ERR_USER_INPUT,
             "-mesh_type %s: the nodes run from %.16g to %.16g, but the domain from %.16g to %.16g",
             ((PetscObject)owner)->type_name, left.x, right.x, plan->left.x, plan->right.x);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TypeNodes(LaminaMesh mesh, PetscInt first, PetscInt count, LaminaCoordinate nodes[])
{
  const LaminaMeshOps *const type = &LaminaMeshTypeOwner(mesh)->type;
  const LaminaMeshPlan *const plan = &mesh->plan;

  PetscFunctionBegin;
  PetscCall(type->nodes(type->data, plan, first, count, nodes));
  if (first == 0) nodes[0] = plan->left;
  if (first + count > plan->elements) nodes[count - 1] = plan->right;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The output function of Steele, Lea and Flood's SplitMix64 */
static uint64_t Mix(uint64_t bits)
{
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31);
}

/* Uniform in [-1,1) */
static PetscReal Random(uint64_t stream, PetscInt index)
{
  return (PetscReal)(Mix(stream + (uint64_t)index * 0x9e3779b97f4a7c15U) >> 11) * 0x1p-52 - 1;
}

/* At most BLOCK nodes */
static PetscErrorCode PerturbedNodes(LaminaMesh mesh, PetscInt first, PetscInt count,
                                     LaminaCoordinate nodes[])
{
  const PetscInt last = mesh->plan.elements, from = PetscMax(first - 1, 0),
                 to = PetscMin(first + count, last);
  const uint64_t on_y_axis = mesh->parent && mesh->parent->axes[1] == mesh;
  const uint64_t stream = Mix(2 * (uint64_t)mesh->settings.seed + on_y_axis + 1);
  LaminaCoordinate plain[BLOCK + 2];

  PetscFunctionBegin;
  if (mesh->settings.perturbation == 0) PetscFunctionReturn(TypeNodes(mesh, first, count, nodes));
  PetscCall(TypeNodes(mesh, from, to - from + 1, plain));
  for (PetscInt i = first; i < first + count; i++) {
    const LaminaCoordinate *const node = &plain[i - from];
    const PetscReal room = i == 0 || i == last ? 0
                                               : PetscMin(LaminaCoordinateDistance(node[-1], node[0]),
                                                          LaminaCoordinateDistance(node[0], node[1]));

    nodes[i - first] = LaminaCoordinateShift(*node, mesh->settings.perturbation * room * Random(stream, i));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At most BLOCK nodes */
static PetscErrorCode SubdividedNodes(LaminaMesh mesh, PetscInt first, PetscInt count,
                                      LaminaCoordinate nodes[])
{
  const PetscInt pieces = mesh->settings.pieces, from = first / pieces;
  const PetscInt to = PetscMin((first + count - 1) / pieces + 1, mesh->plan.elements);
  LaminaCoordinate coarse[BLOCK] = {{0}};

  PetscFunctionBegin;
  PetscCall(PerturbedNodes(mesh, from, to - from + 1, coarse));
  for (PetscInt i = first; i < first + count; i++) {
    const LaminaCoordinate *const left = &coarse[i / pieces - from];
    const PetscInt piece = i % pieces;

    nodes[i - first] =
        piece ? LaminaCoordinateShift(left[0], LaminaCoordinateDistance(left[0], left[1]) * piece / pieces)
              : left[0];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshComputeNodes(LaminaMesh mesh, PetscInt first, PetscInt count,
                                      LaminaCoordinate nodes[])
{
  PetscFunctionBegin;
  for (PetscInt done = 0; done < count; done += BLOCK) {
    const PetscInt length = PetscMin(BLOCK, count - done);

    if (mesh->settings.pieces > 1) PetscCall(SubdividedNodes(mesh, first + done, length, nodes + done));
    else PetscCall(PerturbedNodes(mesh, first + done, length, nodes + done));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshGetNodes(LaminaMesh mesh, PetscInt first, PetscInt count, LaminaCoordinate nodes[])
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  const LaminaMeshPart *const part = &mesh->part;
  PetscCheck(mesh->placed, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE, "The mesh is not set up");
  PetscCheck(mesh->dimension == 1, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
             "The nodes of a 2D mesh are those of its axes: see LaminaMeshGetAxis()");
  PetscCheck(first >= 0 && count >= 0 && count <= part->elements + 1 - first, PETSC_COMM_SELF,
             PETSC_ERR_ARG_OUTOFRANGE,
             "The mesh has nodes 0 to %" PetscInt_FMT ", and so not %" PetscInt_FMT
             " from number %" PetscInt_FMT,
             part->elements, count, first);
  if (part->count > 0 && first >= part->first && first + count <= part->first + part->count + 1)
    for (PetscInt i = 0, local = first - part->first; i < count; i++, local++)
      nodes[i] = (LaminaCoordinate){part->x[local], part->tail[local]};
  else PetscCall(LaminaMeshComputeNodes(mesh, first, count, nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
