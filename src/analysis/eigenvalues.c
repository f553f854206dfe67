/* -eigs: on a given mesh the eigenvalues of the discrete operator, and with the automatic mesh those
   of the differential operator, from a mesh and a system of their own. */
#include "analysis/linearised.h"
#include "analysis/modes.h"

enum { MOST_ROUNDS = 100, MOST_CONFIRMATIONS = 4 };

/* What SLEPc is asked for. It is far below -tol, to keep the gaps of a cluster. */
#define ACCURACY 1e-13
/* On a given mesh, the doubt from which the values are called unreliable */
#define UNRELIABLE 1e-4

/* By dimension: the degree of the search, that which confirms it, and the default of -max_unknowns */
static const struct {
  PetscInt degree, higher, unknowns;
} plans[] = {[1] = {10, 14, 300000}, [2] = {6, 8, 60000}};

typedef struct {
  LaminaSolver solver;
  LaminaSpectrumRequest request;
  LaminaLinearised linearised;
  LaminaEigenMesh nodes;
  LaminaMesh mesh;
  LaminaDisc disc;
  LaminaSystem system;
  LaminaPencil pencil;
  LaminaSpectrum spectrum, other; /* the result, and what it is compared with */
} Work;

static PetscErrorCode FormPencil(Work *work, LaminaSystem system)
{
  PetscFunctionBegin;
  PetscCall(LaminaPencilDestroy(&work->pencil));
  PetscCall(LaminaFreeJacobian(system, LAMINA_MATRIX_JACOBIAN, &work->pencil.a));
  PetscCall(LaminaFreeForm(system, LAMINA_FORM_MASS, &work->pencil.b));
  if (work->linearised.symmetrised) PetscCall(LaminaPencilSymmetrise(&work->pencil));
  PetscCall(LaminaPencilBalance(&work->pencil, work->pencil.a));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSystem(Work *work)
{
  MPI_Comm comm = work->solver->system->comm;

  PetscFunctionBegin;
  PetscCall(LaminaMeshCreate(comm, &work->mesh));
  PetscCall(LaminaMeshSetType(work->mesh, "auto"));
  PetscCall(LaminaDiscCreate(comm, &work->disc));
  PetscCall(LaminaSystemCreate(work->linearised.problem, work->mesh, work->disc, &work->system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Galerkin's method for the linearised problem on the nodes */
static PetscErrorCode Discretise(Work *work, PetscInt degree)
{
  PetscFunctionBegin;
  if (!work->system) PetscCall(CreateSystem(work));
  for (PetscInt d = 0; d < work->nodes.dimension; d++) {
    LaminaMesh line = work->mesh;

    if (work->nodes.dimension == 2) PetscCall(LaminaMeshGetAxis(work->mesh, d, &line));
    PetscCall(LaminaMeshSetAutoNodes(line, work->nodes.axis[d].elements, work->nodes.axis[d].nodes));
  }
  PetscCall(LaminaDiscChoose(work->disc, "galerkin", degree));
  const LaminaGrading grading = {.singularities = &work->nodes.axis[0].features};
  const LaminaSystemPlan plan = {.grading = work->solver->automatic ? &grading : NULL};
  PetscCall(work->system->ops->setup(work->system, &plan));
  PetscCall(VecZeroEntries(work->system->unknowns));
  work->linearised.overflowed = PETSC_FALSE;
  PetscCall(FormPencil(work, work->system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool FarFromNormal(const Work *work)
{
  return (PetscBool)(!work->pencil.symmetric && work->linearised.peclet > LAMINA_FAR_FROM_NORMAL);
}

/* The end of a message */
static const char *Blame(const Work *work)
{
  return FarFromNormal(work) ? "; convection makes the operator far from normal" : "";
}

/* The eigenvalues of the pencil, or a report of why there are none or too few */
static PetscErrorCode SolvePencil(Work *work, LaminaSpectrum *spectrum)
{
  PetscReal size;

  PetscFunctionBegin;
  PetscCall(LaminaSpectrumFree(spectrum));
  PetscCall(MatNorm(work->pencil.a, NORM_FROBENIUS, &size));
  int overflowed = work->linearised.overflowed || !isfinite(size);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &overflowed, 1, MPI_INT, MPI_LOR, work->solver->system->comm));
  if (overflowed)
    PetscFunctionReturn(LaminaAnalysisDoubt(
        work->solver,
        "there are no eigenvalues, since the operator linearised at the solution is not finite"));
  PetscCall(LaminaPencilSolve(work->solver, &work->pencil, work->request, spectrum));
  if (!spectrum->complete)
    PetscCall(LaminaAnalysisDoubt(
        work->solver,
        "the eigenvalues are unreliable, and some may be missing: SLEPc did not converge to all of them%s",
        Blame(work)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DoubtRounding(const Work *work, PetscReal error)
{
  return LaminaAnalysisDoubt(work->solver, "rounding may move the eigenvalues by %.1e of their size%s", error,
                             error > 1e-2 ? ": the smallest is zero to working precision" : "");
}

static PetscErrorCode DoubtNormality(const Work *work, PetscReal error)
{
  return LaminaAnalysisDoubt(work->solver,
                             "the eigenvalues are unreliable, since convection makes the operator far from "
                             "normal: two computations differ by %.1e of their size",
                             error);
}

/* A space that is nonlinear in its unknowns has no mass matrix, so Galerkin's method stands in. */
static PetscErrorCode SolveOnGivenMesh(Work *work)
{
  LaminaSolver solver = work->solver;
  PetscReal rounding;

  PetscFunctionBegin;
  if (work->linearised.symmetrised || solver->disc->type.residual) {
    PetscCall(LaminaEigenMeshStart(&work->nodes, solver, PETSC_TRUE));
    PetscCall(Discretise(work, solver->disc->plan.functions - 1));
  } else PetscCall(FormPencil(work, solver->system));
  PetscCall(SolvePencil(work, &work->spectrum));
  if (!work->spectrum.complete) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaModesRounding(&work->pencil, &work->spectrum, &rounding));
  if (rounding > UNRELIABLE) PetscFunctionReturn(DoubtRounding(work, rounding));
  if (work->pencil.symmetric) PetscFunctionReturn(PETSC_SUCCESS);
  if (work->linearised.peclet >
      fmax(LAMINA_FAR_FROM_NORMAL, pow(solver->system->free_unknowns, 1.0 / solver->system->dimension)))
    PetscFunctionReturn(LaminaAnalysisDoubt(
        solver, "the eigenvalues are unreliable: convection makes the operator far from normal, and the mesh "
                "does not resolve it, so they are those of the discrete operator alone"));
  /* The transpose has the same eigenvalues, and other rounding errors. */
  PetscCall(LaminaPencilTranspose(&work->pencil));
  PetscCall(SolvePencil(work, &work->other));
  const PetscReal difference = LaminaModesDifference(&work->spectrum, &work->other);
  if (work->other.complete && difference > UNRELIABLE) PetscCall(DoubtNormality(work, difference));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt MostUnknowns(const Work *work)
{
  return work->solver->max_unknowns ? work->solver->max_unknowns : plans[work->nodes.dimension].unknowns;
}

static PetscReal MostElements(const Work *work)
{
  return MostUnknowns(work) / pow(plans[work->nodes.dimension].higher, work->nodes.dimension);
}

static PetscErrorCode FindWells(Work *work, PetscReal level, PetscReal *bottom)
{
  const LaminaWellSearch search = {plans[work->nodes.dimension].degree, level,
                                   fmax(LaminaSolverTolerance(work->solver) / 10, 1e-13)};

  return LaminaEigenMeshFindWells(&work->nodes, work->linearised.problem, search, bottom);
}

/* Resolve the deepest well, and all waves where the reaction is negative. A nonlinear operator varies
   where its solution does. */
static PetscErrorCode Seed(Work *work, PetscBool *fits)
{
  LaminaEigenMesh *const nodes = &work->nodes;
  LaminaProblem problem = work->solver->problem;
  PetscBool refined = PETSC_TRUE;
  PetscReal bottom;

  PetscFunctionBegin;
  PetscCall(LaminaEigenMeshStart(nodes, work->solver, LaminaProblemGetTraits(problem)->nonlinear));
  PetscCall(LaminaEigenMeshSeed(nodes, problem, work->request.count));
  for (PetscInt round = 0; round < MOST_ROUNDS && refined; round++) {
    PetscCall(FindWells(work, -INFINITY, &bottom));
    PetscCall(FindWells(work, fmax(bottom, 0), &bottom));
    PetscCall(LaminaEigenMeshRefine(nodes, 1, MostElements(work), &refined));
  }
  *fits = (PetscBool)(LaminaEigenMeshWorstNeed(nodes) == 0 &&
                      (PetscReal)nodes->axis[0].elements * PetscMax(nodes->axis[1].elements, 1) <=
                          MostElements(work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solve at the lower degree into `other`, and refine until no element needs it or the mesh is full. */
static PetscErrorCode Resolve(Work *work)
{
  const LaminaSpectrum *spectrum = &work->other;
  PetscBool refined = PETSC_TRUE;
  PetscReal bottom, rounding;

  PetscFunctionBegin;
  for (PetscInt round = 0; refined; round++) {
    PetscCall(Discretise(work, plans[work->nodes.dimension].degree));
    PetscCall(SolvePencil(work, &work->other));
    if (!spectrum->complete) break;
    PetscCall(LaminaModesRounding(&work->pencil, spectrum, &rounding));
    PetscCall(LaminaModesSetNeeds(work->system, &work->pencil, spectrum,
                                  fmax(LaminaSolverTolerance(work->solver), rounding), &work->nodes));
    PetscCall(FindWells(work, LaminaModeSize(&spectrum->modes[spectrum->count - 1]), &bottom));
    PetscCall(PetscInfo(
        work->solver, "%" PetscInt_FMT " elements: first eigenvalue %.15g, worst need %g, rounding %g\n",
        work->system->elements, spectrum->modes[0].real, LaminaEigenMeshWorstNeed(&work->nodes), rounding));
    if (round == MOST_ROUNDS) break;
    PetscCall(LaminaEigenMeshRefine(&work->nodes, 1, MostElements(work), &refined));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DoubtMesh(const Work *work)
{
  return LaminaAnalysisDoubt(
      work->solver,
      "the eigenvalues are unreliable, since no mesh within -max_unknowns %" PetscInt_FMT
      " was found that resolves their functions%s",
      MostUnknowns(work), Blame(work));
}

/* Solve at the higher degree. *again if a finer mesh may help, and there is to be another round. */
static PetscErrorCode Confirm(Work *work, PetscBool last, PetscBool *again)
{
  PetscReal rounding;

  PetscFunctionBegin;
  PetscCall(Discretise(work, plans[work->nodes.dimension].higher));
  PetscCall(SolvePencil(work, &work->spectrum));
  if (!work->spectrum.complete) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaModesRounding(&work->pencil, &work->spectrum, &rounding));
  const PetscReal difference = LaminaModesDifference(&work->spectrum, &work->other);
  if (difference + rounding <= LaminaSolverTolerance(work->solver)) PetscFunctionReturn(PETSC_SUCCESS);
  if (difference <= 3 * rounding) PetscFunctionReturn(DoubtRounding(work, difference + rounding));
  if (!last)
    PetscCall(LaminaEigenMeshRefine(&work->nodes, LaminaEigenMeshWorstNeed(&work->nodes) / 100,
                                    MostElements(work), again));
  if (*again) PetscFunctionReturn(PETSC_SUCCESS);
  if (FarFromNormal(work)) PetscCall(DoubtNormality(work, difference));
  else
    PetscCall(LaminaAnalysisDoubt(
        work->solver, "the eigenvalues do not reach -tol: two degrees differ by %.1e of their size",
        difference));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveToTolerance(Work *work)
{
  PetscBool fits = PETSC_FALSE, again = PETSC_TRUE;

  PetscFunctionBegin;
  work->request.unbounded = PETSC_TRUE;
  PetscCall(Seed(work, &fits));
  if (!fits)
    PetscFunctionReturn(LaminaAnalysisDoubt(
        work->solver,
        "there are no eigenvalues, since their functions need more than -max_unknowns %" PetscInt_FMT,
        MostUnknowns(work)));
  for (PetscInt round = 1; again; round++) {
    again = PETSC_FALSE;
    PetscCall(Resolve(work));
    if (!work->other.complete) break;
    if (LaminaEigenMeshWorstNeed(&work->nodes) > 1) PetscCall(DoubtMesh(work));
    else PetscCall(Confirm(work, (PetscBool)(round == MOST_CONFIRMATIONS || FarFromNormal(work)), &again));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compute(Work *work)
{
  LaminaSolver solver = work->solver;

  PetscFunctionBegin;
  PetscCall(LaminaLinearisedSetUp(&work->linearised, solver));
  if (solver->automatic) PetscCall(SolveToTolerance(work));
  else if (solver->system->free_unknowns) PetscCall(SolveOnGivenMesh(work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Free(Work *work)
{
  PetscFunctionBegin;
  PetscCall(LaminaSpectrumFree(&work->spectrum));
  PetscCall(LaminaSpectrumFree(&work->other));
  PetscCall(LaminaPencilDestroy(&work->pencil));
  PetscCall(LaminaSystemDestroy(&work->system));
  PetscCall(LaminaDiscDestroy(&work->disc));
  PetscCall(LaminaMeshDestroy(&work->mesh));
  PetscCall(LaminaEigenMeshFree(&work->nodes));
  PetscCall(LaminaLinearisedFree(&work->linearised));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverComputeEigenvalues(LaminaSolver solver, PetscInt count, PetscInt *found,
                                              PetscReal real[], PetscReal imaginary[])
{
  Work work = {.solver = solver, .request = {.count = count, .accuracy = ACCURACY, .steerable = PETSC_TRUE}};

  PetscFunctionBegin;
  PetscCall(LaminaAnalysisCheck(solver));
  PetscCheck(found && real, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'found' or 'real' is NULL");
  PetscCheck(count >= 1 && count <= LAMINA_MAX_EIGENVALUES, solver->system->comm, PETSC_ERR_USER_INPUT,
             "-eigs must be between 1 and %d, not %" PetscInt_FMT, LAMINA_MAX_EIGENVALUES, count);
  PetscCall(PetscLogEventBegin(LaminaEventAnalyse, solver, 0, 0, 0));
  const PetscErrorCode code = Compute(&work);
  PetscCall(PetscLogEventEnd(LaminaEventAnalyse, solver, 0, 0, 0));
  const LaminaSpectrum *result = work.spectrum.count ? &work.spectrum : &work.other;
  *found = result->count;
  for (PetscInt k = 0; k < result->count; k++) {
    real[k] = result->modes[k].real;
    if (imaginary) imaginary[k] = result->modes[k].imaginary;
  }
  PetscCall(Free(&work));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
