/* From the zeros and extrema of the argument of each level set to features. */
#include "formula/finder.h"

/* About a tenth of a second */
#define WORK_LIMIT 20000000

/* Samples first to last, between which v is continuous */
typedef struct {
  size_t first, last;
} SampleRange;

static PetscErrorCode ReportAt(LaminaFinder finder, LaminaCoordinate at, PetscReal width, PetscReal blur)
{
  const LaminaFeatureKind kind = finder->set.rule->kind;
  const LaminaCoordinate low = {finder->low, 0}, high = {finder->high, 0};
  const PetscReal from_low = LaminaCoordinateDistance(low, at), to_high = LaminaCoordinateDistance(at, high);
  const int at_low = from_low < blur || from_low <= 0, at_high = to_high < blur || to_high <= 0;

  if (at_low || at_high) at = at_high ? high : low;
  if (!(width < finder->widest)) return PETSC_SUCCESS;
  if (kind == LAMINA_FEATURE_JUMP && (at_low || at_high)) return PETSC_SUCCESS;
  return LaminaFeaturesAdd(finder->features, (LaminaFeature){kind, at.x + 0.0, width, blur, at.tail});
}

static PetscErrorCode Report(LaminaFinder finder, PetscReal x, PetscReal width, PetscReal blur)
{
  return ReportAt(finder, (LaminaCoordinate){x, 0}, width, blur);
}

/* The closed form, for v = slope (x - root) - level */
static PetscErrorCode FindInAffine(LaminaFinder finder, const LaminaNode *node)
{
  const LaminaFeatureRule *const rule = finder->set.rule;
  const PetscReal slope = node->value, ends[] = {finder->low, finder->high};
  const PetscReal step = finder->set.level / slope;
  const LaminaCoordinate root = LaminaCoordinateShift(node->root, step);

  if (!isfinite(root.x)) return PETSC_SUCCESS;
  const PetscReal x = PetscMax(finder->low, PetscMin(root.x, finder->high));
  const PetscReal gap = LaminaCoordinateDistance(root, (LaminaCoordinate){x, 0});
  if (x == root.x && (x > finder->low || gap <= 0) && (x < finder->high || gap >= 0))
    PetscCall(rule->kind == LAMINA_FEATURE_JUMP
                  ? ReportAt(finder, root, 0, DBL_EPSILON * fabs(step))
                  : Report(finder, x, rule->absolute / fabs(slope), fabs(gap) + DBL_EPSILON * fabs(step)));
  else if (fabs(slope * gap) <= rule->reach)
    PetscCall(Report(finder, x, LaminaFeatureRuleScale(rule, slope * gap) / fabs(slope), 0));
  for (int side = 0; side < 2; side++) {
    const PetscReal v = slope * (ends[side] - root.x);
    const int grows = side ? ends[side] > root.x : ends[side] < root.x;

    if (grows && fabs(v) <= rule->reach && (v > 0 ? rule->maxima : rule->minima))
      PetscCall(Report(finder, ends[side], rule->absolute / fabs(slope), 0));
  }
  return PETSC_SUCCESS;
}

/* The distance, at most `far` and of its sign, at which v first differs from at.v by `change`;
   to 1%. Near a zero or an extremum the change is a power of the distance, so this is the secant
   method on their logarithms, with bisection in turn. */
static PetscReal FindDistance(LaminaFinder finder, LaminaLevelSample at, PetscReal change, PetscReal far,
                              PetscReal far_v)
{
  PetscReal low = log(DBL_MIN), high = log(fabs(far)), last = high, power = 1.5;
  PetscReal excess = log(fabs(far_v - at.v) / change);

  for (int step = 0; high - low > 0.01 && fabs(excess) > 0.005; step++) {
    const PetscReal previous = excess;
    PetscReal next = last - excess / power;

    if (!(next > low && next < high) || (step > 4 && step % 2)) next = PetscMax((low + high) / 2, high - 16);
    excess = log(fabs(LaminaFinderValue(finder, 0, at.x, copysign(exp(next), far)) - at.v) / change);
    if (isnan(excess)) excess = INFINITY;
    power = (excess - previous) / (next - last);
    *(excess < 0 ? &low : &high) = last = next;
  }
  return exp(last);
}

/* The least distance from `at`, which lies between samples `left` and `right` of the span, at
   which v differs by `change`; infinite if that is not within the widest feature. */
