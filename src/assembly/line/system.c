/* The 1D system: its set-up, and its operations, which put element runs into Vec and Mat. */
#include "assembly/system.h"
#include "assembly/line/integrator.h"
#include "assembly/line/start.h"
#include "base/memory.h"
#include "linalg/line/blocks.h"

/* The loads of so many elements are held before they are added to the vector. */
enum { CHUNK = 1024 };

typedef struct {
  LaminaIntegrator integrator;
  LaminaFeatures features;
  PetscReal *local, *loads;
  size_t local_capacity, loads_capacity;
} LineSystem;

static PetscErrorCode CheckSize(LaminaSystem system, PetscBool aij, PetscInt elements, PetscInt n)
{
  const PetscReal unknowns = (PetscReal)elements * (n - 1) + 1;
  /* The blocks and their factors, the tridiagonal system, the vectors, and a sparse copy with its factors */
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

static PetscErrorCode SetUpIntegrator(LaminaSystem system, const LaminaGrading *grading)
{
  LineSystem *const line = system->data;
  LaminaIntegrator *const integrator = &line->integrator;
  const PetscInt n = system->disc->plan.functions;

  PetscFunctionBegin;
  line->features.count = 0;
  line->features.incomplete = PETSC_FALSE;
  if (!grading) PetscCall(LaminaProblemFindFeatures(system->problem, &line->features));
  integrator->problem = system->problem;
  integrator->disc = system->disc;
  integrator->floored = (PetscBool)(grading && grading->floored);
  integrator->gauss_points = grading ? n : system->disc->plan.gauss_points;
  integrator->features = grading ? grading->singularities : &line->features;
  integrator->policy = grading ? LaminaGradedPolicy(n) : LaminaPanelPolicyDefault(n);
  PetscCall(LaminaIntegratorSetUp(integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpOnMesh(LaminaSystem system, const LaminaSystemPlan *plan)
{
  const LaminaAxisLayout *const last = &system->blocks.axis[0];

  PetscFunctionBegin;
  PetscCall(LaminaDiscSetUp(system->disc, system->problem, system->problem, system->mesh, plan->iteration));
  const PetscInt elements = LaminaMeshGetPart(system->mesh)->elements, n = system->disc->plan.functions;
  if (elements != last->elements || n != last->functions)
    PetscCall(CheckSize(system, plan->aij, elements, n));
  system->field.axis[0] = (LaminaAxisSpace){elements, n, NULL, system->disc, system->mesh};
  PetscCall(LaminaSystemLayOut(system, plan->aij));
  system->nonlinear =
      (PetscBool)(LaminaProblemGetTraits(system->problem)->nonlinear || system->disc->type.residual);
  PetscCall(SetUpIntegrator(system, plan->grading));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(LaminaSystem system, const LaminaSystemPlan *plan)
{
  PetscFunctionBegin;
  PetscCall(LaminaMeshSetUp(system->mesh, system->problem, LaminaDiscDegree(system->disc)));
  PetscCall(PetscLogEventBegin(LaminaEventSetUp, system->disc, 0, 0, 0));
  const PetscErrorCode code = SetUpOnMesh(system, plan);
  PetscCall(PetscLogEventEnd(LaminaEventSetUp, system->disc, 0, 0, 0));
  PetscFunctionReturn(code);
}

/* What one pass over the elements is to give: blocks, and `sign` times the loads in `vector` */
typedef struct {
  LaminaIntegrand integrand;
  const PetscReal *state;
  PetscReal *blocks, *vector;
  PetscReal sign, last; /* the latter: this rank's share at its last vertex */
} LinePass;

static void AddLoads(PetscInt n, PetscInt count, const PetscReal loads[], PetscReal vector[], LinePass *pass)
{
  const PetscInt size = LaminaColumnSize(n);
  const PetscReal sign = pass->sign;
  PetscReal carried = pass->last;

  for (PetscInt e = 0; e < count; e++) {
    vector[e * (n - 1)] = carried + sign * loads[e * size];
    for (PetscInt i = 1; i < n - 1; i++) vector[e * (n - 1) + i] = sign * loads[e * size + i];
    carried = sign * loads[e * size + n - 1];
  }
  pass->last = carried;
}

static PetscErrorCode IntegrateLocally(LaminaSystem system, LinePass *pass)
{
  LineSystem *const line = system->data;
  const LaminaMeshPart *part = LaminaMeshGetPart(system->mesh);
  const PetscInt n = system->blocks.axis[0].functions;

  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch((size_t)(PetscMin(CHUNK, part->count) * LaminaColumnSize(n)),
                                 &line->loads_capacity, &line->loads));
  for (PetscInt e = 0; e < part->count; e += CHUNK) {
    const PetscInt first = part->first + e, count = PetscMin(CHUNK, part->count - e), offset = e * (n - 1);
    const LaminaElementRun run = {
        .integrand = pass->integrand,
        .first = first,
        .count = count,
        .x = part->x + e,
        .tail = part->tail + e,
        .at_end = {(PetscBool)(first == 0), (PetscBool)(first + count == part->elements)},
        .state = pass->state ? pass->state + offset : NULL,
        .frozen = system->frozen ? system->frozen + offset : NULL,
        .blocks = pass->blocks ? pass->blocks + (size_t)e * LaminaBlockSize(n) : NULL,
        .block_stride = LaminaBlockSize(n),
        .loads = pass->vector ? line->loads : NULL};

    PetscCall(LaminaIntegratorRun(&line->integrator, &run));
    if (pass->vector) AddLoads(n, count, line->loads, pass->vector + offset, pass);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Integrate(LaminaSystem system, LinePass pass, Vec state, Vec vector)
{
  LineSystem *const line = system->data;
  const LaminaBlocks *blocks = &system->blocks;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(LaminaEventAssemble, system->disc, 0, 0, 0));
  line->integrator.diffusion_scale = system->diffusion_scale;
  line->integrator.complaint[0] = 0;
  if (state) {
    PetscCall(LaminaReserveScratch((size_t)LaminaBlocksEnd(blocks) + 1, &line->local_capacity, &line->local));
    PetscCall(LaminaBlocksGetLocal(blocks, state, line->local));
    pass.state = line->local;
  }
  if (vector) PetscCall(VecGetArrayWrite(vector, &pass.vector));
  const PetscErrorCode code = IntegrateLocally(system, &pass);
  if (vector) {
    PetscCall(LaminaBlocksAddToLast(blocks, pass.last, pass.vector));
    PetscCall(VecRestoreArrayWrite(vector, &pass.vector));
  }
  PetscCall(PetscLogEventEnd(LaminaEventAssemble, system->disc, 0, 0, 0));
  PetscCall(LaminaAgreeOnOutcome(system->comm, code, line->integrator.complaint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IntegrateMatrix(LaminaSystem system, LaminaIntegrand integrand, Vec state, Vec loads)
{
  const LinePass pass = {.integrand = integrand, .blocks = system->blocks.entries, .sign = 1};

  PetscFunctionBegin;
  PetscCall(Integrate(system, pass, state, loads));
  PetscCall(LaminaBlocksUpdateMat(&system->blocks, system->matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Assemble(LaminaSystem system)
{
  return IntegrateMatrix(system, LAMINA_INTEGRAND_JACOBIAN, NULL, system->right_side);
}

static PetscErrorCode Jacobian(LaminaSystem system, Vec unknowns, LaminaMatrixKind kind)
{
  return IntegrateMatrix(
      system, kind == LAMINA_MATRIX_JACOBIAN ? LAMINA_INTEGRAND_JACOBIAN : LAMINA_INTEGRAND_LINEAR_PART,
      unknowns, NULL);
}

static PetscErrorCode Residual(LaminaSystem system, Vec unknowns, Vec residual)
{
  return Integrate(system, (LinePass){.integrand = LAMINA_INTEGRAND_JACOBIAN, .sign = -1}, unknowns,
                   residual);
}

static PetscErrorCode StartLocally(LaminaSystem system, LaminaFit *fit, PetscReal owned[])
{
  LineSystem *const line = system->data;
  const LaminaMeshPart *part = LaminaMeshGetPart(system->mesh);
  LaminaDisc disc = system->disc;
  const PetscInt n = system->blocks.axis[0].functions, size = LaminaBlocksOwnedSize(&system->blocks);
  const PetscBool fitted = (PetscBool)(n > 2 && disc->plan.fixed_shapes);

  PetscFunctionBegin;
  if (!part->count) PetscFunctionReturn(PETSC_SUCCESS);
  if (disc->type.start)
    PetscFunctionReturn(disc->type.start(disc->type.data, part->first * (n - 1), size, owned));
  if (fitted) PetscCall(LaminaFitSetUp(fit, disc));
  PetscCall(LaminaReserveScratch((size_t)size + 1, &line->local_capacity, &line->local));
  PetscCall(LaminaFitFirstIterate(system->problem, fitted ? fit : NULL, n, part->count, part->x, part->tail,
                                  line->local));
  PetscCall(PetscArraycpy(owned, line->local, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Start(LaminaSystem system, Vec unknowns)
{
  LaminaFit fit = {0};
  PetscReal *owned;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(unknowns, &owned));
  const PetscErrorCode code = StartLocally(system, &fit, owned);
  PetscCall(VecRestoreArrayWrite(unknowns, &owned));
  PetscCall(LaminaFitFree(&fit));
  PetscCall(LaminaAgreeOnOutcome(system->comm, code, ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Form(LaminaSystem system, LaminaForm form, Mat *matrix)
{
  static const LaminaIntegrand integrands[] = {[LAMINA_FORM_MASS] = LAMINA_INTEGRAND_MASS,
                                               [LAMINA_FORM_TRIAL_NORM] = LAMINA_INTEGRAND_TRIAL_NORM,
                                               [LAMINA_FORM_TEST_NORM] = LAMINA_INTEGRAND_TEST_NORM};
  LaminaBlocks blocks = system->blocks;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1((size_t)blocks.axis[0].count * LaminaBlockSize(blocks.axis[0].functions),
                         &blocks.entries));
  PetscErrorCode code =
      Integrate(system, (LinePass){.integrand = integrands[form], .blocks = blocks.entries}, NULL, NULL);
  if (!code) code = LaminaBlocksCopyToAIJ(&blocks, PETSC_FALSE, matrix);
  PetscCall(PetscFree(blocks.entries));
  PetscFunctionReturn(code);
}

static PetscErrorCode Destroy(LaminaSystem system)
{
  LineSystem *const line = system->data;

  PetscFunctionBegin;
  PetscCall(LaminaIntegratorFree(&line->integrator));
  PetscCall(LaminaFeaturesFree(&line->features));
  PetscCall(PetscFree(line->local));
  PetscCall(PetscFree(line->loads));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const LaminaSystemOps LaminaSystemOps_Line = {.blocks = &LaminaBlocksOps_Line,
                                              .data_size = sizeof(LineSystem),
                                              .setup = SetUp,
                                              .assemble = Assemble,
                                              .start = Start,
                                              .residual = Residual,
                                              .jacobian = Jacobian,
                                              .form = Form,
                                              .destroy = Destroy};
