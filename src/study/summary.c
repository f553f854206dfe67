#include "base/print.h"
#include "study/record.h"

#define HEADING "%-16s"

static void PrintSizes(FILE *stream, const LaminaRow *row)
{
  fprintf(stream, HEADING "%" PetscInt_FMT " element%s, %" PetscInt_FMT " unknown%s\n", "size", row->elements,
          row->elements == 1 ? "" : "s", row->unknowns, row->unknowns == 1 ? "" : "s");
  fprintf(stream, HEADING "%.3g %s", "time", row->seconds < 1 ? 1e3 * row->seconds : row->seconds,
          row->seconds < 1 ? "ms" : "s");
  if (row->iterations > 1) fprintf(stream, ", %" PetscInt_FMT " iterations", row->iterations);
  fputc('\n', stream);
}

static void PrintErrors(FILE *stream, const LaminaRow *row)
{
  static const char *const headings[] = {"", "true error", "double mesh", "from automatic"};

  fprintf(stream, HEADING, headings[row->reference]);
  for (LaminaNorm norm = LAMINA_NORM_MAX; norm <= LAMINA_NORM_ENERGY; norm++)
    fprintf(stream, "%s%s %.3e", norm ? ", " : "", LaminaNormNames[norm],
            LaminaErrorsGet(&row->errors, norm));
  fputc('\n', stream);
}

static void PrintSample(FILE *stream, const LaminaSample *sample)
{
  const PetscBool plane = (PetscBool)!isnan(sample->y);
  char name[80];

  snprintf(name, sizeof(name), "u(%s%s%s)", LaminaNumberFormat(sample->x).text, plane ? ", " : "",
           plane ? LaminaNumberFormat(sample->y).text : "");
  fprintf(stream, "%-15s %-18.12g  ux = %.10g", name, sample->u, sample->ux);
  if (plane) fprintf(stream, ", uy = %.10g", sample->uy);
  fputc('\n', stream);
}

static void PrintAnalysis(FILE *stream, const LaminaRow *row)
{
  for (PetscInt i = 0; i < row->eigenvalue_count; i++) {
    fprintf(stream, "eigenvalue %-4" PetscInt_FMT " %.10g", i + 1, row->real[i]);
    if (row->imaginary[i] != 0)
      fprintf(stream, " %c %.10gi", row->imaginary[i] < 0 ? '-' : '+', fabs(row->imaginary[i]));
    fputc('\n', stream);
  }
  if (!row->stability) return;
  fprintf(stream, HEADING "%.6g\n", "inf-sup", row->stability->inf_sup);
  fprintf(stream, HEADING "%.6g\n", "condition", row->stability->condition);
  if (!isnan(row->stability->contraction))
    fprintf(stream, HEADING "%.6g\n", "contraction", row->stability->contraction);
}

void LaminaRowPrintSummary(FILE *stream, const LaminaRow *row)
{
  fprintf(stream, HEADING "%s%s%s\n", "status", LaminaStatusNames[row->status], row->message[0] ? ": " : "",
          row->message);
  if (row->status == LAMINA_FAILED) return;
  if (!isnan(row->error_estimate)) fprintf(stream, HEADING "%.1e\n", "error estimate", row->error_estimate);
  else if (row->status == LAMINA_SOLVED && row->reference == LAMINA_REFERENCE_NONE)
    fprintf(stream, HEADING "none on a given mesh, where -tol does not apply\n", "error estimate");
  if (row->reference != LAMINA_REFERENCE_NONE) PrintErrors(stream, row);
  PrintSizes(stream, row);
  for (PetscInt i = 0; i < row->sample_count; i++) PrintSample(stream, &row->samples[i]);
  PrintAnalysis(stream, row);
}
