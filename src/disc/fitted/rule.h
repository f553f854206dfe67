/* Quadrature for products of polynomials, smooth data and the layers at an element's two ends. */
#ifndef LAMINA_SRC_DISC_FITTED_RULE_H
#define LAMINA_SRC_DISC_FITTED_RULE_H

#include "disc/fitted/space.h"

/* A layer is below rounding after this many widths. */
#define LAMINA_FITTED_EXTENT 37

typedef struct {
  LaminaFittedFlow flow;
  PetscInt k;           /* the polynomials of two shapes have degree 2k + 2 together */
  PetscInt factors[2];  /* how many factors may hold the layer exp(-z distance) of each side */
  PetscReal data_decay; /* the data are no harder to integrate than exp(-data_decay t) */
} LaminaFittedIntegrand;

/* Right to rounding, with a number of points that is bounded whatever z is */
PetscErrorCode LaminaFittedRule(const LaminaFittedIntegrand *integrand, LaminaRule *rule);

#endif
