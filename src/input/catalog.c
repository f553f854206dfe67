/* The catalog of options, and -help, which prints it. */
#include "input/catalog.h"
#include "formula/formula.h"
#include "options/names.h"
#include <lamina/input.h>
#include <lamina/study.h>

enum { HELP_COLUMN = 30, HELP_WIDTH = 100 };

static PetscErrorCode AskMesh(const char type[])
{
  LaminaMesh mesh;

  PetscFunctionBegin;
  PetscCall(LaminaMeshCreate(PETSC_COMM_SELF, &mesh));
  if (type) PetscCall(LaminaMeshSetType(mesh, type));
  PetscCall(LaminaMeshSetFromOptions(mesh));
  PetscCall(LaminaMeshDestroy(&mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AskDisc(const char type[])
{
  LaminaDisc disc;

  PetscFunctionBegin;
  PetscCall(LaminaDiscCreate(PETSC_COMM_SELF, &disc));
  if (type) PetscCall(LaminaDiscSetType(disc, type));
  PetscCall(LaminaDiscSetFromOptions(disc));
  PetscCall(LaminaDiscDestroy(&disc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* First the options that all types share, and with them the list of types; then each type's own */
static PetscErrorCode AskClass(const char title[], const char selector[], PetscErrorCode (*ask)(const char[]))
{
  char heading[PETSC_MAX_OPTION_NAME], **types = NULL;
  PetscInt type_count = 0;

  PetscFunctionBegin;
  LaminaOptionsOpenSection(title);
  PetscCall(ask(NULL));
  PetscCall(LaminaFormulaSplit(LaminaOptionsFindRecord(selector + 1, PETSC_FALSE)->values, '|', &type_count,
                               &types));
  PetscErrorCode code = PETSC_SUCCESS;
  for (PetscInt i = 0; i < type_count && !code; i++) {
    snprintf(heading, sizeof(heading), "%s %s", selector, types[i]);
    LaminaOptionsOpenSection(heading);
    code = ask(types[i]);
  }
  LaminaOptionsOpenSection(NULL);
  PetscCall(PetscFree(types));
  PetscFunctionReturn(code);
}

static PetscErrorCode AskAll(void)
{
  LaminaProblem problem;
  LaminaSolver solver;
  LaminaStudy study;
  SNES snes;

  PetscFunctionBegin;
  LaminaOptionsOpenSection("The problem");
  PetscCall(LaminaProblemCreate(PETSC_COMM_SELF, &problem));
  PetscCall(LaminaProblemSetFromOptions(problem));
  LaminaOptionsOpenSection("Results and studies");
  PetscCall(LaminaStudyCreate(PETSC_COMM_SELF, &study));
  PetscCall(LaminaStudySetFromOptions(study));
  PetscCall(LaminaStudyDestroy(&study));
  PetscCall(AskClass("The mesh (in 2D, -mesh_x_* and -mesh_y_* set one axis)", "-mesh_type", AskMesh));
  PetscCall(AskClass("The element space", "-disc_type", AskDisc));
  LaminaOptionsOpenSection("The solver");
  PetscCall(LaminaSolverCreate(problem, &solver));
  /* PETSc would take its own options for listed, and leave them out of -help petsc. */
  PetscCall(LaminaSolverGetSNES(solver, &snes));
  PetscCall(SNESSetOptionsPrefix(snes, "lamina_catalog_"));
  PetscCall(LaminaSolverSetFromOptions(solver));
  PetscCall(LaminaSolverDestroy(&solver));
  PetscCall(LaminaProblemDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCatalogLoad(void)
{
  PetscOptions empty;

  PetscFunctionBegin;
  PetscCall(PetscOptionsCreate(&empty));
  PetscCall(PetscOptionsPush(empty));
  const PetscErrorCode code = AskAll();
  LaminaOptionsOpenSection(NULL);
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&empty));
  PetscFunctionReturn(code);
}

/* Go on from `column`, breaking the line at spaces. */
static int PrintWrapped(FILE *stream, int column, const char text[], const char separators[])
{
  for (text += strspn(text, separators); *text; text += strspn(text, separators)) {
    const int length = (int)strcspn(text, separators);
    if (column > HELP_COLUMN && column + 1 + length > HELP_WIDTH)
      column = fprintf(stream, "\n%*s", HELP_COLUMN, "") - 1;
    column += fprintf(stream, " %.*s", length, text);
    text += length;
  }
  return column;
}

static void PrintOption(FILE *stream, const LaminaOptionRecord *record)
{
  const char *const placeholder = record->type ? "TYPE" : LaminaOptionPlaceholder(record->name + 1);
  int column = fprintf(stream, "  %s %s", record->name, placeholder ? placeholder : record->values);

  if (column > HELP_COLUMN) column = fprintf(stream, "\n") - 1;
  fprintf(stream, "%*s", HELP_COLUMN - column, "");
  column = PrintWrapped(stream, HELP_COLUMN, record->help, " ");
  if (record->type) PrintWrapped(stream, column + fprintf(stream, ":"), record->values, "|");
  fputc('\n', stream);
}

PetscErrorCode LaminaOptionsPrintHelp(MPI_Comm comm, FILE *stream)
{
  const char *section = "";
  PetscMPIInt rank;
  PetscInt count;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(LaminaCatalogLoad());
  const LaminaOptionRecord *const records = LaminaOptionsGetRecords(&count);
  for (PetscInt i = 0; rank == 0 && i < count; i++) {
    if (!records[i].section) continue;
    if (strcmp(section, records[i].section) != 0) {
      section = records[i].section;
      fprintf(stream, section[0] == '-' ? " with %s:\n" : "\n%s\n", section);
    }
    PrintOption(stream, &records[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
