/* The mesh type "shishkin": uniform inside each layer, and uniform outside. */
#ifndef LAMINA_SHISHKIN_H
#define LAMINA_SHISHKIN_H

#include <lamina/mesh.h>

/* Make the fine part sigma * width * ln N long (-mesh_shishkin_sigma). The type must be "shishkin".
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshShishkinSetSigma(LaminaMesh mesh, PetscReal sigma);

#endif
