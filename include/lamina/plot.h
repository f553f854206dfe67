/* LaminaPlot: curves on one pair of axes, written as a self-contained SVG file. A plot belongs to
   one rank, and no function here is collective.
   Texts are UTF-8, in which "10^{-8}" and "u_{h}" give a superscript and a subscript. */
#ifndef LAMINA_PLOT_H
#define LAMINA_PLOT_H

#include <lamina/base.h>

typedef struct LaminaPlotData *LaminaPlot;

typedef enum { LAMINA_SCALE_LINEAR, LAMINA_SCALE_LOG } LaminaScale;

/* Make an empty plot, which the caller destroys. `title` may be NULL. */
LAMINA_EXTERN PetscErrorCode LaminaPlotCreate(const char title[], LaminaPlot *plot);
/* Free the plot, and set the handle to NULL. */
LAMINA_EXTERN PetscErrorCode LaminaPlotDestroy(LaminaPlot *plot);
/* Set the label and the scale of the x axis (0) or the y axis (1). */
LAMINA_EXTERN PetscErrorCode LaminaPlotSetAxis(LaminaPlot plot, PetscInt axis, const char label[],
                                               LaminaScale scale);
/* Add a curve, with its label for the legend. The data are copied. A point that is not finite, or not
   positive on a log axis, leaves a gap. */
LAMINA_EXTERN PetscErrorCode LaminaPlotAddCurve(LaminaPlot plot, const char label[], PetscInt count,
                                                const PetscReal x[], const PetscReal y[]);
/* Give each curve's final slope in the legend, and draw a triangle with the slope of the lowest
   curve. It needs a log axis for y. With a linear x, the slope is the factor for each unit of x. */
LAMINA_EXTERN PetscErrorCode LaminaPlotShowSlopes(LaminaPlot plot, PetscBool show);
/* Write the plot to a file, which appears whole or not at all. */
LAMINA_EXTERN PetscErrorCode LaminaPlotWrite(LaminaPlot plot, const char path[]);

#endif
