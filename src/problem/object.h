/* The problem object, shared by the files of this folder only. */
#ifndef LAMINA_SRC_PROBLEM_OBJECT_H
#define LAMINA_SRC_PROBLEM_OBJECT_H

#include "problem/problem.h"

#define LAMINA_MAX_PARAMETERS 64
#define LAMINA_TERMS (LAMINA_GUESS + 1)
#define LAMINA_DEFINITION_LABEL_SIZE 96

enum { LAMINA_VAR_STATE = LAMINA_VAR_U | LAMINA_VAR_UX | LAMINA_VAR_UY };

/* A formula, a callback, or neither */
typedef struct {
  char label[LAMINA_DEFINITION_LABEL_SIZE]; /* the option that messages name */
  char *text;
  LaminaFormula formula;
  LaminaFunctionFn *function;
  void *ctx;
} LaminaDefinition;

typedef struct {
  PetscInt count;
  char *names[LAMINA_MAX_PARAMETERS];
  PetscReal values[LAMINA_MAX_PARAMETERS];
  LaminaDefinition definitions[LAMINA_MAX_PARAMETERS]; /* of those given as formulas */
  uint64_t changed;                                    /* one bit each, since the last set-up */
  PetscBool resolved;                                  /* values and bounds follow from their formulas */
} LaminaParameters;

typedef enum {
  LAMINA_CONDITION_ROBIN,    /* constant factors */
  LAMINA_CONDITION_FORMULA,  /* a value or an equation */
  LAMINA_CONDITION_VALUE_FN, /* u from a callback */
  LAMINA_CONDITION_SLOPE_FN  /* u' from a callback */
} LaminaConditionKind;

typedef struct {
  LaminaConditionKind kind;
  LaminaDefinition definition;
  PetscReal u_factor, slope_factor, value;
  PetscBool own; /* given for this side, and not by -boundary, the gallery or default */
  /* From set-up */
  LaminaProgram program;
  PetscBool implicit; /* the equation is nonlinear in the quantity it is solved for */
  PetscBool affine;   /* that quantity is offset + gain * u all along the side */
  PetscReal offset, gain;
} LaminaCondition;

/* The outputs of the coefficients' program. Those of the terms have the numbers of LaminaTerm. */
enum {
  LAMINA_OUTPUT_DIFFUSION_X = LAMINA_SOURCE + 1,
  LAMINA_OUTPUT_DIFFUSION_Y,
  LAMINA_OUTPUT_SOURCE_U,
  LAMINA_OUTPUT_SOURCE_UX,
  LAMINA_OUTPUT_SOURCE_UY,
  LAMINA_OUTPUTS
};

/* Each output is a term or one of its derivatives. */
extern const struct LaminaOutputMeaning {
  LaminaTerm term;
  LaminaVariable derivative;
} LaminaOutputMeanings[LAMINA_OUTPUTS];

/* The rest of an array that may be NULL */
#define LaminaArrayFrom(array, first) ((array) ? (array) + (first) : NULL)

typedef struct {
  PetscInt axis;
  PetscReal position, width;
} LaminaSpecialPoint;

struct LaminaProblemObject {
  PETSCHEADER(int);
  LaminaProblemTraits traits; /* its dimension and bounds are the domain */
  LaminaScope scope;
  LaminaParameters parameters;
  LaminaDefinition bounds[4]; /* of a domain given as formulas */
  LaminaDefinition terms[LAMINA_TERMS];
  PetscBool source_reads_u;                /* of a callback */
  LaminaFunctionFn *source_derivatives[3]; /* in u, ux and uy */
  LaminaCondition conditions[4];
  LaminaSpecialPoint *special;
  size_t special_count, special_capacity;
  PetscBool exact_from_gallery; /* it holds only for the gallery's equation */

  PetscBool ready;            /* nothing has changed since the last set-up */
  PetscBool redefined;        /* more than the values of parameters has */
  LaminaProgram coefficients; /* 0 for the terms that are not formulas */
  LaminaProgram gradients[2]; /* the exact solution and the guess with their gradients, compiled on demand */
  PetscBool has_poles;        /* the source is NaN unless u lies between these two poles */
  PetscReal poles[2];

  /* An axis problem has traits and a scope, and takes all else from the rectangle. */
  LaminaProblem axes[2], rectangle;
  PetscInt axis;
};

#define LaminaProblemComm(problem) PetscObjectComm((PetscObject)(problem))

/* For setters, which an axis problem does not take */
#define LaminaCheckEditable(problem)                                                                         \
  do {                                                                                                       \
    LaminaCheckHandle(problem, LAMINA_PROBLEM_CLASSID);                                                      \
    PetscCheck(!(problem)->rectangle, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE,                             \
               "The problem along an axis cannot be changed");                                               \
  } while (0)

#define LaminaCheckReady(problem)                                                                            \
  do {                                                                                                       \
    LaminaCheckHandle(problem, LAMINA_PROBLEM_CLASSID);                                                      \
    PetscCheck(((problem)->rectangle ? (problem)->rectangle : (problem))->ready, PETSC_COMM_SELF,            \
               PETSC_ERR_ARG_WRONGSTATE, "Call LaminaProblemSetUp() first");                                 \
  } while (0)

