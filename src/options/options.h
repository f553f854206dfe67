/* What the library's own classes need beyond the readers of lamina/options.h. */
#ifndef LAMINA_SRC_OPTIONS_H
#define LAMINA_SRC_OPTIONS_H

#include "base/base.h"
#include <lamina/options.h>

/* Read "-mesh_type" or its like: a name in `types`, in either case. *value points into the list.
   An unknown name is refused with the nearest one, and -help learns every type from the list. */
PetscErrorCode LaminaOptionsType(PetscObject object, const char name[], const char help[],
                                 PetscFunctionList types, const char **value, PetscBool *set);

/* From now on the readers take this object's "-mesh_n" from -mesh_x_n (axis 0) or -mesh_y_n (axis 1)
   if that is there, and otherwise from -mesh_n; likewise every other name. */
PetscErrorCode LaminaOptionsSetAxis(PetscObject object, PetscInt axis);

/* An option that some reader has asked for, under whatever prefix */
typedef struct {
  char *name, *help;
  char *values;   /* "" for a flag, a placeholder such as "N", or the choices, separated by "|" */
  char *listed;   /* the prefix under which -help last showed it, or NULL */
  char *section;  /* the first that was open while the option was asked for, or NULL */
  PetscBool type; /* the choices are registered types */
} LaminaOptionRecord;

/* File under this heading the options that are asked for until the next call. NULL closes it. */
void LaminaOptionsOpenSection(const char heading[]);

/* In the order of first asking; valid until the next option is read. */
const LaminaOptionRecord *LaminaOptionsGetRecords(PetscInt *count);

#endif
