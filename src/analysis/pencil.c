/* The matrices that SLEPc is given. */
#include "analysis/pencil.h"
#include "linalg/sparse.h"
#include "options/registry.h"

/* Above the rounding of an element's integrals, in rows of size 1 */
#define ASYMMETRY 1e-12

/* Destroys `whole`. */
static PetscErrorCode KeepFree(LaminaSystem system, Mat whole, Mat *matrix)
{
  IS free_unknowns;

  PetscFunctionBegin;
  PetscCall(LaminaBlocksFreeUnknowns(&system->blocks, &free_unknowns));
  PetscCall(MatCreateSubMatrix(whole, free_unknowns, free_unknowns, MAT_INITIAL_MATRIX, matrix));
  PetscCall(ISDestroy(&free_unknowns));
  PetscCall(MatDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From derivatives in a space's own unknowns to derivatives in the values of u */
static PetscErrorCode ConvertToValues(LaminaSystem system, Mat jacobian)
{
  const LaminaDiscOps *type = &system->disc->type;
  const PetscReal *unknowns;
  PetscInt first, end;
  PetscReal *du;
  Vec factors;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(system->unknowns, &factors));
  PetscCall(VecGetOwnershipRange(factors, &first, &end));
  PetscCall(VecGetArrayRead(system->unknowns, &unknowns));
  PetscCall(VecGetArrayWrite(factors, &du));
  PetscCall(type->sensitivity(type->data, first, end - first, unknowns, du));
  for (PetscInt i = 0; i < end - first; i++) du[i] = 1 / du[i];
  PetscCall(VecRestoreArrayWrite(factors, &du));
  PetscCall(VecRestoreArrayRead(system->unknowns, &unknowns));
  PetscCall(MatDiagonalScale(jacobian, NULL, factors));
  PetscCall(VecDestroy(&factors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFreeJacobian(LaminaSystem system, LaminaMatrixKind kind, Mat *matrix)
{
  Mat whole;

  PetscFunctionBegin;
  PetscCall(system->ops->jacobian(system, system->unknowns, kind));
  PetscCall(LaminaBlocksCopyToAIJ(&system->blocks, PETSC_TRUE, &whole));
  if (kind == LAMINA_MATRIX_JACOBIAN && system->disc->type.sensitivity)
    PetscCall(ConvertToValues(system, whole));
  PetscCall(KeepFree(system, whole, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFreeForm(LaminaSystem system, LaminaForm form, Mat *matrix)
{
  Mat whole;

  PetscFunctionBegin;
  PetscCall(system->ops->form(system, form, &whole));
  PetscCall(KeepFree(system, whole, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaShareOptions(LaminaSolver solver, PetscObject object)
{
  return PetscObjectSetOptions(object, ((PetscObject)solver)->options);
}

static PetscErrorCode IsSymmetric(Mat matrix, PetscBool *symmetric)
{
  PetscReal size, asymmetry;
  Mat difference;

  PetscFunctionBegin;
  PetscCall(MatTranspose(matrix, MAT_INITIAL_MATRIX, &difference));
  PetscCall(MatAXPY(difference, -1, matrix, UNKNOWN_NONZERO_PATTERN));
  PetscCall(MatNorm(difference, NORM_INFINITY, &asymmetry));
  PetscCall(MatNorm(matrix, NORM_INFINITY, &size));
  PetscCall(MatDestroy(&difference));
  *symmetric = (PetscBool)(asymmetry <= ASYMMETRY * size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPencilBalance(LaminaPencil *pencil, Mat model)
{
  PetscReal *entries;
  PetscInt count;
  Vec factors;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(model, NULL, &factors));
  PetscCall(MatGetRowMaxAbs(model, factors, NULL));
  PetscCall(VecGetLocalSize(factors, &count));
  PetscCall(VecGetArray(factors, &entries));
  /* Powers of two, which add no rounding */
  for (PetscInt i = 0; i < count; i++)
    entries[i] = isnormal(entries[i]) ? ldexp(1, -ilogb(entries[i]) / 2) : 1;
  PetscCall(VecRestoreArray(factors, &entries));
  PetscCall(MatDiagonalScale(pencil->a, factors, factors));
  PetscCall(MatDiagonalScale(pencil->b, factors, factors));
  PetscCall(VecDestroy(&factors));
  if (pencil->symmetric) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(IsSymmetric(pencil->a, &pencil->symmetric));
  if (pencil->symmetric) PetscCall(IsSymmetric(pencil->b, &pencil->symmetric));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPencilTranspose(LaminaPencil *pencil)
{
  LaminaPencil old = *pencil;

  PetscFunctionBegin;
  PetscCall(MatTranspose(old.a, MAT_INITIAL_MATRIX, &pencil->a));
  PetscCall(MatTranspose(old.b, MAT_INITIAL_MATRIX, &pencil->b));
  PetscCall(LaminaPencilDestroy(&old));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPencilSymmetrise(LaminaPencil *pencil)
{
  Mat transpose;

  PetscFunctionBegin;
  PetscCall(MatTranspose(pencil->a, MAT_INITIAL_MATRIX, &transpose));
  PetscCall(MatAXPY(pencil->a, 1, transpose, UNKNOWN_NONZERO_PATTERN));
  PetscCall(MatScale(pencil->a, 0.5));
  PetscCall(MatDestroy(&transpose));
  pencil->symmetric = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPencilDestroy(LaminaPencil *pencil)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&pencil->a));
  PetscCall(MatDestroy(&pencil->b));
  *pencil = (LaminaPencil){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* SLEPc 3.18 does not hand its options database down to all of an EPS's parts. */
static PetscErrorCode ShareWithParts(LaminaSolver solver, EPS eps, ST *st, PC *pc)
{
  KSP ksp;

  PetscFunctionBegin;
  PetscCall(LaminaShareOptions(solver, (PetscObject)eps));
  PetscCall(EPSSetOptionsPrefix(eps, ((PetscObject)solver)->prefix));
  PetscCall(EPSGetST(eps, st));
  PetscCall(STGetKSP(*st, &ksp));
  PetscCall(KSPGetPC(ksp, pc));
  PetscCall(LaminaShareOptions(solver, (PetscObject)*pc));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPencilCreateEPS(LaminaSolver solver, const LaminaPencil *pencil, STType transformation,
                                     EPS *eps)
{
  const PetscBool inverts = (PetscBool)!strcmp(transformation, STSINVERT);
  PetscBool lu, exact, single;
  KSP ksp;
  ST st;
  PC pc;

  PetscFunctionBegin;
  PetscCall(EPSCreate(PetscObjectComm((PetscObject)solver), eps));
  PetscCall(ShareWithParts(solver, *eps, &st, &pc));
  PetscCall(EPSSetOperators(*eps, pencil->a, pencil->b));
  PetscCall(EPSSetProblemType(*eps, pencil->symmetric ? EPS_GHEP : EPS_GNHEP));
  PetscCall(EPSSetWhichEigenpairs(*eps, inverts ? EPS_TARGET_MAGNITUDE : EPS_LARGEST_MAGNITUDE));
  PetscCall(STSetType(st, transformation));
  PetscCall(STSetMatStructure(st, UNKNOWN_NONZERO_PATTERN));
  PetscCall(LaminaSparseChooseLU(pc, pencil->b));
  PetscCall(EPSSetFromOptions(*eps));
  /* It wants a region and no count, and SLEPc 3.26 crashes as it destroys one that has said so. */
  const PetscBool contour = LaminaObjectHasType((PetscObject)*eps, EPSCISS);
  if (contour) PetscCall(EPSSetType(*eps, EPSKRYLOVSCHUR));
  PetscCheck(!contour, PetscObjectComm((PetscObject)solver), PETSC_ERR_SUP,
             "-eps_type ciss finds the eigenvalues in a region; use -eps_target to pick some");
  /* Such a pencil has a zero diagonal, on which only pivoting works. */
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCLU, &lu));
  if (pencil->mirrored && !lu) PetscCall(LaminaSparseChooseLU(pc, pencil->b));
  PetscCall(LaminaSparseAllowPivots(pc));
  /* SLEPc takes one step of a mere preconditioner for the inverse, and would find the wrong eigenvalues. */
  PetscCall(LaminaPCIsExact(pc, &exact));
  PetscCall(STGetKSP(st, &ksp));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp, &single, KSPPREONLY, KSPNONE, ""));
  if (exact || !single || LaminaObjectHasType((PetscObject)st, STPRECOND)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPSetType(ksp, KSPGMRES));
  PetscCall(KSPSetTolerances(ksp, LAMINA_ITERATIVE_TOLERANCE, 0, LAMINA_CURRENT, LAMINA_CURRENT));
  PetscFunctionReturn(PETSC_SUCCESS);
}
