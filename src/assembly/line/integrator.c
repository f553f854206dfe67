/* The element loop: cuts a run into batches, and sends each the way its element space works. */
#include "assembly/line/batch.h"

static LaminaElementRun PartOf(const LaminaElementRun *run, PetscInt n, PetscInt from, PetscInt count)
{
  LaminaElementRun part = *run;

  part.first += from;
  part.count = count;
  part.x += from;
  part.tail += from;
  if (from > 0) part.at_end[LAMINA_LEFT] = PETSC_FALSE;
  if (from + count < run->count) part.at_end[LAMINA_RIGHT] = PETSC_FALSE;
  if (part.state) part.state += from * (n - 1);
  if (part.frozen) part.frozen += from * (n - 1);
  if (part.blocks) part.blocks += (size_t)from * run->block_stride;
  if (part.loads) part.loads += (size_t)from * (size_t)LaminaColumnSize(n);
  if (part.sizes) part.sizes += from;
  return part;
}

/* For member e of the batch, which starts the run */
static PetscErrorCode ImposeBoundaries(LaminaIntegrator *integrator, const LaminaElementRun *run, PetscInt e,
                                       const LaminaElementSizes *sizes)
{
  PetscFunctionBegin;
  if (run->integrand >= LAMINA_INTEGRAND_MASS || (e > 0 && e + 1 < run->count))
    PetscFunctionReturn(PETSC_SUCCESS);
  const LaminaElementRun single = PartOf(run, integrator->batch->n, e, 1);
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
    if (single.at_end[side])
      PetscCall(LaminaImposeBoundary(integrator, &single, side, &integrator->batch->elements[e], sizes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IntegrateShapes(LaminaIntegrator *integrator, const LaminaElementRun *run)
{
  PetscFunctionBegin;
  PetscCall(LaminaBatchFill(integrator, run));
  PetscCall(LaminaBatchEvaluate(integrator, run));
  for (PetscInt e = 0; e < integrator->batch->count; e++) {
    LaminaElementSizes unkept, *const sizes = run->sizes ? &run->sizes[e] : &unkept;

    if (!LaminaIntegrateMember(integrator, run, e, sizes)) PetscCall(LaminaBatchComplain(integrator));
    PetscCall(ImposeBoundaries(integrator, run, e, sizes));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Store a type's own matrix (by rows) and load. With a `state`, subtract the matrix times it. */
static void StoreOwn(PetscInt n, const PetscReal matrix[], const PetscReal load[], PetscReal sign,
                     const PetscReal state[], const LaminaElementRun *single)
{
  const PetscInt size = LaminaColumnSize(n);

  for (PetscInt j = 0; j < n && single->blocks; j++)
    for (PetscInt i = 0; i < size; i++) single->blocks[j * size + i] = i < n ? matrix[i * n + j] : 0;
  for (PetscInt i = 0; i < n && single->loads; i++) {
    single->loads[i] = sign * load[i];
    for (PetscInt j = 0; j < n && state; j++)
      single->loads[i] -= matrix[i * n + j] * (j < n - 1 ? state[j] : state[j] - state[0]);
  }
}

/* A type that integrates for itself cannot name a bad coefficient, so look for one where it failed. */
static PetscErrorCode ExplainFault(LaminaIntegrator *integrator, const LaminaElementRun *run)
{
  LaminaElementRun linear = *run;

  PetscFunctionBegin;
  linear.state = linear.frozen = NULL;
  PetscCall(LaminaBatchFill(integrator, &linear));
  PetscCall(LaminaBatchEvaluate(integrator, &linear));
  PetscCall(LaminaBatchComplain(integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CollectOwn(LaminaIntegrator *integrator, const LaminaElementRun *run)
{
  LaminaBatch *const batch = integrator->batch;
  const LaminaDiscOps *type = &integrator->disc->type;
  const PetscInt n = batch->n, count = PetscMin(run->count, PetscMin(LAMINA_BATCH_ELEMENTS, batch->room / n));
  PetscReal *const matrices = batch->tables, *const loads = batch->work;
  PetscInt faulty = -1;

  PetscFunctionBegin;
  PetscCall(
      LaminaDiscDescribeElements(integrator->disc, run->first, count, run->x, run->tail, batch->elements));
  if (type->residual)
    PetscCall(
        type->residual(type->data, count, batch->elements, run->state, loads, run->blocks ? matrices : NULL));
  else PetscCall(type->matrix(type->data, count, batch->elements, matrices, loads));
  for (PetscInt e = 0; e < count; e++) {
    const LaminaElementRun single = PartOf(run, n, e, 1);
    const PetscReal *const matrix = matrices + e * n * n;
    const PetscBool has_matrix = (PetscBool)(run->blocks || !type->residual);

    StoreOwn(n, matrix, loads + e * n, type->residual ? -1 : 1, type->residual ? NULL : single.state,
             &single);
    if (faulty < 0 &&
        (!isfinite(loads[e * n] + (has_matrix ? matrix[n - 1] : 0)) || batch->elements[e].diffusion[1] < 0))
      faulty = e;
    PetscCall(ImposeBoundaries(integrator, run, e, NULL));
  }
  if (faulty >= 0) {
    const LaminaElementRun single = PartOf(run, n, faulty, 1);
    PetscCall(ExplainFault(integrator, &single));
  }
  batch->count = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool TypeIntegrates(const LaminaIntegrator *integrator, const LaminaElementRun *run)
{
  const LaminaDiscOps *type = &integrator->disc->type;

  if (type->residual) return (PetscBool)(run->integrand == LAMINA_INTEGRAND_JACOBIAN && run->state);
  return (PetscBool)(type->matrix && run->integrand < LAMINA_INTEGRAND_MASS &&
                     !integrator->batch->nonlinear_source && integrator->diffusion_scale == 1);
}

static PetscBool SuitsHats(const LaminaIntegrator *integrator, const LaminaElementRun *run)
{
  return (PetscBool)(integrator->batch->n == 2 && !LaminaDiscReadsSamples(integrator->disc) && !run->state &&
                     !integrator->batch->nonlinear_source && run->integrand == LAMINA_INTEGRAND_JACOBIAN &&
                     run->blocks && run->loads && !run->sizes);
}

/* End elements and those near a feature go the general way. */
static PetscErrorCode IntegrateLowOrder(LaminaIntegrator *integrator, const LaminaElementRun *run)
{
  const PetscInt fitting = PetscMin(LAMINA_BATCH_ELEMENTS, LAMINA_BATCH_POINTS / integrator->gauss_points);
  const PetscInt inner = run->at_end[LAMINA_LEFT] ? 0 : run->count - (run->at_end[LAMINA_RIGHT] ? 1 : 0);
  const LaminaElementRun part = PartOf(run, 2, 0, PetscMax(1, PetscMin(inner, fitting)));
  const LaminaCoordinate left = {part.x[0], part.tail[0]},
                         right = {part.x[part.count], part.tail[part.count]};

  PetscFunctionBegin;
  if (!inner || LaminaPanelsNeeded(integrator->features, &integrator->policy, left, right))
    PetscCall(IntegrateShapes(integrator, &part));
  else PetscCall(LaminaIntegrateHats(integrator, &part));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaIntegratorRun(LaminaIntegrator *integrator, const LaminaElementRun *run)
{
  const PetscBool own = TypeIntegrates(integrator, run), hats = SuitsHats(integrator, run);

  PetscFunctionBegin;
  for (PetscInt done = 0; done < run->count; done += integrator->batch->count) {
    const LaminaElementRun rest = PartOf(run, integrator->batch->n, done, run->count - done);

    if (own) PetscCall(CollectOwn(integrator, &rest));
    else if (hats) PetscCall(IntegrateLowOrder(integrator, &rest));
    else PetscCall(IntegrateShapes(integrator, &rest));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
