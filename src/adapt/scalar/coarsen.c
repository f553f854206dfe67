/* Remove the nodes that a moving or narrowing layer has left behind. */
#include "adapt/scalar/search.h"

/* Is u on elements e and e+1 one polynomial, within the threshold? */
static PetscBool CanJoin(const LaminaSearch *search, PetscInt e, PetscReal threshold)
{
  const LaminaCells *cells = &search->cells;
  const PetscInt n = cells->n;
  const PetscReal lengths[2] = {LaminaCellsLength(cells, e), LaminaCellsLength(cells, e + 1)};
  const PetscReal h = lengths[0] + lengths[1];
  const LaminaVerdict *pair = &search->verdicts[e];
  LaminaVerdict joined = {.height = PetscMax(pair[0].height, pair[1].height),
                          .scale = PetscMin(pair[0].scale, pair[1].scale)};
  PetscReal unknowns[LAMINA_MAX_COLUMN];

  if (cells->roles[e + 1] || pair[0].error > threshold || pair[1].error > threshold) return PETSC_FALSE;
  if ((cells->roles[e] | cells->roles[e + 2]) & (LAMINA_NODE_SINGULAR | LAMINA_NODE_HIDING))
    return PETSC_FALSE;
  LaminaCellsFit(cells, &search->fit, e, LaminaCellsNode(cells, e), LaminaCellsNode(cells, e + 2), unknowns);
  LaminaJudgeDecay(search, n, unknowns, PETSC_FALSE, &joined);
  /* The samples of the fit may all miss the shorter element. */
  const PetscReal miss =
      LaminaPolynomialValue(n, unknowns, lengths[0] / h, lengths[1] / h) - cells->u[(e + 1) * (n - 1)];
  return (PetscBool)(joined.error <= threshold &&
                     fabs(miss) <= threshold * joined.scale + 8 * PETSC_MACHINE_EPSILON * joined.height);
}

PetscErrorCode LaminaSearchCoarsen(LaminaSearch *search, PetscReal threshold)
{
  const LaminaCells *cells = &search->cells;

  PetscFunctionBegin;
  PetscCall(LaminaSearchJudge(search, cells->u));
  search->plan.count = 0;
  for (PetscInt e = 0; e <= cells->count; e++) {
    const PetscBool joined = (PetscBool)(e + 1 < cells->count && CanJoin(search, e, threshold));

    PetscCall(LaminaNodePlanAppend(
        &search->plan, (LaminaPlannedNode){LaminaCellsNode(cells, e), 0, joined ? -1 : e, cells->roles[e]}));
    if (joined) e++;
  }
  if (search->plan.count <= cells->count) PetscCall(LaminaSearchAdoptPlan(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}
