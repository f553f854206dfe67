/* The layers that a mesh is to resolve: the problem's, unless the user says otherwise. */
#include "mesh/object.h"

/* The text is one formula for both ends, or one for each. */
static PetscErrorCode EvaluateWidth(LaminaMesh mesh, const char text[], LaminaSide side, PetscReal *width)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)mesh);
  PetscInt count;
  char **formulas;

  PetscFunctionBegin;
  PetscCall(LaminaFormulaSplit(text, ',', &count, &formulas));
  const PetscBool well_formed = (PetscBool)(count == 1 || count == 2);
  const PetscErrorCode code =
      well_formed
          ? LaminaFormulaConstant(comm, "-mesh_layer_width", formulas[count == 2 && side == LAMINA_RIGHT],
                                  LaminaProblemGetScope(mesh->plan.problem), width)
          : PETSC_SUCCESS;
  PetscCall(PetscFree(formulas));
  PetscCall(code);
  PetscCheck(well_formed, comm, PETSC_ERR_USER_INPUT,
             "-mesh_layer_width: give one width, or two separated by a comma");
  PetscCheck(*width >= 0 && isfinite(*width), comm, PETSC_ERR_USER_INPUT,
             "-mesh_layer_width: the width %.6g is negative or not finite", *width);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshGetGivenWidth(LaminaMesh mesh, LaminaSide side, PetscReal *width)
{
  const char *text = mesh->width_formulas;

  PetscFunctionBegin;
  if (!text && mesh->parent && mesh->given.width[side] == LAMINA_MESH_UNSET)
    text = mesh->parent->width_formulas;
  *width = mesh->settings.width[side];
  if (text) PetscCall(EvaluateWidth(mesh, text, side, width));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshGetLayer(LaminaMesh mesh, LaminaSide side, LaminaLayer *layer)
{
  LaminaLayer opposite;
  PetscReal width;

  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  const LaminaMeshPlan *const plan = &mesh->plan;
  PetscCheck(plan->problem, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE,
             "LaminaMeshGetLayer() is for the setup of a mesh type");
  PetscCall(LaminaProblemGetLayer(plan->problem, side, layer));
  PetscCall(LaminaMeshGetGivenWidth(mesh, side, &width));
  if (plan->sides != LAMINA_SIDES_AUTO && !LaminaSidesInclude(plan->sides, side))
    layer->kind = LAMINA_LAYER_NONE;
  else if (layer->kind == LAMINA_LAYER_NONE) {
    /* An end with no layer of its own is treated like the other one, if the user asks for it. */
    PetscCall(
        LaminaProblemGetLayer(plan->problem, side == LAMINA_LEFT ? LAMINA_RIGHT : LAMINA_LEFT, &opposite));
    const PetscBool none = (PetscBool)(opposite.kind == LAMINA_LAYER_NONE);
    if (LaminaSidesInclude(plan->sides, side) || (none && width > 0)) {
      layer->kind = none ? LAMINA_LAYER_REACTION : opposite.kind;
      layer->width = none ? LaminaCoordinateDistance(plan->left, plan->right) : opposite.width;
      layer->safe_width = none ? layer->width : opposite.safe_width;
    }
  }
  if (width > 0) layer->width = layer->safe_width = width;
  PetscFunctionReturn(PETSC_SUCCESS);
}
