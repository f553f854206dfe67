/* Errors from hierarchical coefficients, element by element, on a grid of samples.

   The part of a solution in the last two bubbles of x is its "tail" in x: what a degree lower by two
   would miss for want of elements along x, and likewise for y. Its ratio to the two bubbles before
   tells an analytic function, whose coefficients fall geometrically, from a power r^a at an end of
   the element, whose coefficients fall like k^-(2a+1). */
#include "adapt/plane/sampler.h"

#define SAFETY 1.5          /* the difference between two degrees must be this much below the tolerance */
#define SINGULAR_SAFETY 2   /* the exponent of a singularity is read from only four coefficients, */
#define LEAST_EXPONENT 0.25 /* which cannot tell smaller ones apart */
#define SINGULAR 3.5        /* below this exponent, geometric cuts beat even ones */
/* Coefficients can read an exponent as high as ROUGH where the slope is unbounded, so the neighbours
   are asked too, and believed if they show one between STEEPEST and STEEP. */
#define ROUGH 2.5
#define STEEP 0.9
#define STEEPEST 0.08
/* No mesh resolves a jump of the boundary data, so elements there stop at these shares of the domain and
   of the finest layer. */
#define JUMP_OF_DOMAIN 1e-4
#define JUMP_OF_LAYER 0.1

/* The size of bubbles last-1 and last on an axis. They stay in sampler->part. */
static PetscReal BubblePair(const LaminaSampler *sampler, PetscInt d, PetscInt last)
{
  const PetscInt n = sampler->n, along = d ? n : 1, across = d ? 1 : n;

  memset(sampler->part, 0, (size_t)n * n * sizeof(PetscReal));
  for (PetscInt k = PetscMax(last - 1, 1); k <= last; k++)
    for (PetscInt l = 0; l < n; l++)
      sampler->part[k * along + l * across] = sampler->coefficients[k * along + l * across];
  return LaminaSamplerMeasurePart(sampler);
}

/* The last coefficients of a function that is singular at the right end have one sign, and those
   of one singular at the left end alternate. It is -1 or +1 if one of the two patterns is twice the other,
   and else 0. */
static PetscInt SingularEnd(const LaminaSampler *sampler, PetscInt d)
{
  const PetscInt n = sampler->n, along = d ? n : 1, across = d ? 1 : n;
  PetscReal left = 0, right = 0;

  for (PetscInt l = 0; l < n; l++) {
    const PetscReal *const last = sampler->coefficients + (n - 2) * along + l * across;
    left += fabs(last[0] - last[-along]);
    right += fabs(last[0] + last[-along]);
  }
  return left > 2 * right ? -1 : right > 2 * left;
}

/* The error is the tail, which stays in sampler->part; *decay is its ratio to the pair before. */
static LaminaIndicator Tail(const LaminaSampler *sampler, PetscInt d, PetscReal *decay)
{
  const PetscInt p = sampler->n - 1;
  const PetscBool two_pairs = (PetscBool)(p >= LAMINA_PLANE_DECAY_DEGREE);
  const PetscReal before = two_pairs ? BubblePair(sampler, d, p - 3) : 0,
                  tail = BubblePair(sampler, d, p - 1);

  *decay = tail < before ? tail / before : 1;
  if (!two_pairs) return (LaminaIndicator){.error = tail, .exponent = p};
  /* The mean degrees of the two pairs are p - 2.5 and p - 0.5. */
  const PetscReal read = (log(*decay) / log((p - 2.5) / (p - 0.5)) - 1) / 2;
  const PetscReal exponent = PetscClipInterval(read, LEAST_EXPONENT, p);
  const PetscInt towards = SingularEnd(sampler, d);
  const LaminaElement *const element = &sampler->field->axis[d].elements[sampler->element[d]];
  if (exponent >= SINGULAR || !towards ||
      !LaminaPlaneIsBreakpoint(sampler->search, d, towards > 0 ? element->right : element->left))
    return (LaminaIndicator){.error = tail, .exponent = exponent};
  const PetscReal shown = exponent < ROUGH ? LaminaSamplerExponent(sampler, d, towards > 0) : INFINITY;
  return (LaminaIndicator){tail, LAMINA_CUT_GEOMETRICALLY, towards,
                           shown < STEEP ? PetscClipInterval(shown, STEEPEST, exponent) : exponent};
}

