/* Nonlinear problems on a given mesh.
   ranks: 1 2 3 */
#include "../papers/papers.h"
#include "harness.h"
#include "solver/solver.h"

#define BRATU "-source 2*exp(u) -mesh_n 8 -disc_degree 10"
#define BRATU_LOWER 0.32895242134111357 /* u(1/2) = 2 log cosh(t/4), where t = 2 cosh(t/4) */
#define BRATU_UPPER 2.8955312654927690

static PetscReal Value(const char options[], PetscReal x)
{
  Run run;

  OK(RunSolve(&run, "%s", options));
  const PetscReal u = RunValue(&run, x);
  OK(RunDestroy(&run));
  return u;
}

static PetscInt Steps(const Run *run)
{
  PetscInt steps;

  OK(LaminaSolutionGetCost(run->solution, &steps, NULL));
  return steps;
}

static void CheckOutcome(const char options[], LaminaStatus expected, const char words[])
{
  LaminaStatus status;
  const char *message;
  Run run;

  OK(RunCreate(&run, "%s", options));
  OK(LaminaSolverSolve(run.solver, &run.solution));
  OK(LaminaSolutionGetStatus(run.solution, &status, &message));
  if (status != expected || !strstr(message, words))
    fail_msg("%s: status %d, %s", options, (int)status, message);
  OK(RunDestroy(&run));
}

/* u = 1 + sin(x), with a source in u and ux and a nonlinear condition at the outflow */
TEST(every_space_converges_with_a_nonlinear_source_and_condition)
{
  const struct {
    const char *space;
    PetscReal order;
  } cases[] = {{"galerkin -disc_degree 2", 4}, {"supg -disc_degree 2", 2}, {"fitted", 2}, {"bubble", 2}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscReal errors[2];

    for (int fine = 0; fine < 2; fine++) {
      Run run;

      OK(RunSolve(
          &run,
          "-eps 0.1 -convection 2 -source eps*sin(x)+2*cos(x)+(1+sin(x))^3-u^3+(cos(x)^2-ux^2)/4 -left 1 "
          "-right ux=cos(1)+(1+sin(1))^4-u^4 -exact 1+sin(x) -mesh_n %d -disc_type %s",
          32 << fine, cases[i].space));
      OK(RunNodalError(&run, &errors[fine]));
      OK(RunDestroy(&run));
    }
    AT_MOST(cases[i].order - 0.2, log2(errors[0] / errors[1]));
    AT_MOST(errors[1], 1e-4);
  }
}

TEST(the_guess_chooses_the_branch_and_the_last_digits_are_kept)
{
  const char *const carrier = "-domain -1,1 -eps 0.01 -reaction -2*(1-x^2) -source u^2-1 "
                              "-guess 2*(x^2-1)*(1-2/(1+20*x^2)) -mesh_n 40 -disc_degree 10";

  NEAR(Value(BRATU, 0.5), BRATU_LOWER, 1e-14);
  NEAR(Value(BRATU " -guess 12*x*(1-x)", 0.5), BRATU_UPPER, 1e-13);
  NEAR(Value(carrier, 0), -1.5396520444, 1e-10);
  NEAR(Value(carrier, 0.5), -1.7856172483, 1e-10);
}

TEST(units_do_not_matter)
{
  NEAR(Value("-diffusion 1e-15 -source 2e-35*exp(u*1e20) -mesh_n 8 -disc_degree 10", 0.5) * 1e20, BRATU_LOWER,
       1e-14);
  NEAR(Value("-domain 0,1e-9 -diffusion 1e16 -source 2e50*exp(u/1e16) -mesh_n 8 -disc_degree 10", 0.5e-9) /
           1e16,
       BRATU_LOWER, 1e-14);
  NEAR(Value("-diffusion 1e-15 -source 2e-35*exp(u*1e20) -mesh_n 8 -disc_degree 10 -iteration simple", 0.5) *
           1e20,
       BRATU_LOWER, 1e-9);
}

TEST(hard_starts_need_no_help)
{
  /* Gouy and Chapman: tanh(u/4) = tanh(u(0)/4) exp(-x/sqrt(eps)) */
  NEAR(Value("-eps 1e-3 -source -sinh(u) -left 8 -mesh_n 400 -disc_degree 8", 0.1),
       4 * atanh(tanh(2) * exp(-0.1 / sqrt(1e-3))), 1e-8);
  /* The start, zero, has a singular Jacobian or no logarithm. */
  NEAR(Value("-source 8-u^3 -boundary ux=0 -mesh_n 5", 0.3), 2, 1e-14);
  NEAR(Value("-source 1-log(u) -boundary ux=0 -mesh_n 5", 0.3), exp(1), 1e-14);
  NEAR(Value("-source 1-exp(u) -guess 1 -mesh_n 5", 0.3), 0, 1e-15);
  /* A shock at 1/3, from Lagerstrom and Cole's equation; to its right u = x + 1/2. */
  NEAR(Value("-problem cash-mazzia-30 -eps 2e-3 -mesh_n 200 -disc_degree 6", 0.6), 1.1, 1e-9);
  NEAR(Value("-problem cash-mazzia-28 -eps 1e-8 -mesh_n 50 -disc_type supg", 0.7), 1.2, 1e-6);
}

