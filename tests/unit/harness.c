#include "harness.h"
#include <ctype.h>

static char last_error[2048];

static PetscErrorCode KeepError(MPI_Comm comm, int line, const char *function, const char *file,
                                PetscErrorCode code, PetscErrorType type, const char *message, void *ctx)
{
  (void)comm, (void)function, (void)ctx;
  if (type == PETSC_ERROR_INITIAL)
    snprintf(last_error, sizeof(last_error), "%s (%s:%d)", message, file, line);
  return code;
}

void HarnessStart(int *argc, char ***argv)
{
  /* Spare each test the half second in which Open MPI looks for a network. */
  setenv("OMPI_MCA_pml", "ob1", 0);
  if (!getenv("OMPI_COMM_WORLD_SIZE")) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  }
  setenv("HWLOC_COMPONENTS", "-gl,-opencl,-pci,-linuxio", 0);
  if (LaminaInitialize(argc, argv, NULL) || PetscPushErrorHandler(KeepError, NULL)) exit(EXIT_FAILURE);
  if (getenv("TEST_FILTER")) cmocka_set_test_filter(getenv("TEST_FILTER"));
}

int HarnessFinish(int failures)
{
  return PetscOptionsClear(NULL) || PetscPopErrorHandler() || LaminaFinalize() || failures;
}

void HarnessCheckSuccess(PetscErrorCode code, const char call[], const char file[], int line)
{
  if (!code) return;
  print_error("%s failed: %s\n", call, last_error);
  _fail(file, line);
}

void HarnessCheckRefusal(PetscErrorCode code, const char words[], const char file[], int line)
{
  if (code && strstr(last_error, words)) return;
  print_error("expected an error with \"%s\", got: %s\n", words, code ? last_error : "success");
  _fail(file, line);
}

void HarnessCheckNear(double value, double expected, double tolerance, const char name[], const char file[],
                      int line)
{
  if (fabs(value - expected) <= tolerance) return;
  print_error("%s is %.17g, not %.17g within %g\n", name, value, expected, tolerance);
  _fail(file, line);
}

void HarnessCheckAtMost(double value, double bound, const char name[], const char file[], int line)
{
  if (value <= bound) return;
  print_error("%s is %.17g, above %g\n", name, value, bound);
  _fail(file, line);
}

void SetOptions(const char format[], ...)
{
  char text[16384];
  va_list arguments;

  va_start(arguments, format);
  vsnprintf(text, sizeof(text), format, arguments);
  va_end(arguments);
  OK(PetscOptionsClear(NULL));
  /* A word is an option's name if it is a dash, a letter and no operator; "-x" alone is a value. */
  const char *name = NULL;
  for (char *rest, *word = strtok_r(text, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
    if (word[0] == '-' && isalpha(word[1]) && strlen(word) > 3 && !strpbrk(word + 1, "+-*/^(,")) {
      name = word;
      OK(PetscOptionsSetValue(NULL, name, NULL));
    } else OK(PetscOptionsSetValue(NULL, name, word));
  }
}
