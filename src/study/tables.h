/* The three views of a sweep's rows. Each takes the rows in order. Nothing here is collective. */
#ifndef LAMINA_SRC_STUDY_TABLES_H
#define LAMINA_SRC_STUDY_TABLES_H

#include "output/table.h"
#include "study/study.h"

/* A line for each case. The first case brings the header, and the last ends the table. */
void LaminaListAdd(LaminaTable *table, LaminaStudy study, const LaminaRow *row);
/* The cells for a swept name and for its value in a case */
void LaminaTableSweptName(LaminaTable *table, const LaminaSwept *swept);
void LaminaTableSweptValue(LaminaTable *table, const LaminaSwept *swept, PetscInt index);
int LaminaSweptWidth(const LaminaSwept *swept);

/* The cases as blocks of rows and columns */
typedef struct {
  const LaminaSweep *sweep;
  const LaminaSwept *across, *down; /* the latter may be NULL */
  PetscInt blocks, rows;            /* a block for each combination of the other names */
} LaminaGrid;

/* Down go the values of eps, else of the last other parameter, else of the last other option.
   A name with one value comes after them all. */
LaminaGrid LaminaGridMake(const LaminaSweep *sweep, const LaminaSwept *across);
PetscInt LaminaGridCase(const LaminaGrid *grid, PetscInt block, PetscInt row, PetscInt column);
PetscInt LaminaGridBlock(const LaminaGrid *grid, PetscInt index);

/* Errors and observed orders, by the refined name and eps */
typedef struct LaminaConvergenceData *LaminaConvergence;

PetscErrorCode LaminaConvergenceCreate(LaminaStudy study, LaminaConvergence *convergence);
PetscErrorCode LaminaConvergenceDestroy(LaminaConvergence *convergence);
PetscErrorCode LaminaConvergenceAdd(LaminaConvergence convergence, const LaminaRow *row);
void LaminaConvergencePrint(LaminaConvergence convergence, LaminaTable *table);
/* "double-mesh difference" or its like, for the set of references whose bits are given */
const char *LaminaMeasureName(unsigned references);

/* Plots of the results against one swept name. A large sweep is thinned to what a plot can show. */
typedef struct LaminaChartData *LaminaChart;

PetscErrorCode LaminaChartCreate(LaminaStudy study, LaminaChart *chart);
PetscErrorCode LaminaChartDestroy(LaminaChart *chart);
void LaminaChartAdd(LaminaChart chart, const LaminaRow *row);
PetscErrorCode LaminaChartDraw(LaminaChart chart, FILE *svg);
/* "u(0.5)", with the point as it was typed */
void LaminaStudyNameSample(LaminaStudy study, PetscInt point, const char quantity[], size_t size,
                           char name[]);

#endif
