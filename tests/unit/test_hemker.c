/* The values and orders of de Groen and Hemker's fitted methods. */
#include "../papers/papers.h"
#include "harness.h"

TEST(every_reference_error_is_reproduced)
{
  Reference reference;
  PetscReal error;

  OK(ReferenceRead("fitted.csv", &reference));
  assert_int_equal(reference.count, 396);
  for (const Row *row = reference.rows; row < reference.rows + reference.count; row++) {
    OK(HemkerValue(row, &error));
    NEAR(error, RowReal(row, "computed"), 1e-5 * RowReal(row, "computed") + 1e-13);
  }
  OK(ReferenceFree(&reference));
}

TEST(every_pair_has_order_2k_plus_2_without_a_thin_layer)
{
  const char *const pairs[][2] = {{"P", "P"}, {"E", "E"}, {"F", "F"}, {"EF", "EF"},
                                  {"E", "P"}, {"E", "F"}, {"P", "F"}};
  PetscReal order;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(pairs); i++)
    for (int k = pairs[i][0][1] ? 1 : 0; k <= 3; k++) {
      OK(HemkerOrder(&(HemkerCase){1, pairs[i][0], pairs[i][1], k}, 1, k < 3 ? 16 : 6, &order));
      NEAR(order, 2 * k + 2, 0.35);
    }
}

TEST(orders_for_thin_layers)
{
  /* The order is slope * k + offset. */
  const struct {
    int problem;
    const char *trial, *test;
    int slope, offset;
  } laws[] = {{2, "P", "P", 0, 0}, {1, "E", "E", 1, 1}, {2, "E", "E", 2, 1},    {3, "E", "E", 0, 0},
              {1, "F", "F", 2, 1}, {3, "F", "F", 2, 1}, {1, "EF", "EF", 2, -1}, {2, "EF", "EF", 2, -1},
              {1, "E", "P", 1, 1}, {2, "E", "P", 2, 2}, {1, "E", "F", 2, 1},    {3, "E", "F", 2, 1},
              {2, "P", "F", 2, 2}, {3, "P", "F", 2, 2}};
  PetscReal order;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(laws); i++)
    for (int k = 1; k <= 2; k++) {
      OK(HemkerOrder(&(HemkerCase){laws[i].problem, laws[i].trial, laws[i].test, k}, 1e-30, 8, &order));
      NEAR(order, laws[i].slope * k + laws[i].offset, 0.35);
    }
}

TEST_MAIN(cmocka_unit_test(every_reference_error_is_reproduced),
          cmocka_unit_test(every_pair_has_order_2k_plus_2_without_a_thin_layer),
          cmocka_unit_test(orders_for_thin_layers))
