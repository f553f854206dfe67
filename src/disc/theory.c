/* Tests of the assumptions that a method's theory makes about the coefficients. */
#include "disc/theory.h"

#define ALTERNATIVES "Use -disc_type supg, or leave out the mesh and -disc_type for the automatic solver"

/* A term at x + offsets[i] * (the domain's length), or NaN where that is outside the domain */
static PetscErrorCode SampleAround(LaminaProblem problem, LaminaTerm term, PetscReal x,
                                   const PetscReal offsets[3], PetscReal values[3])
{
  const PetscReal *const bounds = LaminaProblemGetTraits(problem)->bounds;
  const PetscReal any_u = 1;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < 3; i++) {
    const PetscReal offset = offsets[i] * (bounds[1] - bounds[0]);
    const LaminaCoordinate at = LaminaCoordinateShift((LaminaCoordinate){x, 0}, offset);
    const LaminaPoints point = {
        .count = 1, .x = &at.x, .x_tail = &at.tail, .u = &any_u, .ux = &any_u, .uy = &any_u};

    values[i] = NAN;
    if (offset >= bounds[0] - x && offset <= bounds[1] - x)
      PetscCall(LaminaProblemEvaluate(problem, term, &point, &values[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A small minimum of |convection| is listed among the zeros too, but is no turning point. */
static PetscErrorCode FindTurningPoint(LaminaProblem problem, LaminaFeatures *zeros, PetscReal *x)
{
  const PetscReal offsets[3] = {-1e-6, 0, 1e-6};
  PetscReal b[3];

  PetscFunctionBegin;
  PetscCall(LaminaProblemFindZeros(problem, LAMINA_CONVECTION, zeros));
  for (PetscInt i = 0; i < zeros->count && isnan(*x); i++) {
    PetscCall(SampleAround(problem, LAMINA_CONVECTION, zeros->items[i].x, offsets, b));
    if ((fmin(b[0], b[2]) < 0 && fmax(b[0], b[2]) > 0) || fabs(b[1]) < 1e-3 * fmax(fabs(b[0]), fabs(b[2])))
      *x = zeros->items[i].x;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscRefuseTurningPoint(LaminaDisc disc, const LaminaDiscPlan *plan)
{
  LaminaFeatures zeros = {0};
  PetscReal x = NAN;

  PetscFunctionBegin;
  if (!LaminaProblemGetTraits(plan->problem)->variables[LAMINA_CONVECTION])
    PetscFunctionReturn(PETSC_SUCCESS);
  const PetscErrorCode code = FindTurningPoint(plan->problem, &zeros, &x);
  PetscCall(LaminaFeaturesFree(&zeros));
  PetscCall(code);
  PetscCheck(
      isnan(x), PetscObjectComm((PetscObject)disc), PETSC_ERR_SUP,
      "-disc_type %s needs a convection of one sign, but there is a turning point at %.6g. " ALTERNATIVES,
      ((PetscObject)disc)->type_name, x);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From 2^-50 to 2^-100 even a logarithm doubles, while a bounded function has settled. */
static PetscErrorCode FindUnbounded(LaminaProblem problem, LaminaTerm term, LaminaFeatures *features,
                                    PetscReal *x)
{
  PetscReal values[3];

  PetscFunctionBegin;
  PetscCall(LaminaProblemFindTermFeatures(problem, term, features));
  for (PetscInt i = 0; i < features->count && isnan(*x); i++) {
    if (features->items[i].kind != LAMINA_FEATURE_SINGULAR) continue;
    for (PetscInt side = -1; side <= 1; side += 2) {
      const PetscReal offsets[3] = {side * 0x1p-25, side * 0x1p-50, side * 0x1p-100};

      PetscCall(SampleAround(problem, term, features->items[i].x, offsets, values));
      if (fabs(values[2]) > 1.5 * fabs(values[1]) ||
          (features->items[i].blur > 0 && features->items[i].width == 0 &&
           fabs(values[1]) > 1.5 * fabs(values[0])))
        *x = features->items[i].x;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscRefuseUnbounded(LaminaDisc disc, const LaminaDiscPlan *plan, LaminaTerm term)
{
  static const char *const names[] = {[LAMINA_DIFFUSION] = "diffusion",
                                      [LAMINA_CONVECTION] = "convection",
                                      [LAMINA_REACTION] = "reaction",
                                      [LAMINA_SOURCE] = "source"};
  LaminaFeatures features = {0};
  PetscReal x = NAN;

  PetscFunctionBegin;
  if (!LaminaProblemGetTraits(plan->problem)->variables[term]) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscErrorCode code = FindUnbounded(plan->problem, term, &features, &x);
  PetscCall(LaminaFeaturesFree(&features));
  PetscCall(code);
  PetscCheck(isnan(x), PetscObjectComm((PetscObject)disc), PETSC_ERR_SUP,
             "-disc_type %s needs a bounded %s, but it is singular at %.6g. " ALTERNATIVES,
             ((PetscObject)disc)->type_name, names[term], x);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscRefuseDegenerate(LaminaDisc disc, const LaminaDiscPlan *plan)
{
  const LaminaProblemTraits *const traits = LaminaProblemGetTraits(plan->problem);
  LaminaLayer layer;

  PetscFunctionBegin;
  if (!traits->variables[LAMINA_DIFFUSION]) PetscFunctionReturn(PETSC_SUCCESS);
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) {
    PetscCall(LaminaProblemGetLayer(plan->problem, side, &layer));
    PetscCheck(layer.exponent <= 0, PetscObjectComm((PetscObject)disc), PETSC_ERR_SUP,
               "-disc_type %s needs a positive diffusion, but it vanishes at %.6g. " ALTERNATIVES,
               ((PetscObject)disc)->type_name, traits->bounds[side]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The condition u' = g(u) enters the row of its vertex with the weight diffusion (1/h + |g'|), and the
   residual of the element with the weight |convection|. The error grows with their ratio. */
PetscErrorCode LaminaDiscRefuseInflowSlope(LaminaDisc disc, const LaminaDiscPlan *plan)
{
  const PetscReal any_u = 1, largest_ratio = 100;

  PetscFunctionBegin;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT && plan->dimension == 1; side++) {
    LaminaCoordinate nodes[2];
    PetscReal diffusion, convection, slope, slope_u;
    const LaminaPoints end = {.count = 1, .x = &nodes[side].x, .u = &any_u};

    if (LaminaProblemGetTraits(plan->problem)->boundary[side].essential) continue;
    PetscCall(LaminaMeshGetNodes(
        plan->mesh, side == LAMINA_LEFT ? 0 : LaminaMeshGetPart(plan->mesh)->elements - 1, 2, nodes));
    PetscCall(LaminaProblemEvaluateCoefficients(
        plan->problem, &end, &(LaminaCoefficients){.diffusion = &diffusion, .convection = {&convection}}));
    PetscCall(LaminaProblemEvaluateBoundary(plan->problem, side, &end, &slope, &slope_u));
    const PetscReal weight = diffusion * (1 / LaminaCoordinateDistance(nodes[0], nodes[1]) + fabs(slope_u));
    PetscCheck(!((side == LAMINA_LEFT ? convection : -convection) > largest_ratio * weight),
               PetscObjectComm((PetscObject)disc), PETSC_ERR_SUP,
               "%s: the test functions of this -disc_type %s lose a condition on ux at the inflow when the "
               "diffusion is so small. Use -disc_type supg, fitted with -disc_fitted_test F, or the "
               "automatic solver",
               side == LAMINA_LEFT ? "-left" : "-right", ((PetscObject)disc)->type_name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
