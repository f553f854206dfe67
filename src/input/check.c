/* Options that are misspelt, or that nothing read */
#include "input/catalog.h"
#include "input/names.h"
#include <lamina/input.h>
#include <strings.h>

/* PETSc keeps no list of its names, so only its commonest can be suggested. */
static const char *const common_names[] = {"-help",
                                           "-version",
                                           "-options_file",
                                           "-log_view",
                                           "-ksp_type",
                                           "-ksp_rtol",
                                           "-ksp_monitor",
                                           "-ksp_view",
                                           "-pc_type",
                                           "-snes_type",
                                           "-snes_rtol",
                                           "-snes_max_it",
                                           "-snes_monitor",
                                           "-snes_view",
                                           "-snes_linesearch_type",
                                           "-eps_type",
                                           "-eps_tol",
                                           "-svd_type",
                                           "-mat_type",
                                           "-ksp_atol",
                                           "-snes_atol",
                                           "-ksp_max_it",
                                           "-ksp_converged_reason",
                                           "-snes_converged_reason"};

/* Words that other solvers use */
static const char *const synonyms[][2] = {{"-epsilon", "-eps"},
                                          {"-tolerance", "-tol"},
                                          {"-rtol", "-tol"},
                                          {"-advection", "-convection"},
                                          {"-velocity", "-convection"},
                                          {"-rhs", "-source"},
                                          {"-f", "-source"},
                                          {"-n", "-mesh_n"},
                                          {"-elements", "-mesh_n"},
                                          {"-mesh", "-mesh_type"},
                                          {"-disc", "-disc_type"},
                                          {"-method", "-disc_type"},
                                          {"-degree", "-disc_degree"},
                                          {"-order", "-disc_degree"},
                                          {"-o", "-output"},
                                          {"-v", "-version"},
                                          {"-out", "-output"},
                                          {"-interval", "-domain"},
                                          {"-parameters", "-param"}};

typedef struct {
  PetscInt count;
  const LaminaOptionRecord *records;
} Catalog;

/* `name` has no dash. -mesh_x_n and -mesh_y_n are -mesh_n. */
static const LaminaOptionRecord *Find(const Catalog *catalog, const char name[])
{
  char general[PETSC_MAX_OPTION_NAME];
  const PetscBool on_axis = (PetscBool)(!strncasecmp(name, "mesh_x_", 7) || !strncasecmp(name, "mesh_y_", 7));

  snprintf(general, sizeof(general), on_axis ? "-mesh_%s" : "-%s", on_axis ? name + 7 : name);
  for (PetscInt i = 0; i < catalog->count; i++)
    if (!strcasecmp(catalog->records[i].name, general)) return &catalog->records[i];
  return NULL;
}

/* "; did you mean -eps?", or nothing */
static PetscErrorCode Suggest(const Catalog *catalog, const char name[], char hint[LAMINA_MESSAGE_SIZE])
{
  const PetscInt common = PETSC_STATIC_ARRAY_LENGTH(common_names);
  char dashed[PETSC_MAX_OPTION_NAME];
  const char **names;

  PetscFunctionBegin;
  snprintf(dashed, sizeof(dashed), "-%s", name);
  PetscCall(PetscMalloc1(catalog->count + common, &names));
  for (PetscInt i = 0; i < catalog->count; i++) names[i] = catalog->records[i].name;
  for (PetscInt i = 0; i < common; i++) names[catalog->count + i] = common_names[i];
  const char *nearest = LaminaNearestName(dashed, catalog->count + common, names);
  PetscCall(PetscFree(names));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(synonyms); i++)
    if (!strcasecmp(dashed, synonyms[i][0])) nearest = synonyms[i][1];
  hint[0] = '\0';
  if (nearest && strcasecmp(nearest, dashed) != 0)
    snprintf(hint, LAMINA_MESSAGE_SIZE, "; did you mean %s?", nearest);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaOptionsCheck(MPI_Comm comm, PetscOptions options)
{
  char **names, **values, message[LAMINA_MESSAGE_SIZE] = "", hint[LAMINA_MESSAGE_SIZE];
  Catalog catalog;
  PetscInt count;

  PetscFunctionBegin;
  PetscCall(LaminaCatalogGet(&catalog.count, &catalog.records));
  PetscCall(PetscOptionsLeftGet(options, &count, &names, &values));
  for (PetscInt i = 0; i < count && !message[0]; i++) {
    const LaminaNameKind kind = LaminaNameClassify(names[i]);
    if (kind == LAMINA_NAME_SOLVER || kind == LAMINA_NAME_SYSTEM || Find(&catalog, names[i])) continue;
    PetscCall(Suggest(&catalog, names[i], hint));
    snprintf(message, sizeof(message), "unknown option -%.200s%.200s", names[i],
             hint[0] ? hint : "; -help lists the options, and a parameter is set with -param NAME=VALUE");
  }
  PetscCall(PetscOptionsLeftRestore(options, &count, &names, &values));
  PetscCall(LaminaRaiseTogether(comm, PETSC_ERR_USER_INPUT, message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaOptionsPrintUnused(MPI_Comm comm, PetscOptions options, FILE *stream)
{
  char **names, **values, hint[LAMINA_MESSAGE_SIZE];
  Catalog catalog = {0};
  PetscMPIInt rank;
  PetscInt count;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(PetscOptionsLeftGet(options, &count, &names, &values));
  for (PetscInt i = 0; rank == 0 && i < count; i++) {
    const LaminaNameKind kind = LaminaNameClassify(names[i]);
    if (kind == LAMINA_NAME_SYSTEM) continue;
    if (!catalog.records) PetscCall(LaminaCatalogGet(&catalog.count, &catalog.records));
    const LaminaOptionRecord *const record = Find(&catalog, names[i]);
    hint[0] = '\0';
    if (kind == LAMINA_NAME_SOLVER) PetscCall(Suggest(&catalog, names[i], hint));
    else if (!record) continue;
    else if (record->section && record->section[0] == '-')
      snprintf(hint, sizeof(hint), ": it belongs to %s", record->section);
    fprintf(stream, "warning: -%s had no effect%s\n", names[i], hint);
  }
  PetscCall(PetscOptionsLeftRestore(options, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
