/* The norms of e = u_h - u on an interval, where u is the exact solution or a second u_h.

   The domain falls into pieces, on each of which both are smooth except towards the ends. A piece is
   bisected into panels until the values at a panel's Gauss points predict those at its two ends.
   So a layer is found however thin it is, whether it belongs to u or to the trial functions. */
#ifndef LAMINA_SRC_COMPARISON_H
#define LAMINA_SRC_COMPARISON_H

#include "analysis/analysis.h"
#include "base/quadrature.h"

#define LAMINA_SAMPLE_ROOM (2 * (LAMINA_MAX_GAUSS + 2))
#define LAMINA_MAX_PIECES (LAMINA_SAMPLE_ROOM / 7) /* a panel has at least 7 points */
#define LAMINA_PEAKS 24
/* The cubics that rank peaks are good to a few parts in a hundred, so one this high may be the highest. */
#define LAMINA_PEAK_SHARE 0.95

/* An element of one solution, which overhangs the piece by these lengths */
typedef struct {
  LaminaElement element;
  const PetscReal *unknowns;
  PetscReal overhang[2];
} LaminaCover;

typedef struct {
  LaminaCoordinate ends[2];
  PetscReal length;
  LaminaCover covers[2]; /* of u_h, and of u unless it is exact */
} LaminaPiece;

/* A part of a piece, at distances `gap` from its ends. Both are kept, as with t and s. */
typedef struct {
  const LaminaPiece *piece;
  PetscReal gap[2], length;
} LaminaSpan;

/* The same number of points in each of several spans, one span after another */
typedef struct {
  PetscReal error[LAMINA_SAMPLE_ROOM], error_x[LAMINA_SAMPLE_ROOM];
  PetscReal u[LAMINA_SAMPLE_ROOM], u_x[LAMINA_SAMPLE_ROOM], diffusion[LAMINA_SAMPLE_ROOM];
  PetscReal x[LAMINA_SAMPLE_ROOM];
  PetscReal moved[LAMINA_SAMPLE_ROOM]; /* how far the point was moved, to be a double */
} LaminaErrorSamples;

/* A span over which e' changes sign */
typedef struct {
  LaminaPiece piece;
  LaminaSpan span;
  PetscReal error[2], error_x[2];
  PetscReal height; /* estimated */
} LaminaPeak;

enum { LAMINA_SUM_VALUE, LAMINA_SUM_SLOPE, LAMINA_SUM_FLUX, LAMINA_SUMS }; /* of e^2, e'^2 and a e'^2 */

typedef struct {
  LaminaProblem problem;
  const LaminaAxisSpace *spaces[2]; /* the second is NULL for the exact solution */
  PetscReal size, length;           /* of u_h, roughly, and of the domain */
  /* A panel's points: its left end, Gauss's, its right end */
  LaminaRule rule;
  PetscReal t[LAMINA_MAX_GAUSS + 2], s[LAMINA_MAX_GAUSS + 2], weight[LAMINA_MAX_GAUSS + 2];
  PetscReal to_left[LAMINA_MAX_GAUSS + 2]; /* extrapolates from the Gauss points to the left end */
  /* This rank's results */
  PetscReal sums[LAMINA_SUMS], max, nodal;
  LaminaPeak peaks[LAMINA_PEAKS]; /* the highest */
  PetscInt peak_count, lowest_peak;
  char message[LAMINA_MESSAGE_SIZE]; /* about an exact solution that is not finite */
} LaminaComparison;

/* sample.c: at the points of `rule` in each span */
PetscErrorCode LaminaComparisonSample(LaminaComparison *comparison, PetscInt count, const LaminaSpan spans[],
                                      const LaminaRule *rule, LaminaErrorSamples *samples);

/* integrate.c */
PetscErrorCode LaminaComparisonSetRule(LaminaComparison *comparison, PetscInt functions);
/* At most LAMINA_SAMPLE_ROOM / rule.count pieces */
PetscErrorCode LaminaComparisonAddPieces(LaminaComparison *comparison, PetscInt count,
                                         const LaminaPiece pieces[]);

/* peaks.c: note the maxima between a panel's points, and in the end climb the highest. */
void LaminaComparisonNotePeaks(LaminaComparison *comparison, const LaminaSpan *panel, const PetscReal error[],
                               const PetscReal error_x[]);
PetscErrorCode LaminaComparisonClimbPeaks(LaminaComparison *comparison);

#endif
