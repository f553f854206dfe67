/* Error norms in 2D, as integrals over y of integrals over x. Each axis is cut at the nodes of both
   solutions and graded into the layers. The exact solution's features are found anew on each row, so
   that an oblique layer counts too. Points are doubles, which is all that a callback may see.

   Every rank cuts the axes alike, and takes the points that lie in its own block of the solution. */
#include "analysis/analysis.h"
#include "disc/panels.h"

/* Each zoom on a peak shrinks its box threefold, and so its height gains a digit. */
enum { PEAKS = 8, ZOOMS = 7, ZOOM_POINTS = 7 };
/* Panels halve so often towards a singular point, and take so many points more than an element has
   functions, since the exact solution is no polynomial. */
enum { HALVINGS = 30, EXTRA_POINTS = 4 };

typedef struct {
  PetscReal at, weight;
} RulePoint;

/* Increasing points on an axis. Those of weight 0 are the ends of its intervals. */
typedef struct {
  PetscInt count;
  RulePoint *points;
  PetscInt *held; /* the numbers of those in this rank's block */
  size_t capacity, held_capacity;
} AxisRule;

typedef struct {
  LaminaProblem problem;
  const LaminaField *fields[2];   /* the solution, and the reference or NULL */
  LaminaFeatures layers[2];       /* what the operator allows on each axis */
  LaminaFeatures features, found; /* those that the x axis is cut for, and those of the row at hand */
  LaminaPanels panels;
  AxisRule lines[2];
  LaminaAxisPoints grids[2][2]; /* of each field, on each axis, at the held points */
  PetscReal *peaks;             /* for each row, its largest error */
  PetscReal *brackets;          /* and the x on either side of that */
  PetscReal *scratch;
  size_t scratch_capacity, peaks_capacity;
  PetscReal *error[3], *diffusion; /* on the row at hand: the error and its two derivatives */
} PlaneErrors;

