/* A 2D solution as colour maps: on the rectangle, where a thin layer cannot be seen; with all the
   elements drawn equally large, which opens the layers up; and likewise the error, if it is known. */
#include "output/axes.h"
#include "output/plane_grid.h"
#include "output/raster.h"

enum { PIXELS = 320, COLOURS = 255, MOST_MESH_LINES = 48, LABELS = 5, STOPS = 9 };
#define SIDE 320.0
#define TOP 34.0
#define BAR 14.0
#define GAP 16.0

typedef unsigned char Stops[STOPS][3];
/* Viridis, by S. van der Walt and N. Smith (CC0), and a scale from blue through white to red */
static const Stops sequential = {{68, 1, 84},    {71, 45, 123},  {59, 82, 139},
                                 {44, 114, 142}, {33, 145, 140}, {40, 174, 128},
                                 {94, 201, 98},  {173, 220, 48}, {253, 231, 37}};
static const Stops diverging = {{25, 70, 145},   {65, 120, 185},  {130, 172, 215},
                                {195, 218, 235}, {248, 248, 248}, {248, 208, 190},
                                {235, 150, 125}, {205, 85, 70},   {155, 20, 35}};

typedef struct {
  const char *title;
  LaminaColumn column;
  PetscBool stretched, has_bar;
  PetscReal *values; /* of the pixels, by rows from the top */
  LaminaFrame frame;
  LaminaAxis scale;
  LaminaBox bar;
} Map;

/* The coordinate that lies a fraction of the way along a map */
static PetscReal Position(const LaminaAxisSpace *space, PetscBool stretched, PetscReal fraction)
{
  const PetscReal left = space->elements[0].left.x, index = fraction * space->count;
  const PetscInt e = PetscMin((PetscInt)index, space->count - 1);

  if (!stretched) return left + fraction * (space->elements[space->count - 1].right.x - left);
  return LaminaElementPosition(&space->elements[e], index - e, e + 1 - index).x;
}

