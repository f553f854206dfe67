/* Error norms in 2D, as integrals over y of integrals over x. Each axis is cut at the nodes of both
   solutions and graded into the layers. The exact solution's features are found anew on each row, so
   that an oblique layer counts too. Points are doubles, which is all that a callback may see. */
#include "analysis/analysis.h"
#include "disc/panels.h"
#include "field/field.h"

enum { PEAKS = 8, ZOOMS = 7, ZOOM_POINTS = 7 };

/* Increasing points on an axis. Those of weight 0 are the ends of its intervals. */
typedef struct {
  PetscInt count;
  PetscReal *at, *weight;
  size_t capacity[2];
} Line;

typedef struct {
  LaminaProblem problem;
  const LaminaField *fields[2];   /* the solution, and the reference or NULL */
  LaminaFeatures layers[2];       /* what the operator allows on each axis */
  LaminaFeatures features, found; /* those that the x axis is cut for, and those of the row at hand */
  LaminaPanels panels;
  Line lines[2];
  LaminaAxisPoints grids[2][2]; /* of each field, on each axis */
  PetscReal *work, *peaks;      /* for each row, its largest error and the x on either side of that */
  size_t work_capacity;
  PetscReal *error[3], *diffusion; /* on the row at hand: the error and its two derivatives */
} Comparison;

