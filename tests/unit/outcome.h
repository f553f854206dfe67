/* A run of the 1D automatic solver, with its true error. */
#ifndef LAMINA_TESTS_OUTCOME_H
#define LAMINA_TESTS_OUTCOME_H

#include "problems.h"

typedef struct {
  LaminaStatus status;
  char message[512];
  PetscInt elements;
  double estimate;
  double error; /* against -exact, in the measure of -tol; NaN without one */
  double u;     /* at the point asked for */
} Outcome;

/* Solve `problem` with the options database, destroy it, and evaluate u at x unless that is NaN. */
Outcome SolveProblem(LaminaProblem problem, double x);
/* Fails, showing the options database, unless the status is `solved` and the error within the tolerance. */
void CheckSolved(Outcome outcome, double tolerance);

void CheckValue(Outcome outcome, double expected, double tolerance);
/* The status is not `solved`, and the message holds these words. */
void CheckUnsolved(Outcome outcome, const char words[]);

#define SOLVE(...) SolveProblem(PROBLEM(__VA_ARGS__), NAN)
#define SOLVE_AT(x, ...) SolveProblem(PROBLEM(__VA_ARGS__), x)

#endif
