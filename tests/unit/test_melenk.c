/* Melenk's hp method against independent values, and the rates that his paper claims. */
#include "../papers/papers.h"
#include "harness.h"

TEST(every_reference_value_is_reproduced)
{
  Reference reference;
  PetscReal value;
  PetscInt unknowns;

  OK(ReferenceRead("hp.csv", &reference));
  assert_int_equal(reference.count, 374);
  for (const Row *row = reference.rows; row < reference.rows + reference.count; row++) {
    const PetscReal expected = RowReal(row, "computed");

    OK(MelenkValue(&reference, row, &value, &unknowns));
    assert_int_equal(unknowns, RowInt(row, "dof"));
    if (!unknowns) NEAR(value / expected, 1, 2e-14);
    else if (RowIs(row, "quantity", "local_slope")) NEAR(value, expected, 5e-3); /* from errors near 1e-11 */
    else NEAR(value, expected, 2e-14 + 1e-9 * expected);
  }
  OK(ReferenceFree(&reference));
}

/* The least-squares ratio of the error per unit of p, from 4 to 20, for d = 1e-8 */
TEST(the_error_falls_exponentially_and_alike_for_all_small_d)
{
  static const struct {
    MelenkCase method;
    PetscReal factor, gap;
  } cases[] = {{{1, 0, "I", 0, 0}, 0.38, 0.0015},
               {{2, 0, "I", 0, 0}, 0.70, 0.0045},
               {{3, 0, "I", 0, 0}, 0.86, 0.017},
               {{2, 0, "II", 2, 0}, 0.29, 0.0008},
               {{3, 0, "II", 3, 0}, 0.29, 0.004}};
  Reference reference;

  OK(ReferenceRead("hp.csv", &reference));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    MelenkCase method = cases[i].method;
    PetscReal moment = 0, spread = 0, error, wider;

    for (method.degree = 4; method.degree <= 20; method.degree++) {
      method.d = 1e-8;
      OK(MelenkError(&reference, &method, &error, NULL));
      moment += (method.degree - 12) * log(error);
      spread += PetscSqr(method.degree - 12);
      method.d = 1e-6;
      OK(MelenkError(&reference, &method, &wider, NULL));
      NEAR(wider, error, cases[i].gap * error + 2e-14);
    }
    NEAR(exp(moment / spread), cases[i].factor, 0.006);
  }
  OK(ReferenceFree(&reference));
}

TEST(mesh_ii_is_robust_for_a_singular_source_and_mesh_iii_is_not)
{
  const PetscReal widths[] = {1e-2, 1e-4, 1e-6, 1e-8};
  Reference reference;
  PetscReal error;

  OK(ReferenceRead("hp.csv", &reference));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(widths); i++) {
    OK(MelenkError(&reference, &(MelenkCase){4, widths[i], "II", 20, 20}, &error, NULL));
    NEAR(error, 0, 8e-13);
  }
  OK(MelenkError(&reference, &(MelenkCase){3, 1e-8, "III", 3, 20}, &error, NULL));
  NEAR(error, 6.7e-4, 5e-6);
  OK(ReferenceFree(&reference));
}

static LaminaErrors Errors(const char problem[], int degree)
{
  LaminaErrors errors;
  Run run;

  OK(RunSolve(&run, "%s -mesh_type three_element -disc_degree %d", problem, degree));
  OK(LaminaSolverComputeErrors(run.solver, &errors));
  OK(RunDestroy(&run));
  return errors;
}

TEST(it_serves_other_coefficients_and_convection_either_way)
{
  static const char *const problems[] = {"-domain 2,5 -eps 1e-22 -reaction 7+x -source (7+x)*sin(x) -exact "
                                         "sin(x)+exp(-3e11*xl) -left sin(2)+1 -right sin(5)",
                                         "-eps 3e-12 -convection 2 -source 2*exp(x)-eps*exp(x) -exact "
                                         "exp(x)+exp(-2*xr/eps) -left 1 -right exp(1)+1",
                                         "-eps 3e-12 -convection -2 -source 2*exp(xr)-eps*exp(xr) -exact "
                                         "exp(xr)+exp(-2*xl/eps) -right 1 -left exp(1)+1"};
  PetscReal errors[3];

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(problems); i++) {
    errors[i] = Errors(problems[i], 25).max;
    /* The layer has decayed to exp(-0.71 p) where its element ends. */
    AT_MOST(errors[i], 10 * exp(-0.71 * 25));
    NEAR(log(Errors(problems[i], 9).max / errors[i]) / 16, 0.71, 0.05);
  }
  NEAR(errors[1], errors[2], 1e-12);
}

TEST_MAIN(cmocka_unit_test(every_reference_value_is_reproduced),
          cmocka_unit_test(the_error_falls_exponentially_and_alike_for_all_small_d),
          cmocka_unit_test(mesh_ii_is_robust_for_a_singular_source_and_mesh_iii_is_not),
          cmocka_unit_test(it_serves_other_coefficients_and_convection_either_way))
