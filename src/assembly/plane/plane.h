/* The 2D system, as the files of this folder share it. Its blocks are in the difference form of
 * linalg/plane/blocks.h. */
#ifndef LAMINA_SRC_PLANE_H
#define LAMINA_SRC_PLANE_H

#include "assembly/system.h"
#include "linalg/plane/blocks.h"

/* One element's functions on one axis, at the points of its rule. The index is the order of the
   derivative in x. Test functions carry the weights, and trial functions are in difference form. */
typedef struct {
  PetscInt points, functions;
  PetscReal h;
  PetscReal *x, *tail;                         /* x holds the storage of the whole table */
  PetscReal *trial[3], *test[2];               /* points x functions */
  PetscReal *trial_by_row[3], *test_by_row[2]; /* their transposes */
} LaminaShapeTable;

/* From the values of a function at some points of an element, ends included, to its coefficients */
typedef struct {
  PetscInt points;
  PetscReal *x, *tail;           /* x holds the storage */
  PetscReal *matrix, *transpose; /* functions x points, and points x functions */
} LaminaProjector;

typedef struct {
  LaminaAxisSpace space;
  LaminaFeatures features; /* those that quadrature must heed */
  PetscBool graded;        /* the mesh follows them itself */
  PetscInt first, count;   /* this rank's elements */
  LaminaShapeTable *tables;
  LaminaProjector *projectors; /* each is made when first needed */
} LaminaPlaneAxis;

/* Which functions fill a table's two roles */
typedef enum { LAMINA_PAIR_WEAK_FORM, LAMINA_PAIR_TRIALS, LAMINA_PAIR_TESTS } LaminaPair;

typedef struct {
  LaminaPlaneAxis axis[2];
  /* For each element, what replaces the source at its points, or NULL. NULL if nothing does. */
  PetscReal **cut_sources;
} LaminaPlane;

/* Does this rank's element `e` on the axis normal to a side touch that side? */
static inline PetscBool LaminaPlaneTouches(const LaminaPlane *plane, LaminaSide side, PetscInt e)
{
  const LaminaPlaneAxis *const axis = &plane->axis[side / 2];
  return (PetscBool)(axis->first + e == (side % 2 ? axis->space.count - 1 : 0));
}

/* axis.c: the space, the features and the element range must be set. */
PetscErrorCode LaminaPlaneAxisTabulate(const LaminaPlaneAxis *axis, LaminaPair pair,
                                       LaminaShapeTable **tables);
PetscErrorCode LaminaPlaneAxisFreeTables(const LaminaPlaneAxis *axis, LaminaShapeTable **tables);
/* A table of one point, the axis's left (0) or right (1) end. Free it with PetscFree(table->x). */
PetscErrorCode LaminaPlaneAxisTabulateEnd(const LaminaPlaneAxis *axis, PetscInt end, LaminaShapeTable *table);
PetscErrorCode LaminaPlaneAxisGetProjector(LaminaPlaneAxis *axis, PetscInt element,
                                           const LaminaProjector **projector);
PetscErrorCode LaminaPlaneAxisReset(LaminaPlaneAxis *axis);

/* weak.c: the operations `assemble`, `residual`, `jacobian`, `form` and `load` */
PetscErrorCode LaminaPlaneAssemble(LaminaSystem system);
PetscErrorCode LaminaPlaneResidual(LaminaSystem system, Vec unknowns, Vec residual);
PetscErrorCode LaminaPlaneJacobian(LaminaSystem system, Vec unknowns, LaminaMatrixKind kind);
PetscErrorCode LaminaPlaneForm(LaminaSystem system, LaminaForm form, Mat *matrix);
PetscErrorCode LaminaPlaneLoad(LaminaSystem system, LaminaFunctionFn *function, void *ctx, Vec load);

/* cuts.c: for polynomials on the automatic mesh, once the axes are tabulated. Not collective. */
PetscErrorCode LaminaPlaneFindCuts(LaminaSystem system);

/* project.c */
/* Describe the first of a side's values that is not finite, unless there is a message already. */
void LaminaPlaneCheckSide(LaminaSide side, const LaminaPoints *points, const PetscReal values[],
                          char message[LAMINA_MESSAGE_SIZE]);
/* Put the Dirichlet data into their rows. */
PetscErrorCode LaminaPlaneImposeValues(LaminaSystem system, Vec vector);
PetscErrorCode LaminaPlaneProject(LaminaSystem system, LaminaFunctionFn *function, void *ctx);
PetscErrorCode LaminaPlaneStart(LaminaSystem system, Vec unknowns);

#endif
