/* Finding, loading and listing the gallery's problems. */
#include "problem/gallery/gallery.h"
#include "problem/object.h"

enum { COLLECTIONS = 7, MAX_ENTRIES = 128 };

static const LaminaCollection *const collections[COLLECTIONS] = {
    &LaminaCollectionHemker,    &LaminaCollectionMelenk, &LaminaCollectionStojanovic,
    &LaminaCollectionGrossmann, &LaminaCollectionSun,    &LaminaCollectionTestSet,
    &LaminaCollectionPlane};

static PetscErrorCode FindEntry(MPI_Comm comm, const char name[], const LaminaGalleryEntry **entry)
{
  const char *names[MAX_ENTRIES], *nearest;
  PetscInt count = 0;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < COLLECTIONS; c++)
    for (size_t i = 0; i < collections[c]->count; i++) {
      PetscBool same;

      *entry = &collections[c]->entries[i];
      PetscCall(PetscStrcasecmp((*entry)->name, name, &same));
      if (same) PetscFunctionReturn(PETSC_SUCCESS);
      if (count < MAX_ENTRIES) names[count++] = (*entry)->name;
    }
  nearest = LaminaNearestName(name, count, names);
  SETERRQ(comm, PETSC_ERR_USER_INPUT,
          "-problem: the gallery has no '%.60s'; %s%s%s-problem list names them all", name,
          nearest ? "did you mean " : "", nearest ? nearest : "", nearest ? "? " : "");
}

PetscErrorCode LaminaProblemSetGallery(LaminaProblem problem, const char name[])
{
  const LaminaGalleryEntry *entry = NULL;

  PetscFunctionBegin;
  LaminaCheckEditable(problem);
  PetscCheck(name, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'name' is NULL");
  PetscCall(FindEntry(LaminaProblemComm(problem), name, &entry));
  PetscCall(LaminaProblemReset(problem));
  if (entry->parameters) PetscCall(LaminaProblemSetParameterList(problem, entry->parameters));
  if (entry->domain) PetscCall(LaminaProblemSetDomainText(problem, entry->domain));
  PetscCall(LaminaProblemSetTermText(problem, LAMINA_DIFFUSION, entry->diffusion));
  PetscCall(LaminaProblemSetTermText(problem, LAMINA_CONVECTION, entry->convection));
  PetscCall(LaminaProblemSetTermText(problem, LAMINA_REACTION, entry->reaction));
  PetscCall(LaminaProblemSetTermText(problem, LAMINA_SOURCE, entry->source));
  if (entry->left) PetscCall(LaminaConditionSetFallback(problem, LAMINA_LEFT, "left", entry->left));
  if (entry->right) PetscCall(LaminaConditionSetFallback(problem, LAMINA_RIGHT, "right", entry->right));
  PetscCall(LaminaProblemSetTermText(problem, LAMINA_EXACT, entry->exact));
  problem->exact_from_gallery = (PetscBool)(entry->exact != NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaGalleryView(PetscViewer viewer)
{
  PetscFunctionBegin;
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(PETSC_COMM_WORLD, &viewer));
  for (PetscInt c = 0; c < COLLECTIONS; c++) {
    PetscCall(PetscViewerASCIIPrintf(viewer, "%s%s\n", c ? "\n" : "", collections[c]->origin));
    for (size_t i = 0; i < collections[c]->count; i++) {
      const LaminaGalleryEntry *entry = &collections[c]->entries[i];

      PetscCall(PetscViewerASCIIPrintf(viewer, "  %-27s %s%s\n", entry->name, entry->summary,
                                       entry->exact ? " (exact solution)" : ""));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
