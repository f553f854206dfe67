/* The element loop in 1D: from nodes to element blocks and loads, boundary conditions included.
   Assembly and the search for a mesh both run it. Nothing here is collective. */
#ifndef LAMINA_SRC_INTEGRATOR_H
#define LAMINA_SRC_INTEGRATOR_H

#include "base/quadrature.h"
#include "disc/panels.h"
#include "linalg/line/storage.h"

typedef enum {
  LAMINA_INTEGRAND_JACOBIAN,
  LAMINA_INTEGRAND_LINEAR_PART,
  LAMINA_INTEGRAND_MASS, /* this and the next two are forms, without loads or boundary terms */
  LAMINA_INTEGRAND_TRIAL_NORM,
  LAMINA_INTEGRAND_TEST_NORM
} LaminaIntegrand;

/* Means over an element of the linearised equation -(a u')' + b u' + c u = f */
typedef struct {
  PetscReal diffusion;  /* a */
  PetscReal drift;      /* b */
  PetscReal speed;      /* |b| */
  PetscReal reaction;   /* |c| */
  PetscReal production; /* max(-c, 0) */
  PetscReal source;     /* |f| */
  PetscReal streamline; /* not a mean: the element's tau */
} LaminaElementSizes;

/* Neighbouring elements to integrate, and where the results go. An output may be NULL. */
typedef struct {
  LaminaIntegrand integrand;
  PetscInt first, count;
  const PetscReal *x, *tail; /* count+1 nodes */
  PetscBool at_end[2];       /* the run starts, or stops, at the boundary */
  const PetscReal *state;    /* the unknowns at which to linearise; NULL means zero */
  const PetscReal *frozen;   /* those that give the streamline weights; NULL: the convection does */
  PetscReal *blocks;
  size_t block_stride;
  PetscReal *loads; /* minus the residual at `state`; LaminaColumnSize() apart */
  LaminaElementSizes *sizes;
} LaminaElementRun;

/* Starts zeroed. */
typedef struct {
  /* The caller's, to be set before set-up */
  LaminaProblem problem;
  LaminaDisc disc; /* set up */
  PetscInt gauss_points;
  const LaminaFeatures *features;
  LaminaPanelPolicy policy;
  /* The caller's, at any time */
  PetscReal diffusion_scale;
  PetscReal inertia; /* added to the reaction in the Jacobian alone: a step in pseudo-time */
  PetscBool floored; /* the source sees max(u, 0) */
                     /* The first bad value met since it was last cleared */
  char complaint[LAMINA_MESSAGE_SIZE];
  struct LaminaBatchData *batch;
} LaminaIntegrator;

PetscErrorCode LaminaIntegratorSetUp(LaminaIntegrator *integrator);
PetscErrorCode LaminaIntegratorRun(LaminaIntegrator *integrator, const LaminaElementRun *run);
PetscErrorCode LaminaIntegratorFree(LaminaIntegrator *integrator);

/* The panels of a mesh that is itself graded towards the features. Two solves whose difference is
   to show the error of quadrature take different depths. */
static inline LaminaPanelPolicy LaminaGradedPolicy(PetscInt functions)
{
  return (LaminaPanelPolicy){.reach = 0, .halvings = 4 * functions - 24, .points = functions};
}

#endif