static PetscReal LeastDistance(LaminaFinder finder, SampleRange span, size_t left, size_t right,
                               LaminaLevelSample at, PetscReal change)
{
  PetscReal spread = INFINITY;

  for (int side = 0; side < 2; side++) {
    const size_t end = side ? span.last : span.first;
    size_t i = side ? right : left;
    const LaminaLevelSample *sample = &finder->samples[i];

    for (; i != end && fabs(sample->v - at.v) < change && fabs(sample->x - at.x) < finder->widest;
         finder->work--) {
      i = side ? i + 1 : i - 1;
      sample = &finder->samples[i];
    }
    if (fabs(sample->v - at.v) >= change && sample->x != at.x)
      spread = fmin(spread, FindDistance(finder, at, change, sample->x - at.x, sample->v));
  }
  return spread;
}

/* A feature where v is zero or has an extremum */
static PetscErrorCode Measure(LaminaFinder finder, SampleRange span, size_t left, size_t right,
                              LaminaLevelSample at, int is_zero)
{
  const LaminaFeatureRule *const rule = finder->set.rule;
  const PetscReal rounding = LaminaFinderRounding(finder, at.x);
  const PetscReal scale = LaminaFeatureRuleScale(rule, at.v);

  if (rule->absolute == 0 && (is_zero || fabs(at.v) <= rounding)) {
    const PetscReal noise = rounding + fabs(at.v);
    const PetscReal blur = noise > 0 ? LeastDistance(finder, span, left, right, at, noise) : 0;
    return Report(finder, at.x, 0, isfinite(blur) ? blur : DBL_EPSILON * fabs(at.x));
  }
  if (rule->kind == LAMINA_FEATURE_JUMP || (fabs(at.v) > rule->reach && !is_zero)) return PETSC_SUCCESS;
  const PetscReal distance = LeastDistance(finder, span, left, right, at, scale);
  return Report(finder, at.x, distance,
                rounding > 16 * DBL_EPSILON * scale ? distance * PetscMin(rounding / scale, 1) : 0);
}

/* Where v, which is zero at `zero` but not at `other`, stops being zero, as max(x - 1/2, 0) does */
static PetscReal EdgeOfZeros(LaminaFinder finder, PetscReal zero, PetscReal other)
{
  const PetscReal beside =
      zero + copysign(PetscMin(1e-3 * finder->widest, fabs(other - zero) / 2), other - zero);

  if (beside == zero || LaminaFinderValue(finder, 0, beside, 0) != 0) return zero;
  while (fabs(other - zero) > finder->finest) {
    const PetscReal middle = LaminaBisect(zero, other, PETSC_FALSE);

    if (middle == zero || middle == other) break;
    *(LaminaFinderValue(finder, 0, middle, 0) == 0 ? &zero : &other) = middle;
  }
  return zero;
}

/* Place a zero between the double `near` and the next one towards `beyond`. False unless v sees the
   tail of x well enough for that. */
static int PlaceBetweenDoubles(LaminaFinder finder, LaminaLevelSample near, PetscReal beyond,
                               LaminaCoordinate *zero, PetscReal *blur)
{
  const PetscReal next = nextafter(near.x, beyond), rounding = LaminaFinderRounding(finder, near.x);
  const PetscReal slope = (LaminaFinderValue(finder, 0, next, 0) - near.v) / (next - near.x);
  const PetscReal tail = -near.v / slope;

  if (!(fabs(near.v) > 4 * rounding && fabs(tail) <= fabs(next - near.x))) return 0;
  const PetscReal left_over = fabs(LaminaFinderValue(finder, 0, near.x, tail));
  *zero = LaminaCoordinateShift((LaminaCoordinate){near.x, 0}, tail);
  *blur = (left_over + rounding) / fabs(slope);
  return left_over <= fabs(near.v) / 4;
}

static PetscErrorCode FindZeroAfter(LaminaFinder finder, SampleRange span, size_t i)
{
  const LaminaLevelSample a = finder->samples[i], b = finder->samples[i + 1];
  LaminaLevelSample zero = {0, 0, PETSC_FALSE};
  LaminaCoordinate exact;
  PetscReal blur;

  if (LaminaSign(a.v) == LaminaSign(b.v)) return PETSC_SUCCESS;
  if (a.v == 0) zero.x = EdgeOfZeros(finder, a.x, b.x);
  else if (b.v == 0) zero.x = EdgeOfZeros(finder, b.x, a.x);
  else {
    zero.x = LaminaFinderRoot(finder, 0, a, b);
    zero.v = LaminaFinderValue(finder, 0, zero.x, 0);
    if (finder->set.rule->kind == LAMINA_FEATURE_JUMP &&
        PlaceBetweenDoubles(finder, zero, (zero.v < 0) == (a.v < 0) ? b.x : a.x, &exact, &blur))
      return ReportAt(finder, exact, 0, blur);
  }
  return Measure(finder, span, i, i + 1, zero, 1);
}

