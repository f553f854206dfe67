/* Tokens, in the spellings that people type or paste. */
#include "base/text.h"
#include "formula/syntax.h"

#define BLANK ' '

typedef struct {
  int kind;
  const char *name;     /* of a TOKEN_NAME */
  const char *texts[6]; /* the last is NULL */
} Spelling;

/* No text is the start of another. */
static const Spelling spellings[] = {
    {'^', NULL, {"**", ".^"}},
    {'*', NULL, {".*", "\u00d7", "\u00b7", "\u22c5", "\u2217"}}, /* cross, dots and asterisk */
    {'/', NULL, {"./", "\u00f7"}},
    {'-', NULL, {"\u2212", "\u2010", "\u2011", "\u2013", "\u2014"}}, /* minus sign, hyphens and dashes */
    {'&', NULL, {"&&"}},
    {'|', NULL, {"||"}},
    {TOKEN_LESS_EQUAL, NULL, {"<=", "\u2264"}},
    {TOKEN_GREATER_EQUAL, NULL, {">=", "\u2265"}},
    {TOKEN_EQUAL, NULL, {"=="}},
    {TOKEN_UNEQUAL, NULL, {"!=", "~=", "\u2260"}},
    {TOKEN_SQUARED, NULL, {"\u00b2"}},
    {TOKEN_CUBED, NULL, {"\u00b3"}},
    /* No-break, thin and zero-width spaces; byte-order mark */
    {BLANK, NULL, {"\u00a0", "\u2009", "\u202f", "\u200b", "\ufeff"}},
    {TOKEN_NAME, "sqrt", {"\u221a"}},
    {TOKEN_NAME, "pi", {"\u03c0"}},
    {TOKEN_NAME, "eps", {"\u03b5", "\u03f5"}},
    {TOKEN_NAME, "alpha", {"\u03b1"}},
    {TOKEN_NAME, "beta", {"\u03b2"}},
    {TOKEN_NAME, "gamma", {"\u03b3"}},
    {TOKEN_NAME, "delta", {"\u03b4"}},
    {TOKEN_NAME, "kappa", {"\u03ba"}},
    {TOKEN_NAME, "lambda", {"\u03bb"}},
    {TOKEN_NAME, "mu", {"\u03bc", "\u00b5"}},
    {TOKEN_NAME, "nu", {"\u03bd"}},
    {TOKEN_NAME, "sigma", {"\u03c3"}},
    {TOKEN_NAME, "omega", {"\u03c9"}},
};

/* Step over a spelling, if one stands at *at. */
static const Spelling *ReadSpelling(const char text[], int *at)
{
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(spellings); i++)
    for (const char *const *known = spellings[i].texts; *known; known++) {
      if (**known != text[*at] || strncmp(*known, text + *at, strlen(*known)) != 0) continue;
      *at += (int)strlen(*known);
      return &spellings[i];
    }
  return NULL;
}

/* Not those of ctype.h, which follow the locale */
static int IsDigit(char c)
{
  return c >= '0' && c <= '9';
}

