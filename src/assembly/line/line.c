/* The operations of a 1D system: element runs into Vec and Mat. */
#include "assembly/line/line.h"
#include "assembly/line/start.h"

/* The loads of so many elements are held before they are added to the vector. */
enum { CHUNK = 1024 };

static PetscErrorCode CopyLocal(const LaminaBlocks *blocks, Vec unknowns, size_t *capacity, PetscReal **local)
{
  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch((size_t)LaminaBlocksEnd(blocks) + 1, capacity, local));
  PetscCall(LaminaBlocksGetLocal(blocks, unknowns, *local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaLineGetLocal(LaminaSystem system, Vec unknowns, const PetscReal *local[])
{
  LaminaLineSystem *const line = system->data;

  PetscFunctionBegin;
  PetscCall(CopyLocal(&system->blocks, unknowns, &line->local_capacity, &line->local));
  *local = line->local;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What one pass over the elements is to give: blocks, and `sign` times the loads in `vector` */
typedef struct {
  LaminaIntegrand integrand;
  const PetscReal *state;
  PetscReal *blocks, *vector;
  PetscReal sign, last; /* the latter: this rank's share at its last vertex */
} Pass;

static void AddLoads(PetscInt n, PetscInt count, const PetscReal loads[], PetscReal vector[], Pass *pass)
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

static PetscErrorCode IntegrateLocally(LaminaSystem system, Pass *pass)
{
  LaminaLineSystem *const line = system->data;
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
        .frozen = line->is_frozen ? line->frozen + offset : NULL,
        .blocks = pass->blocks ? pass->blocks + (size_t)e * LaminaBlockSize(n) : NULL,
        .block_stride = LaminaBlockSize(n),
        .loads = pass->vector ? line->loads : NULL};

    PetscCall(LaminaIntegratorRun(&line->integrator, &run));
    if (pass->vector) AddLoads(n, count, line->loads, pass->vector + offset, pass);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Integrate(LaminaSystem system, Pass pass, Vec state, Vec vector)
{
  LaminaLineSystem *const line = system->data;
  const LaminaBlocks *blocks = &system->blocks;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(LaminaEventAssemble, system->disc, 0, 0, 0));
  line->integrator.diffusion_scale = system->diffusion_scale;
  line->integrator.complaint[0] = 0;
  if (state) PetscCall(LaminaLineGetLocal(system, state, &pass.state));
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
  const Pass pass = {.integrand = integrand, .blocks = system->blocks.entries, .sign = 1};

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
  return Integrate(system, (Pass){.integrand = LAMINA_INTEGRAND_JACOBIAN, .sign = -1}, unknowns, residual);
}

static PetscErrorCode Freeze(LaminaSystem system, Vec unknowns)
{
  LaminaLineSystem *const line = system->data;

  PetscFunctionBegin;
  line->is_frozen = (PetscBool)(unknowns != NULL);
  if (unknowns) PetscCall(CopyLocal(&system->blocks, unknowns, &line->frozen_capacity, &line->frozen));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StartLocally(LaminaSystem system, LaminaFit *fit, PetscReal owned[])
{
  LaminaLineSystem *const line = system->data;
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
      Integrate(system, (Pass){.integrand = integrands[form], .blocks = blocks.entries}, NULL, NULL);
  if (!code) code = LaminaBlocksCopyToAIJ(&blocks, PETSC_FALSE, matrix);
  PetscCall(PetscFree(blocks.entries));
  PetscFunctionReturn(code);
}

static PetscErrorCode Destroy(LaminaSystem system)
{
  LaminaLineSystem *const line = system->data;

  PetscFunctionBegin;
  PetscCall(LaminaIntegratorFree(&line->integrator));
  PetscCall(LaminaFeaturesFree(&line->features));
  if (line->field.distributed) PetscCall(LaminaFieldFree(&line->field));
  PetscCall(PetscFree(line->local));
  PetscCall(PetscFree(line->frozen));
  PetscCall(PetscFree(line->loads));
  PetscCall(PetscFree(system->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSystemCreate_Line(LaminaSystem system)
{
  static const LaminaSystemOps ops = {.setup = LaminaSystemSetUp_Line,
                                      .assemble = Assemble,
                                      .start = Start,
                                      .residual = Residual,
                                      .jacobian = Jacobian,
                                      .freeze = Freeze,
                                      .form = Form,
                                      .getfield = LaminaSystemGetField_Line,
                                      .destroy = Destroy};
  LaminaLineSystem *line;

  PetscFunctionBegin;
  PetscCall(PetscNew(&line));
  system->ops = &ops;
  system->data = line;
  system->blocks.ops = &LaminaBlocksOps_Line;
  PetscFunctionReturn(PETSC_SUCCESS);
}
