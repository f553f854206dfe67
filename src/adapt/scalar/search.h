/* The 1D automatic solver: its state, shared by the files of this folder. docs/automatic.md has the method.
   "Relative" means in the measure of -tol: divided by |u(x)| + min(1, max|u|). */
#ifndef LAMINA_SRC_LINE_SEARCH_H
#define LAMINA_SRC_LINE_SEARCH_H

#include "adapt/scalar/cells.h"
#include "solver/solver.h"

/* The confirming solve has this many degrees more. Both are odd, which keeps the bubbles' matrix
   regular under pure convection. */
enum { LAMINA_EXTRA_DEGREES = 4 };

/* A tolerance below this gets higher degrees, and iterative refinement. */
#define LAMINA_TIGHT 1e-11

/* What is known of an element, and what is to be done with it */
typedef struct {
  PetscReal height;  /* a bound of |u| */
  PetscReal scale;   /* the least |u| + min(1, max|u|) */
  PetscReal tail;    /* the size of the last two coefficients */
  PetscReal decay;   /* their ratio to the two before */
  PetscReal error;   /* relative */
  PetscReal spread;  /* how much more than the last coefficients an unresolved source moves u at large */
  PetscBool crosses; /* u is large, and passes through zero */
  PetscBool stiff;   /* the element is too long for the layers that the operator allows */
  PetscBool exposed; /* stiff, and beside a special node, where such layers start */
  PetscBool rough;   /* the error is one of quadrature */
  PetscInt pieces;   /* equal ones that the operator needs, whatever u looks like; 0 if content */
  PetscInt levels;   /* of grading towards a singular end, after a failed confirmation */
  /* By end: if a layer may hide there, the share of its amplitude to resolve; else 0 */
  PetscReal hides[2];
  unsigned char barrier[2]; /* a barrier rises from that end, and the element does not resolve it */
} LaminaVerdict;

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
  LAMINA_SEARCH_UNDECIDED, /* rounding decides the solution before continuation is through */
  LAMINA_SEARCH_EXHAUSTED
} LaminaSearchOutcome;

/* What the searching rank tells the others */
typedef struct {
  LaminaSearchOutcome outcome;
  PetscInt elements, iterations;
  PetscReal largest, unit;       /* max|u|, and min(1, max|u|), or 1 if u vanishes */
  PetscReal reached;             /* the least multiple of the diffusion that was solved; 0 if none */
  LaminaWorst stuck;             /* the relative error on elements that cannot be cut */
  LaminaWorst hidden;            /* the relative size of layers that were cut off */
  LaminaWorst rounding;          /* the relative change of u that rounding can cause */
  PetscReal amplification;       /* the same in units of max|u| and of the machine's epsilon */
  LaminaWorst dip;               /* how far u is below zero, relative, if the source is undefined there */
  PetscReal newton;              /* the relative correction that is still due */
  PetscBool at_zero;             /* rounding is worst at a zero of a large u */
  PetscBool unmet[2];            /* the equation leaves no freedom for the slope given at that end */
  PetscBool trapped, productive; /* there is a barrier, or a reaction or an end that feeds u, to blame */
} LaminaFindings;

typedef struct LaminaSearchData {
  LaminaProblem problem;
  const LaminaProblemTraits *traits;
  PetscReal length, tolerance;
  PetscInt most_elements;
  LaminaFeatures features, zeros, singularities;
  PetscBool blind[2]; /* a callback breaks down within rounding of that end, as log(1 - x) does */
  LaminaDisc disc;
  LaminaIntegrator integrator;
  LaminaFit fit;
  LaminaTridiagonal chain;
  LaminaCells cells, spare, saved;
  LaminaNodePlan plan;
  LaminaVerdict *verdicts;
  LaminaCoordinate *nodes; /* as the mesh object takes them */
  size_t verdict_capacity, node_capacity;
  PetscReal threshold; /* the relative error that an element may keep */
  PetscReal caution;   /* falls below 1, and tightens what is rough, once u has left the source's domain */
  PetscReal work_left; /* in elements linearised */
  LaminaFindings found;
  LaminaSolver reference; /* for an element space of the user's choice */
} LaminaSearch;

/* A layer that an element of n functions does not resolve is about n/3 times higher than the difference
   that four more degrees make. */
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

PetscInt LaminaSearchMaxUnknowns(LaminaSolver solver);
/* Make the plan the mesh, keeping u if the problem is nonlinear. */
PetscErrorCode LaminaSearchAdoptPlan(LaminaSearch *search);

