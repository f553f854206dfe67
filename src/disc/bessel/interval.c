/* With gamma = 1 - alpha/2, nu = (1-alpha)/(2-alpha) and z = sqrt(c/k) r^gamma / gamma, the homogeneous
   solutions are z^nu I_nu(z) and z^nu K_nu(z). They cancel where z changes by less than 1 across the
   interval, so there series take over, which also serve c = 0. */
#include "disc/bessel/interval.h"
#include <gsl/gsl_sf_bessel.h>

#define NEGLIGIBLE 1e-17 /* beside 1 */
#define MAX_TERMS 64
#define LARGE_Z 30

typedef struct {
  PetscReal gamma, nu;
  PetscReal ratio, log_ratio; /* near/far */
  PetscReal shrink;           /* (z at the near end) / (z at the far end) - 1 */
  PetscReal z, span;          /* at the far end, and its change across the interval */
} Stretching;

/* exp(-z) I and exp(z) K of one order */
typedef struct {
  PetscReal i, k;
} Scaled;

/* Hankel's expansions (DLMF 10.40.1-2); GSL's I loses five digits for z between 30 and 1e6. GSL gets
   only orders in (0,1) and z in [NEGLIGIBLE, LARGE_Z), where it never calls its error handler. */
static Scaled ScaledBessel(PetscReal order, PetscReal z)
{
  PetscReal term = 1, sums[2] = {1, 0}; /* of the even and the odd terms */

  if (z < LARGE_Z) return (Scaled){gsl_sf_bessel_Inu_scaled(order, z), gsl_sf_bessel_Knu_scaled(order, z)};
  for (int n = 1; fabs(term) > NEGLIGIBLE; n++) {
    term *= (4 * order * order - (2 * n - 1) * (2 * n - 1)) / (8 * n * z);
    sums[n % 2] += term;
  }
  const PetscReal scale = 1 / sqrt(2 * PETSC_PI * z);
  return (Scaled){scale * (sums[0] - sums[1]), PETSC_PI * scale * (sums[0] + sums[1])};
}

/* (z/z_far)^order times the scaled functions at the near end, where z may be 0 */
static Scaled NearBessel(PetscReal order, const Stretching *s)
{
  const PetscReal log_z_ratio = s->gamma * s->log_ratio, weight = exp(order * log_z_ratio);
  const PetscReal z = s->z * (s->shrink > -0.5 ? 1 + s->shrink : exp(log_z_ratio));

  if (z < NEGLIGIBLE) {
    const PetscReal power = pow(s->z / 2, order), i = weight * weight * power / tgamma(1 + order);

    return (Scaled){i, (tgamma(order) / power - PETSC_PI / sin(PETSC_PI * order) * i) / 2};
  }
  const Scaled plain = ScaledBessel(order, z);
  return (Scaled){weight * plain.i, weight * plain.k};
}

/* The solutions have the order nu, and their fluxes the orders nu - 1 and 1 - nu. */
static LaminaBesselFluxes SolveByBesselFunctions(const LaminaBesselInterval *interval, const Stretching *s)
{
  const Scaled near = NearBessel(s->nu, s), far = ScaledBessel(s->nu, s->z);
  const Scaled near_flux = NearBessel(1 - s->nu, s), far_flux = ScaledBessel(1 - s->nu, s->z);
  const PetscReal decay = exp(-s->span), decay2 = decay * decay, z_near = s->z - s->span;
  /* I_(nu-1) = I_(1-nu) + (2/pi) sin(pi nu) K_(1-nu) */
  const PetscReal reflection = z_near < LARGE_Z ? 2 / PETSC_PI * sin(PETSC_PI * s->nu) * exp(-2 * z_near) : 0;
  const PetscReal near_i = near_flux.i + reflection * near_flux.k,
                  far_i = far_flux.i + reflection * decay2 * far_flux.k;
  const PetscReal scale =
      s->gamma * interval->diffusion / interval->far / (far.i * near.k - decay2 * near.i * far.k);
  const PetscReal near_sum = s->z * (near_flux.k * far.i + decay2 * near_i * far.k) - decay;
  const PetscReal far_sum = s->z * (far_i * near.k + decay2 * far_flux.k * near.i) - decay;

  return (LaminaBesselFluxes){scale * decay,
                              {scale / interval->reaction * near_sum, scale / interval->reaction * far_sum}};
}

/* For near >= far/2: Taylor series about the far end in tau, where z = z_far (1 + shrink tau). `odd` has
   the value 0 and the slope 1 there, and 1 + span^2 `even` has the value 1 and the slope 0. */