/* Is |v| least, or greatest where the rule wants that, at this sample? An end of the span counts. */
static int IsExtremum(LaminaFinder finder, SampleRange span, size_t i)
{
  const LaminaFeatureRule *const rule = finder->set.rule;
  const PetscReal v = finder->samples[i].v, sign = LaminaSign(v);
  const PetscReal left = sign * finder->samples[i > span.first ? i - 1 : i + 1].v;
  const PetscReal right = sign * finder->samples[i < span.last ? i + 1 : i - 1].v;

  if (left == right && left == fabs(v)) return 0;
  if (fabs(v) <= PetscMin(left, right)) return 1;
  return fabs(v) >= PetscMax(left, right) && (v > 0 ? rule->maxima : rule->minima);
}

static PetscErrorCode FindInSamples(LaminaFinder finder)
{
  PetscFunctionBegin;
  PetscCall(LaminaFinderSample(finder));
  for (SampleRange span = {0, 0}; span.first < finder->sample_count; span.first = ++span.last) {
    while (span.last + 1 < finder->sample_count && !finder->samples[span.last + 1].detached) span.last++;
    for (size_t i = span.first; i <= span.last && span.first < span.last; i++) {
      if (finder->work < -WORK_LIMIT) break;
      if (IsExtremum(finder, span, i)) PetscCall(Measure(finder, span, i, i, finder->samples[i], 0));
      if (i < span.last) PetscCall(FindZeroAfter(finder, span, i));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindAtLevel(LaminaFinder finder, LaminaLevelSet set)
{
  const LaminaNode *const node = LaminaGraphNode(finder->graph, set.argument);

  finder->set = set;
  if (finder->distant) {
    /* Seen from afar, the edge of a small disc or a singular point is a shallow minimum of v. */
    const LaminaFeatureRule shallow = {.kind = LAMINA_FEATURE_SINGULAR, .relative = 1e-2};

    finder->unlimited = set.rule->kind == LAMINA_FEATURE_NARROW ? *set.rule : shallow;
    finder->unlimited.reach = DBL_MAX;
    finder->set.rule = set.rule = &finder->unlimited;
  }
  finder->work -= 100;
  if (node->operation == OP_AFFINE) return FindInAffine(finder, node);
  PetscCall(LaminaFinderSelect(finder, set));
  return FindInSamples(finder);
}

static PetscErrorCode FindAtIntegers(LaminaFinder finder, LaminaLevelSet set)
{
  LaminaEnclosure range;

  PetscFunctionBegin;
  PetscCall(LaminaFinderSelect(finder, set));
  PetscCall(LaminaFinderEnclose(finder, 0, finder->low, finder->high, &range));
  if (range.high - range.low > LAMINA_MAX_FEATURES) finder->features->incomplete = PETSC_TRUE;
  else
    for (int k = 0; k <= floor(range.high) - ceil(range.low) && finder->work >= 0; k++) {
      set.level = ceil(range.low) + k;
      PetscCall(FindAtLevel(finder, set));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProgramFindFeatures(LaminaProgram program, unsigned outputs, LaminaLine line,
                                         PetscBool distant, LaminaFeatures *features)
{
  PetscFunctionBegin;
  if (!program->finder) PetscCall(PetscNew(&program->finder));
  LaminaFinder finder = program->finder;
  finder->graph = &program->graph;
  finder->line = line;
  finder->distant = distant;
  finder->low = program->graph.bounds[line.axis ? 2 : 0];
  finder->high = program->graph.bounds[line.axis ? 3 : 1];
  finder->widest = (finder->high - finder->low) / 8;
  finder->finest = 1e-40 * (finder->high - finder->low);
  finder->work = WORK_LIMIT;
  finder->features = features;
  PetscCall(LaminaFinderListLevelSets(finder, program, outputs));
  for (size_t i = finder->set_count; i > 0 && finder->work >= 0; i--) {
    const LaminaLevelSet set = finder->sets[i - 1];
    PetscCall(set.integers ? FindAtIntegers(finder, set) : FindAtLevel(finder, set));
  }
  if (finder->work < 0) features->incomplete = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
