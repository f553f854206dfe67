/* Times COLNEW (Bader and Ascher), as Scilab ships it, on cases of the test set with compiled
   coefficients. Its argument is the number of collocation points. */
#include "timing.h"

typedef void EquationFn(const double *x, const double z[], double f[]);
typedef void ConditionFn(const int *side, const double z[], double g[]);
typedef void GuessFn(const double *x, double z[], double derivatives[]);

void colnew_(const int *equations, const int orders[], const double *left, const double *right,
             const double sides[], int settings[], const int controlled[], const double tolerances[],
             const double fixed[], int integers[], double reals[], int *flag, EquationFn *equation,
             EquationFn *jacobian, ConditionFn *condition, ConditionFn *gradient, GuessFn *guess);
void appsln_(const double *x, double z[], const double reals[], const int integers[]);

/* COLNEW's callbacks take no context. */
static const double pi = M_PI;
static double eps, boundary_values[2];

#define PROBLEM(number, a, b, p, q, r, left, right)                                                          \
  static void Equation##number(const double *at, const double z[], double f[])                               \
  {                                                                                                          \
    __attribute__((unused)) const double x = *at;                                                            \
    f[0] = (p)*z[1] + (q)*z[0] + (r);                                                                        \
  }                                                                                                          \
  static void Jacobian##number(const double *at, __attribute__((unused)) const double z[], double f[])       \
  {                                                                                                          \
    __attribute__((unused)) const double x = *at;                                                            \
    f[0] = (q);                                                                                              \
    f[1] = (p);                                                                                              \
  }
#include "linear_problems.h"
#undef PROBLEM

typedef struct {
  double ends[2], values[2];
  EquationFn *equation, *jacobian;
} Problem;

static Problem FindProblem(int wanted)
{
#define PROBLEM(number, a, b, p, q, r, left, right)                                                          \
  if (wanted == (number)) return (Problem){{a, b}, {left, right}, Equation##number, Jacobian##number};
#include "linear_problems.h" /* NOLINT(readability-duplicate-include) */
  fprintf(stderr, "There is no linear problem %d\n", wanted);
  exit(1);
}

static void Condition(const int *side, const double z[], double g[])
{
  g[0] = z[0] - boundary_values[*side - 1];
}

static void Gradient(__attribute__((unused)) const int *side, __attribute__((unused)) const double z[],
                     double g[])
{
  g[0] = 1;
  g[1] = 0;
}

/* Room for about 30,000 subintervals with 7 points */
enum { REALS = 4000000, INTEGERS = 400000 };

static void Solve(Case *job, int points)
{
  static double reals[REALS];
  static int integers[INTEGERS];
  const int one = 1, order = 2;
  Problem problem;
  Timer timer = {0};
  int flag = 0;

  eps = job->eps;
  problem = FindProblem(job->problem);
  boundary_values[0] = problem.values[0];
  boundary_values[1] = problem.values[1];
  while (Repeat(&timer)) {
    /* Linear, the default first mesh, one tolerance (on u), silent */
    int settings[11] = {0, points, 0, 1, REALS, INTEGERS, 1};

    colnew_(&one, &order, &problem.ends[0], &problem.ends[1], problem.ends, settings, &one, &job->tolerance,
            problem.ends, integers, reals, &flag, problem.equation, problem.jacobian, Condition, Gradient,
            NULL);
    if (flag != 1) break;
  }
  for (int i = 0; flag == 1 && i < job->count; i++) {
    double z[2];

    appsln_(&job->x[i], z, reals, integers);
    job->u[i] = z[0];
  }
  PrintResult(job, flag == 1, timer.best, flag == 1 ? integers[0] : 0);
}

int main(int argc, char **argv)
{
  static Case job;

  while (ReadCase(&job)) Solve(&job, argc > 1 ? (int)strtol(argv[1], NULL, 10) : 5);
  return 0;
}
