/* Problems made from options, for tests. */
#ifndef LAMINA_TESTS_PROBLEMS_H
#define LAMINA_TESTS_PROBLEMS_H

#include "harness.h"

/* A problem that is set up from the options database, which the caller destroys */
LaminaProblem ProblemFromOptions(void);
/* The error code with which the options are refused */
PetscErrorCode TryProblemOptions(const char options[]);

#define PROBLEM(...) (SetOptions(__VA_ARGS__), ProblemFromOptions())

#endif
