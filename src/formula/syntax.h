/* From text to a list of nodes: tokens, built-in names, and messages with a caret. */
#ifndef LAMINA_SRC_FORMULA_SYNTAX_H
#define LAMINA_SRC_FORMULA_SYNTAX_H

#include "formula/formula.h"
#include "formula/operation.h"

#define LAMINA_FORMULA_MAX_LENGTH 100000
#define LAMINA_FORMULA_MAX_DEPTH 1000
#define LAMINA_NAME_SIZE 64

typedef struct {
  char text[LAMINA_NAME_SIZE];
  int position; /* of its first use */
} LaminaName;

/* The last node is the result. The value of an OP_NAME node is an index into `names`. */
struct LaminaFormulaData {
  MPI_Comm comm;
  char *label, *text;
  unsigned allowed;
  PetscBool equation;
  int node_count, name_count;
  size_t node_capacity, name_capacity;
  LaminaNode *nodes;
  LaminaName *names;
};

/* Raise an error that shows the text with a caret under byte `position`. */
PetscErrorCode LaminaFormulaRefuse(LaminaFormula formula, int position, const char format[], ...)
    PETSC_ATTRIBUTE_FORMAT(3, 4);

/* Other tokens are their own character: + - * / ^ ( ) , < > = & | */
enum {
  TOKEN_END = 0,
  TOKEN_NUMBER = 256,
  TOKEN_NAME,
  TOKEN_SQUARED,
  TOKEN_CUBED,
  TOKEN_LESS_EQUAL,
  TOKEN_GREATER_EQUAL,
  TOKEN_EQUAL,
  TOKEN_UNEQUAL
};

typedef struct {
  int kind, start, end;
  PetscReal number;
  char name[LAMINA_NAME_SIZE];
} LaminaToken;

/* Replace `token` by the one that follows it. */
PetscErrorCode LaminaFormulaNextToken(LaminaFormula formula, LaminaToken *token);

/* Append the nodes of formula->text. */
PetscErrorCode LaminaFormulaReadNodes(LaminaFormula formula);

/* How a function of the language is made from its operation */
typedef enum {
  FORM_PLAIN,
  FORM_RECIPROCAL,    /* 1/f(a) */
  FORM_OF_RECIPROCAL, /* f(1/a) */
  FORM_MIRRORED,      /* -f(-a) */
  FORM_REPEATED       /* f(f(a,b),c) for two arguments or more */
} LaminaFunctionForm;

typedef struct {
  const char *name;
  LaminaOperation operation;
  LaminaFunctionForm form;
} LaminaFunction;

/* In any case; NULL if there is none */
const LaminaFunction *LaminaFindFunction(const char name[]);
const char *LaminaNearestFunction(const char name[]);
/* What to write for a word of another language, or NULL */
const char *LaminaAdviceOnWord(const char word[]);

/* What a name stands for: a number, or a variable measured from 0 or from one of the bounds */
typedef struct {
  LaminaVariable variable;
  int bound; /* an index into the scope's bounds, or -1 */
  PetscReal value;
} LaminaMeaning;

/* Refuse a variable that the formula may not use, or a function without its argument. */
PetscErrorCode LaminaFormulaCheckName(LaminaFormula formula, const char name[], int position);
/* A parameter of exactly this name comes first; then case is ignored. */
PetscErrorCode LaminaFormulaResolveName(LaminaFormula formula, const LaminaName *name,
                                        const LaminaScope *scope, LaminaMeaning *meaning);

#endif
