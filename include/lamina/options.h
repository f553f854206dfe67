/* Option readers for setfromoptions callbacks. Each reads `name` ("-mesh_shishkin_sigma") under the
   prefix and options database of `object`, leaves *value alone if the option is absent, lists the
   option under -help, and raises an error that names it if the value is missing or malformed.
   *set, unless `set` is NULL, says whether the option was there. No argument is kept. */
#ifndef LAMINA_OPTIONS_H
#define LAMINA_OPTIONS_H

#include <lamina/base.h>

/* Read a number from `least` to `most` inclusive. It may be a constant formula: 2^-4, 1e6, 1d-8.
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsReal(PetscObject object, const char name[], const char help[],
                                               PetscReal least, PetscReal most, PetscReal *value,
                                               PetscBool *set);
/* The same for a whole number. Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsInt(PetscObject object, const char name[], const char help[],
                                              PetscInt least, PetscInt most, PetscInt *value, PetscBool *set);
/* Read true, false, yes, no, on, off, 1 or 0; no value means true. Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsBool(PetscObject object, const char name[], const char help[],
                                               PetscBool *value, PetscBool *set);
/* Read any text. *value is borrowed from the options database, until that option changes.
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsString(PetscObject object, const char name[], const char help[],
                                                 const char **value, PetscBool *set);
/* Read one of `choices`, which ends with NULL, in either case. *value is its index.
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsChoice(PetscObject object, const char name[], const char help[],
                                                 const char *const choices[], PetscInt *value,
                                                 PetscBool *set);

#endif
