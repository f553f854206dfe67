/* LaminaMesh: a DMDA of vertices with their coordinates. In 2D it is the product of two axes. */
#ifndef LAMINA_MESH_H
#define LAMINA_MESH_H

#include <lamina/problem.h>
#include <petscdm.h>

#define LAMINA_MAX_ELEMENTS 1000000000

typedef struct LaminaMeshObject *LaminaMesh;

/* The ends at which a layer-adapted mesh is fine; by default the problem decides. */
typedef enum { LAMINA_SIDES_AUTO, LAMINA_SIDES_LEFT, LAMINA_SIDES_RIGHT, LAMINA_SIDES_BOTH } LaminaSides;

LAMINA_EXTERN PetscErrorCode LaminaMeshCreate(MPI_Comm comm, LaminaMesh *mesh);
LAMINA_EXTERN PetscErrorCode LaminaMeshDestroy(LaminaMesh *mesh);
LAMINA_EXTERN PetscErrorCode LaminaMeshSetOptionsPrefix(LaminaMesh mesh, const char prefix[]);
LAMINA_EXTERN PetscErrorCode LaminaMeshSetFromOptions(LaminaMesh mesh);
LAMINA_EXTERN PetscErrorCode LaminaMeshView(LaminaMesh mesh, PetscViewer viewer);

/* -mesh_type. The getter gives NULL until a type is set or chosen. */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetType(LaminaMesh mesh, const char type[]);
LAMINA_EXTERN PetscErrorCode LaminaMeshGetType(LaminaMesh mesh, const char *type[]);
/* -mesh_n */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetElements(LaminaMesh mesh, PetscInt elements);
/* -mesh_file; selects the type "file" */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetFile(LaminaMesh mesh, const char path[]);
/* -mesh_layer_sides */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetLayerSides(LaminaMesh mesh, LaminaSides sides);
/* -mesh_layer_width: the layers decay like exp(-distance/width). 0 leaves a width to the problem. */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetLayerWidth(LaminaMesh mesh, PetscReal left, PetscReal right);
/* -mesh_perturb: move each inner node at random, by up to `fraction` (below 1/2) of its shorter element */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetPerturb(LaminaMesh mesh, PetscReal fraction);
/* -mesh_seed, for the perturbation */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetSeed(LaminaMesh mesh, PetscInt seed);
/* The mesh of one axis (0 or 1) of a 2D mesh, which the -mesh_x_* and -mesh_y_* options reach.
   What is not set on it comes from `mesh`, which owns it. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGetAxis(LaminaMesh mesh, PetscInt axis, LaminaMesh *line);

/* Place the nodes for a problem and an element degree. A solve does this itself. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetUp(LaminaMesh mesh, LaminaProblem problem, PetscInt degree);
/* The elements of a mesh that is set up, on all ranks together */
LAMINA_EXTERN PetscErrorCode LaminaMeshGetElements(LaminaMesh mesh, PetscInt *elements);
/* Any nodes of a 1D mesh, whichever rank owns them. Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGetNodes(LaminaMesh mesh, PetscInt first, PetscInt count,
                                                LaminaCoordinate nodes[]);
/* Borrowed. With more ranks than elements the DMDA lives on the first ranks; the rest get NULL. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGetDM(LaminaMesh mesh, DM *dm);

#endif
