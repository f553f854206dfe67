/* What rank 0 makes of the rows of a sweep: the printed results, the files and the progress line. */
#ifndef LAMINA_SRC_STUDY_REPORT_H
#define LAMINA_SRC_STUDY_REPORT_H

#include "study/progress.h"
#include "study/tables.h"

/* Starts zeroed. */
typedef struct {
  LaminaStudy study;
  LaminaRecord record;
  LaminaStatus worst;
  char refusal[LAMINA_MESSAGE_SIZE]; /* of the first case, while every case has been refused */
  /* A list of the cases for each format that wants one. Those for files wait in temporary files. */
  LaminaTable lists[LAMINA_TABLE_FORMATS];
  LaminaConvergence convergence;
  LaminaChart chart;
  LaminaProgress progress;
} LaminaReport;

/* Refuse outputs that a sweep cannot write. Collective. */
PetscErrorCode LaminaReportCheck(LaminaStudy study);

/* Free it even if this fails. */
PetscErrorCode LaminaReportStart(LaminaStudy study, LaminaReport *report);
PetscErrorCode LaminaReportFree(LaminaReport *report);
/* The numbered JSON line of each case in turn, which this changes */
PetscErrorCode LaminaReportAdd(LaminaReport *report, PetscInt index, char line[]);
/* Print the table and write the files. If every case was refused, raise the first refusal instead. */
PetscErrorCode LaminaReportFinish(LaminaReport *report);

/* Flush the stream of results, and raise an error if anything was lost. */
PetscErrorCode LaminaStudyFlush(LaminaStudy study);

#endif
