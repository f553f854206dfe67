/* Finite elements on a nonlinear subset: Sun Jia-chang, "A semilinear finite element method" (1983).

   In a layer, u + shift = amplitude exp(z) with z linear on each element. Under Newton's method the
   unknown at an interior node of a layer is amplitude * z, which has the units of u and keeps the
   sign of u + shift. Every other unknown is a value of u. */
#ifndef LAMINA_SRC_DISC_SUBSET_H
#define LAMINA_SRC_DISC_SUBSET_H

#include "disc/disc.h"
#include <lamina/subset.h>

typedef struct {
  PetscInt elements; /* exponential ones, counted from the end */
  PetscReal shift;
  PetscReal datum, amplitude; /* u and u + shift at the end */
  PetscReal jump, rate;       /* the layer is about jump exp(-rate distance) */
} SubsetLayer;

typedef struct {
  /* Settings */
  PetscBool ritz, legacy;
  PetscReal given_shift[2], given_threshold; /* NaN if not given */
  PetscInt given_elements;                   /* or PETSC_DECIDE */
  /* From setup; the same on every rank */
  LaminaDisc disc;
  LaminaProblem problem;
  LaminaMesh mesh;
  PetscInt elements;
  PetscBool logarithmic; /* the unknowns in a layer are not values of u */
  SubsetLayer layer[2];
  PetscReal *start; /* u at every node, to start from */
  size_t start_capacity;
  /* Legacy mode, at every node: Sun's g, and whether the row is exponential now */
  PetscReal *defect;
  PetscBool *switched;
} Subset;

/* The trial function on one element. Its two parameters are the end values of z if it is
   exponential, and of u if it is linear. */
typedef struct {
  const LaminaElement *element;
  const SubsetLayer *layer; /* NULL if it is linear */
  PetscReal parameter[2];
  PetscReal slope[2], bend[2]; /* the first and second derivative of each in its unknown */
} SubsetPiece;

/* An element's two equations, with their derivatives in the right parameter and in both together */
typedef struct {
  PetscReal value[2], right[2], both[2];
} SubsetRows;

/* The trial function and the coefficients at an element's quadrature points; w is u + shift. */
typedef struct {
  LaminaRule rule;
  const PetscReal *u, *w, *diffusion, *reaction, *source, *source_u;
} SubsetSamples;

/* How the equations of an element are formed */
typedef struct {
  PetscBool coefficients; /* the samples need the diffusion and the reaction */
  PetscErrorCode (*rule)(const SubsetPiece *piece, LaminaRule *rule);
  /* The Jacobian may be NULL. */
  void (*equations)(const SubsetPiece *piece, const SubsetSamples *samples, PetscReal residual[2],
                    PetscReal jacobian[4]);
} SubsetMethod;

#define SUBSET_MAX_RULE 48

/* trial.c */
SubsetPiece LaminaSubsetGetPiece(const Subset *subset, const LaminaElement *element,
                                 const PetscReal unknowns[2]);
void LaminaSubsetEvaluatePiece(const SubsetPiece *piece, const LaminaRule *points, PetscReal u[],
                               PetscReal u_dt[]);
/* The layer in which this node's unknown is logarithmic, or NULL */
const SubsetLayer *LaminaSubsetLogarithmicLayer(const Subset *subset, PetscInt node);
/* As the callback `residual` */
PetscErrorCode LaminaSubsetAssemble(const Subset *subset, const SubsetMethod *method, PetscInt count,
                                    const LaminaElement elements[], const PetscReal unknowns[],
                                    PetscReal residuals[], PetscReal jacobians[]);

/* galerkin.c: tested with hats. moments[m][n] is the integral of (u + shift) s^m t^n. */
typedef struct {
  PetscReal of[4][4];
} SubsetMoments;
extern const SubsetMethod LaminaSubsetGalerkin;
void LaminaSubsetExponentialMoments(PetscReal amplitude, PetscReal z_left, PetscReal z_right,
                                    SubsetMoments *moments);
/* These two leave the source out. `growth` is z_right - z_left. */
SubsetRows LaminaSubsetLinearRows(const LaminaElement *element, const PetscReal u[2]);
SubsetRows LaminaSubsetExponentialRows(const LaminaElement *element, const SubsetMoments *moments,
                                       PetscReal growth, PetscReal shift);

/* ritz.c */
extern const SubsetMethod LaminaSubsetRitz;

/* reduced.c: the solution without diffusion, at every node. `flow` is the sign of the convection. */
PetscErrorCode LaminaSubsetSolveReduced(const Subset *subset, PetscInt flow, PetscReal reduced[]);
/* Raise the error for a problem that has `feature`, with `instead` as what would work. */
PetscErrorCode LaminaSubsetRefuse(const Subset *subset, const char feature[], const char instead[]);

/* layers.c */
PetscErrorCode LaminaSubsetDescribeElement(const Subset *subset, PetscInt index, LaminaElement *element);
PetscErrorCode LaminaSubsetChooseLayers(Subset *subset);
PetscErrorCode LaminaSubsetStart(void *data, PetscInt first, PetscInt count, PetscReal unknowns[]);
PetscErrorCode LaminaSubsetRetreat(void *data, PetscBool *changed);

/* legacy.c: instead of LaminaSubsetChooseLayers(). It replaces some of the callbacks. */
PetscErrorCode LaminaSubsetSetUpLegacy(Subset *subset, LaminaDiscPlan *plan);

#endif
