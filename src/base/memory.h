/* Will a large job fit in memory? */
#ifndef LAMINA_SRC_BASE_MEMORY_H
#define LAMINA_SRC_BASE_MEMORY_H

#include "base/base.h"
#include <petscvec.h>

/* For `bytes` spread evenly over the ranks: what is needed and what there is, where the two compare
   worst. The same on all ranks. Collective, but free for a small job, which is taken to fit. */
PetscErrorCode LaminaMemoryShortage(MPI_Comm comm, PetscReal bytes, PetscReal *needed, PetscReal *available);

/* A standard Vec of zeros which, if large, lies on huge pages. Collective. */
PetscErrorCode LaminaCreateVec(MPI_Comm comm, PetscInt local_size, PetscInt size, Vec *vector);

#endif
