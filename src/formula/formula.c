/* The life of a parsed formula, its messages, and lists of formulas. */
#include "base/text.h"
#include "formula/syntax.h"
#include <stdarg.h>

/* Bytes of a long formula that a message shows on each side of the caret */
enum { CONTEXT = 60 };

/* Copy the characters that start in [*at, end), made printable; return the columns they take. */
static int CopyPrintable(const char text[], int *at, int end, char **out)
{
  int columns = 0;

  for (; *at < end && text[*at]; columns++) {
    const int length = (int)LaminaTextCharacterSize(text + *at);

    if (!length) *(*out)++ = '?';
    else if ((unsigned char)text[*at] < ' ' || text[*at] == 0x7f) *(*out)++ = ' ';
    else
      for (int i = 0; i < length; i++) *(*out)++ = text[*at + i];
    *at += PetscMax(length, 1);
  }
  return columns;
}

PetscErrorCode LaminaFormulaRefuse(LaminaFormula formula, int position, const char format[], ...)
{
  char cause[256], message[2 * LAMINA_MESSAGE_SIZE], excerpt[2 * CONTEXT + 16], *out = excerpt;
  int at = PetscMax(position - CONTEXT, 0), column;
  const char *const lead = at ? "..." : "";
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof(cause), format, arguments);
  va_end(arguments);
  while (at && at < position && !LaminaTextCharacterSize(formula->text + at)) at++;
  column = (int)strlen(lead) + CopyPrintable(formula->text, &at, position, &out);
  (void)CopyPrintable(formula->text, &at, position + CONTEXT, &out);
  *out = 0;
  (void)snprintf(message, sizeof(message), "%s: %s\n  %s%s%s\n  %*s^", formula->label, cause, lead, excerpt,
                 formula->text[at] ? "..." : "", column, "");
  SETERRQ(formula->comm, PETSC_ERR_USER_INPUT, "%s", message);
}

PetscErrorCode LaminaFormulaParse(MPI_Comm comm, const char label[], const char text[], unsigned allowed,
                                  PetscBool equation, LaminaFormula *formula)
{
  LaminaFormula parsed;

  PetscFunctionBegin;
  *formula = NULL;
  if (!text) text = "";
  PetscCheck(strlen(text) <= LAMINA_FORMULA_MAX_LENGTH, comm, PETSC_ERR_USER_INPUT,
             "%s: the formula is too long; the limit is %d characters", label, LAMINA_FORMULA_MAX_LENGTH);
  PetscCall(PetscNew(&parsed));
  parsed->comm = comm;
  parsed->allowed = allowed;
  parsed->equation = equation;
  PetscCall(PetscStrallocpy(label, &parsed->label));
  PetscCall(PetscStrallocpy(text, &parsed->text));
  const PetscErrorCode code = LaminaFormulaReadNodes(parsed);
  if (code) PetscCall(LaminaFormulaDestroy(&parsed));
  *formula = parsed;
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaFormulaDestroy(LaminaFormula *formula)
{
  PetscFunctionBegin;
  if (!*formula) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree((*formula)->label));
  PetscCall(PetscFree((*formula)->text));
  PetscCall(PetscFree((*formula)->nodes));
  PetscCall(PetscFree((*formula)->names));
  PetscCall(PetscFree(*formula));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool LaminaFormulaIsEquation(LaminaFormula formula)
{
  return formula->equation;
}

PetscBool LaminaFormulaHasExponential(LaminaFormula formula)
{
  for (int i = 0; formula && i < formula->node_count; i++) {
    const LaminaOperation operation = formula->nodes[i].operation;

    if (operation == OP_EXP || operation == OP_EXPM1 || operation == OP_SINH || operation == OP_COSH)
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

PetscErrorCode LaminaFormulaConstant(MPI_Comm comm, const char label[], const char text[],
                                     const LaminaScope *scope, PetscReal *value)
{
  LaminaProgramOutput output = {NULL, LAMINA_VAR_NONE};
  LaminaProgram program = NULL;

  PetscFunctionBegin;
  PetscCall(LaminaFormulaParse(comm, label, text, LAMINA_VAR_NONE, PETSC_FALSE, &output.formula));
  PetscErrorCode code = LaminaProgramCompile(scope, 1, &output, &program);
  if (!code) {
    const PetscReal constant = LaminaProgramConstant(program, 0);

    if (isfinite(constant)) *value = constant;
    else code = LaminaFormulaRefuse(output.formula, 0, "the value is not a finite number");
  }
  PetscCall(LaminaProgramDestroy(&program));
  PetscCall(LaminaFormulaDestroy(&output.formula));
  PetscFunctionReturn(code);
}

/* The length of the text up to its first separator outside brackets */
static size_t PartLength(const char text[], char separator)
{
  size_t length = 0, depth = 0;

  for (; text[length] && (depth || text[length] != separator); length++) {
    if (text[length] == '(') depth++;
    else if (text[length] == ')' && depth) depth--;
  }
  return length;
}

static char *Trim(char text[], size_t length)
{
  static const char blanks[] = " \t\r\n";

  while (length && strchr(blanks, text[length - 1])) length--;
  text[length] = 0;
  return text + strspn(text, blanks);
}

PetscErrorCode LaminaFormulaSplit(const char text[], char separator, PetscInt *count, char ***parts)
{
  const size_t size = strlen(text) + 1;
  size_t found = 0;

  PetscFunctionBegin;
  for (size_t at = 0; at < size; at += PartLength(text + at, separator) + 1) found++;
  PetscCall(PetscIntCast((PetscInt64)found, count));
  PetscCall(PetscMalloc(found * sizeof(char *) + size, parts));
  char *copy = (char *)(*parts + found);
  PetscCall(PetscMemcpy(copy, text, size));
  for (size_t i = 0; i < found; i++) {
    const size_t length = PartLength(copy, separator);

    (*parts)[i] = Trim(copy, length);
    copy += length + 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
