/* The stability constants against closed forms and LAPACK's dense SVD. Sun's radii are in test_sun.c. */
#include "../papers/run.h"
#include "analysis/pencil.h"
#include "harness.h"
#include <petscblaslapack.h>

enum { MOST = 128 };

typedef struct {
  PetscBLASInt order;
  PetscReal at[MOST][MOST]; /* by columns */
} Dense;

static const PetscBLASInt stride = MOST;
static Dense matrix, test_norm, trial_norm;

static LaminaStability Stability(const Run *run)
{
  LaminaStability stability;

  OK(LaminaSolverComputeStability(run->solver, &stability));
  assert_string_equal(run->solution->message, "");
  return stability;
}

static void SingularValues(Dense dense, PetscReal *largest, PetscReal *smallest)
{
  PetscReal values[MOST], work[8 * MOST];
  PetscBLASInt room = 8 * MOST, info;

  LAPACKgesvd_("N", "N", &dense.order, &dense.order, dense.at[0], &stride, values, NULL, &stride, NULL,
               &stride, work, &room, &info);
  assert_int_equal(info, 0);
  *largest = values[0];
  *smallest = values[dense.order - 1];
}

/* dense = (lower^-1 dense)^T */
static void DivideAndTranspose(const Dense *lower, Dense *dense)
{
  const Dense old = *dense;

  for (PetscInt j = 0; j < old.order; j++)
    for (PetscInt i = 0; i < old.order; i++) {
      PetscReal rest = old.at[j][i];

      for (PetscInt k = 0; k < i; k++) rest -= lower->at[k][i] * dense->at[k][j];
      dense->at[i][j] = rest / lower->at[i][i];
    }
}

/* The singular values of the matrix, and of it between the inverses of the norms' Cholesky factors */
static void CheckAgainstDense(LaminaStability stability)
{
  const PetscBLASInt *order = &matrix.order;
  PetscReal largest, smallest;
  PetscBLASInt info[2];

  SingularValues(matrix, &largest, &smallest);
  AGREES(stability.condition, largest / smallest, 1e-8);
  LAPACKpotrf_("L", order, test_norm.at[0], &stride, &info[0]);
  LAPACKpotrf_("L", order, trial_norm.at[0], &stride, &info[1]);
  assert_false(info[0] || info[1]);
  DivideAndTranspose(&test_norm, &matrix);
  DivideAndTranspose(&trial_norm, &matrix);
  SingularValues(matrix, &largest, &smallest);
  AGREES(stability.inf_sup, smallest, 1e-8);
}

/* The matrix of -a u'' + b u' + c u for hats on a uniform mesh */
static void FillForHats(Dense *dense, PetscBLASInt elements, PetscReal a, PetscReal b, PetscReal c)
{
  const PetscReal h = 1.0 / elements;

  memset(dense, 0, sizeof(*dense));
  dense->order = elements - 1;
  for (PetscInt i = 0; i < dense->order; i++) {
    dense->at[i][i] = 2 * a / h + 2 * c * h / 3;
    dense->at[i + 1][i] = -a / h + b / 2 + c * h / 6;
    dense->at[i][i + 1] = -a / h - b / 2 + c * h / 6;
  }
}

/* Without a reaction, streamline diffusion only raises the diffusion to h/2 coth(h/(2 eps)). */
TEST(linear_elements_agree_with_matrices_formed_here)
{
  static const struct {
    PetscReal eps, reaction;
    PetscBLASInt elements;
    PetscBool upwind;
  } cases[] = {{1, -20, 9, PETSC_FALSE},
               {1e-2, 2, 100, PETSC_FALSE},
               {1e-6, 0, 64, PETSC_FALSE},
               {1e-6, 0, 65, PETSC_FALSE},
               {1e-3, 0, 80, PETSC_TRUE}};
  Run run;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    const PetscReal eps = cases[i].eps, half = 0.5 / cases[i].elements;

    OK(RunSolve(&run, "-eps %g -convection 1 -reaction %g -mesh_n %d -disc_type %s", eps, cases[i].reaction,
                (int)cases[i].elements, cases[i].upwind ? "supg" : "galerkin"));
    FillForHats(&matrix, cases[i].elements, cases[i].upwind ? half / tanh(half / eps) : eps, 1,
                cases[i].reaction);
    FillForHats(&test_norm, cases[i].elements, eps, 0, 1);
    trial_norm = test_norm;
    const LaminaStability stability = Stability(&run);
    CheckAgainstDense(stability);
    assert_true(isnan(stability.contraction));
    OK(RunDestroy(&run));
  }
}

