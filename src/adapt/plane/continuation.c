/* A first solution of a nonlinear problem: by Newton's method at once, or else from a larger
   diffusion, with a new mesh at each step. */
#include "adapt/plane/search.h"
#include "solver/path.h"

#define START_FACTOR 30 /* between the diffusions tried for a start; each costs a search for a mesh */
/* A stage only has to bring Newton's method within reach of the next: a few digits, on a small mesh. */
#define STAGE_ERROR 3e-3
#define STAGE_SHARE 0.25 /* of -max_unknowns */

/* If it fails there is no latest solution. */
static PetscErrorCode AttemptStage(void *ctx, PetscReal scale, LaminaPathResult *result)
{
  LaminaPlaneSearch *const search = ctx;
  const LaminaAdaptGoal rough = {LAMINA_PLANE_DECAY_DEGREE, STAGE_ERROR,
                                 STAGE_SHARE * search->adapt.max_unknowns /
                                     PetscSqr(LAMINA_PLANE_DECAY_DEGREE)};
  PetscBool solved = PETSC_FALSE;

  PetscFunctionBegin;
  *result = LAMINA_PATH_STOP;
  if (LaminaAdaptIsOutOfWork(&search->adapt)) PetscFunctionReturn(PETSC_SUCCESS);
  LaminaSystemScaleDiffusion(search->solver->system, scale);
  PetscErrorCode code = LaminaPlaneReseed(search, rough);
  if (!code) code = LaminaAdaptResolve(&search->adapt, rough, &solved);
  LaminaSystemScaleDiffusion(search->solver->system, 1);
  *result = solved ? LAMINA_PATH_EASY : LAMINA_PATH_REJECTED;
  if (!solved) PetscCall(LaminaFieldFree(&search->latest));
  PetscFunctionReturn(code);
}

static PetscErrorCode KeepStage(void *ctx)
{
  LaminaPlaneSearch *const search = ctx;

  return LaminaFieldCopy(&search->latest, &search->stage);
}

static PetscErrorCode RestoreStage(void *ctx)
{
  LaminaPlaneSearch *const search = ctx;

  return LaminaFieldCopy(&search->stage, &search->latest);
}

PetscErrorCode LaminaPlaneApproach(LaminaPlaneSearch *search, PetscBool *found)
{
  /* Long steps, since each costs a mesh and the seeds follow the layers as they narrow */
  static const LaminaPathClient client = {AttemptStage,      KeepStage,           RestoreStage,
                                          .first_factor = 4, .least_factor = 1.1, .largest_factor = 16,
                                          .growth = 1.5};
  LaminaSolver solver = search->solver;
  char first_failure[LAMINA_MESSAGE_SIZE];
  PetscReal scale = 1;
  LaminaPathResult result;

  PetscFunctionBegin;
  PetscCall(AttemptStage(search, scale, &result));
  *found = (PetscBool)(result == LAMINA_PATH_EASY);
  /* Continuation could leave the branch of a guess. */
  if (*found || LaminaProblemGetTraits(solver->problem)->has_guess ||
      solver->iteration == LAMINA_ITERATION_SIMPLE)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscStrncpy(first_failure, solver->solution.message, sizeof(first_failure)));
  while (result == LAMINA_PATH_REJECTED && scale < LAMINA_PATH_LARGEST_SCALE)
    PetscCall(AttemptStage(search, scale *= START_FACTOR, &result));
  if (result != LAMINA_PATH_EASY)
    PetscFunctionReturn(LaminaSolutionReport(&solver->solution, LAMINA_FAILED, "%s", first_failure));
  PetscCall(LaminaPathFollow(&client, search, &scale));
  *found = (PetscBool)(scale == 1);
  if (!*found)
    PetscCall(LaminaSolutionReport(
        &solver->solution, LAMINA_FAILED,
        "Newton's method did not converge, and continuation came no further than %.3g times "
        "the diffusion; there may be no solution, or it may have a layer that a product "
        "mesh cannot follow; try a -guess",
        scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}
