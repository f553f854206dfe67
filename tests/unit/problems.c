#include "problems.h"

LaminaProblem ProblemFromOptions(void)
{
  LaminaProblem problem;

  OK(LaminaProblemCreate(PETSC_COMM_WORLD, &problem));
  OK(LaminaProblemSetFromOptions(problem));
  OK(LaminaProblemSetUp(problem));
  return problem;
}

PetscErrorCode TryProblemOptions(const char options[])
{
  LaminaProblem problem;
  PetscErrorCode status;

  SetOptions("%s", options);
  OK(LaminaProblemCreate(PETSC_COMM_WORLD, &problem));
  status = LaminaProblemSetFromOptions(problem);
  if (!status) status = LaminaProblemSetUp(problem);
  OK(LaminaProblemDestroy(&problem));
  return status;
}
