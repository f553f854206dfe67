/* Reads the text of -sweep, and gives the value of each name in each case. */
#include "study/sweep.h"
#include "base/print.h"
#include "formula/formula.h"
#include "study/trap.h"
#include <ctype.h>
#include <strings.h>

#define MAX_NAME 64

typedef enum { LINSPACE, LOGSPACE, GEOMSPACE, LITERAL } Spacing;

static const char *const spacings[] = {"linspace", "logspace", "geomspace"};

/* One value, or a range of them */
typedef struct LaminaValueRun {
  Spacing spacing;
  PetscInt first, count; /* its positions in the list */
  PetscReal from, to;    /* NaN for a value that is no number */
  const char *text;
} ValueRun;

/* The decimal of 12 digits that rounding has missed by at most `slack`, or else the value itself */
static PetscReal Snap(PetscReal value, PetscReal slack)
{
  char text[32];

  if (fabs(value) <= slack) return 0;
  /* Most values are near no such decimal, and are spared the slow conversions. */
  const PetscReal scale = pow(10, 11 - floor(log10(fabs(value))));
  if (fabs(remainder(value * scale, 1)) > slack * scale + 1e-3) return value;
  snprintf(text, sizeof(text), "%.11e", value);
  const PetscReal decimal = strtod(text, NULL);
  return fabs(decimal - value) <= slack ? decimal : value;
}

static PetscReal Interpolate(PetscReal from, PetscReal to, PetscInt i, PetscInt count)
{
  if (i == 0 || i == count - 1) return i == 0 ? from : to;
  const long double mixed = ((long double)from * (count - 1 - i) + (long double)to * i) / (count - 1);
  return Snap((PetscReal)mixed, PETSC_MACHINE_EPSILON * fmax(fabs(from), fabs(to)));
}

/* pow() need not round to the double that "1e-12" reads as. */
static PetscReal PowerOfTen(PetscReal exponent)
{
  char text[32];

  if (exponent != round(exponent) || fabs(exponent) > 400) return pow(10, exponent);
  snprintf(text, sizeof(text), "1e%d", (int)exponent);
  return strtod(text, NULL);
}

static PetscReal RunValue(const ValueRun *run, PetscInt i)
{
  if (run->spacing == LOGSPACE) return PowerOfTen(Interpolate(run->from, run->to, i, run->count));
  if (run->spacing != GEOMSPACE || i == 0 || i == run->count - 1)
    return Interpolate(run->from, run->to, i, run->count);
  const long double from = log2l(fabsl(run->from)), to = log2l(fabsl(run->to));
  const PetscReal size = (PetscReal)exp2l((from * (run->count - 1 - i) + to * i) / (run->count - 1));
  int power;
  return copysign(frexp(size, &power) == 0.5 ? size : Snap(size, 4 * PETSC_MACHINE_EPSILON * size),
                  run->from);
}

static const ValueRun *FindRun(const LaminaSwept *swept, PetscInt position)
{
  PetscInt low = 0, high = swept->run_count - 1;

  while (low < high) {
    const PetscInt middle = (low + high + 1) / 2;
    if (swept->runs[middle].first <= position) low = middle;
    else high = middle - 1;
  }
  return &swept->runs[low];
}

LaminaSetting LaminaSweptValue(const LaminaSwept *swept, PetscInt position)
{
  const ValueRun *const run = FindRun(swept, position);
  return (LaminaSetting){swept->name, swept->numeric ? NULL : run->text,
                         RunValue(run, position - run->first)};
}

const char *LaminaSweptText(const LaminaSwept *swept, PetscInt position)
{
  return FindRun(swept, position)->text;
}

PetscInt LaminaSweptNextEndpoint(const LaminaSwept *swept, PetscInt position)
{
  const ValueRun *const run = FindRun(swept, position);
  return position == run->first ? position + 1 : PetscMax(position + 1, run->first + run->count - 1);
}

const LaminaSwept *LaminaSweepFind(const LaminaSweep *sweep, const char name[])
{
  for (PetscInt i = 0; i < sweep->count; i++)
    if (!strcmp(sweep->names[i].name, name)) return &sweep->names[i];
  return NULL;
}

void LaminaSweepPrint(FILE *stream, const LaminaSweep *sweep)
{
  for (const LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++) {
    fprintf(stream, "%s%s=", swept > sweep->names ? ";" : "", swept->name);
    for (const ValueRun *run = swept->runs; run < swept->runs + swept->run_count; run++) {
      const LaminaNumber from = LaminaNumberFormat(run->from), to = LaminaNumberFormat(run->to);
      if (run > swept->runs) fputc(',', stream);
      if (run->spacing != LITERAL)
        fprintf(stream, "%s(%s,%s,%" PetscInt_FMT ")", spacings[run->spacing], from.text, to.text,
                run->count);
      else if (swept->numeric) fputs(from.text, stream);
      else fprintf(stream, strpbrk(run->text, ",;") ? "(%s)" : "%s", run->text);
    }
  }
}

