/* Two solves can agree and both be wrong: they share their rounding errors, and at a resonance the
   data may happen not to excite it. These further solves with the same matrix tell. */
#include "solver/plane/search.h"
#include <float.h>

/* The rounding error of an equation, relative to the sum of the sizes of its terms */
#define NOISE (2 * DBL_EPSILON)

/* Positive, and orthogonal to no mode in particular */
static PetscErrorCode GenericSource(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  const PetscReal *const bounds = LaminaProblemGetTraits(ctx)->bounds;

  for (PetscInt q = 0; q < points->count; q++) {
    const PetscReal x = (points->x[q] - bounds[0]) / (bounds[1] - bounds[0]);
    const PetscReal y = (points->y[q] - bounds[2]) / (bounds[3] - bounds[2]);
    values[q] = (1 + 1.7 * x) * (1 + 0.9 * y) + x * x;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SolveAgain(LaminaSolver solver, Vec right_side, Vec x, PetscBool *solved)
{
  KSPConvergedReason reason;

  PetscFunctionBegin;
  PetscCall(KSPSolve(solver->ksp, right_side, x));
  PetscCall(KSPGetConvergedReason(solver->ksp, &reason));
  *solved = (PetscBool)(reason > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneResponse(LaminaPlaneSearch *search, PetscReal *response)
{
  LaminaSolver solver = search->solver;
  LaminaSystem system = solver->system;
  PetscBool solved;
  Vec *work;

  PetscFunctionBegin;
  if (system->nonlinear && solver->iteration == LAMINA_ITERATION_SIMPLE)
    PetscCall(system->ops->jacobian(system, system->unknowns, LAMINA_MATRIX_JACOBIAN));
  PetscCall(VecDuplicateVecs(system->unknowns, 2, &work));
  PetscCall(LaminaSystemLoad(system, GenericSource, solver->problem, work[0]));
  PetscCall(SolveAgain(solver, work[0], work[1], &solved));
  PetscCall(VecNorm(work[1], NORM_INFINITY, response));
  if (!solved) *response = INFINITY;
  PetscCall(VecDestroyVecs(2, &work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Factors in (-1/2, 3/2): their mean excites a mode of one sign, and their scatter any other. */
static PetscErrorCode Scatter(Vec sizes)
{
  PetscInt first, end;
  PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(VecGetOwnershipRange(sizes, &first, &end));
  PetscCall(VecGetArray(sizes, &values));
  for (PetscInt i = first; i < end; i++) {
    const uint32_t hash = (uint32_t)i * 2654435761U;
    values[i - first] *= NOISE * (ldexp((hash ^ hash >> 15) * 2246822519U, -31) - 0.5);
  }
  PetscCall(VecRestoreArray(sizes, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Residual(LaminaSystem system, Vec residual)
{
  PetscFunctionBegin;
  if (system->nonlinear) PetscCall(system->ops->residual(system, system->unknowns, residual));
  else PetscCall(MatResidual(system->matrix, system->right_side, system->unknowns, residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneRounding(LaminaPlaneSearch *search, LaminaPlaneError *rounding)
{
  LaminaSystem system = search->solver->system;
  const LaminaField *change;
  PetscBool solved;
  Vec *work;

  PetscFunctionBegin;
  PetscCall(VecDuplicateVecs(system->unknowns, 2, &work));
  PetscCall(LaminaSystemMeasureTerms(system, work[0]));
  PetscCall(Scatter(work[0]));
  PetscCall(Residual(system, work[1]));
  PetscCall(VecAXPY(work[0], 1, work[1]));
  PetscCall(SolveAgain(search->solver, work[0], work[1], &solved));
  *rounding = (LaminaPlaneError){INFINITY, 0, 0};
  if (solved) {
    /* Only the system's own unknowns can be seen as a field. */
    PetscCall(VecSwap(system->unknowns, work[1]));
    PetscCall(LaminaSystemGetField(system, &change));
    PetscCall(LaminaPlaneMeasure(search, &search->latest, change, rounding));
    PetscCall(VecSwap(system->unknowns, work[1]));
  }
  PetscCall(VecDestroyVecs(2, &work));
  PetscFunctionReturn(PETSC_SUCCESS);
}
