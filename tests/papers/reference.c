#include "reference.h"

#ifndef REFERENCE_FOLDER
#define REFERENCE_FOLDER "tests/papers/data"
#endif

static PetscErrorCode ReadText(const char name[], char **text)
{
  char path[PETSC_MAX_PATH_LEN];
  const size_t most = 1 << 20;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(path, sizeof(path), "%s/%s", REFERENCE_FOLDER, name));
  PetscCall(PetscMalloc1(most + 1, text));
  FILE *const file = fopen(path, "r");
  PetscCheck(file, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot open %s", path);
  const size_t size = fread(*text, 1, most, file);
  (*text)[size] = '\0';
  PetscCheck(!fclose(file) && size && size < most, PETSC_COMM_SELF, PETSC_ERR_FILE_READ, "Cannot read %s",
             path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReferenceRead(const char name[], Reference *reference)
{
  PetscInt lines = 1;
  char *rest;

  PetscFunctionBegin;
  PetscCall(ReadText(name, &reference->text));
  for (const char *c = reference->text; *c; c++) lines += *c == '\n';
  PetscCall(PetscCalloc1(lines, &reference->header));
  Row *row = reference->header;
  for (char *line = strtok_r(reference->text, "\r\n", &rest); line; line = strtok_r(NULL, "\r\n", &rest)) {
    if (line[0] == '#') continue;
    row->header = reference->header;
    for (PetscInt i = 0; line && i < REFERENCE_MAX_COLUMNS; i++) row->cells[i] = strsep(&line, ",");
    row++;
  }
  reference->rows = reference->header + 1;
  reference->count = (PetscInt)(row - reference->rows);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReferenceFree(Reference *reference)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(reference->header));
  PetscCall(PetscFree(reference->text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *RowText(const Row *row, const char column[])
{
  for (PetscInt i = 0; i < REFERENCE_MAX_COLUMNS && row->header->cells[i] && row->cells[i]; i++)
    if (!strcmp(row->header->cells[i], column)) return row->cells[i];
  return "";
}

PetscReal RowReal(const Row *row, const char column[])
{
  const char *const text = RowText(row, column);

  return text[0] ? strtod(text, NULL) : NAN;
}

int RowInt(const Row *row, const char column[])
{
  return (int)strtol(RowText(row, column), NULL, 10);
}

PetscBool RowIs(const Row *row, const char column[], const char text[])
{
  return (PetscBool)!strcmp(RowText(row, column), text);
}
