/* Boundary conditions, as changes to the row of an end vertex in its element's block and load. */
#include "assembly/line/batch.h"

/* Below this share of its mean the diffusion counts as vanishing at the end. */
#define DEGENERATE 1e-6

/* The row of the end vertex */
typedef struct {
  PetscInt n, index, size;
  PetscReal *block, *load;
} EndRow;

/* Add factor * (u at the end) to the row. */
static void AddValueTerm(const EndRow *row, PetscReal factor)
{
  if (!row->block) return;
  row->block[row->index] += factor;
  if (row->index) row->block[(row->n - 1) * row->size + row->index] += factor;
}

static void ImposeValue(const EndRow *row, PetscReal defect)
{
  for (PetscInt j = 0; j < row->n && row->block; j++) row->block[j * row->size + row->index] = 0;
  AddValueTerm(row, 1);
  if (row->load) row->load[row->index] = defect;
}

/* Add factor * (u' at the end) to the row. */
static PetscErrorCode AddSlopeTerm(LaminaDisc disc, const LaminaElement *element, const PetscReal state[],
                                   const EndRow *row, PetscReal factor)
{
  PetscReal t = row->index ? 1 : 0, s = 1 - t, tables[LAMINA_SHAPE_TABLES * LAMINA_MAX_COLUMN];
  const PetscInt n = row->n;
  PetscReal *const trial_dt = tables + n;

  PetscFunctionBegin;
  PetscCall(LaminaDiscShapes(disc, element, &(LaminaRule){1, &t, &s, NULL}, tables));
  trial_dt[0] += trial_dt[n - 1];
  for (PetscInt j = 0; j < n; j++) {
    const PetscReal entry = factor * trial_dt[j] / element->h;

    if (row->block) row->block[j * row->size + row->index] += entry;
    if (row->load && state) row->load[row->index] -= entry * (j < n - 1 ? state[j] : state[j] - state[0]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At an inflow the flux a u' is too weak to hold the slope against the streamline term. This weight
   of the consistent penalty (slope wanted - u') is about |b| h where convection dominates. */
static PetscReal InflowPenalty(PetscInt n, PetscReal inward, PetscReal diffusion,
                               const LaminaElementSizes *sizes)
{
  if (!sizes || inward * sizes->drift <= 0 || diffusion < DEGENERATE * sizes->diffusion) return 0;
  return 2 * (PetscReal)(n - 1) * sizes->streamline * sizes->drift * sizes->drift;
}

static void Complain(LaminaIntegrator *integrator, LaminaSide side)
{
  if (!integrator->complaint[0])
    (void)snprintf(integrator->complaint, sizeof(integrator->complaint),
                   "%s: the condition, or the diffusion at that end, is not finite",
                   side == LAMINA_LEFT ? "-left" : "-right");
}

PetscErrorCode LaminaImposeBoundary(LaminaIntegrator *integrator, const LaminaElementRun *run,
                                    LaminaSide side, const LaminaElement *element,
                                    const LaminaElementSizes *sizes)
{
  const LaminaBoundaryTraits traits = LaminaProblemGetTraits(integrator->problem)->boundary[side];
  const PetscInt n = integrator->batch->n;
  const EndRow row = {n, side == LAMINA_LEFT ? 0 : n - 1, LaminaColumnSize(n), run->blocks, run->loads};
  const LaminaCoordinate end = side == LAMINA_LEFT ? element->left : element->right;
  const PetscReal inward = side == LAMINA_LEFT ? 1 : -1, u = run->state ? run->state[row.index] : 0;
  const PetscReal inside = end.tail + inward * ldexp(element->h, -100);
  LaminaPoints point = {.count = 1, .x = &end.x, .u = &u};
  PetscReal value, value_u = 0, diffusion;

  PetscFunctionBegin;
  PetscCall(LaminaProblemEvaluateBoundary(integrator->problem, side, &point, &value,
                                          traits.essential || !run->blocks ? NULL : &value_u));
  if (!isfinite(value) && !traits.nonlinear) Complain(integrator, side);
  if (traits.essential) {
    ImposeValue(&row, value - u);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  point.x_tail = &inside;
  PetscCall(LaminaProblemEvaluate(integrator->problem, LAMINA_DIFFUSION, &point, &diffusion));
  if (!isfinite(diffusion)) Complain(integrator, side);
  diffusion *= integrator->diffusion_scale;
  const PetscReal penalty = InflowPenalty(n, inward, diffusion, sizes),
                  weight = inward * (diffusion + penalty);
  if (row.load) row.load[row.index] -= weight * value;
  if (run->integrand == LAMINA_INTEGRAND_JACOBIAN || !traits.nonlinear) AddValueTerm(&row, weight * value_u);
  if (penalty > 0) PetscCall(AddSlopeTerm(integrator->disc, element, run->state, &row, -inward * penalty));
  PetscFunctionReturn(PETSC_SUCCESS);
}
