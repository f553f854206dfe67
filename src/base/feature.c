/* The sorted list of features, without duplicates. */
#include "base/feature.h"

static int LiesAfter(const LaminaFeature *a, const LaminaFeature *b)
{
  return a->x > b->x || (a->x == b->x && a->tail > b->tail);
}

/* Widths within a factor 2, at places closer than a quarter of them, call for the same mesh. */
static int AreEquivalent(const LaminaFeature *a, const LaminaFeature *b)
{
  const PetscReal narrower = PetscMin(a->width, b->width), wider = PetscMax(a->width, b->width);

  if (wider == 0 && fabs(a->tail - b->tail) > a->blur + b->blur) return 0;
  return a->kind == b->kind && wider <= 2 * narrower && fabs(a->x - b->x) <= narrower / 4;
}

PetscErrorCode LaminaFeaturesAdd(LaminaFeatures *features, LaminaFeature feature)
{
  PetscInt place = features->count, near;

  PetscFunctionBegin;
  while (place && LiesAfter(&features->items[place - 1], &feature)) place--;
  near = place;
  while (near && features->items[near - 1].x >= feature.x - feature.width) near--;
  for (; near < features->count && features->items[near].x <= feature.x + feature.width; near++) {
    LaminaFeature *const known = &features->items[near];

    if (!AreEquivalent(known, &feature)) continue;
    known->blur = PetscMax(known->blur, feature.blur);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (features->count == LAMINA_MAX_FEATURES) {
    features->incomplete = PETSC_TRUE;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(LaminaReserve((size_t)PetscMax(features->count + 1, 8), sizeof(feature), &features->capacity,
                          &features->items));
  for (PetscInt i = features->count++; i > place; i--) features->items[i] = features->items[i - 1];
  features->items[place] = feature;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFeaturesFree(LaminaFeatures *features)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(features->items));
  *features = (LaminaFeatures){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
