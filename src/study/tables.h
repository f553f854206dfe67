/* The three views of a sweep's rows. Each takes the rows in order. Nothing here is collective. */
#ifndef LAMINA_SRC_STUDY_TABLES_H
#define LAMINA_SRC_STUDY_TABLES_H

#include "output/table.h"
#include "study/study.h"

#define LAMINA_ERROR_WIDTH 9 /* of 1.234e-05 */

/* A line for each case. The first case brings the header, and the last ends the table. */
void LaminaListAdd(LaminaTable *table, LaminaStudy study, const LaminaRow *row);
/* The cells for a swept name and for its value in a case */
void LaminaTableSweptName(LaminaTable *table, const LaminaSwept *swept);
void LaminaTableSweptValue(LaminaTable *table, const LaminaSwept *swept, PetscInt index);
int LaminaSweptWidth(const LaminaSwept *swept);

/* The cases as blocks of rows and columns */
typedef struct {
  const LaminaSwept *across, *down; /* the latter may be NULL */
  const LaminaSwept *others[LAMINA_MAX_SWEPT];
  PetscInt other_count, blocks, rows; /* a block for each combination of the other names */
} LaminaCaseLayout;

/* Down go the values of eps, else of the last other parameter, else of the last other option.
   A name with one value comes after them all. */
LaminaCaseLayout LaminaCaseLayoutMake(const LaminaSweep *sweep, const LaminaSwept *across);
PetscInt LaminaCaseLayoutIndex(const LaminaCaseLayout *layout, PetscInt block, PetscInt row, PetscInt column);
PetscInt LaminaCaseLayoutBlock(const LaminaCaseLayout *layout, PetscInt index);

/* Errors and observed orders, by the refined name and eps */
typedef struct LaminaConvergenceData *LaminaConvergence;

/* With `for_csv` it keeps the points, eigenvalues and stability constants too, for further columns. */
PetscErrorCode LaminaConvergenceCreate(LaminaStudy study, PetscBool for_csv, LaminaConvergence *convergence);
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

#endif
