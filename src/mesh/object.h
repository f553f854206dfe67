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

/* A DMDA of one size, with its local coordinates in 1D. Both are NULL on a rank without elements. */
typedef struct {
  PetscInt dimension, elements[2], ranks[2];
  PetscInt processors[2]; /* as they were asked for */
  DM dm;
  Vec coordinates;
} LaminaMeshGrid;

struct LaminaMeshObject {
  PETSCHEADER(int);
  LaminaMeshOps type;   /* the callbacks */
  PetscBool type_given; /* by the user, and not by default */
  LaminaMeshSettings given;
  char *width_formulas; /* -mesh_layer_width, evaluated at each set-up since it may use parameters */
  PetscBool automatic;  /* a search gives the nodes, so the refinements do not apply */
  PetscInt refinements, processors[2]; /* -da_refine, and -da_processors_x and _y or 0 */
  PetscBool view_dm;                   /* -dm_view */
  PetscInt sequence_level;             /* further refinements, of grid sequencing */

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
  LaminaAxisPartition partition[2];
  PetscInt *starts;      /* the partition's storage */
  LaminaMeshGrid *grid;  /* the one of these that is in use: */
  LaminaMeshGrid *grids; /* indexed by element count; entry 0 serves all the larger ones */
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

/* Set the type up, with the elements doubled so many times more than the settings say. Collective. */
PetscErrorCode LaminaMeshMakePlan(LaminaMesh mesh, LaminaProblem problem, PetscInt degree,
                                  PetscInt doublings);
/* The type's first and last nodes must be the ends of the domain, to rounding. */
PetscErrorCode LaminaMeshCheckEnds(LaminaMesh mesh);
/* The type's nodes, perturbed and subdivided */
PetscErrorCode LaminaMeshComputeNodes(LaminaMesh mesh, PetscInt first, PetscInt count,
                                      LaminaCoordinate nodes[]);

/* Choose the grid for these elements (`up` is 1 in 1D), and read the partition from it. Collective. */
PetscErrorCode LaminaMeshPartition(LaminaMesh mesh, PetscInt across, PetscInt up);
PetscErrorCode LaminaMeshDestroyGrids(LaminaMesh mesh);

#endif
