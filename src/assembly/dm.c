/* The DM of a system's unknowns. The mesh's DMDA gives its partition, but it is a shell: it spans idle ranks
   too, which a DMDA cannot, and its matrices have the true pattern and not that of a box stencil. Each
   coarser or finer DM owns a system of its own, so that multigrid discretises the equation on every level. */
#include "assembly/system.h"
#include "base/memory.h"
#include <petscdmshell.h>

#define LEVEL_KEY "LaminaLevel"

typedef struct {
  LaminaSystem system; /* NULL once the solver has moved on */
  PetscInt owned, all; /* unknowns */
  /* Unless NULL, the DM owns the system with its parts, and its mesh is this one with so many doublings. */
  LaminaMesh origin;
  PetscInt doublings;
} Level;

static PetscErrorCode DestroyLevel(LaminaContainerContext context)
{
  Level *level = LaminaContainerPointer(context);

  PetscFunctionBegin;
  if (level->origin) {
    LaminaProblem problem = level->system->problem;
    LaminaMesh mesh = level->system->mesh;
    LaminaDisc disc = level->system->disc;

    PetscCall(LaminaSystemDestroy(&level->system));
    PetscCall(LaminaDiscDestroy(&disc));
    PetscCall(LaminaMeshDestroy(&mesh));
    PetscCall(LaminaMeshDestroy(&level->origin));
    PetscCall(LaminaProblemDestroy(&problem));
  }
  PetscCall(PetscFree(level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDMGetSystem(DM dm, LaminaSystem *system)
{
  Level *level;

  PetscFunctionBegin;
  PetscCall(DMShellGetContext(dm, &level));
  PetscCheck(level && level->system && (level->origin || level->system->dm == dm),
             PetscObjectComm((PetscObject)dm), PETSC_ERR_ARG_WRONGSTATE,
             "This DM is not that of Lamina's latest solve, nor derived from it");
  *system = level->system;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateGlobalVector(DM dm, Vec *vector)
{
  Level *level;

  PetscFunctionBegin;
  PetscCall(DMShellGetContext(dm, &level));
  PetscCall(LaminaCreateVec(PetscObjectComm((PetscObject)dm), level->owned, level->all, vector));
  PetscCall(VecSetDM(*vector, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateMatrix(DM dm, Mat *matrix)
{
  LaminaSystem system;

  PetscFunctionBegin;
  PetscCall(LaminaDMGetSystem(dm, &system));
  LaminaBlocks pattern = system->blocks;
  pattern.entries = NULL;
  PetscCall(LaminaBlocksCopyToAIJ(&pattern, PETSC_TRUE, matrix));
  PetscCall(MatSetDM(*matrix, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateTransfer(DM from, DM to, LaminaTransfer kind, Mat *matrix)
{
  LaminaSystem source, target;

  PetscFunctionBegin;
  PetscCall(LaminaDMGetSystem(from, &source));
  PetscCall(LaminaDMGetSystem(to, &target));
  PetscCall(LaminaSystemCreateTransfer(source, target, kind, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateInterpolation(DM coarse, DM fine, Mat *matrix, Vec *scale)
{
  if (scale) *scale = NULL;
  return CreateTransfer(coarse, fine, LAMINA_TRANSFER_TRIAL, matrix);
}

static PetscErrorCode CreateRestriction(DM coarse, DM fine, Mat *matrix)
{
  PetscFunctionBegin;
  PetscCall(CreateTransfer(coarse, fine, LAMINA_TRANSFER_TEST, matrix));
  PetscCall(MatTranspose(*matrix, MAT_INPLACE_MATRIX, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateInjection(DM coarse, DM fine, Mat *matrix)
{
  return CreateTransfer(fine, coarse, LAMINA_TRANSFER_TRIAL, matrix);
}

static PetscErrorCode Coarsen(DM dm, PETSC_UNUSED MPI_Comm comm, DM *coarse)
{
  return LaminaDMCreateLevel(dm, -1, coarse);
}

static PetscErrorCode Refine(DM dm, PETSC_UNUSED MPI_Comm comm, DM *fine)
{
  return LaminaDMCreateLevel(dm, 1, fine);
}

static PetscErrorCode CreateShell(Level contents, DM *dm)
{
  PetscContainer container;
  Level *level;

  PetscFunctionBegin;
  PetscCall(PetscNew(&level));
  *level = contents;
  PetscCall(DMShellCreate(level->system->comm, dm));
  PetscCall(DMShellSetContext(*dm, level));
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
  PetscCall(PetscContainerSetPointer(container, level));
  PetscCall(PetscContainerSetCtxDestroy(container, DestroyLevel));
  PetscCall(PetscObjectCompose((PetscObject)*dm, LEVEL_KEY, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscCall(DMShellSetCreateGlobalVector(*dm, CreateGlobalVector));
  PetscCall(DMShellSetCreateMatrix(*dm, CreateMatrix));
  PetscCall(DMShellSetCoarsen(*dm, Coarsen));
  PetscCall(DMShellSetRefine(*dm, Refine));
  PetscCall(DMShellSetCreateInterpolation(*dm, CreateInterpolation));
  PetscCall(DMShellSetCreateRestriction(*dm, CreateRestriction));
  PetscCall(DMShellSetCreateInjection(*dm, CreateInjection));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSystemCreateDM(LaminaSystem system, DM *dm)
{
  return CreateShell(
      (Level){system, LaminaBlocksOwnedSize(&system->blocks), LaminaBlocksUnknowns(&system->blocks), NULL, 0},
      dm);
}

PetscErrorCode LaminaSystemDestroyDM(DM *dm)
{
  Level *level = NULL;

  PetscFunctionBegin;
  if (*dm) PetscCall(DMShellGetContext(*dm, &level));
  if (level) level->system = NULL;
  PetscCall(DMDestroy(dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpLevel(LaminaSystem parent, Level *level)
{
  LaminaSystem system = level->system;

  PetscFunctionBegin;
  PetscCall(LaminaMeshSetLevelNodes(system->mesh, level->origin, level->doublings));
  PetscCall(LaminaDiscCopy(parent->disc, system->disc));
  PetscCall(system->ops->setup(system, &(LaminaSystemPlan){.iteration = parent->disc->plan.iteration}));
  level->owned = LaminaBlocksOwnedSize(&system->blocks);
  level->all = LaminaBlocksUnknowns(&system->blocks);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDMCreateLevel(DM dm, PetscInt doublings, DM *created)
{
  LaminaSystem parent, system;
  LaminaMesh mesh;
  LaminaDisc disc;
  Level *level;

  PetscFunctionBegin;
  PetscCall(LaminaDMGetSystem(dm, &parent));
  PetscCall(LaminaSystemCheckTransfer(parent, "Another level of the mesh"));
  PetscCheck(doublings >= 0 || parent->elements > 1, parent->comm, PETSC_ERR_USER_INPUT,
             "A mesh of one element cannot be coarsened; ask for fewer levels");
  PetscCall(DMShellGetContext(dm, &level));
  LaminaMesh origin = level->origin ? level->origin : parent->mesh;
  PetscCall(PetscObjectReference((PetscObject)origin));
  PetscCall(PetscObjectReference((PetscObject)parent->problem));
  PetscCall(LaminaMeshCreate(parent->comm, &mesh));
  PetscCall(LaminaDiscCreate(parent->comm, &disc));
  PetscCall(LaminaSystemCreate(parent->problem, mesh, disc, &system));
  PetscCall(CreateShell(
      (Level){.system = system, .origin = origin, .doublings = level->doublings + doublings}, created));
  PetscCall(DMShellGetContext(*created, &level));
  const PetscErrorCode code = SetUpLevel(parent, level);
  if (code) PetscCall(DMDestroy(created));
  PetscFunctionReturn(code);
}
