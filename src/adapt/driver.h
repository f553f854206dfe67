/* The adaptive driver, for one axis or a product of two. It solves and cuts until the indicators are small,
   confirms with a better solution, and goes on if that shows a larger error. A client does the solving
   and the measuring. Errors are in the measure of -tol. Every rank holds all of this and takes the same
   decisions, so a client gives the same numbers on all. */
#ifndef LAMINA_SRC_ADAPT_DRIVER_H
#define LAMINA_SRC_ADAPT_DRIVER_H

#include "mesh/mesh.h"

/* Of cutting in a row: enough to grade down to the shortest element that any client allows */
enum { LAMINA_ADAPT_MOST_ROUNDS = 100 };

/* The nodes of one axis, ends included. Starts zeroed. */
typedef struct {
  PetscInt count;
  LaminaCoordinate *at;
  size_t capacity;
} LaminaNodes;

typedef enum {
  LAMINA_CUT_EVENLY,
  LAMINA_CUT_GEOMETRICALLY, /* towards a singularity */
  LAMINA_CUT_FOR_LAYER      /* once, to hold a layer that reaches in from a short neighbour */
} LaminaCutKind;

/* Of an element of one axis; in a product it stands for the worst of a column or row. */
typedef struct {
  PetscReal error; /* that is due to this axis */
  LaminaCutKind cut;
  PetscInt towards;   /* for an uneven cut: the left (-1) or right (+1) end */
  PetscReal exponent; /* for a geometric cut: the error falls like this power of the length */
} LaminaIndicator;

/* What a mesh is to achieve */
typedef struct {
  PetscInt degree;
  PetscReal error;    /* of any indicator */
  PetscReal elements; /* at most, on all axes together */
} LaminaAdaptGoal;

typedef struct {
  PetscReal size, x, y;
} LaminaAdaptError;

/* What a comparison has shown */
typedef struct {
  LaminaAdaptError error, rounding;
  LaminaAdaptError hidden;   /* unless its size is 0, a place that both solutions may miss */
  PetscBool ill_conditioned; /* the two operators differ, even if the solutions agree */
  PetscBool irreducible;     /* an error that the indicators do not show would stay on any mesh */
} LaminaAdaptEstimate;

typedef enum {
  LAMINA_ADAPT_MET,
  LAMINA_ADAPT_UNSEEDED,     /* after these two the client knows why, */
  LAMINA_ADAPT_FAILED,       /* and the estimate means nothing */
  LAMINA_ADAPT_TOO_SINGULAR, /* the worst elements are too short to be cut */
  LAMINA_ADAPT_STALLED,      /* the indicators are small, and cutting does not help */
  LAMINA_ADAPT_ROUNDING,
  LAMINA_ADAPT_FULL,      /* the limit on the size or on the work is reached */
  LAMINA_ADAPT_HIDDEN,    /* the same, with only the hidden place left */
  LAMINA_ADAPT_INCOMPLETE /* the estimate is met, but cannot be trusted */
} LaminaAdaptOutcome;

typedef struct {
  /* Set the first nodes and the goal. */
  PetscErrorCode (*seed)(void *ctx, PetscBool *seeded);
  /* Solve on the nodes, and add to the work. */
  PetscErrorCode (*solve)(void *ctx, PetscInt degree, PetscBool *solved);
  /* Raise the indicators, which are cleared, from that solution alone. May be NULL. */
  PetscErrorCode (*indicate)(void *ctx);
  /* Compare it with a better one, which may take a solve and may change the indicators. */
  PetscErrorCode (*compare)(void *ctx, LaminaAdaptEstimate *estimate, PetscBool *solved);
  PetscInt most_pieces; /* of one even cut */
  PetscReal aim;        /* cuts aim at this share of the error that would do, as indicators are not exact */
} LaminaAdaptClient;

/* The client sets the first group, and leaves the rest zeroed. */
typedef struct {
  const LaminaAdaptClient *client;
  void *ctx;
  PetscInt dimension, max_unknowns;
  PetscReal tolerance;
  PetscReal shortest; /* no element is cut below this share of the largest coordinate */

  LaminaAdaptGoal goal;
  LaminaNodes nodes[2];
  LaminaIndicator *indicators[2]; /* one for each element */
  size_t indicator_capacity[2];
  PetscReal work;       /* in unknowns solved for, so far */
  PetscBool incomplete; /* the client could not attend to all the features of the data */
  LaminaAdaptEstimate estimate;
  LaminaAdaptOutcome outcome;
} LaminaAdapt;

/* driver.c. Collective, as far as the client is. Seed, search, and set the estimate and the outcome. */
PetscErrorCode LaminaAdaptRun(LaminaAdapt *adapt);
/* Solve and cut, without confirming, until the indicators meet a goal or a limit is reached. */
PetscErrorCode LaminaAdaptResolve(LaminaAdapt *adapt, LaminaAdaptGoal goal, PetscBool *solved);
PetscBool LaminaAdaptIsOutOfWork(const LaminaAdapt *adapt);
PetscErrorCode LaminaAdaptFree(LaminaAdapt *adapt);

/* nodes.c */
PetscErrorCode LaminaNodesAdd(LaminaNodes *nodes, LaminaCoordinate node);
PetscReal LaminaAdaptElements(const LaminaAdapt *adapt);
/* Take the nodes of a mesh that is set up; give them to a mesh for its next set-up. */
PetscErrorCode LaminaAdaptReadMesh(LaminaAdapt *adapt, LaminaMesh mesh);
PetscErrorCode LaminaAdaptWriteMesh(const LaminaAdapt *adapt, LaminaMesh mesh);

/* cut.c. Make one indicator of zeros for each element. */
PetscErrorCode LaminaAdaptClearIndicators(LaminaAdapt *adapt);
/* The largest error of the elements that can still be cut, or of the others */
PetscReal LaminaAdaptWorstIndicator(const LaminaAdapt *adapt, PetscBool cuttable);
/* Cut the elements whose error is above the goal's, or as many of the worst as it has room for. If any is
   cut, the indicators are void. */
PetscErrorCode LaminaAdaptCut(LaminaAdapt *adapt, LaminaAdaptGoal goal, PetscBool *cut);

#endif
