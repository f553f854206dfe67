/* Putting arguments and options files into the options database. */
#include "base/file.h"
#include "base/text.h"
#include "input/parse.h"
#include <lamina/input.h>
#include <strings.h>

enum { MAX_NESTING = 16, MAX_FILES = 100, MAX_SETTINGS = 10000 };

typedef struct {
  PetscOptions options;
  int nesting, files, settings;
  char *parameters; /* of every -param so far */
} Target;

static PetscErrorCode InsertFile(const LaminaInput *outer, const char path[], PetscBool yaml)
{
  Target *const target = outer->ctx;
  LaminaInput input = *outer;
  char *text;

  PetscFunctionBegin;
  if (!path || !path[0]) PetscFunctionReturn(LaminaInputRefuse(outer, "-options_file needs a value"));
  if (++target->nesting > MAX_NESTING || ++target->files > MAX_FILES)
    PetscFunctionReturn(LaminaInputRefuse(
        outer, "above the limit of %d options files, %d deep; does '%.100s' include itself?", MAX_FILES,
        MAX_NESTING, path));
  PetscCall(LaminaTextRead(input.comm, "-options_file", path, LAMINA_MAX_OPTIONS_FILE, &text));
  input.path = path;
  if (LaminaFileHasExtension(path, ".yaml") || LaminaFileHasExtension(path, ".yml")) yaml = PETSC_TRUE;
  const PetscErrorCode code = LaminaParseFile(&input, text, yaml);
  target->nesting--;
  PetscCall(PetscFree(text));
  PetscFunctionReturn(code);
}

/* A second -param adds to the first, so that the command line can change one parameter of a file. */
static PetscErrorCode AddParameters(const LaminaInput *input, const char value[])
{
  Target *const target = input->ctx;
  const char *const earlier = target->parameters ? target->parameters : "";
  const size_t size = strlen(earlier) + strlen(value) + 2;
  char *all;

  PetscFunctionBegin;
  if (size > LAMINA_MAX_OPTIONS_FILE) PetscFunctionReturn(LaminaInputRefuse(input, "-param is too long"));
  PetscCall(PetscMalloc1(size, &all));
  snprintf(all, size, "%s%s%s", earlier, earlier[0] ? "," : "", value);
  PetscCall(PetscFree(target->parameters));
  target->parameters = all;
  PetscCall(PetscOptionsSetValue(target->options, "-param", all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Insert(const LaminaInput *input, const char name[], const char value[])
{
  Target *const target = input->ctx;

  if (++target->settings > MAX_SETTINGS)
    return LaminaInputRefuse(input, "above the limit of %d settings", MAX_SETTINGS);
  if (!strcasecmp(name, "-options_file")) return InsertFile(input, value, PETSC_FALSE);
  if (!strcasecmp(name, "-options_file_yaml")) return InsertFile(input, value, PETSC_TRUE);
  if (!strcasecmp(name, "-prefix_push"))
    return value ? PetscOptionsPrefixPush(target->options, value)
                 : LaminaInputRefuse(input, "%s needs a value", name);
  if (!strcasecmp(name, "-prefix_pop")) return PetscOptionsPrefixPop(target->options);
  if (!strcasecmp(name, "-param") && value && value[0]) return AddParameters(input, value);
  const PetscErrorCode code = PetscOptionsSetValue(target->options, name, value);
  return code == PETSC_ERR_MEM
             ? LaminaInputRefuse(input, "%s: more different options than this PETSc can hold", name)
             : code;
}

PetscErrorCode LaminaOptionsInsertArguments(MPI_Comm comm, PetscOptions options, int argc, char *const argv[])
{
  Target target = {.options = options};
  const LaminaInput input = {.comm = comm, .take = Insert, .ctx = &target};
  LaminaWord *words;

  PetscFunctionBegin;
  if (argc < 2) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(argc - 1, &words));
  for (int i = 1; i < argc; i++) words[i - 1] = (LaminaWord){argv[i], PETSC_FALSE};
  const PetscErrorCode code = LaminaParseWords(&input, (size_t)argc - 1, words);
  PetscCall(PetscFree(words));
  PetscCall(PetscFree(target.parameters));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaOptionsInsertFile(MPI_Comm comm, PetscOptions options, const char path[])
{
  Target target = {.options = options};
  const LaminaInput input = {.comm = comm, .take = Insert, .ctx = &target};

  PetscFunctionBegin;
  const PetscErrorCode code = InsertFile(&input, path, PETSC_FALSE);
  PetscCall(PetscFree(target.parameters));
  PetscFunctionReturn(code);
}
