/* Adding types to a registry, and finding them by name or by option. */
#include "options/registry.h"
#include "options/options.h"

static LaminaRegistry *in_use; /* the first of a list */

static PetscErrorCode ForgetTypes(void)
{
  PetscFunctionBegin;
  for (; in_use; in_use = in_use->next) {
    in_use->started = PETSC_FALSE;
    PetscCall(PetscFunctionListDestroy(&in_use->types));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddBuiltIn(LaminaRegistry *registry)
{
  PetscFunctionBegin;
  if (registry->started) PetscFunctionReturn(PETSC_SUCCESS);
  if (!in_use) PetscCall(PetscRegisterFinalize(ForgetTypes));
  registry->next = in_use;
  in_use = registry;
  registry->started = PETSC_TRUE;
  PetscCall(registry->register_built_in());
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaRegistryAdd(LaminaRegistry *registry, const char type[], LaminaConstructorFn *create)
{
  PetscFunctionBegin;
  PetscCheck(type && type[0] && create, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL,
             "A new %s needs a name and a constructor", registry->option);
  PetscCall(AddBuiltIn(registry));
  PetscCall(PetscFunctionListAdd(&registry->types, type, create));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaRegistryFind(LaminaRegistry *registry, PetscObject object, const char type[],
                                  LaminaConstructorFn **create)
{
  const char **names;
  int count;

  PetscFunctionBegin;
  PetscCall(AddBuiltIn(registry));
  PetscCall(PetscFunctionListFind(registry->types, type, create));
  if (*create) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaFunctionListNames(registry->types, &names, &count));
  const PetscErrorCode code = LaminaOptionsRefuseChoice(object->comm, registry->option, type, count, names);
  PetscCall(PetscFree(names));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaRegistryRead(LaminaRegistry *registry, PetscObject object, const char *type[])
{
  const char **names;
  int count;

  PetscFunctionBegin;
  PetscCall(AddBuiltIn(registry));
  PetscCall(LaminaFunctionListNames(registry->types, &names, &count));
  const PetscErrorCode code = LaminaOptionsType(object, registry->option, registry->help, count, names, type);
  PetscCall(PetscFree(names));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaObjectCheckType(PetscObject object, const char type[])
{
  PetscFunctionBegin;
  PetscCheck(LaminaObjectHasType(object, type), object->comm, PETSC_ERR_ARG_WRONGSTATE,
             "This setting belongs to the type '%s', but the type is %s: call %sSetType() first", type,
             object->type_name ? object->type_name : "not set", object->class_name);
  PetscFunctionReturn(PETSC_SUCCESS);
}
