/* The step control of continuation. */
#include "solver/path.h"

PetscErrorCode LaminaPathFollow(const LaminaPathClient *client, void *ctx, PetscReal *reached)
{
  PetscReal factor = client->first_factor;
  LaminaPathResult result = LAMINA_PATH_ACCEPTED;

  PetscFunctionBegin;
  while (*reached > 1 && factor >= client->least_factor) {
    const PetscReal parameter = PetscMax(1, *reached / factor);

    if (result != LAMINA_PATH_REJECTED) PetscCall(client->keep(ctx));
    PetscCall(client->attempt(ctx, parameter, &result));
    if (result == LAMINA_PATH_STOP) break;
    if (result == LAMINA_PATH_EASY) factor = PetscMin(pow(factor, client->growth), client->largest_factor);
    if (result == LAMINA_PATH_REJECTED) {
      factor = sqrt(*reached / parameter);
      PetscCall(client->restore(ctx));
    } else *reached = parameter;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
