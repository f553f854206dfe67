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
} Cutter;

static const LaminaElement *Element(const Cutter *cutter, PetscInt d, PetscInt e)
{
  return &cutter->plane->axis[d].space.elements[cutter->plane->axis[d].first + e];
}

static PetscErrorCode FindJumps(const Cutter *cutter, LaminaTerm term, LaminaLine line, LaminaFeatures *jumps)
{
  PetscInt kept = 0;

  PetscFunctionBegin;
  PetscCall(LaminaProblemFindLineFeatures(cutter->problem, 1U << term, line, jumps));
  for (PetscInt k = 0; k < jumps->count; k++)
    if (jumps->items[k].kind == LAMINA_FEATURE_JUMP) jumps->items[kept++] = jumps->items[k];
  jumps->count = jumps->incomplete ? 0 : kept;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Probe 2e is the near side of element e on the other axis, and 2e+1 its centre line. */
static LaminaLine ProbeLine(const Cutter *cutter, PetscInt d, PetscInt probe)
{
  const PetscInt e = PetscMin(probe / 2, cutter->plane->axis[1 - d].count - 1);
  const LaminaElement *const element = Element(cutter, 1 - d, e);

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
static PetscErrorCode Probe(Cutter *cutter, PetscInt d, PetscInt probe)
{
  const LaminaLine line = ProbeLine(cutter, d, probe);
  LaminaFeatures *const jumps = &cutter->probes[d][probe];
  PetscInt kept = 0;

  PetscFunctionBegin;
  PetscCall(FindJumps(cutter, LAMINA_SOURCE, line, jumps));
  cutter->found.count = 0;
  for (LaminaTerm term = LAMINA_DIFFUSION; jumps->count && term < LAMINA_SOURCE; term++)
    PetscCall(FindJumps(cutter, term, line, &cutter->found));
  for (PetscInt k = 0; k < jumps->count; k++) {
    const LaminaFeature jump = jumps->items[k];
    PetscBool shared = PETSC_FALSE;
    for (PetscInt l = 0; l < cutter->found.count; l++)
      if (fabs(cutter->found.items[l].x - jump.x) <= jump.blur + cutter->found.items[l].blur)
        shared = PETSC_TRUE;
    if (!shared) jumps->items[kept++] = jump;
  }
  jumps->count = kept;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsCut(const Cutter *cutter, const PetscInt e[2])
{
  PetscBool cut = PETSC_FALSE;

  for (PetscInt d = 0; d < 2; d++) {
    if (cutter->plane->axis[d].tables[e[d]].points != cutter->gauss.count) return PETSC_FALSE;
    for (PetscInt k = 0; k < 3; k++)
      if (HasInside(&cutter->probes[d][2 * e[1 - d] + k], Element(cutter, d, e[d]))) cut = PETSC_TRUE;
  }
  return cut;
}

/* moments += factor * each Lagrange polynomial at t, over its point's weight */
static void AddMoments(const Cutter *cutter, PetscReal t, PetscReal factor, PetscReal moments[])
{
  const PetscInt n = cutter->gauss.count;
  PetscReal before[LAMINA_MAX_GAUSS], product = 1;

  for (PetscInt i = 0; i < n; i++) before[i] = product, product *= t - cutter->gauss.t[i];
  for (PetscInt i = n; i > 0; i--) {
    moments[i - 1] += cutter->scale[i - 1] * before[i - 1] * factor;
    factor *= t - cutter->gauss.t[i - 1];
  }
}

static PetscErrorCode BuildPanels(Cutter *cutter, PetscInt d, PetscInt e)
{
  const LaminaPanelPolicy policy = {.points = cutter->gauss.count};
  return LaminaDiscBuildPanels(NULL, &cutter->found, &policy, Element(cutter, d, e), &cutter->panels[d]);
}

/* The moments in x, on one point of the panels in y */
static PetscErrorCode IntegrateRow(Cutter *cutter, PetscInt ex, PetscInt row, PetscReal moments[])
{
  const LaminaPanels *const x = &cutter->panels[0], *const y = &cutter->panels[1];

  PetscFunctionBegin;
  cutter->found.count = 0;
  PetscCall(FindJumps(cutter, LAMINA_SOURCE, (LaminaLine){0, y->x[row]}, &cutter->found));
  PetscCall(BuildPanels(cutter, 0, ex));
  const PetscInt count = x->rule.count;
  PetscCall(LaminaReserve(3 * (size_t)count, sizeof(PetscReal), &cutter->capacity, &cutter->work));
  PetscReal *const heights = cutter->work, *const tails = heights + count, *const source = tails + count;
  for (PetscInt q = 0; q < count; q++) heights[q] = y->x[row], tails[q] = y->tail[row];
  const LaminaPoints points = {.count = count, .x = x->x, .x_tail = x->tail, .y = heights, .y_tail = tails};
  PetscCall(
      LaminaProblemEvaluateCoefficients(cutter->problem, &points, &(LaminaCoefficients){.source = source}));
  for (PetscInt q = 0; q < count; q++)
    AddMoments(cutter, x->rule.t[q], x->rule.weight[q] * source[q], moments);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A row's integral has a kink where the jump enters or leaves the element. */
static PetscErrorCode ProjectSource(Cutter *cutter, const PetscInt e[2], PetscReal values[])
{
  const LaminaRule *const rows = &cutter->panels[1].rule;
  const PetscInt n = cutter->gauss.count;

  PetscFunctionBegin;
  cutter->found.count = 0;
  for (PetscInt k = 0; k < 3; k++) {
    const LaminaFeatures *const jumps = &cutter->probes[1][2 * e[0] + k];
    for (PetscInt l = 0; l < jumps->count; l++) PetscCall(LaminaFeaturesAdd(&cutter->found, jumps->items[l]));
  }
  PetscCall(BuildPanels(cutter, 1, e[1]));
  for (PetscInt row = 0; row < rows->count; row++) {
    PetscReal across[LAMINA_MAX_GAUSS] = {0}, up[LAMINA_MAX_GAUSS] = {0};
    PetscCall(IntegrateRow(cutter, e[0], row, across));
    AddMoments(cutter, rows->t[row], rows->weight[row], up);
    for (PetscInt q = 0; q < n * n; q++) values[q] += up[q / n] * across[q % n];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindCuts(Cutter *cutter, PetscReal *sources[])
{
  const LaminaPlaneAxis *const axes = cutter->plane->axis;
  const PetscInt n = cutter->gauss.count;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) {
    cutter->scale[i] = 1 / cutter->gauss.weight[i];
    for (PetscInt j = 0; j < n; j++) cutter->scale[i] /= i == j ? 1 : cutter->gauss.t[i] - cutter->gauss.t[j];
  }
  for (PetscInt d = 0; d < 2; d++)
    for (PetscInt probe = 0; probe <= 2 * axes[1 - d].count; probe++) PetscCall(Probe(cutter, d, probe));
  for (PetscInt k = 0; k < axes[0].count * axes[1].count; k++) {
    const PetscInt e[2] = {k % axes[0].count, k / axes[0].count};
    if (!IsCut(cutter, e)) continue;
    PetscCall(PetscCalloc1(n * n, &sources[k]));
    PetscCall(ProjectSource(cutter, e, sources[k]));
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
  Cutter cutter = {.problem = system->problem, .plane = plane};
  PetscBool may;

  PetscFunctionBegin;
  PetscCall(MayBeCut(system->problem, &may));
  if (!may || !counts[0]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaGaussGet(system->disc->plan.gauss_points, &cutter.gauss));
  PetscCall(PetscCalloc1(counts[0] * counts[1], &plane->cut_sources));
  PetscCall(PetscCalloc2(2 * counts[1] + 1, &cutter.probes[0], 2 * counts[0] + 1, &cutter.probes[1]));
  const PetscErrorCode code = FindCuts(&cutter, plane->cut_sources);
  for (PetscInt d = 0; d < 2; d++) {
    for (PetscInt k = 0; k <= 2 * counts[1 - d]; k++) PetscCall(LaminaFeaturesFree(&cutter.probes[d][k]));
    PetscCall(LaminaPanelsFree(&cutter.panels[d]));
  }
  PetscCall(PetscFree2(cutter.probes[0], cutter.probes[1]));
  PetscCall(LaminaFeaturesFree(&cutter.found));
  PetscCall(PetscFree(cutter.work));
  PetscFunctionReturn(code);
}
