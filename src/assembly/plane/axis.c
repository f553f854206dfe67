/* One axis of the product space: its functions at the points of each element's rule. */
#include "assembly/plane/plane.h"
#include "assembly/projector.h"
#include "base/quadrature.h"
#include "disc/panels.h"

/* A rule and the storage behind it. Starts zeroed. */
typedef struct {
  LaminaRule rule;
  LaminaPanels panels;
  PetscReal t[LAMINA_MAX_RULE], s[LAMINA_MAX_RULE], weight[LAMINA_MAX_RULE];
} Quadrature;

/* With `true_rule`, one that integrates any smooth function, and not a product rule */
static PetscErrorCode ChooseRule(const LaminaPlaneAxis *axis, const LaminaElement *element,
                                 PetscBool true_rule, Quadrature *quadrature)
{
  LaminaDisc disc = axis->space.disc;
  /* A corner element has the square of these points, so the panels are fewer than in 1D. */
  const LaminaPanelPolicy policy = {.reach = axis->graded ? 0 : 4,
                                    .halvings = 40,
                                    .points = axis->space.functions + (axis->graded ? 1 : 4)};
  const PetscBool own_rule = (PetscBool)(disc->type.rule && !(true_rule && disc->type.tabulate));
  const PetscInt least = true_rule ? axis->space.functions + 1 : 0;

  PetscFunctionBegin;
  quadrature->rule = (LaminaRule){0, quadrature->t, quadrature->s, quadrature->weight};
  if ((!own_rule || LaminaDiscTakesPanels(disc)) &&
      LaminaPanelsNeeded(&axis->features, &policy, element->left, element->right)) {
    PetscCall(LaminaDiscBuildPanels(disc, &axis->features, &policy, element, &quadrature->panels));
    quadrature->rule = quadrature->panels.rule;
  } else if (own_rule) {
    PetscCall(disc->type.rule(disc->type.data, element, &quadrature->rule));
  } else
    PetscCall(
        LaminaRuleAddPanel(&quadrature->rule, LAMINA_LEFT, 0, 1, PetscMax(disc->plan.gauss_points, least)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Place(const Quadrature *quadrature, const LaminaElement *element, PetscReal x[], PetscReal tail[])
{
  const LaminaRule *const rule = &quadrature->rule;
  const LaminaPanels *const panels = &quadrature->panels;

  for (PetscInt q = 0; q < rule->count; q++) {
    const LaminaCoordinate position = rule->t == panels->rule.t
                                          ? (LaminaCoordinate){panels->x[q], panels->tail[q]}
                                          : LaminaElementPosition(element, rule->t[q], rule->s[q]);
    x[q] = position.x, tail[q] = position.tail;
  }
}

static PetscErrorCode AllocateTable(PetscInt points, PetscInt functions, PetscReal h, LaminaShapeTable *table)
{
  const size_t size = (size_t)points * functions;

  PetscFunctionBegin;
  *table = (LaminaShapeTable){.points = points, .functions = functions, .h = h};
  PetscCall(PetscCalloc1(2 * (size_t)points + 10 * size, &table->x));
  table->tail = table->x + points;
  PetscReal *next = table->tail + points;
  for (PetscInt d = 0; d < 3; d++, next += 2 * size)
    table->trial[d] = next, table->trial_by_row[d] = next + size;
  for (PetscInt d = 0; d < 2; d++, next += 2 * size)
    table->test[d] = next, table->test_by_row[d] = next + size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Transpose(PetscInt rows, PetscInt columns, const PetscReal matrix[], PetscReal transpose[])
{
  for (PetscInt i = 0; i < rows; i++)
    for (PetscInt j = 0; j < columns; j++) transpose[j * rows + i] = matrix[i * columns + j];
}

/* From shapes in t, as a type gives them, to the table's conventions */
static void CompleteTable(const PetscReal weight[], LaminaShapeTable *table)
{
  const PetscInt n = table->functions;
  const PetscReal h = table->h, scale[3] = {1, 1 / h, 1 / h / h};

  for (PetscInt q = 0; q < table->points; q++) {
    for (PetscInt d = 0; d < 3; d++) {
      PetscReal *const trial = table->trial[d] + q * n;
      trial[0] += trial[n - 1];
      for (PetscInt i = 0; i < n; i++) trial[i] *= scale[d];
    }
    for (PetscInt i = 0; i < n; i++) {
      table->test[0][q * n + i] *= weight[q] * h;
      table->test[1][q * n + i] *= weight[q];
    }
  }
  for (PetscInt d = 0; d < 3; d++) Transpose(table->points, n, table->trial[d], table->trial_by_row[d]);
  for (PetscInt d = 0; d < 2; d++) Transpose(table->points, n, table->test[d], table->test_by_row[d]);
}

static PetscErrorCode TabulateElement(const LaminaPlaneAxis *axis, const LaminaElement *element,
                                      LaminaPair pair, Quadrature *quadrature, LaminaShapeTable *table)
{
  const LaminaDiscOps *const type = &axis->space.disc->type;
  const LaminaRule *const rule = &quadrature->rule;
  const PetscBool weak_form = (PetscBool)(pair == LAMINA_PAIR_WEAK_FORM);

  PetscFunctionBegin;
  PetscCall(ChooseRule(axis, element, (PetscBool)!weak_form, quadrature));
  PetscCall(AllocateTable(rule->count, axis->space.functions, element->h, table));
  Place(quadrature, element, table->x, table->tail);
  const LaminaShapes shapes = {table->trial[0], table->trial[1], table->test[0], table->test[1],
                               type->streamline ? table->trial[2] : NULL};
  PetscCall(
      (weak_form && type->tabulate ? type->tabulate : type->shapes)(type->data, element, rule, &shapes));
  for (PetscInt d = 0; d < 2; d++) {
    const PetscInt size = rule->count * table->functions;
    if (pair == LAMINA_PAIR_TRIALS) PetscCall(PetscArraycpy(table->test[d], table->trial[d], size));
    if (pair == LAMINA_PAIR_TESTS) PetscCall(PetscArraycpy(table->trial[d], table->test[d], size));
  }
  CompleteTable(rule->weight, table);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneAxisTabulate(const LaminaPlaneAxis *axis, LaminaPair pair,
                                       LaminaShapeTable **tables)
{
  Quadrature quadrature = {0};
  PetscErrorCode code = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(axis->count, tables));
  for (PetscInt e = 0; e < axis->count && !code; e++)
    code = TabulateElement(axis, &axis->space.elements[axis->first + e], pair, &quadrature, &(*tables)[e]);
  PetscCall(LaminaPanelsFree(&quadrature.panels));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaPlaneAxisFreeTables(const LaminaPlaneAxis *axis, LaminaShapeTable **tables)
{
  PetscFunctionBegin;
  for (PetscInt e = 0; *tables && e < axis->count; e++) PetscCall(PetscFree((*tables)[e].x));
  PetscCall(PetscFree(*tables));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneAxisTabulateEnd(const LaminaPlaneAxis *axis, PetscInt end, LaminaShapeTable *table)
{
  const LaminaAxisSpace *const space = &axis->space;
  const LaminaCoordinate position = end ? space->elements[space->count - 1].right : space->elements[0].left;
  const PetscInt vertex = end ? space->functions - 1 : 0;
  const PetscReal weight = 1;

  PetscFunctionBegin;
  PetscCall(AllocateTable(1, space->functions, 1, table));
  table->x[0] = position.x, table->tail[0] = position.tail;
  table->trial[0][vertex] = table->test[0][vertex] = 1;
  CompleteTable(&weight, table);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BuildProjector(const LaminaPlaneAxis *axis, const LaminaElement *element,
                                     const Quadrature *quadrature, LaminaProjector *projector)
{
  const LaminaRule *const rule = &quadrature->rule;
  const PetscInt n = axis->space.functions, points = rule->count + 2, size = n * points;
  PetscReal *work;

  PetscFunctionBegin;
  projector->points = points;
  PetscCall(PetscCalloc1(2 * points + 2 * size, &projector->x));
  projector->tail = projector->x + points;
  projector->matrix = projector->tail + points;
  projector->transpose = projector->matrix + size;
  projector->x[0] = element->left.x, projector->tail[0] = element->left.tail;
  Place(quadrature, element, projector->x + 1, projector->tail + 1);
  projector->x[points - 1] = element->right.x, projector->tail[points - 1] = element->right.tail;
  PetscCall(PetscCalloc1(LAMINA_SHAPE_TABLES * size, &work));
  PetscErrorCode code = LaminaDiscShapes(axis->space.disc, element, rule, work);
  if (!code) code = LaminaProjectorWeights(rule, n, work, projector->matrix);
  PetscCall(PetscFree(work));
  PetscCall(code);
  Transpose(n, points, projector->matrix, projector->transpose);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlaneAxisGetProjector(LaminaPlaneAxis *axis, PetscInt element,
                                           const LaminaProjector **projector)
{
  PetscErrorCode code = PETSC_SUCCESS;

  PetscFunctionBegin;
  if (!axis->projectors) PetscCall(PetscCalloc1(axis->count, &axis->projectors));
  *projector = &axis->projectors[element];
  if (!axis->projectors[element].x) {
    const LaminaElement *const where = &axis->space.elements[axis->first + element];
    Quadrature quadrature = {0};
    if (axis->space.functions > 2) code = ChooseRule(axis, where, PETSC_TRUE, &quadrature);
    if (!code) code = BuildProjector(axis, where, &quadrature, &axis->projectors[element]);
    PetscCall(LaminaPanelsFree(&quadrature.panels));
  }
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaPlaneAxisReset(LaminaPlaneAxis *axis)
{
  PetscFunctionBegin;
  PetscCall(LaminaPlaneAxisFreeTables(axis, &axis->tables));
  for (PetscInt e = 0; axis->projectors && e < axis->count; e++) PetscCall(PetscFree(axis->projectors[e].x));
  PetscCall(PetscFree(axis->projectors));
  PetscCall(PetscFree(axis->space.elements));
  PetscCall(LaminaFeaturesFree(&axis->features));
  *axis = (LaminaPlaneAxis){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
