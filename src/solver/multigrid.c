/* Lamina's defaults for -pc_type mg: the levels, the smoother and the coarsest solver. */
#include "solver/solver.h"
#include <petsc/private/pcasmimpl.h>

/* The coarsest level has at least so many elements on its longer axis, enough to show both parts of a layer
 * mesh. */
enum { COARSEST_ELEMENTS = 8 };

/* On thin elements ILU overshoots some modes by up to a factor of two; 2/3 takes both 1 and 2 to within 1/3.
 */
#define DAMPING (2.0 / 3)

/* The operator of a coarser level of a linear problem */
static PetscErrorCode Discretise(KSP ksp, PETSC_UNUSED Mat applied, Mat matrix, PETSC_UNUSED void *ctx)
{
  LaminaSystem level;
  DM dm;

  PetscFunctionBegin;
  PetscCall(KSPGetDM(ksp, &dm));
  PetscCall(LaminaDMGetSystem(dm, &level));
  PetscCall(level->ops->jacobian(level, level->unknowns, LAMINA_MATRIX_JACOBIAN));
  PetscCall(LaminaBlocksUpdateMat(&level->blocks, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's test for a zero pivot is absolute, and the rows of a layer's elements are tiny. This is the one
   callback between the making of the subdomains' solvers and the reading of their options. */
static PetscErrorCode AllowSmallPivots(PC schwarz, PETSC_UNUSED PetscInt count, PETSC_UNUSED const IS rows[],
                                       PETSC_UNUSED const IS columns[], PETSC_UNUSED Mat matrices[],
                                       PETSC_UNUSED void *ctx)
{
  const PC_ASM *const parts = schwarz->data; /* PCASMGetSubKSP() refuses until the set-up is over. */
  PetscBool additive;
  PCType type;
  PC pc;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)schwarz, PCASM, &additive));
  for (PetscInt k = 0; additive && k < parts->n_local_true; k++) {
    PetscCall(KSPGetPC(parts->ksp[k], &pc));
    PetscCall(PCGetType(pc, &type));
    if (type) continue;
    PetscCall(PCSetType(pc, PCILU));
    PetscCall(PCFactorSetZeroPivot(pc, 0));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Point smoothers fail on the long, thin elements of a layer mesh. ILU(0) does not: it is exact for a
   product of two 1D matrices, which is what the operator nearly is there. */
static PetscErrorCode ChooseSmoother(KSP smoother)
{
  PetscBool chebyshev, sor;
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(smoother, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)smoother, KSPCHEBYSHEV, &chebyshev));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCSOR, &sor));
  if (!chebyshev || !sor) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPSetType(smoother, KSPRICHARDSON));
  PetscCall(KSPRichardsonSetScale(smoother, DAMPING));
  PetscCall(PCSetType(pc, PCASM));
  PetscCall(PCSetModifySubMatrices(pc, AllowSmallPivots, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Unless the user says: back to the mesh before its refinements, as on a DMDA, or else to a small one */
static PetscErrorCode ChooseLevels(LaminaSolver solver, PC pc, PetscInt *levels)
{
  const LaminaAxisLayout *const axes = solver->system->blocks.axis;
  const PetscInt longest = PetscMax(axes[0].elements, axes[1].elements);
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(PCMGGetLevels(pc, levels));
  PetscCall(LaminaSolverHasOption(solver, (const char *[]){"-pc_mg_levels", NULL}, &given));
  PetscCheck(!given || ldexp(1, (int)*levels - 2) < (PetscReal)longest, solver->system->comm,
             PETSC_ERR_USER_INPUT,
             "-pc_mg_levels: too many levels for %" PetscInt_FMT
             " elements an axis; give fewer, or a larger -mesh_n",
             longest);
  if (given || (*levels > 1 && *levels != solver->chosen_levels)) PetscFunctionReturn(PETSC_SUCCESS);
  *levels = 1 + LaminaMeshGetRefinements(solver->mesh);
  if (*levels == 1 && longest > 1)
    for (PetscInt n = longest; *levels < 2 || n >= 2 * COARSEST_ELEMENTS; n = (n + 1) / 2) ++*levels;
  solver->chosen_levels = *levels;
  PetscCall(PCMGSetLevels(pc, *levels, NULL));
  if (solver->from_options) PetscCall(PCSetFromOptions(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverConfigureMultigrid(LaminaSolver solver)
{
  PetscBool multigrid, smoother_given, coarse_default;
  PetscInt levels;
  KSP ksp;
  PC pc, coarse;

  PetscFunctionBegin;
  PetscCall(KSPSetComputeOperators(solver->ksp, Discretise, NULL));
  PetscCall(KSPGetPC(solver->ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCMG, &multigrid));
  if (!multigrid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaSystemCheckTransfer(solver->system, "-pc_type mg"));
  PetscCall(ChooseLevels(solver, pc, &levels));
  PetscCall(LaminaSolverHasOption(solver, (const char *[]){"-mg_levels_ksp_type", "-mg_levels_pc_type", NULL},
                                  &smoother_given));
  for (PetscInt level = levels > 1; level < levels && !smoother_given; level++) {
    PetscCall(PCMGGetSmoother(pc, level, &ksp));
    PetscCall(ChooseSmoother(ksp));
  }
  if (levels == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCMGGetCoarseSolve(pc, &ksp));
  PetscCall(KSPGetPC(ksp, &coarse));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)coarse, &coarse_default, PCLU, PCREDUNDANT, ""));
  if (coarse_default) PetscCall(PCSetType(coarse, LAMINA_PC));
  PetscFunctionReturn(PETSC_SUCCESS);
}
