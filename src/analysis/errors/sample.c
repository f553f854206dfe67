/* The error and its slope at points of a piece. */
#include "analysis/errors/comparison.h"

enum { ROOM = LAMINA_SAMPLE_ROOM };

/* Each point's distances from the two ends of its piece, and the tail of its position */
typedef struct {
  PetscReal from[2][ROOM], tail[ROOM];
} Places;

static void Place(const LaminaSpan *span, const LaminaRule *rule, PetscInt first, Places *places,
                  PetscReal x[])
{
  const LaminaCoordinate *ends = span->piece->ends;

  for (PetscInt q = 0, i = first; q < rule->count; q++, i++) {
    const PetscReal left = span->gap[0] + span->length * rule->t[q];
    const PetscReal right = span->gap[1] + span->length * rule->s[q];
    const LaminaCoordinate at =
        left <= right ? LaminaCoordinateShift(ends[0], left) : LaminaCoordinateShift(ends[1], -right);

    places->from[0][i] = left;
    places->from[1][i] = right;
    places->tail[i] = at.tail;
    x[i] = at.x;
  }
}

static PetscErrorCode EvaluateCover(const LaminaAxisSpace *space, const LaminaCover *cover,
                                    const Places *places, PetscInt first, PetscInt count, PetscReal u[],
                                    PetscReal u_x[])
{
  const PetscReal h = cover->element.h;
  PetscReal t[ROOM], s[ROOM];
  const LaminaRule points = {count, t, s, NULL};

  PetscFunctionBegin;
  for (PetscInt q = 0; q < count; q++) {
    t[q] = PetscMin(1, (cover->overhang[0] + places->from[0][first + q]) / h);
    s[q] = PetscMin(1, (cover->overhang[1] + places->from[1][first + q]) / h);
  }
  PetscCall(
      LaminaAxisSpaceEvaluate(space, &cover->element, cover->unknowns, &points, u + first, u_x + first));
  for (PetscInt q = 0; q < count; q++) u_x[first + q] /= h;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A callback, or a formula such as x/eps - 1/eps, sees only the rounded x, which in a thin layer is
   far off. Move each point at which that shows to the double, so that both sides agree on it. */
static PetscErrorCode MoveToDoubles(LaminaComparison *comparison, PetscInt count, Places *places,
                                    LaminaErrorSamples *samples)
{
  const LaminaPoints doubles = {.count = count, .x = samples->x};
  const PetscReal noise = 4 * PETSC_MACHINE_EPSILON * comparison->size;
  PetscReal u[ROOM], u_x[ROOM];
  PetscInt steep = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) steep += fabs(samples->u_x[i] * places->tail[i]) > noise;
  if (!steep) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaProblemEvaluateExact(comparison->problem, &doubles, u, u_x, NULL));
  for (PetscInt i = 0; i < count; i++) {
    const PetscReal tail = places->tail[i], due = fmin(fabs(u_x[i]), fabs(samples->u_x[i])) * fabs(tail);

    if (!(due > noise && fabs(samples->u[i] - u[i]) < due / 2)) continue;
    samples->u[i] = u[i];
    samples->u_x[i] = u_x[i];
    samples->moved[i] = fabs(tail);
    if (places->from[0][i] - tail >= 0 && places->from[1][i] + tail >= 0) {
      places->from[0][i] -= tail;
      places->from[1][i] += tail;
    } else if (isfinite(u_x[i])) samples->u[i] += u_x[i] * tail;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The derivative of 1/(1 + exp(x/eps)) is inf/inf where it is flat. Infinity at an end is kept. */
static void MendSlopes(const LaminaSpan *span, const LaminaRule *rule, const PetscReal u[], PetscReal u_x[])
{
  for (PetscInt q = 0; q < rule->count; q++) {
    if (isfinite(u_x[q])) continue;
    const PetscInt before = PetscMax(q - 1, 0), after = PetscMin(q + 1, rule->count - 1);
    const PetscReal secant = (u[after] - u[before]) / (span->length * (rule->t[after] - rule->t[before]));

    if (isnan(u_x[q]) || (before < q && q < after)) u_x[q] = isfinite(secant) ? secant : 0;
  }
}

PetscErrorCode LaminaComparisonSample(LaminaComparison *comparison, PetscInt count, const LaminaSpan spans[],
                                      const LaminaRule *rule, LaminaErrorSamples *samples)
{
  const PetscInt each = rule->count;
  Places places;
  const LaminaPoints points = {.count = count * each, .x = samples->x, .x_tail = places.tail};
  const LaminaCoefficients weight = {.diffusion = samples->diffusion};

  PetscFunctionBegin;
  for (PetscInt k = 0; k < count; k++) Place(&spans[k], rule, k * each, &places, samples->x);
  PetscCall(PetscArrayzero(samples->moved, points.count));
  PetscCall(LaminaProblemEvaluateCoefficients(comparison->problem, &points, &weight));
  if (!comparison->spaces[1]) {
    PetscCall(LaminaProblemEvaluateExact(comparison->problem, &points, samples->u, samples->u_x, NULL));
    PetscCall(MoveToDoubles(comparison, points.count, &places, samples));
  }
  for (PetscInt k = 0, first = 0; k < count; k++, first += each) {
    const LaminaCover *covers = spans[k].piece->covers;

    if (comparison->spaces[1])
      PetscCall(
          EvaluateCover(comparison->spaces[1], &covers[1], &places, first, each, samples->u, samples->u_x));
    else MendSlopes(&spans[k], rule, samples->u + first, samples->u_x + first);
    PetscCall(EvaluateCover(comparison->spaces[0], &covers[0], &places, first, each, samples->error,
                            samples->error_x));
  }
  for (PetscInt i = 0; i < points.count; i++) {
    samples->error[i] -= samples->u[i];
    samples->error_x[i] -= samples->u_x[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
