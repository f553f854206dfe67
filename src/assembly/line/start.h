/* The first iterate of a nonlinear solve in 1D, and the fitting of functions to an element. */
#ifndef LAMINA_SRC_START_H
#define LAMINA_SRC_START_H

#include "base/quadrature.h"
#include "disc/disc.h"
#include "linalg/line/storage.h"

/* The guess, or else the straight line through the values that the boundary conditions suggest */
PetscErrorCode LaminaFirstIterate(LaminaProblem problem, const LaminaPoints *points, PetscReal u[]);

/* Least squares at the n Gauss points, for a space with fixed shapes and n > 2. Starts zeroed. */
typedef struct {
  PetscInt n;
  LaminaGauss gauss;
  PetscReal *factor, *trial;
  size_t capacity;
} LaminaFit;

PetscErrorCode LaminaFitSetUp(LaminaFit *fit, LaminaDisc disc);
PetscErrorCode LaminaFitFree(LaminaFit *fit);
/* Set the bubbles among an element's n unknowns, from its vertex values and the samples. */
void LaminaFitBubbles(const LaminaFit *fit, const PetscReal samples[], PetscReal unknowns[]);

/* Fill the unknowns of `count` elements with the first iterate. Without a fit the bubbles are zero. */
PetscErrorCode LaminaFitFirstIterate(LaminaProblem problem, const LaminaFit *fit, PetscInt n, PetscInt count,
                                     const PetscReal x[], const PetscReal tail[], PetscReal unknowns[]);

#endif
