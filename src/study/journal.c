#include "study/journal.h"
#include "base/file.h"
#include "study/trap.h"
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#define FORMAT_KEY "\"lamina_journal\""
#define FORMAT_VERSION 1
#define HEADER_SIZE 256

typedef struct {
  long version; /* 0 if the file is no journal */
  uint64_t identity;
  PetscBool empty, wide; /* no bytes at all; UTF-16 or UTF-32 */
} Header;

static PetscErrorCode WriteHeader(FILE *stream, void *ctx)
{
  const uint64_t *const identity = ctx;

  fprintf(stream, "{%s: %d, \"study\": \"%016" PRIx64 "\"}\n", FORMAT_KEY, FORMAT_VERSION, *identity);
  return PETSC_SUCCESS;
}

/* What follows the key and its punctuation, or NULL */
static const char *AfterKey(const char line[], const char key[])
{
  const char *const found = strstr(line, key);
  return found ? found + strlen(key) + strspn(found + strlen(key), " \t:\"") : NULL;
}

/* Searching for the keys passes over a byte-order mark. */
static Header ReadHeader(FILE *in)
{
  char text[HEADER_SIZE + 1] = "";
  const size_t length = fread(text, 1, HEADER_SIZE, in);
  const char *const version = AfterKey(text, FORMAT_KEY), *const study = AfterKey(text, "\"study\"");
  Header header = {.empty = (PetscBool)(length == 0),
                   .wide = (PetscBool)(strlen(text) < PetscMin(length, 4))};

  rewind(in);
  if (version) header.version = strtol(version, NULL, 10);
  if (study) header.identity = strtoull(study, NULL, 16);
  return header;
}

/* A line that is no whole row, such as one torn by a kill, is passed over. Its case is solved again. */
static PetscErrorCode Index(LaminaStudy study, LaminaJournal *journal)
{
  const PetscInt cases = study->sweep.cases;
  LaminaRecord *const record = &study->worker.record;
  PetscBool valid, ended = PETSC_TRUE;
  ssize_t length;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(cases, &journal->offsets));
  PetscCall(PetscBTCreate(cases, &journal->done));
  for (off_t offset = 0; (length = getline(&journal->line, &journal->line_capacity, journal->in)) > 0;
       offset += length) {
    ended = (PetscBool)(journal->line[length - 1] == '\n');
    PetscCall(LaminaRecordRead(record, journal->line, &valid));
    if (!valid || record->row.index >= cases || PetscBTLookupSet(journal->done, record->row.index)) continue;
    journal->offsets[record->row.index] = offset;
    journal->done_count++;
  }
  PetscCheck(!ferror(journal->in), PETSC_COMM_SELF, PETSC_ERR_FILE_READ,
             "-sweep_resume: cannot read '%.300s': %s", journal->path, strerror(errno));
  journal->torn = (PetscBool)!ended;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckHeader(LaminaStudy study, const char path[], Header header, uint64_t identity)
{
  const char *const option = study->resume ? "-sweep_resume" : "-sweep_journal";

  PetscFunctionBegin;
  PetscCheck(!header.wide, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s: '%.300s' is not UTF-8 text; if it is a journal saved as UTF-16, save it as UTF-8", option,
             path);
  PetscCheck(header.version > 0, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "%s: '%.300s' is not a journal of Lamina's; remove it, or name another file with -sweep_journal",
             option, path);
  if (!study->resume) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(header.version == FORMAT_VERSION, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "-sweep_resume: '%.300s' has format %ld, and this Lamina reads format %d", path, header.version,
             FORMAT_VERSION);
  PetscCheck(
      header.identity == identity, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
      "-sweep_resume: '%.300s' belongs to a different study: the sweep, the problem, an option or Lamina's "
      "version differs. Repeat the earlier command, or leave out -sweep_resume to start again",
      path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On rank 0 */
static PetscErrorCode Start(LaminaStudy study, LaminaJournal *journal)
{
  uint64_t identity = journal->identity;
  struct stat file;

  PetscFunctionBegin;
  if (!stat(journal->path, &file) && S_ISREG(file.st_mode)) {
    journal->in = fopen(journal->path, "re");
    PetscCheck(journal->in, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "-sweep_journal: cannot read '%.300s': %s",
               journal->path, strerror(errno));
    const Header header = ReadHeader(journal->in);
    if (!header.empty) PetscCall(CheckHeader(study, journal->path, header, identity));
    if (!header.empty && study->resume) PetscFunctionReturn(Index(study, journal));
  }
  PetscCall(LaminaFileWrite(PETSC_COMM_SELF, "-sweep_journal", journal->path, WriteHeader, &identity));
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
  LaminaTrap trap;

  PetscFunctionBegin;
  *journal = (LaminaJournal){.path = study->journal_path, .descriptor = -1};
  if (!journal->path[0]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(LaminaTrapBegin(&trap));
  PetscErrorCode code =
      rank < study->group_size ? LaminaStudyIdentify(study, &journal->identity) : PETSC_SUCCESS;
  if (!code && rank == 0) code = Start(study, journal);
  PetscCall(LaminaTrapRaise(comm, &trap, code));
  PetscCall(LaminaTrapBegin(&trap));
  PetscCall(
      LaminaTrapRaise(comm, &trap, rank % study->group_size ? PETSC_SUCCESS : OpenForAppending(journal)));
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