/* seed.c. The features of the data, which every rank needs, and then the first mesh */
PetscErrorCode LaminaSearchFindFeatures(LaminaSearch *search);
PetscErrorCode LaminaSearchSeed(LaminaSearch *search);
/* The rounding of a position, if a callback there sees no more than the double x; else 0 */
PetscReal LaminaSearchCallbackBlur(const LaminaSearch *search, PetscReal x);

/* indicator.c. Fill the verdicts' errors for the function u, and found.largest and found.unit. */
PetscErrorCode LaminaSearchJudge(LaminaSearch *search, const PetscReal u[]);
/* The relative error of one element's n unknowns, from their decay and the verdict's height and scale */
void LaminaJudgeDecay(const LaminaSearch *search, PetscInt n, const PetscReal unknowns[], PetscBool singular,
                      LaminaVerdict *verdict);
/* A bound of the polynomial with these n unknowns, less its linear interpolant */
PetscReal LaminaBubbleBound(PetscInt n, const PetscReal unknowns[]);

/* demands.c. Add to the verdicts what the linearised operator demands. */
PetscErrorCode LaminaSearchAddDemands(LaminaSearch *search, const PetscReal u[], PetscReal threshold);
/* Set found.unmet. */
PetscErrorCode LaminaSearchCheckSingularEnds(LaminaSearch *search);
/* The rate at which a solution of -a u'' + b u' + c u = 0 can decay towards larger x */
PetscReal LaminaDecayRate(PetscReal a, PetscReal b, PetscReal c);
/* The same from an element's means, for a layer at one of its ends */
PetscReal LaminaElementDecayRate(const LaminaElementSizes *sizes, LaminaSide side);

/* data.c. A source like u^1.5 ends at u = 0, which rounding oversteps: let it see max(u, 0). */
PetscErrorCode LaminaSearchChooseFloor(LaminaSearch *search);
/* Set found.dip, and add to the verdicts the error of quadrature where a nonlinear source or a callback
   is not smooth. */
PetscErrorCode LaminaSearchJudgeData(LaminaSearch *search, const PetscReal u[]);

/* template.c. The distances from one end of element e, below `reach`, of the nodes that resolve a layer
   there to `accuracy` times its amplitude */
enum { LAMINA_MOST_CUTS = 48 };
typedef struct {
  PetscInt count;
  PetscReal distance[LAMINA_MOST_CUTS]; /* increasing */
} LaminaCuts;
PetscErrorCode LaminaSearchLayerCuts(const LaminaSearch *search, PetscInt e, LaminaSide side, PetscReal reach,
                                     PetscReal accuracy, LaminaCuts *cuts);

/* refine.c. Cut the elements whose verdicts on u ask for it, and set found.stuck. Beyond the size
   limit it changes nothing but the outcome. */
PetscErrorCode LaminaSearchRefine(LaminaSearch *search, const PetscReal u[], PetscReal threshold,
                                  PetscBool *changed);
/* coarsen.c. Join neighbours on which u is smooth. */
PetscErrorCode LaminaSearchCoarsen(LaminaSearch *search, PetscReal threshold);

/* probe.c. Set found.rounding and found.amplification, from the last matrix and the verdicts on u. */
PetscErrorCode LaminaSearchProbe(LaminaSearch *search, const PetscReal u[]);

/* newton.c and relax.c. Each refines as it goes, and sets found.outcome. */
typedef enum {
  LAMINA_NEWTON_FULL,
  LAMINA_NEWTON_DAMPED,
  LAMINA_NEWTON_CLOSE /* give up early: a shorter step of continuation is the better cure */
} LaminaNewtonKind;
PetscErrorCode LaminaSearchNewton(LaminaSearch *search, LaminaNewtonKind kind);
/* Steps in pseudo-time, towards a stable solution */
PetscErrorCode LaminaSearchRelax(LaminaSearch *search);
/* correction.c. The threshold of the mesh at the present multiple of the diffusion */
PetscReal LaminaSearchStageThreshold(const LaminaSearch *search);

/* continuation.c. From the seeds to a resolved solution of a nonlinear problem */
PetscErrorCode LaminaSearchSolveNonlinear(LaminaSearch *search);

/* confirm.c. Share the findings and the mesh; then solve on it at the higher degree, and find the largest
   relative difference. Both are collective. */
PetscErrorCode LaminaSearchShare(LaminaSearch *search, MPI_Comm comm);
PetscErrorCode LaminaSearchConfirm(LaminaSolver solver, LaminaWorst *difference);

/* report.c. Set the status, the estimate and the message. */
PetscErrorCode LaminaSearchReport(LaminaSolver solver, LaminaWorst difference);
PetscErrorCode LaminaSearchReportFailure(LaminaSolver solver);

/* given.c. The automatic mesh for a type or degree that the user chose */
PetscErrorCode LaminaSearchForGivenSpace(LaminaSolver solver);

#endif
