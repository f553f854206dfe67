/* The values and orders of Stojanovic's upwind bubble schemes. */
#include "../papers/papers.h"
#include "harness.h"

TEST(every_reference_value_is_reproduced)
{
  Reference reference;
  PetscReal value;

  OK(ReferenceRead("upwind-bubble.csv", &reference));
  assert_int_equal(reference.count, 186);
  for (const Row *row = reference.rows; row < reference.rows + reference.count; row++) {
    /* The reference has six digits. Rounding adds up over the elements. */
    const PetscReal tolerance = 1e-5 * RowReal(row, "computed") + 1e-16 * RowReal(row, "n");

    OK(StojanovicValue(row, &value));
    NEAR(value, RowReal(row, "computed"), tolerance);
  }
  OK(ReferenceFree(&reference));
}

static PetscReal Error(const char problem[], const char degree[], PetscReal eps, const char elements[])
{
  char eps_text[32];
  const Row header = {NULL, {"problem", "degree", "eps", "n"}},
            row = {&header, {problem, degree, eps_text, elements}};
  PetscReal error;

  OK(PetscSNPrintf(eps_text, sizeof(eps_text), "%.17e", eps));
  OK(StojanovicValue(&row, &error));
  return error;
}

TEST(the_uniform_order_is_two_only_if_the_convection_is_level_at_the_layer)
{
  const struct {
    const char *problem;
    PetscReal order, worst;
  } cases[] = {{"5.1", 2, 3.432e-5}, {"5.2", 2, 6.836e-5}, {"slope", 1, 1.274e-3}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscReal coarse = 0, fine = 0;

    for (int power = 2; power <= 30; power += 4) {
      coarse = fmax(coarse, Error(cases[i].problem, "2", ldexp(1, -power), "32"));
      fine = fmax(fine, Error(cases[i].problem, "2", ldexp(1, -power), "64"));
    }
    NEAR(fine / cases[i].worst, 1, 5e-4);
    NEAR(log2(coarse / fine), cases[i].order, 0.05);
  }
}

TEST(without_a_thin_layer_the_order_is_four_for_constant_convection_and_else_two)
{
  for (const char *const *degree = (const char *const[]){"2", "3", NULL}; *degree; degree++) {
    NEAR(log2(Error("5.1", *degree, 0.5, "16") / Error("5.1", *degree, 0.5, "32")), 4, 0.05);
    NEAR(log2(Error("slope", *degree, 0.5, "16") / Error("slope", *degree, 0.5, "32")), 2, 0.05);
  }
}

TEST_MAIN(cmocka_unit_test(every_reference_value_is_reproduced),
          cmocka_unit_test(the_uniform_order_is_two_only_if_the_convection_is_level_at_the_layer),
          cmocka_unit_test(without_a_thin_layer_the_order_is_four_for_constant_convection_and_else_two))
