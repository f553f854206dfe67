/* A problem seen along one line: the interval itself, or a line across the rectangle. Points and
   outputs are named as in 1D, with x along the line. */
#ifndef LAMINA_SRC_PROBLEM_SECTION_H
#define LAMINA_SRC_PROBLEM_SECTION_H

#include "problem/object.h"

typedef struct {
  LaminaProblem problem; /* never an axis problem */
  LaminaLine line;
} LaminaSection;

#define LAMINA_MAX_SECTIONS 5

static inline const PetscReal *LaminaSectionEnds(LaminaSection section)
{
  return section.problem->traits.bounds + 2 * section.line.axis;
}

/* The term of the whole problem that the section sees as `term` */
static inline LaminaTerm LaminaSectionTerm(LaminaSection section, LaminaTerm term)
{
  if (!section.line.axis || (term != LAMINA_CONVECTION && term != LAMINA_CONVECTION_Y)) return term;
  return term == LAMINA_CONVECTION ? LAMINA_CONVECTION_Y : LAMINA_CONVECTION;
}

/* These two are for a 1D problem or an axis problem. The sections stand for the whole rectangle. */
LaminaSection LaminaProblemCentreLine(LaminaProblem problem);
PetscInt LaminaProblemSections(LaminaProblem problem, LaminaSection sections[LAMINA_MAX_SECTIONS]);
PetscErrorCode LaminaProblemSetUpAxes(LaminaProblem problem);

/* A block of the line's points as points of the rectangle; `across` is work space. */
LaminaPoints LaminaSectionLift(LaminaSection section, const LaminaPoints *points, PetscInt first,
                               PetscReal across[LAMINA_PROBLEM_BLOCK]);
PetscErrorCode LaminaSectionEvaluate(LaminaSection section, const LaminaPoints *points,
                                     PetscReal *const values[LAMINA_OUTPUTS]);
PetscErrorCode LaminaSectionEvaluateWithGradient(LaminaSection section, LaminaTerm term,
                                                 const LaminaPoints *points, PetscReal u[],
                                                 PetscReal slope[]);
PetscErrorCode LaminaSectionEvaluateBoundary(LaminaSection section, LaminaSide side,
                                             const LaminaPoints *points, PetscReal value[],
                                             PetscReal value_u[]);
/* What is known of the solution beforehand: the guess, or else a line through the boundary data */
PetscErrorCode LaminaSectionGuess(LaminaSection section, const LaminaPoints *points, PetscReal u[],
                                  PetscReal slope[]);
/* Any term, at any number of points; a nonlinear source is taken at LaminaSectionGuess(). */
PetscErrorCode LaminaSectionSample(LaminaSection section, LaminaTerm term, PetscInt count,
                                   const PetscReal x[], PetscReal values[]);

/* sampled_features.c: the features of a callback that its values show */
PetscErrorCode LaminaSectionSampleFeatures(LaminaSection section, LaminaTerm term, LaminaFeatures *features);

/* width.c. The operator, linearised at LaminaSectionGuess(), near a point and in one direction. */
typedef struct {
  PetscReal diffusion;
  PetscReal convection; /* positive if the flow goes in that direction */
  PetscReal reaction;
  PetscReal crossflow; /* the flow across the line over the width of the rectangle; it acts as a reaction */
} LaminaOperator;

PetscBool LaminaSectionIsUniform(LaminaSection section);
/* At up to LAMINA_PROBLEM_BLOCK distances from x */
PetscErrorCode LaminaSectionOperator(LaminaSection section, PetscReal x, PetscInt direction, PetscInt count,
                                     const PetscReal distances[], LaminaOperator operators[]);
/* (|b| w + |c| w^2) / diffusion */
PetscReal LaminaOperatorStiffness(LaminaOperator at, PetscReal width);
PetscErrorCode LaminaSectionLayerWidth(LaminaSection section, PetscReal x, PetscInt direction,
                                       PetscReal *width);

#endif
