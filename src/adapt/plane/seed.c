/* The first mesh. Each breakpoint may have a layer on either side, whose width varies along the line
   through it; elements grow away from it as fast as the decay of those layers allows. */
#include "adapt/plane/search.h"

/* Lines along the axis on which layers are measured, halvings of the distance, and samples of a wavenumber */
enum { LINES = 9, HALVINGS = LAMINA_PLANE_POINTS, SAMPLES = 24 };
#define OFF_CENTRE 0.4   /* keeps the lines off those of symmetry, where the flow may vanish */
#define VISIBLE 4        /* elements this many widths long show a layer, so it needs no seed */
#define POINT 1e-15      /* of the domain: a power rounded off within this is left to the indicators */
#define STEEPEST_POWER 8 /* a layer is a power while its local width is more than the distance over this */
#define POWER_GROWTH 3   /* an element in a power is this many times its distance, as in a geometric cut */
#define BALANCED 64      /* a width above the least distance over this is a balance at every distance */
#define LONG_ELEMENT 4.6 /* the 4 of Length(), enlarged for the factor exp(-h/2) */
#define WAVE_ELEMENT 1.5 /* times longer, as a wave is smoother than an exponential of its rate */
#define NEGLIGIBLE 2     /* widths beyond the depth where a layer meets the goal: there it is ignored */
#define STRETCH 1.1      /* of the last step in a gap, to spare an element */
#define SEED_SHARE 3     /* seeds get the room over this; the rest is for where the error turns out to be */
#define ROUGHEST 0.1     /* seeds for this error still make every layer visible */

/* A layer that starts at `origin`. It is exponential if its reach is 0, and else a power that far. */
typedef struct {
  PetscReal origin, width, reach;
  PetscInt direction;
} SeedLayer;

typedef struct {
  LaminaPlaneSearch *search;
  PetscInt axis;
  const PetscReal *ends, *sides; /* of this axis, and of the other */
  SeedLayer *layers;
  size_t count, capacity;
  PetscReal wavenumber; /* the largest, where the reaction is negative */
} SeedAxis;

/* The w for which exp(-distance/w) solves the equation frozen at point q, or infinity. The flow along the
   line acts as a reaction, which gives characteristic layers their width. */
static PetscReal FrozenWidth(const SeedAxis *axis, const LaminaPlaneOperator *op, PetscInt q,
                             PetscInt direction)
{
  const PetscInt d = axis->axis;
  const PetscReal a = op->diffusion[q], b = -direction * op->convection[d][q];
  const PetscReal c =
      fabs(op->reaction[q]) + fabs(op->convection[1 - d][q]) / (axis->sides[1] - axis->sides[0]);
  const PetscReal root = hypot(b, 2 * sqrt(a) * sqrt(c));

  if (!(a > 0 && (b > 0 || c > 0))) return INFINITY;
  return b > 0 ? 2 * a / (b + root) : (root - b) / (2 * c);
}

