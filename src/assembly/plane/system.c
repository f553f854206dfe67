/* The 2D system: its set-up, and its table of operations. */
#include "assembly/plane/plane.h"
#include "base/memory.h"

static PetscErrorCode CheckSize(LaminaSystem system, PetscBool aij)
{
  const LaminaPlane *const plane = system->data;
  const LaminaAxisSpace *const x = &plane->axis[0].space, *const y = &plane->axis[1].space;
  const PetscReal unknowns = (PetscReal)LaminaAxisSpaceSize(x) * LaminaAxisSpaceSize(y);
  const PetscReal blocks = PetscSqr((PetscReal)x->functions * y->functions) * x->count * y->count;
  /* Nested dissection stores 15.5 numbers an unknown for each halving of the shorter side. */
  const PetscReal factors = aij ? 0 : blocks + 15.5 * unknowns * log2(PetscMin(x->count, y->count));
  PetscReal needed, available;

  PetscFunctionBegin;
  PetscCheck(unknowns < (PetscReal)PETSC_MPI_INT_MAX, system->comm, PETSC_ERR_USER_INPUT,
             "-mesh_n: %.3g unknowns are more than the limit of %.3g", unknowns,
             (PetscReal)PETSC_MPI_INT_MAX);
  PetscCall(LaminaMemoryShortage(system->comm, sizeof(PetscReal) * (blocks + factors + 16 * unknowns),
                                 &needed, &available));
  PetscCheck(needed <= available, system->comm, PETSC_ERR_USER_INPUT,
             "-mesh_n: %" PetscInt_FMT " by %" PetscInt_FMT " elements of degree %" PetscInt_FMT
             " need about %.1f GB of memory, and there are %.1f GB",
             x->count, y->count, x->functions - 1, needed / 1e9, available / 1e9);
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
  system->field.axis[d] = *space;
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
  PetscCall(LaminaProblemFindLineFeatures(system->problem, LAMINA_EQUATION_TERMS, anywhere, features));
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
  LaminaMesh mesh;

  PetscFunctionBegin;
  axis->first = system->blocks.axis[d].first, axis->count = system->blocks.axis[d].count;
  PetscCall(LaminaMeshGetAxis(system->mesh, d, &mesh));
  const LaminaMeshPart *const part = LaminaMeshGetPart(mesh);
  PetscCall(PetscCalloc1(space->count, &space->elements));
  PetscCall(LaminaDiscDescribeElements(space->disc, 0, space->count, part->x, part->tail, space->elements));
  system->field.axis[d].elements = space->elements;
  if (!space->disc->gauss_points) PetscCall(FindFeatures(system, d, axis));
  PetscCall(LaminaAgreeOnOutcome(system->comm,
                                 LaminaPlaneAxisTabulate(axis, LAMINA_PAIR_WEAK_FORM, &axis->tables), ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ForgetMesh(LaminaSystem system)
{
  LaminaPlane *const plane = system->data;

  PetscFunctionBegin;
  for (PetscInt k = 0; plane->cut_sources && k < plane->axis[0].count * plane->axis[1].count; k++)
    PetscCall(PetscFree(plane->cut_sources[k]));
  PetscCall(PetscFree(plane->cut_sources));
  for (PetscInt d = 0; d < 2; d++) PetscCall(LaminaPlaneAxisReset(&plane->axis[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(LaminaSystem system, const LaminaSystemPlan *plan)
{
  LaminaPlane *const plane = system->data;

  PetscFunctionBegin;
  PetscCall(ForgetMesh(system));
  plane->axis[0].graded = plane->axis[1].graded = (PetscBool)(plan->grading != NULL);
  PetscCall(LaminaMeshSetUpAxes(system->mesh, system->problem, LaminaDiscDegree(system->disc)));
  for (PetscInt d = 0; d < 2; d++) PetscCall(SetUpSpace(system, plan->iteration, d, &plane->axis[d].space));
  PetscCall(CheckSize(system, plan->aij));
  PetscCall(LaminaMeshSetUpProduct(system->mesh));
  PetscCall(LaminaSystemLayOut(system, plan->aij));
  system->nonlinear = LaminaProblemGetTraits(system->problem)->nonlinear;
  for (PetscInt d = 0; d < 2; d++) PetscCall(SetUpAxis(system, d));
  if (plan->grading) PetscCall(LaminaAgreeOnOutcome(system->comm, LaminaPlaneFindCuts(system), ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureTerms(LaminaSystem system, Vec sizes)
{
  return LaminaPlaneMeasureRows(&system->blocks, system->unknowns, sizes);
}

const LaminaSystemOps LaminaSystemOps_Plane = {.blocks = &LaminaBlocksOps_Plane,
                                               .data_size = sizeof(LaminaPlane),
                                               .setup = SetUp,
                                               .assemble = LaminaPlaneAssemble,
                                               .start = LaminaPlaneStart,
                                               .residual = LaminaPlaneResidual,
                                               .jacobian = LaminaPlaneJacobian,
                                               .form = LaminaPlaneForm,
                                               .project = LaminaPlaneProject,
                                               .load = LaminaPlaneLoad,
                                               .measureterms = MeasureTerms,
                                               .destroy = ForgetMesh};
