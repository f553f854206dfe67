/* The unknowns of a 1D system as a LaminaField. */
#include "assembly/line/line.h"

PetscErrorCode LaminaSystemGetField_Line(LaminaSystem system, const LaminaField **result)
{
  LaminaField *const field = &((LaminaLineSystem *)system->data)->field;
  const LaminaMeshPart *const part = LaminaMeshGetPart(system->mesh);
  const PetscReal *local;
  PetscBool current;
  PetscMPIInt size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(system->comm, &size));
  *result = field;
  field->dimension = field->components = field->axis[1].functions = 1;
  field->axis[0] =
      (LaminaAxisSpace){part->elements, system->disc->plan.functions, NULL, system->disc, system->mesh};
  field->held[0] = (LaminaElementRange){part->first, part->count};
  field->distributed = (PetscBool)(size > 1);
  field->comm = system->comm;
  if (!field->distributed) {
    /* The vector's own array serves, so that a few points of a long mesh cost no copy of it. */
    PetscCall(VecGetArrayRead(system->unknowns, &local));
    field->coefficients = (PetscReal *)local;
    PetscFunctionReturn(VecRestoreArrayRead(system->unknowns, &local));
  }
  PetscCall(LaminaFieldIsCurrent(field, system->unknowns, &current));
  if (current) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaLineGetLocal(system, system->unknowns, &local));
  PetscCall(LaminaFieldTake(field, system->unknowns, local));
  PetscFunctionReturn(PETSC_SUCCESS);
}
