/* The mesh type "three_element": one element in each layer, for high degrees. */
#ifndef LAMINA_THREE_ELEMENT_H
#define LAMINA_THREE_ELEMENT_H

#include <lamina/mesh.h>

/* Make that element kappa * degree * width long (-mesh_three_element_kappa). The type must be
   "three_element". Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshThreeElementSetKappa(LaminaMesh mesh, PetscReal kappa);

#endif
