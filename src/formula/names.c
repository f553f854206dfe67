/* The built-in names, and what any name in a formula stands for. */
#include "base/text.h"
#include "formula/syntax.h"
#include <strings.h>

#define PLAIN(operation, name, accuracy) {#name, operation, FORM_PLAIN},

static const LaminaFunction functions[] = {
    LAMINA_LIBRARY_FUNCTIONS(PLAIN) /* and */
    {"sqrt", OP_SQRT, FORM_PLAIN},
    {"abs", OP_ABS, FORM_PLAIN},
    {"sign", OP_SIGN, FORM_PLAIN},
    {"floor", OP_FLOOR, FORM_PLAIN},
    {"ceil", OP_FLOOR, FORM_MIRRORED},
    {"ln", OP_LOG, FORM_PLAIN},
    {"erfcx", OP_ERFCX, FORM_PLAIN},
    {"pow", OP_POWER, FORM_PLAIN},
    {"atan2", OP_ATAN2, FORM_PLAIN},
    {"min", OP_MIN, FORM_REPEATED},
    {"max", OP_MAX, FORM_REPEATED},
    {"if", OP_SELECT, FORM_PLAIN},
    {"sec", OP_COS, FORM_RECIPROCAL},
    {"csc", OP_SIN, FORM_RECIPROCAL},
    {"cot", OP_TAN, FORM_RECIPROCAL},
    {"sech", OP_COSH, FORM_RECIPROCAL},
    {"csch", OP_SINH, FORM_RECIPROCAL},
    {"coth", OP_TANH, FORM_RECIPROCAL},
    {"asec", OP_ACOS, FORM_OF_RECIPROCAL},
    {"acsc", OP_ASIN, FORM_OF_RECIPROCAL},
    {"acot", OP_ATAN, FORM_OF_RECIPROCAL},
    {"asech", OP_ACOSH, FORM_OF_RECIPROCAL},
    {"acsch", OP_ASINH, FORM_OF_RECIPROCAL},
    {"acoth", OP_ATANH, FORM_OF_RECIPROCAL},
    {"arcsin", OP_ASIN, FORM_PLAIN},
    {"arccos", OP_ACOS, FORM_PLAIN},
    {"arctan", OP_ATAN, FORM_PLAIN},
    {"arcsinh", OP_ASINH, FORM_PLAIN},
    {"arccosh", OP_ACOSH, FORM_PLAIN},
    {"arctanh", OP_ATANH, FORM_PLAIN},
};

typedef struct {
  const char *name;
  LaminaMeaning meaning;
} Builtin;

static const Builtin builtins[] = {
    {"x", {LAMINA_VAR_X, -1, 0}},   {"xl", {LAMINA_VAR_X, 0, 0}},
    {"xr", {LAMINA_VAR_X, 1, 0}},   {"y", {LAMINA_VAR_Y, -1, 0}},
    {"yl", {LAMINA_VAR_Y, 2, 0}},   {"yr", {LAMINA_VAR_Y, 3, 0}},
    {"u", {LAMINA_VAR_U, -1, 0}},   {"ux", {LAMINA_VAR_UX, -1, 0}},
    {"uy", {LAMINA_VAR_UY, -1, 0}}, {"pi", {LAMINA_VAR_NONE, -1, PETSC_PI}},
};

enum { FUNCTIONS = PETSC_STATIC_ARRAY_LENGTH(functions), BUILTINS = PETSC_STATIC_ARRAY_LENGTH(builtins) };

const LaminaFunction *LaminaFindFunction(const char name[])
{
  for (int i = 0; i < FUNCTIONS; i++)
    if (functions[i].name[0] == (name[0] | 0x20) && !strcasecmp(functions[i].name, name))
      return &functions[i];
  return NULL;
}

const char *LaminaNearestFunction(const char name[])
{
  const char *nearest = NULL;

  for (int i = 0; i < FUNCTIONS; i++) nearest = LaminaNearerName(name, nearest, functions[i].name);
  return nearest;
}

const char *LaminaAdviceOnWord(const char word[])
{
  static const char step[] = "write (x>a) for a step at a",
                    derivative[] = "the derivative of u is written ux";
  static const char second[] = "second derivatives enter through -diffusion only";
  static const char *const advice[][2] = {{"e", "write exp(x) for e^x"},
                                          {"and", "write && for 'and'"},
                                          {"or", "write || for 'or'"},
                                          {"if", "write if(condition,a,b)"},
                                          {"where", "write if(condition,a,b)"},
                                          {"piecewise", "write if(condition,a,b)"},
                                          {"sgn", "write sign(x)"},
                                          {"tg", "write tan(x)"},
                                          {"lg", "write log10(x) or log2(x)"},
                                          {"heaviside", step},
                                          {"step", step},
                                          {"mod", "write a-b*floor(a/b)"},
                                          {"M_PI", "write pi"},
                                          {"du", derivative},
                                          {"dudx", derivative},
                                          {"diff", derivative},
                                          {"uxx", second},
                                          {"u_xx", second}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(advice); i++)
    if (!strcasecmp(advice[i][0], word)) return advice[i][1];
  return NULL;
}

