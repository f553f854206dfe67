/* Sum factorisation on one element: from unknowns to values at the points, and back to loads and blocks. */
#include "assembly/plane/cell.h"

/* How often each LaminaDerivative differentiates in x and in y */
static const PetscInt in_x[] = {0, 1, 0, 2, 0}, in_y[] = {0, 0, 1, 0, 2};

PetscErrorCode LaminaCellBegin(LaminaCell *cell, const LaminaShapeTable *x, const LaminaShapeTable *y)
{
  const size_t count = (size_t)x->points * y->points;
  const size_t x_pairs = (size_t)x->functions * x->functions, y_pairs = (size_t)y->functions * y->functions;
  const size_t work = x_pairs * y_pairs + (x->points + y->points) * x_pairs + y->points * y_pairs;

  PetscFunctionBegin;
  PetscCall(
      LaminaReserve(work + LAMINA_CELL_ARRAYS * count, sizeof(PetscReal), &cell->capacity, &cell->storage));
  cell->x = x, cell->y = y;
  cell->work = cell->storage;
  cell->next = cell->storage + work;
  cell->points = (LaminaPoints){.count = (PetscInt)count};
  PetscCall(PetscMemzero(cell->terms, sizeof(cell->terms)));
  PetscReal *const xs = LaminaCellArray(cell), *const x_tails = LaminaCellArray(cell);
  PetscReal *const ys = LaminaCellArray(cell), *const y_tails = LaminaCellArray(cell);
  for (PetscInt j = 0, q = 0; j < y->points; j++)
    for (PetscInt i = 0; i < x->points; i++, q++)
      xs[q] = x->x[i], x_tails[q] = x->tail[i], ys[q] = y->x[j], y_tails[q] = y->tail[j];
  cell->points.x = xs, cell->points.x_tail = x_tails, cell->points.y = ys, cell->points.y_tail = y_tails;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* c += a b, for whole matrices */
static void AddProduct(PetscInt rows, PetscInt columns, PetscInt depth, PetscReal a[], PetscReal b[],
                       PetscReal c[])
{
  LaminaDenseMultiply(rows, columns, depth, 1, LaminaDenseOf(a, depth), LaminaDenseOf(b, columns),
                      LaminaDenseOf(c, columns));
}

static PetscReal *Zeroed(PetscReal values[], PetscInt count)
{
  return memset(values, 0, (size_t)count * sizeof(PetscReal));
}

PetscReal *LaminaCellInterpolate(LaminaCell *cell, LaminaDerivative derivative, PetscReal coefficients[])
{
  const LaminaShapeTable *const x = cell->x, *const y = cell->y;
  PetscReal *const rows = Zeroed(cell->work, y->points * x->functions);
  PetscReal *const values = Zeroed(LaminaCellArray(cell), cell->points.count);

  AddProduct(y->points, x->functions, y->functions, y->trial[in_y[derivative]], coefficients, rows);
  AddProduct(y->points, x->points, x->functions, rows, x->trial_by_row[in_x[derivative]], values);
  return values;
}

void LaminaCellLoad(const LaminaCell *cell, LaminaDerivative test, PetscReal values[], PetscReal load[])
{
  const LaminaShapeTable *const x = cell->x, *const y = cell->y;
  PetscReal *const rows = Zeroed(cell->work, y->points * x->functions);

  AddProduct(y->points, x->functions, x->points, values, x->test[in_x[test]], rows);
  AddProduct(y->functions, x->functions, y->points, y->test_by_row[in_y[test]], rows, load);
}

void LaminaCellAddTerm(LaminaCell *cell, LaminaDerivative test, LaminaDerivative trial, PetscReal sign,
                       const PetscReal weight[], const PetscReal values[])
{
  const PetscInt count = cell->points.count;

  if (!cell->terms[test][trial]) cell->terms[test][trial] = Zeroed(LaminaCellArray(cell), count);
  PetscReal *const term = cell->terms[test][trial];
  for (PetscInt q = 0; q < count; q++) term[q] += sign * (weight ? weight[q] : 1) * (values ? values[q] : 1);
}

void LaminaCellApplyForm(LaminaCell *cell, PetscReal coefficients[], PetscReal load[])
{
  PetscReal *u[LAMINA_DYY + 1] = {NULL}, *const sum = LaminaCellArray(cell);

  for (LaminaDerivative test = LAMINA_D0; test <= LAMINA_DY; test++) {
    Zeroed(sum, cell->points.count);
    for (LaminaDerivative trial = LAMINA_D0; trial <= LAMINA_DYY; trial++) {
      const PetscReal *const term = cell->terms[test][trial];
      if (!term) continue;
      if (!u[trial]) u[trial] = LaminaCellInterpolate(cell, trial, coefficients);
      for (PetscInt q = 0; q < cell->points.count; q++) sum[q] += term[q] * u[trial][q];
    }
    LaminaCellLoad(cell, test, sum, load);
  }
}

/* Entry (q, i, j) of `pairs` is test function i times trial function j at point q. */
LAMINA_VECTORIZED static void PairsByPoint(const LaminaShapeTable *table, PetscInt test, PetscInt trial,
                                           PetscReal pairs[])
{
  const PetscInt n = table->functions;

  for (PetscInt q = 0; q < table->points; q++)
    for (PetscInt i = 0; i < n; i++, pairs += n) {
      const PetscReal factor = table->test[test][q * n + i], *const trials = table->trial[trial] + q * n;
#pragma omp simd
      for (PetscInt j = 0; j < n; j++) pairs[j] = factor * trials[j];
    }
}

/* The same at entry (i, j, q) */
LAMINA_VECTORIZED static void PairsByRow(const LaminaShapeTable *table, PetscInt test, PetscInt trial,
                                         PetscReal pairs[])
{
  const PetscInt count = table->points;

  for (PetscInt i = 0; i < table->functions; i++)
    for (PetscInt j = 0; j < table->functions; j++, pairs += count) {
      const PetscReal *const tests = table->test_by_row[test] + i * count;
      const PetscReal *const trials = table->trial_by_row[trial] + j * count;
#pragma omp simd
      for (PetscInt q = 0; q < count; q++) pairs[q] = tests[q] * trials[q];
    }
}

/* Integrate over x the terms with given derivatives in y. False if there is none. */
static PetscBool IntegrateAcross(const LaminaCell *cell, PetscInt y_test, PetscInt y_trial, PetscReal pairs[],
                                 PetscReal integrals[])
{
  const LaminaShapeTable *const x = cell->x;
  const PetscInt x_pairs = x->functions * x->functions;
  PetscBool found = PETSC_FALSE;

  for (LaminaDerivative test = LAMINA_D0; test <= LAMINA_DY; test++)
    for (LaminaDerivative trial = LAMINA_D0; trial <= LAMINA_DYY; trial++) {
      if (!cell->terms[test][trial] || in_y[test] != y_test || in_y[trial] != y_trial) continue;
      if (!found) Zeroed(integrals, cell->y->points * x_pairs);
      found = PETSC_TRUE;
      PairsByPoint(x, in_x[test], in_x[trial], pairs);
      AddProduct(cell->y->points, x_pairs, x->points, cell->terms[test][trial], pairs, integrals);
    }
  return found;
}

/* From (y test, y trial, x test, x trial) to (y test, x test, y trial, x trial) */
static void AddReordered(PetscInt nx, PetscInt ny, const PetscReal sums[], PetscReal block[])
{
  for (PetscInt k = 0; k < ny; k++)
    for (PetscInt i = 0; i < nx; i++)
      for (PetscInt l = 0; l < ny; l++, block += nx) {
        const PetscReal *const from = sums + ((k * ny + l) * nx + i) * nx;
#pragma omp simd
        for (PetscInt j = 0; j < nx; j++) block[j] += from[j];
      }
}

void LaminaCellAddMatrix(const LaminaCell *cell, PetscReal block[])
{
  const LaminaShapeTable *const x = cell->x, *const y = cell->y;
  const PetscInt x_pairs = x->functions * x->functions, y_pairs = y->functions * y->functions;
  PetscReal *const sums = Zeroed(cell->work, x_pairs * y_pairs), *const across = sums + x_pairs * y_pairs;
  PetscReal *const integrals = across + x->points * x_pairs, *const up = integrals + y->points * x_pairs;

  for (PetscInt test = 0; test < 2; test++)
    for (PetscInt trial = 0; trial < 3; trial++) {
      if (!IntegrateAcross(cell, test, trial, across, integrals)) continue;
      PairsByRow(y, test, trial, up);
      AddProduct(y_pairs, x_pairs, y->points, up, integrals, sums);
    }
  AddReordered(x->functions, y->functions, sums, block);
}
