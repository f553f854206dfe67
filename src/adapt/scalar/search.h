/* The 1D automatic solver: its state, shared by the files of this folder. docs/automatic.md has the method.
   "Relative" means in the measure of -tol: divided by |u(x)| + min(1, max|u|). */
#ifndef LAMINA_SRC_ADAPT_SCALAR_SEARCH_H
#define LAMINA_SRC_ADAPT_SCALAR_SEARCH_H

#include "adapt/adapt.h"
#include "adapt/scalar/workmesh.h"

/* The search has one of the first two degrees, and the confirming solve four more. All are odd, which keeps
   the bubbles' matrix regular under pure convection. */
enum { LAMINA_SEARCH_DEGREE = 11, LAMINA_TIGHT_DEGREE = 15, LAMINA_EXTRA_DEGREES = 4 };
enum { LAMINA_MOST_FUNCTIONS = LAMINA_TIGHT_DEGREE + LAMINA_EXTRA_DEGREES + 1 };

#define LAMINA_TIGHT_TOLERANCE 1e-11 /* below it: the higher degree, and iterative refinement */
#define LAMINA_SUM_ROUNDING (8 * PETSC_MACHINE_EPSILON) /* of a short sum, beside its terms */
#define LAMINA_SHORTEST 1e-280 /* element, as a share of the domain: 1/h must not overflow */
/* Coefficients that shrink by less than this in two degrees do not resolve u. The stricter bound is for
   singular and stiff elements, whose last coefficients understate the error. */
#define LAMINA_SLOW_DECAY 0.2
#define LAMINA_STRICT_SLOW_DECAY 0.1

/* An element's error, and the cuts that it is marked for */
typedef struct {
  PetscReal height;    /* a bound of |u| */
  PetscReal scale;     /* the least |u| + min(1, max|u|) */
  PetscReal last;      /* the size of the last two coefficients */
  PetscReal decay;     /* their ratio to the two before */
  PetscReal error;     /* relative */
  PetscReal pollution; /* how much more than the last coefficients an unresolved source moves u elsewhere */
  PetscBool crosses;   /* u is large, and passes through zero */
  PetscBool singular;  /* the element touches a singularity */
  PetscBool stiff;     /* the element is too long for the layers that the operator allows */
  PetscBool at_layer;  /* stiff, and beside a special node, where such layers start */
  PetscBool nonsmooth; /* the data are not smooth, and the error is one of quadrature */
  PetscInt pieces;     /* equal ones that the operator needs, whatever u looks like; or 0 */
  PetscInt levels;     /* of grading towards a singular end, after a failed confirmation */
  PetscReal weak_layer[2];  /* if that end may have an unseen layer, the accuracy to resolve it to; or 0 */
  unsigned char barrier[2]; /* a barrier (safeguards.c) starts at that end, and is not resolved */
} LaminaElementIndicator;

/* The largest value of something, and its place */
typedef struct {
  PetscReal size, x;
} LaminaWorst;

typedef enum {
  LAMINA_SEARCH_RESOLVED,
  LAMINA_SEARCH_TOO_LARGE, /* the next mesh would pass -max_unknowns */
  LAMINA_SEARCH_SINGULAR,
  /* These leave no result. */
  LAMINA_SEARCH_BAD_START,
  LAMINA_SEARCH_NOT_FINITE,
  LAMINA_SEARCH_DIVERGED,
  LAMINA_SEARCH_ILL_CONDITIONED, /* rounding decides the solution before continuation is through */
  LAMINA_SEARCH_EXHAUSTED
} LaminaSearchOutcome;

