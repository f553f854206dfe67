/* Each exponential enters as a ramp: exp(z r) less its Taylor polynomial of the space's degree d,
   scaled to rise from 0 at r = 0 to 1 at r = 1. As z tends to 0 it becomes r^(d+1), so the space
   becomes P with no special case. The first ramp, or t if d > 0, gives the two vertex functions; a
   later ramp less the vertex function of its high end is a bubble. */
#include "disc/fitted/space.h"
#include "base/quadrature.h"

#define SERIES_LIMIT 4 /* up to this z the closed form would cancel */
#define MAX_TERMS 40
#define DECAYED 100     /* exp(-DECAYED) counts as zero */
#define LARGEST_Z 1e100 /* so that z^2 is finite */
#define GROUP 8         /* points that are evaluated together, in registers */

/* scale * (exp(-z (1-r)) + r^power * (polynomial in r)), where z = 0 drops the exponential */
typedef struct {
  LaminaSide high_end; /* where r = 1 */
  PetscReal z, scale;
  PetscInt power, terms;
  PetscReal coefficient[MAX_TERMS];
} Ramp;

LaminaFittedFlow LaminaFittedFlowOf(const LaminaElement *element)
{
  const PetscBool rightward = (PetscBool)(element->convection[1] >= 0);
  LaminaFittedFlow flow = {
      rightward ? LAMINA_LEFT : LAMINA_RIGHT, rightward ? LAMINA_RIGHT : LAMINA_LEFT, {0, 0}};

  for (PetscInt side = LAMINA_LEFT, sample = 0; side <= LAMINA_RIGHT; side++, sample += 2) {
    const PetscReal z = fabs(element->convection[sample]) * element->h / element->diffusion[sample];

    /* Bad data give NaN or a negative z here, and are reported by the assembly. */
    if (z > 0) flow.z[side] = PetscMin(z, LARGEST_Z);
  }
  return flow;
}

/* The sum of c_j r^(power+j)/(power+j)!, with c_0 = 1 and c_j = a c_(j-1) + b^j: the divided
   difference of exp(z r) over z = a, b and `power` - 1 zeros. */
static void SeriesRamp(PetscInt power, PetscReal a, PetscReal b, Ramp *ramp)
{
  const PetscReal growth = fabs(a) + fabs(b);
  PetscReal term = 1, b_term = 1, bound = 1, sum = 0;

  ramp->z = 0;
  ramp->power = power;
  for (ramp->terms = 0; ramp->terms < MAX_TERMS && bound > 1e-18;) {
    const PetscReal inverse = 1.0 / (power + ramp->terms + 1);

    sum += ramp->coefficient[ramp->terms++] = term;
    b_term *= b * inverse;
    term = term * (a * inverse) + b_term;
    bound *= growth * inverse;
  }
  ramp->scale = 1 / sum;
}

static void ExponentialRamp(PetscInt degree, PetscReal z, Ramp *ramp)
{
  if (z <= SERIES_LIMIT) {
    SeriesRamp(degree + 1, z, 0, ramp);
    return;
  }
  PetscReal term = z < DECAYED ? -exp(-z) : 0, sum = 1;
  ramp->z = z;
  ramp->power = 0;
  ramp->terms = z < DECAYED ? degree + 1 : 0;
  for (PetscInt j = 0; j < ramp->terms; j++) {
    sum += ramp->coefficient[j] = term;
    term *= z / (j + 1);
  }
  ramp->scale = 1 / sum;
}

/* The ramp and its d/dr at `count` <= GROUP points, where rest = 1 - r */
LAMINA_INLINE void EvaluateRamp(const Ramp *ramp, PetscInt count, const PetscReal r[], const PetscReal rest[],
                                PetscReal value[restrict GROUP], PetscReal dr[restrict GROUP])
{
  PetscReal padded[GROUP];

  for (PetscInt q = 0; q < GROUP; q++) padded[q] = r[q < count ? q : 0], value[q] = dr[q] = 0;
  for (PetscInt j = ramp->terms - 1; j >= -ramp->power; j--) {
    const PetscReal coefficient = j >= 0 ? ramp->coefficient[j] : 0;

#pragma GCC unroll 8
    for (PetscInt q = 0; q < GROUP; q++) {
      dr[q] = dr[q] * padded[q] + value[q];
      value[q] = value[q] * padded[q] + coefficient;
    }
  }
  for (PetscInt q = 0; q < count && ramp->z > 0; q++) {
    const PetscReal decay = ramp->z * rest[q], layer = decay < DECAYED ? exp(-decay) : 0;

    value[q] += layer;
    dr[q] += ramp->z * layer;
  }
}

