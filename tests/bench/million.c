/* Degree 1 on a million elements: Lamina from formulas, and a hand-written loop with the same
   three-point Gauss rule plus dgtsv. Each run of either starts from nothing and frees all it holds. */
#include "timing.h"
#include <lamina.h>

enum { ELEMENTS = 1000000, POINTS = 3, RUNS = 7 };

#define EPS 1e-3
#define DIFFUSION "eps*(1+x^2)"
#define CONVECTION "2+cos(pi*x)"
#define REACTION "1+x"
#define SOURCE "exp(x)"

void dgtsv_(const int *size, const int *columns, double lower[], double diagonal[], double upper[],
            double right[], const int *leading, int *info);

/* Returns u(1/2). Row i has lower[i - 1], diagonal[i] and upper[i]. */
static double SolveByHand(void)
{
  const int size = ELEMENTS + 1, inner = ELEMENTS - 1, one = 1;
  const double t[POINTS] = {0.5 - sqrt(0.15), 0.5, 0.5 + sqrt(0.15)},
               w[POINTS] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
  double *const nodes = calloc(5 * (size_t)size, sizeof(double)), middle;
  double *lower, *diagonal, *upper, *load;
  int info;

  if (!nodes) return NAN;
  lower = nodes + size;
  diagonal = lower + size;
  upper = diagonal + size;
  load = upper + size;
  for (int i = 0; i < size; i++) nodes[i] = (double)i / ELEMENTS;
  for (int e = 0; e < ELEMENTS; e++) {
    const double h = nodes[e + 1] - nodes[e], inverse = 1 / h;
    double matrix[2][2] = {{0, 0}, {0, 0}}, vector[2] = {0, 0};

    for (int q = 0; q < POINTS; q++) {
      const double x = nodes[e] + h * t[q], hat[2] = {1 - t[q], t[q]}, slope[2] = {-inverse, inverse};
      const double a = EPS * (1 + x * x), b = 2 + cos(M_PI * x), c = 1 + x, f = exp(x), weight = h * w[q];

      for (int i = 0; i < 2; i++) {
        vector[i] += weight * f * hat[i];
        for (int j = 0; j < 2; j++)
          matrix[i][j] += weight * (a * slope[j] * slope[i] + (b * slope[j] + c * hat[j]) * hat[i]);
      }
    }
    diagonal[e] += matrix[0][0];
    upper[e] = matrix[0][1];
    lower[e] = matrix[1][0];
    diagonal[e + 1] = matrix[1][1];
    load[e] += vector[0];
    load[e + 1] = vector[1];
  }
  dgtsv_(&inner, &one, lower + 1, diagonal + 1, upper + 1, load + 1, &inner, &info);
  middle = info ? NAN : load[ELEMENTS / 2];
  free(nodes);
  return middle;
}

static PetscErrorCode SolveWithLamina(PetscReal *middle)
{
  LaminaProblem problem;
  LaminaSolver solver;
  LaminaSolution solution;
  LaminaMesh mesh;
  LaminaDisc disc;

  PetscFunctionBeginUser;
  PetscCall(LaminaProblemCreate(PETSC_COMM_WORLD, &problem));
  PetscCall(LaminaProblemSetParameter(problem, "eps", EPS));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_DIFFUSION, DIFFUSION));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_CONVECTION, CONVECTION));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_REACTION, REACTION));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_SOURCE, SOURCE));
  PetscCall(LaminaSolverCreate(problem, &solver));
  PetscCall(LaminaSolverGetMesh(solver, &mesh));
  PetscCall(LaminaMeshSetElements(mesh, ELEMENTS));
  PetscCall(LaminaSolverGetDisc(solver, &disc));
  PetscCall(LaminaDiscSetQuadrature(disc, POINTS));
  PetscCall(LaminaSolverSolve(solver, &solution));
  PetscCall(LaminaSolutionEvaluate(solution, &(LaminaPoints){.count = 1, .x = &(PetscReal){0.5}}, middle,
                                   NULL, NULL));
  PetscCall(LaminaSolverDestroy(&solver));
  PetscCall(LaminaProblemDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(LaminaInitialize(&argc, &argv, NULL));
  for (int run = 0; run < RUNS; run++) {
    const double start = Now(), by_hand = SolveByHand(), between = Now();
    PetscReal middle = 0;

    PetscCall(SolveWithLamina(&middle));
    printf("{\"hand\": %.4g, \"lamina\": %.4g, \"difference\": %.3g}\n", between - start, Now() - between,
           fabs(middle - by_hand));
  }
  PetscCall(LaminaFinalize());
  return 0;
}
