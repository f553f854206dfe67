/* The storage of a graph: its hash table of vertices, and its walks. */
#include "formula/graph.h"

enum { FIRST_CAPACITY = 64 };

static uint64_t Bits(PetscReal value)
{
  uint64_t bits;

  memcpy(&bits, &value, sizeof(bits));
  return bits;
}

static int *Bucket(const LaminaGraph *graph, const LaminaNode *node)
{
  const uint64_t golden = 0x9e3779b97f4a7c15U;
  uint64_t hash = Bits(node->value) + 3 * Bits(node->root.x) + node->operation;

  hash = (hash ^ (hash >> 32)) * golden + (uint64_t)node->operand[0];
  hash = (hash * golden + (uint64_t)node->operand[1]) * golden;
  return &graph->buckets[(hash >> 32) & (uint64_t)(graph->capacity - 1)];
}

static int AreSame(const LaminaNode *a, const LaminaNode *b)
{
  return a->operation == b->operation && a->operand[0] == b->operand[0] && a->operand[1] == b->operand[1] &&
         a->operand[2] == b->operand[2] && Bits(a->value) == Bits(b->value) && a->root.x == b->root.x &&
         a->root.tail == b->root.tail;
}

static void Link(LaminaGraph *graph, int index)
{
  int *const bucket = Bucket(graph, LaminaGraphNode(graph, index));

  graph->vertices[index].next = *bucket;
  *bucket = index;
}

/* All the arrays share one allocation. */
static PetscErrorCode Grow(LaminaGraph *graph)
{
  const int capacity = PetscMax(2 * graph->capacity, FIRST_CAPACITY);
  LaminaGraph grown = *graph;

  PetscFunctionBegin;
  PetscCall(PetscMalloc((size_t)capacity * (sizeof(LaminaVertex) + 3 * sizeof(int)), &grown.vertices));
  grown.capacity = capacity;
  grown.buckets = (int *)(grown.vertices + capacity);
  grown.order = grown.buckets + capacity;
  grown.stack = grown.order + capacity;
  for (int i = 0; i < capacity; i++) grown.buckets[i] = -1;
  for (int i = 0; i < graph->ordered; i++) grown.order[i] = graph->order[i];
  for (int i = 0; i < graph->count; i++) {
    grown.vertices[i] = graph->vertices[i];
    Link(&grown, i);
  }
  PetscCall(PetscFree(graph->vertices));
  *graph = grown;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaGraphSetUp(LaminaGraph *graph, const PetscReal bounds[4])
{
  PetscFunctionBegin;
  *graph = (LaminaGraph){.bounds = {bounds[0], bounds[1], bounds[2], bounds[3]}};
  PetscCall(Grow(graph));
  (void)LaminaGraphConstant(graph, 0);
  (void)LaminaGraphConstant(graph, 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int LaminaGraphIntern(LaminaGraph *graph, LaminaNode node)
{
  static const unsigned of_input[] = {LAMINA_VAR_X, LAMINA_VAR_X,  LAMINA_VAR_Y, LAMINA_VAR_Y,
                                      LAMINA_VAR_U, LAMINA_VAR_UX, LAMINA_VAR_UY};
  unsigned variables = node.operation == OP_INPUT ? of_input[(int)node.value] : 0;

  for (int i = *Bucket(graph, &node); i >= 0; i = graph->vertices[i].next)
    if (AreSame(LaminaGraphNode(graph, i), &node)) return i;
  if (graph->count == graph->capacity && !graph->error) graph->error = Grow(graph);
  if (graph->error) return GRAPH_ZERO;
  for (int k = 0; k < LaminaOperandCount(node.operation); k++)
    variables |= graph->vertices[node.operand[k]].variables;
  graph->vertices[graph->count] = (LaminaVertex){.node = node, .variables = variables};
  Link(graph, graph->count);
  return graph->count++;
}

int LaminaGraphConstant(LaminaGraph *graph, PetscReal value)
{
  return LaminaGraphIntern(graph, (LaminaNode){.operation = OP_CONSTANT, .value = value == 0 ? 0 : value});
}

int LaminaGraphInput(LaminaGraph *graph, LaminaProgramInput input)
{
  return LaminaGraphIntern(graph, (LaminaNode){.operation = OP_INPUT, .value = input});
}

void LaminaGraphStartWalk(LaminaGraph *graph)
{
  graph->walk++;
  graph->ordered = 0;
}

/* Depth first without recursion, since a long sum is as deep as it is long */
void LaminaGraphVisit(LaminaGraph *graph, int root)
{
  LaminaVertex *const vertices = graph->vertices;
  int depth = 0;

  if (vertices[root].visit != graph->walk) graph->stack[depth++] = root;
  while (depth) {
    const int top = graph->stack[depth - 1];
    const LaminaNode *const node = &vertices[top].node;
    const int operands = LaminaOperandCount(node->operation);
    int k = 0;

    while (k < operands && vertices[node->operand[k]].visit == graph->walk) k++;
    if (k < operands) graph->stack[depth++] = node->operand[k];
    else {
      vertices[top].visit = graph->walk;
      graph->order[graph->ordered++] = top;
      depth--;
    }
  }
}
