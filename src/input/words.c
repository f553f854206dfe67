/* A list of words, from the command line or a file, read as options and their values. */
#include "formula/formula.h"
#include "input/parse.h"
#include "options/names.h"
#include <ctype.h>
#include <strings.h>

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"

/* A word read as "-name", "--name" or "-name=value" */
typedef struct {
  char name[LAMINA_MAX_NAME]; /* with one dash */
  const char *value;          /* what follows "=", or NULL */
} Option;

PetscErrorCode LaminaInputRefuse(const LaminaInput *input, const char format[], ...)
{
  char cause[LAMINA_MESSAGE_SIZE];
  va_list arguments;

  va_start(arguments, format);
  vsnprintf(cause, sizeof(cause), format, arguments);
  va_end(arguments);
  PetscCheck(input->path, input->comm, PETSC_ERR_USER_INPUT, "%s", cause);
  SETERRQ(input->comm, PETSC_ERR_USER_INPUT, "-options_file '%.300s', line %zu: %s", input->path, input->line,
          cause);
}

/* Text pasted from a typeset page has en dashes, em dashes or minus signs. */
static size_t DashSize(const char text[])
{
  static const char *const dashes[] = {"--", "-", "\u2013", "\u2014", "\u2212"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(dashes); i++)
    if (!strncmp(text, dashes[i], strlen(dashes[i]))) return strlen(dashes[i]);
  return 0;
}

/* Could the word be an option? -x, -pi and -k-1 could not, but --mesh-n could. */
static PetscBool ReadOption(LaminaWord word, Option *option)
{
  const size_t dash = DashSize(word.text), length = strspn(word.text + dash, NAME_CHARACTERS);
  const char *const name = word.text + dash;
  PetscBool hyphenated = PETSC_FALSE;

  if (word.quoted || !dash || !isalpha((unsigned char)name[0]) || length + 2 > sizeof(option->name) ||
      (name[length] && name[length] != '='))
    return PETSC_FALSE;
  option->name[0] = '-';
  for (size_t i = 0; i < length; i++) {
    if (name[i] == '-') hyphenated = PETSC_TRUE;
    option->name[i + 1] = (char)(name[i] == '-' ? '_' : name[i]);
  }
  option->name[length + 1] = '\0';
  option->value = name[length] ? name + length + 1 : NULL;
  if (hyphenated) return (PetscBool)(dash == 2 || LaminaOptionIs(option->name + 1, LAMINA_OPTION_OWN));
  return (PetscBool)(LaminaOptionIs(option->name + 1, LAMINA_OPTION_KNOWN) ||
                     !LaminaFormulaIsReserved(option->name + 1));
}

/* Is the first of these words a value of `owner`? In "-reaction -k" it is, and in "-reaction -eps"
   too, unless -eps has a value of its own. */
static PetscBool IsValue(const Option *owner, size_t count, const LaminaWord words[])
{
  Option first, second;

  if (count == 0) return PETSC_FALSE;
  if (!ReadOption(words[0], &first)) return PETSC_TRUE;
  if (!LaminaOptionIs(owner->name + 1, LAMINA_OPTION_FORMULA)) return PETSC_FALSE;
  if (strcasecmp(first.name, "-eps") != 0)
    return (PetscBool)!LaminaOptionIs(first.name + 1, LAMINA_OPTION_KNOWN);
  return (PetscBool)(!first.value && (count == 1 || ReadOption(words[1], &second)));
}

static PetscErrorCode RefuseFirstWord(const LaminaInput *input, const char word[])
{
  return LaminaInputRefuse(input, "expected an option such as -eps, not '%.100s'; %s", word,
                           input->path
                               ? "options start with '-', and comments with '#'"
                               : "a file of options goes after -options_file, and -help lists the rest");
}

/* The option's value is what followed its "=", and then these words. */
static PetscErrorCode Take(const LaminaInput *input, const Option *option, size_t count,
                           const LaminaWord words[])
{
  const char *const first = option->value ? option->value : count ? words[0].text : NULL;
  const size_t second = !option->value;
  const char *const advice = LaminaOptionIs(option->name + 1, LAMINA_OPTION_LIST)
                                 ? "separate values with commas, and put spaces in quotes"
                                 : "put a value that has spaces in quotes";
  char *joined;

  PetscFunctionBegin;
  if (second >= count) PetscFunctionReturn(input->take(input, option->name, first));
  if (!input->path)
    PetscFunctionReturn(LaminaInputRefuse(input, "%s: unexpected '%.100s' after the value '%.100s'; %s",
                                          option->name, words[second].text, first, advice));
  size_t size = strlen(first) + 1;
  for (size_t i = second; i < count; i++) size += strlen(words[i].text) + 1;
  PetscCall(PetscMalloc1(size, &joined));
  char *end = stpcpy(joined, first);
  for (size_t i = second; i < count; i++) end = stpcpy(end > joined ? stpcpy(end, " ") : end, words[i].text);
  const PetscErrorCode code = input->take(input, option->name, joined);
  PetscCall(PetscFree(joined));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaParseWords(const LaminaInput *input, size_t count, const LaminaWord words[])
{
  Option option, next;

  PetscFunctionBegin;
  for (size_t i = 0; i < count;) {
    if (!ReadOption(words[i], &option)) PetscFunctionReturn(RefuseFirstWord(input, words[i].text));
    i++;
    if (!option.value && i < count && !words[i].quoted && !strcmp(words[i].text, "=")) i++;
    const size_t first = i;
    if (!option.value && IsValue(&option, count - i, words + i)) i++;
    while (i < count && !ReadOption(words[i], &next)) i++;
    PetscCall(Take(input, &option, i - first, words + first));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
