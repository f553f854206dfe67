/* The mesh for the eigenfunctions, which may live where the solution is dull: its seeds and its indicators.
   Every rank holds all of it and takes the same decisions. */
#ifndef LAMINA_SRC_EIGENMESH_H
#define LAMINA_SRC_EIGENMESH_H

#include "adapt/driver.h"
#include "analysis/analysis.h"

typedef struct {
  LaminaAdapt adapt;
  LaminaFeatures features[2]; /* of the operator's coefficients */
} LaminaEigenMesh;

/* Add nodes to axis d, if need be the ends too: `pieces` even elements, and graded ones for the
   eigenfunctions that cling to a feature or to a natural boundary. */
PetscErrorCode LaminaEigenMeshSeed(LaminaEigenMesh *mesh, LaminaProblem problem, PetscInt d, PetscInt pieces);
/* Is the operator singular at this node of axis d? */
PetscBool LaminaEigenMeshIsSingular(const LaminaEigenMesh *mesh, PetscInt d, PetscInt node);
/* Does a coefficient jump inside an element, along an oblique or curved line that no node can follow? */
PetscErrorCode LaminaEigenMeshCrossesJump(const LaminaEigenMesh *mesh, LaminaProblem problem,
                                          PetscBool *crosses);
/* Raise the indicator of element e to `error`. */
void LaminaEigenMeshIndicate(LaminaEigenMesh *mesh, PetscInt d, PetscInt e, PetscReal error);

/* wells.c. An eigenfunction that a mesh cannot hold does not show among its Ritz vectors, so look
   for the places where the reaction is low enough to have one. */
typedef struct {
  PetscInt degree;
  PetscReal level;     /* of the highest eigenvalue wanted */
  PetscReal tolerance; /* relative differences in the reaction that do not matter */
} LaminaWellSearch;

/* Raise the indicators of the elements that are too long for a well below the level. *bottom is the least
   reaction seen. */
PetscErrorCode LaminaEigenMeshFindWells(LaminaEigenMesh *mesh, LaminaProblem problem, LaminaWellSearch search,
                                        PetscReal *bottom);

#endif
