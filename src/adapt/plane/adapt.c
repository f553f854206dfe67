/* The automatic solver in 2D. It refines a seeded mesh until the coefficients of one degree have
   decayed, confirms with a degree higher by two, and reports that solution. */
#include "adapt/plane/search.h"

enum { DEFAULT_UNKNOWNS = 300000, RAISE = 2, MOST_CONFIRMATIONS = 40, MOST_STALLS = 3 };
/* The share of the tolerance that one axis may use */
#define SHARE 0.5

/* What the comparison of the two degrees has shown */
typedef struct {
  LaminaPlaneError error, rounding, hidden;
  PetscBool unsettled; /* the two respond differently to the same source */
  PetscBool stalled;   /* refinement has stopped helping, although the coefficients have decayed */
} Verdict;

/* Odd, since at even degree pure convection makes an element's interior singular */
static PetscInt DefaultDegree(PetscReal tolerance)
{
  return tolerance >= 1e-4 ? 5 : tolerance >= 1e-7 ? 7 : tolerance >= 1e-10 ? 9 : 11;
}

/* The latest solution has the lower degree; afterwards, if *solved, the higher. */
static PetscErrorCode Confirm(LaminaPlaneSearch *search, PetscInt degree, Verdict *verdict, PetscBool *solved)
{
  LaminaPlaneResponse responses[2];
  LaminaField lower = {0};

  PetscFunctionBegin;
  PetscCall(LaminaPlaneRespond(search, &responses[0]));
  PetscCall(LaminaFieldCopy(&search->latest, &lower));
  PetscErrorCode code = LaminaPlaneSolve(search, degree + RAISE, solved);
  if (!code && *solved) code = LaminaPlaneCompare(search, &search->latest, &lower, &verdict->error);
  PetscCall(LaminaFieldFree(&lower));
  if (code || !*solved) PetscFunctionReturn(code);
  PetscCall(LaminaPlaneRespond(search, &responses[1]));
  verdict->unsettled = (PetscBool)!LaminaPlaneResponsesAgree(responses[0], responses[1]);
  PetscCall(LaminaPlaneRounding(search, &verdict->rounding));
  PetscCall(LaminaPlaneFindHidden(search, degree, &verdict->hidden));
  PetscCall(PetscInfo(search->solver,
                      "error %g at (%g, %g), worst need %g, rounding %g, responses %g and %g%s\n",
                      verdict->error.size, verdict->error.x, verdict->error.y, LaminaPlaneWorstNeed(search),
                      verdict->rounding.size, responses[0].norm, responses[1].norm,
                      responses[1].delicate ? ", delicate" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Estimate(const Verdict *verdict)
{
  return verdict->error.size + verdict->rounding.size;
}

static PetscBool Holds(const Verdict *verdict, PetscReal tolerance)
{
  return (PetscBool)(Estimate(verdict) <= tolerance && !verdict->unsettled && verdict->hidden.size == 0);
}

static PetscBool RoundingDominates(const Verdict *verdict, PetscReal tolerance)
{
  const PetscReal rounding = verdict->rounding.size;
  return (PetscBool)(rounding > SHARE * tolerance && 30 * rounding > PetscMin(verdict->error.size, 1));
}

/* An error that the coefficients do not account for was carried or amplified from elsewhere, so
   they must all fall further. */
static PetscReal TighterError(const LaminaPlaneSearch *search, const Verdict *verdict, PetscReal tolerance)
{
  return LaminaPlaneWorstNeed(search) *
         PetscClipInterval(SHARE * tolerance / verdict->error.size, 1e-3, verdict->unsettled ? 1e-3 : 0.5);
}

static PetscErrorCode Search(LaminaPlaneSearch *search, LaminaPlaneGoal goal, PetscReal tolerance,
                             Verdict *verdict, PetscBool *solved)
{
  PetscReal best = INFINITY;
  PetscInt stalls = 0;

  PetscFunctionBegin;
  PetscCall(LaminaPlaneReseed(search, goal));
  for (PetscInt round = 0; round < MOST_CONFIRMATIONS; round++) {
    LaminaPlaneGoal next = goal;
    PetscBool refined = PETSC_FALSE;

    PetscCall(LaminaPlaneResolve(search, goal, solved));
    if (*solved) PetscCall(Confirm(search, goal.degree, verdict, solved));
    if (!*solved || Holds(verdict, tolerance) || RoundingDominates(verdict, tolerance)) break;
    if (LaminaPlaneWorstNeed(search) <= tolerance) {
      if (search->jumps) break;
      next.error = TighterError(search, verdict, tolerance);
      stalls = verdict->error.size < 0.9 * best && !verdict->unsettled ? 0 : stalls + 1;
      verdict->stalled = (PetscBool)(stalls == MOST_STALLS || next.error == 0);
      if (verdict->stalled) break;
    }
    best = PetscMin(best, verdict->error.size);
    if (round + 1 < MOST_CONFIRMATIONS && !LaminaPlaneSearchIsSpent(search))
      PetscCall(LaminaPlaneRefine(search, next, &refined));
    if (!refined) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Report(const LaminaPlaneSearch *search, const Verdict *verdict, PetscReal tolerance)
{
  LaminaSolution solution = &search->solver->solution;
  const LaminaPlaneError *const error = &verdict->error;

  PetscFunctionBegin;
  solution->error_estimate = Estimate(verdict);
  if (search->jumps && error->size > tolerance)
    PetscCall(LaminaSolutionReport(solution, LAMINA_INACCURATE,
                                   "the boundary values jump at x = %.6g, y = %.6g%s, which no continuous "
                                   "solution can follow: the error is "
                                   "%.1e there, and falls with the distance",
                                   search->jump[0][0], search->jump[0][1],
                                   search->jumps > 1 ? " and elsewhere" : "", error->size));
  else if (Estimate(verdict) > tolerance && LaminaPlaneIsTooSingular(search))
    PetscCall(
        LaminaSolutionReport(solution, LAMINA_INACCURATE,
                             "the solution is too singular for the shortest elements: the error is about "
                             "%.1e, largest near x = %.6g, y = %.6g; ask for a larger -tol",
                             error->size, error->x, error->y));
  else if (verdict->unsettled || (verdict->stalled && !RoundingDominates(verdict, tolerance)))
    PetscCall(LaminaSolutionReport(solution, LAMINA_INACCURATE,
                                   "two degrees disagree although the mesh resolves the solution (by %.1e "
                                   "near x = %.6g, y = %.6g%s): the problem is "
                                   "resonant or ill-conditioned, and its solution may not be unique",
                                   error->size, error->x, error->y,
                                   verdict->unsettled ? ", and more for another source" : ""));
  else if (!Holds(verdict, tolerance) && RoundingDominates(verdict, tolerance))
    PetscCall(LaminaSolutionReport(
        solution, LAMINA_INACCURATE, "rounding errors may move the solution by %.1e: %s",
        verdict->rounding.size,
        verdict->rounding.size < 1e-11 * search->spread
            ? "ask for a larger -tol"
            : "the problem is resonant or ill-conditioned, and its solution may not be unique"));
  else if (Estimate(verdict) > tolerance)
    PetscCall(
        LaminaSolutionReport(solution, LAMINA_INACCURATE,
                             "a product mesh does not reach the tolerance within -max_unknowns %" PetscInt_FMT
                             ": the error is about %.1e, "
                             "largest near x = %.6g, y = %.6g; an oblique or curved layer needs many "
                             "elements, so raise that limit or -tol",
                             search->max_unknowns, Estimate(verdict), error->x, error->y));
  else if (verdict->hidden.size > 0)
    PetscCall(LaminaSolutionReport(
        solution, LAMINA_INACCURATE,
        "the data have a narrow feature near x = %.6g, y = %.6g that a product mesh does not resolve within "
        "-max_unknowns %" PetscInt_FMT ", so the error is unknown",
        verdict->hidden.x, verdict->hidden.y, search->max_unknowns));
  else if (search->underseeded)
    PetscCall(LaminaSolutionReport(
        solution, LAMINA_INACCURATE,
        "the data have more layers and features than fit into -max_unknowns %" PetscInt_FMT
        ", so the error is unknown",
        search->max_unknowns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solve has failed on a finer mesh or at a higher degree: go back to the last that did not. */
static PetscErrorCode Retreat(LaminaPlaneSearch *search)
{
  LaminaSolution solution = &search->solver->solution;
  char cause[LAMINA_MESSAGE_SIZE];

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(cause, solution->message, sizeof(cause)));
  for (PetscInt d = 0; d < 2; d++) {
    const LaminaAxisSpace *const space = &search->latest.axis[d];
    LaminaPlaneNodes *const nodes = &search->line[d].nodes;
    nodes->count = 1;
    for (PetscInt e = 0; e < space->count; e++)
      PetscCall(LaminaPlaneNodesAdd(nodes, space->elements[e].right));
  }
  PetscCall(LaminaPlaneSetUp(search, search->latest.axis[0].functions - 1, PETSC_TRUE));
  LaminaSystem system = search->solver->system;
  PetscCall(system->ops->jacobian(system, system->unknowns, LAMINA_MATRIX_JACOBIAN));
  solution->error_estimate = INFINITY;
  PetscCall(LaminaSolutionReport(solution, LAMINA_INACCURATE,
                                 "the result is not confirmed, because with more unknowns %.400s", cause));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With a degree from the user, that is the degree reported, and its error is that of the higher one
   plus their difference. */
static PetscErrorCode Adapt(LaminaPlaneSearch *search, PetscInt given_degree)
{
  const PetscReal tolerance = LaminaSolverTolerance(search->solver);
  Verdict verdict = {0};
  PetscBool solved = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(LaminaPlaneFindAnchors(search));
  if (LaminaProblemGetTraits(search->solver->problem)->nonlinear)
    PetscCall(LaminaPlaneApproach(search, &solved));
  if (!solved) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaPlaneFindSpread(search));
  const PetscInt degree = given_degree ? given_degree : DefaultDegree(tolerance / search->spread);
  const PetscReal margin = given_degree ? 1.5 : 1, reported = given_degree ? degree : degree + RAISE;
  const LaminaPlaneGoal goal = {degree, SHARE * tolerance / margin,
                                search->max_unknowns / PetscSqr(PetscMax(reported, 2))};
  PetscCall(Search(search, goal, tolerance / margin, &verdict, &solved));
  if (solved && given_degree) PetscCall(LaminaPlaneSolve(search, degree, &solved));
  verdict.error.size *= margin;
  if (solved) PetscCall(Report(search, &verdict, tolerance));
  else if (search->latest.coefficients) PetscCall(Retreat(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverAdapt_Plane(LaminaSolver solver)
{
  LaminaPlaneSearch search = {.solver = solver,
                              .spread = 1,
                              .max_unknowns = solver->max_unknowns ? solver->max_unknowns : DEFAULT_UNKNOWNS};
  LaminaDisc disc = solver->disc;
  const PetscInt given_degree = disc->degree_given ? disc->degree : 0;
  PetscBool polynomial;

  PetscFunctionBegin;
  PetscCheck(given_degree + RAISE <= LAMINA_MAX_DEGREE, solver->system->comm, PETSC_ERR_USER_INPUT,
             "-disc_degree: with the automatic mesh the degree is at most %d", LAMINA_MAX_DEGREE - RAISE);
  PetscCall(PetscObjectTypeCompareAny((PetscObject)disc, &polynomial, "galerkin", "supg", ""));
  PetscCheck(polynomial || !disc->type_given, solver->system->comm, PETSC_ERR_SUP,
             "-mesh_type auto works with -disc_type galerkin or supg; for %s choose another mesh",
             ((PetscObject)disc)->type_name);
  disc->degree_given = PETSC_FALSE;
  const PetscErrorCode code = Adapt(&search, given_degree);
  if (given_degree) disc->degree = given_degree, disc->degree_given = PETSC_TRUE;
  solver->solution.iterations = solver->system->nonlinear ? search.iterations : 1;
  for (PetscInt d = 0; d < 2; d++) {
    PetscCall(PetscFree(search.line[d].nodes.at));
    PetscCall(PetscFree(search.line[d].needs));
    PetscCall(LaminaFeaturesFree(&search.line[d].anchors));
  }
  PetscCall(LaminaFieldFree(&search.latest));
  PetscFunctionReturn(code);
}