/* Cut off, in place, the brackets around a whole text. */
static char *Unwrap(char text[])
{
  int depth = 0;

  if (*text != '(') return text;
  for (char *at = text; *at; at++) {
    depth += (*at == '(') - (*at == ')');
    if (depth > 0) continue;
    if (at[1]) return text;
    *at = '\0';
    return text + 1;
  }
  return text;
}

static PetscErrorCode ReadRange(MPI_Comm comm, const char label[], PetscInt count, char *const arguments[],
                                ValueRun *run)
{
  PetscReal values;

  PetscFunctionBegin;
  PetscCheck(count == 3, comm, PETSC_ERR_USER_INPUT, "%s: a range takes its two ends and a count", label);
  PetscCall(LaminaFormulaConstant(comm, label, arguments[0], NULL, &run->from));
  PetscCall(LaminaFormulaConstant(comm, label, arguments[1], NULL, &run->to));
  PetscCall(LaminaFormulaConstant(comm, label, arguments[2], NULL, &values));
  PetscCheck(values >= 1 && values == round(values), comm, PETSC_ERR_USER_INPUT,
             "%s: the count of a range must be a whole number from 1, not %g", label, values);
  PetscCheck(values <= LAMINA_MAX_CASES, comm, PETSC_ERR_USER_INPUT,
             "%s: a sweep has at most %d cases, not %g", label, LAMINA_MAX_CASES, values);
  run->count = (PetscInt)values;
  PetscCheck(run->spacing != GEOMSPACE || (run->from > 0 && run->to > 0) || (run->from < 0 && run->to < 0),
             comm, PETSC_ERR_USER_INPUT, "%s: the ends of geomspace must have one sign, and not be 0", label);
  PetscCheck(isfinite(RunValue(run, 0)) && isfinite(RunValue(run, run->count - 1)), comm,
             PETSC_ERR_USER_INPUT, "%s: an end of the range is not finite (logspace takes powers of ten)",
             label);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Is it "mesh_n=4" or "2 mesh_n=4", which is left where a semicolon is missing? "ux=0" is a condition. */
static PetscBool StartsAnotherName(const char text[])
{
  const char *const equals = strchr(text, '='), *name = equals;

  if (!equals || equals[1] == '=') return PETSC_FALSE;
  while (name > text && (isalnum((unsigned char)name[-1]) || name[-1] == '_')) name--;
  const size_t length = (size_t)(equals - name);
  if (!isalpha((unsigned char)*name) || !strncasecmp(name, "ux", length) || !strncasecmp(name, "uy", length))
    return PETSC_FALSE;
  return (PetscBool)(name == text ||
                     (name - text > 1 && name[-1] == ' ' && isdigit((unsigned char)name[-2])));
}

static PetscErrorCode RefuseTypos(MPI_Comm comm, const char label[], const char text[])
{
  PetscFunctionBegin;
  PetscCheck(!StartsAnotherName(text), comm, PETSC_ERR_USER_INPUT,
             "%s: '%.100s' is no value; a semicolon separates names, as in 'eps=1,0.1;mesh_n=8,16'", label,
             text);
  PetscCheck(text[strspn(text, "0123456789eE+-.: ")] || !(strchr(text, ':') || strstr(text, "..")), comm,
             PETSC_ERR_USER_INPUT,
             "%s: '%.100s' is no value; a range is linspace(a,b,n), logspace(a,b,n) or geomspace(a,b,n)",
             label, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRun(MPI_Comm comm, const char label[], char text[], ValueRun *run)
{
  PetscFunctionBegin;
  for (run->spacing = LINSPACE; run->spacing < LITERAL; run->spacing++) {
    const size_t length = strlen(spacings[run->spacing]);
    char **arguments;
    PetscInt count;
    if (strncasecmp(text, spacings[run->spacing], length) != 0) continue;
    char *const bracket = text + length + strspn(text + length, " ");
    if (*bracket != '(') continue;
    PetscCheck(Unwrap(bracket) != bracket, comm, PETSC_ERR_USER_INPUT,
               "%s: '%.100s' is not of the form %s(a,b,n)", label, text, spacings[run->spacing]);
    PetscCall(LaminaFormulaSplit(bracket + 1, ',', &count, &arguments));
    const PetscErrorCode code = ReadRange(comm, label, count, arguments, run);
    PetscCall(PetscFree(arguments));
    PetscFunctionReturn(code);
  }
  PetscCall(RefuseTypos(comm, label, text));
  run->count = 1;
  run->text = Unwrap(text);
  PetscCheck(run->text[0], comm, PETSC_ERR_USER_INPUT, "%s: a value is empty", label);
  PetscCall(LaminaTryConstant(run->text, &run->from));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsBinary(const LaminaSwept *swept)
{
  PetscBool small = PETSC_FALSE;

  for (PetscInt i = 0; i < swept->count; i++) {
    int power;
    if (frexp(LaminaSweptValue(swept, i).value, &power) != 0.5) return PETSC_FALSE;
    if (power < -1) small = PETSC_TRUE;
  }
  return small;
}

static PetscErrorCode ReadValues(MPI_Comm comm, char list[], LaminaSwept *swept)
{
  char label[2 * MAX_NAME];

  PetscFunctionBegin;
  snprintf(label, sizeof(label), "-sweep %s", swept->name);
  PetscCall(LaminaFormulaSplit(Unwrap(list + strspn(list, " \t")), ',', &swept->run_count, &swept->texts));
  PetscCheck(swept->run_count > 0, comm, PETSC_ERR_USER_INPUT, "%s: a value is empty", label);
  PetscCall(PetscCalloc1(swept->run_count, &swept->runs));
  swept->numeric = PETSC_TRUE;
  for (PetscInt i = 0; i < swept->run_count; i++) {
    ValueRun *const run = &swept->runs[i];
    PetscCall(ReadRun(comm, label, swept->texts[i], run));
    run->first = swept->count;
    swept->count += run->count;
    PetscCheck(swept->count <= LAMINA_MAX_CASES, comm, PETSC_ERR_USER_INPUT,
               "%s: a sweep has at most %d cases", label, LAMINA_MAX_CASES);
    if (isnan(run->from)) swept->numeric = PETSC_FALSE;
  }
  swept->binary = IsBinary(swept);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* "name=values" */
static PetscErrorCode ReadSwept(MPI_Comm comm, char text[], LaminaSweep *sweep)
{
  char *const name = text + (*text == '-');
  const char epsilon[] = "ε";
  size_t length = 0;

  PetscFunctionBegin;
  while (isalnum((unsigned char)name[length]) || name[length] == '_' || name[length] & 0x80) length++;
  char *const equals = name + length + strspn(name + length, " \t");
  PetscCheck(length > 0 && length < MAX_NAME && *equals == '=', comm, PETSC_ERR_USER_INPUT,
             "-sweep: '%.100s' is not of the form name=value,value,...", text);
  name[length] = '\0';
  const char *const plain = strcmp(name, epsilon) ? name : "eps";
  PetscCheck(!LaminaSweepFind(sweep, plain), comm, PETSC_ERR_USER_INPUT, "-sweep: '%s' is swept twice",
             plain);
  PetscCheck(sweep->count < LAMINA_MAX_SWEPT, comm, PETSC_ERR_USER_INPUT, "-sweep takes at most %d names",
             LAMINA_MAX_SWEPT);
  sweep->names[sweep->count].name = plain;
  PetscCall(ReadValues(comm, equals + 1, &sweep->names[sweep->count++]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Quotes and square brackets group as round ones do, so turn them into those. */
static PetscBool BracketQuotes(char text[])
{
  char quote = '\0';

  for (; *text; text++) {
    if (quote && *text == quote) quote = '\0', *text = ')';
    else if (!quote && (*text == '"' || *text == '\'')) quote = *text, *text = '(';
    else if (!quote && (*text == '[' || *text == ']')) *text = *text == '[' ? '(' : ')';
  }
  return (PetscBool)!quote;
}

static PetscErrorCode Read(MPI_Comm comm, char text[], LaminaSweep *sweep)
{
  PetscReal cases = 1;
  PetscInt parts;

  PetscFunctionBegin;
  PetscCheck(BracketQuotes(text), comm, PETSC_ERR_USER_INPUT, "-sweep: a quote is not closed");
  PetscCall(LaminaFormulaSplit(text, ';', &parts, &sweep->texts));
  for (PetscInt i = 0; i < parts; i++)
    if (sweep->texts[i][0]) PetscCall(ReadSwept(comm, sweep->texts[i], sweep));
  PetscCheck(sweep->count > 0, comm, PETSC_ERR_USER_INPUT, "-sweep needs name=value,value,...");
  for (PetscInt i = 0; i < sweep->count; i++) cases *= (PetscReal)sweep->names[i].count;
  PetscCheck(cases <= LAMINA_MAX_CASES, comm, PETSC_ERR_USER_INPUT,
             "-sweep: a sweep has at most %d cases, not %.10g", LAMINA_MAX_CASES, cases);
  sweep->cases = 1;
  for (PetscInt i = sweep->count - 1; i >= 0; i--) {
    sweep->names[i].stride = sweep->cases;
    sweep->cases *= sweep->names[i].count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSweepParse(MPI_Comm comm, const char text[], LaminaSweep *sweep)
{
  char *copy;

  PetscFunctionBegin;
  PetscCall(LaminaSweepFree(sweep));
  PetscCall(PetscStrallocpy(text, &copy));
  const PetscErrorCode code = Read(comm, copy, sweep);
  PetscCall(PetscFree(copy));
  if (code) PetscCall(LaminaSweepFree(sweep));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaSweepFree(LaminaSweep *sweep)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < sweep->count; i++) {
    PetscCall(PetscFree(sweep->names[i].runs));
    PetscCall(PetscFree(sweep->names[i].texts));
  }
  PetscCall(PetscFree(sweep->texts));
  PetscCall(PetscMemzero(sweep, sizeof(*sweep)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
