/* Chooses round ticks for an axis, and draws axes and frames. */
#include "output/axes.h"
#include <float.h>

#define TICK_LENGTH 4.5
#define SLACK 1e-6 /* of a step, so that rounding does not lose a tick at an end */

LaminaRange LaminaRangePad(LaminaRange range, LaminaScale scale)
{
  const PetscReal air = 0.06, huge = PETSC_MAX_REAL / 4, tiny = 1e-300;

  if (scale == LAMINA_SCALE_LOG) {
    if (!(range.low <= range.high)) return (LaminaRange){0.1, 10};
    const PetscReal decades = log10(range.high) - log10(range.low);
    const PetscReal factor = pow(10, PetscMax(air * decades, (0.5 - decades) / 2));
    return (LaminaRange){PetscMax(range.low / factor, DBL_MIN), PetscMin(range.high * factor, huge)};
  }
  const PetscReal size = PetscMax(fabs(range.low), fabs(range.high));
  if (!(range.low <= range.high) || size < tiny) return (LaminaRange){-1, 1};
  /* Variation at the level of rounding is drawn as the constant that it is. */
  const PetscReal spread = range.high / 2 - range.low / 2,
                  pad = spread > 1e-12 * size ? 2 * air * spread : size / 2;
  return (LaminaRange){PetscMax(range.low - pad, -huge), PetscMin(range.high + pad, huge)};
}

void LaminaAxisAddTick(LaminaAxis *axis, PetscReal value, const char label[])
{
  if (axis->tick_count == LAMINA_MAX_TICKS) return;
  LaminaTick *const tick = &axis->ticks[axis->tick_count++];
  tick->value = value;
  snprintf(tick->label, sizeof(tick->label), "%.47s", label);
}

