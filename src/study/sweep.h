/* The text of -sweep as a product of lists of values. The last name varies fastest. */
#ifndef LAMINA_SRC_STUDY_SWEEP_H
#define LAMINA_SRC_STUDY_SWEEP_H

#include "base/base.h"
#include <lamina/study.h>

#define LAMINA_MAX_SWEPT 32

typedef enum { LAMINA_SWEPT_UNKNOWN, LAMINA_SWEPT_PARAMETER, LAMINA_SWEPT_OPTION } LaminaSweptKind;

/* One name and its values */
typedef struct {
  const char *name;
  LaminaSweptKind kind; /* found when the study is set up */
  PetscBool used;       /* some object has read the option */
  PetscInt count;
  PetscInt stride;   /* the cases that pass before its value changes */
  PetscBool numeric; /* every value is a number */
  PetscBool binary;  /* they are powers of two, best shown as such */
  /* Ranges are not written out, so a long sweep takes no memory. */
  PetscInt run_count;
  struct LaminaValueRun *runs;
  char **texts;
} LaminaSwept;

/* Starts zeroed, which stands for no sweep. */
typedef struct {
  PetscInt count, cases;
  LaminaSwept names[LAMINA_MAX_SWEPT];
  char **texts;
} LaminaSweep;

/* After an error the sweep is empty. */
PetscErrorCode LaminaSweepParse(MPI_Comm comm, const char text[], LaminaSweep *sweep);
PetscErrorCode LaminaSweepFree(LaminaSweep *sweep);
/* As a text that gives the same sweep, and is the same however the numbers were spelt */
void LaminaSweepPrint(FILE *stream, const LaminaSweep *sweep);
/* NULL if the name is not swept */
const LaminaSwept *LaminaSweepFind(const LaminaSweep *sweep, const char name[]);

/* Which of its values a name takes in a case */
static inline PetscInt LaminaSweptPosition(const LaminaSwept *swept, PetscInt index)
{
  return index / swept->stride % swept->count;
}

LaminaSetting LaminaSweptValue(const LaminaSwept *swept, PetscInt position);
/* The value as it was typed, or NULL if it comes from a range */
const char *LaminaSweptText(const LaminaSwept *swept, PetscInt position);
/* The next position whose value the earlier ones do not imply: it skips the inside of a range. */
PetscInt LaminaSweptNextEndpoint(const LaminaSwept *swept, PetscInt position);

#endif
