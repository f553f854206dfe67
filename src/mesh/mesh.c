/* The life cycle and the settings of a mesh. */
#include "mesh/object.h"

#define MAX_PERTURBATION 0.499

const char *const LaminaSidesNames[] = {"auto", "left", "right", "both", NULL};

PetscErrorCode LaminaMeshCreate(MPI_Comm comm, LaminaMesh *mesh)
{
  const PetscInt unset = LAMINA_MESH_UNSET;
  LaminaMesh created;

  PetscFunctionBegin;
  PetscCall(LaminaInitializePackage());
  PetscCall(PetscHeaderCreate(created, LAMINA_MESH_CLASSID, "LaminaMesh", "Mesh", "Lamina", comm,
                              LaminaMeshDestroy, LaminaMeshView));
  PetscCallMPI(MPI_Comm_rank(comm, &created->rank));
  PetscCallMPI(MPI_Comm_size(comm, &created->size));
  created->given = (LaminaMeshSettings){unset, unset, unset, unset, unset, {unset, unset}};
  *mesh = created;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshDestroy(LaminaMesh *mesh)
{
  LaminaMesh old = *mesh;

  PetscFunctionBegin;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  LaminaCheckHandle(old, LAMINA_MESH_CLASSID);
  *mesh = NULL;
  if (--((PetscObject)old)->refct > 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt axis = 0; axis < 2; axis++) {
    if (old->axes[axis]) old->axes[axis]->parent = NULL;
    PetscCall(LaminaMeshDestroy(&old->axes[axis]));
  }
  PetscCall(LaminaMeshDropType(old));
  PetscCall(LaminaMeshDestroyGrids(old));
  PetscCall(PetscFree(old->tail));
  PetscCall(PetscFree(old->width_formulas));
  PetscCall(PetscHeaderDestroy(&old));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetOptionsPrefix(LaminaMesh mesh, const char prefix[])
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)mesh, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetElements(LaminaMesh mesh, PetscInt elements)
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  PetscCheck(elements >= 1 && elements <= LAMINA_MAX_ELEMENTS, PetscObjectComm((PetscObject)mesh),
             PETSC_ERR_USER_INPUT, "-mesh_n: %" PetscInt_FMT " is not between 1 and %d", elements,
             LAMINA_MAX_ELEMENTS);
  mesh->given.elements = elements;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetLayerSides(LaminaMesh mesh, LaminaSides sides)
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  PetscCheck((unsigned)sides <= LAMINA_SIDES_BOTH, PetscObjectComm((PetscObject)mesh), PETSC_ERR_USER_INPUT,
             "-mesh_layer_sides: %d is not a LaminaSides", (int)sides);
  mesh->given.sides = (PetscInt)sides;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetLayerWidth(LaminaMesh mesh, PetscReal left, PetscReal right)
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  PetscCheck(left >= 0 && right >= 0 && isfinite(left + right), PetscObjectComm((PetscObject)mesh),
             PETSC_ERR_USER_INPUT,
             "-mesh_layer_width: %.6g,%.6g holds a width that is negative or not finite", left, right);
  PetscCall(PetscFree(mesh->width_formulas));
  mesh->given.width[LAMINA_LEFT] = left;
  mesh->given.width[LAMINA_RIGHT] = right;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetPerturb(LaminaMesh mesh, PetscReal fraction)
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  PetscCheck(fraction >= 0 && fraction <= MAX_PERTURBATION, PetscObjectComm((PetscObject)mesh),
             PETSC_ERR_USER_INPUT, "-mesh_perturb: %.6g is not between 0 and %.6g", fraction,
             MAX_PERTURBATION);
  mesh->given.perturbation = fraction;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetSeed(LaminaMesh mesh, PetscInt seed)
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  PetscCheck(seed >= 0, PetscObjectComm((PetscObject)mesh), PETSC_ERR_USER_INPUT,
             "-mesh_seed: %" PetscInt_FMT " is negative", seed);
  mesh->given.seed = seed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetSubdivision(LaminaMesh mesh, PetscInt pieces)
{
  PetscFunctionBegin;
  PetscCheck(pieces >= 1, PetscObjectComm((PetscObject)mesh), PETSC_ERR_ARG_OUTOFRANGE,
             "An element cannot be cut into %" PetscInt_FMT " pieces", pieces);
  mesh->given.pieces = pieces;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshReadSettings(LaminaMesh mesh)
{
  PetscObject object = (PetscObject)mesh;
  LaminaMeshSettings *const given = &mesh->given;
  const char *widths = NULL;

  PetscFunctionBegin;
  PetscCall(LaminaOptionsInt(object, "-mesh_n", "elements, per direction [64]", 1, LAMINA_MAX_ELEMENTS,
                             &given->elements, NULL));
  PetscCall(LaminaOptionsChoice(object, "-mesh_layer_sides", "the ends at which a layer mesh is fine [auto]",
                                LaminaSidesNames, &given->sides, NULL));
  PetscCall(LaminaOptionsString(object, "-mesh_layer_width",
                                "w or wleft,wright of exp(-distance/w), in parameters [from the problem]",
                                &widths, NULL));
  if (widths) {
    PetscCall(PetscFree(mesh->width_formulas));
    PetscCall(PetscStrallocpy(widths, &mesh->width_formulas));
  }
  PetscCall(LaminaOptionsReal(object, "-mesh_perturb",
                              "move each node at random, by up to this part of its shorter element [0]", 0,
                              MAX_PERTURBATION, &given->perturbation, NULL));
  PetscCall(LaminaOptionsInt(object, "-mesh_seed", "seed of the perturbation [0]", 0, PETSC_MAX_INT,
                             &given->seed, NULL));
  if (mesh->type.setfromoptions) PetscCall(mesh->type.setfromoptions(mesh, mesh->type.data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's options for a DMDA that mean something on these meshes */
static PetscErrorCode ReadDMDAOptions(LaminaMesh mesh)
{
  static const char *const names[] = {"-da_processors_x", "-da_processors_y"};
  PetscObject object = (PetscObject)mesh;

  PetscFunctionBegin;
  PetscCall(LaminaOptionsInt(object, "-da_refine", "double the elements of each axis so many times [0]", 0,
                             LAMINA_MOST_REFINEMENTS, &mesh->refinements, NULL));
  for (PetscInt d = 0; d < 2; d++)
    PetscCall(LaminaOptionsInt(object, names[d], "ranks along this axis [by the mesh's shape]", 1,
                               PETSC_MAX_INT, &mesh->processors[d], NULL));
  PetscCall(PetscOptionsHasName(object->options, object->prefix, "-dm_view", &mesh->view_dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetFromOptions(LaminaMesh mesh)
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  PetscCall(LaminaMeshReadType(mesh));
  PetscCall(LaminaMeshReadSettings(mesh));
  if (mesh->parent) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaMeshReadAxes(mesh));
  PetscCall(ReadDMDAOptions(mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewLine(LaminaMesh mesh, PetscViewer viewer)
{
  const LaminaMeshOps *const type = &mesh->type;

  PetscFunctionBegin;
  if (type->view) PetscCall(type->view(type->data, viewer));
  if (mesh->settings.perturbation > 0)
    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "perturbed by up to %.6g of an element, seed %" PetscInt_FMT "\n",
                                     mesh->settings.perturbation, mesh->settings.seed));
  if (mesh->settings.pieces > 1)
    PetscCall(
        PetscViewerASCIIPrintf(viewer, "each element cut into %" PetscInt_FMT "\n", mesh->settings.pieces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshView(LaminaMesh mesh, PetscViewer viewer)
{
  PetscBool ascii;
  const char *type;

  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(PetscObjectComm((PetscObject)mesh), &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaMeshGetType(mesh, &type));
  PetscCall(PetscViewerASCIIPrintf(viewer, "LaminaMesh: %s\n", type ? type : "type not yet chosen"));
  if (!mesh->placed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPushTab(viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "%" PetscInt_FMT " elements\n", mesh->part.elements));
  if (mesh->dimension == 1) PetscCall(ViewLine(mesh, viewer));
  else
    for (PetscInt axis = 0; axis < 2; axis++) PetscCall(LaminaMeshView(mesh->axes[axis], viewer));
  PetscCall(PetscViewerASCIIPopTab(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshViewDM(LaminaMesh mesh)
{
  DM dm = NULL;

  PetscFunctionBegin;
  if (mesh->view_dm && mesh->placed) PetscCall(LaminaMeshGetDM(mesh, &dm));
  if (dm) PetscCall(DMViewFromOptions(dm, (PetscObject)mesh, "-dm_view"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
