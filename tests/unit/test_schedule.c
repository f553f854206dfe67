/* The scheduler, on jobs that solve nothing.
   ranks: 1 3 */
#include "scratch.h"
#include "study/schedule.h"
#include <unistd.h>

typedef struct {
  PetscInt count, padding;
  PetscInt failing_run, failing_delivery; /* or -1 */
  const char *signal; /* if set, rank 0 stays in its first job until the last job has made this file */
  PetscInt ran, delivered, recalled, mistakes;
  char line[4096];
} Jobs;

static PetscMPIInt Rank(void)
{
  PetscMPIInt rank = 0;

  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  return rank;
}

static PetscMPIInt Size(void)
{
  PetscMPIInt size = 0;

  MPI_Comm_size(PETSC_COMM_WORLD, &size);
  return size;
}

static PetscInt Total(PetscInt own)
{
  MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD);
  return own;
}

static PetscErrorCode Run(PetscInt index, const char *line[], size_t *length, void *ctx)
{
  Jobs *const jobs = ctx;

  PetscCheck(index != jobs->failing_run, PETSC_COMM_SELF, PETSC_ERR_USER, "this job fails");
  if (jobs->signal && index == jobs->count - 1) fclose(fopen(jobs->signal, "w"));
  for (int i = 0; jobs->signal && Rank() == 0 && !jobs->ran && i < 3000 && access(jobs->signal, F_OK); i++)
    usleep(10000);
  jobs->ran++;
  if (!line) return PETSC_SUCCESS;
  *length = (size_t)snprintf(jobs->line, sizeof(jobs->line), "%d%*s", (int)index, (int)jobs->padding, "");
  *line = jobs->line;
  return PETSC_SUCCESS;
}

static PetscErrorCode Deliver(PetscInt index, char line[], void *ctx)
{
  Jobs *const jobs = ctx;

  PetscCheck(index != jobs->failing_delivery, PETSC_COMM_SELF, PETSC_ERR_USER, "this delivery fails");
  jobs->mistakes += index != jobs->delivered++ || (line && strtol(line, NULL, 10) != index);
  jobs->recalled += !line;
  return PETSC_SUCCESS;
}

static PetscErrorCode Tick(PetscInt finished, void *ctx)
{
  Jobs *const jobs = ctx;

  jobs->mistakes += finished > jobs->count || finished < jobs->delivered - jobs->recalled;
  return PETSC_SUCCESS;
}

static PetscErrorCode Schedule(Jobs *jobs, PetscBT done, PetscMPIInt group_size)
{
  MPI_Comm group;

  MPI_Comm_split(PETSC_COMM_WORLD, Rank() / group_size, 0, &group);
  const PetscErrorCode code = LaminaJobsRun(&(LaminaJobs){jobs->count, done, jobs, Run, Deliver, Tick},
                                            PETSC_COMM_WORLD, group, group_size);
  MPI_Comm_free(&group);
  return code;
}

static Jobs Plain(PetscInt count)
{
  return (Jobs){.count = count, .failing_run = -1, .failing_delivery = -1};
}

TEST(every_job_runs_once_and_arrives_in_order)
{
  /* The longest lines overfill the queues. */
  const PetscInt counts[] = {1, 2, 20000, 8000}, paddings[] = {0, 0, 100, 4000};

  for (int i = 0; i < 4; i++) {
    Jobs jobs = Plain(counts[i]);
    jobs.padding = paddings[i];
    OK(Schedule(&jobs, NULL, 1));
    assert_int_equal(Total(jobs.ran), jobs.count);
    assert_int_equal(Total(jobs.delivered), jobs.count);
    assert_int_equal(Total(jobs.mistakes), 0);
  }
}

TEST(a_long_job_on_rank_0_holds_up_no_other_rank)
{
  Jobs jobs = Plain(5000);

  jobs.signal = Size() > 1 ? ScratchPath("signal") : NULL;
  OK(Schedule(&jobs, NULL, 1));
  assert_int_equal(Total(jobs.delivered), jobs.count);
  assert_int_equal(Total(jobs.mistakes), 0);
  if (Size() > 1) AT_MOST(Total(Rank() == 0 ? jobs.ran : 0), 1);
}

TEST(groups_share_a_job_and_spare_ranks_rest)
{
  const PetscMPIInt group_size = PetscMin(2, Size());
  Jobs jobs = Plain(50);

  OK(Schedule(&jobs, NULL, group_size));
  assert_int_equal(Total(jobs.ran), group_size * jobs.count);
  assert_int_equal(Total(jobs.delivered), jobs.count);
  assert_int_equal(Total(jobs.mistakes), 0);
}

TEST(jobs_that_are_done_are_delivered_but_not_run)
{
  Jobs jobs = Plain(300);
  PetscBT done;

  OK(PetscBTCreate(jobs.count, &done));
  for (PetscInt i = 0; i < jobs.count; i++)
    if (i % 3 != 1) OK(PetscBTSet(done, i));
  OK(Schedule(&jobs, done, 1));
  OK(PetscBTDestroy(&done));
  assert_int_equal(Total(jobs.ran), 100);
  assert_int_equal(Total(jobs.recalled), 200);
  assert_int_equal(Total(jobs.delivered), 300);
  assert_int_equal(Total(jobs.mistakes), 0);
}

TEST(an_error_on_one_rank_stops_all)
{
  Jobs running = Plain(100000000), delivering = Plain(100000000);

  running.failing_run = delivering.failing_delivery = 77;
  REFUSED(Schedule(&running, NULL, 1), "this job fails");
  AT_MOST(Total(running.delivered), 77);
  REFUSED(Schedule(&delivering, NULL, 1), "this delivery fails");
  assert_int_equal(Total(delivering.delivered), 77);
  AT_MOST(Total(running.ran + delivering.ran), 5e6);
}

TEST_MAIN(cmocka_unit_test(every_job_runs_once_and_arrives_in_order),
          cmocka_unit_test(a_long_job_on_rank_0_holds_up_no_other_rank),
          cmocka_unit_test(groups_share_a_job_and_spare_ranks_rest),
          cmocka_unit_test(jobs_that_are_done_are_delivered_but_not_run),
          cmocka_unit_test(an_error_on_one_rank_stops_all))
