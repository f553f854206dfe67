/* What rank 0 makes of the rows of a sweep: the printed results, the files and the progress line. */
#ifndef LAMINA_SRC_STUDY_REPORT_H
#define LAMINA_SRC_STUDY_REPORT_H

#include "study/study.h"

typedef struct LaminaReportData *LaminaReport;

/* Refuse outputs that a sweep cannot write. Collective. */
PetscErrorCode LaminaReportCheck(LaminaStudy study);

/* Destroy it even if this fails. */
PetscErrorCode LaminaReportCreate(LaminaStudy study, LaminaReport *report);
PetscErrorCode LaminaReportDestroy(LaminaReport *report);
/* The numbered JSON line of each case in turn, which this changes */
PetscErrorCode LaminaReportAdd(LaminaReport report, PetscInt index, char line[]);
/* Flush the results, and show how many cases were resumed and how many are finished since. */
PetscErrorCode LaminaReportProgress(LaminaReport report, PetscInt resumed, PetscInt finished);
/* Print the table and write the files. If every case was refused, raise the first refusal instead. */
PetscErrorCode LaminaReportFinish(LaminaReport report, LaminaStatus *worst);

/* Flush the stream of results, and raise an error if anything was lost. */
PetscErrorCode LaminaStudyFlush(LaminaStudy study);

#endif
