/* Numbers and strings for files that programs read. */
#ifndef LAMINA_SRC_BASE_PRINT_H
#define LAMINA_SRC_BASE_PRINT_H

#include "base/base.h"

typedef struct {
  char text[32];
} LaminaNumber;

/* Few digits that read back exactly, with a point in every locale: 0.1, 1e-10, 64, nan, -inf.
   The result lasts to the end of the statement: printf("%s", LaminaNumberFormat(x).text). */
LaminaNumber LaminaNumberFormat(PetscReal value);

/* The same, or null if the value is not finite */
void LaminaPrintJsonNumber(FILE *stream, PetscReal value);
/* In quotes and on one line. Bytes that are not UTF-8 become U+FFFD. */
void LaminaPrintJsonString(FILE *stream, const char text[]);

#endif
