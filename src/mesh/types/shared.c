/* What several mesh types have in common. */
#include "mesh/types/types.h"

static PetscReal *ValueOf(const LaminaMeshParameter *parameter, void *data)
{
  return (PetscReal *)((char *)data + parameter->offset);
}

PetscErrorCode LaminaMeshParameterRead(LaminaMesh mesh, void *data, const LaminaMeshParameter *parameter)
{
  return LaminaOptionsReal((PetscObject)mesh, parameter->option, parameter->help, parameter->least,
                           parameter->most, ValueOf(parameter, data), NULL);
}

PetscErrorCode LaminaMeshParameterSet(LaminaMesh mesh, const LaminaMeshParameter *parameter, PetscReal value)
{
  void *data;

  PetscFunctionBegin;
  PetscCall(LaminaMeshGetTypeData(mesh, parameter->type, &data));
  PetscCheck(value >= parameter->least && value <= parameter->most, PetscObjectComm((PetscObject)mesh),
             PETSC_ERR_USER_INPUT, "%s: %.6g is not between %.6g and %.6g", parameter->option, value,
             parameter->least, parameter->most);
  *ValueOf(parameter, data) = value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshGetLayers(LaminaMesh mesh, LaminaLayer layers[2])
{
  PetscFunctionBegin;
  PetscCall(LaminaMeshGetLayer(mesh, LAMINA_LEFT, &layers[LAMINA_LEFT]));
  PetscCall(LaminaMeshGetLayer(mesh, LAMINA_RIGHT, &layers[LAMINA_RIGHT]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int NeedOfGrading(const LaminaLayer *layer)
{
  if (layer->exponent > 0) return 3;
  return layer->singular ? 2 : LaminaLayerExists(layer);
}

void LaminaMeshChooseEnds(LaminaSides given, const LaminaLayer layers[2], PetscBool graded[2])
{
  const int left = NeedOfGrading(&layers[LAMINA_LEFT]), right = NeedOfGrading(&layers[LAMINA_RIGHT]);

  graded[LAMINA_LEFT] = given ? LaminaSidesInclude(given, LAMINA_LEFT) : (PetscBool)(left >= right);
  graded[LAMINA_RIGHT] =
      given ? LaminaSidesInclude(given, LAMINA_RIGHT) : (PetscBool)(right >= left && right > 0);
}

/* Full order needs mu < (1-exponent)/(degree+1). Grossmann, Ludwig and Roos take 0.2 where that bound
   is 0.25. The default stops short of a first element whose square would underflow. */
PetscReal LaminaMeshGradingPower(PetscReal mu, const LaminaLayer *layer, PetscInt degree, PetscInt elements)
{
  const PetscReal smoothness = layer->exponent < 1 ? 1 - layer->exponent : 1, most_decades = 140;
  const PetscReal needed = LaminaLayerIsRough(layer) ? 1.25 * (degree + 1) / smoothness : 0;

  if (mu > 0) return 1 / mu;
  return fmin(fmax(5, needed), most_decades / log10(PetscMax(elements, 2)));
}

PetscErrorCode LaminaMeshZonesNodes(void *data, const LaminaMeshPlan *plan, PetscInt first, PetscInt count,
                                    LaminaCoordinate nodes[])
{
  const LaminaMeshZone *const zones = data;
  const PetscInt between = plan->elements - zones[0].elements - zones[1].elements;
  const PetscReal h = (LaminaMeshLength(plan) - (zones[0].length + zones[1].length)) / between;

  for (PetscInt i = first; i < first + count; i++) {
    const LaminaSide end = i - zones[0].elements <= between / 2 ? LAMINA_LEFT : LAMINA_RIGHT;
    const LaminaMeshZone *const zone = &zones[end];
    const PetscInt k = end == LAMINA_LEFT ? i : plan->elements - i;
    PetscReal distance = zone->length + (k - zone->elements) * h;

    if (k < zone->elements) {
      const PetscReal t = (PetscReal)k / zone->elements;

      distance = zone->length * (zone->power == 1 ? t : pow(t, zone->power));
    }
    nodes[i - first] = LaminaMeshPosition(plan, end, distance);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaMeshZonesView(void *data, PetscViewer viewer)
{
  const LaminaMeshZone *const zones = data;

  PetscFunctionBegin;
  for (PetscInt end = 0; end < 2; end++)
    if (zones[end].elements)
      PetscCall(PetscViewerASCIIPrintf(
          viewer, "%" PetscInt_FMT " elements within %.6g of the %s end, graded by the power %.6g\n",
          zones[end].elements, zones[end].length, end ? "right" : "left", zones[end].power));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal LaminaMeshLayerElement(const LaminaMeshPlan *plan, const LaminaLayer *layer, PetscReal kappa)
{
  const PetscReal length = kappa * plan->degree * layer->width;

  return LaminaLayerExists(layer) && length < LaminaMeshLength(plan) / 4 ? length : 0;
}
