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

PaperFn PaperMelenk;
/* `unknowns` is 0 for a value of the exact solution. */
PetscErrorCode MelenkValue(const Reference *reference, const Row *row, PetscReal *value, PetscInt *unknowns);
typedef struct {
  int problem; /* of the gallery */
  PetscReal d;
  const char *mesh; /* I, II or III */
  int layers, degree;
} MelenkCase;
/* The exact energy is taken from `reference`. */
PetscErrorCode MelenkError(const Reference *reference, const MelenkCase *method, PetscReal *error,
                           PetscInt *unknowns);

PaperFn PaperGrossmann;
PetscErrorCode GrossmannValue(const Row *row, PetscReal *value);
/* The names are those of the data. */
typedef struct {
  int example;
  PetscReal eps;
  const char *method, *mesh;
  int elements;
} GrossmannCase;
PetscErrorCode GrossmannError(const GrossmannCase *method, const char quantity[], PetscReal *error);

PaperFn PaperStojanovic;
PetscErrorCode StojanovicValue(const Row *row, PetscReal *value);

PaperFn PaperSun;
/* The five columns of a row of sun.csv, and the steps of the iteration */
enum { SUN_COLUMNS = 5 };
extern const char *const SunColumns[SUN_COLUMNS];
PetscErrorCode SunValues(const Row *row, PetscReal values[SUN_COLUMNS], PetscInt *steps);
/* Create the run of a row of subset.csv, with more options. */
PetscErrorCode SubsetRunCreate(const Row *row, const char more[], Run *run);

#endif
