/* A picture of up to 256 colours inside an SVG file, as a PNG in a data URL. */
#ifndef LAMINA_SRC_OUTPUT_RASTER_H
#define LAMINA_SRC_OUTPUT_RASTER_H

#include "output/canvas.h"

typedef struct {
  int width, height;           /* fewer than 65535 pixels in a row */
  const unsigned char *pixels; /* by rows from the top; indices into the palette */
  unsigned char palette[256][3];
} LaminaRaster;

/* Stretch it over the box. */
void LaminaCanvasRaster(FILE *svg, LaminaBox box, const LaminaRaster *raster);

#endif
