/* SLEPc's analyses on several ranks. There are few cases, as Krylov methods crawl when ranks share a core.
   ranks: 2 */
#include "../papers/run.h"
#include "harness.h"

#define PI2 (PETSC_PI * PETSC_PI)

static PetscReal Lowest(Run *run)
{
  PetscReal value;
  PetscInt found;

  OK(LaminaSolverComputeEigenvalues(run->solver, 1, &found, &value, NULL));
  assert_int_equal(found, 1);
  return value;
}

static void Finish(Run *run)
{
  const char *message;

  OK(LaminaSolutionGetStatus(run->solution, NULL, &message));
  assert_string_equal(message, "");
  OK(RunDestroy(run));
}

/* Burgers' equation at u = 1, which is symmetrised */
TEST(eigenvalues_to_a_tolerance)
{
  Run run;

  OK(RunSolve(&run, "-eps 0.05 -source -u*ux -boundary 1"));
  AGREES(Lowest(&run), 5 + 0.05 * PI2, 1e-8);
  Finish(&run);
}

/* The one free hat has the stiffness 4 and the mass 1/3, and only one rank owns it. */
TEST(more_ranks_than_unknowns)
{
  LaminaStability stability;
  Run run;

  OK(RunSolve(&run, "-mesh_n 2 -source 3*sin(u)"));
  OK(LaminaSolverComputeStability(run.solver, &stability));
  AGREES(stability.inf_sup, 9.0 / 13, 1e-12);
  AGREES(stability.condition, 1, 1e-12);
  AGREES(stability.contraction, 0.25, 1e-12);
  AGREES(Lowest(&run), 9, 1e-12);
  Finish(&run);
}

/* Hats on thirds have the eigenvalues 10.8 and 54 on each axis. */
TEST(a_square)
{
  LaminaStability stability;
  Run run;

  OK(RunSolve(&run, "-domain 0,1,0,1 -mesh_n 3 -source -2*sinh(u)"));
  OK(LaminaSolverComputeStability(run.solver, &stability));
  AGREES(stability.inf_sup, 110.0 / 109, 1e-9);
  AGREES(stability.contraction, 2 / 21.6, 1e-9);
  AGREES(Lowest(&run), 23.6, 1e-12);
  Finish(&run);
}

TEST_MAIN(cmocka_unit_test(eigenvalues_to_a_tolerance), cmocka_unit_test(more_ranks_than_unknowns),
          cmocka_unit_test(a_square))
