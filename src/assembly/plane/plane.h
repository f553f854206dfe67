/* The 2D system, as the files of this folder share it.

   An element's functions are numbered along x first. Its matrix is in difference form on both axes:
   on each, trial function 0 stands for the sum of the two vertex functions, and the last one's
   coefficient is the difference of the vertex values. A constant then has no derivative at all,
   however thin the element. */
#ifndef LAMINA_SRC_PLANE_H
#define LAMINA_SRC_PLANE_H

#include "assembly/system.h"
#include "linalg/dense.h"
#include "mesh/plane.h"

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
  LaminaFeatures features;     /* those that quadrature must heed */
  PetscBool graded;            /* the mesh follows them itself */
  PetscInt first, count;       /* this rank's elements */
  PetscInt size, owned;        /* their functions, and how many of the first ones the rank owns */
  PetscInt free_from, free_to; /* the range of them that Dirichlet conditions leave free */
  LaminaShapeTable *tables;
  LaminaProjector *projectors; /* each is made when first needed */
} LaminaPlaneAxis;

/* Which functions fill a table's two roles */
typedef enum { LAMINA_PAIR_WEAK_FORM, LAMINA_PAIR_TRIALS, LAMINA_PAIR_TESTS } LaminaPair;

/* Local arrays hold the functions of this rank's elements, by rows of axis[0].size. */
typedef struct {
  LaminaPlaneAxis axis[2];
  LaminaMeshPatch patch;
  PetscInt *global; /* the number of each local function in the vectors */
  Vec local[2];     /* work space */
  VecScatter scatter;
  PetscReal *blocks;  /* the element matrices, by rows, along x first */
  PetscReal *frozen;  /* the local unknowns that fix the streamline weights, or NULL */
  PetscBool is_aij;   /* system->matrix is assembled from the blocks, and not a shell around them */
  PetscInt layout[4]; /* the counts of elements and functions that the storage fits */
  /* For each element, what replaces the source at its points, or NULL. NULL if nothing does. */
  PetscReal **cut_sources;
  LaminaField field;
} LaminaPlane;

static inline PetscInt LaminaPlaneLocalSize(const LaminaPlane *plane)
{
  return plane->axis[0].size * plane->axis[1].size;
}

static inline PetscInt LaminaPlaneBlockOrder(const LaminaPlane *plane)
{
  return plane->axis[0].space.functions * plane->axis[1].space.functions;
}

/* Elements are numbered from this rank's first on each axis. */
static inline PetscReal *LaminaPlaneBlock(const LaminaPlane *plane, PetscReal blocks[], PetscInt ex,
                                          PetscInt ey)
{
  const size_t order = (size_t)LaminaPlaneBlockOrder(plane);
  return blocks + ((size_t)ey * plane->axis[0].count + ex) * order * order;
}

/* The place in a local array of function k of an element */
static inline PetscInt LaminaPlaneLocalIndex(const LaminaPlane *plane, PetscInt ex, PetscInt ey, PetscInt k)
{
  const PetscInt nx = plane->axis[0].space.functions, ny = plane->axis[1].space.functions;
  return (ey * (ny - 1) + k / nx) * plane->axis[0].size + ex * (nx - 1) + k % nx;
}

static inline PetscBool LaminaPlaneIsFree(const LaminaPlane *plane, PetscInt i, PetscInt j)
{
  const LaminaPlaneAxis *const x = &plane->axis[0], *const y = &plane->axis[1];
  return (PetscBool)(i >= x->free_from && i < x->free_to && j >= y->free_from && j < y->free_to);
}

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