static const Builtin *FindBuiltin(const char name[])
{
  for (int i = 0; i < BUILTINS; i++)
    if (builtins[i].name[0] == (name[0] | 0x20) && !strcasecmp(builtins[i].name, name)) return &builtins[i];
  return NULL;
}

PetscBool LaminaFormulaIsReserved(const char name[])
{
  const Builtin *const builtin = FindBuiltin(name);
  const LaminaFunction *const function = LaminaFindFunction(name);

  return (PetscBool)((builtin && !strcmp(builtin->name, name)) ||
                     (function && !strcmp(function->name, name)));
}

PetscBool LaminaFormulaUsesParameter(LaminaFormula formula, const char name[])
{
  for (int i = 0; i < formula->name_count; i++)
    if (!strcasecmp(formula->names[i].text, name) && !LaminaFormulaIsReserved(formula->names[i].text))
      return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscErrorCode CheckAllowed(LaminaFormula formula, const Builtin *builtin, int position)
{
  char allowed[32] = "";

  if (!(builtin->meaning.variable & ~formula->allowed)) return PETSC_SUCCESS;
  for (int i = 0; i < BUILTINS; i++)
    if (builtins[i].meaning.variable & formula->allowed && builtins[i].meaning.bound < 0)
      LaminaTextAppend(allowed, sizeof(allowed), ", ", builtins[i].name);
  return LaminaFormulaRefuse(formula, position, "'%s' cannot be used here; this formula %s%s", builtin->name,
                             allowed[0] ? "may depend on " : "must be a constant", allowed);
}

PetscErrorCode LaminaFormulaCheckName(LaminaFormula formula, const char name[], int position)
{
  const Builtin *const builtin = FindBuiltin(name);

  if (!LaminaFormulaIsReserved(name)) return PETSC_SUCCESS;
  if (builtin) return CheckAllowed(formula, builtin, position);
  return LaminaFormulaRefuse(formula, position, "the function '%s' needs its argument in brackets: %s(...)",
                             name, name);
}

static PetscErrorCode RefuseName(LaminaFormula formula, const LaminaName *name, const LaminaScope *scope)
{
  const char *const advice = LaminaAdviceOnWord(name->text);
  const int last = (int)strlen(name->text) - 1;
  char stem[LAMINA_NAME_SIZE];

  if (advice)
    return LaminaFormulaRefuse(formula, name->position, "unknown name '%s'; %s", name->text, advice);
  (void)snprintf(stem, sizeof(stem), "%.*s", last, name->text);
  if (LaminaFindFunction(stem) && strchr("xyu", name->text[last]))
    return LaminaFormulaRefuse(formula, name->position, "unknown name '%s'; did you mean '%s(%c)'?",
                               name->text, stem, name->text[last]);
  const char *nearest = LaminaNearestName(name->text, scope->parameters, scope->names);
  for (int i = 0; i < BUILTINS; i++)
    if (!(builtins[i].meaning.variable & ~formula->allowed))
      nearest = LaminaNearerName(name->text, nearest, builtins[i].name);
  if (nearest)
    return LaminaFormulaRefuse(formula, name->position,
                               "unknown name '%s'; did you mean '%s'? Parameters are set with -param",
                               name->text, nearest);
  return LaminaFormulaRefuse(formula, name->position, "unknown name '%s'; give it a value with -param %s=...",
                             name->text, name->text);
}

PetscErrorCode LaminaFormulaResolveName(LaminaFormula formula, const LaminaName *name,
                                        const LaminaScope *scope, LaminaMeaning *meaning)
{
  const Builtin *const builtin = FindBuiltin(name->text);
  PetscInt alike = 0;

  for (PetscInt i = 0; i < scope->parameters; i++) {
    if (strcasecmp(scope->names[i], name->text) != 0) continue;
    *meaning = (LaminaMeaning){LAMINA_VAR_NONE, -1, scope->values[i]};
    if (!strcmp(scope->names[i], name->text)) return PETSC_SUCCESS;
    alike++;
  }
  if (builtin) {
    *meaning = builtin->meaning;
    return CheckAllowed(formula, builtin, name->position);
  }
  if (alike > 1)
    return LaminaFormulaRefuse(formula, name->position,
                               "'%s' could be any of several parameters that differ only in case",
                               name->text);
  return alike ? PETSC_SUCCESS : RefuseName(formula, name, scope);
}
