/* The axes of a 2D mesh, and what they take from it. */
#include "mesh/object.h"
#include "options/options.h"
#include <strings.h>

PetscErrorCode LaminaMeshGetAxis(LaminaMesh mesh, PetscInt axis, LaminaMesh *line)
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  MPI_Comm comm = PetscObjectComm((PetscObject)mesh);
  PetscCheck(axis == 0 || axis == 1, comm, PETSC_ERR_ARG_OUTOFRANGE, "The axis is 0 or 1, not %" PetscInt_FMT,
             axis);
  PetscCheck(!mesh->parent, comm, PETSC_ERR_ARG_WRONG, "An axis has no axes");
  if (!mesh->axes[axis]) {
    PetscCall(LaminaMeshCreate(comm, &mesh->axes[axis]));
    PetscCall(LaminaOptionsSetAxis((PetscObject)mesh->axes[axis], axis));
    mesh->axes[axis]->parent = mesh;
    mesh->axes[axis]->rank = 0;
    mesh->axes[axis]->size = 1;
  }
  *line = mesh->axes[axis];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Does the name of one of `options` start with -mesh_x_ (or -mesh_y_) and then `word`? */
static PetscBool Mentions(const char options[], LaminaMesh mesh, PetscInt axis, const char word[])
{
  const char *const prefix = ((PetscObject)mesh)->prefix;
  char start[PETSC_MAX_OPTION_NAME];

  (void)snprintf(start, sizeof(start), "-%smesh_%c_%s", prefix ? prefix : "", "xy"[axis], word);
  for (const char *dash = strchr(options, '-'); dash; dash = strchr(dash + 1, '-'))
    if ((dash == options || dash[-1] == ' ') && !strncasecmp(dash, start, strlen(start))) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* An axis gets a type of its own only if it must differ, so that it sees what is set on its parent's. */
static PetscErrorCode ReadAxis(LaminaMesh mesh, PetscInt axis, const char options[])
{
  PetscObject object = (PetscObject)mesh;
  LaminaMesh line;

  PetscFunctionBegin;
  if (!Mentions(options, mesh, axis, "")) PetscFunctionReturn(PETSC_SUCCESS);
  mesh->axis_options = PETSC_TRUE;
  PetscCall(LaminaMeshGetAxis(mesh, axis, &line));
  PetscCall(PetscObjectSetOptions((PetscObject)line, object->options));
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)line, object->prefix));
  if (Mentions(options, mesh, axis, "type ")) PetscCall(LaminaMeshReadType(line));
  else if (Mentions(options, mesh, axis, "file ")) PetscCall(LaminaMeshSetType(line, "file"));
  else if (mesh->type_given && !line->type_given && Mentions(options, mesh, axis, object->type_name))
    PetscCall(LaminaMeshSetType(line, object->type_name));
  PetscCall(LaminaMeshReadSettings(line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshReadAxes(LaminaMesh mesh)
{
  PetscErrorCode code = PETSC_SUCCESS;
  char *options;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetAll(((PetscObject)mesh)->options, &options));
  for (PetscInt axis = 0; axis < 2 && !code; axis++) code = ReadAxis(mesh, axis, options);
  PetscCall(PetscFree(options));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

LaminaMesh LaminaMeshTypeOwner(LaminaMesh mesh)
{
  return mesh->parent && !((PetscObject)mesh)->type_name ? mesh->parent : mesh;
}

static void Override(LaminaMeshSettings *settings, const LaminaMeshSettings *given)
{
  if (given->elements != LAMINA_MESH_UNSET) settings->elements = given->elements;
  if (given->sides != LAMINA_MESH_UNSET) settings->sides = given->sides;
  if (given->seed != LAMINA_MESH_UNSET) settings->seed = given->seed;
  if (given->pieces != LAMINA_MESH_UNSET) settings->pieces = given->pieces;
  if (given->perturbation != LAMINA_MESH_UNSET) settings->perturbation = given->perturbation;
  for (PetscInt side = 0; side < 2; side++)
    if (given->width[side] != LAMINA_MESH_UNSET) settings->width[side] = given->width[side];
}

LaminaMeshSettings LaminaMeshResolveSettings(LaminaMesh mesh)
{
  LaminaMeshSettings settings = {
      .elements = LAMINA_MESH_DEFAULT_ELEMENTS, .sides = LAMINA_SIDES_AUTO, .pieces = 1};

  if (mesh->parent) Override(&settings, &mesh->parent->given);
  Override(&settings, &mesh->given);
  return settings;
}

static PetscBool TypeIsAuto(LaminaMesh mesh)
{
  return (PetscBool)(mesh->type_given && !strcmp(((PetscObject)mesh)->type_name, "auto"));
}

/* Has the user said anything about this mesh that the automatic solver would have to ignore? */
static PetscBool IsPrescribed(LaminaMesh mesh)
{
  if (!mesh) return PETSC_FALSE;
  if (mesh->type_given) return (PetscBool)!TypeIsAuto(mesh);
  return (PetscBool)(mesh->given.elements != LAMINA_MESH_UNSET || mesh->given.perturbation > 0);
}

PetscErrorCode LaminaMeshChooseType(LaminaMesh mesh, PetscBool space_given, PetscBool *automatic)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)mesh);
  const PetscBool axis_prescribed = (PetscBool)(IsPrescribed(mesh->axes[0]) || IsPrescribed(mesh->axes[1]));

  PetscFunctionBegin;
  if (mesh->type_given) *automatic = TypeIsAuto(mesh);
  else {
    *automatic = (PetscBool) !(space_given || IsPrescribed(mesh) || axis_prescribed);
    PetscCall(LaminaMeshUseType(mesh, *automatic ? "auto" : "uniform"));
  }
  PetscCheck(!*automatic || mesh->given.perturbation <= 0, comm, PETSC_ERR_USER_INPUT,
             "-mesh_perturb: the automatic mesh cannot be perturbed; choose another -mesh_type");
  mesh->automatic = *automatic;
  if (*automatic && mesh->refinements) PetscCall(LaminaOptionsMarkUnused((PetscObject)mesh, "-da_refine"));
  for (PetscInt axis = 0; axis < 2; axis++) {
    LaminaMesh line = mesh->axes[axis];

    if (!line) continue;
    PetscCheck(*automatic ? !IsPrescribed(line) : !TypeIsAuto(line), comm, PETSC_ERR_USER_INPUT,
               "-mesh_%c_*: the mesh is automatic on both axes or on neither", "xy"[axis]);
    if (!*automatic && !line->type_given) PetscCall(LaminaMeshDropType(line));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
