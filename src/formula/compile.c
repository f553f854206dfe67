/* From parsed formulas to a graph, and from the graph to instructions. */
#include "formula/finder.h"
#include "formula/syntax.h"

/* Points in a block: the registers of a usual program fit the first-level cache, and those of a
   huge one stay small. */
enum { BLOCK = 128, MANY_REGISTERS = 512 };

static int AddMeaning(LaminaGraph *graph, LaminaMeaning meaning)
{
  const LaminaCoordinate origin = {meaning.bound < 0 ? 0 : graph->bounds[meaning.bound], 0};
  const PetscReal direction = meaning.bound % 2 == 1 ? -1 : 1;

  switch (meaning.variable) {
  case LAMINA_VAR_X: return LaminaGraphAffine(graph, 0, direction, origin);
  case LAMINA_VAR_Y: return LaminaGraphAffine(graph, 1, direction, origin);
  case LAMINA_VAR_U: return LaminaGraphInput(graph, INPUT_U);
  case LAMINA_VAR_UX: return LaminaGraphInput(graph, INPUT_UX);
  case LAMINA_VAR_UY: return LaminaGraphInput(graph, INPUT_UY);
  default: return LaminaGraphConstant(graph, meaning.value);
  }
}

/* `named` and `made` hold the vertices of the formula's names and earlier nodes. */
static int AddNode(LaminaGraph *graph, const LaminaNode *node, const int named[], const int made[])
{
  const int *const operand = node->operand;

  switch (LaminaOperandCount(node->operation)) {
  case 0:
    return node->operation == OP_NAME ? named[(int)node->value] : LaminaGraphConstant(graph, node->value);
  case 1: return LaminaGraphUnary(graph, node->operation, made[operand[0]]);
  case 2: return LaminaGraphBinary(graph, node->operation, made[operand[0]], made[operand[1]]);
  default: return LaminaGraphSelect(graph, made[operand[0]], made[operand[1]], made[operand[2]]);
  }
}

static PetscErrorCode AddFormula(LaminaGraph *graph, LaminaFormula formula, const LaminaScope *scope,
                                 int *root)
{
  PetscErrorCode code = PETSC_SUCCESS;
  int *named;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(formula->name_count + formula->node_count, &named));
  int *const made = named + formula->name_count;
  for (int i = 0; i < formula->name_count && !code; i++) {
    LaminaMeaning meaning;

    code = LaminaFormulaResolveName(formula, &formula->names[i], scope, &meaning);
    if (!code) named[i] = AddMeaning(graph, meaning);
  }
  for (int i = 0; i < formula->node_count && !code; i++)
    *root = made[i] = AddNode(graph, &formula->nodes[i], named, made);
  PetscCall(PetscFree(named));
  PetscFunctionReturn(code);
}

