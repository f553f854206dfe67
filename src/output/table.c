/* Escapes and typesets a table's cells for each format. */
#include "output/table.h"
#include "base/print.h"
#include "base/text.h"
#include <ctype.h>

#define CELL_SIZE 96

/* The replacement for the character at `text`, or NULL if it stands for itself */
static const char *Escape(LaminaTableFormat format, const char text[])
{
  static const char *const latex[][2] = {{"\\", "\\textbackslash{}"},
                                         {"^", "\\textasciicircum{}"},
                                         {"~", "\\textasciitilde{}"},
                                         {"<", "\\textless{}"},
                                         {">", "\\textgreater{}"},
                                         {"|", "\\textbar{}"},
                                         {"{", "\\{"},
                                         {"}", "\\}"},
                                         {"$", "\\$"},
                                         {"&", "\\&"},
                                         {"#", "\\#"},
                                         {"%", "\\%"},
                                         {"_", "\\_"},
                                         {"[", "{[}"},
                                         {"*", "{*}"},
                                         {"ε", "$\\varepsilon$"},
                                         {"π", "$\\pi$"},
                                         {"−", "$-$"},
                                         {NULL}};
  static const char *const markdown[][2] = {{"\\", "\\\\"}, {"|", "\\|"},  {"*", "\\*"},  {"`", "\\`"},
                                            {"[", "\\["},   {"<", "&lt;"}, {">", "&gt;"}, {"&", "&amp;"},
                                            {"$", "\\$"},   {"~", "\\~"},  {NULL}};
  const char *const(*pairs)[2] = format == LAMINA_TABLE_LATEX ? latex : markdown;

  if ((unsigned char)*text < ' ') return " ";
  if (!LaminaTextCharacterSize(text)) return "?";
  if (format == LAMINA_TABLE_TEXT) return NULL;
  if (format == LAMINA_TABLE_CSV) return *text == '"' ? "\"\"" : NULL;
  /* Before a letter or digit, an underscore cannot close an emphasis. */
  if (format == LAMINA_TABLE_MARKDOWN && *text == '_' && !isalnum((unsigned char)text[1])) return "\\_";
  for (; (*pairs)[0]; pairs++)
    if (!strncmp(text, (*pairs)[0], strlen((*pairs)[0]))) return (*pairs)[1];
  return NULL;
}

/* Returns the number of characters. */
static int WriteEscaped(const LaminaTable *table, const char text[])
{
  int count = 0;

  for (; *text; count++) {
    const size_t size = PetscMax(LaminaTextCharacterSize(text), 1);
    const char *const escape = Escape(table->format, text);
    if (escape) fputs(escape, table->file);
    else fwrite(text, 1, size, table->file);
    text += size;
  }
  return count;
}

/* Is there a file to write the cell into? */
static PetscBool StartCell(LaminaTable *table, PetscBool empty)
{
  static const char *const separators[] = {"", ",", " | ", " & "};
  const PetscBool first = (PetscBool)(table->column++ == 0);

  if (!table->file) return PETSC_FALSE;
  if (!first) fputs(separators[table->format], table->file);
  else if (table->format == LAMINA_TABLE_MARKDOWN) fputs("| ", table->file);
  if (table->format == LAMINA_TABLE_TEXT && !empty) {
    fprintf(table->file, "%*s", first ? 0 : PetscMax(table->owed, 1), "");
    table->owed = PetscMin(table->owed - !first, 0);
  }
  return PETSC_TRUE;
}

/* A cell that overflows takes its room from the padding of the next. */
static void EndCell(LaminaTable *table, int width, int written)
{
  table->owed += width + 2 - written;
}

/* A cell that needs no escapes */
static void WritePlain(LaminaTable *table, int width, const char text[])
{
  if (!StartCell(table, (PetscBool)!text[0])) return;
  fputs(text, table->file);
  EndCell(table, width, (int)strlen(text));
}

void LaminaTableText(LaminaTable *table, int width, const char text[])
{
  const PetscBool csv = (PetscBool)(table->format == LAMINA_TABLE_CSV);
  /* A spreadsheet would run such a cell as a formula, unless a space comes first. */
  const PetscBool active = (PetscBool)(csv && text[0] && strchr("=+-@", text[0]));
  const PetscBool quoted = (PetscBool)(active || (csv && strpbrk(text, ",;\"")));

  if (!StartCell(table, (PetscBool)!text[0])) return;
  fputs(active ? "\" " : quoted ? "\"" : "", table->file);
  EndCell(table, width, WriteEscaped(table, text));
  if (quoted) fputc('"', table->file);
}

