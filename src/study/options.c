/* The study's own options. */
#include "formula/formula.h"
#include "study/study.h"
#include "study/trap.h"
#include <lamina/options.h>

typedef PetscErrorCode ListReaderFn(LaminaStudy study, PetscInt count, char *items[]);

/* Read an option whose value is a list with commas. */
static PetscErrorCode ReadList(LaminaStudy study, const char name[], const char help[], ListReaderFn *read)
{
  const char *text = NULL;
  PetscInt count;
  char **items;

  PetscFunctionBegin;
  PetscCall(LaminaOptionsString((PetscObject)study, name, help, &text, NULL));
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaFormulaSplit(text, ',', &count, &items));
  const PetscErrorCode code = read(study, count, items);
  PetscCall(PetscFree(items));
  PetscFunctionReturn(code);
}

static PetscErrorCode ReadOutputs(LaminaStudy study, PetscInt count, char *paths[])
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyClearOutputs(study));
  for (PetscInt i = 0; i < count; i++) PetscCall(LaminaStudyAddOutput(study, paths[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* "0.1 0.2" or "0.1;0.2", which would be taken for a formula that lacks an operator */
static PetscBool LacksComma(const char text[])
{
  char *end;

  (void)strtod(text, &end);
  const char *const next = end + strspn(end, " \t;");
  return (PetscBool)(end > text && next > end && *next && strchr("0123456789.", *next));
}

static PetscErrorCode ReadPoints(LaminaStudy study, PetscInt count, char *texts[])
{
  PetscFunctionBegin;
  PetscCall(LaminaStudyMakePoints(study, count, count && strchr(texts[0], ':') ? 2 : 1));
  for (PetscInt i = 0; i < count; i++) {
    LaminaStudyPoint *const point = &study->points[i];
    char *const colon = strchr(texts[i], ':');
    PetscCheck(texts[i][0], LaminaStudyComm(study), PETSC_ERR_USER_INPUT, "-eval: a point is empty");
    PetscCheck(!LacksComma(colon ? colon + 1 : texts[i]), LaminaStudyComm(study), PETSC_ERR_USER_INPUT,
               "-eval: commas separate the points, as in 0.1,0.5, unlike in '%.100s'", texts[i]);
    PetscCheck((colon ? 2 : 1) == study->point_dimension, LaminaStudyComm(study), PETSC_ERR_USER_INPUT,
               "-eval: the points must all be of the form x, or all x:y, unlike '%.100s'", texts[i]);
    if (colon) *colon = '\0';
    /* What is no plain constant is kept, to be read or refused when the parameters are known. */
    for (PetscInt axis = 0; axis < (colon ? 2 : 1); axis++) {
      const char *const text = axis ? colon + 1 : texts[i];
      PetscCall(LaminaTryConstant(text, &point->position[axis]));
      if (isnan(point->position[axis])) PetscCall(PetscStrallocpy(text, &point->formulas[axis]));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadResults(LaminaStudy study)
{
  PetscObject object = (PetscObject)study;

  PetscFunctionBegin;
  PetscCall(ReadList(study, "-eval",
                     "points at which to give u and its derivatives: 0.1,0.5 or in 2D 0.1:0.2,0.5:0.5",
                     ReadPoints));
  PetscCall(ReadList(study, "-output",
                     "files to write: .csv, .svg, in 2D .vts; for a sweep .csv, .md, .tex, .svg",
                     ReadOutputs));
  PetscCall(LaminaOptionsBool(object, "-json", "print one JSON object a case, and nothing else", &study->json,
                              NULL));
  PetscCall(LaminaOptionsInt(object, "-eigs", "eigenvalues of smallest magnitude to compute [0]", 0,
                             LAMINA_MAX_EIGENVALUES, &study->eigenvalues, NULL));
  PetscCall(LaminaOptionsBool(object, "-stability",
                              "give the inf-sup constant, condition number and contraction radius",
                              &study->stability, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* -sweep_resume is a flag, or else it names the journal. */
static PetscErrorCode ReadJournal(LaminaStudy study)
{
  static const char help[] = "solve only the cases that the journal lacks";
  PetscObject object = (PetscObject)study;
  const char *path = study->journal;
  PetscBool resume = study->resume;
  LaminaTrap trap;

  PetscFunctionBegin;
  PetscCall(LaminaOptionsString(object, "-sweep_journal",
                                "file that takes each row as it is finished [the first output + .journal]",
                                &path, NULL));
  PetscCall(LaminaTrapBegin(&trap));
  PetscCall(LaminaTrapEnd(&trap, LaminaOptionsBool(object, "-sweep_resume", help, &resume, NULL)));
  if (trap.message[0]) PetscCall(LaminaOptionsString(object, "-sweep_resume", help, &path, &resume));
  PetscCall(LaminaStudySetJournal(study, path, resume));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadConvergence(LaminaStudy study)
{
  PetscObject object = (PetscObject)study;
  const char *name = study->refinement;
  PetscInt choice;
  PetscBool set;

  PetscFunctionBegin;
  PetscCall(LaminaOptionsString(object, "-sweep_refine",
                                "swept name across the convergence table, or none [mesh_n, else disc_degree]",
                                &name, NULL));
  PetscCall(LaminaStudySetRefinement(study, name));
  PetscCall(LaminaOptionsChoice(object, "-sweep_norm",
                                "norm in tables and plots [nodal over mesh_n, else max]", LaminaNormNames,
                                &choice, &set));
  if (set) PetscCall(LaminaStudySetNorm(study, (LaminaNorm)choice));
  PetscCall(LaminaOptionsChoice(
      object, "-sweep_reference",
      "what errors are measured against [exact, else double_mesh over mesh_n, else automatic]",
      LaminaReferenceNames, &choice, &set));
  if (set) PetscCall(LaminaStudySetReference(study, (LaminaReference)choice));
  PetscCall(LaminaOptionsBool(object, "-sweep_plot_unknowns", "plot convergence against the unknowns",
                              &study->plot_unknowns, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudySetFromOptions(LaminaStudy study)
{
  PetscObject object = (PetscObject)study;
  const char *sweep = NULL;

  PetscFunctionBegin;
  PetscCall(LaminaStudyReset(study));
  study->from_options = PETSC_TRUE;
  PetscCall(ReadResults(study));
  PetscCall(LaminaOptionsString(
      object, "-sweep", "solve every combination: 'eps=logspace(-2,-12,6);mesh_n=32,64'", &sweep, NULL));
  if (sweep) PetscCall(LaminaStudySetSweep(study, sweep));
  PetscInt ranks = study->group_size;
  PetscCall(LaminaOptionsInt(object, "-sweep_group", "ranks that solve a case together [1]", 1, INT_MAX,
                             &ranks, NULL));
  PetscCall(LaminaStudySetGroupSize(study, ranks));
  PetscCall(ReadJournal(study));
  PetscCall(ReadConvergence(study));
  PetscFunctionReturn(PETSC_SUCCESS);
}
