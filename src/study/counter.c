#include "study/counter.h"

/* MPI_WIN_NULL on all ranks or on none. On one node the window is plain shared memory. */
static PetscErrorCode Allocate(MPI_Comm comm, MPI_Aint bytes, int64_t **memory, MPI_Win *window)
{
  PetscMPIInt size, node_size;
  MPI_Comm node;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  PetscCallMPI(MPI_Comm_size(node, &node_size));
  PetscCallMPI(MPI_Comm_free(&node));
  PetscCallMPI(MPI_Comm_set_errhandler(comm, MPI_ERRORS_RETURN));
  int failed = (node_size == size ? MPI_Win_allocate_shared : MPI_Win_allocate)(
                   bytes, sizeof(int64_t), MPI_INFO_NULL, comm, memory, window) != MPI_SUCCESS;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_LOR, comm));
  if (failed) *window = MPI_WIN_NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCounterCreate(MPI_Comm comm, LaminaCounter *counter)
{
  PetscMPIInt rank, size;
  int64_t *memory = NULL;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  *counter = (LaminaCounter){MPI_WIN_NULL, rank, size};
  if (size > 1) PetscCall(Allocate(comm, rank == 0 ? sizeof(int64_t) : 0, &memory, &counter->window));
  if (counter->window == MPI_WIN_NULL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Win_lock_all(MPI_MODE_NOCHECK, counter->window));
  if (rank == 0 && memory) *memory = 0;
  PetscCallMPI(MPI_Win_sync(counter->window));
  PetscCallMPI(MPI_Barrier(comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCounterDestroy(LaminaCounter *counter)
{
  PetscFunctionBegin;
  if (counter->window == MPI_WIN_NULL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Win_unlock_all(counter->window));
  PetscCallMPI(MPI_Win_free(&counter->window));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCounterTake(LaminaCounter *counter, int64_t count, int64_t *number)
{
  PetscFunctionBegin;
  if (counter->window == MPI_WIN_NULL) {
    *number = counter->own;
    counter->own += count * counter->step;
  } else {
    PetscCallMPI(MPI_Fetch_and_op(&count, number, MPI_INT64_T, 0, 0, MPI_SUM, counter->window));
    PetscCallMPI(MPI_Win_flush(0, counter->window));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
