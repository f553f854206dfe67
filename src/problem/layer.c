/* The boundary layer that the coefficients allow at an end. Directions point into the domain. */
#include "problem/section.h"

#define ABSORPTION 20  /* a layer at the inflow is at most the domain over this */
#define VANISHING 1e-3 /* a diffusion at the end below this share of that just inside tends to 0 */
#define SAFEST 32      /* widths; a larger bound comes from a turning point, and would waste the mesh */
#define WEAKER 0.25    /* coefficients at the end between these multiples of those a width inside */
#define STRONGER 16    /* describe the layer */

/* The solutions exp(-distance/width) of the operator with frozen coefficients. Convection alone
   decides unless the reaction absorbs what flows in close to the inflow; the latter
   is a problem with two small parameters, which has a layer at the inflow too. */
static LaminaLayerKind Classify(LaminaOperator at, PetscReal length, PetscReal *width)
{
  const PetscReal reaction = fmax(at.reaction, 0) + at.crossflow, speed = fabs(at.convection);
  const PetscReal balance = 2 * sqrt(at.diffusion) * sqrt(reaction), root = hypot(speed, balance);
  const PetscBool outflow = (PetscBool)(at.convection < 0);

  *width = length;
  if (ABSORPTION * speed > reaction * length) {
    if (!outflow) return LAMINA_LAYER_NONE;
    *width = at.diffusion / speed;
    return LAMINA_LAYER_CONVECTION;
  }
  if (!(reaction > 0)) return LAMINA_LAYER_NONE;
  *width = outflow ? 2 * at.diffusion / (speed + root) : (speed + root) / (2 * reaction);
  if (outflow && speed > balance) return LAMINA_LAYER_CONVECTION;
  return at.crossflow > at.reaction ? LAMINA_LAYER_CHARACTERISTIC : LAMINA_LAYER_REACTION;
}

/* One end of a section */
typedef struct {
  LaminaSection section;
  PetscReal x, length;
  PetscInt direction;
} SectionEnd;

/* Fit coefficient * distance^exponent to a diffusion that vanishes at the end. The nearest pair of
   distances gives it to rounding; the other serves formulas such as 1-x^2, which see only x. */
