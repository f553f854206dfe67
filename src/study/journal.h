/* The file that takes each row as it is finished, and from which a stopped sweep is resumed.

   Its first line is described in identity.h. Each other line is a numbered row in JSON. Groups append
   their own rows, so these are in no particular order. */
#ifndef LAMINA_SRC_STUDY_JOURNAL_H
#define LAMINA_SRC_STUDY_JOURNAL_H

#include "study/study.h"
#include <petscbt.h>

typedef struct {
  const char *path;
  int descriptor; /* for appending; -1 on a rank that does not */
  char *header;   /* from malloc() */
  PetscBT done;   /* on every rank: the cases that it held at first; may be NULL */
  PetscInt done_count;
  /* On rank 0, when resuming */
  FILE *in;
  PetscBool torn; /* its last line has no end */
  off_t *offsets; /* of each case's line */
  char *line;     /* from getline() */
  size_t line_capacity;
} LaminaJournal;

/* Start a new journal, or check and index the one to be resumed. Close it even after an error.
   Collective. */
PetscErrorCode LaminaJournalOpen(LaminaStudy study, LaminaJournal *journal);
PetscErrorCode LaminaJournalClose(LaminaJournal *journal);
/* These two are not collective. A recalled line is valid until the next. */
PetscErrorCode LaminaJournalAppend(LaminaJournal *journal, const char line[], size_t length);
PetscErrorCode LaminaJournalRecall(LaminaJournal *journal, PetscInt index, char *line[]);

#endif
