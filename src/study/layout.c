/* Arranges the cases of a sweep as blocks of rows and columns. */
#include "study/tables.h"

static int Rank(const LaminaSwept *swept)
{
  if (swept->count == 1) return 0;
  return !strcmp(swept->name, "eps") ? 3 : 1 + (swept->kind == LAMINA_SWEPT_PARAMETER);
}

LaminaCaseLayout LaminaCaseLayoutMake(const LaminaSweep *sweep, const LaminaSwept *across)
{
  LaminaCaseLayout layout = {.across = across};

  for (const LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++)
    if (swept != across && (!layout.down || Rank(swept) >= Rank(layout.down))) layout.down = swept;
  for (const LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++)
    if (swept != across && swept != layout.down) layout.others[layout.other_count++] = swept;
  layout.rows = layout.down ? layout.down->count : 1;
  layout.blocks = sweep->cases / across->count / layout.rows;
  return layout;
}

PetscInt LaminaCaseLayoutIndex(const LaminaCaseLayout *layout, PetscInt block, PetscInt row, PetscInt column)
{
  PetscInt index = column * layout->across->stride + (layout->down ? row * layout->down->stride : 0);

  for (PetscInt i = layout->other_count - 1; i >= 0; i--) {
    index += block % layout->others[i]->count * layout->others[i]->stride;
    block /= layout->others[i]->count;
  }
  return index;
}

PetscInt LaminaCaseLayoutBlock(const LaminaCaseLayout *layout, PetscInt index)
{
  PetscInt block = 0;

  for (PetscInt i = 0; i < layout->other_count; i++)
    block = block * layout->others[i]->count + LaminaSweptPosition(layout->others[i], index);
  return block;
}
