/* The subset methods against Sun's tables and against values computed independently. */
#include "../papers/papers.h"
#include "harness.h"

static const char *const problems[] = {"sun-1", "sun-cubic", "sun-variable-up", "sun-variable-down",
                                       "sun-variable-down-mirrored"};

static LaminaStatus Solve(Run *run, PetscInt *steps, const char **message)
{
  LaminaStatus status;

  OK(LaminaSolverSolve(run->solver, &run->solution));
  OK(LaminaSolutionGetStatus(run->solution, &status, message));
  OK(LaminaSolutionGetCost(run->solution, steps, NULL));
  return status;
}

/* To the six digits of the reference, if the row has that column */
static void CheckColumn(const Row *row, const char column[], PetscReal value, PetscReal tolerance)
{
  const PetscReal expected = RowReal(row, column);

  if (isnan(expected) || fabs(value - expected) <= tolerance * fabs(expected)) return;
  fail_msg("%s of %s %s%s, ratio %s, N = %s is %.7g, not %.7g", column, RowText(row, "problem"),
           RowText(row, "method"), RowText(row, "scheme"), RowText(row, "ratio"), RowText(row, "n"), value,
           expected);
}

TEST(legacy_mode_gives_the_published_tables)
{
  Reference reference;
  int rows[2] = {0, 0};

  OK(ReferenceRead("sun.csv", &reference));
  for (const Row *row = reference.rows; row < reference.rows + reference.count; row++) {
    const PetscBool first_example = RowIs(row, "problem", "sun-1");
    PetscReal values[SUN_COLUMNS];
    PetscInt steps;

    if (RowIs(row, "steps", "")) continue;
    OK(SunValues(row, values, &steps));
    NEAR(values[0], RowReal(row, "x_max"), 6e-4);
    for (int i = 1; i < SUN_COLUMNS; i++)
      CheckColumn(row, SunColumns[i], values[i], first_example ? 5e-4 : 2e-3);
    if (!RowIs(row, "steps", "erratic")) CheckColumn(row, "steps", steps, 0);
    rows[!first_example]++;
  }
  assert_int_equal(rows[0], 42);
  assert_int_equal(rows[1], 12);
  OK(ReferenceFree(&reference));
}

TEST(errors_shifts_and_element_sets_match_the_reference)
{
  Reference reference;

  OK(ReferenceRead("subset.csv", &reference));
  assert_int_equal(reference.count, 154);
  for (const Row *row = reference.rows; row < reference.rows + reference.count; row++) {
    const LaminaSide side = strstr(RowText(row, "problem"), "mirrored") ? LAMINA_LEFT : LAMINA_RIGHT;
    LaminaErrors errors;
    LaminaDisc disc;
    PetscInt elements;
    PetscReal shift;
    Run run;

    OK(SubsetRunCreate(row, "", &run));
    assert_int_equal(Solve(&run, NULL, NULL), LAMINA_SOLVED);
    OK(LaminaSolverGetDisc(run.solver, &disc));
    OK(LaminaDiscSubsetGetLayer(disc, side, &elements, &shift));
    CheckColumn(row, "elements", elements, 0);
    CheckColumn(row, "shift", shift, 1e-5);
    OK(LaminaSolverComputeErrors(run.solver, &errors));
    CheckColumn(row, "nodal", errors.nodal, 1e-5);
    CheckColumn(row, "l2", errors.l2, 1e-5);
    CheckColumn(row, "energy", errors.energy, 1e-5);
    CheckColumn(row, "h1", errors.h1, 1e-5);
    OK(RunDestroy(&run));
  }
  OK(ReferenceFree(&reference));
}

