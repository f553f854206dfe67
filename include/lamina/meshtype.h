/* For authors of mesh types. A type places nodes on an interval; in 2D it serves each axis. */
#ifndef LAMINA_MESHTYPE_H
#define LAMINA_MESHTYPE_H

#include <lamina/mesh.h>
#include <lamina/options.h>

typedef struct {
  LaminaProblem problem;        /* one-dimensional */
  LaminaCoordinate left, right; /* the ends of its domain */
  PetscInt degree;              /* of the element space */
  PetscInt elements;            /* as asked for; setup may change it */
  PetscBool elements_given;     /* by the user, and not by default */
  LaminaSides sides;            /* -mesh_layer_sides */
} LaminaMeshPlan;

/* Lamina owns and zeroes this table, and only ever appends to it. `data` is the type's own. */
typedef struct {
  void *data; /* from PetscMalloc(); Lamina frees it after calling destroy */
  PetscErrorCode (*setfromoptions)(LaminaMesh mesh, void *data);
  PetscErrorCode (*view)(void *data, PetscViewer viewer);
  PetscErrorCode (*destroy)(void *data);
  /* Optional. Work out the parameters, or refuse the problem with an error that says why. */
  PetscErrorCode (*setup)(LaminaMesh mesh, void *data, LaminaMeshPlan *plan);
  /* Nodes first..first+count-1 of 0..plan->elements, increasing, and the same on every rank. */
  PetscErrorCode (*nodes)(void *data, const LaminaMeshPlan *plan, PetscInt first, PetscInt count,
                          LaminaCoordinate nodes[]);
} LaminaMeshOps;

/* Fill in the zeroed table, and allocate the type's data. */
typedef PetscErrorCode LaminaMeshCreateFn(LaminaMeshOps *ops);

/* Add a type, or replace the one of that name, until PETSc is finalized. The name is copied. Not
   collective, but every rank that uses the type must register it. */
LAMINA_EXTERN PetscErrorCode LaminaMeshRegister(const char type[], LaminaMeshCreateFn *create);
/* For a type's setters: its data, borrowed until the type changes, or an error if the mesh has another
   type. Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGetTypeData(LaminaMesh mesh, const char type[], void **data);
/* For setup: LaminaProblemGetLayer(), overridden by -mesh_layer_sides and -mesh_layer_width. Unless the
   kind is LAMINA_LAYER_NONE, both widths are positive. Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGetLayer(LaminaMesh mesh, LaminaSide side, LaminaLayer *layer);

/* Does a choice of sides name this end? LAMINA_SIDES_AUTO names neither. Not collective. */
static inline PetscBool LaminaSidesInclude(LaminaSides sides, LaminaSide end)
{
  return (PetscBool)(sides == LAMINA_SIDES_BOTH ||
                     sides == (end == LAMINA_LEFT ? LAMINA_SIDES_LEFT : LAMINA_SIDES_RIGHT));
}

/* The point at `distance` from the end LAMINA_LEFT or LAMINA_RIGHT, however small the distance is.
   Not collective. */
static inline LaminaCoordinate LaminaMeshPosition(const LaminaMeshPlan *plan, LaminaSide end,
                                                  PetscReal distance)
{
  return end == LAMINA_LEFT ? LaminaCoordinateShift(plan->left, distance)
                            : LaminaCoordinateShift(plan->right, -distance);
}

#endif
