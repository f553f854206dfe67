/* Writes shapes, text and numbers as SVG elements. */
#include "output/canvas.h"
#include "base/text.h"

#define SCRIPT_SCALE 0.75

void LaminaCanvasBegin(FILE *svg, PetscReal width, PetscReal height)
{
  fprintf(
      svg,
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" viewBox=\"0 0 %.0f %.0f\" "
      "font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\" font-size=\"%g\" fill=\"%s\" "
      "stroke-linejoin=\"round\">\n",
      width, height, width, height, LAMINA_FONT_SIZE, LAMINA_INK);
  LaminaCanvasBox(svg, (LaminaBox){0, 0, ceil(width), ceil(height)}, "#ffffff", "none");
}

void LaminaCanvasEnd(FILE *svg)
{
  fputs("</svg>\n", svg);
}

void LaminaCanvasLine(FILE *svg, LaminaPixel from, LaminaPixel to, LaminaStroke stroke)
{
  LaminaPen pen = LaminaPenBegin(svg, stroke);

  LaminaPenTo(&pen, from);
  LaminaPenTo(&pen, to);
  LaminaPenEnd(&pen);
}

void LaminaCanvasBox(FILE *svg, LaminaBox box, const char fill[], const char outline[])
{
  fprintf(svg, "<rect x=\"%.6g\" y=\"%.6g\" width=\"%.6g\" height=\"%.6g\" fill=\"%s\" stroke=\"%s\"/>\n",
          box.left, box.top, box.width, box.height, fill, outline);
}

void LaminaCanvasMarker(FILE *svg, LaminaPixel at, PetscInt shape, PetscReal radius, const char colour[])
{
  /* Regular polygons, sized to look as large as the disc */
  static const struct {
    int corners;
    PetscReal first_degrees, size;
  } polygons[LAMINA_MARKER_SHAPES] = {{0, 0, 1}, {4, 45, 1.25}, {3, 90, 1.4}, {4, 0, 1.3}, {3, 270, 1.4}};
  const PetscInt kinds = LAMINA_MARKER_SHAPES, kind = shape % kinds;
  const char *const fill = shape / kinds % 2 ? "none" : colour;

  if (!isfinite(at.x) || !isfinite(at.y)) return;
  if (kind == 0) fprintf(svg, "<circle cx=\"%.2f\" cy=\"%.2f\" r=\"%g", at.x, at.y, radius);
  else fputs("<polygon points=\"", svg);
  for (int i = 0; i < polygons[kind].corners; i++) {
    const PetscReal angle =
        (polygons[kind].first_degrees / 180 + 2.0 * i / polygons[kind].corners) * PETSC_PI;
    const PetscReal reach = radius * polygons[kind].size;
    fprintf(svg, "%s%.2f,%.2f", i ? " " : "", at.x + reach * cos(angle), at.y - reach * sin(angle));
  }
  fprintf(svg, "\" fill=\"%s\" stroke=\"%s\"/>\n", fill, colour);
}

/* The bytes in the character at `text`, or 0 if it is not UTF-8 or XML forbids it */
static size_t CharacterLength(const char text[])
{
  if ((unsigned char)*text < ' ' || !strncmp(text, "\xef\xbf\xbe", 3) || !strncmp(text, "\xef\xbf\xbf", 3))
    return 0;
  return LaminaTextCharacterSize(text);
}

/* A stretch of text in one style */
typedef struct {
  const char *begin, *end;
  PetscReal drop; /* below the baseline */
  PetscBool italic;
} TextRun;

static const struct {
  const char *opening;
  PetscReal drop;
  PetscBool italic;
} marks[] = {{"^{", -5.5, PETSC_FALSE}, {"_{", 3, PETSC_FALSE}, {"\\it{", 0, PETSC_TRUE}};

static int MarkAt(const char text[])
{
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(marks); i++)
    if (!strncmp(text, marks[i].opening, strlen(marks[i].opening)) && strchr(text, '}')) return (int)i;
  return -1;
}

