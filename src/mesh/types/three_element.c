/* Melenk's mesh I: an element of length kappa * degree * width in each layer, and one for the rest. */
#include "mesh/types/types.h"
#include <lamina/three_element.h>

typedef struct {
  LaminaMeshZone zones[2]; /* first, for the shared callbacks */
  PetscReal kappa;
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

PetscErrorCode LaminaMeshCreate_ThreeElement(LaminaMeshOps *ops)
{
  ThreeElement *three;

  PetscFunctionBegin;
  PetscCall(PetscNew(&three));
  three->kappa = LAMINA_MESH_KAPPA;
  *ops = (LaminaMeshOps){.data = three,
                         .setfromoptions = SetFromOptions,
                         .view = LaminaMeshZonesView,
                         .setup = SetUp,
                         .nodes = LaminaMeshZonesNodes};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshThreeElementSetKappa(LaminaMesh mesh, PetscReal kappa)
{
  return LaminaMeshParameterSet(mesh, &KAPPA, kappa);
}