/* Destroys `sparse`. */
static void Densify(Mat sparse, Dense *dense)
{
  PetscInt order, first, end;

  memset(dense, 0, sizeof(*dense));
  OK(MatGetSize(sparse, &order, NULL));
  assert_true(order <= MOST);
  dense->order = (PetscBLASInt)order;
  OK(MatGetOwnershipRange(sparse, &first, &end));
  for (PetscInt i = first; i < end; i++)
    for (PetscInt j = 0; j < order; j++) OK(MatGetValues(sparse, 1, &i, 1, &j, &dense->at[j][i]));
  OK(MPI_Allreduce(MPI_IN_PLACE, dense->at, MOST * MOST, MPIU_REAL, MPI_SUM, PETSC_COMM_WORLD));
  OK(MatDestroy(&sparse));
}

static void CopyForm(const Run *run, LaminaForm form, Dense *dense)
{
  Mat sparse;

  OK(LaminaFreeForm(run->solver->system, form, &sparse));
  Densify(sparse, dense);
}

TEST(other_spaces_agree_with_a_dense_svd)
{
  const char *const cases[] = {
      "-problem hemker-1 -eps 1e-6 -mesh_n 20 -disc_type fitted",
      "-problem hemker-1 -mesh_n 50 -disc_type bubble -right ux=0",
      "-problem cash-mazzia-6 -mesh_n 10 -disc_degree 9",
      "-problem hemker-2 -eps 1e-4 -mesh_type shishkin -mesh_n 32 -disc_type supg -disc_degree 3",
      "-problem grossmann-2 -mesh_n 40 -disc_type bessel",
      "-problem outflow-2d -eps 1e-2 -mesh_n 4 -disc_degree 2 -disc_type supg"};
  Mat sparse;
  Run run;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    OK(RunSolve(&run, "%s", cases[i]));
    OK(LaminaFreeJacobian(run.solver->system, LAMINA_MATRIX_JACOBIAN, &sparse));
    Densify(sparse, &matrix);
    CopyForm(&run, LAMINA_FORM_TEST_NORM, &test_norm);
    CopyForm(&run, LAMINA_FORM_TRIAL_NORM, &trial_norm);
    CheckAgainstDense(Stability(&run));
    OK(RunDestroy(&run));
  }
}

/* Two elements have one vertex function. With exponentials it is 1 on one side and exp(-d/eps) on
   the other, of squared norm 1 + 1/2 as eps vanishes; which side depends on the space. */
TEST(the_norms_follow_the_fitted_functions)
{
  Run run;

  OK(RunSolve(&run, "-eps 1e-9 -convection 1 -mesh_n 2 -disc_type fitted -disc_fitted_k 0 -disc_fitted_trial "
                    "P -disc_fitted_test F"));
  CopyForm(&run, LAMINA_FORM_TEST_NORM, &test_norm);
  CopyForm(&run, LAMINA_FORM_TRIAL_NORM, &trial_norm);
  NEAR(test_norm.at[0][0], 1.5, 1e-8);
  NEAR(trial_norm.at[0][0], 1.0 / 3, 1e-8);
  NEAR(Stability(&run).inf_sup, sqrt(2), 1e-7);
  OK(RunDestroy(&run));
}

