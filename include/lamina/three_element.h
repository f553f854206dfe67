/* The mesh type "three_element": one element in each layer, for high degrees. */
#ifndef LAMINA_THREE_ELEMENT_H
#define LAMINA_THREE_ELEMENT_H

#include <lamina/mesh.h>

/* -mesh_three_element_kappa: that element is kappa * degree * width long */
LAMINA_EXTERN PetscErrorCode LaminaMeshThreeElementSetKappa(LaminaMesh mesh, PetscReal kappa);

#endif
