/* The list of mesh types, and giving a mesh one of them. */
#include "options/registry.h"
#include "mesh/object.h"
#include "mesh/types/types.h"

static PetscErrorCode RegisterBuiltIn(void)
{
  PetscFunctionBegin;
  PetscCall(LaminaMeshRegister("auto", LaminaMeshCreate_Auto));
  PetscCall(LaminaMeshRegister("uniform", LaminaMeshCreate_Uniform));
  PetscCall(LaminaMeshRegister("graded", LaminaMeshCreate_Graded));
  PetscCall(LaminaMeshRegister("shishkin", LaminaMeshCreate_Shishkin));
  PetscCall(LaminaMeshRegister("bakhvalov", LaminaMeshCreate_Bakhvalov));
  PetscCall(LaminaMeshRegister("graded_shishkin", LaminaMeshCreate_GradedShishkin));
  PetscCall(LaminaMeshRegister("three_element", LaminaMeshCreate_ThreeElement));
  PetscCall(LaminaMeshRegister("geometric", LaminaMeshCreate_Geometric));
  PetscCall(LaminaMeshRegister("file", LaminaMeshCreate_File));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static LaminaRegistry registry = {.option = "-mesh_type",
                                  .help =
                                      "how the nodes are placed [auto; uniform with -mesh_n or -disc_type]",
                                  .register_built_in = RegisterBuiltIn};

PetscErrorCode LaminaMeshRegister(const char type[], LaminaMeshCreateFn *create)
{
  return LaminaRegistryAdd(&registry, type, (LaminaConstructorFn *)create);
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

PetscErrorCode LaminaMeshUseType(LaminaMesh mesh, const char type[])
{
  LaminaConstructorFn *create;

  PetscFunctionBegin;
  if (LaminaObjectHasType((PetscObject)mesh, type)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaRegistryFind(&registry, (PetscObject)mesh, type, &create));
  PetscCall(LaminaMeshDropType(mesh));
  PetscCall(((LaminaMeshCreateFn *)create)(&mesh->type));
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
  PetscCall(LaminaObjectCheckType((PetscObject)mesh, type));
  *data = mesh->type.data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshReadType(LaminaMesh mesh)
{
  const char *type = NULL, *path = NULL;

  PetscFunctionBegin;
  PetscCall(LaminaRegistryRead(&registry, (PetscObject)mesh, &type));
  PetscCall(LaminaOptionsString((PetscObject)mesh, "-mesh_file", LAMINA_MESH_FILE_HELP, &path, NULL));
  if (type) PetscCall(LaminaMeshSetType(mesh, type));
  else if (path) PetscCall(LaminaMeshSetFile(mesh, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}
