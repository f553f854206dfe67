/* Sun's equations (8): the gradient, in the unknowns, of the energy
   int diffusion u'^2 / 2 + reaction u^2 / 2 - (the source's antiderivative in u). */
#include "disc/subset/subset.h"

enum { PANELS = 4, PANEL_POINTS = SUBSET_MAX_RULE / PANELS };

/* Every integrand carries the factor exp(z), so panels start at its peak, double in width, and end
   where it has fallen by exp(-60). */
static PetscErrorCode Rule(const SubsetPiece *piece, LaminaRule *rule)
{
  const PetscReal growth = piece->parameter[1] - piece->parameter[0];
  PetscReal from = 0, width = 4 / fabs(growth);

  PetscFunctionBeginHot;
  if (!piece->layer || !isfinite(growth)) PetscFunctionReturn(LaminaSubsetGalerkin.rule(piece, rule));
  for (int panel = 0; panel < PANELS && from < 1; panel++) {
    const PetscReal to = PetscMin(1, from + width);

    PetscCall(LaminaRuleAddPanel(rule, growth > 0 ? LAMINA_RIGHT : LAMINA_LEFT, from, to, PANEL_POINTS));
    from = to;
    width *= 2;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A function and its d/dt at a point */
typedef struct {
  PetscReal value, dt;
} Jet;

static Jet Times(Jet a, Jet b)
{
  return (Jet){a.value * b.value, a.dt * b.value + a.value * b.dt};
}

/* The energy's gradient in the parameters, and its Hessian if `hessian` */
static SubsetRows Differentiate(const SubsetPiece *piece, const SubsetSamples *samples, PetscBool hessian)
{
  const PetscReal growth = piece->parameter[1] - piece->parameter[0], h = piece->element->h;
  SubsetRows rows = {{0}, {0}, {0}};

  for (PetscInt q = 0; q < samples->rule.count; q++) {
    const Jet hat[2] = {{samples->rule.s[q], -1}, {samples->rule.t[q], 1}};
    /* The derivative of u in both parameters together; in one, it is that times a hat. */
    const Jet both = piece->layer ? (Jet){samples->w[q], growth * samples->w[q]} : (Jet){1, 0};
    const Jet right = Times(hat[1], both);
    const PetscReal length = h * samples->rule.weight[q];
    const PetscReal stiffness = samples->rule.weight[q] * samples->diffusion[q] / h;
    const PetscReal flux = stiffness * (piece->layer ? both.dt : growth);
    const PetscReal force = length * (samples->reaction[q] * samples->u[q] - samples->source[q]);

    for (int i = 0; i < 2; i++) {
      const Jet test = Times(hat[i], both);
      const PetscReal value = flux * test.dt + force * test.value;

      rows.value[i] += value;
      if (!hessian) continue;
      const PetscReal mass = length * (samples->reaction[q] - samples->source_u[q]);
      rows.both[i] += stiffness * both.dt * test.dt + mass * both.value * test.value;
      rows.right[i] += stiffness * right.dt * test.dt + mass * right.value * test.value;
      if (!piece->layer) continue;
      const Jet test_right = Times(hat[1], test); /* the test function moves too */
      rows.both[i] += value;
      rows.right[i] += flux * test_right.dt + force * test_right.value;
    }
  }
  return rows;
}

static void Equations(const SubsetPiece *piece, const SubsetSamples *samples, PetscReal residual[2],
                      PetscReal jacobian[4])
{
  const SubsetRows rows = Differentiate(piece, samples, (PetscBool)(jacobian != NULL));
  const PetscReal *slope = piece->slope;

  for (size_t i = 0; i < 2; i++) {
    const PetscReal diagonal = piece->bend[i] * rows.value[i];

    residual[i] = slope[i] * rows.value[i];
    if (!jacobian) continue;
    jacobian[2 * i] = slope[i] * (slope[0] * rows.both[i] + (slope[1] - slope[0]) * rows.right[i]) + diagonal;
    jacobian[2 * i + 1] = slope[i] * slope[1] * rows.right[i] + (i == 1 ? diagonal : 0);
  }
}

const SubsetMethod LaminaSubsetRitz = {.coefficients = PETSC_TRUE, .rule = Rule, .equations = Equations};
