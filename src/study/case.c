/* From a solver that is ready to a row. */
#include "solver/solver.h"
#include "study/study.h"
#include "study/trap.h"

/* After a refusal a parameter that is a formula may have no value, and only an old one in the scope. */
static PetscErrorCode GetParameter(LaminaWorker *worker, LaminaSetting *setting)
{
  LaminaTrap trap;

  PetscFunctionBegin;
  PetscCall(LaminaTrapBegin(&trap));
  PetscCall(LaminaTrapEnd(&trap, LaminaProblemGetParameter(worker->problem, setting->name, &setting->value)));
  if (trap.message[0]) setting->value = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The problem's parameters, then the other swept names. The problem may be missing or half made. */
static PetscErrorCode RecordSettings(LaminaWorker *worker, PetscInt index)
{
  const LaminaSweep *const sweep = &worker->study->sweep;
  const LaminaScope *const scope = worker->problem ? LaminaProblemGetScope(worker->problem) : NULL;
  PetscBool listed[LAMINA_MAX_SWEPT] = {PETSC_FALSE};

  PetscFunctionBegin;
  for (PetscInt i = 0; scope && i < scope->parameters; i++) {
    const LaminaSwept *const swept = LaminaSweepFind(sweep, scope->names[i]);
    LaminaSetting setting = {scope->names[i], NULL, scope->values[i]};
    if (swept) listed[swept - sweep->names] = PETSC_TRUE;
    if (worker->failed) PetscCall(GetParameter(worker, &setting));
    PetscCall(LaminaRecordAddSetting(&worker->record, setting));
  }
  for (const LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++)
    if (!listed[swept - sweep->names])
      PetscCall(LaminaRecordAddSetting(&worker->record,
                                       LaminaSweptValue(swept, LaminaSweptPosition(swept, index))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RecordSamples(LaminaWorker *worker, LaminaSolution solution)
{
  const PetscInt count = worker->study->point_count;
  PetscReal *const x = worker->values, *const y = x + count, *const u = y + count, *const ux = u + count,
                   *const uy = ux + count;
  const LaminaPoints points = {.count = count, .x = x, .y = worker->study->point_dimension == 2 ? y : NULL};

  PetscFunctionBegin;
  PetscCall(LaminaSolutionEvaluate(solution, &points, u, ux, points.y ? uy : NULL));
  PetscCall(LaminaRecordSetItems(&worker->record, LAMINA_RESULTS_SAMPLES, count));
  for (PetscInt i = 0; i < count; i++)
    worker->record.samples[i] =
        (LaminaSample){x[i], points.y ? y[i] : NAN, u[i], ux[i], points.y ? uy[i] : NAN};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static LaminaReference ChooseReference(LaminaWorker *worker)
{
  LaminaStudy study = worker->study;

  if (study->reference_given) return study->reference;
  if (LaminaProblemGetTraits(worker->problem)->has_exact) return LAMINA_REFERENCE_EXACT;
  if (!study->refined) return LAMINA_REFERENCE_NONE;
  return strcmp(study->refined->name, "mesh_n") != 0 || worker->automatic ? LAMINA_REFERENCE_AUTOMATIC
                                                                          : LAMINA_REFERENCE_DOUBLE_MESH;
}

static PetscErrorCode PrepareDoubleMesh(LaminaWorker *worker, PetscInt index)
{
  PetscFunctionBegin;
  if (!worker->reference) {
    PetscCall(LaminaWorkerCreateSolver(worker, &worker->reference));
    PetscCall(LaminaMeshSetSubdivision(worker->reference->mesh, 2));
  }
  PetscCall(LaminaWorkerSetParameters(worker, index, worker->reference));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On a given mesh -tol has no other use, so it is the tolerance of the reference. */
static PetscErrorCode PrepareAutomatic(LaminaWorker *worker)
{
  LaminaSolver solver = worker->solver;
  const PetscBool plane = (PetscBool)(LaminaProblemGetTraits(worker->problem)->dimension == 2);
  PetscReal tolerance = plane ? 1e-6 : 1e-10;

  PetscFunctionBegin;
  if (worker->automatic) tolerance = fmax(fmin(tolerance, LaminaSolverTolerance(solver) / 100), 1e-13);
  else if (solver->tolerance > 0) tolerance = solver->tolerance;
  if (!worker->reference) PetscCall(LaminaSolverCreate(worker->problem, &worker->reference));
  PetscCall(LaminaSolverSetTolerance(worker->reference, tolerance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RecordDifference(LaminaWorker *worker, PetscInt index, LaminaReference reference)
{
  LaminaRow *const row = &worker->record.row;
  LaminaSolution solution;
  LaminaStatus status;
  const char *message;

  PetscFunctionBegin;
  PetscCall(reference == LAMINA_REFERENCE_AUTOMATIC ? PrepareAutomatic(worker)
                                                    : PrepareDoubleMesh(worker, index));
  PetscCall(LaminaSolverSolve(worker->reference, &solution));
  PetscCall(LaminaSolutionGetStatus(solution, &status, &message));
  PetscCall(LaminaSolutionGetErrorEstimate(solution, &row->reference_error));
  /* An inaccurate reference still serves if it knows how inaccurate it is. */
  PetscCheck(status == LAMINA_SOLVED || (status == LAMINA_INACCURATE && isfinite(row->reference_error)),
             PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED, "%s", message);
  PetscCall(LaminaSolverComputeDifference(worker->solver, worker->reference, &row->errors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A case stays solved, with a message, if only its reference is refused or fails. */
static PetscErrorCode RecordErrors(LaminaWorker *worker, PetscInt index)
{
  LaminaRow *const row = &worker->record.row;
  const LaminaReference reference = ChooseReference(worker);
  LaminaTrap trap;

  PetscFunctionBegin;
  row->reference = reference;
  if (reference == LAMINA_REFERENCE_NONE) PetscFunctionReturn(PETSC_SUCCESS);
  if (reference == LAMINA_REFERENCE_EXACT)
    PetscFunctionReturn(LaminaSolverComputeErrors(worker->solver, &row->errors));
  PetscCall(LaminaTrapBegin(&trap));
  PetscCall(LaminaTrapEnd(&trap, RecordDifference(worker, index, reference)));
  if (!trap.message[0]) PetscFunctionReturn(PETSC_SUCCESS);
  row->reference = LAMINA_REFERENCE_NONE;
  row->reference_error = NAN;
  snprintf(worker->record.message, LAMINA_MESSAGE_SIZE,
           "no difference, since the %s solve did not succeed: %.400s",
           reference == LAMINA_REFERENCE_AUTOMATIC ? "reference" : "double-mesh", trap.message);
  PetscCall(LaminaSolverDestroy(&worker->reference));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RecordAnalysis(LaminaWorker *worker)
{
  LaminaRecord *const record = &worker->record;
  const PetscInt wanted = worker->study->eigenvalues;

  PetscFunctionBegin;
  PetscCall(LaminaRecordSetItems(record, LAMINA_RESULTS_STABILITY, worker->study->stability));
  if (worker->study->stability) PetscCall(LaminaSolverComputeStability(worker->solver, &record->stability));
  if (!wanted) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaRecordSetItems(record, LAMINA_RESULTS_EIGENVALUES, wanted));
  PetscCall(LaminaSolverComputeEigenvalues(worker->solver, wanted, &record->row.eigenvalue_count,
                                           record->real, record->imaginary));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaWorkerSolve(LaminaWorker *worker, PetscInt index)
{
  LaminaRow *const row = &worker->record.row;
  LaminaSolution solution;
  LaminaStatus status;
  const char *message;

  PetscFunctionBegin;
  LaminaRecordClear(&worker->record, index);
  PetscCall(LaminaWorkerPrepare(worker, index));
  PetscCall(LaminaSolverSolve(worker->solver, &solution));
  PetscCall(LaminaSolutionGetSize(solution, &row->elements, &row->unknowns));
  PetscCall(LaminaSolutionGetCost(solution, &row->iterations, &row->seconds));
  PetscCall(LaminaSolutionGetStatus(solution, &status, NULL));
  if (status != LAMINA_FAILED) {
    PetscCall(LaminaSolutionGetErrorEstimate(solution, &row->error_estimate));
    if (worker->study->point_count) PetscCall(RecordSamples(worker, solution));
    PetscCall(RecordErrors(worker, index));
    PetscCall(RecordAnalysis(worker));
  }
  /* Last, since the analysis may lower it */
  PetscCall(LaminaSolutionGetStatus(solution, &row->status, &message));
  if (message[0]) PetscCall(PetscStrncpy(worker->record.message, message, LAMINA_MESSAGE_SIZE));
  PetscCall(RecordSettings(worker, index));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaWorkerAttempt(LaminaWorker *worker, PetscInt index)
{
  LaminaTrap trap;

  PetscFunctionBegin;
  if (worker->failed) PetscCall(LaminaWorkerDiscard(worker));
  PetscCall(LaminaTrapBegin(&trap));
  PetscCall(LaminaTrapEnd(&trap, LaminaWorkerSolve(worker, index)));
  worker->failed = (PetscBool)(trap.message[0] != '\0');
  if (!worker->failed) PetscFunctionReturn(PETSC_SUCCESS);
  LaminaRecordClear(&worker->record, index);
  PetscCall(PetscStrncpy(worker->record.message, trap.message, LAMINA_MESSAGE_SIZE));
  PetscCall(RecordSettings(worker, index));
  PetscFunctionReturn(PETSC_SUCCESS);
}
