/* LaminaPlot: curves with a legend and their slopes, as an SVG figure. */
#include "output/plot.h"
#include "base/file.h"

#define BOX_WIDTH 440.0
#define LEGEND_STEP 19.0
#define LEGEND_SAMPLE 28.0
#define LEGEND_TEXT_WIDTH 330.0
#define MARGIN 14.0
#define TITLE_HEIGHT 22.0
#define MOST_MARKERS 64

typedef struct {
  char label[LAMINA_LABEL_SIZE];
  PetscInt count;
  PetscReal *x, *y;
} Curve;

struct LaminaPlotData {
  char title[2 * LAMINA_LABEL_SIZE], labels[2][LAMINA_LABEL_SIZE];
  LaminaScale scales[2];
  LaminaAxis given; /* holds the ticks of LaminaPlotAddTick() */
  PetscBool slopes;
  PetscInt count;
  size_t capacity;
  Curve *curves;
};

#define CheckPlot(plot) PetscCheck(plot, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The plot is null or destroyed")

PetscErrorCode LaminaPlotCreate(const char title[], LaminaPlot *plot)
{
  PetscFunctionBegin;
  CheckPlot(plot);
  PetscCall(PetscNew(plot));
  PetscCall(PetscStrncpy((*plot)->title, title ? title : "", sizeof((*plot)->title)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlotDestroy(LaminaPlot *plot)
{
  PetscFunctionBegin;
  if (!plot || !*plot) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < (*plot)->count; i++)
    PetscCall(PetscFree2((*plot)->curves[i].x, (*plot)->curves[i].y));
  PetscCall(PetscFree((*plot)->curves));
  PetscCall(PetscFree(*plot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlotSetAxis(LaminaPlot plot, PetscInt axis, const char label[], LaminaScale scale)
{
  PetscFunctionBegin;
  CheckPlot(plot);
  PetscCheck(axis == 0 || axis == 1, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "The axis is 0 or 1, not %" PetscInt_FMT, axis);
  PetscCall(PetscStrncpy(plot->labels[axis], label ? label : "", LAMINA_LABEL_SIZE));
  plot->scales[axis] = scale == LAMINA_SCALE_LOG ? scale : LAMINA_SCALE_LINEAR;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlotAddCurve(LaminaPlot plot, const char label[], PetscInt count, const PetscReal x[],
                                  const PetscReal y[])
{
  Curve curve = {.count = count};

  PetscFunctionBegin;
  CheckPlot(plot);
  PetscCheck(count == 0 || (count > 0 && x && y), PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
             "A curve needs a count that is not negative, and both arrays");
  PetscCall(LaminaReserve((size_t)plot->count + 1, sizeof(Curve), &plot->capacity, &plot->curves));
  PetscCall(PetscStrncpy(curve.label, label ? label : "", sizeof(curve.label)));
  LaminaCanvasShorten(curve.label, LEGEND_TEXT_WIDTH);
  PetscCall(PetscMalloc2(count, &curve.x, count, &curve.y));
  for (PetscInt i = 0; i < count; i++) curve.x[i] = x[i], curve.y[i] = y[i];
  plot->curves[plot->count++] = curve;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPlotShowSlopes(LaminaPlot plot, PetscBool show)
{
  PetscFunctionBegin;
  CheckPlot(plot);
  plot->slopes = show;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LaminaPlotAddTick(LaminaPlot plot, PetscReal x, const char label[])
{
  LaminaAxisAddTick(&plot->given, x, label);
}

/* The coordinate in which the axis is straight; not finite if the value cannot be shown */
static PetscReal Straighten(LaminaScale scale, PetscReal value)
{
  return scale == LAMINA_SCALE_LINEAR ? value : value > 0 ? log(value) : NAN;
}

static PetscBool IsShown(LaminaPlot plot, const Curve *curve, PetscInt i)
{
  return (PetscBool)(isfinite(Straighten(plot->scales[0], curve->x[i])) &&
                     isfinite(Straighten(plot->scales[1], curve->y[i])));
}

/* The points of a curve that has fallen far, up to where it stalls at rounding errors */
static PetscInt CountBeforeFloor(const Curve *curve)
{
  LaminaRange range = LAMINA_EMPTY_RANGE;
  PetscInt first = 0;

  for (PetscInt i = 0; i < curve->count; i++)
    if (curve->y[i] > 0) LaminaRangeInclude(&range, curve->y[i]);
  while (first < curve->count && !(curve->y[first] < 10 * range.low)) first++;
  if (first < 2 || range.high < 1e4 * range.low) return curve->count;
  for (PetscInt i = first + 1; i < curve->count; i++)
    if (curve->y[i] >= curve->y[i - 1] || curve->y[i] <= 0) return first;
  return curve->count;
}

/* d log y / d (straightened x), by least squares over the last third of the curve; NaN if unknown */
static PetscReal FinalSlope(LaminaPlot plot, const Curve *curve)
{
  const PetscInt end = CountBeforeFloor(curve), wanted = PetscMax(2, (end + 2) / 3);
  PetscReal mean_x = 0, mean_y = 0, xx = 0, xy = 0;
  PetscInt used = 0;

  if (!plot->slopes || plot->scales[1] != LAMINA_SCALE_LOG) return NAN;
  for (PetscInt i = end - 1; i >= 0 && used < wanted; i--) {
    if (!IsShown(plot, curve, i)) continue;
    const PetscReal x = Straighten(plot->scales[0], curve->x[i]), y = log(curve->y[i]), dx = x - mean_x;
    mean_x += dx / (PetscReal)++used;
    mean_y += (y - mean_y) / (PetscReal)used;
    xx += dx * (x - mean_x);
    xy += dx * (y - mean_y);
  }
  return xx > 0 ? xy / xx : NAN;
}

static void NameSlope(LaminaPlot plot, PetscReal slope, char text[LAMINA_LABEL_SIZE])
{
  if (isnan(slope)) text[0] = '\0';
  else if (plot->scales[0] == LAMINA_SCALE_LINEAR) snprintf(text, LAMINA_LABEL_SIZE, "%#.2g", exp(slope));
  else snprintf(text, LAMINA_LABEL_SIZE, "%s%.2f", slope <= -0.005 ? "−" : "", fabs(slope));
}

/* A few whole numbers on a log axis, such as mesh sizes, are their own best ticks. */
static void TickAtData(LaminaPlot plot, LaminaAxis *axis)
{
  enum { FEW = 10 };
  PetscReal values[FEW];
  PetscInt count = 0;

  for (const Curve *curve = plot->curves; curve < plot->curves + plot->count; curve++) {
    for (PetscInt i = 0; i < curve->count; i++) {
      const PetscReal x = curve->x[i];
      PetscInt k = 0;
      if (!IsShown(plot, curve, i)) continue;
      while (k < count && values[k] != x) k++;
      if (x != round(x) || fabs(x) >= 1e6 || k == FEW) return;
      if (k == count) values[count++] = x;
    }
  }
  if (count < 2 || PetscSortReal(count, values)) return;
  axis->tick_count = 0;
  for (PetscInt k = 0; k < count; k++) {
    char text[32];
    snprintf(text, sizeof(text), "%s%.0f", values[k] < 0 ? "−" : "", fabs(values[k]));
    LaminaAxisAddTick(axis, values[k], text);
  }
}

/* False if no point can be shown */
static PetscBool ChooseAxes(LaminaPlot plot, LaminaFrame *frame)
{
  LaminaRange x = LAMINA_EMPTY_RANGE, y = LAMINA_EMPTY_RANGE;

  for (const Curve *curve = plot->curves; curve < plot->curves + plot->count; curve++) {
    for (PetscInt i = 0; i < curve->count; i++) {
      if (!IsShown(plot, curve, i)) continue;
      LaminaRangeInclude(&x, curve->x[i]);
      LaminaRangeInclude(&y, curve->y[i]);
    }
  }
  if (plot->given.tick_count) x = (LaminaRange){-0.3, (PetscReal)plot->given.tick_count - 0.7};
  LaminaAxisSet(&frame->x, plot->labels[0], plot->scales[0], LaminaRangePad(x, plot->scales[0]), 7);
  LaminaAxisSet(&frame->y, plot->labels[1], plot->scales[1], LaminaRangePad(y, plot->scales[1]), 6);
  TickAtData(plot, &frame->x);
  if (plot->given.tick_count) frame->x.tick_count = 0;
  for (PetscInt i = 0; i < plot->given.tick_count; i++)
    LaminaAxisAddTick(&frame->x, plot->given.ticks[i].value, plot->given.ticks[i].label);
  return (PetscBool)(y.low <= y.high);
}

/* The colours of Okabe and Ito, which the colour-blind can tell apart */
static LaminaStroke CurveStroke(PetscInt index)
{
  static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                        "#e69f00", "#56b4e9", "#000000"};
  const PetscInt count = PETSC_STATIC_ARRAY_LENGTH(colours);

  return (LaminaStroke){colours[index % count], 1.4, (PetscBool)(index / count % 2)};
}

/* Hollow at first, so that curves which coincide all show */
static void DrawMarker(FILE *svg, LaminaPixel at, const Curve *curve, PetscInt index)
{
  if (curve->count > MOST_MARKERS) return;
  LaminaCanvasMarker(svg, at, index + LAMINA_MARKER_SHAPES, curve->count > MOST_MARKERS / 3 ? 2.3 : 3.3,
                     CurveStroke(index).colour);
}

static void DrawCurve(FILE *svg, const LaminaFrame *frame, const Curve *curve, PetscInt index)
{
  LaminaPen pen = LaminaPenBegin(svg, CurveStroke(index));

  for (PetscInt i = 0; i < curve->count; i++)
    LaminaPenTo(&pen, LaminaFramePixel(frame, curve->x[i], curve->y[i]));
  LaminaPenEnd(&pen);
  for (PetscInt i = 0; i < curve->count; i++)
    DrawMarker(svg, LaminaFramePixel(frame, curve->x[i], curve->y[i]), curve, index);
}

/* The least y at `left` of a line with this gradient that stays under all curves up to `right` */
static PetscReal Clearance(LaminaPlot plot, const LaminaFrame *frame, PetscReal left, PetscReal right,
                           PetscReal gradient)
{
  PetscReal lowest = -INFINITY;

  for (const Curve *curve = plot->curves; curve < plot->curves + plot->count; curve++) {
    for (PetscInt i = 1; i < curve->count; i++) {
      const LaminaPixel a = LaminaFramePixel(frame, curve->x[i - 1], curve->y[i - 1]);
      const LaminaPixel b = LaminaFramePixel(frame, curve->x[i], curve->y[i]);
      const PetscReal ends[2] = {fmax(left, fmin(a.x, b.x)), fmin(right, fmax(a.x, b.x))};
      for (int k = 0; k < 2 && ends[0] < ends[1]; k++)
        lowest =
            fmax(lowest, a.y + (b.y - a.y) * (ends[k] - a.x) / (b.x - a.x) - gradient * (ends[k] - left));
    }
  }
  return lowest;
}

/* That of the curve which ends lowest, and so lies next to the triangle */
static PetscReal LowestSlope(LaminaPlot plot)
{
  PetscReal lowest = INFINITY, slope = NAN;

  for (const Curve *curve = plot->curves; curve < plot->curves + plot->count; curve++) {
    if (isnan(FinalSlope(plot, curve)) || !(curve->y[curve->count - 1] < lowest)) continue;
    lowest = curve->y[curve->count - 1];
    slope = FinalSlope(plot, curve);
  }
  return slope;
}

/* Under the curves, as far to the right as there is room */
static void DrawTriangle(FILE *svg, LaminaPlot plot, const LaminaFrame *frame, PetscReal slope)
{
  const LaminaBox box = frame->box;
  const PetscReal across =
      Straighten(frame->x.scale, frame->x.end) - Straighten(frame->x.scale, frame->x.start);
  const PetscReal gradient = -slope * across / box.width * box.height / log(frame->y.end / frame->y.start);
  const PetscReal width = fmin(80, 60 / gradient), height = gradient * width, room = 48;
  char text[LAMINA_LABEL_SIZE];

  if (plot->scales[0] != LAMINA_SCALE_LOG || !(height > 12)) return;
  NameSlope(plot, -slope, text);
  for (int left = (int)(box.left + 0.85 * box.width - width); left > box.left + room; left -= 8) {
    const PetscReal top = Clearance(plot, frame, left - room, left + width, gradient) + gradient * room + 12;
    if (!(top > box.top && top + height + 22 < box.top + box.height)) continue;
    const LaminaPixel corners[] = {{left, top}, {left + width, top + height}, {left, top + height}};
    LaminaPen pen = LaminaPenBegin(svg, (LaminaStroke){LAMINA_INK, 0.9, PETSC_FALSE});
    for (int i = 0; i <= 3; i++) LaminaPenTo(&pen, corners[i % 3]);
    LaminaPenEnd(&pen);
    LaminaCanvasText(svg, (LaminaPixel){left - 5, top + height / 2 + 5}, LAMINA_TEXT_END, text);
    LaminaCanvasText(svg, (LaminaPixel){left + width / 2, top + height + 15}, LAMINA_TEXT_MIDDLE, "1");
    return;
  }
}

static PetscBool HasSlopes(LaminaPlot plot)
{
  for (PetscInt i = 0; i < plot->count; i++)
    if (!isnan(FinalSlope(plot, &plot->curves[i]))) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscReal LegendWidth(LaminaPlot plot)
{
  PetscReal width = 0;

  for (PetscInt i = 0; i < plot->count; i++)
    width = fmax(width, LaminaCanvasTextWidth(plot->curves[i].label));
  if (HasSlopes(plot)) width += 56;
  return width > 0 ? MARGIN + LEGEND_SAMPLE + 8 + width : 0;
}

/* Beside the box, where it cannot hide a curve */
static void DrawLegend(FILE *svg, LaminaPlot plot, LaminaBox box)
{
  const PetscReal left = box.left + box.width + MARGIN, right = left - MARGIN + LegendWidth(plot);
  PetscReal y = box.top + 12;
  char slope[LAMINA_LABEL_SIZE];

  if (HasSlopes(plot)) {
    LaminaCanvasText(svg, (LaminaPixel){right, y}, LAMINA_TEXT_END,
                     plot->scales[0] == LAMINA_SCALE_LOG ? "slope" : "factor");
    y += LEGEND_STEP;
  }
  for (PetscInt i = 0; i < plot->count && right > left; i++) {
    const Curve *const curve = &plot->curves[i];
    const PetscReal middle = y - 4.5;
    LaminaCanvasLine(svg, (LaminaPixel){left, middle}, (LaminaPixel){left + LEGEND_SAMPLE, middle},
                     CurveStroke(i));
    DrawMarker(svg, (LaminaPixel){left + LEGEND_SAMPLE / 2, middle}, curve, i);
    LaminaCanvasText(svg, (LaminaPixel){left + LEGEND_SAMPLE + 8, y}, LAMINA_TEXT_START, curve->label);
    NameSlope(plot, FinalSlope(plot, curve), slope);
    LaminaCanvasText(svg, (LaminaPixel){right, y}, LAMINA_TEXT_END, slope);
    y += LEGEND_STEP;
  }
}

static void Draw(FILE *svg, LaminaPlot plot, LaminaBox box)
{
  LaminaFrame frame = {.box = box};

  LaminaCanvasText(svg, (LaminaPixel){box.left, box.top - 10}, LAMINA_TEXT_START, plot->title);
  if (!ChooseAxes(plot, &frame)) {
    frame.x.tick_count = frame.y.tick_count = 0;
    LaminaCanvasText(svg, (LaminaPixel){box.left + box.width / 2, box.top + box.height / 2},
                     LAMINA_TEXT_MIDDLE,
                     plot->scales[1] == LAMINA_SCALE_LOG ? "No value is above zero" : "No values");
  }
  LaminaFrameDrawGrid(svg, &frame);
  for (PetscInt i = 0; i < plot->count; i++) DrawCurve(svg, &frame, &plot->curves[i], i);
  DrawTriangle(svg, plot, &frame, LowestSlope(plot));
  LaminaFrameDraw(svg, &frame);
  DrawLegend(svg, plot, box);
}

/* The box of a plot that starts at `top`, among `count` plots */
static LaminaBox Place(LaminaPlot plot, PetscInt count, PetscReal left, PetscReal top)
{
  const PetscReal beside =
      fmax(LEGEND_STEP * (PetscReal)(plot->count + 1), LaminaCanvasTextWidth(plot->labels[1]));

  return (LaminaBox){left, top + MARGIN + (plot->title[0] ? TITLE_HEIGHT : 0), BOX_WIDTH,
                     fmax(count > 1 ? 210 : 330, beside)};
}

void LaminaPlotsDraw(FILE *svg, PetscInt count, const LaminaPlot plots[])
{
  PetscReal left = 0, width = 0, bottom = 0;
  LaminaFrame frame;

  for (PetscInt i = 0; i < count; i++) {
    const LaminaBox box = Place(plots[i], count, 0, bottom);
    ChooseAxes(plots[i], &frame);
    left = fmax(left, LaminaAxisMargin(&frame.y) + 4);
    width = fmax(width, fmax(BOX_WIDTH + LegendWidth(plots[i]), LaminaCanvasTextWidth(plots[i]->title)));
    bottom = box.top + box.height + LAMINA_AXIS_DEPTH;
  }
  LaminaCanvasBegin(svg, left + width + MARGIN + 4, bottom + 4);
  bottom = 0;
  for (PetscInt i = 0; i < count; i++) {
    const LaminaBox box = Place(plots[i], count, left, bottom);
    Draw(svg, plots[i], box);
    bottom = box.top + box.height + LAMINA_AXIS_DEPTH;
  }
  LaminaCanvasEnd(svg);
}

static PetscErrorCode WriteOne(FILE *svg, void *ctx)
{
  LaminaPlot plot = ctx;

  LaminaPlotsDraw(svg, 1, &plot);
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaPlotWrite(LaminaPlot plot, const char path[])
{
  PetscFunctionBegin;
  CheckPlot(plot);
  PetscCheck(path, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The path is null");
  PetscCall(LaminaFileWrite(PETSC_COMM_SELF, "Plot", path, WriteOne, plot));
  PetscFunctionReturn(PETSC_SUCCESS);
}
