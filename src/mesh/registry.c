/* The list of mesh types, and giving a mesh one of them. */
#include "mesh/object.h"
#include "mesh/types/types.h"
#include "options/options.h"

static PetscFunctionList types;

static PetscErrorCode ForgetTypes(void)
{
  return PetscFunctionListDestroy(&types);
}

static PetscErrorCode AddBuiltInTypes(void)
{
  static const struct {
    const char *name;
    LaminaMeshCreateFn *create;
  } built_in[] = {{"auto", LaminaMeshCreate_Auto},
                  {"uniform", LaminaMeshCreate_Uniform},
                  {"graded", LaminaMeshCreate_Graded},
                  {"shishkin", LaminaMeshCreate_Shishkin},
                  {"bakhvalov", LaminaMeshCreate_Bakhvalov},
                  {"graded_shishkin", LaminaMeshCreate_GradedShishkin},
                  {"three_element", LaminaMeshCreate_ThreeElement},
                  {"geometric", LaminaMeshCreate_Geometric},
                  {"file", LaminaMeshCreate_File}};

  PetscFunctionBegin;
  if (types) PetscFunctionReturn(PETSC_SUCCESS);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(built_in); i++)
    PetscCall(PetscFunctionListAdd(&types, built_in[i].name, built_in[i].create));
  PetscCall(PetscRegisterFinalize(ForgetTypes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshRegister(const char type[], LaminaMeshCreateFn *create)
{
  PetscFunctionBegin;
  PetscCheck(type && type[0] && create, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL,
             "A mesh type needs a name and a constructor");
  PetscCall(AddBuiltInTypes());
  PetscCall(PetscFunctionListAdd(&types, type, create));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseType(LaminaMesh mesh, const char type[])
{
  MPI_Comm comm = PetscObjectComm((PetscObject)mesh);
  const char **names;
  int count;

  PetscFunctionBegin;
  PetscCall(LaminaFunctionListNames(types, &names, &count));
  const char *const nearest = LaminaNearestName(type, count, names);
  PetscCall(PetscFree(names));
  PetscCheck(nearest, comm, PETSC_ERR_USER_INPUT, "-mesh_type: unknown type '%.100s'; -help lists the types",
             type);
  SETERRQ(comm, PETSC_ERR_USER_INPUT, "-mesh_type: unknown type '%.100s'; did you mean '%s'?", type, nearest);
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
  LaminaMeshCreateFn *create;

  PetscFunctionBegin;
  if (HasType(mesh, type)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddBuiltInTypes());
  PetscCall(PetscFunctionListFind(types, type, &create));
  if (!create) PetscFunctionReturn(RefuseType(mesh, type));
  PetscCall(LaminaMeshDropType(mesh));
  PetscCall(create(&mesh->type));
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
  const char *type = NULL, *path = NULL;

  PetscFunctionBegin;
  PetscCall(AddBuiltInTypes());
  PetscCall(LaminaOptionsType((PetscObject)mesh, "-mesh_type",
                              "how the nodes are placed [auto; uniform with -mesh_n or -disc_type]", types,
                              &type, NULL));
  PetscCall(LaminaOptionsString((PetscObject)mesh, "-mesh_file", LAMINA_MESH_FILE_HELP, &path, NULL));
  if (type) PetscCall(LaminaMeshSetType(mesh, type));
  else if (path) PetscCall(LaminaMeshSetFile(mesh, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}
