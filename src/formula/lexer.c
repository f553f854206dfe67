/* Tokens, in the spellings that people type or paste. */
#include "base/text.h"
#include "formula/syntax.h"

typedef struct {
  const char *text;
  int kind;
  const char *name;
} Spelling;

#define BLANK ' '

/* Longer spellings stand before their prefixes. */
static const Spelling spellings[] = {
    {"**", '^', NULL},
    {".*", '*', NULL},
    {"./", '/', NULL},
    {".^", '^', NULL},
    {"<=", TOKEN_LESS_EQUAL, NULL},
    {">=", TOKEN_GREATER_EQUAL, NULL},
    {"==", TOKEN_EQUAL, NULL},
    {"!=", TOKEN_UNEQUAL, NULL},
    {"~=", TOKEN_UNEQUAL, NULL},
    {"&&", '&', NULL},
    {"||", '|', NULL},
    {"\u2212", '-', NULL}, /* minus sign */
    {"\u2010", '-', NULL}, /* hyphens and dashes */
    {"\u2011", '-', NULL},
    {"\u2013", '-', NULL},
    {"\u2014", '-', NULL},
    {"\u00d7", '*', NULL}, /* cross, dots and asterisk */
    {"\u00b7", '*', NULL},
    {"\u22c5", '*', NULL},
    {"\u2217", '*', NULL},
    {"\u00f7", '/', NULL},
    {"\u00b2", TOKEN_SQUARED, NULL},
    {"\u00b3", TOKEN_CUBED, NULL},
    {"\u2264", TOKEN_LESS_EQUAL, NULL},
    {"\u2265", TOKEN_GREATER_EQUAL, NULL},
    {"\u2260", TOKEN_UNEQUAL, NULL},
    {"\u00a0", BLANK, NULL}, /* no-break, thin and zero-width spaces; byte-order mark */
    {"\u2009", BLANK, NULL},
    {"\u202f", BLANK, NULL},
    {"\u200b", BLANK, NULL},
    {"\ufeff", BLANK, NULL},
    {"\u221a", TOKEN_NAME, "sqrt"},
    {"\u03c0", TOKEN_NAME, "pi"},
    {"\u03b5", TOKEN_NAME, "eps"},
    {"\u03f5", TOKEN_NAME, "eps"},
    {"\u03b1", TOKEN_NAME, "alpha"},
    {"\u03b2", TOKEN_NAME, "beta"},
    {"\u03b3", TOKEN_NAME, "gamma"},
    {"\u03b4", TOKEN_NAME, "delta"},
    {"\u03ba", TOKEN_NAME, "kappa"},
    {"\u03bb", TOKEN_NAME, "lambda"},
    {"\u03bc", TOKEN_NAME, "mu"},
    {"\u00b5", TOKEN_NAME, "mu"},
    {"\u03bd", TOKEN_NAME, "nu"},
    {"\u03c3", TOKEN_NAME, "sigma"},
    {"\u03c9", TOKEN_NAME, "omega"},
};

static const Spelling *FindSpelling(const char text[])
{
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(spellings); i++) {
    const char *const known = spellings[i].text;
    if (known[0] == text[0] && !strncmp(known, text, strlen(known))) return &spellings[i];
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
  const Spelling *spelling;

  if (!text[*at] || !strchr("eEdD", text[*at])) return 0;
  spelling = FindSpelling(text + next);
  if (spelling && spelling->kind == '-') {
    sign = -1;
    next += (int)strlen(spelling->text);
  } else if (text[next] == '-' || text[next] == '+') sign = text[next++] == '-' ? -1 : 1;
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
  if (text[at] == '.' && !FindSpelling(text + at))
    return LaminaFormulaRefuse(formula, at, "a number cannot have a decimal point here");
  (void)snprintf(digits + count, sizeof(digits) - (size_t)count, "e%d", exponent);
  token->kind = TOKEN_NUMBER;
  token->end = at;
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
    const Spelling *spelling;

    token->start = token->end;
    token->kind = TOKEN_END;
    if (!text[0]) break;
    if (IsLetter(text[0])) return ReadName(formula, token);
    if (IsDigit(text[0]) || (text[0] == '.' && IsDigit(text[1]))) return ReadNumber(formula, token);
    spelling = FindSpelling(text);
    if (spelling) {
      token->kind = spelling->kind;
      token->end += (int)strlen(spelling->text);
      if (spelling->name) PetscCall(PetscStrncpy(token->name, spelling->name, sizeof(token->name)));
    } else {
      if (!strchr("+-*/^(),<>= \t\r\n", text[0])) return RefuseCharacter(formula, token->start);
      token->kind = (unsigned char)text[0] <= ' ' ? BLANK : text[0];
      token->end++;
    }
  } while (token->kind == BLANK);
  return PETSC_SUCCESS;
}
