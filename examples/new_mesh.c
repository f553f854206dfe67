/* A new mesh type, outside the library: the Bakhvalov-Shishkin mesh of T. Linss. It has Shishkin's
   transition point but is graded inside the layer, which removes the factor (ln N)^2 from the error.
   Once registered, it works with every element space, on any number of ranks, and on the axes of a rectangle.

     new_mesh                      compares it with Shishkin's mesh
     new_mesh -mesh_linss_sigma 3 -eps 1e-12 -disc_degree 2 */
#include <lamina.h>
#include <lamina/meshtype.h>

typedef struct {
  PetscReal sigma;
  LaminaSide end;  /* that has the layer */
  PetscReal scale; /* sigma times its width */
} Linss;

static PetscErrorCode SetFromOptions(LaminaMesh mesh, void *data)
{
  Linss *linss = data;

  return LaminaOptionsReal((PetscObject)mesh, "-mesh_linss_sigma",
                           "the fine part is sigma * width * ln N long [2]", 0.1, 100, &linss->sigma, NULL);
}

static PetscErrorCode SetUp(LaminaMesh mesh, void *data, LaminaMeshPlan *plan)
{
  Linss *linss = data;
  const PetscReal length = LaminaCoordinateDistance(plan->left, plan->right);
  LaminaLayer left, right;

  PetscFunctionBegin;
  PetscCall(LaminaMeshGetLayer(mesh, LAMINA_LEFT, &left));
  PetscCall(LaminaMeshGetLayer(mesh, LAMINA_RIGHT, &right));
  PetscCheck(
      (left.kind == LAMINA_LAYER_NONE) != (right.kind == LAMINA_LAYER_NONE),
      PetscObjectComm((PetscObject)mesh), PETSC_ERR_SUP,
      "-mesh_type linss is for one layer; name it with -mesh_layer_sides, or use -mesh_type bakhvalov");
  plan->elements += plan->elements % 2;
  linss->end = left.kind == LAMINA_LAYER_NONE ? LAMINA_RIGHT : LAMINA_LEFT;
  linss->scale = fmin(linss->sigma * (linss->end == LAMINA_LEFT ? left : right).safe_width,
                      length / (2 * log(plan->elements)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A node comes from its index alone, as a distance from the layer's end, which keeps all its digits. */
static PetscErrorCode Nodes(void *data, const LaminaMeshPlan *plan, PetscInt first, PetscInt count,
                            LaminaCoordinate nodes[])
{
  const Linss *linss = data;
  const PetscReal n = plan->elements, length = LaminaCoordinateDistance(plan->left, plan->right);
  const PetscReal transition = linss->scale * log(n);

  for (PetscInt i = first; i < first + count; i++) {
    const PetscReal t = 2 * (linss->end == LAMINA_LEFT ? i : n - i) / n;
    const PetscReal distance =
        t < 1 ? -linss->scale * log1p(-(1 - 1 / n) * t) : transition + (t - 1) * (length - transition);

    nodes[i - first] = LaminaMeshPosition(plan, linss->end, distance);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateLinss(LaminaMeshOps *ops)
{
  Linss *linss;

  PetscFunctionBegin;
  PetscCall(PetscNew(&linss));
  linss->sigma = 2;
  ops->data = linss;
  ops->setfromoptions = SetFromOptions;
  ops->setup = SetUp;
  ops->nodes = Nodes;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintErrors(LaminaProblem problem, const char type[], PetscReal *last)
{
  LaminaSolver solver;
  LaminaMesh mesh;
  LaminaErrors errors;

  PetscFunctionBegin;
  PetscCall(LaminaSolverCreate(problem, &solver));
  PetscCall(LaminaSolverGetMesh(solver, &mesh));
  PetscCall(LaminaMeshSetType(mesh, type));
  PetscCall(LaminaSolverSetFromOptions(solver));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-9s", type));
  for (PetscInt n = 64; n <= 512; n *= 2) {
    PetscCall(LaminaMeshSetElements(mesh, n));
    PetscCall(LaminaSolverSolve(solver, NULL));
    PetscCall(LaminaSolverComputeErrors(solver, &errors));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, " %9.2e", errors.max));
    *last = errors.max;
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\n"));
  PetscCall(LaminaSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  LaminaProblem problem;
  PetscReal shishkin, linss;

  PetscCall(LaminaInitialize(&argc, &argv, "Register a mesh type, and compare it with Shishkin's.\n"));
  PetscCall(LaminaMeshRegister("linss", CreateLinss));
  PetscCall(LaminaProblemCreate(PETSC_COMM_WORLD, &problem));
  PetscCall(LaminaProblemSetParameter(problem, "eps", 1e-8));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_CONVECTION, "1"));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_SOURCE, "1"));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_EXACT, "x-exp(-xr/eps)*expm1(-x/eps)/expm1(-1/eps)"));
  PetscCall(LaminaProblemSetFromOptions(problem));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Largest error for N = 64, 128, 256 and 512\n"));
  PetscCall(PrintErrors(problem, "shishkin", &shishkin));
  PetscCall(PrintErrors(problem, "linss", &linss));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "The grading gains a factor %.0f\n", shishkin / linss));
  PetscCall(LaminaProblemDestroy(&problem));
  PetscCall(LaminaFinalize());
  return 0;
}