/* Option names without the dash */
extern const char *const LaminaTermNames[LAMINA_TERMS], *const LaminaSideNames[4];

/* definition.c. `name` is the option's, and a failure leaves the definition as it was. */
PetscErrorCode LaminaDefinitionSetFormula(LaminaProblem problem, const char name[], const char text[],
                                          unsigned allowed, PetscBool equation, LaminaDefinition *definition);
PetscErrorCode LaminaDefinitionSetFunction(LaminaProblem problem, const char name[],
                                           LaminaFunctionFn *function, void *ctx,
                                           LaminaDefinition *definition);
PetscErrorCode LaminaDefinitionClear(LaminaDefinition *definition);
/* Has its formula to be compiled again? */
PetscBool LaminaDefinitionIsStale(LaminaProblem problem, const LaminaDefinition *definition);
/* Refuse those of the formula's `variables` that are not `allowed`, or that a 1D problem lacks. */
PetscErrorCode LaminaDefinitionCheckVariables(LaminaProblem problem, const LaminaDefinition *definition,
                                              unsigned variables, unsigned allowed);

/* problem.c */
PetscErrorCode LaminaProblemAllocate(MPI_Comm comm, LaminaProblem *problem);
/* Back to the state of a new problem */
PetscErrorCode LaminaProblemReset(LaminaProblem problem);
/* Every setter of the domain, a coefficient or a condition calls this. */
PetscErrorCode LaminaProblemEquationChanged(LaminaProblem problem);

/* parameters.c. These take the text of -domain, -param and -eps. */
PetscErrorCode LaminaProblemSetDomainText(LaminaProblem problem, const char text[]);
PetscErrorCode LaminaProblemSetParameterList(LaminaProblem problem, const char text[]);
/* Evaluate the parameters and bounds that are formulas. */
PetscErrorCode LaminaProblemResolve(LaminaProblem problem);

/* options.c */
typedef PetscErrorCode LaminaListSetterFn(LaminaProblem problem, PetscInt count, char *const parts[]);
/* Hand the setter the parts of a list with commas. */
PetscErrorCode LaminaProblemSetFromList(LaminaProblem problem, const char text[], LaminaListSetterFn *setter);
/* As the term's option takes it: the convection has all its components. NULL changes nothing. */
PetscErrorCode LaminaProblemSetTermText(LaminaProblem problem, LaminaTerm term, const char text[]);

/* setup.c: the program of LAMINA_EXACT or LAMINA_GUESS, with the outputs u, ux and uy */
PetscErrorCode LaminaProblemGetGradientProgram(LaminaProblem problem, LaminaTerm term,
                                               LaminaProgram *program);

/* poles.c: the last step of the set-up */
PetscErrorCode LaminaProblemSetUpPoles(LaminaProblem problem);

/* evaluate.c */
PetscErrorCode LaminaProblemEvaluateOutputs(LaminaProblem problem, const LaminaPoints *points,
                                            PetscReal *const values[LAMINA_OUTPUTS]);
/* LAMINA_EXACT or LAMINA_GUESS: u, ux and uy, each unless NULL */
PetscErrorCode LaminaProblemEvaluateWithGradient(LaminaProblem problem, LaminaTerm term,
                                                 const LaminaPoints *points, PetscReal *const values[3]);
/* The block that starts at point `first`, with zeros for a u, ux or uy that is missing */
LaminaPoints LaminaPointsBlock(const LaminaPoints *points, PetscInt first);
/* "x = 0.5", or "(x, y) = (0.5, 1)" */
void LaminaPointsDescribe(const LaminaPoints *points, PetscInt index,
                          char text[LAMINA_DEFINITION_LABEL_SIZE]);

/* callback.c, for one block: a callback's values, or its derivative in a variable by differences */
PetscErrorCode LaminaCallbackEvaluate(LaminaProblem problem, LaminaFunctionFn *function, void *ctx,
                                      LaminaVariable derivative, const LaminaPoints *block,
                                      PetscReal values[]);

/* condition.c. On a side that has no condition of its own; `name` is the option's. */
PetscErrorCode LaminaConditionSetFallback(LaminaProblem problem, LaminaSide side, const char name[],
                                          const char text[]);
/* boundary.c */
PetscErrorCode LaminaConditionSetUp(LaminaProblem problem, LaminaSide side);

/* root.c. A function of one number; `slope` may be NULL. */
typedef PetscErrorCode LaminaScalarFn(PetscReal x, PetscReal *value, PetscReal *slope, void *ctx);
/* Where the function changes sign between two points at which it has these values */
PetscErrorCode LaminaRootBetween(LaminaScalarFn *function, void *ctx, const PetscReal ends[2],
                                 const PetscReal values[2], PetscReal *root);
/* A root near `start`, or NaN */
PetscErrorCode LaminaRootNear(LaminaScalarFn *function, void *ctx, PetscReal start, PetscReal *root);

#endif