/* What the searching rank tells the others */
typedef struct {
  LaminaSearchOutcome outcome;
  PetscInt elements, iterations;
  PetscReal largest, unit;           /* max|u|, and min(1, max|u|), or 1 if u vanishes */
  PetscReal reached;                 /* the least multiple of the diffusion that was solved; 0 if none */
  LaminaWorst uncut;                 /* the relative error on elements that cannot be cut */
  LaminaWorst cut_off;               /* the relative size of layers that were left unresolved */
  LaminaWorst rounding;              /* the relative change of u that rounding can cause */
  PetscReal amplification;           /* the same in units of max|u| and of the machine's epsilon */
  LaminaWorst undershoot;            /* how far u is below zero, relative, if the source is undefined there */
  PetscReal newton;                  /* the relative correction that is still due */
  PetscBool at_zero;                 /* rounding is worst at a zero of a large u */
  PetscBool unmet[2];                /* the equation leaves no freedom for the slope given at that end */
  PetscBool has_barrier, has_growth; /* the latter: a negative reaction, or an influx that grows with u */
} LaminaFindings;

typedef struct LaminaSearchData {
  LaminaProblem problem;
  const LaminaProblemTraits *traits;
  PetscReal length, tolerance;
  PetscInt most_elements;
  LaminaFeatures features, zeros, singularities;
  PetscBool breaks_down[2]; /* a callback breaks down within rounding of that end, as log(1 - x) does */
  LaminaDisc disc;
  LaminaIntegrator integrator;
  LaminaFit fit;
  LaminaTridiagonal tridiagonal;
  LaminaWorkMesh mesh, spare, saved;
  LaminaNodePlan plan;
  LaminaElementIndicator *indicators;
  LaminaCoordinate *nodes; /* as the mesh object takes them */
  size_t indicator_capacity, node_capacity;
  PetscReal threshold; /* the relative error that an element may keep */
  PetscReal safety;    /* a factor on the loose thresholds; below 1 once u has left the source's domain */
  PetscReal work_left; /* in elements linearised */
  LaminaFindings found;
} LaminaSearch;

/* A layer that an element of n functions does not resolve is about n/3 times higher than the difference
   that four more degrees make. This is that factor, with a margin. */
static inline PetscReal LaminaStiffFactor(PetscInt n)
{
  return 0.45 * n;
}

/* The load at a point that moves u there by about 1 */
static inline PetscReal LaminaPointStiffness(const LaminaSearch *search, const LaminaElementSizes *sizes)
{
  return sizes->diffusion / search->length + sizes->speed + sqrt(sizes->diffusion * sizes->reaction);
}

static inline void LaminaWorstUpdate(LaminaWorst *worst, PetscReal size, PetscReal x)
{
  if (!(size <= worst->size)) *worst = (LaminaWorst){isnan(size) ? INFINITY : size, x};
}

/* features.c. Every rank needs them. */
PetscErrorCode LaminaSearchFindFeatures(LaminaSearch *search);
/* The rounding of a position, if a callback there sees no more than the double x; else 0 */
PetscReal LaminaSearchCallbackBlur(const LaminaSearch *search, PetscReal x);

/* seed.c. Make the first mesh. */
PetscErrorCode LaminaSearchSeed(LaminaSearch *search);

/* linear.c. Form and condense the stale elements, or all of them linearised at `state`, and solve into the
   mesh's `step`. *regular is false if the matrix is singular or anything is not finite. */
PetscErrorCode LaminaSearchSolveStep(LaminaSearch *search, const PetscReal state[], PetscBool *regular);
/* Solve with the same matrix for the residual at `trial`, into `trial_step`. */
PetscErrorCode LaminaSearchSolveTrial(LaminaSearch *search);
/* Are all the eigenvalues of that matrix positive? */
PetscBool LaminaWorkMeshIsStable(const LaminaWorkMesh *mesh);
/* From loads at the vertices, `stride` entries apart, to the values there */
void LaminaSearchSolveVertices(const LaminaSearch *search, PetscInt stride, PetscReal values[]);

/* indicator.c. Start the indicators anew for the function u, and set found.largest and found.unit. */
PetscErrorCode LaminaSearchEstimate(LaminaSearch *search, const PetscReal u[]);
/* The relative error of one element's n unknowns, from their decay and the indicator's height and scale */
void LaminaEstimateFromDecay(const LaminaSearch *search, PetscInt n, const PetscReal unknowns[],
                             LaminaElementIndicator *indicator);
