/* Everything that can be refused before the first solve. */
#include "base/file.h"
#include "output/output.h"
#include "problem/problem.h"
#include "study/report.h"
#include "study/trap.h"

#define TRIAL_CASES 32

static PetscErrorCode SetUpSingle(LaminaStudy study)
{
  MPI_Comm comm = LaminaStudyComm(study);

  PetscFunctionBegin;
  PetscCheck(!study->resume && !study->journal && !study->refinement, comm, PETSC_ERR_USER_INPUT,
             "-sweep_%s needs -sweep",
             study->resume    ? "resume"
             : study->journal ? "journal"
                              : "refine");
  PetscCall(LaminaWorkerPrepare(&study->worker, 0));
  for (PetscInt i = 0; i < study->output_count; i++)
    PetscCall(
        LaminaOutputCheck(comm, LaminaProblemGetTraits(study->worker.problem)->dimension, study->outputs[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const LaminaSwept *FindRefinable(LaminaStudy study, const char name[])
{
  const LaminaSwept *const swept = LaminaSweepFind(&study->sweep, name);
  return swept && swept->numeric && swept->count > 1 ? swept : NULL;
}

static PetscErrorCode ChooseRefinement(LaminaStudy study)
{
  const char *const name = study->refinement;

  PetscFunctionBegin;
  if (name) {
    study->refined = FindRefinable(study, name);
    PetscCheck(study->refined || !strcmp(name, "none"), LaminaStudyComm(study), PETSC_ERR_USER_INPUT,
               "-sweep_refine: '%.100s' is neither 'none' nor a name that is swept over several numbers",
               name);
  } else if (!study->reference_given || study->reference != LAMINA_REFERENCE_NONE) {
    study->refined = FindRefinable(study, "mesh_n");
    if (!study->refined) study->refined = FindRefinable(study, "disc_degree");
  }
  if (!study->norm_given)
    study->norm =
        study->refined && !strcmp(study->refined->name, "mesh_n") ? LAMINA_NORM_NODAL : LAMINA_NORM_MAX;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A fault of some cases makes rows. One that all cases of a sample share is refused now. */
static PetscErrorCode TryCases(LaminaStudy study)
{
  const PetscInt cases = study->sweep.cases, trials = PetscMin(cases, TRIAL_CASES);
  PetscBool passed = PETSC_FALSE;
  LaminaTrap trap;

  PetscFunctionBegin;
  study->has_exact = study->has_estimate = PETSC_FALSE;
  for (PetscInt i = 0; i < trials; i++) {
    const PetscInt index = (PetscInt)((int64_t)(cases - 1) * i / PetscMax(trials - 1, 1));
    PetscCall(LaminaTrapBegin(&trap));
    PetscCall(LaminaTrapEnd(&trap, LaminaWorkerPrepare(&study->worker, index)));
    if (trap.message[0]) {
      PetscCall(LaminaWorkerDiscard(&study->worker));
      continue;
    }
    passed = PETSC_TRUE;
    if (LaminaProblemGetTraits(study->worker.problem)->has_exact) study->has_exact = PETSC_TRUE;
    if (study->worker.automatic) study->has_estimate = PETSC_TRUE;
  }
  if (!passed) PetscCall(LaminaWorkerPrepare(&study->worker, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseJournal(LaminaStudy study)
{
  const char *const path = study->journal ? study->journal : study->outputs[0], *suffix = "";
  MPI_Comm comm = LaminaStudyComm(study);

  PetscFunctionBegin;
  study->journal_path[0] = '\0';
  PetscCheck(path || !study->resume, comm, PETSC_ERR_USER_INPUT,
             "-sweep_resume needs a journal: give -output or -sweep_journal, as in the run that was stopped");
  if (!path) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < study->output_count; i++)
    if (!strcmp(path, study->outputs[i])) suffix = ".journal";
  PetscCheck(snprintf(study->journal_path, PETSC_MAX_PATH_LEN, "%s%s", path, suffix) < PETSC_MAX_PATH_LEN,
             comm, PETSC_ERR_USER_INPUT, "-sweep_journal: the path is too long");
  PetscCall(LaminaFileCheck(comm, "-sweep_journal", study->journal_path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpSweep(LaminaStudy study)
{
  MPI_Comm comm = LaminaStudyComm(study);
  PetscMPIInt rank;
  LaminaTrap trap;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_split(comm, rank / (PetscMPIInt)study->group_size, rank, &study->group));
  PetscCall(ChooseRefinement(study));
  PetscCall(LaminaTrapBegin(&trap));
  PetscErrorCode code = LaminaStudyResolveNames(study);
  if (!code) code = TryCases(study);
  if (LaminaWorkerDiscard(&study->worker) && !code) code = PETSC_ERR_PLIB;
  PetscCall(LaminaTrapRaise(comm, &trap, code));
  PetscCall(LaminaReportCheck(study));
  PetscCall(ChooseJournal(study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetUp(LaminaStudy study)
{
  PetscFunctionBegin;
  LaminaCheckHandle(study, LAMINA_STUDY_CLASSID);
  if (study->ready) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaStudyReset(study));
  study->refined = NULL;
  study->reads_options = study->from_options;
  PetscCall(study->sweep.count ? SetUpSweep(study) : SetUpSingle(study));
  study->ready = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
