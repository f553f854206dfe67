/* The product of two axis meshes, and how the ranks share it. */
#ifndef LAMINA_SRC_MESH_PLANE_H
#define LAMINA_SRC_MESH_PLANE_H

#include "mesh/mesh.h"

/* The ranks with elements form a grid, numbered along x first. Each owns a rectangle of elements
   with their lower left vertices; the last on an axis also owns the vertices at its end. */
typedef struct {
  PetscInt ranks[2], place[2]; /* the grid, and this rank in it */
  PetscInt first[2], count[2]; /* both counts are 0 on an idle rank */
} LaminaMeshPatch;

/* Of a 2D mesh whose axes are set up */
LaminaMeshPatch LaminaMeshGetPatch(LaminaMesh mesh);

/* The first element of the rank at `place` among `ranks` on an axis */
static inline PetscInt LaminaMeshPatchStart(PetscInt elements, PetscInt ranks, PetscInt place)
{
  return (PetscInt)((PetscInt64)elements * place / ranks);
}

/* The two halves of LaminaMeshSetUp() in 2D. Only the second takes much memory. Collective. */
PetscErrorCode LaminaMeshSetUpAxes(LaminaMesh mesh, LaminaProblem problem, PetscInt degree);
PetscErrorCode LaminaMeshSetUpProduct(LaminaMesh mesh);

#endif
