/* LaminaField: a function in the element space of one axis, or in the product of two. Everything that
   reads a solution reads it through this.

   Every rank knows all the elements of each axis, and holds the coefficients of one block of them. */
#ifndef LAMINA_SRC_FIELD_H
#define LAMINA_SRC_FIELD_H

#include "disc/disc.h"

typedef struct {
  PetscInt count, functions; /* elements, and functions on each */
  LaminaElement *elements;   /* NULL on an axis that may be too long to list; `mesh` then has the nodes */
  LaminaDisc disc;           /* borrowed; NULL stands for LaminaHierarchicalBasis() */
  LaminaMesh mesh;           /* borrowed */
} LaminaAxisSpace;

/* Neighbouring elements of an axis */
typedef struct {
  PetscInt first, count;
} LaminaElementRange;

typedef struct {
  PetscInt dimension, components;
  LaminaAxisSpace axis[2];    /* in 1D the second has no elements and one function */
  LaminaElementRange held[2]; /* this rank's block; both counts are 0 if it has none */
  /* Of the block's functions, the vertices at its far ends included: component after component, each with
     a row for each function of y */
  PetscReal *coefficients;
  PetscBool distributed; /* the ranks' blocks tile the mesh, and the functions that say so are collective */
  MPI_Comm comm;
  PetscBool owns_axes;
} LaminaField;

/* axis.c: nothing there is collective. */

static inline PetscInt LaminaAxisSpaceSize(const LaminaAxisSpace *space)
{
  return space->count * (space->functions - 1) + 1;
}

LaminaCoordinate LaminaAxisSpaceNode(const LaminaAxisSpace *space, PetscInt node);
/* The element that holds a position; at a node, the one to its right if there is one */
PetscInt LaminaAxisSpaceLocate(const LaminaAxisSpace *space, LaminaCoordinate position);
/* The same, if it is known to be one of these */
PetscInt LaminaAxisSpaceLocateIn(const LaminaAxisSpace *space, LaminaElementRange range,
                                 LaminaCoordinate position);
PetscErrorCode LaminaAxisSpaceGetElements(const LaminaAxisSpace *space, LaminaElementRange range,
                                          LaminaElement elements[]);
/* The function with an element's coefficients, and its d/dt, at points of the element */
PetscErrorCode LaminaAxisSpaceEvaluate(const LaminaAxisSpace *space, const LaminaElement *element,
                                       const PetscReal coefficients[], const LaminaRule *points,
                                       PetscReal u[], PetscReal u_dt[]);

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

/* Append a position on an axis whose elements are listed. */
PetscErrorCode LaminaAxisPointsAdd(LaminaAxisPoints *points, const LaminaAxisSpace *space,
                                   LaminaCoordinate position);
PetscErrorCode LaminaAxisPointsFree(LaminaAxisPoints *points);

/* The coefficients */

/* The functions of this rank's block along an axis */
static inline PetscInt LaminaFieldHeldSize(const LaminaField *field, PetscInt d)
{
  return field->held[0].count ? field->held[d].count * (field->axis[d].functions - 1) + 1 : 0;
}

/* Where those of a held element start; its rows are LaminaFieldHeldSize(field, 0) apart. In 1D, ey is 0. */
static inline PetscReal *LaminaFieldElement(const LaminaField *field, PetscInt ex, PetscInt ey)
{
  const size_t row = (size_t)(ey - field->held[1].first) * (size_t)(field->axis[1].functions - 1);

  return field->coefficients + row * (size_t)LaminaFieldHeldSize(field, 0) +
         (ex - field->held[0].first) * (field->axis[0].functions - 1);
}

/* One component as a field that borrows everything. What follows evaluates a field's first component. */
static inline LaminaField LaminaFieldComponent(const LaminaField *field, PetscInt component)
{
  LaminaField view = *field;

  view.components = 1;
  if (field->held[0].count)
    view.coefficients += (size_t)component * LaminaFieldHeldSize(field, 0) * LaminaFieldHeldSize(field, 1);
  return view;
}

/* copy.c. The copies start zeroed or hold an earlier copy, and are not distributed. Making one is
   collective if the field is distributed. */

/* The block of elements that each rank asks for, whoever holds it. It borrows the axes. */
PetscErrorCode LaminaFieldCopyBlock(const LaminaField *field, const LaminaElementRange block[2],
                                    LaminaField *copy);
/* All of it on every rank, with the elements listed. A copy of hierarchical polynomials outlives the
   system; one of any other space borrows that space, and is void once that is set up anew. */
PetscErrorCode LaminaFieldCopy(const LaminaField *field, LaminaField *copy);
PetscErrorCode LaminaFieldFree(LaminaField *copy);

/* evaluate.c. Any of u, ux and uy may be NULL. */

/* Is the element of this position on axis d among this rank's? */
PetscBool LaminaFieldHolds(const LaminaField *field, PetscInt d, LaminaCoordinate position);
/* If the field is distributed it is collective: every rank passes the same points and gets all the values. */
PetscErrorCode LaminaFieldEvaluate(const LaminaField *field, const LaminaPoints *points, PetscReal u[],
                                   PetscReal ux[], PetscReal uy[]);
/* In 2D, one row of the grid x = grid[0], y = grid[1], by sum factorisation. Not collective: points
   outside this rank's block get 0. */
PetscErrorCode LaminaFieldEvaluateRow(const LaminaField *field, const LaminaAxisPoints grid[2], PetscInt row,
                                      PetscReal u[], PetscReal ux[], PetscReal uy[]);
/* After that, give every rank the values of the others. Collective if the field is distributed. */
PetscErrorCode LaminaFieldShareValues(const LaminaField *field, PetscInt count, PetscReal values[]);

#endif
