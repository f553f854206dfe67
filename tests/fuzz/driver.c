#include "base/text.h"
#include "fuzz.h"
#include <sanitizer/lsan_interface.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t bytes[], size_t size);

/* Unlike PETSc's own, these do not pad a block, so that the sanitizer sees the smallest overrun. */
static PetscErrorCode Allocate(size_t size, PetscBool clear, int line, const char function[],
                               const char file[], void **block)
{
  (void)line, (void)function, (void)file;
  *block = !size ? NULL : clear ? calloc(1, size) : malloc(size);
  return PETSC_SUCCESS;
}

static PetscErrorCode Release(void *block, int line, const char function[], const char file[])
{
  (void)line, (void)function, (void)file;
  free(block);
  return PETSC_SUCCESS;
}

static PetscErrorCode Resize(size_t size, int line, const char function[], const char file[], void **block)
{
  (void)line, (void)function, (void)file;
  *block = realloc(*block, size);
  return PETSC_SUCCESS;
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
  (void)argc, (void)argv;
  __lsan_disable(); /* MPI is never finalized */
  if (PetscMallocSet(Allocate, Release, Resize) || PetscOptionsSetValue(NULL, "-no_signal_handler", NULL) ||
      LaminaInitialize(NULL, NULL, NULL) || PetscPushErrorHandler(PetscReturnErrorHandler, NULL))
    abort();
  __lsan_enable();
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t bytes[], size_t size)
{
  char *text = NULL;

  if (fuzz_reads_file ? LaminaTextDecode(size, bytes, &text) : PetscCalloc1(size + 1, &text)) abort();
  if (!fuzz_reads_file) memcpy(text, bytes, size);
  if (text) FuzzText(text);
  return (int)PetscFree(text);
}
