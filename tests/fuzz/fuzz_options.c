/* Parses an options file as plain text and as YAML. Nested files are not followed. */
#include "fuzz.h"
#include "input/parse.h"

const PetscBool fuzz_reads_file = PETSC_TRUE;

static PetscErrorCode Take(const LaminaInput *input, const char name[], const char value[])
{
  if (!input->line || name[0] != '-' || !name[1] || strlen(name) >= LAMINA_MAX_NAME) abort();
  if (value && strchr(value, '\n')) abort();
  return PETSC_SUCCESS;
}

void FuzzText(char text[])
{
  LaminaInput input = {.comm = PETSC_COMM_SELF, .path = "fuzz", .take = Take};

  (void)LaminaParseYAML(&input, text);
  (void)LaminaParseFile(&input, text, PETSC_FALSE);
}
