/* The 1D automatic solver: search for a mesh on the first rank, confirm on all, and search on if need be. */
#include "adapt/scalar/search.h"

#define LOOSEST 1e-6 /* threshold: on a coarser mesh the tests of conditioning do not hold */
#define MARGIN 4     /* from the tolerance down to an element's threshold, so that one confirmation will do */
#define UNKNOWNS_PER_WORK 5.0 /* by default 200,000 elements are linearised, in under a second */
/* If a source like x^-0.99 caused the retry, both degrees miss nearly the same part of its integral. */
#define SLOW_QUADRATURE 8
#define ABOVE_ROUNDING 100 /* a difference this many times the rounding has another cause */
/* A retry stalls if it leaves this share of the difference. Retries on a cheap mesh are not counted. */
#define STALLED 0.8

enum { MOST_RETRIES = 12, MOST_STALLS = 2, CHEAP_ELEMENTS = 400 };

static PetscErrorCode DestroySearch(LaminaSolver solver)
{
  LaminaSearch *const search = solver->search;

  PetscFunctionBegin;
  PetscCall(LaminaFeaturesFree(&search->features));
  PetscCall(LaminaFeaturesFree(&search->zeros));
  PetscCall(LaminaFeaturesFree(&search->singularities));
  PetscCall(LaminaIntegratorFree(&search->integrator));
  PetscCall(LaminaDiscDestroy(&search->disc));
  PetscCall(LaminaFitFree(&search->fit));
  PetscCall(LaminaTridiagonalFree(&search->tridiagonal));
  PetscCall(PetscFree(search->mesh.storage));
  PetscCall(PetscFree(search->spare.storage));
  PetscCall(PetscFree(search->saved.storage));
  PetscCall(PetscFree(search->plan.nodes));
  PetscCall(PetscFree(search->indicators));
  PetscCall(PetscFree(search->nodes));
  PetscCall(PetscFree(solver->search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare(LaminaSolver solver)
{
  LaminaSearch *const search = solver->search;
  const PetscReal tolerance = LaminaSolverTolerance(solver);
  const PetscInt degree = tolerance < LAMINA_TIGHT_TOLERANCE ? LAMINA_TIGHT_DEGREE : LAMINA_SEARCH_DEGREE,
                 most_unknowns = LaminaSolverMaxUnknowns(solver);

  PetscFunctionBegin;
  search->problem = solver->problem;
  search->traits = LaminaProblemGetTraits(solver->problem);
  search->length = search->traits->bounds[1] - search->traits->bounds[0];
  search->tolerance = tolerance;
  search->threshold = PetscMin(tolerance, LOOSEST) / MARGIN;
  search->most_elements = most_unknowns / (degree + LAMINA_EXTRA_DEGREES);
  search->work_left = PetscMax(most_unknowns, LaminaSolverDefaultMaxUnknowns(solver)) / UNKNOWNS_PER_WORK;
  search->safety = 1;
  search->found = (LaminaFindings){.amplification = 1};
  if (!search->disc) PetscCall(LaminaDiscCreate(PETSC_COMM_SELF, &search->disc));
  PetscCall(LaminaDiscChoose(search->disc, "supg", degree));
  PetscCall(LaminaDiscSetUp(search->disc, search->problem, search->problem, NULL, LAMINA_ITERATION_NEWTON));
  if (search->fit.n != degree + 1) PetscCall(LaminaFitSetUp(&search->fit, search->disc));
  search->integrator = (LaminaIntegrator){.problem = search->problem,
                                          .disc = search->disc,
                                          .gauss_points = degree + 1,
                                          .features = &search->singularities,
                                          .policy = LaminaGradedPolicy(degree + 1),
                                          .diffusion_scale = 1,
                                          .batch = search->integrator.batch};
  PetscCall(LaminaIntegratorSetUp(&search->integrator));
  PetscCall(LaminaSearchFindFeatures(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ResolveLinear(LaminaSearch *search)
{
  LaminaWorkMesh *const mesh = &search->mesh;
  PetscBool changed = PETSC_TRUE, regular;

  PetscFunctionBegin;
  while (changed) {
    PetscCall(LaminaSearchSolveStep(search, NULL, &regular));
    if (search->integrator.complaint[0]) PetscFunctionReturn(PETSC_SUCCESS);
    if (regular) PetscCall(PetscArraycpy(mesh->u, mesh->step, LaminaWorkMeshUnknowns(mesh)));
    else PetscCall(PetscArrayzero(mesh->u, LaminaWorkMeshUnknowns(mesh)));
    search->found.outcome = regular ? LAMINA_SEARCH_RESOLVED : LAMINA_SEARCH_SINGULAR;
    PetscCall(LaminaSearchEstimate(search, mesh->u));
    PetscCall(LaminaSearchApplySafeguards(search, mesh->u, search->threshold));
    PetscCall(LaminaSearchEstimateQuadrature(search, mesh->u));
    PetscCall(PetscInfo(search->problem, "Solved on %" PetscInt_FMT " elements\n", mesh->count));
    PetscCall(LaminaSearchRefine(search, mesh->u, search->threshold, &changed));
  }
  if (!regular) PetscFunctionReturn(PETSC_SUCCESS);
  if (search->tolerance < LAMINA_TIGHT_TOLERANCE) {
    /* A step of iterative refinement, which overwrites the elements' loads */
    PetscCall(PetscArraycpy(mesh->trial, mesh->u, LaminaWorkMeshUnknowns(mesh)));
    PetscCall(LaminaSearchSolveTrial(search));
    for (PetscInt i = 0; i < LaminaWorkMeshUnknowns(mesh); i++) mesh->u[i] += mesh->trial_step[i];
    memset(mesh->stale, 1, (size_t)mesh->count);
  }
  PetscCall(LaminaSearchEstimateRounding(search, mesh->u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The elements' own errors were too low by the factor `excess`. The threshold falls by twice that, within
   bounds that make a retry worth its cost and keep one wild difference from filling the mesh. */
static PetscErrorCode Tighten(LaminaSearch *search, PetscInt retries, PetscReal excess)
{
  const LaminaWorkMesh *mesh = &search->mesh;
  const PetscReal least_fall = 4, most_fall = 1e4, rounding = 1e-16;
  const PetscInt levels = 12; /* for each retry: a singular element shrinks by 3^12 */
  PetscReal worst = 0;
  PetscBool changed, singular = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(LaminaSearchEstimate(search, mesh->u));
  for (PetscInt e = 0; e < mesh->count; e++) {
    worst = PetscMax(worst, search->indicators[e].error);
    if (!search->indicators[e].singular) continue;
    search->indicators[e].levels = levels * retries;
    singular = PETSC_TRUE;
  }
  search->threshold = PetscMax(
      PetscMin(search->threshold, worst) / PetscClipInterval(2 * excess, least_fall, most_fall), rounding);
  for (PetscInt e = 0; e < mesh->count && worst <= search->threshold && !singular; e++)
    search->indicators[e].pieces = 2;
  PetscCall(LaminaSearchRefine(search, mesh->u, search->threshold, &changed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SearchAlone(LaminaSearch *search, PetscInt retries, PetscReal excess)
{
  PetscFunctionBegin;
  if (retries) PetscCall(Tighten(search, retries, excess));
  else if (!search->traits->nonlinear) PetscCall(LaminaSearchSeed(search));
  if (search->found.outcome == LAMINA_SEARCH_TOO_LARGE) PetscFunctionReturn(PETSC_SUCCESS);
  if (!search->traits->nonlinear) PetscCall(ResolveLinear(search));
  else
    PetscCall(retries ? LaminaSearchNewton(search, LAMINA_NEWTON_DAMPED)
                      : LaminaSearchSolveNonlinear(search));
  if (search->found.outcome == LAMINA_SEARCH_RESOLVED && !search->integrator.complaint[0])
    PetscCall(LaminaSearchCheckSingularEnds(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Search(LaminaSolver solver, PetscInt retries, PetscReal excess)
{
  MPI_Comm comm = solver->system->comm;
  LaminaSearch *const search = solver->search;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(PetscLogEventBegin(LaminaEventSearch, solver, 0, 0, 0));
  PetscErrorCode code = retries ? PETSC_SUCCESS : Prepare(solver);
  if (!code && rank == 0) code = SearchAlone(search, retries, excess);
  PetscCall(PetscLogEventEnd(LaminaEventSearch, solver, 0, 0, 0));
  PetscCall(LaminaAgreeOnOutcome(comm, code, search->integrator.complaint));
  PetscCall(LaminaSearchShare(search, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool FinerMayHelp(const LaminaSearch *search, PetscReal difference)
{
  const LaminaFindings *found = &search->found;

  return (PetscBool)(found->outcome == LAMINA_SEARCH_RESOLVED && found->uncut.size <= search->tolerance &&
                     hypot(difference, found->rounding.size) > search->tolerance &&
                     (found->rounding.size < search->tolerance ||
                      difference > ABOVE_ROUNDING * found->rounding.size));
}

PetscErrorCode LaminaSolverAdapt_Line(LaminaSolver solver)
{
  LaminaWorst difference = {0, 0};
  PetscReal least = INFINITY;
  PetscInt iterations = 0, stalls = 0;

  PetscFunctionBegin;
  if (!solver->search) PetscCall(PetscNew(&solver->search));
  solver->destroy_search = DestroySearch;
  if (solver->disc->type_given || solver->disc->degree_given)
    PetscFunctionReturn(LaminaSolverAdapt_GivenSpace(solver));
  const LaminaSearch *search = solver->search;
  for (PetscInt retries = 0; retries <= MOST_RETRIES && stalls < MOST_STALLS; retries++) {
    PetscCall(Search(solver, retries, difference.size / LaminaSolverTolerance(solver)));
    if (search->found.outcome >= LAMINA_SEARCH_BAD_START) {
      if (!retries) PetscCall(LaminaSearchReportFailure(solver));
      break;
    }
    PetscCall(LaminaSearchConfirm(solver, &difference));
    if (retries && search->singularities.count) difference.size *= SLOW_QUADRATURE;
    iterations += solver->solution.iterations;
    PetscCall(PetscInfo(solver, "The two degrees differ by %.1e near x = %g, and rounding may cause %.1e\n",
                        difference.size, difference.x, search->found.rounding.size));
    PetscCall(LaminaSearchReport(solver, difference));
    if (!FinerMayHelp(search, difference.size) || (isinf(difference.size) && !search->traits->nonlinear))
      break;
    /* The error of data that are not resolved yet does not fall with h. */
    if (!(difference.size < STALLED * least) && search->mesh.count > CHEAP_ELEMENTS) stalls++;
    least = PetscMin(least, difference.size);
  }
  solver->solution.iterations = search->traits->nonlinear ? iterations + search->found.iterations : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
