/* The methods of Grossmann, Ludwig and Roos against independent values, their tables and their orders. */
#include "../papers/papers.h"
#include "harness.h"

TEST(every_reference_value_is_reproduced)
{
  Reference reference;
  PetscReal value;

  OK(ReferenceRead("degenerate.csv", &reference));
  assert_int_equal(reference.count, 301);
  for (const Row *row = reference.rows; row < reference.rows + reference.count; row++) {
    const PetscReal expected = RowReal(row, "computed");

    OK(GrossmannValue(row, &value));
    /* The data have 7 digits. Theirs are sampled at rounded x, which shifts u by 1e-11 in a thin layer. */
    const PetscReal rounding = RowIs(row, "example", "1") ? 1e-12 : 2e-11;
    if (RowIs(row, "method", "exact")) NEAR(value, expected, RowReal(row, "x") > 0.9 ? rounding : 2e-13);
    else NEAR(value, expected, 1e-6 * expected + rounding);
    if (!RowIs(row, "published", ""))
      NEAR(value / RowReal(row, "published"), 1, RowInt(row, "intervals") > 11583 ? 7e-3 : 1.3e-3);
  }
  OK(ReferenceFree(&reference));
}

static PetscReal Error(GrossmannCase method, const char quantity[], int elements)
{
  PetscReal error;

  method.elements = elements;
  OK(GrossmannError(&method, quantity, &error));
  return error;
}

TEST(the_orders_hold_at_parameters_that_the_tables_lack)
{
  static const char maximum[] = "max_error_9_inner", seminorm[] = "eps_seminorm_error";
  static const struct {
    GrossmannCase method;
    const char *quantity;
    PetscReal order;
    PetscBool logarithm; /* the order is in ln N / N */
  } cases[] = {{{1, 1, "fem", "graded", 0}, maximum, 2, PETSC_FALSE},
               {{1, 1, "fem", "graded", 0}, seminorm, 1, PETSC_FALSE},
               {{1, 1, "fem", "uniform", 0}, maximum, 0.5, PETSC_FALSE},
               {{1, 1, "fem", "uniform", 0}, seminorm, 0.25, PETSC_FALSE},
               {{1, 1, "bessel", "uniform", 0}, maximum, 1.93, PETSC_FALSE},
               {{2, 3e-7, "fem", "shishkin", 0}, maximum, 2, PETSC_TRUE},
               {{2, 3e-7, "fem", "shishkin", 0}, seminorm, 1, PETSC_TRUE},
               {{2, 1e-12, "fem", "shishkin", 0}, maximum, 2, PETSC_TRUE},
               {{2, 1e-12, "bessel", "uniform", 0}, maximum, 1, PETSC_FALSE}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    const PetscReal ratio =
        Error(cases[i].method, cases[i].quantity, 600) / Error(cases[i].method, cases[i].quantity, 1200);

    NEAR(log(ratio) / log(cases[i].logarithm ? 2 * log(600) / log(1200) : 2), cases[i].order, 0.05);
  }
  NEAR(Error(cases[7].method, maximum, 600) / Error(cases[5].method, maximum, 600), 1, 1e-3);
}

/* u = r^(1-alpha) (1-r) for the distance r from either end */
TEST(the_default_grading_gives_full_order_for_other_exponents_and_degrees)
{
  static const struct {
    PetscReal alpha;
    int degree;
    char end;
  } cases[] = {{0.2, 1, 'l'}, {0.8, 1, 'r'}, {0.6, 3, 'r'}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    const char end = cases[i].end;
    LaminaErrors errors[2];

    for (int k = 0; k < 2; k++) {
      Run run;

      OK(RunSolve(&run,
                  "-param a=%g -diffusion x%c^a -source 2-a -exact x%c^(1-a)*(1-x%c) -mesh_type graded "
                  "-mesh_n %d -disc_degree %d",
                  cases[i].alpha, end, end, end, 256 << k, cases[i].degree));
      OK(LaminaSolverComputeErrors(run.solver, &errors[k]));
      OK(RunDestroy(&run));
    }
    NEAR(log2(errors[0].max / errors[1].max), cases[i].degree + 1, 0.15);
  }
}

TEST_MAIN(cmocka_unit_test(every_reference_value_is_reproduced),
          cmocka_unit_test(the_orders_hold_at_parameters_that_the_tables_lack),
          cmocka_unit_test(the_default_grading_gives_full_order_for_other_exponents_and_degrees))
