/* What the search must know of the data before it starts: where they jump, peak or are singular, and where
   they cannot be evaluated. */
#include "adapt/scalar/search.h"

#define NEAR_END 1e-6        /* of the domain: within it a callback behaves as it does at the end */
#define BELOW_ROUNDING 1e-25 /* of the domain: a distance from an end that only xl or xr can show */

PetscReal LaminaSearchCallbackBlur(const LaminaSearch *search, PetscReal x)
{
  const PetscReal *const bounds = search->traits->bounds, margin = NEAR_END * search->length;
  const PetscBool breaks_down = x < bounds[0] + margin   ? search->breaks_down[LAMINA_LEFT]
                                : x > bounds[1] - margin ? search->breaks_down[LAMINA_RIGHT]
                                                         : search->traits->sampled;

  return breaks_down ? PETSC_MACHINE_EPSILON * fabs(x) : 0;
}

/* At the ends a callback has xl and xr, but may not use them. */
static PetscErrorCode FindBreakdowns(LaminaSearch *search)
{
  const PetscReal inside[2] = {BELOW_ROUNDING * search->length, -BELOW_ROUNDING * search->length},
                  ones[2] = {1, 1};
  const LaminaPoints ends = {
      .count = 2, .x = search->traits->bounds, .x_tail = inside, .u = ones, .ux = ones};
  PetscReal a[2] = {1, 1}, b[2] = {0}, c[2] = {0}, f[2] = {0};

  PetscFunctionBegin;
  if (search->traits->sampled)
    PetscCall(LaminaProblemEvaluateCoefficients(
        search->problem, &ends,
        &(LaminaCoefficients){.diffusion = a, .convection = {b}, .reaction = c, .source = f}));
  for (int side = 0; side < 2; side++)
    search->breaks_down[side] =
        (PetscBool)(a[side] == 0 || isinf(a[side] + fabs(b[side]) + fabs(c[side]) + fabs(f[side])));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A source like u^1.5 ends at u = 0, which rounding oversteps: let it see max(u, 0). It is tried at the
   golden section, where data are unlikely to be special. */
static PetscErrorCode ChooseFloor(LaminaSearch *search)
{
  const PetscReal golden = 0.618, inside = search->traits->bounds[0] + golden * search->length;
  const PetscReal just_negative = -1e-100, x[2] = {inside, inside}, u[2] = {0, just_negative}, ux[2] = {0, 0};
  PetscReal f[2];

  PetscFunctionBegin;
  if (!(search->traits->variables[LAMINA_SOURCE] & LAMINA_VAR_U)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaProblemEvaluateCoefficients(search->problem,
                                              &(LaminaPoints){.count = 2, .x = x, .u = u, .ux = ux},
                                              &(LaminaCoefficients){.source = f}));
  search->integrator.floored = (PetscBool)(isfinite(f[0]) && isnan(f[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchFindFeatures(LaminaSearch *search)
{
  PetscFunctionBegin;
  search->features.count = search->singularities.count = 0;
  search->features.incomplete = PETSC_FALSE;
  PetscCall(ChooseFloor(search));
  PetscCall(FindBreakdowns(search));
  PetscCall(LaminaProblemFindFeatures(search->problem, &search->features));
  for (PetscInt i = 0; i < search->features.count; i++) {
    LaminaFeature *const feature = &search->features.items[i];

    feature->blur = PetscMax(feature->blur, LaminaSearchCallbackBlur(search, feature->x));
    if (feature->kind == LAMINA_FEATURE_SINGULAR && feature->width == 0)
      PetscCall(LaminaFeaturesAdd(&search->singularities, *feature));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
