/* Lamina inside a PETSc program. The even and the odd ranks each solve their own problem, under their
   own options prefix: try -even_eps 1e-9 -odd_mesh_type shishkin -odd_ksp_view.
   ranks: 1 3 */
#include <lamina.h>

static PetscErrorCode Solve(MPI_Comm comm, const char prefix[], const char convection[], LaminaStatus *status)
{
  LaminaProblem problem;
  LaminaSolver solver;
  LaminaSolution solution;
  PetscInt rows;
  Mat matrix;

  PetscFunctionBeginUser;
  PetscCall(LaminaProblemCreate(comm, &problem));
  PetscCall(LaminaProblemSetParameter(problem, "eps", 1e-6));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_CONVECTION, convection));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_SOURCE, "1"));
  PetscCall(LaminaProblemSetOptionsPrefix(problem, prefix));
  PetscCall(LaminaProblemSetFromOptions(problem));
  PetscCall(LaminaSolverCreate(problem, &solver));
  PetscCall(LaminaSolverSetOptionsPrefix(solver, prefix));
  PetscCall(LaminaSolverSetFromOptions(solver));
  PetscCall(LaminaSolverSolve(solver, &solution));
  PetscCall(LaminaSolutionGetStatus(solution, status, NULL));
  if (*status == LAMINA_SOLVED) {
    PetscCall(LaminaSolverGetMat(solver, &matrix));
    PetscCall(MatGetSize(matrix, &rows, NULL));
    PetscCall(PetscPrintf(comm, "convection %s: solved with %" PetscInt_FMT " rows\n", convection, rows));
  }
  PetscCall(LaminaSolverDestroy(&solver));
  PetscCall(LaminaProblemDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  LaminaStatus status = LAMINA_FAILED;
  PetscMPIInt rank;
  MPI_Comm half;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_split(PETSC_COMM_WORLD, rank % 2, rank, &half));
  PetscCall(Solve(half, rank % 2 ? "odd_" : "even_", rank % 2 ? "-1-x" : "1+x", &status));
  PetscCallMPI(MPI_Comm_free(&half));
  PetscCall(PetscFinalize());
  return status != LAMINA_SOLVED;
}
