/* The plot of a 1D solution: the whole domain and a panel for each layer, then the same for the error. */
#include "base/text.h"
#include "output/profile.h"

#define WIDTH 760.0
#define MARGIN 16.0
#define HEADER 26.0
#define TITLE 26.0
#define INSET 8.0
#define RUG 7.0 /* the height of the marks for the nodes */
#define MOST_PANELS (1 + LAMINA_MAX_SHOWN_LAYERS)

static const LaminaStroke strokes[LAMINA_SERIES_COUNT] = {
    {"#0072b2", 1.7, PETSC_FALSE}, {"#d55e00", 1.3, PETSC_TRUE}, {"#009e73", 1.1, PETSC_FALSE}};
static const LaminaStroke rug_stroke = {"#555555", 0.8, PETSC_FALSE};
static const char band_colour[] = "#fbeccb";

typedef struct {
  const LaminaSolved *solved;
  PetscInt count;
  LaminaProfile panels[MOST_PANELS]; /* the domain, then the layers */
} Figure;

/* A window that ends at its origin is labelled by the distance from that end. */
static PetscReal Direction(const Figure *figure, PetscInt panel)
{
  return panel > 0 && figure->panels[panel].window.to == 0 ? -1 : 1;
}

/* With the digits that tell it apart in a domain which may lie far from 0 */
static void NamePlace(const Figure *figure, PetscReal place, char text[LAMINA_LABEL_SIZE])
{
  const LaminaWindow domain = figure->panels[0].window;

  LaminaCanvasNumber(place, 7 + (int)fmin(log10(fmax(fabs(place) / (domain.to - domain.from), 1)), 8), text);
}

static void SetAbscissa(const Figure *figure, PetscInt panel, PetscInt labels, LaminaAxis *axis)
{
  const LaminaWindow window = figure->panels[panel].window;
  char place[LAMINA_LABEL_SIZE], label[2 * LAMINA_LABEL_SIZE] = "\\it{x}";

  if (Direction(figure, panel) < 0) {
    NamePlace(figure, window.origin, place);
    snprintf(label, sizeof(label), window.origin != 0 ? "%s − \\it{x}" : "−\\it{x}", place);
    LaminaAxisSet(axis, label, LAMINA_SCALE_LINEAR, (LaminaRange){0, -window.from}, labels);
    axis->start = -window.from, axis->end = 0;
    return;
  }
  if (window.from == 0) NamePlace(figure, fabs(window.origin), place);
  else LaminaCanvasNumber(fabs(window.origin), 15, place);
  if (window.origin != 0) LaminaTextAppend(label, sizeof(label), window.origin > 0 ? " − " : " + ", place);
  LaminaAxisSet(axis, label, LAMINA_SCALE_LINEAR, (LaminaRange){window.from, window.to}, labels);
}

static void SetOrdinate(const LaminaProfile *profile, PetscBool error, LaminaAxis *axis)
{
  LaminaRange range = profile->ranges[error ? LAMINA_SERIES_ERROR : LAMINA_SERIES_U];

  if (!error) {
    LaminaRangeInclude(&range, profile->ranges[LAMINA_SERIES_EXACT].low);
    LaminaRangeInclude(&range, profile->ranges[LAMINA_SERIES_EXACT].high);
  }
  range = LaminaRangePad(range, LAMINA_SCALE_LINEAR);
  range.low -= 0.03 * (range.high - range.low); /* room for the marks of the nodes */
  LaminaAxisSet(axis, error ? "\\it{u}_{h} − \\it{u}" : "\\it{u}", LAMINA_SCALE_LINEAR, range, error ? 4 : 5);
}

static void DrawSeries(FILE *svg, const LaminaFrame *frame, const LaminaProfile *profile, LaminaSeries series,
                       PetscReal direction)
{
  LaminaPen pen = LaminaPenBegin(svg, strokes[series]);

  for (const LaminaProfileColumn *column = profile->columns[series];
       column < profile->columns[series] + LAMINA_PROFILE_COLUMNS; column++) {
    const PetscBool rising = (PetscBool)(column->lowest.offset <= column->highest.offset);
    const LaminaProfilePoint points[] = {column->first, rising ? column->lowest : column->highest,
                                         rising ? column->highest : column->lowest, column->last};
    for (int i = 0; i < 4 && column->used; i++)
      LaminaPenTo(&pen, LaminaFramePixel(frame, direction * points[i].offset, points[i].value));
  }
  LaminaPenEnd(&pen);
}

static void DrawRug(FILE *svg, const LaminaFrame *frame, const LaminaProfile *profile, PetscReal direction)
{
  const LaminaWindow window = profile->window;
  const LaminaBox box = frame->box;
  LaminaPen pen = LaminaPenBegin(svg, rug_stroke);

  for (PetscInt i = 0; i < LAMINA_PROFILE_COLUMNS; i++) {
    const PetscReal offset =
        window.from + (window.to - window.from) * ((PetscReal)i + 0.5) / LAMINA_PROFILE_COLUMNS;
    const PetscReal x = LaminaFramePixel(frame, direction * offset, 0).x;
    if (!profile->has_node[i]) continue;
    LaminaPenTo(&pen, (LaminaPixel){x, box.top + box.height});
    LaminaPenTo(&pen, (LaminaPixel){x, box.top + box.height - RUG});
    LaminaPenLift(&pen);
  }
  LaminaPenEnd(&pen);
}

