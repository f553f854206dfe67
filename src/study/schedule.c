/* Runs jobs on groups of ranks, and merges their lines on rank 0 in the order of the jobs. */
#include "study/schedule.h"
#include "study/counter.h"
#include "study/trap.h"
#include <time.h>

/* Between looks at the messages and flushes of the output, so that short jobs share their cost */
#define EXCHANGE_SECONDS 1e-2
#define NAP_NANOSECONDS 100000
#define QUEUE_BYTES (8 << 20) /* in the queues of all groups together */
#define LEAST_QUEUE_BYTES (256 << 10)

enum { TAG_MORE, TAG_LAST };

/* Entries of a job's number, then its line with a null byte. An empty line marks a failure. */
typedef struct {
  char *bytes;
  size_t start, end, capacity;
} Queue;

/* What rank 0 has from one group */
typedef struct {
  Queue queue;
  MPI_Request request; /* while it is active, the queue is being filled */
  PetscBool last;
} Inbox;

/* The state of a group's first rank */
typedef struct {
  const LaminaJobs *jobs;
  MPI_Comm leaders;
  PetscMPIInt rank, size;
  LaminaCounter counter;
  PetscErrorCode failure;
  Queue fresh; /* of this group */
  size_t limit;
  double exchanged; /* the time of the last exchange */
  /* Away from rank 0 */
  Queue sent;
  MPI_Request request;
  /* On rank 0 */
  Inbox *inboxes; /* from index 1 */
  PetscInt next, finished;
  PetscBool discarding;
} Leader;

