/* LaminaStudy: solves one case, or every case of a sweep, and reports each as a row. It makes the
   problems and solvers itself. A setter that is collective destroys those of an earlier set-up. */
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

/* Define the problem and the method on a new solver, before options and swept values are applied. Both
   objects are the study's. Collective on the solver's communicator; a sweep calls it many times. */
typedef PetscErrorCode LaminaStudyDefineFn(LaminaProblem problem, LaminaSolver solver, void *ctx);
/* Called on rank 0 for each row, in order. The row is valid during the call. */
typedef PetscErrorCode LaminaStudyMonitorFn(const LaminaRow *row, void *ctx);

/* Make a study of a single case, which the caller destroys. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudyCreate(MPI_Comm comm, LaminaStudy *study);
/* Give up the caller's reference, and set the handle to NULL. The last reference frees the study.
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudyDestroy(LaminaStudy *study);
/* Put a prefix before the names of the options of the study, its problems and its solvers. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetOptionsPrefix(LaminaStudy study, const char prefix[]);
/* Read the study's options now, and have each of its problems and solvers read theirs. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetFromOptions(LaminaStudy study);

/* Set the callback that defines each problem and method, or NULL. `ctx` stays the caller's. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetDefinition(LaminaStudy study, LaminaStudyDefineFn *define,
                                                      void *ctx);
/* Set the callback that receives the rows, or NULL. `ctx` stays the caller's. Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetMonitor(LaminaStudy study, LaminaStudyMonitorFn *monitor,
                                                   void *ctx);
/* Choose where rank 0 prints the results, and the progress of a sweep if that stream is a terminal. Both
   are NULL at first, and nothing is printed. The caller closes them, after the last run. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetStreams(LaminaStudy study, FILE *results, FILE *progress);
/* Print JSON lines in place of the summary or table (-json). Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetJSON(LaminaStudy study, PetscBool json);
/* Add a file for the solution of a single case, or for a sweep's table or plot (-output). Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudyAddOutput(LaminaStudy study, const char path[]);
/* Replace the points at which each row gives u and its derivatives (-eval). They are copied, and `y` is
   NULL in 1D. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetPoints(LaminaStudy study, PetscInt count, const PetscReal x[],
                                                  const PetscReal y[]);
/* Add this many eigenvalues to each row (-eigs). Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetEigenvalues(LaminaStudy study, PetscInt count);
/* Add the stability constants to each row (-stability). Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetStability(LaminaStudy study, PetscBool stability);

/* Set the cases, as in "eps=logspace(-2,-12,6);mesh_n=32,64", or NULL for a single one (-sweep). While a
   case runs, its swept options stand in the options database, which the problem and the solver then read.
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetSweep(LaminaStudy study, const char sweep[]);
/* Set the number of ranks that solve a case of a sweep together (-sweep_group). Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetGroupSize(LaminaStudy study, PetscInt ranks);
/* Name the file that takes each row as it is finished (NULL: the first output's name with ".journal"
   added), and say whether to keep the rows that it holds already (-sweep_journal, -sweep_resume).
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetJournal(LaminaStudy study, const char path[], PetscBool resume);
/* Choose the swept name across a convergence table: "none" lists the cases, and NULL takes mesh_n or else
   disc_degree (-sweep_refine). Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetRefinement(LaminaStudy study, const char name[]);
/* Choose the norm of the errors in tables and plots (-sweep_norm). Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetNorm(LaminaStudy study, LaminaNorm norm);
/* Choose what errors are measured against (-sweep_reference). Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetReference(LaminaStudy study, LaminaReference reference);
/* Plot against the number of unknowns, not the swept name (-sweep_plot_unknowns). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetPlotUnknowns(LaminaStudy study, PetscBool unknowns);

/* Read the options of the problem and of every swept method, and check them, the points and the
   paths, without solving or writing anything. A run does this itself. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudySetUp(LaminaStudy study);
/* Solve every case, print the results and write the files. `status`, which may be NULL, is the worst among
   the cases. In a sweep, a case that is refused is a row with the status LAMINA_FAILED; if every case is
   refused, that is an error. The calling thread, and so the callbacks, are in the C locale meanwhile.
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaStudyRun(LaminaStudy study, LaminaStatus *status);

#endif
