/* The status of the 1D automatic solver, and its cause in the user's terms. */
#include "adapt/scalar/search.h"

#define WELL_CONDITIONED 1e4 /* rounding that is amplified less is no fault of the equation's */
#define SEVERE 1e-4          /* rounding of this share of u is beyond what a larger -tol should excuse */
#define LARGE_SOLUTION 100   /* from this max|u| on, the absolute tolerance at a zero costs digits */
#define EXPLAINS 30 /* the estimate of rounding may be this much below the difference that it causes */
#define CLEARLY_NEGATIVE 10 /* times the estimate: the error cannot account for such an undershoot */

static PetscErrorCode ExplainRounding(const LaminaSearch *search, LaminaSolution solution,
                                      LaminaStatus status)
{
  const LaminaFindings *found = &search->found;
  const PetscBool severe =
      (PetscBool)(PETSC_MACHINE_EPSILON * found->amplification > SEVERE || status == LAMINA_FAILED);
  const char *cause = "the problem is ill-conditioned";

  if (found->amplification < WELL_CONDITIONED && !severe)
    cause = found->at_zero && found->largest > LARGE_SOLUTION
                ? "u comes near zero though it is large elsewhere, and -tol is absolute there "
                  "(rescale u)"
                : "-tol is beyond double precision for these data";
  else if (search->traits->nonlinear)
    cause = "the problem is ill-conditioned, as where rounding moves a shock or an interior layer, or near a "
            "bifurcation";
  else if (found->has_barrier)
    cause = "the problem is exponentially ill-conditioned, as the flow carries u away from where nothing "
            "else fixes it";
  else if (found->has_growth && severe)
    cause = "the problem is resonant, so its solution is not unique or does not exist";
  else if (found->has_growth) cause = "the problem is ill-conditioned, being close to a resonance";
  if (status == LAMINA_FAILED) return LaminaSolutionReport(solution, status, "%s", cause);
  return LaminaSolutionReport(
      solution, status, "%s: rounding alone may cause an error of %.0e near x = %.6g%s", cause,
      found->rounding.size, found->rounding.x, severe ? "" : "; a larger -tol can be met");
}

static PetscErrorCode ExplainMiss(LaminaSolver solver, LaminaWorst difference)
{
  const LaminaSearch *search = solver->search;
  const LaminaFindings *found = &search->found;
  LaminaSolution solution = &solver->solution;

  if (found->outcome == LAMINA_SEARCH_TOO_LARGE)
    return LaminaSolutionReport(solution, LAMINA_INACCURATE,
                                "the tolerance needs more than %" PetscInt_FMT
                                " unknowns (-max_unknowns)%s; the error is "
                                "largest near x = %.6g",
                                LaminaSolverMaxUnknowns(solver),
                                found->has_growth      ? ", as a negative reaction makes u oscillate"
                                : solver->max_unknowns ? ""
                                                       : ", or the data are noisy",
                                difference.x);
  if (found->uncut.size > PetscMax(search->tolerance / 2, found->rounding.size))
    return LaminaSolutionReport(
        solution, LAMINA_INACCURATE,
        "a layer or singularity at x = %.6g is too sharp for double precision; if the "
        "diffusion vanishes there, u may not be able to meet a given value",
        found->uncut.x);
  if (found->rounding.size > PetscMin(search->tolerance / 2, difference.size / EXPLAINS))
    return ExplainRounding(search, solution, LAMINA_INACCURATE);
  return LaminaSolutionReport(
      solution, LAMINA_INACCURATE,
      "two degrees differ by %.1e near x = %.6g however the mesh is refined: the problem is "
      "ill-conditioned or close to a resonance, or its data are noisy",
      difference.size, difference.x);
}

