/* The linear system of the search's mesh, through the kernels of assembly and of the direct solver. */
#include "adapt/scalar/search.h"

static LaminaElementRun RunOf(const LaminaWorkMesh *mesh, PetscInt first, PetscInt count)
{
  return (LaminaElementRun){.integrand = LAMINA_INTEGRAND_JACOBIAN,
                            .first = first,
                            .count = count,
                            .x = mesh->x + first,
                            .tail = mesh->tail + first,
                            .at_end = {(PetscBool)(first == 0), (PetscBool)(first + count == mesh->count)},
                            .loads = mesh->loads + first * LaminaColumnSize(mesh->n)};
}

static PetscReal *FactorOf(const LaminaWorkMesh *mesh, PetscInt e)
{
  return mesh->factors + (size_t)e * LaminaFactorSize(mesh->n);
}

static PetscErrorCode FormElements(LaminaSearch *search, const PetscReal state[], PetscInt first,
                                   PetscInt count, PetscBool *regular)
{
  LaminaWorkMesh *const mesh = &search->mesh;
  const PetscInt n = mesh->n;
  LaminaElementRun run = RunOf(mesh, first, count);

  PetscFunctionBegin;
  run.state = run.frozen = state ? state + first * (n - 1) : NULL;
  run.blocks = FactorOf(mesh, first);
  run.block_stride = LaminaFactorSize(n);
  run.sizes = mesh->sizes + first;
  PetscCall(LaminaIntegratorRun(&search->integrator, &run));
  for (PetscInt e = first; e < first + count; e++) {
    mesh->stale[e] = !LaminaCondenseBlock(n, FactorOf(mesh, e));
    if (mesh->stale[e]) *regular = PETSC_FALSE;
    LaminaCondenseLoad(n, FactorOf(mesh, e), mesh->loads + e * LaminaColumnSize(n));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LaminaSearchSolveVertices(const LaminaSearch *search, PetscInt stride, PetscReal values[])
{
  PetscReal *const last = values + search->mesh.count * stride;

  LaminaTridiagonalForward(&search->tridiagonal, stride, values, last);
  LaminaTridiagonalBackward(&search->tridiagonal, stride, values, *last);
}

/* From the condensed loads to the unknowns */
static void Substitute(const LaminaSearch *search, PetscReal unknowns[])
{
  const LaminaWorkMesh *mesh = &search->mesh;
  const PetscInt n = mesh->n, size = LaminaColumnSize(n);

  unknowns[0] = 0;
  for (PetscInt e = 0; e < mesh->count; e++) {
    unknowns[e * (n - 1)] += mesh->loads[e * size];
    memcpy(unknowns + e * (n - 1) + 1, mesh->loads + e * size + 1, (size_t)(n - 1) * sizeof(PetscReal));
  }
  LaminaSearchSolveVertices(search, n - 1, unknowns);
  for (PetscInt e = 0; e < mesh->count; e++) {
    PetscReal *const own = unknowns + e * (n - 1);

    LaminaRecoverBubbles(n, FactorOf(mesh, e), own[0], own[n - 1], own + 1);
  }
}

PetscErrorCode LaminaSearchSolveStep(LaminaSearch *search, const PetscReal state[], PetscBool *regular)
{
  LaminaWorkMesh *const mesh = &search->mesh;
  enum { CACHED = 64 /* elements that are condensed before their blocks leave the cache */ };
  PetscReal sum = 0;

  PetscFunctionBegin;
  *regular = PETSC_TRUE;
  for (PetscInt first = 0, end; first < mesh->count; first = PetscMax(end, first + 1)) {
    for (end = first; end < PetscMin(mesh->count, first + CACHED) && (state || mesh->stale[end]);) end++;
    if (end > first) PetscCall(FormElements(search, state, first, end - first, regular));
  }
  if (!*regular) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt e = 0; e < mesh->count; e++)
    mesh->condensed[e] = LaminaCondensedBlock(mesh->n, FactorOf(mesh, e));
  PetscCall(LaminaTridiagonalFactor(&search->tridiagonal, mesh->count, mesh->condensed, LAMINA_PART_WHOLE,
                                    regular));
  if (!*regular) PetscFunctionReturn(PETSC_SUCCESS);
  Substitute(search, mesh->step);
  for (PetscInt e = 0; e < mesh->count; e++) sum += mesh->step[e * (mesh->n - 1) + 1];
  *regular = (PetscBool)isfinite(sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchSolveTrial(LaminaSearch *search)
{
  LaminaWorkMesh *const mesh = &search->mesh;
  LaminaElementRun run = RunOf(mesh, 0, mesh->count);

  PetscFunctionBegin;
  run.state = mesh->trial;
  run.frozen = mesh->u;
  PetscCall(LaminaIntegratorRun(&search->integrator, &run));
  for (PetscInt e = 0; e < mesh->count; e++)
    LaminaCondenseLoad(mesh->n, FactorOf(mesh, e), mesh->loads + e * LaminaColumnSize(mesh->n));
  Substitute(search, mesh->trial_step);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sturm's test: the pivots without exchanges, each from its row's sum */
PetscBool LaminaWorkMeshIsStable(const LaminaWorkMesh *mesh)
{
  PetscReal sum = 0;

  for (PetscInt e = 0; e < mesh->count; e++) {
    const LaminaVertexBlock *block = &mesh->condensed[e];
    const PetscReal row_sum = sum + block->sum[0], pivot = row_sum - block->difference[0];

    if (!(pivot > 0)) return PETSC_FALSE;
    sum = block->sum[1] - (block->sum[1] - block->difference[1]) * (row_sum / pivot);
  }
  return (PetscBool)(sum > 0);
}
