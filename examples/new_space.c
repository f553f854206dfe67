static const char help[] =
    "Registers the element space \"sinh\" and solves -eps u'' + u = 1 with it, on 8 elements.\n"
    "Its three functions span the solutions of -a u'' + c u = constant, so they hold any layer.\n"
    "Every option of lamina's problem and method applies. Try\n"
    "  new_space -disc_type galerkin\n"
    "  new_space -disc_type sinh -reaction '1+x^2' -mesh_type shishkin -mesh_n 32\n\n";

#include <lamina.h>
#include <lamina/disctype.h>

enum { FUNCTIONS = 3 }; /* left vertex, bubble, right vertex */

/* h sqrt(c/a) at the midpoint, kept from 0 so that the functions need no special case */
static PetscReal Steepness(const LaminaElement *element)
{
  return fmax(element->h * sqrt(element->reaction[1] / element->diffusion[1]), 1e-100);
}

/* sinh(z t)/sinh(z) and its derivative, written with no positive exponent */
static void Rise(PetscReal z, PetscReal t, PetscReal s, PetscReal *value, PetscReal *slope)
{
  const PetscReal scale = exp(-z * s) / -expm1(-2 * z), reflected = expm1(-2 * z * t);

  *value = -scale * reflected;
  *slope = z * scale * (2 + reflected);
}

/* 1 less the two vertex functions, scaled to 1 at the midpoint, and its derivative */
static void Bubble(PetscReal z, PetscReal t, PetscReal s, PetscReal *value, PetscReal *slope)
{
  const PetscReal left = expm1(-z * t), right = expm1(-z * s), peak = PetscSqr(expm1(-z / 2));

  *value = left * right / peak;
  *slope = z * (left - right) / peak;
}

static PetscErrorCode Shapes(void *data, const LaminaElement *element, const LaminaRule *points,
                             const LaminaShapes *shapes)
{
  const PetscReal z = Steepness(element);

  PetscFunctionBeginUser;
  (void)data;
  for (PetscInt q = 0, entry = 0; q < points->count; q++, entry += FUNCTIONS) {
    PetscReal *const value = shapes->trial + entry, *const slope = shapes->trial_dt + entry;
    const PetscReal t = points->t[q], s = points->s[q];

    Rise(z, s, t, &value[0], &slope[0]);
    slope[0] *= -1;
    Bubble(z, t, s, &value[1], &slope[1]);
    Rise(z, t, s, &value[2], &slope[2]);
  }
  PetscCall(PetscArraycpy(shapes->test, shapes->trial, FUNCTIONS * points->count));
  PetscCall(PetscArraycpy(shapes->test_dt, shapes->trial_dt, FUNCTIONS * points->count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The default rule would miss the layers, so give each a panel. Beyond 37/z they are below rounding. */
static PetscErrorCode Rule(void *data, const LaminaElement *element, LaminaRule *rule)
{
  const PetscReal layer = fmin(37 / Steepness(element), 0.5);

  PetscFunctionBeginUser;
  (void)data;
  rule->count = 0;
  PetscCall(LaminaRuleAddPanel(rule, LAMINA_LEFT, 0, layer, 30));
  PetscCall(LaminaRuleAddPanel(rule, LAMINA_RIGHT, 0, layer, 30));
  if (layer < 0.5) PetscCall(LaminaRuleAddPanel(rule, LAMINA_LEFT, layer, 1 - layer, 4));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(LaminaDisc disc, void *data, LaminaDiscPlan *plan)
{
  PetscFunctionBeginUser;
  (void)data;
  PetscCheck(plan->degree == 1, PetscObjectComm((PetscObject)disc), PETSC_ERR_SUP,
             "-disc_type sinh has no -disc_degree; galerkin has");
  plan->functions = FUNCTIONS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSinh(LaminaDiscOps *ops)
{
  ops->setup = SetUp;
  ops->shapes = Shapes;
  ops->rule = Rule;
  return PETSC_SUCCESS;
}

int main(int argc, char **argv)
{
  const PetscReal x[] = {0.001, 0.125, 0.5};
  const LaminaPoints points = {.count = 3, .x = x};
  PetscReal u[3];
  LaminaProblem problem;
  LaminaSolver solver;
  LaminaSolution solution;
  LaminaStatus status;
  const char *message;

  PetscCall(LaminaInitialize(&argc, &argv, help));
  PetscCall(LaminaDiscRegister("sinh", CreateSinh));
  /* Defaults, which the command line then overrides */
  PetscCall(PetscOptionsInsertString(NULL, "-eps 1e-6 -reaction 1 -source 1 -mesh_n 8 -disc_type sinh"));
  PetscCall(PetscOptionsInsert(NULL, &argc, &argv, NULL));

  PetscCall(LaminaProblemCreate(PETSC_COMM_WORLD, &problem));
  PetscCall(LaminaProblemSetFromOptions(problem));
  PetscCall(LaminaSolverCreate(problem, &solver));
  PetscCall(LaminaSolverSetFromOptions(solver));
  PetscCall(LaminaSolverSolve(solver, &solution));
  PetscCall(LaminaSolutionGetStatus(solution, &status, &message));
  PetscCheck(status == LAMINA_SOLVED, PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED, "%s", message);
  PetscCall(LaminaSolutionEvaluate(solution, &points, u, NULL, NULL));
  for (PetscInt i = 0; i < points.count; i++)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "u(%g) = %.12f\n", x[i], u[i]));

  PetscCall(LaminaSolverDestroy(&solver));
  PetscCall(LaminaProblemDestroy(&problem));
  return LaminaFinalize();
}
