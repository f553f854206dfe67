/* The texts of a study: the sweep, a row's JSON line, and the cells of tables. */
#include "harness.h"
#include "output/table.h"
#include "study/record.h"
#include "study/sweep.h"

static void CheckValues(const char text[], PetscInt count, const PetscReal expected[])
{
  LaminaSweep sweep = {0};

  OK(LaminaSweepParse(PETSC_COMM_SELF, text, &sweep));
  assert_int_equal(sweep.cases, count);
  for (PetscInt i = 0; i < count; i++) NEAR(LaminaSweptValue(sweep.names, i).value, expected[i], 0);
  OK(LaminaSweepFree(&sweep));
}

TEST(ranges_give_the_numbers_that_one_would_type)
{
  CheckValues("eps=logspace(-2,-12,6)", 6, (PetscReal[]){1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12});
  CheckValues("k=logspace(23,-23,3)", 3, (PetscReal[]){1e23, 1, 1e-23});
  CheckValues("k=linspace(-0.1,0.4,6)", 6, (PetscReal[]){-0.1, 0, 0.1, 0.2, 0.3, 0.4});
  CheckValues("k=linspace(0,1,4)", 4, (PetscReal[]){0, 1.0 / 3, 2.0 / 3, 1});
  CheckValues("k=geomspace(2^-40,2^-43,4)", 4, (PetscReal[]){0x1p-40, 0x1p-41, 0x1p-42, 0x1p-43});
  CheckValues("k=geomspace(10,80,4)", 4, (PetscReal[]){10, 20, 40, 80});
  CheckValues("k=geomspace(-1e-3,-1e-9,4)", 4, (PetscReal[]){-1e-3, -1e-5, -1e-7, -1e-9});
  CheckValues(" k = 0, LinSpace (1,2,2), 2^-4, 1d-8, linspace(7,9,1) ; ", 6,
              (PetscReal[]){0, 1, 2, 0.0625, 1e-8, 7});
  CheckValues("k=[1, 2]", 2, (PetscReal[]){1, 2});
}

TEST(values_may_hold_commas_and_the_last_name_varies_fastest)
{
  static const char *const sources[] = {"max(x,1)", "(1+x)*(2+x)", "1"}, *const domains[] = {"0,1", "-1,1",
                                                                                             "0,2"};
  LaminaSweep sweep = {0};

  OK(LaminaSweepParse(PETSC_COMM_SELF, "source=max(x,1),(1+x)*(2+x),1;-domain=(0,1),[-1,1],\"0,2\"", &sweep));
  assert_int_equal(sweep.cases, 9);
  for (PetscInt i = 0; i < 9; i++) {
    assert_string_equal(LaminaSweptValue(&sweep.names[0], LaminaSweptPosition(&sweep.names[0], i)).text,
                        sources[i / 3]);
    assert_string_equal(LaminaSweptValue(&sweep.names[1], LaminaSweptPosition(&sweep.names[1], i)).text,
                        domains[i % 3]);
  }
  OK(LaminaSweepFree(&sweep));
}

TEST(bad_sweeps_are_refused)
{
  static const char *const cases[][2] = {{";", "needs name=value"},
                                         {"eps", "not of the form"},
                                         {"=1", "not of the form"},
                                         {"eps=", "empty"},
                                         {"eps=1,,2", "empty"},
                                         {"eps=1;eps=2", "twice"},
                                         {"a='1", "quote"},
                                         {"a=linspace(0,1)", "two ends and a count"},
                                         {"a=linspace(0,1,3", "linspace(a,b,n)"},
                                         {"a=linspace(0,1,2.5)", "whole number"},
                                         {"a=linspace(0,1,0)", "whole number"},
                                         {"a=logspace(1,1000,3)", "not finite"},
                                         {"a=geomspace(0,1,3)", "one sign"},
                                         {"a=linspace(0,1,1e30)", "at most"},
                                         {"a=linspace(0,1,1e8),1", "at most"},
                                         {"a=linspace(0,1,65536);b=linspace(0,1,65536)", "at most"}};
  LaminaSweep sweep = {0};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++)
    REFUSED(LaminaSweepParse(PETSC_COMM_SELF, cases[i][0], &sweep), cases[i][1]);
}

