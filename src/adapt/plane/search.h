/* The automatic solver in 2D: the search for a product mesh, as the files of this folder share it.
   Every rank holds all of it and takes the same decisions. Errors are in the measure of -tol. */
#ifndef LAMINA_SRC_SOLVER_PLANE_SEARCH_H
#define LAMINA_SRC_SOLVER_PLANE_SEARCH_H

#include "adapt/adapt.h"

/* Starts zeroed. */
typedef struct {
  PetscInt count;
  LaminaCoordinate *at;
  size_t capacity;
} LaminaPlaneNodes;

/* What one column or row of elements asks for, from the element in it that is worst off */
typedef struct {
  PetscReal error;    /* that is due to this axis */
  PetscReal exponent; /* the solution looks like a distance to this power; large if it is smooth */
  PetscInt towards;   /* from the left (-1) or right (+1) end; 0 if from neither */
  PetscBool leak;     /* a layer of the short neighbour at that end reaches in */
} LaminaPlaneNeed;

typedef struct {
  LaminaPlaneNodes nodes;
  LaminaFeatures anchors; /* the ends, the features of the data, and the turning points */
  PetscReal finest_layer;
  LaminaPlaneNeed *needs; /* one for each element */
  size_t need_capacity;
} LaminaPlaneLine;

typedef struct {
  PetscReal size, x, y;
} LaminaPlaneError;

#define LAMINA_PLANE_MOST_JUMPS 16

typedef struct {
  LaminaSolver solver;
  LaminaPlaneLine line[2];
  PetscInt max_unknowns;
  PetscReal spread;        /* how much finer than the tolerance the error must be, as a share of max|u| */
  PetscReal boundary_size; /* the largest of the Dirichlet data */
  /* Points where the Dirichlet data jump, which no continuous function can follow */
  PetscInt jumps;
  PetscReal jump[LAMINA_PLANE_MOST_JUMPS][2];
  LaminaField latest;    /* the last solution that was found; zeroed until there is one */
  PetscBool underseeded; /* the size allowed was too small to give every layer its elements */
  PetscInt iterations;
  PetscReal work; /* unknowns times iterations, so far */
} LaminaPlaneSearch;

/* What a mesh is to achieve */
typedef struct {
  PetscInt degree;
  PetscReal error;
  PetscReal elements; /* at most, on both axes together */
} LaminaPlaneGoal;

#define LAMINA_PLANE_POINTS 64

typedef struct {
  PetscReal at[2][LAMINA_PLANE_POINTS], tail[2][LAMINA_PLANE_POINTS];
  PetscReal diffusion[LAMINA_PLANE_POINTS], convection[2][LAMINA_PLANE_POINTS], reaction[LAMINA_PLANE_POINTS];
} LaminaPlaneOperator;

/* Of the solution w for a fixed smooth source */
typedef struct {
  PetscReal size;     /* of the largest coefficient; infinite if the matrix is singular */
  PetscReal norm;     /* in L4, which feels a thin front but not an unresolved weak layer */
  PetscBool delicate; /* w may be mostly one mode with a small eigenvalue */
} LaminaPlaneResponse;

static inline PetscErrorCode LaminaPlaneNodesAdd(LaminaPlaneNodes *nodes, LaminaCoordinate node)
{
  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)nodes->count + 1, sizeof(node), &nodes->capacity, &nodes->at));
  nodes->at[nodes->count++] = node;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscReal LaminaPlaneSearchElements(const LaminaPlaneSearch *search)
{
  return (search->line[0].nodes.count - 1.0) * (search->line[1].nodes.count - 1.0);
}

/* Has the search had its time, that of a few solves of the largest size? */
static inline PetscBool LaminaPlaneSearchIsSpent(const LaminaPlaneSearch *search)
{
  return (PetscBool)(search->work > 8.0 * PetscMax(search->max_unknowns, 100000));
}

