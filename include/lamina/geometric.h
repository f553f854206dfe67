/* The mesh type "geometric": elements that shrink by a fixed ratio towards an end, for high degrees. */
#ifndef LAMINA_GEOMETRIC_H
#define LAMINA_GEOMETRIC_H

#include <lamina/mesh.h>

/* Melenk's unions with the three-element mesh */
typedef enum {
  LAMINA_UNION_NONE,
  LAMINA_UNION_II, /* with its nodes at both ends */
  LAMINA_UNION_III /* with its node at the end that is not geometric */
} LaminaMeshUnion;

/* -mesh_geometric_union */
LAMINA_EXTERN PetscErrorCode LaminaMeshGeometricSetUnion(LaminaMesh mesh, LaminaMeshUnion kind);
/* -mesh_geometric_sides: the ends towards which the elements shrink */
LAMINA_EXTERN PetscErrorCode LaminaMeshGeometricSetSides(LaminaMesh mesh, LaminaSides sides);
/* -mesh_geometric_layers: the nodes at each such end */
LAMINA_EXTERN PetscErrorCode LaminaMeshGeometricSetLayers(LaminaMesh mesh, PetscInt layers);
/* -mesh_geometric_sigma, in (0,1): the ratio */
LAMINA_EXTERN PetscErrorCode LaminaMeshGeometricSetSigma(LaminaMesh mesh, PetscReal sigma);
/* -mesh_geometric_kappa: that of the three-element mesh in a union */
LAMINA_EXTERN PetscErrorCode LaminaMeshGeometricSetKappa(LaminaMesh mesh, PetscReal kappa);

#endif