static const char full_line[] = "{\"case\": 7, \"status\": \"inaccurate\", \"message\": \"a \\\"b\\\"\\n\\\\ "
                                "\\u0009 ε\", \"params\": {\"eps\": 1e-10, "
                                "\"source\": \"x}\"}, \"elements\": 9, \"unknowns\": 89, \"iterations\": 1, "
                                "\"seconds\": 6.1e-5, \"error_estimate\": "
                                "0.30000000000000004, \"differences\": {\"reference\": \"automatic\", "
                                "\"max\": 1, \"nodal\": 2, \"l2\": 3, \"h1\": null, "
                                "\"energy\": 5, \"reference_error\": 6}, \"eval\": [{\"x\": 0.5, \"y\": 1, "
                                "\"u\": 2, \"ux\": 3, \"uy\": 4}], \"eigenvalues\": "
                                "[{\"re\": 1, \"im\": -2}, {\"re\": 3, \"im\": 0}], \"stability\": "
                                "{\"inf_sup\": 1, \"condition\": 2, \"contraction\": 3}}\n";

TEST(a_row_reads_back_exactly)
{
  char line[sizeof(full_line)], again[sizeof(full_line) + 8] = "";
  FILE *const stream = fmemopen(again, sizeof(again), "w");
  LaminaRecord record = {0};
  PetscBool valid;

  OK(LaminaRecordRead(&record, memcpy(line, full_line, sizeof(line)), &valid));
  assert_true(valid);
  assert_string_equal(record.row.message, "a \"b\"\n\\ \t ε");
  LaminaRowPrintJSON(stream, &record.row, PETSC_TRUE);
  fclose(stream);
  assert_string_equal(again, full_line);
  OK(LaminaRecordFree(&record));
}

TEST(a_line_that_is_torn_anywhere_is_no_row)
{
  LaminaRecord record = {0};

  for (size_t length = 0; length + 2 < sizeof(full_line); length++) {
    char *const line = strndup(full_line, length);
    PetscBool valid;
    OK(LaminaRecordRead(&record, line, &valid));
    free(line);
    assert_false(valid);
  }
  OK(LaminaRecordFree(&record));
}

static void CheckRow(LaminaTableFormat format, const char expected[])
{
  char text[512] = "";
  LaminaTable table = {.file = fmemopen(text, sizeof(text), "w"), .format = format, .rows = 1};

  LaminaTableText(&table, 0, "-a_b|\"c\",<&>%\\\n\xff");
  LaminaTableNumber(&table, 0, LAMINA_NUMBER_SETTING, 1e-8);
  LaminaTableNumber(&table, 0, LAMINA_NUMBER_BINARY, 0.125);
  LaminaTableNumber(&table, 0, LAMINA_NUMBER_ERROR, 1.23456e-5);
  LaminaTableNumber(&table, 0, LAMINA_NUMBER_ORDER, NAN);
  LaminaTableEndRow(&table);
  fclose(table.file);
  assert_string_equal(text, expected);
}

TEST(text_stays_text_in_every_table)
{
  CheckRow(LAMINA_TABLE_CSV, "\" -a_b|\"\"c\"\",<&>%\\ ?\",1e-8,0.125,1.23456e-5,\n");
  CheckRow(LAMINA_TABLE_MARKDOWN, "| -a_b\\|\"c\",&lt;&amp;&gt;%\\\\ ? | 1e-8 | 2^-3 | 1.235e-05 |  |\n");
  CheckRow(LAMINA_TABLE_LATEX,
           "-a\\_b\\textbar{}\"c\",\\textless{}\\&\\textgreater{}\\%\\textbackslash{} ? & $10^{-8}$ & "
           "$2^{-3}$ & $1.235{\\cdot}10^{-5}$ &  \\\\\n");
}

TEST_MAIN(cmocka_unit_test(ranges_give_the_numbers_that_one_would_type),
          cmocka_unit_test(values_may_hold_commas_and_the_last_name_varies_fastest),
          cmocka_unit_test(bad_sweeps_are_refused), cmocka_unit_test(a_row_reads_back_exactly),
          cmocka_unit_test(a_line_that_is_torn_anywhere_is_no_row),
          cmocka_unit_test(text_stays_text_in_every_table))
