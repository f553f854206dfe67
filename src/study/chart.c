/* A sweep as plots: a panel for each result and block, with a curve for each row of the grid. */
#include "output/plot.h"
#include "study/tables.h"

#define MOST_POINTS 1000
#define MOST_CURVES 14
#define MOST_BLOCKS 6
#define MOST_OF_A_KIND 6 /* points of -eval, or eigenvalues */
#define MOST_QUANTITIES (2 * MOST_OF_A_KIND + 6)

typedef enum { ERROR, SAMPLE, EIGENVALUE, INF_SUP, CONDITION, CONTRACTION, ESTIMATE, UNKNOWNS } Kind;

typedef struct {
  Kind kind;
  PetscInt which;
} Quantity;

/* Every stride-th of some items */
typedef struct {
  PetscInt count, stride;
} Selection;

struct LaminaChartData {
  LaminaStudy study;
  LaminaGrid grid;
  Selection blocks, rows, columns;
  PetscInt count, drawn; /* quantities that are kept, and how many of them have panels */
  Quantity quantities[MOST_QUANTITIES];
  unsigned references;
  PetscReal *values;  /* by quantity, block, row and column */
  PetscBool finished; /* the plots are made */
  PetscInt plot_count;
  LaminaPlot plots[MOST_QUANTITIES * MOST_BLOCKS];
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

static void Keep(LaminaChart chart, Kind kind, PetscInt count)
{
  for (PetscInt i = 0; i < count && i < MOST_OF_A_KIND; i++)
    chart->quantities[chart->count++] = (Quantity){kind, i};
}

static void ChooseQuantities(LaminaChart chart)
{
  LaminaStudy study = chart->study;

  Keep(chart, ERROR, study->refined || study->has_exact || study->reference != LAMINA_REFERENCE_NONE);
  Keep(chart, SAMPLE, study->point_count);
  Keep(chart, EIGENVALUE, study->eigenvalues);
  for (Kind kind = INF_SUP; kind <= CONTRACTION; kind++) Keep(chart, kind, study->stability);
  /* With nothing else to show, show what the solves cost and reached. */
  const PetscBool bare = (PetscBool)(chart->count == 0);
  Keep(chart, ESTIMATE, bare);
  Keep(chart, UNKNOWNS, 1);
  chart->drawn = chart->count - !bare;
}

PetscErrorCode LaminaChartCreate(LaminaStudy study, LaminaChart *chart)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(chart));
  LaminaChart created = *chart;
  created->study = study;
  created->grid = LaminaGridMake(&study->sweep, ChooseAbscissa(study));
  created->blocks = Select(created->grid.blocks, MOST_BLOCKS);
  created->rows = Select(created->grid.rows, MOST_CURVES);
  created->columns =
      Select(created->grid.across->count, created->grid.across->numeric ? MOST_POINTS : LAMINA_MAX_TICKS);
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
  PetscCall(PetscFree((*chart)->values));
  PetscCall(PetscFree(*chart));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal *Curve(LaminaChart chart, PetscInt quantity, PetscInt block, PetscInt row)
{
  return chart->values +
         ((quantity * chart->blocks.count + block) * chart->rows.count + row) * chart->columns.count;
}

static PetscReal Measure(LaminaChart chart, Quantity quantity, const LaminaRow *row)
{
  switch (quantity.kind) {
  case ERROR: return LaminaErrorsGet(&row->errors, chart->study->norm);
  case SAMPLE: return quantity.which < row->sample_count ? row->samples[quantity.which].u : NAN;
  case EIGENVALUE: return quantity.which < row->eigenvalue_count ? row->real[quantity.which] : NAN;
  case INF_SUP: return row->stability ? row->stability->inf_sup : NAN;
  case CONDITION: return row->stability ? row->stability->condition : NAN;
  case CONTRACTION: return row->stability ? row->stability->contraction : NAN;
  case ESTIMATE: return row->error_estimate;
  default: return row->status == LAMINA_FAILED ? NAN : (PetscReal)row->unknowns;
  }
}

void LaminaChartAdd(LaminaChart chart, const LaminaRow *row)
{
  const LaminaGrid *const grid = &chart->grid;
  const PetscInt block = LaminaGridBlock(grid, row->index),
                 column = LaminaSweptPosition(grid->across, row->index);
  const PetscInt down = grid->down ? LaminaSweptPosition(grid->down, row->index) : 0;

  if (row->reference != LAMINA_REFERENCE_NONE) chart->references |= 1U << row->reference;
  if (block % chart->blocks.stride || down % chart->rows.stride || column % chart->columns.stride) return;
  for (PetscInt i = 0; i < chart->count; i++)
    Curve(chart, i, block / chart->blocks.stride, down / chart->rows.stride)[column / chart->columns.stride] =
        Measure(chart, chart->quantities[i], row);
}

