/* -eigs: on a given mesh the eigenvalues of the discrete operator, and with the automatic mesh those
   of the differential operator, from a mesh and a system of their own, as a client of the adaptive driver. */
#include "analysis/linearised.h"
#include "analysis/modes.h"

#define ACCURACY 1e-13   /* what SLEPc is asked for: far below -tol, to keep the gaps of a cluster */
#define UNRELIABLE 1e-4  /* on a given mesh, the error from which the values are called so */
#define NO_DIGITS 1e-2   /* rounding this large has all but swallowed the smallest eigenvalue */
#define WELL_SHARE 0.1   /* of the tolerance: a dip in the reaction that cannot move an eigenvalue */
#define AIM 0.5          /* of the tolerance, so that an element just below it is cut in the same round */
#define ACCIDENT 1e-3    /* across a jump two degrees can differ by 1/40 of their error, but not by this */
#define HALVING_MARGIN 2 /* there the error falls roughly like h, so halving shows about what is left */
#define SHORTEST 1e-140  /* the square of a length must not underflow */

/* By dimension: the degree of the search, that which confirms it, the default of -max_unknowns, and the
   even elements of an axis besides one for each wave. A 2D solve costs far more, so it gets less of each. */
static const struct EigenPlan {
  PetscInt degree, higher, unknowns, pieces;
} plans[] = {[1] = {10, 14, 300000, 8}, [2] = {6, 8, 60000, 2}};

typedef struct {
  LaminaSolver solver;
  LaminaSolved solved;
  const struct EigenPlan *plan;
  LaminaSpectrumRequest request;
  LaminaLinearised linearised;
  LaminaEigenMesh nodes;
  LaminaMesh mesh;
  LaminaDisc disc;
  LaminaSystem system;
  LaminaPencil pencil;
  LaminaSpectrum spectrum, other; /* the result, and what it is compared with */
  LaminaSpectrum coarser;         /* the result of the confirmation before */
  PetscBool crosses_jump;
  PetscReal rounding; /* of the last that was solved for */
} EigenSearch;

