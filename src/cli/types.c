/* Replaces those types of PETSc that crash or hang when an option chooses them. */
#include "cli/cli.h"

/* It crashes after any error. SOR is the same preconditioner, without the trick. */
static PetscErrorCode CreateEisenstat(PC pc)
{
  return PCSetType(pc, PCSOR);
}

/* It restarts for ever unless the matrix is symmetric and definite. */
static PetscErrorCode CreateDeepPipelineCG(KSP ksp)
{
  return KSPSetType(ksp, KSPPIPECG);
}

/* It would hand the solve to a server, and there is none. */
static PetscErrorCode CreateServerPC(PC pc)
{
  return PCSetType(pc, PCKSP);
}

static PetscErrorCode RefuseASPIN(SNES snes)
{
  SETERRQ(PetscObjectComm((PetscObject)snes), PETSC_ERR_SUP,
          "the SNES type aspin needs equations on subdomains, which Lamina does not give");
}

static PetscErrorCode RefuseVU(PetscViewer viewer)
{
  SETERRQ(PetscObjectComm((PetscObject)viewer), PETSC_ERR_SUP,
          "the viewer vu cannot be opened by an option; use ascii or binary");
}

PetscErrorCode ReplaceUnsafeTypes(void)
{
  PetscFunctionBegin;
  PetscCall(PCRegister(PCEISENSTAT, CreateEisenstat));
  PetscCall(KSPRegister(KSPPIPELCG, CreateDeepPipelineCG));
  PetscCall(PCRegister(PCMPI, CreateServerPC));
  PetscCall(SNESRegister(SNESASPIN, RefuseASPIN));
  PetscCall(PetscViewerRegister(PETSCVIEWERVU, RefuseVU));
  PetscFunctionReturn(PETSC_SUCCESS);
}
