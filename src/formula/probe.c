/* The argument of a level set at a point and over an interval, and its zeros. */
#include "formula/finder.h"

/* A root that takes more steps than the first may lie very near 0; after the second, bisection is sure. */
enum { PLAIN_STEPS = 24, SECANT_STEPS = 40 };

/* Walk the argument and its derivatives in turn, so that each needs only what stands before it. */
static PetscErrorCode Order(LaminaFinder finder)
{
  LaminaGraph *const graph = finder->graph;

  PetscFunctionBegin;
  PetscCall(graph->error);
  LaminaGraphStartWalk(graph);
  for (int k = 0; k <= finder->derivatives; k++) {
    LaminaGraphVisit(graph, finder->root[k]);
    finder->length[k] = graph->ordered;
  }
  finder->work -= graph->ordered;
  PetscCall(LaminaReserve((size_t)graph->capacity, sizeof(LaminaEnclosure), &finder->state_capacity,
                          &finder->state));
  finder->state[GRAPH_ZERO] = (LaminaEnclosure){0, 0, PETSC_FALSE}; /* stands for a missing operand */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFinderSelect(LaminaFinder finder, LaminaLevelSet set)
{
  finder->set = set;
  finder->derivatives = 0;
  finder->root[0] = set.argument;
  return Order(finder);
}

static PetscReal Leaf(LaminaFinder finder, const LaminaNode *node, PetscReal x, PetscReal tail)
{
  const int input = (int)(node->operation == OP_INPUT ? node->value : -1);
  const int along = finder->line.axis ? INPUT_Y : INPUT_X;

  if (input < 0) return node->value;
  if (input == along) return x;
  if (input == along + 1) return tail;
  return input == INPUT_X || input == INPUT_Y ? finder->line.across : 0;
}

PetscReal LaminaFinderValue(LaminaFinder finder, int derivative, PetscReal x, PetscReal tail)
{
  LaminaEnclosure *const state = finder->state;

  for (int i = 0; i < finder->length[derivative]; i++) {
    const int vertex = finder->graph->order[i];
    const LaminaNode *const node = LaminaGraphNode(finder->graph, vertex);
    const int *const operand = node->operand;

    state[vertex].low =
        node->operation <= OP_INPUT
            ? Leaf(finder, node, x, tail)
            : LaminaNodeApply(node, state[operand[0]].low, state[operand[1]].low, state[operand[2]].low);
  }
  finder->work -= finder->length[derivative];
  return state[finder->root[derivative]].low - (derivative ? 0 : finder->set.level);
}

/* Each operation's result is widened by the relative amount `slack`. */
static LaminaEnclosure Enclose(LaminaFinder finder, int derivative, PetscReal low, PetscReal high,
                               PetscReal slack)
{
  const int first = derivative ? finder->length[derivative - 1] : 0;
  LaminaEnclosure *const state = finder->state;

  for (int i = first; i < finder->length[derivative]; i++) {
    const int vertex = finder->graph->order[i];
    const LaminaNode *const node = LaminaGraphNode(finder->graph, vertex);
    const int *const operand = node->operand;
    LaminaEnclosure *const bounds = &state[vertex];

    if (node->operation <= OP_INPUT) {
      *bounds = (LaminaEnclosure){Leaf(finder, node, low, 0), Leaf(finder, node, high, 0), PETSC_FALSE};
      continue;
    }
    *bounds = LaminaNodeEnclose(node, state[operand[0]], state[operand[1]], state[operand[2]]);
    if (slack == 0 || node->operation >= OP_LESS || node->operation == OP_SIGN || node->operation == OP_FLOOR)
      continue;
    bounds->low *= 1 - copysign(slack, bounds->low);
    bounds->high *= 1 + copysign(slack, bounds->high);
  }
  finder->work -= 4 * (PetscInt64)(finder->length[derivative] - first);
  return state[finder->root[derivative]];
}

PetscErrorCode LaminaFinderEnclose(LaminaFinder finder, int derivative, PetscReal low, PetscReal high,
                                   LaminaEnclosure *bounds)
{
  PetscFunctionBegin;
  if (derivative > finder->derivatives) {
    finder->root[derivative] = LaminaGraphDerivative(finder->graph, finder->root[derivative - 1],
                                                     finder->line.axis ? LAMINA_VAR_Y : LAMINA_VAR_X);
    finder->derivatives = derivative;
    PetscCall(Order(finder));
  }
  *bounds = Enclose(finder, derivative, low, high, 0);
  if (!derivative) {
    bounds->low -= finder->set.level;
    bounds->high -= finder->set.level;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal LaminaFinderRounding(LaminaFinder finder, PetscReal x)
{
  const LaminaEnclosure bounds = Enclose(finder, 0, x, x, DBL_EPSILON);
  const PetscReal error = (bounds.high - bounds.low) / 2;

  return bounds.broken || !isfinite(error) ? 0 : error; /* a jump within rounding is a feature of its own */
}

/* The secant method on the last two points, kept inside the bracket, with a bisection whenever two
   steps have gained little */
PetscReal LaminaFinderRoot(LaminaFinder finder, int derivative, LaminaLevelSample a, LaminaLevelSample b)
{
  LaminaLevelSample last = fabs(a.v) < fabs(b.v) ? a : b, before = fabs(a.v) < fabs(b.v) ? b : a;
  PetscReal goal = INFINITY;

  for (int step = 0; nextafter(a.x, b.x) < b.x; step++) {
    PetscReal x = last.x - last.v * ((last.x - before.x) / (last.v - before.v));

    if (x == a.x || x == b.x) x = nextafter(x, x == a.x ? b.x : a.x);
    if (step % 2 == 0) {
      if (!(fabs(last.v) < goal) || step > SECANT_STEPS) x = NAN;
      goal = fabs(last.v) / 4;
    }
    if (!(x > a.x && x < b.x) || (a.x < 0 && b.x > 0))
      x = LaminaBisect(a.x, b.x, (PetscBool)(step > PLAIN_STEPS));
    before = last;
    last = (LaminaLevelSample){x, LaminaFinderValue(finder, derivative, x, 0), PETSC_FALSE};
    if (last.v == 0) return x;
    *((last.v < 0) == (a.v < 0) ? &a : &b) = last;
  }
  return fabs(a.v) <= fabs(b.v) ? a.x : b.x;
}
