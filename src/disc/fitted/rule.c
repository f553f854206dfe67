/* A panel for each thin layer, and one for the rest of the element. */
#include "disc/fitted/rule.h"

/* Generalised Gauss rules on (0,1), exact for t^i exp(-37 j t) with i = 0..9 and j = 0..1 or j = 0..2.
   They need half the points of Legendre's. Computed with mpmath, by Newton's method on the moments. */
static const struct {
  PetscInt count;
  PetscReal t[15], weight[15];
} layer_rules[] = {
    {10,
     {0.005838445272596465, 0.031041878452555335, 0.07757014286051488, 0.14763715691640916,
      0.2446841655414355, 0.3727175237893153, 0.5316980993739643, 0.7073936084807759, 0.8675371096027089,
      0.973300829386236},
     {0.015014802407343686, 0.03559140680814356, 0.0578293896829155, 0.08288239566540583, 0.11194196872510079,
      0.14432523555770452, 0.1713611266559364, 0.17442290959589893, 0.13908120648247113,
      0.06754955841907966}},
    {15,
     {0.0022124795909268403, 0.011709378473423447, 0.029011055227806774, 0.054508094264400286,
      0.08879729652974275, 0.13272612258587618, 0.1874423676387918, 0.25443047808618474, 0.33546625064545404,
      0.43228798907146276, 0.5454671634292745, 0.6716812071015004, 0.7999507171733183, 0.9108838860128596,
      0.9821849141541458},
     {0.0056838279574891026, 0.013349224616721526, 0.02131846212669714, 0.02977436392183505,
      0.03894441808635625, 0.049103794196248204, 0.06057645394004559, 0.07370007917346806,
      0.08867760492648932, 0.10510609755530018, 0.12077290657463027, 0.12984931750948514, 0.12335637505789608,
      0.09462951316999256, 0.04515756118734549}},
};

/* The Gauss points that integrate exp(-decay t) over (0,1) to rounding: 2 for a decay of 1e-3, 22
   for 37 and 29 for 74. A fit, from above, to where its Legendre coefficients fall below 1e-16. */
static PetscInt PointsForDecay(PetscReal decay)
{
  const PetscReal root = sqrt(decay / 2);

  return (PetscInt)(2.5 + 2.2 * sqrt(root) + 3.5 * root);
}

/* `smooth_decay` is that of all but this layer, over the whole element. */
static PetscErrorCode AddLayer(const LaminaFittedIntegrand *integrand, LaminaSide side, PetscReal length,
                               PetscReal smooth_decay, LaminaRule *rule)
{
  const PetscInt k = integrand->k, factors = integrand->factors[side];
  PetscReal *const near = side == LAMINA_LEFT ? rule->t : rule->s;
  PetscReal *const far = side == LAMINA_LEFT ? rule->s : rule->t;

  PetscFunctionBegin;
  /* On a short enough panel the rest of the integrand is a polynomial of degree 9, to rounding. */
  if (factors <= 2 && smooth_decay * length < 1e-2 && 6 * k * k * length < 1) {
    for (PetscInt q = 0; q < layer_rules[factors - 1].count; q++, rule->count++) {
      near[rule->count] = length * layer_rules[factors - 1].t[q];
      far[rule->count] = 1 - near[rule->count];
      rule->weight[rule->count] = length * layer_rules[factors - 1].weight[q];
    }
  } else {
    const PetscReal decay = factors * LAMINA_FITTED_EXTENT + smooth_decay * length;

    PetscCall(LaminaRuleAddPanel(rule, side, 0, length, (k + 1) / 2 + PointsForDecay(decay)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFittedRule(const LaminaFittedIntegrand *integrand, LaminaRule *rule)
{
  const LaminaFittedFlow *const flow = &integrand->flow;
  PetscReal length[2] = {0, 0}, thick_decay = 0;

  PetscFunctionBegin;
  for (PetscInt side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++) {
    if (integrand->factors[side] && flow->z[side] > 2 * LAMINA_FITTED_EXTENT)
      length[side] = LAMINA_FITTED_EXTENT / flow->z[side];
    else thick_decay = PetscMax(thick_decay, integrand->factors[side] * flow->z[side]);
  }
  const PetscReal smooth_decay = thick_decay + integrand->data_decay;
  rule->count = 0;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
    if (length[side] > 0) PetscCall(AddLayer(integrand, side, length[side], smooth_decay, rule));
  PetscCall(LaminaRuleAddPanel(rule, flow->inflow, length[flow->inflow], 1 - length[flow->outflow],
                               integrand->k + 1 + PointsForDecay(smooth_decay)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
