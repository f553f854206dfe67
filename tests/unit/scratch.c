#include "scratch.h"
#include <dirent.h>
#include <unistd.h>

static char folder[256];

static PetscErrorCode RemoveFolder(void)
{
  DIR *const listing = PetscGlobalRank == 0 ? opendir(folder) : NULL;

  if (!listing) return PETSC_SUCCESS;
  for (const struct dirent *entry; (entry = readdir(listing));) unlinkat(dirfd(listing), entry->d_name, 0);
  closedir(listing);
  rmdir(folder);
  return PETSC_SUCCESS;
}

const char *ScratchPath(const char name[])
{
  static char paths[4][512];
  static int next;
  char *const path = paths[next++ % 4];

  if (!folder[0]) {
    const char *const root = getenv("TMPDIR");
    snprintf(folder, sizeof(folder), "%s/lamina-XXXXXX", root ? root : "/tmp");
    if (PetscGlobalRank == 0) assert_non_null(mkdtemp(folder));
    MPI_Bcast(folder, sizeof(folder), MPI_CHAR, 0, PETSC_COMM_WORLD);
    OK(PetscRegisterFinalize(RemoveFolder));
  }
  MPI_Barrier(PETSC_COMM_WORLD);
  snprintf(path, sizeof(paths[0]), "%s/%s", folder, name);
  return path;
}

const char *ScratchFile(const char name[], const char text[])
{
  const char *const path = ScratchPath(name);
  FILE *const stream = PetscGlobalRank == 0 ? fopen(path, "w") : NULL;

  if (stream) {
    fputs(text, stream);
    assert_int_equal(fclose(stream), 0);
  }
  MPI_Barrier(PETSC_COMM_WORLD);
  return path;
}

int ScratchCount(void)
{
  DIR *const listing = opendir(ScratchPath(""));
  int count = -2; /* . and .. */

  while (listing && readdir(listing)) count++;
  if (listing) closedir(listing);
  MPI_Barrier(PETSC_COMM_WORLD);
  return count;
}
