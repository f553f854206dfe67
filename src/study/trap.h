/* Catch errors, to turn them into rows or to raise them later on every rank. */
#ifndef LAMINA_SRC_STUDY_TRAP_H
#define LAMINA_SRC_STUDY_TRAP_H

#include "base/base.h"

typedef struct {
  char message[LAMINA_MESSAGE_SIZE]; /* of the first error; empty if there was none */
} LaminaTrap;

/* Between these two, errors are not shown to the caller's handler. `code` is the outcome of the
   calls between them. */
PetscErrorCode LaminaTrapBegin(LaminaTrap *trap);
PetscErrorCode LaminaTrapEnd(LaminaTrap *trap, PetscErrorCode code);
/* End the trap, and raise on every rank an error that any rank met. Collective. */
PetscErrorCode LaminaTrapRaise(MPI_Comm comm, LaminaTrap *trap, PetscErrorCode code);

/* The value of a constant formula, or NaN if the text is not one */
PetscErrorCode LaminaTryConstant(const char text[], PetscReal *value);

#endif
