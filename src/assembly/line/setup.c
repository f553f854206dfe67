/* Set-up of a 1D system: its mesh, its space and its quadrature. */
#include "assembly/line/line.h"
#include "base/memory.h"

static PetscErrorCode CheckSize(LaminaSystem system, PetscBool aij, PetscInt elements, PetscInt n)
{
  const PetscReal unknowns = (PetscReal)elements * (n - 1) + 1;
  /* The blocks and their factors, the tridiagonal system, the vectors, and a sparse copy with its own factors
   */
  const PetscReal reals = elements * ((n > 2 ? 2.5 : 1) * (PetscReal)LaminaBlockSize(n) + 8) + 10 * unknowns +
                          (aij ? 5.0 * elements * n * n : 0);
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
  const LaminaAxisLayout *const last = &system->blocks.axis[0];
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(system->problem);

  PetscFunctionBegin;
  PetscCall(LaminaDiscSetUp(system->disc, system->problem, system->problem, system->mesh, plan->iteration));
  const LaminaMeshPart *part = LaminaMeshGetPart(system->mesh);
  const PetscInt n = system->disc->plan.functions;

  if (part->elements != last->elements || n != last->functions)
    PetscCall(CheckSize(system, plan->aij, part->elements, n));
  system->spaces[0] = system->disc;
  PetscCall(LaminaSystemLayOut(system, plan->aij));
  system->nonlinear = (PetscBool)(traits->nonlinear || system->disc->type.residual);
  line->is_frozen = PETSC_FALSE;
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
