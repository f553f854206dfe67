/* The mesh type "graded": nodes at distances (i/N)^(1/mu) from a singular end. */
#ifndef LAMINA_GRADED_H
#define LAMINA_GRADED_H

#include <lamina/mesh.h>

/* Set mu, in (0,1]; the smaller it is, the stronger the grading (-mesh_graded_mu). The type must be
   "graded". Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGradedSetMu(LaminaMesh mesh, PetscReal mu);

#endif
