/* Formulas with their parameters put in, as one graph in which equal sub-formulas are one node. */
#ifndef LAMINA_SRC_FORMULA_GRAPH_H
#define LAMINA_SRC_FORMULA_GRAPH_H

#include "formula/formula.h"
#include "formula/operation.h"

typedef struct {
  LaminaNode node;
  unsigned variables;
  int next;      /* in its bucket of the hash table, or -1 */
  int64_t visit; /* the last walk that reached it */
  int note;      /* scratch, for whoever walks the graph */
} LaminaVertex;

/* Vertices 0 and 1 are those constants. Functions that add a vertex return its index and may move
   the array. If memory runs out they return 0 and set `error`, which the caller checks at the end. */
typedef struct {
  int count, capacity;
  LaminaVertex *vertices;
  int *buckets, *order, *stack;
  int64_t walk;
  int ordered;
  PetscReal bounds[4];
  PetscErrorCode error;
} LaminaGraph;

enum { GRAPH_ZERO, GRAPH_ONE };

/* Release it with PetscFree(graph->vertices). */
PetscErrorCode LaminaGraphSetUp(LaminaGraph *graph, const PetscReal bounds[4]);

/* Find or add the node as it is. */
int LaminaGraphIntern(LaminaGraph *graph, LaminaNode node);
int LaminaGraphConstant(LaminaGraph *graph, PetscReal value);
int LaminaGraphInput(LaminaGraph *graph, LaminaProgramInput input);

/* These simplify. */
int LaminaGraphAffine(LaminaGraph *graph, int axis, PetscReal slope, LaminaCoordinate root);
int LaminaGraphUnary(LaminaGraph *graph, LaminaOperation operation, int a);
int LaminaGraphBinary(LaminaGraph *graph, LaminaOperation operation, int a, int b);
int LaminaGraphSelect(LaminaGraph *graph, int condition, int a, int b);

/* Starts a walk of its own. */
int LaminaGraphDerivative(LaminaGraph *graph, int root, LaminaVariable variable);

/* A walk lists vertices in order[0..ordered-1], each once and after its operands. */
void LaminaGraphStartWalk(LaminaGraph *graph);
void LaminaGraphVisit(LaminaGraph *graph, int root);

static inline const LaminaNode *LaminaGraphNode(const LaminaGraph *graph, int index)
{
  return &graph->vertices[index].node;
}

#endif
