/* What the direct solver leaves to a sparse LU with pivoting, from UMFPACK or MUMPS. All collective. */
#ifndef LAMINA_SRC_LINALG_SPARSE_H
#define LAMINA_SRC_LINALG_SPARSE_H

#include "base/base.h"
#include <petscpc.h>

/* Make `pc` such an LU of an AIJ matrix. Call the second after it has read its options, if it does. */
PetscErrorCode LaminaSparseChooseLU(PC pc, Mat matrix);
PetscErrorCode LaminaSparseAllowPivots(PC pc);
/* Factor an AIJ matrix, under the options prefix of `parent` followed by "sparse_". */
PetscErrorCode LaminaSparseFactor(PC parent, Mat matrix, PC *lu);
/* If the matrix was singular, x is infinite. `singular` may be NULL. */
PetscErrorCode LaminaSparseSolve(PC lu, Vec right_side, Vec x, PetscBool *singular);

#endif
