/* The LaminaSolver class: its life cycle, settings and parts. */
#include "solver/solver.h"
#include <lamina/options.h>

#define LEAST_TOLERANCE 1e-15

static const char *const iteration_names[] = {"newton", "simple", NULL};

static PetscErrorCode CreateParts(LaminaSolver solver)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)solver);
  PC pc;

  PetscFunctionBegin;
  PetscCall(LaminaMeshCreate(comm, &solver->mesh));
  PetscCall(LaminaDiscCreate(comm, &solver->disc));
  PetscCall(SNESCreate(comm, &solver->snes));
  PetscCall(SNESGetKSP(solver->snes, &solver->ksp));
  PetscCall(KSPGetPC(solver->ksp, &pc));
  void *const parts[] = {solver->mesh, solver->disc, solver->snes, solver->ksp, pc};
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(parts); k++)
    PetscCall(PetscObjectSetOptions(parts[k], ((PetscObject)solver)->options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverCreate(LaminaProblem problem, LaminaSolver *solver)
{
  LaminaSolver created;

  PetscFunctionBegin;
  PetscCall(LaminaInitializePackage());
  LaminaCheckHandle(problem, LAMINA_PROBLEM_CLASSID);
  PetscCheck(solver, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'solver' is null");
  PetscCall(PetscHeaderCreate(created, LAMINA_SOLVER_CLASSID, "LaminaSolver", "Boundary value solver",
                              "Lamina", PetscObjectComm((PetscObject)problem), LaminaSolverDestroy,
                              LaminaSolverView));
  PetscCall(PetscObjectSetOptions((PetscObject)created, ((PetscObject)problem)->options));
  PetscCall(PetscObjectReference((PetscObject)problem));
  created->problem = problem;
  PetscCall(LaminaSolutionReset(&created->solution));
  PetscCall(CreateParts(created));
  *solver = created;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverDestroy(LaminaSolver *solver)
{
  PetscFunctionBegin;
  if (!solver || !*solver) PetscFunctionReturn(PETSC_SUCCESS);
  LaminaSolver old = *solver;
  LaminaCheckHandle(old, LAMINA_SOLVER_CLASSID);
  *solver = NULL;
  if (--((PetscObject)old)->refct > 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (old->search) PetscCall(old->destroy_search(old));
  PetscCall(LaminaSolverDestroyNonlinear(old));
  PetscCall(SNESDestroy(&old->snes));
  PetscCall(LaminaSystemDestroy(&old->system));
  PetscCall(LaminaDiscDestroy(&old->disc));
  PetscCall(LaminaMeshDestroy(&old->mesh));
  PetscCall(LaminaProblemDestroy(&old->problem));
  PetscCall(PetscHeaderDestroy(&old));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverSetOptionsPrefix(LaminaSolver solver, const char prefix[])
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)solver, prefix));
  PetscCall(LaminaMeshSetOptionsPrefix(solver->mesh, prefix));
  PetscCall(LaminaDiscSetOptionsPrefix(solver->disc, prefix));
  PetscCall(SNESSetOptionsPrefix(solver->snes, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverSetFromOptions(LaminaSolver solver)
{
  PetscObject object = (PetscObject)solver;

  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  PetscReal tolerance = solver->tolerance;
  PetscInt iteration = solver->iteration;
  PetscBool tolerance_set;

  PetscCall(LaminaOptionsReal(object, "-tol", "tolerance of the automatic solver [1e-8 in 1D, 1e-6 in 2D]",
                              -PETSC_MAX_REAL, PETSC_MAX_REAL, &tolerance, &tolerance_set));
  if (tolerance_set) PetscCall(LaminaSolverSetTolerance(solver, tolerance));
  PetscCall(LaminaOptionsInt(object, "-max_unknowns",
                             "size at which the automatic solver gives up [by dimension]", 1, PETSC_MAX_INT,
                             &solver->max_unknowns, NULL));
  PetscCall(LaminaOptionsChoice(object, "-iteration", "iteration for a nonlinear system [newton]",
                                iteration_names, &iteration, NULL));
  solver->iteration = (LaminaIteration)iteration;
  PetscCall(LaminaOptionsBool(object, "-solver_view",
                              "describe the problem, mesh, space and solvers after a solve", &solver->view,
                              NULL));
  PetscCall(LaminaOptionsReal(object, "-iteration_tol",
                              "Stop the simple iteration when no unknown changes by this much (0: by -tol)",
                              0, PETSC_MAX_REAL, &solver->iteration_tolerance, NULL));
  PetscCall(LaminaMeshSetFromOptions(solver->mesh));
  PetscCall(LaminaDiscSetFromOptions(solver->disc));
  solver->from_options = PETSC_FALSE;
  PetscCall(LaminaSolverConfigure(solver));
  solver->from_options = PETSC_TRUE;
  PetscCall(LaminaSolverReadAlgebraOptions(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverView(LaminaSolver solver, PetscViewer viewer)
{
  static const char *const status_names[] = {"solved", "inaccurate", "failed"};
  PetscBool ascii;

  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(PetscObjectComm((PetscObject)solver), &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer, "LaminaSolver: tolerance %g, iteration %s\n",
                                   LaminaSolverTolerance(solver), iteration_names[solver->iteration]));
  PetscCall(PetscViewerASCIIPushTab(viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "status: %s%s%s\n", status_names[solver->solution.status],
                                   solver->solution.message[0] ? ", " : "", solver->solution.message));
  PetscCall(LaminaProblemView(solver->problem, viewer));
  PetscCall(LaminaMeshView(solver->mesh, viewer));
  PetscCall(LaminaDiscView(solver->disc, viewer));
  if (solver->system && solver->system->nonlinear) PetscCall(SNESView(solver->snes, viewer));
  else if (solver->system) PetscCall(KSPView(solver->ksp, viewer));
  PetscCall(PetscViewerASCIIPopTab(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverSetTolerance(LaminaSolver solver, PetscReal tolerance)
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  PetscCheck(tolerance >= LEAST_TOLERANCE && tolerance < 1, PetscObjectComm((PetscObject)solver),
             PETSC_ERR_USER_INPUT,
             "-tol must be at least %g, the limit of double precision, and below 1, not %g", LEAST_TOLERANCE,
             tolerance);
  solver->tolerance = tolerance;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal LaminaSolverTolerance(LaminaSolver solver)
{
  if (solver->tolerance > 0) return solver->tolerance;
  return solver->system && solver->system->dimension == 2 ? 1e-6 : 1e-8;
}

PetscErrorCode LaminaSolverSetMaxUnknowns(LaminaSolver solver, PetscInt unknowns)
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  PetscCheck(unknowns > 0, PetscObjectComm((PetscObject)solver), PETSC_ERR_USER_INPUT,
             "-max_unknowns must be positive, not %" PetscInt_FMT, unknowns);
  solver->max_unknowns = unknowns;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverSetIteration(LaminaSolver solver, LaminaIteration iteration)
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  PetscCheck(iteration == LAMINA_ITERATION_NEWTON || iteration == LAMINA_ITERATION_SIMPLE,
             PetscObjectComm((PetscObject)solver), PETSC_ERR_USER_INPUT, "-iteration is newton or simple");
  solver->iteration = iteration;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverSetIterationTolerance(LaminaSolver solver, PetscReal change)
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  PetscCheck(change > 0 && isfinite(change), PetscObjectComm((PetscObject)solver), PETSC_ERR_USER_INPUT,
             "-iteration_tol must be positive, not %g", change);
  solver->iteration_tolerance = change;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverGetProblem(LaminaSolver solver, LaminaProblem *problem)
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  *problem = solver->problem;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverGetMesh(LaminaSolver solver, LaminaMesh *mesh)
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  *mesh = solver->mesh;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverGetDisc(LaminaSolver solver, LaminaDisc *disc)
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  *disc = solver->disc;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverGetSolution(LaminaSolver solver, LaminaSolution *solution)
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  *solution = &solver->solution;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverGetMat(LaminaSolver solver, Mat *matrix)
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  PetscCheck(solver->solution.system, PetscObjectComm((PetscObject)solver), PETSC_ERR_ARG_WRONGSTATE,
             "There is no matrix before a solve");
  *matrix = solver->system->matrix;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverGetKSP(LaminaSolver solver, KSP *ksp)
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  PetscCall(LaminaSolverConfigure(solver));
  *ksp = solver->ksp;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverGetSNES(LaminaSolver solver, SNES *snes)
{
  PetscFunctionBegin;
  LaminaCheckHandle(solver, LAMINA_SOLVER_CLASSID);
  PetscCall(LaminaSolverConfigure(solver));
  *snes = solver->snes;
  PetscFunctionReturn(PETSC_SUCCESS);
}
