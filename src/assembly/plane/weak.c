/* The weak form: the loop over elements, and what is integrated on each and on the natural sides. */
#include "assembly/plane/cell.h"

typedef struct PlanePass PlanePass;
typedef PetscErrorCode ElementFn(PlanePass *pass, PetscInt ex, PetscInt ey);

struct PlanePass {
  LaminaSystem system;
  const LaminaPlane *plane;
  const LaminaProblemTraits *traits;
  const LaminaShapeTable *tables[2];
  ElementFn *integrate;
  LaminaMatrixKind kind;
  LaminaFunctionFn *function; /* of a load */
  void *ctx;
  const PetscReal *unknowns; /* local; NULL for zero */
  PetscReal *residual, *blocks;
  /* The element at hand */
  LaminaCell cell;
  LaminaShapeTable end;
  PetscReal *coefficients, *frozen, *load, *block;
  char message[LAMINA_MESSAGE_SIZE];
};

static PetscReal *ArrayIf(LaminaCell *cell, PetscBool wanted)
{
  return wanted ? LaminaCellArray(cell) : NULL;
}

static PetscBool Uses(const PlanePass *pass, LaminaTerm term, unsigned variables)
{
  return (PetscBool)((pass->traits->variables[term] & variables) != 0);
}

/* The cell's points, with as much of a function's state as the source reads */
static LaminaPoints StatePoints(PlanePass *pass, PetscReal coefficients[])
{
  LaminaPoints points = pass->cell.points;

  if (!Uses(pass, LAMINA_SOURCE, LAMINA_VAR_U | LAMINA_VAR_UX | LAMINA_VAR_UY)) return points;
  points.u = LaminaCellInterpolate(&pass->cell, LAMINA_D0, coefficients);
  if (!Uses(pass, LAMINA_SOURCE, LAMINA_VAR_UX | LAMINA_VAR_UY)) return points;
  points.ux = LaminaCellInterpolate(&pass->cell, LAMINA_DX, coefficients);
  points.uy = LaminaCellInterpolate(&pass->cell, LAMINA_DY, coefficients);
  return points;
}

/* Zero if all the values are finite */
static PetscReal NaNUnlessFinite(PetscInt count, const PetscReal values[])
{
  PetscReal sum = 0;

  if (!values) return 0;
#pragma omp simd reduction(+ : sum)
  for (PetscInt q = 0; q < count; q++) sum += 0 * values[q];
  return sum;
}

