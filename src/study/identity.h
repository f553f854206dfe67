/* The first line of a journal, which tells one study from another:

     {"lamina_journal": FORMAT, "release": "0.1.0", "cases": 12, "sweep": "...", "options": "...",
      "mesh_files": "HASH", "definition": "HASH"}

   Later releases must accept the journals of this one, so what these texts hold for a given study may
   never change. The journals in tests/cli/journals test that. */
#ifndef LAMINA_SRC_STUDY_IDENTITY_H
#define LAMINA_SRC_STUDY_IDENTITY_H

#include "study/study.h"

#define LAMINA_JOURNAL_FORMAT 1

/* The line, with its end, to be released with free(). Collective on the study's group. */
PetscErrorCode LaminaStudyIdentify(LaminaStudy study, char *header[]);
/* A whole number of the line, or of its beginning; 0 if it has none */
long LaminaHeaderGetNumber(const char header[], const char key[]);
/* Refuse the journal at `path`, naming what differs, unless its line is of the same study as `own`. */
PetscErrorCode LaminaHeaderCheckSame(const char path[], const char stored[], const char own[]);

#endif
