/* LaminaSampler: sizes in the measure of -tol, element by element, on a grid of samples. */
#ifndef LAMINA_SRC_ADAPT_PLANE_SAMPLER_H
#define LAMINA_SRC_ADAPT_PLANE_SAMPLER_H

#include "adapt/plane/search.h"

#define LAMINA_SAMPLER_NEAR_ENDS 3 /* further samples at each end, for what is singular there */
#define LAMINA_SAMPLER_SAMPLES (2 * (LAMINA_MAX_DEGREE + 1 + LAMINA_SAMPLER_NEAR_ENDS) + 1)

typedef struct {
  LaminaPlaneSearch *search;
  const LaminaField *field, *other;
  LaminaAdaptError *error;             /* the largest so far */
  PetscInt n, samples;                 /* on each axis of an element */
  PetscReal t[LAMINA_SAMPLER_SAMPLES]; /* symmetric, so 1-t is the same list backwards */
  PetscReal *basis, *basis_by_row;     /* samples x n, and its transpose */
  PetscReal floor;                     /* min(1, max|u|) */
  /* The element at hand */
  PetscInt element[2];
  PetscReal *coefficients, *part; /* n x n: of the field, and of a function to be measured */
  PetscReal *u, *weight;          /* at the samples, along x first */
  PetscReal *rows, *values;       /* work space */
} LaminaSampler;

typedef PetscErrorCode LaminaSamplerVisitFn(const LaminaSampler *sampler);

/* Call `visit` on each element of `field`. *error starts at size 0. */
PetscErrorCode LaminaSamplerVisit(LaminaPlaneSearch *search, const LaminaField *field,
                                  LaminaSamplerVisitFn *visit, const LaminaField *other,
                                  LaminaAdaptError *error);
/* The element's n x n coefficients in a field of the sampler's degree or a lower one */
void LaminaSamplerGetElement(const LaminaSampler *sampler, const LaminaField *field,
                             PetscReal coefficients[]);
LaminaCoordinate LaminaSamplerPosition(const LaminaSampler *sampler, PetscInt d, PetscInt q);
PetscReal LaminaSamplerMeasurePart(const LaminaSampler *sampler);
/* Raise the error to a size at sample (i, j), or to `factor` times the size of sampler->part. */
void LaminaSamplerNoteError(const LaminaSampler *sampler, PetscReal size, PetscInt i, PetscInt j);
void LaminaSamplerNotePart(const LaminaSampler *sampler, PetscReal factor);

/* neighbours.c. Both look along axis d from the element's left (0) or right (1) end. */
/* The power of the distance from that end which the next two elements show; infinite if none */
PetscReal LaminaSamplerExponent(const LaminaSampler *sampler, PetscInt d, PetscInt end);
/* The height of a layer that reaches in from a much shorter neighbour. *sample is where it is highest. */
PetscReal LaminaSamplerMissedLayer(const LaminaSampler *sampler, PetscInt d, PetscInt end, PetscInt *sample);

#endif
