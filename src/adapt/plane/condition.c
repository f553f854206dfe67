/* Two solves can agree and both be wrong: they share their rounding errors, and at a resonance the
   data may happen not to excite it. These further solves with the same matrix tell. */
#include "adapt/plane/search.h"
#include <float.h>

/* The rounding error of an equation, relative to the sum of the sizes of its terms */
#define NOISE (2 * DBL_EPSILON)
/* A response is amplified if a term of the operator on it is this many times the source, or if a negative
   reaction is as large as the source. */
#define AMPLIFIED 100
/* Between two degrees a true eigenvalue changes by less than this; one made by the mesh, by more. */
#define CONVERGED 1.005
/* Any other response may differ by this factor, since the mesh was not made for it. */
#define ALIKE 4

/* Samples of an element, in different rows and columns, and elements evaluated together */
enum { SAMPLES = 4, BATCH = LAMINA_PLANE_POINTS / SAMPLES };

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

/* From work[0] into work[1], and into the spare field. Only the system's own unknowns can be seen as one. */
static PetscErrorCode SolveAgain(LaminaPlaneSearch *search, Vec work[2], PetscBool *solved)
{
  LaminaSolver solver = search->solver;
  KSPConvergedReason reason;

  PetscFunctionBegin;
  PetscCall(KSPSolve(solver->ksp, work[0], work[1]));
  PetscCall(KSPGetConvergedReason(solver->ksp, &reason));
  *solved = (PetscBool)(reason > 0);
  PetscCall(VecSwap(solver->system->unknowns, work[1]));
  PetscCall(LaminaPlaneCopyUnknowns(search, &search->spare));
  PetscCall(VecSwap(solver->system->unknowns, work[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sample `count` elements, from the first in the order along x. The norm gathers the sum of (w/size)^4. */
static PetscErrorCode Inspect(const LaminaPlaneSearch *search, const LaminaField *field, PetscInt first,
                              PetscInt count, LaminaPlaneResponse *response)
{
  static const PetscReal t[2][SAMPLES] = {{0.125, 0.375, 0.625, 0.875}, {0.375, 0.875, 0.125, 0.625}};
  const PetscReal *const bounds = LaminaProblemGetTraits(search->solver->problem)->bounds;
  const PetscReal length[2] = {bounds[1] - bounds[0], bounds[3] - bounds[2]};
  const PetscInt columns = field->axis[0].count;
  PetscReal w[LAMINA_PLANE_POINTS], area[LAMINA_PLANE_POINTS];
  LaminaPlaneOperator op;
  const LaminaPoints points = {
      .count = SAMPLES * count, .x = op.at[0], .y = op.at[1], .x_tail = op.tail[0], .y_tail = op.tail[1]};

  PetscFunctionBegin;
  for (PetscInt q = 0; q < points.count; q++) {
    const PetscInt e = first + q / SAMPLES, k = q % SAMPLES;
    area[q] = 1.0 / SAMPLES;
    for (PetscInt d = 0; d < 2; d++) {
      const LaminaElement *const element = &field->axis[d].elements[d ? e / columns : e % columns];
      const LaminaCoordinate position = LaminaElementPosition(element, t[d][k], 1 - t[d][k]);
      op.at[d][q] = position.x, op.tail[d][q] = position.tail;
      area[q] *= element->h / length[d];
    }
  }
  PetscCall(LaminaPlaneLinearise(search, points.count, &op));
  PetscCall(LaminaFieldEvaluate(field, &points, w, NULL, NULL));
  for (PetscInt q = 0; q < points.count; q++) {
    PetscReal rate = fabs(op.reaction[q]);
    for (PetscInt d = 0; d < 2; d++)
      rate += (fabs(op.convection[d][q]) + op.diffusion[q] / length[d]) / length[d];
    if (fmax(rate / AMPLIFIED, -op.reaction[q]) * fabs(w[q]) > 1) response->amplified = PETSC_TRUE;
    response->norm += area[q] * PetscSqr(PetscSqr(w[q] / response->size));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Within(PetscReal factor, PetscReal a, PetscReal b)
{
  return (PetscBool)(isfinite(b) && a <= factor * b && b <= factor * a);
}

PetscBool LaminaPlaneResponsesAgree(LaminaPlaneResponse lower, LaminaPlaneResponse higher)
{
  if (lower.size == 0) return PETSC_TRUE; /* the lower degree has no free unknown */
  if (!Within(ALIKE, lower.size, higher.size)) return PETSC_FALSE;
  return (PetscBool)(!(lower.amplified || higher.amplified) || Within(CONVERGED, lower.norm, higher.norm));
}

PetscErrorCode LaminaPlaneRespond(LaminaPlaneSearch *search, LaminaPlaneResponse *response)
{
  LaminaSolver solver = search->solver;
  LaminaSystem system = solver->system;
  const PetscInt elements = (PetscInt)LaminaAdaptElements(&search->adapt);
  PetscBool solved;
  Vec *work;

  PetscFunctionBegin;
  if (system->nonlinear && solver->iteration == LAMINA_ITERATION_SIMPLE)
    PetscCall(system->ops->jacobian(system, system->unknowns, LAMINA_MATRIX_JACOBIAN));
  PetscCall(VecDuplicateVecs(system->unknowns, 2, &work));
  PetscCall(system->ops->load(system, GenericSource, solver->problem, work[0]));
  PetscCall(SolveAgain(search, work, &solved));
  *response = (LaminaPlaneResponse){.size = INFINITY};
  if (solved) PetscCall(VecNorm(work[1], NORM_INFINITY, &response->size));
  PetscCall(VecDestroyVecs(2, &work));
  if (!solved || response->size == 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt first = 0; first < elements; first += BATCH)
    PetscCall(Inspect(search, &search->spare, first, PetscMin(elements - first, BATCH), response));
  response->norm = response->size * sqrt(sqrt(response->norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Factors in (-1/2, 3/2): their mean excites a mode of one sign, and their scatter any other. They
   come from a multiplicative hash of the row, and so are the same in every run. */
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

PetscErrorCode LaminaPlaneRounding(LaminaPlaneSearch *search, LaminaAdaptError *rounding)
{
  LaminaSystem system = search->solver->system;
  PetscBool solved;
  Vec *work;

  PetscFunctionBegin;
  PetscCall(VecDuplicateVecs(system->unknowns, 2, &work));
  PetscCall(system->ops->measureterms(system, work[0]));
  PetscCall(Scatter(work[0]));
  if (system->nonlinear) PetscCall(system->ops->residual(system, system->unknowns, work[1]));
  else PetscCall(MatResidual(system->matrix, system->right_side, system->unknowns, work[1]));
  PetscCall(VecAXPY(work[0], 1, work[1]));
  PetscCall(SolveAgain(search, work, &solved));
  *rounding = (LaminaAdaptError){INFINITY, 0, 0};
  if (solved) PetscCall(LaminaPlaneMeasure(search, &search->spare, rounding));
  PetscCall(VecDestroyVecs(2, &work));
  PetscFunctionReturn(PETSC_SUCCESS);
}
