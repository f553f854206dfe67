/* A compiled program: instructions over registers that each hold a block of points. */
#ifndef LAMINA_SRC_FORMULA_PROGRAM_H
#define LAMINA_SRC_FORMULA_PROGRAM_H

#include "formula/graph.h"

#define LAMINA_PROGRAM_OUTPUTS 32
/* Blocks are padded to a multiple of the widest vector. */
#define LAMINA_PROGRAM_LANES 8

/* out[i] = f(a[i]) or f(a[i], b[i]) for i below `count` rounded up to the kernel's vector width */
typedef void LaminaKernelFn(int count, const PetscReal a[], const PetscReal b[], PetscReal out[]);

/* The fastest kernel that this processor can run, or NULL if the operation has none */
LaminaKernelFn *LaminaFindKernel(LaminaOperation operation);

typedef struct {
  LaminaNode node;
  unsigned outputs; /* bits of those that need it */
  LaminaKernelFn *kernel;
  const PetscReal *operand[3];
  PetscReal *result; /* none of the operands */
} LaminaInstruction;

typedef struct LaminaFinderData *LaminaFinder;

struct LaminaProgramData {
  LaminaGraph graph;
  int output_count, instruction_count, block;
  int roots[LAMINA_PROGRAM_OUTPUTS];
  int sources[LAMINA_PROGRAM_OUTPUTS];              /* the formula that an output is, or is a derivative of */
  const PetscReal *results[LAMINA_PROGRAM_OUTPUTS]; /* NULL for a constant */
  LaminaInstruction *instructions;
  PetscReal *registers;
  LaminaFinder finder; /* work space, made by the first search for features */
};

#endif
