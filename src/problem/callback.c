/* Calling a user's function, and differentiating it when no derivative is given. */
#include "problem/object.h"

enum { BLOCK = LAMINA_PROBLEM_BLOCK, MAX_ROUNDS = 14 };

#define FIRST_STEP (-11) /* as a power of two of the scale; the next is near the cube root of rounding */
#define SHRINK 32        /* of the step each round, which gains a central quotient three digits */
#define AGREEMENT 1e-5   /* of two quotients, when the second is good to about 1e-8 */
#define STRAIGHT 1e-3    /* the second difference that is allowed, as a share of the first */

static void FillDistances(PetscInt count, const PetscReal x[], const PetscReal tail[],
                          const PetscReal ends[2], PetscReal from_start[], PetscReal to_end[])
{
  for (PetscInt i = 0; i < count; i++) {
    from_start[i] = (x[i] - ends[0]) + (tail ? tail[i] : 0);
    to_end[i] = (ends[1] - x[i]) - (tail ? tail[i] : 0);
  }
}

static PetscErrorCode Call(LaminaProblem problem, LaminaFunctionFn *function, void *ctx,
                           const LaminaPoints *block, PetscReal values[])
{
  PetscReal xl[BLOCK], xr[BLOCK], yl[BLOCK], yr[BLOCK];
  LaminaPoints points = *block;

  PetscFunctionBegin;
  FillDistances(points.count, points.x, points.x_tail, problem->traits.bounds, xl, xr);
  points.xl = xl;
  points.xr = xr;
  if (problem->traits.dimension == 2) {
    FillDistances(points.count, points.y, points.y_tail, problem->traits.bounds + 2, yl, yr);
    points.yl = yl;
    points.yr = yr;
  }
  PetscCall(function(&points, values, ctx));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const PetscReal **VariableOf(LaminaPoints *points, LaminaVariable variable)
{
  switch (variable) {
  case LAMINA_VAR_X: return &points->x;
  case LAMINA_VAR_Y: return &points->y;
  case LAMINA_VAR_U: return &points->u;
  case LAMINA_VAR_UX: return &points->ux;
  default: return &points->uy;
  }
}

/* The difference quotient at one point. The scale of the function is unknown and may be that of a
   layer, so the step shrinks until the function is straight over it and two quotients agree. */
typedef struct {
  PetscReal step;  /* a power of two, so that the stencil is exact */
  PetscInt side;   /* 0: the stencil is -1, 0, 1; +1 or -1: it is 0, side, 2 side */
  PetscInt forced; /* the side on which the function is finite, if it is not on both */
  PetscBool done;
} DifferenceStencil;

static void PlaceStencil(PetscReal at, const PetscReal range[2], DifferenceStencil *stencil, PetscReal *near,
                         PetscReal *far)
{
  const PetscReal step = stencil->step;

  stencil->side = at - step <= range[0] ? 1 : (at + step >= range[1] ? -1 : stencil->forced);
  *near = at + (stencil->side ? (PetscReal)stencil->side : -1) * step;
  *far = at + (stencil->side ? 2 * (PetscReal)stencil->side : 1) * step;
}

/* Improve *slope from the function at the point and at the stencil's two other points. */
static void UpdateSlope(PetscReal at, PetscReal centre, PetscReal near, PetscReal far,
                        DifferenceStencil *stencil, PetscReal *slope)
{
  const PetscReal rise = stencil->side ? far - centre : far - near;
  const PetscReal bend = stencil->side ? far - 2 * near + centre : far - 2 * centre + near;
  const PetscReal span = 2 * stencil->step;
  const PetscReal quotient =
      stencil->side ? (PetscReal)stencil->side * (rise - 2 * bend) / span : rise / span;
  const PetscReal noise = 8 * PETSC_MACHINE_EPSILON * (fabs(centre) + fabs(near));

  if (isfinite(quotient)) {
    const PetscBool agrees =
        (PetscBool)(fabs(quotient - *slope) <= AGREEMENT * fabs(quotient) + noise / span);
    const PetscBool flat = (PetscBool)(rise == 0 && bend == 0);

    stencil->done = (PetscBool)(flat || (agrees && fabs(bend) <= STRAIGHT * fabs(rise) + noise));
    *slope = quotient;
  } else if (!stencil->side && !isfinite(near) != !isfinite(far)) stencil->forced = isfinite(far) ? 1 : -1;
  stencil->step /= SHRINK;
  if (stencil->step < 2 * PETSC_MACHINE_EPSILON * fabs(at) || !isfinite(centre)) stencil->done = PETSC_TRUE;
}

static PetscErrorCode Differentiate(LaminaProblem problem, LaminaFunctionFn *function, void *ctx,
                                    LaminaVariable variable, const LaminaPoints *block, PetscReal slopes[])
{
  static const PetscReal unbounded[] = {-PETSC_MAX_REAL, PETSC_MAX_REAL};
  const PetscBool spatial = (PetscBool)(variable == LAMINA_VAR_X || variable == LAMINA_VAR_Y);
  const PetscReal *range = spatial ? problem->traits.bounds + (variable == LAMINA_VAR_Y ? 2 : 0) : unbounded;
  LaminaPoints moved = *block;
  const PetscReal **input = VariableOf(&moved, variable), *at = *input;
  PetscReal centre[BLOCK], places[2][BLOCK], values[2][BLOCK];
  DifferenceStencil stencils[BLOCK];
  PetscInt open = block->count;

  PetscFunctionBegin;
  PetscCall(Call(problem, function, ctx, block, centre));
  for (PetscInt i = 0; i < block->count; i++) {
    const PetscReal scale = spatial ? range[1] - range[0] : fmax(1, fmin(fabs(at[i]), PETSC_MAX_REAL));

    stencils[i] = (DifferenceStencil){.step = ldexp(1, ilogb(scale) + FIRST_STEP)};
    slopes[i] = NAN;
  }
  for (PetscInt round = 0; round < MAX_ROUNDS && open; round++) {
    for (PetscInt i = 0; i < block->count; i++)
      PlaceStencil(at[i], range, &stencils[i], &places[0][i], &places[1][i]);
    for (PetscInt k = 0; k < 2; k++) {
      *input = places[k];
      PetscCall(Call(problem, function, ctx, &moved, values[k]));
    }
    for (PetscInt i = 0; i < block->count; i++) {
      if (stencils[i].done) continue;
      UpdateSlope(at[i], centre[i], values[0][i], values[1][i], &stencils[i], &slopes[i]);
      if (stencils[i].done) open--;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCallbackEvaluate(LaminaProblem problem, LaminaFunctionFn *function, void *ctx,
                                      LaminaVariable derivative, const LaminaPoints *block,
                                      PetscReal values[])
{
  return derivative ? Differentiate(problem, function, ctx, derivative, block, values)
                    : Call(problem, function, ctx, block, values);
}
