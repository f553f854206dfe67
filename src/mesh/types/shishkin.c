/* Shishkin's piecewise uniform mesh. Half the elements share the layers, up to the distance
   sigma * width * ln N at which a layer has decayed to N^-sigma. */
#include "mesh/types/types.h"
#include <lamina/shishkin.h>

typedef struct {
  LaminaMeshZone zones[2]; /* first, for the shared callbacks */
  PetscReal sigma;         /* 0 stands for degree + 1 */
} Shishkin;

static const LaminaMeshParameter SIGMA = {
    "shishkin", "-mesh_shishkin_sigma",   "the fine part is sigma * width * ln N long [degree + 1]", 1e-6,
    1e6,        offsetof(Shishkin, sigma)};

static PetscErrorCode SetFromOptions(LaminaMesh mesh, void *data)
{
  return LaminaMeshParameterRead(mesh, data, &SIGMA);
}

static PetscErrorCode SetUp(LaminaMesh mesh, void *data, LaminaMeshPlan *plan)
{
  Shishkin *const shishkin = data;
  const PetscInt n = plan->elements;
  const PetscReal sigma = shishkin->sigma > 0 ? shishkin->sigma : plan->degree + 1;
  LaminaLayer layers[2];

  PetscFunctionBegin;
  PetscCall(LaminaMeshGetLayers(mesh, layers));
  const PetscBool two_layers = (PetscBool)(LaminaLayerExists(&layers[0]) && LaminaLayerExists(&layers[1]));
  const PetscInt fine = two_layers ? (n + 1) / 4 : n / 2;
  /* No longer than in the uniform mesh */
  const PetscReal longest = LaminaMeshLength(plan) * fine / n;
  for (PetscInt end = 0; end < 2; end++) {
    shishkin->zones[end] = (LaminaMeshZone){0};
    if (LaminaLayerExists(&layers[end]))
      shishkin->zones[end] =
          (LaminaMeshZone){fine, fmin(longest, sigma * layers[end].safe_width * log(n)), 1};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshCreate_Shishkin(LaminaMeshOps *ops)
{
  *ops = (LaminaMeshOps){.setfromoptions = SetFromOptions,
                         .view = LaminaMeshZonesView,
                         .setup = SetUp,
                         .nodes = LaminaMeshZonesNodes};
  return PetscCalloc(sizeof(Shishkin), &ops->data);
}

PetscErrorCode LaminaMeshShishkinSetSigma(LaminaMesh mesh, PetscReal sigma)
{
  return LaminaMeshParameterSet(mesh, &SIGMA, sigma);
}
