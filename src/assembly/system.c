#include "assembly/system.h"

PetscErrorCode LaminaSystemCreate(LaminaProblem problem, LaminaMesh mesh, LaminaDisc disc,
                                  LaminaSystem *system)
{
  PetscInt dimension;

  PetscFunctionBegin;
  PetscCall(LaminaProblemGetDomain(problem, &dimension, NULL));
  PetscCall(PetscNew(system));
  **system = (struct LaminaSystemData){.comm = PetscObjectComm((PetscObject)mesh),
                                       .dimension = dimension,
                                       .problem = problem,
                                       .mesh = mesh,
                                       .disc = disc,
                                       .diffusion_scale = 1};
  PetscCall(dimension == 1 ? LaminaSystemCreate_Line(*system) : LaminaSystemCreate_Plane(*system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSystemDestroy(LaminaSystem *system)
{
  PetscFunctionBegin;
  if (*system && (*system)->ops) PetscCall((*system)->ops->destroy(*system));
  PetscCall(PetscFree(*system));
  PetscFunctionReturn(PETSC_SUCCESS);
}