/* Shade the place of each layer, wide enough to be seen. */
static void DrawBands(FILE *svg, const Figure *figure, const LaminaFrame *frame)
{
  const PetscReal least = 9;

  for (PetscInt panel = 1; panel < figure->count; panel++) {
    const LaminaWindow window = figure->panels[panel].window;
    const PetscReal from = LaminaFramePixel(frame, window.origin + window.from, 0).x;
    const PetscReal to = LaminaFramePixel(frame, window.origin + window.to, 0).x,
                    width = fmax(to - from, least);
    const PetscReal start = (from + to - width) / 2;
    LaminaCanvasBox(svg, (LaminaBox){start, frame->box.top, width, frame->box.height}, band_colour, "none");
  }
}

static void DrawTitle(FILE *svg, const Figure *figure, PetscInt panel, PetscBool error, LaminaBox box)
{
  char place[LAMINA_LABEL_SIZE], title[2 * LAMINA_LABEL_SIZE];

  NamePlace(figure, figure->panels[panel].window.origin, place);
  if (panel == 0) snprintf(title, sizeof(title), "%s", error ? "Error" : "Solution and mesh");
  else snprintf(title, sizeof(title), "%s at \\it{x} = %s", error ? "Error" : "Layer", place);
  LaminaCanvasText(svg, (LaminaPixel){box.left + box.width / 2, box.top - 8}, LAMINA_TEXT_MIDDLE, title);
}

/* `cell` has room for the title and the axes. */
static void DrawPanel(FILE *svg, const Figure *figure, PetscInt panel, PetscBool error, LaminaBox cell)
{
  const LaminaProfile *const profile = &figure->panels[panel];
  const PetscReal direction = Direction(figure, panel), usual_margin = 66;
  LaminaFrame frame;

  SetOrdinate(profile, error, &frame.y);
  const PetscReal margin = fmax(LaminaAxisMargin(&frame.y), usual_margin);
  frame.box = (LaminaBox){cell.left + margin, cell.top + TITLE, cell.width - margin - MARGIN,
                          cell.height - TITLE - LAMINA_AXIS_DEPTH};
  SetAbscissa(figure, panel, frame.box.width > 300 ? 5 : 4, &frame.x);
  /* A layer at an end must not vanish into the frame. */
  const PetscReal inset = (frame.x.end - frame.x.start) * INSET / frame.box.width;
  frame.x.start -= inset, frame.x.end += inset;
  if (panel == 0) DrawBands(svg, figure, &frame);
  LaminaFrameDrawGrid(svg, &frame);
  DrawRug(svg, &frame, profile, direction);
  LaminaFrameDraw(svg, &frame);
  DrawSeries(svg, &frame, profile, error ? LAMINA_SERIES_ERROR : LAMINA_SERIES_U, direction);
  if (!error && figure->solved->has_exact) DrawSeries(svg, &frame, profile, LAMINA_SERIES_EXACT, direction);
  for (PetscInt i = 0; i < profile->node_count && profile->node_count <= LAMINA_PROFILE_NODES && !error; i++)
    LaminaCanvasMarker(
        svg, LaminaFramePixel(&frame, direction * profile->nodes[i].offset, profile->nodes[i].value), 0,
        profile->node_count > 24 ? 1.5 : 2.2, strokes[LAMINA_SERIES_U].colour);
  DrawTitle(svg, figure, panel, error, frame.box);
}

/* One layer stands beside the domain, and more stand in rows under it. */
static LaminaBox Cell(const Figure *figure, PetscInt panel, PetscBool error, PetscReal top)
{
  const PetscInt layers = figure->count - 1, across = layers == 2 || layers == 4 ? 2 : 3,
                 row = (panel - 1) / across;
  const PetscReal tall = error ? 230 : 320, low = error ? 210 : 240, split = 0.6 * WIDTH;

  if (panel == 0) return (LaminaBox){0, top, layers == 1 ? split : WIDTH, tall};
  if (layers == 1) return (LaminaBox){split, top, WIDTH - split, tall};
  return (LaminaBox){WIDTH / (PetscReal)across * (PetscReal)((panel - 1) % across),
                     top + tall + low * (PetscReal)row, WIDTH / (PetscReal)across, low};
}

static PetscReal Bottom(const Figure *figure, PetscBool error, PetscReal top)
{
  const LaminaBox last = Cell(figure, figure->count - 1, error, top);
  return last.top + last.height;
}

