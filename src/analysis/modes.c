/* Error estimates for eigenvalues, from their eigenvectors. */
#include "analysis/modes.h"

/* At a singularity the polynomials left out add up to many times the last ones kept. */
#define SINGULAR_WEIGHT 300

static PetscReal Scale(const LaminaSpectrum *spectrum, PetscInt k)
{
  PetscReal largest = 0;

  for (PetscInt i = 0; i < spectrum->count; i++) largest = fmax(largest, LaminaModeSize(&spectrum->modes[i]));
  return LaminaModeSize(&spectrum->modes[k]) + fmin(1, largest);
}

/* `work` is overwritten. */
static PetscErrorCode Weight(const LaminaPencil *pencil, const LaminaSpectrum *spectrum, PetscInt k, Vec work,
                             PetscReal *weight)
{
  PetscReal mass;

  PetscFunctionBegin;
  PetscCall(MatMult(pencil->b, spectrum->modes[k].vector, work));
  PetscCall(VecDot(work, spectrum->modes[k].vector, &mass));
  *weight = 1 / (fabs(mass) * Scale(spectrum, k));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaModesRounding(const LaminaPencil *pencil, const LaminaSpectrum *spectrum,
                                   PetscReal *error)
{
  Vec rows, work;

  PetscFunctionBegin;
  *error = 0;
  PetscCall(MatCreateVecs(pencil->a, &work, &rows));
  PetscCall(MatGetRowMaxAbs(pencil->a, rows, NULL));
  for (PetscInt k = 0; k < spectrum->count; k++) {
    PetscReal weight, terms;

    PetscCall(Weight(pencil, spectrum, k, work, &weight));
    PetscCall(VecPointwiseMult(work, rows, spectrum->modes[k].vector));
    PetscCall(VecDot(work, spectrum->modes[k].vector, &terms));
    *error = fmax(*error, 2 * PETSC_MACHINE_EPSILON * terms * weight);
  }
  PetscCall(VecDestroy(&rows));
  PetscCall(VecDestroy(&work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Eigenvalues of equal magnitude may come in either order. */
PetscReal LaminaModesDifference(const LaminaSpectrum *spectrum, const LaminaSpectrum *other)
{
  PetscReal worst = 0;

  if (spectrum->count != other->count) return INFINITY;
  for (PetscInt k = 0; k < spectrum->count; k++) {
    const LaminaMode *mode = &spectrum->modes[k];
    PetscReal nearest = INFINITY;

    for (PetscInt i = 0; i < other->known; i++)
      nearest = fmin(nearest, hypot(mode->real - other->modes[i].real,
                                    fabs(mode->imaginary) - fabs(other->modes[i].imaginary)));
    worst = fmax(worst, fmax(nearest, fabs(LaminaModeSize(mode) - LaminaModeSize(&other->modes[k]))) /
                            Scale(spectrum, k));
  }
  return worst;
}

/* For each free unknown, the most that dropping it would change an eigenvalue: x_i^2 |A_ii - lambda B_ii| */
static PetscErrorCode MeasureShares(const LaminaPencil *pencil, const LaminaSpectrum *spectrum, Vec shares)
{
  Vec stiffness, mass, work;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(pencil->a, &stiffness, &mass));
  PetscCall(VecDuplicate(mass, &work));
  PetscCall(MatGetDiagonal(pencil->a, stiffness));
  PetscCall(MatGetDiagonal(pencil->b, mass));
  PetscCall(VecZeroEntries(shares));
  for (PetscInt k = 0; k < spectrum->count; k++) {
    const LaminaMode *mode = &spectrum->modes[k];
    PetscReal weight;

    PetscCall(Weight(pencil, spectrum, k, work, &weight));
    PetscCall(VecWAXPY(work, -mode->real, mass, stiffness));
    PetscCall(VecAbs(work));
    PetscCall(VecAXPBY(work, weight * fabs(mode->imaginary), weight, mass));
    for (PetscInt power = 0; power < 2; power++) PetscCall(VecPointwiseMult(work, work, mode->vector));
    PetscCall(VecPointwiseMax(shares, shares, work));
  }
  PetscCall(VecDestroy(&stiffness));
  PetscCall(VecDestroy(&mass));
  PetscCall(VecDestroy(&work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `shares` is whole. */
static void SumShares(const LaminaField *shares, PetscReal weight, LaminaEigenMesh *mesh)
{
  const PetscInt sizes[2] = {LaminaAxisSpaceSize(&shares->axis[0]), LaminaAxisSpaceSize(&shares->axis[1])};
  const PetscInt strides[2] = {1, sizes[0]}, degree = shares->axis[0].functions - 1;

  for (PetscInt d = 0; d < 2; d++) {
    for (PetscInt e = 0; e < shares->axis[d].count; e++) {
      const PetscBool singular =
          (PetscBool)(LaminaEigenMeshIsSingular(mesh, d, e) || LaminaEigenMeshIsSingular(mesh, d, e + 1));
      PetscReal sum = 0;

      for (PetscInt i = (e + 1) * degree - 2; i < (e + 1) * degree; i++)
        for (PetscInt j = 0; j < sizes[1 - d]; j++)
          sum += shares->coefficients[i * strides[d] + j * strides[1 - d]];
      LaminaEigenMeshIndicate(mesh, d, e, (singular ? SINGULAR_WEIGHT : 1) * weight * sum);
    }
  }
}

PetscErrorCode LaminaModesIndicate(LaminaSystem system, const LaminaPencil *pencil,
                                   const LaminaSpectrum *spectrum, PetscReal weight, LaminaEigenMesh *mesh)
{
  const LaminaField *field;
  LaminaField whole = {0};
  IS free_unknowns;
  Vec shares;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(pencil->a, &shares, NULL));
  PetscCall(MeasureShares(pencil, spectrum, shares));
  PetscCall(LaminaBlocksFreeUnknowns(&system->blocks, &free_unknowns));
  PetscCall(VecZeroEntries(system->unknowns));
  PetscCall(VecISAXPY(system->unknowns, free_unknowns, 1, shares));
  PetscCall(ISDestroy(&free_unknowns));
  PetscCall(VecDestroy(&shares));
  PetscCall(LaminaSystemGetField(system, &field));
  PetscCall(LaminaFieldCopy(field, &whole));
  SumShares(&whole, weight, mesh);
  PetscCall(LaminaFieldFree(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}
