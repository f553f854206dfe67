/* LaminaGauge: sizes in the measure of -tol, element by element, on a grid of samples. */
#ifndef LAMINA_SRC_SOLVER_PLANE_GAUGE_H
#define LAMINA_SRC_SOLVER_PLANE_GAUGE_H

#include "adapt/plane/search.h"

#define LAMINA_GAUGE_NEAR_ENDS 3
#define LAMINA_GAUGE_SAMPLES (2 * (LAMINA_MAX_DEGREE + 1 + LAMINA_GAUGE_NEAR_ENDS) + 1)

typedef struct {
  LaminaPlaneSearch *search;
  const LaminaField *field;
  PetscInt n, samples;               /* on each axis of an element */
  PetscReal t[LAMINA_GAUGE_SAMPLES]; /* symmetric, so 1-t is the same list backwards */
  PetscReal *basis, *basis_by_row;   /* samples x n, and its transpose */
  PetscReal floor;                   /* min(1, max|u|) */
  /* The element at hand */
  PetscInt element[2];
  PetscReal *coefficients, *part; /* n x n: of the field, and of a function to be measured */
  PetscReal *u, *weight;          /* at the samples, along x first */
  PetscReal *rows, *values;       /* work space */
} LaminaGauge;

typedef PetscErrorCode LaminaGaugeVisitFn(const LaminaGauge *gauge, const LaminaField *other,
                                          LaminaPlaneError *error);

/* Call `visit` on each element of `field`. *error starts at size 0. */
PetscErrorCode LaminaGaugeVisit(LaminaPlaneSearch *search, const LaminaField *field,
                                LaminaGaugeVisitFn *visit, const LaminaField *other, LaminaPlaneError *error);
/* coefficients += factor * the element's in a field of the gauge's degree or a lower one */
void LaminaGaugeAddElement(const LaminaGauge *gauge, const LaminaField *field, PetscReal factor,
                           PetscReal coefficients[]);
LaminaCoordinate LaminaGaugePosition(const LaminaGauge *gauge, PetscInt d, PetscInt q);
PetscReal LaminaGaugeMeasurePart(const LaminaGauge *gauge);
/* Raise *error to a size at sample (i, j), or to `factor` times the size of gauge->part. */
void LaminaGaugeNoteError(const LaminaGauge *gauge, PetscReal size, PetscInt i, PetscInt j,
                          LaminaPlaneError *error);
void LaminaGaugeNotePart(const LaminaGauge *gauge, PetscReal factor, LaminaPlaneError *error);

static inline void LaminaGaugeClearPart(const LaminaGauge *gauge)
{
  memset(gauge->part, 0, (size_t)gauge->n * gauge->n * sizeof(PetscReal));
}

/* neighbours.c. Both look along axis d from the element's left (0) or right (1) end. */
/* The power of the distance from that end which the next two elements show; infinite if none */
PetscReal LaminaGaugeExponent(const LaminaGauge *gauge, PetscInt d, PetscInt end);
/* The height of a layer that reaches in from a much shorter neighbour. *sample is where it is highest. */
PetscReal LaminaGaugeLeak(const LaminaGauge *gauge, PetscInt d, PetscInt end, PetscInt *sample);

#endif
