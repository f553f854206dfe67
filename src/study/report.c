/* Hands each row of a sweep to the tables and the plot, and writes them out at the end. */
#include "study/report.h"
#include "base/file.h"
#include <errno.h>

static const char *const extensions[] = {
    [LAMINA_TABLE_CSV] = ".csv", [LAMINA_TABLE_MARKDOWN] = ".md", [LAMINA_TABLE_LATEX] = ".tex"};

/* LAMINA_TABLE_TEXT, which no file has, if the path is no table's */
static LaminaTableFormat FormatOf(const char path[])
{
  for (LaminaTableFormat format = LAMINA_TABLE_CSV; format < LAMINA_TABLE_FORMATS; format++)
    if (LaminaFileHasExtension(path, extensions[format])) return format;
  return LAMINA_TABLE_TEXT;
}

static PetscBool PrintsText(LaminaStudy study)
{
  return (PetscBool)(study->results && !study->json);
}

/* A convergence table has only the errors, so other results need a list too. CSV gets columns instead. */
static PetscBool WantsList(LaminaStudy study, LaminaTableFormat format)
{
  const LaminaResultGroup last = study->quantities[study->quantity_count - 1].column->group;

  return (PetscBool)(!study->refined || (last > LAMINA_RESULTS_ERRORS && format != LAMINA_TABLE_CSV));
}

