/* The unknowns of a 2D system as a LaminaField. */
#include "assembly/plane/plane.h"

static PetscErrorCode GatherField(LaminaSystem system)
{
  LaminaPlane *const plane = system->data;
  const LaminaPlaneAxis *const x = &plane->axis[0], *const y = &plane->axis[1];
  const PetscInt width = LaminaAxisSpaceSize(&x->space), size = width * LaminaAxisSpaceSize(&y->space);
  const PetscInt corner = y->first * (y->space.functions - 1) * width + x->first * (x->space.functions - 1);
  LaminaField *const field = &plane->field;
  const PetscScalar *owned;

  PetscFunctionBegin;
  field->axis[0] = x->space, field->axis[1] = y->space;
  PetscCall(PetscFree(field->coefficients));
  PetscCall(PetscCalloc1(size, &field->coefficients));
  PetscCall(VecGetArrayRead(system->unknowns, &owned));
  for (PetscInt j = 0; j < y->owned; j++)
    PetscCall(PetscArraycpy(field->coefficients + corner + j * width, owned + j * x->owned, x->owned));
  PetscCall(VecRestoreArrayRead(system->unknowns, &owned));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, field->coefficients, (PetscMPIInt)size, MPIU_REAL, MPI_SUM, system->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneGetField(LaminaSystem system, const LaminaField **field)
{
  LaminaPlane *const plane = system->data;
  PetscObjectState state;

  PetscFunctionBegin;
  PetscCall(PetscObjectStateGet((PetscObject)system->unknowns, &state));
  PetscMPIInt stale = !plane->field.coefficients || state != plane->field_state;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &stale, 1, MPI_INT, MPI_LOR, system->comm));
  if (stale) PetscCall(GatherField(system));
  plane->field_state = state;
  *field = &plane->field;
  PetscFunctionReturn(PETSC_SUCCESS);
}
