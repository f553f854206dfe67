/* A 1D solution as a plot sees it: its layers, and its course through a window, reduced to a fixed
   number of columns whatever the size of the mesh. Both are collective, with the same result on
   every rank. */
#ifndef LAMINA_SRC_PROFILE_H
#define LAMINA_SRC_PROFILE_H

#include "output/axes.h"
#include "output/output.h"

#define LAMINA_PROFILE_COLUMNS 1200
#define LAMINA_PROFILE_NODES 70
#define LAMINA_MAX_SHOWN_LAYERS 6

/* The last two are NaN without an exact solution. */
typedef enum { LAMINA_SERIES_U, LAMINA_SERIES_EXACT, LAMINA_SERIES_ERROR, LAMINA_SERIES_COUNT } LaminaSeries;

/* Offsets from `origin`, which keep their accuracy in however thin a layer */
typedef struct {
  PetscReal origin, from, to;
} LaminaWindow;

typedef struct {
  PetscReal offset, value;
} LaminaProfilePoint;

typedef struct {
  PetscBool used;
  LaminaProfilePoint first, lowest, highest, last;
  PetscReal slope, steep_from, steep_to; /* of the steepest step that ends in the column */
} LaminaProfileColumn;

typedef struct {
  LaminaWindow window;
  LaminaRange ranges[LAMINA_SERIES_COUNT];
  LaminaProfileColumn columns[LAMINA_SERIES_COUNT][LAMINA_PROFILE_COLUMNS];
  PetscBool has_node[LAMINA_PROFILE_COLUMNS];
  PetscInt node_count;
  LaminaProfilePoint nodes[LAMINA_PROFILE_NODES]; /* the first ones, with u */
} LaminaProfile;

PetscErrorCode LaminaProfileMake(const LaminaSolved *solved, LaminaWindow window, LaminaProfile *profile);
/* One series at up to LAMINA_PROFILE_COLUMNS points origin + offset, or at the end that they pass */
PetscErrorCode LaminaProfileProbe(const LaminaSolved *solved, LaminaSeries series, PetscReal origin,
                                  PetscInt count, const PetscReal offsets[], PetscReal values[]);

/* A window on each layer of the solution or of the exact solution, from left to right.
   `whole` is the profile of the domain, whose origin is 0. */
PetscErrorCode LaminaProfileFindLayers(const LaminaSolved *solved, const LaminaProfile *whole,
                                       PetscInt *count, LaminaWindow layers[LAMINA_MAX_SHOWN_LAYERS]);

#endif