/* Take the next run off the front of *text. */
static TextRun NextRun(const char **text)
{
  const int mark = MarkAt(*text);
  const char *const begin = *text;

  if (mark >= 0) {
    *text = strchr(begin, '}') + 1;
    return (TextRun){begin + strlen(marks[mark].opening), *text - 1, marks[mark].drop, marks[mark].italic};
  }
  while (**text && MarkAt(*text) < 0) ++*text;
  return (TextRun){begin, *text, 0, PETSC_FALSE};
}

static void WriteEscaped(FILE *svg, TextRun run)
{
  for (const char *at = run.begin; at < run.end;) {
    const size_t length = CharacterLength(at);
    if (!length) fputs("\xef\xbf\xbd", svg); /* the replacement character */
    else if (*at == '<') fputs("&lt;", svg);
    else if (*at == '>') fputs("&gt;", svg);
    else if (*at == '&') fputs("&amp;", svg);
    else if (*at == '-' && run.drop < 0) fputs("−", svg);
    else fwrite(at, 1, length, svg);
    at += PetscMax(length, 1);
  }
}

void LaminaCanvasText(FILE *svg, LaminaPixel at, LaminaTextAnchor anchor, const char text[])
{
  static const char *const anchors[] = {"start", "middle", "end", "middle"};
  PetscReal drop = 0;

  if (!*text) return;
  if (anchor == LAMINA_TEXT_UPRIGHT)
    fprintf(svg, "<text transform=\"translate(%.1f %.1f) rotate(-90)\"", at.x, at.y);
  else fprintf(svg, "<text x=\"%.1f\" y=\"%.1f\"", at.x, at.y);
  fprintf(svg, " text-anchor=\"%s\" xml:space=\"preserve\">", anchors[anchor]);
  while (*text) {
    const TextRun run = NextRun(&text);
    fputs("<tspan", svg);
    /* Not every viewer knows baseline-shift. */
    if (run.drop != drop) fprintf(svg, " dy=\"%g\"", run.drop - drop);
    if (run.drop != 0) fprintf(svg, " font-size=\"%g\"", SCRIPT_SCALE * LAMINA_FONT_SIZE);
    fputs(run.italic ? " font-style=\"italic\">" : ">", svg);
    WriteEscaped(svg, run);
    fputs("</tspan>", svg);
    drop = run.drop;
  }
  fputs("</text>\n", svg);
}

PetscReal LaminaCanvasTextWidth(const char text[])
{
  PetscReal ems = 0;

  while (*text) {
    const TextRun run = NextRun(&text);
    for (const char *at = run.begin; at < run.end; at += PetscMax(CharacterLength(at), 1)) {
      const PetscBool wide =
          (PetscBool)(strchr("mwMW=+<>^", *at) || *at & 0x80 || (*at == '-' && run.drop < 0));
      const PetscReal em = strchr(" .,:;()ijlftr|/", *at) ? 0.34 : wide ? 0.85 : 0.63;
      ems += run.drop != 0 ? SCRIPT_SCALE * em : em;
    }
  }
  return ems * LAMINA_FONT_SIZE;
}

void LaminaCanvasShorten(char text[], PetscReal width)
{
  static const char ellipsis[] = "…";

  for (size_t length = strlen(text); length > sizeof(ellipsis) && LaminaCanvasTextWidth(text) > width;) {
    length -= sizeof(ellipsis);
    while (length && (text[length] & 0xc0) == 0x80) length--;
    memcpy(text + length, ellipsis, sizeof(ellipsis));
    length = strlen(text);
  }
}

