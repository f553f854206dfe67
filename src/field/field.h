/* LaminaField: a function in a product of two element spaces, held whole on every rank. */
#ifndef LAMINA_SRC_FIELD_H
#define LAMINA_SRC_FIELD_H

#include "disc/disc.h"

typedef struct {
  PetscInt count, functions; /* elements, and functions on each */
  LaminaElement *elements;
  LaminaDisc disc; /* borrowed; NULL stands for LaminaHierarchicalBasis() */
} LaminaAxisSpace;

typedef struct {
  LaminaAxisSpace axis[2];
  PetscReal *coefficients; /* a row for each function of y */
} LaminaField;

static inline PetscInt LaminaAxisSpaceSize(const LaminaAxisSpace *space)
{
  return space->count * (space->functions - 1) + 1;
}

/* The element that holds a position; at a node, the one to its right if there is one */
PetscInt LaminaAxisSpaceLocate(const LaminaAxisSpace *space, LaminaCoordinate position);

/* A copy that outlives the system, of a field of hierarchical polynomials. `copy` starts zeroed or
   holds an earlier copy. */
PetscErrorCode LaminaFieldCopy(const LaminaField *field, LaminaField *copy);
PetscErrorCode LaminaFieldFree(LaminaField *copy);
/* Any of u, ux and uy may be NULL. */
PetscErrorCode LaminaFieldEvaluate(const LaminaField *field, const LaminaPoints *points, PetscReal u[],
                                   PetscReal ux[], PetscReal uy[]);

typedef struct {
  PetscInt element;
  LaminaCoordinate position;
} LaminaAxisPoint;

/* Points on one axis with the shapes there. Two such lists make a grid. Starts zeroed. */
typedef struct {
  PetscInt count;
  LaminaAxisPoint *items;
  PetscReal *shapes; /* for each point, the values and then the slopes of its element's functions */
  size_t item_capacity, shape_capacity;
} LaminaAxisPoints;

/* Append the point t = 1-s of an element, or a position. */
PetscErrorCode LaminaAxisPointsAdd(LaminaAxisPoints *samples, const LaminaAxisSpace *space, PetscInt element,
                                   PetscReal t, PetscReal s);
PetscErrorCode LaminaAxisPointsAddPosition(LaminaAxisPoints *samples, const LaminaAxisSpace *space,
                                           LaminaCoordinate position);
PetscErrorCode LaminaAxisPointsFree(LaminaAxisPoints *samples);
/* One row of the grid x = grid[0], y = grid[1], by sum factorisation. Any output may be NULL. */
PetscErrorCode LaminaFieldEvaluateRow(const LaminaField *field, const LaminaAxisPoints grid[2], PetscInt row,
                                      PetscReal u[], PetscReal ux[], PetscReal uy[]);

#endif
