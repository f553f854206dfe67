/* Tests of the assumptions that a method's theory makes about the coefficients. */
#include "disc/theory.h"

static PetscErrorCode Refuse(LaminaDisc disc, const char fault[], PetscReal x)
{
  SETERRQ(PetscObjectComm((PetscObject)disc), PETSC_ERR_SUP,
          "-disc_type %s needs a %s at %.6g. Use -disc_type supg, or leave out the mesh and -disc_type for "
          "the automatic solver",
          ((PetscObject)disc)->type_name, fault, x);
}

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
static PetscErrorCode RefuseTurningPoint(LaminaDisc disc, LaminaFeatures *zeros)
{
  const PetscReal offsets[3] = {-1e-6, 0, 1e-6};
  PetscReal b[3];

  PetscFunctionBegin;
  PetscCall(LaminaFeaturesFree(zeros));
  PetscCall(LaminaProblemFindZeros(disc->plan.problem, LAMINA_CONVECTION, zeros));
  for (PetscInt i = 0; i < zeros->count; i++) {
    PetscCall(SampleAround(disc->plan.problem, LAMINA_CONVECTION, zeros->items[i].x, offsets, b));
    if ((fmin(b[0], b[2]) < 0 && fmax(b[0], b[2]) > 0) || fabs(b[1]) < 1e-3 * fmax(fabs(b[0]), fabs(b[2])))
      PetscCall(Refuse(disc, "convection of one sign, but there is a turning point", zeros->items[i].x));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From 2^-50 to 2^-100 even a logarithm doubles, while a bounded function has settled. */
static PetscErrorCode RefuseUnbounded(LaminaDisc disc, LaminaTerm term, LaminaFeatures *features)
{
  static const char *const faults[] = {[LAMINA_DIFFUSION] = "bounded diffusion, but it is singular",
                                       [LAMINA_CONVECTION] = "bounded convection, but it is singular",
                                       [LAMINA_REACTION] = "bounded reaction, but it is singular",
                                       [LAMINA_SOURCE] = "bounded source, but it is singular"};
  PetscReal values[3];

  PetscFunctionBegin;
  PetscCall(LaminaFeaturesFree(features));
  PetscCall(LaminaProblemFindTermFeatures(disc->plan.problem, term, features));
  for (PetscInt i = 0; i < features->count; i++) {
    const LaminaFeature feature = features->items[i];

    for (PetscInt side = -1; side <= 1 && feature.kind == LAMINA_FEATURE_SINGULAR; side += 2) {
      const PetscReal offsets[3] = {side * 0x1p-25, side * 0x1p-50, side * 0x1p-100};

      PetscCall(SampleAround(disc->plan.problem, term, feature.x, offsets, values));
      if (fabs(values[2]) > 1.5 * fabs(values[1]) ||
          (feature.blur > 0 && feature.width == 0 && fabs(values[1]) > 1.5 * fabs(values[0])))
        PetscCall(Refuse(disc, faults[term], feature.x));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckNeeds(LaminaDisc disc, unsigned needs, LaminaFeatures *scratch)
{
  const LaminaProblemTraits *const traits = LaminaProblemGetTraits(disc->plan.problem);
  LaminaLayer layer;

  PetscFunctionBegin;
  for (LaminaTerm term = LAMINA_DIFFUSION; term <= LAMINA_SOURCE; term++)
    if (needs & 1U << term && traits->variables[term]) PetscCall(RefuseUnbounded(disc, term, scratch));
  if (needs & LAMINA_NEEDS_ONE_DIRECTION) PetscCall(RefuseTurningPoint(disc, scratch));
  if (!(needs & LAMINA_NEEDS_POSITIVE_DIFFUSION) || !traits->variables[LAMINA_DIFFUSION])
    PetscFunctionReturn(PETSC_SUCCESS);
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) {
    PetscCall(LaminaProblemGetLayer(disc->plan.problem, side, &layer));
    if (!(layer.exponent <= 0))
      PetscCall(Refuse(disc, "positive diffusion, but it vanishes", traits->bounds[side]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscRequire(LaminaDisc disc, unsigned needs)
{
  LaminaFeatures scratch = {0};

  PetscFunctionBegin;
  const PetscErrorCode code = CheckNeeds(disc, needs, &scratch);
  PetscCall(LaminaFeaturesFree(&scratch));
  PetscFunctionReturn(code);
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
