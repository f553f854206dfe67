/* The list of mesh types, and giving a mesh one of them. */
#include "mesh/object.h"
#include "mesh/types/types.h"

#define MAX_TYPES 64
#define MAX_TYPE_NAME 64

static struct {
  PetscInt count;
  char names[MAX_TYPES][MAX_TYPE_NAME];
  LaminaMeshCreateFn *create[MAX_TYPES];
} registry;

static PetscErrorCode ForgetTypes(void)
{
  registry.count = 0;
  return PETSC_SUCCESS;
}

/* The index of a type, or registry.count */
static PetscInt FindType(const char type[])
{
  PetscInt i = 0;

  while (i < registry.count && strcmp(registry.names[i], type) != 0) i++;
  return i;
}

static PetscErrorCode AddType(const char type[], LaminaMeshCreateFn *create)
{
  const PetscInt i = FindType(type);

  PetscFunctionBegin;
  PetscCheck(i < MAX_TYPES, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE, "There can be at most %d mesh types",
             MAX_TYPES);
  PetscCall(PetscStrncpy(registry.names[i], type, MAX_TYPE_NAME));
  registry.create[i] = create;
  registry.count = PetscMax(registry.count, i + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddBuiltInTypes(void)
{
  PetscFunctionBegin;
  if (registry.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddType("auto", LaminaMeshCreate_Auto));
  PetscCall(AddType("uniform", LaminaMeshCreate_Uniform));
  PetscCall(PetscRegisterFinalize(ForgetTypes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshRegister(const char type[], LaminaMeshCreateFn *create)
{
  PetscFunctionBegin;
  PetscCheck(type && type[0] && strlen(type) < MAX_TYPE_NAME && create, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
             "A mesh type needs a constructor and a name of 1 to %d characters", MAX_TYPE_NAME - 1);
  PetscCall(AddBuiltInTypes());
  PetscCall(AddType(type, create));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ListTypes(const char *names[MAX_TYPES + 1])
{
  for (PetscInt i = 0; i < registry.count; i++) names[i] = registry.names[i];
  names[registry.count] = NULL;
}

static PetscErrorCode RefuseType(LaminaMesh mesh, const char type[])
{
  const char *names[MAX_TYPES + 1];
  char list[LAMINA_MESSAGE_SIZE] = "";

  PetscFunctionBegin;
  ListTypes(names);
  const char *const nearest = LaminaNearestName(type, registry.count, names);
  PetscCheck(!nearest, PetscObjectComm((PetscObject)mesh), PETSC_ERR_USER_INPUT,
             "-mesh_type: unknown type '%s'; did you mean '%s'?", type, nearest);
  for (PetscInt i = 0; i < registry.count; i++) {
    PetscCall(PetscStrlcat(list, i ? ", " : "", sizeof(list)));
    PetscCall(PetscStrlcat(list, names[i], sizeof(list)));
  }
  SETERRQ(PetscObjectComm((PetscObject)mesh), PETSC_ERR_USER_INPUT,
          "-mesh_type: unknown type '%s'; the types are %s", type, list);
}

PetscErrorCode LaminaMeshDropType(LaminaMesh mesh)
{
  PetscFunctionBegin;
  if (mesh->type.destroy) PetscCall(mesh->type.destroy(mesh->type.data));
  PetscCall(PetscFree(mesh->type.data));
  PetscCall(PetscMemzero(&mesh->type, sizeof(mesh->type)));
  PetscCall(PetscObjectChangeTypeName((PetscObject)mesh, NULL));
  mesh->placed = mesh->type_given = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasType(LaminaMesh mesh, const char type[])
{
  const char *const name = ((PetscObject)mesh)->type_name;

  return (PetscBool)(name && !strcmp(name, type));
}

PetscErrorCode LaminaMeshUseType(LaminaMesh mesh, const char type[])
{
  PetscFunctionBegin;
  if (HasType(mesh, type)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddBuiltInTypes());
  const PetscInt i = FindType(type);
  if (i == registry.count) PetscCall(RefuseType(mesh, type));
  PetscCall(LaminaMeshDropType(mesh));
  PetscCall(registry.create[i](&mesh->type));
  PetscCheck(mesh->type.nodes, PetscObjectComm((PetscObject)mesh), PETSC_ERR_ARG_WRONG,
             "The mesh type '%s' has no 'nodes' callback", type);
  PetscCall(PetscObjectChangeTypeName((PetscObject)mesh, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetType(LaminaMesh mesh, const char type[])
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  PetscCheck(type, PetscObjectComm((PetscObject)mesh), PETSC_ERR_ARG_NULL, "The mesh type is null");
  PetscCall(LaminaMeshUseType(mesh, type));
  mesh->type_given = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshGetType(LaminaMesh mesh, const char *type[])
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  *type = ((PetscObject)LaminaMeshTypeOwner(mesh))->type_name;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshGetTypeData(LaminaMesh mesh, const char type[], void **data)
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  PetscCheck(HasType(mesh, type), PetscObjectComm((PetscObject)mesh), PETSC_ERR_ARG_WRONGSTATE,
             "This setting is for the mesh type '%s': call LaminaMeshSetType() first", type);
  *data = mesh->type.data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshReadType(LaminaMesh mesh)
{
  const char *names[MAX_TYPES + 1];
  PetscInt choice = 0;
  PetscBool set;

  PetscFunctionBegin;
  PetscCall(AddBuiltInTypes());
  ListTypes(names);
  PetscCall(
      LaminaOptionsChoice((PetscObject)mesh, "-mesh_type", "How the nodes are placed", names, &choice, &set));
  if (set) PetscCall(LaminaMeshSetType(mesh, names[choice]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
