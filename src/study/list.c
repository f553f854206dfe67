/* A sweep as a list of its cases. Every format has all that was asked for, and CSV the details too. */
#include "study/tables.h"

#define VALUE_WIDTH 16 /* of ten digits with a sign and an exponent */

int LaminaSweptWidth(const LaminaSwept *swept)
{
  size_t width = PetscMax(strlen(swept->name), swept->run_count < swept->count && !swept->binary ? 10 : 6);

  for (PetscInt i = 0; i < swept->count && i < 100; i = LaminaSweptNextEndpoint(swept, i))
    if (LaminaSweptText(swept, i)) width = PetscMax(width, strlen(LaminaSweptText(swept, i)));
  return (int)PetscMin(width, 40);
}

void LaminaTableSweptName(LaminaTable *table, const LaminaSwept *swept)
{
  LaminaTableHeading(table, LaminaSweptWidth(swept), swept->name, "");
}

void LaminaTableSweptValue(LaminaTable *table, const LaminaSwept *swept, PetscInt index)
{
  const LaminaSetting setting = LaminaSweptValue(swept, LaminaSweptPosition(swept, index));
  const int width = table->format == LAMINA_TABLE_TEXT ? LaminaSweptWidth(swept) : 0;

  if (setting.text) LaminaTableText(table, width, setting.text);
  else
    LaminaTableNumber(table, width, swept->binary ? LAMINA_NUMBER_BINARY : LAMINA_NUMBER_SETTING,
                      setting.value);
}

/* The header if `row` is NULL */
static void AddCells(LaminaTable *table, LaminaStudy study, const LaminaRow *row)
{
  const LaminaSweep *const sweep = &study->sweep;
  char name[LAMINA_QUANTITY_NAME_SIZE];

  for (const LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++) {
    if (row) LaminaTableSweptValue(table, swept, row->index);
    else LaminaTableSweptName(table, swept);
  }
  LaminaTableText(table, 10, row ? LaminaStatusNames[row->status] : "status");
  for (size_t i = 0; i < study->quantity_count; i++) {
    LaminaQuantity *const quantity = &study->quantities[i];
    const unsigned traits = quantity->column->traits;
    if (quantity->detail && table->format != LAMINA_TABLE_CSV) continue;
    if (row) {
      LaminaTableNumber(table, quantity->width,
                        traits & LAMINA_TRAIT_PRECISE ? LAMINA_NUMBER_VALUE : LAMINA_NUMBER_ERROR,
                        LaminaRowGet(row, quantity->column, quantity->item));
      continue;
    }
    const int digits = traits & LAMINA_TRAIT_PRECISE ? VALUE_WIDTH : LAMINA_ERROR_WIDTH;
    LaminaQuantityName(study, *quantity, PETSC_FALSE, name);
    quantity->width =
        PetscMax(traits & (LAMINA_TRAIT_COUNT | LAMINA_TRAIT_IMAGINARY) ? 0 : digits, (int)strlen(name));
    LaminaTableText(table, quantity->width, name);
  }
  LaminaTableText(table, 0, row ? row->message : "message");
}

void LaminaListAdd(LaminaTable *table, LaminaStudy study, const LaminaRow *row)
{
  if (row->index == 0) {
    LaminaTable counter = {.format = table->format};
    AddCells(&counter, study, NULL);
    LaminaTableBegin(table, counter.column);
    AddCells(table, study, NULL);
    LaminaTableEndRow(table);
  }
  AddCells(table, study, row);
  LaminaTableEndRow(table);
  if (row->index == study->sweep.cases - 1) LaminaTableEnd(table);
}