static int IsLetter(char c)
{
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

/* Read e-8, D+3 or their like, if that is what stands at *at. */
static int ReadExponent(const char text[], int *at)
{
  int next = *at + 1, sign = 1, exponent = 0;

  if (!text[*at] || !strchr("eEdD", text[*at])) return 0;
  const Spelling *const spelling = ReadSpelling(text, &next);
  if (spelling && spelling->kind != '-') return 0;
  if (spelling) sign = -1;
  else if (text[next] == '-' || text[next] == '+') sign = text[next++] == '-' ? -1 : 1;
  if (!IsDigit(text[next])) return 0;
  for (; IsDigit(text[next]); next++) exponent = PetscMin(10 * exponent + (text[next] - '0'), 10000000);
  *at = next;
  return sign * exponent;
}

/* strtod() gets the digits without a decimal point, which depends on the locale. */
static PetscErrorCode ReadNumber(LaminaFormula formula, LaminaToken *token)
{
  enum { MAX_DIGITS = 80 };
  const char *const text = formula->text;
  char digits[MAX_DIGITS + 16] = "0";
  int at = token->start, count = 1, exponent = 0, fraction = 0;

  for (; IsDigit(text[at]) || (text[at] == '.' && !fraction); at++) {
    if (text[at] == '.') {
      fraction = 1;
      continue;
    }
    exponent -= fraction;
    if (count == MAX_DIGITS) exponent++;
    else if (count > 1 || text[at] != '0') digits[count++] = text[at];
  }
  exponent += ReadExponent(text, &at);
  token->end = at;
  if (text[at] == '.' && !ReadSpelling(text, &at))
    return LaminaFormulaRefuse(formula, at, "a number cannot have a decimal point here");
  (void)snprintf(digits + count, sizeof(digits) - (size_t)count, "e%d", exponent);
  token->kind = TOKEN_NUMBER;
  token->number = strtod(digits, NULL);
  if (isinf(token->number) || (token->number == 0 && count > 1))
    return LaminaFormulaRefuse(formula, token->start, "this number is out of the range of double precision");
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadName(LaminaFormula formula, LaminaToken *token)
{
  const char *const text = formula->text + token->start;
  int length = 0;

  for (; IsLetter(text[length]) || IsDigit(text[length]); length++) {
    if (length == LAMINA_NAME_SIZE - 1)
      return LaminaFormulaRefuse(formula, token->start, "a name may have at most %d characters", length);
    token->name[length] = text[length];
  }
  token->name[length] = 0;
  token->kind = TOKEN_NAME;
  token->end = token->start + length;
  return PETSC_SUCCESS;
}

static const char *AdviceOn(const char text[])
{
  const char c = text[0];

  if ((c == '.' && IsLetter(text[1])) || !strncmp(text, "::", 2))
    return "; write names without a prefix, as in exp(x)";
  if (strchr("[]{}", c)) return "; use round brackets";
  if (c == '|') return "; write abs(x) for |x|, and || for 'or'";
  if (c == '&') return "; write && for 'and'";
  if (c == '!') return "; write (a)==0 for 'not a'";
  if (c == '\\') return "; write names without a backslash, and a/b for a fraction";
  if (c == '?' || c == ':') return "; write if(condition,a,b)";
  return "";
}

static PetscErrorCode RefuseCharacter(LaminaFormula formula, int at)
{
  const char *const text = formula->text + at;
  const int length = (int)LaminaTextCharacterSize(text);

  if (!length) return LaminaFormulaRefuse(formula, at, "the text is not valid UTF-8");
  if ((unsigned char)text[0] < ' ' || text[0] == 0x7f)
    return LaminaFormulaRefuse(formula, at, "unexpected control character %d", text[0]);
  if (text[0] == '\'' || text[0] == '"' || !strncmp(text, "\u2032", 3) || !strncmp(text, "\u2019", 3))
    return LaminaFormulaRefuse(formula, at, "unexpected %s",
                               at ? "prime or quote; the derivative of u is written ux"
                                  : "quote; the formula has one pair too many");
  return LaminaFormulaRefuse(formula, at, "unexpected character '%.*s'%s", length, text, AdviceOn(text));
}

PetscErrorCode LaminaFormulaNextToken(LaminaFormula formula, LaminaToken *token)
{
  do {
    const char *const text = formula->text + token->end;

    token->start = token->end;
    token->kind = TOKEN_END;
    if (!text[0]) break;
    if (IsLetter(text[0])) return ReadName(formula, token);
    if (IsDigit(text[0]) || (text[0] == '.' && IsDigit(text[1]))) return ReadNumber(formula, token);
    const Spelling *const spelling = ReadSpelling(formula->text, &token->end);
    if (spelling) {
      token->kind = spelling->kind;
      if (spelling->name) PetscCall(PetscStrncpy(token->name, spelling->name, sizeof(token->name)));
    } else {
      if (!strchr("+-*/^(),<>= \t\r\n", text[0])) return RefuseCharacter(formula, token->start);
      token->kind = (unsigned char)text[0] <= ' ' ? BLANK : text[0];
      token->end++;
    }
  } while (token->kind == BLANK);
  return PETSC_SUCCESS;
}
