#include "base/print.h"
#include "output/output.h"
#include "output/trace.h"
#include "solver/solver.h"

typedef struct {
  FILE *stream;
  PetscBool has_exact;
} Table;

static PetscErrorCode WriteRows(PetscInt count, const LaminaTracePoint points[], void *ctx)
{
  const Table *const table = ctx;
  const int columns = table->has_exact ? 5 : 3;

  for (PetscInt i = 0; table->stream && i < count; i++) {
    const LaminaTracePoint point = points[i];
    const PetscReal row[] = {point.x, point.u, point.ux, point.exact, point.u - point.exact};
    for (int j = 0; j < columns; j++) {
      fputs(LaminaNumberFormat(row[j]).text, table->stream);
      fputc(j + 1 < columns ? ',' : '\n', table->stream);
    }
  }
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaSolverWriteCSV_Line(LaminaSolver solver, FILE *stream)
{
  Table table = {stream, LaminaProblemGetTraits(solver->problem)->has_exact};

  if (stream) fputs(table.has_exact ? "x,u,ux,exact,error\n" : "x,u,ux\n", stream);
  return LaminaSolverTrace(solver, WriteRows, &table);
}