static LaminaBesselFluxes SolveByTaylorSeries(const LaminaBesselInterval *interval, const Stretching *s)
{
  const PetscReal r = s->shrink, span2 = s->span * s->span;
  PetscReal odd_terms[3] = {0, 0, 1}, whole_terms[3] = {0, 1, 0}, even_term = 0; /* up to number n+1 */
  PetscReal odd = 1, odd_slope = 1, even = 0, even_slope = 0;

  for (int n = 0; n < MAX_TERMS; n++) {
    const PetscReal drift = (n + 1) * (n + 1 - 2 * s->nu) * r, divisor = 1.0 / ((n + 1) * (n + 2));
    const PetscReal previous = fabs(odd_terms[2]) + fabs(even_term);
    const PetscReal odd_term = (span2 * (odd_terms[1] + r * odd_terms[0]) - drift * odd_terms[2]) * divisor;

    even_term = (whole_terms[1] + r * whole_terms[0] - drift * even_term) * divisor;
    for (int i = 0; i < 2; i++) odd_terms[i] = odd_terms[i + 1], whole_terms[i] = whole_terms[i + 1];
    odd_terms[2] = odd_term;
    whole_terms[2] = span2 * even_term;
    odd += odd_term;
    odd_slope += (n + 2) * odd_term;
    even += even_term;
    even_slope += (n + 2) * even_term;
    if (previous + fabs(odd_term) + fabs(even_term) < NEGLIGIBLE) break;
  }
  const PetscReal length = -r * interval->far / s->gamma, far_mass = length * even / odd;
  return (LaminaBesselFluxes){interval->diffusion / (length * odd),
                              {s->ratio / (1 + r) * (length * even_slope - far_mass * odd_slope), far_mass}};
}

/* In xi = r/far, (xi^alpha y')' = m y has the solutions 1 + m `level` and `root`, which starts as
   xi^(1-alpha)/(1-alpha). Their fluxes xi^alpha y' are m `level_flux` and 1 + m `root_flux`. */
typedef struct {
  PetscReal level, level_flux, root, root_flux;
} Frobenius;

static Frobenius SumFrobenius(PetscReal alpha, PetscReal m, PetscReal xi)
{
  const PetscReal delta = 1 - alpha, beta = 2 - alpha, root = pow(xi, delta), step = xi * root;
  PetscReal level_term = 1, root_term = 1;
  Frobenius sum = {.root = root / delta};

  for (int n = 1; n < MAX_TERMS && level_term > NEGLIGIBLE; n++) {
    const PetscReal power = n * beta;

    sum.level_flux += level_term * xi / (power - delta);
    level_term *= step / (power * (power - delta));
    sum.level += level_term;
    level_term *= m;
    sum.root_flux += root_term * step / (power * delta);
    root_term *= m * step / (power * (power + delta));
    sum.root += root_term * root / delta;
  }
  return sum;
}

/* For near < far/2, which keeps z below 3.5 */
static LaminaBesselFluxes SolveByFrobeniusSeries(const LaminaBesselInterval *interval, const Stretching *s)
{
  const PetscReal m = PetscSqr(s->gamma * s->z);
  const Frobenius a = SumFrobenius(interval->alpha, m, s->ratio), b = SumFrobenius(interval->alpha, m, 1);
  const PetscReal resistance = (1 + m * a.level) * b.root - a.root * (1 + m * b.level);
  const PetscReal near_sum = a.root_flux + b.level + m * a.root_flux * b.level - a.level_flux * b.root;
  const PetscReal far_sum = b.root_flux + a.level + m * b.root_flux * a.level - b.level_flux * a.root;

  return (LaminaBesselFluxes){interval->diffusion / (interval->far * resistance),
                              {interval->far * near_sum / resistance, interval->far * far_sum / resistance}};
}

static LaminaBesselFluxes SolveByExponentials(const LaminaBesselInterval *interval)
{
  const PetscReal h = interval->h,
                  span = fmax(h * sqrt(interval->reaction / interval->diffusion), NEGLIGIBLE);
  const PetscReal mass = h * tanh(span / 2) / span;

  return (LaminaBesselFluxes){interval->diffusion / h * (2 * span * exp(-span) / -expm1(-2 * span)),
                              {mass, mass}};
}

LaminaBesselFluxes LaminaBesselSolveInterval(const LaminaBesselInterval *interval)
{
  const PetscReal alpha = interval->alpha;
  Stretching s = {
      .gamma = 1 - alpha / 2, .nu = (1 - alpha) / (2 - alpha), .ratio = interval->near / interval->far};

  if (alpha == 0) return SolveByExponentials(interval);
  s.log_ratio = s.ratio >= 0.5 ? log1p(-interval->h / interval->far) : s.ratio > 0 ? log(s.ratio) : -INFINITY;
  s.shrink = expm1(s.gamma * s.log_ratio);
  s.z = interval->far * sqrt(interval->reaction / interval->diffusion) / s.gamma;
  s.span = -s.shrink * s.z;
  if (s.span >= 1) return SolveByBesselFunctions(interval, &s);
  return s.ratio >= 0.5 ? SolveByTaylorSeries(interval, &s) : SolveByFrobeniusSeries(interval, &s);
}
