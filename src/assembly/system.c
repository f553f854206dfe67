/* What the kinds of system share: their life cycle, their layout, their PETSc objects and their field. */
#include "assembly/system.h"

PetscErrorCode LaminaSystemCreate(LaminaProblem problem, LaminaMesh mesh, LaminaDisc disc,
                                  LaminaSystem *system)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)mesh);
  PetscInt dimension;

  PetscFunctionBegin;
  PetscCall(LaminaProblemGetDomain(problem, &dimension, NULL));
  const LaminaSystemOps *const ops = dimension == 1 ? &LaminaSystemOps_Line : &LaminaSystemOps_Plane;
  PetscCall(PetscNew(system));
  **system = (struct LaminaSystemData){
      .ops = ops,
      .comm = comm,
      .dimension = dimension,
      .problem = problem,
      .mesh = mesh,
      .disc = disc,
      .diffusion_scale = 1,
      .field = {.dimension = dimension, .components = 1, .axis[1].functions = 1, .comm = comm},
      .blocks = {.ops = ops->blocks, .comm = comm, .axis[1] = LaminaSingleUnknownAxis}};
  PetscCall(PetscCalloc(ops->data_size, &(*system)->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyObjects(LaminaSystemObjects *objects)
{
  PetscFunctionBegin;
  if (!objects->dm) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDestroy(&objects->unknowns));
  PetscCall(VecDestroy(&objects->right_side));
  PetscCall(LaminaBlocksDestroyMat(&objects->matrix));
  PetscCall(LaminaSystemDestroyDM(&objects->dm));
  objects->shape[0] = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSystemDestroy(LaminaSystem *system)
{
  PetscFunctionBegin;
  if (!*system) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k <= LAMINA_KEPT_SIZES; k++) PetscCall(DestroyObjects(&(*system)->kept[k]));
  if ((*system)->data) PetscCall((*system)->ops->destroy(*system));
  PetscCall(PetscFree((*system)->data));
  PetscCall(PetscFree((*system)->frozen));
  PetscCall(PetscFree((*system)->held));
  PetscCall(LaminaBlocksFree(&(*system)->blocks));
  PetscCall(PetscFree(*system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateObjects(LaminaSystem system, LaminaSystemObjects *objects)
{
  PetscFunctionBegin;
  PetscCall(DestroyObjects(objects));
  PetscCall(LaminaSystemCreateDM(system, &objects->dm));
  PetscCall(DMCreateGlobalVector(objects->dm, &objects->unknowns));
  PetscCall(DMCreateGlobalVector(objects->dm, &objects->right_side));
  if (system->aij) PetscCall(LaminaBlocksCreateAIJ(&system->blocks, PETSC_TRUE, &objects->matrix));
  else PetscCall(LaminaBlocksCreateShell(&system->blocks, &objects->matrix));
  PetscCall(MatSetDM(objects->matrix, objects->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An AIJ matrix is never used again: its pattern follows the conditions, and its PC the nodes. */
static PetscErrorCode ChooseObjects(LaminaSystem system)
{
  const LaminaAxisLayout *const x = &system->blocks.axis[0], *const y = &system->blocks.axis[1];
  const PetscInt shape[] = {x->elements, y->elements, x->functions, y->functions, x->ranks, y->ranks};
  const PetscBool small =
      (PetscBool)(LaminaBlocksUnknowns(&system->blocks) <= LAMINA_LARGEST_KEPT && !system->aij);
  LaminaSystemObjects *const objects =
      &system->kept[small ? system->elements % LAMINA_KEPT_SIZES : LAMINA_KEPT_SIZES];

  PetscFunctionBegin;
  if (system->aij || memcmp(shape, objects->shape, sizeof(shape)) != 0)
    PetscCall(CreateObjects(system, objects));
  if (!system->aij) memcpy(objects->shape, shape, sizeof(shape));
  system->dm = objects->dm;
  system->unknowns = objects->unknowns;
  system->right_side = objects->right_side;
  system->matrix = objects->matrix;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSystemLayOut(LaminaSystem system, PetscBool aij)
{
  const LaminaBoundaryTraits *sides = LaminaProblemGetTraits(system->problem)->boundary;

  PetscFunctionBegin;
  system->aij = aij;
  system->elements = system->free_unknowns = 1;
  for (PetscInt d = 0; d < system->dimension; d++, sides += 2) {
    const LaminaAxisPartition *const partition = LaminaMeshGetPartition(system->mesh, d);
    LaminaAxisLayout *const axis = &system->blocks.axis[d];

    *axis = (LaminaAxisLayout){.elements = partition->elements,
                               .functions = system->field.axis[d].functions,
                               .fixed = {sides[0].essential, sides[1].essential},
                               .ranks = partition->ranks,
                               .starts = partition->starts,
                               .first = partition->first,
                               .count = partition->count};
    system->field.held[d] = (LaminaElementRange){axis->first, axis->count};
    system->elements *= axis->elements;
    system->free_unknowns *= LaminaAxisUnknowns(axis) - axis->fixed[0] - axis->fixed[1];
  }
  PetscCall(LaminaBlocksSetUp(&system->blocks));
  PetscCall(ChooseObjects(system));
  system->field.distributed = (PetscBool)(system->blocks.size > 1);
  PetscCall(PetscFree(system->frozen));
  PetscCall(PetscFree(system->held));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyLocal(const LaminaBlocks *blocks, Vec unknowns, PetscReal **local)
{
  PetscFunctionBegin;
  if (!*local) PetscCall(PetscMalloc1(LaminaBlocksLocalSize(blocks) + 1, local));
  PetscCall(LaminaBlocksGetLocal(blocks, unknowns, *local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSystemFreeze(LaminaSystem system, Vec unknowns)
{
  return CopyLocal(&system->blocks, unknowns, &system->frozen);
}

PetscErrorCode LaminaSystemGetField(LaminaSystem system, const LaminaField **field)
{
  const PetscReal *owned;
  PetscObjectState state;

  PetscFunctionBegin;
  *field = &system->field;
  if (!system->field.distributed) {
    /* The vector's own array serves, so that a few points of a large mesh cost no copy of it. */
    PetscCall(VecGetArrayRead(system->unknowns, &owned));
    system->field.coefficients = (PetscReal *)owned;
    PetscFunctionReturn(VecRestoreArrayRead(system->unknowns, &owned));
  }
  PetscCall(PetscObjectStateGet((PetscObject)system->unknowns, &state));
  /* Some ranks alone may have written to the vector. */
  PetscMPIInt current = system->held && state == system->held_state;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &current, 1, MPI_INT, MPI_LAND, system->comm));
  if (!current) PetscCall(CopyLocal(&system->blocks, system->unknowns, &system->held));
  system->held_state = state;
  system->field.coefficients = system->held;
  PetscFunctionReturn(PETSC_SUCCESS);
}
