/* -pc_type lamina: the direct solver of the element blocks behind a matrix. The transposed matrix, and one
   that has no blocks, such as a Jacobian by differences, go to a sparse LU with pivoting. */
#include "linalg/blocks.h"
#include "linalg/sparse.h"
#include <petsc/private/pcimpl.h>

typedef struct {
  const LaminaBlocksOps *ops; /* NULL if the matrix has no blocks */
  void *factors;
  PC sparse;
} DirectPC;

static PetscErrorCode FactorSparse(PC pc)
{
  DirectPC *const direct = pc->data;
  PetscBool aij;
  Mat copy = NULL;

  PetscFunctionBegin;
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)pc->pmat, &aij, MATSEQAIJ, MATMPIAIJ, ""));
  if (!aij) PetscCall(MatConvert(pc->pmat, MATAIJ, MAT_INITIAL_MATRIX, &copy));
  const PetscErrorCode code = LaminaSparseFactor(pc, aij ? pc->pmat : copy, &direct->sparse);
  PetscCall(MatDestroy(&copy));
  PetscFunctionReturn(code);
}

static PetscErrorCode DropFactors(DirectPC *direct)
{
  PetscFunctionBegin;
  if (direct->factors) PetscCall(direct->ops->destroy(direct->factors));
  PetscCall(PetscFree(direct->factors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCSetUp_Lamina(PC pc)
{
  DirectPC *const direct = pc->data;
  LaminaBlocks *blocks;

  PetscFunctionBegin;
  PetscCall(LaminaMatGetBlocks(pc->pmat, &blocks));
  if (!blocks || blocks->ops != direct->ops) PetscCall(DropFactors(direct));
  direct->ops = blocks ? blocks->ops : NULL;
  PetscCall(PCDestroy(&direct->sparse));
  pc->failedreason = PC_NOERROR;
  PetscCall(blocks ? direct->ops->factor(pc, blocks, &direct->factors) : FactorSparse(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCApply_Lamina(PC pc, Vec b, Vec x)
{
  const DirectPC *const direct = pc->data;
  PetscBool singular;

  PetscFunctionBegin;
  if (direct->ops) PetscCall(direct->ops->solve(pc, direct->factors, b, x, &singular));
  else PetscCall(LaminaSparseSolve(direct->sparse, b, x, &singular));
  pc->failedreason = singular ? PC_FACTOR_NUMERIC_ZEROPIVOT : PC_NOERROR;
  if (singular) PetscCall(VecSet(x, INFINITY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCApplyTranspose_Lamina(PC pc, Vec b, Vec x)
{
  const DirectPC *const direct = pc->data;

  PetscFunctionBegin;
  if (!direct->sparse) PetscCall(FactorSparse(pc));
  PetscCall(PCGetFailedReason(direct->sparse, &pc->failedreason));
  PetscCall(pc->failedreason ? VecSet(x, INFINITY) : PCApplyTranspose(direct->sparse, b, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCView_Lamina(PC pc, PetscViewer viewer)
{
  const DirectPC *const direct = pc->data;
  PetscBool ascii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (ascii && direct->factors) PetscCall(direct->ops->view(direct->factors, viewer));
  if (ascii && direct->sparse) PetscCall(PCView(direct->sparse, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCDestroy_Lamina(PC pc)
{
  DirectPC *const direct = pc->data;

  PetscFunctionBegin;
  PetscCall(DropFactors(direct));
  PetscCall(PCDestroy(&direct->sparse));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCCreate_Lamina(PC pc)
{
  pc->ops->setup = PCSetUp_Lamina;
  pc->ops->apply = PCApply_Lamina;
  pc->ops->applytranspose = PCApplyTranspose_Lamina;
  pc->ops->view = PCView_Lamina;
  pc->ops->destroy = PCDestroy_Lamina;
  return PetscCalloc(sizeof(DirectPC), &pc->data);
}

PetscErrorCode LaminaRegisterPC(void)
{
  return PCRegister(LAMINA_PC, PCCreate_Lamina);
}

PetscErrorCode LaminaPCIsExact(PC pc, PetscBool *exact)
{
  return PetscObjectTypeCompareAny((PetscObject)pc, exact, LAMINA_PC, PCLU, PCSVD, PCQR, "");
}
