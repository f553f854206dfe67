/* Stojanovic: Tables 1 to 3, and the problem on which the schemes are of first order only. */
#include "papers.h"
#include <gsl/gsl_sf_erf.h>

#define MAX_ELEMENTS 1024

/* u at every `stride`-th node */
static PetscErrorCode Solve(const Row *row, int elements, int stride, PetscReal u[])
{
  const char *const name = RowIs(row, "problem", "5.1") ? "1" : RowIs(row, "problem", "5.2") ? "2" : "slope";
  Run run;

  PetscFunctionBegin;
  PetscCall(RunSolve(&run,
                     "-problem stojanovic-%s -eps %s -mesh_n %d -disc_type bubble -disc_bubble_interp %s",
                     name, RowText(row, "eps"), elements, RowText(row, "degree")));
  PetscCall(RunNodalValues(&run, stride, NULL, u));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal ExactFirst(PetscReal eps, PetscReal x)
{
  return (expm1(x) - expm1(1) * exp((x - 1) / eps) * expm1(-x / eps) / expm1(-1 / eps)) / (1 - eps);
}

/* (c(0) - c(x))/(c(0) - c(1)) with c = erfc((1 + x)/sqrt(2 eps)), which underflows */
static PetscReal ExactSlope(PetscReal eps, PetscReal x)
{
  const PetscReal scale = 1 / sqrt(2 * eps), start = gsl_sf_log_erfc(scale);

  return expm1(gsl_sf_log_erfc((1 + x) * scale) - start) / expm1(gsl_sf_log_erfc(2 * scale) - start);
}

/* The largest difference at the nodes from the exact solution or, for 5.2, from the halved mesh */
static PetscErrorCode NodalError(const Row *row, int elements, PetscReal *error)
{
  const PetscReal eps = RowReal(row, "eps");
  PetscReal u[MAX_ELEMENTS + 1], better[MAX_ELEMENTS + 1];

  PetscFunctionBegin;
  PetscCheck(elements <= MAX_ELEMENTS, PETSC_COMM_WORLD, PETSC_ERR_ARG_SIZ, "Too many elements");
  PetscCall(Solve(row, elements, 1, u));
  if (RowIs(row, "problem", "5.2")) PetscCall(Solve(row, 2 * elements, 2, better));
  else
    for (int i = 0; i <= elements; i++)
      better[i] = (RowIs(row, "problem", "5.1") ? ExactFirst : ExactSlope)(eps, (PetscReal)i / elements);
  *error = LargestDifference(elements + 1, u, better);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StojanovicValue(const Row *row, PetscReal *value)
{
  PetscReal coarse;

  PetscFunctionBegin;
  PetscCall(NodalError(row, RowInt(row, "n"), value));
  if (!RowIs(row, "quantity", "rate")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NodalError(row, RowInt(row, "n") / 2, &coarse));
  *value = log2(coarse / *value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rows whose `column` holds `key`. In Table 3 the next row holds the rate. */
static PetscErrorCode WriteTable(FILE *page, const Reference *reference, const char column[],
                                 const char key[], const char heading[])
{
  const PetscBool rates = (PetscBool)!strcmp(key, "3");
  PetscReal value;

  PetscFunctionBegin;
  fprintf(page, "\n## %s\n\n| d | eps   |    n | published | computed  | reference |%s\n", heading,
          rates ? " published rate | computed rate |" : "");
  fprintf(page, "|---|-------|------|-----------|-----------|-----------|%s\n",
          rates ? "----------------|---------------|" : "");
  for (const Row *row = reference->rows; row < reference->rows + reference->count; row++) {
    if (!RowIs(row, column, key)) continue;
    PetscCall(StojanovicValue(row, &value));
    fprintf(page, "| %s | 2^%-3.0f | %4s | %-9s | %.3e | %.3e |", RowText(row, "degree"),
            log2(RowReal(row, "eps")), RowText(row, "n"), RowText(row, "published"), value,
            RowReal(row, "computed"));
    if (rates) {
      PetscCall(StojanovicValue(++row, &value));
      fprintf(page, " %-14.2f | %-13.2f |", RowReal(row, "published"), value);
    }
    fputs("\n", page);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperStojanovic(FILE *page)
{
  Reference reference;

  PetscFunctionBegin;
  fputs("# Stojanovic (2002): Petrov-Galerkin schemes with an upwind bubble\n\n"
        "d is the degree of the interpolants, and `reference` is from 40-digit arithmetic. The published\n"
        "values for n = 1024 are rounding errors. Three are misprints: Table 1 at (2^-6, 128), and Table 3\n"
        "at (2^-1, 128) and (2^-8, 64).\n",
        page);
  PetscCall(ReferenceRead("upwind-bubble.csv", &reference));
  PetscCall(WriteTable(page, &reference, "table", "1", "Table 1: largest nodal error, example 5.1"));
  PetscCall(WriteTable(page, &reference, "table", "2", "Table 2: largest nodal error, example 5.1"));
  PetscCall(WriteTable(page, &reference, "table", "3", "Table 3: double-mesh difference, example 5.2"));
  PetscCall(WriteTable(page, &reference, "problem", "slope",
                       "Not in the paper: first order when the convection has a slope at the layer"));
  PetscCall(ReferenceFree(&reference));
  PetscFunctionReturn(PETSC_SUCCESS);
}
