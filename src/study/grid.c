#include "study/tables.h"

static int Rank(const LaminaSwept *swept)
{
  if (swept->count == 1) return 0;
  return !strcmp(swept->name, "eps") ? 3 : 1 + (swept->kind == LAMINA_SWEPT_PARAMETER);
}

LaminaGrid LaminaGridMake(const LaminaSweep *sweep, const LaminaSwept *across)
{
  LaminaGrid grid = {.sweep = sweep, .across = across};

  for (const LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++)
    if (swept != across && (!grid.down || Rank(swept) >= Rank(grid.down))) grid.down = swept;
  grid.rows = grid.down ? grid.down->count : 1;
  grid.blocks = sweep->cases / across->count / grid.rows;
  return grid;
}

PetscInt LaminaGridCase(const LaminaGrid *grid, PetscInt block, PetscInt row, PetscInt column)
{
  PetscInt index = column * grid->across->stride + (grid->down ? row * grid->down->stride : 0);

  for (PetscInt i = grid->sweep->count - 1; i >= 0; i--) {
    const LaminaSwept *const swept = &grid->sweep->names[i];
    if (swept == grid->across || swept == grid->down) continue;
    index += block % swept->count * swept->stride;
    block /= swept->count;
  }
  return index;
}

PetscInt LaminaGridBlock(const LaminaGrid *grid, PetscInt index)
{
  PetscInt block = 0;

  for (const LaminaSwept *swept = grid->sweep->names; swept < grid->sweep->names + grid->sweep->count;
       swept++)
    if (swept != grid->across && swept != grid->down)
      block = block * swept->count + LaminaSweptPosition(swept, index);
  return block;
}
