/* The lamina program: a LaminaStudy, of one case or many, set up from the command line. */
#include "cli/cli.h"
#include <errno.h>

/* What is destroyed only when the ranks have agreed on how the run ended */
typedef struct {
  PetscOptions typed;
  LaminaStudy study;
  LaminaStatus status;
} Run;

static PetscErrorCode Solve(Run *run)
{
  PetscBool json = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(LaminaOptionsCheck(PETSC_COMM_WORLD, run->typed));
  PetscCall(LaminaStudyCreate(PETSC_COMM_WORLD, &run->study));
  PetscCall(LaminaStudySetStreams(run->study, stdout, stderr));
  PetscCall(LaminaStudySetFromOptions(run->study));
  /* Monitors and views would spoil the JSON. */
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-json", &json, NULL));
  if (json) PETSC_STDOUT = stderr;
  PetscCall(LaminaStudyRun(run->study, &run->status));
  PetscCall(LaminaOptionsPrintUnused(PETSC_COMM_WORLD, NULL, stderr));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Work(int argc, char *argv[], Run *run)
{
  PetscBool answered;

  PetscFunctionBegin;
  PetscCall(CatchErrors());
  PetscCall(StartWithArguments(argc, argv, &run->typed));
  PetscCall(ReplaceUnsafeTypes());
  PetscCall(AnswerQuestion(run->typed, (PetscBool)(argc < 2), &answered));
  if (!answered) PetscCall(Solve(run));
  PetscCheck(!fflush(stdout) && !ferror(stdout), PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE,
             "cannot write to standard output: %s", strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Finish(Run *run)
{
  if (run->study) PetscCall(LaminaStudyDestroy(&run->study));
  if (run->typed) PetscCall(PetscOptionsDestroy(&run->typed));
  return LaminaFinalize();
}

int main(int argc, char *argv[])
{
  Run run = {.status = LAMINA_SOLVED};
  MPI_Comm ending; /* where no message of an unfinished solve can be in the way */
  int threads;

  PrepareProcess();
  /* MPI comes first, so that the ranks can share options files and errors in them. */
  if (MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threads) || MPI_Comm_dup(MPI_COMM_WORLD, &ending))
    return EXIT_REFUSED;
  const PetscErrorCode error = Work(argc, argv, &run);
  int code = AgreeOnExit(ending, error, run.status == LAMINA_SOLVED ? EXIT_SOLVED : EXIT_UNSOLVED);
  const PetscErrorCode late_error = Finish(&run);
  if (code != EXIT_REFUSED) code = AgreeOnExit(ending, late_error, code);
  MPI_Comm_free(&ending);
  MPI_Finalize();
  return code;
}
