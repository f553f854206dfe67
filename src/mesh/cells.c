/* Splits a line of a table into cells, and reads numbers from them. */
#include "mesh/cells.h"

#define MAX_NUMBER_LENGTH 800 /* any double, written out in full */

static PetscBool Consume(LaminaTextCell *cell, const char word[])
{
  const size_t length = strlen(word);

  if ((size_t)(cell->end - cell->begin) < length || memcmp(cell->begin, word, length) != 0)
    return PETSC_FALSE;
  cell->begin += length;
  return PETSC_TRUE;
}

LaminaTextCell LaminaTextCellTrim(LaminaTextCell cell, const char characters[])
{
  while (cell.begin < cell.end && strchr(characters, cell.begin[0])) cell.begin++;
  while (cell.begin < cell.end && strchr(characters, cell.end[-1])) cell.end--;
  return cell;
}

LaminaTextCell LaminaTextCellUnquote(LaminaTextCell cell)
{
  /* The last two are how spreadsheets mark a number as text. */
  static const char *const quotes[][2] = {{"\"", "\""},         {"'", "'"},    {"\u201C", "\u201D"},
                                          {"\u2018", "\u2019"}, {"=\"", "\""}, {"'", ""}};

  cell = LaminaTextCellTrim(cell, " \t");
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(quotes); i++) {
    const size_t closing = strlen(quotes[i][1]);
    LaminaTextCell inside = cell;

    if (!Consume(&inside, quotes[i][0]) || (size_t)(inside.end - inside.begin) < closing) continue;
    inside.end -= closing;
    if (!memcmp(inside.end, quotes[i][1], closing)) return LaminaTextCellTrim(inside, " \t");
  }
  return cell;
}

/* A spreadsheet's error stands where a node should be, so it must not pass for a comment. */
static PetscBool IsSpreadsheetError(const char text[])
{
  static const char *const errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(errors); i++)
    if (!strncmp(text, errors[i], strlen(errors[i]))) return PETSC_TRUE;
  return PETSC_FALSE;
}

LaminaTextCell LaminaTextCellBeforeComment(const char line[])
{
  const char *c = line;

  for (PetscBool quoted = PETSC_FALSE; *c; c++) {
    const PetscBool starts_word = (PetscBool)(c == line || c[-1] == ' ' || c[-1] == '\t');

    if (*c == '"') quoted = (PetscBool)!quoted;
    if (quoted) continue;
    if (*c == '#' ? !IsSpreadsheetError(c) : starts_word && (*c == '%' || *c == '!' || !strncmp(c, "//", 2)))
      break;
  }
  return (LaminaTextCell){line, c};
}

PetscBool LaminaTextCellNext(LaminaTextCell *rest, char separator, LaminaTextCell *cell)
{
  if (!rest->begin) return PETSC_FALSE;
  if (separator == ' ') *rest = LaminaTextCellTrim(*rest, " \t");
  const char *c = rest->begin;
  while (c < rest->end && *c == ' ') c++;
  /* A separator between quotes is text. A doubled quote closes and opens again. */
  while (c < rest->end && (*c == '"' || *c == '\'')) {
    const char *const closing = memchr(c + 1, *c, (size_t)(rest->end - c - 1));

    if (!closing) break;
    c = closing + 1;
  }
  while (c < rest->end && *c != separator && !(separator == ' ' && *c == '\t')) c++;
  *cell = LaminaTextCellUnquote((LaminaTextCell){rest->begin, c});
  rest->begin = c < rest->end ? c + 1 : NULL;
  return PETSC_TRUE;
}

/* Is there a minus sign, or one of the dashes that word processors put for it? */
static PetscBool ConsumeSign(LaminaTextCell *cell)
{
  if (Consume(cell, "+")) return PETSC_FALSE;
  return (PetscBool)(Consume(cell, "-") || Consume(cell, "\u2212") || Consume(cell, "\u2013"));
}

static PetscBool AtDigit(const LaminaTextCell *cell)
{
  return (PetscBool)(cell->begin < cell->end && *cell->begin >= '0' && *cell->begin <= '9');
}

static PetscBool ConsumeExponent(LaminaTextCell *cell, long *exponent)
{
  *exponent = 0;
  if (cell->begin == cell->end) return PETSC_TRUE;
  if (!strchr("eEdD", *cell->begin++)) return PETSC_FALSE;
  const PetscBool negative = ConsumeSign(cell);
  if (!AtDigit(cell)) return PETSC_FALSE;
  while (AtDigit(cell) && *exponent < 100000) *exponent = 10 * *exponent + (*cell->begin++ - '0');
  if (negative) *exponent = -*exponent;
  return (PetscBool)(cell->begin == cell->end);
}

/* strtod() gets the digits without the mark, so the host's locale does not matter. */
PetscBool LaminaTextCellToNumber(LaminaTextCell cell, PetscReal *value, char *mark)
{
  char digits[MAX_NUMBER_LENGTH + 32];
  size_t count = 0, whole;
  long exponent;

  *mark = 0;
  if (cell.end - cell.begin > MAX_NUMBER_LENGTH) return PETSC_FALSE;
  const PetscBool negative = ConsumeSign(&cell);
  while (AtDigit(&cell)) digits[count++] = *cell.begin++;
  whole = count;
  if (Consume(&cell, ".") || Consume(&cell, ",")) *mark = cell.begin[-1];
  while (AtDigit(&cell)) digits[count++] = *cell.begin++;
  if (!count || !ConsumeExponent(&cell, &exponent)) return PETSC_FALSE;
  (void)snprintf(digits + count, sizeof(digits) - count, "e%ld", exponent - (long)(count - whole));
  *value = negative ? 0 - strtod(digits, NULL) : strtod(digits, NULL);
  return (PetscBool)isfinite(*value);
}
