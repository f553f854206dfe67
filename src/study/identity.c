/* Writing the line that identifies a study, and comparing two such lines. */
#include "study/identity.h"
#include "base/print.h"
#include "options/names.h"
#include "solver/solver.h"
#include <ctype.h>
#include <inttypes.h>

/* Fowler, Noll and Vo's FNV-1a */
#define HASH_START 0xcbf29ce484222325U
#define HASH_PRIME 0x100000001b3U

#define SHOWN_BYTES 240 /* of a stored text, in a message */

typedef PetscErrorCode DescribeFn(LaminaStudy study, FILE *text);

/* What `describe` writes, to be released with free() even after an error */
static PetscErrorCode Capture(LaminaStudy study, DescribeFn *describe, char *text[])
{
  size_t size;
  FILE *const stream = open_memstream(text, &size);

  PetscFunctionBegin;
  PetscCheck(stream, PETSC_COMM_SELF, PETSC_ERR_MEM, "Out of memory");
  const PetscErrorCode code = describe(study, stream);
  PetscCheck(!fclose(stream), PETSC_COMM_SELF, PETSC_ERR_MEM, "Out of memory");
  PetscFunctionReturn(code);
}

static uint64_t Mix(uint64_t hash, int byte)
{
  return (hash ^ (unsigned char)byte) * HASH_PRIME;
}

static PetscErrorCode DescribeSweep(LaminaStudy study, FILE *text)
{
  LaminaSweepPrint(text, &study->sweep);
  return PETSC_SUCCESS;
}

static PetscBool IsOptionName(const char word[])
{
  if (word[0] != '-' || !isalpha((unsigned char)word[1])) return PETSC_FALSE;
  for (word++; isalnum((unsigned char)*word) || *word == '_';) word++;
  return (PetscBool) !*word;
}

/* False for the options of other objects, for those that only say where and how results are shown, and
   for the study's own, which may come from C */
static PetscBool BearsOnRows(LaminaStudy study, const char word[])
{
  const char *const prefix = ((PetscObject)study)->prefix ? ((PetscObject)study)->prefix : "";

  return (PetscBool)(!strncmp(word + 1, prefix, strlen(prefix)) &&
                     !LaminaOptionIs(word + 1 + strlen(prefix), LAMINA_OPTION_UNJOURNALED));
}

/* What goes before the next word */
static const char *Space(FILE *text)
{
  return ftell(text) > 0 ? " " : "";
}

static void HashFile(const char path[], FILE *text)
{
  FILE *const file = path ? fopen(path, "re") : NULL;
  uint64_t hash = HASH_START;

  if (!file) return;
  for (int byte; (byte = getc_unlocked(file)) != EOF;) hash = Mix(hash, byte);
  (void)fclose(file);
  fprintf(text, "%016" PRIx64, hash);
}

/* The options that bear on the rows, in the order of their names: their words, or with `files` the hashes
   of the files that they name. PETSc lists them only as one string, and asking for each would mark them all
   as used. */
