/* The direct solver in 2D. It equilibrates the rows, condenses each rank's
   elements, factors what is left between the ranks, and refines the answer with residuals in
   difference form. A part of the domain can be singular when the whole is not, so if refinement
   fails it factors the whole matrix instead, with pivots from anywhere. */
#include "linalg/plane/interface.h"

enum { MOST_REFINEMENTS = 12 };
/* Sizes of the last correction, relative to the answer: one that ends the refinement, one that
   needs no other factorisation, and one beyond which the matrix is singular to working precision */
#define EXACT 1e-11
#define TRUSTED 1e-9
#define SINGULAR 1e-3

typedef struct {
  const LaminaBlocks *blocks;
  Vec row_scale, residual, correction;
  LaminaCondensation condensation;
  LaminaInterfaceSystem interface;
  PC whole;           /* replaces the two above once they have failed */
  PetscBool singular; /* beyond doubt */
} PlaneFactors;

static PetscErrorCode FreeFactors(PlaneFactors *direct)
{
  PetscFunctionBegin;
  PetscCall(LaminaCondensationFree(&direct->condensation));
  PetscCall(LaminaInterfaceSystemFree(&direct->interface));
  PetscCall(PCDestroy(&direct->whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *factors)
{
  PlaneFactors *const direct = factors;

  PetscFunctionBegin;
  PetscCall(FreeFactors(direct));
  PetscCall(VecDestroy(&direct->row_scale));
  PetscCall(VecDestroy(&direct->residual));
  PetscCall(VecDestroy(&direct->correction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FactorWhole(PC pc, PlaneFactors *direct)
{
  Mat matrix;

  PetscFunctionBegin;
  PetscCall(PetscInfo(pc, "Condensation failed; factoring the whole matrix\n"));
  PetscCall(FreeFactors(direct));
  PetscCall(LaminaBlocksCopyToAIJ(direct->blocks, PETSC_TRUE, &matrix));
  PetscCall(MatDiagonalScale(matrix, direct->row_scale, NULL));
  const PetscErrorCode code = LaminaSparseFactor(pc, matrix, &direct->whole);
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(code);
}

/* Without a Dirichlet side or a term in u itself, constants solve the homogeneous equations. */
static PetscErrorCode IgnoresConstants(const LaminaBlocks *blocks, PetscBool *ignores)
{
  const size_t order = (size_t)LaminaBlockOrder(blocks);
  const size_t rows = order * blocks->axis[0].count * blocks->axis[1].count;
  PetscMPIInt anchored = 0;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) anchored |= blocks->axis[d].fixed[0] || blocks->axis[d].fixed[1];
  for (size_t row = 0; row < rows && !anchored; row++) anchored = blocks->entries[row * order] != 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &anchored, 1, MPI_INT, MPI_LOR, blocks->comm));
  *ignores = (PetscBool)!anchored;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Equilibrate(PlaneFactors *direct)
{
  const LaminaBlocks *const blocks = direct->blocks;
  PetscReal total;

  PetscFunctionBegin;
  PetscCall(LaminaPlaneMeasureRows(blocks, NULL, direct->row_scale));
  PetscCall(VecNorm(direct->row_scale, NORM_1, &total));
  if (!isfinite(total)) direct->singular = PETSC_TRUE;
  PetscCall(VecReciprocal(direct->row_scale));
  PetscCall(VecSet(direct->residual, 1));
  PetscCall(LaminaBlocksCopyFixed(blocks, direct->residual, direct->row_scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Condense(PC pc, PlaneFactors *direct)
{
  const LaminaBlocks *const blocks = direct->blocks;

  PetscFunctionBegin;
  PetscCall(LaminaBlocksGetLocal(blocks, direct->row_scale, blocks->work[0]));
  PetscCall(LaminaCondense(blocks, blocks->work[0], &direct->condensation));
  PetscMPIInt failed = direct->condensation.singular;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_LOR, blocks->comm));
  if (failed) PetscCall(FactorWhole(pc, direct));
  else if (blocks->axis[0].ranks * blocks->axis[1].ranks > 1)
    PetscCall(LaminaInterfaceSystemFactor(blocks, pc, &direct->condensation.shared, &direct->interface));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Factor(PC pc, const LaminaBlocks *blocks, void **factors)
{
  Mat matrix;

  PetscFunctionBegin;
  PetscCall(*factors ? Destroy(*factors) : PetscCalloc(sizeof(PlaneFactors), factors));
  PlaneFactors *const direct = *factors;
  direct->blocks = blocks;
  PetscCall(PCGetOperators(pc, NULL, &matrix));
  PetscCall(MatCreateVecs(matrix, &direct->correction, &direct->residual));
  PetscCall(VecDuplicate(direct->residual, &direct->row_scale));
  PetscCall(IgnoresConstants(blocks, &direct->singular));
  PetscCall(Equilibrate(direct));
  if (!direct->singular) PetscCall(Condense(pc, direct));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The correction for a residual that is equilibrated and zero in the Dirichlet rows */
static PetscErrorCode Correct(const PlaneFactors *direct)
{
  const LaminaBlocks *const blocks = direct->blocks;
  PetscReal *const local = blocks->work[0], *owned;

  PetscFunctionBegin;
  if (direct->whole) {
    PetscCall(LaminaSparseSolve(direct->whole, direct->residual, direct->correction, NULL));
    PetscCall(LaminaBlocksCopyFixed(blocks, NULL, direct->correction));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecCopy(direct->residual, direct->correction));
  PetscCall(VecGetArray(direct->correction, &owned));
  LaminaBlocksUnpack(blocks, owned, NULL, local);
  PetscCall(LaminaCondensationSweep(&direct->condensation, LAMINA_SWEEP_FORWARD, local));
  PetscCall(LaminaInterfaceSystemSolve(&direct->interface, &direct->condensation.shared, local));
  PetscCall(LaminaCondensationSweep(&direct->condensation, LAMINA_SWEEP_BACKWARD, local));
  LaminaBlocksPack(blocks, local, owned, NULL);
  PetscCall(VecRestoreArray(direct->correction, &owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* *error is the larger of the last residual and the last correction, relative to x. */
static PetscErrorCode Refine(const PlaneFactors *direct, Vec b, Vec x, PetscReal *error)
{
  const LaminaBlocks *const blocks = direct->blocks;
  PetscReal residual, correction, size;

  PetscFunctionBegin;
  *error = INFINITY;
  PetscCall(VecZeroEntries(x));
  PetscCall(LaminaBlocksCopyFixed(blocks, b, x));
  for (PetscInt step = 0; step <= MOST_REFINEMENTS; step++) {
    const PetscReal before = *error;
    PetscCall(LaminaPlaneMultiply(blocks, x, direct->residual));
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

static PetscErrorCode Solve(PC pc, void *factors, Vec b, Vec x, PetscBool *singular)
{
  PlaneFactors *const direct = factors;
  PetscReal error = INFINITY, size;

  PetscFunctionBegin;
  PetscCall(VecNorm(b, NORM_1, &size));
  if (!direct->singular && isfinite(size)) {
    PetscCall(Refine(direct, b, x, &error));
    if (error > TRUSTED && !direct->whole) {
      PetscCall(FactorWhole(pc, direct));
      PetscCall(Refine(direct, b, x, &error));
    }
  }
  *singular = (PetscBool) !(error <= SINGULAR);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(const void *factors, PetscViewer ascii)
{
  const PlaneFactors *const direct = factors;
  PC sparse = direct->whole ? direct->whole : direct->interface.lu;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(ascii, "nested condensation with pivoting and iterative refinement\n"));
  if (!sparse) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(ascii, direct->whole ? "which failed, so for the whole matrix:\n"
                                                        : "and between the ranks:\n"));
  PetscCall(PCView(sparse, ascii));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reserve(LaminaBlocks *blocks)
{
  const size_t local = (size_t)LaminaBlocksLocalSize(blocks);

  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch(LaminaPlaneBlockOffset(blocks, 0, blocks->axis[1].count), &blocks->capacity,
                                 &blocks->entries));
  PetscCall(LaminaReserveScratch(2 * local + 1, &blocks->work_capacity, &blocks->work[0]));
  blocks->work[1] = blocks->work[0] + local;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const LaminaBlocksOps LaminaBlocksOps_Plane = {
    Reserve, LaminaPlaneGetRow, LaminaPlaneMultiply, Factor, Solve, View, Destroy};
