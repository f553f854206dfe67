/* The unknowns of a 2D system as a LaminaField. */
#include "assembly/plane/plane.h"

PetscErrorCode LaminaPlaneGetField(LaminaSystem system, const LaminaField **result)
{
  LaminaPlane *const plane = system->data;
  LaminaField *const field = &plane->field;
  PetscBool current;
  PetscMPIInt size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(system->comm, &size));
  *result = field;
  field->dimension = 2, field->components = 1;
  for (PetscInt d = 0; d < 2; d++) {
    field->axis[d] = plane->axis[d].space;
    field->held[d] = (LaminaElementRange){plane->axis[d].first, plane->axis[d].count};
  }
  field->distributed = (PetscBool)(size > 1);
  field->comm = system->comm;
  PetscCall(LaminaFieldIsCurrent(field, system->unknowns, &current));
  if (current) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaBlocksGetLocal(&system->blocks, system->unknowns, system->blocks.work[0]));
  PetscCall(LaminaFieldTake(field, system->unknowns, system->blocks.work[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
