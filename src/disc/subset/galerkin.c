/* Sun's equations (11) and (34): the subset tested with hats. The coefficients are interpolated
   linearly and integrated exactly, since z may change by h/eps across an element. */
#include "disc/subset/subset.h"

/* power[k] = int t^k exp(-decay t) dt over (0,1), k = 0..3. The recurrence cancels for a small decay. */
static void DecayMoments(PetscReal decay, PetscReal power[4])
{
  if (decay < 1) {
    PetscReal term = 1;

    for (int k = 0; k < 4; k++) power[k] = 0;
    for (int i = 0; fabs(term) > PETSC_MACHINE_EPSILON / 16; i++) {
      for (int k = 0; k < 4; k++) power[k] += term / (k + i + 1);
      term *= -decay / (i + 1);
    }
  } else {
    const PetscReal end = exp(-decay);

    power[0] = (1 - end) / decay;
    for (int k = 1; k < 4; k++) power[k] = (k * power[k - 1] - end) / decay;
  }
}

void LaminaSubsetExponentialMoments(PetscReal amplitude, PetscReal z_left, PetscReal z_right,
                                    SubsetMoments *moments)
{
  const PetscReal peak = amplitude * exp(PetscMax(z_left, z_right));
  PetscReal power[4];

  /* With d the distance from the peak, power[m] becomes the integral of d^m (1-d)^n, by differences. */
  DecayMoments(fabs(z_right - z_left), power);
  for (int n = 0; n < 4; n++)
    for (int m = 0; m + n < 4; m++) {
      if (n > 0) power[m] -= power[m + 1];
      *(z_right >= z_left ? &moments->of[m][n] : &moments->of[n][m]) = peak * power[m];
    }
}

SubsetRows LaminaSubsetLinearRows(const LaminaElement *element, const PetscReal u[2])
{
  const PetscReal *p = element->convection, *q = element->reaction, h = element->h;
  const PetscReal stiffness = (element->diffusion[0] + element->diffusion[2]) / (2 * h);
  const PetscReal coupling = h * (q[0] + q[2]) / 12;
  SubsetRows rows = {.right = {-stiffness + (2 * p[0] + p[2]) / 6 + coupling,
                               stiffness + (p[0] + 2 * p[2]) / 6 + h * (q[0] + 3 * q[2]) / 12},
                     .both = {h * (2 * q[0] + q[2]) / 6, h * (q[0] + 2 * q[2]) / 6}};

  for (int i = 0; i < 2; i++) rows.value[i] = rows.both[i] * u[0] + rows.right[i] * (u[1] - u[0]);
  return rows;
}

/* int c hat_i w t^n, for the linear interpolant of a coefficient c */
static PetscReal Tested(const PetscReal c[3], const SubsetMoments *moments, int i, int n)
{
  return c[0] * moments->of[2 - i][i + n] + c[2] * moments->of[1 - i][i + n + 1];
}

/* The terms of row i that are proportional to dw/dt = growth w, over `growth`, for w t^n */
static PetscReal Transport(const LaminaElement *element, const SubsetMoments *moments, int i, int n)
{
  const PetscReal flux =
      element->diffusion[0] * moments->of[1][n] + element->diffusion[2] * moments->of[0][n + 1];

  return (i ? flux : -flux) / element->h + Tested(element->convection, moments, i, n);
}

SubsetRows LaminaSubsetExponentialRows(const LaminaElement *element, const SubsetMoments *moments,
                                       PetscReal growth, PetscReal shift)
{
  const PetscReal *q = element->reaction, h = element->h;
  SubsetRows rows;

  for (int i = 0; i < 2; i++) {
    const PetscReal transport = Transport(element, moments, i, 0);

    rows.both[i] = growth * transport + h * Tested(q, moments, i, 0);
    rows.value[i] = rows.both[i] - shift * h * (q[0] + q[2] + (i ? q[2] : q[0])) / 6;
    rows.right[i] = transport + growth * Transport(element, moments, i, 1) + h * Tested(q, moments, i, 1);
  }
  return rows;
}

/* Three Gauss points, written out because LaminaRuleAddPanel() would add a tenth to a solve. */
static PetscErrorCode Rule(const SubsetPiece *piece, LaminaRule *rule)
{
  static const PetscReal t[3] = {0.11270166537925831148, 0.5, 0.88729833462074168852};
  static const PetscReal weight[3] = {5.0 / 18, 8.0 / 18, 5.0 / 18};

  (void)piece;
  rule->count = 3;
  for (int q = 0; q < 3; q++) {
    rule->t[q] = t[q];
    rule->s[q] = t[2 - q];
    rule->weight[q] = weight[q];
  }
  return PETSC_SUCCESS;
}

static void Equations(const SubsetPiece *piece, const SubsetSamples *samples, PetscReal residual[2],
                      PetscReal jacobian[4])
{
  const PetscReal *z = piece->parameter, *slope = piece->slope;
  SubsetRows rows;

  if (piece->layer) {
    SubsetMoments moments;

    LaminaSubsetExponentialMoments(piece->layer->amplitude, z[0], z[1], &moments);
    rows = LaminaSubsetExponentialRows(piece->element, &moments, z[1] - z[0], piece->layer->shift);
  } else rows = LaminaSubsetLinearRows(piece->element, piece->parameter);
  for (PetscInt q = 0; q < samples->rule.count; q++) {
    const PetscReal t = samples->rule.t[q], length = piece->element->h * samples->rule.weight[q];
    const PetscReal hat[2] = {length * samples->rule.s[q], length * t};
    const PetscReal response = !jacobian ? 0 : samples->source_u[q] * (piece->layer ? samples->w[q] : 1);

    for (int i = 0; i < 2; i++) {
      rows.value[i] -= hat[i] * samples->source[q];
      rows.both[i] -= hat[i] * response;
      rows.right[i] -= hat[i] * response * t;
    }
  }
  for (size_t i = 0; i < 2; i++) {
    residual[i] = rows.value[i];
    if (!jacobian) continue;
    jacobian[2 * i] = slope[0] * rows.both[i] + (slope[1] - slope[0]) * rows.right[i];
    jacobian[2 * i + 1] = slope[1] * rows.right[i];
  }
}

const SubsetMethod LaminaSubsetGalerkin = {.rule = Rule, .equations = Equations};
