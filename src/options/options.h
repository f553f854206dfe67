/* What the library's own classes need beyond the readers of lamina/options.h. */
#ifndef LAMINA_SRC_OPTIONS_H
#define LAMINA_SRC_OPTIONS_H

#include "base/base.h"
#include <lamina/options.h>

/* Read an option that picks one of the registered `types`. *value is NULL if it is absent. */
PetscErrorCode LaminaOptionsType(PetscObject object, const char name[], const char help[], PetscInt count,
                                 const char *const types[], const char **value);
/* Raise the error for a `value` that is none of the choices, with the nearest of them. */
PetscErrorCode LaminaOptionsRefuseChoice(MPI_Comm comm, const char name[], const char value[], PetscInt count,
                                         const char *const choices[]);

/* Let an option that was read, but has had no effect, count as unused again. */
PetscErrorCode LaminaOptionsMarkUnused(PetscObject object, const char name[]);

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
/* `name` has no dash, and mesh_x_n and mesh_y_n find -mesh_n. NULL if nothing has asked for it. */
const LaminaOptionRecord *LaminaOptionsFindRecord(const char name[], PetscBool any_case);

#endif
