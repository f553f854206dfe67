/* Simplification as nodes are made. Whatever is affine in a coordinate becomes slope * (x - root),
   which uses the tail of x and so keeps its relative accuracy near the root. */
#include "formula/graph.h"

/* Beyond this, repeated multiplication is less accurate than pow() and no faster. */
#define MAX_MULTIPLIED_EXPONENT 64
/* Beyond this, a power magnifies the rounding of its base to 1e-12. */
#define STEEP_EXPONENT 1e4

static int Is(const LaminaGraph *graph, int index, LaminaOperation operation)
{
  return LaminaGraphNode(graph, index)->operation == operation;
}

static PetscReal Value(const LaminaGraph *graph, int index)
{
  return LaminaGraphNode(graph, index)->value;
}

static int AxisOf(const LaminaGraph *graph, int affine)
{
  return graph->vertices[affine].variables == LAMINA_VAR_Y;
}

/* A constant keeps in the tail of its root what the sums that made it lost, so that 1 + eps - x is exact. */
static PetscReal RoundingError(const LaminaGraph *graph, int constant)
{
  return LaminaGraphNode(graph, constant)->root.tail;
}

static int ConstantSum(LaminaGraph *graph, int a, PetscReal sign, int b)
{
  const LaminaCoordinate sum =
      LaminaCoordinateShift((LaminaCoordinate){Value(graph, a), 0}, sign * Value(graph, b));
  const PetscReal lost = sum.tail + RoundingError(graph, a) + sign * RoundingError(graph, b);

  if (sum.x == 0 || !isnormal(lost)) return LaminaGraphConstant(graph, sum.x);
  return LaminaGraphIntern(graph, (LaminaNode){.operation = OP_CONSTANT, .value = sum.x, .root = {0, lost}});
}

static int Plain(LaminaGraph *graph, LaminaOperation operation, int a, int b)
{
  const LaminaNode node = {.operation = operation, .operand = {a, b, 0}};

  if (!Is(graph, a, OP_CONSTANT) || !Is(graph, b, OP_CONSTANT)) return LaminaGraphIntern(graph, node);
  if (operation == OP_ADD || operation == OP_SUBTRACT)
    return ConstantSum(graph, a, operation == OP_ADD ? 1 : -1, b);
  if (operation == OP_NEGATE) return ConstantSum(graph, GRAPH_ZERO, -1, a);
  return LaminaGraphConstant(graph, LaminaNodeApply(&node, Value(graph, a), Value(graph, b), 0));
}

int LaminaGraphAffine(LaminaGraph *graph, int axis, PetscReal slope, LaminaCoordinate root)
{
  const int coordinate = LaminaGraphInput(graph, axis ? INPUT_Y : INPUT_X);
  const int tail = LaminaGraphInput(graph, axis ? INPUT_Y_TAIL : INPUT_X_TAIL);

  return LaminaGraphIntern(graph, (LaminaNode){OP_AFFINE, {coordinate, tail, 0}, slope, root});
}

/* The following return -1 where they do not apply. */

static int WithSlope(LaminaGraph *graph, int affine, PetscReal slope)
{
  if (!isnormal(slope)) return -1;
  return LaminaGraphAffine(graph, AxisOf(graph, affine), slope, LaminaGraphNode(graph, affine)->root);
}

/* slope * (x - root) + offset */
static int Shifted(LaminaGraph *graph, int axis, PetscReal slope, LaminaCoordinate root, PetscReal offset)
{
  const PetscReal step = -offset / slope;
  LaminaCoordinate moved = LaminaCoordinateShift((LaminaCoordinate){root.x, 0}, step);

  if (!isnormal(slope) || !isfinite(moved.x) || (offset != 0 && !isnormal(step))) return -1;
  moved = LaminaCoordinateShift(moved, root.tail);
  /* The rounding of the step must not move the root of 1 - x/L off the end x = L. */
  for (int side = 2 * axis; side < 2 * axis + 2 && fabs(slope) != 1; side++) {
    const LaminaCoordinate end = {graph->bounds[side], 0};
    if (fabs(LaminaCoordinateDistance(end, moved)) <= 1.5 * DBL_EPSILON * fabs(step)) moved = end;
  }
  return LaminaGraphAffine(graph, axis, slope, moved);
}

/* Add a constant's lost part to an affine node, unless that pulls its root from an end into the domain:
   the end may be the same sum, rounded. */
static int WithRoundingError(LaminaGraph *graph, int affine, PetscReal lost)
{
  if (affine < 0 || lost == 0) return affine;
  const LaminaNode node = *LaminaGraphNode(graph, affine);
  const int axis = AxisOf(graph, affine);
  const PetscReal step = -lost / node.value;

  if (!isnormal(step) || (node.root.x == graph->bounds[2 * axis + (step < 0)] && node.root.tail == 0))
    return affine;
  return LaminaGraphAffine(graph, axis, node.value, LaminaCoordinateShift(node.root, step));
}