void LaminaTableHeading(LaminaTable *table, int width, const char name[], const char rest[])
{
  static const char *const symbols[][3] = {
      {"eps", "eps", "\\varepsilon"}, {"mesh_n", "N", "N"}, {"disc_degree", "p", "p"}};
  char text[2 * CELL_SIZE];

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(symbols); i++) {
    if (strcmp(name, symbols[i][0]) != 0) continue;
    if (table->format == LAMINA_TABLE_LATEX) snprintf(text, sizeof(text), "$%s%s$", symbols[i][2], rest);
    else snprintf(text, sizeof(text), "%s%s", symbols[i][rest[0] != '\0'], rest);
    WritePlain(table, width, text);
    return;
  }
  snprintf(text, sizeof(text), "%s%s", name, rest);
  LaminaTableText(table, width, text);
}

static void FormatNumber(LaminaNumberStyle style, PetscReal value, char text[CELL_SIZE])
{
  if (style == LAMINA_NUMBER_BINARY && value != 1) snprintf(text, CELL_SIZE, "2^%d", ilogb(value));
  else if (style == LAMINA_NUMBER_ERROR) snprintf(text, CELL_SIZE, "%.3e", value);
  else if (style == LAMINA_NUMBER_ORDER) snprintf(text, CELL_SIZE, "%.2f", fabs(value) < 0.005 ? 0 : value);
  else if (style == LAMINA_NUMBER_VALUE) snprintf(text, CELL_SIZE, "%.10g", value);
  else if (value != 0 && fabs(value) <= 0.01) {
    snprintf(text, CELL_SIZE, "%.5e", value);
    char *const exponent = strchr(text, 'e'), *end = exponent;
    const long power = strtol(exponent + 1, NULL, 10);
    while (end[-1] == '0') end--;
    snprintf(end - (end[-1] == '.'), CELL_SIZE / 2, "e%ld", power);
  } else snprintf(text, CELL_SIZE, value == round(value) ? "%.10g" : "%.6g", value);
}

/* 1.5e-03, 1e-8 and 2^-4 as mathematics */
static void Typeset(char text[CELL_SIZE])
{
  char plain[CELL_SIZE / 2];

  snprintf(plain, sizeof(plain), "%.40s", text);
  char *const mark = strpbrk(plain, "e^");
  if (!mark) {
    snprintf(text, CELL_SIZE, "$%s$", plain);
    return;
  }
  const PetscBool decimal = (PetscBool)(*mark == 'e');
  *mark = '\0';
  const PetscBool bare = (PetscBool)(decimal && !strcmp(plain, "1"));
  snprintf(text, CELL_SIZE, "$%s%s^{%d}$", bare ? "10" : plain, decimal && !bare ? "{\\cdot}10" : "",
           (int)strtol(mark + 1, NULL, 10));
}

void LaminaTableNumber(LaminaTable *table, int width, LaminaNumberStyle style, PetscReal value)
{
  char text[CELL_SIZE] = "";

  if (isnan(value)) WritePlain(table, width, table->format == LAMINA_TABLE_TEXT ? "-" : "");
  else if (table->format == LAMINA_TABLE_CSV || isinf(value))
    WritePlain(table, width, LaminaNumberFormat(value).text);
  else {
    FormatNumber(style, value, text);
    if (table->format == LAMINA_TABLE_LATEX) Typeset(text);
    WritePlain(table, width, text);
  }
}

void LaminaTableBegin(LaminaTable *table, PetscInt columns)
{
  table->columns = columns;
  table->rows = 0;
  if (table->format != LAMINA_TABLE_LATEX) return;
  fputs("\\begin{tabular}{", table->file);
  for (PetscInt i = 0; i < columns; i++) fputc(i ? 'c' : 'l', table->file);
  fputs("}\n\\hline\n", table->file);
}

void LaminaTableEndRow(LaminaTable *table)
{
  static const char *const endings[] = {"\n", "\n", " |\n", " \\\\\n"};

  fputs(endings[table->format], table->file);
  table->column = table->owed = 0;
  if (table->rows++ > 0) return;
  LaminaTableRule(table);
  if (table->format != LAMINA_TABLE_MARKDOWN) return;
  for (PetscInt i = 0; i < table->columns; i++) fputs("|---", table->file);
  fputs("|\n", table->file);
}

void LaminaTableRule(LaminaTable *table)
{
  if (table->format == LAMINA_TABLE_LATEX) fputs("\\hline\n", table->file);
}

void LaminaTableEnd(LaminaTable *table)
{
  if (table->format == LAMINA_TABLE_LATEX) fputs("\\hline\n\\end{tabular}\n", table->file);
}

/* In LaTeX it is a comment, since the caption is the author's to write. */
void LaminaTableRemark(LaminaTable *table, const char text[])
{
  const LaminaTable plain = {.file = table->file};

  if (table->format == LAMINA_TABLE_CSV) return;
  if (table->format == LAMINA_TABLE_LATEX && text[0]) fputs("% ", table->file);
  WriteEscaped(table->format == LAMINA_TABLE_LATEX ? &plain : table, text);
  fputc('\n', table->file);
}
