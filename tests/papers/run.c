#include "run.h"

static PetscErrorCode Create(MPI_Comm comm, Run *run, const char format[], va_list arguments)
{
  char text[4096], *rest;

  PetscFunctionBegin;
  *run = (Run){0};
  PetscCheck(vsnprintf(text, sizeof(text), format, arguments) < (int)sizeof(text), comm, PETSC_ERR_ARG_SIZ,
             "The options are too long");
  PetscCall(PetscOptionsCreate(&run->options));
  for (const char *name = strtok_r(text, " ", &rest); name; name = strtok_r(NULL, " ", &rest))
    PetscCall(PetscOptionsSetValue(run->options, name, strtok_r(NULL, " ", &rest)));
  PetscCall(LaminaProblemCreate(comm, &run->problem));
  PetscCall(PetscObjectSetOptions((PetscObject)run->problem, run->options));
  PetscCall(LaminaProblemSetFromOptions(run->problem));
  PetscCall(LaminaSolverCreate(run->problem, &run->solver));
  PetscCall(LaminaSolverSetFromOptions(run->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunCreate(Run *run, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  const PetscErrorCode code = Create(PETSC_COMM_WORLD, run, format, arguments);
  va_end(arguments);
  return code;
}

static PetscErrorCode Solve(MPI_Comm comm, Run *run, const char format[], va_list arguments)
{
  LaminaStatus status;
  const char *message;

  PetscFunctionBegin;
  PetscCall(Create(comm, run, format, arguments));
  PetscCall(LaminaSolverSolve(run->solver, &run->solution));
  PetscCall(LaminaSolutionGetStatus(run->solution, &status, &message));
  PetscCheck(status == LAMINA_SOLVED, comm, PETSC_ERR_NOT_CONVERGED, "Not solved: %s", message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunSolve(Run *run, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  const PetscErrorCode code = Solve(PETSC_COMM_WORLD, run, format, arguments);
  va_end(arguments);
  return code;
}

PetscErrorCode RunSolveAlone(Run *run, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  const PetscErrorCode code = Solve(PETSC_COMM_SELF, run, format, arguments);
  va_end(arguments);
  return code;
}

PetscErrorCode RunDestroy(Run *run)
{
  PetscFunctionBegin;
  PetscCall(LaminaSolverDestroy(&run->solver));
  PetscCall(LaminaProblemDestroy(&run->problem));
  PetscCall(PetscOptionsDestroy(&run->options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal RunValue(const Run *run, PetscReal x)
{
  const LaminaPoints point = {.count = 1, .x = &x};
  PetscReal u;

  return LaminaSolutionEvaluate(run->solution, &point, &u, NULL, NULL) ? NAN : u;
}

/* The caller frees *storage. */
static PetscErrorCode GetNodes(const Run *run, PetscInt stride, PetscReal **storage, LaminaPoints *points)
{
  LaminaMesh mesh;
  LaminaCoordinate node;
  PetscInt elements;

  PetscFunctionBegin;
  PetscCall(LaminaSolverGetMesh(run->solver, &mesh));
  PetscCall(LaminaMeshGetElements(mesh, &elements));
  const PetscInt count = elements / stride + 1;
  PetscCall(PetscMalloc1(2 * count, storage));
  PetscReal *const x = *storage, *const tail = x + count;
  for (PetscInt i = 0; i < count; i++) {
    PetscCall(LaminaMeshGetNodes(mesh, i * stride, 1, &node));
    x[i] = node.x, tail[i] = node.tail;
  }
  *points = (LaminaPoints){.count = count, .x = x, .x_tail = tail};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunNodalValues(const Run *run, PetscInt stride, PetscReal x[], PetscReal u[])
{
  LaminaPoints nodes;
  PetscReal *storage;

  PetscFunctionBegin;
  PetscCall(GetNodes(run, stride, &storage, &nodes));
  PetscCall(LaminaSolutionEvaluate(run->solution, &nodes, u, NULL, NULL));
  if (x) PetscCall(PetscArraycpy(x, nodes.x, nodes.count));
  PetscCall(PetscFree(storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunNodalError(const Run *run, PetscReal *error)
{
  LaminaPoints nodes;
  PetscReal *storage, *u, *exact;

  PetscFunctionBegin;
  PetscCall(GetNodes(run, 1, &storage, &nodes));
  PetscCall(PetscMalloc2(nodes.count, &u, nodes.count, &exact));
  PetscCall(LaminaSolutionEvaluate(run->solution, &nodes, u, NULL, NULL));
  PetscCall(LaminaProblemEvaluate(run->problem, LAMINA_EXACT, &nodes, exact));
  *error = LargestDifference(nodes.count, u, exact);
  PetscCall(PetscFree2(u, exact));
  PetscCall(PetscFree(storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal LargestDifference(PetscInt count, const PetscReal a[], const PetscReal b[])
{
  PetscReal largest = 0;

  for (PetscInt i = 0; i < count && !isnan(largest); i++)
    if (!(fabs(a[i] - b[i]) <= largest)) largest = fabs(a[i] - b[i]);
  return largest;
}
