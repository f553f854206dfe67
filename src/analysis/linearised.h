/* The operator linearised at a solution, -div(a grad u) + b.grad u + c u with homogeneous conditions,
   as a problem of its own, which can then be discretised on any mesh.

   Where b/(2a) is the gradient of a function phi, as it always is in 1D, u = exp(phi) v gives a
   symmetric problem with the same eigenvalues and the same boundary terms. Its form is
     int a grad v . grad z + b . grad(v z)/2 + (c + |b|^2/(4a)) v z,
   which is the symmetric part of the usual form for the reaction c + |b|^2/(4a). */
#ifndef LAMINA_SRC_LINEARISED_H
#define LAMINA_SRC_LINEARISED_H

#include "analysis/analysis.h"

typedef struct LaminaLinearised LaminaLinearised;

/* What a callback is to give: a LaminaTerm or a LaminaSide */
typedef struct {
  LaminaLinearised *whole;
  int which;
} LaminaLinearisedPart;

/* Starts zeroed. */
struct LaminaLinearised {
  LaminaProblem original, problem;
  PetscReal peclet;            /* the largest integral of |b|/(2a) along an axis, roughly */
  PetscBool symmetrised;       /* the problem has the reaction c + |b|^2/(4a) */
  PetscBool overflowed;        /* this rank has met a coefficient that is not finite */
  const LaminaField *solution; /* NULL for a linear problem */
  LaminaField copy;
  LaminaLinearisedPart terms[LAMINA_SOURCE], sides[4];
};

/* Beyond this Peclet number the eigenvalues of the operator as it stands lose digits. */
#define LAMINA_FAR_FROM_NORMAL 6

/* Collective. It symmetrises if that is possible and needed. A solution on a given mesh stays distributed, so
   all ranks must evaluate the problem at the same points, as the set-up of a system does. */
PetscErrorCode LaminaLinearisedSetUp(LaminaLinearised *linearised, LaminaSolver solver);
/* Collective, between set-up and assembly of a system on those nodes, however it is partitioned: give each
   rank the part of the solution that it will assemble from. */
PetscErrorCode LaminaLinearisedKeepBlock(LaminaLinearised *linearised, LaminaSystem system);
PetscErrorCode LaminaLinearisedFree(LaminaLinearised *linearised);

#endif
