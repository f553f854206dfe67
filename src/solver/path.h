/* The path follower: continuation in a parameter, from a value where a solution is known down to 1.
   It owns the step, and its client owns the solution. It does not communicate, so a client that runs on
   several ranks must give the same result on all. */
#ifndef LAMINA_SRC_SOLVER_PATH_H
#define LAMINA_SRC_SOLVER_PATH_H

#include <lamina.h>

/* No path starts at a larger multiple of the diffusion: the other terms would be lost in its rounding. */
#define LAMINA_PATH_LARGEST_SCALE 1e16

typedef enum {
  LAMINA_PATH_REJECTED, /* the step is halved */
  LAMINA_PATH_ACCEPTED, /* it keeps its length */
  LAMINA_PATH_EASY,     /* it is accepted, and the next one is longer */
  LAMINA_PATH_STOP      /* the client will go no further, and its solution is left as it is */
} LaminaPathResult;

typedef struct {
  /* Solve for this value of the parameter, starting from the solution at hand. */
  PetscErrorCode (*attempt)(void *ctx, PetscReal parameter, LaminaPathResult *result);
  PetscErrorCode (*keep)(void *ctx);    /* the solution at hand, from which the next step starts */
  PetscErrorCode (*restore)(void *ctx); /* the one that was kept last */
  /* A step divides the parameter by a factor, and its length is the logarithm of that. */
  PetscReal first_factor, least_factor, largest_factor;
  PetscReal growth; /* of the length, after an easy step */
} LaminaPathClient;

/* The client holds the solution at *reached, which falls with each accepted step. It ends above 1 if the
   client stops, or if the factor falls below the least, as it does at a fold. */
PetscErrorCode LaminaPathFollow(const LaminaPathClient *client, void *ctx, PetscReal *reached);

#endif
