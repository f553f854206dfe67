/* Adaptive quadrature of the error over a piece. */
#include "analysis/errors/comparison.h"

enum { MAX_DEPTH = 200, MAX_STALLS = 3, MAX_PANELS = 1 << 16 };

/* Gauss's rule integrates a square to about the square of this error of interpolation. */
static const PetscReal RESOLUTION = 1e-5;
/* The share of a piece's integrals that a panel in the tail of a layer may get wrong */
static const PetscReal NEGLIGIBLE = 1e-11;
/* Below this, underflow corrupts the values. */
static const PetscReal TINY = 1e-290;
#define SLIGHT 1e-2      /* a misfit below this share of u may be noise in the exact solution */
#define STALLED 8        /* a bisection that gains less than this has not helped */
#define DIVERGENT 0.9999 /* a series with this ratio has no sum that rounding lets us trust */

typedef struct {
  LaminaSpan span;
  PetscReal sums[LAMINA_SUMS], at_ends[2];
  PetscReal excess; /* the misfit at the ends over what is allowed; resolved if at most 1 */
  PetscReal errors[LAMINA_SUMS], height; /* about the errors of the sums; a bound on |e| */
  PetscBool slight; /* the misfit is small beside u itself, and so may be u's rounding error */
} Panel;

PetscErrorCode LaminaComparisonSetRule(LaminaComparison *comparison, PetscInt functions)
{
  LaminaGauss gauss;

  PetscFunctionBegin;
  PetscCall(LaminaGaussGet(PetscMin(2 * functions + 1, LAMINA_MAX_GAUSS), &gauss));
  comparison->rule = (LaminaRule){gauss.count + 2, comparison->t, comparison->s, comparison->weight};
  comparison->s[0] = comparison->t[gauss.count + 1] = 1;
  for (PetscInt q = 0; q < gauss.count; q++) {
    comparison->t[q + 1] = gauss.t[q];
    comparison->s[q + 1] = gauss.s[q];
    comparison->weight[q + 1] = gauss.weight[q];
    /* Lagrange's polynomial at 0, from the barycentric weights of Gauss points */
    comparison->to_left[q + 1] = (q % 2 ? -1 : 1) * sqrt(gauss.weight[q] * gauss.s[q] / gauss.t[q]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscReal size;       /* the largest at the Gauss points */
  PetscReal misfit;     /* of their polynomial at the ends */
  PetscReal at_ends[2]; /* the values there, or the polynomial's if they are not finite */
} PanelFit;

static PanelFit FitValues(const LaminaComparison *comparison, const PetscReal values[])
{
  const PetscInt last = comparison->rule.count - 1;
  PetscReal left = 0, right = 0, size = 0;

  for (PetscInt q = 1; q < last; q++) {
    left += comparison->to_left[q] * values[q];
    right += comparison->to_left[q] * values[last - q];
    size = PetscMax(size, fabs(values[q]));
  }
  const PetscReal misfit = fabs(left - values[0]) + fabs(right - values[last]);

  return (PanelFit){size,
                    isnan(misfit) ? (PetscReal)INFINITY : misfit,
                    {isfinite(values[0]) ? values[0] : left, isfinite(values[last]) ? values[last] : right}};
}

static PetscReal LargestInside(PetscInt count, const PetscReal values[])
{
  PetscReal largest = 0;

  for (PetscInt q = 1; q < count - 1; q++) largest = PetscMax(largest, fabs(values[q]));
  return largest;
}

/* Integrate over a new panel whose samples start at `first`, and judge the result. */
static void Assess(LaminaComparison *comparison, const LaminaErrorSamples *samples, PetscInt first,
                   Panel *panel)
{
  const PetscInt count = comparison->rule.count;
  const PetscReal *e = samples->error + first, *e_x = samples->error_x + first,
                  *a = samples->diffusion + first;
  const PetscReal length = panel->span.length, growth = (PetscReal)(count * count);
  const PanelFit value = FitValues(comparison, e), slope = FitValues(comparison, e_x),
                 weight = FitValues(comparison, a);
  const PetscReal u = comparison->size + LargestInside(count, samples->u + first);
  const PetscReal u_x = u / comparison->length + LargestInside(count, samples->u_x + first);
  const PetscReal rounding = 4 * growth * PETSC_MACHINE_EPSILON,
                  ulp = PETSC_MACHINE_EPSILON * fabs(samples->x[first]);
  const PetscReal blur = RESOLUTION + growth * LargestInside(count, samples->moved + first) / length;

  for (PetscInt q = 1; q < count - 1; q++) {
    const PetscReal dx = comparison->weight[q] * length;

    panel->sums[LAMINA_SUM_VALUE] += dx * e[q] * e[q];
    panel->sums[LAMINA_SUM_SLOPE] += dx * e_x[q] * e_x[q];
    panel->sums[LAMINA_SUM_FLUX] += dx * e_x[q] * e_x[q] * a[q];
  }
  panel->height = value.size + value.misfit;
  panel->errors[LAMINA_SUM_VALUE] = length * value.misfit * value.misfit;
  panel->errors[LAMINA_SUM_SLOPE] = length * slope.misfit * slope.misfit;
  panel->errors[LAMINA_SUM_FLUX] =
      panel->errors[LAMINA_SUM_SLOPE] * weight.size + panel->sums[LAMINA_SUM_SLOPE] * weight.misfit;
  panel->at_ends[0] = value.at_ends[0];
  panel->at_ends[1] = value.at_ends[1];
  panel->excess = PetscMax(value.misfit / (blur * value.size + rounding * u + TINY),
                           slope.misfit / (blur * slope.size + rounding * u_x + TINY));
  panel->excess = fmax(panel->excess, weight.misfit / ((RESOLUTION + growth * ulp / length) * weight.size));
  panel->slight = (PetscBool)(value.misfit < SLIGHT * u && slope.misfit < SLIGHT * u_x);
}

/* Is the exact solution without a value inside the panel? Next to a singular end it may be. */
static PetscBool LacksValue(LaminaComparison *comparison, const LaminaErrorSamples *samples, PetscInt first,
                            const LaminaSpan *span)
{
  for (PetscInt i = first + 1; i < first + comparison->rule.count - 1; i++) {
    if (isfinite(samples->u[i])) continue;
    if (span->length > 1e5 * PETSC_MACHINE_EPSILON * fabs(samples->x[i]) && !comparison->message[0])
      (void)snprintf(
          comparison->message, LAMINA_MESSAGE_SIZE,
          "-exact is %s at x = %.9g; if it overflows, write it with exponents that are never positive",
          isnan(samples->u[i]) ? "not a number (NaN)" : "infinite", samples->x[i]);
    return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static PetscErrorCode Examine(LaminaComparison *comparison, PetscInt count, const LaminaSpan spans[],
                              Panel panels[])
{
  LaminaErrorSamples samples;

  PetscFunctionBegin;
  PetscCall(LaminaComparisonSample(comparison, count, spans, &comparison->rule, &samples));
  for (PetscInt k = 0, first = 0; k < count; k++, first += comparison->rule.count) {
    panels[k] = (Panel){.span = spans[k]};
    if (LacksValue(comparison, &samples, first, &spans[k])) continue;
    Assess(comparison, &samples, first, &panels[k]);
    for (PetscInt i = first; i < first + comparison->rule.count; i++)
      if (fabs(samples.error[i]) > comparison->max && isfinite(samples.error[i]))
        comparison->max = fabs(samples.error[i]);
    if (panels[k].excess <= 1)
      LaminaComparisonNotePeaks(comparison, &spans[k], samples.error + first, samples.error_x + first);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of the work on one piece */
typedef struct {
  PetscReal sums[LAMINA_SUMS];
  PetscInt panels_left;
} PieceProgress;

static PetscBool IsNegligible(const LaminaComparison *comparison, const Panel *panel,
                              const PieceProgress *progress)
{
  for (PetscInt k = 0; k < LAMINA_SUMS; k++)
    if (!(panel->errors[k] <= NEGLIGIBLE * progress->sums[k])) return PETSC_FALSE;
  return (PetscBool)(panel->height < LAMINA_PEAK_SHARE * comparison->max);
}

static void Accept(LaminaComparison *comparison, const Panel *panel, PieceProgress *progress)
{
  for (PetscInt k = 0; k < LAMINA_SUMS; k++) progress->sums[k] += panel->sums[k];
  for (PetscInt end = 0; end < 2; end++)
    if (panel->span.gap[end] == 0 && panel->span.piece->covers[0].overhang[end] == 0)
      comparison->nodal = PetscMax(comparison->nodal, fabs(panel->at_ends[end]));
}

/* Towards a singularity each halving repeats the last, so the rest is a geometric series. */
static void SumSeries(const Panel *parent, const Panel *sibling, Panel *innermost)
{
  for (PetscInt k = 0; k < LAMINA_SUMS; k++) {
    const PetscReal ratio = innermost->sums[k] / parent->sums[k];

    if (ratio > DIVERGENT) innermost->sums[k] = INFINITY;
    else if (ratio > 0.5) innermost->sums[k] = sibling->sums[k] * ratio / (1 - ratio);
  }
}

/* `stalls` counts the bisections that have helped neither half, as with noise. */
static PetscErrorCode Refine(LaminaComparison *comparison, const Panel *panel, PetscInt depth,
                             PetscInt stalls, PieceProgress *progress)
{
  const LaminaSpan *span = &panel->span;
  const PetscReal half = span->length / 2;
  const LaminaSpan spans[2] = {{span->piece, {span->gap[0], span->gap[1] + half}, half},
                               {span->piece, {span->gap[0] + half, span->gap[1]}, half}};
  Panel halves[2];

  PetscFunctionBegin;
  if (!(panel->excess > 1) || depth == MAX_DEPTH || progress->panels_left <= 0 ||
      (stalls >= MAX_STALLS && panel->slight) || IsNegligible(comparison, panel, progress)) {
    Accept(comparison, panel, progress);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  progress->panels_left -= 2;
  PetscCall(Examine(comparison, 2, spans, halves));
  if (panel->slight && fmin(halves[0].excess, halves[1].excess) > fmax(1, panel->excess / STALLED)) stalls++;
  /* The half that is further from resolved first, so that a layer is known before its tail is judged */
  const PetscInt first = halves[1].errors[LAMINA_SUM_SLOPE] > halves[0].errors[LAMINA_SUM_SLOPE];
  for (PetscInt turn = 0; turn < 2; turn++) {
    const PetscInt k = turn ? 1 - first : first;

    if (depth + 1 == MAX_DEPTH && spans[k].gap[k] == 0) SumSeries(panel, &halves[1 - k], &halves[k]);
    PetscCall(Refine(comparison, &halves[k], depth + 1, stalls, progress));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaComparisonAddPieces(LaminaComparison *comparison, PetscInt count,
                                         const LaminaPiece pieces[])
{
  LaminaSpan spans[LAMINA_MAX_PIECES] = {0};
  Panel panels[LAMINA_MAX_PIECES];

  PetscFunctionBegin;
  for (PetscInt k = 0; k < count; k++) spans[k] = (LaminaSpan){&pieces[k], {0, 0}, pieces[k].length};
  PetscCall(Examine(comparison, count, spans, panels));
  for (PetscInt k = 0; k < count && !comparison->message[0]; k++) {
    PieceProgress progress = {.panels_left = MAX_PANELS};

    PetscCall(Refine(comparison, &panels[k], 0, 0, &progress));
    for (PetscInt i = 0; i < LAMINA_SUMS; i++) comparison->sums[i] += progress.sums[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
