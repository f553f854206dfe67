/* Where a term vanishes or nearly does: the turning points of the equation. */
#include "problem/section.h"

enum { FIRST_GRID = 32, LAST_GRID = 8192, PER_FEATURE = 9, ON_STACK = 512, ZOOM = 8 };
/* Room for the samples added at flat crossings, and their number at each */
enum { EXTRA = 384, PER_CROSSING = 24 };

/* Shares of |f| a step of the grid away from a minimum of |f| */
#define DIP 0.25        /* a minimum this low is close to zero */
#define SUSPECT 0.75    /* a sample this low may hide such a minimum beside it */
#define SUSPECT_END 0.6 /* the same at an end, where any slope makes a minimum */
#define VANISHED 1e-13  /* zero but for rounding */

#define LEVEL 1.01  /* neighbours within this factor of a minimum show that it goes no deeper */
#define RIPPLE 1e-3 /* a smaller change, relative to f, is no turn of the term */
#define PER_TURN 6  /* the fewest intervals between turns that resolve an oscillation */

typedef struct {
  LaminaSection section;
  LaminaTerm term;
  const PetscReal *ends;
  LaminaFeatures rough;  /* of the term itself */
  LaminaFeatures *zeros; /* the result */
  PetscInt count;
  PetscReal *x, *f; /* sorted samples */
} ZeroSearch;

static PetscErrorCode ValueAt(PetscReal x, PetscReal *value, PETSC_UNUSED PetscReal *slope, void *ctx)
{
  const ZeroSearch *search = ctx;

  return LaminaSectionSample(search->section, search->term, 1, &x, value);
}

/* The distance within which rounding cannot tell two points near x apart */
static PetscReal Resolution(const ZeroSearch *search, PetscReal x)
{
  return 4 * PETSC_MACHINE_EPSILON * fmax(fabs(x), 1e-3 * (search->ends[1] - search->ends[0]));
}

static PetscErrorCode AddZero(const ZeroSearch *search, PetscReal x)
{
  const PetscReal close = 2 * Resolution(search, x);

  for (PetscInt i = 0; i < search->rough.count; i++)
    if (fabs(search->rough.items[i].x - x) <= close) x = search->rough.items[i].x;
  for (PetscInt side = 0; side < 2; side++)
    if (fabs(search->ends[side] - x) <= close) x = search->ends[side];
  return LaminaFeaturesAdd(search->zeros, (LaminaFeature){.kind = LAMINA_FEATURE_ZERO, .x = x});
}

static PetscBool Opposite(PetscReal a, PetscReal b)
{
  return (PetscBool)((a < 0 && b > 0) || (a > 0 && b < 0));
}

