/* Where a denominator vanishes as u moves away from a value, by bisection of enclosures. */
#include "formula/enclosure.h"
#include "formula/program.h"

enum { MOST_ENCLOSURES = 1000 };

typedef struct {
  LaminaGraph *graph; /* its walk lists the denominator last */
  PetscReal x, y;
  LaminaEnclosure *state;
  int work;
} PoleSearch;

static int MayVanish(PoleSearch *search, PetscReal from, PetscReal to)
{
  const LaminaGraph *const graph = search->graph;
  const LaminaEnclosure inputs[INPUT_UY + 1] = {[INPUT_X] = {search->x, search->x, PETSC_FALSE},
                                                [INPUT_Y] = {search->y, search->y, PETSC_FALSE},
                                                [INPUT_U] = {fmin(from, to), fmax(from, to), PETSC_FALSE}};
  LaminaEnclosure *const state = search->state, bounds = {0};

  search->work--;
  for (int i = 0; i < graph->ordered; i++) {
    const LaminaNode *const node = LaminaGraphNode(graph, graph->order[i]);
    const int *const operand = node->operand;

    if (node->operation == OP_CONSTANT) bounds = (LaminaEnclosure){node->value, node->value, PETSC_FALSE};
    else if (node->operation == OP_INPUT) bounds = inputs[(int)node->value];
    else bounds = LaminaNodeEnclose(node, state[operand[0]], state[operand[1]], state[operand[2]]);
    state[graph->order[i]] = bounds;
  }
  return bounds.low <= 0 && bounds.high >= 0;
}

/* The zero nearest to `from`, or NaN. `ends` holds the far ends of the intervals still to be searched. */
static PetscReal NearestZero(PoleSearch *search, PetscReal from, PetscReal to)
{
  PetscReal ends[80] = {to};

  search->work = MOST_ENCLOSURES;
  for (size_t depth = 1; depth > 0 && search->work > 0;) {
    const PetscReal end = ends[depth - 1], middle = LaminaBisect(from, end, PETSC_TRUE);

    if (!MayVanish(search, from, end)) from = ends[--depth];
    else if (middle == from || middle == end || fabs(from - end) <= 4 * DBL_MIN ||
             depth == PETSC_STATIC_ARRAY_LENGTH(ends))
      return fabs(end) <= 4 * DBL_MIN ? 0 : end;
    else ends[depth++] = middle;
  }
  return NAN;
}

/* The divisor, or the base of a negative power; else a constant */
static int Denominator(const LaminaGraph *graph, int vertex)
{
  const LaminaNode *const node = LaminaGraphNode(graph, vertex);
  const LaminaNode *const second = LaminaGraphNode(graph, node->operand[1]);

  if (node->operation == OP_DIVIDE) return node->operand[1];
  if (node->operation == OP_POWER && second->operation == OP_CONSTANT && second->value < 0)
    return node->operand[0];
  return GRAPH_ONE;
}

static int ListDenominators(LaminaProgram program, PetscInt output, int denominators[LAMINA_MAX_DENOMINATORS])
{
  LaminaGraph *const graph = &program->graph;
  int listed = 0;

  LaminaGraphStartWalk(graph);
  LaminaGraphVisit(graph, program->roots[output]);
  for (int i = 0; i < graph->ordered && listed < LAMINA_MAX_DENOMINATORS; i++) {
    const int vertex = Denominator(graph, graph->order[i]);

    if ((graph->vertices[vertex].variables & (LAMINA_VAR_U | LAMINA_VAR_UX | LAMINA_VAR_UY)) == LAMINA_VAR_U)
      denominators[listed++] = vertex;
  }
  return listed;
}

PetscBool LaminaProgramDividesByU(LaminaProgram program, PetscInt output)
{
  int denominators[LAMINA_MAX_DENOMINATORS];

  return (PetscBool)(ListDenominators(program, output, denominators) > 0);
}

PetscErrorCode LaminaProgramFindDenominatorZeros(LaminaProgram program, PetscInt output, PetscReal x,
                                                 PetscReal y, PetscReal from, PetscReal to, PetscInt *count,
                                                 PetscReal zeros[LAMINA_MAX_DENOMINATORS])
{
  LaminaGraph *const graph = &program->graph;
  PoleSearch search = {.graph = graph, .x = x, .y = y};
  int denominators[LAMINA_MAX_DENOMINATORS];
  const int listed = ListDenominators(program, output, denominators);

  PetscFunctionBegin;
  *count = 0;
  PetscCall(PetscCalloc1(graph->count, &search.state));
  for (int i = 0; i < listed; i++) {
    LaminaGraphStartWalk(graph);
    LaminaGraphVisit(graph, denominators[i]);
    zeros[*count] = NearestZero(&search, from, to);
    *count += !isnan(zeros[*count]);
  }
  PetscCall(PetscFree(search.state));
  PetscFunctionReturn(PETSC_SUCCESS);
}
