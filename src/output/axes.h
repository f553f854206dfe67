/* Axes with round ticks, and the frame that two of them make. */
#ifndef LAMINA_SRC_AXES_H
#define LAMINA_SRC_AXES_H

#include "output/canvas.h"
#include <lamina/plot.h>

#define LAMINA_MAX_TICKS 96

/* The least and the greatest of some finite values */
typedef struct {
  PetscReal low, high;
} LaminaRange;

#define LAMINA_EMPTY_RANGE ((LaminaRange){INFINITY, -INFINITY})

static inline void LaminaRangeInclude(LaminaRange *range, PetscReal value)
{
  if (!isfinite(value)) return;
  range->low = PetscMin(range->low, value);
  range->high = PetscMax(range->high, value);
}

typedef struct {
  PetscReal value;
  char label[48]; /* empty for a minor tick */
} LaminaTick;

typedef struct {
  LaminaScale scale;
  PetscReal start, end;              /* the values at the left (or bottom) and at the other end */
  char label[2 * LAMINA_LABEL_SIZE]; /* with the offset and power of ten that the ticks leave out */
  PetscInt tick_count;
  LaminaTick ticks[LAMINA_MAX_TICKS];
} LaminaAxis;

/* The range with some air at both ends. Any range will do, even an empty one or a single value. */
LaminaRange LaminaRangePad(LaminaRange range, LaminaScale scale);
/* An axis over exactly this range, with about `labels` labelled ticks */
void LaminaAxisSet(LaminaAxis *axis, const char label[], LaminaScale scale, LaminaRange range,
                   PetscInt labels);
void LaminaAxisAddTick(LaminaAxis *axis, PetscReal value, const char label[]);
/* 0 at the start and 1 at the end; NaN if a log axis cannot show the value */
PetscReal LaminaAxisFraction(const LaminaAxis *axis, PetscReal value);
/* The room that a vertical axis needs beside its box */
PetscReal LaminaAxisMargin(const LaminaAxis *axis);

typedef enum { LAMINA_EDGE_BOTTOM, LAMINA_EDGE_LEFT, LAMINA_EDGE_RIGHT } LaminaEdge;

/* The ticks and labels, outside one edge of a box */
void LaminaAxisDraw(FILE *svg, const LaminaAxis *axis, LaminaBox box, LaminaEdge edge);

/* The room that a horizontal axis needs under its box */
#define LAMINA_AXIS_DEPTH 46.0

typedef struct {
  LaminaBox box;
  LaminaAxis x, y;
} LaminaFrame;

LaminaPixel LaminaFramePixel(const LaminaFrame *frame, PetscReal x, PetscReal y);
/* The grid goes under the data, and the outline with both axes over them. */
void LaminaFrameDrawGrid(FILE *svg, const LaminaFrame *frame);
void LaminaFrameDraw(FILE *svg, const LaminaFrame *frame);

#endif