/* sign_a * a + sign_b * b, where a is affine */
static int AffineSum(LaminaGraph *graph, PetscReal sign_a, int a, PetscReal sign_b, int b)
{
  const LaminaNode first = *LaminaGraphNode(graph, a), second = *LaminaGraphNode(graph, b);
  const PetscReal slope = sign_a * first.value, other = sign_b * second.value;
  const PetscReal apart = LaminaCoordinateDistance(second.root, first.root);
  const int axis = AxisOf(graph, a);

  if (second.operation == OP_CONSTANT)
    return WithRoundingError(graph, Shifted(graph, axis, slope, first.root, other),
                             sign_b * second.root.tail);
  if (second.operation != OP_AFFINE || AxisOf(graph, b) != axis) return -1;
  if (slope + other == 0) return LaminaGraphConstant(graph, other * apart);
  if (fabs(slope) >= fabs(other)) return Shifted(graph, axis, slope + other, first.root, other * apart);
  return Shifted(graph, axis, slope + other, second.root, -slope * apart);
}

/* sign * (square - constant) as a product, so that 1 - x^2 is accurate near x = 1 */
static int DifferenceOfSquares(LaminaGraph *graph, PetscReal sign, int square, PetscReal constant)
{
  const int base = LaminaGraphNode(graph, square)->operand[0];

  if (!Is(graph, square, OP_INTEGER_POWER) || Value(graph, square) != 2 || !Is(graph, base, OP_AFFINE))
    return -1;
  if (!(constant > 0) || sqrt(constant) * sqrt(constant) != constant) return -1;
  const int root = LaminaGraphConstant(graph, sqrt(constant));
  const int below = AffineSum(graph, sign, base, -sign, root);
  const int above = AffineSum(graph, 1, base, 1, root);
  return below < 0 || above < 0 ? -1 : Plain(graph, OP_MULTIPLY, below, above);
}

static int IsSquareOfAffine(const LaminaGraph *graph, int square, int base)
{
  return Is(graph, square, OP_INTEGER_POWER) && Value(graph, square) == 2 && Is(graph, base, OP_AFFINE) &&
         LaminaGraphNode(graph, square)->operand[0] == base;
}

/* linear * base + quadratic * base^2 as a product, so that x - x^2 is accurate near x = 1 */
static int Factored(LaminaGraph *graph, int base, PetscReal linear, PetscReal quadratic)
{
  const int other = AffineSum(graph, quadratic, base, linear, GRAPH_ONE);

  return other < 0 ? -1 : Plain(graph, OP_MULTIPLY, base, other);
}

/* a + sign * b */
static int FoldSum(LaminaGraph *graph, int a, PetscReal sign, int b)
{
  if (b == GRAPH_ZERO) return a;
  if (a == GRAPH_ZERO && sign > 0) return b;
  if (a == b && sign < 0) return GRAPH_ZERO;
  if (IsSquareOfAffine(graph, b, a)) return Factored(graph, a, 1, sign);
  if (IsSquareOfAffine(graph, a, b)) return Factored(graph, b, sign, 1);
  if (Is(graph, a, OP_AFFINE)) return AffineSum(graph, 1, a, sign, b);
  if (Is(graph, b, OP_AFFINE)) return AffineSum(graph, sign, b, 1, a);
  if (Is(graph, b, OP_NEGATE))
    return LaminaGraphBinary(graph, sign > 0 ? OP_SUBTRACT : OP_ADD, a,
                             LaminaGraphNode(graph, b)->operand[0]);
  if (Is(graph, b, OP_CONSTANT)) return DifferenceOfSquares(graph, 1, a, -sign * Value(graph, b));
  if (Is(graph, a, OP_CONSTANT)) return DifferenceOfSquares(graph, sign, b, -sign * Value(graph, a));
  return -1;
}

static int IntegerPower(LaminaGraph *graph, int base, PetscReal exponent)
{
  if (exponent == 1) return base;
  if (Is(graph, base, OP_INTEGER_POWER)) /* merged, so that a high power is seen to be one */
    return LaminaGraphBinary(graph, OP_POWER, LaminaGraphNode(graph, base)->operand[0],
                             LaminaGraphConstant(graph, exponent * Value(graph, base)));
  return LaminaGraphIntern(graph,
                           (LaminaNode){.operation = OP_INTEGER_POWER, .operand = {base}, .value = exponent});
}

/* A constant factor, if there is one, is `a`. */
static int FoldProduct(LaminaGraph *graph, int a, int b)
{
  if (a == GRAPH_ZERO) return GRAPH_ZERO;
  if (a == GRAPH_ONE) return b;
  if (a == b) return IntegerPower(graph, a, 2);
  if (!Is(graph, a, OP_CONSTANT)) return -1;
  if (Value(graph, a) == -1) return LaminaGraphUnary(graph, OP_NEGATE, b);
  return Is(graph, b, OP_AFFINE) ? WithSlope(graph, b, Value(graph, a) * Value(graph, b)) : -1;
}

