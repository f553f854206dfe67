/* The exact solution of -(k r^alpha u')' + c u = f on an interval, for constants k > 0, c >= 0 and f.
   r is the distance from the degenerate end of the domain. */
#ifndef LAMINA_SRC_DISC_BESSEL_INTERVAL_H
#define LAMINA_SRC_DISC_BESSEL_INTERVAL_H

#include "base/base.h"

typedef struct {
  PetscReal alpha;     /* in [0,1) */
  PetscReal near, far; /* r at the two ends */
  PetscReal h;         /* far - near, without its rounding */
  PetscReal diffusion; /* k r^alpha at the far end */
  PetscReal reaction;
} LaminaBesselInterval;

/* At the near (0) and the far (1) end, the outward derivative times the diffusion is
     coupling (u - u at the other end) + mass (c u - f).
   All three are positive, and are formed without cancellation. */
typedef struct {
  PetscReal coupling, mass[2];
} LaminaBesselFluxes;

LaminaBesselFluxes LaminaBesselSolveInterval(const LaminaBesselInterval *interval);

#endif
