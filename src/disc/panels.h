/* Composite Gauss rules for elements on or near the features of the data. */
#ifndef LAMINA_SRC_DISC_PANELS_H
#define LAMINA_SRC_DISC_PANELS_H

#include "disc/disc.h"

typedef struct {
  PetscReal reach;   /* a feature matters within this many element lengths; 0: only on the element */
  PetscInt halvings; /* the panel that touches a singularity is 2^-halvings of the element */
  PetscInt points;   /* in each panel */
} LaminaPanelPolicy;

/* A rule that grows as needed. Starts zeroed. */
typedef struct {
  LaminaRule rule;
  /* The positions of the points. Evaluate the data here: t cannot come closer than 1e-16 to a
     singularity inside the element, which costs half the digits of an integral like x^-0.45's. */
  PetscReal *x, *tail;
  size_t capacity;
} LaminaPanels;

/* What loads on a given mesh need to be right to rounding, for elements of n functions */
LaminaPanelPolicy LaminaPanelPolicyDefault(PetscInt functions);

/* Would one Gauss rule lose its order on (left, right)? A jump at an end of the element does no harm.
   False for an interval implies false for all its parts. */
PetscBool LaminaPanelsNeeded(const LaminaFeatures *features, const LaminaPanelPolicy *policy,
                             LaminaCoordinate left, LaminaCoordinate right);

/* Do panels, where they are needed, replace the space's usual rule? */
static inline PetscBool LaminaDiscTakesPanels(LaminaDisc disc)
{
  return (PetscBool)(!disc->type.rule || disc->type.layers);
}

/* Cut the element at its jumps, and grade the panels towards singularities, narrow peaks and, unless `disc`
   is NULL, the layers of the space's own functions. LaminaElementPosition() of each point differs from the
   position of every singularity. */
PetscErrorCode LaminaDiscBuildPanels(LaminaDisc disc, const LaminaFeatures *features,
                                     const LaminaPanelPolicy *policy, const LaminaElement *element,
                                     LaminaPanels *panels);
PetscErrorCode LaminaPanelsFree(LaminaPanels *panels);

#endif