TEST(failures_name_their_cause)
{
  CheckOutcome("-source 4*exp(u) -mesh_n 64", LAMINA_FAILED, "no further than 1.1");
  CheckOutcome("-source sqrt(-1-u^2) -mesh_n 8", LAMINA_FAILED, "not finite");
  CheckOutcome("-source 1+u^2 -boundary ux=0 -mesh_n 8", LAMINA_FAILED, "no solution");
  CheckOutcome("-source ux^2 -boundary ux=0 -mesh_n 8", LAMINA_INACCURATE, "not be unique");
  CheckOutcome("-eps 1e-3 -source 1-u^3 -mesh_n 64 -iteration simple", LAMINA_FAILED, "diverges");
  CheckOutcome("-eps 1e-3 -source 1-u^3 -mesh_n 64 -iteration simple", LAMINA_FAILED, "-iteration newton");
  CheckOutcome(BRATU " -snes_max_it 1", LAMINA_FAILED, "-snes_max_it");
  CheckOutcome(BRATU " -snes_type ksponly", LAMINA_INACCURATE, "still due");
  /* Steps that stagnate are no sign of a solution. */
  CheckOutcome(BRATU " -snes_linesearch_damping 1e-9", LAMINA_FAILED, "did not converge");
}

TEST(the_users_snes_options_win)
{
  const char *const methods[] = {"-snes_linesearch_type bt",
                                 "-snes_linesearch_type basic",
                                 "-snes_linesearch_type l2",
                                 "-snes_linesearch_type cp",
                                 "-snes_linesearch_type nleqerr",
                                 "-snes_linesearch_damping 0.7",
                                 "-snes_type newtontr",
                                 "-snes_type qn -snes_qn_scale_type jacobian",
                                 "-snes_type ngmres -npc_snes_type newtonls",
                                 "-snes_lag_jacobian 3",
                                 "-snes_mf_operator true",
                                 "-snes_mf true",
                                 "-snes_fd true",
                                 "-snes_fd_color true",
                                 "-pc_type lu",
                                 "-pc_type bjacobi",
                                 "-ksp_type gmres -pc_type jacobi"};
  Run run;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(methods); i++) {
    OK(RunSolve(&run, "-source 2*exp(u) -mesh_n 4 -disc_degree 6 %s", methods[i]));
    NEAR(RunValue(&run, 0.5), BRATU_LOWER, 1e-8);
    /* The same SNES serves another mesh. */
    OK(LaminaMeshSetElements(run.solver->mesh, 6));
    OK(LaminaSolverSolve(run.solver, NULL));
    NEAR(RunValue(&run, 0.5), BRATU_LOWER, 1e-8);
    OK(RunDestroy(&run));
  }
  OK(RunSolve(&run, BRATU " -snes_rtol 0.5"));
  assert_int_equal(Steps(&run), 1);
  OK(RunDestroy(&run));
}

static PetscErrorCode RecordMatrixState(SNES snes, PetscInt step, PetscReal norm, void *ctx)
{
  PetscObjectState *states = ctx;
  Mat matrix;

  PetscFunctionBegin;
  (void)norm;
  PetscCall(SNESGetJacobian(snes, NULL, &matrix, NULL, NULL));
  PetscCall(PetscObjectStateGet((PetscObject)matrix, &states[step > 1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST(the_simple_iteration_keeps_its_matrix)
{
  PetscObjectState states[2] = {0, -1};
  SNES snes;
  Run run;

  OK(RunCreate(&run, BRATU " -iteration simple"));
  OK(LaminaSolverGetSNES(run.solver, &snes));
  OK(SNESMonitorSet(snes, RecordMatrixState, states, NULL));
  OK(LaminaSolverSolve(run.solver, &run.solution));
  NEAR(RunValue(&run, 0.5), BRATU_LOWER, 1e-10);
  AT_MOST(10, Steps(&run));
  assert_int_equal(states[0], states[1]);
  OK(RunDestroy(&run));
}

/* -u'' = ux^2 + 1 has the solution log cos(x). */
static PetscErrorCode Source(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  (void)ctx;
  for (PetscInt i = 0; i < points->count; i++)
    values[i] = points->ux[i] * points->ux[i] + exp(points->u[i]) / cos(points->x[i]);
  return PETSC_SUCCESS;
}

static PetscErrorCode Slope(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  (void)ctx;
  for (PetscInt i = 0; i < points->count; i++) values[i] = -tan(0.5) + 9 * (cos(0.5) - exp(points->u[i]));
  return PETSC_SUCCESS;
}

TEST(callbacks_need_no_derivatives)
{
  Run run;

  OK(RunCreate(&run, "-domain 0,0.5 -mesh_n 4 -disc_degree 9"));
  OK(LaminaProblemSetNonlinearSource(run.problem, Source, NULL, NULL, NULL, NULL));
  OK(LaminaProblemSetBoundarySlope(run.problem, LAMINA_RIGHT, Slope, NULL));
  OK(LaminaSolverSolve(run.solver, &run.solution));
  NEAR(RunValue(&run, 0.4), log(cos(0.4)), 1e-13);
  AT_MOST(Steps(&run), 6);
  OK(RunDestroy(&run));
}

TEST_MAIN(cmocka_unit_test(every_space_converges_with_a_nonlinear_source_and_condition),
          cmocka_unit_test(the_guess_chooses_the_branch_and_the_last_digits_are_kept),
          cmocka_unit_test(units_do_not_matter), cmocka_unit_test(hard_starts_need_no_help),
          cmocka_unit_test(failures_name_their_cause), cmocka_unit_test(the_users_snes_options_win),
          cmocka_unit_test(the_simple_iteration_keeps_its_matrix),
          cmocka_unit_test(callbacks_need_no_derivatives))
