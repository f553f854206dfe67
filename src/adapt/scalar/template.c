/* The nodes that resolve an exponential layer exp(-phase(distance)), placed in one go. */
#include "adapt/scalar/search.h"

enum { RUNGS = 16, RUNG_RATIO = 8 };

/* Decay rate times distance, at distances that grow by RUNG_RATIO */
typedef struct {
  PetscReal distance[RUNGS], product[RUNGS];
} Ladder;

static PetscErrorCode Climb(const LaminaSearch *search, LaminaCoordinate end, PetscReal direction,
                            PetscReal top, Ladder *ladder)
{
  PetscReal x[RUNGS], tail[RUNGS], a[RUNGS], b[RUNGS], c[RUNGS];
  const LaminaPoints points = {.count = RUNGS, .x = x, .x_tail = tail};
  const LaminaCoefficients wanted = {.diffusion = a, .convection = {b}, .reaction = c};

  PetscFunctionBegin;
  for (PetscInt k = RUNGS - 1; k >= 0; k--) {
    ladder->distance[k] = k + 1 < RUNGS ? ladder->distance[k + 1] / RUNG_RATIO : top;
    const LaminaCoordinate point = LaminaCoordinateShift(end, direction * ladder->distance[k]);
    x[k] = point.x;
    tail[k] = point.tail;
  }
  PetscCall(LaminaProblemEvaluateCoefficients(search->problem, &points, &wanted));
  PetscCall(PetscArrayzero(ladder->product, RUNGS));
  for (PetscInt k = RUNGS - 1; k >= 0; k--) {
    const PetscReal diffusion = search->integrator.diffusion_scale * a[k];

    if (diffusion > 0)
      ladder->product[k] = ladder->distance[k] * LaminaDecayRate(diffusion, direction * b[k], c[k]);
    if (k < RUNGS - 4 && ladder->product[k] < 0.1) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Between two rungs the phase is taken to be a power of the distance: 1 for constant coefficients, and 2
   at a turning point. Gives infinity if the phase is never reached. */
static PetscReal DistanceOfPhase(const Ladder *ladder, PetscReal phase, PetscBool first)
{
  const PetscReal *const product = ladder->product;
  PetscInt k = 1;

  while (k < RUNGS && !(product[k] >= phase)) k++;
  if (k == RUNGS || !(product[k] > 1.5 * product[k - 1] && product[k - 1] > 0)) return INFINITY;
  const PetscReal power = PetscMin(log(product[k] / product[k - 1]) / log(RUNG_RATIO), 8);
  /* A Gaussian bends most where its phase is small. */
  if (first && power > 1.1) phase *= pow(power, -1.3);
  return ladder->distance[k] * pow(phase * power / product[k], 1 / power);
}

static PetscBool HasConstantRate(const LaminaProblemTraits *traits)
{
  const unsigned *const uses = traits->variables;

  /* A nonlinear source is known only by its means. */
  return (PetscBool)(!(uses[LAMINA_DIFFUSION] | uses[LAMINA_CONVECTION] | uses[LAMINA_REACTION]) ||
                     (uses[LAMINA_SOURCE] & (LAMINA_VAR_U | LAMINA_VAR_UX)));
}

PetscErrorCode LaminaSearchLayerCuts(const LaminaSearch *search, PetscInt e, LaminaSide side, PetscReal reach,
                                     PetscReal accuracy, LaminaCuts *cuts)
{
  const LaminaCells *cells = &search->cells;
  const PetscReal degree = cells->n - 1, remainder = log(accuracy);
  const PetscReal rate = LaminaElementDecayRate(&cells->sizes[e], side);
  const PetscBool constant = HasConstantRate(search->traits);
  Ladder ladder = {.distance = {RUNG_RATIO * reach}, .product = {INFINITY}};
  PetscReal phase = 0;

  PetscFunctionBegin;
  cuts->count = 0;
  while (!constant && ladder.product[0] > 0.5 && ladder.distance[0] > 1e-280) {
    const PetscReal top = isinf(ladder.product[0]) && ladder.distance[0] > reach ? reach : ladder.distance[3];

    PetscCall(Climb(search, LaminaCellsNode(cells, e + side), side == LAMINA_LEFT ? 1 : -1, top, &ladder));
    if (!(ladder.product[1] > 1.5 * ladder.product[0])) break;
  }
  /* On z widths, degree p approximates an exponential to about (z / 2.25 p)^(p - 1.5) of its height. */
  do {
    phase += 2.25 * degree * exp(PetscMin(remainder + phase, -4) / (degree - 1.5));
    const PetscReal distance =
        constant ? phase / rate : DistanceOfPhase(&ladder, phase, (PetscBool)!cuts->count);

    if (!(distance < reach && distance > (cuts->count ? 1.05 * cuts->distance[cuts->count - 1] : 0))) break;
    cuts->distance[cuts->count++] = distance;
  } while (remainder + phase < 3 && cuts->count < LAMINA_MOST_CUTS);
  PetscFunctionReturn(PETSC_SUCCESS);
}
