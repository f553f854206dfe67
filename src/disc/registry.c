#include "disc/registry.h"

#define MAX_TYPES 128
#define MAX_NAME 64

static const struct {
  const char *name;
  LaminaDiscCreateFn *create;
} built_in[] = {
    {"galerkin", LaminaDiscCreate_Galerkin},
    {"supg", LaminaDiscCreate_SUPG},
};

static struct {
  PetscInt count;
  char text[MAX_TYPES][MAX_NAME];
  const char *names[MAX_TYPES + 1];
  LaminaDiscCreateFn *create[MAX_TYPES];
} registry;

/* The place of a name, which is registry.count for a new one */
static PetscInt Locate(const char type[])
{
  PetscInt place = 0;

  while (place < registry.count && strcmp(registry.names[place], type) != 0) place++;
  return place;
}

static PetscErrorCode Add(const char type[], LaminaDiscCreateFn *create)
{
  const PetscInt place = Locate(type);

  PetscFunctionBegin;
  PetscCheck(place < MAX_TYPES, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "At most %d element spaces can be registered", MAX_TYPES);
  registry.create[place] = create;
  if (place < registry.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscStrncpy(registry.text[place], type, MAX_NAME));
  registry.names[place] = registry.text[place];
  registry.names[++registry.count] = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Clear(void)
{
  registry.count = 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode RegisterBuiltIn(void)
{
  PetscFunctionBegin;
  if (registry.count) PetscFunctionReturn(PETSC_SUCCESS);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(built_in); i++)
    PetscCall(Add(built_in[i].name, built_in[i].create));
  PetscCall(PetscRegisterFinalize(Clear));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscRegister(const char type[], LaminaDiscCreateFn *create)
{
  PetscFunctionBegin;
  PetscCheck(type && type[0] && strlen(type) < MAX_NAME && create, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
             "An element space needs a constructor and a name of 1 to %d characters", MAX_NAME - 1);
  PetscCall(RegisterBuiltIn());
  PetscCall(Add(type, create));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscListTypes(const char *const *names[])
{
  PetscFunctionBegin;
  PetscCall(RegisterBuiltIn());
  *names = registry.names;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscFindType(MPI_Comm comm, const char type[], LaminaDiscCreateFn **create)
{
  char known[LAMINA_MESSAGE_SIZE] = "";

  PetscFunctionBegin;
  PetscCall(RegisterBuiltIn());
  const PetscInt place = Locate(type);
  if (place < registry.count) {
    *create = registry.create[place];
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const char *const nearest = LaminaNearestName(type, registry.count, registry.names);
  PetscCheck(!nearest, comm, PETSC_ERR_USER_INPUT, "-disc_type: unknown type '%s'; did you mean '%s'?", type,
             nearest);
  for (PetscInt i = 0; i < registry.count; i++) {
    if (i) PetscCall(PetscStrlcat(known, ", ", sizeof(known)));
    PetscCall(PetscStrlcat(known, registry.names[i], sizeof(known)));
  }
  SETERRQ(comm, PETSC_ERR_USER_INPUT, "-disc_type: unknown type '%s'; the types are %s", type, known);
}
