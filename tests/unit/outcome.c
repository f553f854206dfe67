#include "outcome.h"
#include "solver/solver.h"

enum { PER_ELEMENT = 48 };

/* Doubles inside every element, and in geometric progression towards both its ends, where a layer that
   the solver overlooked would be */
static void SampleElements(const LaminaCoordinate nodes[], PetscInt elements, double x[])
{
  for (PetscInt e = 0; e < elements; e++) {
    const double left = nodes[e].x, right = nodes[e + 1].x;

    for (int k = 0; k < PER_ELEMENT / 2; k++) {
      const double share = k < 8 ? (7.7 - k) / 16 : k < PER_ELEMENT / 2 - 1 ? 0.02 * pow(0.17, k - 8) : 0;

      x[e * PER_ELEMENT + k] = left + share * (right - left);
      x[e * PER_ELEMENT + PER_ELEMENT / 2 + k] = right - share * (right - left);
    }
  }
}

static double TrueError(LaminaSolver solver, PetscInt elements)
{
  const PetscInt count = elements * PER_ELEMENT;
  double *x, *u, *exact, largest = 0, error = 0;
  LaminaCoordinate *nodes;

  OK(PetscMalloc4(count, &x, count, &u, count, &exact, elements + 1, &nodes));
  OK(LaminaMeshGetNodes(solver->mesh, 0, elements + 1, nodes));
  SampleElements(nodes, elements, x);
  const LaminaPoints points = {.count = count, .x = x};
  OK(LaminaSolutionEvaluate(&solver->solution, &points, u, NULL, NULL));
  OK(LaminaProblemEvaluate(solver->problem, LAMINA_EXACT, &points, exact));
  for (PetscInt i = 0; i < count; i++) largest = fmax(largest, fabs(exact[i]));
  for (PetscInt i = 0; i < count; i++) {
    const double here = u[i] == exact[i] ? 0 : fabs(u[i] - exact[i]) / (fabs(exact[i]) + fmin(1, largest));

    error = isnan(here) ? INFINITY : fmax(error, here);
  }
  OK(PetscFree4(x, u, exact, nodes));
  return error;
}

Outcome SolveProblem(LaminaProblem problem, double x)
{
  Outcome outcome = {.error = NAN, .u = NAN};
  LaminaSolver solver;
  LaminaSolution solution;
  const char *message;

  OK(LaminaSolverCreate(problem, &solver));
  OK(LaminaSolverSetFromOptions(solver));
  OK(LaminaSolverSolve(solver, &solution));
  OK(LaminaSolutionGetStatus(solution, &outcome.status, &message));
  OK(PetscStrncpy(outcome.message, message, sizeof(outcome.message)));
  OK(LaminaSolutionGetSize(solution, &outcome.elements, NULL));
  OK(LaminaSolutionGetErrorEstimate(solution, &outcome.estimate));
  if (outcome.status == LAMINA_SOLVED && LaminaProblemGetTraits(problem)->has_exact)
    outcome.error = TrueError(solver, outcome.elements);
  if (outcome.status != LAMINA_FAILED && !isnan(x))
    OK(LaminaSolutionEvaluate(solution, &(LaminaPoints){.count = 1, .x = &x}, &outcome.u, NULL, NULL));
  OK(LaminaSolverDestroy(&solver));
  OK(LaminaProblemDestroy(&problem));
  return outcome;
}

void CheckSolved(Outcome outcome, double tolerance)
{
  char *options;

  if (outcome.status == LAMINA_SOLVED && outcome.estimate <= tolerance && outcome.error <= tolerance) return;
  OK(PetscOptionsGetAll(NULL, &options));
  print_error("%s\n", options);
  OK(PetscFree(options));
  fail_msg("error %.1e, estimate %.1e: %s", outcome.error, outcome.estimate, outcome.message);
}

void CheckValue(Outcome outcome, double expected, double tolerance)
{
  if (outcome.status != LAMINA_SOLVED) fail_msg("%s", outcome.message);
  NEAR(outcome.u, expected, tolerance);
}

void CheckUnsolved(Outcome outcome, const char words[])
{
  if (outcome.status == LAMINA_SOLVED || !strstr(outcome.message, words))
    fail_msg("status %d: %s", (int)outcome.status, outcome.message);
}
