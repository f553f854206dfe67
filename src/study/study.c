/* The life cycle and the settings of a study. */
#include "study/study.h"
#include "base/text.h"

PetscErrorCode LaminaStudyCreate(MPI_Comm comm, LaminaStudy *study)
{
  LaminaStudy created;

  PetscFunctionBegin;
  PetscCheck(study, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'study' is null");
  PetscCall(LaminaInitializePackage());
  PetscCall(PetscHeaderCreate(created, LAMINA_STUDY_CLASSID, "LaminaStudy", "Study", "Lamina", comm,
                              LaminaStudyDestroy, NULL));
  created->group_size = 1;
  created->group = MPI_COMM_NULL;
  created->worker.study = created;
  *study = created;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudyReset(LaminaStudy study)
{
  PetscFunctionBegin;
  LaminaCheckHandle(study, LAMINA_STUDY_CLASSID);
  study->ready = PETSC_FALSE;
  PetscCall(LaminaWorkerDiscard(&study->worker));
  if (study->group != MPI_COMM_NULL) PetscCallMPI(MPI_Comm_free(&study->group));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudyDestroy(LaminaStudy *study)
{
  LaminaStudy old = study ? *study : NULL;

  PetscFunctionBegin;
  if (!old) PetscFunctionReturn(PETSC_SUCCESS);
  LaminaCheckHandle(old, LAMINA_STUDY_CLASSID);
  *study = NULL;
  if (--((PetscObject)old)->refct > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaStudyReset(old));
  PetscCall(LaminaRecordFree(&old->worker.record));
  PetscCall(PetscFree(old->worker.values));
  PetscCall(LaminaStudyMakePoints(old, 0, 1));
  PetscCall(LaminaStudyClearOutputs(old));
  PetscCall(LaminaSweepFree(&old->sweep));
  PetscCall(PetscFree(old->refinement));
  PetscCall(PetscFree(old->journal));
  PetscCall(PetscFree(old->quantities));
  PetscCall(PetscHeaderDestroy(&old));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetOptionsPrefix(LaminaStudy study, const char prefix[])
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)study, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetDefinition(LaminaStudy study, LaminaStudyDefineFn *define, void *ctx)
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  study->define = define;
  study->define_ctx = ctx;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetMonitor(LaminaStudy study, LaminaStudyMonitorFn *monitor, void *ctx)
{
  PetscFunctionBegin;
  LaminaCheckHandle(study, LAMINA_STUDY_CLASSID);
  study->monitor = monitor;
  study->monitor_ctx = ctx;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetStreams(LaminaStudy study, FILE *results, FILE *progress)
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  study->results = results;
  study->progress = progress;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetJSON(LaminaStudy study, PetscBool json)
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  study->json = json;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudyAddOutput(LaminaStudy study, const char path[])
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  PetscCheck(path && path[0], LaminaStudyComm(study), PETSC_ERR_USER_INPUT, "-output: a file name is empty");
  PetscCheck(study->output_count < LAMINA_MAX_OUTPUTS, LaminaStudyComm(study), PETSC_ERR_USER_INPUT,
             "-output takes at most %d files", LAMINA_MAX_OUTPUTS);
  PetscCall(PetscStrallocpy(path, &study->outputs[study->output_count++]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudyClearOutputs(LaminaStudy study)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < study->output_count; i++) PetscCall(PetscFree(study->outputs[i]));
  study->output_count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudyMakePoints(LaminaStudy study, PetscInt count, PetscInt dimension)
{
  PetscFunctionBegin;
  PetscCheck(count >= 0 && count <= LAMINA_MAX_POINTS, LaminaStudyComm(study), PETSC_ERR_USER_INPUT,
             "-eval takes up to %d points, not %" PetscInt_FMT, LAMINA_MAX_POINTS, count);
  for (PetscInt i = 0; i < 2 * study->point_count; i++)
    PetscCall(PetscFree(study->points[i / 2].formulas[i % 2]));
  PetscCall(PetscFree(study->points));
  study->point_count = 0;
  PetscCall(PetscCalloc1(count, &study->points));
  study->point_count = count;
  study->point_dimension = dimension;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetPoints(LaminaStudy study, PetscInt count, const PetscReal x[],
                                    const PetscReal y[])
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  PetscCheck(x || count == 0, LaminaStudyComm(study), PETSC_ERR_ARG_NULL, "Argument 'x' is null");
  PetscCall(LaminaStudyMakePoints(study, count, y ? 2 : 1));
  for (PetscInt i = 0; i < count; i++)
    study->points[i] = (LaminaStudyPoint){.position = {x[i], y ? y[i] : 0}};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetEigenvalues(LaminaStudy study, PetscInt count)
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  PetscCheck(count >= 0 && count <= LAMINA_MAX_EIGENVALUES, LaminaStudyComm(study), PETSC_ERR_USER_INPUT,
             "-eigs: %" PetscInt_FMT " is not between 0 and %d", count, LAMINA_MAX_EIGENVALUES);
  study->eigenvalues = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetStability(LaminaStudy study, PetscBool stability)
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  study->stability = stability;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetSweep(LaminaStudy study, const char sweep[])
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  PetscCall(sweep ? LaminaSweepParse(LaminaStudyComm(study), sweep, &study->sweep)
                  : LaminaSweepFree(&study->sweep));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetGroupSize(LaminaStudy study, PetscInt ranks)
{
  PetscMPIInt size;

  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  PetscCallMPI(MPI_Comm_size(LaminaStudyComm(study), &size));
  PetscCheck(ranks >= 1 && ranks <= size, LaminaStudyComm(study), PETSC_ERR_USER_INPUT,
             "-sweep_group: a case cannot have %" PetscInt_FMT " ranks when the run has %d", ranks, size);
  study->group_size = ranks;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetJournal(LaminaStudy study, const char path[], PetscBool resume)
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  PetscCall(LaminaTextReplace(&study->journal, path));
  study->resume = resume;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetRefinement(LaminaStudy study, const char name[])
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  PetscCall(LaminaTextReplace(&study->refinement, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetNorm(LaminaStudy study, LaminaNorm norm)
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  PetscCheck((unsigned)norm <= LAMINA_NORM_ENERGY, LaminaStudyComm(study), PETSC_ERR_USER_INPUT,
             "-sweep_norm: %d is not a LaminaNorm", (int)norm);
  study->norm = norm;
  study->norm_given = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetReference(LaminaStudy study, LaminaReference reference)
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  PetscCheck((unsigned)reference <= LAMINA_REFERENCE_AUTOMATIC, LaminaStudyComm(study), PETSC_ERR_USER_INPUT,
             "-sweep_reference: %d is not a LaminaReference", (int)reference);
  study->reference = reference;
  study->reference_given = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetPlotUnknowns(LaminaStudy study, PetscBool unknowns)
{
  PetscFunctionBegin;
  LaminaCheckHandle(study, LAMINA_STUDY_CLASSID);
  study->plot_unknowns = unknowns;
  PetscFunctionReturn(PETSC_SUCCESS);
}
