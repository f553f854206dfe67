/* The local spaces P, E, F and EF, in bases that stay independent for every h/eps. */
#ifndef LAMINA_SRC_DISC_FITTED_SPACE_H
#define LAMINA_SRC_DISC_FITTED_SPACE_H

#include "disc/disc.h"
#include <lamina/fitted.h>

#define LAMINA_FITTED_MAX_K 6

/* How the flow crosses an element */
typedef struct {
  LaminaSide inflow, outflow;
  PetscReal z[2]; /* |convection| h / diffusion at each side */
} LaminaFittedFlow;

LaminaFittedFlow LaminaFittedFlowOf(const LaminaElement *element);

static inline PetscBool LaminaFittedHasOutflowLayer(LaminaFittedSpace space)
{
  return (PetscBool)(space == LAMINA_FITTED_E || space == LAMINA_FITTED_EF);
}

static inline PetscBool LaminaFittedHasInflowLayer(LaminaFittedSpace space)
{
  return (PetscBool)(space == LAMINA_FITTED_F || space == LAMINA_FITTED_EF);
}

/* The k + 2 functions of a space and their d/dt, laid out as in LaminaShapes. With `layer_vertex` the
   inflow layer, if the space has it, is the function of its vertex. */
void LaminaFittedTabulate(LaminaFittedSpace space, PetscInt k, const LaminaFittedFlow *flow,
                          PetscBool layer_vertex, const LaminaRule *points, PetscReal value[],
                          PetscReal dt[]);

#endif
