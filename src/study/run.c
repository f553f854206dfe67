/* A run: one case on the whole communicator, or a sweep through the scheduler. */
#include "base/file.h"
#include "study/journal.h"
#include "study/report.h"
#include "study/schedule.h"
#include <lamina/output.h>

static PetscErrorCode ReportSingle(LaminaStudy study, const LaminaRow *row)
{
  PetscFunctionBegin;
  if (study->monitor) PetscCall(study->monitor(row, study->monitor_ctx));
  if (!study->results) PetscFunctionReturn(PETSC_SUCCESS);
  if (study->json) LaminaRowPrintJSON(study->results, row, PETSC_FALSE);
  else LaminaRowPrintSummary(study->results, row);
  PetscCall(LaminaStudyFlush(study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunSingle(LaminaStudy study, PetscMPIInt rank, LaminaStatus *status)
{
  const LaminaRow *const row = &study->worker.record.row;

  PetscFunctionBegin;
  PetscCall(LaminaWorkerSolve(&study->worker, 0));
  *status = row->status;
  for (PetscInt i = 0; i < study->output_count && row->status != LAMINA_FAILED; i++)
    PetscCall(LaminaSolverWrite(study->worker.solver, study->outputs[i]));
  PetscCall(
      LaminaAgreeOnOutcome(LaminaStudyComm(study), rank == 0 ? ReportSingle(study, row) : PETSC_SUCCESS, ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  LaminaStudy study;
  LaminaJournal journal;
  LaminaReport report; /* on rank 0, except for its worst status */
  /* A stream into memory, for the line of the last case */
  FILE *stream;
  char *line;
  size_t length;
} StudyRun;

static PetscErrorCode SolveCase(PetscInt index, const char *line[], size_t *length, void *ctx)
{
  StudyRun *const run = ctx;

  PetscFunctionBegin;
  PetscCall(LaminaWorkerAttempt(&run->study->worker, index));
  if (!line) PetscFunctionReturn(PETSC_SUCCESS);
  if (!run->stream) run->stream = open_memstream(&run->line, &run->length);
  PetscCheck(run->stream, PETSC_COMM_SELF, PETSC_ERR_MEM, "Out of memory");
  rewind(run->stream);
  LaminaRowPrintJSON(run->stream, &run->study->worker.record.row, PETSC_TRUE);
  PetscCheck(!fflush(run->stream), PETSC_COMM_SELF, PETSC_ERR_MEM, "Out of memory");
  PetscCall(LaminaJournalAppend(&run->journal, run->line, run->length));
  *line = run->line;
  *length = run->length;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DeliverCase(PetscInt index, char line[], void *ctx)
{
  StudyRun *const run = ctx;

  PetscFunctionBegin;
  if (!line) PetscCall(LaminaJournalRecall(&run->journal, index, &line));
  PetscCall(LaminaReportAdd(&run->report, index, line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tick(PetscInt finished, void *ctx)
{
  StudyRun *const run = ctx;

  PetscFunctionBegin;
  PetscCall(LaminaStudyFlush(run->study));
  LaminaProgressShow(&run->report.progress, run->study->sweep.cases, run->journal.done_count, finished);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunSweep(StudyRun *run, PetscMPIInt rank)
{
  LaminaStudy study = run->study;
  MPI_Comm comm = LaminaStudyComm(study);

  PetscFunctionBegin;
  PetscCall(LaminaJournalOpen(study, &run->journal));
  PetscCall(
      LaminaAgreeOnOutcome(comm, rank == 0 ? LaminaReportStart(study, &run->report) : PETSC_SUCCESS, ""));
  const LaminaJobs jobs = {study->sweep.cases, run->journal.done, run, SolveCase, DeliverCase, Tick};
  PetscCall(LaminaJobsRun(&jobs, comm, study->group, study->group_size));
  PetscCall(LaminaAgreeOnOutcome(comm, rank == 0 ? LaminaReportFinish(&run->report) : PETSC_SUCCESS, ""));
  PetscCallMPI(MPI_Bcast(&run->report.worst, sizeof(run->report.worst), MPI_BYTE, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunCases(FILE *unused, void *ctx)
{
  StudyRun *const run = ctx;
  LaminaStudy study = run->study;
  PetscMPIInt rank;

  PetscFunctionBegin;
  (void)unused;
  PetscCall(LaminaStudySetUp(study));
  PetscCallMPI(MPI_Comm_rank(LaminaStudyComm(study), &rank));
  if (!study->sweep.count) PetscFunctionReturn(RunSingle(study, rank, &run->report.worst));
  const PetscErrorCode code = RunSweep(run, rank);
  if (run->stream) (void)fclose(run->stream);
  free(run->line);
  PetscCall(LaminaReportFree(&run->report));
  PetscCall(LaminaJournalClose(&run->journal));
  PetscCall(LaminaWorkerDiscard(&study->worker));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaStudyRun(LaminaStudy study, LaminaStatus *status)
{
  StudyRun run = {.study = study};

  PetscFunctionBegin;
  PetscCall(LaminaRunInPlainLocale(RunCases, NULL, &run));
  if (status) *status = run.report.worst;
  PetscFunctionReturn(PETSC_SUCCESS);
}
