/* Arranges the cases of a sweep as blocks of rows and columns. */
#include "study/tables.h"

static int Rank(const LaminaSwept *swept)
{
  if (swept->count == 1) return 0;
  return !strcmp(swept->name, "eps") ? 3 : 1 + (swept->kind == LAMINA_SWEPT_PARAMETER);
}

LaminaCaseLayout LaminaCaseLayoutMake(const LaminaSweep *sweep, const LaminaSwept *across)
{
  LaminaCaseLayout layout = {.sweep = sweep, .across = across};

  for (const LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++)
    if (swept != across && (!layout.down || Rank(swept) >= Rank(layout.down))) layout.down = swept;
  layout.rows = layout.down ? layout.down->count : 1;
  layout.blocks = sweep->cases / across->count / layout.rows;
  return layout;
}

PetscInt LaminaCaseLayoutIndex(const LaminaCaseLayout *layout, PetscInt block, PetscInt row, PetscInt column)
{
  PetscInt index = column * layout->across->stride + (layout->down ? row * layout->down->stride : 0);

  for (PetscInt i = layout->sweep->count - 1; i >= 0; i--) {
    const LaminaSwept *const swept = &layout->sweep->names[i];
    if (swept == layout->across || swept == layout->down) continue;
    index += block % swept->count * swept->stride;
    block /= swept->count;
  }
  return index;
}

PetscInt LaminaCaseLayoutBlock(const LaminaCaseLayout *layout, PetscInt index)
{
  PetscInt block = 0;

  for (const LaminaSwept *swept = layout->sweep->names; swept < layout->sweep->names + layout->sweep->count;
       swept++)
    if (swept != layout->across && swept != layout->down)
      block = block * swept->count + LaminaSweptPosition(swept, index);
  return block;
}
