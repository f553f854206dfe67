/* Errors from hierarchical coefficients, element by element, on a grid of samples.

   The part of a solution in the last two bubbles of x is its "tail" in x: what a degree lower by two
   would miss for want of elements along x, and likewise for y. Its ratio to the two bubbles before
   tells an analytic function, whose coefficients fall geometrically, from a power r^a at an end of
   the element, whose coefficients fall like k^-(2a+1). */
#include "adapt/plane/gauge.h"

/* The difference between two degrees must be this much below the tolerance. */
#define SAFETY 1.5
/* The exponent of a singularity is read from four coefficients, and is only roughly right. */
#define SINGULAR_SAFETY 2
#define LEAST_EXPONENT 0.25
/* Coefficients can read an exponent as high as ROUGH where the slope is unbounded, so the neighbours
   are asked too, and believed if they show one below STEEP. */
#define ROUGH 2.5
#define STEEP 0.9
#define STEEPEST 0.08

/* The size of bubbles last-1 and last on an axis. They stay in gauge->part. */
static PetscReal BubblePair(const LaminaGauge *gauge, PetscInt d, PetscInt last)
{
  const PetscInt n = gauge->n, along = d ? n : 1, across = d ? 1 : n;

  LaminaGaugeClearPart(gauge);
  for (PetscInt k = PetscMax(last - 1, 1); k <= last; k++)
    for (PetscInt l = 0; l < n; l++)
      gauge->part[k * along + l * across] = gauge->coefficients[k * along + l * across];
  return LaminaGaugeMeasurePart(gauge);
}

/* The last coefficients of a function that is singular at the right end have one sign, and those
   of one singular at the left end alternate. */
static PetscInt Leaning(const LaminaGauge *gauge, PetscInt d)
{
  const PetscInt n = gauge->n, along = d ? n : 1, across = d ? 1 : n;
  PetscReal left = 0, right = 0;

  for (PetscInt l = 0; l < n; l++) {
    const PetscReal *const last = gauge->coefficients + (n - 2) * along + l * across;
    left += fabs(last[0] - last[-along]);
    right += fabs(last[0] + last[-along]);
  }
  return left > 2 * right ? -1 : right > 2 * left;
}

/* The need's error is the tail, which stays in gauge->part; *decay is its ratio to the pair before. */
static LaminaPlaneNeed Tail(const LaminaGauge *gauge, PetscInt d, PetscReal *decay)
{
  const PetscInt p = gauge->n - 1;
  const PetscReal before = p >= 5 ? BubblePair(gauge, d, p - 3) : 0, tail = BubblePair(gauge, d, p - 1);

  *decay = tail < before ? tail / before : 1;
  if (p < 5) return (LaminaPlaneNeed){.error = tail, .exponent = p};
  const PetscReal exponent = (log(*decay) / log((p - 2.5) / (p - 0.5)) - 1) / 2;
  LaminaPlaneNeed need = {tail, PetscClipInterval(exponent, LEAST_EXPONENT, p), Leaning(gauge, d),
                          PETSC_FALSE};
  const LaminaElement *const element = &gauge->field->axis[d].elements[gauge->element[d]];
  if (need.exponent < ROUGH && need.towards &&
      LaminaPlaneIsAnchor(&gauge->search->line[d], need.towards > 0 ? element->right : element->left)) {
    const PetscReal shown = LaminaGaugeExponent(gauge, d, need.towards > 0);
    if (shown < STEEP) need.exponent = PetscClipInterval(shown, STEEPEST, need.exponent);
  }
  return need;
}

