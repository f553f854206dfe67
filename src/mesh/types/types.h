/* The constructors of the built-in mesh types, and what they share. */
#ifndef LAMINA_SRC_MESH_TYPES_H
#define LAMINA_SRC_MESH_TYPES_H

#include "mesh/mesh.h"

LaminaMeshCreateFn LaminaMeshCreate_Auto, LaminaMeshCreate_Uniform, LaminaMeshCreate_File,
    LaminaMeshCreate_Shishkin, LaminaMeshCreate_Bakhvalov, LaminaMeshCreate_Graded,
    LaminaMeshCreate_GradedShishkin, LaminaMeshCreate_ThreeElement, LaminaMeshCreate_Geometric;

#define LAMINA_MESH_FILE_HELP "the nodes, one a line or in a column x"

/* A real parameter of a type: one description serves its option and its setter. */
typedef struct {
  const char *type, *option, *help;
  PetscReal least, most;
  size_t offset; /* of the value in the type's data */
} LaminaMeshParameter;

PetscErrorCode LaminaMeshParameterRead(LaminaMesh mesh, void *data, const LaminaMeshParameter *parameter);
PetscErrorCode LaminaMeshParameterSet(LaminaMesh mesh, const LaminaMeshParameter *parameter, PetscReal value);

/* LaminaMeshGetLayer() for the left and the right end */
PetscErrorCode LaminaMeshGetLayers(LaminaMesh mesh, LaminaLayer layers[2]);

static inline PetscReal LaminaMeshLength(const LaminaMeshPlan *plan)
{
  return LaminaCoordinateDistance(plan->left, plan->right);
}

static inline PetscBool LaminaLayerExists(const LaminaLayer *layer)
{
  return (PetscBool)(layer->kind != LAMINA_LAYER_NONE);
}

/* Is the solution not smooth at or near this end? */
static inline PetscBool LaminaLayerIsRough(const LaminaLayer *layer)
{
  return (PetscBool)(layer->singular || layer->exponent > 0);
}

/* The ends to grade towards: the given ones, else those that are degenerate, else those that are
   singular, else those with a layer, else the left one */
void LaminaMeshChooseEnds(LaminaSides given, const LaminaLayer layers[2], PetscBool graded[2]);

/* The power 1/mu for `elements` elements at an end where the solution is like distance^(1-exponent).
   A `mu` of 0 asks for the default. */
PetscReal LaminaMeshGradingPower(PetscReal mu, const LaminaLayer *layer, PetscInt degree, PetscInt elements);

/* A fine zone at each end, with nodes at length * (i/elements)^power, and equal elements between them */
typedef struct {
  PetscInt elements;
  PetscReal length, power;
} LaminaMeshZone;

/* The callbacks `nodes` and `view` of a type whose data start with its two zones */
PetscErrorCode LaminaMeshZonesNodes(void *data, const LaminaMeshPlan *plan, PetscInt first, PetscInt count,
                                    LaminaCoordinate nodes[]);
PetscErrorCode LaminaMeshZonesView(void *data, PetscViewer viewer);

/* Melenk's kappa, and the length of his element in a layer: 0 if there is no layer, or only a wide one */
#define LAMINA_MESH_KAPPA 0.71
PetscReal LaminaMeshLayerElement(const LaminaMeshPlan *plan, const LaminaLayer *layer, PetscReal kappa);

#endif
