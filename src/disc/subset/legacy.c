/* The computation behind the tables of Sun's paper, which is not the method that the paper states.
   It repeats M U = d(U) - g from U = 0, where M is the matrix of linear elements, d the load by the
   midpoint rule, and g what exponential elements add to a row. The switch acts on rows, a row that
   is switched off keeps its last g, and so the result depends on the path. Every rank holds all of g. */
#include "disc/subset/subset.h"

void dgtsv_(const PetscBLASInt *size, const PetscBLASInt *sides, PetscReal lower[], PetscReal diagonal[],
            PetscReal upper[], PetscReal side[], const PetscBLASInt *stride, PetscBLASInt *singular);

#define PAPER_SHIFT 1
#define PAPER_THRESHOLD 2
#define PAPER_TOLERANCE 1e-5

static PetscErrorCode Midpoint(const SubsetPiece *piece, LaminaRule *rule)
{
  (void)piece;
  rule->count = 1;
  rule->t[0] = rule->s[0] = 0.5;
  rule->weight[0] = 1;
  return PETSC_SUCCESS;
}

/* Without the layers, which legacy mode leaves empty, this is M U - d(U). */
static PetscErrorCode LinearResidual(const Subset *subset, PetscInt count, const LaminaElement elements[],
                                     const PetscReal u[], PetscReal residuals[], PetscReal jacobians[])
{
  const SubsetMethod method = {.rule = Midpoint, .equations = LaminaSubsetGalerkin.equations};

  return LaminaSubsetAssemble(subset, &method, count, elements, u, residuals, jacobians);
}

/* What exponential elements add to an element's row i. Where u + shift changes sign, the closed forms
   of the moments are used all the same, with log|right/left| as the growth. */
static PetscReal RowDefect(const LaminaElement *element, const PetscReal u[2], PetscReal shift, int i)
{
  const PetscReal left = u[0] + shift, right = u[1] + shift, growth = log(fabs(right / left));
  SubsetMoments moments = {{{0}}};

  if (right / left > 0) LaminaSubsetExponentialMoments(left, 0, growth, &moments);
  else {
    for (int n = 0; n < 3; n++) moments.of[0][n] = (right - (n ? n * moments.of[0][n - 1] : left)) / growth;
    for (int m = 1; m < 3; m++)
      for (int n = 0; m + n < 3; n++) moments.of[m][n] = moments.of[m - 1][n] - moments.of[m - 1][n + 1];
  }
  return LaminaSubsetExponentialRows(element, &moments, growth, shift).value[i] -
         LaminaSubsetLinearRows(element, u).value[i];
}

