/* Roots of a function of one number. */
#include "problem/object.h"

/* Enough for bisections to use up a double, and for Newton's method to do so at a double root */
enum { BRACKET_STEPS = 400, NEWTON_STEPS = 80 };
/* A change of sign is looked for between these powers of two from the start, 1e-24 and 1e36. */
enum { NEAREST_POWER = -80, FARTHEST_POWER = 120 };
#define RESIDUAL 1e-6 /* of the values at a bracket's ends; a pole or a jump leaves more */

/* False position with the Illinois rule, and a bisection whenever three steps gain too little */
PetscErrorCode LaminaRootBetween(LaminaScalarFn *function, void *ctx, const PetscReal ends[2],
                                 const PetscReal values[2], PetscReal *root)
{
  PetscReal x[2] = {ends[0], ends[1]}, f[2] = {values[0], values[1]}, weight[2] = {1, 1};
  PetscReal earlier_span = fabs(x[1] - x[0]);
  PetscInt last_moved = -1;

  PetscFunctionBegin;
  for (PetscInt step = 1; step <= BRACKET_STEPS && f[0] != 0 && f[1] != 0; step++) {
    const PetscReal low = fmin(x[0], x[1]), high = fmax(x[0], x[1]), middle = low + (high - low) / 2;
    PetscReal next = x[0] + (x[1] - x[0]) * (weight[0] * f[0] / (weight[0] * f[0] - weight[1] * f[1])), value;

    if (middle <= low || middle >= high) break;
    if (isnan(next) || (step % 4 == 0 && high - low > earlier_span / 4)) next = middle;
    if (step % 4 == 0) earlier_span = high - low;
    if (next <= low) next = nextafter(low, high);
    if (next >= high) next = nextafter(high, low);
    /* Doubles crowd around 0, where a root is likely and would be reached last. */
    if (low < 0 && high > 0) next = 0;
    PetscCall(function(next, &value, NULL, ctx));
    const PetscInt moved = (value > 0) == (f[1] > 0);
    x[moved] = next;
    f[moved] = isnan(value) ? 0 : value;
    weight[moved] = 1;
    if (moved == last_moved) weight[1 - moved] /= 2;
    last_moved = moved;
  }
  *root = fabs(f[0]) < fabs(f[1]) ? x[0] : x[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Newton(LaminaScalarFn *function, void *ctx, PetscReal start, PetscReal *root)
{
  PetscReal x = start;

  PetscFunctionBegin;
  *root = NAN;
  for (PetscInt step = 0; step < NEWTON_STEPS && isfinite(x); step++) {
    PetscReal value, slope;

    PetscCall(function(x, &value, &slope, ctx));
    if (value == 0 && (step == 0 || slope != 0)) *root = x;
    if (value == 0 || !isfinite(slope)) break;
    x -= value / slope;
    if (isfinite(x) && fabs(value / slope) <= 4 * PETSC_MACHINE_EPSILON * fabs(x)) {
      *root = x;
      break;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaRootNear(LaminaScalarFn *function, void *ctx, PetscReal start, PetscReal *root)
{
  PetscReal x[2][2], f[2][2]; /* the last two points to the right of the start, and to the left */
  PetscReal residual;

  PetscFunctionBegin;
  PetscCall(Newton(function, ctx, start, root));
  if (!isnan(*root)) PetscFunctionReturn(PETSC_SUCCESS);
  x[0][1] = x[1][1] = start;
  PetscCall(function(start, &f[0][1], NULL, ctx));
  f[1][1] = f[0][1];
  for (int power = NEAREST_POWER; power <= FARTHEST_POWER && isnan(*root); power++)
    for (PetscInt side = 0; side < 2 && isnan(*root); side++) {
      x[side][0] = x[side][1];
      f[side][0] = f[side][1];
      x[side][1] = start + ldexp(side ? -1 : 1, power);
      PetscCall(function(x[side][1], &f[side][1], NULL, ctx));
      if (!isfinite(f[side][0] - f[side][1])) continue;
      if (!(f[side][0] < 0 && f[side][1] >= 0) && !(f[side][0] > 0 && f[side][1] < 0)) continue;
      PetscCall(LaminaRootBetween(function, ctx, x[side], f[side], root));
      /* The change of sign may be a pole or a jump. */
      PetscCall(function(*root, &residual, NULL, ctx));
      if (!(fabs(residual) <= RESIDUAL * fmax(fabs(f[side][0]), fabs(f[side][1])))) *root = NAN;
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}