static int FoldQuotient(LaminaGraph *graph, int a, int b)
{
  if (a == GRAPH_ZERO || b == GRAPH_ONE) return a;
  if (Is(graph, a, OP_AFFINE) && Is(graph, b, OP_CONSTANT))
    return WithSlope(graph, a, Value(graph, a) / Value(graph, b));
  return -1;
}

/* x^n as exp(n log1p(x - 1)), which sees the tail of x */
static int SteepPower(LaminaGraph *graph, int base, int exponent)
{
  const LaminaNode node = *LaminaGraphNode(graph, base);
  const int lowest_side = 2 * AxisOf(graph, base) + (node.value < 0);

  if (node.operation != OP_AFFINE || LaminaNodeApply(&node, graph->bounds[lowest_side], 0, 0) < 0) return -1;
  const int logarithm =
      LaminaGraphUnary(graph, OP_LOG1P, LaminaGraphBinary(graph, OP_SUBTRACT, base, GRAPH_ONE));
  return LaminaGraphUnary(graph, OP_EXP, LaminaGraphBinary(graph, OP_MULTIPLY, exponent, logarithm));
}

static int FoldPower(LaminaGraph *graph, int a, int b)
{
  const PetscReal exponent = Value(graph, b), size = fabs(exponent);
  int power;

  if (a == GRAPH_ONE || b == GRAPH_ZERO) return GRAPH_ONE;
  if (!Is(graph, b, OP_CONSTANT)) return -1;
  if (size > STEEP_EXPONENT) return SteepPower(graph, a, b);
  if (size == 0.5) power = LaminaGraphUnary(graph, OP_SQRT, a);
  else if (size <= MAX_MULTIPLIED_EXPONENT && size == floor(size)) power = IntegerPower(graph, a, size);
  else return -1;
  return exponent > 0 ? power : Plain(graph, OP_DIVIDE, GRAPH_ONE, power);
}

/* x < c as x - c < 0 */
static int FoldComparison(LaminaGraph *graph, LaminaOperation operation, int a, int b)
{
  int difference = -1;

  if (Is(graph, a, OP_AFFINE)) difference = AffineSum(graph, 1, a, -1, b);
  else if (Is(graph, b, OP_AFFINE)) difference = AffineSum(graph, -1, b, 1, a);
  return difference < 0 ? -1 : Plain(graph, operation, difference, GRAPH_ZERO);
}

static int Fold(LaminaGraph *graph, LaminaOperation operation, int a, int b)
{
  switch (operation) {
  case OP_ADD: return FoldSum(graph, a, 1, b);
  case OP_SUBTRACT: return FoldSum(graph, a, -1, b);
  case OP_MULTIPLY:
  case OP_CHAIN: return FoldProduct(graph, a, b);
  case OP_DIVIDE: return FoldQuotient(graph, a, b);
  case OP_POWER: return FoldPower(graph, a, b);
  case OP_MIN:
  case OP_MAX: return a == b ? a : -1;
  case OP_LESS:
  case OP_LESS_EQUAL:
  case OP_EQUAL: return FoldComparison(graph, operation, a, b);
  default: return -1;
  }
}

int LaminaGraphBinary(LaminaGraph *graph, LaminaOperation operation, int a, int b)
{
  const int commutes = operation == OP_ADD || operation == OP_MULTIPLY || operation == OP_CHAIN;
  const int swap = commutes && !Is(graph, a, OP_CONSTANT) && (Is(graph, b, OP_CONSTANT) || b < a);
  const int first = swap ? b : a, second = swap ? a : b;
  const int constant = Is(graph, a, OP_CONSTANT) && Is(graph, b, OP_CONSTANT);
  const int folded = constant ? -1 : Fold(graph, operation, first, second);

  return folded >= 0 ? folded : Plain(graph, operation, first, second);
}

int LaminaGraphUnary(LaminaGraph *graph, LaminaOperation operation, int a)
{
  const LaminaNode node = *LaminaGraphNode(graph, a);

  if (operation == OP_NEGATE && node.operation == OP_NEGATE) return node.operand[0];
  if (operation == OP_NEGATE && node.operation == OP_AFFINE)
    return LaminaGraphAffine(graph, AxisOf(graph, a), -node.value, node.root);
  if (operation == OP_ABS &&
      (node.operation == OP_ABS || node.operation == OP_LESS || node.operation == OP_LESS_EQUAL))
    return a;
  return Plain(graph, operation, a, GRAPH_ZERO);
}

int LaminaGraphSelect(LaminaGraph *graph, int condition, int a, int b)
{
  if (Is(graph, condition, OP_CONSTANT)) return condition == GRAPH_ZERO ? b : a;
  if (a == b) return a;
  return LaminaGraphIntern(graph, (LaminaNode){.operation = OP_SELECT, .operand = {condition, a, b}});
}
