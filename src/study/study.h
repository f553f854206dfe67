/* The study's state, shared by the files of this folder. */
#ifndef LAMINA_SRC_STUDY_H
#define LAMINA_SRC_STUDY_H

#include "study/columns.h"
#include "study/worker.h"

#define LAMINA_MAX_OUTPUTS 16
#define LAMINA_MAX_POINTS 1000000

/* A point of -eval. A coordinate that depends on parameters is kept as a formula. */
typedef struct {
  PetscReal position[2];
  char *formulas[2]; /* or NULL */
} LaminaStudyPoint;

struct LaminaStudyObject {
  PETSCHEADER(int);
  PetscBool from_options;
  LaminaStudyDefineFn *define;
  LaminaStudyMonitorFn *monitor;
  void *define_ctx, *monitor_ctx;
  /* What to compute */
  PetscInt point_count, point_dimension;
  LaminaStudyPoint *points;
  PetscInt eigenvalues;
  PetscBool stability;
  LaminaReference reference;
  PetscBool reference_given;
  /* How to report it */
  FILE *results, *progress;
  PetscBool json;
  PetscInt output_count;
  char *outputs[LAMINA_MAX_OUTPUTS];
  char *refinement;
  LaminaNorm norm;
  PetscBool norm_given, plot_unknowns;
  /* The sweep */
  LaminaSweep sweep;
  PetscInt group_size;
  char *journal;
  PetscBool resume;
  /* Found by set-up */
  PetscBool ready;
  PetscBool reads_options;    /* its problems and solvers do */
  MPI_Comm group;             /* the ranks that share this rank's cases; MPI_COMM_NULL without a sweep */
  const LaminaSwept *refined; /* the name across a convergence table, or NULL */
  PetscBool has_exact, has_estimate;     /* in some case */
  char journal_path[PETSC_MAX_PATH_LEN]; /* empty if there is none */
  size_t quantity_count, quantity_capacity;
  LaminaQuantity *quantities; /* of a sweep */
  LaminaWorker worker;
};

static inline MPI_Comm LaminaStudyComm(LaminaStudy study)
{
  return ((PetscObject)study)->comm;
}

/* Is the convergence table one over the degree, in which errors fall exponentially? */
static inline PetscBool LaminaStudyRefinesDegree(LaminaStudy study)
{
  return (PetscBool)(study->refined && !strcmp(study->refined->name, "disc_degree"));
}

/* Undo the set-up, because a setting is about to change. */
PetscErrorCode LaminaStudyReset(LaminaStudy study);
/* Replace the points by `count` zeroed ones. */
PetscErrorCode LaminaStudyMakePoints(LaminaStudy study, PetscInt count, PetscInt dimension);
PetscErrorCode LaminaStudyClearOutputs(LaminaStudy study);
/* Find whether each swept name is a parameter or an option, and check the options' values. */
PetscErrorCode LaminaStudyResolveNames(LaminaStudy study);

#endif
