/* A sweep as plots: a panel for each result and block, with a curve for each row of the layout. */
#include "base/text.h"
#include "output/plot.h"
#include "study/tables.h"

/* More than these could not be told apart on a page. */
#define MOST_CURVE_POINTS 1000
#define MOST_CURVES 14
#define MOST_BLOCKS 6
#define MOST_ITEMS 6 /* points of -eval, or eigenvalues */

/* Every stride-th of some items */
typedef struct {
  PetscInt count, stride;
} Selection;

struct LaminaChartData {
  LaminaStudy study;
  LaminaCaseLayout layout;
  Selection blocks, rows, columns;
  PetscInt count, drawn; /* quantities that are kept, and how many of them have panels */
  LaminaQuantity *quantities;
  unsigned references;
  PetscReal *values;   /* by quantity, block, row and column */
  PetscInt plot_count; /* 0 until they are drawn */
  LaminaPlot *plots;
};

static Selection Select(PetscInt count, PetscInt most)
{
  const PetscInt stride = (count - 1) / most + 1;
  return (Selection){(count - 1) / stride + 1, stride};
}

/* The refined name, else the numbers with the most values, else the last name */
static const LaminaSwept *ChooseAbscissa(LaminaStudy study)
{
  const LaminaSwept *best = NULL;

  if (study->refined) return study->refined;
  for (const LaminaSwept *swept = study->sweep.names; swept < study->sweep.names + study->sweep.count;
       swept++)
    if (swept->numeric && swept->count > (best ? best->count : 1)) best = swept;
  return best ? best : &study->sweep.names[study->sweep.count - 1];
}

/* What was asked for, with the items of a column together; or else what the solves reached and cost. The
   unknowns come last in any case, since they may be the abscissa. */
static void ChooseQuantities(LaminaChart chart)
{
  LaminaStudy study = chart->study;

  for (const LaminaResultColumn *column = LaminaResultColumns; column->key; column++)
    for (size_t i = 0; i < study->quantity_count && column->group != LAMINA_RESULTS_SOLVE; i++) {
      const LaminaQuantity quantity = study->quantities[i];
      if (quantity.column == column && !quantity.detail && quantity.item < MOST_ITEMS)
        chart->quantities[chart->count++] = quantity;
    }
  chart->drawn = chart->count ? chart->count : 2;
  if (!chart->count) chart->quantities[chart->count++].column = LaminaResultColumnFind("error_estimate");
  chart->quantities[chart->count++].column = LaminaResultColumnFind("unknowns");
}

