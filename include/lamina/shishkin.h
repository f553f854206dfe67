/* The mesh type "shishkin": uniform inside each layer, and uniform outside. */
#ifndef LAMINA_SHISHKIN_H
#define LAMINA_SHISHKIN_H

#include <lamina/mesh.h>

/* -mesh_shishkin_sigma: the fine part is sigma * width * ln N long */
LAMINA_EXTERN PetscErrorCode LaminaMeshShishkinSetSigma(LaminaMesh mesh, PetscReal sigma);

#endif