/* A bound of the polynomial with these n unknowns, less its linear interpolant */
PetscReal LaminaBubbleBound(PetscInt n, const PetscReal unknowns[]);

/* safeguards.c. Mark the elements that the linearised operator needs cut, however smooth u is. */
PetscErrorCode LaminaSearchApplySafeguards(LaminaSearch *search, const PetscReal u[], PetscReal threshold);
/* Set found.unmet. */
PetscErrorCode LaminaSearchCheckSingularEnds(LaminaSearch *search);
/* The rate at which a solution of -a u'' + b u' + c u = 0 can decay towards larger x */
PetscReal LaminaDecayRate(PetscReal a, PetscReal b, PetscReal c);
/* The same from an element's means, for a layer at one of its ends */
PetscReal LaminaElementDecayRate(const LaminaElementSizes *sizes, LaminaSide side);

/* quadrature_error.c. Add to the indicators the error of quadrature where a nonlinear source or a callback
   is not smooth, and set found.undershoot. */
PetscErrorCode LaminaSearchEstimateQuadrature(LaminaSearch *search, const PetscReal u[]);

/* layer.c. The distances from one end of element e, below `reach`, of the nodes that resolve a layer
   there to `accuracy` times its amplitude */
enum { LAMINA_MOST_CUTS = 48 };
typedef struct {
  PetscInt count;
  PetscReal distance[LAMINA_MOST_CUTS]; /* increasing */
} LaminaCuts;
PetscErrorCode LaminaSearchLayerCuts(const LaminaSearch *search, PetscInt e, LaminaSide side, PetscReal reach,
                                     PetscReal accuracy, LaminaCuts *cuts);

/* refine.c. Cut the elements whose indicators on u ask for it, and set found.uncut. Beyond the size
   limit it changes nothing but the outcome. */
PetscErrorCode LaminaSearchRefine(LaminaSearch *search, const PetscReal u[], PetscReal threshold,
                                  PetscBool *changed);
/* Make the plan the mesh, keeping u if the problem is nonlinear. */
PetscErrorCode LaminaSearchAdoptPlan(LaminaSearch *search);
/* coarsen.c. Join neighbours on which u is smooth. */
PetscErrorCode LaminaSearchCoarsen(LaminaSearch *search, PetscReal threshold);

/* rounding.c. Set found.rounding and found.amplification, from the last matrix and the indicators on u. */
PetscErrorCode LaminaSearchEstimateRounding(LaminaSearch *search, const PetscReal u[]);

/* newton.c and pseudotime.c. Each refines as it goes, and sets found.outcome. */
typedef enum {
  LAMINA_NEWTON_FULL,
  LAMINA_NEWTON_DAMPED,
  LAMINA_NEWTON_CLOSE /* give up early: a shorter step of continuation is the better cure */
} LaminaNewtonKind;
PetscErrorCode LaminaSearchNewton(LaminaSearch *search, LaminaNewtonKind kind);
/* Steps in pseudo-time, towards a stable solution */
PetscErrorCode LaminaSearchPseudoTime(LaminaSearch *search);

/* continuation.c. From the seeds to a resolved solution of a nonlinear problem */
PetscErrorCode LaminaSearchSolveNonlinear(LaminaSearch *search);

/* confirm.c. Share the findings and the mesh; then solve on it at the higher degree, and find the largest
   relative difference. Both are collective. */
PetscErrorCode LaminaSearchShare(LaminaSearch *search, MPI_Comm comm);
PetscErrorCode LaminaSearchConfirm(LaminaSolver solver, LaminaWorst *difference);

/* report.c. Set the status, the estimate and the message. */
PetscErrorCode LaminaSearchReport(LaminaSolver solver, LaminaWorst difference);
PetscErrorCode LaminaSearchReportFailure(LaminaSolver solver);

#endif
