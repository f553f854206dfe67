/* Symbolic derivatives, in forms that stay finite wherever the derivative is. */
#include "formula/graph.h"

static int Sum(LaminaGraph *graph, int a, int b)
{
  return LaminaGraphBinary(graph, OP_ADD, a, b);
}

static int Difference(LaminaGraph *graph, int a, int b)
{
  return LaminaGraphBinary(graph, OP_SUBTRACT, a, b);
}

static int Product(LaminaGraph *graph, int a, int b)
{
  return LaminaGraphBinary(graph, OP_CHAIN, a, b);
}

static int Scaled(LaminaGraph *graph, PetscReal factor, int a)
{
  return Product(graph, LaminaGraphConstant(graph, factor), a);
}

static int Over(LaminaGraph *graph, PetscReal numerator, int a)
{
  return LaminaGraphBinary(graph, OP_DIVIDE, LaminaGraphConstant(graph, numerator), a);
}

static int Power(LaminaGraph *graph, int a, PetscReal exponent)
{
  return LaminaGraphBinary(graph, OP_POWER, a, LaminaGraphConstant(graph, exponent));
}

/* 1 - a^2 without cancellation */
static int OneMinusSquare(LaminaGraph *graph, int a)
{
  const int below = Difference(graph, GRAPH_ONE, a);
  return Product(graph, below, Sum(graph, GRAPH_ONE, a));
}

static int Gaussian(LaminaGraph *graph, int a)
{
  return LaminaGraphUnary(graph, OP_EXP, Scaled(graph, -1, Power(graph, a, 2)));
}

/* f'(a), where vertex f is a function of the one operand a */
static int OuterDerivative(LaminaGraph *graph, int f)
{
  const LaminaNode node = *LaminaGraphNode(graph, f);
  const int a = node.operand[0];

  switch (node.operation) {
  case OP_NEGATE: return LaminaGraphConstant(graph, -1);
  case OP_INTEGER_POWER: return Scaled(graph, node.value, Power(graph, a, node.value - 1));
  case OP_ABS: return LaminaGraphUnary(graph, OP_SIGN, a);
  case OP_SQRT: return Over(graph, 0.5, f);
  case OP_CBRT: return Over(graph, 1.0 / 3, Power(graph, f, 2));
  case OP_EXP: return f;
  case OP_EXPM1: return LaminaGraphUnary(graph, OP_EXP, a);
  case OP_LOG: return Over(graph, 1, a);
  case OP_LOG1P: return Over(graph, 1, Sum(graph, GRAPH_ONE, a));
  case OP_LOG2: return Over(graph, M_LOG2E, a);
  case OP_LOG10: return Over(graph, M_LOG10E, a);
  case OP_SIN: return LaminaGraphUnary(graph, OP_COS, a);
  case OP_COS: return Scaled(graph, -1, LaminaGraphUnary(graph, OP_SIN, a));
  case OP_TAN: return Sum(graph, GRAPH_ONE, Power(graph, f, 2));
  case OP_ASIN: return Power(graph, OneMinusSquare(graph, a), -0.5);
  case OP_ACOS: return Scaled(graph, -1, Power(graph, OneMinusSquare(graph, a), -0.5));
  case OP_ATAN: return Over(graph, 1, Sum(graph, GRAPH_ONE, Power(graph, a, 2)));
  case OP_SINH: return LaminaGraphUnary(graph, OP_COSH, a);
  case OP_COSH: return LaminaGraphUnary(graph, OP_SINH, a);
  case OP_TANH: return Power(graph, LaminaGraphUnary(graph, OP_COSH, a), -2);
  case OP_ASINH: return Power(graph, Sum(graph, GRAPH_ONE, Power(graph, a, 2)), -0.5);
  case OP_ACOSH: return Power(graph, Difference(graph, GRAPH_ZERO, OneMinusSquare(graph, a)), -0.5);
  case OP_ATANH: return Over(graph, 1, OneMinusSquare(graph, a));
  case OP_ERF: return Scaled(graph, M_2_SQRTPI, Gaussian(graph, a));
  case OP_ERFC: return Scaled(graph, -M_2_SQRTPI, Gaussian(graph, a));
  case OP_ERFCX: return LaminaGraphUnary(graph, OP_ERFCX_SLOPE, a);
  case OP_ERFCX_SLOPE:
    return Scaled(graph, 2, Sum(graph, Product(graph, a, f), LaminaGraphUnary(graph, OP_ERFCX, a)));
  default: return GRAPH_ZERO;
  }
}

/* (a^b)' = b a^(b-1) a' + a^b log(a) b' */
static int PowerDerivative(LaminaGraph *graph, int f, int a, int b, int da, int db)
{
  const int lowered = LaminaGraphBinary(graph, OP_POWER, a, Difference(graph, b, GRAPH_ONE));
  const int by_base = Product(graph, Product(graph, b, lowered), da);

  if (db == GRAPH_ZERO) return by_base;
  return Sum(graph, by_base, Product(graph, Product(graph, f, LaminaGraphUnary(graph, OP_LOG, a)), db));
}

/* The derivative of vertex f, given those of its operands in their notes */
static int Differentiate(LaminaGraph *graph, int f)
{
  const LaminaNode node = *LaminaGraphNode(graph, f);
  const int a = node.operand[0], b = node.operand[1];
  const int da = graph->vertices[a].note, db = graph->vertices[b].note;

  switch (node.operation) {
  case OP_INPUT: return GRAPH_ONE;
  case OP_AFFINE: return LaminaGraphConstant(graph, node.value);
  case OP_ADD: return Sum(graph, da, db);
  case OP_SUBTRACT: return Difference(graph, da, db);
  case OP_MULTIPLY:
  case OP_CHAIN: return Sum(graph, Product(graph, da, b), Product(graph, a, db));
  case OP_DIVIDE:
    if (db == GRAPH_ZERO) return LaminaGraphBinary(graph, OP_DIVIDE, da, b);
    return Product(graph, Difference(graph, da, Product(graph, f, db)), Over(graph, 1, b));
  case OP_POWER: return PowerDerivative(graph, f, a, b, da, db);
  case OP_ATAN2:
    return Product(graph, Difference(graph, Product(graph, da, b), Product(graph, a, db)),
                   Over(graph, 1, Sum(graph, Power(graph, a, 2), Power(graph, b, 2))));
  case OP_MIN: return LaminaGraphSelect(graph, LaminaGraphBinary(graph, OP_LESS, a, b), da, db);
  case OP_MAX: return LaminaGraphSelect(graph, LaminaGraphBinary(graph, OP_LESS, b, a), da, db);
  case OP_SELECT: return LaminaGraphSelect(graph, a, db, graph->vertices[node.operand[2]].note);
  default: return Product(graph, OuterDerivative(graph, f), da);
  }
}

int LaminaGraphDerivative(LaminaGraph *graph, int root, LaminaVariable variable)
{
  LaminaGraphStartWalk(graph);
  LaminaGraphVisit(graph, GRAPH_ZERO);
  LaminaGraphVisit(graph, root);
  for (int i = 0; i < graph->ordered; i++) {
    const int f = graph->order[i];
    const int derivative = graph->vertices[f].variables & variable ? Differentiate(graph, f) : GRAPH_ZERO;

    graph->vertices[f].note = derivative;
  }
  return graph->vertices[root].note;
}
