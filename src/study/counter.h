/* Gives out the numbers 0, 1, 2, ... to the ranks of a communicator, each number once. */
#ifndef LAMINA_SRC_COUNTER_H
#define LAMINA_SRC_COUNTER_H

#include "base/base.h"

/* With neither shared memory nor a window, the ranks take the numbers in rotation. */
typedef struct {
  int64_t *shared;
  MPI_Win window;
  int64_t own, step;
} LaminaCounter;

/* Collective */
PetscErrorCode LaminaCounterCreate(MPI_Comm comm, LaminaCounter *counter);
PetscErrorCode LaminaCounterDestroy(LaminaCounter *counter);
/* Take the next number, and use up `count` - 1 more. */
PetscErrorCode LaminaCounterTake(LaminaCounter *counter, int64_t count, int64_t *number);

#endif