static void NameQuantity(LaminaChart chart, Quantity quantity, char name[LAMINA_LABEL_SIZE])
{
  static const char *const norms[] = {"maximum", "nodal", "\\it{L}^{2}", "\\it{H}^{1}", "energy"};
  static const char *const names[] = {[INF_SUP] = "inf-sup constant",
                                      [CONDITION] = "condition number",
                                      [CONTRACTION] = "contraction radius",
                                      [ESTIMATE] = "error estimate",
                                      [UNKNOWNS] = "unknowns"};

  if (quantity.kind == ERROR)
    snprintf(name, LAMINA_LABEL_SIZE, "%s %s", norms[chart->study->norm],
             LaminaMeasureName(chart->references));
  else if (quantity.kind == SAMPLE)
    LaminaStudyNameSample(chart->study, quantity.which, "\\it{u}", LAMINA_LABEL_SIZE, name);
  else if (quantity.kind == EIGENVALUE)
    snprintf(name, LAMINA_LABEL_SIZE, "Re \\it{λ}_{%d}", (int)quantity.which + 1);
  else snprintf(name, LAMINA_LABEL_SIZE, "%s", names[quantity.kind]);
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

static PetscErrorCode NameBlock(LaminaChart chart, PetscInt block, size_t size, char title[])
{
  const LaminaGrid *const grid = &chart->grid;
  char setting[LAMINA_LABEL_SIZE];

  PetscFunctionBegin;
  title[0] = '\0';
  for (const LaminaSwept *swept = grid->sweep->names; swept < grid->sweep->names + grid->sweep->count;
       swept++) {
    if (swept == grid->across || swept == grid->down) continue;
    NameSetting(swept, LaminaGridCase(grid, block * chart->blocks.stride, 0, 0), setting);
    if (title[0]) PetscCall(PetscStrlcat(title, ", ", size));
    PetscCall(PetscStrlcat(title, setting, size));
  }
  if (chart->blocks.stride > 1 || chart->rows.stride > 1)
    PetscCall(
        PetscStrlcat(title, title[0] ? " (a selection of the cases)" : "A selection of the cases", size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static LaminaScale ScaleFor(LaminaRange range)
{
  return range.low > 0 && range.high > 30 * range.low ? LAMINA_SCALE_LOG : LAMINA_SCALE_LINEAR;
}

static PetscErrorCode SetAbscissa(LaminaChart chart, LaminaPlot plot, PetscReal x[])
{
  const LaminaSwept *const across = chart->grid.across;
  const PetscBool degree = LaminaStudyRefinesDegree(chart->study),
                  refined = (PetscBool)(chart->study->refined != NULL);
  char label[LAMINA_LABEL_SIZE] = "degree \\it{p}";
  LaminaRange range = LAMINA_EMPTY_RANGE;

  PetscFunctionBegin;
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
  PetscCall(LaminaPlotSetAxis(plot, 0, chart->study->plot_unknowns ? "unknowns" : label, scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From left to right, in whatever order the values were swept */
static PetscErrorCode AddCurve(LaminaChart chart, LaminaPlot plot, const char label[],
                               const PetscReal swept[], const PetscReal unknowns[], const PetscReal values[])
{
  const PetscInt count = chart->columns.count;
  PetscReal x[MOST_POINTS], y[MOST_POINTS];
  PetscInt order[MOST_POINTS];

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

/* The panel of `count` quantities of one kind. It is left out if there is nothing to show. */
static PetscErrorCode AddPanel(LaminaChart chart, PetscInt first, PetscInt count, PetscInt block)
{
  const Kind kind = chart->quantities[first].kind;
  char title[2 * LAMINA_LABEL_SIZE], name[LAMINA_LABEL_SIZE], label[LAMINA_LABEL_SIZE] = "";
  LaminaRange range = LAMINA_EMPTY_RANGE;
  PetscReal x[MOST_POINTS] = {0};

  PetscFunctionBegin;
  PetscCall(NameBlock(chart, block, sizeof(title), title));
  PetscCall(LaminaPlotCreate(title, &chart->plots[chart->plot_count]));
  LaminaPlot plot = chart->plots[chart->plot_count++];
  PetscCall(SetAbscissa(chart, plot, x));
  for (PetscInt k = 0; k < count * chart->rows.count; k++) {
    const PetscInt quantity = first + k / chart->rows.count, row = k % chart->rows.count;
    const PetscReal *const y = Curve(chart, quantity, block, row);
    if (count > 1) NameQuantity(chart, chart->quantities[quantity], label);
    else if (chart->grid.down)
      NameSetting(chart->grid.down, row * chart->rows.stride * chart->grid.down->stride, label);
    for (PetscInt i = 0; i < chart->columns.count; i++)
      if (y[i] != 0 || (kind != ERROR && kind != ESTIMATE)) LaminaRangeInclude(&range, y[i]);
    PetscCall(AddCurve(chart, plot, label, x, Curve(chart, chart->count - 1, block, row), y));
  }
  NameQuantity(chart, chart->quantities[first], name);
  PetscCall(LaminaPlotSetAxis(plot, 1,
                              count == 1       ? name
                              : kind == SAMPLE ? "\\it{u}"
                                               : "Re \\it{λ}",
                              kind == ERROR || kind == ESTIMATE ? LAMINA_SCALE_LOG : ScaleFor(range)));
  PetscCall(LaminaPlotShowSlopes(plot, (PetscBool)(chart->study->refined != NULL)));
  if (range.low > range.high && (kind == CONTRACTION || kind == ESTIMATE))
    PetscCall(LaminaPlotDestroy(&chart->plots[--chart->plot_count]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaChartDraw(LaminaChart chart, FILE *svg)
{
  PetscFunctionBegin;
  for (PetscInt first = 0, count; first < chart->drawn && !chart->finished; first += count) {
    /* Where no name tells curves apart, the quantities of a kind can share a panel. */
    for (count = 1;
         !chart->grid.down && first + count < chart->drawn && chart->quantities[first + count].which;)
      count++;
    for (PetscInt block = 0; block < chart->blocks.count; block++)
      PetscCall(AddPanel(chart, first, count, block));
  }
  chart->finished = PETSC_TRUE;
  LaminaPlotsDraw(svg, chart->plot_count, chart->plots);
  PetscFunctionReturn(PETSC_SUCCESS);
}
