/* The default preconditioner in 2D, a direct solver. It equilibrates the rows, condenses each rank's
   elements, factors what is left between the ranks, and refines the answer with residuals in
   difference form. A part of the domain can be singular when the whole is not, so if refinement
   fails it factors the whole matrix instead, with pivots from anywhere. */
#include "assembly/plane/interface.h"

enum { MOST_REFINEMENTS = 12 };
/* Sizes of the last correction, relative to the answer: one that ends the refinement, one that
   needs no second opinion, and one beyond which the matrix is singular to working precision */
#define EXACT 1e-11
#define TRUSTED 1e-9
#define SINGULAR 1e-3

typedef struct {
  LaminaSystem system;
  Vec row_scale, residual, correction;
  LaminaCondensation condensation;
  LaminaRimSystem rims;
  PC whole;           /* replaces the two above once they have failed */
  PetscBool singular; /* beyond doubt */
} Direct;

static PetscErrorCode FreeFactors(Direct *direct)
{
  PetscFunctionBegin;
  PetscCall(LaminaCondensationFree(&direct->condensation));
  PetscCall(LaminaRimSystemFree(&direct->rims));
  PetscCall(PCDestroy(&direct->whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(Direct *direct)
{
  PetscFunctionBegin;
  PetscCall(FreeFactors(direct));
  PetscCall(VecDestroy(&direct->row_scale));
  PetscCall(VecDestroy(&direct->residual));
  PetscCall(VecDestroy(&direct->correction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FactorWhole(PC pc, Direct *direct)
{
  LaminaSystem system = direct->system;
  Mat matrix;

  PetscFunctionBegin;
  PetscCall(PetscInfo(pc, "Condensation failed; factoring the whole matrix\n"));
  PetscCall(FreeFactors(direct));
  PetscCall(system->ops->copymatrix(system, &matrix));
  PetscCall(MatDiagonalScale(matrix, direct->row_scale, NULL));
  const PetscErrorCode code = LaminaSparseFactor(pc, matrix, &direct->whole);
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(code);
}

/* Without a Dirichlet side or a term in u itself, constants solve the homogeneous equations. */
static PetscErrorCode IgnoresConstants(LaminaSystem system, PetscBool *ignores)
{
  const LaminaPlane *const plane = system->data;
  const size_t order = (size_t)LaminaPlaneBlockOrder(plane);
  const size_t rows = order * plane->axis[0].count * plane->axis[1].count;
  PetscMPIInt anchored = 0;

  PetscFunctionBegin;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_TOP; side++)
    anchored |= LaminaProblemGetTraits(system->problem)->boundary[side].essential;
  for (size_t row = 0; row < rows && !anchored; row++) anchored = plane->blocks[row * order] != 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &anchored, 1, MPI_INT, MPI_LOR, system->comm));
  *ignores = (PetscBool)!anchored;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Equilibrate(Direct *direct)
{
  const LaminaPlane *const plane = direct->system->data;
  PetscReal total;

  PetscFunctionBegin;
  PetscCall(LaminaPlaneMeasureRows(plane, direct->row_scale));
  PetscCall(VecNorm(direct->row_scale, NORM_1, &total));
  if (!isfinite(total)) direct->singular = PETSC_TRUE;
  PetscCall(VecReciprocal(direct->row_scale));
  PetscCall(VecSet(direct->residual, 1));
  PetscCall(LaminaPlaneCopyFixed(plane, direct->residual, direct->row_scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Condense(PC pc, Direct *direct)
{
  LaminaSystem system = direct->system;
  const LaminaPlane *const plane = system->data;
  const PetscScalar *scale;

  PetscFunctionBegin;
  PetscCall(LaminaPlaneGetLocal(plane, direct->row_scale, plane->local[0]));
  PetscCall(VecGetArrayRead(plane->local[0], &scale));
  PetscCall(LaminaCondense(plane, scale, &direct->condensation));
  PetscCall(VecRestoreArrayRead(plane->local[0], &scale));
  PetscMPIInt failed = direct->condensation.singular;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_LOR, system->comm));
  if (failed) PetscCall(FactorWhole(pc, direct));
  else if (plane->patch.ranks[0] * plane->patch.ranks[1] > 1)
    PetscCall(LaminaRimSystemFactor(system, pc, &direct->condensation.rim, &direct->rims));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(PC pc)
{
  Direct *direct;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &direct));
  PetscCall(Reset(direct));
  PetscCall(PCSetFailedReason(pc, PC_NOERROR));
  PetscCall(VecDuplicate(direct->system->unknowns, &direct->row_scale));
  PetscCall(VecDuplicate(direct->system->unknowns, &direct->residual));
  PetscCall(VecDuplicate(direct->system->unknowns, &direct->correction));
  PetscCall(IgnoresConstants(direct->system, &direct->singular));
  PetscCall(Equilibrate(direct));
  if (!direct->singular) PetscCall(Condense(pc, direct));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The correction for a residual that is equilibrated and zero in the Dirichlet rows */
static PetscErrorCode Correct(const Direct *direct)
{
  const LaminaPlane *const plane = direct->system->data;
  PetscScalar *owned, *local;

  PetscFunctionBegin;
  if (direct->whole) {
    PetscCall(LaminaSparseSolve(direct->whole, direct->residual, direct->correction));
    PetscCall(LaminaPlaneCopyFixed(plane, NULL, direct->correction));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecCopy(direct->residual, direct->correction));
  PetscCall(VecGetArray(direct->correction, &owned));
  PetscCall(VecGetArray(plane->local[0], &local));
  LaminaPlaneUnpack(plane, owned, local);
  PetscCall(LaminaCondensationReduce(&direct->condensation, local));
  PetscCall(LaminaRimSystemSolve(&direct->rims, &direct->condensation.rim, local));
  PetscCall(LaminaCondensationRecover(&direct->condensation, local));
  LaminaPlanePack(plane, local, owned);
  PetscCall(VecRestoreArray(plane->local[0], &local));
  PetscCall(VecRestoreArray(direct->correction, &owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* *error is the larger of the last residual and the last correction, relative to x. */
static PetscErrorCode Refine(const Direct *direct, Vec b, Vec x, PetscReal *error)
{
  const LaminaPlane *const plane = direct->system->data;
  PetscReal residual, correction, size;

  PetscFunctionBegin;
  *error = INFINITY;
  PetscCall(VecZeroEntries(x));
  PetscCall(LaminaPlaneCopyFixed(plane, b, x));
  for (PetscInt step = 0; step <= MOST_REFINEMENTS; step++) {
    const PetscReal before = *error;
    PetscCall(LaminaPlaneMultiply(plane, x, direct->residual));
    PetscCall(VecAYPX(direct->residual, -1, b));
    PetscCall(VecPointwiseMult(direct->residual, direct->residual, direct->row_scale));
    PetscCall(Correct(direct));
    PetscCall(VecAXPY(x, 1, direct->correction));
    /* Unlike the maximum, the sum never loses a NaN. */
    PetscCall(VecNorm(x, NORM_1, &size));
    *error = INFINITY;
    if (!isfinite(size)) break;
    PetscCall(VecNorm(x, NORM_INFINITY, &size));
    PetscCall(VecNorm(direct->residual, NORM_INFINITY, &residual));
    PetscCall(VecNorm(direct->correction, NORM_INFINITY, &correction));
    *error = PetscMax(residual, correction) > 0 ? PetscMax(residual, correction) / size : 0;
    if (*error <= EXACT || (step > 1 && *error > before / 2)) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec b, Vec x)
{
  PetscReal error = INFINITY, size;
  Direct *direct;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &direct));
  PetscCall(VecNorm(b, NORM_1, &size));
  if (!direct->singular && isfinite(size)) {
    PetscCall(Refine(direct, b, x, &error));
    if (error > TRUSTED && !direct->whole) {
      PetscCall(FactorWhole(pc, direct));
      PetscCall(Refine(direct, b, x, &error));
    }
  }
  if (error <= SINGULAR) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCSetFailedReason(pc, PC_FACTOR_NUMERIC_ZEROPIVOT));
  PetscCall(VecSet(x, INFINITY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(PC pc, PetscViewer viewer)
{
  PetscBool ascii;
  Direct *direct;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &direct));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PC sparse = direct->whole ? direct->whole : direct->rims.lu;
  if (sparse) {
    PetscCall(PetscViewerASCIIPrintf(viewer, direct->whole ? "which failed, so for the whole matrix:\n"
                                                           : "and between the ranks:\n"));
    PetscCall(PCView(sparse, viewer));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(PC pc)
{
  Direct *direct;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &direct));
  PetscCall(Reset(direct));
  PetscCall(PetscFree(direct));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneConfigureKSP(LaminaSystem system, KSP ksp)
{
  Direct *direct;
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCNONE)); /* drops an earlier shell */
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PetscNew(&direct));
  direct->system = system;
  PetscCall(PCShellSetContext(pc, direct));
  PetscCall(PCShellSetName(pc, "Lamina: nested condensation with pivoting and iterative refinement"));
  PetscCall(PCShellSetSetUp(pc, SetUp));
  PetscCall(PCShellSetApply(pc, Apply));
  PetscCall(PCShellSetView(pc, View));
  PetscCall(PCShellSetDestroy(pc, Destroy));
  PetscFunctionReturn(PETSC_SUCCESS);
}