static PetscErrorCode Push(Queue *queue, PetscInt index, const char line[], size_t length)
{
  PetscFunctionBegin;
  if (queue->start > queue->end / 2) {
    memmove(queue->bytes, queue->bytes + queue->start, queue->end - queue->start);
    queue->end -= queue->start;
    queue->start = 0;
  }
  PetscCall(LaminaReserve(queue->end + sizeof(index) + length + 1, 1, &queue->capacity, &queue->bytes));
  memcpy(queue->bytes + queue->end, &index, sizeof(index));
  memcpy(queue->bytes + queue->end + sizeof(index), line, length);
  queue->end += sizeof(index) + length;
  queue->bytes[queue->end++] = '\0';
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The line of this job, if it is at the front */
static char *Pop(Queue *queue, PetscInt index)
{
  if (queue->start == queue->end || memcmp(queue->bytes + queue->start, &index, sizeof(index)) != 0)
    return NULL;
  char *const line = queue->bytes + queue->start + sizeof(index);
  queue->start += sizeof(index) + strlen(line) + 1;
  return line;
}

static void Nap(void)
{
  (void)nanosleep(&(struct timespec){0, NAP_NANOSECONDS}, NULL);
}

/* Use up the numbers, so that every group stops after its present job. */
static PetscErrorCode StopIfFailed(Leader *leader, PetscErrorCode code)
{
  int64_t number;

  PetscFunctionBegin;
  if (!code || leader->failure) PetscFunctionReturn(PETSC_SUCCESS);
  leader->failure = code;
  leader->discarding = PETSC_TRUE;
  PetscCall(LaminaCounterTake(&leader->counter, leader->jobs->count, &number));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A group is heard only when its queue is empty, which bounds rank 0's memory. */
static PetscErrorCode Listen(Leader *leader, PetscMPIInt rank)
{
  Inbox *const inbox = &leader->inboxes[rank];
  Queue *const queue = &inbox->queue;
  PetscMPIInt flag, bytes;
  MPI_Status status;

  PetscFunctionBegin;
  if (inbox->request == MPI_REQUEST_NULL) {
    if (inbox->last || queue->start < queue->end) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCallMPI(MPI_Iprobe(rank, MPI_ANY_TAG, leader->leaders, &flag, &status));
    if (!flag) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCallMPI(MPI_Get_count(&status, MPI_CHAR, &bytes));
    PetscCall(LaminaReserve((size_t)bytes, 1, &queue->capacity, &queue->bytes));
    queue->start = queue->end = 0;
    PetscCallMPI(
        MPI_Irecv(queue->bytes, bytes, MPI_CHAR, rank, status.MPI_TAG, leader->leaders, &inbox->request));
  }
  PetscCallMPI(MPI_Test(&inbox->request, &flag, &status));
  if (!flag) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Get_count(&status, MPI_CHAR, &bytes));
  queue->end = (size_t)bytes;
  inbox->last = (PetscBool)(status.MPI_TAG == TAG_LAST);
  for (size_t at = 0; at < queue->end; leader->finished++)
    at += sizeof(PetscInt) + strlen(queue->bytes + at + sizeof(PetscInt)) + 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Deliver the lines whose turn has come. */
static PetscErrorCode Merge(Leader *leader)
{
  const LaminaJobs *const jobs = leader->jobs;

  PetscFunctionBegin;
  for (; leader->next < jobs->count && !leader->discarding; leader->next++) {
    char *line = NULL;
    if (!jobs->done || !PetscBTLookup(jobs->done, leader->next)) {
      line = Pop(&leader->fresh, leader->next);
      for (PetscMPIInt rank = 1; rank < leader->size && !line; rank++)
        line = Pop(&leader->inboxes[rank].queue, leader->next);
      if (!line) break;
    }
    if (line && !line[0]) leader->discarding = PETSC_TRUE;
    else PetscCall(StopIfFailed(leader, jobs->deliver(leader->next, line, jobs->ctx)));
  }
  if (!leader->discarding) PetscFunctionReturn(PETSC_SUCCESS);
  leader->fresh.start = leader->fresh.end;
  for (PetscMPIInt rank = 1; rank < leader->size; rank++)
    leader->inboxes[rank].queue.start = leader->inboxes[rank].queue.end;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Collect(Leader *leader)
{
  PetscFunctionBegin;
  for (PetscMPIInt rank = 1; rank < leader->size; rank++) PetscCall(Listen(leader, rank));
  PetscCall(Merge(leader));
  PetscCall(StopIfFailed(leader, leader->jobs->tick(leader->finished, leader->jobs->ctx)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One message is on its way at a time, and the lines that come meanwhile make up the next. */
static PetscErrorCode Send(Leader *leader, PetscMPIInt tag, PetscBool *posted)
{
  const Queue full = leader->fresh;
  PetscMPIInt arrived;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Test(&leader->request, &arrived, MPI_STATUS_IGNORE));
  *posted = (PetscBool)(arrived && (full.end > 0 || tag == TAG_LAST));
  if (!*posted) PetscFunctionReturn(PETSC_SUCCESS);
  leader->fresh = (Queue){.bytes = leader->sent.bytes, .capacity = leader->sent.capacity};
  leader->sent = full;
  PetscCallMPI(
      MPI_Issend(full.bytes, (PetscMPIInt)full.end, MPI_CHAR, 0, tag, leader->leaders, &leader->request));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Exchange(Leader *leader)
{
  PetscBool posted;

  PetscFunctionBegin;
  for (;;) {
    PetscCall(leader->rank == 0 ? Collect(leader) : Send(leader, TAG_MORE, &posted));
    if (leader->fresh.end - leader->fresh.start <= leader->limit) break;
    Nap();
  }
  leader->exchanged = MPI_Wtime();
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* -1 if none is left */
static PetscErrorCode TakeJob(Leader *leader, PetscInt *index)
{
  const LaminaJobs *const jobs = leader->jobs;
  int64_t number;

  PetscFunctionBegin;
  do PetscCall(LaminaCounterTake(&leader->counter, 1, &number));
  while (number < jobs->count && jobs->done && PetscBTLookup(jobs->done, (PetscInt)number));
  *index = number < jobs->count ? (PetscInt)number : -1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FinishCollecting(Leader *leader)
{
  PetscFunctionBegin;
  for (PetscMPIInt rank = 1;;) {
    const PetscInt before = leader->next;
    PetscCall(Collect(leader));
    while (rank < leader->size && leader->inboxes[rank].last) rank++;
    if (rank == leader->size) break;
    if (leader->next == before) Nap();
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FinishSending(Leader *leader)
{
  PetscFunctionBegin;
  for (PetscBool posted = PETSC_FALSE; !posted; Nap()) PetscCall(Send(leader, TAG_LAST, &posted));
  for (PetscMPIInt arrived = 0; !arrived; Nap())
    PetscCallMPI(MPI_Test(&leader->request, &arrived, MPI_STATUS_IGNORE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Work(Leader *leader, MPI_Comm group, PetscInt group_size)
{
  PetscFunctionBegin;
  for (;;) {
    const char *line = "";
    size_t length = 0;
    PetscInt index;
    PetscCall(TakeJob(leader, &index));
    if (group_size > 1) PetscCallMPI(MPI_Bcast(&index, 1, MPIU_INT, 0, group));
    if (index < 0) break;
    const PetscErrorCode code = leader->jobs->run(index, &line, &length, leader->jobs->ctx);
    PetscCall(StopIfFailed(leader, code));
    PetscCall(Push(&leader->fresh, index, line, code ? 0 : length));
    leader->finished++;
    if (MPI_Wtime() - leader->exchanged > EXCHANGE_SECONDS) PetscCall(Exchange(leader));
  }
  PetscCall(leader->rank == 0 ? FinishCollecting(leader) : FinishSending(leader));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Lead(const LaminaJobs *jobs, MPI_Comm leaders, MPI_Comm group, PetscInt group_size)
{
  Leader leader = {.jobs = jobs, .leaders = leaders, .request = MPI_REQUEST_NULL, .exchanged = -INFINITY};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(leaders, &leader.rank));
  PetscCallMPI(MPI_Comm_size(leaders, &leader.size));
  leader.limit = (size_t)PetscMax(QUEUE_BYTES / leader.size, LEAST_QUEUE_BYTES);
  const PetscMPIInt inboxes = leader.rank == 0 ? leader.size : 0;
  PetscCall(PetscCalloc1(inboxes, &leader.inboxes));
  for (PetscMPIInt rank = 0; rank < inboxes; rank++) leader.inboxes[rank].request = MPI_REQUEST_NULL;
  PetscCall(LaminaCounterCreate(leaders, &leader.counter));
  PetscCall(Work(&leader, group, group_size));
  PetscCall(LaminaCounterDestroy(&leader.counter));
  for (PetscMPIInt rank = 0; rank < inboxes; rank++) PetscCall(PetscFree(leader.inboxes[rank].queue.bytes));
  PetscCall(PetscFree(leader.inboxes));
  PetscCall(PetscFree(leader.fresh.bytes));
  PetscCall(PetscFree(leader.sent.bytes));
  PetscFunctionReturn(leader.failure);
}

static PetscErrorCode Follow(const LaminaJobs *jobs, MPI_Comm group)
{
  PetscErrorCode failure = PETSC_SUCCESS;

  PetscFunctionBegin;
  for (;;) {
    PetscInt index;
    PetscCallMPI(MPI_Bcast(&index, 1, MPIU_INT, 0, group));
    if (index < 0) PetscFunctionReturn(failure);
    const PetscErrorCode code = jobs->run(index, NULL, NULL, jobs->ctx);
    if (!failure) failure = code;
  }
}

PetscErrorCode LaminaJobsRun(const LaminaJobs *jobs, MPI_Comm comm, MPI_Comm group, PetscInt group_size)
{
  PetscErrorCode code = PETSC_SUCCESS;
  PetscMPIInt rank, size;
  MPI_Comm leaders;
  LaminaTrap trap;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(group, &rank));
  PetscCallMPI(MPI_Comm_size(group, &size));
  PetscCallMPI(MPI_Comm_split(comm, rank == 0 && size == group_size ? 0 : MPI_UNDEFINED, 0, &leaders));
  PetscCall(LaminaTrapBegin(&trap));
  if (size == group_size) code = rank == 0 ? Lead(jobs, leaders, group, group_size) : Follow(jobs, group);
  if (leaders != MPI_COMM_NULL) PetscCallMPI(MPI_Comm_free(&leaders));
  PetscCall(LaminaTrapRaise(comm, &trap, code));
  PetscFunctionReturn(PETSC_SUCCESS);
}