/* anchors.c: find the anchors and the jumps. */
PetscErrorCode LaminaPlaneFindAnchors(LaminaPlaneSearch *search);
/* Ask for the refinement of elements that are too long for quadrature to notice a feature of the
   data inside them. *hidden is one such place; its size is 0 if there is none. */
PetscErrorCode LaminaPlaneFindHidden(LaminaPlaneSearch *search, PetscInt degree, LaminaPlaneError *hidden);

/* operator.c: fill in the coefficients at the first `count` points, linearised at the latest solution. */
PetscErrorCode LaminaPlaneLinearise(const LaminaPlaneSearch *search, PetscInt count, LaminaPlaneOperator *op);

/* seed.c: replace the nodes by those that the layers need, for the diffusion as it is scaled now. */
PetscErrorCode LaminaPlaneSeed(LaminaPlaneSearch *search, LaminaPlaneGoal goal);

/* estimate.c. Both set the needs. The first predicts the error of a solution from the decay of its
   coefficients. The second estimates it by comparison with one of lower degree on the same mesh. */
PetscErrorCode LaminaPlanePredict(LaminaPlaneSearch *search, const LaminaField *field);
PetscErrorCode LaminaPlaneCompare(LaminaPlaneSearch *search, const LaminaField *field,
                                  const LaminaField *lower, LaminaPlaneError *error);
/* The size of `change`, in the measure of the solution `field` */
PetscErrorCode LaminaPlaneMeasure(LaminaPlaneSearch *search, const LaminaField *field,
                                  const LaminaField *change, LaminaPlaneError *error);

/* refine.c */
PetscBool LaminaPlaneIsAnchor(const LaminaPlaneLine *line, LaminaCoordinate node);
PetscReal LaminaPlaneWorstNeed(const LaminaPlaneSearch *search);
/* Has the grading come down to elements that are too short to be cut? */
PetscBool LaminaPlaneIsTooSingular(const LaminaPlaneSearch *search);
/* Cut the elements whose need is above the goal's error, or as many of the worst as it has room for. */
PetscErrorCode LaminaPlaneRefine(LaminaPlaneSearch *search, LaminaPlaneGoal goal, PetscBool *refined);

/* stage.c */
/* Set the system up on the nodes, with the latest solution as its unknowns if there is one to start from. */
PetscErrorCode LaminaPlaneSetUp(LaminaPlaneSearch *search, PetscInt degree, PetscBool transfer);
/* Solve on the nodes. On success the result is the latest solution. */
PetscErrorCode LaminaPlaneSolve(LaminaPlaneSearch *search, PetscInt degree, PetscBool *solved);
/* Solve and refine until the predicted error meets the goal, or the mesh is full. */
PetscErrorCode LaminaPlaneResolve(LaminaPlaneSearch *search, LaminaPlaneGoal goal, PetscBool *solved);
/* Seed, and refine until the mesh can roughly hold the latest solution. */
PetscErrorCode LaminaPlaneReseed(LaminaPlaneSearch *search, LaminaPlaneGoal goal);

/* Set the spread from the latest solution, or from a rough one if there is none. */
PetscErrorCode LaminaPlaneFindSpread(LaminaPlaneSearch *search);

/* continuation.c: find a rough latest solution of a nonlinear problem, or report the failure. */
PetscErrorCode LaminaPlaneApproach(LaminaPlaneSearch *search, PetscBool *found);

/* condition.c. Do the responses of two degrees show one and the same regular operator? */
PetscBool LaminaPlaneResponsesAgree(LaminaPlaneResponse lower, LaminaPlaneResponse higher);
/* The next two use the matrix of the last solve. */
PetscErrorCode LaminaPlaneRespond(LaminaPlaneSearch *search, LaminaPlaneResponse *response);
/* How far rounding, and what the solver left of the residual, may have moved the latest solution */
PetscErrorCode LaminaPlaneRounding(LaminaPlaneSearch *search, LaminaPlaneError *rounding);

#endif
