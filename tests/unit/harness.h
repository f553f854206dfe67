/* cmocka under PETSc. A test file that holds a line "ranks: 1 2 3" is run on each of those counts. */
#ifndef LAMINA_TESTS_HARNESS_H
#define LAMINA_TESTS_HARNESS_H

#include <lamina.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

/* The call succeeds; it fails with a message that holds `words`. */
#define OK(call) HarnessCheckSuccess((call), #call, __FILE__, __LINE__)
#define REFUSED(call, words) HarnessCheckRefusal((call), (words), __FILE__, __LINE__)
/* None holds for NaN. */
#define NEAR(value, expected, tolerance)                                                                     \
  HarnessCheckNear((value), (expected), (tolerance), #value, __FILE__, __LINE__)
#define AGREES(value, expected, share) NEAR(value, expected, (share)*fabs((double)(expected)))
#define AT_MOST(value, bound) HarnessCheckAtMost((value), (bound), #value, __FILE__, __LINE__)

#define TEST_MAIN(...)                                                                                       \
  int main(int argc, char **argv)                                                                            \
  {                                                                                                          \
    const struct CMUnitTest tests[] = {__VA_ARGS__};                                                         \
    HarnessStart(&argc, &argv);                                                                              \
    return HarnessFinish(cmocka_run_group_tests_name(__FILE__, tests, NULL, NULL));                          \
  }

void HarnessStart(int *argc, char ***argv);
int HarnessFinish(int failures);
void HarnessCheckSuccess(PetscErrorCode code, const char call[], const char file[], int line);
void HarnessCheckRefusal(PetscErrorCode code, const char words[], const char file[], int line);
void HarnessCheckNear(double value, double expected, double tolerance, const char name[], const char file[],
                      int line);
void HarnessCheckAtMost(double value, double bound, const char name[], const char file[], int line);

/* Replace the options database by these options, written as printf() would and split at spaces. */
void SetOptions(const char format[], ...) PETSC_ATTRIBUTE_FORMAT(1, 2);

#endif
