/* The reaction as the potential of a Schroedinger operator: where its eigenfunctions can be, and how
   fast they vary there. */
#include "analysis/eigenmesh.h"

enum { SIDE = 8 /* samples along an element */, SAMPLES = SIDE * SIDE };

typedef struct {
  PetscInt count;
  PetscReal h[2], diffusion[SAMPLES], reaction[SAMPLES];
} Cell;

static const PetscInt strides[2] = {1, SIDE};

static PetscErrorCode Sample(const LaminaEigenMesh *mesh, LaminaProblem problem, const PetscInt element[2],
                             Cell *cell)
{
  const PetscBool plane = (PetscBool)(mesh->dimension == 2);
  PetscReal at[2][SAMPLES], tail[2][SAMPLES];
  const LaminaPoints points = {.count = plane ? SAMPLES : SIDE,
                               .x = at[0],
                               .x_tail = tail[0],
                               .y = plane ? at[1] : NULL,
                               .y_tail = plane ? tail[1] : NULL};

  PetscFunctionBegin;
  cell->count = points.count;
  for (PetscInt d = 0; d < LaminaEigenMeshAxes(mesh); d++) {
    const LaminaCoordinate *ends = mesh->axis[d].nodes + element[d];

    cell->h[d] = LaminaCoordinateDistance(ends[0], ends[1]);
    for (PetscInt i = 0; i < points.count; i++) {
      const PetscInt place = i / strides[d] % SIDE;
      const LaminaCoordinate point = LaminaCoordinateShift(ends[0], (place + 0.5) / SIDE * cell->h[d]);

      at[d][i] = point.x;
      tail[d][i] = point.tail;
    }
  }
  PetscCall(LaminaProblemEvaluateCoefficients(
      problem, &points, &(LaminaCoefficients){.diffusion = cell->diffusion, .reaction = cell->reaction}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How far the reaction rises from sample i along an axis, within `reach` samples */
static PetscReal Rise(const Cell *cell, PetscInt i, PetscInt d, PetscInt reach)
{
  const PetscInt place = i / strides[d] % SIDE;
  PetscReal rise = 0;

  for (PetscInt k = PetscMax(0, place - reach); k <= PetscMin(SIDE - 1, place + reach); k++)
    rise = fmax(rise, cell->reaction[i + (k - place) * strides[d]] - cell->reaction[i]);
  return rise;
}

/* Between the samples the reaction may fall by as much as it rises to the next one. A polynomial of
   degree p follows a wave number up to p/h. */
static void Judge(LaminaEigenMesh *mesh, const Cell *cell, const PetscInt element[2], LaminaWellSearch search,
                  PetscReal *bottom)
{
  PetscReal diffusion = 0;
  PetscInt lowest = 0;

  for (PetscInt i = 0; i < cell->count; i++) {
    diffusion = fmax(diffusion, cell->diffusion[i]);
    if (cell->reaction[i] < cell->reaction[lowest]) lowest = i;
  }
  PetscReal least = cell->reaction[lowest];
  *bottom = fmin(*bottom, least);
  for (PetscInt d = 0; d < LaminaEigenMeshAxes(mesh); d++) least -= Rise(cell, lowest, d, 1);
  if (least >= (1 - search.tolerance) * search.level) return;
  for (PetscInt d = 0; d < LaminaEigenMeshAxes(mesh); d++) {
    const PetscReal depth = fmax(Rise(cell, lowest, d, SIDE), -cell->reaction[lowest]);
    PetscReal *const need = &mesh->axis[d].needs[element[d]];

    if (depth > search.tolerance * search.level && depth * PetscSqr(cell->h[d] / search.degree) > diffusion)
      *need = INFINITY;
  }
}

PetscErrorCode LaminaEigenMeshFindWells(LaminaEigenMesh *mesh, LaminaProblem problem, LaminaWellSearch search,
                                        PetscReal *bottom)
{
  const PetscInt rows = mesh->dimension == 2 ? mesh->axis[1].elements : 1;
  Cell cell;

  PetscFunctionBegin;
  *bottom = INFINITY;
  for (PetscInt row = 0; row < rows; row++)
    for (PetscInt column = 0; column < mesh->axis[0].elements; column++) {
      const PetscInt element[2] = {column, row};

      PetscCall(Sample(mesh, problem, element, &cell));
      Judge(mesh, &cell, element, search, bottom);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}
