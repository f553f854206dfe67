/* The shortest decimal form of a double, and JSON numbers and strings. */
#include "base/print.h"
#include "base/text.h"

enum { ENOUGH_DIGITS = 17, SAFE_DIGITS = 15 };

/* digits[0].digits[1]... times ten to the exponent */
typedef struct {
  char digits[ENOUGH_DIGITS];
  int count, exponent;
} Decimal;

static char *PutExponent(char *out, int exponent)
{
  const int size = abs(exponent);

  *out++ = 'e';
  if (exponent < 0) *out++ = '-';
  if (size >= 100) *out++ = (char)('0' + size / 100);
  if (size >= 10) *out++ = (char)('0' + size / 10 % 10);
  *out++ = (char)('0' + size % 10);
  return out;
}

/* Only the digits are taken from printf(), so the locale's separator does not matter. */
static Decimal ToDecimal(PetscReal size)
{
  Decimal decimal = {.count = ENOUGH_DIGITS};
  char text[48];

  (void)snprintf(text, sizeof(text), "%.16e", size);
  const char *const mark = strrchr(text, 'e');
  decimal.digits[0] = text[0];
  memcpy(decimal.digits + 1, mark - (ENOUGH_DIGITS - 1), ENOUGH_DIGITS - 1);
  decimal.exponent = (int)strtol(mark + 1, NULL, 10);
  return decimal;
}

static PetscReal FromDecimal(const Decimal *decimal)
{
  char text[32];

  memcpy(text, decimal->digits, (size_t)decimal->count);
  *PutExponent(text + decimal->count, decimal->exponent - decimal->count + 1) = '\0';
  return strtod(text, NULL);
}

static Decimal Round(Decimal decimal, int count)
{
  decimal.count = count;
  if (decimal.digits[count] < '5') return decimal;
  while (decimal.count > 0 && decimal.digits[decimal.count - 1] == '9') decimal.count--;
  if (decimal.count == 0) return (Decimal){{'1'}, 1, decimal.exponent + 1};
  decimal.digits[decimal.count - 1]++;
  return decimal;
}

/* Any decimal of 15 digits survives a trip through a normal double, so a shorter form shows in those. */
static Decimal Shorten(PetscReal size)
{
  Decimal decimal = ToDecimal(size);

  for (int count = SAFE_DIGITS; count < ENOUGH_DIGITS; count++) {
    const Decimal shorter = Round(decimal, count);
    if (FromDecimal(&shorter) == size) {
      decimal = shorter;
      break;
    }
  }
  while (decimal.count > 1 && decimal.digits[decimal.count - 1] == '0') decimal.count--;
  return decimal;
}

LaminaNumber LaminaNumberFormat(PetscReal value)
{
  LaminaNumber number = {""};
  char *out = number.text;

  if (isnan(value)) return (LaminaNumber){"nan"};
  if (isinf(value)) return value > 0 ? (LaminaNumber){"inf"} : (LaminaNumber){"-inf"};
  /* Counts are common in rows, and need no search for their digits. */
  if (fabs(value) <= INT_MAX && value == (int)value) {
    (void)snprintf(out, sizeof(number.text), "%d", (int)value);
    return number;
  }
  if (value < 0) *out++ = '-';
  const Decimal decimal = Shorten(fabs(value));
  const PetscBool fixed = (PetscBool)(decimal.exponent >= -4 && decimal.exponent < SAFE_DIGITS);
  const int units = fixed ? decimal.exponent : 0; /* the index of the digit before the point */
  for (int i = PetscMin(units, 0); i < decimal.count || i <= units; i++) {
    if (i == units + 1) *out++ = '.';
    *out++ = (char)(i >= 0 && i < decimal.count ? decimal.digits[i] : '0');
  }
  if (!fixed) PutExponent(out, decimal.exponent);
  return number;
}

void LaminaPrintJsonNumber(FILE *stream, PetscReal value)
{
  fputs(isfinite(value) ? LaminaNumberFormat(value).text : "null", stream);
}

void LaminaPrintJsonString(FILE *stream, const char text[])
{
  fputc('"', stream);
  while (*text) {
    const size_t size = LaminaTextCharacterSize(text);
    if (!size) fputs("\\ufffd", stream);
    else if (*text == '"' || *text == '\\') fprintf(stream, "\\%c", *text);
    else if (*text == '\n') fputs("\\n", stream);
    else if ((unsigned char)*text < ' ') fprintf(stream, "\\u%04x", (unsigned)*text);
    else fwrite(text, 1, size, stream);
    text += PetscMax(size, 1);
  }
  fputc('"', stream);
}
