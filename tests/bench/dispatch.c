/* The scheduler alone: prints the seconds that a job takes which does nothing but yield a line as long
   as a row. That is the cost of the shared counter, the queues and the messages. */
#include "study/schedule.h"
#include <lamina.h>

#define JOBS 1000000
#define ROW_BYTES 300

static PetscErrorCode YieldLine(PetscInt index, const char *line[], size_t *length, void *ctx)
{
  (void)index;
  *line = ctx;
  *length = ROW_BYTES;
  return PETSC_SUCCESS;
}

static PetscErrorCode Deliver(PetscInt index, char line[], void *ctx)
{
  (void)index, (void)ctx;
  line[0] = '\n';
  return PETSC_SUCCESS;
}

static PetscErrorCode Tick(PetscInt finished, void *ctx)
{
  (void)finished, (void)ctx;
  return PETSC_SUCCESS;
}

int main(int argc, char **argv)
{
  char row[ROW_BYTES];
  const LaminaJobs jobs = {JOBS, NULL, memset(row, 'x', sizeof(row)), YieldLine, Deliver, Tick};

  PetscCall(LaminaInitialize(&argc, &argv, NULL));
  const double start = MPI_Wtime();
  PetscCall(LaminaJobsRun(&jobs, PETSC_COMM_WORLD, PETSC_COMM_SELF, 1));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%g\n", (MPI_Wtime() - start) / JOBS));
  PetscCall(LaminaFinalize());
  return 0;
}
