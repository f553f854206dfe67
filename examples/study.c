/* A study of a problem that is defined in C: -eps u'' + (1 + x) u' = 1 with u(0) = u(1) = 0, by linear
   elements on a Shishkin mesh. It prints the table of double-mesh differences, and follows the rows as
   they come. Run it under mpiexec to share out the cases, or add -output table.tex,plot.svg. */
#include <lamina.h>

static PetscErrorCode Velocity(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  (void)ctx;
  for (PetscInt i = 0; i < points->count; i++) values[i] = 1 + points->x[i];
  return PETSC_SUCCESS;
}

static PetscErrorCode Define(LaminaProblem problem, LaminaSolver solver, void *ctx)
{
  LaminaMesh mesh;

  PetscFunctionBegin;
  (void)ctx;
  PetscCall(LaminaProblemSetFunction(problem, LAMINA_CONVECTION, Velocity, NULL));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_SOURCE, "1"));
  PetscCall(LaminaSolverGetMesh(solver, &mesh));
  PetscCall(LaminaMeshSetType(mesh, "shishkin"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddUnknowns(const LaminaRow *row, void *ctx)
{
  PetscInt *const total = ctx;

  if (row->status != LAMINA_FAILED) *total += row->unknowns;
  return PETSC_SUCCESS;
}

int main(int argc, char **argv)
{
  PetscInt unknowns = 0;
  LaminaStudy study;
  LaminaStatus status;

  PetscCall(LaminaInitialize(&argc, &argv, NULL));
  PetscCall(LaminaStudyCreate(PETSC_COMM_WORLD, &study));
  PetscCall(LaminaStudySetDefinition(study, Define, NULL));
  PetscCall(LaminaStudySetSweep(study, "eps=logspace(-2,-10,5);mesh_n=32,64,128,256"));
  PetscCall(LaminaStudySetMonitor(study, AddUnknowns, &unknowns));
  PetscCall(LaminaStudySetStreams(study, stdout, stderr));
  PetscCall(LaminaStudySetFromOptions(study));
  PetscCall(LaminaStudyRun(study, &status));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\n%" PetscInt_FMT " unknowns in all\n", unknowns));
  PetscCall(LaminaStudyDestroy(&study));
  PetscCall(LaminaFinalize());
  return status != LAMINA_SOLVED;
}