TEST(galerkin_has_the_constant_1_in_its_own_norm)
{
  const char *const cases[] = {"-mesh_n 2", "-eps 1e-3 -mesh_n 500",
                               "-eps 1e-12 -mesh_type shishkin -mesh_n 16 -disc_degree 5",
                               "-diffusion eps*x^0.5 -eps 1e-4 -mesh_n 40 -left ux=0",
                               "-domain 0,1,0,2 -eps 1e-4 -mesh_n 5 -disc_degree 2"};
  Run run;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    OK(RunSolve(&run, "-reaction 1 -source 1 %s", cases[i]));
    NEAR(Stability(&run).inf_sup, 1, 1e-9);
    OK(RunDestroy(&run));
  }
}

/* The values (eps mu + 2)/(eps mu + 1) crowd towards the smallest, that of the highest mode mu. */
TEST(the_ends_of_crowded_spectra)
{
  const PetscReal n = 600, top = cos(PETSC_PI / n), mu = 6 * n * n * (1 + top) / (2 - top);
  Run run;

  OK(RunSolve(&run, "-eps 1e-3 -reaction 2 -mesh_n %g", n));
  const LaminaStability stability = Stability(&run);
  NEAR(stability.inf_sup, (1e-3 * mu + 2) / (1e-3 * mu + 1), 1e-9);
  AGREES(stability.condition,
         (2e-3 * n * (1 + top) + 2 * (2 - top) / (3 * n)) / (2e-3 * n * (1 - top) + 2 * (2 + top) / (3 * n)),
         1e-8);
  OK(RunDestroy(&run));
}

/* At u = 0 the simple iteration multiplies the first mode by f'(0) over its eigenvalue. */
TEST(the_contraction_of_a_nonlinear_source)
{
  Run run;

  OK(RunSolve(&run, "-source 5*sin(u) -mesh_n 8 -disc_degree 8"));
  NEAR(Stability(&run).contraction, 5 / (PETSC_PI * PETSC_PI), 1e-9);
  OK(RunDestroy(&run));
  OK(RunSolve(&run, "-domain 0,1,0,1 -source -30*sinh(u) -mesh_n 2 -disc_degree 6"));
  NEAR(Stability(&run).contraction, 15 / (PETSC_PI * PETSC_PI), 1e-8);
  OK(RunDestroy(&run));
  OK(RunSolve(&run, "-source u^2 -mesh_n 8"));
  NEAR(Stability(&run).contraction, 0, 0);
  OK(RunDestroy(&run));
}

TEST(options_for_the_eigenvalues_leave_the_constants_alone)
{
  const char *const options[] = {"-eps_ncv 40", "-eps_target 400", "-svd_type lanczos -eps_type arnoldi",
                                 "-st_ksp_type gmres -st_pc_type bjacobi"};
  LaminaStability first;
  Run run;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(options); i++) {
    OK(RunSolve(&run, "-source exp(u) -mesh_n 60 %s", options[i]));
    const LaminaStability stability = Stability(&run);
    if (i == 0) first = stability;
    AGREES(stability.inf_sup, first.inf_sup, 1e-8);
    AGREES(stability.condition, first.condition, 1e-8);
    AGREES(stability.contraction, first.contraction, 1e-6);
    OK(RunDestroy(&run));
  }
  OK(RunSolve(&run, "-mesh_n 8 -svd_type none_such"));
  REFUSED(LaminaSolverComputeStability(run.solver, &first), "none_such");
  OK(RunDestroy(&run));
}

TEST_MAIN(cmocka_unit_test(linear_elements_agree_with_matrices_formed_here),
          cmocka_unit_test(other_spaces_agree_with_a_dense_svd),
          cmocka_unit_test(the_norms_follow_the_fitted_functions),
          cmocka_unit_test(galerkin_has_the_constant_1_in_its_own_norm),
          cmocka_unit_test(the_ends_of_crowded_spectra),
          cmocka_unit_test(the_contraction_of_a_nonlinear_source),
          cmocka_unit_test(options_for_the_eigenvalues_leave_the_constants_alone))
