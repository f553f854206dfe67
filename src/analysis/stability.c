/* The inf-sup constant, the condition number and the contraction radius of the discrete system. */
#include "analysis/pencil.h"
#include "linalg/sparse.h"
#include <slepcsvd.h>

/* The end of a spectrum of many close values has no small residual, so settle for the second tolerance. */
enum { ATTEMPTS = 2, BASIS = 32 };
static const PetscReal tolerances[ATTEMPTS] = {1e-9, 1e-4};

/* A small matrix can afford to insist on the first: the restarts times its rows are bounded. */
enum { FEWEST_RESTARTS = 4, MOST_RESTARTS = 200, RESTART_ROWS = 200000 };

static PetscInt Restarts(PetscInt attempt, PetscInt size)
{
  return attempt ? MOST_RESTARTS : PetscClipInterval(RESTART_ROWS / size, FEWEST_RESTARTS, MOST_RESTARTS);
}

#define INF_SUP_ACCURACY 1e-9
/* By which the radii of a matrix and of its transpose may differ */
#define RADIUS_AGREEMENT 1e-3

typedef struct {
  LaminaSolver solver;
  LaminaSolved solved;
  Mat jacobian, linear_part, inverse, blocks[2];
  LaminaPencil pencil;
  LaminaSpectrum spectrum;
  PC lu;
  SVD svd;
  EPS eps;
} Stability;

