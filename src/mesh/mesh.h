/* What the rest of the library asks of a mesh. */
#ifndef LAMINA_SRC_MESH_H
#define LAMINA_SRC_MESH_H

#include "problem/problem.h"
#include <lamina/meshtype.h>

/* This rank's share of a 1D mesh that is set up. It owns the elements first..first+count-1 and
   their left vertices; the last rank with elements also owns the last vertex. The ranks with
   elements are 0..active_ranks-1, in order from left to right. */
typedef struct {
  PetscInt elements; /* on all ranks */
  PetscInt first, count;
  PetscMPIInt active_ranks;
  const PetscReal *x, *tail; /* count+1 nodes, if count > 0; x is the DMDA's coordinate array */
  DM dm;                     /* has its layout and coordinates; only LaminaMeshGetDM() pays for its scatter */
} LaminaMeshPart;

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

#endif
