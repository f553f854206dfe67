/* The nodes that resolve an exponential layer exp(-phase(distance)), placed in one go. */
#include "adapt/scalar/search.h"

/* A table spans 13 decades. The next one, nearer the end, repeats its OVERLAP innermost samples. */
enum { SAMPLES = 16, SAMPLE_RATIO = 8, OVERLAP = 4 };
/* Products of rate and distance: a table must reach down to the first, and has no use below the second. */
static const PetscReal INSIDE_LAYER = 0.5, DEEP_INSIDE = 0.1;
#define LEAST_GROWTH 1.5 /* of the product from sample to sample; less is a power of x, and no layer */

/* Decay rate times distance, at distances that grow by SAMPLE_RATIO */
typedef struct {
  PetscReal distance[SAMPLES], product[SAMPLES];
} PhaseTable;

static PetscErrorCode Tabulate(const LaminaSearch *search, LaminaCoordinate end, PetscReal direction,
                               PetscReal top, PhaseTable *table)
{
  PetscReal x[SAMPLES], tail[SAMPLES], a[SAMPLES], b[SAMPLES], c[SAMPLES];
  const LaminaPoints points = {.count = SAMPLES, .x = x, .x_tail = tail};
  const LaminaCoefficients wanted = {.diffusion = a, .convection = {b}, .reaction = c};

  PetscFunctionBegin;
  for (PetscInt k = SAMPLES - 1; k >= 0; k--) {
    table->distance[k] = k + 1 < SAMPLES ? table->distance[k + 1] / SAMPLE_RATIO : top;
    const LaminaCoordinate point = LaminaCoordinateShift(end, direction * table->distance[k]);
    x[k] = point.x;
    tail[k] = point.tail;
  }
  PetscCall(LaminaProblemEvaluateCoefficients(search->problem, &points, &wanted));
  PetscCall(PetscArrayzero(table->product, SAMPLES));
  for (PetscInt k = SAMPLES - 1; k >= 0; k--) {
    const PetscReal diffusion = search->integrator.diffusion_scale * a[k];

    if (diffusion > 0)
      table->product[k] = table->distance[k] * LaminaDecayRate(diffusion, direction * b[k], c[k]);
    if (k < SAMPLES - OVERLAP && table->product[k] < DEEP_INSIDE) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Between two samples the phase is taken to be a power of the distance: 1 for constant coefficients, and 2
   at a turning point. Gives infinity if the phase is never reached. */
static PetscReal DistanceOfPhase(const PhaseTable *table, PetscReal phase, PetscBool first)
{
  const PetscReal *const product = table->product;
  PetscInt k = 1;

  while (k < SAMPLES && !(product[k] >= phase)) k++;
  if (k == SAMPLES || !(product[k] > LEAST_GROWTH * product[k - 1] && product[k - 1] > 0)) return INFINITY;
  const PetscReal steepest = 8, curved = 1.1, shrinking = -1.3;
  const PetscReal power = PetscMin(log(product[k] / product[k - 1]) / log(SAMPLE_RATIO), steepest);
  /* A Gaussian bends most where its phase is small, so its first element shrinks, by an empirical power. */
  if (first && power > curved) phase *= pow(power, shrinking);
  return table->distance[k] * pow(phase * power / product[k], 1 / power);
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
  const LaminaWorkMesh *mesh = &search->mesh;
  const PetscReal degree = mesh->n - 1, remainder = log(accuracy);
  const PetscReal rate = LaminaElementDecayRate(&mesh->sizes[e], side);
  const PetscBool constant = HasConstantRate(search->traits);
  PhaseTable table = {.distance = {SAMPLE_RATIO * reach}, .product = {INFINITY}};
  PetscReal phase = 0;

  PetscFunctionBegin;
  cuts->count = 0;
  while (!constant && table.product[0] > INSIDE_LAYER && table.distance[0] > LAMINA_SHORTEST) {
    const PetscReal top =
        isinf(table.product[0]) && table.distance[0] > reach ? reach : table.distance[OVERLAP - 1];

    PetscCall(
        Tabulate(search, LaminaWorkMeshNode(mesh, e + side), side == LAMINA_LEFT ? 1 : -1, top, &table));
    if (!(table.product[1] > LEAST_GROWTH * table.product[0])) break;
  }
  /* On z widths, degree p approximates an exponential to about (z / 2.25 p)^(p - 1.5) of its height, if that
     is below exp(-4). Nodes must move apart, and end where the layer is exp(-3) of the accuracy. */
  const PetscReal widths = 2.25 * degree, order = degree - 1.5, loosest = -4, least_ratio = 1.05, beyond = 3;
  do {
    phase += widths * exp(PetscMin(remainder + phase, loosest) / order);
    const PetscReal distance =
        constant ? phase / rate : DistanceOfPhase(&table, phase, (PetscBool)!cuts->count);

    if (!(distance < reach && distance > (cuts->count ? least_ratio * cuts->distance[cuts->count - 1] : 0)))
      break;
    cuts->distance[cuts->count++] = distance;
  } while (remainder + phase < beyond && cuts->count < LAMINA_MOST_CUTS);
  PetscFunctionReturn(PETSC_SUCCESS);
}
