/* Composite Gauss rules. The features inside an element, and its two ends, are breakpoints. From each, as an
   origin, panels double in length up to the midpoint between it and the next, so that none is longer than
   its distance from a singularity. */
#include "disc/panels.h"
#include "base/quadrature.h"

/* A narrow peak has died out this many widths away. */
#define NARROW_EXTENT 40

typedef struct {
  const LaminaFeatures *features;
  const LaminaElement *element;
  LaminaGauss gauss;
  PetscReal shortest;  /* the length of a panel that touches a singularity */
  PetscReal layers[2]; /* as from the callback of that name */
  LaminaPanels *panels;
} PanelBuilder;

LaminaPanelPolicy LaminaPanelPolicyDefault(PetscInt functions)
{
  /* At a distance of d lengths m points err by (4d)^(-2m): 3 suffice for d = 128, and 11 for d = 1.
     What the innermost panel misses of x^-0.7 is 2^(-0.3 * 160). */
  return (LaminaPanelPolicy){
      .reach = 128, .halvings = 160, .points = PetscMin(functions + 11, LAMINA_MAX_GAUSS)};
}

static LaminaCoordinate Position(const LaminaFeature *feature)
{
  return (LaminaCoordinate){feature->x, 0};
}

static PetscBool LowersOrder(const LaminaFeature *feature, PetscReal reach, LaminaCoordinate left,
                             LaminaCoordinate right)
{
  const PetscReal h = LaminaCoordinateDistance(left, right);
  /* Negative inside the interval */
  const PetscReal gap = PetscMax(LaminaCoordinateDistance(Position(feature), left),
                                 LaminaCoordinateDistance(right, Position(feature)));
  const PetscBool sharp = (PetscBool)(feature->width < PetscMax(reach, 1) * h);

  switch (feature->kind) {
  case LAMINA_FEATURE_JUMP: return (PetscBool)(gap < 0);
  case LAMINA_FEATURE_NARROW:
    return (PetscBool)(sharp && gap <= (reach > 0 ? NARROW_EXTENT * feature->width : 0));
  case LAMINA_FEATURE_SINGULAR: return (PetscBool)(sharp && gap <= reach * h);
  default: return PETSC_FALSE;
  }
}

