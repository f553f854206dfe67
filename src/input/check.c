/* Reporting options that are misspelt, or that nothing read. */
#include "input/catalog.h"
#include "options/names.h"
#include <lamina/input.h>
#include <strings.h>

/* Replace the hint by "; did you mean -eps?" if some name is near. */
static void Suggest(const char name[], char hint[LAMINA_MESSAGE_SIZE])
{
  const char *const nearest = LaminaOptionSuggest(name);

  if (nearest && strcasecmp(nearest + 1, name) != 0)
    snprintf(hint, LAMINA_MESSAGE_SIZE, "; did you mean %s?", nearest);
}

PetscErrorCode LaminaOptionsCheck(MPI_Comm comm, PetscOptions options)
{
  char **names, **values, message[LAMINA_MESSAGE_SIZE] = "";
  char hint[LAMINA_MESSAGE_SIZE] = "; -help lists the options, and a parameter is set with -param NAME=VALUE";
  PetscInt count;

  PetscFunctionBegin;
  PetscCall(LaminaCatalogLoad());
  PetscCall(PetscOptionsLeftGet(options, &count, &names, &values));
  for (PetscInt i = 0; i < count && !message[0]; i++) {
    if (LaminaOptionIs(names[i], LAMINA_OPTION_SOLVER | LAMINA_OPTION_SYSTEM) ||
        LaminaOptionsFindRecord(names[i], PETSC_TRUE))
      continue;
    Suggest(names[i], hint);
    snprintf(message, sizeof(message), "unknown option -%.200s%.200s", names[i], hint);
  }
  PetscCall(PetscOptionsLeftRestore(options, &count, &names, &values));
  PetscCall(LaminaRaiseTogether(comm, PETSC_ERR_USER_INPUT, message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaOptionsPrintUnused(MPI_Comm comm, PetscOptions options, FILE *stream)
{
  char **names, **values, hint[LAMINA_MESSAGE_SIZE];
  PetscBool loaded = PETSC_FALSE;
  PetscMPIInt rank;
  PetscInt count;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(PetscOptionsLeftGet(options, &count, &names, &values));
  for (PetscInt i = 0; rank == 0 && i < count; i++) {
    if (LaminaOptionIs(names[i], LAMINA_OPTION_SYSTEM)) continue;
    if (!loaded) PetscCall(LaminaCatalogLoad());
    loaded = PETSC_TRUE;
    const LaminaOptionRecord *const record = LaminaOptionsFindRecord(names[i], PETSC_TRUE);
    hint[0] = '\0';
    if (LaminaOptionIs(names[i], LAMINA_OPTION_SOLVER)) Suggest(names[i], hint);
    else if (!record) continue;
    else if (record->section && record->section[0] == '-')
      snprintf(hint, sizeof(hint), ": it belongs to %s", record->section);
    fprintf(stream, "warning: -%s had no effect%s\n", names[i], hint);
  }
  PetscCall(PetscOptionsLeftRestore(options, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
