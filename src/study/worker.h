/* Solves the cases of a study, one at a time. All of it is collective on the study's group. */
#ifndef LAMINA_SRC_STUDY_WORKER_H
#define LAMINA_SRC_STUDY_WORKER_H

#include "study/record.h"
#include "study/sweep.h"

/* What the options database held before a swept value took its place */
typedef struct {
  char name[PETSC_MAX_OPTION_NAME];
  char *value;
  PetscBool found;
} LaminaDisplacedOption;

typedef struct {
  LaminaStudy study;
  /* These live on while only parameters change. */
  LaminaSolver solver, reference;
  LaminaProblem problem; /* borrowed from `solver` */
  PetscInt built;        /* the case whose options they have */
  PetscBool automatic;   /* the solver chooses the mesh of the case that is prepared */
  PetscBool failed;      /* an error may have left them in any state */
  PetscInt displaced_count;
  LaminaDisplacedOption displaced[LAMINA_MAX_SWEPT];
  /* The last case */
  LaminaRecord record;
  PetscReal *values; /* x, y, u, ux and uy at the points, one array after another */
  size_t value_capacity;
} LaminaWorker;

/* Have a problem and a solver with the options of a case. */
PetscErrorCode LaminaWorkerBuild(LaminaWorker *worker, PetscInt index);
/* Then set the parameters, set up the problem and find the points, refusing what can be refused
   without a solve. */
PetscErrorCode LaminaWorkerPrepare(LaminaWorker *worker, PetscInt index);
/* Then solve and fill the record. */
PetscErrorCode LaminaWorkerSolve(LaminaWorker *worker, PetscInt index);
/* The same, but an error makes a failed row. */
PetscErrorCode LaminaWorkerAttempt(LaminaWorker *worker, PetscInt index);
/* Destroy the objects and put the options database back. */
PetscErrorCode LaminaWorkerDiscard(LaminaWorker *worker);

/* Another solver like worker->solver, on a problem of its own */
PetscErrorCode LaminaWorkerCreateSolver(LaminaWorker *worker, LaminaSolver *solver);
PetscErrorCode LaminaWorkerSetParameters(LaminaWorker *worker, PetscInt index, LaminaSolver solver);

#endif
