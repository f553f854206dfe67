/* LaminaCell: integration by sum factorisation over one element, or over one of its sides.
   Arrays of values hold one for each point of the product rule, along x first. */
#ifndef LAMINA_SRC_PLANE_CELL_H
#define LAMINA_SRC_PLANE_CELL_H

#include "assembly/plane/plane.h"

/* Derivatives of a function. Test functions have only the first three. */
typedef enum { LAMINA_D0, LAMINA_DX, LAMINA_DY, LAMINA_DXX, LAMINA_DYY } LaminaDerivative;

/* Starts zeroed. Free `storage` with PetscFree(). */
typedef struct {
  const LaminaShapeTable *x, *y;
  LaminaPoints points;
  PetscReal *terms[LAMINA_DY + 1][LAMINA_DYY + 1]; /* the bilinear form: test by trial; NULL if absent */
  PetscReal *storage, *next, *work;
  size_t capacity;
} LaminaCell;

/* Move to the product of two tables, with no terms. */
PetscErrorCode LaminaCellBegin(LaminaCell *cell, const LaminaShapeTable *x, const LaminaShapeTable *y);

#define LAMINA_CELL_ARRAYS 64
/* One of the LAMINA_CELL_ARRAYS arrays of values, which last until the cell moves */
static inline PetscReal *LaminaCellArray(LaminaCell *cell)
{
  cell->next += cell->points.count;
  return cell->next - cell->points.count;
}

/* A new array: a derivative of the function with these coefficients, in difference form */
PetscReal *LaminaCellInterpolate(LaminaCell *cell, LaminaDerivative derivative, PetscReal coefficients[]);
/* load += int values * (derivative of each test function) */
void LaminaCellLoad(const LaminaCell *cell, LaminaDerivative test, PetscReal values[], PetscReal load[]);

/* Add sign * weight * values * trial * test to the form; `weight` or `values` may be NULL for 1. */
void LaminaCellAddTerm(LaminaCell *cell, LaminaDerivative test, LaminaDerivative trial, PetscReal sign,
                       const PetscReal weight[], const PetscReal values[]);
/* load += the form applied to the function with these coefficients */
void LaminaCellApplyForm(LaminaCell *cell, PetscReal coefficients[], PetscReal load[]);
/* block += the form's matrix */
void LaminaCellAddMatrix(const LaminaCell *cell, PetscReal block[]);

#endif
