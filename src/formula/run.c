/* The interpreter: each instruction runs over a whole block of points. */
#include "formula/program.h"

/* exp() of less is not a normal number; processors are slow to make those, and zero serves. */
#define EXP_UNDERFLOW (-708.0)

/* out[i] = expression, over whole vectors so that there is no remainder loop */
#define FILL(expression)                                                                                     \
  do {                                                                                                       \
    const size_t padded =                                                                                    \
        ((size_t)count + LAMINA_PROGRAM_LANES - 1) / LAMINA_PROGRAM_LANES * LAMINA_PROGRAM_LANES;            \
    _Pragma("omp simd") for (size_t i = 0; i < padded; i++) out[i] = (expression);                           \
  } while (0)

/* Both values are read first, which lets the compiler blend them. */
LAMINA_INLINE PetscReal Choose(int condition, PetscReal a, PetscReal b)
{
  return condition ? a : b;
}

LAMINA_INLINE void Load(const PetscReal *restrict input, int count, PetscReal *restrict out)
{
  const int whole = count / LAMINA_PROGRAM_LANES * LAMINA_PROGRAM_LANES;

  if (!input) {
    FILL(0);
    return;
  }
  (void)memcpy(out, input, (size_t)whole * sizeof(PetscReal));
  if (whole < count)
    for (int i = whole; i < whole + LAMINA_PROGRAM_LANES; i++) out[i] = input[PetscMin(i, count - 1)];
}

LAMINA_INLINE void IntegerPower(unsigned exponent, int count, const PetscReal *restrict a,
                                PetscReal *restrict out)
{
  unsigned bit = 1U << (30 - __builtin_clz(exponent)); /* the second highest */

  FILL(a[i] * a[i]);
  for (;;) {
    if (exponent & bit) FILL(out[i] * a[i]);
    bit /= 2;
    if (!bit) return;
    FILL(out[i] * out[i]);
  }
}

LAMINA_INLINE void Execute(const LaminaInstruction *instruction, int count)
{
  const PetscReal *const a = instruction->operand[0], *const b = instruction->operand[1];
  const PetscReal *const c = instruction->operand[2];
  const PetscReal value = instruction->node.value;
  const LaminaCoordinate root = instruction->node.root;
  PetscReal *const out = instruction->result;

  switch (instruction->node.operation) {
  case OP_AFFINE: FILL(LaminaAffineValue(value, root, a[i], b[i])); break;
  case OP_NEGATE: FILL(-a[i]); break;
  case OP_INTEGER_POWER: IntegerPower((unsigned)value, count, a, out); break;
  case OP_ABS: FILL(fabs(a[i])); break;
  case OP_SIGN: FILL(LaminaSign(a[i])); break;
  case OP_SQRT: FILL(sqrt(a[i])); break;
  case OP_ADD: FILL(a[i] + b[i]); break;
  case OP_SUBTRACT: FILL(a[i] - b[i]); break;
  case OP_MULTIPLY: FILL(a[i] * b[i]); break;
  case OP_CHAIN: FILL(LaminaChainRuleProduct(a[i], b[i])); break;
  case OP_DIVIDE: FILL(a[i] / b[i]); break;
  case OP_MIN: FILL(LaminaSmaller(a[i], b[i])); break;
  case OP_MAX: FILL(LaminaLarger(a[i], b[i])); break;
  case OP_LESS: FILL(a[i] < b[i] ? 1.0 : 0.0); break;
  case OP_LESS_EQUAL: FILL(a[i] <= b[i] ? 1.0 : 0.0); break;
  case OP_EQUAL: FILL(a[i] == b[i] ? 1.0 : 0.0); break;
  case OP_SELECT: FILL(Choose(a[i] != 0, b[i], c[i])); break;
  case OP_EXP:
    FILL(Choose(a[i] < EXP_UNDERFLOW, 0, a[i]));
    instruction->kernel(count, out, out, out);
    FILL(Choose(a[i] < EXP_UNDERFLOW, 0, out[i]));
    break;
  default:
    if (instruction->kernel) instruction->kernel(count, a, b, out);
    else
      for (int i = 0; i < count; i++) out[i] = LaminaNodeApply(&instruction->node, a[i], b[i], 0);
  }
}

LAMINA_INLINE void Store(LaminaProgram program, int output, int count, PetscReal *restrict values)
{
  if (program->results[output])
    (void)memcpy(values, program->results[output], (size_t)count * sizeof(PetscReal));
  else {
    const PetscReal constant = LaminaGraphNode(&program->graph, program->roots[output])->value;
#pragma omp simd
    for (int i = 0; i < count; i++) values[i] = constant;
  }
}

LAMINA_VECTORIZED static void RunBlocks(LaminaProgram program, unsigned wanted, const LaminaPoints *points,
                                        PetscReal *const values[])
{
  const PetscReal *const inputs[] = {points->x, points->x_tail, points->y, points->y_tail,
                                     points->u, points->ux,     points->uy};
  const LaminaInstruction *const instructions = program->instructions;

  for (PetscInt64 first = 0; first < points->count; first += program->block) {
    const int count = (int)PetscMin(points->count - first, program->block);

    for (int k = 0; k < program->instruction_count; k++) {
      if (!(instructions[k].outputs & wanted)) continue;
      if (instructions[k].node.operation == OP_INPUT) {
        const PetscReal *const input = inputs[(int)instructions[k].node.value];
        Load(input ? input + first : NULL, count, instructions[k].result);
      } else Execute(&instructions[k], count);
    }
    for (unsigned left = wanted; left; left &= left - 1) {
      const int output = __builtin_ctz(left);
      Store(program, output, count, values[output] + first);
    }
  }
}

PetscErrorCode LaminaProgramRun(LaminaProgram program, const LaminaPoints *points, PetscReal *const values[])
{
  const unsigned given = (points->x ? LAMINA_VAR_X : 0) | (points->y ? LAMINA_VAR_Y : 0) |
                         (points->u ? LAMINA_VAR_U : 0) | (points->ux ? LAMINA_VAR_UX : 0) |
                         (points->uy ? LAMINA_VAR_UY : 0);
  unsigned wanted = 0, needed = 0;

  PetscFunctionBegin;
  for (int i = 0; i < program->output_count; i++) {
    if (!values[i]) continue;
    wanted |= 1U << i;
    needed |= program->graph.vertices[program->roots[i]].variables;
  }
  PetscCheck(points->count <= 0 || !(needed & ~given), PETSC_COMM_SELF, PETSC_ERR_ARG_NULL,
             "The points lack the array of a variable that the formula uses");
  RunBlocks(program, wanted, points, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}
