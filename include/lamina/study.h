/* LaminaStudy: solves one case, or every case of a sweep, and reports each as a row. It makes the
   problems and solvers itself. Every rank must make the same calls with the same values. */
#ifndef LAMINA_STUDY_H
#define LAMINA_STUDY_H

#include <lamina/analysis.h>

#define LAMINA_MAX_CASES 100000000

typedef struct LaminaStudyObject *LaminaStudy;

/* What errors are measured against */
typedef enum {
  LAMINA_REFERENCE_NONE,
  LAMINA_REFERENCE_EXACT,
  LAMINA_REFERENCE_DOUBLE_MESH, /* the same method with every element halved */
  LAMINA_REFERENCE_AUTOMATIC    /* the automatic solver's solution */
} LaminaReference;

/* The members of LaminaErrors */
typedef enum {
  LAMINA_NORM_MAX,
  LAMINA_NORM_NODAL,
  LAMINA_NORM_L2,
  LAMINA_NORM_H1,
  LAMINA_NORM_ENERGY
} LaminaNorm;

/* A parameter, or a swept option without its dash */
typedef struct {
  const char *name;
  const char *text; /* NULL for a number */
  PetscReal value;
} LaminaSetting;

/* The solution at a point. In 1D, y and uy are NaN. */
typedef struct {
  PetscReal x, y, u, ux, uy;
} LaminaSample;

/* The results of one case. Lamina owns this record, and only ever appends to it. */
typedef struct {
  PetscInt index; /* of the case, from 0 */
  LaminaStatus status;
  const char *message;
  PetscInt setting_count;
  const LaminaSetting *settings;
  PetscInt elements, unknowns, iterations; /* -1 if the case was refused */
  PetscReal seconds, error_estimate;       /* NaN where there is none */
  LaminaReference reference;
  LaminaErrors errors;       /* unless the reference is LAMINA_REFERENCE_NONE */
  PetscReal reference_error; /* the error estimate of LAMINA_REFERENCE_AUTOMATIC */
  PetscInt sample_count;
  const LaminaSample *samples;
  PetscInt eigenvalue_count;
  const PetscReal *real, *imaginary;
  const LaminaStability *stability; /* or NULL */
} LaminaRow;

/* Define the problem and the method on a new solver, before options and swept values are applied.
   Collective on the solver's communicator; a sweep calls it many times. */
typedef PetscErrorCode LaminaStudyDefineFn(LaminaProblem problem, LaminaSolver solver, void *ctx);
/* Called on rank 0 for each row, in order. The row is valid during the call. */
typedef PetscErrorCode LaminaStudyMonitorFn(const LaminaRow *row, void *ctx);

LAMINA_EXTERN PetscErrorCode LaminaStudyCreate(MPI_Comm comm, LaminaStudy *study);
LAMINA_EXTERN PetscErrorCode LaminaStudyDestroy(LaminaStudy *study);
/* These two also reach the study's problems and solvers. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetOptionsPrefix(LaminaStudy study, const char prefix[]);
LAMINA_EXTERN PetscErrorCode LaminaStudySetFromOptions(LaminaStudy study);

LAMINA_EXTERN PetscErrorCode LaminaStudySetDefinition(LaminaStudy study, LaminaStudyDefineFn *define,
                                                      void *ctx);
LAMINA_EXTERN PetscErrorCode LaminaStudySetMonitor(LaminaStudy study, LaminaStudyMonitorFn *monitor,
                                                   void *ctx);
/* Where rank 0 prints the results, and the progress of a sweep if that stream is a terminal.
   Both are NULL at first, and nothing is printed. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetStreams(LaminaStudy study, FILE *results, FILE *progress);
/* -json: print JSON lines in place of the summary or table */
LAMINA_EXTERN PetscErrorCode LaminaStudySetJSON(LaminaStudy study, PetscBool json);
/* -output: one file a call */
LAMINA_EXTERN PetscErrorCode LaminaStudyAddOutput(LaminaStudy study, const char path[]);
/* -eval. `y` is NULL in 1D. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetPoints(LaminaStudy study, PetscInt count, const PetscReal x[],
                                                  const PetscReal y[]);
/* -eigs and -stability */
LAMINA_EXTERN PetscErrorCode LaminaStudySetEigenvalues(LaminaStudy study, PetscInt count);
LAMINA_EXTERN PetscErrorCode LaminaStudySetStability(LaminaStudy study, PetscBool stability);

/* -sweep: "eps=logspace(-2,-12,6);mesh_n=32,64", or NULL for a single case. While a case runs, its
   swept options stand in the options database, which the problem and the solver then read. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetSweep(LaminaStudy study, const char sweep[]);
/* -sweep_group: the ranks that solve a case together */
LAMINA_EXTERN PetscErrorCode LaminaStudySetGroupSize(LaminaStudy study, PetscInt ranks);
/* -sweep_journal and -sweep_resume: the file that takes each row as it is finished (NULL: the
   first output's name with ".journal" added), and whether to keep the rows that it holds already */
LAMINA_EXTERN PetscErrorCode LaminaStudySetJournal(LaminaStudy study, const char path[], PetscBool resume);
/* -sweep_refine: the swept name across a convergence table, or "none" for a list of the cases */
LAMINA_EXTERN PetscErrorCode LaminaStudySetRefinement(LaminaStudy study, const char name[]);
/* -sweep_norm and -sweep_reference */
LAMINA_EXTERN PetscErrorCode LaminaStudySetNorm(LaminaStudy study, LaminaNorm norm);
LAMINA_EXTERN PetscErrorCode LaminaStudySetReference(LaminaStudy study, LaminaReference reference);
/* -sweep_plot_unknowns: plot convergence against the unknowns */
LAMINA_EXTERN PetscErrorCode LaminaStudySetPlotUnknowns(LaminaStudy study, PetscBool unknowns);

/* Read the options of the problem and of every swept method, and check them, the points and the
   paths, without solving or writing anything. A run does this itself. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetUp(LaminaStudy study);
/* Collective. `status`, which may be NULL, is the worst among the cases. In a sweep, a case that is
   refused is a row with the status LAMINA_FAILED; if every case is refused, that is an error.
   The calling thread, and so the callbacks, are in the C locale meanwhile. */
LAMINA_EXTERN PetscErrorCode LaminaStudyRun(LaminaStudy study, LaminaStatus *status);

#endif
