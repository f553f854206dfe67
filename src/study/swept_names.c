/* What the swept names stand for. The objects of some cases are built to find out. */
#include "options/names.h"
#include "options/options.h"
#include "problem/problem.h"
#include "study/study.h"

#define MOST_PROBES 64 /* values of one option that are tried before the run */

/* PETSc's options are read late and by many objects, so their names are taken on trust. Case matters,
   since tables and references look for names such as mesh_n. */
static PetscBool IsOption(const char name[])
{
  const LaminaOptionRecord *const record = LaminaOptionsFindRecord(name, PETSC_FALSE);

  return record ? (PetscBool)!LaminaOptionIs(name, LAMINA_OPTION_UNSWEPT)
                : LaminaOptionIs(name, LAMINA_OPTION_SOLVER);
}

static PetscBool IsParameter(LaminaProblem problem, const char name[])
{
  const LaminaScope *const scope = LaminaProblemGetScope(problem);

  for (PetscInt i = 0; i < scope->parameters; i++)
    if (!strcmp(scope->names[i], name)) return PETSC_TRUE;
  return LaminaProblemUsesParameter(problem, name);
}

/* Build the objects of a case, and settle the names that they know. */
static PetscErrorCode Probe(LaminaStudy study, PetscInt index, PetscBool *learnt)
{
  LaminaSweep *const sweep = &study->sweep;
  const LaminaDisplacedOption *displaced = study->worker.displaced;

  PetscFunctionBegin;
  PetscCall(LaminaWorkerDiscard(&study->worker));
  PetscCall(LaminaWorkerBuild(&study->worker, index));
  for (LaminaSwept *swept = sweep->names; swept < sweep->names + sweep->count; swept++) {
    PetscBool used = PETSC_FALSE;
    if (swept->kind == LAMINA_SWEPT_OPTION)
      PetscCall(PetscOptionsUsed(((PetscObject)study)->options, (displaced++)->name + 1, &used));
    if (used) swept->used = PETSC_TRUE;
    if (swept->kind != LAMINA_SWEPT_UNKNOWN) continue;
    if (IsParameter(study->worker.problem, swept->name)) swept->kind = LAMINA_SWEPT_PARAMETER;
    else if (IsOption(swept->name)) swept->kind = LAMINA_SWEPT_OPTION;
    if (swept->kind == LAMINA_SWEPT_OPTION) *learnt = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ProbeValues(LaminaStudy study, const LaminaSwept *swept, PetscBool *learnt)
{
  const PetscInt probes = PetscMin(swept->count, MOST_PROBES);

  PetscFunctionBegin;
  for (PetscInt i = 0; i < probes; i++) {
    const PetscInt position = (PetscInt)((int64_t)(swept->count - 1) * i / PetscMax(probes - 1, 1));
    PetscCall(Probe(study, position * swept->stride, learnt));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseName(LaminaStudy study, const char name[])
{
  const LaminaScope *const scope = LaminaProblemGetScope(study->worker.problem);
  PetscInt count;
  const LaminaOptionRecord *const records = LaminaOptionsGetRecords(&count);
  const char *nearest = NULL;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < scope->parameters; i++) nearest = LaminaNearerName(name, nearest, scope->names[i]);
  for (PetscInt i = 0; i < count; i++) nearest = LaminaNearerName(name, nearest, records[i].name + 1);
  PetscCheck(!nearest || strcmp(nearest, name) != 0, study->group, PETSC_ERR_USER_INPUT,
             "-sweep: -%s cannot be swept; sweep parameters, or options of the problem and the method", name);
  PetscCheck(!nearest, study->group, PETSC_ERR_USER_INPUT, "-sweep: unknown name '%s'; did you mean '%s'?",
             name, nearest);
  SETERRQ(study->group, PETSC_ERR_USER_INPUT,
          "-sweep: '%s' is neither a parameter in a formula nor an option of this method, such as mesh_n or "
          "disc_degree",
          name);
}

/* A value that is no number must be a formula in the other parameters. */
static PetscErrorCode CheckFormulas(LaminaStudy study, const LaminaSwept *swept)
{
  LaminaWorker *const worker = &study->worker;
  PetscReal value;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < swept->count; i = LaminaSweptNextEndpoint(swept, i)) {
    if (!isnan(LaminaSweptValue(swept, i).value)) continue;
    PetscCall(LaminaWorkerBuild(worker, i * swept->stride));
    PetscCall(LaminaWorkerSetParameters(worker, i * swept->stride, worker->solver));
    PetscCall(LaminaProblemGetParameter(worker->problem, swept->name, &value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudyResolveNames(LaminaStudy study)
{
  LaminaSwept *const first = study->sweep.names, *const end = first + study->sweep.count;
  PetscBool learnt = PETSC_FALSE;

  PetscFunctionBegin;
  for (LaminaSwept *swept = first; swept < end; swept++)
    swept->kind = LAMINA_SWEPT_UNKNOWN, swept->used = PETSC_FALSE;
  PetscCall(Probe(study, 0, &learnt));
  /* Swept options arrive through the options database, and are known once an object has read it. */
  for (const LaminaSwept *swept = first; swept < end && !study->reads_options; swept++) {
    study->reads_options = (PetscBool)(swept->kind != LAMINA_SWEPT_PARAMETER);
    if (study->reads_options) PetscCall(Probe(study, 0, &learnt));
  }
  /* A swept type or formula may bring names of its own. */
  while (learnt) {
    learnt = PETSC_FALSE;
    for (const LaminaSwept *swept = first; swept < end; swept++)
      if (swept->kind == LAMINA_SWEPT_OPTION) PetscCall(ProbeValues(study, swept, &learnt));
  }
  for (const LaminaSwept *swept = first; swept < end; swept++) {
    if (swept->kind == LAMINA_SWEPT_UNKNOWN) PetscCall(RefuseName(study, swept->name));
    PetscCheck(swept->kind != LAMINA_SWEPT_OPTION || swept->used ||
                   LaminaOptionIs(swept->name, LAMINA_OPTION_SOLVER),
               study->group, PETSC_ERR_USER_INPUT,
               "-sweep: -%s has no effect on this problem, mesh type or element space", swept->name);
  }
  for (const LaminaSwept *swept = first; swept < end; swept++)
    if (swept->kind == LAMINA_SWEPT_PARAMETER && !swept->numeric) PetscCall(CheckFormulas(study, swept));
  PetscFunctionReturn(PETSC_SUCCESS);
}
