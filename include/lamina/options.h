/* Option readers for setfromoptions callbacks. Each reads `name` ("-mesh_shishkin_sigma") under the
   prefix and options database of `object`, leaves *value alone if the option is absent, lists the
   option under -help, and raises an error that names it if the value is missing or malformed.
   `set` may be NULL. */
#ifndef LAMINA_OPTIONS_H
#define LAMINA_OPTIONS_H

#include <lamina/base.h>

/* Numbers may be constant formulas: 2^-4, 1e6, 1d-8. The bounds are inclusive. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsReal(PetscObject object, const char name[], const char help[],
                                               PetscReal least, PetscReal most, PetscReal *value,
                                               PetscBool *set);
LAMINA_EXTERN PetscErrorCode LaminaOptionsInt(PetscObject object, const char name[], const char help[],
                                              PetscInt least, PetscInt most, PetscInt *value, PetscBool *set);
LAMINA_EXTERN PetscErrorCode LaminaOptionsBool(PetscObject object, const char name[], const char help[],
                                               PetscBool *value, PetscBool *set);
/* *value points into the options database. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsString(PetscObject object, const char name[], const char help[],
                                                 const char **value, PetscBool *set);
/* *value is an index into `choices`, which ends with NULL. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsChoice(PetscObject object, const char name[], const char help[],
                                                 const char *const choices[], PetscInt *value,
                                                 PetscBool *set);

#endif