PetscErrorCode LaminaReportCheck(LaminaStudy study)
{
  MPI_Comm comm = LaminaStudyComm(study);

  PetscFunctionBegin;
  for (PetscInt i = 0; i < study->output_count; i++) {
    const char *const path = study->outputs[i];
    PetscCheck(
        FormatOf(path) != LAMINA_TABLE_TEXT || LaminaFileHasExtension(path, ".svg"), comm,
        PETSC_ERR_USER_INPUT,
        "-output: the extension of '%.300s' names no format; a sweep is written as .csv, .md, .tex or .svg",
        path);
    PetscCall(LaminaFileCheck(comm, "-output", path));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudyFlush(LaminaStudy study)
{
  PetscFunctionBegin;
  PetscCheck(!study->results || (!fflush(study->results) && !ferror(study->results)), PETSC_COMM_SELF,
             PETSC_ERR_FILE_WRITE, "cannot write the results: %s", strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaReportStart(LaminaStudy study, LaminaReport *report)
{
  PetscBool tables = PrintsText(study), csv = PETSC_FALSE;

  PetscFunctionBegin;
  report->study = study;
  report->progress = LaminaProgressStart(study->results, study->progress);
  PetscCall(LaminaStudyListQuantities(study));
  if (tables && WantsList(study, LAMINA_TABLE_TEXT)) report->lists[LAMINA_TABLE_TEXT].file = study->results;
  for (PetscInt i = 0; i < study->output_count; i++) {
    const LaminaTableFormat format = FormatOf(study->outputs[i]);
    if (format == LAMINA_TABLE_TEXT) {
      if (!report->chart) PetscCall(LaminaChartCreate(study, &report->chart));
      continue;
    }
    tables = PETSC_TRUE;
    if (format == LAMINA_TABLE_CSV) csv = PETSC_TRUE;
    if (!WantsList(study, format) || report->lists[format].file) continue;
    report->lists[format] = (LaminaTable){.file = tmpfile(), .format = format};
    PetscCheck(report->lists[format].file, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN,
               "-output: cannot make a temporary file: %s", strerror(errno));
  }
  if (tables && study->refined) PetscCall(LaminaConvergenceCreate(study, csv, &report->convergence));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaReportFree(LaminaReport *report)
{
  PetscFunctionBegin;
  LaminaProgressHide(&report->progress);
  for (LaminaTableFormat format = LAMINA_TABLE_CSV; format < LAMINA_TABLE_FORMATS; format++)
    if (report->lists[format].file) (void)fclose(report->lists[format].file);
  PetscCall(LaminaConvergenceDestroy(&report->convergence));
  PetscCall(LaminaChartDestroy(&report->chart));
  PetscCall(LaminaRecordFree(&report->record));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The line as the worker wrote it, less its number and any carriage return that an editor added */
static void PrintUnnumbered(FILE *stream, const char line[])
{
  const char *const rest = strstr(line, "\"status\""), *const end = strrchr(line, '}');

  if (!rest || !end || end < rest) return;
  fputc('{', stream);
  fwrite(rest, 1, (size_t)(end - rest), stream);
  fputs("}\n", stream);
}

PetscErrorCode LaminaReportAdd(LaminaReport *report, PetscInt index, char line[])
{
  LaminaStudy study = report->study;
  const LaminaRow *const row = &report->record.row;
  PetscBool valid;

  PetscFunctionBegin;
  if (report->progress.shares_lines && (study->json || report->lists[LAMINA_TABLE_TEXT].file))
    LaminaProgressHide(&report->progress);
  if (study->results && study->json) PrintUnnumbered(study->results, line);
  PetscCall(LaminaRecordRead(&report->record, line, &valid));
  PetscCheck(valid && row->index == index, PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
             "-sweep: the row of case %" PetscInt_FMT " cannot be read back", index);
  report->worst = PetscMax(report->worst, row->status);
  if (index == 0) PetscCall(PetscStrncpy(report->refusal, row->message, sizeof(report->refusal)));
  if (row->elements >= 0) report->refusal[0] = '\0';
  for (LaminaTable *list = report->lists; list < report->lists + LAMINA_TABLE_FORMATS; list++)
    if (list->file) LaminaListAdd(list, study, row);
  if (report->convergence) PetscCall(LaminaConvergenceAdd(report->convergence, row));
  if (report->chart) LaminaChartAdd(report->chart, row);
  if (study->monitor) PetscCall(study->monitor(row, study->monitor_ctx));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  LaminaReport *report;
  LaminaTableFormat format;
} ReportFile;

static PetscErrorCode CopyList(FILE *list, FILE *stream)
{
  char block[16384];

  PetscFunctionBegin;
  PetscCheck(!fflush(list) && !ferror(list) && !fseek(list, 0, SEEK_SET), PETSC_COMM_SELF,
             PETSC_ERR_FILE_WRITE, "-output: cannot write a temporary file: %s", strerror(errno));
  for (size_t size; (size = fread(block, 1, sizeof(block), list)) > 0;) fwrite(block, 1, size, stream);
  PetscCheck(!ferror(list), PETSC_COMM_SELF, PETSC_ERR_FILE_READ, "-output: cannot read a temporary file");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteOutput(FILE *stream, void *ctx)
{
  const ReportFile *const output = ctx;
  LaminaReport *report = output->report;

  if (output->format == LAMINA_TABLE_TEXT) return LaminaChartDraw(report->chart, stream);
  FILE *const list = report->lists[output->format].file;
  if (report->convergence)
    LaminaConvergencePrint(report->convergence, &(LaminaTable){.file = stream, .format = output->format});
  if (report->convergence && list) fputc('\n', stream);
  return list ? CopyList(list, stream) : PETSC_SUCCESS;
}

PetscErrorCode LaminaReportFinish(LaminaReport *report)
{
  LaminaStudy study = report->study;

  PetscFunctionBegin;
  LaminaProgressHide(&report->progress);
  PetscCheck(!report->refusal[0], PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s", report->refusal);
  if (report->convergence && PrintsText(study)) {
    if (report->lists[LAMINA_TABLE_TEXT].file) fputc('\n', study->results);
    LaminaConvergencePrint(report->convergence, &(LaminaTable){.file = study->results});
  }
  PetscCall(LaminaStudyFlush(study));
  for (PetscInt i = 0; i < study->output_count; i++)
    PetscCall(LaminaFileWrite(PETSC_COMM_SELF, "-output", study->outputs[i], WriteOutput,
                              &(ReportFile){report, FormatOf(study->outputs[i])}));
  PetscFunctionReturn(PETSC_SUCCESS);
}
