/* Places where a function is not smooth on the scale of the domain. */
#ifndef LAMINA_SRC_BASE_FEATURE_H
#define LAMINA_SRC_BASE_FEATURE_H

#include "base/base.h"

typedef enum {
  LAMINA_FEATURE_ZERO,     /* a zero of convection or reaction; the data are smooth there */
  LAMINA_FEATURE_JUMP,     /* a jump or kink, with smooth data on either side */
  LAMINA_FEATURE_NARROW,   /* a peak or front that dies out exponentially beyond its width */
  LAMINA_FEATURE_SINGULAR, /* a power or logarithm, whose singularity lies `width` away */
} LaminaFeatureKind;

typedef struct {
  LaminaFeatureKind kind;
  PetscReal x;     /* in the closed domain */
  PetscReal width; /* 0 for a zero, a jump, or a singularity at x itself */
  PetscReal blur;  /* within this distance of x rounding dominates the function; 0 for (x - constant) */
  PetscReal tail;  /* a jump lies at x + tail, to within `blur`; 0 for the other kinds */
} LaminaFeature;

#define LAMINA_MAX_FEATURES 10000

/* Sorted by x + tail. One x may have several entries, of different kinds, widths or tails. Starts zeroed. */
typedef struct {
  PetscInt count;
  size_t capacity;
  LaminaFeature *items;
  PetscBool incomplete; /* there were too many to list, or they could not all be isolated */
} LaminaFeatures;

/* Insert in order, unless there is an equivalent entry. */
PetscErrorCode LaminaFeaturesAdd(LaminaFeatures *features, LaminaFeature feature);
PetscErrorCode LaminaFeaturesFree(LaminaFeatures *features);

#endif
