/* Starting, resuming and appending to the journal of a sweep. */
#include "study/journal.h"
#include "base/file.h"
#include "study/identity.h"
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static PetscErrorCode WriteHeader(FILE *stream, void *ctx)
{
  fputs(ctx, stream);
  return PETSC_SUCCESS;
}

/* A line that is no whole row, such as one torn by a kill, is passed over. Its case is solved again. */
static PetscErrorCode Index(LaminaStudy study, LaminaJournal *journal)
{
  const PetscInt cases = study->sweep.cases;
  LaminaRecord *const record = &study->worker.record;
  PetscBool valid;
  ssize_t length;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(cases, &journal->offsets));
  PetscCall(PetscBTCreate(cases, &journal->done));
  rewind(journal->in);
  for (off_t offset = 0; (length = getline(&journal->line, &journal->line_capacity, journal->in)) > 0;
       offset += length) {
    journal->torn = (PetscBool)(journal->line[length - 1] != '\n');
    PetscCall(LaminaRecordRead(record, journal->line, &valid));
    if (!valid || record->row.index >= cases || PetscBTLookupSet(journal->done, record->row.index)) continue;
    journal->offsets[record->row.index] = offset;
    journal->done_count++;
  }
  PetscCheck(!ferror(journal->in), PETSC_COMM_SELF, PETSC_ERR_FILE_READ,
             "-sweep_resume: cannot read '%.300s': %s", journal->path, strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Into journal->line. Another file may have no line ends, so its first bytes decide. */
static PetscErrorCode ReadHeader(LaminaStudy study, LaminaJournal *journal)
{
  const char *const option = study->resume ? "-sweep_resume" : "-sweep_journal";
  char start[64] = "";
  const size_t length = fread(start, 1, sizeof(start) - 1, journal->in);
  const long format = LaminaHeaderGetNumber(start, "lamina_journal");

  PetscFunctionBegin;
  PetscCheck(strlen(start) >= PetscMin(length, 4), PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s: '%.300s' is not UTF-8 text; if it is a journal saved as UTF-16, save it as UTF-8", option,
             journal->path);
  PetscCheck(format > 0, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s: '%.300s' is not a journal of Lamina's; name another file with -sweep_journal (the journal "
             "of -output NAME is NAME.journal)",
             option, journal->path);
  PetscCheck(format <= LAMINA_JOURNAL_FORMAT || !study->resume, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "-sweep_resume: '%.300s' has format %ld, of a later release; this one reads up to format %d",
             journal->path, format, LAMINA_JOURNAL_FORMAT);
  rewind(journal->in);
  PetscCheck(getline(&journal->line, &journal->line_capacity, journal->in) > 0, PETSC_COMM_SELF,
             PETSC_ERR_FILE_READ, "%s: cannot read '%.300s': %s", option, journal->path, strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rows of a stopped sweep are nowhere else, and must survive a forgotten -sweep_resume. */
static PetscErrorCode SetAsideIfUnfinished(LaminaStudy study, LaminaJournal *journal)
{
  const long cases = LaminaHeaderGetNumber(journal->line, "cases");
  char aside[PETSC_MAX_PATH_LEN + 8];
  long rows = 0;

  PetscFunctionBegin;
  while (getline(&journal->line, &journal->line_capacity, journal->in) > 0) rows++;
  if (rows == 0 || rows >= cases) PetscFunctionReturn(PETSC_SUCCESS);
  snprintf(aside, sizeof(aside), "%s.old", journal->path);
  PetscCheck(!rename(journal->path, aside), PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE,
             "-sweep_journal: cannot move the unfinished journal to '%.300s': %s", aside, strerror(errno));
  if (study->progress)
    fprintf(
        study->progress,
        "warning: starting again; -sweep_resume %s would continue the sweep that stopped after %ld of %ld "
        "cases\n",
        aside, rows, cases);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On rank 0 */
static PetscErrorCode Start(LaminaStudy study, LaminaJournal *journal)
{
  struct stat file;

  PetscFunctionBegin;
  if (!stat(journal->path, &file) && S_ISREG(file.st_mode) && file.st_size > 0) {
    journal->in = fopen(journal->path, "re");
    PetscCheck(journal->in, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "-sweep_journal: cannot read '%.300s': %s",
               journal->path, strerror(errno));
    PetscCall(ReadHeader(study, journal));
    if (study->resume) {
      PetscCall(LaminaHeaderCheckSame(journal->path, journal->line, journal->header));
      PetscFunctionReturn(Index(study, journal));
    }
    PetscCall(SetAsideIfUnfinished(study, journal));
  }
  PetscCall(LaminaFileWrite(PETSC_COMM_SELF, "-sweep_journal", journal->path, WriteHeader, journal->header));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without O_CREAT, so that a rank on a node with another disk does not start a file of its own */
static PetscErrorCode OpenForAppending(LaminaJournal *journal)
{
  PetscFunctionBegin;
  journal->descriptor = open(journal->path, O_WRONLY | O_APPEND | O_CLOEXEC);
  PetscCheck(journal->descriptor >= 0, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN,
             "-sweep_journal: cannot write '%.300s', which every node must be able to reach: %s",
             journal->path, strerror(errno));
  if (journal->torn) PetscCall(LaminaJournalAppend(journal, "\n", 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaJournalOpen(LaminaStudy study, LaminaJournal *journal)
{
  MPI_Comm comm = LaminaStudyComm(study);
  const PetscInt cases = study->sweep.cases;
  PetscMPIInt rank;

  PetscFunctionBegin;
  *journal = (LaminaJournal){.path = study->journal_path, .descriptor = -1};
  if (!journal->path[0]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscErrorCode code =
      rank < study->group_size ? LaminaStudyIdentify(study, &journal->header) : PETSC_SUCCESS;
  if (!code && rank == 0) code = Start(study, journal);
  PetscCall(LaminaAgreeOnOutcome(comm, code, ""));
  PetscCall(
      LaminaAgreeOnOutcome(comm, rank % study->group_size ? PETSC_SUCCESS : OpenForAppending(journal), ""));
  PetscCallMPI(MPI_Bcast(&journal->done_count, 1, MPIU_INT, 0, comm));
  if (!journal->done_count) PetscFunctionReturn(PETSC_SUCCESS);
  if (rank > 0) PetscCall(PetscBTCreate(cases, &journal->done));
  PetscCallMPI(MPI_Bcast(journal->done, (PetscMPIInt)PetscBTLength(cases), MPI_CHAR, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaJournalClose(LaminaJournal *journal)
{
  PetscFunctionBegin;
  if (journal->descriptor >= 0) (void)close(journal->descriptor);
  if (journal->in) (void)fclose(journal->in);
  free(journal->header);
  free(journal->line);
  PetscCall(PetscFree(journal->offsets));
  PetscCall(PetscBTDestroy(&journal->done));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One write a line keeps the lines of different ranks apart. Only a full disk cuts a write short. */
PetscErrorCode LaminaJournalAppend(LaminaJournal *journal, const char line[], size_t length)
{
  PetscFunctionBegin;
  while (journal->descriptor >= 0 && length > 0) {
    const ssize_t written = write(journal->descriptor, line, length);
    if (written < 0 && errno == EINTR) continue;
    PetscCheck(written > 0, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE,
               "-sweep_journal: cannot write '%.300s': %s", journal->path, strerror(errno));
    line += written;
    length -= (size_t)written;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaJournalRecall(LaminaJournal *journal, PetscInt index, char *line[])
{
  PetscFunctionBegin;
  PetscCheck(!fseeko(journal->in, journal->offsets[index], SEEK_SET) &&
                 getline(&journal->line, &journal->line_capacity, journal->in) > 0,
             PETSC_COMM_SELF, PETSC_ERR_FILE_READ, "-sweep_resume: '%.300s' changed while it was read",
             journal->path);
  *line = journal->line;
  PetscFunctionReturn(PETSC_SUCCESS);
}
