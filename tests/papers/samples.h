/* Points in the elements of a 1D mesh, with weights, for norms that a paper defines in its own way. */
#ifndef LAMINA_TESTS_SAMPLES_H
#define LAMINA_TESTS_SAMPLES_H

#include "run.h"

/* Starts zeroed. */
typedef struct {
  PetscInt count, capacity;
  PetscReal *x, *tail, *weight;
} Samples;

/* The nodes of a mesh that is set up. Free them with PetscFree(). */
PetscErrorCode SamplesGetNodes(const Run *run, PetscInt *elements, LaminaCoordinate *nodes[]);

PetscErrorCode SamplesAdd(Samples *samples, LaminaCoordinate point, PetscReal weight);
/* Gauss points between origin + from and origin + to; either order */
PetscErrorCode SamplesAddPanel(Samples *samples, LaminaCoordinate origin, PetscReal from, PetscReal to,
                               PetscInt points);
/* The same from origin to origin + length, in panels that halve towards the origin */
PetscErrorCode SamplesAddHalvings(Samples *samples, LaminaCoordinate origin, PetscReal length,
                                  PetscInt halvings, PetscInt points);
LaminaPoints SamplesPoints(const Samples *samples);
PetscErrorCode SamplesFree(Samples *samples);

#endif
