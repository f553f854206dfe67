/* A sweep as a list of its cases. CSV has every result; the other formats have the main ones. */
#include "base/print.h"
#include "study/tables.h"

#define NAME_SIZE 128
#define ERROR_WIDTH 9
#define VALUE_WIDTH 16

int LaminaSweptWidth(const LaminaSwept *swept)
{
  size_t width = PetscMax(strlen(swept->name), swept->run_count < swept->count && !swept->binary ? 10 : 6);

  for (PetscInt i = 0; i < swept->count && i < 100; i = LaminaSweptNextTelling(swept, i))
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

void LaminaStudyNameSample(LaminaStudy study, PetscInt point, const char quantity[], size_t size, char name[])
{
  const LaminaStudyPoint *const at = &study->points[point];
  const LaminaNumber x = LaminaNumberFormat(at->position[0]), y = LaminaNumberFormat(at->position[1]);
  const PetscBool plane = (PetscBool)(study->point_dimension == 2);

  snprintf(name, size, "%s(%.40s%s%.40s)", quantity, at->formulas[0] ? at->formulas[0] : x.text,
           plane ? ":" : "",
           !plane            ? ""
           : at->formulas[1] ? at->formulas[1]
                             : y.text);
}

/* One pass over the columns, which writes the header if `row` is NULL */
typedef struct {
  LaminaTable *table;
  LaminaStudy study;
  const LaminaRow *row;
  PetscBool full;
} Pass;

static void Column(const Pass *pass, const char name[], int width, LaminaNumberStyle style, PetscReal value)
{
  width = PetscMax(width, (int)strlen(name));
  if (pass->row) LaminaTableNumber(pass->table, width, style, value);
  else LaminaTableText(pass->table, width, name);
}

static void CountColumn(const Pass *pass, const char name[], PetscInt count)
{
  Column(pass, name, 0, LAMINA_NUMBER_VALUE, count < 0 ? NAN : (PetscReal)count);
}

static void ErrorColumns(const Pass *pass, const LaminaRow *row)
{
  LaminaStudy study = pass->study;
  const PetscBool exact =
      study->reference_given ? (PetscBool)(study->reference == LAMINA_REFERENCE_EXACT) : study->has_exact;
  char name[NAME_SIZE];

  if (!exact && study->reference == LAMINA_REFERENCE_NONE) return;
  for (LaminaNorm norm = LAMINA_NORM_MAX; norm <= LAMINA_NORM_ENERGY; norm++) {
    if (!pass->full && norm != study->norm) continue;
    snprintf(name, sizeof(name), "%s_%s", exact ? "error" : "difference", LaminaNormNames[norm]);
    Column(pass, name, ERROR_WIDTH, LAMINA_NUMBER_ERROR, LaminaErrorsGet(&row->errors, norm));
  }
}

static void SampleColumns(const Pass *pass, const LaminaRow *row)
{
  static const char *const quantities[] = {"u", "ux", "uy"};
  const PetscInt shown = pass->full ? 1 + pass->study->point_dimension : 1;
  char name[NAME_SIZE] = "";

  for (PetscInt i = 0; i < pass->study->point_count; i++) {
    const LaminaSample sample =
        i < row->sample_count ? row->samples[i] : (LaminaSample){NAN, NAN, NAN, NAN, NAN};
    const PetscReal values[] = {sample.u, sample.ux, sample.uy};
    for (PetscInt k = 0; k < shown && k < 3; k++) {
      if (!pass->row || !pass->full) LaminaStudyNameSample(pass->study, i, quantities[k], sizeof(name), name);
      Column(pass, name, VALUE_WIDTH, LAMINA_NUMBER_VALUE, values[k]);
    }
  }
}

static void AnalysisColumns(const Pass *pass, const LaminaRow *row)
{
  const LaminaStability stability = row->stability ? *row->stability : (LaminaStability){NAN, NAN, NAN};
  char name[NAME_SIZE];

  for (PetscInt i = 0; i < pass->study->eigenvalues; i++) {
    snprintf(name, sizeof(name), "re_%" PetscInt_FMT, i + 1);
    Column(pass, name, VALUE_WIDTH, LAMINA_NUMBER_VALUE, i < row->eigenvalue_count ? row->real[i] : NAN);
    snprintf(name, sizeof(name), "im_%" PetscInt_FMT, i + 1);
    Column(pass, name, 0, LAMINA_NUMBER_VALUE, i < row->eigenvalue_count ? row->imaginary[i] : NAN);
  }
  if (!pass->study->stability) return;
  Column(pass, "inf_sup", ERROR_WIDTH, LAMINA_NUMBER_ERROR, stability.inf_sup);
  Column(pass, "condition", ERROR_WIDTH, LAMINA_NUMBER_ERROR, stability.condition);
  Column(pass, "contraction", ERROR_WIDTH, LAMINA_NUMBER_ERROR, stability.contraction);
}

static void Columns(const Pass *pass, const LaminaRow *row)
{
  const LaminaSweep *const sweep = &pass->study->sweep;

  for (const LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++) {
    if (pass->row) LaminaTableSweptValue(pass->table, swept, row->index);
    else LaminaTableSweptName(pass->table, swept);
  }
  LaminaTableText(pass->table, 10, pass->row ? LaminaStatusNames[row->status] : "status");
  CountColumn(pass, "elements", row->elements);
  CountColumn(pass, "unknowns", row->unknowns);
  if (pass->full) {
    CountColumn(pass, "iterations", row->iterations);
    Column(pass, "seconds", ERROR_WIDTH, LAMINA_NUMBER_ERROR, row->seconds);
  }
  if (pass->full || pass->study->has_estimate)
    Column(pass, "error_estimate", ERROR_WIDTH, LAMINA_NUMBER_ERROR, row->error_estimate);
  ErrorColumns(pass, row);
  SampleColumns(pass, row);
  AnalysisColumns(pass, row);
  LaminaTableText(pass->table, 0, pass->row ? row->message : "message");
}

void LaminaListAdd(LaminaTable *table, LaminaStudy study, const LaminaRow *row)
{
  const PetscBool full = (PetscBool)(table->format == LAMINA_TABLE_CSV);

  if (row->index == 0) {
    LaminaTable counter = {.format = table->format};
    Columns(&(Pass){&counter, study, NULL, full}, row);
    LaminaTableBegin(table, counter.column);
    Columns(&(Pass){table, study, NULL, full}, row);
    LaminaTableEndRow(table);
  }
  Columns(&(Pass){table, study, row, full}, row);
  LaminaTableEndRow(table);
  if (row->index == study->sweep.cases - 1) LaminaTableEnd(table);
}
