/* The mesh type "bakhvalov": each layer changes by the same amount on each of its elements. */
#ifndef LAMINA_BAKHVALOV_H
#define LAMINA_BAKHVALOV_H

#include <lamina/mesh.h>

/* -mesh_bakhvalov_sigma: the nodes resolve exp(-distance / (sigma * width)) */
LAMINA_EXTERN PetscErrorCode LaminaMeshBakhvalovSetSigma(LaminaMesh mesh, PetscReal sigma);

#endif
