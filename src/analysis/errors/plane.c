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

/* Increasing points on an axis. Those of weight 0 are the ends of its intervals. */
typedef struct {
  PetscInt count;
  PetscReal *at, *weight;
  PetscInt *held; /* the numbers of those in this rank's block */
  size_t capacity[3];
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
  PetscReal *work;
  size_t work_capacity, peaks_capacity;
  PetscReal *error[3], *diffusion; /* on the row at hand: the error and its two derivatives */
} PlaneErrors;

static PetscErrorCode AddPoint(AxisRule *line, PetscReal at, PetscReal weight)
{
  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)line->count + 1, sizeof(PetscReal), &line->capacity[0], &line->at));
  PetscCall(LaminaReserve((size_t)line->count + 1, sizeof(PetscReal), &line->capacity[1], &line->weight));
  line->at[line->count] = at, line->weight[line->count++] = weight;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleFields(PlaneErrors *job, PetscInt d)
{
  AxisRule *const line = &job->lines[d];

  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)line->count, sizeof(PetscInt), &line->capacity[2], &line->held));
  job->grids[0][d].count = job->grids[1][d].count = 0;
  for (PetscInt q = 0; q < line->count; q++) {
    const LaminaCoordinate position = {line->at[q], 0};
    if (!LaminaFieldHolds(job->fields[0], d, position)) continue;
    line->held[job->grids[0][d].count] = q;
    for (PetscInt f = 0; f < 2 && job->fields[f]; f++)
      PetscCall(LaminaAxisPointsAdd(&job->grids[f][d], &job->fields[f]->axis[d], position));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddInterval(PlaneErrors *job, PetscInt d, const LaminaFeatures *features,
                                  const LaminaElement *interval)
{
  const LaminaAxisSpace *const own = &job->fields[0]->axis[d];
  const LaminaAxisSpace *const other = job->fields[1] ? &job->fields[1]->axis[d] : own;
  const LaminaPanelPolicy policy = {
      .reach = 1, .halvings = HALVINGS, .points = PetscMax(own->functions, other->functions) + EXTRA_POINTS};
  AxisRule *const line = &job->lines[d];
  const PetscInt first = line->count;

  PetscFunctionBegin;
  PetscCall(LaminaDiscBuildPanels(own->disc, features, &policy, interval, &job->panels));
  for (PetscInt q = 0; q < job->panels.rule.count; q++)
    PetscCall(AddPoint(line, job->panels.x[q], interval->h * job->panels.rule.weight[q]));
  for (PetscInt q = first + 1; q < line->count; q++)
    for (PetscInt k = q; k > first && line->at[k] < line->at[k - 1]; k--) {
      const PetscReal at = line->at[k], weight = line->weight[k];
      line->at[k] = line->at[k - 1], line->weight[k] = line->weight[k - 1];
      line->at[k - 1] = at, line->weight[k - 1] = weight;
    }
  PetscCall(AddPoint(line, interval->right.x, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CutAxis(PlaneErrors *job, PetscInt d, const LaminaFeatures *features)
{
  const LaminaAxisSpace *const own = &job->fields[0]->axis[d];
  const LaminaAxisSpace *const other = job->fields[1] ? &job->fields[1]->axis[d] : own;

  PetscFunctionBegin;
  job->lines[d].count = 0;
  PetscCall(AddPoint(&job->lines[d], own->elements[0].left.x, 0));
  for (PetscInt e = 0; e < own->count; e++) {
    const LaminaElement *const element = &own->elements[e];
    LaminaElement interval = *element;
    for (PetscInt k = LaminaAxisSpaceLocate(other, element->left); k < other->count;
         k++, interval.left = interval.right) {
      const PetscBool last =
          (PetscBool)(LaminaCoordinateDistance(element->right, other->elements[k].right) >= 0);
      interval.right = last ? element->right : other->elements[k].right;
      interval.h = LaminaCoordinateDistance(interval.left, interval.right);
      PetscCall(AddInterval(job, d, features, &interval));
      if (last) break;
    }
  }
  PetscCall(SampleFields(job, d));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindLayers(PlaneErrors *job, PetscInt d)
{
  LaminaProblem line;

  PetscFunctionBegin;
  PetscCall(LaminaProblemGetAxisProblem(job->problem, d, &line));
  for (PetscInt end = 0; end < 2; end++) {
    LaminaFeature layer = {.kind = LAMINA_FEATURE_NARROW, .x = LaminaProblemGetTraits(line)->bounds[end]};
    PetscCall(LaminaProblemLayerWidth(line, layer.x, end ? -1 : 1, &layer.width));
    PetscCall(LaminaFeaturesAdd(&job->layers[d], layer));
  }
  if (d == 1 && !job->fields[1])
    PetscCall(LaminaProblemFindTermFeatures(line, LAMINA_EXACT, &job->layers[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cut the x axis for a row, unless the last cut serves. */
static PetscErrorCode PrepareRow(PlaneErrors *job, PetscReal y)
{
  LaminaFeatures *const found = &job->found;

  PetscFunctionBegin;
  found->count = 0;
  for (PetscInt k = 0; k < job->layers[0].count; k++)
    PetscCall(LaminaFeaturesAdd(found, job->layers[0].items[k]));
  if (!job->fields[1])
    PetscCall(
        LaminaProblemFindLineFeatures(job->problem, 1U << LAMINA_EXACT, (LaminaLine){.across = y}, found));
  PetscBool same = (PetscBool)(found->count == job->features.count);
  for (PetscInt k = 0; same && k < found->count; k++)
    same = (PetscBool)(found->items[k].x == job->features.items[k].x &&
                       found->items[k].width == job->features.items[k].width);
  if (same) PetscFunctionReturn(PETSC_SUCCESS);
  const LaminaFeatures old = job->features;
  job->features = *found, *found = old;
  PetscCall(CutAxis(job, 0, &job->features));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `row` counts the held rows, and the results are at the held points. */
static PetscErrorCode EvaluateRow(PlaneErrors *job, PetscInt row)
{
  const PetscInt count = job->grids[0][0].count;

  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch(9 * (size_t)count, &job->work_capacity, &job->work));
  PetscReal *const x = job->work, *const y = x + count, *other[3];
  for (PetscInt k = 0; k < 3; k++)
    job->error[k] = x + (size_t)(2 + k) * count, other[k] = x + (size_t)(5 + k) * count;
  job->diffusion = x + 8 * (size_t)count;
  for (PetscInt q = 0; q < count; q++)
    x[q] = job->grids[0][0].items[q].position.x, y[q] = job->grids[0][1].items[row].position.x;
  const LaminaPoints points = {.count = count, .x = x, .y = y};
  PetscCall(LaminaFieldEvaluateRow(job->fields[0], job->grids[0], row, job->error[0], job->error[1],
                                   job->error[2]));
  if (job->fields[1])
    PetscCall(LaminaFieldEvaluateRow(job->fields[1], job->grids[1], row, other[0], other[1], other[2]));
  else PetscCall(LaminaProblemEvaluateExact(job->problem, &points, other[0], other[1], other[2]));
  PetscCall(LaminaProblemEvaluateCoefficients(job->problem, &points,
                                              &(LaminaCoefficients){.diffusion = job->diffusion}));
  for (PetscInt k = 0; k < 3; k++)
    for (PetscInt q = 0; q < count; q++) job->error[k][q] -= other[k][q];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Bracket(const AxisRule *line, PetscInt q, PetscReal range[2])
{
  range[0] = line->at[PetscMax(q - 1, 0)], range[1] = line->at[PetscMin(q + 1, line->count - 1)];
}

/* This rank's part of each row: its peak and, unless `sums` is NULL, its share of the integrals of e^2,
   |grad e|^2 and diffusion |grad e|^2. A formula may have no value at a vertex, as x*log(x) does. */
static PetscErrorCode ScanHeldRows(PlaneErrors *job, PetscReal sums[3])
{
  const AxisRule *const x = &job->lines[0], *const y = &job->lines[1];

  PetscFunctionBegin;
  for (PetscInt j = 0; j < job->grids[0][1].count; j++) {
    const PetscInt row = y->held[j];
    PetscInt peak = 0;
    PetscReal size = 0;

    if (sums) PetscCall(PrepareRow(job, y->at[row]));
    if (!job->grids[0][0].count) continue;
    PetscCall(EvaluateRow(job, j));
    for (PetscInt q = 0; q < job->grids[0][0].count; q++) {
      const PetscReal weight = x->weight[x->held[q]] * y->weight[row];
      if (fabs(job->error[0][q]) > size) size = fabs(job->error[0][q]), peak = q;
      if (!sums || weight == 0) continue;
      const PetscReal slope = PetscSqr(job->error[1][q]) + PetscSqr(job->error[2][q]);
      sums[0] += weight * PetscSqr(job->error[0][q]);
      sums[1] += weight * slope;
      sums[2] += weight * slope * job->diffusion[q];
    }
    job->peaks[row] = size;
    Bracket(x, x->held[peak], job->brackets + 2 * (size_t)row);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same over all ranks. Of equal peaks in a row the leftmost is kept, whatever the partition. */
static PetscErrorCode ScanRows(PlaneErrors *job, PetscReal sums[3])
{
  const PetscMPIInt rows = (PetscMPIInt)job->lines[1].count;
  MPI_Comm comm = job->fields[0]->comm;

  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch(4 * (size_t)rows, &job->peaks_capacity, &job->peaks));
  PetscReal *const own = job->peaks + rows;
  job->brackets = own + rows;
  for (PetscInt row = 0; row < rows; row++) job->peaks[row] = -1;
  PetscCall(LaminaAgreeOnOutcome(comm, ScanHeldRows(job, sums), ""));
  if (!job->fields[0]->distributed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArraycpy(own, job->peaks, rows));
  PetscCallMPI(MPI_Allreduce(own, job->peaks, rows, MPIU_REAL, MPI_MAX, comm));
  for (PetscInt k = 0; k < 2 * rows; k++)
    if (own[k / 2] < job->peaks[k / 2]) job->brackets[k] = PETSC_MAX_REAL;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, job->brackets, 2 * rows, MPIU_REAL, MPI_MIN, comm));
  if (sums) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPIU_REAL, MPI_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Take the highest peak off the list, raise *largest to it, and give the box of its neighbours. */
static void TakePeak(PlaneErrors *job, PetscReal *largest, PetscReal box[2][2])
{
  PetscInt best = 0;

  for (PetscInt row = 1; row < job->lines[1].count; row++)
    if (job->peaks[row] > job->peaks[best]) best = row;
  *largest = PetscMax(*largest, job->peaks[best]);
  job->peaks[best] = 0;
  for (PetscInt end = 0; end < 2; end++) box[0][end] = job->brackets[2 * (size_t)best + end];
  Bracket(&job->lines[1], best, box[1]);
}

/* The same on the grid of job->lines */
static PetscErrorCode SearchGrid(PlaneErrors *job, PetscReal *largest, PetscReal box[2][2])
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) PetscCall(SampleFields(job, d));
  PetscCall(ScanRows(job, NULL));
  TakePeak(job, largest, box);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Zoom(PlaneErrors *job, PetscReal box[2][2], PetscReal *largest)
{
  PetscFunctionBegin;
  for (PetscInt zoom = 0; zoom < ZOOMS; zoom++) {
    for (PetscInt d = 0; d < 2; d++) {
      job->lines[d].count = 0;
      for (PetscInt k = 0; k + 1 < ZOOM_POINTS; k++)
        PetscCall(AddPoint(&job->lines[d], box[d][0] + (box[d][1] - box[d][0]) * k / (ZOOM_POINTS - 1), 0));
      PetscCall(AddPoint(&job->lines[d], box[d][1], 0));
    }
    PetscCall(SearchGrid(job, largest, box));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest error lies between the samples, so look closely around the highest few. */
static PetscErrorCode FindMaximum(PlaneErrors *job, PetscReal *largest)
{
  PetscReal boxes[PEAKS][2][2];

  PetscFunctionBegin;
  *largest = 0;
  for (PetscInt k = 0; k < PEAKS; k++) TakePeak(job, largest, boxes[k]);
  for (PetscInt k = 0; k < PEAKS; k++) PetscCall(Zoom(job, boxes[k], largest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindNodal(PlaneErrors *job, PetscReal *largest)
{
  PetscReal box[2][2];

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    const LaminaAxisSpace *const space = &job->fields[0]->axis[d];
    job->lines[d].count = 0;
    for (PetscInt node = 0; node <= space->count; node++)
      PetscCall(AddPoint(&job->lines[d], LaminaAxisSpaceNode(space, node).x, 0));
  }
  *largest = 0;
  PetscCall(SearchGrid(job, largest, box));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrepareRows(PlaneErrors *job)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) PetscCall(FindLayers(job, d));
  PetscCall(CutAxis(job, 1, &job->layers[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(PlaneErrors *job, LaminaErrors *errors)
{
  PetscReal sums[3] = {0, 0, 0};

  PetscFunctionBegin;
  PetscCall(LaminaAgreeOnOutcome(job->fields[0]->comm, PrepareRows(job), ""));
  PetscCall(ScanRows(job, sums));
  errors->l2 = sqrt(sums[0]), errors->h1 = sqrt(sums[0] + sums[1]), errors->energy = sqrt(sums[0] + sums[2]);
  PetscCall(FindMaximum(job, &errors->max));
  PetscCall(FindNodal(job, &errors->nodal));
  if (isnan(errors->l2)) errors->max = errors->nodal = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneComputeErrors(LaminaProblem problem, const LaminaField *const fields[2],
                                        LaminaErrors *errors)
{
  PlaneErrors job = {.problem = problem, .fields = {fields[0], fields[1]}};

  PetscFunctionBegin;
  const PetscErrorCode code = Compare(&job, errors);
  for (PetscInt d = 0; d < 2; d++) {
    PetscCall(LaminaFeaturesFree(&job.layers[d]));
    PetscCall(PetscFree(job.lines[d].at));
    PetscCall(PetscFree(job.lines[d].weight));
    PetscCall(PetscFree(job.lines[d].held));
    for (PetscInt f = 0; f < 2; f++) PetscCall(LaminaAxisPointsFree(&job.grids[f][d]));
  }
  PetscCall(LaminaFeaturesFree(&job.features));
  PetscCall(LaminaFeaturesFree(&job.found));
  PetscCall(LaminaPanelsFree(&job.panels));
  PetscCall(PetscFree(job.work));
  PetscCall(PetscFree(job.peaks));
  PetscFunctionReturn(code);
}
