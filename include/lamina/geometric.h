/* The mesh type "geometric": elements that shrink by a fixed ratio towards an end, for high degrees.
   The setters refuse a mesh of another type. */
#ifndef LAMINA_GEOMETRIC_H
#define LAMINA_GEOMETRIC_H

#include <lamina/mesh.h>

/* Melenk's unions with the three-element mesh */
typedef enum {
  LAMINA_UNION_NONE,
  LAMINA_UNION_II, /* with its nodes at both ends */
  LAMINA_UNION_III /* with its node at the end that is not geometric */
} LaminaMeshUnion;

/* Add nodes of the three-element mesh (-mesh_geometric_union). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGeometricSetUnion(LaminaMesh mesh, LaminaMeshUnion kind);
/* Choose the ends towards which the elements shrink (-mesh_geometric_sides). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGeometricSetSides(LaminaMesh mesh, LaminaSides sides);
/* Set the number of nodes at each such end (-mesh_geometric_layers). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGeometricSetLayers(LaminaMesh mesh, PetscInt layers);
/* Set the ratio, in (0,1) (-mesh_geometric_sigma). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGeometricSetSigma(LaminaMesh mesh, PetscReal sigma);
/* Set the kappa of the three-element mesh in a union (-mesh_geometric_kappa). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGeometricSetKappa(LaminaMesh mesh, PetscReal kappa);

#endif
