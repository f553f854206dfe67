#include "input/catalog.h"
#include "formula/formula.h"
#include "input/names.h"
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
  PetscInt count, type_count = 0;

  PetscFunctionBegin;
  LaminaOptionsOpenSection(title);
  PetscCall(ask(NULL));
  const LaminaOptionRecord *const records = LaminaOptionsGetRecords(&count);
  for (PetscInt i = 0; i < count; i++)
    if (!strcmp(records[i].name, selector))
      PetscCall(LaminaFormulaSplit(records[i].values, '|', &type_count, &types));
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
  PetscCall(LaminaSolverSetFromOptions(solver));
  PetscCall(LaminaSolverDestroy(&solver));
  PetscCall(LaminaProblemDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCatalogGet(PetscInt *count, const LaminaOptionRecord *records[])
{
  PetscOptions empty;

  PetscFunctionBegin;
  PetscCall(PetscOptionsCreate(&empty));
  PetscCall(PetscOptionsPush(empty));
  const PetscErrorCode code = AskAll();
  LaminaOptionsOpenSection(NULL);
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&empty));
  *records = LaminaOptionsGetRecords(count);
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

/* The readers know only that these options take text. */
static const char *Placeholder(const LaminaOptionRecord *record)
{
  static const char *const forms[][2] = {{"-problem", "NAME"},         {"-domain", "A,B[,C,D]"},
                                         {"-param", "NAME=V,..."},     {"-eps", "V"},
                                         {"-eval", "POINT,..."},       {"-output", "PATH,..."},
                                         {"-sweep", "NAME=V,...;..."}, {"-sweep_journal", "PATH"},
                                         {"-sweep_refine", "NAME"},    {"-mesh_file", "PATH"}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(forms); i++)
    if (!strcmp(record->name, forms[i][0])) return forms[i][1];
  if (LaminaNameClassify(record->name + 1) == LAMINA_NAME_FORMULA) return "FORMULA";
  return record->type ? "TYPE" : record->values;
}

static void PrintOption(FILE *stream, const LaminaOptionRecord *record)
{
  int column = fprintf(stream, "  %s %s", record->name, Placeholder(record));

  if (column > HELP_COLUMN) column = fprintf(stream, "\n") - 1;
  fprintf(stream, "%*s", HELP_COLUMN - column, "");
  column = PrintWrapped(stream, HELP_COLUMN, record->help, " ");
  if (record->type) PrintWrapped(stream, column + fprintf(stream, ":"), record->values, "|");
  fputc('\n', stream);
}

PetscErrorCode LaminaOptionsPrintHelp(MPI_Comm comm, FILE *stream)
{
  const LaminaOptionRecord *records;
  const char *section = "";
  PetscMPIInt rank;
  PetscInt count;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(LaminaCatalogGet(&count, &records));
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
