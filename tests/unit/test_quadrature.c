/* Gauss rules, the hierarchical basis and composite panels, against closed forms. */
#include "base/quadrature.h"
#include "disc/fitted/rule.h"
#include "disc/panels.h"
#include "harness.h"
#include <gsl/gsl_sf_gamma.h>

TEST(gauss_rules_are_exact_to_their_degree)
{
  LaminaGauss gauss;

  for (PetscInt m = 1; m <= LAMINA_MAX_GAUSS; m += 1 + m / 16) {
    OK(LaminaGaussGet(m, &gauss));
    for (PetscInt power = 0; power < 2 * m; power += 1 + power / 4) {
      long double sum = 0;

      for (PetscInt q = 0; q < m; q++) sum += gauss.weight[q] * powl(gauss.s[q], power);
      NEAR((double)(sum * (power + 1)), 1, 1.2e-16 * (power + 2));
    }
  }
  REFUSED(LaminaGaussGet(LAMINA_MAX_GAUSS + 1, &gauss), "1 to 128 points");
}

TEST(bubbles_are_differences_of_legendre_polynomials)
{
  const PetscReal t = 0.3, x = 2 * t - 1;
  PetscReal value[41], dt[41], dtt[41];

  LaminaHierarchicalBasis(4, t, 1 - t, value, dt, dtt);
  NEAR(value[1], 1.5 * (x * x - 1), 1e-15);
  NEAR(value[3], (35 * pow(x, 4) - 42 * x * x + 7) / 8, 1e-15);
  NEAR(dt[3], 35 * pow(x, 3) - 21 * x, 1e-14);
  NEAR(dtt[3], 210 * x * x - 42, 1e-13);
  /* Near an end N_k is its slope times the distance. */
  LaminaHierarchicalBasis(40, 1, 1e-30, value, dt, NULL);
  for (PetscInt k = 2; k <= 40; k++) NEAR(value[k - 1] * 1e30, -2 * (2 * k - 1), 1e-11);
}

TEST(langevin_function_has_no_cancellation)
{
  for (PetscInt i = 0; i < 20; i++) {
    const long double x = 0.2L * powl(1.3L, i);

    NEAR(LaminaLangevin((double)-x) / (double)(1 / x - 1 / tanhl(x)), 1, 1e-15);
  }
  NEAR(LaminaLangevin(3e-9), 1e-9, 1e-24);
  NEAR(LaminaLangevin(INFINITY), 1, 0);
}

typedef double Integrand(double distance);

static double Power(double distance)
{
  return pow(fabs(distance), -0.45);
}

static double Logarithm(double distance)
{
  return log(fabs(distance));
}

static double Peak(double distance)
{
  return 1e9 / PetscSqr(cosh(1e9 * distance));
}

static double Step(double distance)
{
  return distance < 0 ? 1 : 3;
}

/* The integral over (-1, 1) of a function of the distance from the feature */
static double Integrate(LaminaFeature feature, Integrand *integrand)
{
  const LaminaFeatures features = {.count = 1, .items = &feature};
  const LaminaPanelPolicy policy = LaminaPanelPolicyDefault(2);
  const LaminaElement element = {.left = {-1, 0}, .right = {1, 0}, .h = 2};
  const LaminaCoordinate centre = {feature.x, 0};
  LaminaPanels panels = {0};
  long double sum = 0;

  assert_true(LaminaPanelsNeeded(&features, &policy, element.left, element.right));
  OK(LaminaDiscBuildPanels(NULL, &features, &policy, &element, &panels));
  for (PetscInt q = 0; q < panels.rule.count; q++) {
    const double distance = LaminaCoordinateDistance(centre, (LaminaCoordinate){panels.x[q], panels.tail[q]});
    const double rebuilt =
        LaminaCoordinateDistance(centre, LaminaElementPosition(&element, panels.rule.t[q], panels.rule.s[q]));

    assert_true(rebuilt * distance > 0 && fabs(distance) > feature.blur);
    NEAR(rebuilt, distance, 4e-15);
    sum += element.h * panels.rule.weight[q] * integrand(distance);
  }
  OK(LaminaPanelsFree(&panels));
  return (double)sum;
}

