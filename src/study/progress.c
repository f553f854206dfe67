/* Finds the terminal behind a stream, under mpiexec too, and draws the progress line there. */
#include "study/progress.h"
#include <sys/stat.h>
#include <unistd.h>

#define DELAY 1.0 /* seconds before the line first shows */
#define PERIOD 0.2

/* The process that holds the user's streams: the parent, or under MPICH the parent of its proxy */
static long FindLauncher(void)
{
  long process = (long)getppid();
  char path[64];

  snprintf(path, sizeof(path), "/proc/%ld/stat", process);
  FILE *const status = fopen(path, "r");
  if (status && fscanf(status, "%*d (hydra_pmi_proxy) %*c %63s", path) == 1) process = strtol(path, NULL, 10);
  if (status) (void)fclose(status);
  return process;
}

/* The device that a stream ends at, or 0. A launcher such as mpiexec puts pipes and terminals of its own
   between a rank and its streams, so only the launcher knows; Linux lets us look. */
static dev_t FindTerminal(FILE *stream)
{
  const int descriptor = stream ? fileno(stream) : -1;
  struct stat file;
  char link[64], target[16] = "";

  if (descriptor < 0 || fstat(descriptor, &file)) return 0;
  if (descriptor > STDERR_FILENO || !(getenv("PMIX_RANK") || getenv("PMI_RANK")))
    return isatty(descriptor) ? file.st_rdev : 0;
  if (!isatty(descriptor) && !S_ISFIFO(file.st_mode)) return 0;
  snprintf(link, sizeof(link), "/proc/%ld/fd/%d", FindLauncher(), descriptor);
  if (readlink(link, target, sizeof(target) - 1) < 0 || stat(link, &file)) return 0;
  return !strncmp(target, "/dev/pts/", 9) || !strncmp(target, "/dev/tty", 8) ? file.st_rdev : 0;
}

LaminaProgress LaminaProgressStart(FILE *results, FILE *progress)
{
  const dev_t terminal = FindTerminal(progress);
  const PetscBool shared = (PetscBool)(terminal && terminal == FindTerminal(results));
  const double now = MPI_Wtime();

  if (!terminal) return (LaminaProgress){0};
  /* A launcher keeps the order within a stream, but not between two. */
  return (LaminaProgress){shared ? results : progress, shared, PETSC_FALSE, now, now + DELAY};
}

/* Open MPI 5 passes on only whole lines, so there the line is ended, and the cursor must go back up. */
static PetscBool EndsLine(void)
{
  return (PetscBool)(getenv("PRTE_LAUNCHED") != NULL);
}

void LaminaProgressShow(LaminaProgress *progress, PetscInt cases, PetscInt resumed, PetscInt finished)
{
  if (!progress->terminal || !finished) return;
  const double now = MPI_Wtime();
  if (now < progress->due) return;
  const PetscInt done = resumed + finished;
  const long left = lround((now - progress->started) * (double)(cases - done) / (double)finished);
  if (progress->shown && EndsLine()) fputs("\033[A", progress->terminal);
  fprintf(progress->terminal,
          "\r%" PetscInt_FMT " of %" PetscInt_FMT " cases (%d%%), %ld:%02ld:%02ld left\033[K%s", done, cases,
          (int)(100.0 * (double)done / (double)cases), left / 3600, left / 60 % 60, left % 60,
          EndsLine() ? "\n" : "");
  (void)fflush(progress->terminal);
  progress->shown = PETSC_TRUE;
  progress->due = now + PERIOD;
}

void LaminaProgressHide(LaminaProgress *progress)
{
  if (!progress->shown) return;
  fputs(EndsLine() ? "\033[A\033[K" : "\r\033[K", progress->terminal);
  (void)fflush(progress->terminal);
  progress->shown = PETSC_FALSE;
}