/* The parameters that the problem uses, the size, and whether the tolerance was missed */
static PetscErrorCode Describe(const LaminaSolved *solved, size_t size, char text[])
{
  const LaminaScope *const scope = LaminaProblemGetScope(solved->problem);
  char part[LAMINA_LABEL_SIZE], list[LAMINA_MESSAGE_SIZE] = "";
  PetscInt elements, unknowns;
  LaminaStatus status;

  PetscFunctionBegin;
  PetscCall(LaminaSolutionGetStatus(solved->solution, &status, NULL));
  for (PetscInt i = 0; i < scope->parameters; i++) {
    if (!LaminaProblemUsesParameter(solved->problem, scope->names[i])) continue;
    LaminaCanvasParameter(scope->names[i], scope->values[i], part);
    LaminaTextAppend(list, sizeof(list), ", ", part);
  }
  PetscCall(LaminaSolutionGetSize(solved->solution, &elements, &unknowns));
  snprintf(part, sizeof(part), "%" PetscInt_FMT " element%s, %" PetscInt_FMT " unknown%s", elements,
           elements == 1 ? "" : "s", unknowns, unknowns == 1 ? "" : "s");
  LaminaTextAppend(list, sizeof(list), ", ", part);
  PetscCall(
      PetscSNPrintf(text, size, "%s%s", status == LAMINA_SOLVED ? "" : "Not within the tolerance; ", list));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void DrawLegend(FILE *svg, PetscReal baseline)
{
  static const char *const labels[] = {"computed", "exact"};
  PetscReal right = WIDTH - MARGIN;

  for (int series = LAMINA_SERIES_EXACT; series >= LAMINA_SERIES_U; series--) {
    const PetscReal left = right - LaminaCanvasTextWidth(labels[series]);
    LaminaCanvasText(svg, (LaminaPixel){left, baseline}, LAMINA_TEXT_START, labels[series]);
    LaminaCanvasLine(svg, (LaminaPixel){left - 29, baseline - 4}, (LaminaPixel){left - 6, baseline - 4},
                     strokes[series]);
    right = left - 40;
  }
}

static PetscErrorCode Draw(FILE *svg, const Figure *figure)
{
  const PetscReal middle = Bottom(figure, PETSC_FALSE, HEADER), baseline = HEADER - 6;
  char description[LAMINA_MESSAGE_SIZE];

  PetscFunctionBegin;
  PetscCall(Describe(figure->solved, sizeof(description), description));
  LaminaCanvasShorten(description, WIDTH - 2 * MARGIN - (figure->solved->has_exact ? 190 : 0));
  LaminaCanvasBegin(svg, WIDTH,
                    (figure->solved->has_exact ? Bottom(figure, PETSC_TRUE, middle) : middle) + 4);
  LaminaCanvasText(svg, (LaminaPixel){MARGIN, baseline}, LAMINA_TEXT_START, description);
  if (figure->solved->has_exact) DrawLegend(svg, baseline);
  for (PetscInt panel = 0; panel < figure->count; panel++) {
    DrawPanel(svg, figure, panel, PETSC_FALSE, Cell(figure, panel, PETSC_FALSE, HEADER));
    if (figure->solved->has_exact)
      DrawPanel(svg, figure, panel, PETSC_TRUE, Cell(figure, panel, PETSC_TRUE, middle));
  }
  LaminaCanvasEnd(svg);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsWorthShowing(const Figure *figure, const LaminaProfile *layer)
{
  const LaminaWindow window = layer->window, domain = figure->panels[0].window;
  const LaminaRange u = layer->ranges[LAMINA_SERIES_U], exact = layer->ranges[LAMINA_SERIES_EXACT];

  if (figure->solved->automatic || layer->node_count > 3) return PETSC_TRUE;
  /* A coarse element that spans a layer is plain to see already. */
  if (window.to - window.from > 0.02 * (domain.to - domain.from)) return PETSC_FALSE;
  /* A fitted space has a little layer of its own at every node. */
  return (PetscBool)(window.from == 0 || window.to == 0 || layer->node_count > 1 ||
                     exact.high - exact.low > (u.high - u.low) / 4);
}

static PetscErrorCode Survey(Figure *figure)
{
  const LaminaProblemTraits *const traits = LaminaProblemGetTraits(figure->solved->problem);
  LaminaWindow layers[LAMINA_MAX_SHOWN_LAYERS];
  PetscInt count;

  PetscFunctionBegin;
  PetscCall(LaminaProfileMake(figure->solved, (LaminaWindow){0, traits->bounds[0], traits->bounds[1]},
                              figure->panels));
  PetscCall(LaminaProfileFindLayers(figure->solved, figure->panels, &count, layers));
  figure->count = 1;
  for (PetscInt i = 0; i < count; i++) {
    PetscCall(LaminaProfileMake(figure->solved, layers[i], &figure->panels[figure->count]));
    if (IsWorthShowing(figure, &figure->panels[figure->count])) figure->count++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaWriteSVG_Line(FILE *stream, void *solved)
{
  Figure *figure;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(1, &figure));
  figure->solved = solved;
  PetscErrorCode code = Survey(figure);
  if (!code && stream) code = Draw(stream, figure);
  PetscCall(PetscFree(figure));
  PetscFunctionReturn(code);
}
