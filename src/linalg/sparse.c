/* The choice and use of a sparse LU with pivoting. */
#include "linalg/sparse.h"

/* The first package that this PETSc has. Its own LU does not pivot, so it is the last resort. */
PetscErrorCode LaminaSparseChooseLU(PC pc, Mat matrix)
{
  static const MatSolverType packages[] = {MATSOLVERUMFPACK, MATSOLVERMUMPS, MATSOLVERSUPERLU,
                                           MATSOLVERSUPERLU_DIST, MATSOLVERPETSC};
  PetscBool available = PETSC_FALSE;
  MatSolverType package = NULL;

  PetscFunctionBegin;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(packages) && !available; k++) {
    package = packages[k];
    PetscCall(MatGetFactorAvailable(matrix, package, MAT_FACTOR_LU, &available));
  }
  PetscCheck(available, PetscObjectComm((PetscObject)matrix), PETSC_ERR_SUP,
             "The direct solver needs a PETSc with MUMPS to run on several ranks here; use one rank, or an "
             "iterative -ksp_type and -pc_type");
  PetscCall(PCSetOperators(pc, matrix, matrix));
  PetscCall(PCSetType(pc, PCLU));
  PetscCall(PCFactorSetMatSolverType(pc, package));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSparseAllowPivots(PC pc)
{
  PetscBool lu;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCLU, &lu));
  if (!lu) PetscFunctionReturn(PETSC_SUCCESS);
#if defined(PETSC_HAVE_MUMPS)
  /* Room for delayed pivots, in per cent. Other packages ignore this. */
  Mat factors;
  PetscCall(PCFactorSetUpMatSolverType(pc));
  PetscCall(PCFactorGetMatrix(pc, &factors));
  PetscCall(MatMumpsSetIcntl(factors, 14, 300));
#endif
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSparseFactor(PC parent, Mat matrix, PC *lu)
{
  const char *prefix;

  PetscFunctionBegin;
  PetscCall(PCCreate(PetscObjectComm((PetscObject)matrix), lu));
  PetscCall(PetscObjectSetOptions((PetscObject)*lu, ((PetscObject)parent)->options));
  PetscCall(PCGetOptionsPrefix(parent, &prefix));
  PetscCall(PCSetOptionsPrefix(*lu, prefix));
  PetscCall(PCAppendOptionsPrefix(*lu, "sparse_"));
  PetscCall(LaminaSparseChooseLU(*lu, matrix));
  PetscCall(LaminaSparseAllowPivots(*lu));
  PetscCall(PCSetUp(*lu));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSparseSolve(PC lu, Vec right_side, Vec x, PetscBool *singular)
{
  PCFailedReason reason;

  PetscFunctionBegin;
  PetscCall(PCGetFailedReason(lu, &reason));
  if (singular) *singular = (PetscBool)(reason != PC_NOERROR);
  if (reason) PetscCall(VecSet(x, INFINITY));
  else PetscCall(PCApply(lu, right_side, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
