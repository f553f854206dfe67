/* For authors of element spaces.

   An element has n functions, in this order: that of the left vertex, n-2 bubbles that vanish at
   both ends, and that of the right vertex. Its coordinate t runs from 0 on the left to 1 on the
   right, and s = 1-t. A type works in one of three ways:

   1. It gives `shapes`, and Lamina integrates the weak form. Such a type also serves nonlinear
      sources, 2D and the stability analysis.
   2. It also gives `matrix`, and integrates its element matrices and loads itself.
   3. Its trial function is nonlinear in the unknowns. It gives `residual`, `start` and `evaluate`,
      and its `shapes` are the linear space whose matrix the simple iteration uses. */
#ifndef LAMINA_DISCTYPE_H
#define LAMINA_DISCTYPE_H

#include <lamina/disc.h>
#include <lamina/options.h>

#define LAMINA_MAX_RULE 256

typedef struct {
  PetscInt index; /* in the whole mesh */
  LaminaCoordinate left, right;
  PetscReal h;
  /* At the left end, the midpoint and the right end, as limits from inside the element. Not filled
     for a type with fixed_shapes alone. */
  PetscReal diffusion[3], convection[3], reaction[3];
} LaminaElement;

/* Points of an element. Both t and s are kept, because neither can be recovered from the other
   near an end. The weights of a quadrature rule sum to 1; elsewhere they are NULL. */
typedef struct {
  PetscInt count;
  PetscReal *t, *s, *weight;
} LaminaRule;

/* Function i at point q is entry [q*n + i]; dt is d/dt. */
typedef struct {
  PetscReal *trial, *trial_dt, *test, *test_dt;
  PetscReal *trial_dtt; /* NULL unless the type has `streamline` */
} LaminaShapes;

typedef struct {
  /* Given to setup */
  LaminaProblem problem; /* one-dimensional: in 2D, the problem along one axis */
  LaminaMesh mesh;       /* of that interval, set up */
  PetscInt dimension;    /* of the whole problem */
  PetscBool oblique;     /* in 2D, neither component of the convection is zero */
  PetscBool nonlinear;   /* the source or a boundary condition is nonlinear in u */
  LaminaIteration iteration;
  PetscInt degree; /* -disc_degree, or the default */
  /* Set by setup */
  PetscInt functions;     /* n; preset to degree + 1 */
  PetscInt gauss_points;  /* in the default rule; 0 stands for n + 1, or more on a coarse mesh */
  PetscBool fixed_shapes; /* the same on every element, so they are tabulated once */
  /* A type that is defined by its own iteration may set `iteration`, and this default of
     -iteration_tol. */
  PetscReal iteration_tolerance;
} LaminaDiscPlan;

/* Lamina owns and zeroes this table, and only ever appends to it. `data` is the type's own.
   Only `shapes` is required. Only setfromoptions, setup and follow are collective. */