TEST(panels_integrate_singularities_to_rounding)
{
  const double places[] = {-1, -0.999, 0, 0.3, 1};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(places); i++) {
    const LaminaFeature singular = {LAMINA_FEATURE_SINGULAR, places[i], 0, 0, 0};
    const double left = 1 + places[i], right = 1 - places[i];

    NEAR(Integrate(singular, Power), (pow(left, 0.55) + pow(right, 0.55)) / 0.55, 2e-15);
    NEAR(Integrate(singular, Logarithm), log(pow(left, left) * pow(right, right)) - 2, 2e-15);
  }
  NEAR(Integrate((LaminaFeature){LAMINA_FEATURE_SINGULAR, 1, 0, 2e-16, 0}, Power), pow(2, 0.55) / 0.55, 2e-9);
}

TEST(panels_integrate_jumps_and_peaks)
{
  NEAR(Integrate((LaminaFeature){LAMINA_FEATURE_JUMP, 0.3, 0, 0, 0}, Step), 3.4, 1e-15);
  NEAR(Integrate((LaminaFeature){LAMINA_FEATURE_NARROW, 0.3, 1e-9, 0, 0}, Peak), 2, 1e-15);
  NEAR(Integrate((LaminaFeature){LAMINA_FEATURE_NARROW, 1, 1e-9, 0, 0}, Peak), 1, 1e-15);
}

TEST(harmless_features_need_no_panels)
{
  LaminaFeature items[] = {{LAMINA_FEATURE_SINGULAR, -200, 0, 0, 0},
                           {LAMINA_FEATURE_NARROW, -0.5, 1e-3, 0, 0},
                           {LAMINA_FEATURE_ZERO, 0.5, 0, 0, 0},
                           {LAMINA_FEATURE_JUMP, 1, 0, 0, 0}};
  const LaminaFeatures features = {.count = 4, .items = items};
  const LaminaPanelPolicy policy = LaminaPanelPolicyDefault(2);

  assert_false(LaminaPanelsNeeded(&features, &policy, (LaminaCoordinate){0, 0}, (LaminaCoordinate){1, 0}));
}

/* The integral over (0,1) of t^power exp(-decay t), for a decay of 0 or at least 1 */
static double Moment(int power, double decay)
{
  return decay > 0 ? tgamma(power + 1) * gsl_sf_gamma_inc_P(power + 1, decay) / pow(decay, power + 1)
                   : 1.0 / (power + 1);
}

TEST(fitted_rules_are_short_and_right_for_every_layer_width)
{
  PetscReal t[LAMINA_MAX_RULE], s[LAMINA_MAX_RULE], weight[LAMINA_MAX_RULE];
  LaminaRule rule = {0, t, s, weight};

  for (int step = 0; step <= 140; step++) {
    const PetscReal z = pow(10, step / 10.0);
    const LaminaFittedIntegrand integrand = {{LAMINA_LEFT, LAMINA_RIGHT, {z, z}}, 1, {1, 2}, 1e-4};

    OK(LaminaFittedRule(&integrand, &rule));
    AT_MOST(rule.count, z > 250 ? 29 : 60);
    for (int factors = 0; factors <= 2; factors++)
      for (int power = 0; power <= 4; power++) {
        const PetscReal *const distance = factors == 1 ? t : s;
        long double sum = 0;

        for (PetscInt q = 0; q < rule.count; q++)
          sum += weight[q] * pow(distance[q], power) * exp(-factors * z * distance[q]);
        NEAR((double)sum, Moment(power, factors * z), 1e-14 * Moment(0, factors * z));
      }
  }
}

TEST_MAIN(cmocka_unit_test(fitted_rules_are_short_and_right_for_every_layer_width),
          cmocka_unit_test(gauss_rules_are_exact_to_their_degree),
          cmocka_unit_test(bubbles_are_differences_of_legendre_polynomials),
          cmocka_unit_test(langevin_function_has_no_cancellation),
          cmocka_unit_test(panels_integrate_singularities_to_rounding),
          cmocka_unit_test(panels_integrate_jumps_and_peaks),
          cmocka_unit_test(harmless_features_need_no_panels))
