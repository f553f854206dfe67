/* Text files as editors and spreadsheets save them. */
#ifndef LAMINA_SRC_BASE_TEXT_H
#define LAMINA_SRC_BASE_TEXT_H

#include "base/base.h"

/* Read a file of at most `limit` bytes on rank 0, and give every rank its decoded text. `label`
   ("-mesh_file") opens every message. Free the text with PetscFree(). Collective, errors included. */
PetscErrorCode LaminaTextRead(MPI_Comm comm, const char label[], const char path[], size_t limit,
                              char *text[]);

/* Turn UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252 (Latin-1),
   into a UTF-8 string whose lines end in "\n". No-break spaces become spaces, and marks of no width
   vanish. *text is NULL if the bytes are not text; otherwise free it with PetscFree(). */
PetscErrorCode LaminaTextDecode(size_t size, const unsigned char bytes[], char *text[]);

/* Add a word to a string, after `separator` unless it is the first. What does not fit in `size` is cut. */
void LaminaTextAppend(char text[], size_t size, const char separator[], const char word[]);

/* Free *kept, which may be NULL or `text` itself, and keep a copy of `text`, which may be NULL. */
PetscErrorCode LaminaTextReplace(char *kept[], const char text[]);

/* The bytes in the UTF-8 character at the start of a string, or 0 if it is malformed */
size_t LaminaTextCharacterSize(const char text[]);

#endif
