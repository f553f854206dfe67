/* The papers of `make papers`. Each has a file here, its values in data/, and a line in main.c. */
#ifndef LAMINA_TESTS_PAPERS_H
#define LAMINA_TESTS_PAPERS_H

#include "reference.h"
#include "run.h"

/* Write the paper's tables to `page` in Markdown, and any other files to the working directory. */
typedef PetscErrorCode PaperFn(FILE *page);

/* Each "Value" computes what the column `computed` holds for a row of the paper's data. */

PaperFn PaperHemker;
PetscErrorCode HemkerValue(const Row *row, PetscReal *value);
typedef struct {
  int problem;
  const char *trial, *test;
  int k;
} HemkerCase;
/* Of the nodal error, from `elements` and twice as many */
PetscErrorCode HemkerOrder(const HemkerCase *method, PetscReal eps, int elements, PetscReal *order);

PaperFn PaperStojanovic;
PetscErrorCode StojanovicValue(const Row *row, PetscReal *value);

#endif
