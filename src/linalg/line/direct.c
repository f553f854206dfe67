/* The direct solver in 1D. It condenses each element, reduces each rank to its two ends, and solves the
   system between the ranks on all of them. A poor residual is refined, and then left to the band solver. */
#include "linalg/line/band.h"
#include "linalg/line/condense.h"
#include "linalg/line/product.h"

/* Backward errors, row by row: one that needs no refinement, and one that will do after it */
#define CLEAN 2e-14
#define ACCEPTABLE 1e-11
/* A matrix counts as singular if rounding its entries can change the solution by this share. */
#define MEANINGLESS 0.03

enum { MOST_REFINEMENTS = 3 };

typedef struct {
  const LaminaBlocks *blocks;
  PetscReal *factors, *condensed, *residual;
  size_t factors_capacity, condensed_capacity, residual_capacity;
  LaminaTridiagonal local, ranks;
  LaminaVertexBlock *rank_blocks;
  PetscReal *rank_values; /* two loads a rank, then one value a rank's first vertex */
  LaminaBand band;
  PetscBool banded, singular;
} LineFactors;

static PetscErrorCode FactorLocally(LineFactors *direct, PetscBool *regular)
{
  const LaminaBlocks *blocks = direct->blocks;
  const PetscInt n = blocks->axis[0].functions;
  const size_t count = (size_t)blocks->axis[0].count, factor_size = LaminaFactorSize(n);
  LaminaVertexBlock *condensed = (LaminaVertexBlock *)blocks->entries;

  PetscFunctionBegin;
  if (n > 2) {
    PetscCall(LaminaReserveScratch(count * factor_size, &direct->factors_capacity, &direct->factors));
    PetscCall(
        LaminaReserveScratch(count * LaminaBlockSize(2), &direct->condensed_capacity, &direct->condensed));
    condensed = (LaminaVertexBlock *)direct->condensed;
    for (PetscInt e = 0; e < blocks->axis[0].count; e++) {
      PetscReal *const factor = direct->factors + (size_t)e * factor_size;

      memcpy(factor, LaminaBlockAt(blocks, e), LaminaBlockSize(n) * sizeof(PetscReal));
      *regular = LaminaCondenseBlock(n, factor);
      if (!*regular) PetscFunctionReturn(PETSC_SUCCESS);
      condensed[e] = LaminaCondensedBlock(n, factor);
    }
  }
  LaminaPart part = blocks->rank == 0 ? LAMINA_PART_LEFT : LAMINA_PART_INTERIOR;
  if (LaminaBlocksOwnLastVertex(blocks)) part = blocks->rank == 0 ? LAMINA_PART_WHOLE : LAMINA_PART_RIGHT;
  PetscCall(LaminaTridiagonalFactor(&direct->local, blocks->axis[0].count, condensed, part, regular));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Does the matrix map constants to zero? Rounding would hide that from the band solver. */
static int AnnihilatesConstants(const LaminaBlocks *blocks)
{
  for (PetscInt e = 0; e < blocks->axis[0].count; e++)
    for (PetscInt i = 0; i < blocks->axis[0].functions; i++)
      if (LaminaBlockAt(blocks, e)[i] != 0) return 0;
  return 1;
}

static PetscErrorCode Factor(PETSC_UNUSED PC pc, const LaminaBlocks *blocks, void **factors)
{
  PetscBool regular = PETSC_TRUE;

  PetscFunctionBegin;
  if (!*factors) PetscCall(PetscCalloc(sizeof(LineFactors), factors));
  LineFactors *const direct = *factors;
  direct->blocks = blocks;
  if (!direct->rank_blocks)
    PetscCall(PetscMalloc2(blocks->size, &direct->rank_blocks, 3 * blocks->size + 1, &direct->rank_values));
  if (blocks->axis[0].count) PetscCall(FactorLocally(direct, &regular));
  int everywhere[2] = {regular, AnnihilatesConstants(blocks)};
  if (blocks->size > 1)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, everywhere, 2, MPI_INT, MPI_MIN, blocks->comm));
  regular = (PetscBool)everywhere[0];
  if (regular && blocks->axis[0].ranks > 1) {
    PetscCallMPI(
        MPI_Allgather(&direct->local.reduced, 4, MPIU_REAL, direct->rank_blocks, 4, MPIU_REAL, blocks->comm));
    PetscCall(LaminaTridiagonalFactor(&direct->ranks, blocks->axis[0].ranks, direct->rank_blocks,
                                      LAMINA_PART_WHOLE, &regular));
  }
  direct->banded = PETSC_FALSE;
  direct->singular = (PetscBool)everywhere[1];
  if (!regular && !direct->singular) {
    PetscCall(LaminaBandFactor(&direct->band, direct->blocks, &direct->banded));
    direct->singular = (PetscBool)!direct->banded;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the loads at this rank's two ends to the solution there */
static PetscErrorCode SolveBetweenRanks(const LineFactors *direct, PetscReal ends[2])
{
  const LaminaBlocks *blocks = direct->blocks;
  const PetscMPIInt ranks = blocks->axis[0].ranks;
  PetscReal *const loads = direct->rank_values, *const values = loads + 2 * blocks->size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allgather(ends, 2, MPIU_REAL, loads, 2, MPIU_REAL, blocks->comm));
  for (PetscMPIInt r = 0; r <= ranks; r++)
    values[r] = (r ? loads[2 * r - 1] : 0) + (r < ranks ? loads[2 * r] : 0);
  LaminaTridiagonalForward(&direct->ranks, 1, values, &values[ranks]);
  LaminaTridiagonalBackward(&direct->ranks, 1, values, values[ranks]);
  for (int end = 0; end < 2 && blocks->axis[0].count; end++) ends[end] = values[blocks->rank + end];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CondenseLoads(const LineFactors *direct, PetscReal values[], PetscReal *last)
{
  const PetscInt n = direct->blocks->axis[0].functions, count = direct->blocks->axis[0].count;
  const size_t bubble_bytes = (size_t)(n - 2) * sizeof(PetscReal);
  PetscReal load[LAMINA_MAX_COLUMN] = {0};

  for (PetscInt e = 0; e < count; e++) {
    PetscReal *const u = values + e * (n - 1);

    load[0] = load[n - 1] = 0;
    memcpy(load + 1, u + 1, bubble_bytes);
    LaminaCondenseLoad(n, direct->factors + (size_t)e * LaminaFactorSize(n), load);
    memcpy(u + 1, load + 1, bubble_bytes);
    u[0] += load[0];
    *(e + 1 < count ? &u[n - 1] : last) += load[n - 1];
  }
}

/* Solve for the vertices. *last is the one at this rank's right end, and in `values` if it owns that. */
static PetscErrorCode SolveVertices(const LineFactors *direct, PetscReal values[], PetscReal *last)
{
  const LaminaBlocks *blocks = direct->blocks;
  const LaminaTridiagonal *matrix = &direct->local;
  const PetscBool mirrored = (PetscBool)(matrix->part == LAMINA_PART_RIGHT);
  const PetscInt stride = mirrored ? 1 - blocks->axis[0].functions : blocks->axis[0].functions - 1;
  PetscReal *const start = mirrored ? last : values, *const stop = mirrored ? values : last;
  PetscReal ends[2] = {0, 0};

  PetscFunctionBegin;
  if (!blocks->axis[0].count)
    PetscFunctionReturn(blocks->axis[0].ranks > 1 ? SolveBetweenRanks(direct, ends) : PETSC_SUCCESS);
  LaminaTridiagonalForward(matrix, stride, start, stop);
  if (blocks->axis[0].ranks > 1) {
    ends[mirrored ? 0 : 1] = *stop;
    if (matrix->part == LAMINA_PART_INTERIOR) ends[0] = *start;
    PetscCall(SolveBetweenRanks(direct, ends));
    *stop = ends[mirrored ? 0 : 1];
    if (matrix->part == LAMINA_PART_INTERIOR) *start = ends[0];
  }
  LaminaTridiagonalBackward(matrix, stride, start, *stop);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveInPlace(const LineFactors *direct, PetscReal values[])
{
  const LaminaBlocks *blocks = direct->blocks;
  const PetscInt n = blocks->axis[0].functions, count = blocks->axis[0].count;
  PetscReal borrowed = 0, *const last = LaminaBlocksOwnLastVertex(blocks) ? &values[LaminaBlocksEnd(blocks)]
                                                                          : &borrowed;

  PetscFunctionBegin;
  if (direct->banded) PetscFunctionReturn(LaminaBandSolve(&direct->band, blocks, values));
  if (n > 2) CondenseLoads(direct, values, last);
  PetscCall(SolveVertices(direct, values, last));
  for (PetscInt e = 0; e < count && n > 2; e++) {
    PetscReal *const u = values + e * (n - 1);

    LaminaRecoverBubbles(n, direct->factors + (size_t)e * LaminaFactorSize(n), u[0],
                         e + 1 < count ? u[n - 1] : *last, u + 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReserveResidual(LineFactors *direct)
{
  return LaminaReserveScratch((size_t)LaminaBlocksOwnedSize(direct->blocks) + 1, &direct->residual_capacity,
                              &direct->residual);
}

static PetscErrorCode Refine(LineFactors *direct, const PetscReal b[], PetscReal x[])
{
  const PetscInt count = LaminaBlocksOwnedSize(direct->blocks);

  PetscFunctionBegin;
  PetscCall(ReserveResidual(direct));
  PetscReal *const residual = direct->residual;
  PetscCall(LaminaBlocksMultiply(direct->blocks, LAMINA_PRODUCT_PLAIN, x, residual));
  for (PetscInt i = 0; i < count; i++) residual[i] = b[i] - residual[i];
  PetscCall(SolveInPlace(direct, residual));
  for (PetscInt i = 0; i < count; i++) x[i] += residual[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveAndRefine(LineFactors *direct, const PetscReal b[], PetscReal x[],
                                     LaminaResidualSizes *sizes)
{
  PetscReal previous = INFINITY;

  PetscFunctionBegin;
  PetscCall(PetscArraycpy(x, b, LaminaBlocksOwnedSize(direct->blocks)));
  PetscCall(SolveInPlace(direct, x));
  for (PetscInt round = 0;; round++) {
    PetscCall(LaminaBlocksMeasureResidual(direct->blocks, b, x, sizes));
    if (sizes->error <= CLEAN || sizes->error >= previous / 2 || round == MOST_REFINEMENTS) break;
    previous = sizes->error;
    PetscCall(Refine(direct, b, x));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rounding turns a singular matrix into one with a huge solution and a fine residual. So where x
   outgrows b by more than diffusion explains, solve for the effect of rounding each term of A x. */
static PetscErrorCode RestsOnRounding(LineFactors *direct, const PetscReal x[],
                                      const LaminaResidualSizes *sizes, PetscBool *meaningless)
{
  const LaminaBlocks *blocks = direct->blocks;
  const PetscReal usual_growth =
      1e8 + (PetscReal)blocks->axis[0].elements * (PetscReal)blocks->axis[0].elements;
  const PetscInt first = blocks->axis[0].first * (blocks->axis[0].functions - 1);
  PetscReal change;

  PetscFunctionBegin;
  *meaningless = PETSC_FALSE;
  if (sizes->solution <= usual_growth * sizes->load) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ReserveResidual(direct));
  PetscCall(LaminaBlocksMultiply(blocks, LAMINA_PRODUCT_MAGNITUDES, x, direct->residual));
  for (PetscInt i = 0; i < LaminaBlocksOwnedSize(blocks); i++) {
    /* Uneven weights, so that no symmetry hides the null vector, which x resembles */
    const PetscReal turns = 0.6180339887498949 * (first + i), weight = 0.5 + (turns - floor(turns));

    direct->residual[i] *= copysign(weight * PETSC_MACHINE_EPSILON, x[i]);
  }
  PetscCall(SolveInPlace(direct, direct->residual));
  PetscCall(LaminaBlocksLargest(blocks, direct->residual, &change));
  *meaningless = (PetscBool)(change > MEANINGLESS * sizes->solution);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(PETSC_UNUSED PC pc, void *factors, Vec right_side, Vec solution,
                            PetscBool *singular)
{
  LineFactors *const direct = factors;
  LaminaResidualSizes sizes;
  const PetscReal *b;
  PetscReal *x, size;

  PetscFunctionBegin;
  *singular = PETSC_TRUE;
  if (direct->singular) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(right_side, &b));
  PetscCall(VecGetArrayWrite(solution, &x));
  PetscCall(SolveAndRefine(direct, b, x, &sizes));
  if (sizes.error > CLEAN && !direct->banded) {
    PetscCall(VecNorm(right_side, NORM_1, &size));
    if (isfinite(size)) PetscCall(LaminaBandFactor(&direct->band, direct->blocks, &direct->banded));
    if (direct->banded) PetscCall(SolveAndRefine(direct, b, x, &sizes));
  }
  if (sizes.error <= ACCEPTABLE) PetscCall(RestsOnRounding(direct, x, &sizes, singular));
  PetscCall(VecRestoreArrayWrite(solution, &x));
  PetscCall(VecRestoreArrayRead(right_side, &b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(const void *factors, PetscViewer ascii)
{
  const LineFactors *const direct = factors;

  return PetscViewerASCIIPrintf(ascii, "%s\n",
                                direct->banded ? "band LU with partial pivoting, on the first rank"
                                               : "static condensation and tridiagonal LU, with pivoting");
}

static PetscErrorCode Destroy(void *factors)
{
  LineFactors *const direct = factors;

  PetscFunctionBegin;
  PetscCall(PetscFree(direct->factors));
  PetscCall(PetscFree(direct->condensed));
  PetscCall(PetscFree(direct->residual));
  PetscCall(PetscFree2(direct->rank_blocks, direct->rank_values));
  PetscCall(LaminaTridiagonalFree(&direct->local));
  PetscCall(LaminaTridiagonalFree(&direct->ranks));
  PetscCall(LaminaBandFree(&direct->band));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const LaminaBlocksOps LaminaBlocksOps_Line = {
    LaminaLineReserve, LaminaLineGetRow, LaminaLineMultiply, Factor, Solve, View, Destroy};
