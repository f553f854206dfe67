/* What can be told of an option from its name, without the dash, before any object exists. */
#ifndef LAMINA_SRC_NAMES_H
#define LAMINA_SRC_NAMES_H

#include "base/base.h"

typedef enum {
  LAMINA_NAME_UNKNOWN,
  LAMINA_NAME_FORMULA, /* Lamina's, and its value may start with a minus sign and a letter */
  LAMINA_NAME_LAMINA,  /* Lamina's, or in one of its families such as mesh_* */
  LAMINA_NAME_SOLVER,  /* in a family of PETSc's or SLEPc's solvers, such as ksp_* */
  LAMINA_NAME_SYSTEM   /* any other of PETSc's, which may be read as late as PetscFinalize() */
} LaminaNameKind;

LaminaNameKind LaminaNameClassify(const char name[]);
/* Is it one of Lamina's one-word names, or nearly? */
PetscBool LaminaNameResemblesOwn(const char name[]);

#endif
