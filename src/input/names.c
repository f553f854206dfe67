#include "input/names.h"
#include <strings.h>

/* A name that ends in "_" stands for its family. */
static const char *const formula_names[] = {"diffusion", "convection", "reaction", "source",   "left",
                                            "right",     "bottom",     "top",      "boundary", "exact",
                                            "guess",     "domain",     "eval"};
static const char *const lamina_names[] = {
    "eps",  "param",     "problem", "tol",   "iteration", "output",     "json",         "sweep",
    "eigs", "stability", "mesh_",   "disc_", "sweep_",    "iteration_", "max_unknowns", "solver_view"};
static const char *const solver_names[] = {"ksp_", "pc_",        "snes_",      "eps_",       "svd_", "st_",
                                           "bv_",  "ds_",        "rg_",        "mat_",       "sub_", "mg_",
                                           "npc_", "redundant_", "telescope_", "fieldsplit_"};
static const char *const system_names[] = {"dm_",
                                           "da_",
                                           "vec_",
                                           "vecscatter_",
                                           "is_",
                                           "sf_",
                                           "matptap_",
                                           "matmatmult_",
                                           "matstash_",
                                           "viewer_",
                                           "draw_",
                                           "random_",
                                           "log_",
                                           "malloc_",
                                           "memory_",
                                           "on_error_",
                                           "debugger_",
                                           "info",
                                           "help",
                                           "version",
                                           "fp_trap",
                                           "history",
                                           "nox",
                                           "display",
                                           "objects_dump",
                                           "mpidump",
                                           "options_file",
                                           "options_file_yaml",
                                           "options_left",
                                           "options_view",
                                           "options_monitor",
                                           "skip_petscrc",
                                           "no_signal_handler",
                                           "start_in_debugger",
                                           "stop_for_debugger",
                                           "citations",
                                           "get_total_flops",
                                           "build_twosided",
                                           "check_pointer_intensity",
                                           "checkstack"};

#define LISTED(name, names) Listed(name, PETSC_STATIC_ARRAY_LENGTH(names), names)

static PetscBool Listed(const char name[], size_t count, const char *const names[])
{
  for (size_t i = 0; i < count; i++) {
    const size_t length = strlen(names[i]);
    if (!strncasecmp(name, names[i], length) && (names[i][length - 1] == '_') == (name[length] != '\0'))
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

LaminaNameKind LaminaNameClassify(const char name[])
{
  if (LISTED(name, formula_names)) return LAMINA_NAME_FORMULA;
  if (LISTED(name, lamina_names)) return LAMINA_NAME_LAMINA;
  if (LISTED(name, solver_names)) return LAMINA_NAME_SOLVER;
  return LISTED(name, system_names) ? LAMINA_NAME_SYSTEM : LAMINA_NAME_UNKNOWN;
}

PetscBool LaminaNameResemblesOwn(const char name[])
{
  return (PetscBool)(LaminaNearestName(name, PETSC_STATIC_ARRAY_LENGTH(formula_names), formula_names) ||
                     LaminaNearestName(name, PETSC_STATIC_ARRAY_LENGTH(lamina_names), lamina_names));
}
