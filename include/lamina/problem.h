/* LaminaProblem: the domain, coefficients and boundary conditions of
     -div(diffusion grad u) + convection . grad u + reaction u = source.
   Every rank must make the same calls with the same values. */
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

LAMINA_EXTERN PetscErrorCode LaminaProblemCreate(MPI_Comm comm, LaminaProblem *problem);
LAMINA_EXTERN PetscErrorCode LaminaProblemDestroy(LaminaProblem *problem);
LAMINA_EXTERN PetscErrorCode LaminaProblemSetOptionsPrefix(LaminaProblem problem, const char prefix[]);
LAMINA_EXTERN PetscErrorCode LaminaProblemSetFromOptions(LaminaProblem problem);
/* Check and compile what has changed since the last call. A solve does this itself. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetUp(LaminaProblem problem);
LAMINA_EXTERN PetscErrorCode LaminaProblemView(LaminaProblem problem, PetscViewer viewer);

/* -domain. `bounds` is a,b or a,b,c,d. The getter wants room for four; either output may be NULL. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetDomain(LaminaProblem problem, PetscInt dimension,
                                                    const PetscReal bounds[]);
LAMINA_EXTERN PetscErrorCode LaminaProblemGetDomain(LaminaProblem problem, PetscInt *dimension,
                                                    PetscReal bounds[]);

/* -eps and -param */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetParameter(LaminaProblem problem, const char name[],
                                                       PetscReal value);
LAMINA_EXTERN PetscErrorCode LaminaProblemGetParameter(LaminaProblem problem, const char name[],
                                                       PetscReal *value);

/* -diffusion, -convection, -reaction, -source, -exact and -guess */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetFormula(LaminaProblem problem, LaminaTerm term,
                                                     const char formula[]);
LAMINA_EXTERN PetscErrorCode LaminaProblemSetFunction(LaminaProblem problem, LaminaTerm term,
                                                      LaminaFunctionFn *function, void *ctx);
/* A source that reads u, ux or uy. A derivative that is NULL is formed by differences. */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetNonlinearSource(LaminaProblem problem, LaminaFunctionFn *source,
                                                             LaminaFunctionFn *source_u,
                                                             LaminaFunctionFn *source_ux,
                                                             LaminaFunctionFn *source_uy, void *ctx);

/* -left, -right, -bottom and -top: a value of u ("sin(y)") or an equation ("u-eps*ux=1") */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetBoundaryFormula(LaminaProblem problem, LaminaSide side,
                                                             const char condition[]);
/* u_factor u + slope_factor u' = value, where u' is ux on the left and right and uy elsewhere */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetBoundaryRobin(LaminaProblem problem, LaminaSide side,
                                                           PetscReal u_factor, PetscReal slope_factor,
                                                           PetscReal value);
/* u = function(x, y) */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetBoundaryValue(LaminaProblem problem, LaminaSide side,
                                                           LaminaFunctionFn *function, void *ctx);
/* u' = function(x, y, u), which may be nonlinear in u */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetBoundarySlope(LaminaProblem problem, LaminaSide side,
                                                           LaminaFunctionFn *function, void *ctx);

/* Lamina finds the jumps, singularities and narrow peaks of a formula, but can only sample a
   callback. Declare one at `position` on an axis (0 or 1), with its width, or 0 if it has none. */
LAMINA_EXTERN PetscErrorCode LaminaProblemAddSpecialPoint(LaminaProblem problem, PetscInt axis,
                                                          PetscReal position, PetscReal width);

/* -problem: replace the whole definition by that of a gallery problem */
LAMINA_EXTERN PetscErrorCode LaminaProblemSetGallery(LaminaProblem problem, const char name[]);
LAMINA_EXTERN PetscErrorCode LaminaGalleryView(PetscViewer viewer);

/* Not collective. The problem must be set up. */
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

/* For a 1D problem, which is all that a mesh or an element space ever sees. Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaProblemGetLayer(LaminaProblem problem, LaminaSide side,
                                                   LaminaLayer *layer);

#endif
