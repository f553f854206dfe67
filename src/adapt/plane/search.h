/* The 2D search with hierarchical polynomials, a client of the driver, as the files of this folder share it.
   Every rank holds all of it and takes the same decisions. Errors are in the measure of -tol. */
#ifndef LAMINA_SRC_ADAPT_PLANE_SEARCH_H
#define LAMINA_SRC_ADAPT_PLANE_SEARCH_H

#include "adapt/adapt.h"
#include "adapt/driver.h"

#define LAMINA_PLANE_MOST_JUMPS 16  /* that are kept; one is enough to lower the status */
#define LAMINA_PLANE_POINTS 64      /* evaluated together */
#define LAMINA_PLANE_DECAY_DEGREE 5 /* the least with two pairs of bubbles, whose ratio shows the decay */

typedef struct {
  LaminaSolver solver;
  LaminaAdapt adapt;
  PetscInt given_degree;         /* 0 if the user gave none */
  LaminaFeatures breakpoints[2]; /* the ends, the features of the data, and the turning points */
  PetscReal finest_layer[2];
  PetscReal range;         /* max|u| over the least |u| + 1, if large: seeds must be so much finer */
  PetscReal boundary_size; /* the largest of the Dirichlet data */
  /* Points where the Dirichlet data jump, which no continuous function can follow */
  PetscInt jumps;
  PetscReal jump[LAMINA_PLANE_MOST_JUMPS][2];
  LaminaField latest; /* the last solution that was found; zeroed until there is one */
  LaminaField stage;  /* the one that continuation has kept */
  LaminaField spare;  /* work space, as is the next */
  LaminaFeatures on_line;
  PetscInt iterations;
} LaminaPlaneSearch;

typedef struct {
  PetscReal at[2][LAMINA_PLANE_POINTS], tail[2][LAMINA_PLANE_POINTS];
  PetscReal diffusion[LAMINA_PLANE_POINTS], convection[2][LAMINA_PLANE_POINTS], reaction[LAMINA_PLANE_POINTS];
} LaminaPlaneOperator;

/* Of the solution w for a fixed smooth source */
typedef struct {
  PetscReal size;      /* of the largest coefficient; infinite if the matrix is singular */
  PetscReal norm;      /* in L4, which feels a thin front but not an unresolved weak layer */
  PetscBool amplified; /* w may be mostly one mode with a small eigenvalue */
} LaminaPlaneResponse;

/* breakpoints.c: find the breakpoints and the jumps. */
PetscErrorCode LaminaPlaneFindBreakpoints(LaminaPlaneSearch *search);
PetscBool LaminaPlaneIsBreakpoint(const LaminaPlaneSearch *search, PetscInt d, LaminaCoordinate node);
/* Raise the indicators of elements that are too long for quadrature to notice a feature of the
   data inside them. *hidden is one such place; its size is 0 if there is none. */
PetscErrorCode LaminaPlaneFindHidden(LaminaPlaneSearch *search, LaminaAdaptError *hidden);

/* operator.c: fill in the coefficients at the first `count` points, linearised at the latest solution. */
PetscErrorCode LaminaPlaneLinearise(const LaminaPlaneSearch *search, PetscInt count, LaminaPlaneOperator *op);

/* seed.c: replace the nodes by those that the layers need, for the diffusion as it is scaled now. */
PetscErrorCode LaminaPlaneSeed(LaminaPlaneSearch *search, LaminaAdaptGoal goal);

/* estimate.c. Both raise the indicators. The first predicts the error of a solution from the decay of its
   coefficients. The second estimates that of the latest by comparison with one of lower degree. */
PetscErrorCode LaminaPlanePredict(LaminaPlaneSearch *search, const LaminaField *field);
PetscErrorCode LaminaPlaneCompare(LaminaPlaneSearch *search, const LaminaField *lower,
                                  LaminaAdaptError *error);
/* The size of a change of the latest solution */
PetscErrorCode LaminaPlaneMeasure(LaminaPlaneSearch *search, const LaminaField *change,
                                  LaminaAdaptError *error);

/* solve.c. Set the system up on the nodes; with `transfer`, with the latest solution as its unknowns. */
PetscErrorCode LaminaPlaneSetUp(LaminaPlaneSearch *search, PetscInt degree, PetscBool transfer);
/* The function that the system's unknowns hold, whole */
PetscErrorCode LaminaPlaneCopyUnknowns(const LaminaPlaneSearch *search, LaminaField *copy);
/* Solve on the nodes of the search `ctx`. On success the result is the latest solution. */
PetscErrorCode LaminaPlaneSolve(void *ctx, PetscInt degree, PetscBool *solved);
/* Seed, and cut until the mesh can roughly hold the latest solution. */
PetscErrorCode LaminaPlaneReseed(LaminaPlaneSearch *search, LaminaAdaptGoal goal);
/* Set the range from the latest solution, or from a rough one if there is none. */
PetscErrorCode LaminaPlaneFindRange(LaminaPlaneSearch *search);

/* continuation.c: find a rough latest solution of a nonlinear problem, or report the failure. */
PetscErrorCode LaminaPlaneApproach(LaminaPlaneSearch *search, PetscBool *found);

/* condition.c. Do the responses of two degrees show one and the same regular operator? */
PetscBool LaminaPlaneResponsesAgree(LaminaPlaneResponse lower, LaminaPlaneResponse higher);
/* The next two use the matrix of the last solve. */
PetscErrorCode LaminaPlaneRespond(LaminaPlaneSearch *search, LaminaPlaneResponse *response);
/* How far rounding, and what the solver left of the residual, may have moved the latest solution */
PetscErrorCode LaminaPlaneRounding(LaminaPlaneSearch *search, LaminaAdaptError *rounding);

#endif