/* The least of 1, 2 and 5 times a power of ten that is at least `rough` */
static PetscReal RoundStep(PetscReal rough)
{
  const PetscReal power = pow(10, floor(log10(rough))), ratio = rough / power / (1 + SLACK);
  return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

/* The roundest number in the range */
static PetscReal RoundOffset(LaminaRange range)
{
  PetscReal unit = pow(10, ceil(log10(fabs(range.high))));

  while (ceil(range.low / unit) * unit > range.high && unit > (range.high - range.low) / 100) unit /= 10;
  return ceil(range.low / unit) * unit;
}

/* "(label − offset) / 10^power", leaving out what is zero */
static void NameLinearAxis(LaminaAxis *axis, const char label[], PetscReal offset, int power)
{
  char number[LAMINA_LABEL_SIZE], shift[LAMINA_LABEL_SIZE] = "", unit[32] = "";
  const PetscBool bracket =
      (PetscBool)(power && (offset != 0 || strstr(label, " − ") || strstr(label, " + ")));

  LaminaCanvasNumber(fabs(offset), 15, number);
  if (offset != 0) snprintf(shift, sizeof(shift), " %s %.60s", offset > 0 ? "−" : "+", number);
  if (power) snprintf(unit, sizeof(unit), " / 10^{%d}", power);
  snprintf(axis->label, sizeof(axis->label), "%s%.160s%.70s%s%s", bracket ? "(" : "", label, shift,
           bracket ? ")" : "", unit);
}

static void SetLinearTicks(LaminaAxis *axis, const char label[], LaminaRange range, PetscInt labels)
{
  const PetscReal span = range.high - range.low, step = RoundStep(span / (PetscReal)(labels + 1));
  const PetscReal offset = span < 1e-3 * fabs(range.high) ? RoundOffset(range) : 0;
  const PetscReal low = range.low - offset, high = range.high - offset;
  /* 0, 5, 10 reads better than 0, 0.5, 1.0 */
  const int decade = (int)floor(log10(PetscMax(fabs(low), fabs(high)) / 1.5));
  const int power = decade < -2 || decade > 3 ? decade : 0;
  const PetscReal shown_step = step / pow(10, power);
  const int decimals = PetscMax(0, -(int)floor(log10(shown_step) + SLACK));
  const long last = lround(floor(high / step + SLACK));

  NameLinearAxis(axis, label, offset, power);
  for (long k = lround(ceil(low / step - SLACK)); k <= last; k++) {
    char text[48];
    snprintf(text, sizeof(text), "%s%.*f", k < 0 ? "−" : "", k ? decimals : 0,
             (PetscReal)labs(k) * shown_step);
    LaminaAxisAddTick(axis, offset + (PetscReal)k * step, text);
  }
}

/* Is the tick at digit * 10^decade labelled, on an axis so many decades long? */
static PetscBool IsLabelled(int digit, int decade, PetscReal decades, int stride)
{
  if (digit == 1) return (PetscBool)(decade % stride == 0);
  return (PetscBool)(decades < 0.8 ? digit != 7 && digit != 9 : decades < 2 && (digit == 2 || digit == 5));
}

static void SetLogTicks(LaminaAxis *axis, LaminaRange range, PetscInt labels)
{
  const PetscReal low = log10(range.low), high = log10(range.high), decades = high - low;
  const int stride = (int)RoundStep(PetscMax(1, decades / (PetscReal)(labels + 3)));
  const PetscBool plain = (PetscBool)(low > -1.5 && high < 3.5);

  for (int decade = (int)floor(low); decade <= high; decade++) {
    for (int digit = 1; digit <= (decades < 8 ? 9 : 1); digit++) {
      const PetscReal value = digit * pow(10, decade);
      const PetscBool labelled = IsLabelled(digit, decade, decades, stride);
      char text[48] = "";
      if (value < range.low || value > range.high || (!labelled && decades > 40)) continue;
      if (labelled && plain) snprintf(text, sizeof(text), "%g", value);
      else if (labelled && digit == 1) snprintf(text, sizeof(text), "10^{%d}", decade);
      else if (labelled) snprintf(text, sizeof(text), "%d×10^{%d}", digit, decade);
      LaminaAxisAddTick(axis, value, text);
    }
  }
}

void LaminaAxisSet(LaminaAxis *axis, const char label[], LaminaScale scale, LaminaRange range,
                   PetscInt labels)
{
  axis->scale = scale;
  axis->start = range.low;
  axis->end = range.high;
  axis->tick_count = 0;
  snprintf(axis->label, sizeof(axis->label), "%s", label);
  if (scale == LAMINA_SCALE_LOG) SetLogTicks(axis, range, labels);
  else SetLinearTicks(axis, label, range, labels);
}

PetscReal LaminaAxisFraction(const LaminaAxis *axis, PetscReal value)
{
  if (axis->scale == LAMINA_SCALE_LINEAR) return (value - axis->start) / (axis->end - axis->start);
  return value > 0 ? (log(value) - log(axis->start)) / (log(axis->end) - log(axis->start)) : NAN;
}

PetscReal LaminaAxisMargin(const LaminaAxis *axis)
{
  PetscReal widest = 0;

  for (PetscInt i = 0; i < axis->tick_count; i++)
    widest = PetscMax(widest, LaminaCanvasTextWidth(axis->ticks[i].label));
  return ceil(widest + TICK_LENGTH + 2.2 * LAMINA_FONT_SIZE);
}

/* The point `outside` an edge of the box, a fraction of the way along it */
static LaminaPixel BesideEdge(LaminaBox box, LaminaEdge edge, PetscReal fraction, PetscReal outside)
{
  if (edge == LAMINA_EDGE_BOTTOM)
    return (LaminaPixel){box.left + fraction * box.width, box.top + box.height + outside};
  return (LaminaPixel){edge == LAMINA_EDGE_LEFT ? box.left - outside : box.left + box.width + outside,
                       box.top + (1 - fraction) * box.height};
}

void LaminaAxisDraw(FILE *svg, const LaminaAxis *axis, LaminaBox box, LaminaEdge edge)
{
  static const LaminaTextAnchor anchors[] = {LAMINA_TEXT_MIDDLE, LAMINA_TEXT_END, LAMINA_TEXT_START};
  const PetscBool level = (PetscBool)(edge == LAMINA_EDGE_BOTTOM);
  const PetscReal size = LAMINA_FONT_SIZE;
  PetscReal last_x = -INFINITY, last_width = 0;

  for (PetscInt i = 0; i < axis->tick_count; i++) {
    const LaminaTick *const tick = &axis->ticks[i];
    const PetscReal fraction = LaminaAxisFraction(axis, tick->value),
                    width = LaminaCanvasTextWidth(tick->label);
    LaminaPixel at = BesideEdge(box, edge, fraction, TICK_LENGTH + (level ? 2 : 3));
    LaminaCanvasLine(svg, BesideEdge(box, edge, fraction, 0),
                     BesideEdge(box, edge, fraction, width > 0 ? TICK_LENGTH : TICK_LENGTH / 2),
                     (LaminaStroke){LAMINA_INK, 0.8, PETSC_FALSE});
    if (width == 0 || (level && fabs(at.x - last_x) < (width + last_width) / 2 + 3)) continue;
    at.y += level ? size : 0.35 * size;
    LaminaCanvasText(svg, at, anchors[edge], tick->label);
    last_x = at.x, last_width = width;
  }
  const PetscReal margin = level ? LAMINA_AXIS_DEPTH : LaminaAxisMargin(axis);
  LaminaCanvasText(svg, BesideEdge(box, edge, 0.5, margin - (edge == LAMINA_EDGE_LEFT ? 1.25 : 0.5) * size),
                   level ? LAMINA_TEXT_MIDDLE : LAMINA_TEXT_UPRIGHT, axis->label);
}

LaminaPixel LaminaFramePixel(const LaminaFrame *frame, PetscReal x, PetscReal y)
{
  return (LaminaPixel){frame->box.left + LaminaAxisFraction(&frame->x, x) * frame->box.width,
                       frame->box.top + (1 - LaminaAxisFraction(&frame->y, y)) * frame->box.height};
}

void LaminaFrameDrawGrid(FILE *svg, const LaminaFrame *frame)
{
  const LaminaStroke faint = {"#e6e6e6", 0.7, PETSC_FALSE};

  for (int upright = 0; upright < 2; upright++) {
    const LaminaAxis *const axis = upright ? &frame->y : &frame->x;
    const LaminaEdge edge = upright ? LAMINA_EDGE_LEFT : LAMINA_EDGE_BOTTOM;
    const PetscReal across = upright ? frame->box.width : frame->box.height;
    for (PetscInt i = 0; i < axis->tick_count; i++) {
      const PetscReal fraction = LaminaAxisFraction(axis, axis->ticks[i].value);
      if (!axis->ticks[i].label[0]) continue;
      LaminaCanvasLine(svg, BesideEdge(frame->box, edge, fraction, 0),
                       BesideEdge(frame->box, edge, fraction, -across), faint);
    }
  }
}

void LaminaFrameDraw(FILE *svg, const LaminaFrame *frame)
{
  LaminaCanvasBox(svg, frame->box, "none", LAMINA_INK);
  LaminaAxisDraw(svg, &frame->x, frame->box, LAMINA_EDGE_BOTTOM);
  LaminaAxisDraw(svg, &frame->y, frame->box, LAMINA_EDGE_LEFT);
}
