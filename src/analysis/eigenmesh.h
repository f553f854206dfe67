/* The mesh for the eigenfunctions, which may live where the solution is dull. It is one axis or a
   product of two. Every rank holds all of it and takes the same decisions. */
#ifndef LAMINA_SRC_EIGENMESH_H
#define LAMINA_SRC_EIGENMESH_H

#include "analysis/analysis.h"

typedef struct {
  PetscInt elements;
  LaminaCoordinate *nodes;
  PetscReal *needs; /* for each element; above 1 it is to be cut */
  size_t node_capacity, need_capacity;
  LaminaFeatures features; /* of the operator's coefficients */
} LaminaEigenAxis;

/* Starts zeroed. */
typedef struct {
  PetscInt dimension;
  LaminaEigenAxis axis[2];
} LaminaEigenMesh;

static inline PetscInt LaminaEigenMeshAxes(const LaminaEigenMesh *mesh)
{
  return mesh->dimension == 2 ? 2 : 1;
}

/* Start from the nodes of the solution, or from its domain. */
PetscErrorCode LaminaEigenMeshStart(LaminaEigenMesh *mesh, LaminaSolver solver, PetscBool copy_nodes);
/* Make room for `modes` eigenfunctions, and for those that cling to a feature or to a natural boundary. */
PetscErrorCode LaminaEigenMeshSeed(LaminaEigenMesh *mesh, LaminaProblem problem, PetscInt modes);
PetscErrorCode LaminaEigenMeshFree(LaminaEigenMesh *mesh);

/* Is the operator singular at this end of an element? */
PetscBool LaminaEigenAxisIsSingular(const LaminaEigenAxis *axis, PetscInt node);
PetscReal LaminaEigenMeshWorstNeed(const LaminaEigenMesh *mesh);
/* Cut the elements whose need is above `threshold` and clear the needs, unless the mesh would then
   have more than `most` elements. */
PetscErrorCode LaminaEigenMeshRefine(LaminaEigenMesh *mesh, PetscReal threshold, PetscReal most,
                                     PetscBool *refined);

/* wells.c. An eigenfunction that a mesh cannot hold does not show among its Ritz vectors, so look
   for the places where the reaction is low enough to have one. */
typedef struct {
  PetscInt degree;
  PetscReal level;     /* of the highest eigenvalue wanted */
  PetscReal tolerance; /* relative differences in the reaction that do not matter */
} LaminaWellSearch;

/* Raise the needs of the elements that are too long for a well below the level. *bottom is the least
   reaction seen. */
PetscErrorCode LaminaEigenMeshFindWells(LaminaEigenMesh *mesh, LaminaProblem problem, LaminaWellSearch search,
                                        PetscReal *bottom);

#endif
