/* A row with its storage, and its JSON line. That line is also how a row travels between ranks and
   how it rests in the journal. */
#ifndef LAMINA_SRC_STUDY_RECORD_H
#define LAMINA_SRC_STUDY_RECORD_H

#include "base/base.h"
#include <lamina/study.h>

/* Each list ends with NULL. */
extern const char *const LaminaStatusNames[], *const LaminaNormNames[], *const LaminaReferenceNames[];

/* A row's results come in groups of like items. */
typedef enum {
  LAMINA_RESULTS_SOLVE,       /* one item: the size, cost and estimate */
  LAMINA_RESULTS_ERRORS,      /* one, if there is a reference */
  LAMINA_RESULTS_SAMPLES,     /* one for each point of -eval */
  LAMINA_RESULTS_EIGENVALUES, /* one for each */
  LAMINA_RESULTS_STABILITY,   /* one, with -stability */
  LAMINA_RESULT_GROUPS
} LaminaResultGroup;

/* Starts zeroed. The arrays only grow, so filling it again allocates nothing. */
typedef struct {
  LaminaRow row;
  char message[LAMINA_MESSAGE_SIZE];
  LaminaSetting *settings;
  LaminaSample *samples;
  PetscReal *real, *imaginary;
  size_t setting_capacity, sample_capacity, real_capacity, imaginary_capacity;
  LaminaStability stability;
} LaminaRecord;

/* Make it a failed case with no settings or results. */
void LaminaRecordClear(LaminaRecord *record, PetscInt index);
PetscErrorCode LaminaRecordFree(LaminaRecord *record);
/* The strings are borrowed. */
PetscErrorCode LaminaRecordAddSetting(LaminaRecord *record, LaminaSetting setting);
/* Make the row hold `count` items of a group, keeping those it has. */
PetscErrorCode LaminaRecordSetItems(LaminaRecord *record, LaminaResultGroup group, PetscInt count);

/* One line. If `numbered`, its first key is "case". */
void LaminaRowPrintJSON(FILE *stream, const LaminaRow *row, PetscBool numbered);
/* Read back a numbered line, whose storage the strings of the row then share. */
PetscErrorCode LaminaRecordRead(LaminaRecord *record, char line[], PetscBool *valid);

/* For a person */
void LaminaRowPrintSummary(FILE *stream, const LaminaRow *row);

#endif
