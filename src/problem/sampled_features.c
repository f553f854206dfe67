/* The features of a callback. A fourth difference that stands out on a grid is followed through
   ever finer grids. From each to the next, four times finer, it falls by 256 where the function is
   smooth, by 4 at a kink, by 4^p at a power p, and not at all at a jump. */
#include "problem/section.h"

enum { GRID = 124, WINDOW = 16, MAX_LEVELS = 28 };

#define STANDS_OUT 3    /* times the difference a stencil away, which a smooth function nearly shares */
#define ABOVE_NOISE 1e3 /* times the rounding, for a difference that is worth following */
#define SMOOTH_FALL 80  /* between the 64 of a jump in the third derivative and the 256 of none */
#define TAIL_WIDTHS 48  /* this far from a feature, an exponential tail is gone and a power is not */
#define TAIL_GONE 1e-9  /* the share of its difference that a feature may leave there */

typedef struct {
  LaminaSection section;
  LaminaTerm term;
  const PetscReal *ends;
} TermSampler;

static PetscReal FourthDifference(const PetscReal f[5])
{
  return fabs(f[0] - 4 * f[1] + 6 * f[2] - 4 * f[3] + f[4]);
}

/* What rounding the values and their positions may add to that difference */
static PetscReal Noise(const PetscReal x[5], const PetscReal f[5])
{
  const PetscReal slope = fmin(fabs(f[1] - f[0]), fabs(f[4] - f[3])) / (x[1] - x[0]);

  return 64 * PETSC_MACHINE_EPSILON * (fabs(f[0]) + fabs(f[4]) + slope * fabs(x[2]) / 4);
}

static PetscErrorCode SampleGrid(const TermSampler *sampler, PetscReal from, PetscReal to, PetscInt intervals,
                                 PetscReal x[], PetscReal f[])
{
  for (PetscInt i = 0; i < intervals; i++) x[i] = from + (to - from) * ((PetscReal)i / (PetscReal)intervals);
  x[intervals] = to;
  return LaminaSectionSample(sampler->section, sampler->term, intervals + 1, x, f);
}

/* The likeliest position in [from, to]: an end, a declared point, or the shortest decimal */
static PetscReal Simplest(const TermSampler *sampler, PetscReal from, PetscReal to)
{
  LaminaProblem problem = sampler->section.problem;
  const PetscReal middle = from + (to - from) / 2;

  if (from == sampler->ends[0]) return from;
  if (to == sampler->ends[1]) return to;
  for (size_t i = 0; i < problem->special_count; i++)
    if (problem->special[i].position >= from && problem->special[i].position <= to)
      return problem->special[i].position;
  for (int digits = 0; digits <= 22; digits++) {
    const PetscReal scale = pow(10, digits), decimal = round(middle * scale) / scale;

    if (decimal >= from && decimal <= to) return decimal + 0;
  }
  return middle;
}

/* The largest fourth difference at each level, with the size of the function around it */
typedef struct {
  PetscInt levels;
  PetscReal difference[MAX_LEVELS + 1], size[MAX_LEVELS + 1];
  PetscReal from, to; /* its stencil at the last level */
} DifferenceHistory;

/* A feature that no grid resolved */
static LaminaFeatureKind SharpKind(const DifferenceHistory *history)
{
  /* Around the falls of 1 at a jump and 4 at a kink. A logarithm has the first too, but keeps growing. */
  const PetscReal jump[2] = {0.85, 1.15}, kink[2] = {3.3, 4.8}, growth = 1.01;
  const PetscInt last = history->levels, earlier = PetscMax(last - 8, 0);
  const PetscReal fall =
      pow(history->difference[earlier] / history->difference[last], 1.0 / (last - earlier));
  const PetscBool bounded = (PetscBool)(history->size[last] <= growth * history->size[earlier]);

  return (bounded && fall > jump[0] && fall < jump[1]) || (fall > kink[0] && fall < kink[1])
             ? LAMINA_FEATURE_JUMP
             : LAMINA_FEATURE_SINGULAR;
}