static PetscBool IsSmallAtJump(const LaminaSampler *sampler, PetscInt d)
{
  const LaminaPlaneSearch *const search = sampler->search;
  const LaminaElement *const element = &sampler->field->axis[d].elements[sampler->element[d]];
  const PetscReal *const ends = LaminaProblemGetTraits(search->solver->problem)->bounds + 2 * d;
  const PetscReal small =
      PetscMin(JUMP_OF_DOMAIN * (ends[1] - ends[0]), JUMP_OF_LAYER * search->finest_layer[d]);

  for (PetscInt k = 0; k < search->jumps && element->h <= small; k++) {
    const LaminaCoordinate jump = {search->jump[k][d], 0};
    if (LaminaCoordinateDistance(jump, element->left) <= small &&
        LaminaCoordinateDistance(element->right, jump) <= small)
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static void NoteIndicator(const LaminaSampler *sampler, PetscInt d, LaminaIndicator indicator)
{
  LaminaIndicator *const worst = &sampler->search->adapt.indicators[d][sampler->element[d]];

  if (indicator.error > worst->error && !IsSmallAtJump(sampler, d)) *worst = indicator;
}

/* On a Dirichlet side the error is known. `indicator` is that of the axis along the side. */
static PetscErrorCode CheckSide(const LaminaSampler *sampler, LaminaSide side, LaminaIndicator indicator)
{
  LaminaProblem problem = sampler->search->solver->problem;
  const PetscInt m = sampler->samples, across = side / 2, along = 1 - across;
  PetscReal at[2][LAMINA_SAMPLER_SAMPLES], tail[2][LAMINA_SAMPLER_SAMPLES], data[LAMINA_SAMPLER_SAMPLES];
  PetscInt index[2];

  PetscFunctionBegin;
  if (!LaminaProblemGetTraits(problem)->boundary[side].essential ||
      sampler->element[across] != (side % 2 ? sampler->field->axis[across].count - 1 : 0))
    PetscFunctionReturn(PETSC_SUCCESS);
  index[across] = side % 2 ? m - 1 : 0;
  for (index[along] = 0; index[along] < m; index[along]++)
    for (PetscInt d = 0; d < 2; d++) {
      const LaminaCoordinate position = LaminaSamplerPosition(sampler, d, index[d]);
      at[d][index[along]] = position.x, tail[d][index[along]] = position.tail;
    }
  const LaminaPoints points = {.count = m, .x = at[0], .y = at[1], .x_tail = tail[0], .y_tail = tail[1]};
  PetscCall(LaminaProblemEvaluateBoundary(problem, side, &points, data, NULL));
  for (index[along] = 0; index[along] < m; index[along]++) {
    const PetscInt q = index[1] * m + index[0];
    indicator.error = SAFETY * fabs(sampler->u[q] - data[index[along]]) * sampler->weight[q];
    LaminaSamplerNoteError(sampler, indicator.error, index[0], index[1]);
    NoteIndicator(sampler, along, indicator);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CheckMissedLayer(const LaminaSampler *sampler, PetscInt d, PetscInt end)
{
  PetscInt index[2];
  const PetscReal size = SAFETY * LaminaSamplerMissedLayer(sampler, d, end, &index[1 - d]);

  index[d] = end * (sampler->samples - 1);
  LaminaSamplerNoteError(sampler, size, index[0], index[1]);
  NoteIndicator(sampler, d, (LaminaIndicator){size, LAMINA_CUT_FOR_LAYER, end ? 1 : -1, sampler->n});
}

static PetscErrorCode PredictElement(const LaminaSampler *sampler)
{
  for (PetscInt d = 0; d < 2; d++) {
    PetscReal decay;
    LaminaIndicator indicator = Tail(sampler, d, &decay);
    indicator.error *= SAFETY * decay;
    NoteIndicator(sampler, d, indicator);
  }
  return PETSC_SUCCESS;
}

/* The error that is left at the higher degree, over what the step to it has removed. That of a power
   r^a falls only like p^(-2a). */
static PetscReal Remainder(const LaminaField *field, const LaminaField *lower, PetscReal exponent)
{
  const PetscReal degrees = (field->axis[0].functions - 1.0) / (lower->axis[0].functions - 1.0);
  return SAFETY * PetscMax(1, SINGULAR_SAFETY / (pow(degrees, 2 * exponent) - 1));
}

static PetscErrorCode EstimateTails(const LaminaSampler *sampler)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    PetscReal decay;
    LaminaIndicator indicator = Tail(sampler, d, &decay);
    const PetscReal factor = Remainder(sampler->field, sampler->other, indicator.exponent);
    indicator.error *= factor;
    if (indicator.error > sampler->error->size) LaminaSamplerNotePart(sampler, factor);
    NoteIndicator(sampler, d, indicator);
    for (PetscInt end = 0; end < 2; end++) {
      PetscCall(CheckSide(sampler, (LaminaSide)(2 * (1 - d) + end), indicator));
      CheckMissedLayer(sampler, d, end);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureDifference(const LaminaSampler *sampler)
{
  LaminaSamplerGetElement(sampler, sampler->other, sampler->part);
  for (PetscInt k = 0; k < sampler->n * sampler->n; k++) sampler->part[k] -= sampler->coefficients[k];
  LaminaSamplerNotePart(sampler, 1);
  return PETSC_SUCCESS;
}

static PetscErrorCode MeasureOther(const LaminaSampler *sampler)
{
  LaminaSamplerGetElement(sampler, sampler->other, sampler->part);
  LaminaSamplerNotePart(sampler, 1);
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaPlanePredict(LaminaPlaneSearch *search, const LaminaField *field)
{
  return LaminaSamplerVisit(search, field, PredictElement, NULL, &(LaminaAdaptError){0});
}

static PetscReal ExponentOfWorst(const LaminaAdapt *adapt, const LaminaField *field)
{
  LaminaIndicator worst = {.exponent = field->axis[0].functions};

  for (PetscInt d = 0; d < 2; d++)
    for (PetscInt e = 0; e < field->axis[d].count; e++)
      if (adapt->indicators[d][e].error > worst.error) worst = adapt->indicators[d][e];
  return worst.exponent;
}

/* The difference includes what the worst element does to all the others, which falls as slowly. */
PetscErrorCode LaminaPlaneCompare(LaminaPlaneSearch *search, const LaminaField *lower,
                                  LaminaAdaptError *error)
{
  const LaminaField *const field = &search->latest;
  LaminaAdaptError difference;

  PetscFunctionBegin;
  PetscCall(LaminaAdaptClearIndicators(&search->adapt));
  PetscCall(LaminaSamplerVisit(search, field, EstimateTails, lower, error));
  PetscCall(LaminaSamplerVisit(search, field, MeasureDifference, lower, &difference));
  difference.size *= Remainder(field, lower, ExponentOfWorst(&search->adapt, field));
  if (difference.size > error->size) *error = difference;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneMeasure(LaminaPlaneSearch *search, const LaminaField *change,
                                  LaminaAdaptError *error)
{
  return LaminaSamplerVisit(search, &search->latest, MeasureOther, change, error);
}
