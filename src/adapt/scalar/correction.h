/* One linearised step of a nonlinear search, for Newton's method and for pseudo-time. */
#ifndef LAMINA_SRC_CORRECTION_H
#define LAMINA_SRC_CORRECTION_H

#include "adapt/scalar/search.h"

/* In units of max|u| */
#define LAMINA_SMALL_STEP 1e-2      /* is taken without a test, if it keeps the source finite */
#define LAMINA_STAGE_STEP 1e-4      /* ends a stage of continuation */
#define LAMINA_ROUGH_THRESHOLD 1e-3 /* of the mesh, for a long step */

typedef struct {
  LaminaSearch *search;
  LaminaNewtonKind kind;
  PetscInt steps, setbacks, most_elements;
  PetscReal least_work, start_height;
  PetscReal size, relative; /* of the step: in units of max|u|, and in the measure of -tol */
  PetscReal least, previous, damping;
  PetscBool done;
} LaminaNewton;

LaminaNewton LaminaNewtonBegin(LaminaSearch *search, LaminaNewtonKind kind);
/* Solve for the step at u, measure it, and judge the trial u + step; or else finish. */
PetscErrorCode LaminaNewtonComputeStep(LaminaNewton *newton);
PetscErrorCode LaminaNewtonResolveStep(LaminaNewton *newton, PetscBool last, PetscBool *changed);
void LaminaNewtonFinish(LaminaNewton *newton, LaminaSearchOutcome outcome);

/* Of a function laid out like u; the first is infinite if it is not finite */
PetscReal LaminaCellsMaxNorm(const LaminaCells *cells, const PetscReal v[]);
PetscReal LaminaCellsMeanNorm(const LaminaCells *cells, const PetscReal v[], PetscReal unit);
void LaminaCellsFormTrial(LaminaCells *cells, PetscReal damping);
void LaminaSearchAcceptTrial(LaminaSearch *search);
/* At most 1: the factor on the sizes of steps that count as small */
PetscReal LaminaSearchFineness(const LaminaSearch *search);

#endif