/* Evaluate, note the first value that is bad input, and scale the diffusion. */
static PetscErrorCode Evaluate(PlanePass *pass, const LaminaPoints *points, const LaminaCoefficients *at)
{
  const PetscInt count = points->count;
  const PetscReal scale = pass->system->diffusion_scale;
  PetscBool negative = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(LaminaProblemEvaluateCoefficients(pass->system->problem, points, at));
  for (PetscInt q = 0; q < count; q++) negative |= at->diffusion[q] < 0;
  const PetscReal not_finite = NaNUnlessFinite(count, at->diffusion) +
                               NaNUnlessFinite(count, at->convection[0]) +
                               NaNUnlessFinite(count, at->convection[1]) +
                               NaNUnlessFinite(count, at->reaction) + NaNUnlessFinite(count, at->source);
  if ((negative || not_finite != 0) && !pass->message[0])
    PetscCall(LaminaProblemDescribeBadValue(pass->system->problem, points, at, pass->message));
  for (PetscInt q = 0; scale != 1 && q < count; q++) {
    at->diffusion[q] *= scale;
    for (PetscInt d = 0; d < 2; d++)
      if (at->diffusion_gradient[d]) at->diffusion_gradient[d][q] *= scale;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Arrays for the coefficients that do not vanish */
static LaminaCoefficients OperatorArrays(PlanePass *pass)
{
  LaminaCell *const cell = &pass->cell;
  const PetscBool *const zero = pass->traits->zero;
  LaminaCoefficients at = {.diffusion = LaminaCellArray(cell)};

  at.reaction = ArrayIf(cell, (PetscBool)!zero[LAMINA_REACTION]);
  for (PetscInt d = 0; d < 2; d++) at.convection[d] = ArrayIf(cell, (PetscBool)!zero[LAMINA_CONVECTION + d]);
  return at;
}

static void AddGradientArrays(PlanePass *pass, LaminaCoefficients *at)
{
  at->source_gradient[0] = ArrayIf(&pass->cell, Uses(pass, LAMINA_SOURCE, LAMINA_VAR_UX));
  at->source_gradient[1] = ArrayIf(&pass->cell, Uses(pass, LAMINA_SOURCE, LAMINA_VAR_UY));
}

/* The direction of transport: the convection, less the source's derivative in grad u if frozen */
static PetscErrorCode Flow(PlanePass *pass, const LaminaCoefficients *at, PetscReal *flow[2])
{
  const PetscInt count = pass->cell.points.count;
  LaminaCoefficients slopes = {0};

  PetscFunctionBegin;
  if (pass->system->frozen && Uses(pass, LAMINA_SOURCE, LAMINA_VAR_UX | LAMINA_VAR_UY)) {
    const LaminaPoints points = StatePoints(pass, pass->frozen);
    AddGradientArrays(pass, &slopes);
    PetscCall(LaminaProblemEvaluateCoefficients(pass->system->problem, &points, &slopes));
  }
  for (PetscInt d = 0; d < 2; d++) {
    const PetscReal *const b = at->convection[d], *const slope = slopes.source_gradient[d];
    flow[d] = ArrayIf(&pass->cell, (PetscBool)(b || slope));
    for (PetscInt q = 0; flow[d] && q < count; q++) flow[d][q] = (b ? b[q] : 0) - (slope ? slope[q] : 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal LargestSize(PetscInt count, const PetscReal values[])
{
  PetscReal largest = 0;

  for (PetscInt q = 0; values && q < count; q++) largest = PetscMax(largest, fabs(values[q]));
  return largest;
}

/* tau times the flow, whose product with grad v joins the test function; NULL where it is zero */
static PetscErrorCode StreamlineWeights(PlanePass *pass, const LaminaCoefficients *at, PetscReal *weights[2])
{
  const LaminaDiscOps *const type = &pass->system->disc->type;
  const PetscInt count = pass->cell.points.count;
  PetscReal tau = 0;

  PetscFunctionBegin;
  weights[0] = weights[1] = NULL;
  if (!type->streamline) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Flow(pass, at, weights));
  const PetscReal bx = LargestSize(count, weights[0]), by = LargestSize(count, weights[1]);
  const PetscReal speed = hypot(bx, by), crossings = PetscMax(bx / pass->cell.x->h, by / pass->cell.y->h);
  if (speed > 0)
    tau = type->streamline(type->data, speed / crossings, LargestSize(count, at->diffusion), speed,
                           LargestSize(count, at->reaction));
  for (PetscInt d = 0; d < 2; d++) {
    if (tau == 0) weights[d] = NULL;
    for (PetscInt q = 0; weights[d] && q < count; q++) weights[d][q] *= tau;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Test a term of the equation with v + weights . grad v. */
static void AddTested(LaminaCell *cell, PetscReal *const weights[2], LaminaDerivative trial, PetscReal sign,
                      const PetscReal values[])
{
  if (!values) return;
  LaminaCellAddTerm(cell, LAMINA_D0, trial, sign, NULL, values);
  for (PetscInt d = 0; d < 2; d++)
    if (weights[d]) LaminaCellAddTerm(cell, LAMINA_DX + d, trial, sign, weights[d], values);
}

/* Against v the diffusion is integrated by parts; against the streamline term it is not. */
static void AddDiffusion(LaminaCell *cell, PetscReal *const weights[2], const LaminaCoefficients *at)
{
  for (PetscInt d = 0; d < 2; d++) {
    LaminaCellAddTerm(cell, LAMINA_DX + d, LAMINA_DX + d, 1, NULL, at->diffusion);
    for (PetscInt k = 0; weights[d] && k < 2; k++) {
      LaminaCellAddTerm(cell, LAMINA_DX + d, LAMINA_DXX + k, -1, weights[d], at->diffusion);
      if (at->diffusion_gradient[k])
        LaminaCellAddTerm(cell, LAMINA_DX + d, LAMINA_DX + k, -1, weights[d], at->diffusion_gradient[k]);
    }
  }
}

static void AddLoad(PlanePass *pass, PetscReal *const weights[2], PetscReal source[])
{
  LaminaCell *const cell = &pass->cell;
  PetscReal *const weighted = LaminaCellArray(cell);

  LaminaCellLoad(cell, LAMINA_D0, source, pass->load);
  for (PetscInt d = 0; d < 2; d++) {
    if (!weights[d]) continue;
    for (PetscInt q = 0; q < cell->points.count; q++) weighted[q] = weights[d][q] * source[q];
    LaminaCellLoad(cell, LAMINA_DX + d, weighted, pass->load);
  }
}

static PetscErrorCode IntegrateInterior(PlanePass *pass, const PetscReal cut_source[])
{
  LaminaCell *const cell = &pass->cell;
  const LaminaPoints points = StatePoints(pass, pass->coefficients);
  LaminaCoefficients at = OperatorArrays(pass);
  PetscReal *weights[2];

  PetscFunctionBegin;
  at.source = ArrayIf(cell, (PetscBool)(pass->residual && !pass->traits->zero[LAMINA_SOURCE]));
  if (pass->system->disc->type.streamline) {
    at.diffusion_gradient[0] = ArrayIf(cell, Uses(pass, LAMINA_DIFFUSION, LAMINA_VAR_X));
    at.diffusion_gradient[1] = ArrayIf(cell, Uses(pass, LAMINA_DIFFUSION, LAMINA_VAR_Y));
  }
  if (pass->block && pass->kind == LAMINA_MATRIX_JACOBIAN) {
    at.source_u = ArrayIf(cell, Uses(pass, LAMINA_SOURCE, LAMINA_VAR_U));
    AddGradientArrays(pass, &at);
  }
  PetscCall(Evaluate(pass, &points, &at));
  if (at.source && cut_source) PetscCall(PetscArraycpy(at.source, cut_source, points.count));
  PetscCall(StreamlineWeights(pass, &at, weights));
  AddDiffusion(cell, weights, &at);
  for (PetscInt d = 0; d < 2; d++) AddTested(cell, weights, LAMINA_DX + d, 1, at.convection[d]);
  AddTested(cell, weights, LAMINA_D0, 1, at.reaction);
  if (pass->residual && pass->unknowns) LaminaCellApplyForm(cell, pass->coefficients, pass->load);
  for (PetscInt q = 0; at.source && q < points.count; q++) at.source[q] = -at.source[q];
  if (at.source) AddLoad(pass, weights, at.source);
  if (!pass->block) PetscFunctionReturn(PETSC_SUCCESS);
  AddTested(cell, weights, LAMINA_D0, -1, at.source_u);
  for (PetscInt d = 0; d < 2; d++) AddTested(cell, weights, LAMINA_DX + d, -1, at.source_gradient[d]);
  LaminaCellAddMatrix(cell, pass->block);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* -int diffusion du/dn v, with the slope that the side's condition gives */
static PetscErrorCode IntegrateSide(PlanePass *pass, LaminaSide side, PetscInt ex, PetscInt ey)
{
  LaminaCell *const cell = &pass->cell;
  const PetscReal sign = side % 2 ? -1 : 1;

  PetscFunctionBegin;
  PetscCall(PetscFree(pass->end.x));
  PetscCall(LaminaPlaneAxisTabulateEnd(&pass->plane->axis[side / 2], side % 2, &pass->end));
  if (side / 2) PetscCall(LaminaCellBegin(cell, &pass->tables[0][ex], &pass->end));
  else PetscCall(LaminaCellBegin(cell, &pass->end, &pass->tables[1][ey]));
  const LaminaCoefficients at = {.diffusion = LaminaCellArray(cell)};
  PetscReal *const slope = LaminaCellArray(cell), *const slope_u = LaminaCellArray(cell);
  LaminaPoints points = cell->points;
  points.u = LaminaCellInterpolate(cell, LAMINA_D0, pass->coefficients);
  PetscCall(Evaluate(pass, &points, &at));
  PetscCall(LaminaProblemEvaluateBoundary(pass->system->problem, side, &points, slope, slope_u));
  if (!pass->traits->boundary[side].nonlinear) LaminaPlaneCheckSide(side, &points, slope, pass->message);
  for (PetscInt q = 0; q < points.count; q++) slope[q] *= sign * at.diffusion[q];
  LaminaCellLoad(cell, LAMINA_D0, slope, pass->load);
  LaminaCellAddTerm(cell, LAMINA_D0, LAMINA_D0, sign, at.diffusion, slope_u);
  if (pass->block) LaminaCellAddMatrix(cell, pass->block);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IntegrateEquation(PlanePass *pass, PetscInt ex, PetscInt ey)
{
  PetscReal *const *const cuts = pass->plane->cut_sources;

  PetscFunctionBegin;
  PetscCall(IntegrateInterior(pass, cuts ? cuts[ey * pass->plane->axis[0].count + ex] : NULL));
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_TOP; side++)
    if (!pass->traits->boundary[side].essential && LaminaPlaneTouches(pass->plane, side, side / 2 ? ey : ex))
      PetscCall(IntegrateSide(pass, side, ex, ey));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IntegrateMass(PlanePass *pass, PETSC_UNUSED PetscInt ex, PETSC_UNUSED PetscInt ey)
{
  LaminaCell *const cell = &pass->cell;
  const LaminaCoefficients at = OperatorArrays(pass);
  PetscReal *weights[2], *const ones = LaminaCellArray(cell);

  PetscFunctionBegin;
  for (PetscInt q = 0; q < cell->points.count; q++) ones[q] = 1;
  PetscCall(Evaluate(pass, &cell->points, &at));
  PetscCall(StreamlineWeights(pass, &at, weights));
  AddTested(cell, weights, LAMINA_D0, 1, ones);
  LaminaCellAddMatrix(cell, pass->block);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IntegrateNorm(PlanePass *pass, PETSC_UNUSED PetscInt ex, PETSC_UNUSED PetscInt ey)
{
  LaminaCell *const cell = &pass->cell;
  const LaminaCoefficients at = {.diffusion = LaminaCellArray(cell)};
  PetscReal *const none[2] = {NULL, NULL};

  PetscFunctionBegin;
  PetscCall(Evaluate(pass, &cell->points, &at));
  AddDiffusion(cell, none, &at);
  LaminaCellAddTerm(cell, LAMINA_D0, LAMINA_D0, 1, NULL, NULL);
  LaminaCellAddMatrix(cell, pass->block);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IntegrateLoad(PlanePass *pass, PETSC_UNUSED PetscInt ex, PETSC_UNUSED PetscInt ey)
{
  LaminaCell *const cell = &pass->cell;
  const LaminaCoefficients at = OperatorArrays(pass);
  PetscReal *weights[2], *const values = LaminaCellArray(cell);

  PetscFunctionBegin;
  PetscCall(Evaluate(pass, &cell->points, &at));
  PetscCall(StreamlineWeights(pass, &at, weights));
  PetscCall(pass->function(&cell->points, values, pass->ctx));
  AddLoad(pass, weights, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode VisitElements(PlanePass *pass)
{
  const LaminaPlane *const plane = pass->plane;
  const LaminaBlocks *const layout = &pass->system->blocks;
  const size_t order = (size_t)LaminaBlockOrder(layout);

  PetscFunctionBegin;
  for (PetscInt ey = 0; ey < plane->axis[1].count; ey++)
    for (PetscInt ex = 0; ex < plane->axis[0].count && !pass->message[0]; ex++) {
      if (pass->unknowns) LaminaPlaneTakeElement(layout, pass->unknowns, ex, ey, pass->coefficients);
      if (pass->system->frozen) LaminaPlaneTakeElement(layout, pass->system->frozen, ex, ey, pass->frozen);
      if (pass->blocks) {
        pass->block = pass->blocks + LaminaPlaneBlockOffset(layout, ex, ey);
        PetscCall(PetscArrayzero(pass->block, order * order));
      }
      PetscCall(PetscArrayzero(pass->load, order));
      PetscCall(LaminaCellBegin(&pass->cell, &pass->tables[0][ex], &pass->tables[1][ey]));
      PetscCall(pass->integrate(pass, ex, ey));
      if (pass->residual) LaminaPlaneAddElement(layout, pass->load, ex, ey, pass->residual);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `pass` holds what to integrate, and its blocks. The Dirichlet rows of a residual are left undefined. */
static PetscErrorCode Run(LaminaSystem system, PlanePass *pass, Vec unknowns, Vec residual)
{
  const LaminaPlane *const plane = system->data;
  const LaminaBlocks *const layout = &system->blocks;
  const PetscInt order = LaminaBlockOrder(layout);

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(LaminaEventAssemble, 0, 0, 0, 0));
  pass->system = system, pass->plane = plane, pass->traits = LaminaProblemGetTraits(system->problem);
  for (PetscInt d = 0; d < 2; d++)
    if (!pass->tables[d]) pass->tables[d] = plane->axis[d].tables;
  if (unknowns) PetscCall(LaminaBlocksGetLocal(layout, unknowns, layout->work[0]));
  if (residual) PetscCall(PetscArrayzero(layout->work[1], LaminaBlocksLocalSize(layout)));
  pass->unknowns = unknowns ? layout->work[0] : NULL;
  pass->residual = residual ? layout->work[1] : NULL;
  PetscCall(PetscCalloc3(order, &pass->coefficients, order, &pass->frozen, order, &pass->load));
  const PetscErrorCode code = VisitElements(pass);
  PetscCall(PetscFree3(pass->coefficients, pass->frozen, pass->load));
  PetscCall(PetscFree(pass->end.x));
  PetscCall(PetscFree(pass->cell.storage));
  if (residual) PetscCall(LaminaBlocksSumLocal(layout, pass->residual, residual));
  PetscCall(PetscLogEventEnd(LaminaEventAssemble, 0, 0, 0, 0));
  PetscCall(LaminaAgreeOnOutcome(system->comm, code, pass->message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneAssemble(LaminaSystem system)
{
  PlanePass pass = {
      .integrate = IntegrateEquation, .kind = LAMINA_MATRIX_JACOBIAN, .blocks = system->blocks.entries};

  PetscFunctionBegin;
  PetscCall(Run(system, &pass, NULL, system->right_side));
  PetscCall(VecScale(system->right_side, -1));
  PetscCall(LaminaPlaneImposeValues(system, system->right_side));
  PetscCall(LaminaBlocksUpdateMat(&system->blocks, system->matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneResidual(LaminaSystem system, Vec unknowns, Vec residual)
{
  Vec misfit;

  PetscFunctionBegin;
  PetscCall(Run(system, &(PlanePass){.integrate = IntegrateEquation}, unknowns, residual));
  PetscCall(LaminaPlaneImposeValues(system, residual));
  PetscCall(VecDuplicate(unknowns, &misfit));
  PetscCall(VecWAXPY(misfit, -1, residual, unknowns));
  PetscCall(LaminaBlocksCopyFixed(&system->blocks, misfit, residual));
  PetscCall(VecDestroy(&misfit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneJacobian(LaminaSystem system, Vec unknowns, LaminaMatrixKind kind)
{
  PlanePass pass = {.integrate = IntegrateEquation, .kind = kind, .blocks = system->blocks.entries};

  PetscFunctionBegin;
  PetscCall(Run(system, &pass, unknowns, NULL));
  PetscCall(LaminaBlocksUpdateMat(&system->blocks, system->matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneLoad(LaminaSystem system, LaminaFunctionFn *function, void *ctx, Vec load)
{
  PlanePass pass = {.integrate = IntegrateLoad, .function = function, .ctx = ctx};

  PetscFunctionBegin;
  PetscCall(Run(system, &pass, NULL, load));
  PetscCall(LaminaBlocksCopyFixed(&system->blocks, NULL, load));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneForm(LaminaSystem system, LaminaForm form, Mat *matrix)
{
  const LaminaPlane *const plane = system->data;
  PlanePass pass = {.integrate = form == LAMINA_FORM_MASS ? IntegrateMass : IntegrateNorm};
  LaminaShapeTable *tables[2] = {NULL, NULL};
  LaminaBlocks blocks = system->blocks;

  PetscFunctionBegin;
  for (PetscInt d = 0; form != LAMINA_FORM_MASS && d < 2; d++) {
    const LaminaPair pair = form == LAMINA_FORM_TRIAL_NORM ? LAMINA_PAIR_TRIALS : LAMINA_PAIR_TESTS;
    PetscCall(LaminaPlaneAxisTabulate(&plane->axis[d], pair, &tables[d]));
    pass.tables[d] = tables[d];
  }
  PetscCall(PetscMalloc1(LaminaPlaneBlockOffset(&blocks, 0, blocks.axis[1].count), &blocks.entries));
  pass.blocks = blocks.entries;
  PetscErrorCode code = Run(system, &pass, NULL, NULL);
  if (!code) code = LaminaBlocksCopyToAIJ(&blocks, PETSC_FALSE, matrix);
  PetscCall(PetscFree(blocks.entries));
  for (PetscInt d = 0; d < 2; d++) PetscCall(LaminaPlaneAxisFreeTables(&plane->axis[d], &tables[d]));
  PetscFunctionReturn(code);
}
