#include "disc/registry.h"
#include "options/options.h"

static const struct {
  const char *name;
  LaminaDiscCreateFn *create;
} built_in[] = {
    {"galerkin", LaminaDiscCreate_Galerkin},      {"supg", LaminaDiscCreate_SUPG},
    {"fitted", LaminaDiscCreate_Fitted},          {"bubble", LaminaDiscCreate_Bubble},
    {"bessel", LaminaDiscCreate_Bessel},          {"subset", LaminaDiscCreate_Subset},
    {"ritz_subset", LaminaDiscCreate_RitzSubset},
};

static PetscFunctionList types;

static PetscErrorCode ForgetTypes(void)
{
  return PetscFunctionListDestroy(&types);
}

static PetscErrorCode RegisterBuiltIn(void)
{
  PetscFunctionBegin;
  if (types) PetscFunctionReturn(PETSC_SUCCESS);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(built_in); i++)
    PetscCall(PetscFunctionListAdd(&types, built_in[i].name, built_in[i].create));
  PetscCall(PetscRegisterFinalize(ForgetTypes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscRegister(const char type[], LaminaDiscCreateFn *create)
{
  PetscFunctionBegin;
  PetscCheck(type && type[0] && create, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
             "An element space needs a name and a constructor");
  PetscCall(RegisterBuiltIn());
  PetscCall(PetscFunctionListAdd(&types, type, create));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscReadType(LaminaDisc disc)
{
  const char *type;
  PetscBool set;

  PetscFunctionBegin;
  PetscCall(RegisterBuiltIn());
  PetscCall(LaminaOptionsType((PetscObject)disc, "-disc_type", "element space [galerkin on a given mesh]",
                              types, &type, &set));
  if (set) PetscCall(LaminaDiscSetType(disc, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscFindType(MPI_Comm comm, const char type[], LaminaDiscCreateFn **create)
{
  char known[LAMINA_MESSAGE_SIZE] = "";
  const char **names;
  int count;

  PetscFunctionBegin;
  PetscCall(RegisterBuiltIn());
  PetscCall(PetscFunctionListFind(types, type, create));
  if (*create) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaFunctionListNames(types, &names, &count));
  const char *const nearest = LaminaNearestName(type, count, names);
  for (int i = 0; i < count; i++) {
    PetscCall(PetscStrlcat(known, i ? ", " : "", sizeof(known)));
    PetscCall(PetscStrlcat(known, names[i], sizeof(known)));
  }
  PetscCall(PetscFree(names));
  PetscCheck(!nearest, comm, PETSC_ERR_USER_INPUT, "-disc_type: unknown type '%s'; did you mean '%s'?", type,
             nearest);
  SETERRQ(comm, PETSC_ERR_USER_INPUT, "-disc_type: unknown type '%s'; the types are %s", type, known);
}
