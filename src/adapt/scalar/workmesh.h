/* The search's mesh, with a piecewise polynomial on it and its condensed element matrices. The search
   works on these directly, on one rank; only its last mesh goes through DMDA, Mat and KSP. */
#ifndef LAMINA_SRC_ADAPT_SCALAR_WORKMESH_H
#define LAMINA_SRC_ADAPT_SCALAR_WORKMESH_H

#include "assembly/line/integrator.h"
#include "assembly/line/start.h"
#include "linalg/line/condense.h"

/* What a node is there for, as bits */
enum {
  LAMINA_NODE_SEED = 1,       /* of the first mesh; it is never removed */
  LAMINA_NODE_SPECIAL = 2,    /* an end, a turning point or a feature of the data: layers start here */
  LAMINA_NODE_WEAK_LAYER = 4, /* a layer here may leave no trace on a coarse mesh */
  LAMINA_NODE_SINGULAR = 8,
  LAMINA_NODE_JUMP = 16,
  LAMINA_NODE_INFLUX = 32 /* an end whose inward flux may grow with u */
};

/* Starts zeroed. */
typedef struct {
  PetscInt count, n;             /* elements, and functions on each */
  PetscReal *x, *tail;           /* count+1 nodes */
  PetscReal *u;                  /* element e has u[e*(n-1)] to u[(e+1)*(n-1)] */
  PetscReal *step;               /* the last solution of the linear system, laid out like u */
  PetscReal *trial, *trial_step; /* a candidate for the next u, and the correction there */
  PetscReal *factors, *loads;    /* of the elements */
  LaminaElementSizes *sizes;
  LaminaVertexBlock *condensed; /* the elements' matrices without their bubbles */
  unsigned char *roles;         /* of the nodes */
  unsigned char *stale;         /* the element's factor and load are yet to be formed */
  PetscReal *storage;
  size_t capacity;
} LaminaWorkMesh;

typedef struct {
  LaminaCoordinate position;
  PetscReal spacing; /* of the seeds around it */
  PetscInt kept;     /* the old element that starts here and stays as it is, or -1 */
  unsigned char role;
} LaminaPlannedNode;

/* The nodes of the next mesh. Starts zeroed. */
typedef struct {
  PetscInt count;
  LaminaPlannedNode *nodes;
  size_t capacity;
} LaminaNodePlan;

static inline LaminaCoordinate LaminaWorkMeshNode(const LaminaWorkMesh *mesh, PetscInt node)
{
  return (LaminaCoordinate){mesh->x[node], mesh->tail[node]};
}

static inline PetscReal LaminaWorkMeshLength(const LaminaWorkMesh *mesh, PetscInt e)
{
  return LaminaCoordinateDistance(LaminaWorkMeshNode(mesh, e), LaminaWorkMeshNode(mesh, e + 1));
}

/* Has a vertex of element e one of these roles? */
static inline PetscBool LaminaWorkMeshTouches(const LaminaWorkMesh *mesh, PetscInt e, unsigned roles)
{
  return (PetscBool)(((mesh->roles[e] | mesh->roles[e + 1]) & roles) != 0);
}

static inline PetscInt LaminaWorkMeshUnknowns(const LaminaWorkMesh *mesh)
{
  return mesh->count * (mesh->n - 1) + 1;
}

/* Lay out the arrays, whose old values are lost. */
PetscErrorCode LaminaWorkMeshResize(LaminaWorkMesh *mesh, PetscInt count, PetscInt n);
/* Copy the mesh and u. */
PetscErrorCode LaminaWorkMeshCopy(const LaminaWorkMesh *from, LaminaWorkMesh *to);
PetscErrorCode LaminaNodePlanAppend(LaminaNodePlan *plan, LaminaPlannedNode node);
/* Make `to` the planned mesh, with the matrices of the elements that stay, or else, given a fit,
   with the function of `from` and means of zero. */
PetscErrorCode LaminaWorkMeshRebuild(const LaminaNodePlan *plan, const LaminaWorkMesh *from,
                                     const LaminaFit *fit, LaminaWorkMesh *to);

/* The n unknowns of u on (left, right), which begins in element `first` or after it */
void LaminaWorkMeshFit(const LaminaWorkMesh *mesh, const LaminaFit *fit, PetscInt first,
                       LaminaCoordinate left, LaminaCoordinate right, PetscReal unknowns[]);
/* The polynomial with these n unknowns, at (t, s) */
PetscReal LaminaPolynomialValue(PetscInt n, const PetscReal unknowns[], PetscReal t, PetscReal s);

#endif