static PetscErrorCode PrintDatabase(LaminaStudy study, PetscBool files, FILE *text)
{
  PetscOptions options = ((PetscObject)study)->options;
  PetscBool wanted = PETSC_FALSE;
  char *all;

  PetscFunctionBegin;
  if (!study->reads_options) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscOptionsGetAll(options, &all));
  for (char *rest, *word = strtok_r(all, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
    const char *path = NULL;
    if (IsOptionName(word)) wanted = BearsOnRows(study, word);
    if (!wanted) continue;
    if (!files) fprintf(text, "%s%s", Space(text), word);
    else if (IsOptionName(word) && LaminaOptionIs(word + 1, LAMINA_OPTION_NAMES_INPUT))
      PetscCall(PetscOptionsFindPair(options, NULL, word, &path, NULL));
    HashFile(path, text);
  }
  PetscCall(PetscFree(all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DescribeOptions(LaminaStudy study, FILE *text)
{
  PetscFunctionBegin;
  PetscCall(PrintDatabase(study, PETSC_FALSE, text));
  if (study->point_count) fprintf(text, "%s-eval ", Space(text));
  for (PetscInt i = 0; i < study->point_count; i++) {
    const LaminaStudyPoint *const point = &study->points[i];
    for (PetscInt axis = 0; axis < study->point_dimension; axis++) {
      if (i || axis) fputc(axis ? ':' : ',', text);
      fputs(point->formulas[axis] ? point->formulas[axis] : LaminaNumberFormat(point->position[axis]).text,
            text);
    }
  }
  if (study->eigenvalues) fprintf(text, "%s-eigs %" PetscInt_FMT, Space(text), study->eigenvalues);
  if (study->stability) fprintf(text, "%s-stability", Space(text));
  if (study->refined) fprintf(text, "%s-sweep_refine %s", Space(text), study->refined->name);
  if (study->reference_given)
    fprintf(text, "%s-sweep_reference %s", Space(text), LaminaReferenceNames[study->reference]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DescribeMeshFiles(LaminaStudy study, FILE *text)
{
  const LaminaSweep *const sweep = &study->sweep;

  for (const LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++)
    for (PetscInt i = 0; i < swept->count && LaminaOptionIs(swept->name, LAMINA_OPTION_NAMES_INPUT); i++)
      HashFile(LaminaSweptText(swept, i), text);
  return PrintDatabase(study, PETSC_TRUE, text);
}

static PetscErrorCode ViewObjects(LaminaWorker *worker, PetscViewer viewer)
{
  PetscFunctionBegin;
  PetscCall(LaminaWorkerBuild(worker, 0));
  PetscCall(LaminaProblemView(worker->problem, viewer));
  PetscCall(LaminaMeshView(worker->solver->mesh, viewer));
  PetscCall(LaminaDiscView(worker->solver->disc, viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "%.17g\n", LaminaSolverTolerance(worker->solver)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewDefinition(LaminaStudy study, FILE *text)
{
  PetscViewer viewer;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIOpenWithFILE(study->group, text, &viewer));
  const PetscErrorCode code = ViewObjects(&study->worker, viewer);
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(LaminaWorkerDiscard(&study->worker));
  PetscFunctionReturn(code);
}

/* What a definition in C has set shows only in the objects. */
static PetscErrorCode DescribeDefinition(LaminaStudy study, FILE *text)
{
  uint64_t hash = HASH_START;
  char *view = NULL;

  if (!study->define) return PETSC_SUCCESS;
  const PetscErrorCode code = Capture(study, ViewDefinition, &view);
  for (const char *at = view; at && *at; at++) hash = Mix(hash, *at);
  free(view);
  fprintf(text, "%016" PRIx64, hash);
  return code;
}

static const struct {
  const char *key;
  DescribeFn *describe;
  const char *difference;
  PetscBool readable; /* it is no hash */
  PetscBool lasting;  /* it is the same in every release, which the views of objects are not */
} members[] = {
    {"sweep", DescribeSweep, "whose -sweep was ", PETSC_TRUE, PETSC_TRUE},
    {"options", DescribeOptions, "whose options were ", PETSC_TRUE, PETSC_TRUE},
    {"mesh_files", DescribeMeshFiles, "whose mesh file had other contents", PETSC_FALSE, PETSC_TRUE},
    {"definition", DescribeDefinition, "whose definition in C was another", PETSC_FALSE, PETSC_FALSE}};

static PetscErrorCode DescribeStudy(LaminaStudy study, FILE *line)
{
  PetscErrorCode code = PETSC_SUCCESS;

  fprintf(line, "{\"lamina_journal\": %d, \"release\": \"%s\", \"cases\": %" PetscInt_FMT,
          LAMINA_JOURNAL_FORMAT, LAMINA_VERSION, study->sweep.cases);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(members) && !code; i++) {
    char *text = NULL;
    code = Capture(study, members[i].describe, &text);
    if (!code && text[0]) {
      fprintf(line, ", \"%s\": ", members[i].key);
      LaminaPrintJsonString(line, text);
    }
    free(text);
  }
  fputs("}\n", line);
  return code;
}

PetscErrorCode LaminaStudyIdentify(LaminaStudy study, char *header[])
{
  return Capture(study, DescribeStudy, header);
}

/* The value of a key, or an empty text. Inside a string a quote is escaped, so no key is found there. */
static const char *FindValue(const char header[], const char key[])
{
  char pattern[32];
  const int length = snprintf(pattern, sizeof(pattern), "\"%s\":", key);
  const char *const found = strstr(header, pattern);

  return found ? found + length + strspn(found + length, " \t") : "";
}

long LaminaHeaderGetNumber(const char header[], const char key[])
{
  return strtol(FindValue(header, key), NULL, 10);
}

/* A string's bytes between its quotes, still escaped */
typedef struct {
  const char *bytes;
  size_t length;
} Span;

static Span FindString(const char header[], const char key[])
{
  const char *const value = FindValue(header, key);
  Span span = {value + (*value == '"'), 0};

  while (span.bytes[span.length] && span.bytes[span.length] != '"')
    span.length += span.bytes[span.length] == '\\' && span.bytes[span.length + 1] ? 2 : 1;
  return span;
}

static PetscBool AgreeOn(const char key[], const char stored[], const char own[])
{
  const Span one = FindString(stored, key), other = FindString(own, key);
  return (PetscBool)(one.length == other.length && !memcmp(one.bytes, other.bytes, one.length));
}

PetscErrorCode LaminaHeaderCheckSame(const char path[], const char stored[], const char own[])
{
  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(members); i++) {
    if (AgreeOn(members[i].key, stored, own) || (!members[i].lasting && !AgreeOn("release", stored, own)))
      continue;
    const Span old = FindString(stored, members[i].key);
    char shown[SHOWN_BYTES + 8] = "";
    if (members[i].readable)
      snprintf(shown, sizeof(shown), "'%.*s%s'", (int)PetscMin(old.length, SHOWN_BYTES), old.bytes,
               old.length > SHOWN_BYTES ? "..." : "");
    SETERRQ(PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
            "-sweep_resume: '%.100s' belongs to a different study, %s%s. Repeat that study, or leave out "
            "-sweep_resume to start again",
            path, members[i].difference, shown);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
