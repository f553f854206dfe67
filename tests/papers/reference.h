/* The files of data/: comment lines that start with '#', a header, and rows of comma-separated cells. */
#ifndef LAMINA_TESTS_REFERENCE_H
#define LAMINA_TESTS_REFERENCE_H

#include <lamina.h>

#define REFERENCE_MAX_COLUMNS 16

typedef struct Row {
  const struct Row *header;
  const char *cells[REFERENCE_MAX_COLUMNS]; /* NULL after the last */
} Row;

typedef struct {
  PetscInt count;
  Row *rows;
  Row *header; /* it opens the array of rows */
  char *text;
} Reference;

/* Read data/`name`. */
PetscErrorCode ReferenceRead(const char name[], Reference *reference);
PetscErrorCode ReferenceFree(Reference *reference);

/* A cell by the name of its column. An empty or missing one is "" or NaN. */
const char *RowText(const Row *row, const char column[]);
PetscReal RowReal(const Row *row, const char column[]);
int RowInt(const Row *row, const char column[]);
PetscBool RowIs(const Row *row, const char column[], const char text[]);

#endif
