/* Lamina inside a program that started PETSc, and only PETSc, itself
   ranks: 1 3 */
#include "harness.h"
#include <fenv.h>
#include <locale.h>
#include <petsc/private/petscimpl.h>
#include <signal.h>
#include <unistd.h>

extern char **environ;

/* -eps u'' + u' = 1, with whatever the options under `prefix` add */
static LaminaSolver Create(MPI_Comm comm, PetscOptions options, const char prefix[], PetscReal eps)
{
  LaminaProblem problem;
  LaminaSolver solver;

  OK(LaminaProblemCreate(comm, &problem));
  OK(PetscObjectSetOptions((PetscObject)problem, options));
  OK(LaminaProblemSetParameter(problem, "eps", eps));
  OK(LaminaProblemSetFormula(problem, LAMINA_CONVECTION, "1"));
  OK(LaminaProblemSetFormula(problem, LAMINA_SOURCE, "1"));
  OK(LaminaProblemSetOptionsPrefix(problem, prefix));
  OK(LaminaProblemSetFromOptions(problem));
  OK(LaminaSolverCreate(problem, &solver));
  OK(LaminaSolverSetOptionsPrefix(solver, prefix));
  OK(LaminaSolverSetFromOptions(solver));
  OK(LaminaProblemDestroy(&problem));
  return solver;
}

static PetscReal Exact(PetscReal eps, PetscReal x)
{
  return x - (exp((x - 1) / eps) - exp(-1 / eps)) / -expm1(-1 / eps);
}

static PetscReal ValueAt(LaminaSolver solver, PetscReal x)
{
  LaminaSolution solution;
  LaminaStatus status;
  PetscReal u;

  OK(LaminaSolverGetSolution(solver, &solution));
  OK(LaminaSolutionGetStatus(solution, &status, NULL));
  assert_int_equal(status, LAMINA_SOLVED);
  OK(LaminaSolutionEvaluate(solution, &(LaminaPoints){.count = 1, .x = &x}, &u, NULL, NULL));
  return u;
}

static size_t HashEnvironment(void)
{
  size_t hash = 0;

  for (char **entry = environ; *entry; entry++)
    for (const char *letter = *entry; *letter; letter++) hash = hash * 131 + (unsigned char)*letter;
  return hash;
}

/* First, so that it sees the library start itself. */
TEST(nothing_is_printed_or_changed)
{
  const int out = dup(STDOUT_FILENO), err = dup(STDERR_FILENO);
  const size_t environment = HashEnvironment();
  PetscReal lowest = NAN, imaginary;
  struct sigaction before, after;
  FILE *const capture = tmpfile();
  PetscInt found;

  SetOptions("-fail_source 4*exp(u) -fail_convection 0");
  sigaction(SIGFPE, NULL, &before);
  srand48(7);
  const double first_random = drand48();
  srand48(7);
  fflush(NULL);
  dup2(fileno(capture), STDOUT_FILENO);
  dup2(fileno(capture), STDERR_FILENO);
  LaminaSolver solver = Create(PETSC_COMM_WORLD, NULL, NULL, 0.1),
               failing = Create(PETSC_COMM_WORLD, NULL, "fail_", 1);
  const PetscBool raised =
      (PetscBool)(LaminaSolverSolve(solver, NULL) || LaminaSolverSolve(failing, NULL) ||
                  LaminaSolverComputeEigenvalues(solver, 1, &found, &lowest, &imaginary));
  fflush(NULL);
  dup2(out, STDOUT_FILENO);
  dup2(err, STDERR_FILENO);
  assert_false(raised);
  assert_int_equal(lseek(fileno(capture), 0, SEEK_END), 0);
  NEAR(lowest, 0.1 * PETSC_PI * PETSC_PI + 2.5, 1e-6);
  assert_true(HashEnvironment() == environment && fegetround() == FE_TONEAREST);
  NEAR(drand48(), first_random, 0);
  sigaction(SIGFPE, NULL, &after);
  assert_true(before.sa_handler == after.sa_handler);
  assert_string_equal(setlocale(LC_ALL, NULL), "C");
  OK(LaminaSolverDestroy(&solver));
  OK(LaminaSolverDestroy(&failing));
  fclose(capture);
  close(out);
  close(err);
}

