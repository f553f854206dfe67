/* Hands numbered jobs to groups of ranks as they become free, and brings the line of text that each
   job yields to rank 0, in order.

   A group takes the next number from a shared counter, by an atomic addition that needs
   nothing of rank 0, so rank 0 can work as well. Each group's lines are then in order already, and
   rank 0 merges them between its own jobs. A group waits only if its queue of lines is full. */
#ifndef LAMINA_SRC_SCHEDULE_H
#define LAMINA_SRC_SCHEDULE_H

#include "base/base.h"
#include <petscbt.h>

typedef struct {
  PetscInt count;
  PetscBT done; /* the jobs of an earlier run, or NULL */
  void *ctx;
  /* Collective on the group. Its first rank gives the line; elsewhere `line` is NULL. */
  PetscErrorCode (*run)(PetscInt index, const char *line[], size_t *length, void *ctx);
  /* On rank 0, for every job in turn. The line may be changed; it is NULL for a job that is `done`. */
  PetscErrorCode (*deliver)(PetscInt index, char line[], void *ctx);
  /* On rank 0 from time to time, with the jobs finished in this run as far as it knows */
  PetscErrorCode (*tick)(PetscInt finished, void *ctx);
} LaminaJobs;

/* `group` holds neighbouring ranks of `comm`, and is idle if they are fewer than `group_size`. An
   error in a callback stops all groups, and is raised on every rank. Collective. */
PetscErrorCode LaminaJobsRun(const LaminaJobs *jobs, MPI_Comm comm, MPI_Comm group, PetscInt group_size);

#endif
