/* Formulas: text, parsed once, then compiled for given parameters and run over blocks of points. */
#ifndef LAMINA_SRC_FORMULA_H
#define LAMINA_SRC_FORMULA_H

#include "base/feature.h"

typedef struct LaminaFormulaData *LaminaFormula;
typedef struct LaminaProgramData *LaminaProgram;

/* Bits of a set of variables. xl and xr count as x, and yl and yr as y. */
typedef enum {
  LAMINA_VAR_NONE = 0,
  LAMINA_VAR_X = 1,
  LAMINA_VAR_Y = 2,
  LAMINA_VAR_U = 4,
  LAMINA_VAR_UX = 8,
  LAMINA_VAR_UY = 16
} LaminaVariable;

/* What the names in a formula stand for */
typedef struct {
  PetscInt parameters;
  const char *const *names;
  const PetscReal *values;
  PetscReal bounds[4];
} LaminaScope;

/* `label` ("-source") opens every message, and a caret marks the place. `allowed` is the set of
   variables that the text may use; other names are parameters, looked up on compiling.
   With `equation`, one "=" is accepted and the formula is its left side minus its right. */
PetscErrorCode LaminaFormulaParse(MPI_Comm comm, const char label[], const char text[], unsigned allowed,
                                  PetscBool equation, LaminaFormula *formula);
PetscErrorCode LaminaFormulaDestroy(LaminaFormula *formula);
PetscBool LaminaFormulaIsEquation(LaminaFormula formula);
/* Does it call exp, cosh or their like? `formula` may be NULL. */
PetscBool LaminaFormulaHasExponential(LaminaFormula formula);
PetscBool LaminaFormulaUsesParameter(LaminaFormula formula, const char name[]);
/* Is this the name of a variable, constant or function, and so unfit for a parameter? */
PetscBool LaminaFormulaIsReserved(const char name[]);

/* The value of a constant formula, which must be finite; `scope` may be NULL. */
PetscErrorCode LaminaFormulaConstant(MPI_Comm comm, const char label[], const char text[],
                                     const LaminaScope *scope, PetscReal *value);
/* Split at each `separator` outside brackets, and trim. Free with one PetscFree(*parts). */
PetscErrorCode LaminaFormulaSplit(const char text[], char separator, PetscInt *count, char ***parts);

/* A formula, or its derivative in one variable. A NULL formula is 0. */
typedef struct {
  LaminaFormula formula;
  LaminaVariable derivative;
} LaminaProgramOutput;

/* One program for several outputs, which share their sub-formulas. x - c, c - x, x + c and x < c,
   for any constant c, use the tail of x and so lose nothing to its rounding. */
PetscErrorCode LaminaProgramCompile(const LaminaScope *scope, PetscInt count,
                                    const LaminaProgramOutput outputs[], LaminaProgram *program);
PetscErrorCode LaminaProgramDestroy(LaminaProgram *program);
/* Any number of points. Outputs whose array is NULL cost nothing, nor are their inputs read.
   A point's value does not depend on its place in the block. */
PetscErrorCode LaminaProgramRun(LaminaProgram program, const LaminaPoints *points, PetscReal *const values[]);
/* The variables on which an output still depends after folding, and its value if there are none */
unsigned LaminaProgramVariables(LaminaProgram program, PetscInt output);
PetscReal LaminaProgramConstant(LaminaProgram program, PetscInt output);

/* Has an output a denominator that depends on u, and not on its gradient? For each of those, the zero that u
   meets first on its way between two values, at the point (x, y). */
#define LAMINA_MAX_DENOMINATORS 16
PetscBool LaminaProgramDividesByU(LaminaProgram program, PetscInt output);
PetscErrorCode LaminaProgramFindDenominatorZeros(LaminaProgram program, PetscInt output, PetscReal x,
                                                 PetscReal y, PetscReal from, PetscReal to, PetscInt *count,
                                                 PetscReal zeros[LAMINA_MAX_DENOMINATORS]);

/* The line along `axis` (0 or 1) on which the other coordinate is `across` */
typedef struct {
  PetscInt axis;
  PetscReal across;
} LaminaLine;

/* Add the jumps, singularities and narrow peaks on a line, from the sub-formulas free of u, of the
   outputs whose bits are in `outputs`. With `distant`, also add where the line comes nearest to a peak, a
   jump or a singular point that it misses; only the positions then mean anything. */
PetscErrorCode LaminaProgramFindFeatures(LaminaProgram program, unsigned outputs, LaminaLine line,
                                         PetscBool distant, LaminaFeatures *features);

#endif
