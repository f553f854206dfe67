/* Melenk's mesh I: an element of length kappa * degree * width in each layer, and one for the rest. */
#include "mesh/types/types.h"
#include <lamina/three_element.h>

typedef struct {
  PetscReal kappa;
  LaminaMeshZone zones[2];
} ThreeElement;

static const LaminaMeshParameter KAPPA = {"three_element",
                                          "-mesh_three_element_kappa",
                                          "the element in a layer is kappa * degree * width long [0.71]",
                                          1e-6,
                                          1e6,
                                          offsetof(ThreeElement, kappa)};

static PetscErrorCode SetFromOptions(LaminaMesh mesh, void *data)
{
  return LaminaMeshParameterRead(mesh, data, &KAPPA);
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  const ThreeElement *const three = data;

  return LaminaMeshZonesView(three->zones, viewer);
}

static PetscErrorCode SetUp(LaminaMesh mesh, void *data, LaminaMeshPlan *plan)
{
  ThreeElement *const three = data;
  LaminaLayer layers[2];

  PetscFunctionBegin;
  PetscCall(LaminaMeshGetLayers(mesh, layers));
  plan->elements = 1;
  for (PetscInt end = 0; end < 2; end++) {
    const PetscReal length = LaminaMeshLayerElement(plan, &layers[end], three->kappa);

    three->zones[end] = (LaminaMeshZone){length > 0, length, 1};
    plan->elements += three->zones[end].elements;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Nodes(void *data, const LaminaMeshPlan *plan, PetscInt first, PetscInt count,
                            LaminaCoordinate nodes[])
{
  const ThreeElement *const three = data;

  LaminaMeshZoneNodes(three->zones, plan, first, count, nodes);
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaMeshCreate_ThreeElement(LaminaMeshOps *ops)
{
  ThreeElement *three;

  PetscFunctionBegin;
  PetscCall(PetscNew(&three));
  three->kappa = LAMINA_MESH_KAPPA;
  *ops = (LaminaMeshOps){
      .data = three, .setfromoptions = SetFromOptions, .view = View, .setup = SetUp, .nodes = Nodes};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshThreeElementSetKappa(LaminaMesh mesh, PetscReal kappa)
{
  return LaminaMeshParameterSet(mesh, &KAPPA, kappa);
}
