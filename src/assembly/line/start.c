/* The first iterate of a nonlinear solve in 1D, and the fitting of functions to an element. */
#include "assembly/line/start.h"
#include "linalg/line/condense.h"

PetscErrorCode LaminaFirstIterate(LaminaProblem problem, const LaminaPoints *points, PetscReal u[])
{
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(problem);
  const PetscReal *const bounds = traits->bounds;
  PetscReal left, right;

  PetscFunctionBegin;
  if (traits->has_guess) PetscFunctionReturn(LaminaProblemEvaluate(problem, LAMINA_GUESS, points, u));
  PetscCall(LaminaProblemSuggestValue(problem, (LaminaLine){0}, LAMINA_LEFT, &left));
  PetscCall(LaminaProblemSuggestValue(problem, (LaminaLine){0}, LAMINA_RIGHT, &right));
  if (isnan(left)) left = isnan(right) ? 0 : right;
  if (isnan(right)) right = left;
  for (PetscInt i = 0; i < points->count; i++)
    u[i] = left + (right - left) * ((points->x[i] - bounds[0]) / (bounds[1] - bounds[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFitSetUp(LaminaFit *fit, LaminaDisc disc)
{
  const PetscInt n = disc->plan.functions, size = LaminaPadded(n);
  const LaminaElement unit = {.right = {1, 0}, .h = 1};
  PetscReal t[LAMINA_MAX_COLUMN], s[LAMINA_MAX_COLUMN];

  PetscFunctionBegin;
  PetscCall(LaminaGaussGet(n, &fit->gauss));
  PetscCall(LaminaReserveScratch(LaminaFactorSize(n) + (size_t)LAMINA_SHAPE_TABLES * n * n, &fit->capacity,
                                 &fit->factor));
  PetscReal *const trial = fit->trial = fit->factor + LaminaFactorSize(n);
  fit->n = n;
  PetscCall(PetscArraycpy(t, fit->gauss.t, n));
  PetscCall(PetscArraycpy(s, fit->gauss.s, n));
  PetscCall(LaminaDiscShapes(disc, &unit, &(LaminaRule){n, t, s, NULL}, trial));
  PetscCall(PetscArrayzero(fit->factor, LaminaFactorSize(n)));
  for (PetscInt q = 0; q < n; q++)
    for (PetscInt j = 1; j < n - 1; j++)
      for (PetscInt i = 1; i < n - 1; i++)
        fit->factor[j * size + i] += fit->gauss.weight[q] * trial[q * n + i] * trial[q * n + j];
  PetscCheck(LaminaCondenseBlock(n, fit->factor), PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
             "The bubbles of the element space are linearly dependent");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFitFree(LaminaFit *fit)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(fit->factor));
  fit->capacity = 0;
  fit->n = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LaminaFitBubbles(const LaminaFit *fit, const PetscReal samples[], PetscReal unknowns[])
{
  const PetscInt n = fit->n;
  PetscReal load[LAMINA_MAX_COLUMN] = {0};

  for (PetscInt q = 0; q < n; q++) {
    const PetscReal *const trial = fit->trial + q * n;
    const PetscReal rest = (samples[q] - unknowns[0]) - (unknowns[n - 1] - unknowns[0]) * trial[n - 1];

    for (PetscInt i = 1; i < n - 1; i++) load[i] += fit->gauss.weight[q] * rest * trial[i];
  }
  LaminaCondenseLoad(n, fit->factor, load);
  memcpy(unknowns + 1, load + 1, (size_t)(n - 2) * sizeof(PetscReal));
}

static PetscErrorCode FitElement(LaminaProblem problem, const LaminaFit *fit, const LaminaElement *element,
                                 PetscReal unknowns[])
{
  PetscReal x[LAMINA_MAX_COLUMN], tail[LAMINA_MAX_COLUMN], samples[LAMINA_MAX_COLUMN];
  const LaminaPoints points = {.count = fit->n, .x = x, .x_tail = tail};

  PetscFunctionBegin;
  for (PetscInt q = 0; q < fit->n; q++) {
    const LaminaCoordinate position = LaminaElementPosition(element, fit->gauss.t[q], fit->gauss.s[q]);

    x[q] = position.x;
    tail[q] = position.tail;
  }
  PetscCall(LaminaFirstIterate(problem, &points, samples));
  LaminaFitBubbles(fit, samples, unknowns);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Give the vertex at an end the value that its condition fixes: always, or only if it has none. */
static PetscErrorCode FixEnd(LaminaProblem problem, LaminaSide side, LaminaCoordinate node, PetscBool always,
                             PetscReal *value)
{
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(problem);

  PetscFunctionBegin;
  if (node.x == traits->bounds[side] && node.tail == 0 && traits->boundary[side].essential &&
      (always || !isfinite(*value)))
    PetscCall(LaminaProblemSuggestValue(problem, (LaminaLine){0}, side, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFitFirstIterate(LaminaProblem problem, const LaminaFit *fit, PetscInt n, PetscInt count,
                                     const PetscReal x[], const PetscReal tail[], PetscReal unknowns[])
{
  const LaminaPoints nodes = {.count = count + 1, .x = x, .x_tail = tail};
  const LaminaCoordinate ends[2] = {{x[0], tail[0]}, {x[count], tail[count]}};
  PetscReal *const end_values[2] = {unknowns, unknowns + count * (n - 1)};

  PetscFunctionBegin;
  PetscCall(LaminaFirstIterate(problem, &nodes, unknowns));
  for (PetscInt e = count; e > 0 && n > 2; e--) {
    unknowns[e * (n - 1)] = unknowns[e];
    PetscCall(PetscArrayzero(unknowns + (e - 1) * (n - 1) + 1, n - 2));
  }
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
    PetscCall(FixEnd(problem, side, ends[side], PETSC_FALSE, end_values[side]));
  for (PetscInt e = 0; e < count && fit && LaminaProblemGetTraits(problem)->has_guess; e++) {
    LaminaElement element = {.left = {x[e], tail[e]}, .right = {x[e + 1], tail[e + 1]}};

    element.h = LaminaCoordinateDistance(element.left, element.right);
    PetscCall(FitElement(problem, fit, &element, unknowns + e * (n - 1)));
  }
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
    PetscCall(FixEnd(problem, side, ends[side], PETSC_TRUE, end_values[side]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
