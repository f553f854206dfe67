/* The counter lives in shared memory on one node, and in an MPI window on several. */
#include "study/counter.h"
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

/* Map a file of rank 0 on all ranks or on none; a rank on another node does not find it. A window would
   do, but Open MPI 5 prints an error for each wherever its UCX component finds no network card. */
static PetscErrorCode Share(MPI_Comm comm, PetscMPIInt rank, int64_t **shared)
{
  char path[] = "/dev/shm/lamina-XXXXXX";
  int file = rank == 0 ? mkstemp(path) : -1;
  int failed = rank == 0 && write(file, &(int64_t){0}, sizeof(int64_t)) != sizeof(int64_t);

  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(path, sizeof(path), MPI_CHAR, 0, comm));
  if (rank > 0) file = open(path, O_RDWR | O_NOFOLLOW);
  void *const memory = mmap(NULL, sizeof(int64_t), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  failed |= memory == MAP_FAILED;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_LOR, comm));
  if (file >= 0 && rank == 0) (void)unlink(path);
  if (file >= 0) (void)close(file);
  if (!failed) *shared = memory;
  else if (memory != MAP_FAILED) (void)munmap(memory, sizeof(int64_t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCounterCreate(MPI_Comm comm, LaminaCounter *counter)
{
  PetscMPIInt rank, size;
  int64_t *memory = NULL;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  *counter = (LaminaCounter){NULL, MPI_WIN_NULL, rank, size};
  if (size > 1) PetscCall(Share(comm, rank, &counter->shared));
  if (size == 1 || counter->shared) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_set_errhandler(comm, MPI_ERRORS_RETURN));
  int failed = MPI_Win_allocate(rank == 0 ? sizeof(int64_t) : 0, sizeof(int64_t), MPI_INFO_NULL, comm,
                                &memory, &counter->window) != MPI_SUCCESS;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_LOR, comm));
  if (failed) counter->window = MPI_WIN_NULL;
  if (failed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Win_lock_all(MPI_MODE_NOCHECK, counter->window));
  if (rank == 0 && memory) *memory = 0;
  PetscCallMPI(MPI_Win_sync(counter->window));
  PetscCallMPI(MPI_Barrier(comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCounterDestroy(LaminaCounter *counter)
{
  PetscFunctionBegin;
  if (counter->shared) (void)munmap(counter->shared, sizeof(int64_t));
  if (counter->window == MPI_WIN_NULL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Win_unlock_all(counter->window));
  PetscCallMPI(MPI_Win_free(&counter->window));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCounterTake(LaminaCounter *counter, int64_t count, int64_t *number)
{
  PetscFunctionBegin;
  if (counter->shared) *number = __atomic_fetch_add(counter->shared, count, __ATOMIC_RELAXED);
  else if (counter->window == MPI_WIN_NULL) {
    *number = counter->own;
    counter->own += count * counter->step;
  } else {
    PetscCallMPI(MPI_Fetch_and_op(&count, number, MPI_INT64_T, 0, 0, MPI_SUM, counter->window));
    PetscCallMPI(MPI_Win_flush(0, counter->window));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