static PetscErrorCode UpdateRows(Subset *subset, const PetscReal u[])
{
  const PetscReal threshold = isnan(subset->given_threshold) ? PAPER_THRESHOLD : subset->given_threshold;

  PetscFunctionBegin;
  for (PetscInt j = 1; j < subset->elements; j++) {
    LaminaCoordinate nodes[3];

    PetscCall(LaminaMeshGetNodes(subset->mesh, j - 1, 3, nodes));
    subset->switched[j] =
        (PetscBool)(fabs(u[j + 1] - u[j - 1]) >= threshold * LaminaCoordinateDistance(nodes[0], nodes[2]));
    if (!subset->switched[j]) continue;
    subset->defect[j] = 0;
    for (int i = 0; i < 2; i++) {
      LaminaElement element;

      PetscCall(LaminaSubsetDescribeElement(subset, j - i, &element));
      subset->defect[j] += RowDefect(&element, u + j - i, subset->layer[LAMINA_LEFT].shift, i);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Follow(void *data, Vec unknowns)
{
  VecScatter scatter;
  Vec whole;
  const PetscReal *u;

  PetscFunctionBegin;
  PetscCall(VecScatterCreateToAll(unknowns, &scatter, &whole));
  PetscCall(VecScatterBegin(scatter, unknowns, whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(scatter, unknowns, whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterDestroy(&scatter));
  PetscCall(VecGetArrayRead(whole, &u));
  const PetscErrorCode code = UpdateRows(data, u);
  PetscCall(VecRestoreArrayRead(whole, &u));
  PetscCall(VecDestroy(&whole));
  PetscFunctionReturn(code);
}

/* The Jacobian is that with g held fixed. */
static PetscErrorCode Residual(void *data, PetscInt count, const LaminaElement elements[],
                               const PetscReal unknowns[], PetscReal residuals[], PetscReal jacobians[])
{
  const Subset *subset = data;

  PetscFunctionBegin;
  PetscCall(LinearResidual(subset, count, elements, unknowns, residuals, jacobians));
  for (size_t e = 0; e < (size_t)count; e++) residuals[2 * e] += subset->defect[elements[e].index];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An element is exponential if a row of it is, and if its values allow it. */
static PetscErrorCode Evaluate(void *data, const LaminaElement *element, const PetscReal unknowns[],
                               const LaminaRule *points, PetscReal u[], PetscReal u_dt[])
{
  const Subset *subset = data;
  const PetscReal shift = subset->layer[LAMINA_LEFT].shift,
                  ratio = (unknowns[1] + shift) / (unknowns[0] + shift);
  const SubsetLayer layer = {.shift = shift, .datum = unknowns[0], .amplitude = unknowns[0] + shift};
  SubsetPiece piece = LaminaSubsetGetPiece(subset, element, unknowns);

  if ((subset->switched[element->index] || subset->switched[element->index + 1]) && ratio > 0 &&
      isfinite(ratio))
    piece = (SubsetPiece){.element = element, .layer = &layer, .parameter = {0, log(ratio)}};
  LaminaSubsetEvaluatePiece(&piece, points, u, u_dt);
  return PETSC_SUCCESS;
}

/* M and d(0), with identity rows at the ends. `band` holds the three diagonals one after another. */
static PetscErrorCode AssembleFirstSystem(const Subset *subset, PetscReal band[], PetscReal load[])
{
  const PetscInt last = subset->elements;
  PetscReal *lower = band, *diagonal = lower + last + 1, *upper = diagonal + last + 1;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(load, last + 1));
  for (PetscInt e = 0; e < last; e++) {
    const PetscReal zero[2] = {0, 0};
    PetscReal residual[2];
    LaminaElement element;

    PetscCall(LaminaSubsetDescribeElement(subset, e, &element));
    PetscCall(LinearResidual(subset, 1, &element, zero, residual, NULL));
    const SubsetRows rows = LaminaSubsetLinearRows(&element, zero);
    diagonal[e] += rows.both[0] - rows.right[0];
    upper[e] = rows.right[0];
    lower[e] = rows.both[1] - rows.right[1];
    diagonal[e + 1] = rows.right[1];
    load[e] -= residual[0];
    load[e + 1] -= residual[1];
  }
  diagonal[0] = diagonal[last] = 1;
  upper[0] = lower[last - 1] = 0;
  load[0] = subset->layer[LAMINA_LEFT].datum;
  load[last] = subset->layer[LAMINA_RIGHT].datum;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The paper does not count its first solve, which is therefore the start here. */
static PetscErrorCode SolveFirstSystem(Subset *subset)
{
  const size_t nodes = (size_t)subset->elements + 1;
  const PetscBLASInt size = (PetscBLASInt)nodes, one = 1;
  PetscBLASInt singular = 0;
  PetscReal *band;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(3 * nodes, &band));
  const PetscErrorCode code = AssembleFirstSystem(subset, band, subset->start);
  if (!code) dgtsv_(&size, &one, band, band + nodes, band + 2 * nodes, subset->start, &size, &singular);
  PetscCall(PetscFree(band));
  PetscCall(code);
  /* The first step then meets the same matrix, and reports it. */
  if (singular) PetscCall(PetscArrayzero(subset->start, nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSubsetSetUpLegacy(Subset *subset, LaminaDiscPlan *plan)
{
  const PetscReal *given = subset->given_shift;
  const PetscReal shift = isnan(given[LAMINA_RIGHT]) ? given[LAMINA_LEFT] : given[LAMINA_RIGHT];

  PetscFunctionBegin;
  PetscCheck(subset->given_elements <= 0, PetscObjectComm((PetscObject)subset->disc), PETSC_ERR_USER_INPUT,
             "-disc_subset_legacy chooses its rows by -disc_subset_threshold; -disc_subset_elements can only "
             "be 0 with it, for the paper's linear scheme");
  plan->iteration = LAMINA_ITERATION_SIMPLE;
  plan->iteration_tolerance = PAPER_TOLERANCE;
  subset->disc->type.residual = Residual;
  subset->disc->type.evaluate = Evaluate;
  subset->disc->type.follow = subset->given_elements == 0 ? NULL : Follow;
  subset->logarithmic = PETSC_FALSE;
  subset->layer[LAMINA_LEFT].shift = subset->layer[LAMINA_RIGHT].shift = isnan(shift) ? PAPER_SHIFT : shift;
  PetscCall(PetscFree2(subset->defect, subset->switched));
  PetscCall(PetscCalloc2(subset->elements + 1, &subset->defect, subset->elements + 1, &subset->switched));
  PetscCall(SolveFirstSystem(subset));
  PetscFunctionReturn(PETSC_SUCCESS);
}