static PetscErrorCode AddSignChanges(ZeroSearch *search, PetscInt count, const PetscReal x[],
                                     const PetscReal f[], PetscBool *found)
{
  PetscFunctionBegin;
  *found = PETSC_FALSE;
  for (PetscInt i = 0; i + 1 < count; i++) {
    PetscReal root;

    if (!Opposite(f[i], f[i + 1])) continue;
    PetscCall(LaminaRootBetween(ValueAt, search, x + i, f + i, &root));
    PetscCall(AddZero(search, root));
    *found = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Close in on the least |f| in [from, to], which may turn out to lie between two sign changes. */
static PetscErrorCode ExamineMinimum(ZeroSearch *search, PetscReal from, PetscReal to, PetscReal around)
{
  PetscReal x[ZOOM + 1], f[ZOOM + 1];
  PetscInt best;

  PetscFunctionBegin;
  for (;;) {
    PetscBool crossed;

    for (PetscInt i = 0; i <= ZOOM; i++) x[i] = i < ZOOM ? from + (to - from) * ((PetscReal)i / ZOOM) : to;
    PetscCall(LaminaSectionSample(search->section, search->term, ZOOM + 1, x, f));
    PetscCall(AddSignChanges(search, ZOOM + 1, x, f, &crossed));
    if (crossed) PetscFunctionReturn(PETSC_SUCCESS);
    best = 0;
    for (PetscInt i = 1; i <= ZOOM; i++)
      if (fabs(f[i]) < fabs(f[best])) best = i;
    const PetscInt left = PetscMax(best - 1, 0), right = PetscMin(best + 1, ZOOM);
    from = x[left];
    to = x[right];
    if (fabs(f[best]) <= VANISHED * around || to - from <= Resolution(search, from) ||
        !(fmax(fabs(f[left]), fabs(f[right])) > LEVEL * fabs(f[best])))
      break;
  }
  if (fabs(f[best]) <= DIP * around) PetscCall(AddZero(search, x[best]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The larger |f| of the first samples on either side that are not crowded around sample i */
static PetscReal SizeAround(const ZeroSearch *search, PetscInt i, PetscReal gap)
{
  PetscInt left = PetscMax(i - 1, 0), right = PetscMin(i + 1, search->count - 1);

  while (left > 0 && search->x[i] - search->x[left] < gap) left--;
  while (right < search->count - 1 && search->x[right] - search->x[i] < gap) right++;
  return fmax(fabs(search->f[left]), fabs(search->f[right]));
}

static PetscErrorCode ScanSamples(ZeroSearch *search, PetscInt intervals)
{
  const PetscReal *x = search->x, *f = search->f;
  const PetscReal gap = (search->ends[1] - search->ends[0]) / (PetscReal)(4 * intervals);
  const PetscInt last = search->count - 1;
  PetscBool crossed;

  PetscFunctionBegin;
  PetscCall(AddSignChanges(search, search->count, x, f, &crossed));
  for (PetscInt i = 0; i <= last; i++) {
    const PetscInt left = PetscMax(i - 1, 0), right = PetscMin(i + 1, last);
    const PetscReal size = fabs(f[i]);

    if ((i > 0 && !(size < fabs(f[left]))) || !(size <= fabs(f[right]))) continue;
    if (Opposite(f[left], f[i]) || Opposite(f[i], f[right])) continue;
    const PetscReal around = SizeAround(search, i, gap);
    if (size == 0) {
      /* A stretch of zeros is no turning point, unless the sign differs across it. */
      PetscInt beyond = right;

      while (beyond < last && f[beyond] == 0) beyond++;
      if (x[beyond - 1] - x[i] < gap || Opposite(f[left], f[beyond]))
        PetscCall(AddZero(search, x[(i + PetscMax(beyond - 1, i)) / 2]));
    } else if (size <= (i == 0 || i == last ? SUSPECT_END : SUSPECT) * around)
      PetscCall(ExamineMinimum(search, x[left], x[right], around));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An uneven grid, which no oscillation can hide from, and a cluster at each feature of the term */
static PetscErrorCode PlaceSamples(ZeroSearch *search, PetscInt intervals)
{
  static const PetscReal cluster[PER_FEATURE] = {0, -1, 1, -0.5, 0.5, -2, 2, -4, 4};
  const PetscReal *ends = search->ends, half = (ends[1] - ends[0]) / 2, step = 2 / (PetscReal)intervals;

  PetscFunctionBegin;
  for (PetscInt i = 1; i < intervals; i++) {
    const PetscReal s = (PetscReal)i * step - 1;

    search->x[i] = ends[0] + half * (1 + s * (1.3 - 0.3 * s * s));
  }
  search->x[0] = ends[0];
  search->x[intervals] = ends[1];
  search->count = intervals + 1;
  for (PetscInt i = 0; i < search->rough.count; i++) {
    const LaminaFeature *feature = &search->rough.items[i];
    const PetscReal width = fmax(feature->width, Resolution(search, feature->x));

    for (PetscInt k = 0; k < (feature->width > 0 ? PER_FEATURE : 3); k++) {
      const PetscReal x = feature->x + cluster[k] * width;

      if (x > ends[0] && x < ends[1]) search->x[search->count++] = x;
    }
  }
  if (search->rough.count) PetscCall(PetscSortRemoveDupsReal(&search->count, search->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt CountTurns(const ZeroSearch *search)
{
  const PetscReal *f = search->f;
  PetscInt turns = 0;

  for (PetscInt i = 1; i + 1 < search->count; i++)
    turns += Opposite(f[i] - f[i - 1], f[i + 1] - f[i]) && fabs(f[i] - f[i - 1]) > RIPPLE * fabs(f[i]);
  return turns;
}

/* A crossing much flatter than the term around it may be three close ones: sample it more densely. */
static PetscErrorCode SampleFlatCrossings(ZeroSearch *search)
{
  const PetscInt room = search->count + EXTRA;
  PetscReal *x = search->x, *f = search->f;

  PetscFunctionBegin;
  for (PetscInt pass = 0; pass < 3; pass++) {
    const PetscInt count = search->count;

    for (PetscInt i = 1; i + 2 < count && search->count + PER_CROSSING <= room; i++) {
      if ((f[i] > 0) == (f[i + 1] > 0)) continue;
      const PetscReal span = x[i + 2] - x[i - 1];

      if (!(2 * fabs(f[i + 1] - f[i]) * span < fabs(f[i + 2] - f[i - 1]) * (x[i + 1] - x[i]))) continue;
      for (PetscInt k = 0; k < PER_CROSSING; k++)
        x[search->count++] = x[i - 1] + span * ((PetscReal)k + 0.43) / PER_CROSSING;
    }
    if (search->count == count) break;
    PetscCall(PetscSortRemoveDupsReal(&search->count, x));
    PetscCall(LaminaSectionSample(search->section, search->term, search->count, x, f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sample and scan, unless the term oscillates too fast for this grid. */
static PetscErrorCode TryGrid(ZeroSearch *search, PetscInt intervals, PetscBool *resolved)
{
  PetscFunctionBegin;
  PetscCall(PlaceSamples(search, intervals));
  PetscCall(LaminaSectionSample(search->section, search->term, search->count, search->x, search->f));
  *resolved = (PetscBool)(CountTurns(search) <= intervals / PER_TURN + search->rough.count);
  if (!*resolved && intervals < LAST_GRID) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SampleFlatCrossings(search));
  PetscCall(ScanSamples(search, intervals));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemFindZeros(LaminaProblem problem, LaminaTerm term, LaminaFeatures *features)
{
  ZeroSearch search = {.section = LaminaProblemCentreLine(problem),
                       .term = term,
                       .ends = problem->traits.bounds,
                       .zeros = features};
  PetscBool resolved = PETSC_FALSE;

  PetscFunctionBegin;
  if (!(problem->traits.variables[term] & LAMINA_VAR_X)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscErrorCode status = LaminaProblemFindTermFeatures(problem, term, &search.rough);
  for (PetscInt intervals = FIRST_GRID; intervals <= LAST_GRID && !resolved && !status; intervals *= 4) {
    const PetscInt room = intervals + 1 + EXTRA + PER_FEATURE * search.rough.count;
    PetscReal small[2 * ON_STACK], *large = NULL;

    if (room > ON_STACK) PetscCall(PetscMalloc1(2 * room, &large));
    search.x = large ? large : small;
    search.f = search.x + room;
    status = TryGrid(&search, intervals, &resolved);
    PetscCall(PetscFree(large));
  }
  if (!resolved) features->incomplete = PETSC_TRUE;
  PetscCall(LaminaFeaturesFree(&search.rough));
  PetscFunctionReturn(status);
}
