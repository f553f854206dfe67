/* The registered types of a class, by name: one registry for meshes and one for element spaces. */
#ifndef LAMINA_SRC_OPTIONS_REGISTRY_H
#define LAMINA_SRC_OPTIONS_REGISTRY_H

#include "base/base.h"

/* A class casts its constructors to this type, and back. */
typedef void LaminaConstructorFn(void);

/* A class sets the first three members. The rest lives from the first use until PETSc is finalized. */
typedef struct LaminaRegistry {
  const char *option, *help; /* the option that picks a type, such as "-mesh_type" */
  PetscErrorCode (*register_built_in)(void);
  PetscBool started;
  PetscFunctionList types;
  struct LaminaRegistry *next;
} LaminaRegistry;

PetscErrorCode LaminaRegistryAdd(LaminaRegistry *registry, const char type[], LaminaConstructorFn *create);
/* The constructor of a type, or an error on the object's communicator that suggests a name */
PetscErrorCode LaminaRegistryFind(LaminaRegistry *registry, PetscObject object, const char type[],
                                  LaminaConstructorFn **create);
/* The type that the option names, in either case, or NULL if the option is absent */
PetscErrorCode LaminaRegistryRead(LaminaRegistry *registry, PetscObject object, const char *type[]);

static inline PetscBool LaminaObjectHasType(PetscObject object, const char type[])
{
  return (PetscBool)(object->type_name && !strcmp(object->type_name, type));
}

/* Refuse a setting of `type` on an object that has another. */
PetscErrorCode LaminaObjectCheckType(PetscObject object, const char type[]);

#endif
