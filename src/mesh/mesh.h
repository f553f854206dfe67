/* What the rest of the library asks of a mesh. */
#ifndef LAMINA_SRC_MESH_H
#define LAMINA_SRC_MESH_H

#include "problem/problem.h"
#include <lamina/meshtype.h>

/* This rank's share of a 1D mesh that is set up */
typedef struct {
  PetscInt elements; /* on all ranks */
  PetscInt first, count;
  const PetscReal *x, *tail; /* count+1 nodes, if count > 0; x is the DMDA's coordinate array */
} LaminaMeshPart;

/* How the DMDA shares out an axis. The ranks with elements are the first, and form a grid that is numbered
   along x first. Each owns a rectangle of elements with their lower left vertices; the last on an axis also
   owns the vertices at its end. */
typedef struct {
  PetscInt elements, ranks;
  const PetscInt *starts; /* the first element of each of those ranks, and then `elements` */
  PetscInt first, count;  /* this rank's; none if it is idle */
} LaminaAxisPartition;

const LaminaAxisPartition *LaminaMeshGetPartition(LaminaMesh mesh, PetscInt axis);
const LaminaMeshPart *LaminaMeshGetPart(LaminaMesh mesh);

/* Indexed by LaminaSides, and ending with NULL */
extern const char *const LaminaSidesNames[];
/* During set-up: -mesh_layer_width at this end, or 0 if the user gave none */
PetscErrorCode LaminaMeshGetGivenWidth(LaminaMesh mesh, LaminaSide side, PetscReal *width);

/* Is the mesh to be chosen by the automatic solver? It is if its type is "auto", or if the user set
   neither a type nor an element count and `space_given` is false; otherwise an unset type means
   "uniform". */
PetscErrorCode LaminaMeshChooseType(LaminaMesh mesh, PetscBool space_given, PetscBool *automatic);
/* Give a 1D "auto" mesh its elements+1 nodes, the same on every rank, for the next set-up. A set-up
   with the last element count, or with a small one met before, allocates nothing. */
PetscErrorCode LaminaMeshSetAutoNodes(LaminaMesh mesh, PetscInt elements, const LaminaCoordinate nodes[]);
/* Make each later set-up cut every element into `pieces` equal ones. */
PetscErrorCode LaminaMeshSetSubdivision(LaminaMesh mesh, PetscInt pieces);

/* The two halves of LaminaMeshSetUp() in 2D. Only the second takes much memory. Collective. */
PetscErrorCode LaminaMeshSetUpAxes(LaminaMesh mesh, LaminaProblem problem, PetscInt degree);
PetscErrorCode LaminaMeshSetUpProduct(LaminaMesh mesh);

/* Give a new mesh the nodes of `origin`, which is set up, with the elements of each axis doubled so many
   times. Doubling asks the type for twice the elements, and halving drops every other node. Collective. */
PetscErrorCode LaminaMeshSetLevelNodes(LaminaMesh level, LaminaMesh origin, PetscInt doublings);
/* Double the elements so many times more than -da_refine does, from the next set-up on. */
void LaminaMeshSetSequenceLevel(LaminaMesh mesh, PetscInt doublings);
/* The doublings of both together */
PetscInt LaminaMeshGetRefinements(LaminaMesh mesh);
/* More would take a single element past LAMINA_MAX_ELEMENTS. */
#define LAMINA_MOST_REFINEMENTS 29
/* Answer -dm_view with the DMDA, if the mesh is set up. Collective. */
PetscErrorCode LaminaMeshViewDM(LaminaMesh mesh);

#endif
