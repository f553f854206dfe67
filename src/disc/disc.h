/* The element space as assembly sees it. */
#ifndef LAMINA_SRC_DISC_H
#define LAMINA_SRC_DISC_H

#include "mesh/mesh.h"
#include <lamina/disctype.h>

struct LaminaDiscObject {
  PETSCHEADER(int);
  LaminaDiscOps type;                 /* the callbacks */
  LaminaDiscPlan plan;                /* complete after set-up, gauss_points included */
  PetscBool type_given, degree_given; /* by the user, and not by LaminaDiscChoose() */
  PetscInt degree, gauss_points;      /* the latter is 0 unless the user set it */
  PetscBool from_options;
  /* New whenever the shapes of one degree may have changed, and shared with no other space */
  PetscInt64 version;
  LaminaDisc second_axis;
};

/* Take this type and degree for the next set-up, except where the user has given one. Cheap when
   nothing changes. */
PetscErrorCode LaminaDiscChoose(LaminaDisc disc, const char type[], PetscInt degree);

/* -disc_degree, or else the type's default, which may be the chosen one */
static inline PetscInt LaminaDiscDegree(LaminaDisc disc)
{
  if (disc->degree_given) return disc->degree;
  return disc->type.default_degree ? disc->type.default_degree(disc->type.data, disc->degree) : 1;
}

/* Run the type's setup for a 1D (or axis) problem and mesh. `problem` is the whole problem. The
   mesh may be NULL for the polynomial spaces, which do not read it. Collective. */
PetscErrorCode LaminaDiscSetUp(LaminaDisc disc, LaminaProblem problem, LaminaProblem line, LaminaMesh mesh,
                               LaminaIteration iteration);

/* Give `twin` the type, degree and settings that `disc` has now. Collective. */
PetscErrorCode LaminaDiscCopy(LaminaDisc disc, LaminaDisc twin);
/* Borrowed: such a copy for the y axis. Call it before each set-up, after any LaminaDiscChoose(). */
PetscErrorCode LaminaDiscGetSecondAxis(LaminaDisc disc, LaminaDisc *second);

/* Does the type read the coefficients in a LaminaElement? */
static inline PetscBool LaminaDiscReadsSamples(LaminaDisc disc)
{
  return (PetscBool)(!disc->plan.fixed_shapes || disc->type.rule || disc->type.matrix || disc->type.residual);
}

/* How far inside an element of length h to take the limit at one of its ends, in the domain `bounds` */
PetscReal LaminaElementNudge(const PetscReal bounds[], LaminaCoordinate end, PetscReal h);

/* Describe `count` neighbouring elements, numbered from `first`, from their count+1 nodes. */
PetscErrorCode LaminaDiscDescribeElements(LaminaDisc disc, PetscInt first, PetscInt count,
                                          const PetscReal x[], const PetscReal tail[],
                                          LaminaElement elements[]);

/* The type's `shapes`, as tables of n * points->count entries in the order of LaminaShapes */
enum { LAMINA_SHAPE_TABLES = 5 };
static inline PetscErrorCode LaminaDiscShapes(LaminaDisc disc, const LaminaElement *element,
                                              const LaminaRule *points, PetscReal tables[])
{
  const PetscInt size = disc->plan.functions * points->count;
  const LaminaShapes shapes = {tables, tables + size, tables + 2 * size, tables + 3 * size,
                               disc->type.streamline ? tables + 4 * size : NULL};

  return points->count ? disc->type.shapes(disc->type.data, element, points, &shapes) : PETSC_SUCCESS;
}

/* The inverse of LaminaElementPosition(). A position outside the element gives its nearer end. */
static inline void LaminaElementCoordinates(const LaminaElement *element, LaminaCoordinate position,
                                            PetscReal *t, PetscReal *s)
{
  *t = PetscClipInterval(LaminaCoordinateDistance(element->left, position) / element->h, 0, 1);
  *s = PetscClipInterval(LaminaCoordinateDistance(position, element->right) / element->h, 0, 1);
}

/* The function with these n unknowns, and its d/dt unless u_dt is NULL, at any number of points */
PetscErrorCode LaminaDiscEvaluate(LaminaDisc disc, const LaminaElement *element, const PetscReal unknowns[],
                                  const LaminaRule *points, PetscReal u[], PetscReal u_dt[]);

/* For the built-in types: the hierarchical basis as both trial and test functions */
void LaminaPolynomialShapes(PetscInt degree, const LaminaRule *points, const LaminaShapes *shapes);
/* coth(x) - 1/x, the optimal amount of upwinding, to rounding for every x, infinity included */
PetscReal LaminaLangevin(PetscReal x);

#endif