PetscBool LaminaPanelsNeeded(const LaminaFeatures *features, const LaminaPanelPolicy *policy,
                             LaminaCoordinate left, LaminaCoordinate right)
{
  for (PetscInt i = 0; i < features->count; i++)
    if (LowersOrder(&features->items[i], policy->reach, left, right)) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* The longest panel that may start at `offset` from the origin, going right (+1) or left (-1). Only
   what lies behind matters, since a march stops half way to anything ahead. */
static PetscReal PanelLength(const PanelBuilder *builder, LaminaCoordinate origin, PetscReal direction,
                             PetscReal offset)
{
  const LaminaElement *const element = builder->element;
  const PetscReal layer = builder->layers[direction > 0 ? LAMINA_LEFT : LAMINA_RIGHT] * element->h;
  const PetscReal depth =
      offset + fabs(LaminaCoordinateDistance(direction > 0 ? element->left : element->right, origin));
  PetscReal length = depth < NARROW_EXTENT * layer ? PetscMax(depth, layer) : element->h;

  for (PetscInt i = 0; i < builder->features->count; i++) {
    const LaminaFeature *const feature = &builder->features->items[i];
    const PetscReal behind = direction * LaminaCoordinateDistance(Position(feature), origin);
    const PetscBool near_peak = (PetscBool)(feature->kind == LAMINA_FEATURE_NARROW &&
                                            behind + offset <= NARROW_EXTENT * feature->width);

    if (behind < 0 || !(near_peak || feature->kind == LAMINA_FEATURE_SINGULAR)) continue;
    /* The first of m Gauss points lies 1.4/m^2 into its panel, and must stay clear of the blur. */
    const PetscReal least = PetscMax(builder->shortest, feature->blur * PetscSqr(builder->gauss.count));
    length = PetscMin(length, PetscMax(behind + offset, PetscMax(feature->width, least)));
  }
  return length;
}

static PetscErrorCode Reserve(LaminaPanels *panels, size_t count)
{
  PetscReal **const arrays[] = {&panels->rule.t, &panels->rule.s, &panels->rule.weight, &panels->x,
                                &panels->tail};
  size_t capacity = panels->capacity;

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(arrays); i++) {
    capacity = panels->capacity;
    PetscCall(LaminaReserve(count, sizeof(PetscReal), &capacity, arrays[i]));
  }
  panels->capacity = capacity;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The panel at distances (from, to) from the origin */
static PetscErrorCode AddPanel(const PanelBuilder *builder, LaminaCoordinate origin, PetscReal direction,
                               PetscReal from, PetscReal to)
{
  const LaminaElement *const element = builder->element;
  const LaminaGauss *const gauss = &builder->gauss;
  const PetscReal t = LaminaCoordinateDistance(element->left, origin) / element->h;
  const PetscReal s = LaminaCoordinateDistance(origin, element->right) / element->h;
  /* Any nearer, and a position rebuilt from t and s could fall on the origin. */
  const PetscReal nearest = 8 * PETSC_MACHINE_EPSILON * PetscMin(t, s);
  LaminaPanels *const panels = builder->panels;
  LaminaRule *const rule = &panels->rule;

  PetscFunctionBegin;
  PetscCall(Reserve(panels, (size_t)rule->count + (size_t)gauss->count));
  for (PetscInt q = 0; q < gauss->count; q++, rule->count++) {
    const PetscReal offset = from + (to - from) * gauss->t[q];
    const PetscReal step = direction * PetscMax(offset / element->h, nearest);
    const LaminaCoordinate position = LaminaCoordinateShift(origin, direction * offset);

    rule->t[rule->count] = t + step;
    rule->s[rule->count] = s - step;
    rule->weight[rule->count] = (to - from) / element->h * gauss->weight[q];
    panels->x[rule->count] = position.x;
    panels->tail[rule->count] = position.tail;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode March(const PanelBuilder *builder, LaminaCoordinate origin, PetscReal direction,
                            PetscReal length)
{
  PetscReal from = 0;

  PetscFunctionBegin;
  while (from < length) {
    const PetscReal to = PetscMin(length, from + PanelLength(builder, origin, direction, from));

    PetscCall(AddPanel(builder, origin, direction, from, to));
    from = to;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSegment(const PanelBuilder *builder, LaminaCoordinate left, LaminaCoordinate right)
{
  const PetscReal length = LaminaCoordinateDistance(left, right);

  PetscFunctionBegin;
  if (PanelLength(builder, left, 1, 0) >= length && PanelLength(builder, right, -1, 0) >= length)
    PetscFunctionReturn(AddPanel(builder, left, 1, 0, length));
  PetscCall(March(builder, left, 1, length / 2));
  PetscCall(March(builder, right, -1, length / 2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscBuildPanels(LaminaDisc disc, const LaminaFeatures *features,
                                     const LaminaPanelPolicy *policy, const LaminaElement *element,
                                     LaminaPanels *panels)
{
  const PetscReal shortest = PetscMax(ldexp(element->h, -(int)policy->halvings), 0x1p-1000);
  PanelBuilder builder = {features, element, {0}, shortest, {0, 0}, panels};
  LaminaCoordinate origin = element->left;

  PetscFunctionBegin;
  if (disc && disc->type.layers) disc->type.layers(disc->type.data, element, builder.layers);
  PetscCall(LaminaGaussGet(policy->points, &builder.gauss));
  panels->rule.count = 0;
  for (PetscInt i = 0; i < features->count; i++) {
    const LaminaCoordinate next = Position(&features->items[i]);

    if (features->items[i].kind == LAMINA_FEATURE_ZERO || LaminaCoordinateDistance(origin, next) <= 0)
      continue;
    if (LaminaCoordinateDistance(next, element->right) <= 0) break;
    PetscCall(AddSegment(&builder, origin, next));
    origin = next;
  }
  PetscCall(AddSegment(&builder, origin, element->right));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPanelsFree(LaminaPanels *panels)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(panels->rule.t));
  PetscCall(PetscFree(panels->rule.s));
  PetscCall(PetscFree(panels->rule.weight));
  PetscCall(PetscFree(panels->x));
  PetscCall(PetscFree(panels->tail));
  *panels = (LaminaPanels){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
