/* Arguments and options files, turned into names and values. Every rank parses the same text. */
#ifndef LAMINA_SRC_INPUT_PARSE_H
#define LAMINA_SRC_INPUT_PARSE_H

#include "base/base.h"

#define LAMINA_MAX_OPTIONS_FILE (1 << 20) /* bytes */
#define LAMINA_MAX_NAME 128

typedef struct LaminaInputData LaminaInput;

struct LaminaInputData {
  MPI_Comm comm;
  const char *path; /* NULL for the command line */
  size_t line;
  /* `name` has its dash; `value` is NULL if there is none. */
  PetscErrorCode (*take)(const LaminaInput *input, const char name[], const char value[]);
  void *ctx;
};

/* Raise an error whose message opens with the file and the line. */
PetscErrorCode LaminaInputRefuse(const LaminaInput *input, const char format[], ...)
    PETSC_ATTRIBUTE_FORMAT(2, 3);

typedef struct {
  const char *text;
  PetscBool quoted; /* it is a value, whatever it looks like */
} LaminaWord;

/* Names, each with at most one value. In a file the words of a value are joined; on the command
   line, where the shell has been at them, they are refused. */
PetscErrorCode LaminaParseWords(const LaminaInput *input, size_t count, const LaminaWord words[]);

/* The decoded text of an options file, which is overwritten. Unless `yaml` says so, the text itself
   shows whether it is YAML. */
PetscErrorCode LaminaParseFile(LaminaInput *input, char text[], PetscBool yaml);
PetscErrorCode LaminaParseYAML(LaminaInput *input, const char text[]);

/* The bytes in the quotation mark, straight or curly, at the start of a text; 0 if there is none */
size_t LaminaQuoteSize(const char text[]);

#endif
