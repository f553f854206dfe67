/* The search for features. A formula is smooth except where the argument of some operation comes to
   a critical level or changes fast, so the search follows the level sets of those arguments. */
#ifndef LAMINA_SRC_FORMULA_FINDER_H
#define LAMINA_SRC_FORMULA_FINDER_H

#include "formula/enclosure.h"
#include "formula/program.h"

/* With v = argument - level, a feature lies where v is zero or |v| is least, and its width is the
   distance over which v changes by LaminaFeatureRuleScale(). */
typedef struct {
  LaminaFeatureKind kind;
  PetscReal absolute, relative;
  PetscReal reach;          /* beyond this |v| the operation is constant, or overflows */
  PetscBool maxima, minima; /* the greatest |v| counts too, where v > 0 and where v < 0 */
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
} LaminaLevelSet;

/* v is monotone, or varies too little to matter, between a sample and the next, unless that is `detached`. */
typedef struct {
  PetscReal x, v;
  PetscBool detached;
} LaminaLevelSample;

struct LaminaFinderData {
  /* The current search */
  LaminaGraph *graph;
  LaminaLine line;
  PetscBool distant;           /* peaks count however far off the line they are */
  LaminaFeatureRule unlimited; /* the current rule without its reach, for that */
  PetscReal low, high;
  PetscReal widest; /* wider features are smooth on the scale of the domain */
  PetscReal finest; /* no interval is split below this */
  PetscInt64 work;  /* operations left before giving up */
  LaminaFeatures *features;
  size_t set_count, set_capacity;
  LaminaLevelSet *sets;

  /* The current level set: its argument and the derivatives made so far, which are computed by the
     first `length` vertices of the graph's walk */
  LaminaLevelSet set;
  int derivatives, root[3], length[3];
  size_t state_capacity;
  LaminaEnclosure *state; /* of each vertex */
  size_t sample_count, sample_capacity;
  LaminaLevelSample *samples;
};

/* List the level sets of these outputs, inner sub-formulas last. */
PetscErrorCode LaminaFinderListLevelSets(LaminaFinder finder, LaminaProgram program, unsigned outputs);

/* Make this the current level set. */
PetscErrorCode LaminaFinderSelect(LaminaFinder finder, LaminaLevelSet set);
/* v, or its first derivative once it has been enclosed, at x + tail */
PetscReal LaminaFinderValue(LaminaFinder finder, int derivative, PetscReal x, PetscReal tail);
/* Bounds on v or a derivative; ask for them in the order 0, 1, 2 on one interval. */
PetscErrorCode LaminaFinderEnclose(LaminaFinder finder, int derivative, PetscReal low, PetscReal high,
                                   LaminaEnclosure *bounds);
/* A bound on the rounding error of v at x */
PetscReal LaminaFinderRounding(LaminaFinder finder, PetscReal x);
/* The double nearest to a zero of v or its derivative, whose values at `a` and `b` differ in sign */
PetscReal LaminaFinderRoot(LaminaFinder finder, int derivative, LaminaLevelSample a, LaminaLevelSample b);

/* Fill `samples`; there are none if the argument is smooth on the scale of the domain. */
PetscErrorCode LaminaFinderSample(LaminaFinder finder);

#endif
