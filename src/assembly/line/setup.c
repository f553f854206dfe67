/* Set-up of a 1D system: its mesh, its space, and PETSc objects of the right size. */
#include "assembly/line/line.h"
#include "base/memory.h"

enum { LARGEST_KEPT = 4096 /* unknowns */ };

PetscErrorCode LaminaLineObjectsDestroy(LaminaLineObjects *objects)
{
  PetscFunctionBegin;
  PetscCall(VecDestroy(&objects->unknowns));
  PetscCall(VecDestroy(&objects->right_side));
  PetscCall(MatDestroy(&objects->matrix));
  objects->elements = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateObjects(LaminaSystem system, LaminaBlocks *blocks, LaminaLineObjects *objects)
{
  const PetscInt local_size = LaminaBlocksLocalSize(blocks), size = blocks->elements * (blocks->n - 1) + 1;

  PetscFunctionBegin;
  PetscCall(LaminaLineObjectsDestroy(objects));
  PetscCall(LaminaCreateVec(system->comm, local_size, size, &objects->unknowns));
  PetscCall(LaminaCreateVec(system->comm, local_size, size, &objects->right_side));
  if (system->aij) PetscCall(LaminaBlocksCreateAIJ(blocks, &objects->matrix));
  else PetscCall(LaminaBlocksCreateMat(blocks, &objects->matrix));
  objects->elements = blocks->elements;
  objects->n = blocks->n;
  objects->aij = system->aij;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SelectObjects(LaminaSystem system, LaminaLineSystem *line)
{
  LaminaBlocks *const blocks = &line->blocks;
  const PetscBool small = (PetscBool)(blocks->elements * (blocks->n - 1) < LARGEST_KEPT);
  LaminaLineObjects *const objects = small ? &line->kept[blocks->elements % LAMINA_KEPT_SIZES] : &line->large;

  PetscFunctionBegin;
  if (objects->elements != blocks->elements || objects->n != blocks->n || objects->aij != system->aij)
    PetscCall(CreateObjects(system, blocks, objects));
  system->unknowns = objects->unknowns;
  system->right_side = objects->right_side;
  system->matrix = objects->matrix;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSize(LaminaSystem system, PetscInt elements, PetscInt n)
{
  const PetscReal unknowns = (PetscReal)elements * (n - 1) + 1;
  /* The blocks and their factors, the chain, the vectors, and a sparse copy with its own factors */
  const PetscReal reals = elements * ((n > 2 ? 2.5 : 1) * (PetscReal)LaminaBlockSize(n) + 8) + 10 * unknowns +
                          (system->aij ? 5.0 * elements * n * n : 0);
  PetscReal needed, available;

  PetscFunctionBegin;
  PetscCheck(unknowns < (PetscReal)PETSC_MAX_INT / 2, system->comm, PETSC_ERR_USER_INPUT,
             "-mesh_n and -disc_degree give %.3g unknowns; this PETSc's indices allow %.3g", unknowns,
             (PetscReal)PETSC_MAX_INT / 2);
  PetscCall(LaminaMemoryShortage(system->comm, reals * sizeof(PetscReal), &needed, &available));
  PetscCheck(
      needed <= available, system->comm, PETSC_ERR_USER_INPUT,
      "-mesh_n and -disc_degree give %.3g unknowns, which need about %.3g GB of memory; there are %.3g GB",
      unknowns, needed / 1e9, available / 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpIntegrator(LaminaSystem system, const LaminaGrading *grading,
                                      LaminaLineSystem *line)
{
  LaminaIntegrator *const integrator = &line->integrator;
  const PetscInt n = system->disc->plan.functions;

  PetscFunctionBegin;
  integrator->problem = system->problem;
  integrator->disc = system->disc;
  integrator->floored = (PetscBool)(grading && grading->floored);
  if (grading) {
    integrator->gauss_points = n;
    integrator->features = grading->singularities;
    integrator->policy = LaminaGradedPolicy(n);
  } else {
    line->features.count = 0;
    line->features.incomplete = PETSC_FALSE;
    PetscCall(LaminaProblemFindFeatures(system->problem, &line->features));
    integrator->gauss_points = system->disc->plan.gauss_points;
    integrator->features = &line->features;
    integrator->policy = LaminaPanelPolicyDefault(n);
  }
  PetscCall(LaminaIntegratorSetUp(integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpOnMesh(LaminaSystem system, const LaminaSystemPlan *plan)
{
  LaminaLineSystem *const line = system->data;
  LaminaBlocks *const blocks = &line->blocks;
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(system->problem);

  PetscFunctionBegin;
  PetscCall(LaminaDiscSetUp(system->disc, system->problem, system->problem, system->mesh, plan->iteration));
  system->aij = plan->aij;
  const LaminaMeshPart *part = LaminaMeshGetPart(system->mesh);
  const PetscInt n = system->disc->plan.functions;

  if (part->elements != blocks->elements || n != blocks->n) PetscCall(CheckSize(system, part->elements, n));
  PetscCall(
      LaminaReserveScratch((size_t)part->count * LaminaBlockSize(n), &blocks->capacity, &blocks->entries));
  blocks->n = n;
  blocks->elements = system->elements = part->elements;
  blocks->first = part->first;
  blocks->count = part->count;
  blocks->active_ranks = part->active_ranks;
  system->free_unknowns = part->elements * (n - 1) + 1;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
    if (traits->boundary[side].essential) system->free_unknowns--;
  system->nonlinear = (PetscBool)(traits->nonlinear || system->disc->type.residual);
  line->is_frozen = PETSC_FALSE;
  PetscCall(SelectObjects(system, line));
  PetscCall(SetUpIntegrator(system, plan->grading, line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSystemSetUp_Line(LaminaSystem system, const LaminaSystemPlan *plan)
{
  PetscFunctionBegin;
  PetscCall(LaminaMeshSetUp(system->mesh, system->problem, LaminaDiscDegree(system->disc)));
  PetscCall(PetscLogEventBegin(LaminaEventSetUp, system->disc, 0, 0, 0));
  const PetscErrorCode code = SetUpOnMesh(system, plan);
  PetscCall(PetscLogEventEnd(LaminaEventSetUp, system->disc, 0, 0, 0));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
