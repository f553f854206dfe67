/* The matrix that carries a function from one mesh to another, which need not be nested in it. Each
   element of the target fits the source's functions, and a rectangle takes the product of its axes. */
#include "assembly/projector.h"
#include "assembly/system.h"

/* Shapes are of size 1, so a smaller weight is what rounding left of a zero. */
#define NEGLIGIBLE 1e-13

typedef struct {
  PetscInt column;
  PetscReal value;
} Entry;

/* The rows of this rank's unknowns on one axis of the target: row i is entries[ends[i]..ends[i+1]-1]. */
typedef struct {
  PetscInt *ends, rows, widest;
  Entry *entries;
  size_t capacity;
} AxisRows;

enum { MOST_FUNCTIONS = LAMINA_MAX_DEGREE + 1, MOST_POINTS = MOST_FUNCTIONS + 3 /* Gauss's and the ends */ };

typedef struct {
  const LaminaAxisSpace *source, *target;
  const LaminaAxisLayout *from, *to;
  LaminaTransfer kind;
  PetscInt cursor; /* the source's element of the last point */

  /* At each point of a target element: the source's element, and its functions there */
  PetscInt points, elements[MOST_POINTS];
  PetscReal values[MOST_POINTS][MOST_FUNCTIONS];
  PetscReal weights[MOST_FUNCTIONS * MOST_POINTS]; /* from values at the points to the target's unknowns */
  PetscReal shapes[LAMINA_SHAPE_TABLES * MOST_POINTS * MOST_FUNCTIONS];
  PetscReal *row;
  size_t row_capacity;
} AxisTransfer;

/* The trial or the test functions at some points; they last until the next call. */
static PetscErrorCode Tabulate(AxisTransfer *axis, const LaminaAxisSpace *space, const LaminaElement *element,
                               const LaminaRule *points, const PetscReal **values)
{
  *values = axis->shapes + (axis->kind == LAMINA_TRANSFER_TEST ? 2 * space->functions * points->count : 0);
  return LaminaDiscShapes(space->disc, element, points, axis->shapes);
}

