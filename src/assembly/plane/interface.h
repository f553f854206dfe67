#include "assembly/plane/condense.h"
#include "linalg/sparse.h"
/* The system on the lines between the ranks. Starts zeroed. */
typedef struct {
  PC lu;
  Vec right_side, solution, mine;
  VecScatter scatter; /* from `solution` to `mine`, this rank's rim */
} LaminaRimSystem;

PetscErrorCode LaminaRimSystemFactor(LaminaSystem system, PC parent, const LaminaRemainder *rim,
                                     LaminaRimSystem *rims);
/* In a local array, replace the rim's share of the right side by the solution. */
PetscErrorCode LaminaRimSystemSolve(const LaminaRimSystem *rims, const LaminaRemainder *rim,
                                    PetscReal local[]);
PetscErrorCode LaminaRimSystemFree(LaminaRimSystem *rims);
