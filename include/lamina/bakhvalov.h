/* The mesh type "bakhvalov": each layer changes by the same amount on each of its elements. */
#ifndef LAMINA_BAKHVALOV_H
#define LAMINA_BAKHVALOV_H

#include <lamina/mesh.h>

/* Make the nodes resolve exp(-distance / (sigma * width)) (-mesh_bakhvalov_sigma). The type must be
   "bakhvalov". Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshBakhvalovSetSigma(LaminaMesh mesh, PetscReal sigma);

#endif
