/* The search for features. A formula is smooth except where the argument of some operation comes to
   a critical level or changes fast; a watch is such an argument, with what to look for in it. */
#ifndef LAMINA_SRC_FORMULA_FINDER_H
#define LAMINA_SRC_FORMULA_FINDER_H

#include "formula/enclosure.h"
#include "formula/program.h"

/* With v = argument - level, a feature lies where v is zero or |v| is least, and its width is the
   distance over which v changes by LaminaFeatureRuleScale(). */
typedef struct {
  LaminaFeatureKind kind;
  PetscReal absolute, relative;
  PetscReal reach;           /* beyond this |v| the operation is constant, or overflows */
  PetscBool crests, troughs; /* the greatest |v| counts too, where v > 0 and where v < 0 */
} LaminaFeatureRule;

static inline PetscReal LaminaFeatureRuleScale(const LaminaFeatureRule *rule, PetscReal v)
{
  return PetscMax(rule->absolute, rule->relative * PetscMin(fabs(v), DBL_MAX));
}

typedef struct {
  const LaminaFeatureRule *rule;
  int argument;
  PetscReal level;
  PetscBool integers; /* every integer is a level */
} LaminaWatch;

/* v is monotone, or varies too little to matter, between a sample and the next, unless that is `detached`. */
typedef struct {
  PetscReal x, v;
  PetscBool detached;
} LaminaWatchSample;

struct LaminaFinderData {
  /* The search in hand */
  LaminaGraph *graph;
  LaminaLine line;
  PetscBool distant;           /* peaks count however far off the line they are */
  LaminaFeatureRule unlimited; /* the rule of the watch in hand, for that */
  PetscReal low, high;
  PetscReal widest; /* wider features are smooth on the scale of the domain */
  PetscReal finest; /* no interval is split below this */
  PetscInt64 work;  /* operations left before giving up */
  LaminaFeatures *features;
  size_t watch_count, watch_capacity;
  LaminaWatch *watches;

  /* The watch in hand: its argument and the derivatives made so far, which are computed by the
     first `length` vertices of the graph's walk */
  LaminaWatch watch;
  int derivatives, root[3], length[3];
  size_t state_capacity;
  LaminaEnclosure *state; /* of each vertex */
  size_t sample_count, sample_capacity;
  LaminaWatchSample *samples;
};

/* List the watches of these outputs, inner sub-formulas last. */
PetscErrorCode LaminaFinderListWatches(LaminaFinder finder, LaminaProgram program, unsigned outputs);

/* Take up a watch. */
PetscErrorCode LaminaFinderSelect(LaminaFinder finder, LaminaWatch watch);
/* v, or its first derivative once it has been enclosed, at x + tail */
PetscReal LaminaFinderValue(LaminaFinder finder, int derivative, PetscReal x, PetscReal tail);
/* Bounds on v or a derivative; ask for them in the order 0, 1, 2 on one interval. */
PetscErrorCode LaminaFinderEnclose(LaminaFinder finder, int derivative, PetscReal low, PetscReal high,
                                   LaminaEnclosure *bounds);
/* A bound on the rounding error of v at x */
PetscReal LaminaFinderRounding(LaminaFinder finder, PetscReal x);
/* The double nearest to a zero of v or its derivative, whose values at `a` and `b` differ in sign */
PetscReal LaminaFinderRoot(LaminaFinder finder, int derivative, LaminaWatchSample a, LaminaWatchSample b);

/* Fill `samples`; there are none if the argument is smooth on the scale of the domain. */
PetscErrorCode LaminaFinderSample(LaminaFinder finder);

#endif