PetscErrorCode LaminaChartCreate(LaminaStudy study, LaminaChart *chart)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(chart));
  LaminaChart created = *chart;
  created->study = study;
  created->layout = LaminaCaseLayoutMake(&study->sweep, ChooseAbscissa(study));
  created->blocks = Select(created->layout.blocks, MOST_BLOCKS);
  created->rows = Select(created->layout.rows, MOST_CURVES);
  created->columns = Select(created->layout.across->count,
                            created->layout.across->numeric ? MOST_CURVE_POINTS : LAMINA_MAX_TICKS);
  PetscInt most = 0;
  for (const LaminaResultColumn *column = LaminaResultColumns; column->key; column++) most += MOST_ITEMS;
  PetscCall(PetscCalloc2(most, &created->quantities, most * MOST_BLOCKS, &created->plots));
  ChooseQuantities(created);
  PetscCall(
      PetscMalloc1(created->count * created->blocks.count * created->rows.count * created->columns.count,
                   &created->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaChartDestroy(LaminaChart *chart)
{
  PetscFunctionBegin;
  if (!*chart) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < (*chart)->plot_count; i++) PetscCall(LaminaPlotDestroy(&(*chart)->plots[i]));
  PetscCall(PetscFree2((*chart)->quantities, (*chart)->plots));
  PetscCall(PetscFree((*chart)->values));
  PetscCall(PetscFree(*chart));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal *Curve(LaminaChart chart, PetscInt quantity, PetscInt block, PetscInt row)
{
  return chart->values +
         ((quantity * chart->blocks.count + block) * chart->rows.count + row) * chart->columns.count;
}

void LaminaChartAdd(LaminaChart chart, const LaminaRow *row)
{
  const LaminaCaseLayout *const layout = &chart->layout;
  const PetscInt block = LaminaCaseLayoutBlock(layout, row->index),
                 column = LaminaSweptPosition(layout->across, row->index);
  const PetscInt down = layout->down ? LaminaSweptPosition(layout->down, row->index) : 0;

  if (row->reference != LAMINA_REFERENCE_NONE) chart->references |= 1U << row->reference;
  if (block % chart->blocks.stride || down % chart->rows.stride || column % chart->columns.stride) return;
  for (PetscInt i = 0; i < chart->count; i++)
    Curve(chart, i, block / chart->blocks.stride, down / chart->rows.stride)[column / chart->columns.stride] =
        row->status == LAMINA_FAILED
            ? NAN
            : LaminaRowGet(row, chart->quantities[i].column, chart->quantities[i].item);
}

/* A type needs no name before it. */
static void NameSetting(const LaminaSwept *swept, PetscInt index, char text[LAMINA_LABEL_SIZE])
{
  const LaminaSetting setting = LaminaSweptValue(swept, LaminaSweptPosition(swept, index));
  char symbol[LAMINA_LABEL_SIZE];

  LaminaCanvasSymbol(setting.name, symbol);
  if (setting.text && strstr(setting.name, "_type")) snprintf(text, LAMINA_LABEL_SIZE, "%s", setting.text);
  else if (setting.text) snprintf(text, LAMINA_LABEL_SIZE, "%.64s = %s", symbol, setting.text);
  else if (swept->binary && setting.value != 1)
    snprintf(text, LAMINA_LABEL_SIZE, "%.64s = 2^{%d}", symbol, ilogb(setting.value));
  else LaminaCanvasParameter(setting.name, setting.value, text);
}

static void NameBlock(LaminaChart chart, PetscInt block, size_t size, char title[])
{
  const LaminaCaseLayout *const layout = &chart->layout;
  char setting[LAMINA_LABEL_SIZE];

  title[0] = '\0';
  for (PetscInt i = 0; i < layout->other_count; i++) {
    NameSetting(layout->others[i], LaminaCaseLayoutIndex(layout, block * chart->blocks.stride, 0, 0),
                setting);
    LaminaTextAppend(title, size, ", ", setting);
  }
  if (chart->blocks.stride > 1 || chart->rows.stride > 1)
    LaminaTextAppend(title, size, " ", title[0] ? "(a selection of the cases)" : "A selection of the cases");
}

static LaminaScale ScaleFor(LaminaRange range)
{
  return range.low > 0 && range.high > 30 * range.low ? LAMINA_SCALE_LOG : LAMINA_SCALE_LINEAR;
}

static PetscErrorCode SetAbscissa(LaminaChart chart, LaminaPlot plot, PetscReal x[])
{
  const LaminaSwept *const across = chart->layout.across;
  const PetscBool degree = LaminaStudyRefinesDegree(chart->study),
                  refined = (PetscBool)(chart->study->refined != NULL);
  char label[LAMINA_LABEL_SIZE] = "degree \\it{p}";
  LaminaRange range = LAMINA_EMPTY_RANGE;

  if (!degree) LaminaCanvasSymbol(across->name, label);
  for (PetscInt i = 0; i < chart->columns.count; i++) {
    const LaminaSetting setting = LaminaSweptValue(across, i * chart->columns.stride);
    x[i] = across->numeric ? setting.value : (PetscReal)i;
    if (!across->numeric) LaminaPlotAddTick(plot, x[i], setting.text ? setting.text : "");
    LaminaRangeInclude(&range, x[i]);
  }
  /* Evenly spaced values belong on a linear axis, however many decades they span. */
  const PetscInt last = chart->columns.count - 1;
  const PetscBool even =
      (PetscBool)(last > 1 && fabs((x[last] - x[0]) / (PetscReal)last / (x[1] - x[0]) - 1) < 1e-3);
  LaminaScale scale = even ? LAMINA_SCALE_LINEAR : ScaleFor(range);
  if (refined) scale = degree || range.low <= 0 ? LAMINA_SCALE_LINEAR : LAMINA_SCALE_LOG;
  return LaminaPlotSetAxis(plot, 0, chart->study->plot_unknowns ? "unknowns" : label, scale);
}

/* From left to right, in whatever order the values were swept */
static PetscErrorCode AddCurve(LaminaChart chart, LaminaPlot plot, const char label[],
                               const PetscReal swept[], const PetscReal unknowns[], const PetscReal values[])
{
  const PetscInt count = chart->columns.count;
  PetscReal x[MOST_CURVE_POINTS], y[MOST_CURVE_POINTS];
  PetscInt order[MOST_CURVE_POINTS];

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) order[i] = i;
  PetscCall(PetscSortRealWithPermutation(count, swept, order));
  for (PetscInt i = 0; i < count; i++) {
    x[i] = (chart->study->plot_unknowns ? unknowns : swept)[order[i]];
    y[i] = values[order[i]];
  }
  PetscCall(LaminaPlotAddCurve(plot, label, count, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The panel of `count` items of one column. It is left out if there is nothing to show. */
static PetscErrorCode AddPanel(LaminaChart chart, PetscInt first, PetscInt count, PetscInt block)
{
  const LaminaResultColumn *const column = chart->quantities[first].column;
  const PetscBool error = (PetscBool)((column->traits & LAMINA_TRAIT_ERROR) != 0);
  char title[2 * LAMINA_LABEL_SIZE], name[LAMINA_QUANTITY_NAME_SIZE],
      label[LAMINA_LABEL_SIZE + LAMINA_QUANTITY_NAME_SIZE] = "";
  LaminaRange range = LAMINA_EMPTY_RANGE;
  PetscReal x[MOST_CURVE_POINTS] = {0};

  PetscFunctionBegin;
  NameBlock(chart, block, sizeof(title), title);
  PetscCall(LaminaPlotCreate(title, &chart->plots[chart->plot_count]));
  LaminaPlot plot = chart->plots[chart->plot_count++];
  PetscCall(SetAbscissa(chart, plot, x));
  for (PetscInt k = 0; k < count * chart->rows.count; k++) {
    const PetscInt quantity = first + k / chart->rows.count, row = k % chart->rows.count;
    const PetscReal *const y = Curve(chart, quantity, block, row);
    if (count > 1) LaminaQuantityName(chart->study, chart->quantities[quantity], PETSC_TRUE, label);
    else if (chart->layout.down)
      NameSetting(chart->layout.down, row * chart->rows.stride * chart->layout.down->stride, label);
    for (PetscInt i = 0; i < chart->columns.count; i++)
      if (y[i] != 0 || !error) LaminaRangeInclude(&range, y[i]);
    PetscCall(AddCurve(chart, plot, label, x, Curve(chart, chart->count - 1, block, row), y));
  }
  if (column->group == LAMINA_RESULTS_ERRORS)
    snprintf(name, sizeof(name), "%s %s", column->symbol, LaminaMeasureName(chart->references));
  else LaminaQuantityName(chart->study, chart->quantities[first], PETSC_TRUE, name);
  PetscCall(LaminaPlotSetAxis(plot, 1, count > 1 ? column->symbol : name,
                              error ? LAMINA_SCALE_LOG : ScaleFor(range)));
  PetscCall(LaminaPlotShowSlopes(plot, (PetscBool)(chart->study->refined != NULL)));
  if (column->traits & (LAMINA_TRAIT_OPTIONAL | LAMINA_TRAIT_IMAGINARY) && !(range.low < 0 || range.high > 0))
    PetscCall(LaminaPlotDestroy(&chart->plots[--chart->plot_count]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaChartDraw(LaminaChart chart, FILE *svg)
{
  const PetscBool made = (PetscBool)(chart->plot_count > 0);

  PetscFunctionBegin;
  for (PetscInt first = 0, count; first < chart->drawn && !made; first += count) {
    /* Where no name tells curves apart, the items of a column can share a panel. */
    for (count = 1;
         !chart->layout.down && first + count < chart->drawn && chart->quantities[first + count].item;)
      count++;
    for (PetscInt block = 0; block < chart->blocks.count; block++)
      PetscCall(AddPanel(chart, first, count, block));
  }
  LaminaPlotsDraw(svg, chart->plot_count, chart->plots);
  PetscFunctionReturn(PETSC_SUCCESS);
}
