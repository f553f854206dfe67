/* A mesh under trial, with a piecewise polynomial on it and its condensed element matrices. The search
   works on these directly, on one rank; only its last mesh goes through DMDA, Mat and KSP. */
#ifndef LAMINA_SRC_CELLS_H
#define LAMINA_SRC_CELLS_H

#include "assembly/line/integrator.h"
#include "assembly/line/start.h"
#include "linalg/line/condense.h"

/* What a node is there for, as bits */
enum {
  LAMINA_NODE_SEED = 1,    /* of the first mesh; it is never removed */
  LAMINA_NODE_SPECIAL = 2, /* an end, a turning point or a feature of the data: layers start here */
  LAMINA_NODE_HIDING = 4,  /* a layer here may leave no trace on a coarse mesh */
  LAMINA_NODE_SINGULAR = 8,
  LAMINA_NODE_JUMP = 16,
  LAMINA_NODE_FEEDING = 32 /* an end whose inward flux may grow with u */
};

/* Starts zeroed. */
typedef struct {
  PetscInt count, n;   /* elements, and functions on each */
  PetscReal *x, *tail; /* count+1 nodes */
  PetscReal *u;        /* element e has u[e*(n-1)] to u[(e+1)*(n-1)] */
  PetscReal *step;     /* the last solution of the linear system, laid out like u */
  PetscReal *trial, *trial_step;
  PetscReal *factors, *loads;
  LaminaElementSizes *sizes;
  LaminaVertexBlock *links;
  unsigned char *roles; /* of the nodes */
  unsigned char *stale; /* the element's factor and load are yet to be formed */
  PetscReal *storage;
  size_t capacity;
} LaminaCells;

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

static inline LaminaCoordinate LaminaCellsNode(const LaminaCells *cells, PetscInt node)
{
  return (LaminaCoordinate){cells->x[node], cells->tail[node]};
}

static inline PetscReal LaminaCellsLength(const LaminaCells *cells, PetscInt e)
{
  return LaminaCoordinateDistance(LaminaCellsNode(cells, e), LaminaCellsNode(cells, e + 1));
}

/* Has a vertex of element e one of these roles? */
static inline PetscBool LaminaCellsTouch(const LaminaCells *cells, PetscInt e, unsigned roles)
{
  return (PetscBool)(((cells->roles[e] | cells->roles[e + 1]) & roles) != 0);
}

static inline PetscInt LaminaCellsUnknowns(const LaminaCells *cells)
{
  return cells->count * (cells->n - 1) + 1;
}

/* Lay out the arrays, whose old values are lost. */
PetscErrorCode LaminaCellsResize(LaminaCells *cells, PetscInt count, PetscInt n);
/* Copy the mesh and u. */
PetscErrorCode LaminaCellsCopy(const LaminaCells *from, LaminaCells *to);
PetscErrorCode LaminaNodePlanAppend(LaminaNodePlan *plan, LaminaPlannedNode node);
/* Make `to` the planned mesh, with the matrices of the elements that stay, or else, given a fit,
   with the function of `from` and means of zero. */
PetscErrorCode LaminaCellsRebuild(const LaminaNodePlan *plan, const LaminaCells *from, const LaminaFit *fit,
                                  LaminaCells *to);

/* The n unknowns of u on (left, right), which begins in element `first` or after it */
void LaminaCellsFit(const LaminaCells *cells, const LaminaFit *fit, PetscInt first, LaminaCoordinate left,
                    LaminaCoordinate right, PetscReal unknowns[]);
/* The polynomial with these n unknowns, at (t, s) */
PetscReal LaminaPolynomialValue(PetscInt n, const PetscReal unknowns[], PetscReal t, PetscReal s);

/* Form and condense the stale elements, or all of them linearised at `state`, and solve into `step`.
 *regular is false if the matrix is singular or anything is not finite. */
PetscErrorCode LaminaCellsSolve(LaminaCells *cells, LaminaIntegrator *integrator, const PetscReal state[],
                                LaminaTridiagonal *chain, PetscBool *regular);
/* Solve with the same matrix for the residual at `trial`, into `trial_step`. */
PetscErrorCode LaminaCellsSolveTrial(LaminaCells *cells, LaminaIntegrator *integrator,
                                     const LaminaTridiagonal *chain);
/* A step of iterative refinement on u, after which every element is stale */
PetscErrorCode LaminaCellsPolish(LaminaCells *cells, LaminaIntegrator *integrator,
                                 const LaminaTridiagonal *chain);
/* Are all the eigenvalues of that matrix positive? */
PetscBool LaminaCellsAreStable(const LaminaCells *cells);

#endif