/* layout.c */
PetscErrorCode LaminaPlaneCreateVectors(LaminaSystem system);
PetscErrorCode LaminaPlaneGetLocal(const LaminaPlane *plane, Vec vector, Vec local);
/* vector = the sum over the ranks of their local arrays */
PetscErrorCode LaminaPlaneSumLocal(const LaminaPlane *plane, Vec local, Vec vector);
/* Between a local array and the part of it that the rank owns. Other entries become 0. */
void LaminaPlaneUnpack(const LaminaPlane *plane, const PetscReal owned[], PetscReal local[]);
void LaminaPlanePack(const LaminaPlane *plane, const PetscReal local[], PetscReal owned[]);
/* In the Dirichlet rows, to = from, or 0 if `from` is NULL */
PetscErrorCode LaminaPlaneCopyFixed(const LaminaPlane *plane, Vec from, Vec to);
/* An element's coefficients in difference form, and the sum of its entries into a local array */
void LaminaPlaneTakeElement(const LaminaPlane *plane, const PetscReal local[], PetscInt ex, PetscInt ey,
                            PetscReal element[]);
void LaminaPlaneAddElement(const LaminaPlane *plane, const PetscReal element[], PetscInt ex, PetscInt ey,
                           PetscReal local[]);
PetscErrorCode LaminaPlaneFreeUnknowns(LaminaSystem system, IS *indices);

/* weak.c. `unknowns` may be NULL for zero; `residual` and `blocks` if they are not wanted. The
   residual's Dirichlet rows are left undefined. */
PetscErrorCode LaminaPlaneIntegrate(LaminaSystem system, Vec unknowns, Vec residual, LaminaMatrixKind kind,
                                    PetscReal blocks[]);
PetscErrorCode LaminaPlaneIntegrateForm(LaminaSystem system, LaminaForm form, PetscReal blocks[]);

/* cuts.c: for polynomials on the automatic mesh, once the axes are tabulated. Not collective. */
PetscErrorCode LaminaPlaneFindCuts(LaminaSystem system);
PetscErrorCode LaminaPlaneFreeCuts(LaminaPlane *plane);

/* system.c: refuse a job of this many bytes, over all ranks, if it will not fit. */
PetscErrorCode LaminaPlaneCheckMemory(LaminaSystem system, PetscReal bytes);

PetscErrorCode LaminaPlaneGetField(LaminaSystem system, const LaminaField **field);
PetscErrorCode LaminaPlaneProject(LaminaSystem system, LaminaFunctionFn *function, void *ctx);
PetscErrorCode LaminaPlaneLoad(LaminaSystem system, LaminaFunctionFn *function, void *ctx, Vec load);
PetscErrorCode LaminaPlaneMeasureTerms(LaminaSystem system, Vec sizes);

/* project.c */
/* Describe the first of a side's values that is not finite, unless there is a message already. */
void LaminaPlaneCheckSide(LaminaSide side, const LaminaPoints *points, const PetscReal values[],
                          char message[LAMINA_MESSAGE_SIZE]);
/* Put the Dirichlet data into their rows. */
PetscErrorCode LaminaPlaneImposeValues(LaminaSystem system, Vec vector);
PetscErrorCode LaminaPlaneStart(LaminaSystem system, Vec unknowns);

/* matrix.c */
PetscErrorCode LaminaPlaneCreateShell(LaminaSystem system, Mat *matrix);
/* With `constrained`, the Dirichlet rows are those of the identity. */
PetscErrorCode LaminaPlaneCreateAIJ(LaminaSystem system, PetscBool constrained, Mat *matrix);
PetscErrorCode LaminaPlaneFillAIJ(LaminaSystem system, PetscReal blocks[], PetscBool constrained, Mat matrix);
/* From a row of an element matrix in difference form to the usual one */
void LaminaPlaneExpandRow(const LaminaPlane *plane, const PetscReal row[], PetscReal expanded[]);
/* y = A x from the blocks */
PetscErrorCode LaminaPlaneMultiply(const LaminaPlane *plane, Vec x, Vec y);
/* The sum of the sizes of the entries in each row of the blocks */
PetscErrorCode LaminaPlaneMeasureRows(const LaminaPlane *plane, Vec sizes);

/* direct.c */
PetscErrorCode LaminaPlaneConfigureKSP(LaminaSystem system, KSP ksp);

#endif
