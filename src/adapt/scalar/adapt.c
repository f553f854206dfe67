/* The 1D automatic solver: search for a mesh on the first rank, confirm on all, and search on if need be. */
#include "adapt/adapt.h"
#include "adapt/scalar/search.h"

#define DEFAULT_MAX_UNKNOWNS 1000000
/* However loose the tolerance, the mesh is fine enough for the tests of conditioning to hold. */
#define LOOSEST 1e-6
/* If a source like x^-0.99 is what raised doubts, both degrees miss nearly the same part of its integral. */
#define SLOW_QUADRATURE 8

enum { MOST_DOUBTS = 12, MOST_SETBACKS = 2, CHEAP_ELEMENTS = 400 };

PetscInt LaminaSearchMaxUnknowns(LaminaSolver solver)
{
  return solver->max_unknowns ? solver->max_unknowns : DEFAULT_MAX_UNKNOWNS;
}

static PetscErrorCode DestroySearch(LaminaSolver solver)
{
  LaminaSearch *const search = solver->search;

  PetscFunctionBegin;
  PetscCall(LaminaSolverDestroy(&search->reference));
  PetscCall(LaminaFeaturesFree(&search->features));
  PetscCall(LaminaFeaturesFree(&search->zeros));
  PetscCall(LaminaFeaturesFree(&search->singularities));
  PetscCall(LaminaIntegratorFree(&search->integrator));
  PetscCall(LaminaDiscDestroy(&search->disc));
  PetscCall(LaminaFitFree(&search->fit));
  PetscCall(LaminaTridiagonalFree(&search->chain));
  PetscCall(PetscFree(search->cells.storage));
  PetscCall(PetscFree(search->spare.storage));
  PetscCall(PetscFree(search->saved.storage));
  PetscCall(PetscFree(search->plan.nodes));
  PetscCall(PetscFree(search->verdicts));
  PetscCall(PetscFree(search->nodes));
  PetscCall(PetscFree(solver->search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare(LaminaSolver solver)
{
  LaminaSearch *const search = solver->search;
  const PetscReal tolerance = LaminaSolverTolerance(solver);
  const PetscInt degree = tolerance < LAMINA_TIGHT ? 15 : 11, most_unknowns = LaminaSearchMaxUnknowns(solver);

  PetscFunctionBegin;
  search->problem = solver->problem;
  search->traits = LaminaProblemGetTraits(solver->problem);
  search->length = search->traits->bounds[1] - search->traits->bounds[0];
  search->tolerance = tolerance;
  search->threshold = PetscMin(tolerance, LOOSEST) / 4;
  search->most_elements = most_unknowns / (degree + LAMINA_EXTRA_DEGREES);
  search->work_left = PetscMax(most_unknowns, DEFAULT_MAX_UNKNOWNS) / 5.0;
  search->caution = 1;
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
  PetscCall(LaminaSearchChooseFloor(search));
  PetscCall(LaminaSearchFindFeatures(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ResolveLinear(LaminaSearch *search)
{
  LaminaCells *const cells = &search->cells;
  PetscBool changed = PETSC_TRUE, regular;

  PetscFunctionBegin;
  while (changed) {
    PetscCall(LaminaCellsSolve(cells, &search->integrator, NULL, &search->chain, &regular));
    if (search->integrator.complaint[0]) PetscFunctionReturn(PETSC_SUCCESS);
    if (regular) PetscCall(PetscArraycpy(cells->u, cells->step, LaminaCellsUnknowns(cells)));
    else PetscCall(PetscArrayzero(cells->u, LaminaCellsUnknowns(cells)));
    search->found.outcome = regular ? LAMINA_SEARCH_RESOLVED : LAMINA_SEARCH_SINGULAR;
    PetscCall(LaminaSearchJudge(search, cells->u));
    PetscCall(LaminaSearchAddDemands(search, cells->u, search->threshold));
    PetscCall(LaminaSearchJudgeData(search, cells->u));
    PetscCall(PetscInfo(search->problem, "Solved on %" PetscInt_FMT " elements\n", cells->count));
    PetscCall(LaminaSearchRefine(search, cells->u, search->threshold, &changed));
  }
  if (regular && search->tolerance < LAMINA_TIGHT)
    PetscCall(LaminaCellsPolish(cells, &search->integrator, &search->chain));
  if (regular) PetscCall(LaminaSearchProbe(search, cells->u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The elements' own errors were too hopeful by the factor `excess`. */
static PetscErrorCode Tighten(LaminaSearch *search, PetscInt doubts, PetscReal excess)
{
  const LaminaCells *cells = &search->cells;
  PetscReal worst = 0;
  PetscBool changed, singular = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(LaminaSearchJudge(search, cells->u));
  for (PetscInt e = 0; e < cells->count; e++) {
    worst = PetscMax(worst, search->verdicts[e].error);
    if (!LaminaCellsTouch(cells, e, LAMINA_NODE_SINGULAR)) continue;
    search->verdicts[e].levels = 12 * doubts;
    singular = PETSC_TRUE;
  }
  search->threshold =
      PetscMax(PetscMin(search->threshold, worst) / PetscClipInterval(2 * excess, 4, 1e4), 1e-16);
  for (PetscInt e = 0; e < cells->count && worst <= search->threshold && !singular; e++)
    search->verdicts[e].pieces = 2;
  PetscCall(LaminaSearchRefine(search, cells->u, search->threshold, &changed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SearchAlone(LaminaSearch *search, PetscInt doubts, PetscReal excess)
{
  PetscFunctionBegin;
  if (doubts) PetscCall(Tighten(search, doubts, excess));
  else if (!search->traits->nonlinear) PetscCall(LaminaSearchSeed(search));
  if (search->found.outcome == LAMINA_SEARCH_TOO_LARGE) PetscFunctionReturn(PETSC_SUCCESS);
  if (!search->traits->nonlinear) PetscCall(ResolveLinear(search));
  else
    PetscCall(doubts ? LaminaSearchNewton(search, LAMINA_NEWTON_DAMPED) : LaminaSearchSolveNonlinear(search));
  if (search->found.outcome == LAMINA_SEARCH_RESOLVED && !search->integrator.complaint[0])
    PetscCall(LaminaSearchCheckSingularEnds(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Search(LaminaSolver solver, PetscInt doubts, PetscReal excess)
{
  MPI_Comm comm = solver->system->comm;
  LaminaSearch *const search = solver->search;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(PetscLogEventBegin(LaminaEventSearch, solver, 0, 0, 0));
  PetscErrorCode code = doubts ? PETSC_SUCCESS : Prepare(solver);
  if (!code && rank == 0) code = SearchAlone(search, doubts, excess);
  PetscCall(PetscLogEventEnd(LaminaEventSearch, solver, 0, 0, 0));
  PetscCall(LaminaAgreeOnOutcome(comm, code, search->integrator.complaint));
  PetscCall(LaminaSearchShare(search, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool FinerMayHelp(const LaminaSearch *search, PetscReal difference)
{
  const LaminaFindings *found = &search->found;

  return (PetscBool)(found->outcome == LAMINA_SEARCH_RESOLVED && found->stuck.size <= search->tolerance &&
                     hypot(difference, found->rounding.size) > search->tolerance &&
                     (found->rounding.size < search->tolerance || difference > 100 * found->rounding.size));
}

PetscErrorCode LaminaSolverAdapt_Line(LaminaSolver solver)
{
  LaminaWorst difference = {0, 0};
  PetscReal least = INFINITY;
  PetscInt iterations = 0, setbacks = 0;

  PetscFunctionBegin;
  if (!solver->search) PetscCall(PetscNew(&solver->search));
  solver->destroy_search = DestroySearch;
  if (solver->disc->type_given || solver->disc->degree_given)
    PetscFunctionReturn(LaminaSearchForGivenSpace(solver));
  const LaminaSearch *search = solver->search;
  for (PetscInt doubts = 0; doubts <= MOST_DOUBTS && setbacks < MOST_SETBACKS; doubts++) {
    PetscCall(Search(solver, doubts, difference.size / LaminaSolverTolerance(solver)));
    if (search->found.outcome >= LAMINA_SEARCH_BAD_START) {
      if (!doubts) PetscCall(LaminaSearchReportFailure(solver));
      break;
    }
    PetscCall(LaminaSearchConfirm(solver, &difference));
    if (doubts && search->singularities.count) difference.size *= SLOW_QUADRATURE;
    iterations += solver->solution.iterations;
    PetscCall(PetscInfo(solver, "The two degrees differ by %.1e near x = %g, and rounding may cause %.1e\n",
                        difference.size, difference.x, search->found.rounding.size));
    PetscCall(LaminaSearchReport(solver, difference));
    if (!FinerMayHelp(search, difference.size) || (isinf(difference.size) && !search->traits->nonlinear))
      break;
    /* The error of data that are not resolved yet does not fall with h. */
    if (!(difference.size < 0.8 * least) && search->cells.count > CHEAP_ELEMENTS) setbacks++;
    least = PetscMin(least, difference.size);
  }
  solver->solution.iterations = search->traits->nonlinear ? iterations + search->found.iterations : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
