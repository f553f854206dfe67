/* From a case's number to a solver that is ready for it. */
#include "base/print.h"
#include "solver/solver.h"
#include "study/study.h"

static PetscErrorCode DisplaceOption(LaminaWorker *worker, const LaminaSwept *swept, PetscInt position)
{
  PetscObject study = (PetscObject)worker->study;
  LaminaDisplacedOption *const old = &worker->displaced[worker->displaced_count];
  const char *const text = LaminaSweptText(swept, position), *value = NULL;
  const LaminaSetting setting = LaminaSweptValue(swept, position);

  PetscFunctionBegin;
  snprintf(old->name, sizeof(old->name), "-%s%s", study->prefix ? study->prefix : "", swept->name);
  PetscCall(PetscOptionsFindPair(study->options, NULL, old->name, &value, &old->found));
  PetscCall(PetscStrallocpy(value, &old->value));
  worker->displaced_count++;
  /* PETSc's own options read no formulas. */
  PetscCall(PetscOptionsSetValue(study->options, old->name,
                                 text && !swept->numeric ? text : LaminaNumberFormat(setting.value).text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaWorkerDiscard(LaminaWorker *worker)
{
  PetscOptions options = ((PetscObject)worker->study)->options;

  PetscFunctionBegin;
  PetscCall(LaminaSolverDestroy(&worker->reference));
  PetscCall(LaminaSolverDestroy(&worker->solver));
  worker->problem = NULL;
  worker->failed = PETSC_FALSE;
  while (worker->displaced_count > 0) {
    LaminaDisplacedOption *const old = &worker->displaced[--worker->displaced_count];
    PetscCall(old->found ? PetscOptionsSetValue(options, old->name, old->value)
                         : PetscOptionsClearValue(options, old->name));
    PetscCall(PetscFree(old->value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Configure(LaminaStudy study, LaminaProblem problem, LaminaSolver *solver)
{
  PetscObject object = (PetscObject)study;

  PetscFunctionBegin;
  PetscCall(PetscObjectSetOptions((PetscObject)problem, object->options));
  PetscCall(LaminaProblemSetOptionsPrefix(problem, object->prefix));
  PetscCall(LaminaSolverCreate(problem, solver));
  PetscCall(LaminaSolverSetOptionsPrefix(*solver, object->prefix));
  if (study->define) PetscCall(study->define(problem, *solver, study->define_ctx));
  if (!study->reads_options) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaProblemSetFromOptions(problem));
  PetscCall(LaminaSolverSetFromOptions(*solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaWorkerCreateSolver(LaminaWorker *worker, LaminaSolver *solver)
{
  LaminaStudy study = worker->study;
  LaminaProblem problem;

  PetscFunctionBegin;
  PetscCall(LaminaProblemCreate(study->sweep.count ? study->group : LaminaStudyComm(study), &problem));
  const PetscErrorCode code = Configure(study, problem, solver);
  PetscCall(LaminaProblemDestroy(&problem));
  if (code) PetscCall(LaminaSolverDestroy(solver));
  PetscFunctionReturn(code);
}

PetscErrorCode LaminaWorkerSetParameters(LaminaWorker *worker, PetscInt index, LaminaSolver solver)
{
  const LaminaSweep *const sweep = &worker->study->sweep;

  PetscFunctionBegin;
  for (const LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++) {
    if (swept->kind != LAMINA_SWEPT_PARAMETER) continue;
    const LaminaSetting setting = LaminaSweptValue(swept, LaminaSweptPosition(swept, index));
    PetscCall(isnan(setting.value)
                  ? LaminaProblemSetParameterText(solver->problem, "sweep", setting.name, setting.text)
                  : LaminaProblemSetParameter(solver->problem, setting.name, setting.value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HaveSameOptions(const LaminaSweep *sweep, PetscInt one, PetscInt other)
{
  for (const LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++)
    if (swept->kind == LAMINA_SWEPT_OPTION &&
        LaminaSweptPosition(swept, one) != LaminaSweptPosition(swept, other))
      return PETSC_FALSE;
  return PETSC_TRUE;
}

PetscErrorCode LaminaWorkerBuild(LaminaWorker *worker, PetscInt index)
{
  const LaminaSweep *const sweep = &worker->study->sweep;

  PetscFunctionBegin;
  if (worker->solver && HaveSameOptions(sweep, index, worker->built)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaWorkerDiscard(worker));
  for (const LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++)
    if (swept->kind == LAMINA_SWEPT_OPTION)
      PetscCall(DisplaceOption(worker, swept, LaminaSweptPosition(swept, index)));
  PetscCall(LaminaWorkerCreateSolver(worker, &worker->solver));
  worker->problem = worker->solver->problem;
  worker->built = index;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindPoints(LaminaWorker *worker)
{
  LaminaStudy study = worker->study;
  const LaminaProblemTraits *const traits = LaminaProblemGetTraits(worker->problem);
  MPI_Comm comm = PetscObjectComm((PetscObject)worker->solver);

  PetscFunctionBegin;
  PetscCheck(study->point_dimension == traits->dimension, comm, PETSC_ERR_USER_INPUT, "-eval: %s",
             traits->dimension == 2 ? "a point in 2D is written x:y, as in 0.1:0.2,0.5:0.5"
                                    : "the problem is 1D, so a point is one number, not x:y");
  PetscCall(LaminaReserve(5 * (size_t)study->point_count, sizeof(PetscReal), &worker->value_capacity,
                          &worker->values));
  for (PetscInt axis = 0; axis < traits->dimension; axis++) {
    const PetscReal low = traits->bounds[2 * axis], high = traits->bounds[2 * axis + 1];
    for (PetscInt i = 0; i < study->point_count; i++) {
      const char *const formula = study->points[i].formulas[axis];
      PetscReal position = study->points[i].position[axis];
      if (formula)
        PetscCall(
            LaminaFormulaConstant(comm, "-eval", formula, LaminaProblemGetScope(worker->problem), &position));
      PetscCheck(position >= low && position <= high, comm, PETSC_ERR_USER_INPUT,
                 "-eval: %c = %s is outside the domain, which runs from %s to %s", "xy"[axis],
                 LaminaNumberFormat(position).text, LaminaNumberFormat(low).text,
                 LaminaNumberFormat(high).text);
      worker->values[axis * study->point_count + i] = position;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckReference(LaminaWorker *worker)
{
  const LaminaReference reference = worker->study->reference;
  MPI_Comm comm = PetscObjectComm((PetscObject)worker->solver);

  PetscFunctionBegin;
  PetscCheck(reference != LAMINA_REFERENCE_EXACT || LaminaProblemGetTraits(worker->problem)->has_exact, comm,
             PETSC_ERR_USER_INPUT, "-sweep_reference exact needs -exact");
  PetscCheck(reference != LAMINA_REFERENCE_DOUBLE_MESH || !worker->automatic, comm, PETSC_ERR_USER_INPUT,
             "-sweep_reference double_mesh needs a given mesh: set -mesh_type or -mesh_n");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaWorkerPrepare(LaminaWorker *worker, PetscInt index)
{
  LaminaStudy study = worker->study;

  PetscFunctionBegin;
  PetscCall(LaminaWorkerBuild(worker, index));
  PetscCall(LaminaWorkerSetParameters(worker, index, worker->solver));
  PetscCall(LaminaProblemSetUp(worker->problem));
  PetscCall(LaminaMeshChooseType(worker->solver->mesh, worker->solver->disc->type_given, &worker->automatic));
  PetscCall(CheckReference(worker));
  if (study->point_count) PetscCall(FindPoints(worker));
  PetscFunctionReturn(PETSC_SUCCESS);
}
