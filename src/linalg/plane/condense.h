/* Static condensation of a rank's elements, nested: first each element's interior is eliminated,
   then the line between two neighbours, and so on until only the unknowns that other ranks
   share are left. This is George's nested dissection (1973), with row pivoting inside each step.
   Dirichlet unknowns are left out. */
#ifndef LAMINA_SRC_LINALG_PLANE_CONDENSE_H
#define LAMINA_SRC_LINALG_PLANE_CONDENSE_H

#include "linalg/plane/blocks.h"

/* A dense Schur complement on some local unknowns */
typedef struct {
  PetscInt count;
  const PetscInt *unknowns; /* borrowed */
  LaminaDense matrix;
  PetscReal *storage;
} LaminaSchur;

/* Starts zeroed. */
typedef struct {
  struct LaminaFront *fronts; /* in the order of elimination */
  size_t count, capacity;
  PetscInt widest;
  PetscBool singular; /* a step met a zero pivot, and nothing else is valid */
  LaminaSchur shared;
} LaminaCondensation;

/* Condense the blocks, with each row multiplied by its entry of a local array. */
PetscErrorCode LaminaCondense(const LaminaBlocks *blocks, const PetscReal row_scale[],
                              LaminaCondensation *result);
PetscErrorCode LaminaCondensationFree(LaminaCondensation *condensation);
/* Forward, reduce a local right side to the shared unknowns; backward, recover the rest from those. */
typedef enum { LAMINA_SWEEP_FORWARD, LAMINA_SWEEP_BACKWARD } LaminaSweepDirection;
PetscErrorCode LaminaCondensationSweep(const LaminaCondensation *condensation, LaminaSweepDirection direction,
                                       PetscReal local[]);

#endif
