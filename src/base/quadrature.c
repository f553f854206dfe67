/* Gauss-Legendre rules by Newton's method, and the hierarchical basis by recurrence. */
#include "base/quadrature.h"

/* The rule of m points starts at m(m-1)/2. Pages of rules that are never asked for stay untouched. */
#define STORED_POINTS (LAMINA_MAX_GAUSS * (LAMINA_MAX_GAUSS + 1) / 2)
static PetscReal stored_t[STORED_POINTS], stored_s[STORED_POINTS], stored_weight[STORED_POINTS];

/* P_m(1-2t) and its derivative in t. The recurrence runs on P_k - P_(k-1), so that a small t is
   never added to 1. */
static long double Legendre(PetscInt m, long double t, long double *slope)
{
  long double value = 1, difference = 0;

  for (PetscInt k = 0; k < m; k++) {
    difference = (k * difference - (4 * k + 2) * t * value) / (k + 1);
    value += difference;
  }
  *slope = m * (difference - 2 * t * value) / (2 * t * (1 - t));
  return value;
}

static void ComputeGauss(PetscInt count, PetscReal t[], PetscReal s[], PetscReal weight[])
{
  for (PetscInt i = 0, mirror = count - 1; i <= mirror; i++, mirror--) {
    const PetscReal half_angle = PETSC_PI * (4 * i + 3) / (8 * count + 4);
    long double root = i == mirror ? 0.5 : PetscSqr(sin(half_angle)), slope;

    /* The start is within 5%, so five Newton steps reach any precision in use. */
    for (PetscInt step = 0; step < 5 && i < mirror; step++) {
      const long double value = Legendre(count, root, &slope);
      root -= value / slope;
    }
    Legendre(count, root, &slope);
    t[i] = s[mirror] = (PetscReal)root;
    s[i] = t[mirror] = (PetscReal)(1 - root);
    weight[i] = weight[mirror] = (PetscReal)(1 / (root * (1 - root) * slope * slope));
  }
}

PetscErrorCode LaminaGaussGet(PetscInt count, LaminaGauss *gauss)
{
  PetscFunctionBegin;
  PetscCheck(count >= 1 && count <= LAMINA_MAX_GAUSS, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "A Gauss rule has 1 to %d points, not %" PetscInt_FMT, LAMINA_MAX_GAUSS, count);
  const PetscInt first = count * (count - 1) / 2;
  if (stored_weight[first] == 0)
    ComputeGauss(count, stored_t + first, stored_s + first, stored_weight + first);
  *gauss = (LaminaGauss){count, stored_t + first, stored_s + first, stored_weight + first};
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LaminaHierarchicalBasis(PetscInt degree, PetscReal t, PetscReal s, PetscReal value[], PetscReal dt[],
                             PetscReal dtt[])
{
  const PetscReal x = t - s, envelope = -4 * t * s;
  /* P_(k-1) and P_(k-2), their derivatives in x, and 1/(k-1) */
  PetscReal last = x, before = 1, last_slope = 1, before_slope = 0, last_inverse = 1;

  value[0] = s, value[degree] = t;
  if (dt) dt[0] = -1, dt[degree] = 1;
  if (dtt) dtt[0] = dtt[degree] = 0;
  for (PetscInt k = 2; k <= degree; k++) {
    const PetscReal odd = 2 * k - 1, inverse = 1.0 / k;
    const PetscReal next = (odd * inverse * x) * last - ((k - 1) * inverse) * before;
    const PetscReal next_slope = before_slope + odd * last;

    /* N_k = (2k-1)/(k(k-1)) (x^2-1) P'_(k-1) */
    value[k - 1] = odd * inverse * last_inverse * envelope * last_slope;
    if (dt) dt[k - 1] = 2 * odd * last;
    if (dtt) dtt[k - 1] = 4 * odd * last_slope;
    before = last, last = next;
    before_slope = last_slope, last_slope = next_slope;
    last_inverse = inverse;
  }
}
