/* The line on a terminal that counts the finished cases and gives the time left. For rank 0. */
#ifndef LAMINA_SRC_PROGRESS_H
#define LAMINA_SRC_PROGRESS_H

#include "base/base.h"

typedef struct {
  FILE *terminal;         /* or NULL */
  PetscBool shares_lines; /* with the results */
  PetscBool shown;
  double started, due;
} LaminaProgress;

/* Either stream may be NULL. */
LaminaProgress LaminaProgressStart(FILE *results, FILE *progress);
/* `resumed` cases were there at the start, and `finished` have come since. */
void LaminaProgressShow(LaminaProgress *progress, PetscInt cases, PetscInt resumed, PetscInt finished);
void LaminaProgressHide(LaminaProgress *progress);

#endif
