/* A solution cannot pass through a value of u at which the source has a pole, as -u/(K+u) has at -K.
   Newton's method can, and may converge there to a function that meets the equation everywhere else. So
   the source counts as undefined beyond the poles next to the first iterate. */
#include "problem/section.h"

enum { SAMPLES = 33, PLACES = 5 };

#define FARTHEST 1e100 /* the value of u at which the search ends; its cube is still finite */
#define NEARER 1000    /* a simple pole grows by this between the two distances that are tried */

/* Widen the range to the values of the guess on a section, and those that the conditions at its ends suggest.
 */
static PetscErrorCode WidenRange(LaminaSection section, PetscReal range[2])
{
  const LaminaProblemTraits *traits = &section.problem->traits;
  const PetscReal *const ends = LaminaSectionEnds(section);
  PetscReal x[SAMPLES], u[SAMPLES + 2], slope[SAMPLES];

  PetscFunctionBegin;
  for (PetscInt i = 0; i < SAMPLES; i++) x[i] = ends[0] + (ends[1] - ends[0]) * i / (SAMPLES - 1);
  PetscCall(LaminaSectionGuess(section, &(LaminaPoints){.count = SAMPLES, .x = x}, u, slope));
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) {
    u[SAMPLES + side] = NAN;
    if (!traits->has_guess || traits->boundary[2 * section.line.axis + side].essential)
      PetscCall(LaminaProblemSuggestValue(section.problem, section.line, side, &u[SAMPLES + side]));
  }
  for (PetscInt i = 0; i < SAMPLES + 2; i++) {
    range[0] = fmin(range[0], u[i]);
    range[1] = fmax(range[1], u[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool FixesAnEnd(LaminaProblem problem, PetscInt axis)
{
  const LaminaBoundaryTraits *ends = problem->traits.boundary + 2 * axis;

  return (PetscBool)(axis < problem->traits.dimension && (ends[0].essential || ends[1].essential));
}

/* The least and the greatest value of the start. Where only one axis has values at its ends, it decides. */
static PetscErrorCode FindStartRange(LaminaProblem problem, PetscReal range[2])
{
  LaminaSection sections[LAMINA_MAX_SECTIONS];
  LaminaProblem line;

  PetscFunctionBegin;
  range[0] = range[1] = NAN;
  for (PetscInt axis = 0; axis < problem->traits.dimension; axis++) {
    if (!FixesAnEnd(problem, axis) && FixesAnEnd(problem, 1 - axis)) continue;
    PetscCall(LaminaProblemGetAxisProblem(problem, axis, &line));
    const PetscInt count = LaminaProblemSections(line, sections);
    for (PetscInt k = 0; k < count; k++) PetscCall(WidenRange(sections[k], range));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Does the source grow like 1/distance towards u, from either side? That of sin(u)/u does not. */
static PetscErrorCode IsPole(LaminaProblem problem, const PetscReal place[2], PetscReal u, PetscReal scale,
                             PetscBool *pole)
{
  const PetscReal far = 1e-7 * (u == 0 ? scale : fabs(u)), near = far / NEARER;
  const PetscReal x[4] = {place[0], place[0], place[0], place[0]},
                  y[4] = {place[1], place[1], place[1], place[1]};
  const PetscReal values[4] = {u - far, u - near, u + far, u + near}, slopes[4] = {0.7, 0.7, 0.7, 0.7};
  const LaminaPoints points = {.count = 4, .x = x, .y = y, .u = values, .ux = slopes, .uy = slopes};
  PetscReal f[4];

  PetscFunctionBegin;
  PetscCall(LaminaProblemEvaluateCoefficients(problem, &points, &(LaminaCoefficients){.source = f}));
  *pole = (PetscBool)(fabs(f[1]) > NEARER / 2.0 * fabs(f[0]) || fabs(f[3]) > NEARER / 2.0 * fabs(f[2]) ||
                      isinf(f[1]) || isinf(f[3]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first pole on the way from `from` in this direction, or infinity */
static PetscErrorCode FindPole(LaminaProblem problem, const PetscReal place[2], PetscReal from,
                               PetscReal direction, PetscReal *pole)
{
  PetscReal zeros[LAMINA_MAX_DENOMINATORS];
  PetscInt count;

  PetscFunctionBegin;
  *pole = direction * INFINITY;
  PetscCall(LaminaProgramFindDenominatorZeros(problem->coefficients, LAMINA_SOURCE, place[0], place[1], from,
                                              direction * FARTHEST, &count, zeros));
  for (PetscInt i = 0; i < count; i++) {
    PetscBool real = PETSC_FALSE;

    PetscCall(IsPole(problem, place, zeros[i], from == 0 ? 1 : fabs(from), &real));
    if (real && direction * zeros[i] < direction * *pole) *pole = zeros[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemSetUpPoles(LaminaProblem problem)
{
  static const PetscReal fractions[PLACES] = {0.49207, 0.00137, 0.99814, 0.24159, 0.75637};
  const PetscReal *const bounds = problem->traits.bounds;
  const unsigned variables = problem->traits.variables[LAMINA_SOURCE];
  PetscReal range[2], poles[2] = {INFINITY, -INFINITY};

  PetscFunctionBegin;
  if (!(variables & LAMINA_VAR_U) || !LaminaProgramDividesByU(problem->coefficients, LAMINA_SOURCE))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindStartRange(problem, range));
  if (!isfinite(range[0] + range[1])) PetscFunctionReturn(PETSC_SUCCESS);
  /* Of a pole that moves with x, the farthest place counts. */
  for (PetscInt k = 0; k < (variables & (LAMINA_VAR_X | LAMINA_VAR_Y) ? PLACES : 1); k++) {
    const PetscReal place[2] = {bounds[0] + fractions[k] * (bounds[1] - bounds[0]),
                                bounds[2] + fractions[(2 * k) % PLACES] * (bounds[3] - bounds[2])};
    PetscReal below, above;

    PetscCall(FindPole(problem, place, range[1], -1, &below));
    PetscCall(FindPole(problem, place, range[0], 1, &above));
    /* A start that meets a pole is no guide to the side that is meant. */
    if (below >= range[0] || above <= range[1]) PetscFunctionReturn(PETSC_SUCCESS);
    poles[0] = fmin(poles[0], below);
    poles[1] = fmax(poles[1], above);
  }
  problem->has_poles = (PetscBool)(isfinite(poles[0]) || isfinite(poles[1]));
  PetscCall(PetscArraycpy(problem->poles, poles, 2));
  PetscFunctionReturn(PETSC_SUCCESS);
}
