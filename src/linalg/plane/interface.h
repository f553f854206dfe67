/* The system on the lines between the ranks. All of it is collective. */
#ifndef LAMINA_SRC_LINALG_PLANE_INTERFACE_H
#define LAMINA_SRC_LINALG_PLANE_INTERFACE_H

#include "linalg/plane/condense.h"
#include "linalg/sparse.h"

/* Starts zeroed. */
typedef struct {
  PC lu;
  Vec right_side, solution, mine;
  VecScatter scatter; /* from `solution` to `mine`, the unknowns that this rank shares */
} LaminaInterfaceSystem;

PetscErrorCode LaminaInterfaceSystemFactor(const LaminaBlocks *blocks, PC parent, const LaminaSchur *shared,
                                           LaminaInterfaceSystem *interface);
/* In a local array, replace the reduced right side of the shared unknowns by the solution. */
PetscErrorCode LaminaInterfaceSystemSolve(const LaminaInterfaceSystem *interface, const LaminaSchur *shared,
                                          PetscReal local[]);
PetscErrorCode LaminaInterfaceSystemFree(LaminaInterfaceSystem *interface);
#endif