static PetscErrorCode FormPencil(EigenSearch *work, LaminaSystem system)
{
  PetscFunctionBegin;
  PetscCall(LaminaPencilDestroy(&work->pencil));
  PetscCall(LaminaFreeJacobian(system, LAMINA_MATRIX_JACOBIAN, &work->pencil.a));
  PetscCall(LaminaFreeForm(system, LAMINA_FORM_MASS, &work->pencil.b));
  if (work->linearised.symmetrised) PetscCall(LaminaPencilSymmetrise(&work->pencil));
  PetscCall(LaminaPencilBalance(&work->pencil, work->pencil.a));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Galerkin's method for the linearised problem on the nodes */
static PetscErrorCode Discretise(EigenSearch *work, PetscInt degree)
{
  PetscFunctionBegin;
  if (!work->system) {
    PetscCall(LaminaMeshCreate(work->solved.field->comm, &work->mesh));
    PetscCall(LaminaMeshSetType(work->mesh, "auto"));
    PetscCall(LaminaDiscCreate(work->solved.field->comm, &work->disc));
    PetscCall(LaminaSystemCreate(work->linearised.problem, work->mesh, work->disc, &work->system));
  }
  PetscCall(LaminaAdaptWriteMesh(&work->nodes.adapt, work->mesh));
  PetscCall(LaminaDiscChoose(work->disc, "galerkin", degree));
  const LaminaGrading grading = {.singularities = &work->nodes.features[0]};
  const LaminaSystemPlan plan = {.grading = work->solved.automatic ? &grading : NULL};
  PetscCall(work->system->ops->setup(work->system, &plan));
  PetscCall(VecZeroEntries(work->system->unknowns));
  PetscCall(LaminaLinearisedKeepBlock(&work->linearised, work->system));
  work->linearised.overflowed = PETSC_FALSE;
  PetscCall(FormPencil(work, work->system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool FarFromNormal(const EigenSearch *work)
{
  return (PetscBool)(!work->pencil.symmetric && work->linearised.peclet > LAMINA_FAR_FROM_NORMAL);
}

/* The end of a message */
static const char *Cause(const EigenSearch *work)
{
  return FarFromNormal(work) ? "; convection makes the operator far from normal" : "";
}

/* The eigenvalues of the pencil, or a report of why there are none or too few */
static PetscErrorCode SolvePencil(EigenSearch *work, LaminaSpectrum *spectrum)
{
  PetscReal size;

  PetscFunctionBegin;
  PetscCall(LaminaSpectrumFree(spectrum));
  PetscCall(MatNorm(work->pencil.a, NORM_FROBENIUS, &size));
  int overflowed = work->linearised.overflowed || !isfinite(size);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &overflowed, 1, MPI_INT, MPI_LOR, work->solved.field->comm));
  if (overflowed)
    PetscFunctionReturn(LaminaAnalysisWarn(
        work->solver,
        "there are no eigenvalues, since the operator linearised at the solution is not finite"));
  PetscCall(LaminaPencilSolve(work->solver, &work->pencil, work->request, spectrum));
  if (!spectrum->complete)
    PetscCall(LaminaAnalysisWarn(
        work->solver,
        "the eigenvalues are unreliable, and some may be missing: SLEPc did not converge to all of them%s",
        Cause(work)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReportRounding(const EigenSearch *work, PetscReal error)
{
  return LaminaAnalysisWarn(work->solver, "rounding may move the eigenvalues by %.1e of their size%s", error,
                            error > NO_DIGITS ? ": the smallest is zero to working precision" : "");
}

static PetscErrorCode ReportNonNormality(const EigenSearch *work, PetscReal error)
{
  return LaminaAnalysisWarn(work->solver,
                            "the eigenvalues are unreliable, since convection makes the operator far from "
                            "normal: two computations differ by %.1e of their size",
                            error);
}

/* A space that is nonlinear in its unknowns has no mass matrix, so Galerkin's method stands in. */
static PetscErrorCode SolveOnGivenMesh(EigenSearch *work)
{
  LaminaSolver solver = work->solver;
  PetscReal rounding;

  PetscFunctionBegin;
  if (!work->solved.system->free_unknowns) PetscFunctionReturn(PETSC_SUCCESS);
  if (work->linearised.symmetrised || work->solved.system->disc->type.residual) {
    PetscCall(LaminaAdaptReadMesh(&work->nodes.adapt, work->solved.system->mesh));
    PetscCall(Discretise(work, work->solved.field->axis[0].functions - 1));
  } else PetscCall(FormPencil(work, work->solved.system));
  PetscCall(SolvePencil(work, &work->spectrum));
  if (!work->spectrum.complete) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaModesRounding(&work->pencil, &work->spectrum, &rounding));
  if (rounding > UNRELIABLE) PetscFunctionReturn(ReportRounding(work, rounding));
  if (work->pencil.symmetric) PetscFunctionReturn(PETSC_SUCCESS);
  if (work->linearised.peclet > fmax(LAMINA_FAR_FROM_NORMAL, pow(work->solved.system->free_unknowns,
                                                                 1.0 / work->solved.field->dimension)))
    PetscFunctionReturn(LaminaAnalysisWarn(
        solver, "the eigenvalues are unreliable: convection makes the operator far from normal, and the mesh "
                "does not resolve it, so they are those of the discrete operator alone"));
  /* The transpose has the same eigenvalues, and other rounding errors. */
  PetscCall(LaminaPencilTranspose(&work->pencil));
  PetscCall(SolvePencil(work, &work->other));
  const PetscReal difference = LaminaModesDifference(&work->spectrum, &work->other);
  if (work->other.complete && difference > UNRELIABLE) PetscCall(ReportNonNormality(work, difference));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindWells(EigenSearch *work, PetscReal level, PetscReal *bottom)
{
  const LaminaWellSearch search = {work->plan->degree, level,
                                   fmax(WELL_SHARE * work->nodes.adapt.tolerance, ACCURACY)};

  return LaminaEigenMeshFindWells(&work->nodes, work->linearised.problem, search, bottom);
}

/* Has an element too large an error, whether it can be cut or not? */
static PetscBool IsUnresolved(const LaminaAdapt *adapt)
{
  return (PetscBool)(fmax(LaminaAdaptWorstIndicator(adapt, PETSC_TRUE),
                          LaminaAdaptWorstIndicator(adapt, PETSC_FALSE)) > adapt->tolerance);
}

/* Resolve the deepest well, and all waves where the reaction is negative. A nonlinear operator varies
   where its solution does. */
static PetscErrorCode Seed(void *ctx, PetscBool *fits)
{
  EigenSearch *const work = ctx;
  LaminaAdapt *const adapt = &work->nodes.adapt;
  LaminaProblem problem = work->solved.problem;
  const PetscReal half_waves = pow(work->request.count, 1.0 / adapt->dimension);
  PetscBool cut = PETSC_TRUE;
  PetscReal bottom;

  PetscFunctionBegin;
  adapt->goal = (LaminaAdaptGoal){work->plan->degree, AIM * adapt->tolerance,
                                  adapt->max_unknowns / pow(work->plan->higher, adapt->dimension)};
  if (LaminaProblemGetTraits(problem)->nonlinear)
    PetscCall(LaminaAdaptReadMesh(adapt, work->solved.system->mesh));
  for (PetscInt d = 0; d < adapt->dimension; d++)
    PetscCall(LaminaEigenMeshSeed(&work->nodes, problem, d, work->plan->pieces + (PetscInt)(half_waves / 2)));
  for (PetscInt round = 0; cut; round++) {
    PetscCall(LaminaAdaptClearIndicators(adapt));
    PetscCall(FindWells(work, -INFINITY, &bottom));
    PetscCall(FindWells(work, fmax(bottom, 0), &bottom));
    if (round == LAMINA_ADAPT_MOST_ROUNDS) break;
    PetscCall(LaminaAdaptCut(adapt, adapt->goal, &cut));
  }
  *fits = (PetscBool)(!IsUnresolved(adapt) && LaminaAdaptElements(adapt) <= adapt->goal.elements);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The degree of the search goes into `other`, and the higher one into the result. */
static PetscErrorCode Solve(void *ctx, PetscInt degree, PetscBool *solved)
{
  EigenSearch *const work = ctx;
  LaminaSpectrum *const spectrum = degree == work->plan->degree ? &work->other : &work->spectrum;

  PetscFunctionBegin;
  PetscCall(Discretise(work, degree));
  PetscCall(SolvePencil(work, spectrum));
  work->nodes.adapt.work += work->system->free_unknowns;
  *solved = spectrum->complete;
  if (!*solved) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaModesRounding(&work->pencil, spectrum, &work->rounding));
  PetscCall(PetscInfo(work->solver, "%d elements of degree %d: first eigenvalue %.15g, rounding %g\n",
                      (int)work->system->elements, (int)degree, spectrum->modes[0].real, work->rounding));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An error below the rounding is no reason to cut. */
static PetscErrorCode Indicate(void *ctx)
{
  EigenSearch *const work = ctx;
  PetscReal bottom;

  PetscFunctionBegin;
  PetscCall(LaminaModesIndicate(work->system, &work->pencil, &work->other,
                                fmin(1, work->nodes.adapt.tolerance / work->rounding), &work->nodes));
  PetscCall(FindWells(work, LaminaModeSize(&work->other.modes[work->other.count - 1]), &bottom));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Quadrature across a jump errs alike at both degrees. So compare with the mesh before, and let the
   indicators ask for every element to be halved. */
static PetscErrorCode CompareMeshes(EigenSearch *work, PetscReal *error)
{
  LaminaAdapt *const adapt = &work->nodes.adapt;

  PetscFunctionBegin;
  PetscCall(LaminaEigenMeshCrossesJump(&work->nodes, work->solver->problem, &work->crosses_jump));
  if (!work->crosses_jump) PetscFunctionReturn(PETSC_SUCCESS);
  *error = fmax(*error, fmin(1, HALVING_MARGIN * LaminaModesDifference(&work->spectrum, &work->coarser)));
  for (PetscInt d = 0; d < adapt->dimension; d++)
    for (PetscInt e = 0; e + 1 < adapt->nodes[d].count; e++)
      adapt->indicators[d][e] = (LaminaIndicator){.error = adapt->tolerance};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where an eigenfunction is unresolved, two degrees can agree and both miss it. */
static PetscErrorCode Compare(void *ctx, LaminaAdaptEstimate *estimate, PetscBool *solved)
{
  EigenSearch *const work = ctx;

  PetscFunctionBegin;
  *estimate = (LaminaAdaptEstimate){.error = {.size = INFINITY}, .irreducible = PETSC_TRUE};
  if (IsUnresolved(&work->nodes.adapt)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaSpectrumFree(&work->coarser));
  work->coarser = work->spectrum, work->spectrum = (LaminaSpectrum){0};
  PetscCall(Solve(work, work->plan->higher, solved));
  if (!*solved) PetscFunctionReturn(PETSC_SUCCESS);
  estimate->error.size = LaminaModesDifference(&work->spectrum, &work->other);
  if (estimate->error.size > ACCIDENT * work->nodes.adapt.tolerance)
    PetscCall(CompareMeshes(work, &estimate->error.size));
  estimate->rounding.size = work->rounding;
  estimate->irreducible = FarFromNormal(work);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveToTolerance(EigenSearch *work)
{
  LaminaAdapt *const adapt = &work->nodes.adapt;

  PetscFunctionBegin;
  work->request.unbounded = PETSC_TRUE;
  PetscCall(LaminaAdaptRun(adapt));
  const PetscReal difference = adapt->estimate.error.size;
  if (adapt->outcome == LAMINA_ADAPT_MET || adapt->outcome == LAMINA_ADAPT_FAILED)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (adapt->outcome == LAMINA_ADAPT_UNSEEDED)
    PetscCall(LaminaAnalysisWarn(
        work->solver,
        "there are no eigenvalues, since their functions need more than -max_unknowns %" PetscInt_FMT,
        adapt->max_unknowns));
  else if (IsUnresolved(adapt))
    PetscCall(
        LaminaAnalysisWarn(work->solver,
                           "the eigenvalues are unreliable, since no mesh within -max_unknowns %" PetscInt_FMT
                           " was found that resolves their functions%s",
                           adapt->max_unknowns, Cause(work)));
  else if (adapt->outcome == LAMINA_ADAPT_ROUNDING)
    PetscCall(ReportRounding(work, difference + work->rounding));
  else if (FarFromNormal(work)) PetscCall(ReportNonNormality(work, difference));
  else if (work->crosses_jump)
    PetscCall(LaminaAnalysisWarn(work->solver,
                                 "the eigenvalues do not reach -tol, since a coefficient has a jump or kink "
                                 "along an oblique or curved line: their error may be %.1e of their size",
                                 difference));
  else
    PetscCall(LaminaAnalysisWarn(
        work->solver, "the eigenvalues do not reach -tol: two degrees differ by %.1e of their size",
        difference));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSolverComputeEigenvalues(LaminaSolver solver, PetscInt count, PetscInt *found,
                                              PetscReal real[], PetscReal imaginary[])
{
  /* At these degrees one halving gains many digits. */
  static const LaminaAdaptClient client = {Seed, Solve, Indicate, Compare, .most_pieces = 2, .aim = AIM};
  EigenSearch work = {.solver = solver,
                      .request = {.count = count, .accuracy = ACCURACY, .steerable = PETSC_TRUE}};

  PetscFunctionBegin;
  PetscCall(LaminaSolverGetSolved(solver, &work.solved));
  PetscCheck(found && real, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'found' or 'real' is NULL");
  PetscCheck(count >= 1 && count <= LAMINA_MAX_EIGENVALUES, work.solved.field->comm, PETSC_ERR_USER_INPUT,
             "-eigs must be between 1 and %d, not %" PetscInt_FMT, LAMINA_MAX_EIGENVALUES, count);
  work.plan = &plans[work.solved.field->dimension];
  work.nodes.adapt =
      (LaminaAdapt){.client = &client,
                    .ctx = &work,
                    .dimension = work.solved.field->dimension,
                    .max_unknowns = work.solved.max_unknowns ? work.solved.max_unknowns : work.plan->unknowns,
                    .tolerance = LaminaSolverTolerance(solver),
                    .shortest = SHORTEST};
  PetscCall(PetscLogEventBegin(LaminaEventAnalyse, solver, 0, 0, 0));
  PetscErrorCode code = LaminaLinearisedSetUp(&work.linearised, solver);
  if (!code) code = work.solved.automatic ? SolveToTolerance(&work) : SolveOnGivenMesh(&work);
  PetscCall(PetscLogEventEnd(LaminaEventAnalyse, solver, 0, 0, 0));
  const LaminaSpectrum *result = work.spectrum.count ? &work.spectrum : &work.other;
  *found = result->count;
  for (PetscInt k = 0; k < result->count; k++) {
    real[k] = result->modes[k].real;
    if (imaginary) imaginary[k] = result->modes[k].imaginary;
  }
  PetscCall(LaminaSpectrumFree(&work.spectrum));
  PetscCall(LaminaSpectrumFree(&work.other));
  PetscCall(LaminaSpectrumFree(&work.coarser));
  PetscCall(LaminaPencilDestroy(&work.pencil));
  PetscCall(LaminaSystemDestroy(&work.system));
  PetscCall(LaminaDiscDestroy(&work.disc));
  PetscCall(LaminaMeshDestroy(&work.mesh));
  PetscCall(LaminaAdaptFree(&work.nodes.adapt));
  for (PetscInt d = 0; d < 2; d++) PetscCall(LaminaFeaturesFree(&work.nodes.features[d]));
  PetscCall(LaminaLinearisedFree(&work.linearised));
  PetscFunctionReturn(code);
}
