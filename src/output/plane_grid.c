/* Evaluates a 2D solution a row at a time, so that no rank needs all of it. */
#include "output/plane_grid.h"

PetscErrorCode LaminaOutputGridWrite(const LaminaSolved *solved, LaminaOutputGridWriterFn *writer,
                                     FILE *stream)
{
  LaminaOutputGrid grid = {.solved = solved};

  PetscFunctionBegin;
  const PetscErrorCode code = writer(&grid, stream);
  for (PetscInt d = 0; d < 2; d++) PetscCall(LaminaAxisPointsFree(&grid.axes[d]));
  PetscCall(PetscFree(grid.row[0]));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaOutputGridAdd(LaminaOutputGrid *grid, PetscInt axis, PetscReal position)
{
  return LaminaAxisPointsAdd(&grid->axes[axis], &grid->solved->field->axis[axis],
                             (LaminaCoordinate){position, 0});
}

PetscErrorCode LaminaOutputGridEvaluate(LaminaOutputGrid *grid, PetscInt row)
{
  const PetscInt count = grid->axes[0].count;
  PetscReal **const values = grid->row;

  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)LAMINA_COLUMNS * count, sizeof(PetscReal), &grid->capacity, &values[0]));
  for (PetscInt k = 1; k < LAMINA_COLUMNS; k++) values[k] = values[k - 1] + count;
  for (PetscInt i = 0; i < count; i++) {
    values[LAMINA_COLUMN_X][i] = grid->axes[0].items[i].position.x;
    values[LAMINA_COLUMN_Y][i] = grid->axes[1].items[row].position.x;
  }
  PetscCall(LaminaFieldEvaluateRow(grid->solved->field, grid->axes, row, values[LAMINA_COLUMN_U],
                                   values[LAMINA_COLUMN_UX], values[LAMINA_COLUMN_UY]));
  PetscCall(LaminaFieldShareValues(grid->solved->field, 3 * count, values[LAMINA_COLUMN_U]));
  if (!grid->solved->has_exact) PetscFunctionReturn(PETSC_SUCCESS);
  const LaminaPoints points = {.count = count, .x = values[LAMINA_COLUMN_X], .y = values[LAMINA_COLUMN_Y]};
  const PetscErrorCode code =
      LaminaProblemEvaluate(grid->solved->problem, LAMINA_EXACT, &points, values[LAMINA_COLUMN_EXACT]);
  PetscCall(LaminaAgreeOnOutcome(grid->solved->field->comm, code, ""));
  for (PetscInt i = 0; i < count; i++)
    values[LAMINA_COLUMN_ERROR][i] = values[LAMINA_COLUMN_U][i] - values[LAMINA_COLUMN_EXACT][i];
  PetscFunctionReturn(PETSC_SUCCESS);
}
