/* The row of a single case, for a person to read. */
#include "base/print.h"
#include "study/columns.h"

#define HEADING "%-15s "

static void PrintCost(FILE *stream, const LaminaRow *row)
{
  fprintf(stream, HEADING "%" PetscInt_FMT " element%s, %" PetscInt_FMT " unknown%s\n", "size", row->elements,
          row->elements == 1 ? "" : "s", row->unknowns, row->unknowns == 1 ? "" : "s");
  fprintf(stream, HEADING "%.3g %s", "time", row->seconds < 1 ? 1e3 * row->seconds : row->seconds,
          row->seconds < 1 ? "ms" : "s");
  if (row->iterations > 1) fprintf(stream, ", %" PetscInt_FMT " iterations", row->iterations);
  fputc('\n', stream);
}

/* An item with a heading takes one line. The formats of the others are whole lines. */
static void PrintItem(FILE *stream, const LaminaRow *row, LaminaResultGroup group, PetscInt item)
{
  static const char *const references[] = {"", "true error", "double mesh", "from automatic"};
  char heading[LAMINA_QUANTITY_NAME_SIZE] = "";

  if (group == LAMINA_RESULTS_ERRORS) snprintf(heading, sizeof(heading), "%s", references[row->reference]);
  if (group == LAMINA_RESULTS_EIGENVALUES) snprintf(heading, sizeof(heading), "eigenvalue %d", (int)item + 1);
  if (group == LAMINA_RESULTS_SAMPLES)
    snprintf(heading, sizeof(heading), isnan(row->samples[item].y) ? "u(%s)" : "u(%s, %s)",
             LaminaNumberFormat(row->samples[item].x).text, LaminaNumberFormat(row->samples[item].y).text);
  if (heading[0]) fprintf(stream, HEADING, heading);
  for (const LaminaResultColumn *column = LaminaResultColumns; column->key; column++) {
    if (column->group != group || !column->summary || !LaminaRowHas(row, column, item)) continue;
    const PetscReal value = LaminaRowGet(row, column, item);
    if (!(column->traits & LAMINA_TRAIT_IMAGINARY)) fprintf(stream, column->summary, value);
    else if (value != 0) {
      fputs(value < 0 ? " - " : " + ", stream);
      fprintf(stream, column->summary, fabs(value));
    }
  }
  if (heading[0]) fputc('\n', stream);
}

void LaminaRowPrintSummary(FILE *stream, const LaminaRow *row)
{
  fprintf(stream, HEADING "%s%s%s\n", "status", LaminaStatusNames[row->status], row->message[0] ? ": " : "",
          row->message);
  if (row->status == LAMINA_FAILED) return;
  if (isnan(row->error_estimate) && row->status == LAMINA_SOLVED && row->reference == LAMINA_REFERENCE_NONE)
    fprintf(stream, HEADING "none on a given mesh, where -tol does not apply\n", "error estimate");
  for (LaminaResultGroup group = 0; group < LAMINA_RESULT_GROUPS; group++) {
    for (PetscInt item = 0; item < LaminaRowCountItems(row, group); item++)
      PrintItem(stream, row, group, item);
    if (group == LAMINA_RESULTS_ERRORS) PrintCost(stream, row);
  }
}
