/* Nodes at the distances length * (i/N)^(1/mu) from an end, or from both ends to the middle. */
#include "mesh/types/types.h"
#include <lamina/graded.h>

typedef struct {
  PetscReal mu;       /* 0 stands for the default */
  PetscReal power[2]; /* 0 at an end that is not graded */
} Graded;

static const LaminaMeshParameter MU = {
    "graded", "-mesh_graded_mu",   "the nodes are (i/N)^(1/mu) [0.2, or less if the problem needs it]", 1e-3,
    1,        offsetof(Graded, mu)};

static PetscErrorCode SetFromOptions(LaminaMesh mesh, void *data)
{
  return LaminaMeshParameterRead(mesh, data, &MU);
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  const Graded *const graded = data;

  PetscFunctionBegin;
  for (PetscInt end = 0; end < 2; end++)
    if (graded->power[end] > 0)
      PetscCall(PetscViewerASCIIPrintf(viewer, "mu = %.6g at the %s end\n", 1 / graded->power[end],
                                       end ? "right" : "left"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(LaminaMesh mesh, void *data, LaminaMeshPlan *plan)
{
  Graded *const graded = data;
  LaminaLayer layers[2];
  PetscBool ends[2];

  PetscFunctionBegin;
  PetscCall(LaminaMeshGetLayers(mesh, layers));
  LaminaMeshChooseEnds(plan->sides, layers, ends);
  for (PetscInt end = 0; end < 2; end++)
    graded->power[end] =
        ends[end] ? LaminaMeshGradingPower(graded->mu, &layers[end], plan->degree, plan->elements) : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Nodes(void *data, const LaminaMeshPlan *plan, PetscInt first, PetscInt count,
                            LaminaCoordinate nodes[])
{
  const PetscReal *const power = ((const Graded *)data)->power;
  const PetscReal parts = power[0] > 0 && power[1] > 0 ? 2 : 1, length = LaminaMeshLength(plan) / parts;

  for (PetscInt i = first; i < first + count; i++) {
    const LaminaSide end = (parts == 2 ? i <= plan->elements / 2 : power[0] > 0) ? LAMINA_LEFT : LAMINA_RIGHT;
    const PetscInt k = end == LAMINA_LEFT ? i : plan->elements - i;

    nodes[i - first] = LaminaMeshPosition(plan, end, length * pow(parts * k / plan->elements, power[end]));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaMeshCreate_Graded(LaminaMeshOps *ops)
{
  *ops = (LaminaMeshOps){.setfromoptions = SetFromOptions, .view = View, .setup = SetUp, .nodes = Nodes};
  return PetscCalloc(sizeof(Graded), &ops->data);
}

PetscErrorCode LaminaMeshGradedSetMu(LaminaMesh mesh, PetscReal mu)
{
  return LaminaMeshParameterSet(mesh, &MU, mu);
}
