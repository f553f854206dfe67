/* The cells of a line of a table, as people and spreadsheets write them. */
#ifndef LAMINA_SRC_CELLS_H
#define LAMINA_SRC_CELLS_H

#include "base/base.h"

/* The characters from `begin` up to, but not including, `end` */
typedef struct {
  const char *begin, *end;
} LaminaTextCell;

/* Without these characters at its ends */
LaminaTextCell LaminaTextCellTrim(LaminaTextCell cell, const char characters[]);
/* Without spaces and quotes around it */
LaminaTextCell LaminaTextCellUnquote(LaminaTextCell cell);
/* The part of a line before its comment */
LaminaTextCell LaminaTextCellBeforeComment(const char line[]);
/* Cut the next cell off *rest and unquote it; false after the last. The separator ' ' stands for any
   run of spaces and tabs. */
PetscBool LaminaTextCellNext(LaminaTextCell *rest, char separator, LaminaTextCell *cell);
/* Is the whole cell a finite number, such as 0.5, "0,5" or 5d-1? *mark is its decimal mark, or 0. */
PetscBool LaminaTextCellToNumber(LaminaTextCell cell, PetscReal *value, char *mark);

#endif
