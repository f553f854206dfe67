/* A 2D solution on a grid of points, row by row, for the files that are written from it. */
#ifndef LAMINA_SRC_OUTPUT_PLANE_GRID_H
#define LAMINA_SRC_OUTPUT_PLANE_GRID_H

#include "output/output.h"

typedef enum {
  LAMINA_COLUMN_X,
  LAMINA_COLUMN_Y,
  LAMINA_COLUMN_U,
  LAMINA_COLUMN_UX,
  LAMINA_COLUMN_UY,
  LAMINA_COLUMN_EXACT, /* this and the next only if the problem has an exact solution */
  LAMINA_COLUMN_ERROR,
  LAMINA_COLUMNS
} LaminaColumn;

typedef struct {
  const LaminaSolved *solved;
  LaminaAxisPoints axes[2];
  PetscReal *row[LAMINA_COLUMNS]; /* the last that was evaluated */
  size_t capacity;
} LaminaOutputGrid;

/* Write a file from a grid that has no points yet. */
typedef PetscErrorCode LaminaOutputGridWriterFn(LaminaOutputGrid *grid, FILE *stream);

/* Run `writer` on every rank; only one has a stream. Collective. */
PetscErrorCode LaminaOutputGridWrite(const LaminaSolved *solved, LaminaOutputGridWriterFn *writer,
                                     FILE *stream);
/* Append a point to an axis. It is a double, as in the file. */
PetscErrorCode LaminaOutputGridAdd(LaminaOutputGrid *grid, PetscInt axis, PetscReal position);
/* One row, on every rank. Collective. */
PetscErrorCode LaminaOutputGridEvaluate(LaminaOutputGrid *grid, PetscInt row);

#endif
