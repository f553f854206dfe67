/* The weak form on one element, for trial function p and test function v:
     int a p' v' + (b p' + c p - f) v + tau b v' (-(a p')' + b p' + c p - f).
   Each column is a sum over the points of v_t * flux + v * value, and so a small matrix product. */
#include "assembly/line/batch.h"

/* At each point, what multiplies the trial function and its derivatives in t, and what the load is */
typedef struct {
  PetscReal *flux_value, *flux_slope, *flux_curvature, *value_value, *value_slope;
  PetscReal *load_flux, *load_value;
} Weights;

LAMINA_INLINE PetscBool MeasureSizes(const LaminaIntegrator *integrator, const LaminaBatchMember *member,
                                     LaminaElementSizes *sizes)
{
  const LaminaBatch *batch = integrator->batch;
  const PetscReal *const w = member->rule.weight, *const a = batch->at[LAMINA_AT_DIFFUSION] + member->start;
  const PetscReal *const b = batch->frozen_convection + member->start;
  const PetscReal *const c = batch->frozen_reaction + member->start;
  const PetscReal *const f = batch->at[LAMINA_AT_SOURCE] + member->start;
  LaminaLanes lanes[7] = {{0}};
  PetscReal sums[7];
  PetscInt q = 0;

  for (; q + LAMINA_LANES <= member->rule.count; q += LAMINA_LANES) {
    const LaminaLanes weight = LaminaLanesOf(w + q), diffusion = LaminaLanesOf(a + q);

    lanes[0] += weight * diffusion;
    lanes[1] += weight * LaminaLanesOf(b + q);
    lanes[2] += weight * LaminaLanesAbs(LaminaLanesOf(b + q));
    lanes[3] += weight * LaminaLanesAbs(LaminaLanesOf(c + q));
    lanes[4] += weight * (LaminaLanesAbs(LaminaLanesOf(c + q)) - LaminaLanesOf(c + q));
    lanes[5] += weight * LaminaLanesAbs(LaminaLanesOf(f + q));
    lanes[6] += LaminaLanesAbs(diffusion) - diffusion;
  }
#pragma GCC unroll 7
  for (int k = 0; k < 7; k++) sums[k] = LaminaLanesSum(lanes[k]);
  for (; q < member->rule.count; q++) {
    sums[0] += w[q] * a[q];
    sums[1] += w[q] * b[q];
    sums[2] += w[q] * fabs(b[q]);
    sums[3] += w[q] * fabs(c[q]);
    sums[4] += w[q] * (fabs(c[q]) - c[q]);
    sums[5] += w[q] * fabs(f[q]);
    sums[6] += fabs(a[q]) - a[q];
  }
  *sizes = (LaminaElementSizes){
      integrator->diffusion_scale * sums[0], sums[1], sums[2], sums[3], sums[4] / 2, sums[5], 0};
  return (PetscBool)(sums[6] == 0 && isfinite(sums[0] + sums[2] + sums[3] + sums[5]));
}

/* `upwind` is tau/h. A state adds the source's derivatives and makes the load minus the residual. */
LAMINA_INLINE void WeighEquation(const LaminaIntegrator *integrator, const LaminaBatchMember *member,
                                 PetscReal h, PetscReal upwind, PetscBool with_state, const Weights *weights)
{
  const LaminaBatch *batch = integrator->batch;
  const PetscReal *at[LAMINA_POINT_ARRAYS];
  const PetscReal *const frozen = batch->frozen_convection + member->start, *const weight =
                                                                                member->rule.weight;
  const PetscReal scale = integrator->diffusion_scale, stiffness = scale / h, inertia = integrator->inertia;
  const Weights to = *weights;

  for (int k = 0; k < LAMINA_POINT_ARRAYS; k++) at[k] = batch->at[k] + member->start;
#pragma omp simd simdlen(4)
  for (PetscInt q = 0; q < member->rule.count; q++) {
    const PetscReal w = weight[q], sigma = upwind != 0 ? upwind * frozen[q] : 0;
    const PetscReal a = at[LAMINA_AT_DIFFUSION][q],
                    a_x = upwind != 0 ? scale * at[LAMINA_AT_DIFFUSION_X][q] : 0;
    PetscReal b = at[LAMINA_AT_CONVECTION][q], c = at[LAMINA_AT_REACTION][q];
    PetscReal defect = h * at[LAMINA_AT_SOURCE][q], flux = 0, flux_change = 0;

    if (with_state) {
      const PetscReal ux = at[LAMINA_AT_UX][q];

      defect -= h * (b * ux + c * at[LAMINA_AT_U][q]);
      flux = scale * a * ux;
      flux_change = scale * a * at[LAMINA_AT_UXX][q] + h * a_x * ux;
      b -= at[LAMINA_AT_SOURCE_UX][q];
      c += inertia - at[LAMINA_AT_SOURCE_U][q];
    }
    to.value_value[q] = w * c * h;
    to.value_slope[q] = w * b;
    to.flux_value[q] = sigma * (w * c * h);
    to.flux_slope[q] = w * (stiffness * a + sigma * (b - a_x));
    to.flux_curvature[q] = -sigma * (w * stiffness * a);
    to.load_value[q] = w * defect;
    to.load_flux[q] = w * (sigma * (defect + flux_change) - flux);
  }
}