void LaminaCanvasNumber(PetscReal value, int digits, char text[LAMINA_LABEL_SIZE])
{
  const char *const sign = value < 0 ? "−" : "";
  const PetscReal size = fabs(value);
  char plain[40];
  int power;

  if (frexp(size, &power) == 0.5 && power < -5) {
    snprintf(text, LAMINA_LABEL_SIZE, "%s2^{%d}", sign, power - 1);
    return;
  }
  snprintf(plain, sizeof(plain), "%.*e", digits - 1, size);
  const PetscReal rounded = strtod(plain, NULL);
  char *const exponent = strchr(plain, 'e');
  if (!exponent || rounded == 0 || (rounded > 0.01 && rounded < 1e5)) {
    snprintf(text, LAMINA_LABEL_SIZE, "%s%.*g", sign, PetscMax(digits, 5), rounded);
    return;
  }
  *exponent = 0;
  const PetscReal mantissa = strtod(plain, NULL);
  const long decade = strtol(exponent + 1, NULL, 10);
  if (mantissa == 1) snprintf(text, LAMINA_LABEL_SIZE, "%s10^{%ld}", sign, decade);
  else snprintf(text, LAMINA_LABEL_SIZE, "%s%.*g×10^{%ld}", sign, digits, mantissa, decade);
}

void LaminaCanvasSymbol(const char name[], char text[LAMINA_LABEL_SIZE])
{
  static const char *const symbols[][2] = {
      {"eps", "ε"},    {"alpha", "α"}, {"beta", "β"}, {"gamma", "γ"}, {"delta", "δ"},  {"kappa", "κ"},
      {"lambda", "λ"}, {"mu", "μ"},    {"nu", "ν"},   {"sigma", "σ"}, {"mesh_n", "N"}, {"disc_degree", "p"}};
  const char *symbol = strlen(name) == 1 ? name : NULL;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(symbols); i++)
    if (!strcmp(name, symbols[i][0])) symbol = symbols[i][1];
  snprintf(text, LAMINA_LABEL_SIZE, symbol ? "\\it{%s}" : "%.64s", symbol ? symbol : name);
}

void LaminaCanvasParameter(const char name[], PetscReal value, char text[LAMINA_LABEL_SIZE])
{
  char symbol[LAMINA_LABEL_SIZE], number[LAMINA_LABEL_SIZE];

  LaminaCanvasSymbol(name, symbol);
  LaminaCanvasNumber(value, 6, number);
  snprintf(text, LAMINA_LABEL_SIZE, "%.64s = %.64s", symbol, number);
}

LaminaPen LaminaPenBegin(FILE *svg, LaminaStroke stroke)
{
  fprintf(svg, "<path fill=\"none\" stroke=\"%s\" stroke-width=\"%g\"%s d=\"", stroke.colour, stroke.width,
          stroke.dashed ? " stroke-dasharray=\"5 4\"" : "");
  return (LaminaPen){.svg = svg};
}

static void Draw(LaminaPen *pen, LaminaPixel point)
{
  fprintf(pen->svg, "%c%.6g %.6g", pen->down ? 'L' : 'M', round(100 * point.x) / 100,
          round(100 * point.y) / 100);
  pen->drawn = point;
  pen->down = PETSC_TRUE;
  pen->has_skipped = PETSC_FALSE;
}

void LaminaPenTo(LaminaPen *pen, LaminaPixel point)
{
  const PetscReal unseen = 1.2;

  if (!isfinite(point.x) || !isfinite(point.y)) LaminaPenLift(pen);
  else if (pen->down && hypot(point.x - pen->drawn.x, point.y - pen->drawn.y) < unseen) {
    pen->skipped = point;
    pen->has_skipped = PETSC_TRUE;
  } else {
    /* A long stroke must start from the true corner. */
    if (pen->has_skipped && hypot(point.x - pen->skipped.x, point.y - pen->skipped.y) > 2 * unseen)
      Draw(pen, pen->skipped);
    Draw(pen, point);
  }
}

void LaminaPenLift(LaminaPen *pen)
{
  if (pen->has_skipped) Draw(pen, pen->skipped);
  pen->down = PETSC_FALSE;
}

void LaminaPenEnd(LaminaPen *pen)
{
  LaminaPenLift(pen);
  fputs("\"/>\n", pen->svg);
}
