/* LaminaProblem: the domain, coefficients and boundary conditions of
     -div(diffusion grad u) + convection . grad u + reaction u = source.
   Each rank holds the whole definition. */
#ifndef LAMINA_PROBLEM_H
#define LAMINA_PROBLEM_H

#include <lamina/base.h>
#include <petscviewer.h>

typedef struct LaminaProblemObject *LaminaProblem;

typedef enum {
  LAMINA_DIFFUSION,
  LAMINA_CONVECTION, /* its x component in 2D */
  LAMINA_CONVECTION_Y,
  LAMINA_REACTION,
  LAMINA_SOURCE,
  LAMINA_EXACT,
  LAMINA_GUESS
} LaminaTerm;

typedef enum { LAMINA_LEFT, LAMINA_RIGHT, LAMINA_BOTTOM, LAMINA_TOP } LaminaSide;

/* Make the problem -eps u'' = 0 on (0,1), with eps = 1 and u = 0 at both ends. The caller destroys it.
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemCreate(MPI_Comm comm, LaminaProblem *problem);
/* Give up the caller's reference, and set the handle to NULL. The problem lives on while a solver uses it.
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemDestroy(LaminaProblem *problem);
/* Put a prefix before the names of the options that the problem reads: "a_" gives -a_source.
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetOptionsPrefix(LaminaProblem problem, const char prefix[]);
/* Read -problem, and then the options of the domain, the parameters, the terms and the conditions.
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetFromOptions(LaminaProblem problem);
/* Check and compile what has changed since the last call. A solve does this itself. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetUp(LaminaProblem problem);
/* Describe the whole definition on an ASCII viewer, or with NULL on standard output. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemView(LaminaProblem problem, PetscViewer viewer);

/* Set the interval a,b (dimension 1) or the rectangle (a,b) x (c,d) from a,b,c,d (-domain).
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetDomain(LaminaProblem problem, PetscInt dimension,
                                                    const PetscReal bounds[]);
/* The dimension and the bounds, which need room for four. Either output may be NULL. Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemGetDomain(LaminaProblem problem, PetscInt *dimension,
                                                    PetscReal bounds[]);

/* Define or change a number that formulas use by name (-eps, -param). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetParameter(LaminaProblem problem, const char name[],
                                                       PetscReal value);
/* The present value of a parameter; an unknown name is an error. Not collective, so a callback may call
   it. */
LAMINA_EXTERN PetscErrorCode LaminaProblemGetParameter(LaminaProblem problem, const char name[],
                                                       PetscReal *value);

/* Give a term as a formula (-diffusion, -convection, -reaction, -source, -exact, -guess). Its parameters
   may be defined later. Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetFormula(LaminaProblem problem, LaminaTerm term,
                                                     const char formula[]);
/* Give a term as a callback that does not read u. NULL makes a coefficient zero, and removes the exact
   solution or the guess. `ctx` stays the caller's. Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetFunction(LaminaProblem problem, LaminaTerm term,
                                                      LaminaFunctionFn *function, void *ctx);
/* Give the source as a callback that reads u, ux or uy. A derivative that is NULL is formed by differences.
   All four get `ctx`, which stays the caller's. Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetNonlinearSource(LaminaProblem problem, LaminaFunctionFn *source,
                                                             LaminaFunctionFn *source_u,
                                                             LaminaFunctionFn *source_ux,
                                                             LaminaFunctionFn *source_uy, void *ctx);

/* Set the condition on a side to a value of u ("sin(y)") or an equation ("u-eps*ux=1") (-left, -right,
   -bottom, -top). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetBoundaryFormula(LaminaProblem problem, LaminaSide side,
                                                             const char condition[]);
/* Set it to u_factor u + slope_factor u' = value, where u' is ux on the left and right and uy elsewhere.
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetBoundaryRobin(LaminaProblem problem, LaminaSide side,
                                                           PetscReal u_factor, PetscReal slope_factor,
                                                           PetscReal value);
/* Set it to u = function(x, y). `ctx` stays the caller's. Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetBoundaryValue(LaminaProblem problem, LaminaSide side,
                                                           LaminaFunctionFn *function, void *ctx);
/* Set it to u' = function(x, y, u), which may be nonlinear in u. `ctx` stays the caller's.
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetBoundarySlope(LaminaProblem problem, LaminaSide side,
                                                           LaminaFunctionFn *function, void *ctx);

/* Lamina finds the jumps, singularities and narrow peaks of a formula, but can only sample a callback.
   Declare one at `position` on an axis (0 or 1), with its width, or 0 if it has none.
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemAddSpecialPoint(LaminaProblem problem, PetscInt axis,
                                                          PetscReal position, PetscReal width);

/* Replace the whole definition by that of a gallery problem (-problem). A later change of its equation
   drops its exact solution. Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetGallery(LaminaProblem problem, const char name[]);
/* List the gallery on an ASCII viewer, or with NULL on the standard output of PETSC_COMM_WORLD. Collective
   on the viewer. */
LAMINA_EXTERN PetscErrorCode LaminaGalleryView(PetscViewer viewer);

/* Fill values[0..points->count-1] with a term of a problem that is set up. Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemEvaluate(LaminaProblem problem, LaminaTerm term,
                                                   const LaminaPoints *points, PetscReal values[]);

typedef enum {
  LAMINA_LAYER_NONE,
  LAMINA_LAYER_CONVECTION,     /* at an outflow: width diffusion/|convection| */
  LAMINA_LAYER_REACTION,       /* width sqrt(diffusion/reaction), or its like where they vary fast */
  LAMINA_LAYER_CHARACTERISTIC, /* in 2D, along the flow: width of order sqrt(diffusion) */
} LaminaLayerKind;

/* What the coefficients allow at one end; whether the data excite the layer is not asked. */
typedef struct {
  LaminaLayerKind kind;
  PetscReal width;      /* the layer decays like exp(-distance/width) at this end */
  PetscReal safe_width; /* the same from the slowest decay in the domain: theory's eps/beta */
  PetscReal exponent;   /* diffusion ~ coefficient * distance^exponent; 0 unless it degenerates */
  PetscReal coefficient;
  PetscBool singular;     /* some coefficient or the source is singular at or near this end */
  PetscReal singular_gap; /* the distance of that singularity from the end */
} LaminaLayer;

/* Describe the layer at one end of a 1D problem that is set up, which is all that a mesh or an element
   space ever sees. Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemGetLayer(LaminaProblem problem, LaminaSide side,
                                                   LaminaLayer *layer);

#endif