/* The mass form is the reaction term alone, and a norm has the diffusion beside it. */
static void WeighForm(const LaminaIntegrator *integrator, const LaminaBatchMember *member, PetscReal h,
                      PetscReal upwind, PetscBool norm, const Weights *weights)
{
  const LaminaBatch *batch = integrator->batch;

  for (PetscInt q = 0; q < member->rule.count; q++) {
    const PetscReal w = member->rule.weight[q];

    weights->value_value[q] = w * h;
    weights->flux_value[q] = norm ? 0 : upwind * batch->frozen_convection[member->start + q] * w * h;
    weights->flux_slope[q] = norm ? w * batch->at[LAMINA_AT_DIFFUSION][member->start + q] / h : 0;
    weights->value_slope[q] = weights->flux_curvature[q] = 0;
  }
}

/* The flux and the value of every trial function at every point, as rows of whole vectors */
LAMINA_INLINE void ApplyWeights(PetscInt vectors, PetscInt n, const LaminaBatchMember *member,
                                const Weights *weights, PetscBool curved, PetscReal *restrict flux,
                                PetscReal *restrict value)
{
  const LaminaShapes shapes = member->shapes;

  for (PetscInt q = 0; q < member->rule.count; q++) {
    const PetscReal flux_value = weights->flux_value[q], flux_slope = weights->flux_slope[q];
    const PetscReal value_value = weights->value_value[q], value_slope = weights->value_slope[q];
    const PetscReal flux_curvature = weights->flux_curvature[q];

#pragma GCC unroll 4
    for (PetscInt v = 0; v < vectors; v++) {
      const PetscInt from = q * n + LAMINA_LANES * v, to = LAMINA_LANES * (q * vectors + v);
      const LaminaLanes trial = LaminaLanesOf(shapes.trial + from),
                        slope = LaminaLanesOf(shapes.trial_dt + from);
      LaminaLanes sum = flux_slope * slope + flux_value * trial;

      if (curved) sum += flux_curvature * LaminaLanesOf(shapes.trial_dtt + from);
      LaminaLanesAt(flux + to) = sum;
      LaminaLanesAt(value + to) = value_slope * slope + value_value * trial;
    }
  }
}

typedef struct {
  PetscInt n, points;
  const PetscReal *test, *test_dt, *flux, *value;
  PetscReal *block;
} Product;

/* `height` vectors of rows from `row`, by four columns from `column`, all in registers */
LAMINA_INLINE void MultiplyTile(PetscInt height, PetscInt size, const Product *product, PetscInt row,
                                PetscInt column)
{
  const PetscReal *const rows[2] = {product->test_dt + row, product->test + row};
  const PetscReal *const columns[2] = {product->flux + column, product->value + column};
  LaminaLanes sums[4][3] = {{{0}}};

  for (PetscInt q = 0; q < product->points; q++) {
#pragma GCC unroll 2
    for (int k = 0; k < 2; k++)
#pragma GCC unroll 4
      for (int j = 0; j < 4; j++)
#pragma GCC unroll 3
        for (PetscInt v = 0; v < height; v++)
          sums[j][v] += columns[k][q * size + j] * LaminaLanesOf(rows[k] + q * product->n + LAMINA_LANES * v);
  }
#pragma GCC unroll 4
  for (int j = 0; j < 4; j++)
#pragma GCC unroll 3
    for (PetscInt v = 0; v < height; v++)
      if (column + j < product->n)
        LaminaLanesAt(product->block + (column + j) * size + row + LAMINA_LANES * v) = sums[j][v];
}

/* All of 12 or 16 rows, as two wide vectors that may overlap, by half of the columns */
LAMINA_INLINE void MultiplyWideTile(PetscInt size, const Product *product, PetscInt column)
{
  const PetscReal *const rows[2] = {product->test_dt, product->test};
  const PetscReal *const columns[2] = {product->flux + column, product->value + column};
  const PetscInt starts[2] = {0, size - 2 * LAMINA_LANES};
  LaminaWideLanes sums[8][2] = {{{0}}};

  for (PetscInt q = 0; q < product->points; q++) {
#pragma GCC unroll 2
    for (int k = 0; k < 2; k++)
#pragma GCC unroll 8
      for (int j = 0; j < size / 2; j++)
#pragma GCC unroll 2
        for (int v = 0; v < 2; v++)
          sums[j][v] +=
              columns[k][q * size + j] * *(const LaminaWideLanes *)(rows[k] + q * product->n + starts[v]);
  }
#pragma GCC unroll 8
  for (int j = 0; j < size / 2; j++)
#pragma GCC unroll 2
    for (int v = 0; v < 2; v++)
      if (column + j < product->n)
        *(LaminaWideLanes *)(product->block + (column + j) * size + starts[v]) = sums[j][v];
}

