/* The integrator's workspace: a few elements whose coefficients are evaluated in one call. */
#ifndef LAMINA_SRC_BATCH_H
#define LAMINA_SRC_BATCH_H

#include "assembly/line/integrator.h"

enum { LAMINA_BATCH_ELEMENTS = 128, LAMINA_BATCH_POINTS = 384 };

/* Arrays over the points of a batch */
typedef enum {
  LAMINA_AT_X,
  LAMINA_AT_TAIL,
  LAMINA_AT_T,
  LAMINA_AT_S,
  LAMINA_AT_WEIGHT,
  LAMINA_AT_U,
  LAMINA_AT_UX,
  LAMINA_AT_UXX, /* times h, which keeps it in range on the thinnest elements */
  LAMINA_AT_FLOORED_U,
  LAMINA_AT_DIFFUSION,
  LAMINA_AT_DIFFUSION_X,
  LAMINA_AT_CONVECTION,
  LAMINA_AT_REACTION,
  LAMINA_AT_SOURCE,
  LAMINA_AT_SOURCE_U,
  LAMINA_AT_SOURCE_UX,
  LAMINA_AT_FROZEN_CONVECTION, /* of the equation linearised at the frozen unknowns */
  LAMINA_AT_FROZEN_REACTION,
  LAMINA_POINT_ARRAYS
} LaminaPointArray;

typedef struct {
  LaminaRule rule;
  PetscInt start; /* of its points in the batch */
  /* Entry 0 of each trial table is the sum of the two vertex functions. */
  LaminaShapes shapes;
} LaminaBatchMember;

typedef struct LaminaBatchData {
  PetscInt n, count, points;
  LaminaElement elements[LAMINA_BATCH_ELEMENTS];
  LaminaBatchMember members[LAMINA_BATCH_ELEMENTS];
  PetscReal *at[LAMINA_POINT_ARRAYS];
  const PetscReal *frozen_convection, *frozen_reaction;
  PetscReal *tables, *work;
  PetscInt room; /* for so many points */
  PetscReal *storage;
  size_t capacity;
  /* The default rule, and the shapes on it if they are fixed */
  LaminaBatchMember standard;
  PetscReal *standard_storage;
  size_t standard_capacity;
  PetscInt64 standard_version; /* of the space that it was tabulated for */
  LaminaPanels panels;
  PetscBool variable_diffusion, nonlinear_source;
} LaminaBatch;

/* Take the first elements of `run` into the batch, with their points and shapes. */
PetscErrorCode LaminaBatchFill(LaminaIntegrator *integrator, const LaminaElementRun *run);
/* Evaluate the state and the coefficients at the batch's points. */
PetscErrorCode LaminaBatchEvaluate(LaminaIntegrator *integrator, const LaminaElementRun *run);
/* Put the first bad coefficient among the batch's points, if any, into the complaint. */
PetscErrorCode LaminaBatchComplain(LaminaIntegrator *integrator);

/* Integrate the weak form on member e. False if a coefficient there is not finite, or negative. */
PetscBool LaminaIntegrateMember(const LaminaIntegrator *integrator, const LaminaElementRun *run, PetscInt e,
                                LaminaElementSizes *sizes);

/* A linear problem on at most LAMINA_BATCH_POINTS points of inner elements with two fixed shapes,
   vectorised across the elements */
PetscErrorCode LaminaIntegrateHats(LaminaIntegrator *integrator, const LaminaElementRun *run);

/* Add the condition of one side to a run of the one element there. `sizes` may be NULL. */
PetscErrorCode LaminaImposeBoundary(LaminaIntegrator *integrator, const LaminaElementRun *run,
                                    LaminaSide side, const LaminaElement *element,
                                    const LaminaElementSizes *sizes);

#endif