static PetscErrorCode AddPoint(Line *line, PetscReal at, PetscReal weight)
{
  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)line->count + 1, sizeof(PetscReal), &line->capacity[0], &line->at));
  PetscCall(LaminaReserve((size_t)line->count + 1, sizeof(PetscReal), &line->capacity[1], &line->weight));
  line->at[line->count] = at, line->weight[line->count++] = weight;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleFields(Comparison *job, PetscInt d)
{
  PetscFunctionBegin;
  for (PetscInt f = 0; f < 2 && job->fields[f]; f++) {
    job->grids[f][d].count = 0;
    for (PetscInt q = 0; q < job->lines[d].count; q++)
      PetscCall(LaminaAxisPointsAddPosition(&job->grids[f][d], &job->fields[f]->axis[d],
                                            (LaminaCoordinate){job->lines[d].at[q], 0}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddInterval(Comparison *job, PetscInt d, const LaminaFeatures *features,
                                  const LaminaElement *interval)
{
  const LaminaAxisSpace *const own = &job->fields[0]->axis[d], *const other = job->fields[1]
                                                                                  ? &job->fields[1]->axis[d]
                                                                                  : own;
  const LaminaPanelPolicy policy = {
      .reach = 1, .halvings = 30, .points = PetscMax(own->functions, other->functions) + 4};
  Line *const line = &job->lines[d];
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

static PetscErrorCode CutAxis(Comparison *job, PetscInt d, const LaminaFeatures *features)
{
  const LaminaAxisSpace *const own = &job->fields[0]->axis[d], *const other = job->fields[1]
                                                                                  ? &job->fields[1]->axis[d]
                                                                                  : own;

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

static PetscErrorCode FindLayers(Comparison *job, PetscInt d)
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
static PetscErrorCode PrepareRow(Comparison *job, PetscReal y)
{
  LaminaFeatures *const found = &job->found;

  PetscFunctionBegin;
  found->count = 0;
  for (PetscInt k = 0; k < job->layers[0].count; k++)
    PetscCall(LaminaFeaturesAdd(found, job->layers[0].items[k]));
  if (!job->fields[1])
    PetscCall(LaminaProblemFindLineFeatures(job->problem, PETSC_TRUE, (LaminaLine){.across = y}, found));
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

static PetscErrorCode EvaluateRow(Comparison *job, PetscInt row)
{
  const PetscInt count = job->lines[0].count;

  PetscFunctionBegin;
  PetscCall(LaminaReserve(8 * (size_t)count, sizeof(PetscReal), &job->work_capacity, &job->work));
  PetscReal *const y = job->work, *const other[3] = {y + count, y + 2 * (size_t)count, y + 3 * (size_t)count};
  for (PetscInt k = 0; k < 3; k++) job->error[k] = y + (size_t)(4 + k) * count;
  job->diffusion = y + 7 * (size_t)count;
  for (PetscInt q = 0; q < count; q++) y[q] = job->lines[1].at[row];
  const LaminaPoints points = {.count = count, .x = job->lines[0].at, .y = y};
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

/* The point of the row's largest error. A formula may have no value at a vertex, as x*log(x) does. */
static PetscInt Peak(const Comparison *job, PetscReal *size)
{
  PetscInt peak = 0;

  *size = 0;
  for (PetscInt q = 0; q < job->lines[0].count; q++)
    if (fabs(job->error[0][q]) > *size) *size = fabs(job->error[0][q]), peak = q;
  return peak;
}

static void Bracket(const Line *line, PetscInt q, PetscReal range[2])
{
  range[0] = line->at[PetscMax(q - 1, 0)], range[1] = line->at[PetscMin(q + 1, line->count - 1)];
}

/* sums += the integrals of e^2, |grad e|^2 and diffusion |grad e|^2 */
static PetscErrorCode IntegrateRow(Comparison *job, PetscInt row, PetscReal sums[3])
{
  PetscReal *const peak = job->peaks + 3 * (size_t)row;

  PetscFunctionBegin;
  PetscCall(PrepareRow(job, job->lines[1].at[row]));
  PetscCall(EvaluateRow(job, row));
  Bracket(&job->lines[0], Peak(job, peak), peak + 1);
  for (PetscInt q = 0; q < job->lines[0].count; q++) {
    const PetscReal weight = job->lines[0].weight[q] * job->lines[1].weight[row];
    const PetscReal slope = PetscSqr(job->error[1][q]) + PetscSqr(job->error[2][q]);
    if (weight == 0) continue;
    sums[0] += weight * PetscSqr(job->error[0][q]);
    sums[1] += weight * slope;
    sums[2] += weight * slope * job->diffusion[q];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest error on the grid of job->lines, and the box of its neighbours */
static PetscErrorCode SearchGrid(Comparison *job, PetscReal *largest, PetscReal box[2][2])
{
  PetscReal best = -1, size;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) PetscCall(SampleFields(job, d));
  for (PetscInt row = 0; row < job->lines[1].count; row++) {
    PetscCall(EvaluateRow(job, row));
    const PetscInt q = Peak(job, &size);
    if (size <= best) continue;
    best = size;
    Bracket(&job->lines[0], q, box[0]);
    Bracket(&job->lines[1], row, box[1]);
  }
  *largest = PetscMax(*largest, best);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Zoom(Comparison *job, PetscReal box[2][2], PetscReal *largest)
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
static PetscErrorCode FindMaximum(Comparison *job, PetscReal *largest)
{
  PetscReal boxes[PEAKS][2][2];

  PetscFunctionBegin;
  *largest = 0;
  for (PetscInt k = 0; k < PEAKS; k++) {
    PetscInt best = 0;
    for (PetscInt row = 1; row < job->lines[1].count; row++)
      if (job->peaks[3 * (size_t)row] > job->peaks[3 * (size_t)best]) best = row;
    PetscReal *const peak = job->peaks + 3 * (size_t)best;
    *largest = PetscMax(*largest, peak[0]);
    peak[0] = 0, boxes[k][0][0] = peak[1], boxes[k][0][1] = peak[2];
    Bracket(&job->lines[1], best, boxes[k][1]);
  }
  for (PetscInt k = 0; k < PEAKS; k++) PetscCall(Zoom(job, boxes[k], largest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindNodal(Comparison *job, PetscReal *largest)
{
  PetscReal box[2][2];

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    const LaminaAxisSpace *const space = &job->fields[0]->axis[d];
    job->lines[d].count = 0;
    PetscCall(AddPoint(&job->lines[d], space->elements[0].left.x, 0));
    for (PetscInt e = 0; e < space->count; e++)
      PetscCall(AddPoint(&job->lines[d], space->elements[e].right.x, 0));
  }
  *largest = 0;
  PetscCall(SearchGrid(job, largest, box));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IntegrateRows(Comparison *job, MPI_Comm comm, PetscReal sums[3])
{
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  for (PetscInt d = 0; d < 2; d++) PetscCall(FindLayers(job, d));
  PetscCall(CutAxis(job, 1, &job->layers[1]));
  PetscCall(PetscCalloc1(3 * (size_t)job->lines[1].count, &job->peaks));
  for (PetscInt row = rank; row < job->lines[1].count; row += size) PetscCall(IntegrateRow(job, row, sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(Comparison *job, LaminaSystem system, LaminaErrors *errors)
{
  PetscReal sums[3] = {0, 0, 0};

  PetscFunctionBegin;
  PetscCall(LaminaAgreeOnOutcome(system->comm, IntegrateRows(job, system->comm, sums), ""));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPIU_REAL, MPI_SUM, system->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, job->peaks, (PetscMPIInt)(3 * job->lines[1].count), MPIU_REAL,
                             MPI_SUM, system->comm));
  errors->l2 = sqrt(sums[0]), errors->h1 = sqrt(sums[0] + sums[1]), errors->energy = sqrt(sums[0] + sums[2]);
  PetscCall(FindMaximum(job, &errors->max));
  PetscCall(FindNodal(job, &errors->nodal));
  if (isnan(errors->l2)) errors->max = errors->nodal = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneComputeErrors(LaminaSolver solver, LaminaSolver reference, LaminaErrors *errors)
{
  Comparison job = {.problem = solver->problem};

  PetscFunctionBegin;
  PetscCall(solver->system->ops->getfield(solver->system, &job.fields[0]));
  if (reference) PetscCall(reference->system->ops->getfield(reference->system, &job.fields[1]));
  const PetscErrorCode code = Compare(&job, solver->system, errors);
  for (PetscInt d = 0; d < 2; d++) {
    PetscCall(LaminaFeaturesFree(&job.layers[d]));
    PetscCall(PetscFree(job.lines[d].at));
    PetscCall(PetscFree(job.lines[d].weight));
    for (PetscInt f = 0; f < 2; f++) PetscCall(LaminaAxisPointsFree(&job.grids[f][d]));
  }
  PetscCall(LaminaFeaturesFree(&job.features));
  PetscCall(LaminaFeaturesFree(&job.found));
  PetscCall(LaminaPanelsFree(&job.panels));
  PetscCall(PetscFree(job.work));
  PetscCall(PetscFree(job.peaks));
  PetscFunctionReturn(code);
}
