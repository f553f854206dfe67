/* Write NAME.md in the working directory, and show it, for each paper or for those named. */
#include "papers.h"

static const struct {
  const char *name;
  PaperFn *write;
} papers[] = {
    {"hemker", PaperHemker}, {"stojanovic", PaperStojanovic},
    {"melenk", PaperMelenk}, {"grossmann", PaperGrossmann},
    {"sun", PaperSun},
};

static PetscErrorCode Publish(const char name[], PaperFn *write)
{
  char path[PETSC_MAX_PATH_LEN], *text = NULL;
  size_t size;
  FILE *file;

  PetscFunctionBegin;
  FILE *const page = open_memstream(&text, &size);
  PetscCheck(page, PETSC_COMM_SELF, PETSC_ERR_MEM, "Cannot start the page of %s", name);
  const PetscErrorCode code = write(page);
  PetscCheck(!fclose(page), PETSC_COMM_SELF, PETSC_ERR_MEM, "Cannot finish the page of %s", name);
  PetscCall(code);
  PetscCall(PetscSNPrintf(path, sizeof(path), "%s.md", name));
  PetscCall(PetscFOpen(PETSC_COMM_WORLD, path, "w", &file));
  PetscCall(PetscFPrintf(PETSC_COMM_WORLD, file, "%s", text));
  PetscCall(PetscFClose(PETSC_COMM_WORLD, file));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s\n", text));
  free(text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscInt published = 0;

  PetscCall(LaminaInitialize(&argc, &argv, "Usage: papers [NAME ...]\n"));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(papers); i++) {
    PetscBool wanted = (PetscBool)(argc == 1);

    for (int j = 1; j < argc; j++) wanted = (PetscBool)(wanted || strstr(papers[i].name, argv[j]));
    if (wanted) PetscCall(Publish(papers[i].name, papers[i].write));
    published += wanted;
  }
  if (!published) PetscCall(PetscFPrintf(PETSC_COMM_WORLD, PETSC_STDERR, "No paper has such a name\n"));
  PetscCall(LaminaFinalize());
  return !published;
}
