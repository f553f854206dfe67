#include "formula/program.h"

/* Until features are searched for, no list is known to be complete. */
PetscErrorCode LaminaProgramFindFeatures(LaminaProgram program, unsigned outputs, LaminaLine line,
                                         LaminaFeatures *features)
{
  (void)program, (void)outputs, (void)line;
  features->incomplete = PETSC_TRUE;
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaFinderDestroy(LaminaFinder *finder)
{
  return PetscFree(*finder);
}
