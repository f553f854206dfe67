/* Turns an error on any rank into one message and one exit code. */
#include "cli/cli.h"
#include <errno.h>
#include <time.h>

static char last_error[4096];

static PetscErrorCode KeepError(MPI_Comm comm, int line, const char *function, const char *file,
                                PetscErrorCode code, PetscErrorType type, const char *message, void *ctx)
{
  (void)comm, (void)line, (void)file, (void)ctx;
  if (type != PETSC_ERROR_INITIAL) return code;
  if (code == PETSC_ERR_MEM) message = "out of memory; try fewer elements or a lower degree";
  snprintf(last_error, sizeof(last_error), "%s", message ? message : "");
  /* Later versions of PETSc check their own writes, and do not say which stream failed. */
  if (ferror(stdout) && function && !strncmp(function, "Petsc", strlen("Petsc")))
    snprintf(last_error, sizeof(last_error), "cannot write to standard output: %s", strerror(errno));
  return code;
}

PetscErrorCode CatchErrors(void)
{
  /* Arguments are read before PetscInitialize(), until which PETSc would drop every message. */
  PetscErrorHandlingInitialized = PETSC_TRUE;
  return PetscPushErrorHandler(KeepError, NULL);
}

static void PrintError(PetscErrorCode error)
{
  const char *message = last_error;

  if (!last_error[strspn(last_error, " ")] && PetscErrorMessage(error, &message, NULL)) message = NULL;
  if (!message) message = "an error without a message";
  fprintf(stderr, "lamina: %s%s", message, message[strlen(message) - 1] == '\n' ? "" : "\n");
}

int AgreeOnExit(MPI_Comm comm, PetscErrorCode error, int code)
{
  const struct timespec pause = {.tv_nsec = 200000};
  int rank, size, done = 0;
  MPI_Request request;

  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &size);
  /* Their largest values give the lowest rank that failed, and the worst outcome. */
  int state[2] = {error ? size - rank : 0, code};
  /* Later ranks wait longer, so that the first to give up is the only one to speak. */
  const double deadline = MPI_Wtime() + 3 + 0.25 * PetscMin(rank, 20);
  MPI_Iallreduce(MPI_IN_PLACE, state, 2, MPI_INT, MPI_MAX, comm, &request);
  while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done) {
    if (error && MPI_Wtime() > deadline) {
      PrintError(error);
      MPI_Abort(MPI_COMM_WORLD, EXIT_REFUSED);
    }
    nanosleep(&pause, NULL);
  }
  if (state[0] == size - rank) PrintError(error);
  return state[0] ? EXIT_REFUSED : state[1];
}
