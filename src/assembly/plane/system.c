/* The 2D system: its set-up, and its table of operations. */
#include "assembly/plane/plane.h"
#include "base/memory.h"

PetscErrorCode LaminaPlaneCheckMemory(LaminaSystem system, PetscReal bytes)
{
  const LaminaPlane *const plane = system->data;
  const LaminaAxisSpace *const x = &plane->axis[0].space, *const y = &plane->axis[1].space;
  PetscReal needed, available;

  PetscFunctionBegin;
  PetscCall(LaminaMemoryShortage(system->comm, bytes, &needed, &available));
  PetscCheck(needed <= available, system->comm, PETSC_ERR_USER_INPUT,
             "-mesh_n: %" PetscInt_FMT " by %" PetscInt_FMT " elements of degree %" PetscInt_FMT
             " need about %.1f GB of memory, and there are %.1f GB",
             x->count, y->count, x->functions - 1, needed / 1e9, available / 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSize(LaminaSystem system)
{
  const LaminaPlane *const plane = system->data;
  const LaminaAxisSpace *const x = &plane->axis[0].space, *const y = &plane->axis[1].space;
  const PetscReal unknowns = (PetscReal)LaminaAxisSpaceSize(x) * LaminaAxisSpaceSize(y);
  const PetscReal blocks = (PetscReal)x->count * y->count * PetscSqr((PetscReal)LaminaPlaneBlockOrder(plane));
  /* Nested dissection stores 15.5 numbers an unknown for each halving of the shorter side. */
  const PetscReal factors = blocks + 15.5 * unknowns * log2(PetscMin(x->count, y->count));

  PetscFunctionBegin;
  PetscCheck(unknowns < (PetscReal)PETSC_MPI_INT_MAX, system->comm, PETSC_ERR_USER_INPUT,
             "-mesh_n: %.3g unknowns are more than the limit of %.3g", unknowns,
             (PetscReal)PETSC_MPI_INT_MAX);
  PetscCall(LaminaPlaneCheckMemory(system, sizeof(PetscReal) *
                                               (blocks + (system->aij ? 0 : factors) + 16 * unknowns)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The element space of one axis, and the number of its elements */
static PetscErrorCode SetUpSpace(LaminaSystem system, LaminaIteration iteration, PetscInt d,
                                 LaminaAxisSpace *space)
{
  LaminaDisc disc = system->disc;
  LaminaProblem problem;
  LaminaMesh mesh;

  PetscFunctionBegin;
  if (d) PetscCall(LaminaDiscGetSecondAxis(system->disc, &disc));
  PetscCall(LaminaProblemGetAxisProblem(system->problem, d, &problem));
  PetscCall(LaminaMeshGetAxis(system->mesh, d, &mesh));
  PetscCall(LaminaDiscSetUp(disc, system->problem, problem, mesh, iteration));
  PetscCheck(!disc->type.matrix && !disc->type.residual && !disc->type.evaluate, system->comm, PETSC_ERR_SUP,
             "-disc_type %s has no two-dimensional form; use galerkin, supg, fitted or bubble",
             ((PetscObject)disc)->type_name);
  *space = (LaminaAxisSpace){
      .count = LaminaMeshGetPart(mesh)->elements, .functions = disc->plan.functions, .disc = disc};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A graded mesh needs panels only where the data are singular along a whole line, as x^-0.5 is. */
static PetscErrorCode FindFeatures(LaminaSystem system, PetscInt d, LaminaPlaneAxis *axis)
{
  LaminaProblem line = axis->space.disc->plan.problem;
  LaminaFeatures *const features = &axis->features;
  PetscInt kept = 0;

  PetscFunctionBegin;
  if (!axis->graded) PetscFunctionReturn(LaminaProblemFindFeatures(line, features));
  const PetscReal *const sides = LaminaProblemGetTraits(system->problem)->bounds + 2 * (1 - d);
  const LaminaLine anywhere = {d, sides[0] + 0.4371 * (sides[1] - sides[0])};
  PetscCall(LaminaProblemFindLineFeatures(system->problem, PETSC_FALSE, anywhere, features));
  for (PetscInt k = 0; k < features->count; k++)
    if (features->items[k].kind == LAMINA_FEATURE_SINGULAR && features->items[k].width == 0)
      features->items[kept++] = features->items[k];
  features->count = kept;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpAxis(LaminaSystem system, PetscInt d)
{
  LaminaPlane *const plane = system->data;
  LaminaPlaneAxis *const axis = &plane->axis[d];
  LaminaAxisSpace *const space = &axis->space;
  const LaminaBoundaryTraits *const ends = LaminaProblemGetTraits(system->problem)->boundary + 2 * d;
  LaminaMesh mesh;

  PetscFunctionBegin;
  axis->first = plane->patch.first[d], axis->count = plane->patch.count[d];
  const PetscBool last = (PetscBool)(axis->first + axis->count == space->count);
  if (axis->count) {
    axis->size = axis->count * (space->functions - 1) + 1;
    axis->owned = axis->size - !last;
    axis->free_from = axis->first == 0 && ends[0].essential;
    axis->free_to = axis->size - (last && ends[1].essential);
  }
  system->free_unknowns *= LaminaAxisSpaceSize(space) - ends[0].essential - ends[1].essential;
  PetscCall(LaminaMeshGetAxis(system->mesh, d, &mesh));
  const LaminaMeshPart *const part = LaminaMeshGetPart(mesh);
  PetscCall(PetscCalloc1(space->count, &space->elements));
  PetscCall(LaminaDiscDescribeElements(space->disc, 0, space->count, part->x, part->tail, space->elements));
  if (!space->disc->gauss_points) PetscCall(FindFeatures(system, d, axis));
  PetscCall(LaminaAgreeOnOutcome(system->comm,
                                 LaminaPlaneAxisTabulate(axis, LAMINA_PAIR_WEAK_FORM, &axis->tables), ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FreeStorage(LaminaSystem system)
{
  LaminaPlane *const plane = system->data;

  PetscFunctionBegin;
  PetscCall(VecDestroy(&system->unknowns));
  PetscCall(VecDestroy(&system->right_side));
  PetscCall(MatDestroy(&system->matrix));
  for (PetscInt k = 0; k < 2; k++) PetscCall(VecDestroy(&plane->local[k]));
  PetscCall(VecScatterDestroy(&plane->scatter));
  PetscCall(PetscFree(plane->global));
  PetscCall(PetscFree(plane->blocks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AllocateBlocks(const LaminaPlane *plane, PetscReal **blocks)
{
  const size_t order = (size_t)LaminaPlaneBlockOrder(plane);

  return PetscMalloc1(order * order * plane->axis[0].count * plane->axis[1].count, blocks);
}

static PetscErrorCode FitStorage(LaminaSystem system)
{
  LaminaPlane *const plane = system->data;
  const LaminaAxisSpace *const x = &plane->axis[0].space, *const y = &plane->axis[1].space;
  const PetscInt layout[] = {x->count, y->count, x->functions, y->functions};

  PetscFunctionBegin;
  if (system->matrix && !plane->is_aij && !system->aij && !memcmp(layout, plane->layout, sizeof(layout)))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FreeStorage(system));
  PetscCall(PetscMemcpy(plane->layout, layout, sizeof(layout)));
  plane->is_aij = system->aij;
  PetscCall(LaminaPlaneCreateVectors(system));
  PetscCall(AllocateBlocks(plane, &plane->blocks));
  if (plane->is_aij) PetscCall(LaminaPlaneCreateAIJ(system, PETSC_TRUE, &system->matrix));
  else PetscCall(LaminaPlaneCreateShell(system, &system->matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ForgetMesh(LaminaPlane *plane)
{
  PetscFunctionBegin;
  PetscCall(LaminaPlaneFreeCuts(plane));
  for (PetscInt d = 0; d < 2; d++) PetscCall(LaminaPlaneAxisReset(&plane->axis[d]));
  PetscCall(PetscFree(plane->frozen));
  PetscCall(LaminaFieldFree(&plane->field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(LaminaSystem system, const LaminaSystemPlan *plan)
{
  LaminaPlane *const plane = system->data;

  PetscFunctionBegin;
  PetscCall(ForgetMesh(plane));
  system->aij = plan->aij;
  plane->axis[0].graded = plane->axis[1].graded = (PetscBool)(plan->grading != NULL);
  PetscCall(LaminaMeshSetUpAxes(system->mesh, system->problem, LaminaDiscDegree(system->disc)));
  for (PetscInt d = 0; d < 2; d++) PetscCall(SetUpSpace(system, plan->iteration, d, &plane->axis[d].space));
  PetscCall(CheckSize(system));
  PetscCall(LaminaMeshSetUpProduct(system->mesh));
  plane->patch = LaminaMeshGetPatch(system->mesh);
  system->elements = plane->axis[0].space.count * plane->axis[1].space.count;
  system->nonlinear = LaminaProblemGetTraits(system->problem)->nonlinear;
  system->free_unknowns = 1;
  for (PetscInt d = 0; d < 2; d++) PetscCall(SetUpAxis(system, d));
  if (plan->grading) PetscCall(LaminaAgreeOnOutcome(system->comm, LaminaPlaneFindCuts(system), ""));
  PetscCall(FitStorage(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The blocks have changed. */
static PetscErrorCode UpdateMatrix(LaminaSystem system)
{
  const LaminaPlane *const plane = system->data;

  PetscFunctionBegin;
  if (plane->is_aij) PetscCall(LaminaPlaneFillAIJ(system, plane->blocks, PETSC_TRUE, system->matrix));
  else PetscCall(PetscObjectStateIncrease((PetscObject)system->matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Assemble(LaminaSystem system)
{
  const LaminaPlane *const plane = system->data;

  PetscFunctionBegin;
  PetscCall(LaminaPlaneIntegrate(system, NULL, system->right_side, LAMINA_MATRIX_JACOBIAN, plane->blocks));
  PetscCall(VecScale(system->right_side, -1));
  PetscCall(LaminaPlaneImposeValues(system, system->right_side));
  PetscCall(UpdateMatrix(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Residual(LaminaSystem system, Vec unknowns, Vec residual)
{
  Vec misfit;

  PetscFunctionBegin;
  PetscCall(LaminaPlaneIntegrate(system, unknowns, residual, LAMINA_MATRIX_JACOBIAN, NULL));
  PetscCall(LaminaPlaneImposeValues(system, residual));
  PetscCall(VecDuplicate(unknowns, &misfit));
  PetscCall(VecWAXPY(misfit, -1, residual, unknowns));
  PetscCall(LaminaPlaneCopyFixed(system->data, misfit, residual));
  PetscCall(VecDestroy(&misfit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Jacobian(LaminaSystem system, Vec unknowns, LaminaMatrixKind kind)
{
  const LaminaPlane *const plane = system->data;

  PetscFunctionBegin;
  PetscCall(LaminaPlaneIntegrate(system, unknowns, NULL, kind, plane->blocks));
  PetscCall(UpdateMatrix(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Freeze(LaminaSystem system, Vec unknowns)
{
  LaminaPlane *const plane = system->data;
  const PetscScalar *local;

  PetscFunctionBegin;
  PetscCall(PetscFree(plane->frozen));
  if (!unknowns) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaPlaneGetLocal(plane, unknowns, plane->local[0]));
  PetscCall(PetscMalloc1(LaminaPlaneLocalSize(plane), &plane->frozen));
  PetscCall(VecGetArrayRead(plane->local[0], &local));
  PetscCall(PetscArraycpy(plane->frozen, local, LaminaPlaneLocalSize(plane)));
  PetscCall(VecRestoreArrayRead(plane->local[0], &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyMatrix(LaminaSystem system, Mat *copy)
{
  const LaminaPlane *const plane = system->data;

  PetscFunctionBegin;
  PetscCall(LaminaPlaneCreateAIJ(system, PETSC_TRUE, copy));
  PetscCall(LaminaPlaneFillAIJ(system, plane->blocks, PETSC_TRUE, *copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Form(LaminaSystem system, LaminaForm form, Mat *matrix)
{
  PetscReal *blocks;

  PetscFunctionBegin;
  PetscCall(LaminaPlaneCreateAIJ(system, PETSC_FALSE, matrix));
  PetscCall(AllocateBlocks(system->data, &blocks));
  PetscErrorCode code = LaminaPlaneIntegrateForm(system, form, blocks);
  if (!code) code = LaminaPlaneFillAIJ(system, blocks, PETSC_FALSE, *matrix);
  if (code) PetscCall(MatDestroy(matrix));
  PetscCall(PetscFree(blocks));
  PetscFunctionReturn(code);
}

static PetscErrorCode Destroy(LaminaSystem system)
{
  PetscFunctionBegin;
  PetscCall(ForgetMesh(system->data));
  PetscCall(FreeStorage(system));
  PetscCall(PetscFree(system->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSystemCreate_Plane(LaminaSystem system)
{
  static const LaminaSystemOps ops = {.setup = SetUp,
                                      .configure = LaminaPlaneConfigureKSP,
                                      .assemble = Assemble,
                                      .start = LaminaPlaneStart,
                                      .residual = Residual,
                                      .jacobian = Jacobian,
                                      .freeze = Freeze,
                                      .copymatrix = CopyMatrix,
                                      .form = Form,
                                      .freeunknowns = LaminaPlaneFreeUnknowns,
                                      .getfield = LaminaPlaneGetField,
                                      .project = LaminaPlaneProject,
                                      .load = LaminaPlaneLoad,
                                      .measureterms = LaminaPlaneMeasureTerms,
                                      .destroy = Destroy};
  LaminaPlane *plane;

  PetscFunctionBegin;
  PetscCall(PetscNew(&plane));
  system->ops = &ops;
  system->data = plane;
  PetscFunctionReturn(PETSC_SUCCESS);
}
