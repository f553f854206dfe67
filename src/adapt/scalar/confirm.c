/* The reported solution: a higher degree on the mesh found, through DMDA, Mat and KSP or SNES on all ranks.
   Its difference from the search's solution bounds the error of the latter, and so by far its own. */
#include "adapt/scalar/search.h"

static PetscErrorCode Broadcast(void *data, size_t count, size_t item_size, MPI_Comm comm)
{
  PetscFunctionBegin;
  for (size_t done = 0, bytes = count * item_size; done < bytes; done += INT_MAX)
    PetscCallMPI(
        MPI_Bcast((char *)data + done, (PetscMPIInt)PetscMin(bytes - done, INT_MAX), MPI_BYTE, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchShare(LaminaSearch *search, MPI_Comm comm)
{
  LaminaWorkMesh *const mesh = &search->mesh;
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  search->found.elements = mesh->count;
  if (size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(Broadcast(&search->found, 1, sizeof(search->found), comm));
  if (search->found.outcome >= LAMINA_SEARCH_BAD_START) PetscFunctionReturn(PETSC_SUCCESS);
  const size_t count = (size_t)search->found.elements;
  if (rank) PetscCall(LaminaWorkMeshResize(mesh, search->found.elements, search->disc->plan.functions));
  PetscCall(
      LaminaReserve(count, sizeof(LaminaElementIndicator), &search->indicator_capacity, &search->indicators));
  PetscCall(Broadcast(mesh->x, count + 1, sizeof(PetscReal), comm));
  PetscCall(Broadcast(mesh->tail, count + 1, sizeof(PetscReal), comm));
  PetscCall(Broadcast(mesh->roles, count + 1, 1, comm));
  PetscCall(Broadcast(mesh->u, (size_t)LaminaWorkMeshUnknowns(mesh), sizeof(PetscReal), comm));
  PetscCall(Broadcast(search->indicators, count, sizeof(LaminaElementIndicator), comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The basis is hierarchical, so the higher degree only adds zeros. */
static PetscErrorCode StartFromSearch(LaminaSystem system, const LaminaWorkMesh *mesh)
{
  const LaminaMeshPart *part = LaminaMeshGetPart(system->mesh);
  const PetscInt low = mesh->n - 1, high = low + LAMINA_EXTRA_DEGREES;
  PetscReal *owned;

  PetscFunctionBegin;
  PetscCall(VecZeroEntries(system->unknowns));
  PetscCall(VecGetArray(system->unknowns, &owned));
  for (PetscInt e = 0; e < part->count; e++)
    PetscCall(PetscArraycpy(owned + e * high, mesh->u + (part->first + e) * low, low));
  if (part->count && part->first + part->count == part->elements)
    owned[part->count * high] = mesh->u[mesh->count * low];
  PetscCall(VecRestoreArray(system->unknowns, &owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal ElementDifference(const LaminaSearch *search, PetscInt e, const PetscReal fine[])
{
  const LaminaWorkMesh *mesh = &search->mesh;
  const PetscInt n = mesh->n, m = n + LAMINA_EXTRA_DEGREES;
  const PetscReal *const coarse = mesh->u + e * (n - 1);
  const PetscReal ends[2] = {fabs(fine[0] - coarse[0]), fabs(fine[m - 1] - coarse[n - 1])};
  const PetscReal unit = search->found.unit;
  LaminaElementIndicator indicator = search->indicators[e];
  PetscReal change[LAMINA_MAX_COLUMN];

  for (PetscInt j = 1; j < m - 1; j++) change[j] = j < n - 1 ? fine[j] - coarse[j] : fine[j];
  const PetscReal at_vertices = indicator.crosses
                                    ? PetscMax(ends[0], ends[1]) / unit
                                    : PetscMax(ends[0] / PetscMax(indicator.scale, fabs(coarse[0])),
                                               ends[1] / PetscMax(indicator.scale, fabs(coarse[n - 1])));
  /* What neither degree resolves is nearly the same in both, so the finer one's own decay counts too. */
  LaminaEstimateFromDecay(search, m, fine, &indicator);
  const PetscReal inside =
      (indicator.at_layer ? LaminaStiffFactor(n) : 1) * LaminaBubbleBound(m, change) / indicator.scale;
  return PetscMax(indicator.error, at_vertices + inside);
}

static PetscErrorCode Compare(LaminaSystem system, const LaminaSearch *search, LaminaWorst *difference)
{
  const LaminaMeshPart *part = LaminaMeshGetPart(system->mesh);
  const PetscInt stride = system->disc->plan.functions - 1;
  const LaminaField *fine;
  PetscMPIInt size;
  struct {
    double size;
    int element;
  } worst = {0, 0};

  PetscFunctionBegin;
  PetscCall(LaminaSystemGetField(system, &fine));
  for (PetscInt e = 0; e < part->count; e++) {
    const PetscReal here = ElementDifference(search, part->first + e, fine->coefficients + e * stride);

    if (here <= worst.size) continue;
    worst.size = isnan(here) ? INFINITY : here;
    worst.element = (int)(part->first + e);
  }
  PetscCallMPI(MPI_Comm_size(system->comm, &size));
  if (size > 1)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, system->comm));
  *difference =
      (LaminaWorst){worst.size, (search->mesh.x[worst.element] + search->mesh.x[worst.element + 1]) / 2};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual is formed point by point, and so is free of the rounding of the matrix. */
static PetscErrorCode RefineIteratively(LaminaSolver solver)
{
  LaminaSystem system = solver->system;
  Vec residual, correction;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(system->unknowns, &residual));
  PetscCall(VecDuplicate(system->unknowns, &correction));
  PetscCall(system->ops->residual(system, system->unknowns, residual));
  PetscCall(KSPSolve(solver->ksp, residual, correction));
  PetscCall(VecAXPY(system->unknowns, -1, correction));
  PetscCall(VecDestroy(&residual));
  PetscCall(VecDestroy(&correction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchConfirm(LaminaSolver solver, LaminaWorst *difference)
{
  LaminaSearch *const search = solver->search;
  const LaminaWorkMesh *mesh = &search->mesh;
  LaminaSystem system = solver->system;

  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)mesh->count + 1, sizeof(LaminaCoordinate), &search->node_capacity,
                          &search->nodes));
  for (PetscInt i = 0; i <= mesh->count; i++) search->nodes[i] = LaminaWorkMeshNode(mesh, i);
  PetscCall(LaminaMeshSetAutoNodes(solver->mesh, mesh->count, search->nodes));
  PetscCall(LaminaDiscChoose(solver->disc, "supg", mesh->n - 1 + LAMINA_EXTRA_DEGREES));
  PetscCall(
      LaminaSolverSetUpSystem(solver, &(LaminaGrading){&search->singularities, search->integrator.floored}));
  if (system->nonlinear) {
    PetscCall(StartFromSearch(system, mesh));
    PetscCall(LaminaSolverSolveNonlinear(solver, PETSC_TRUE));
  } else PetscCall(LaminaSolverSolveLinear(solver));
  *difference = (LaminaWorst){INFINITY, 0};
  if (solver->solution.status == LAMINA_FAILED) PetscFunctionReturn(PETSC_SUCCESS);
  if (!system->nonlinear && search->tolerance < LAMINA_TIGHT_TOLERANCE) PetscCall(RefineIteratively(solver));
  PetscCall(PetscLogEventBegin(LaminaEventEstimate, solver, 0, 0, 0));
  PetscCall(Compare(system, search, difference));
  PetscCall(PetscLogEventEnd(LaminaEventEstimate, solver, 0, 0, 0));
  if (system->nonlinear) difference->size += LaminaSolverNonlinearError(solver);
  PetscFunctionReturn(PETSC_SUCCESS);
}
