/* Which arguments of which operations can make a formula rough. */
#include "formula/finder.h"

static const LaminaFeatureRule jump = {LAMINA_FEATURE_JUMP, 0, 1, 0, PETSC_FALSE, PETSC_FALSE};
static const LaminaFeatureRule pole = {LAMINA_FEATURE_SINGULAR, 0, 1, DBL_MAX, PETSC_FALSE, PETSC_FALSE};
/* Singular at v = i and -i, as atan is */
static const LaminaFeatureRule algebraic = {LAMINA_FEATURE_SINGULAR, 1, 1, DBL_MAX, PETSC_FALSE, PETSC_FALSE};
/* exp(750) is beyond the doubles, and tanh(40) is 1 to rounding. */
static const LaminaFeatureRule exponential = {LAMINA_FEATURE_NARROW, 1, 0, 750, PETSC_TRUE, PETSC_FALSE};
static const LaminaFeatureRule hyperbolic = {LAMINA_FEATURE_NARROW, 1, 0, 750, PETSC_TRUE, PETSC_TRUE};
static const LaminaFeatureRule front = {LAMINA_FEATURE_NARROW, 1, 0, 40, PETSC_FALSE, PETSC_FALSE};

/* From here on a power is a peak or a front, and smooth enough where its base vanishes. */
#define HIGH_EXPONENT 24

/* Bits of a vertex's note, set by the operations that read it */
enum {
  NOTE_POLE = 1,  /* its zeros are singular */
  NOTE_STEEP = 2, /* it is a term or factor of an exponent or the like that depends on u */
};

static int DependsOnSolution(const LaminaGraph *graph, int vertex)
{
  return (graph->vertices[vertex].variables & (LAMINA_VAR_U | LAMINA_VAR_UX | LAMINA_VAR_UY)) != 0;
}

static int VariesOnLine(LaminaFinder finder, int vertex)
{
  return (finder->graph->vertices[vertex].variables & (finder->line.axis ? LAMINA_VAR_Y : LAMINA_VAR_X)) != 0;
}

static PetscErrorCode Add(LaminaFinder finder, LaminaLevelSet set)
{
  if (!VariesOnLine(finder, set.argument)) return PETSC_SUCCESS;
  if (DependsOnSolution(finder->graph, set.argument)) {
    if (set.rule->absolute > 0) finder->graph->vertices[set.argument].note |= NOTE_STEEP;
    return PETSC_SUCCESS;
  }
  PetscCall(
      LaminaReserve(PetscMax(finder->set_count + 1, 8), sizeof(set), &finder->set_capacity, &finder->sets));
  finder->sets[finder->set_count++] = set;
  return PETSC_SUCCESS;
}

static PetscErrorCode AddLevel(LaminaFinder finder, const LaminaFeatureRule *rule, int argument,
                               PetscReal level)
{
  return Add(finder, (LaminaLevelSet){rule, argument, level, PETSC_FALSE});
}

static PetscErrorCode Note(LaminaGraph *graph, int vertex, int note)
{
  graph->vertices[vertex].note |= note;
  return PETSC_SUCCESS;
}

/* The zeros of a product are those of its factors, which are often known in closed form. */
static PetscErrorCode AddZeros(LaminaFinder finder, int vertex)
{
  LaminaGraph *const graph = finder->graph;
  const LaminaNode *const node = LaminaGraphNode(graph, vertex);

  switch (node->operation) {
  case OP_EXP:
  case OP_COSH: return PETSC_SUCCESS;
  case OP_MULTIPLY:
    PetscCall(Note(graph, node->operand[1], NOTE_POLE));
    return Note(graph, node->operand[0], NOTE_POLE);
  case OP_NEGATE:
  case OP_ABS:
  case OP_SQRT:
  case OP_CBRT:
  case OP_INTEGER_POWER:
  case OP_POWER:
  case OP_DIVIDE: return Note(graph, node->operand[0], NOTE_POLE);
  default: return AddLevel(finder, &pole, vertex, 0);
  }
}

/* exp(u - x^2/eps) has the peak of exp(-x^2/eps). */
static PetscErrorCode AddPartsFreeOfSolution(LaminaFinder finder, int vertex)
{
  const LaminaNode *const node = LaminaGraphNode(finder->graph, vertex);

  if (!DependsOnSolution(finder->graph, vertex)) return AddLevel(finder, &exponential, vertex, 0);
  for (int k = 0; k < LaminaOperandCount(node->operation); k++)
    PetscCall(Note(finder->graph, node->operand[k], NOTE_STEEP));
  return PETSC_SUCCESS;
}

