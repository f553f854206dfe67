/* The mesh type "graded": nodes at distances (i/N)^(1/mu) from a singular end. */
#ifndef LAMINA_GRADED_H
#define LAMINA_GRADED_H

#include <lamina/mesh.h>

/* -mesh_graded_mu, in (0,1] */
LAMINA_EXTERN PetscErrorCode LaminaMeshGradedSetMu(LaminaMesh mesh, PetscReal mu);

#endif