typedef struct {
  void *data; /* from PetscMalloc(); Lamina frees it after calling destroy */
  PetscErrorCode (*setfromoptions)(LaminaDisc disc, void *data);
  PetscErrorCode (*view)(void *data, PetscViewer viewer);
  PetscErrorCode (*destroy)(void *data);
  /* Complete the plan, or refuse the problem with an error that says what would work. */
  PetscErrorCode (*setup)(LaminaDisc disc, void *data, LaminaDiscPlan *plan);

  /* The trial and test functions at any points */
  PetscErrorCode (*shapes)(void *data, const LaminaElement *element, const LaminaRule *points,
                           const LaminaShapes *shapes);
  /* Fill at most LAMINA_MAX_RULE points and set their count. The default is Gauss's rule, on graded
     panels near the jumps and singularities of the data. */
  PetscErrorCode (*rule)(void *data, const LaminaElement *element, LaminaRule *rule);
  /* Replaces `shapes` in assembly, for product rules that fold the test functions into weights */
  PetscErrorCode (*tabulate)(void *data, const LaminaElement *element, const LaminaRule *rule,
                             const LaminaShapes *shapes);
  /* The tau that adds tau * (convection . grad v) * (strong residual) to the weak form, from the
     element's length along the flow and the sizes of the coefficients on it */
  PetscReal (*streamline)(void *data, PetscReal h, PetscReal diffusion, PetscReal speed, PetscReal reaction);

  /* For `count` elements: n x n matrices by rows (row: test function) and loads of n entries.
     Column 0 holds the sum of the two vertex columns, so that it can be formed without
     cancellation; the other columns are the usual ones. */
  PetscErrorCode (*matrix)(void *data, PetscInt count, const LaminaElement elements[], PetscReal matrices[],
                           PetscReal loads[]);

  /* For `count` neighbouring elements, whose unknowns start at unknowns[e*(n-1)]: residuals of n
     entries and, unless NULL, Jacobians laid out as for `matrix`. */
  PetscErrorCode (*residual)(void *data, PetscInt count, const LaminaElement elements[],
                             const PetscReal unknowns[], PetscReal residuals[], PetscReal jacobians[]);
  /* Unknowns first..first+count-1 of the starting iterate. That of a boundary vertex must be u. */
  PetscErrorCode (*start)(void *data, PetscInt first, PetscInt count, PetscReal unknowns[]);
  /* du/d(unknown) for the same range, if some unknown is not a value of u. It should still have
     the units of u. */
  PetscErrorCode (*sensitivity)(void *data, PetscInt first, PetscInt count, const PetscReal unknowns[],
                                PetscReal du[]);

  /* The solution and its d/dt in an element, if it is not the unknowns times the trial functions */
  PetscErrorCode (*evaluate)(void *data, const LaminaElement *element, const PetscReal unknowns[],
                             const LaminaRule *points, PetscReal u[], PetscReal u_dt[]);

  /* Sees the whole iterate before each residual of a solve, for a space that follows it. Collective. */
  PetscErrorCode (*follow)(void *data, Vec unknowns);

  /* Give the space of the y axis, or of another level, the settings of the first. Without it that space
     reads the options again, and so misses what the type's C setters did. */
  PetscErrorCode (*copy)(const void *data, void *second_data);
  /* For a type with `rule`: the widths, as shares of h, of the exponential layers of its shapes at the
     left and right end, or 0. Lamina then takes over near the jumps and singularities of the data. */
  void (*layers)(void *data, const LaminaElement *element, PetscReal widths[2]);
  /* After Newton's method has failed: make the space less nonlinear, alike on all ranks, or say that
     nothing changed. The solve then begins again from `start`. */
  PetscErrorCode (*retreat)(void *data, PetscBool *changed);
  /* The degree when there is no -disc_degree, if it is not always 1. `suggested` is what the solver would
   * take. */
  PetscInt (*default_degree)(const void *data, PetscInt suggested);
} LaminaDiscOps;

/* Fill in the zeroed table, and allocate the type's data. */
typedef PetscErrorCode LaminaDiscCreateFn(LaminaDiscOps *ops);

/* Add a type, or replace the one of that name, until PETSc is finalized. The name is copied. Not
   collective, but every rank that uses the type must register it. */
LAMINA_EXTERN PetscErrorCode LaminaDiscRegister(const char type[], LaminaDiscCreateFn *create);
/* For a type's setters: its data, borrowed until the type changes, or an error if the space has another
   type. Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscGetTypeData(LaminaDisc disc, const char type[], void **data);

/* Append `points` Gauss points for the panel at distances (from, to), as shares of h, from one end of the
   element. The rule's arrays have room for LAMINA_MAX_RULE points. Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaRuleAddPanel(LaminaRule *rule, LaminaSide end, PetscReal from,
                                                PetscReal to, PetscInt points);

/* The position of the point (t, s), measured from the nearer end of the element. Not collective. */
static inline LaminaCoordinate LaminaElementPosition(const LaminaElement *element, PetscReal t, PetscReal s)
{
  return t <= s ? LaminaCoordinateShift(element->left, t * element->h)
                : LaminaCoordinateShift(element->right, -s * element->h);
}

#endif