static PetscErrorCode Paint(LaminaOutputGrid *grid, Map *map, LaminaRange *range)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    grid->axes[d].count = 0;
    for (PetscInt k = 0; k < PIXELS; k++)
      PetscCall(LaminaOutputGridAdd(
          grid, d, Position(&grid->solved->field->axis[d], map->stretched, k / (PIXELS - 1.0))));
  }
  for (PetscInt row = 0; row < PIXELS; row++) {
    PetscCall(LaminaOutputGridEvaluate(grid, PIXELS - 1 - row));
    for (PetscInt i = 0; i < PIXELS; i++)
      LaminaRangeInclude(range, map->values[row * PIXELS + i] = grid->row[map->column][i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A node inside a layer is named by its distance from the end. */
static void NameNode(const LaminaAxisSpace *space, PetscInt node, char text[3 * LAMINA_LABEL_SIZE])
{
  const LaminaCoordinate ends[2] = {space->elements[0].left, space->elements[space->count - 1].right};
  const LaminaCoordinate at = LaminaAxisSpaceNode(space, node);
  const PetscReal distances[2] = {LaminaCoordinateDistance(ends[0], at),
                                  LaminaCoordinateDistance(at, ends[1])};
  const PetscInt end = distances[1] < distances[0];
  char origin[LAMINA_LABEL_SIZE], offset[LAMINA_LABEL_SIZE];

  LaminaCanvasNumber(ends[end].x, 4, origin);
  LaminaCanvasNumber(distances[end], 1, offset);
  if (distances[end] == 0) sprintf(text, "%s", origin);
  else if (distances[end] > 0.01 * (distances[0] + distances[1])) LaminaCanvasNumber(at.x, 3, text);
  else if (end == 0 && ends[0].x == 0) sprintf(text, "%s", offset);
  else sprintf(text, "%s%s%s", origin, end ? "−" : "+", offset);
}

static void SetAxis(const LaminaAxisSpace *space, PetscBool stretched, const char label[], LaminaAxis *axis)
{
  const LaminaRange ends = {space->elements[0].left.x, space->elements[space->count - 1].right.x};
  const PetscInt steps = PetscMin(space->count, LABELS - 1);
  char text[3 * LAMINA_LABEL_SIZE];

  LaminaAxisSet(axis, label, LAMINA_SCALE_LINEAR, stretched ? (LaminaRange){0, space->count} : ends, LABELS);
  if (!stretched) return;
  axis->tick_count = 0;
  (void)snprintf(axis->label, sizeof(axis->label), "%s", label);
  for (PetscInt k = 0; k <= steps; k++) {
    const PetscInt node = (PetscInt)round((PetscReal)k * space->count / steps);
    NameNode(space, node, text);
    LaminaAxisAddTick(axis, node, text);
  }
}

/* Place a map from `left` on, and return where it ends. */
static PetscReal Arrange(const LaminaField *field, LaminaRange range, PetscReal left, Map *map)
{
  const PetscBool error = (PetscBool)(map->column == LAMINA_COLUMN_ERROR);
  const PetscReal size = PetscMax(fabs(range.low), fabs(range.high));

  if (error && isfinite(size)) range = (LaminaRange){-size, size};
  if (!(range.high - range.low > LAMINA_LEAST_VARIATION * size))
    range = LaminaRangePad(range, LAMINA_SCALE_LINEAR);
  SetAxis(&field->axis[0], map->stretched, "\\it{x}", &map->frame.x);
  SetAxis(&field->axis[1], map->stretched, "\\it{y}", &map->frame.y);
  LaminaAxisSet(&map->scale, error ? "error" : "\\it{u}", LAMINA_SCALE_LINEAR, range, LABELS + 1);
  map->frame.box = (LaminaBox){left + LaminaAxisMargin(&map->frame.y), TOP, SIDE, SIDE};
  map->bar = (LaminaBox){map->frame.box.left + SIDE + GAP, TOP, BAR, SIDE};
  return map->has_bar ? map->bar.left + BAR + LaminaAxisMargin(&map->scale) + GAP : map->bar.left;
}

/* The last colour, grey, is for values that are not finite. */
static void FillPalette(const Stops stops, LaminaRaster *raster)
{
  for (int c = 0; c < 3; c++) {
    for (int k = 0; k < COLOURS; k++) {
      const PetscReal place = k * (STOPS - 1.0) / (COLOURS - 1);
      const int stop = PetscMin((int)place, STOPS - 2);
      raster->palette[k][c] =
          (unsigned char)round(stops[stop][c] + (place - stop) * (stops[stop + 1][c] - stops[stop][c]));
    }
    raster->palette[COLOURS][c] = 128;
  }
}

static void DrawMesh(FILE *svg, const LaminaField *field, const LaminaFrame *frame)
{
  const LaminaStroke stroke = {LAMINA_INK, 0.25, PETSC_FALSE};
  const PetscInt across = field->axis[0].count, up = field->axis[1].count;

  if (PetscMax(across, up) > MOST_MESH_LINES) return;
  for (PetscInt i = 1; i < across; i++)
    LaminaCanvasLine(svg, LaminaFramePixel(frame, i, 0), LaminaFramePixel(frame, i, up), stroke);
  for (PetscInt j = 1; j < up; j++)
    LaminaCanvasLine(svg, LaminaFramePixel(frame, 0, j), LaminaFramePixel(frame, across, j), stroke);
}

static void Draw(FILE *svg, const LaminaField *field, const Map *map, unsigned char pixels[])
{
  LaminaRaster raster = {.width = PIXELS, .height = PIXELS, .pixels = pixels};
  const LaminaBox box = map->frame.box;

  FillPalette(map->column == LAMINA_COLUMN_ERROR ? diverging : sequential, &raster);
  for (PetscInt k = 0; k < PIXELS * PIXELS; k++) {
    const PetscReal fraction = LaminaAxisFraction(&map->scale, map->values[k]);
    pixels[k] = isfinite(fraction) ? (unsigned char)round(PetscClipInterval(fraction, 0, 1) * (COLOURS - 1))
                                   : COLOURS;
  }
  LaminaCanvasRaster(svg, box, &raster);
  if (map->stretched) DrawMesh(svg, field, &map->frame);
  LaminaFrameDraw(svg, &map->frame);
  LaminaCanvasText(svg, (LaminaPixel){box.left + box.width / 2, TOP - 12}, LAMINA_TEXT_MIDDLE, map->title);
  if (!map->has_bar) return;
  raster.width = 1, raster.height = COLOURS;
  for (int k = 0; k < COLOURS; k++) pixels[k] = (unsigned char)(COLOURS - 1 - k);
  LaminaCanvasRaster(svg, map->bar, &raster);
  LaminaCanvasBox(svg, map->bar, "none", LAMINA_INK);
  LaminaAxisDraw(svg, &map->scale, map->bar, LAMINA_EDGE_RIGHT);
}

static PetscErrorCode WriteMaps(LaminaOutputGrid *grid, FILE *svg)
{
  Map maps[] = {
      {.title = "the solution", .column = LAMINA_COLUMN_U},
      {.title = "with every element drawn equally large",
       .column = LAMINA_COLUMN_U,
       .stretched = PETSC_TRUE,
       .has_bar = PETSC_TRUE},
      {.title = "its error", .column = LAMINA_COLUMN_ERROR, .stretched = PETSC_TRUE, .has_bar = PETSC_TRUE}};
  const PetscInt count = grid->solved->has_exact ? 3 : 2;
  LaminaRange ranges[2] = {LAMINA_EMPTY_RANGE, LAMINA_EMPTY_RANGE}; /* of the solution and of the error */
  PetscErrorCode code = PETSC_SUCCESS;
  PetscReal *values, width = GAP / 2;
  unsigned char *pixels;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(count * PIXELS * PIXELS, &values, PIXELS * PIXELS, &pixels));
  for (PetscInt k = 0; k < count && !code; k++) {
    maps[k].values = values + k * PIXELS * PIXELS;
    code = Paint(grid, &maps[k], &ranges[k / 2]);
  }
  if (!code && svg) {
    for (PetscInt k = 0; k < count; k++) width = Arrange(grid->solved->field, ranges[k / 2], width, &maps[k]);
    LaminaCanvasBegin(svg, width, TOP + SIDE + LAMINA_AXIS_DEPTH + GAP / 2);
    for (PetscInt k = 0; k < count; k++) Draw(svg, grid->solved->field, &maps[k], pixels);
    LaminaCanvasEnd(svg);
  }
  PetscCall(PetscFree2(values, pixels));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaWriteSVG_Plane(FILE *stream, void *solved)
{
  return LaminaOutputGridWrite(solved, WriteMaps, stream);
}
