/* The mesh's state, shared by the files of this folder. */
#ifndef LAMINA_SRC_MESH_OBJECT_H
#define LAMINA_SRC_MESH_OBJECT_H

#include "mesh/mesh.h"

#define LAMINA_MESH_DEFAULT_ELEMENTS 64
/* Grids of fewer elements are kept for reuse, since the automatic solver changes size at each solve. */
#define LAMINA_MESH_KEPT_GRIDS 256
#define LAMINA_MESH_UNSET (-1)

/* What the user asked for. An axis takes from its parent whatever is LAMINA_MESH_UNSET. */
typedef struct {
  PetscInt elements, sides, seed, pieces;
  PetscReal perturbation;
  PetscReal width[2];
} LaminaMeshSettings;

/* A DMDA of one size, with its local coordinates. Both are NULL on a rank without elements. */
typedef struct {
  PetscInt elements;
  DM dm;
  Vec coordinates;
} LaminaMeshGrid;

struct LaminaMeshObject {
  PETSCHEADER(int);
  LaminaMeshOps type;   /* the callbacks */
  PetscBool type_given; /* by the user, and not by default */
  LaminaMeshSettings given;
  char *width_formulas; /* -mesh_layer_width, evaluated at each set-up since it may use parameters */

  /* An axis is held whole on every rank, so its rank is 0 of 1; its errors are its parent's. */
  LaminaMesh parent, axes[2];
  PetscMPIInt rank, size;
  PetscBool axis_options; /* some -mesh_x_* or -mesh_y_* was read */

  /* From the last set-up */
  PetscBool placed; /* the nodes are those of the present settings */
  PetscInt dimension;
  LaminaMeshSettings settings; /* with nothing unset */
  LaminaMeshPlan plan;         /* its elements are the type's, before subdivision */
  LaminaMeshPart part;         /* in 2D only `elements` applies */
  DM dm;                       /* in 2D; in 1D the grids own it */
  LaminaMeshGrid *grids;       /* indexed by element count; entry 0 serves all the larger ones */
  PetscReal *tail;
  size_t tail_capacity;
};

/* Set the type without marking it as the user's choice. Cheap if it is the type already. */
PetscErrorCode LaminaMeshUseType(LaminaMesh mesh, const char type[]);
PetscErrorCode LaminaMeshDropType(LaminaMesh mesh);
/* The mesh whose type places the nodes: an axis without a type of its own uses its parent's. */
LaminaMesh LaminaMeshTypeOwner(LaminaMesh mesh);
LaminaMeshSettings LaminaMeshResolveSettings(LaminaMesh mesh);
/* Read -mesh_type and -mesh_file; and everything else, the type's options included */
PetscErrorCode LaminaMeshReadType(LaminaMesh mesh);
PetscErrorCode LaminaMeshReadSettings(LaminaMesh mesh);
PetscErrorCode LaminaMeshReadAxes(LaminaMesh mesh);

/* The type's first and last nodes must be the ends of the domain, to rounding. */
PetscErrorCode LaminaMeshCheckEnds(LaminaMesh mesh);
/* The type's nodes, perturbed and subdivided */
PetscErrorCode LaminaMeshComputeNodes(LaminaMesh mesh, PetscInt first, PetscInt count,
                                      LaminaCoordinate nodes[]);

/* Share out the elements into mesh->part, and give the grid that fits. Collective. */
PetscErrorCode LaminaMeshPartition(LaminaMesh mesh, PetscInt elements, LaminaMeshGrid **grid);
PetscErrorCode LaminaMeshDestroyGrids(LaminaMesh mesh);

#endif
