/* The reaction as the potential of a Schroedinger operator: where its eigenfunctions can be, and how
   fast they vary there. */
#include "analysis/eigenmesh.h"

enum { SIDE = 8 /* samples along an element */, SAMPLES = SIDE * SIDE };

typedef struct {
  PetscInt count;
  PetscReal h[2], diffusion[SAMPLES], reaction[SAMPLES];
} ElementSamples;

static const PetscInt strides[2] = {1, SIDE};

static PetscInt Axes(const LaminaEigenMesh *mesh)
{
  return mesh->adapt.nodes[1].count ? 2 : 1;
}

static PetscErrorCode Sample(const LaminaEigenMesh *mesh, LaminaProblem problem, const PetscInt element[2],
                             ElementSamples *samples)
{
  PetscReal at[2][SAMPLES], tail[2][SAMPLES];
  LaminaPoints points = {.count = SIDE * strides[Axes(mesh) - 1]};

  PetscFunctionBegin;
  samples->count = points.count;
  for (PetscInt d = 0; d < Axes(mesh); d++) {
    const LaminaCoordinate *ends = mesh->adapt.nodes[d].at + element[d];

    *(d ? &points.y : &points.x) = at[d];
    *(d ? &points.y_tail : &points.x_tail) = tail[d];
    samples->h[d] = LaminaCoordinateDistance(ends[0], ends[1]);
    for (PetscInt i = 0; i < points.count; i++) {
      const PetscInt place = i / strides[d] % SIDE;
      const LaminaCoordinate point = LaminaCoordinateShift(ends[0], (place + 0.5) / SIDE * samples->h[d]);

      at[d][i] = point.x;
      tail[d][i] = point.tail;
    }
  }
  PetscCall(LaminaProblemEvaluateCoefficients(
      problem, &points,
      &(LaminaCoefficients){.diffusion = samples->diffusion, .reaction = samples->reaction}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How far the reaction rises from sample i along an axis, within `reach` samples */
static PetscReal Rise(const ElementSamples *samples, PetscInt i, PetscInt d, PetscInt reach)
{
  const PetscInt place = i / strides[d] % SIDE;
  PetscReal rise = 0;

  for (PetscInt k = PetscMax(0, place - reach); k <= PetscMin(SIDE - 1, place + reach); k++)
    rise = fmax(rise, samples->reaction[i + (k - place) * strides[d]] - samples->reaction[i]);
  return rise;
}

/* Between the samples the reaction may fall by as much as it rises to the next one. A polynomial of
   degree p follows a wave number up to p/h. */
static void Indicate(LaminaEigenMesh *mesh, const ElementSamples *samples, const PetscInt element[2],
                     LaminaWellSearch search, PetscReal *bottom)
{
  PetscReal diffusion = 0;
  PetscInt lowest = 0;

  for (PetscInt i = 0; i < samples->count; i++) {
    diffusion = fmax(diffusion, samples->diffusion[i]);
    if (samples->reaction[i] < samples->reaction[lowest]) lowest = i;
  }
  PetscReal least = samples->reaction[lowest];
  *bottom = fmin(*bottom, least);
  for (PetscInt d = 0; d < Axes(mesh); d++) least -= Rise(samples, lowest, d, 1);
  if (least >= (1 - search.tolerance) * search.level) return;
  for (PetscInt d = 0; d < Axes(mesh); d++) {
    const PetscReal depth = fmax(Rise(samples, lowest, d, SIDE), -samples->reaction[lowest]);

    if (depth > search.tolerance * search.level &&
        depth * PetscSqr(samples->h[d] / search.degree) > diffusion)
      LaminaEigenMeshIndicate(mesh, d, element[d], 1);
  }
}

PetscErrorCode LaminaEigenMeshFindWells(LaminaEigenMesh *mesh, LaminaProblem problem, LaminaWellSearch search,
                                        PetscReal *bottom)
{
  const PetscInt rows = PetscMax(mesh->adapt.nodes[1].count - 1, 1);
  ElementSamples samples;

  PetscFunctionBegin;
  *bottom = INFINITY;
  for (PetscInt row = 0; row < rows; row++)
    for (PetscInt column = 0; column + 1 < mesh->adapt.nodes[0].count; column++) {
      const PetscInt element[2] = {column, row};

      PetscCall(Sample(mesh, problem, element, &samples));
      Indicate(mesh, &samples, element, search, bottom);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}