LAMINA_INLINE void FormBlock(PetscInt vectors, PetscInt n, const LaminaBatchMember *member,
                             const Weights *weights, PetscBool curved, PetscReal work[], PetscReal block[])
{
  const PetscInt size = LAMINA_LANES * vectors, points = member->rule.count;
  const Product product = {
      n, points, member->shapes.test, member->shapes.test_dt, work, work + points * size, block};

  ApplyWeights(vectors, n, member, weights, curved, work, work + points * size);
  if ((vectors == 3 || vectors == 4) && LaminaHasWideLanes()) {
    for (PetscInt column = 0; column < n; column += size / 2) MultiplyWideTile(size, &product, column);
    return;
  }
  for (PetscInt column = 0; column < n; column += 4) {
    PetscInt v = 0;

    for (; vectors - v == 3 || vectors - v > 4; v += 3)
      MultiplyTile(3, size, &product, LAMINA_LANES * v, column);
    for (; vectors - v >= 2; v += 2) MultiplyTile(2, size, &product, LAMINA_LANES * v, column);
    if (v < vectors) MultiplyTile(1, size, &product, LAMINA_LANES * v, column);
  }
}

LAMINA_INLINE void FormAnyBlock(PetscInt n, const LaminaBatchMember *member, const Weights *weights,
                                PetscBool curved, PetscReal work[], PetscReal block[]){
    LAMINA_RETURN_UNROLLED(n, FormBlock, n, member, weights, curved, work, block)}

LAMINA_INLINE void FormLoad(PetscInt n, const LaminaBatchMember *member, const Weights *weights,
                            PetscReal load[])
{
  for (PetscInt i = 0; i < n; i += LAMINA_LANES) {
    LaminaLanes from_flux = {0}, from_value = {0};

    for (PetscInt q = 0; q < member->rule.count; q++) {
      from_flux += weights->load_flux[q] * LaminaLanesOf(member->shapes.test_dt + q * n + i);
      from_value += weights->load_value[q] * LaminaLanesOf(member->shapes.test + q * n + i);
    }
    LaminaLanesAt(load + i) = from_flux + from_value;
  }
}

LAMINA_VECTORIZED PetscBool LaminaIntegrateMember(const LaminaIntegrator *integrator,
                                                  const LaminaElementRun *run, PetscInt e,
                                                  LaminaElementSizes *sizes)
{
  const LaminaBatch *batch = integrator->batch;
  const LaminaBatchMember *member = &batch->members[e];
  const LaminaDiscOps *type = &integrator->disc->type;
  const PetscInt n = batch->n, room = LaminaPadded(member->rule.count);
  const PetscReal h = batch->elements[e].h;
  PetscReal *const work = batch->work, padded[2 * LAMINA_LANES];
  const Weights weights = {
      work, work + room, work + 2 * room, work + 3 * room, work + 4 * room, work + 5 * room, work + 6 * room};
  const PetscBool sound = MeasureSizes(integrator, member, sizes);

  if (type->streamline && sizes->speed > 0)
    sizes->streamline = type->streamline(type->data, h, sizes->diffusion, sizes->speed, sizes->reaction);
  const PetscReal upwind = sizes->streamline / h;
  if (run->integrand >= LAMINA_INTEGRAND_MASS)
    WeighForm(integrator, member, h, upwind, (PetscBool)(run->integrand != LAMINA_INTEGRAND_MASS), &weights);
  else if (run->state || batch->nonlinear_source)
    WeighEquation(integrator, member, h, upwind, PETSC_TRUE, &weights);
  else WeighEquation(integrator, member, h, upwind, PETSC_FALSE, &weights);
  if (run->blocks) {
    PetscReal *const block = run->blocks + (size_t)e * run->block_stride;

    FormAnyBlock(n, member, &weights, (PetscBool)(upwind != 0), work + 7 * room, n == 2 ? padded : block);
    for (int k = 0; k < 4 && n == 2; k++) block[k] = padded[k / 2 * LAMINA_LANES + k % 2];
  }
  if (run->loads) {
    PetscReal *const load = run->loads + e * LaminaColumnSize(n);

    FormLoad(n, member, &weights, n == 2 ? padded : load);
    for (int k = 0; k < 2 && n == 2; k++) load[k] = padded[k];
  }
  return sound;
}