TEST(newton_converges_for_every_ratio)
{
  const PetscReal ratios[] = {0.1, 0.5, 1, 2, 3.7, 7, 10, 100, 1e4, 1e6, 1e10};

  for (size_t p = 0; p < PETSC_STATIC_ARRAY_LENGTH(problems); p++)
    for (size_t r = 0; r < PETSC_STATIC_ARRAY_LENGTH(ratios); r++)
      for (int n = 25; n <= 1600; n *= 4) {
        PetscReal error;
        PetscInt steps;
        Run run;

        OK(RunSolve(&run, "-problem %s -eps %.17g -mesh_n %d -disc_type subset", problems[p],
                    1 / (n * ratios[r]), n));
        OK(LaminaSolutionGetCost(run.solution, &steps, NULL));
        OK(RunNodalError(&run, &error));
        OK(RunDestroy(&run));
        if (steps > (ratios[r] >= 0.5 && ratios[r] <= 10 ? 7 : 25) ||
            !(error * n <= (ratios[r] <= 10 ? 2.1 : 12.2)))
          fail_msg("%s, h/eps = %g, N = %d: %d steps, error %g h", problems[p], ratios[r], n, (int)steps,
                   error * n);
      }
}

TEST(the_simple_iteration_reaches_the_same_solution_or_says_that_it_diverges)
{
  Reference reference;

  OK(ReferenceRead("subset.csv", &reference));
  for (const Row *row = reference.rows; row < reference.rows + reference.count; row++) {
    const PetscBool contracts = (PetscBool)(RowReal(row, "radius") < 1);
    PetscReal newton[401], simple[401];
    const char *message;
    PetscInt steps;
    Run run;

    if (!RowIs(row, "method", "shift1") || RowInt(row, "n") > 400) continue;
    OK(SubsetRunCreate(row, "", &run));
    assert_int_equal(Solve(&run, NULL, NULL), LAMINA_SOLVED);
    OK(RunNodalValues(&run, 1, NULL, newton));
    OK(LaminaSolverSetIteration(run.solver, LAMINA_ITERATION_SIMPLE));
    assert_int_equal(Solve(&run, NULL, &message), contracts ? LAMINA_SOLVED : LAMINA_FAILED);
    if (contracts) {
      OK(RunNodalValues(&run, 1, NULL, simple));
      AT_MOST(LargestDifference(RowInt(row, "n") + 1, newton, simple), 1e-9);
      OK(LaminaSolverSetIterationTolerance(run.solver, 1e-5));
      assert_int_equal(Solve(&run, &steps, NULL), LAMINA_SOLVED);
      CheckColumn(row, "simple", steps, 0);
    } else assert_true(strstr(message, "diverges") && strstr(message, "Newton"));
    OK(RunDestroy(&run));
  }
  OK(ReferenceFree(&reference));
}

TEST(contraction_radii_match_under_either_iteration)
{
  Reference reference;

  OK(ReferenceRead("subset.csv", &reference));
  for (const Row *row = reference.rows; row < reference.rows + reference.count; row++) {
    if (!RowIs(row, "method", "shift1") || RowInt(row, "n") != 50) continue;
    for (int simple = 0; simple <= (RowReal(row, "radius") < 0.8); simple++) {
      LaminaStability stability;
      Run run;

      OK(SubsetRunCreate(row, simple ? "-iteration simple" : "", &run));
      assert_int_equal(Solve(&run, NULL, NULL), LAMINA_SOLVED);
      OK(LaminaSolverComputeStability(run.solver, &stability));
      CheckColumn(row, "radius", stability.contraction, 1e-5);
      OK(RunDestroy(&run));
    }
  }
  OK(ReferenceFree(&reference));
}

TEST_MAIN(cmocka_unit_test(legacy_mode_gives_the_published_tables),
          cmocka_unit_test(errors_shifts_and_element_sets_match_the_reference),
          cmocka_unit_test(newton_converges_for_every_ratio),
          cmocka_unit_test(the_simple_iteration_reaches_the_same_solution_or_says_that_it_diverges),
          cmocka_unit_test(contraction_radii_match_under_either_iteration))
