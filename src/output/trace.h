/* A 1D solution as a polyline that is dense enough to plot. */
#ifndef LAMINA_SRC_TRACE_H
#define LAMINA_SRC_TRACE_H

#include "base/base.h"
#include <lamina/solver.h>

typedef struct {
  PetscReal x, u, ux;
  PetscReal exact; /* NaN if the problem has no exact solution */
} LaminaTracePoint;

/* Called on every rank with the same points, a block at a time */
typedef PetscErrorCode LaminaTraceFn(PetscInt count, const LaminaTracePoint points[], void *ctx);

/* From end to end with x strictly increasing: the nodes, a point for each further unknown, and more
   wherever u or the exact solution leaves the chord by over 1e-4 of the range of u, which finds the
   layers inside elements. A large mesh gains at most half as many points again. Collective. */
PetscErrorCode LaminaSolverTrace(LaminaSolver solver, LaminaTraceFn *take, void *ctx);

#endif
