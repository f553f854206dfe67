/* A table written cell by cell, as aligned text, CSV, Markdown or a LaTeX tabular. */
#ifndef LAMINA_SRC_TABLE_H
#define LAMINA_SRC_TABLE_H

#include "base/base.h"

typedef enum {
  LAMINA_TABLE_TEXT,
  LAMINA_TABLE_CSV,
  LAMINA_TABLE_MARKDOWN,
  LAMINA_TABLE_LATEX,
  LAMINA_TABLE_FORMATS
} LaminaTableFormat;

/* Set the first two members and zero the rest. Without a file, it only counts cells. */
typedef struct {
  FILE *file;
  LaminaTableFormat format;
  PetscInt columns, column, rows;
  int owed; /* spaces, written only if something follows them */
} LaminaTable;

/* CSV always has every digit. */
typedef enum {
  LAMINA_NUMBER_SETTING, /* 0.25, 1e-8, 64 */
  LAMINA_NUMBER_BINARY,  /* 2^-8 */
  LAMINA_NUMBER_VALUE,   /* ten digits */
  LAMINA_NUMBER_ERROR,   /* 1.234e-05 */
  LAMINA_NUMBER_ORDER    /* 1.98 */
} LaminaNumberStyle;

/* The first row is the header. */
void LaminaTableBegin(LaminaTable *table, PetscInt columns);
void LaminaTableEndRow(LaminaTable *table);
/* A line between rows, in the formats that have one */
void LaminaTableRule(LaminaTable *table);
void LaminaTableEnd(LaminaTable *table);
/* A line of prose before or after a table. CSV has none. */
void LaminaTableRemark(LaminaTable *table, const char text[]);

/* Cells. `width` aligns plain text. Any bytes are safe, and stay text in every format. */
void LaminaTableText(LaminaTable *table, int width, const char text[]);
/* A header that may start with the name of a parameter or option, which LaTeX sets as a symbol */
void LaminaTableHeading(LaminaTable *table, int width, const char name[], const char rest[]);
/* NaN leaves the cell empty. */
void LaminaTableNumber(LaminaTable *table, int width, LaminaNumberStyle style, PetscReal value);

#endif
