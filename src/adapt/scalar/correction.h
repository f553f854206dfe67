/* One linearised step of a nonlinear search, for Newton's method and for pseudo-time. */
#ifndef LAMINA_SRC_ADAPT_SCALAR_CORRECTION_H
#define LAMINA_SRC_ADAPT_SCALAR_CORRECTION_H

#include "adapt/scalar/search.h"

/* In units of max|u| */
#define LAMINA_SMALL_STEP 1e-2      /* is taken without a test, if it keeps the source finite */
#define LAMINA_STAGE_STEP 1e-4      /* ends a stage of continuation */
#define LAMINA_ROUGH_THRESHOLD 1e-3 /* of the mesh, for a long step */

typedef struct {
  LaminaSearch *search;
  LaminaNewtonKind kind;
  PetscInt steps, stalls, most_elements;
  PetscReal least_work, start_height; /* the work to leave over, and max|u| at the start */
  PetscReal size, relative;           /* of the step: in units of max|u|, and in the measure of -tol */
  PetscReal least, previous, damping; /* the least and the last size, and the last damping factor */
  PetscBool done;
} LaminaNewton;

LaminaNewton LaminaNewtonBegin(LaminaSearch *search, LaminaNewtonKind kind);
/* Solve for the step at u, measure it, and estimate the error of the trial u + step; or else finish. */
PetscErrorCode LaminaNewtonComputeStep(LaminaNewton *newton);
PetscErrorCode LaminaNewtonResolveStep(LaminaNewton *newton, PetscBool last, PetscBool *changed);
void LaminaNewtonFinish(LaminaNewton *newton, LaminaSearchOutcome outcome);

/* Of a function laid out like u; the first is infinite if that is not finite */
PetscReal LaminaWorkMeshMaxNorm(const LaminaWorkMesh *mesh, const PetscReal v[]);
PetscReal LaminaWorkMeshMeanNorm(const LaminaWorkMesh *mesh, const PetscReal v[], PetscReal unit);
void LaminaWorkMeshFormTrial(LaminaWorkMesh *mesh, PetscReal damping);
void LaminaSearchAcceptTrial(LaminaSearch *search);
/* The threshold of the mesh at the present multiple of the diffusion */
PetscReal LaminaSearchStageThreshold(const LaminaSearch *search);
/* At most 1: the factor on the sizes of steps that count as small */
PetscReal LaminaSearchStepScale(const LaminaSearch *search);

#endif
