/* Elements that a jump of the source crosses obliquely. A product rule errs there by a share of the
   element, and two degrees can err alike. So the source is replaced by its projection onto the
   polynomials that interpolate at the Gauss points, which has the same loads. Its moments are
   integrated row by row, in pieces that end at the jumps. */
#include "assembly/plane/plane.h"
#include "base/quadrature.h"
#include "disc/panels.h"

/* A jump this share of an element from its side is on that side. */
#define MARGIN 1e-10

typedef struct {
  LaminaProblem problem;
  const LaminaPlane *plane;
  LaminaGauss gauss;
  PetscReal scale[LAMINA_MAX_GAUSS]; /* of each Lagrange polynomial, over its point's weight */
  /* The jumps along each axis, on the sides and centre lines of this rank's elements */
  LaminaFeatures *probes[2];
  LaminaFeatures found;
  LaminaPanels panels[2];
  PetscReal *work;
  size_t capacity;
} Job;

static const LaminaElement *Element(const Job *job, PetscInt d, PetscInt e)
{
  return &job->plane->axis[d].space.elements[job->plane->axis[d].first + e];
}

static PetscErrorCode FindJumps(const Job *job, LaminaTerm term, LaminaLine line, LaminaFeatures *jumps)
{
  PetscInt kept = 0;

  PetscFunctionBegin;
  PetscCall(LaminaProblemFindLineFeatures(job->problem, 1U << term, line, jumps));
  for (PetscInt k = 0; k < jumps->count; k++)
    if (jumps->items[k].kind == LAMINA_FEATURE_JUMP) jumps->items[kept++] = jumps->items[k];
  jumps->count = jumps->incomplete ? 0 : kept;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Probe 2e is the near side of element e on the other axis, and 2e+1 its centre line. */
static LaminaLine ProbeLine(const Job *job, PetscInt d, PetscInt probe)
{
  const PetscInt e = PetscMin(probe / 2, job->plane->axis[1 - d].count - 1);
  const LaminaElement *const element = Element(job, 1 - d, e);

  return (LaminaLine){d, element->left.x + (probe - 2 * e) * element->h / 2};
}

static PetscBool HasInside(const LaminaFeatures *jumps, const LaminaElement *element)
{
  for (PetscInt k = 0; k < jumps->count; k++) {
    const LaminaFeature *const jump = &jumps->items[k];
    const PetscReal margin = MARGIN * element->h + jump->blur;
    if (jump->x > element->left.x + margin && jump->x < element->right.x - margin) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

/* A source that jumps with a coefficient may balance it point by point, so it is left alone. */
static PetscErrorCode Probe(Job *job, PetscInt d, PetscInt probe)
{
  const LaminaLine line = ProbeLine(job, d, probe);
  LaminaFeatures *const jumps = &job->probes[d][probe];
  PetscInt kept = 0;

  PetscFunctionBegin;
  PetscCall(FindJumps(job, LAMINA_SOURCE, line, jumps));
  job->found.count = 0;
  for (LaminaTerm term = LAMINA_DIFFUSION; jumps->count && term < LAMINA_SOURCE; term++)
    PetscCall(FindJumps(job, term, line, &job->found));
  for (PetscInt k = 0; k < jumps->count; k++) {
    const LaminaFeature jump = jumps->items[k];
    PetscBool shared = PETSC_FALSE;
    for (PetscInt l = 0; l < job->found.count; l++)
      if (fabs(job->found.items[l].x - jump.x) <= jump.blur + job->found.items[l].blur) shared = PETSC_TRUE;
    if (!shared) jumps->items[kept++] = jump;
  }
  jumps->count = kept;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsCut(const Job *job, const PetscInt e[2])
{
  PetscBool cut = PETSC_FALSE;

  for (PetscInt d = 0; d < 2; d++) {
    if (job->plane->axis[d].tables[e[d]].points != job->gauss.count) return PETSC_FALSE;
    for (PetscInt k = 0; k < 3; k++)
      if (HasInside(&job->probes[d][2 * e[1 - d] + k], Element(job, d, e[d]))) cut = PETSC_TRUE;
  }
  return cut;
}

/* moments += factor * each Lagrange polynomial at t, over its point's weight */
static void AddMoments(const Job *job, PetscReal t, PetscReal factor, PetscReal moments[])
{
  const PetscInt n = job->gauss.count;
  PetscReal before[LAMINA_MAX_GAUSS], product = 1;

  for (PetscInt i = 0; i < n; i++) before[i] = product, product *= t - job->gauss.t[i];
  for (PetscInt i = n; i > 0; i--) {
    moments[i - 1] += job->scale[i - 1] * before[i - 1] * factor;
    factor *= t - job->gauss.t[i - 1];
  }
}

static PetscErrorCode BuildPanels(Job *job, PetscInt d, PetscInt e)
{
  const LaminaPanelPolicy policy = {.points = job->gauss.count};
  return LaminaDiscBuildPanels(NULL, &job->found, &policy, Element(job, d, e), &job->panels[d]);
}

/* The moments in x, on one point of the panels in y */
static PetscErrorCode IntegrateRow(Job *job, PetscInt ex, PetscInt row, PetscReal moments[])
{
  const LaminaPanels *const x = &job->panels[0], *const y = &job->panels[1];

  PetscFunctionBegin;
  job->found.count = 0;
  PetscCall(FindJumps(job, LAMINA_SOURCE, (LaminaLine){0, y->x[row]}, &job->found));
  PetscCall(BuildPanels(job, 0, ex));
  const PetscInt count = x->rule.count;
  PetscCall(LaminaReserve(3 * (size_t)count, sizeof(PetscReal), &job->capacity, &job->work));
  PetscReal *const heights = job->work, *const tails = heights + count, *const source = tails + count;
  for (PetscInt q = 0; q < count; q++) heights[q] = y->x[row], tails[q] = y->tail[row];
  const LaminaPoints points = {.count = count, .x = x->x, .x_tail = x->tail, .y = heights, .y_tail = tails};
  PetscCall(
      LaminaProblemEvaluateCoefficients(job->problem, &points, &(LaminaCoefficients){.source = source}));
  for (PetscInt q = 0; q < count; q++) AddMoments(job, x->rule.t[q], x->rule.weight[q] * source[q], moments);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A row's integral has a kink where the jump enters or leaves the element. */
static PetscErrorCode ProjectSource(Job *job, const PetscInt e[2], PetscReal values[])
{
  const LaminaRule *const rows = &job->panels[1].rule;
  const PetscInt n = job->gauss.count;

  PetscFunctionBegin;
  job->found.count = 0;
  for (PetscInt k = 0; k < 3; k++) {
    const LaminaFeatures *const jumps = &job->probes[1][2 * e[0] + k];
    for (PetscInt l = 0; l < jumps->count; l++) PetscCall(LaminaFeaturesAdd(&job->found, jumps->items[l]));
  }
  PetscCall(BuildPanels(job, 1, e[1]));
  for (PetscInt row = 0; row < rows->count; row++) {
    PetscReal across[LAMINA_MAX_GAUSS] = {0}, up[LAMINA_MAX_GAUSS] = {0};
    PetscCall(IntegrateRow(job, e[0], row, across));
    AddMoments(job, rows->t[row], rows->weight[row], up);
    for (PetscInt q = 0; q < n * n; q++) values[q] += up[q / n] * across[q % n];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindCuts(Job *job, PetscReal *sources[])
{
  const LaminaPlaneAxis *const axes = job->plane->axis;
  const PetscInt n = job->gauss.count;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) {
    job->scale[i] = 1 / job->gauss.weight[i];
    for (PetscInt j = 0; j < n; j++) job->scale[i] /= i == j ? 1 : job->gauss.t[i] - job->gauss.t[j];
  }
  for (PetscInt d = 0; d < 2; d++)
    for (PetscInt probe = 0; probe <= 2 * axes[1 - d].count; probe++) PetscCall(Probe(job, d, probe));
  for (PetscInt k = 0; k < axes[0].count * axes[1].count; k++) {
    const PetscInt e[2] = {k % axes[0].count, k / axes[0].count};
    if (!IsCut(job, e)) continue;
    PetscCall(PetscCalloc1(n * n, &sources[k]));
    PetscCall(ProjectSource(job, e, sources[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Is the source a formula of the position alone, with a jump that some line meets? */
static PetscErrorCode MayBeCut(LaminaProblem problem, PetscBool *may)
{
  const LaminaProblemTraits *const traits = LaminaProblemGetTraits(problem);
  const unsigned variables = traits->variables[LAMINA_SOURCE];
  LaminaFeatures features = {0};
  LaminaProblem line;

  PetscFunctionBegin;
  *may = PETSC_FALSE;
  if (traits->sampled || variables != (LAMINA_VAR_X | LAMINA_VAR_Y)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaProblemGetAxisProblem(problem, 0, &line));
  const PetscErrorCode code = LaminaProblemFindTermFeatures(line, LAMINA_SOURCE, &features);
  for (PetscInt k = 0; k < features.count; k++)
    if (features.items[k].kind == LAMINA_FEATURE_JUMP && !features.incomplete) *may = PETSC_TRUE;
  PetscCall(LaminaFeaturesFree(&features));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaPlaneFindCuts(LaminaSystem system)
{
  LaminaPlane *const plane = system->data;
  const PetscInt counts[2] = {plane->axis[0].count, plane->axis[1].count};
  Job job = {.problem = system->problem, .plane = plane};
  PetscBool may;

  PetscFunctionBegin;
  PetscCall(MayBeCut(system->problem, &may));
  if (!may || !counts[0]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaGaussGet(system->disc->plan.gauss_points, &job.gauss));
  PetscCall(PetscCalloc1(counts[0] * counts[1], &plane->cut_sources));
  PetscCall(PetscCalloc2(2 * counts[1] + 1, &job.probes[0], 2 * counts[0] + 1, &job.probes[1]));
  const PetscErrorCode code = FindCuts(&job, plane->cut_sources);
  for (PetscInt d = 0; d < 2; d++) {
    for (PetscInt k = 0; k <= 2 * counts[1 - d]; k++) PetscCall(LaminaFeaturesFree(&job.probes[d][k]));
    PetscCall(LaminaPanelsFree(&job.panels[d]));
  }
  PetscCall(PetscFree2(job.probes[0], job.probes[1]));
  PetscCall(LaminaFeaturesFree(&job.found));
  PetscCall(PetscFree(job.work));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaPlaneFreeCuts(LaminaPlane *plane)
{
  PetscFunctionBegin;
  for (PetscInt k = 0; plane->cut_sources && k < plane->axis[0].count * plane->axis[1].count; k++)
    PetscCall(PetscFree(plane->cut_sources[k]));
  PetscCall(PetscFree(plane->cut_sources));
  PetscFunctionReturn(PETSC_SUCCESS);
}