/* a^b = exp(b log|a|) */
static PetscErrorCode AddPower(LaminaFinder finder, int base, int exponent)
{
  LaminaGraph *const graph = finder->graph;
  const LaminaNode node = *LaminaGraphNode(graph, exponent);
  const int constant = node.operation == OP_CONSTANT;

  if (!constant || node.value < HIGH_EXPONENT) PetscCall(Note(graph, base, NOTE_POLE));
  if (constant && fabs(node.value) < HIGH_EXPONENT) return PETSC_SUCCESS;
  if (DependsOnSolution(graph, base) || DependsOnSolution(graph, exponent)) {
    PetscCall(Note(graph, base, NOTE_STEEP));
    return Note(graph, exponent, NOTE_STEEP);
  }
  const int logarithm = LaminaGraphUnary(graph, OP_LOG, LaminaGraphUnary(graph, OP_ABS, base));
  return AddLevel(finder, &exponential, LaminaGraphBinary(graph, OP_MULTIPLY, exponent, logarithm), 0);
}

static PetscErrorCode AddAtan2(LaminaFinder finder, int a, int b)
{
  LaminaGraph *const graph = finder->graph;
  const int first = LaminaGraphBinary(graph, OP_MULTIPLY, a, a),
            second = LaminaGraphBinary(graph, OP_MULTIPLY, b, b);

  PetscCall(AddLevel(finder, &pole, LaminaGraphBinary(graph, OP_ADD, first, second), 0));
  return AddLevel(finder, &jump, a, 0);
}

static PetscErrorCode AddOperation(LaminaFinder finder, LaminaNode node)
{
  LaminaGraph *const graph = finder->graph;
  const int a = node.operand[0], b = node.operand[1];

  switch (node.operation) {
  case OP_ABS:
  case OP_SIGN: return AddLevel(finder, &jump, a, 0);
  case OP_MIN:
  case OP_MAX:
  case OP_LESS:
  case OP_LESS_EQUAL: return AddLevel(finder, &jump, LaminaGraphBinary(graph, OP_SUBTRACT, a, b), 0);
  case OP_FLOOR: return Add(finder, (LaminaLevelSet){&jump, a, 0, PETSC_TRUE});
  case OP_DIVIDE: return Note(graph, b, NOTE_POLE);
  case OP_SQRT:
  case OP_CBRT:
  case OP_LOG:
  case OP_LOG2:
  case OP_LOG10: return Note(graph, a, NOTE_POLE);
  case OP_LOG1P: return AddLevel(finder, &pole, a, -1);
  case OP_ACOSH: return AddLevel(finder, &pole, a, 1);
  case OP_ASIN:
  case OP_ACOS:
  case OP_ATANH: PetscCall(AddLevel(finder, &pole, a, -1)); return AddLevel(finder, &pole, a, 1);
  case OP_TAN: return AddLevel(finder, &pole, LaminaGraphUnary(graph, OP_COS, a), 0);
  case OP_ATAN:
  case OP_ASINH:
  case OP_ERFCX: return AddLevel(finder, &algebraic, a, 0);
  case OP_ATAN2: return AddAtan2(finder, a, b);
  case OP_EXP:
  case OP_EXPM1: return AddLevel(finder, &exponential, a, 0);
  case OP_SINH:
  case OP_COSH: return AddLevel(finder, &hyperbolic, a, 0);
  case OP_TANH:
  case OP_ERF:
  case OP_ERFC: return AddLevel(finder, &front, a, 0);
  case OP_POWER: return AddPower(finder, a, b);
  case OP_INTEGER_POWER:
    return node.value < HIGH_EXPONENT ? PETSC_SUCCESS
                                      : AddPower(finder, a, LaminaGraphConstant(graph, node.value));
  default: return PETSC_SUCCESS;
  }
}

PetscErrorCode LaminaFinderListLevelSets(LaminaFinder finder, LaminaProgram program, unsigned outputs)
{
  LaminaGraph *const graph = finder->graph;

  PetscFunctionBegin;
  finder->set_count = 0;
  LaminaGraphStartWalk(graph);
  for (int i = 0; i < program->output_count; i++)
    if (outputs >> i & 1) LaminaGraphVisit(graph, program->sources[i]);
  for (int i = 0; i < graph->ordered; i++) graph->vertices[graph->order[i]].note = 0;
  for (int i = graph->ordered - 1; i >= 0; i--) {
    const int vertex = graph->order[i], note = graph->vertices[vertex].note;

    if (!VariesOnLine(finder, vertex)) continue;
    if (note & NOTE_POLE) PetscCall(AddZeros(finder, vertex));
    if (note & NOTE_STEEP) PetscCall(AddPartsFreeOfSolution(finder, vertex));
    PetscCall(AddOperation(finder, *LaminaGraphNode(graph, vertex)));
  }
  PetscCall(graph->error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
