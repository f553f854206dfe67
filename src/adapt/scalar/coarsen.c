/* Remove the nodes that a moving or narrowing layer has left behind. */
#include "adapt/scalar/search.h"

/* Is u on elements e and e+1 one polynomial, within the threshold? */
static PetscBool CanJoin(const LaminaSearch *search, PetscInt e, PetscReal threshold)
{
  const LaminaWorkMesh *mesh = &search->mesh;
  const PetscInt n = mesh->n;
  const PetscReal lengths[2] = {LaminaWorkMeshLength(mesh, e), LaminaWorkMeshLength(mesh, e + 1)};
  const PetscReal h = lengths[0] + lengths[1];
  const LaminaElementIndicator *pair = &search->indicators[e];
  LaminaElementIndicator joined = {.height = PetscMax(pair[0].height, pair[1].height),
                                   .scale = PetscMin(pair[0].scale, pair[1].scale)};
  PetscReal unknowns[LAMINA_MAX_COLUMN];

  if (mesh->roles[e + 1] || pair[0].error > threshold || pair[1].error > threshold) return PETSC_FALSE;
  if ((mesh->roles[e] | mesh->roles[e + 2]) & (LAMINA_NODE_SINGULAR | LAMINA_NODE_WEAK_LAYER))
    return PETSC_FALSE;
  LaminaWorkMeshFit(mesh, &search->fit, e, LaminaWorkMeshNode(mesh, e), LaminaWorkMeshNode(mesh, e + 2),
                    unknowns);
  LaminaEstimateFromDecay(search, n, unknowns, &joined);
  /* The samples of the fit may all miss the shorter element. */
  const PetscReal miss =
      LaminaPolynomialValue(n, unknowns, lengths[0] / h, lengths[1] / h) - mesh->u[(e + 1) * (n - 1)];
  return (PetscBool)(joined.error <= threshold &&
                     fabs(miss) <= threshold * joined.scale + LAMINA_SUM_ROUNDING * joined.height);
}

PetscErrorCode LaminaSearchCoarsen(LaminaSearch *search, PetscReal threshold)
{
  const LaminaWorkMesh *mesh = &search->mesh;

  PetscFunctionBegin;
  PetscCall(LaminaSearchEstimate(search, mesh->u));
  search->plan.count = 0;
  for (PetscInt e = 0; e <= mesh->count; e++) {
    const PetscBool joined = (PetscBool)(e + 1 < mesh->count && CanJoin(search, e, threshold));

    PetscCall(LaminaNodePlanAppend(
        &search->plan, (LaminaPlannedNode){LaminaWorkMeshNode(mesh, e), 0, joined ? -1 : e, mesh->roles[e]}));
    if (joined) e++;
  }
  if (search->plan.count <= mesh->count) PetscCall(LaminaSearchAdoptPlan(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}
