/* LaminaMesh: a DMDA of vertices with their coordinates. In 2D it is the product of two axes.
   Settings take effect at the next set-up or solve. */
#ifndef LAMINA_MESH_H
#define LAMINA_MESH_H

#include <lamina/problem.h>
#include <petscdm.h>

#define LAMINA_MAX_ELEMENTS 1000000000

typedef struct LaminaMeshObject *LaminaMesh;

/* The ends at which a layer-adapted mesh is fine; by default the problem decides. */
typedef enum { LAMINA_SIDES_AUTO, LAMINA_SIDES_LEFT, LAMINA_SIDES_RIGHT, LAMINA_SIDES_BOTH } LaminaSides;

/* Make a mesh with no type, which the caller destroys. A solver makes its own: see LaminaSolverGetMesh().
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshCreate(MPI_Comm comm, LaminaMesh *mesh);
/* Give up the caller's reference, and set the handle to NULL. The last reference frees the mesh.
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshDestroy(LaminaMesh *mesh);
/* Put a prefix before the names of the options that the mesh reads: "a_" gives -a_mesh_n.
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetOptionsPrefix(LaminaMesh mesh, const char prefix[]);
/* Read the -mesh_* options, those of the type and of the axes included. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetFromOptions(LaminaMesh mesh);
/* Describe the type and, once it is set up, the mesh on an ASCII viewer, or with NULL on standard output.
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshView(LaminaMesh mesh, PetscViewer viewer);

/* Choose a registered type (-mesh_type). A change of type forgets the old type's settings.
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetType(LaminaMesh mesh, const char type[]);
/* The name of the type, borrowed until the type changes; NULL until one is set or chosen.
   Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGetType(LaminaMesh mesh, const char *type[]);
/* Ask for this many elements, in 2D along each axis (-mesh_n). A type may take another number: see
   LaminaMeshGetElements(). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetElements(LaminaMesh mesh, PetscInt elements);
/* Choose the type "file", and the file of nodes that set-up will read (-mesh_file).
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetFile(LaminaMesh mesh, const char path[]);
/* Choose the ends at which a layer-adapted mesh is fine (-mesh_layer_sides). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetLayerSides(LaminaMesh mesh, LaminaSides sides);
/* State that the layers decay like exp(-distance/width); 0 leaves a width to the problem
   (-mesh_layer_width). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetLayerWidth(LaminaMesh mesh, PetscReal left, PetscReal right);
/* Move each inner node at random, by up to `fraction` (below 1/2) of its shorter element (-mesh_perturb).
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetPerturb(LaminaMesh mesh, PetscReal fraction);
/* Set the seed, 0 or more, of that perturbation (-mesh_seed). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetSeed(LaminaMesh mesh, PetscInt seed);
/* The mesh of one axis (0 or 1) of a 2D mesh, borrowed, which the -mesh_x_* and -mesh_y_* options reach.
   What is not set on it comes from `mesh`. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGetAxis(LaminaMesh mesh, PetscInt axis, LaminaMesh *line);

/* Place the nodes for a problem and an element degree. A solve does this itself. The mesh takes no
   reference to the problem, which must outlive its use. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshSetUp(LaminaMesh mesh, LaminaProblem problem, PetscInt degree);
/* The elements of a mesh that is set up, on all ranks together. Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGetElements(LaminaMesh mesh, PetscInt *elements);
/* Copy out nodes first..first+count-1 of a 1D mesh that is set up, whichever rank owns them.
   Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGetNodes(LaminaMesh mesh, PetscInt first, PetscInt count,
                                                LaminaCoordinate nodes[]);
/* The DMDA of a mesh that is set up, borrowed until the next set-up. With more ranks than elements it lives
   on the first ranks; the rest get NULL. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGetDM(LaminaMesh mesh, DM *dm);

#endif