/* Insert in order. */
static PetscErrorCode AddPoint(AxisRule *line, PetscReal at, PetscReal weight)
{
  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)line->count + 1, sizeof(RulePoint), &line->capacity, &line->points));
  PetscInt k = line->count++;
  for (; k > 0 && at < line->points[k - 1].at; k--) line->points[k] = line->points[k - 1];
  line->points[k] = (RulePoint){at, weight};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleFields(PlaneErrors *work, PetscInt d)
{
  AxisRule *const line = &work->lines[d];

  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)line->count, sizeof(PetscInt), &line->held_capacity, &line->held));
  work->grids[0][d].count = work->grids[1][d].count = 0;
  for (PetscInt q = 0; q < line->count; q++) {
    const LaminaCoordinate position = {line->points[q].at, 0};
    if (!LaminaFieldHolds(work->fields[0], d, position)) continue;
    line->held[work->grids[0][d].count] = q;
    for (PetscInt f = 0; f < 2 && work->fields[f]; f++)
      PetscCall(LaminaAxisPointsAdd(&work->grids[f][d], &work->fields[f]->axis[d], position));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CutAxis(PlaneErrors *work, PetscInt d, const LaminaFeatures *features)
{
  const LaminaAxisSpace *const own = &work->fields[0]->axis[d];
  const LaminaAxisSpace *const other = work->fields[1] ? &work->fields[1]->axis[d] : own;
  const LaminaPanelPolicy policy = {
      .reach = 1, .halvings = HALVINGS, .points = PetscMax(own->functions, other->functions) + EXTRA_POINTS};
  AxisRule *const line = &work->lines[d];

  PetscFunctionBegin;
  line->count = 0;
  PetscCall(AddPoint(line, own->elements[0].left.x, 0));
  for (PetscInt e = 0; e < own->count; e++) {
    const LaminaElement *const element = &own->elements[e];
    LaminaElement interval = *element;
    for (PetscInt k = LaminaAxisSpaceLocate(other, element->left); k < other->count;
         k++, interval.left = interval.right) {
      const PetscBool last =
          (PetscBool)(LaminaCoordinateDistance(element->right, other->elements[k].right) >= 0);
      interval.right = last ? element->right : other->elements[k].right;
      interval.h = LaminaCoordinateDistance(interval.left, interval.right);
      PetscCall(LaminaDiscBuildPanels(own->disc, features, &policy, &interval, &work->panels));
      for (PetscInt q = 0; q < work->panels.rule.count; q++)
        PetscCall(AddPoint(line, work->panels.x[q], interval.h * work->panels.rule.weight[q]));
      PetscCall(AddPoint(line, interval.right.x, 0));
      if (last) break;
    }
  }
  PetscCall(SampleFields(work, d));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Find the layers of both axes, and cut the y axis. */
static PetscErrorCode PrepareRows(PlaneErrors *work)
{
  LaminaProblem lines[2];

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    PetscCall(LaminaProblemGetAxisProblem(work->problem, d, &lines[d]));
    for (PetscInt end = 0; end < 2; end++) {
      LaminaFeature layer = {.kind = LAMINA_FEATURE_NARROW,
                             .x = LaminaProblemGetTraits(lines[d])->bounds[end]};
      PetscCall(LaminaProblemLayerWidth(lines[d], layer.x, end ? -1 : 1, &layer.width));
      PetscCall(LaminaFeaturesAdd(&work->layers[d], layer));
    }
  }
  if (!work->fields[1]) PetscCall(LaminaProblemFindTermFeatures(lines[1], LAMINA_EXACT, &work->layers[1]));
  PetscCall(CutAxis(work, 1, &work->layers[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cut the x axis for a row, unless the last cut serves. */
static PetscErrorCode PrepareRow(PlaneErrors *work, PetscReal y)
{
  LaminaFeatures *const found = &work->found;

  PetscFunctionBegin;
  found->count = 0;
  for (PetscInt k = 0; k < work->layers[0].count; k++)
    PetscCall(LaminaFeaturesAdd(found, work->layers[0].items[k]));
  if (!work->fields[1])
    PetscCall(
        LaminaProblemFindLineFeatures(work->problem, 1U << LAMINA_EXACT, (LaminaLine){.across = y}, found));
  PetscBool same = (PetscBool)(found->count == work->features.count);
  for (PetscInt k = 0; same && k < found->count; k++)
    same = (PetscBool)(found->items[k].x == work->features.items[k].x &&
                       found->items[k].width == work->features.items[k].width);
  if (same) PetscFunctionReturn(PETSC_SUCCESS);
  const LaminaFeatures old = work->features;
  work->features = *found, *found = old;
  PetscCall(CutAxis(work, 0, &work->features));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `row` counts the held rows, and the results are at the held points. */
static PetscErrorCode EvaluateRow(PlaneErrors *work, PetscInt row)
{
  const PetscInt count = work->grids[0][0].count;

  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch(9 * (size_t)count, &work->scratch_capacity, &work->scratch));
  PetscReal *const x = work->scratch, *const y = x + count, *other[3];
  for (PetscInt k = 0; k < 3; k++)
    work->error[k] = x + (size_t)(2 + k) * count, other[k] = x + (size_t)(5 + k) * count;
  work->diffusion = x + 8 * (size_t)count;
  for (PetscInt q = 0; q < count; q++)
    x[q] = work->grids[0][0].items[q].position.x, y[q] = work->grids[0][1].items[row].position.x;
  const LaminaPoints points = {.count = count, .x = x, .y = y};
  PetscCall(LaminaFieldEvaluateRow(work->fields[0], work->grids[0], row, work->error[0], work->error[1],
                                   work->error[2]));
  if (work->fields[1])
    PetscCall(LaminaFieldEvaluateRow(work->fields[1], work->grids[1], row, other[0], other[1], other[2]));
  else PetscCall(LaminaProblemEvaluateExact(work->problem, &points, other[0], other[1], other[2]));
  PetscCall(LaminaProblemEvaluateCoefficients(work->problem, &points,
                                              &(LaminaCoefficients){.diffusion = work->diffusion}));
  for (PetscInt k = 0; k < 3; k++)
    for (PetscInt q = 0; q < count; q++) work->error[k][q] -= other[k][q];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Bracket(const AxisRule *line, PetscInt q, PetscReal range[2])
{
  range[0] = line->points[PetscMax(q - 1, 0)].at;
  range[1] = line->points[PetscMin(q + 1, line->count - 1)].at;
}

/* This rank's part of each row: its peak and, unless `sums` is NULL, its share of the integrals of e^2,
   |grad e|^2 and diffusion |grad e|^2. A formula may have no value at a vertex, as x*log(x) does. */
static PetscErrorCode ScanHeldRows(PlaneErrors *work, PetscReal sums[3])
{
  const AxisRule *const x = &work->lines[0], *const y = &work->lines[1];

  PetscFunctionBegin;
  for (PetscInt j = 0; j < work->grids[0][1].count; j++) {
    const PetscInt row = y->held[j];
    PetscInt peak = 0;
    PetscReal size = 0;

    if (sums) PetscCall(PrepareRow(work, y->points[row].at));
    if (!work->grids[0][0].count) continue;
    PetscCall(EvaluateRow(work, j));
    for (PetscInt q = 0; q < work->grids[0][0].count; q++) {
      const PetscReal weight = x->points[x->held[q]].weight * y->points[row].weight;
      if (fabs(work->error[0][q]) > size) size = fabs(work->error[0][q]), peak = q;
      if (!sums || weight == 0) continue;
      const PetscReal slope = PetscSqr(work->error[1][q]) + PetscSqr(work->error[2][q]);
      sums[0] += weight * PetscSqr(work->error[0][q]);
      sums[1] += weight * slope;
      sums[2] += weight * slope * work->diffusion[q];
    }
    work->peaks[row] = size;
    Bracket(x, x->held[peak], work->brackets + 2 * (size_t)row);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same over all ranks. Of equal peaks in a row the leftmost is kept, whatever the partition. */
static PetscErrorCode ScanRows(PlaneErrors *work, PetscReal sums[3])
{
  const PetscMPIInt rows = (PetscMPIInt)work->lines[1].count;
  MPI_Comm comm = work->fields[0]->comm;

  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch(4 * (size_t)rows, &work->peaks_capacity, &work->peaks));
  PetscReal *const own = work->peaks + rows;
  work->brackets = own + rows;
  for (PetscInt row = 0; row < rows; row++) work->peaks[row] = -1;
  PetscCall(LaminaAgreeOnOutcome(comm, ScanHeldRows(work, sums), ""));
  if (!work->fields[0]->distributed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArraycpy(own, work->peaks, rows));
  PetscCallMPI(MPI_Allreduce(own, work->peaks, rows, MPIU_REAL, MPI_MAX, comm));
  for (PetscInt k = 0; k < 2 * rows; k++)
    if (own[k / 2] < work->peaks[k / 2]) work->brackets[k] = PETSC_MAX_REAL;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, work->brackets, 2 * rows, MPIU_REAL, MPI_MIN, comm));
  if (sums) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPIU_REAL, MPI_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Take the highest peak off the list, raise *largest to it, and give the box of its neighbours. */
static void TakePeak(PlaneErrors *work, PetscReal *largest, PetscReal box[2][2])
{
  PetscInt best = 0;

  for (PetscInt row = 1; row < work->lines[1].count; row++)
    if (work->peaks[row] > work->peaks[best]) best = row;
  *largest = PetscMax(*largest, work->peaks[best]);
  work->peaks[best] = 0;
  for (PetscInt end = 0; end < 2; end++) box[0][end] = work->brackets[2 * (size_t)best + end];
  Bracket(&work->lines[1], best, box[1]);
}

/* The same on the grid of work->lines */
static PetscErrorCode SearchGrid(PlaneErrors *work, PetscReal *largest, PetscReal box[2][2])
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) PetscCall(SampleFields(work, d));
  PetscCall(ScanRows(work, NULL));
  TakePeak(work, largest, box);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Zoom(PlaneErrors *work, PetscReal box[2][2], PetscReal *largest)
{
  PetscFunctionBegin;
  for (PetscInt zoom = 0; zoom < ZOOMS; zoom++) {
    for (PetscInt d = 0; d < 2; d++) {
      work->lines[d].count = 0;
      for (PetscInt k = 0; k + 1 < ZOOM_POINTS; k++)
        PetscCall(AddPoint(&work->lines[d], box[d][0] + (box[d][1] - box[d][0]) * k / (ZOOM_POINTS - 1), 0));
      PetscCall(AddPoint(&work->lines[d], box[d][1], 0));
    }
    PetscCall(SearchGrid(work, largest, box));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindNodal(PlaneErrors *work, PetscReal *largest)
{
  PetscReal box[2][2];

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    const LaminaAxisSpace *const space = &work->fields[0]->axis[d];
    work->lines[d].count = 0;
    for (PetscInt node = 0; node <= space->count; node++)
      PetscCall(AddPoint(&work->lines[d], LaminaAxisSpaceNode(space, node).x, 0));
  }
  *largest = 0;
  PetscCall(SearchGrid(work, largest, box));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(PlaneErrors *work, LaminaErrors *errors)
{
  PetscReal sums[3] = {0, 0, 0}, boxes[PEAKS][2][2];

  PetscFunctionBegin;
  PetscCall(LaminaAgreeOnOutcome(work->fields[0]->comm, PrepareRows(work), ""));
  PetscCall(ScanRows(work, sums));
  errors->l2 = sqrt(sums[0]), errors->h1 = sqrt(sums[0] + sums[1]), errors->energy = sqrt(sums[0] + sums[2]);
  /* The largest error lies between the samples, so look closely around the highest few. */
  errors->max = 0;
  for (PetscInt k = 0; k < PEAKS; k++) TakePeak(work, &errors->max, boxes[k]);
  for (PetscInt k = 0; k < PEAKS; k++) PetscCall(Zoom(work, boxes[k], &errors->max));
  PetscCall(FindNodal(work, &errors->nodal));
  if (isnan(errors->l2)) errors->max = errors->nodal = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneComputeErrors(LaminaProblem problem, const LaminaField *const fields[2],
                                        LaminaErrors *errors)
{
  PlaneErrors work = {.problem = problem, .fields = {fields[0], fields[1]}};

  PetscFunctionBegin;
  const PetscErrorCode code = Compare(&work, errors);
  for (PetscInt d = 0; d < 2; d++) {
    PetscCall(LaminaFeaturesFree(&work.layers[d]));
    PetscCall(PetscFree(work.lines[d].points));
    PetscCall(PetscFree(work.lines[d].held));
    for (PetscInt f = 0; f < 2; f++) PetscCall(LaminaAxisPointsFree(&work.grids[f][d]));
  }
  PetscCall(LaminaFeaturesFree(&work.features));
  PetscCall(LaminaFeaturesFree(&work.found));
  PetscCall(LaminaPanelsFree(&work.panels));
  PetscCall(PetscFree(work.scratch));
  PetscCall(PetscFree(work.peaks));
  PetscFunctionReturn(code);
}
