/* Options files as PETSc writes them and as people type them */
#include "formula/formula.h"
#include "input/parse.h"
#include "options/names.h"

#define BLANKS " \t"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

typedef struct {
  size_t count, capacity;
  LaminaWord *items;
} Words;

size_t LaminaQuoteSize(const char text[])
{
  static const char *const curly[] = {"\u2018", "\u2019", "\u201C", "\u201D"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(curly); i++)
    if (!strncmp(text, curly[i], 3)) return 3;
  return text[0] == '"' || text[0] == '\'';
}

static PetscBool IsBlankOrComment(const char line[])
{
  line += strspn(line, BLANKS);
  return (PetscBool)(strchr("\n#%!", line[0]) || !strncmp(line, "//", 2));
}

static char *FirstLineWithContent(char text[])
{
  while (*text && IsBlankOrComment(text) && strncmp(text, "%YAML", 5) != 0) {
    text += strcspn(text, "\n");
    if (*text) text++;
  }
  return text + strspn(text, BLANKS);
}

/* Take a word of prose off the line: letters alone, and no name from a formula. */
static PetscBool NextProse(const char *line[], char word[LAMINA_MAX_NAME])
{
  const size_t length = strspn(*line, LETTERS);

  if (length < (strchr("Aa", **line) ? 1 : 2) || length >= LAMINA_MAX_NAME ||
      !strchr(" \t\n,.;", (*line)[length]))
    return PETSC_FALSE;
  memcpy(word, *line, length);
  word[length] = '\0';
  *line += length + strspn(*line + length, " \t,.;");
  return (PetscBool)!LaminaFormulaIsReserved(word);
}

/* Skipping a setting that only lacks its dash, such as "iteration simple", would change the answer. */
static PetscBool IsTitle(const char line[])
{
  char first[LAMINA_MAX_NAME], later[LAMINA_MAX_NAME];
  const size_t length = strcspn(line, "\n");

  for (size_t i = 1; i + 1 < length; i++)
    if (line[i] == '=' || (line[i - 1] == ' ' && line[i] == '-' && line[i + 1] != ' ')) return PETSC_FALSE;
  if (!NextProse(&line, first)) return PETSC_FALSE;
  if (LaminaOptionResemblesOwn(first) && !NextProse(&line, later)) return PETSC_FALSE;
  return (PetscBool)(NextProse(&line, later) || (!LaminaOptionResemblesOwn(first) && strchr("\n", *line)));
}

static PetscBool OpensYAML(const char line[])
{
  const size_t name = strspn(line, LETTERS "_");
  return (PetscBool)(!strncmp(line, "---", 3) || !strncmp(line, "%YAML", 5) ||
                     (name > 0 && line[name] == ':'));
}

/* Cut one word off *cursor, in place. A quotation opens a word or follows the "=" of "-name=". */
static PetscErrorCode NextWord(const LaminaInput *input, char *cursor[], LaminaWord *word)
{
  char *in = *cursor, *out = in;

  PetscFunctionBegin;
  *word = (LaminaWord){in, (PetscBool)(LaminaQuoteSize(in) > 0)};
  while (*in && !strchr(BLANKS "#", *in)) {
    const size_t quote = out == word->text || out[-1] == '=' ? LaminaQuoteSize(in) : 0;
    if (!quote) {
      *out++ = *in++;
      continue;
    }
    const char opening = *in;
    for (in += quote; *in && !(*in == opening && LaminaQuoteSize(in));) *out++ = *in++;
    if (!*in) PetscFunctionReturn(LaminaInputRefuse(input, "a quotation is not closed"));
    in += quote;
  }
  *cursor = *in == '#' ? in + strlen(in) : in + strspn(in, BLANKS);
  *out = '\0';
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A line that ends in a backslash goes on in the next, so that a command can be pasted. */
static PetscErrorCode ParseLines(LaminaInput *input, char text[], Words *words)
{
  PetscFunctionBegin;
  input->line = 0;
  while (text && *text) {
    char *line = strsep(&text, "\n");
    input->line++;
    if (IsBlankOrComment(line)) continue;
    for (line += strspn(line, BLANKS); *line && *line != '#'; words->count++) {
      PetscCall(LaminaReserve(words->count + 1, sizeof(LaminaWord), &words->capacity, &words->items));
      PetscCall(NextWord(input, &line, &words->items[words->count]));
    }
    if (words->count && !strcmp(words->items[words->count - 1].text, "\\")) {
      words->count--;
      continue;
    }
    PetscCall(LaminaParseWords(input, words->count, words->items));
    words->count = 0;
  }
  PetscCall(LaminaParseWords(input, words->count, words->items));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaParseFile(LaminaInput *input, char text[], PetscBool yaml)
{
  char *const first = FirstLineWithContent(text);
  Words words = {0};

  PetscFunctionBegin;
  if (IsTitle(first)) first[0] = '#';
  if (yaml || OpensYAML(FirstLineWithContent(text))) PetscFunctionReturn(LaminaParseYAML(input, text));
  const PetscErrorCode code = ParseLines(input, text, &words);
  PetscCall(PetscFree(words.items));
  PetscFunctionReturn(code);
}
