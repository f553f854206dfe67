/* The largest error lies between the samples. Cubics rank the candidates, and the best are climbed. */
#include "analysis/errors/comparison.h"

enum { CLIMBS = 4 };    /* cubics converge so fast that these reach the agreement */
#define AGREEMENT 1e-10 /* of a cubic's height with the error there */

/* The extreme of the cubic with these values and slopes, which differ in sign; *t is its place. */
static PetscReal CubicExtreme(PetscReal length, const PetscReal e[2], const PetscReal e_x[2], PetscReal *t)
{
  const PetscReal start = e_x[0] * length, end = e_x[1] * length, rise = e[1] - e[0];
  const PetscReal square = 3 * rise - 2 * start - end, cube = start + end - 2 * rise;
  const PetscReal root = copysign(sqrt(fmax(square * square - 3 * cube * start, 0)), start);

  *t = start / (root - square);
  if (!(*t > 0 && *t < 1)) *t = 0.5;
  return fabs(e[0] + *t * (start + *t * (square + *t * cube)));
}

static LaminaSpan Subspan(const LaminaSpan *span, PetscReal before, PetscReal length, PetscReal after)
{
  return (LaminaSpan){span->piece,
                      {span->gap[0] + before * span->length, span->gap[1] + after * span->length},
                      length * span->length};
}

static void KeepPeak(LaminaComparison *comparison, const LaminaPeak *peak)
{
  LaminaPeak *peaks = comparison->peaks;

  peaks[comparison->peak_count < LAMINA_PEAKS ? comparison->peak_count++ : comparison->lowest_peak] = *peak;
  for (PetscInt i = 0; i < comparison->peak_count; i++)
    if (peaks[i].height < peaks[comparison->lowest_peak].height) comparison->lowest_peak = i;
}

static PetscBool MayBeHighest(const LaminaComparison *comparison, PetscReal height)
{
  return (PetscBool)(height > LAMINA_PEAK_SHARE * comparison->max);
}

void LaminaComparisonNotePeaks(LaminaComparison *comparison, const LaminaSpan *panel, const PetscReal error[],
                               const PetscReal error_x[])
{
  const LaminaRule *rule = &comparison->rule;

  for (PetscInt q = 0; q + 1 < rule->count; q++) {
    const PetscReal step = rule->t[q + 1] - rule->t[q];
    PetscReal t, height;

    if ((error_x[q] > 0) == (error_x[q + 1] > 0)) continue;
    height = CubicExtreme(step * panel->length, error + q, error_x + q, &t);
    if (!MayBeHighest(comparison, height)) continue;
    if (comparison->peak_count == LAMINA_PEAKS && height <= comparison->peaks[comparison->lowest_peak].height)
      continue;
    KeepPeak(comparison, &(LaminaPeak){*panel->piece,
                                       Subspan(panel, rule->t[q], step, rule->s[q + 1]),
                                       {error[q], error[q + 1]},
                                       {error_x[q], error_x[q + 1]},
                                       height});
  }
}

static PetscErrorCode Climb(LaminaComparison *comparison, LaminaPeak *peak)
{
  PetscFunctionBegin;
  peak->span.piece = &peak->piece;
  for (PetscInt step = 0; step < CLIMBS; step++) {
    PetscReal t, s;
    const LaminaRule point = {1, &t, &s, NULL};
    const PetscReal height = CubicExtreme(peak->span.length, peak->error, peak->error_x, &t);
    LaminaErrorSamples sample;

    s = 1 - t;
    PetscCall(LaminaComparisonSample(comparison, 1, &peak->span, &point, &sample));
    if (!isfinite(sample.error[0])) break;
    comparison->max = fmax(comparison->max, fabs(sample.error[0]));
    if (fabs(fabs(sample.error[0]) - height) <= AGREEMENT * height) break;
    const PetscInt end = (sample.error_x[0] > 0) == (peak->error_x[1] > 0);
    peak->span = end ? Subspan(&peak->span, 0, t, s) : Subspan(&peak->span, t, s, 0);
    peak->error[end] = sample.error[0];
    peak->error_x[end] = sample.error_x[0];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaComparisonClimbPeaks(LaminaComparison *comparison)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < comparison->peak_count; i++)
    if (MayBeHighest(comparison, comparison->peaks[i].height))
      PetscCall(Climb(comparison, &comparison->peaks[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
