/* The linear system of a trial mesh, through the kernels of assembly and of the direct solver. */
#include "adapt/scalar/cells.h"

static LaminaElementRun RunOf(const LaminaCells *cells, PetscInt first, PetscInt count)
{
  return (LaminaElementRun){.integrand = LAMINA_INTEGRAND_JACOBIAN,
                            .first = first,
                            .count = count,
                            .x = cells->x + first,
                            .tail = cells->tail + first,
                            .at_end = {(PetscBool)(first == 0), (PetscBool)(first + count == cells->count)},
                            .loads = cells->loads + first * LaminaColumnSize(cells->n)};
}

static PetscReal *FactorOf(const LaminaCells *cells, PetscInt e)
{
  return cells->factors + (size_t)e * LaminaFactorSize(cells->n);
}

static PetscErrorCode FormElements(LaminaCells *cells, LaminaIntegrator *integrator, const PetscReal state[],
                                   PetscInt first, PetscInt count, PetscBool *regular)
{
  const PetscInt n = cells->n;
  LaminaElementRun run = RunOf(cells, first, count);

  PetscFunctionBegin;
  run.state = run.frozen = state ? state + first * (n - 1) : NULL;
  run.blocks = FactorOf(cells, first);
  run.block_stride = LaminaFactorSize(n);
  run.sizes = cells->sizes + first;
  PetscCall(LaminaIntegratorRun(integrator, &run));
  for (PetscInt e = first; e < first + count; e++) {
    cells->stale[e] = !LaminaCondenseBlock(n, FactorOf(cells, e));
    if (cells->stale[e]) *regular = PETSC_FALSE;
    LaminaCondenseLoad(n, FactorOf(cells, e), cells->loads + e * LaminaColumnSize(n));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the condensed loads to the unknowns */
static void Substitute(const LaminaCells *cells, const LaminaTridiagonal *chain, PetscReal unknowns[])
{
  const PetscInt n = cells->n, size = LaminaColumnSize(n);
  PetscReal *const last = unknowns + cells->count * (n - 1);

  unknowns[0] = 0;
  for (PetscInt e = 0; e < cells->count; e++) {
    unknowns[e * (n - 1)] += cells->loads[e * size];
    memcpy(unknowns + e * (n - 1) + 1, cells->loads + e * size + 1, (size_t)(n - 1) * sizeof(PetscReal));
  }
  LaminaTridiagonalForward(chain, n - 1, unknowns, last);
  LaminaTridiagonalBackward(chain, n - 1, unknowns, *last);
  for (PetscInt e = 0; e < cells->count; e++) {
    PetscReal *const own = unknowns + e * (n - 1);

    LaminaRecoverBubbles(n, FactorOf(cells, e), own[0], own[n - 1], own + 1);
  }
}

PetscErrorCode LaminaCellsSolve(LaminaCells *cells, LaminaIntegrator *integrator, const PetscReal state[],
                                LaminaTridiagonal *chain, PetscBool *regular)
{
  enum { CACHED = 64 /* elements that are condensed before their blocks leave the cache */ };
  PetscReal sum = 0;

  PetscFunctionBegin;
  *regular = PETSC_TRUE;
  for (PetscInt first = 0, end; first < cells->count; first = PetscMax(end, first + 1)) {
    for (end = first; end < PetscMin(cells->count, first + CACHED) && (state || cells->stale[end]);) end++;
    if (end > first) PetscCall(FormElements(cells, integrator, state, first, end - first, regular));
  }
  if (!*regular) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt e = 0; e < cells->count; e++)
    cells->links[e] = LaminaCondensedBlock(cells->n, FactorOf(cells, e));
  PetscCall(LaminaTridiagonalFactor(chain, cells->count, cells->links, PETSC_FALSE, regular));
  if (!*regular) PetscFunctionReturn(PETSC_SUCCESS);
  Substitute(cells, chain, cells->step);
  for (PetscInt e = 0; e < cells->count; e++) sum += cells->step[e * (cells->n - 1) + 1];
  *regular = (PetscBool)isfinite(sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCellsSolveTrial(LaminaCells *cells, LaminaIntegrator *integrator,
                                     const LaminaTridiagonal *chain)
{
  LaminaElementRun run = RunOf(cells, 0, cells->count);

  PetscFunctionBegin;
  run.state = cells->trial;
  run.frozen = cells->u;
  PetscCall(LaminaIntegratorRun(integrator, &run));
  for (PetscInt e = 0; e < cells->count; e++)
    LaminaCondenseLoad(cells->n, FactorOf(cells, e), cells->loads + e * LaminaColumnSize(cells->n));
  Substitute(cells, chain, cells->trial_step);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCellsPolish(LaminaCells *cells, LaminaIntegrator *integrator,
                                 const LaminaTridiagonal *chain)
{
  PetscFunctionBegin;
  PetscCall(PetscArraycpy(cells->trial, cells->u, LaminaCellsUnknowns(cells)));
  PetscCall(LaminaCellsSolveTrial(cells, integrator, chain));
  for (PetscInt i = 0; i < LaminaCellsUnknowns(cells); i++) cells->u[i] += cells->trial_step[i];
  memset(cells->stale, 1, (size_t)cells->count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sturm's test: the pivots without exchanges, each from its row's sum */
PetscBool LaminaCellsAreStable(const LaminaCells *cells)
{
  PetscReal sum = 0;

  for (PetscInt e = 0; e < cells->count; e++) {
    const LaminaVertexBlock *link = &cells->links[e];
    const PetscReal row_sum = sum + link->sum[0], pivot = row_sum - link->difference[0];

    if (!(pivot > 0)) return PETSC_FALSE;
    sum = link->sum[1] - (link->sum[1] - link->difference[1]) * (row_sum / pivot);
  }
  return (PetscBool)(sum > 0);
}
