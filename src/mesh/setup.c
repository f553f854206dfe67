/* Setting a mesh up: the plan, the limits, and this rank's nodes. */
#include "base/memory.h"
#include "mesh/object.h"
#include <float.h>

#define BLOCK 256

static PetscErrorCode SetUpType(LaminaMesh mesh, LaminaProblem problem, PetscInt degree)
{
  const PetscReal *const bounds = LaminaProblemGetTraits(problem)->bounds;
  LaminaMesh owner = LaminaMeshTypeOwner(mesh);
  const PetscBool count_given =
      (PetscBool)(mesh->given.elements != LAMINA_MESH_UNSET ||
                  (mesh->parent && mesh->parent->given.elements != LAMINA_MESH_UNSET));

  PetscFunctionBegin;
  if (!((PetscObject)owner)->type_name) PetscCall(LaminaMeshUseType(owner, "uniform"));
  mesh->settings = LaminaMeshResolveSettings(mesh);
  mesh->plan = (LaminaMeshPlan){.problem = problem,
                                .left = {bounds[0], 0},
                                .right = {bounds[1], 0},
                                .degree = degree,
                                .elements = mesh->settings.elements,
                                .elements_given = count_given,
                                .sides = (LaminaSides)mesh->settings.sides};
  if (owner->type.setup) PetscCall(owner->type.setup(mesh, owner->type.data, &mesh->plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCount(LaminaMesh mesh, const char option[], PetscReal elements)
{
  PetscFunctionBegin;
  PetscCheck(elements >= 1 && elements <= LAMINA_MAX_ELEMENTS, PetscObjectComm((PetscObject)mesh),
             PETSC_ERR_USER_INPUT, "%s: a mesh has from 1 to %d elements, not %.0f", option,
             LAMINA_MAX_ELEMENTS, elements);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A type that keeps its own count, as a file does, has its elements cut in half instead. */
static PetscErrorCode Refine(LaminaMesh mesh, PetscInt doublings)
{
  LaminaMeshPlan *const plan = &mesh->plan;
  LaminaMesh owner = LaminaMeshTypeOwner(mesh);
  const PetscInt coarse = plan->elements;

  PetscFunctionBegin;
  PetscCall(CheckCount(mesh, mesh->sequence_level ? "-snes_grid_sequence" : "-da_refine",
                       ldexp((PetscReal)coarse * mesh->settings.pieces, (int)doublings)));
  plan->elements = coarse << doublings;
  plan->elements_given = PETSC_TRUE;
  if (owner->type.setup) PetscCall(owner->type.setup(mesh, owner->type.data, plan));
  if (plan->elements == coarse) mesh->settings.pieces <<= doublings;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSize(LaminaMesh mesh)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)mesh);
  const PetscInt degree = mesh->plan.degree;
  const PetscReal elements = (PetscReal)mesh->plan.elements * mesh->settings.pieces, n = degree + 1;
  /* The nodes, the element matrices with their factors, and a few vectors */
  const PetscReal bytes = elements * sizeof(PetscReal) * (2 + 2 * n * n + 6 * degree);
  PetscReal needed, available;

  PetscFunctionBegin;
  PetscCall(CheckCount(mesh, "-mesh_n", elements));
  PetscCheck(elements * degree < (PetscReal)PETSC_MAX_INT, comm, PETSC_ERR_USER_INPUT,
             "-mesh_n: %.0f elements of degree %" PetscInt_FMT
             " have more unknowns than this PETSc can number",
             elements, degree);
  PetscCall(LaminaMemoryShortage(comm, bytes, &needed, &available));
  PetscCheck(needed <= available, comm, PETSC_ERR_USER_INPUT,
             "-mesh_n: %.0f elements of degree %" PetscInt_FMT
             " need about %.1f GB of memory, and there are %.1f GB",
             elements, degree, needed / 1e9, available / 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshMakePlan(LaminaMesh mesh, LaminaProblem problem, PetscInt degree, PetscInt doublings)
{
  PetscFunctionBegin;
  PetscCall(SetUpType(mesh, problem, degree));
  doublings += LaminaMeshGetRefinements(mesh->parent ? mesh->parent : mesh);
  if (doublings) PetscCall(Refine(mesh, doublings));
  PetscCall(CheckSize(mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The reciprocal of each element's length must be finite. */
static PetscErrorCode CheckOrder(LaminaMesh mesh)
{
  const LaminaMeshPart *const part = &mesh->part;
  const char *const type = ((PetscObject)LaminaMeshTypeOwner(mesh))->type_name;
  char message[LAMINA_MESSAGE_SIZE];

  PetscFunctionBegin;
  message[0] = '\0';
  for (PetscInt e = 0; e < part->count; e++) {
    const PetscReal h = (part->x[e + 1] - part->x[e]) + (part->tail[e + 1] - part->tail[e]);

    if (h >= DBL_MIN) continue;
    PetscCall(PetscSNPrintf(
        message, sizeof(message),
        "-mesh_type %s: nodes %" PetscInt_FMT " and %" PetscInt_FMT ", near x = %.6g, %s", type,
        part->first + e, part->first + e + 1, part->x[e],
        h >= 0 ? "coincide: the layer is too thin, or the grading too strong, for double precision"
               : "are out of order or not finite"));
    break;
  }
  if (message[0] || mesh->size > 1 || mesh->parent)
    PetscCall(LaminaRaiseTogether(PetscObjectComm((PetscObject)mesh), PETSC_ERR_USER_INPUT, message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The DMDA's local array starts with a ghost vertex, except on the first rank. */
static PetscErrorCode StoreNodes(LaminaMesh mesh, LaminaMeshGrid *grid)
{
  LaminaMeshPart *const part = &mesh->part;
  const PetscInt ghost = part->first > 0, count = ghost + part->count + 1;
  LaminaCoordinate nodes[BLOCK];
  PetscReal *x;
  PetscErrorCode code = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch((size_t)count, &mesh->tail_capacity, &mesh->tail));
  PetscReal *const tail = mesh->tail;
  if (!grid->coordinates) PetscCall(LaminaCreateVec(PETSC_COMM_SELF, count, count, &grid->coordinates));
  PetscCall(VecGetArrayWrite(grid->coordinates, &x));
  for (PetscInt done = 0; done < count && !code; done += BLOCK) {
    const PetscInt length = PetscMin(BLOCK, count - done);

    code = LaminaMeshComputeNodes(mesh, part->first - ghost + done, length, nodes);
    for (PetscInt i = 0; i < length && !code; i++) {
      x[done + i] = nodes[i].x;
      tail[done + i] = nodes[i].tail;
    }
  }
  part->x = x + ghost;
  part->tail = tail + ghost;
  PetscCall(VecRestoreArrayWrite(grid->coordinates, &x));
  PetscCall(code);
  /* This also discards the global coordinates that the DMDA may have derived from the old nodes. */
  PetscCall(DMSetCoordinatesLocal(grid->dm, grid->coordinates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpLine(LaminaMesh mesh, LaminaProblem problem, PetscInt degree)
{
  PetscFunctionBegin;
  PetscCheck(!mesh->axis_options, PetscObjectComm((PetscObject)mesh), PETSC_ERR_USER_INPUT,
             "-mesh_x_* and -mesh_y_* are for rectangles; on an interval leave out the x_ or y_");
  PetscCall(LaminaMeshMakePlan(mesh, problem, degree, 0));
  PetscCall(LaminaMeshCheckEnds(mesh));
  PetscCall(LaminaMeshPartition(mesh, mesh->plan.elements * mesh->settings.pieces, 1));
  mesh->part.first = mesh->partition[0].first;
  mesh->part.count = mesh->partition[0].count;
  if (mesh->part.count) PetscCall(StoreNodes(mesh, mesh->grid));
  PetscCall(CheckOrder(mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshSetUp(LaminaMesh mesh, LaminaProblem problem, PetscInt degree)
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  MPI_Comm comm = PetscObjectComm((PetscObject)mesh);
  PetscCheck(degree >= 1, comm, PETSC_ERR_ARG_OUTOFRANGE, "The degree %" PetscInt_FMT " is not positive",
             degree);
  PetscCall(LaminaProblemSetUp(problem));
  mesh->placed = PETSC_FALSE;
  mesh->dimension = LaminaProblemGetTraits(problem)->dimension;
  if (mesh->dimension == 2) {
    PetscCall(LaminaMeshSetUpAxes(mesh, problem, degree));
    PetscCall(LaminaMeshSetUpProduct(mesh));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscLogEventBegin(LaminaEventMesh, mesh, 0, 0, 0));
  const PetscErrorCode code = SetUpLine(mesh, problem, degree);
  PetscCall(PetscLogEventEnd(LaminaEventMesh, mesh, 0, 0, 0));
  PetscCall(code);
  mesh->placed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const LaminaMeshPart *LaminaMeshGetPart(LaminaMesh mesh)
{
  return &mesh->part;
}

PetscErrorCode LaminaMeshGetElements(LaminaMesh mesh, PetscInt *elements)
{
  PetscFunctionBegin;
  LaminaCheckHandle(mesh, LAMINA_MESH_CLASSID);
  PetscCheck(mesh->placed, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE, "The mesh is not set up");
  *elements = mesh->part.elements;
  PetscFunctionReturn(PETSC_SUCCESS);
}
