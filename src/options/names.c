/* The one list of option names, which the parser, -help, the check for misspellings and sweeps consult. */
#include "options/names.h"
#include "options/options.h"
#include <ctype.h>
#include <fnmatch.h>
#include <strings.h>

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define OWN LAMINA_OPTION_OWN
#define OF_STUDY (LAMINA_OPTION_OWN | LAMINA_OPTION_UNSWEPT | LAMINA_OPTION_UNJOURNALED)

typedef struct {
  unsigned traits;
  const char *placeholder;
  const char *const *patterns; /* in which * stands for any text */
} OptionGroup;

/* An option has the traits of every group that it matches. A journal records every option that is not
   listed as unjournaled, so none of a past release may gain or lose that trait. */
static const OptionGroup groups[] = {
    {OWN | LAMINA_OPTION_FORMULA, "FORMULA",
     NAMES("diffusion", "convection", "reaction", "source", "left", "right", "bottom", "top", "boundary",
           "exact", "guess")},
    {OWN | LAMINA_OPTION_FORMULA | LAMINA_OPTION_LIST, "A,B[,C,D]", NAMES("domain")},
    {OWN | LAMINA_OPTION_UNSWEPT | LAMINA_OPTION_LIST, "NAME=V,...", NAMES("param")},
    {OWN, "V", NAMES("eps")},
    {OWN, "NAME", NAMES("problem", "sweep_refine")},
    {OWN, "PATH", NAMES("mesh_file", "sweep_journal")},
    {OWN, NULL, NAMES("tol", "max_unknowns", "iteration", "iteration_*", "solver_view", "mesh_*", "disc_*")},
    {OWN, NULL, NAMES("da_refine", "da_processors_[xy]")},
    {OF_STUDY | LAMINA_OPTION_FORMULA | LAMINA_OPTION_LIST, "POINT,...", NAMES("eval")},
    {OF_STUDY | LAMINA_OPTION_LIST, "PATH,...", NAMES("output")},
    {OF_STUDY, "NAME=V,...;...", NAMES("sweep")},
    {OF_STUDY, NULL, NAMES("json", "eigs", "stability", "sweep_*")},
    {LAMINA_OPTION_SOLVER, NULL,
     NAMES("ksp_*", "pc_*", "snes_*", "eps_*", "svd_*", "st_*", "bv_*", "ds_*", "rg_*", "mat_*", "dm_*",
           "da_*", "sub_*", "mg_*", "fas_*", "npc_*", "redundant_*", "telescope_*", "fieldsplit_*")},
    {LAMINA_OPTION_SYSTEM, NULL,
     NAMES("vec_*", "vecscatter_*", "is_*", "sf_*", "matptap_*", "matmatmult_*", "matstash_*", "viewer_*",
           "draw_*", "random_*", "log_*", "malloc_*", "memory_*", "on_error_*", "debugger_*", "info", "help",
           "version", "fp_trap", "history", "nox", "display", "objects_dump", "mpidump", "options_file",
           "options_file_yaml", "options_left", "options_view", "options_monitor", "skip_petscrc",
           "no_signal_handler", "start_in_debugger", "stop_for_debugger", "citations", "get_total_flops",
           "build_twosided", "check_pointer_intensity", "checkstack")},
    {LAMINA_OPTION_UNJOURNALED, NULL,
     NAMES("*_view*", "*_monitor*", "*_converged_reason*", "sweep*", "options_*", "malloc*", "log_*", "info*",
           "no_signal_handler", "skip_petscrc")},
    {LAMINA_OPTION_NAMES_INPUT, NULL, NAMES("*mesh_file*", "*mesh_*_file*")},
    {0}};

/* PETSc keeps no list of its names, so only its commonest can be suggested. */
static const char *const *const common_names =
    NAMES("-help", "-version", "-options_file", "-log_view", "-ksp_type", "-ksp_rtol", "-ksp_monitor",
          "-ksp_view", "-pc_type", "-snes_type", "-snes_rtol", "-snes_max_it", "-snes_monitor", "-snes_view",
          "-snes_linesearch_type", "-eps_type", "-eps_tol", "-svd_type", "-mat_type", "-ksp_atol",
          "-snes_atol", "-ksp_max_it", "-ksp_converged_reason", "-snes_converged_reason",
          "-snes_grid_sequence", "-pc_mg_levels", "-dm_view");

/* An option, then the words that other solvers use for it */
static const char *const *const synonyms[] = {NAMES("-eps", "-epsilon"),
                                              NAMES("-tol", "-tolerance", "-rtol"),
                                              NAMES("-convection", "-advection", "-velocity"),
                                              NAMES("-source", "-rhs", "-f"),
                                              NAMES("-mesh_n", "-n", "-elements"),
                                              NAMES("-mesh_type", "-mesh"),
                                              NAMES("-disc_type", "-disc", "-method"),
                                              NAMES("-disc_degree", "-degree", "-order"),
                                              NAMES("-output", "-o", "-out"),
                                              NAMES("-version", "-v"),
                                              NAMES("-domain", "-interval"),
                                              NAMES("-param", "-parameters")};

static PetscBool Matches(const OptionGroup *group, const char name[])
{
  for (const char *const *pattern = group->patterns; *pattern; pattern++)
    if (!fnmatch(*pattern, name, 0)) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscBool LaminaOptionIs(const char name[], unsigned traits)
{
  const unsigned exact_case = LAMINA_OPTION_UNJOURNALED | LAMINA_OPTION_NAMES_INPUT;
  char lower[PETSC_MAX_OPTION_NAME] = "";

  for (size_t i = 0; name[i] && i + 1 < sizeof(lower); i++) lower[i] = (char)tolower((unsigned char)name[i]);
  for (const OptionGroup *group = groups; group->traits; group++)
    if (group->traits & traits && Matches(group, traits & exact_case ? name : lower)) return PETSC_TRUE;
  return PETSC_FALSE;
}

const char *LaminaOptionPlaceholder(const char name[])
{
  for (const OptionGroup *group = groups; group->traits; group++)
    if (group->placeholder && Matches(group, name)) return group->placeholder;
  return NULL;
}

PetscBool LaminaOptionResemblesOwn(const char name[])
{
  char stem[PETSC_MAX_OPTION_NAME];

  for (const OptionGroup *group = groups; group->traits; group++)
    for (const char *const *pattern = group->patterns; group->traits & OWN && *pattern; pattern++) {
      snprintf(stem, sizeof(stem), "%.*s", (int)strcspn(*pattern, "*"), *pattern);
      if (LaminaNearerName(name, NULL, stem)) return PETSC_TRUE;
    }
  return PETSC_FALSE;
}

const char *LaminaOptionSuggest(const char name[])
{
  char dashed[PETSC_MAX_OPTION_NAME];
  PetscInt count;
  const LaminaOptionRecord *const records = LaminaOptionsGetRecords(&count);
  const char *nearest = NULL;

  snprintf(dashed, sizeof(dashed), "-%s", name);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(synonyms); i++)
    for (const char *const *word = synonyms[i] + 1; *word; word++)
      if (!strcasecmp(dashed, *word)) return synonyms[i][0];
  for (PetscInt i = 0; i < count; i++) nearest = LaminaNearerName(dashed, nearest, records[i].name);
  for (size_t i = 0; common_names[i]; i++) nearest = LaminaNearerName(dashed, nearest, common_names[i]);
  return nearest;
}
