/* What studies need of a LaminaPlot beyond lamina/plot.h */
#ifndef LAMINA_SRC_PLOT_H
#define LAMINA_SRC_PLOT_H

#include "output/axes.h"

/* Put a labelled tick on the x axis, in place of those it would choose. */
void LaminaPlotAddTick(LaminaPlot plot, PetscReal x, const char label[]);
/* A whole SVG document with these plots one above another */
void LaminaPlotsDraw(FILE *svg, PetscInt count, const LaminaPlot plots[]);

#endif