TEST(two_solvers_keep_to_their_prefixes)
{
  KSPType type;
  KSP ksp;

  SetOptions("-eps 7 -mesh_n 1 -a_eps 1e-9 -b_eps 0.5 -b_mesh_n 8 -b_disc_degree 8 -b_ksp_type gmres");
  LaminaSolver a = Create(PETSC_COMM_WORLD, NULL, "a_", 1), b = Create(PETSC_COMM_WORLD, NULL, "b_", 1);
  OK(LaminaSolverSolve(a, NULL));
  OK(LaminaSolverSolve(b, NULL));
  NEAR(ValueAt(a, 1 - 1e-9), Exact(1e-9, 1 - 1e-9), 1e-8);
  NEAR(ValueAt(b, 0.7), Exact(0.5, 0.7), 1e-10);
  OK(LaminaSolverGetKSP(b, &ksp));
  OK(KSPGetType(ksp, &type));
  assert_string_equal(type, KSPGMRES);
  OK(LaminaSolverDestroy(&b));
  OK(LaminaSolverSolve(a, NULL));
  NEAR(ValueAt(a, 0.5), 0.5, 1e-8);
  OK(LaminaSolverDestroy(&a));
}

TEST(a_private_database_hides_the_default_one)
{
  PetscOptions options;

  SetOptions("-eps 7 -mesh_n 1 -ksp_type nonsense");
  OK(PetscOptionsCreate(&options));
  OK(PetscOptionsSetValue(options, "-eps", "1e-3"));
  LaminaSolver solver = Create(PETSC_COMM_WORLD, options, NULL, 1);
  OK(LaminaSolverSolve(solver, NULL));
  NEAR(ValueAt(solver, 0.999), Exact(1e-3, 0.999), 1e-8);
  OK(LaminaSolverDestroy(&solver));
  OK(PetscOptionsDestroy(&options));
}

/* The groups do different amounts of work, so a call on the world's communicator would hang. */
TEST(groups_of_ranks_work_apart)
{
  const int group = PetscGlobalRank % 2;
  MPI_Comm comm;

  SetOptions("-json");
  MPI_Comm_split(PETSC_COMM_WORLD, group, -PetscGlobalRank, &comm);
  for (int i = 0; i <= 2 * group; i++) {
    const PetscReal eps = pow(10, -4 - group - i);
    LaminaSolver solver = Create(comm, NULL, NULL, eps);
    OK(LaminaSolverSolve(solver, NULL));
    NEAR(ValueAt(solver, 1 - eps), Exact(eps, 1 - eps), 1e-8);
    OK(LaminaSolverDestroy(&solver));
  }
  MPI_Comm_free(&comm);
}

TEST(the_host_reaches_the_dm_the_matrix_and_the_snes)
{
  LaminaSolution solution;
  LaminaMesh mesh;
  PetscReal norm;
  Vec unknowns, product;
  KSP ksp, inner;
  SNES snes;
  Mat matrix;
  DM dm;

  SetOptions("-mesh_n 10");
  LaminaSolver solver = Create(PETSC_COMM_WORLD, NULL, NULL, 1);
  OK(LaminaSolverSolve(solver, &solution));
  OK(LaminaSolverGetMesh(solver, &mesh));
  OK(LaminaMeshGetDM(mesh, &dm));
  assert_string_equal(((PetscObject)dm)->type_name, DMDA);
  OK(LaminaSolverGetKSP(solver, &ksp));
  OK(LaminaSolverGetSNES(solver, &snes));
  OK(SNESGetKSP(snes, &inner));
  assert_ptr_equal(ksp, inner);
  OK(LaminaSolverGetMat(solver, &matrix));
  OK(LaminaSolutionGetVec(solution, &unknowns));
  OK(VecDuplicate(unknowns, &product));
  OK(MatMult(matrix, unknowns, product));
  OK(VecNorm(product, NORM_1, &norm));
  NEAR(norm, 0.9, 1e-13); /* nine loads of h */
  OK(VecDestroy(&product));
  OK(LaminaSolverDestroy(&solver));
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(nothing_is_printed_or_changed),
                                     cmocka_unit_test(two_solvers_keep_to_their_prefixes),
                                     cmocka_unit_test(a_private_database_hides_the_default_one),
                                     cmocka_unit_test(groups_of_ranks_work_apart),
                                     cmocka_unit_test(the_host_reaches_the_dm_the_matrix_and_the_snes)};

  if (PetscInitialize(&argc, &argv, NULL, NULL)) return EXIT_FAILURE;
  const int failures = cmocka_run_group_tests_name(__FILE__, tests, NULL, NULL);
  return PetscFinalize() || failures;
}
