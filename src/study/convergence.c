/* The field's usual table: eps by N or degree, errors and observed orders, then the maximum over eps. */
#include "base/print.h"
#include "study/tables.h"

#define MOST_CASES 1000000
#define MOST_NOTES 1000
#define SHOWN_NOTES 20
#define PAGE_COLUMNS 6 /* a wider table goes on below itself, except in CSV */
#define ORDER_WIDTH 5

/* The message of a case */
typedef struct {
  PetscInt index;
  char *text;
} Note;

struct LaminaConvergenceData {
  LaminaStudy study;
  LaminaCaseLayout layout;
  PetscReal *errors;   /* of each case; NaN where there is none */
  unsigned references; /* a bit for each LaminaReference that was used */
  PetscReal reference_error;
  size_t extra_count; /* the last quantities of the study, for which CSV has further columns */
  PetscReal *extras;  /* their values in each case */
  PetscInt messages, note_count;
  Note notes[MOST_NOTES];
};

PetscErrorCode LaminaConvergenceCreate(LaminaStudy study, PetscBool for_csv, LaminaConvergence *convergence)
{
  PetscFunctionBegin;
  PetscCheck(study->sweep.cases <= MOST_CASES, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-sweep: a convergence table has at most %d cases; -sweep_refine none lists any number",
             MOST_CASES);
  PetscCall(PetscNew(convergence));
  (*convergence)->study = study;
  (*convergence)->layout = LaminaCaseLayoutMake(&study->sweep, study->refined);
  for (size_t i = 0; i < study->quantity_count && for_csv; i++)
    (*convergence)->extra_count += study->quantities[i].column->group > LAMINA_RESULTS_ERRORS;
  PetscCall(PetscMalloc2(study->sweep.cases, &(*convergence)->errors,
                         (size_t)study->sweep.cases * (*convergence)->extra_count, &(*convergence)->extras));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaConvergenceDestroy(LaminaConvergence *convergence)
{
  PetscFunctionBegin;
  if (!*convergence) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < (*convergence)->note_count; i++)
    PetscCall(PetscFree((*convergence)->notes[i].text));
  PetscCall(PetscFree2((*convergence)->errors, (*convergence)->extras));
  PetscCall(PetscFree(*convergence));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static LaminaQuantity Extra(LaminaConvergence convergence, size_t i)
{
  return convergence->study->quantities[convergence->study->quantity_count - convergence->extra_count + i];
}

PetscErrorCode LaminaConvergenceAdd(LaminaConvergence convergence, const LaminaRow *row)
{
  char text[LAMINA_MESSAGE_SIZE + 16];

  PetscFunctionBegin;
  convergence->errors[row->index] =
      LaminaRowGet(row, LaminaResultColumnFind(LaminaNormNames[convergence->study->norm]), 0);
  for (size_t i = 0; i < convergence->extra_count; i++)
    convergence->extras[(size_t)row->index * convergence->extra_count + i] =
        LaminaRowGet(row, Extra(convergence, i).column, Extra(convergence, i).item);
  if (row->reference != LAMINA_REFERENCE_NONE) convergence->references |= 1U << row->reference;
  convergence->reference_error = fmax(convergence->reference_error, row->reference_error);
  if (!row->message[0] || convergence->messages++ >= MOST_NOTES) PetscFunctionReturn(PETSC_SUCCESS);
  Note *const note = &convergence->notes[convergence->note_count++];
  snprintf(text, sizeof(text), "%s: %s", LaminaStatusNames[row->status], row->message);
  note->index = row->index;
  PetscCall(PetscStrallocpy(text, &note->text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *LaminaMeasureName(unsigned references)
{
  switch (references) {
  case 0:
  case 1U << LAMINA_REFERENCE_EXACT: return "error";
  case 1U << LAMINA_REFERENCE_DOUBLE_MESH: return "double-mesh difference";
  case 1U << LAMINA_REFERENCE_AUTOMATIC: return "difference from a reference solve";
  default: return "error, or difference where there is no exact solution";
  }
}

/* The row after the last is the maximum, which a missing error leaves unknown. */
static PetscReal ErrorAt(LaminaConvergence convergence, PetscInt block, PetscInt row, PetscInt column)
{
  PetscReal largest = 0;

  if (row < convergence->layout.rows)
    return convergence->errors[LaminaCaseLayoutIndex(&convergence->layout, block, row, column)];
  for (row = 0; row < convergence->layout.rows; row++) {
    const PetscReal error =
        convergence->errors[LaminaCaseLayoutIndex(&convergence->layout, block, row, column)];
    if (isnan(error)) return NAN;
    largest = fmax(largest, error);
  }
  return largest;
}

static PetscReal OrderAt(LaminaConvergence convergence, PetscInt block, PetscInt row, PetscInt column)
{
  if (column == 0) return NAN;
  const PetscReal before = LaminaSweptValue(convergence->layout.across, column - 1).value;
  const PetscReal here = LaminaSweptValue(convergence->layout.across, column).value;
  const PetscReal step = LaminaStudyRefinesDegree(convergence->study) ? here - before : log(here / before);
  const PetscReal order =
      log(ErrorAt(convergence, block, row, column - 1) / ErrorAt(convergence, block, row, column)) / step;
  return isfinite(order) ? order : NAN;
}

static void PrintCaption(LaminaConvergence convergence, LaminaTable *table)
{
  static const char *const norms[] = {"maximum norm", "maximum over the nodes", "L2 norm", "H1 norm",
                                      "energy norm"};
  const char *const name = convergence->layout.across->name;
  char text[LAMINA_MESSAGE_SIZE], accuracy[64] = "", law[128] = "exp(-r p)";

  if (!LaminaStudyRefinesDegree(convergence->study))
    snprintf(law, sizeof(law), "%s^-r", strcmp(name, "mesh_n") ? name : "N");
  if (convergence->references & 1U << LAMINA_REFERENCE_AUTOMATIC)
    snprintf(accuracy, sizeof(accuracy), " whose own error is about %.0e", convergence->reference_error);
  snprintf(text, sizeof(text), "The %s%s (%s), and its order r in %s.",
           LaminaMeasureName(convergence->references), accuracy, norms[convergence->study->norm], law);
  LaminaTableRemark(table, text);
  if (convergence->study->has_estimate)
    LaminaTableRemark(table,
                      "An automatic mesh is refined until it meets -tol. For the orders of a method, give "
                      "-mesh_n or another -mesh_type.");
}

/* Side by side, errors and orders would be too wide for a printed page. */
static PetscBool PutsOrdersBelow(const LaminaTable *table)
{
  return (PetscBool)(table->format == LAMINA_TABLE_LATEX);
}

/* The cells that follow the message in CSV, or with a negative row their headings, such as inf_sup_64 */
static void PrintExtras(LaminaConvergence convergence, LaminaTable *table, PetscInt block, PetscInt row)
{
  const LaminaCaseLayout *const layout = &convergence->layout;
  char name[LAMINA_QUANTITY_NAME_SIZE], suffix[64];

  for (size_t i = 0; i < convergence->extra_count; i++)
    for (PetscInt column = 0; column < layout->across->count; column++) {
      if (row < 0) {
        LaminaQuantityName(convergence->study, Extra(convergence, i), PETSC_FALSE, name);
        snprintf(suffix, sizeof(suffix), "_%s",
                 LaminaNumberFormat(LaminaSweptValue(layout->across, column).value).text);
        LaminaTableHeading(table, 0, name, suffix);
        continue;
      }
      const size_t entry =
          (size_t)LaminaCaseLayoutIndex(layout, block, row, column) * convergence->extra_count + i;
      LaminaTableNumber(table, 0, LAMINA_NUMBER_VALUE, row < layout->rows ? convergence->extras[entry] : NAN);
    }
}

static void PrintHeader(LaminaConvergence convergence, LaminaTable *table, PetscInt first, PetscInt end)
{
  const LaminaCaseLayout *const layout = &convergence->layout;
  const PetscBool csv = (PetscBool)(table->format == LAMINA_TABLE_CSV);
  char text[64];

  const PetscInt orders = PutsOrdersBelow(table) ? 0 : end - PetscMax(first, 1);
  LaminaTableBegin(table, convergence->study->sweep.count - 1 + end - first + orders);
  for (PetscInt i = 0; i < layout->other_count; i++) LaminaTableSweptName(table, layout->others[i]);
  if (layout->down) LaminaTableSweptName(table, layout->down);
  for (PetscInt column = first; column < end; column++) {
    const LaminaNumber value = LaminaNumberFormat(LaminaSweptValue(layout->across, column).value);
    snprintf(text, sizeof(text), "=%s", value.text);
    LaminaTableHeading(table, LAMINA_ERROR_WIDTH, layout->across->name, text);
    snprintf(text, sizeof(text), "order%s%s", csv ? "_" : "", csv ? value.text : "");
    if (column > 0 && orders) LaminaTableText(table, ORDER_WIDTH, text);
  }
  if (csv) LaminaTableText(table, 0, "measure");
  if (csv) LaminaTableText(table, 0, "message");
  if (csv) PrintExtras(convergence, table, 0, -1);
  LaminaTableEndRow(table);
}

/* CSV has no room for remarks, so each row says what it holds, and gives its first message. */
static void PrintRowRemarks(LaminaConvergence convergence, LaminaTable *table, PetscInt block, PetscInt row)
{
  const LaminaCaseLayout *const layout = &convergence->layout;
  const char *message = "";
  char measure[128];

  for (const Note *note = convergence->notes;
       note < convergence->notes + convergence->note_count && !*message; note++)
    if (LaminaCaseLayoutBlock(layout, note->index) == block &&
        row == (layout->down ? LaminaSweptPosition(layout->down, note->index) : 0))
      message = note->text;
  snprintf(measure, sizeof(measure), "%s %s", LaminaNormNames[convergence->study->norm],
           LaminaMeasureName(convergence->references));
  LaminaTableText(table, 0, measure);
  LaminaTableText(table, 0, message);
  PrintExtras(convergence, table, block, row);
}

static void PrintRow(LaminaConvergence convergence, LaminaTable *table, PetscInt block, PetscInt row,
                     PetscInt first, PetscInt end)
{
  const LaminaCaseLayout *const layout = &convergence->layout;
  const PetscInt index = LaminaCaseLayoutIndex(layout, block, row % layout->rows, 0);

  for (PetscInt i = 0; i < layout->other_count; i++) LaminaTableSweptValue(table, layout->others[i], index);
  if (row == layout->rows) LaminaTableText(table, LaminaSweptWidth(layout->down), "max");
  else if (layout->down) LaminaTableSweptValue(table, layout->down, index);
  for (PetscInt column = first; column < end; column++) {
    LaminaTableNumber(table, LAMINA_ERROR_WIDTH, LAMINA_NUMBER_ERROR,
                      ErrorAt(convergence, block, row, column));
    if (column > 0 && !PutsOrdersBelow(table))
      LaminaTableNumber(table, ORDER_WIDTH, LAMINA_NUMBER_ORDER, OrderAt(convergence, block, row, column));
  }
  if (table->format == LAMINA_TABLE_CSV) PrintRowRemarks(convergence, table, block, row);
  LaminaTableEndRow(table);
  if (!PutsOrdersBelow(table)) return;
  for (PetscInt i = 1; i < convergence->study->sweep.count; i++) LaminaTableText(table, 0, "");
  for (PetscInt column = first; column < end; column++)
    LaminaTableNumber(table, 0, LAMINA_NUMBER_ORDER, OrderAt(convergence, block, row, column));
  LaminaTableEndRow(table);
}

static void PrintPage(LaminaConvergence convergence, LaminaTable *table, PetscInt first, PetscInt end)
{
  const LaminaCaseLayout *const layout = &convergence->layout;
  const PetscBool with_maximum =
      (PetscBool)(layout->rows > 1 && layout->down->kind == LAMINA_SWEPT_PARAMETER);

  PrintHeader(convergence, table, first, end);
  for (PetscInt block = 0; block < layout->blocks; block++) {
    if (block > 0) LaminaTableRule(table);
    for (PetscInt row = 0; row < layout->rows; row++) PrintRow(convergence, table, block, row, first, end);
    if (!with_maximum) continue;
    LaminaTableRule(table);
    PrintRow(convergence, table, block, layout->rows, first, end);
  }
  LaminaTableEnd(table);
}

/* How many notes have the text of this one; 0 if it is not the first of them */
static PetscInt CountAlike(LaminaConvergence convergence, const Note *note)
{
  PetscInt count = 0;

  for (const Note *other = convergence->notes; other < convergence->notes + convergence->note_count;
       other++) {
    if (strcmp(other->text, note->text) != 0) continue;
    if (other < note) return 0;
    count++;
  }
  return count;
}

static void PrintNote(const LaminaSweep *sweep, const Note *note, PetscInt alike, LaminaTable *table)
{
  char text[3 * LAMINA_MESSAGE_SIZE], others[32] = "";
  int length = 0;

  for (const LaminaSwept *swept = sweep->names;
       swept < sweep->names + sweep->count && length < LAMINA_MESSAGE_SIZE; swept++) {
    const LaminaSetting setting = LaminaSweptValue(swept, LaminaSweptPosition(swept, note->index));
    length += snprintf(text + length, sizeof(text) - (size_t)length, "%s%s=%.60s", length ? ", " : "- ",
                       setting.name, setting.text ? setting.text : LaminaNumberFormat(setting.value).text);
  }
  if (alike > 1) snprintf(others, sizeof(others), " and %" PetscInt_FMT " more", alike - 1);
  snprintf(text + length, sizeof(text) - (size_t)length, "%s %s", others, note->text);
  LaminaTableRemark(table, text);
}

static void PrintNotes(LaminaConvergence convergence, LaminaTable *table)
{
  PetscInt left = convergence->messages;
  char text[64];

  if (left) LaminaTableRemark(table, "");
  for (PetscInt i = 0, shown = 0; i < convergence->note_count && shown < SHOWN_NOTES; i++) {
    const PetscInt alike = CountAlike(convergence, &convergence->notes[i]);
    if (!alike) continue;
    PrintNote(&convergence->study->sweep, &convergence->notes[i], alike, table);
    left -= alike;
    shown++;
  }
  snprintf(text, sizeof(text), "- and %" PetscInt_FMT " more, which -json shows", left);
  if (left) LaminaTableRemark(table, text);
}

void LaminaConvergencePrint(LaminaConvergence convergence, LaminaTable *table)
{
  const PetscInt columns = convergence->layout.across->count;
  const PetscInt pages = table->format == LAMINA_TABLE_CSV ? 1 : (columns - 1) / PAGE_COLUMNS + 1;
  const PetscInt page = (columns - 1) / pages + 1;

  PrintCaption(convergence, table);
  for (PetscInt first = 0; first < columns; first += page) {
    LaminaTableRemark(table, "");
    PrintPage(convergence, table, first, PetscMin(first + page, columns));
  }
  PrintNotes(convergence, table);
}
