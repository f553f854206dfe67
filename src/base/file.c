/* Writing a file through a temporary one, which is then renamed. */
#include "base/file.h"
#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

/* The static functions return 0 or a value of errno. */

enum { MAX_LINKS = 40, MAX_ATTEMPTS = 100 };

typedef struct {
  FILE *stream;
  char target[PETSC_MAX_PATH_LEN];
  char temporary[PETSC_MAX_PATH_LEN]; /* empty if the target is written directly */
} OutputFile;

static size_t DirectoryLength(const char path[])
{
  const char *const slash = strrchr(path, '/');
  return slash ? (size_t)(slash - path) + 1 : 0;
}

/* Unlike realpath(), this follows a link to a file that does not exist yet. */
static int FollowLinks(const char path[], char target[PETSC_MAX_PATH_LEN])
{
  char link[PETSC_MAX_PATH_LEN];

  if (snprintf(target, PETSC_MAX_PATH_LEN, "%s", path) >= PETSC_MAX_PATH_LEN) return ENAMETOOLONG;
  for (int i = 0; i < MAX_LINKS; i++) {
    const ssize_t length = readlink(target, link, sizeof(link));
    if (length <= 0) return 0;
    const size_t kept = link[0] == '/' ? 0 : DirectoryLength(target);
    if (kept + (size_t)length >= PETSC_MAX_PATH_LEN) return ENAMETOOLONG;
    memcpy(target + kept, link, (size_t)length);
    target[kept + (size_t)length] = '\0';
  }
  return ELOOP;
}

static int OpenStream(int descriptor, OutputFile *output)
{
  if (descriptor < 0) return errno;
  output->stream = fdopen(descriptor, "w");
  if (output->stream) return 0;
  close(descriptor);
  return ENOMEM;
}

/* Beside the target, because a rename cannot cross file systems. mkstemp() would ignore the umask. */
static int OpenTemporary(const char path[], const struct stat *existing, OutputFile *output)
{
  const int error = FollowLinks(path, output->target);
  char name[PETSC_MAX_PATH_LEN];
  int descriptor = -1;

  if (error) return error;
  for (int attempt = 0; descriptor < 0; attempt++) {
    if (snprintf(name, sizeof(name), "%.*s.lamina-%ld-%d.tmp", (int)DirectoryLength(output->target),
                 output->target, (long)getpid(), attempt) >= (int)sizeof(name))
      return ENAMETOOLONG;
    descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, existing ? 0600 : 0666);
    if (descriptor < 0 && (errno != EEXIST || attempt == MAX_ATTEMPTS)) return errno;
  }
  memcpy(output->temporary, name, sizeof(name));
  if (existing) {
    /* Only root may give a file away; anyone may try to keep its group. */
    const PetscBool same_group = (PetscBool)(!fchown(descriptor, existing->st_uid, existing->st_gid) ||
                                             !fchown(descriptor, (uid_t)-1, existing->st_gid));
    fchmod(descriptor, existing->st_mode & (same_group ? 0777 : 0707));
  }
  return OpenStream(descriptor, output);
}

static PetscBool IsStandardOutput(const struct stat *file)
{
  struct stat out;
  return (PetscBool)(!fstat(STDOUT_FILENO, &out) && out.st_dev == file->st_dev && out.st_ino == file->st_ino);
}

/* A trial leaves a pipe unopened: its reader would take the closing for the end of the data. */
static int Open(const char path[], PetscBool trial, OutputFile *output)
{
  struct stat existing;

  if (stat(path, &existing)) return errno == ENOENT && path[0] ? OpenTemporary(path, NULL, output) : errno;
  if (S_ISDIR(existing.st_mode)) return EISDIR;
  if (IsStandardOutput(&existing)) return fflush(stdout) ? errno : OpenStream(dup(STDOUT_FILENO), output);
  if (access(path, W_OK)) return errno;
  if (S_ISREG(existing.st_mode)) return OpenTemporary(path, &existing, output);
  return trial ? 0 : OpenStream(open(path, O_WRONLY | O_CLOEXEC), output);
}

static void Discard(OutputFile *output)
{
  if (output->stream) (void)fclose(output->stream);
  if (output->temporary[0]) unlink(output->temporary);
}

static int Commit(OutputFile *output)
{
  int error = 0;

  if (fflush(output->stream)) error = errno;
  else if (ferror(output->stream)) error = errno ? errno : EIO;
  else if (output->temporary[0] && fsync(fileno(output->stream)) && errno != EINVAL) error = errno;
  if (fclose(output->stream) && !error) error = errno;
  output->stream = NULL;
  if (!error && output->temporary[0] && rename(output->temporary, output->target)) error = errno;
  return error;
}

static PetscErrorCode RaiseWriteError(MPI_Comm comm, const char label[], const char path[], int error,
                                      OutputFile *output)
{
  char message[LAMINA_MESSAGE_SIZE] = "";

  if (error) {
    (void)snprintf(message, sizeof(message), "%s: cannot write '%.300s': %s", label, path, strerror(error));
    Discard(output);
  }
  return LaminaRaiseTogether(comm, PETSC_ERR_FILE_WRITE, message);
}

PetscErrorCode LaminaRunInPlainLocale(LaminaFileWriterFn *writer, FILE *stream, void *ctx)
{
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), host = uselocale(plain);
  const PetscErrorCode code = writer(stream, ctx);

  uselocale(host);
  if (plain) freelocale(plain);
  return code;
}

PetscErrorCode LaminaFileWrite(MPI_Comm comm, const char label[], const char path[],
                               LaminaFileWriterFn *writer, void *ctx)
{
  OutputFile output = {0};
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(RaiseWriteError(comm, label, path, rank == 0 ? Open(path, PETSC_FALSE, &output) : 0, &output));
  const PetscErrorCode code = LaminaRunInPlainLocale(writer, output.stream, ctx);
  if (code) Discard(&output);
  PetscCall(code);
  PetscCall(RaiseWriteError(comm, label, path, output.stream ? Commit(&output) : 0, &output));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFileCheck(MPI_Comm comm, const char label[], const char path[])
{
  OutputFile output = {0};
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(RaiseWriteError(comm, label, path, rank == 0 ? Open(path, PETSC_TRUE, &output) : 0, &output));
  Discard(&output);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool LaminaFileHasExtension(const char path[], const char extension[])
{
  const char *const dot = strrchr(path, '.');
  return (PetscBool)(dot && !strcasecmp(dot, extension));
}
