/* The types "subset" and "ritz_subset": their settings and callbacks. */
#include "disc/subset/subset.h"
#include "disc/types.h"
#include "options/registry.h"

static PetscErrorCode ReadReal(LaminaDisc disc, const char name[], const char help[], PetscReal least,
                               PetscReal *value)
{
  return LaminaOptionsReal((PetscObject)disc, name, help, least, PETSC_MAX_REAL, value, NULL);
}

static PetscErrorCode SetFromOptions(LaminaDisc disc, void *data)
{
  Subset *subset = data;
  PetscReal both = NAN;

  PetscFunctionBegin;
  PetscCall(ReadReal(disc, "-disc_subset_shift",
                     "the c for which u + c is exponential in a layer [automatic]", -PETSC_MAX_REAL, &both));
  if (!isnan(both)) subset->given_shift[LAMINA_LEFT] = subset->given_shift[LAMINA_RIGHT] = both;
  PetscCall(ReadReal(disc, "-disc_subset_shift_left", "the shift of the left layer alone [automatic]",
                     -PETSC_MAX_REAL, &subset->given_shift[LAMINA_LEFT]));
  PetscCall(ReadReal(disc, "-disc_subset_shift_right", "the shift of the right layer alone [automatic]",
                     -PETSC_MAX_REAL, &subset->given_shift[LAMINA_RIGHT]));
  PetscCall(ReadReal(disc, "-disc_subset_threshold", "the least slope of an exponential element [automatic]",
                     0, &subset->given_threshold));
  PetscCall(LaminaOptionsInt((PetscObject)disc, "-disc_subset_elements",
                             "exponential elements in each layer [automatic]", 0, PETSC_MAX_INT,
                             &subset->given_elements, NULL));
  PetscCall(LaminaOptionsBool((PetscObject)disc, "-disc_subset_legacy",
                              "compute as for the tables in Sun's paper [false]", &subset->legacy, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  const Subset *subset = data;

  PetscFunctionBegin;
  if (subset->legacy) PetscCall(PetscViewerASCIIPrintf(viewer, "legacy mode\n"));
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
    if (subset->layer[side].elements > 0)
      PetscCall(PetscViewerASCIIPrintf(
          viewer, "%s layer: %" PetscInt_FMT " exponential elements, shift %.10g\n",
          side == LAMINA_LEFT ? "left" : "right", subset->layer[side].elements, subset->layer[side].shift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *data)
{
  Subset *subset = data;

  PetscFunctionBegin;
  PetscCall(PetscFree(subset->start));
  PetscCall(PetscFree2(subset->defect, subset->switched));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Hats(void *data, const LaminaElement *element, const LaminaRule *points,
                           const LaminaShapes *shapes)
{
  (void)data, (void)element;
  LaminaPolynomialShapes(1, points, shapes);
  return PETSC_SUCCESS;
}

static PetscErrorCode Residual(void *data, PetscInt count, const LaminaElement elements[],
                               const PetscReal unknowns[], PetscReal residuals[], PetscReal jacobians[])
{
  const Subset *subset = data;

  return LaminaSubsetAssemble(subset, subset->ritz ? &LaminaSubsetRitz : &LaminaSubsetGalerkin, count,
                              elements, unknowns, residuals, jacobians);
}

static PetscErrorCode Sensitivity(void *data, PetscInt first, PetscInt count, const PetscReal unknowns[],
                                  PetscReal du[])
{
  for (PetscInt i = 0; i < count; i++) {
    const SubsetLayer *layer = LaminaSubsetLogarithmicLayer(data, first + i);

    du[i] = layer ? exp(unknowns[i] / layer->amplitude) : 1;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Evaluate(void *data, const LaminaElement *element, const PetscReal unknowns[],
                               const LaminaRule *points, PetscReal u[], PetscReal u_dt[])
{
  const SubsetPiece piece = LaminaSubsetGetPiece(data, element, unknowns);

  LaminaSubsetEvaluatePiece(&piece, points, u, u_dt);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckProblem(const Subset *subset, const LaminaDiscPlan *plan)
{
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(plan->problem);
  MPI_Comm comm = PetscObjectComm((PetscObject)subset->disc);

  PetscFunctionBegin;
  if (plan->dimension > 1)
    PetscCall(LaminaSubsetRefuse(subset, "2D problems, as it has no 2D form", "galerkin or supg"));
  if (!traits->boundary[LAMINA_LEFT].essential || !traits->boundary[LAMINA_RIGHT].essential)
    PetscCall(LaminaSubsetRefuse(subset, "Neumann or Robin conditions", "galerkin or supg"));
  /* Whether a callback uses ux shows only when it is sampled. */
  if (!traits->sampled && traits->variables[LAMINA_SOURCE] & LAMINA_VAR_UX)
    PetscCall(LaminaSubsetRefuse(subset, "a source that uses ux", "supg"));
  PetscCheck(!subset->ritz || !subset->legacy, comm, PETSC_ERR_USER_INPUT,
             "-disc_subset_legacy needs -disc_type subset, not ritz_subset");
  PetscCheck(plan->degree == 1, comm, PETSC_ERR_USER_INPUT,
             "-disc_degree is %" PetscInt_FMT
             ", but the subset methods have only degree 1; use galerkin or supg",
             plan->degree);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadBoundaryData(Subset *subset)
{
  const PetscReal *bounds = LaminaProblemGetTraits(subset->problem)->bounds, zero = 0;

  PetscFunctionBegin;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) {
    const LaminaPoints point = {.count = 1, .x = &bounds[side], .u = &zero};

    subset->layer[side] = (SubsetLayer){0};
    PetscCall(LaminaProblemEvaluateBoundary(subset->problem, side, &point, &subset->layer[side].datum, NULL));
    PetscCheck(isfinite(subset->layer[side].datum), PetscObjectComm((PetscObject)subset->disc),
               PETSC_ERR_USER_INPUT, "%s is not finite", side == LAMINA_LEFT ? "-left" : "-right");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(LaminaDisc disc, void *data, LaminaDiscPlan *plan)
{
  Subset *subset = data;

  PetscFunctionBegin;
  subset->disc = disc;
  subset->problem = plan->problem;
  subset->mesh = plan->mesh;
  PetscCall(CheckProblem(subset, plan));
  plan->fixed_shapes = PETSC_TRUE;
  disc->type.residual = Residual;
  disc->type.evaluate = Evaluate;
  disc->type.follow = NULL;
  subset->logarithmic = (PetscBool)(plan->iteration == LAMINA_ITERATION_NEWTON);
  PetscCall(LaminaMeshGetElements(plan->mesh, &subset->elements));
  PetscCall(LaminaReserve((size_t)subset->elements + 1, sizeof(PetscReal), &subset->start_capacity,
                          &subset->start));
  PetscCall(ReadBoundaryData(subset));
  PetscCall(subset->legacy ? LaminaSubsetSetUpLegacy(subset, plan) : LaminaSubsetChooseLayers(subset));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(LaminaDiscOps *ops, PetscBool ritz)
{
  Subset *subset;

  PetscFunctionBegin;
  PetscCall(PetscNew(&subset));
  *subset = (Subset){
      .ritz = ritz, .given_shift = {NAN, NAN}, .given_threshold = NAN, .given_elements = PETSC_DECIDE};
  ops->data = subset;
  ops->setfromoptions = SetFromOptions;
  ops->view = View;
  ops->destroy = Destroy;
  ops->setup = SetUp;
  ops->shapes = Hats;
  ops->residual = Residual;
  ops->start = LaminaSubsetStart;
  ops->sensitivity = Sensitivity;
  ops->evaluate = Evaluate;
  ops->retreat = LaminaSubsetRetreat;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscCreate_Subset(LaminaDiscOps *ops)
{
  return Create(ops, PETSC_FALSE);
}

PetscErrorCode LaminaDiscCreate_RitzSubset(LaminaDiscOps *ops)
{
  return Create(ops, PETSC_TRUE);
}

static PetscErrorCode GetSubset(LaminaDisc disc, Subset **subset)
{
  PetscFunctionBegin;
  LaminaCheckHandle(disc, LAMINA_DISC_CLASSID);
  if (!LaminaObjectHasType((PetscObject)disc, "ritz_subset"))
    PetscCall(LaminaObjectCheckType((PetscObject)disc, "subset"));
  *subset = disc->type.data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetSubsetForSide(LaminaDisc disc, LaminaSide side, Subset **subset)
{
  PetscFunctionBegin;
  PetscCall(GetSubset(disc, subset));
  PetscCheck(side == LAMINA_LEFT || side == LAMINA_RIGHT, PetscObjectComm((PetscObject)disc),
             PETSC_ERR_ARG_OUTOFRANGE, "The side of a layer must be LAMINA_LEFT or LAMINA_RIGHT");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscSubsetSetShift(LaminaDisc disc, LaminaSide side, PetscReal shift)
{
  Subset *subset;

  PetscFunctionBegin;
  PetscCall(GetSubsetForSide(disc, side, &subset));
  PetscCheck(isfinite(shift), PetscObjectComm((PetscObject)disc), PETSC_ERR_USER_INPUT,
             "-disc_subset_shift must be finite, not %g", shift);
  subset->given_shift[side] = shift;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscSubsetSetElements(LaminaDisc disc, PetscInt elements)
{
  Subset *subset;

  PetscFunctionBegin;
  PetscCall(GetSubset(disc, &subset));
  PetscCheck(elements >= 0 || elements == PETSC_DECIDE, PetscObjectComm((PetscObject)disc),
             PETSC_ERR_USER_INPUT, "-disc_subset_elements must not be negative, but is %" PetscInt_FMT,
             elements);
  subset->given_elements = elements;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscSubsetSetThreshold(LaminaDisc disc, PetscReal slope)
{
  Subset *subset;

  PetscFunctionBegin;
  PetscCall(GetSubset(disc, &subset));
  PetscCheck(slope >= 0, PetscObjectComm((PetscObject)disc), PETSC_ERR_USER_INPUT,
             "-disc_subset_threshold must be at least 0, not %g", slope);
  subset->given_threshold = slope;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscSubsetSetLegacy(LaminaDisc disc, PetscBool legacy)
{
  Subset *subset;

  PetscFunctionBegin;
  PetscCall(GetSubset(disc, &subset));
  subset->legacy = legacy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscSubsetGetLayer(LaminaDisc disc, LaminaSide side, PetscInt *elements,
                                        PetscReal *shift)
{
  Subset *subset;

  PetscFunctionBegin;
  PetscCall(GetSubsetForSide(disc, side, &subset));
  if (elements) *elements = subset->layer[side].elements;
  if (shift) *shift = subset->layer[side].shift;
  PetscFunctionReturn(PETSC_SUCCESS);
}
