/* SVG shapes and text. Lengths are pixels, from the top left corner. Colours are "#rrggbb". */
#ifndef LAMINA_SRC_CANVAS_H
#define LAMINA_SRC_CANVAS_H

#include "base/base.h"

#define LAMINA_INK "#222222"
#define LAMINA_FONT_SIZE 13.0
#define LAMINA_MARKER_SHAPES 5
#define LAMINA_LABEL_SIZE 160 /* bytes */

typedef struct {
  PetscReal x, y;
} LaminaPixel;

typedef struct {
  PetscReal left, top, width, height;
} LaminaBox;

typedef struct {
  const char *colour;
  PetscReal width;
  PetscBool dashed;
} LaminaStroke;

/* The last is centred and reads upwards. */
typedef enum { LAMINA_TEXT_START, LAMINA_TEXT_MIDDLE, LAMINA_TEXT_END, LAMINA_TEXT_UPRIGHT } LaminaTextAnchor;

void LaminaCanvasBegin(FILE *svg, PetscReal width, PetscReal height);
void LaminaCanvasEnd(FILE *svg);
void LaminaCanvasLine(FILE *svg, LaminaPixel from, LaminaPixel to, LaminaStroke stroke);
/* Either colour may be "none". */
void LaminaCanvasBox(FILE *svg, LaminaBox box, const char fill[], const char outline[]);
/* Shape 0 is a disc. The first LAMINA_MARKER_SHAPES are filled, the next as many hollow, and so on. */
void LaminaCanvasMarker(FILE *svg, LaminaPixel at, PetscInt shape, PetscReal radius, const char colour[]);

/* Any bytes are safe. "^{..}", "_{..}" and "\it{..}" give a superscript, a subscript and italics.
   `at` lies on the baseline. */
void LaminaCanvasText(FILE *svg, LaminaPixel at, LaminaTextAnchor anchor, const char text[]);
/* An estimate, since the viewer chooses the font */
PetscReal LaminaCanvasTextWidth(const char text[]);
/* Cut a text, ending it with an ellipsis, until it fits. */
void LaminaCanvasShorten(char text[], PetscReal width);
/* A number as a paper would print it: 0.25, 10^{-8}, 2^{-6} or 3×10^{12} */
void LaminaCanvasNumber(PetscReal value, int digits, char text[LAMINA_LABEL_SIZE]);
/* "ε = 10^{-8}" for a parameter and its value */
void LaminaCanvasParameter(const char name[], PetscReal value, char text[LAMINA_LABEL_SIZE]);
/* The Greek letter or symbol for a parameter or option, or else the name itself */
void LaminaCanvasSymbol(const char name[], char text[LAMINA_LABEL_SIZE]);

/* A polyline. A point that is not finite leaves a gap, and points too close to be seen are dropped. */
typedef struct {
  FILE *svg;
  LaminaPixel drawn, skipped;
  PetscBool down, has_skipped;
} LaminaPen;

LaminaPen LaminaPenBegin(FILE *svg, LaminaStroke stroke);
void LaminaPenTo(LaminaPen *pen, LaminaPixel point);
void LaminaPenLift(LaminaPen *pen);
void LaminaPenEnd(LaminaPen *pen);

#endif
