/* The memory that a job may use, and vectors on huge pages. */
#include "base/memory.h"
#include <sys/resource.h>
#include <unistd.h>

#define SMALL_JOB_BYTES 1e8

/* The number in a file, or infinity if there is none */
static PetscReal ReadLimit(const char path[])
{
  FILE *const file = fopen(path, "r");
  char line[64];

  if (!file) return INFINITY;
  const PetscReal limit = fgets(line, sizeof(line), file) ? strtod(line, NULL) : 0;
  (void)fclose(file);
  return limit > 0 ? limit : INFINITY;
}

/* That of the machine or, if less, of the container */
static PetscReal MachineMemory(void)
{
  const PetscReal physical = (PetscReal)sysconf(_SC_PHYS_PAGES) * (PetscReal)sysconf(_SC_PAGESIZE);
  const PetscReal container =
      fmin(ReadLimit("/sys/fs/cgroup/memory.max"), ReadLimit("/sys/fs/cgroup/memory/memory.limit_in_bytes"));

  return physical > 0 ? fmin(physical, container) : container;
}

static PetscReal ProcessMemory(void)
{
  struct rlimit limit;

  return getrlimit(RLIMIT_AS, &limit) || limit.rlim_cur == RLIM_INFINITY ? INFINITY
                                                                         : (PetscReal)limit.rlim_cur;
}

PetscErrorCode LaminaMemoryShortage(MPI_Comm comm, PetscReal bytes, PetscReal *needed, PetscReal *available)
{
  PetscMPIInt size, neighbours;
  MPI_Comm machine;
  struct {
    double load;
    int rank;
  } worst;

  PetscFunctionBegin;
  *needed = bytes;
  *available = INFINITY;
  if (bytes < SMALL_JOB_BYTES) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCallMPI(MPI_Comm_rank(comm, &worst.rank));
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  PetscCallMPI(MPI_Comm_size(machine, &neighbours));
  PetscCallMPI(MPI_Comm_free(&machine));
  PetscReal sizes[2] = {bytes * neighbours / size, fmin(MachineMemory(), neighbours * ProcessMemory())};
  worst.load = sizes[0] / sizes[1];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, comm));
  PetscCallMPI(MPI_Bcast(sizes, 2, MPIU_REAL, worst.rank, comm));
  *needed = sizes[0];
  *available = sizes[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCreateVec(MPI_Comm comm, PetscInt local_size, PetscInt size, Vec *vector)
{
  PetscMPIInt ranks;
  PetscReal *array = NULL;
  size_t capacity = 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (ranks == 1) PetscCall(VecCreateSeqWithArray(comm, 1, size, NULL, vector));
  else PetscCall(VecCreateMPIWithArray(comm, 1, local_size, size, NULL, vector));
  PetscCall(LaminaReserveScratch((size_t)local_size, &capacity, &array));
  PetscCall(PetscArrayzero(array, local_size));
  PetscCall(VecReplaceArray(*vector, array));
  PetscFunctionReturn(PETSC_SUCCESS);
}