/* The positions never decrease. */
static PetscErrorCode SampleSource(AxisTransfer *axis, PetscInt point, LaminaCoordinate position)
{
  const PetscReal *values;
  LaminaElement element;
  PetscReal t, s;

  PetscFunctionBegin;
  for (; axis->cursor + 1 < axis->source->count; axis->cursor++)
    if (LaminaCoordinateDistance(position, LaminaAxisSpaceNode(axis->source, axis->cursor + 1)) > 0) break;
  axis->elements[point] = axis->cursor;
  PetscCall(LaminaAxisSpaceGetElements(axis->source, (LaminaElementRange){axis->cursor, 1}, &element));
  LaminaElementCoordinates(&element, position, &t, &s);
  PetscCall(Tabulate(axis, axis->source, &element, &(LaminaRule){1, &t, &s, NULL}, &values));
  PetscCall(PetscArraycpy(axis->values[point], values, axis->source->functions));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleElement(AxisTransfer *axis, PetscInt index)
{
  const PetscInt n = axis->to->functions;
  PetscReal t[MOST_POINTS], s[MOST_POINTS], weight[MOST_POINTS];
  LaminaRule rule = {0, t, s, weight};
  const PetscReal *values;
  LaminaElement element;

  PetscFunctionBegin;
  PetscCall(LaminaAxisSpaceGetElements(axis->target, (LaminaElementRange){index, 1}, &element));
  if (n > 2) PetscCall(LaminaRuleAddPanel(&rule, LAMINA_LEFT, 0, 1, n + 1));
  axis->points = rule.count + 2;
  PetscCall(Tabulate(axis, axis->target, &element, &rule, &values));
  PetscCall(LaminaProjectorWeights(&rule, n, values, axis->weights));
  PetscCall(SampleSource(axis, 0, element.left));
  for (PetscInt q = 0; q < rule.count; q++)
    PetscCall(SampleSource(axis, q + 1, LaminaElementPosition(&element, t[q], s[q])));
  PetscCall(SampleSource(axis, rule.count + 1, element.right));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A Dirichlet row tests nothing, so on the coarser mesh it takes only the finer mesh's Dirichlet row. */
static PetscBool IsCoupled(const AxisTransfer *axis, PetscInt row, PetscInt column)
{
  if (axis->kind == LAMINA_TRANSFER_TRIAL) return PETSC_TRUE;
  if (axis->from->fixed[0] && column == 0) return (PetscBool)(row == 0);
  if (axis->from->fixed[1] && column == LaminaAxisUnknowns(axis->from) - 1)
    return (PetscBool)(row == LaminaAxisUnknowns(axis->to) - 1);
  return PETSC_TRUE;
}

/* The row of function k of the element that was sampled */
static PetscErrorCode AppendRow(AxisTransfer *axis, PetscInt k, AxisRows *rows)
{
  const PetscInt n = axis->from->functions, first = axis->elements[0] * (n - 1);
  const PetscInt width = (axis->elements[axis->points - 1] + 1) * (n - 1) + 1 - first;
  const PetscInt row = axis->to->first * (axis->to->functions - 1) + rows->rows,
                 start = rows->ends[rows->rows];
  PetscInt end = start;

  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch((size_t)width, &axis->row_capacity, &axis->row));
  PetscCall(LaminaReserve((size_t)start + width, sizeof(Entry), &rows->capacity, &rows->entries));
  PetscCall(PetscArrayzero(axis->row, width));
  for (PetscInt q = 0; q < axis->points; q++)
    for (PetscInt i = 0; i < n; i++)
      axis->row[axis->elements[q] * (n - 1) + i - first] +=
          axis->weights[k * axis->points + q] * axis->values[q][i];
  for (PetscInt i = 0; i < width; i++)
    if (fabs(axis->row[i]) > NEGLIGIBLE && IsCoupled(axis, row, first + i))
      rows->entries[end++] = (Entry){first + i, axis->row[i]};
  rows->ends[++rows->rows] = end;
  rows->widest = PetscMax(rows->widest, end - start);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BuildAxis(AxisTransfer *axis, AxisRows *rows)
{
  const LaminaAxisLayout *const to = axis->to;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(to->owned + 1, &rows->ends));
  if (!axis->target->count) { /* the single unknown of a missing axis */
    PetscCall(PetscMalloc1(1, &rows->entries));
    rows->entries[0] = (Entry){0, 1};
    rows->ends[1] = rows->rows = rows->widest = 1;
  }
  for (PetscInt e = 0; rows->rows < to->owned; e++) {
    const PetscInt end = e + 1 < to->count ? rows->rows + to->functions - 1 : to->owned;

    PetscCall(SampleElement(axis, to->first + e));
    for (PetscInt k = 0; rows->rows < end; k++) PetscCall(AppendRow(axis, k, rows));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateProduct(const LaminaBlocks *from, const LaminaBlocks *to, const AxisRows axes[2],
                                    Mat *matrix)
{
  const AxisRows *const x = &axes[0], *const y = &axes[1];
  const PetscInt rows = LaminaBlocksOwnedSize(to), near = LaminaBlocksOwnedSize(from);
  const PetscInt first = rows ? LaminaBlocksLocalNumber(to, 0) : 0;
  PetscInt *counts[2], *columns;
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(PetscMalloc4(rows, &counts[0], rows, &counts[1], x->widest * y->widest, &columns,
                         x->widest * y->widest, &values));
  for (PetscInt row = 0; row < rows; row++) {
    const PetscInt i = row % x->rows, j = row / x->rows,
                   count = (x->ends[i + 1] - x->ends[i]) * (y->ends[j + 1] - y->ends[j]);

    counts[0][row] = PetscMin(count, near);
    counts[1][row] = PetscMin(count, LaminaBlocksUnknowns(from) - near);
  }
  PetscCall(MatCreateAIJ(to->comm, rows, near, PETSC_DETERMINE, PETSC_DETERMINE, 0, counts[0], 0, counts[1],
                         matrix));
  for (PetscInt row = 0; row < rows; row++) {
    const PetscInt i = row % x->rows, j = row / x->rows, number = first + row;
    PetscInt count = 0;

    for (const Entry *up = y->entries + y->ends[j]; up < y->entries + y->ends[j + 1]; up++)
      for (const Entry *across = x->entries + x->ends[i]; across < x->entries + x->ends[i + 1];
           across++, count++) {
        columns[count] = LaminaBlocksNumber(from, across->column, up->column);
        values[count] = across->value * up->value;
      }
    PetscCall(MatSetValues(*matrix, 1, &number, count, columns, values, INSERT_VALUES));
  }
  PetscCall(PetscFree4(counts[0], counts[1], columns, values));
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSystemCheckTransfer(LaminaSystem system, const char purpose[])
{
  PetscFunctionBegin;
  PetscCheck(
      !system->disc->type.residual, system->comm, PETSC_ERR_SUP,
      "%s cannot be used with -disc_type %s: its trial function is not linear in the unknowns, so no matrix "
      "carries it from one mesh to another",
      purpose, ((PetscObject)system->disc)->type_name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSystemCreateTransfer(LaminaSystem source, LaminaSystem target, LaminaTransfer kind,
                                          Mat *matrix)
{
  AxisRows axes[2] = {{0}, {0}};
  PetscErrorCode code = PETSC_SUCCESS;
  AxisTransfer *axis;

  PetscFunctionBegin;
  PetscCall(PetscNew(&axis));
  for (PetscInt d = 0; d < 2 && !code; d++) {
    axis->source = &source->field.axis[d], axis->from = &source->blocks.axis[d];
    axis->target = &target->field.axis[d], axis->to = &target->blocks.axis[d];
    axis->kind = kind;
    axis->cursor = 0;
    code = BuildAxis(axis, &axes[d]);
  }
  code = LaminaAgreeOnOutcome(target->comm, code, "");
  if (!code) code = CreateProduct(&source->blocks, &target->blocks, axes, matrix);
  for (PetscInt d = 0; d < 2; d++) {
    PetscCall(PetscFree(axes[d].ends));
    PetscCall(PetscFree(axes[d].entries));
  }
  PetscCall(PetscFree(axis->row));
  PetscCall(PetscFree(axis));
  PetscFunctionReturn(code);
}
