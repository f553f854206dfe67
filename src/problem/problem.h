/* What the rest of the library asks of a problem that is set up. Nothing here is collective. */
#ifndef LAMINA_SRC_PROBLEM_H
#define LAMINA_SRC_PROBLEM_H

#include "formula/formula.h"
#include <lamina/problem.h>

/* Callbacks see at most this many points a call. */
#define LAMINA_PROBLEM_BLOCK 128

typedef struct {
  PetscBool essential; /* the condition fixes u; otherwise it gives u' as a function of u */
  PetscBool nonlinear;
} LaminaBoundaryTraits;

typedef struct {
  PetscInt dimension;
  PetscReal bounds[4];
  PetscBool nonlinear; /* the source uses u, ux or uy, or a boundary condition is nonlinear */
  PetscBool has_exact, has_guess;
  PetscBool sampled; /* a coefficient is a C callback, whose features can only be sampled */
  unsigned variables[LAMINA_GUESS + 1]; /* the LaminaVariable bits that each term may depend on */
  PetscBool zero[LAMINA_GUESS + 1];     /* the term is known to vanish everywhere */
  LaminaBoundaryTraits boundary[4];
} LaminaProblemTraits;

const LaminaProblemTraits *LaminaProblemGetTraits(LaminaProblem problem);
/* The parameters, eps first, valid until one is set */
const LaminaScope *LaminaProblemGetScope(LaminaProblem problem);
/* Define a parameter by a formula in the others. `option` ("param mu") is for messages. */
PetscErrorCode LaminaProblemSetParameterText(LaminaProblem problem, const char option[], const char name[],
                                             const char text[]);
/* Does a formula, the domain or another parameter mention it? Needs no set-up. */
PetscBool LaminaProblemUsesParameter(LaminaProblem problem, const char name[]);

/* Arrays to fill; NULL where a quantity is not wanted. Index 0 is x and 1 is y. */
typedef struct {
  PetscReal *diffusion, *convection[2], *reaction, *source;
  PetscReal *diffusion_gradient[2];
  PetscReal *source_u, *source_gradient[2]; /* derivatives in u, and in ux and uy */
} LaminaCoefficients;

/* The hot path: values are not checked. */
PetscErrorCode LaminaProblemEvaluateCoefficients(LaminaProblem problem, const LaminaPoints *points,
                                                 const LaminaCoefficients *coefficients);
/* The operator linearised at the u, ux and uy of up to LAMINA_PROBLEM_BLOCK points: the diffusion,
   convection - df/d(grad u) and reaction - df/du, into those members of `terms`. A derivative that is not
   finite, as outside the source's domain, is left out, and sets *overflowed unless that is NULL. */
PetscErrorCode LaminaProblemEvaluateOperator(LaminaProblem problem, const LaminaPoints *points,
                                             const LaminaCoefficients *terms, PetscBool *overflowed);
/* Describe the first value that is bad input (not finite, or a negative diffusion), naming its
   option and position, or leave `message` alone. A source that uses u is not judged. */
PetscErrorCode LaminaProblemDescribeBadValue(LaminaProblem problem, const LaminaPoints *points,
                                             const LaminaCoefficients *coefficients,
                                             char message[LAMINA_MESSAGE_SIZE]);
/* The exact solution and its gradient; any output may be NULL. */
PetscErrorCode LaminaProblemEvaluateExact(LaminaProblem problem, const LaminaPoints *points, PetscReal u[],
                                          PetscReal ux[], PetscReal uy[]);

/* On an essential side, `value` is u. Otherwise it is the derivative along the axis normal to the
   side (not the outward one) for the given points->u, and `value_u`, unless NULL, its derivative
   in u. A condition that is implicit is solved point by point; failure gives NaN. */
PetscErrorCode LaminaProblemEvaluateBoundary(LaminaProblem problem, LaminaSide side,
                                             const LaminaPoints *points, PetscReal value[],
                                             PetscReal value_u[]);

/* A set of terms has a bit for each, as in 1U << LAMINA_EXACT. */
#define LAMINA_EQUATION_TERMS ((1U << (LAMINA_SOURCE + 1)) - 1)
/* Add the features of these terms on one line through a rectangle. */
PetscErrorCode LaminaProblemFindLineFeatures(LaminaProblem problem, unsigned terms, LaminaLine line,
                                             LaminaFeatures *features);
/* The value of u that the condition at one end of a line fixes, or at which its slope would vanish; or NaN */
PetscErrorCode LaminaProblemSuggestValue(LaminaProblem problem, LaminaLine line, LaminaSide end,
                                         PetscReal *u);

/* The rest is for 1D problems, axis problems included. These two add to `features`. */

/* Jumps, singularities and narrow peaks of the coefficients and source, or of one term alone */
PetscErrorCode LaminaProblemFindFeatures(LaminaProblem problem, LaminaFeatures *features);
PetscErrorCode LaminaProblemFindTermFeatures(LaminaProblem problem, LaminaTerm term,
                                             LaminaFeatures *features);
/* Where a term changes sign or comes close to zero at a minimum of its size, ends included */
PetscErrorCode LaminaProblemFindZeros(LaminaProblem problem, LaminaTerm term, LaminaFeatures *features);
/* The distance w from x, to the right (+1) or left (-1), at which |b| w + |c| w^2 reaches the
   diffusion, all taken at that distance; within a factor 1.5, and at most the domain's length. */
PetscErrorCode LaminaProblemLayerWidth(LaminaProblem problem, PetscReal x, PetscInt direction,
                                       PetscReal *width);

/* Borrowed: the 1D problem that a mesh or element space sees on one axis of a 2D problem. Its
   coefficients are those on the centre line, and its layers and features those of the rectangle. */
PetscErrorCode LaminaProblemGetAxisProblem(LaminaProblem problem, PetscInt axis, LaminaProblem *line);

#endif