static PetscErrorCode AddOutputs(LaminaProgram program, const LaminaScope *scope,
                                 const LaminaProgramOutput outputs[])
{
  LaminaGraph *const graph = &program->graph;

  PetscFunctionBegin;
  for (int i = 0; i < program->output_count; i++) {
    int same = 0;

    while (outputs[same].formula != outputs[i].formula) same++;
    if (same < i) program->sources[i] = program->sources[same];
    else if (outputs[i].formula)
      PetscCall(AddFormula(graph, outputs[i].formula, scope, &program->sources[i]));
    program->roots[i] = program->sources[i];
    if (outputs[i].derivative)
      program->roots[i] = LaminaGraphDerivative(graph, program->sources[i], outputs[i].derivative);
  }
  PetscCall(graph->error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the scheduler knows of a vertex */
typedef struct {
  unsigned outputs;
  int last_use; /* the place in the walk of its last reader; INT_MAX keeps its register for good */
  int slot;     /* its register */
} Use;

static void FindUses(LaminaProgram program, Use uses[])
{
  const LaminaGraph *const graph = &program->graph;

  for (int i = 0; i < program->output_count; i++) {
    uses[program->roots[i]].outputs |= 1U << i;
    uses[program->roots[i]].last_use = INT_MAX;
  }
  for (int i = graph->ordered - 1; i >= 0; i--) {
    const LaminaNode *const node = LaminaGraphNode(graph, graph->order[i]);

    if (node->operation == OP_CONSTANT) uses[graph->order[i]].last_use = INT_MAX;
    for (int k = 0; k < LaminaOperandCount(node->operation); k++) {
      Use *const use = &uses[node->operand[k]];

      use->outputs |= uses[graph->order[i]].outputs;
      use->last_use = PetscMax(use->last_use, i);
    }
  }
}

/* Return the number of registers. Constants are filled in once, and so get fresh ones. */
static int AssignRegisters(const LaminaGraph *graph, Use uses[])
{
  int *const released = graph->stack;
  int count = 0, available = 0;

  for (int i = 0; i < graph->ordered; i++) {
    const LaminaNode *const node = LaminaGraphNode(graph, graph->order[i]);

    uses[graph->order[i]].slot =
        available && node->operation != OP_CONSTANT ? released[--available] : count++;
    for (int k = 0; k < LaminaOperandCount(node->operation); k++) {
      Use *const use = &uses[node->operand[k]];

      if (use->last_use != i) continue;
      released[available++] = use->slot;
      use->last_use = -1;
    }
  }
  return count;
}

static PetscReal *Register(LaminaProgram program, const Use *use)
{
  const size_t line = LAMINA_PROGRAM_LANES * sizeof(PetscReal);
  const size_t to_alignment = (line - (uintptr_t)program->registers % line) / sizeof(PetscReal);

  return program->registers + to_alignment + (size_t)use->slot * (size_t)program->block;
}

static void Emit(LaminaProgram program, const Use uses[], int vertex)
{
  const LaminaNode *const node = LaminaGraphNode(&program->graph, vertex);
  PetscReal *const result = Register(program, &uses[vertex]);
  LaminaInstruction *const instruction = &program->instructions[program->instruction_count];

  if (node->operation == OP_CONSTANT) {
    const PetscReal value = node->value;
#pragma omp simd
    for (int i = 0; i < program->block; i++) result[i] = value;
    return;
  }
  instruction->node = *node;
  instruction->outputs = uses[vertex].outputs;
  instruction->kernel = LaminaFindKernel(node->operation);
  instruction->result = result;
  for (int k = 0; k < 3; k++) /* an operand that it does not have repeats the first */
    instruction->operand[k] =
        Register(program, &uses[node->operand[k < LaminaOperandCount(node->operation) ? k : 0]]);
  program->instruction_count++;
}

static PetscErrorCode Schedule(LaminaProgram program)
{
  LaminaGraph *const graph = &program->graph;
  Use *uses;

  PetscFunctionBegin;
  LaminaGraphStartWalk(graph);
  for (int i = 0; i < program->output_count; i++)
    if (LaminaProgramVariables(program, i)) LaminaGraphVisit(graph, program->roots[i]);
  if (!graph->ordered) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc1(graph->count, &uses));
  FindUses(program, uses);
  const size_t registers = (size_t)AssignRegisters(graph, uses);
  if (registers > MANY_REGISTERS) program->block = 2 * LAMINA_PROGRAM_LANES;
  PetscCall(PetscMalloc1(graph->ordered, &program->instructions));
  PetscCall(PetscCalloc1(registers * (size_t)program->block + LAMINA_PROGRAM_LANES, &program->registers));
  for (int i = 0; i < graph->ordered; i++) Emit(program, uses, graph->order[i]);
  for (int i = 0; i < program->output_count; i++)
    if (LaminaProgramVariables(program, i)) program->results[i] = Register(program, &uses[program->roots[i]]);
  PetscCall(PetscFree(uses));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProgramCompile(const LaminaScope *scope, PetscInt count,
                                    const LaminaProgramOutput outputs[], LaminaProgram *program)
{
  static const LaminaScope empty = {.bounds = {0, 1, 0, 1}};
  LaminaProgram compiled;

  PetscFunctionBegin;
  *program = NULL;
  PetscCheck(count >= 0 && count <= LAMINA_PROGRAM_OUTPUTS, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "A program has at most %d outputs", LAMINA_PROGRAM_OUTPUTS);
  if (!scope) scope = &empty;
  PetscCall(PetscNew(&compiled));
  compiled->output_count = (int)count;
  compiled->block = BLOCK;
  PetscErrorCode code = LaminaGraphSetUp(&compiled->graph, scope->bounds);
  if (!code) code = AddOutputs(compiled, scope, outputs);
  if (!code) code = Schedule(compiled);
  if (code) PetscCall(LaminaProgramDestroy(&compiled));
  *program = compiled;
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaProgramDestroy(LaminaProgram *program)
{
  PetscFunctionBegin;
  if (!*program) PetscFunctionReturn(PETSC_SUCCESS);
  if ((*program)->finder) {
    PetscCall(PetscFree((*program)->finder->sets));
    PetscCall(PetscFree((*program)->finder->state));
    PetscCall(PetscFree((*program)->finder->samples));
    PetscCall(PetscFree((*program)->finder));
  }
  PetscCall(PetscFree((*program)->graph.vertices));
  PetscCall(PetscFree((*program)->instructions));
  PetscCall(PetscFree((*program)->registers));
  PetscCall(PetscFree(*program));
  PetscFunctionReturn(PETSC_SUCCESS);
}

unsigned LaminaProgramVariables(LaminaProgram program, PetscInt output)
{
  return program->graph.vertices[program->roots[output]].variables;
}

PetscReal LaminaProgramConstant(LaminaProgram program, PetscInt output)
{
  return LaminaProgramVariables(program, output)
             ? NAN
             : LaminaGraphNode(&program->graph, program->roots[output])->value;
}
