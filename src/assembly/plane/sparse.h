/* What the direct solver leaves to a sparse LU with pivoting, from UMFPACK or MUMPS. All collective. */
#ifndef LAMINA_SRC_PLANE_SPARSE_H
#define LAMINA_SRC_PLANE_SPARSE_H

#include "assembly/plane/condense.h"

/* Make `pc` such an LU of an AIJ matrix. Call the second after it has read its options, if it does. */
PetscErrorCode LaminaSparseChooseLU(PC pc, Mat matrix);
PetscErrorCode LaminaSparseAllowPivots(PC pc);
/* Factor an AIJ matrix, under the options prefix of `parent` followed by "sparse_". */
PetscErrorCode LaminaSparseFactor(PC parent, Mat matrix, PC *lu);
/* If the matrix was singular, x is infinite. */
PetscErrorCode LaminaSparseSolve(PC lu, Vec right_side, Vec x);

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

#endif
