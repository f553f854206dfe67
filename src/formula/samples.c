/* Split the line until interval arithmetic proves that nothing hides between the samples. */
#include "formula/finder.h"

typedef enum {
  PIECE_SMOOTH,  /* no feature in it could be narrow */
  PIECE_PLAIN,   /* monotone, out of reach, or nearly constant */
  PIECE_CONVEX,  /* or concave: one extremum at most */
  PIECE_UNKNOWN, /* smooth as far as is known */
  PIECE_KINKED,
  PIECE_BROKEN
} Piece;

static int KeepsSign(LaminaEnclosure a)
{
  return a.low >= 0 || a.high <= 0;
}

static PetscErrorCode Classify(LaminaFinder finder, PetscReal low, PetscReal high, Piece *piece)
{
  const LaminaFeatureRule *const rule = finder->set.rule;
  LaminaEnclosure value, slope, curvature;

  *piece = PIECE_SMOOTH;
  PetscCall(LaminaFinderEnclose(finder, 0, low, high, &value));
  if (isnan(value.low) || LaminaEnclosureLeast(value) > rule->reach ||
      (value.low == value.high && !value.broken))
    return PETSC_SUCCESS;
  const PetscReal scale = LaminaFeatureRuleScale(rule, LaminaEnclosureLeast(value));
  *piece = PIECE_BROKEN;
  if (value.broken) return PETSC_SUCCESS;
  PetscCall(LaminaFinderEnclose(finder, 1, low, high, &slope));
  if (high - low >= finder->widest && LaminaEnclosureGreatest(slope) * finder->widest < scale)
    *piece = PIECE_SMOOTH;
  else if (KeepsSign(slope)) *piece = PIECE_PLAIN;
  else {
    PetscCall(LaminaFinderEnclose(finder, 2, low, high, &curvature));
    if (!slope.broken && KeepsSign(curvature)) *piece = PIECE_CONVEX;
    else if (value.high - value.low < scale / 4) *piece = PIECE_PLAIN;
    else *piece = slope.broken ? PIECE_KINKED : PIECE_UNKNOWN;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Append(LaminaFinder finder, PetscReal x, PetscBool detached)
{
  const PetscReal v = LaminaFinderValue(finder, 0, x, 0);
  const size_t count = finder->sample_count;

  if (!count || isnan(v) || isnan(finder->samples[count - 1].v)) detached = PETSC_TRUE;
  PetscCall(LaminaReserve(PetscMax(count + 1, 16), sizeof(LaminaLevelSample), &finder->sample_capacity,
                          &finder->samples));
  finder->samples[finder->sample_count++] = (LaminaLevelSample){x, v, detached};
  return PETSC_SUCCESS;
}

static PetscErrorCode AppendExtremum(LaminaFinder finder, PetscReal low, PetscReal high)
{
  const LaminaLevelSample a = {low, LaminaFinderValue(finder, 1, low, 0), PETSC_FALSE};
  const LaminaLevelSample b = {high, LaminaFinderValue(finder, 1, high, 0), PETSC_FALSE};

  if (LaminaSign(a.v) * LaminaSign(b.v) != -1) return PETSC_SUCCESS;
  const PetscReal x = LaminaFinderRoot(finder, 1, a, b);
  return x > low && x < high ? Append(finder, x, PETSC_FALSE) : PETSC_SUCCESS;
}

/* The number of features listed so far that lie below x */
static PetscInt CountBelow(const LaminaFeatures *features, PetscReal x)
{
  PetscInt low = 0, high = features->count;

  while (low < high) {
    const PetscInt middle = (low + high) / 2;

    if (features->items[middle].x < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/* A piece breaks at a feature of an inner sub-formula: cutting there and beside it saves fifty
   bisections. Returns NaN if there is no such place, and no inner point if the piece is all blur. */
static PetscReal KnownBreak(LaminaFinder finder, PetscReal low, PetscReal high)
{
  const PetscInt first = CountBelow(finder->features, low),
                 end = CountBelow(finder->features, nextafter(high, INFINITY));

  for (PetscInt k = 0; k < end - first; k++) {
    const LaminaFeature *const feature =
        &finder->features->items[first + (k + (end - first) / 2) % (end - first)];
    const PetscReal margin = PetscMax(2 * feature->blur, finder->finest);

    if (feature->width > 0) continue;
    if (feature->x == low) return PetscMax(nextafter(low, high), low + margin);
    if (feature->x == high) return PetscMin(nextafter(high, low), high - margin);
    return feature->x;
  }
  return NAN;
}

/* Append the samples in (low, high]. */
static PetscErrorCode Cover(LaminaFinder finder, PetscReal low, PetscReal high, Piece piece, int depth)
{
  enum { MAX_GUIDED_DEPTH = 32 };
  PetscReal cut = piece >= PIECE_KINKED && depth < MAX_GUIDED_DEPTH ? KnownBreak(finder, low, high) : NAN;

  if (piece == PIECE_CONVEX) PetscCall(AppendExtremum(finder, low, high));
  if (isnan(cut)) cut = LaminaBisect(low, high, PETSC_FALSE);
  if (piece <= PIECE_CONVEX || high - low <= finder->finest || cut <= low || cut >= high)
    return Append(finder, high, (PetscBool)(piece == PIECE_BROKEN));
  if (finder->work < 0) return Append(finder, high, PETSC_TRUE);
  PetscCall(Classify(finder, low, cut, &piece));
  PetscCall(Cover(finder, low, cut, piece, depth + 1));
  PetscCall(Classify(finder, cut, high, &piece));
  return Cover(finder, cut, high, piece, depth + 1);
}

PetscErrorCode LaminaFinderSample(LaminaFinder finder)
{
  Piece piece;

  PetscFunctionBegin;
  finder->sample_count = 0;
  PetscCall(Classify(finder, finder->low, finder->high, &piece));
  if (piece == PIECE_SMOOTH) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Append(finder, finder->low, PETSC_TRUE));
  PetscCall(Cover(finder, finder->low, finder->high, piece, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
