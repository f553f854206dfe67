/* What can be told of an option from its name, without the dash, before any object exists. */
#ifndef LAMINA_SRC_OPTIONS_NAMES_H
#define LAMINA_SRC_OPTIONS_NAMES_H

#include "base/base.h"

typedef enum {
  LAMINA_OPTION_OWN = 1 << 0,    /* Lamina's, or in one of its families such as mesh_* */
  LAMINA_OPTION_SOLVER = 1 << 1, /* of an object of PETSc or SLEPc that takes part in a solve */
  LAMINA_OPTION_SYSTEM = 1 << 2, /* any other of PETSc's, which may be read as late as PetscFinalize() */
  LAMINA_OPTION_KNOWN = LAMINA_OPTION_OWN | LAMINA_OPTION_SOLVER | LAMINA_OPTION_SYSTEM,
  LAMINA_OPTION_FORMULA = 1 << 3,     /* its value may start with a minus sign and a letter */
  LAMINA_OPTION_LIST = 1 << 4,        /* commas separate its values */
  LAMINA_OPTION_UNSWEPT = 1 << 5,     /* it applies to a whole study */
  LAMINA_OPTION_UNJOURNALED = 1 << 6, /* it changes no result, or the study itself records it */
  LAMINA_OPTION_NAMES_INPUT = 1 << 7  /* its value is a file whose contents change the results */
} LaminaOptionTrait;

/* Has the option any of these traits? Case is ignored, as PETSc ignores it, except for the last two,
   which the journal's format fixes. */
PetscBool LaminaOptionIs(const char name[], unsigned traits);
/* What -help shows for the value of an option that is read as text, or NULL */
const char *LaminaOptionPlaceholder(const char name[]);
/* Is it one of Lamina's one-word names, or nearly? */
PetscBool LaminaOptionResemblesOwn(const char name[]);
/* The option, with its dash, that a misspelt name may stand for, or NULL. Lamina's own count once
   something has asked for them. */
const char *LaminaOptionSuggest(const char name[]);

#endif
