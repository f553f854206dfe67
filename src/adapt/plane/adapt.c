/* The 2D search as a client of the driver. It cuts a seeded mesh until the coefficients of one degree have
   decayed, confirms with a higher degree, and reports that solution. */
#include "adapt/plane/search.h"

#define RAISE 2        /* of the degree, which stays odd */
#define MOST_PIECES 4  /* since each cut runs through a whole row or column */
#define AIM 0.5        /* of the tolerance, since the errors of the two axes add up */
#define SHORTEST 1e-28 /* grading this deep takes 46 elements on each axis, which fill the default size */
/* The error of a degree that the user gave is the higher one's plus their difference: this many estimates */
#define GIVEN_MARGIN 1.5
#define PLAIN_ROUNDING 1e-11 /* up to here it needs no ill-conditioning to explain it */

/* Two more for every three digits; odd, since at even degree pure convection makes an element singular */
static PetscInt DefaultDegree(PetscReal tolerance)
{
  return tolerance >= 1e-4 ? 5 : tolerance >= 1e-7 ? 7 : tolerance >= 1e-10 ? 9 : 11;
}

static PetscReal Margin(const LaminaPlaneSearch *search)
{
  return search->given_degree ? GIVEN_MARGIN : 1;
}

static PetscErrorCode Seed(void *ctx, PetscBool *seeded)
{
  LaminaPlaneSearch *const search = ctx;
  LaminaAdapt *const adapt = &search->adapt;
  const PetscInt given = search->given_degree;

  PetscFunctionBegin;
  *seeded = PETSC_TRUE;
  PetscCall(LaminaPlaneFindBreakpoints(search));
  if (LaminaProblemGetTraits(search->solver->problem)->nonlinear)
    PetscCall(LaminaPlaneApproach(search, seeded));
  if (!*seeded) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaPlaneFindRange(search));
  const PetscInt degree = given ? given : DefaultDegree(adapt->tolerance / search->range);
  const PetscReal reported = given ? PetscMax(degree, 2) : degree + RAISE;
  adapt->goal = (LaminaAdaptGoal){degree, AIM * adapt->tolerance / Margin(search),
                                  adapt->max_unknowns / PetscSqr(reported)};
  PetscCall(LaminaPlaneReseed(search, adapt->goal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Indicate(void *ctx)
{
  LaminaPlaneSearch *const search = ctx;

  if (search->latest.axis[0].functions - 1 < LAMINA_PLANE_DECAY_DEGREE) return PETSC_SUCCESS;
  return LaminaPlanePredict(search, &search->latest);
}

/* The latest solution has the lower degree; afterwards, if *solved, the higher. */
static PetscErrorCode Compare(void *ctx, LaminaAdaptEstimate *estimate, PetscBool *solved)
{
  LaminaPlaneSearch *const search = ctx;
  LaminaPlaneResponse responses[2];

  PetscFunctionBegin;
  PetscCall(LaminaPlaneRespond(search, &responses[0]));
  PetscCall(LaminaFieldCopy(&search->latest, &search->spare));
  PetscCall(LaminaPlaneSolve(search, search->adapt.goal.degree + RAISE, solved));
  if (!*solved) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaPlaneCompare(search, &search->spare, &estimate->error));
  PetscCall(LaminaPlaneRespond(search, &responses[1]));
  estimate->error.size *= Margin(search);
  estimate->ill_conditioned = (PetscBool)!LaminaPlaneResponsesAgree(responses[0], responses[1]);
  estimate->irreducible = (PetscBool)(search->jumps > 0);
  PetscCall(LaminaPlaneRounding(search, &estimate->rounding));
  PetscCall(LaminaPlaneFindHidden(search, &estimate->hidden));
  PetscCall(PetscInfo(search->solver, "responses %g and %g%s\n", responses[0].norm, responses[1].norm,
                      responses[1].amplified ? ", amplified" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Why the tolerance was missed, in the user's terms */
static PetscErrorCode Explain(const LaminaPlaneSearch *search, LaminaSolution solution)
{
  static const char resonant[] =
      "the problem is resonant or ill-conditioned, and its solution may not be unique";
  const LaminaAdapt *const adapt = &search->adapt;
  const LaminaAdaptError error = adapt->estimate.error, hidden = adapt->estimate.hidden;
  const PetscReal rounding = adapt->estimate.rounding.size;

  if (search->jumps && error.size > adapt->tolerance)
    return LaminaSolutionReport(
        solution, LAMINA_INACCURATE,
        "the boundary values jump at x = %.6g, y = %.6g%s, which no continuous solution "
        "can follow: the error is %.1e there, and falls with the distance",
        search->jump[0][0], search->jump[0][1], search->jumps > 1 ? " and elsewhere" : "", error.size);
  if (adapt->outcome == LAMINA_ADAPT_TOO_SINGULAR)
    return LaminaSolutionReport(solution, LAMINA_INACCURATE,
                                "the solution is too singular for the shortest elements: the error is about "
                                "%.1e, largest near x = %.6g, y = %.6g; ask for a larger -tol",
                                error.size, error.x, error.y);
  if (adapt->outcome == LAMINA_ADAPT_STALLED)
    return LaminaSolutionReport(solution, LAMINA_INACCURATE,
                                "two degrees disagree although the mesh resolves the solution (by %.1e near "
                                "x = %.6g, y = %.6g%s): %s",
                                error.size, error.x, error.y,
                                adapt->estimate.ill_conditioned ? ", and more for another source" : "",
                                resonant);
  if (adapt->outcome == LAMINA_ADAPT_ROUNDING)
    return LaminaSolutionReport(
        solution, LAMINA_INACCURATE, "rounding errors may move the solution by %.1e: %s", rounding,
        rounding < PLAIN_ROUNDING * search->range ? "ask for a larger -tol" : resonant);
  if (adapt->outcome == LAMINA_ADAPT_FULL)
    return LaminaSolutionReport(
        solution, LAMINA_INACCURATE,
        "a product mesh does not reach the tolerance within -max_unknowns %" PetscInt_FMT
        ": the error is about %.1e, largest near x = %.6g, y = %.6g; an oblique or "
        "curved layer needs many elements, so raise that limit or -tol",
        adapt->max_unknowns, solution->error_estimate, error.x, error.y);
  if (adapt->outcome == LAMINA_ADAPT_HIDDEN)
    return LaminaSolutionReport(
        solution, LAMINA_INACCURATE,
        "the data have a narrow feature near x = %.6g, y = %.6g that a product mesh does "
        "not resolve within -max_unknowns %" PetscInt_FMT ", so the error is unknown",
        hidden.x, hidden.y, adapt->max_unknowns);
  return LaminaSolutionReport(
      solution, LAMINA_INACCURATE,
      "the data have more layers and features than fit into -max_unknowns %" PetscInt_FMT
      ", so the error is unknown",
      adapt->max_unknowns);
}

/* A solve has failed on a finer mesh or at a higher degree: go back to the last that did not. */
static PetscErrorCode RestoreLatest(LaminaPlaneSearch *search, LaminaSolution solution)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    const LaminaAxisSpace *const space = &search->latest.axis[d];
    search->adapt.nodes[d].count = 1;
    for (PetscInt e = 0; e < space->count; e++)
      PetscCall(LaminaNodesAdd(&search->adapt.nodes[d], space->elements[e].right));
  }
  PetscCall(LaminaPlaneSetUp(search, search->latest.axis[0].functions - 1, PETSC_TRUE));
  LaminaSystem system = search->solver->system;
  PetscCall(system->ops->jacobian(system, system->unknowns, LAMINA_MATRIX_JACOBIAN));
  solution->error_estimate = INFINITY;
  PetscCall(LaminaSolutionReport(solution, LAMINA_INACCURATE,
                                 "the result is not confirmed, because with more unknowns %.400s",
                                 solution->message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With a degree from the user, that is the degree reported. */
static PetscErrorCode Search(LaminaPlaneSearch *search, LaminaSolution solution)
{
  LaminaAdapt *const adapt = &search->adapt;

  PetscFunctionBegin;
  PetscCheck(search->given_degree + RAISE <= LAMINA_MAX_DEGREE, search->solver->system->comm,
             PETSC_ERR_USER_INPUT, "-disc_degree: with the automatic mesh the degree is at most %d",
             LAMINA_MAX_DEGREE - RAISE);
  PetscCall(LaminaAdaptRun(adapt));
  if (adapt->outcome == LAMINA_ADAPT_UNSEEDED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscBool solved = (PetscBool)(adapt->outcome != LAMINA_ADAPT_FAILED);
  if (solved && search->given_degree) PetscCall(LaminaPlaneSolve(search, search->given_degree, &solved));
  if (!solved)
    PetscFunctionReturn(search->latest.coefficients ? RestoreLatest(search, solution) : PETSC_SUCCESS);
  solution->error_estimate = adapt->estimate.error.size + adapt->estimate.rounding.size;
  if (adapt->outcome != LAMINA_ADAPT_MET) PetscCall(Explain(search, solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The estimates need a space that takes the degree it is asked for, and whose functions are then the
   hierarchical polynomials. One element shows that, as a copy of such a field borrows no space. */
static PetscErrorCode IsHierarchical(LaminaPlaneSearch *search, PetscBool *hierarchical)
{
  const PetscReal *const bounds = LaminaProblemGetTraits(search->solver->problem)->bounds;

  PetscFunctionBegin;
  PetscCall(LaminaDiscChoose(search->solver->disc, "supg", LAMINA_PLANE_DECAY_DEGREE));
  *hierarchical = (PetscBool)(LaminaDiscDegree(search->solver->disc) == LAMINA_PLANE_DECAY_DEGREE);
  if (!*hierarchical || !search->solver->disc->type_given) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt k = 0; k < 4; k++)
    PetscCall(LaminaNodesAdd(&search->adapt.nodes[k / 2], (LaminaCoordinate){bounds[k], 0}));
  PetscCall(LaminaPlaneSetUp(search, LAMINA_PLANE_DECAY_DEGREE, PETSC_FALSE));
  PetscCall(LaminaPlaneCopyUnknowns(search, &search->spare));
  *hierarchical = (PetscBool)!search->spare.axis[0].disc;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverAdapt_Plane(LaminaSolver solver)
{
  static const LaminaAdaptClient client = {Seed, LaminaPlaneSolve, Indicate, Compare, MOST_PIECES, AIM};
  LaminaDisc disc = solver->disc;
  LaminaPlaneSearch search = {.solver = solver,
                              .adapt = {.client = &client,
                                        .ctx = &search,
                                        .dimension = 2,
                                        .max_unknowns = LaminaSolverMaxUnknowns(solver),
                                        .tolerance = LaminaSolverTolerance(solver),
                                        .shortest = SHORTEST},
                              .given_degree = disc->degree_given ? disc->degree : 0,
                              .range = 1};
  PetscBool hierarchical = PETSC_TRUE;

  PetscFunctionBegin;
  disc->degree_given = PETSC_FALSE;
  PetscErrorCode code = IsHierarchical(&search, &hierarchical);
  if (!code && hierarchical) code = Search(&search, &solver->solution);
  if (search.given_degree) disc->degree = search.given_degree, disc->degree_given = PETSC_TRUE;
  solver->solution.iterations = solver->system->nonlinear ? search.iterations : 1;
  for (PetscInt d = 0; d < 2; d++) PetscCall(LaminaFeaturesFree(&search.breakpoints[d]));
  PetscCall(LaminaAdaptFree(&search.adapt));
  PetscCall(LaminaFeaturesFree(&search.on_line));
  PetscCall(LaminaFieldFree(&search.latest));
  PetscCall(LaminaFieldFree(&search.stage));
  PetscCall(LaminaFieldFree(&search.spare));
  PetscFunctionReturn(code || hierarchical ? code : LaminaSolverAdapt_GivenSpace(solver));
}