/* Elements at a jump of the boundary data stop asking for more once they are small. */
static PetscBool IsSpent(const LaminaGauge *gauge, PetscInt d)
{
  const LaminaPlaneSearch *const search = gauge->search;
  const PetscReal *const ends = LaminaProblemGetTraits(search->solver->problem)->bounds + 2 * d;
  const PetscReal small = PetscMin(1e-4 * (ends[1] - ends[0]), 0.1 * search->line[d].finest_layer);

  if (gauge->field->axis[d].elements[gauge->element[d]].h > small) return PETSC_FALSE;
  for (PetscInt k = 0; k < search->jumps; k++) {
    const LaminaElement *const element = &gauge->field->axis[d].elements[gauge->element[d]];
    const LaminaCoordinate jump = {search->jump[k][d], 0};
    if (LaminaCoordinateDistance(jump, element->left) <= small &&
        LaminaCoordinateDistance(element->right, jump) <= small)
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static void NoteNeed(const LaminaGauge *gauge, PetscInt d, LaminaPlaneNeed need)
{
  LaminaPlaneNeed *const worst = &gauge->search->line[d].needs[gauge->element[d]];

  if (need.error > worst->error && !IsSpent(gauge, d)) *worst = need;
}

/* On a Dirichlet side the error is known. `need` is that of the axis along the side. */
static PetscErrorCode CheckSide(const LaminaGauge *gauge, LaminaSide side, LaminaPlaneNeed need,
                                LaminaPlaneError *error)
{
  LaminaProblem problem = gauge->search->solver->problem;
  const PetscInt m = gauge->samples, across = side / 2, along = 1 - across;
  PetscReal at[2][LAMINA_GAUGE_SAMPLES], tail[2][LAMINA_GAUGE_SAMPLES], data[LAMINA_GAUGE_SAMPLES];
  PetscInt index[2];

  PetscFunctionBegin;
  if (!LaminaProblemGetTraits(problem)->boundary[side].essential ||
      gauge->element[across] != (side % 2 ? gauge->field->axis[across].count - 1 : 0))
    PetscFunctionReturn(PETSC_SUCCESS);
  index[across] = side % 2 ? m - 1 : 0;
  for (index[along] = 0; index[along] < m; index[along]++)
    for (PetscInt d = 0; d < 2; d++) {
      const LaminaCoordinate position = LaminaGaugePosition(gauge, d, index[d]);
      at[d][index[along]] = position.x, tail[d][index[along]] = position.tail;
    }
  const LaminaPoints points = {.count = m, .x = at[0], .y = at[1], .x_tail = tail[0], .y_tail = tail[1]};
  PetscCall(LaminaProblemEvaluateBoundary(problem, side, &points, data, NULL));
  for (index[along] = 0; index[along] < m; index[along]++) {
    const PetscInt q = index[1] * m + index[0];
    need.error = SAFETY * fabs(gauge->u[q] - data[index[along]]) * gauge->weight[q];
    LaminaGaugeNoteError(gauge, need.error, index[0], index[1], error);
    NoteNeed(gauge, along, need);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CheckLeak(const LaminaGauge *gauge, PetscInt d, PetscInt end, LaminaPlaneError *error)
{
  PetscInt index[2];
  const PetscReal size = SAFETY * LaminaGaugeLeak(gauge, d, end, &index[1 - d]);

  index[d] = end * (gauge->samples - 1);
  LaminaGaugeNoteError(gauge, size, index[0], index[1], error);
  NoteNeed(gauge, d, (LaminaPlaneNeed){size, gauge->n, end ? 1 : -1, PETSC_TRUE});
}

static PetscErrorCode PredictElement(const LaminaGauge *gauge, PETSC_UNUSED const LaminaField *other,
                                     PETSC_UNUSED LaminaPlaneError *error)
{
  for (PetscInt d = 0; d < 2; d++) {
    PetscReal decay;
    LaminaPlaneNeed need = Tail(gauge, d, &decay);
    need.error *= SAFETY * decay;
    NoteNeed(gauge, d, need);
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

static PetscErrorCode JudgeTails(const LaminaGauge *gauge, const LaminaField *lower, LaminaPlaneError *error)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    PetscReal decay;
    LaminaPlaneNeed need = Tail(gauge, d, &decay);
    const PetscReal factor = Remainder(gauge->field, lower, need.exponent);
    need.error *= factor;
    if (need.error > error->size) LaminaGaugeNotePart(gauge, factor, error);
    NoteNeed(gauge, d, need);
    for (PetscInt end = 0; end < 2; end++) {
      PetscCall(CheckSide(gauge, (LaminaSide)(2 * (1 - d) + end), need, error));
      CheckLeak(gauge, d, end, error);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureDifference(const LaminaGauge *gauge, const LaminaField *lower,
                                        LaminaPlaneError *error)
{
  PetscFunctionBegin;
  PetscCall(PetscArraycpy(gauge->part, gauge->coefficients, gauge->n * gauge->n));
  LaminaGaugeAddElement(gauge, lower, -1, gauge->part);
  LaminaGaugeNotePart(gauge, 1, error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureElement(const LaminaGauge *gauge, const LaminaField *change,
                                     LaminaPlaneError *error)
{
  LaminaGaugeClearPart(gauge);
  LaminaGaugeAddElement(gauge, change, 1, gauge->part);
  LaminaGaugeNotePart(gauge, 1, error);
  return PETSC_SUCCESS;
}

static PetscErrorCode ClearNeeds(LaminaPlaneSearch *search, const LaminaField *field)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    LaminaPlaneLine *const line = &search->line[d];
    PetscCall(LaminaReserve((size_t)field->axis[d].count, sizeof(LaminaPlaneNeed), &line->need_capacity,
                            &line->needs));
    PetscCall(PetscArrayzero(line->needs, field->axis[d].count));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlanePredict(LaminaPlaneSearch *search, const LaminaField *field)
{
  LaminaPlaneError unused;

  PetscFunctionBegin;
  PetscCall(ClearNeeds(search, field));
  PetscCall(LaminaGaugeVisit(search, field, PredictElement, NULL, &unused));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal ExponentOfWorstNeed(const LaminaPlaneSearch *search, const LaminaField *field)
{
  LaminaPlaneNeed worst = {.exponent = field->axis[0].functions};

  for (PetscInt d = 0; d < 2; d++)
    for (PetscInt e = 0; e < field->axis[d].count; e++)
      if (search->line[d].needs[e].error > worst.error) worst = search->line[d].needs[e];
  return worst.exponent;
}

/* The difference includes what the worst element does to all the others, which falls as slowly. */
PetscErrorCode LaminaPlaneCompare(LaminaPlaneSearch *search, const LaminaField *field,
                                  const LaminaField *lower, LaminaPlaneError *error)
{
  LaminaPlaneError difference;

  PetscFunctionBegin;
  PetscCall(ClearNeeds(search, field));
  PetscCall(LaminaGaugeVisit(search, field, JudgeTails, lower, error));
  PetscCall(LaminaGaugeVisit(search, field, MeasureDifference, lower, &difference));
  difference.size *= Remainder(field, lower, ExponentOfWorstNeed(search, field));
  if (difference.size > error->size) *error = difference;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneMeasure(LaminaPlaneSearch *search, const LaminaField *field,
                                  const LaminaField *change, LaminaPlaneError *error)
{
  return LaminaGaugeVisit(search, field, MeasureElement, change, error);
}