static PetscErrorCode FitDiffusion(const SectionEnd *end, LaminaLayer *layer, LaminaOperator *at_end)
{
  const PetscReal unit = ldexp(1, ilogb(end->length));
  const PetscReal distances[] = {0, 0x1p-144 * unit, 0x1p-80 * unit, 0x1p-30 * unit, 0x1p-26 * unit};
  LaminaOperator at[5];

  PetscFunctionBegin;
  PetscCall(LaminaSectionOperator(end->section, end->x, end->direction, 5, distances, at));
  *at_end = at[0];
  layer->coefficient = at[0].diffusion;
  if (at[0].diffusion > VANISHING * at[3].diffusion) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal sharp = log2(at[2].diffusion / at[1].diffusion) / 64;
  const PetscReal rough = log2(at[4].diffusion / at[3].diffusion) / 4;
  if (sharp > 1e-6 && isfinite(sharp)) {
    layer->exponent = round(sharp * 1e14) / 1e14;
    layer->coefficient = at[2].diffusion / pow(distances[2], layer->exponent);
  } else if (rough > 1e-3 && isfinite(rough)) {
    layer->exponent = round(rough * 1e5) / 1e5;
    layer->coefficient = at[3].diffusion / pow(distances[3], layer->exponent);
  } else layer->coefficient = at[3].diffusion;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The operator made of the least favourable coefficients within `reach` of the end */
static PetscErrorCode SlowestOperator(const SectionEnd *end, PetscReal reach, LaminaOperator *slowest)
{
  enum { INTERVALS = 120 };
  const PetscInt count = LaminaSectionIsUniform(end->section) ? 1 : INTERVALS + 1;
  PetscReal distances[INTERVALS + 1];
  LaminaOperator at[INTERVALS + 1];

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) distances[i] = reach * ((PetscReal)i / INTERVALS);
  PetscCall(LaminaSectionOperator(end->section, end->x, end->direction, count, distances, at));
  *slowest = at[0];
  for (PetscInt i = 1; i < count; i++) {
    slowest->diffusion = PetscMax(slowest->diffusion, at[i].diffusion);
    slowest->convection = PetscMax(slowest->convection, at[i].convection);
    slowest->reaction = PetscMin(at[i].reaction, slowest->reaction);
    slowest->crossflow = PetscMin(at[i].crossflow, slowest->crossflow);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Theory's bound on the width. A turning point leaves it without one, so then look only nearby. */
static PetscErrorCode FindSafeWidth(const SectionEnd *end, LaminaLayer *layer)
{
  PetscFunctionBegin;
  layer->safe_width = layer->width;
  if (layer->kind == LAMINA_LAYER_NONE) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt part = 1; part <= 4; part *= 4) {
    LaminaOperator slowest;
    PetscReal width;

    PetscCall(SlowestOperator(end, end->length / (PetscReal)part, &slowest));
    if (Classify(slowest, end->length, &width) == LAMINA_LAYER_NONE) continue;
    if (layer->exponent > 0)
      width =
          layer->kind == LAMINA_LAYER_CONVECTION
              ? pow(layer->coefficient / -slowest.convection, 1 / (1 - layer->exponent))
              : pow(layer->coefficient / (slowest.reaction + slowest.crossflow), 1 / (2 - layer->exponent));
    if (!(width <= SAFEST * layer->width)) continue;
    layer->safe_width = fmax(width, layer->width);
    break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindLayer(LaminaSection section, LaminaSide side, LaminaLayer *layer)
{
  const PetscReal *ends = LaminaSectionEnds(section);
  const SectionEnd end = {section, ends[side], ends[1] - ends[0], side == LAMINA_LEFT ? 1 : -1};
  LaminaOperator at_end, inside;
  PetscReal balance, probe, change;

  PetscFunctionBegin;
  *layer = (LaminaLayer){.kind = LAMINA_LAYER_NONE};
  PetscCall(FitDiffusion(&end, layer, &at_end));
  PetscCall(LaminaSectionLayerWidth(section, end.x, end.direction, &balance));
  probe = fmin(balance, end.length / 16);
  PetscCall(LaminaSectionOperator(section, end.x, end.direction, 1, &probe, &inside));
  change = LaminaOperatorStiffness(at_end, probe) / LaminaOperatorStiffness(inside, probe);
  if (layer->exponent == 0 && change > WEAKER && change < STRONGER)
    layer->kind = Classify(at_end, end.length, &layer->width);
  else {
    /* The values at the end itself do not describe the layer. */
    layer->kind = Classify(inside, end.length, &layer->width);
    if (layer->kind == LAMINA_LAYER_CONVECTION || (layer->kind && inside.convection <= 0))
      layer->width = balance;
    if (layer->exponent > 0 && layer->exponent < 2 && layer->kind == LAMINA_LAYER_REACTION &&
        inside.convection == 0 && at_end.reaction > WEAKER * inside.reaction && isfinite(at_end.reaction))
      layer->width = pow(layer->coefficient / at_end.reaction, 1 / (2 - layer->exponent));
  }
  PetscCall(FindSafeWidth(&end, layer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Along a side of a rectangle the thinnest layer counts. */
static void MergeLayer(const LaminaLayer *other, LaminaLayer *layer)
{
  const PetscReal safe_width = fmax(layer->safe_width, other->safe_width);
  const PetscBool alike = (PetscBool)(other->kind == layer->kind);

  if (other->kind == LAMINA_LAYER_NONE) return;
  if (layer->kind == LAMINA_LAYER_NONE || other->width < layer->width) *layer = *other;
  if (alike) layer->safe_width = safe_width;
}

static PetscErrorCode FindSingularity(LaminaProblem problem, LaminaSide side, LaminaLayer *layer)
{
  LaminaFeatures features = {0};
  const PetscErrorCode status = LaminaProblemFindFeatures(problem, &features);

  PetscFunctionBegin;
  for (PetscInt i = 0; i < features.count; i++) {
    const LaminaFeature *feature = &features.items[i];

    if (feature->kind != LAMINA_FEATURE_SINGULAR || feature->x != problem->traits.bounds[side]) continue;
    if (!layer->singular || feature->width < layer->singular_gap) layer->singular_gap = feature->width;
    layer->singular = PETSC_TRUE;
  }
  PetscCall(LaminaFeaturesFree(&features));
  PetscFunctionReturn(status);
}

PetscErrorCode LaminaProblemGetLayer(LaminaProblem problem, LaminaSide side, LaminaLayer *layer)
{
  LaminaSection sections[LAMINA_MAX_SECTIONS];

  PetscFunctionBegin;
  LaminaCheckReady(problem);
  PetscCheck(problem->traits.dimension == 1 && (side == LAMINA_LEFT || side == LAMINA_RIGHT) && layer,
             PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
             "Layers are described at the left and right ends of a one-dimensional problem");
  const PetscInt count = LaminaProblemSections(problem, sections);
  PetscCall(FindLayer(sections[0], side, layer));
  for (PetscInt i = 1; i < count; i++) {
    LaminaLayer other;

    PetscCall(FindLayer(sections[i], side, &other));
    MergeLayer(&other, layer);
  }
  PetscCall(FindSingularity(problem, side, layer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