/* A feature of finite width: does it die out exponentially, or like a power? */
static PetscErrorCode WideKind(const TermSampler *sampler, const DifferenceHistory *history,
                               LaminaFeature *feature)
{
  const PetscReal inward = feature->x - sampler->ends[0] < sampler->ends[1] - feature->x ? 1 : -1;
  const PetscReal step = inward * TAIL_WIDTHS * feature->width, from = feature->x + step, to = from + step;
  PetscReal x[5], f[5];

  PetscFunctionBegin;
  feature->kind = LAMINA_FEATURE_SINGULAR;
  if (to < sampler->ends[0] || to > sampler->ends[1]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SampleGrid(sampler, from, to, 4, x, f));
  if (FourthDifference(f) < TAIL_GONE * history->difference[history->levels])
    feature->kind = LAMINA_FEATURE_NARROW;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The start of the stencil with the largest difference, or -1 if *pole is a point with no value */
static PetscInt LargestDifference(const PetscReal x[], const PetscReal f[], PetscReal *pole)
{
  PetscInt best = 0;

  for (PetscInt i = 0; i <= WINDOW; i++)
    if (!isfinite(f[i])) {
      *pole = x[i];
      return -1;
    }
  for (PetscInt i = 1; i + 4 <= WINDOW; i++)
    if (FourthDifference(f + i) > FourthDifference(f + best)) best = i;
  return best;
}

static PetscErrorCode Follow(const TermSampler *sampler, DifferenceHistory history, LaminaFeatures *features)
{
  LaminaFeature feature = {.kind = LAMINA_FEATURE_SINGULAR};

  PetscFunctionBegin;
  while (history.levels < MAX_LEVELS &&
         history.to - history.from >
             WINDOW * PETSC_MACHINE_EPSILON * fmax(fabs(history.from), fabs(history.to))) {
    PetscReal x[WINDOW + 1], f[WINDOW + 1];

    PetscCall(SampleGrid(sampler, history.from, history.to, WINDOW, x, f));
    const PetscInt best = LargestDifference(x, f, &feature.x);
    if (best < 0) PetscFunctionReturn(LaminaFeaturesAdd(features, feature));
    const PetscReal difference = FourthDifference(f + best);
    if (difference < history.difference[history.levels] / SMOOTH_FALL) {
      if (history.levels == 0) PetscFunctionReturn(PETSC_SUCCESS);
      feature.x = Simplest(sampler, history.from, history.to);
      feature.width = (history.to - history.from) / 2;
      PetscCall(WideKind(sampler, &history, &feature));
      PetscFunctionReturn(LaminaFeaturesAdd(features, feature));
    }
    if (difference <= Noise(x + best, f + best)) break;
    history.difference[++history.levels] = difference;
    history.size[history.levels] = fmax(fabs(f[best]), fabs(f[best + 4]));
    history.from = x[best];
    history.to = x[best + 4];
  }
  if (history.levels < 3) PetscFunctionReturn(PETSC_SUCCESS);
  feature.x = Simplest(sampler, history.from, history.to);
  feature.kind = SharpKind(&history);
  if (feature.kind != LAMINA_FEATURE_JUMP || (feature.x > sampler->ends[0] && feature.x < sampler->ends[1]))
    PetscCall(LaminaFeaturesAdd(features, feature));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsPeak(const PetscReal differences[], PetscInt count, PetscInt i)
{
  for (PetscInt j = PetscMax(i - 2, 0); j <= PetscMin(i + 2, count - 1); j++)
    if (j < i ? differences[j] >= differences[i] : differences[j] > differences[i]) return PETSC_FALSE;
  return (PetscBool)((i >= 4 && differences[i] > STANDS_OUT * differences[i - 4]) ||
                     (i + 4 < count && differences[i] > STANDS_OUT * differences[i + 4]));
}

PetscErrorCode LaminaSectionSampleFeatures(LaminaSection section, LaminaTerm term, LaminaFeatures *features)
{
  const TermSampler sampler = {section, term, LaminaSectionEnds(section)};
  PetscReal x[GRID + 1], f[GRID + 1], differences[GRID - 3];

  PetscFunctionBegin;
  PetscCall(SampleGrid(&sampler, sampler.ends[0], sampler.ends[1], GRID, x, f));
  for (PetscInt i = 0; i <= GRID; i++)
    if (!isfinite(f[i]) && (i == 0 || isfinite(f[i - 1])) && (i == GRID || isfinite(f[i + 1])))
      PetscCall(LaminaFeaturesAdd(features, (LaminaFeature){.kind = LAMINA_FEATURE_SINGULAR, .x = x[i]}));
  for (PetscInt i = 0; i + 4 <= GRID; i++) differences[i] = FourthDifference(f + i);
  for (PetscInt i = 0; i + 4 <= GRID; i++) {
    if (!isfinite(differences[i]) || !IsPeak(differences, GRID - 3, i) ||
        differences[i] <= ABOVE_NOISE * Noise(x + i, f + i))
      continue;
    const DifferenceHistory start = {0, {differences[i]}, {fmax(fabs(f[i]), fabs(f[i + 4]))}, x[i], x[i + 4]};
    PetscCall(Follow(&sampler, start, features));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
