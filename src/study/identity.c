/* Tells one study from another, so that a journal is resumed only by the study that wrote it. */
#include "solver/solver.h"
#include "study/journal.h"
#include <ctype.h>

/* Fowler, Noll and Vo's FNV-1a */
#define HASH_START 0xcbf29ce484222325U
#define HASH_PRIME 0x100000001b3U

static void Mix(uint64_t *hash, const void *data, size_t size)
{
  for (size_t i = 0; i < size; i++) *hash = (*hash ^ ((const unsigned char *)data)[i]) * HASH_PRIME;
}

static void MixText(uint64_t *hash, const char text[])
{
  Mix(hash, text ? text : "", text ? strlen(text) + 1 : 1);
}

static void MixFile(uint64_t *hash, const char path[])
{
  FILE *const file = path ? fopen(path, "re") : NULL;
  char block[4096];

  if (!file) return;
  for (size_t size; (size = fread(block, 1, sizeof(block), file)) > 0;) Mix(hash, block, size);
  (void)fclose(file);
}

static PetscBool IsMeshFile(const char name[])
{
  return (PetscBool)(strstr(name, "mesh_") && strstr(name, "_file"));
}

static void MixSweep(uint64_t *hash, const LaminaSweep *sweep)
{
  for (const LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++) {
    MixText(hash, swept->name);
    for (PetscInt i = 0; i < swept->count; i = LaminaSweptNextTelling(swept, i)) {
      const LaminaSetting setting = LaminaSweptValue(swept, i);
      Mix(hash, &i, sizeof(i));
      if (setting.text) MixText(hash, setting.text);
      else Mix(hash, &setting.value, sizeof(setting.value));
      if (IsMeshFile(swept->name)) MixFile(hash, setting.text);
    }
  }
}

static void MixRequests(uint64_t *hash, LaminaStudy study)
{
  const PetscInt requests[] = {study->point_count, study->eigenvalues, study->stability,
                               study->reference_given ? (PetscInt)study->reference : -1};

  Mix(hash, requests, sizeof(requests));
  MixText(hash, study->refined ? study->refined->name : NULL);
  for (PetscInt i = 0; i < 2 * study->point_count; i++) {
    const LaminaStudyPoint *const point = &study->points[i / 2];
    if (point->formulas[i % 2]) MixText(hash, point->formulas[i % 2]);
    else Mix(hash, &point->position[i % 2], sizeof(PetscReal));
  }
}

/* Options that only say where and how results are shown, or that the other parts of the hash cover */
static PetscBool IsCosmetic(const char name[])
{
  static const char *const words[] = {"sweep",           "output", "json", "eval", "eigs",    "stability",
                                      "options_",        "malloc", "log_", "view", "monitor", "info",
                                      "converged_reason"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(words); i++)
    if (strstr(name, words[i])) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscBool IsName(const char word[])
{
  if (word[0] != '-' || !isalpha((unsigned char)word[1])) return PETSC_FALSE;
  for (word++; isalnum((unsigned char)*word) || *word == '_';) word++;
  return (PetscBool) !*word;
}

/* PETSc lists its options only as one string, and asking for each would mark them all as used. */
static PetscErrorCode MixWords(uint64_t *hash, PetscOptions options, char all[])
{
  PetscBool skipping = PETSC_FALSE;

  PetscFunctionBegin;
  for (char *rest, *word = strtok_r(all, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
    const char *path = NULL;
    if (IsName(word)) skipping = IsCosmetic(word);
    if (!skipping) MixText(hash, word);
    if (IsName(word) && IsMeshFile(word)) PetscCall(PetscOptionsFindPair(options, NULL, word, &path, NULL));
    MixFile(hash, path);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MixOptions(uint64_t *hash, PetscOptions options)
{
  char *all;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetAll(options, &all));
  const PetscErrorCode code = MixWords(hash, options, all);
  PetscCall(PetscFree(all));
  PetscFunctionReturn(code);
}

static PetscErrorCode ViewDefinition(LaminaWorker *worker, PetscViewer viewer)
{
  LaminaMesh mesh;
  LaminaDisc disc;

  PetscFunctionBegin;
  PetscCall(LaminaWorkerBuild(worker, 0));
  PetscCall(LaminaSolverGetMesh(worker->solver, &mesh));
  PetscCall(LaminaSolverGetDisc(worker->solver, &disc));
  PetscCall(LaminaProblemView(worker->problem, viewer));
  PetscCall(LaminaMeshView(mesh, viewer));
  PetscCall(LaminaDiscView(disc, viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "%.17g\n", LaminaSolverTolerance(worker->solver)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What a definition in C has set shows only in the objects. */
static PetscErrorCode MixDefinition(uint64_t *hash, LaminaStudy study)
{
  PetscViewer viewer;
  char *text = NULL;
  size_t size = 0;
  FILE *const stream = open_memstream(&text, &size);

  PetscFunctionBegin;
  PetscCheck(stream, PETSC_COMM_SELF, PETSC_ERR_MEM, "Out of memory");
  PetscErrorCode code = PetscViewerASCIIOpenWithFILE(study->group, stream, &viewer);
  if (!code) {
    code = ViewDefinition(&study->worker, viewer);
    if (PetscViewerDestroy(&viewer) && !code) code = PETSC_ERR_PLIB;
  }
  (void)fclose(stream);
  Mix(hash, text, size);
  free(text);
  PetscCall(LaminaWorkerDiscard(&study->worker));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaStudyIdentify(LaminaStudy study, uint64_t *identity)
{
  PetscFunctionBegin;
  *identity = HASH_START;
  MixText(identity, LAMINA_VERSION);
  MixSweep(identity, &study->sweep);
  MixRequests(identity, study);
  PetscCall(MixOptions(identity, ((PetscObject)study)->options));
  if (study->define) PetscCall(MixDefinition(identity, study));
  PetscFunctionReturn(PETSC_SUCCESS);
}