static PetscInt ListRamps(LaminaFittedSpace space, PetscInt degree, const LaminaFittedFlow *flow,
                          Ramp ramps[2])
{
  const PetscReal z_in = flow->z[flow->inflow], z_out = flow->z[flow->outflow];
  PetscInt count = 0;

  if (LaminaFittedHasOutflowLayer(space)) {
    ramps[count].high_end = flow->outflow;
    ExponentialRamp(degree, z_out, &ramps[count++]);
  }
  if (space == LAMINA_FITTED_EF && PetscMax(z_in, z_out) <= SERIES_LIMIT) {
    /* The two exponentials approach each other as z tends to 0, so take their divided difference. */
    ramps[count].high_end = flow->outflow;
    SeriesRamp(degree + 2, z_out, -z_in, &ramps[count++]);
  } else if (LaminaFittedHasInflowLayer(space)) {
    ramps[count].high_end = flow->inflow;
    ExponentialRamp(degree, z_in, &ramps[count++]);
  }
  return count;
}

/* The hats in columns 0 and n-1, and the bubbles of degree 2 and up from column 1 */
static void SetPolynomials(PetscInt degree, PetscInt n, const LaminaRule *points, PetscReal value[],
                           PetscReal dt[])
{
  for (PetscInt q = 0, row = 0; q < points->count; q++, row += n) {
    if (degree > 1) LaminaHierarchicalBasis(degree, points->t[q], points->s[q], value + row, dt + row, NULL);
    value[row] = points->s[q], dt[row] = -1;
    value[row + n - 1] = points->t[q], dt[row + n - 1] = 1;
  }
}

/* Column 0 stands for the two vertex functions, which the ramp then replaces. Any other gets a bubble,
   and with `as_vertex` the ramp replaces the function of its high end alone. */
LAMINA_VECTORIZED static void SetRamp(const Ramp *ramp, PetscInt column, PetscBool as_vertex, PetscInt n,
                                      const LaminaRule *points, PetscReal value[restrict],
                                      PetscReal dt[restrict])
{
  const PetscBool rising = (PetscBool)(ramp->high_end == LAMINA_RIGHT);
  const PetscReal *const r = rising ? points->t : points->s, *const rest = rising ? points->s : points->t;
  const PetscInt high = rising ? n - 1 : 0, low = n - 1 - high;
  const PetscReal scale = ramp->scale, dt_scale = rising ? scale : -scale;
  PetscReal heights[GROUP], slopes[GROUP];

  for (PetscInt first = 0; first < points->count; first += GROUP) {
    const PetscInt count = PetscMin(GROUP, points->count - first);

    EvaluateRamp(ramp, count, r + first, rest + first, heights, slopes);
    for (PetscInt q = 0, row = first * n; q < count; q++, row += n) {
      const PetscReal height = scale * heights[q], slope = dt_scale * slopes[q];

      if (column > 0) {
        value[row + column] = height - value[row + high];
        dt[row + column] = slope - dt[row + high];
        if (as_vertex) value[row + high] = height, dt[row + high] = slope;
      } else {
        value[row + high] = height, dt[row + high] = slope;
        value[row + low] = 1 - height, dt[row + low] = -slope;
      }
    }
  }
}

void LaminaFittedTabulate(LaminaFittedSpace space, PetscInt k, const LaminaFittedFlow *flow,
                          PetscBool layer_vertex, const LaminaRule *points, PetscReal value[], PetscReal dt[])
{
  const PetscInt degree = k + 1 - LaminaFittedHasOutflowLayer(space) - LaminaFittedHasInflowLayer(space);
  Ramp ramps[2];
  const PetscInt count = ListRamps(space, degree, flow, ramps);

  if (degree > 0) SetPolynomials(degree, k + 2, points, value, dt);
  for (PetscInt i = 0; i < count; i++)
    SetRamp(&ramps[i], degree + i, (PetscBool)(layer_vertex && ramps[i].high_end == flow->inflow), k + 2,
            points, value, dt);
}
