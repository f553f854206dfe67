/* The text of a mesh file: one node a line, or a table with a column x. */
#ifndef LAMINA_SRC_NODEFILE_H
#define LAMINA_SRC_NODEFILE_H

#include "base/base.h"

/* Starts zeroed. Free x with PetscFree(). */
typedef struct {
  PetscInt count;
  PetscReal *x;
  size_t capacity;
  PetscInt first_line, last_line; /* of the first and the last node, from 1 */
  PetscInt title_line;            /* the last line of text above the first node, or 0 */
} LaminaNodeList;

/* Either give at least two increasing nodes and an empty message, or no node and the reason. `text`
   is as LaminaTextDecode() gives it, and is overwritten. */
PetscErrorCode LaminaNodeFileParse(char text[], LaminaNodeList *list, char message[LAMINA_MESSAGE_SIZE]);

#endif