PetscErrorCode LaminaSearchReport(LaminaSolver solver, LaminaWorst difference)
{
  const LaminaSearch *search = solver->search;
  const LaminaFindings *found = &search->found;
  LaminaSolution solution = &solver->solution;
  const PetscReal estimate = hypot(PetscMax(PetscMax(difference.size, found->newton),
                                            PetscMax(found->uncut.size, 2 * found->cut_off.size)),
                                   found->rounding.size);

  PetscFunctionBegin;
  solution->error_estimate = solution->status == LAMINA_FAILED ? NAN : estimate;
  if (solution->status == LAMINA_FAILED) {
    if (found->rounding.size > search->tolerance ||
        (found->outcome == LAMINA_SEARCH_SINGULAR && (found->has_barrier || found->has_growth)))
      PetscCall(ExplainRounding(search, solution, LAMINA_FAILED));
  } else if (found->undershoot.size > PetscMax(search->tolerance, CLEARLY_NEGATIVE * estimate)) {
    solution->error_estimate = NAN;
    PetscCall(LaminaSolutionReport(solution, LAMINA_FAILED,
                                   "u turns negative near x = %.6g, where the source is not finite (NaN); "
                                   "continuation came all the way, so there may be no solution",
                                   found->undershoot.x));
  } else if (found->outcome == LAMINA_SEARCH_SINGULAR) {
    solution->error_estimate = INFINITY;
    PetscCall(
        LaminaSolutionReport(solution, LAMINA_INACCURATE,
                             "the matrix is singular at one of two degrees, so the "
                             "solution is not unique or does not exist; check the boundary conditions"));
  } else if (!(estimate <= search->tolerance) || found->outcome == LAMINA_SEARCH_TOO_LARGE)
    PetscCall(ExplainMiss(solver, difference));
  else if (found->unmet[LAMINA_LEFT] || found->unmet[LAMINA_RIGHT])
    PetscCall(LaminaSolutionReport(solution, LAMINA_INACCURATE,
                                   "no solution has the slope that %s gives, as the equation is singular at "
                                   "that end; this is the bounded one, which ux=0 selects",
                                   found->unmet[LAMINA_LEFT] ? "-left" : "-right"));
  else if (search->features.incomplete)
    PetscCall(LaminaSolutionReport(solution, LAMINA_INACCURATE,
                                   "the data have too many jumps, peaks or singular points "
                                   "to find them all, so the error estimate cannot be trusted"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchReportFailure(LaminaSolver solver)
{
  const LaminaSearch *search = solver->search;
  const LaminaFindings *found = &search->found;
  const char *cause = "Newton's method does not converge, and there may be no solution";
  const char *advice = search->traits->has_guess ? "try another -guess, or none" : "try a -guess";
  char progress[128] = "continuation found no diffusion to start from";

  PetscFunctionBegin;
  if (found->outcome == LAMINA_SEARCH_BAD_START)
    PetscFunctionReturn(LaminaSolutionReport(
        &solver->solution, LAMINA_FAILED,
        "the source is not finite (NaN or overflow) at the first iterate, so continuation "
        "could not start; check it, or give a -guess at which it is finite"));
  if (found->outcome == LAMINA_SEARCH_NOT_FINITE)
    cause = "Newton's method runs into values of u where the source is not finite (NaN or overflow)";
  if (found->outcome == LAMINA_SEARCH_EXHAUSTED) {
    cause = "Newton's method has not converged within the limit on its work";
    if (!search->traits->has_guess) advice = "try a -guess, or a larger -max_unknowns";
  }
  if (found->outcome == LAMINA_SEARCH_ILL_CONDITIONED) {
    cause = "the problem is so ill-conditioned that rounding decides where its interior layer or shock lies";
    advice = "try a larger diffusion, or use a symmetry to put the layer at a boundary";
  }
  if (found->reached > 0)
    PetscCall(PetscSNPrintf(progress, sizeof(progress), "continuation came to %.4g times the diffusion",
                            found->reached));
  PetscCall(LaminaSolutionReport(&solver->solution, LAMINA_FAILED, "%s; %s; %s", cause, progress, advice));
  PetscFunctionReturn(PETSC_SUCCESS);
}