/* The width is the least distance that exceeds the frozen width there, or infinity. */
static PetscErrorCode MeasureLayer(const SeedAxis *axis, PetscReal across, SeedLayer *layer)
{
  const PetscInt d = axis->axis, direction = layer->direction;
  const PetscReal room = direction * (axis->ends[direction > 0] - layer->origin);
  PetscReal distance[HALVINGS];
  LaminaPlaneOperator op;
  PetscInt q;

  PetscFunctionBegin;
  for (q = 0; q < HALVINGS; q++) {
    distance[q] = ldexp(room, q - HALVINGS);
    const LaminaCoordinate position =
        LaminaCoordinateShift((LaminaCoordinate){layer->origin, 0}, direction * distance[q]);
    op.at[d][q] = position.x, op.tail[d][q] = position.tail;
    op.at[1 - d][q] = across, op.tail[1 - d][q] = 0;
  }
  PetscCall(LaminaPlaneLinearise(axis->search, HALVINGS, &op));
  layer->width = INFINITY;
  for (q = 0; q < HALVINGS && !(FrozenWidth(axis, &op, q, direction) <= distance[q]);) q++;
  if (q == HALVINGS) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal frozen = FrozenWidth(axis, &op, q, direction);
  /* A balance at every distance, as for a convection of 2/x, gives a power and no layer. */
  if (q > 0 || frozen < distance[q] / BALANCED)
    layer->width = q > 0 ? PetscMax(frozen, distance[q] / 2) : frozen;
  for (; q < HALVINGS && STEEPEST_POWER * FrozenWidth(axis, &op, q, direction) > distance[q]; q++)
    layer->reach = distance[q];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddLayer(SeedAxis *axis, SeedLayer layer)
{
  PetscReal *const finest = &axis->search->finest_layer[axis->axis];

  PetscFunctionBegin;
  if (!(layer.width > 0 && VISIBLE * layer.width < axis->ends[1] - axis->ends[0]))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (layer.reach > 0 && layer.width < POINT * (axis->ends[1] - axis->ends[0]))
    PetscFunctionReturn(PETSC_SUCCESS);
  *finest = PetscMin(*finest, layer.width);
  PetscCall(LaminaReserve(axis->count + 1, sizeof(SeedLayer), &axis->capacity, &axis->layers));
  axis->layers[axis->count++] = layer;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindLayers(SeedAxis *axis, const LaminaFeature *breakpoint, PetscBool new_place,
                                 PetscInt direction)
{
  const SeedLayer own = {breakpoint->x, breakpoint->width,
                         breakpoint->kind == LAMINA_FEATURE_SINGULAR ? INFINITY : 0, direction};
  const PetscBool nonlinear = LaminaProblemGetTraits(axis->search->solver->problem)->nonlinear;

  PetscFunctionBegin;
  if (breakpoint->x == axis->ends[direction > 0]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddLayer(axis, own));
  for (PetscInt k = 0; new_place && k < LINES; k++) {
    const PetscReal fraction = (1 - cos(PETSC_PI * (k + OFF_CENTRE) / LINES)) / 2;
    SeedLayer layer = {.origin = breakpoint->x, .direction = direction};
    PetscCall(MeasureLayer(axis, axis->sides[0] + fraction * (axis->sides[1] - axis->sides[0]), &layer));
    PetscCall(AddLayer(axis, (SeedLayer){layer.origin, layer.width, 0, direction}));
    /* A long element in the tail of a source like -u^2 gives u the wrong sign, and Newton's method fails. */
    if (nonlinear && layer.reach > 2 * STEEPEST_POWER * layer.width) PetscCall(AddLayer(axis, layer));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindWavenumber(SeedAxis *axis)
{
  const PetscInt d = axis->axis;
  LaminaPlaneOperator op = {.tail = {{0}}};

  PetscFunctionBegin;
  for (PetscInt k = 0; k < LINES; k++) {
    for (PetscInt q = 0; q < SAMPLES; q++) {
      op.at[d][q] = axis->ends[0] + (q + 0.5) / SAMPLES * (axis->ends[1] - axis->ends[0]);
      op.at[1 - d][q] = axis->sides[0] + (k + 0.5) / LINES * (axis->sides[1] - axis->sides[0]);
    }
    PetscCall(LaminaPlaneLinearise(axis->search, SAMPLES, &op));
    for (PetscInt q = 0; q < SAMPLES; q++) {
      const PetscReal drift = hypot(op.convection[0][q], op.convection[1][q]) / (2 * op.diffusion[q]);
      const PetscReal square = -op.reaction[q] / op.diffusion[q] - drift * drift;
      if (square > 0 && isfinite(square)) axis->wavenumber = PetscMax(axis->wavenumber, sqrt(square));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Survey(SeedAxis *axis)
{
  const LaminaFeatures *const breakpoints = &axis->search->breakpoints[axis->axis];

  PetscFunctionBegin;
  axis->search->finest_layer[axis->axis] = axis->ends[1] - axis->ends[0];
  for (PetscInt k = 0; k < breakpoints->count; k++) {
    const LaminaFeature *const breakpoint = &breakpoints->items[k];
    for (PetscInt direction = -1; direction <= 1; direction += 2)
      PetscCall(
          FindLayers(axis, breakpoint, (PetscBool)(k == 0 || breakpoint[-1].x != breakpoint->x), direction));
  }
  PetscCall(FindWavenumber(axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The longest element that may start at a node. On (x, x+h), degree p misses exp(-x) by about
   2 exp(-x - h/2) (h/4)^(p+1) / (p+1)!. */
static PetscReal Length(const SeedAxis *axis, LaminaAdaptGoal goal, LaminaCoordinate node, PetscInt direction)
{
  const PetscReal order = goal.degree + 1,
                  first = LONG_ELEMENT * pow(goal.error * tgamma(order + 1) / 2, 1 / order);
  PetscReal length = axis->wavenumber > 0 ? WAVE_ELEMENT * first / axis->wavenumber : INFINITY;

  for (size_t k = 0; k < axis->count; k++) {
    const SeedLayer *const layer = &axis->layers[k];
    if (layer->direction != direction) continue;
    const PetscReal depth =
        direction * LaminaCoordinateDistance((LaminaCoordinate){layer->origin, 0}, node) / layer->width;
    if (depth < 0) continue;
    if (depth * layer->width < layer->reach)
      length = PetscMin(length, layer->width * (1 + POWER_GROWTH * depth));
    else if (layer->reach == 0 && depth < NEGLIGIBLE - log(goal.error))
      length = PetscMin(length, layer->width * first * exp(depth / order));
  }
  return length;
}

/* Step from both breakpoints, always taking the shorter step, until the two meet. `back` is work space. */
static PetscErrorCode FillGap(const SeedAxis *axis, LaminaAdaptGoal goal, LaminaCoordinate right,
                              LaminaNodes *back)
{
  LaminaNodes *const nodes = &axis->search->adapt.nodes[axis->axis];

  PetscFunctionBegin;
  back->count = 0;
  PetscCall(LaminaNodesAdd(back, right));
  while (nodes->count + back->count <= goal.elements + 1) {
    const LaminaCoordinate from[2] = {nodes->at[nodes->count - 1], back->at[back->count - 1]};
    const PetscReal gap = LaminaCoordinateDistance(from[0], from[1]);
    const PetscReal steps[2] = {Length(axis, goal, from[0], 1), Length(axis, goal, from[1], -1)};
    const PetscInt side = steps[1] < steps[0];
    const PetscReal step = PetscMin(steps[side], gap / 2);
    if (gap <= STRETCH * steps[side]) break;
    PetscCall(LaminaNodesAdd(side ? back : nodes, LaminaCoordinateShift(from[side], side ? -step : step)));
  }
  while (back->count) PetscCall(LaminaNodesAdd(nodes, back->at[--back->count]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A turning point without a layer is no reason for a node. */
static PetscBool NeedsNode(const SeedAxis *axis, const LaminaFeature *breakpoint)
{
  if (breakpoint->kind != LAMINA_FEATURE_ZERO || breakpoint->x == axis->ends[1]) return PETSC_TRUE;
  for (size_t k = 0; k < axis->count; k++)
    if (axis->layers[k].origin == breakpoint->x) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscErrorCode PlaceNodes(const SeedAxis *axis, LaminaAdaptGoal goal)
{
  const LaminaFeatures *const breakpoints = &axis->search->breakpoints[axis->axis];
  LaminaNodes *const nodes = &axis->search->adapt.nodes[axis->axis], back = {0};

  PetscFunctionBegin;
  nodes->count = 0;
  PetscCall(LaminaNodesAdd(nodes, (LaminaCoordinate){axis->ends[0], 0}));
  for (PetscInt k = 0; k < breakpoints->count; k++) {
    const LaminaFeature *const breakpoint = &breakpoints->items[k];
    if (breakpoint->x > nodes->at[nodes->count - 1].x && NeedsNode(axis, breakpoint))
      PetscCall(FillGap(axis, goal, (LaminaCoordinate){breakpoint->x, 0}, &back));
  }
  PetscCall(PetscFree(back.at));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Drop every other node of the axis that has more. */
static void Thin(LaminaPlaneSearch *search)
{
  LaminaNodes *const nodes =
      &search->adapt.nodes[search->adapt.nodes[1].count > search->adapt.nodes[0].count];
  const LaminaCoordinate last = nodes->at[nodes->count - 1];

  nodes->count = nodes->count / 2 + 1;
  for (PetscInt k = 1; k + 1 < nodes->count; k++) nodes->at[k] = nodes->at[2 * k];
  nodes->at[nodes->count - 1] = last;
  search->adapt.incomplete = PETSC_TRUE;
}

static PetscErrorCode Seed(LaminaPlaneSearch *search, SeedAxis axes[2], LaminaAdaptGoal goal)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) PetscCall(Survey(&axes[d]));
  do {
    for (PetscInt d = 0; d < 2; d++) PetscCall(PlaceNodes(&axes[d], goal));
    goal.error *= 10;
  } while (LaminaAdaptElements(&search->adapt) > goal.elements / SEED_SHARE && goal.error < ROUGHEST);
  search->adapt.incomplete =
      (PetscBool)(search->breakpoints[0].incomplete || search->breakpoints[1].incomplete);
  while (LaminaAdaptElements(&search->adapt) > PetscMax(goal.elements, 1)) Thin(search);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneSeed(LaminaPlaneSearch *search, LaminaAdaptGoal goal)
{
  const PetscReal *const bounds = LaminaProblemGetTraits(search->solver->problem)->bounds;
  SeedAxis axes[2] = {{.search = search, .axis = 0, .ends = bounds, .sides = bounds + 2},
                      {.search = search, .axis = 1, .ends = bounds + 2, .sides = bounds}};

  PetscFunctionBegin;
  const PetscErrorCode code = Seed(search, axes, goal);
  for (PetscInt d = 0; d < 2; d++) PetscCall(PetscFree(axes[d].layers));
  PetscFunctionReturn(code);
}