static PetscErrorCode JoinBlocks(Mat blocks[4], Mat *joined)
{
  Mat nest;

  PetscFunctionBegin;
  PetscCall(MatCreateNest(PetscObjectComm((PetscObject)(blocks[0] ? blocks[0] : blocks[1])), 2, NULL, 2, NULL,
                          blocks, &nest));
  PetscCall(MatConvert(nest, MATAIJ, MAT_INITIAL_MATRIX, joined));
  PetscCall(MatDestroy(&nest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The singular values of J in the norms V and U of the test and trial functions are the positive
   eigenvalues of [0 J; J^T 0] x = lambda [V 0; 0 U] x. */
static PetscErrorCode ComputeInfSup(Stability *work, PetscReal *inf_sup)
{
  const LaminaSpectrumRequest request = {.count = 1, .accuracy = INF_SUP_ACCURACY};
  LaminaSystem system = work->solved.system;
  LaminaPencil *const pencil = &work->pencil;
  Mat *const blocks = work->blocks;

  PetscFunctionBegin;
  PetscCall(LaminaFreeForm(system, LAMINA_FORM_TEST_NORM, &blocks[0]));
  PetscCall(LaminaFreeForm(system, LAMINA_FORM_TRIAL_NORM, &blocks[1]));
  PetscCall(JoinBlocks((Mat[]){blocks[0], NULL, NULL, blocks[1]}, &pencil->b));
  for (PetscInt k = 0; k < 2; k++) PetscCall(MatDestroy(&blocks[k]));
  PetscCall(MatTranspose(work->jacobian, MAT_INITIAL_MATRIX, &blocks[0]));
  PetscCall(JoinBlocks((Mat[]){NULL, work->jacobian, blocks[0], NULL}, &pencil->a));
  pencil->symmetric = pencil->mirrored = PETSC_TRUE;
  PetscCall(LaminaPencilBalance(pencil, pencil->b));
  PetscCall(LaminaPencilSolve(work->solver, pencil, request, &work->spectrum));
  if (work->spectrum.complete) *inf_sup = LaminaModeSize(&work->spectrum.modes[0]);
  else PetscCall(LaminaAnalysisWarn(work->solver, "SLEPc did not converge to the inf-sup constant"));
  PetscCall(LaminaPencilDestroy(pencil));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* NaN if SLEPc does not find it */
static PetscErrorCode LargestSingularValue(Stability *work, Mat matrix, PetscReal *value)
{
  PetscInt size, converged = 0;

  PetscFunctionBegin;
  PetscCall(MatGetSize(matrix, &size, NULL));
  *value = NAN;
  for (PetscInt k = 0; k < ATTEMPTS && !converged; k++) {
    PetscCall(SVDCreate(PetscObjectComm((PetscObject)work->solver), &work->svd));
    PetscCall(LaminaShareOptions(work->solver, (PetscObject)work->svd));
    PetscCall(SVDSetOptionsPrefix(work->svd, ((PetscObject)work->solver)->prefix));
    PetscCall(SVDSetOperators(work->svd, matrix, NULL));
    PetscCall(SVDSetImplicitTranspose(work->svd, PETSC_TRUE));
    PetscCall(SVDSetDimensions(work->svd, 1, PetscMin(size, BASIS), PETSC_DECIDE));
    PetscCall(SVDSetTolerances(work->svd, tolerances[k], Restarts(k, size)));
    PetscCall(SVDSetFromOptions(work->svd));
    PetscCall(SVDSetWhichSingularTriplets(work->svd, SVD_LARGEST));
    PetscCall(SVDSolve(work->svd));
    PetscCall(SVDGetConverged(work->svd, &converged));
    if (converged) PetscCall(SVDGetSingularTriplet(work->svd, 0, value, NULL, NULL));
    PetscCall(SVDDestroy(&work->svd));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyInverse(Mat inverse, Vec x, Vec y)
{
  PC lu;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(inverse, &lu));
  PetscCall(PCApply(lu, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyInverseTranspose(Mat inverse, Vec x, Vec y)
{
  PC lu;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(inverse, &lu));
  PetscCall(PCApplyTranspose(lu, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Factor(Stability *work, Mat matrix, PetscBool *singular)
{
  PCFailedReason reason;
  PC parent;

  PetscFunctionBegin;
  PetscCall(PCDestroy(&work->lu));
  PetscCall(KSPGetPC(work->solved.ksp, &parent));
  PetscCall(LaminaSparseFactor(parent, matrix, &work->lu));
  PetscCall(PCGetFailedReason(work->lu, &reason));
  *singular = (PetscBool)(reason != PC_NOERROR);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The smallest singular value comes from the inverse, which keeps its relative accuracy. */
static PetscErrorCode ComputeCondition(Stability *work, PetscReal *condition)
{
  PetscReal norms[2];
  PetscBool singular;
  PetscInt rows;

  PetscFunctionBegin;
  *condition = INFINITY;
  PetscCall(Factor(work, work->jacobian, &singular));
  if (singular) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetLocalSize(work->jacobian, &rows, NULL));
  PetscCall(MatCreateShell(PetscObjectComm((PetscObject)work->solver), rows, rows, PETSC_DETERMINE,
                           PETSC_DETERMINE, work->lu, &work->inverse));
  PetscCall(MatShellSetOperation(work->inverse, MATOP_MULT, (LaminaMatOperation)ApplyInverse));
  PetscCall(
      MatShellSetOperation(work->inverse, MATOP_MULT_TRANSPOSE, (LaminaMatOperation)ApplyInverseTranspose));
  PetscCall(LargestSingularValue(work, work->jacobian, &norms[0]));
  PetscCall(LargestSingularValue(work, work->inverse, &norms[1]));
  *condition = norms[0] * norms[1];
  if (isnan(*condition))
    PetscCall(LaminaAnalysisWarn(work->solver, "SLEPc did not converge to the condition number"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* NaN if SLEPc does not find it */
static PetscErrorCode SpectralRadius(Stability *work, PetscReal *radius)
{
  PetscInt size, converged = 0, restarts;
  PetscReal tolerance;
  LaminaMode mode;
  ST st;

  PetscFunctionBegin;
  *radius = NAN;
  PetscCall(MatGetSize(work->pencil.a, &size, NULL));
  PetscCall(LaminaPencilCreateEPS(work->solver, &work->pencil, STSHIFT, &work->eps));
  /* The options that select eigenvalues are meant for -eigs. */
  PetscCall(EPSGetST(work->eps, &st));
  PetscCall(STSetType(st, STSHIFT));
  PetscCall(EPSSetTarget(work->eps, 0));
  PetscCall(EPSSetWhichEigenpairs(work->eps, EPS_LARGEST_MAGNITUDE));
  PetscCall(EPSSetDimensions(work->eps, 1, PetscMin(size, BASIS), PETSC_DECIDE));
  PetscCall(EPSGetTolerances(work->eps, &tolerance, &restarts));
  for (PetscInt k = 0; k < ATTEMPTS && !converged; k++) {
    PetscCall(EPSSetTolerances(work->eps, tolerance > 0 ? tolerance : tolerances[k],
                               restarts > 0 ? restarts : Restarts(k, size)));
    PetscCall(EPSSolve(work->eps));
    PetscCall(EPSGetConverged(work->eps, &converged));
  }
  if (converged) {
    PetscCall(EPSGetEigenvalue(work->eps, 0, &mode.real, &mode.imaginary));
    *radius = LaminaModeSize(&mode);
  }
  PetscCall(EPSDestroy(&work->eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sun's (21): the largest |lambda| of (M - J) x = lambda M x, where M is the linear part */
static PetscErrorCode ComputeContraction(Stability *work, PetscReal *radius)
{
  LaminaPencil *const pencil = &work->pencil;
  PetscReal size, again;
  PetscBool singular;

  PetscFunctionBegin;
  *radius = INFINITY;
  PetscCall(Factor(work, work->linear_part, &singular));
  if (singular) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatDuplicate(work->linear_part, MAT_COPY_VALUES, &pencil->a));
  PetscCall(MatDuplicate(work->linear_part, MAT_COPY_VALUES, &pencil->b));
  PetscCall(MatAXPY(pencil->a, -1, work->jacobian, UNKNOWN_NONZERO_PATTERN));
  PetscCall(MatNorm(pencil->a, NORM_INFINITY, &size));
  *radius = 0;
  if (size == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SpectralRadius(work, radius));
  PetscCall(LaminaPencilTranspose(pencil));
  PetscCall(SpectralRadius(work, &again));
  if (isnan(*radius))
    PetscCall(LaminaAnalysisWarn(work->solver, "SLEPc did not converge to the contraction radius"));
  else if (!(fabs(*radius - again) <= RADIUS_AGREEMENT * fmax(*radius, 1e-3)))
    PetscCall(LaminaAnalysisWarn(work->solver,
                                 "the contraction radius is unreliable, since the iteration is far from "
                                 "normal: its transpose gives %.3g",
                                 again));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compute(Stability *work, LaminaStability *stability)
{
  LaminaSystem system = work->solved.system;
  PetscReal size;

  PetscFunctionBegin;
  /* In this order, to leave the Jacobian in the system */
  if (system->nonlinear) PetscCall(LaminaFreeJacobian(system, LAMINA_MATRIX_LINEAR_PART, &work->linear_part));
  PetscCall(LaminaFreeJacobian(system, LAMINA_MATRIX_JACOBIAN, &work->jacobian));
  PetscCall(MatNorm(work->jacobian, NORM_FROBENIUS, &size));
  if (!isfinite(size))
    PetscFunctionReturn(LaminaAnalysisWarn(
        work->solver, "there are no stability constants, since the Jacobian in the values of u overflows"));
  PetscCall(ComputeCondition(work, &stability->condition));
  if (isinf(stability->condition)) stability->inf_sup = 0;
  else PetscCall(ComputeInfSup(work, &stability->inf_sup));
  if (system->nonlinear) PetscCall(ComputeContraction(work, &stability->contraction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverComputeStability(LaminaSolver solver, LaminaStability *stability)
{
  Stability work = {.solver = solver};
  Mat *const matrices[] = {&work.jacobian, &work.linear_part, &work.inverse, &work.blocks[0],
                           &work.blocks[1]};

  PetscFunctionBegin;
  PetscCall(LaminaSolverGetSolved(solver, &work.solved));
  PetscCheck(stability, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'stability' is NULL");
  *stability = (LaminaStability){NAN, NAN, NAN};
  if (!work.solved.system->free_unknowns) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscLogEventBegin(LaminaEventAnalyse, solver, 0, 0, 0));
  const PetscErrorCode code = Compute(&work, stability);
  PetscCall(PetscLogEventEnd(LaminaEventAnalyse, solver, 0, 0, 0));
  PetscCall(EPSDestroy(&work.eps));
  PetscCall(SVDDestroy(&work.svd));
  PetscCall(PCDestroy(&work.lu));
  PetscCall(LaminaSpectrumFree(&work.spectrum));
  PetscCall(LaminaPencilDestroy(&work.pencil));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(matrices); k++) PetscCall(MatDestroy(matrices[k]));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
