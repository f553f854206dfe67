/* Sun: Tables 1 to 7 from legacy mode, in the paper's discrete norms; then the methods as stated. */
#include "papers.h"

#define MAX_ELEMENTS 1600
#define SHIFT 1
#define THRESHOLD 2

const char *const SunColumns[SUN_COLUMNS] = {"x_max", "max", "h1eps", "h0", "h1"};

/* The solution of both examples, and its slope */
static PetscReal Exact(PetscReal eps, PetscReal x, PetscReal *slope)
{
  const PetscReal rate = (1 + eps) / eps, layer = exp(rate * (x - 1)), a = 1 + exp(-rate), b = 1 + exp(-1);

  if (slope) *slope = rate * layer - exp(-x) + a - b;
  return layer + exp(-x) - a + (a - b) * x;
}

/* The tables' slope at a node takes the exact solution, and not the computed one, on its left. */
static void Measure(PetscReal eps, int elements, PetscBool exponential, const PetscReal u[],
                    PetscReal values[SUN_COLUMNS])
{
  const PetscReal h = 1.0 / elements;
  PetscReal squares = 0, slope_squares = 0;

  values[0] = values[1] = 0;
  for (int j = 1; j < elements; j++) {
    PetscReal exact_slope;
    const PetscReal error = u[j] - Exact(eps, j * h, &exact_slope), left = Exact(eps, (j - 1) * h, NULL);
    PetscReal slope = (u[j + 1] - left) / (2 * h);

    if (exponential && fabs(slope) >= THRESHOLD)
      slope = (u[j] + SHIFT) * log(fabs((u[j + 1] + SHIFT) / (left + SHIFT))) / (2 * h);
    if (fabs(error) > fabs(values[1])) values[0] = j * h, values[1] = error;
    squares += h * error * error;
    slope_squares += h * (slope - exact_slope) * (slope - exact_slope);
  }
  values[2] = sqrt(eps * slope_squares + squares);
  values[3] = sqrt(squares);
  values[4] = sqrt(slope_squares + squares);
}

PetscErrorCode SunValues(const Row *row, PetscReal values[SUN_COLUMNS], PetscInt *steps)
{
  const int elements = RowInt(row, "n");
  const PetscReal eps = 1 / (elements * RowReal(row, "ratio"));
  const PetscBool exponential = RowIs(row, "scheme", "SL");
  /* Erratic steps stay near 3e-5, and fall below the paper's 1e-5 only by chance. */
  const PetscReal change = RowIs(row, "steps", "erratic") ? 3e-5 : 1e-5;
  PetscReal u[MAX_ELEMENTS + 1];
  Run run;

  PetscFunctionBegin;
  PetscCheck(elements <= MAX_ELEMENTS, PETSC_COMM_WORLD, PETSC_ERR_ARG_SIZ, "Too many elements");
  PetscCall(RunSolve(
      &run,
      "-problem %s -eps %.17g -mesh_n %d -disc_type subset -disc_subset_legacy true -iteration_tol %g %s",
      RowText(row, "problem"), eps, elements, change, exponential ? "" : "-disc_subset_elements 0"));
  PetscCall(RunNodalValues(&run, 1, NULL, u));
  PetscCall(LaminaSolutionGetCost(run.solution, steps, NULL));
  PetscCall(RunDestroy(&run));
  Measure(eps, elements, exponential, u, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SubsetRunCreate(const Row *row, const char more[], Run *run)
{
  const PetscReal width = 1 / (RowInt(row, "n") * RowReal(row, "ratio"));
  const char *method = "subset";

  if (RowIs(row, "method", "shift1")) method = "subset -disc_subset_shift 1";
  if (RowIs(row, "method", "linear")) method = "subset -disc_subset_elements 0";
  if (RowIs(row, "method", "ritz")) method = "ritz_subset";
  return RunCreate(run, "-problem %s -eps %.17g -mesh_n %s -disc_type %s %s", RowText(row, "problem"),
                   RowIs(row, "problem", "sun-reaction") ? width * width : width, RowText(row, "n"), method,
                   more);
}

static PetscErrorCode WritePublishedRow(FILE *page, const Row *row, PetscBool first)
{
  PetscReal values[SUN_COLUMNS];
  PetscInt steps;

  PetscFunctionBegin;
  if (first)
    fprintf(page,
            "\n## Table %s: %s, scheme %s, h/eps = %s\n\n"
            "|    N |           |   x_M |    Er(Max) | Er(H1,eps) |     Er(H0) |     Er(H1) | steps |\n"
            "|------|-----------|-------|------------|------------|------------|------------|-------|\n",
            RowText(row, "table"), RowIs(row, "problem", "sun-1") ? "example 1" : "example 2",
            RowText(row, "scheme"), RowText(row, "ratio"));
  fprintf(page, "| %4s | published |", RowText(row, "n"));
  for (int i = 0; i < SUN_COLUMNS; i++) fprintf(page, " %*s |", i ? 10 : 5, RowText(row, SunColumns[i]));
  fputs("       |\n", page);
  if (RowIs(row, "steps", "")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SunValues(row, values, &steps));
  fprintf(page, "|      | computed  | %.3f |", values[0]);
  for (int i = 1; i < SUN_COLUMNS; i++) fprintf(page, " %10.3e |", values[i]);
  fprintf(page, " %5" PetscInt_FMT " |\n", steps);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteMethodRow(FILE *page, const Row *row)
{
  LaminaErrors errors;
  PetscInt steps;
  Run run;

  PetscFunctionBegin;
  PetscCall(SubsetRunCreate(row, "", &run));
  PetscCall(LaminaSolverSolve(run.solver, &run.solution));
  PetscCall(LaminaSolutionGetCost(run.solution, &steps, NULL));
  PetscCall(LaminaSolverComputeErrors(run.solver, &errors));
  PetscCall(RunDestroy(&run));
  fprintf(page, "| %-26s | %-9s | %5s | %4s | %.3e | %.3e | %.3e | %.3e | %5" PetscInt_FMT " |\n",
          RowText(row, "problem"), RowText(row, "method"), RowText(row, "ratio"), RowText(row, "n"),
          errors.nodal, RowReal(row, "nodal"), errors.energy, RowReal(row, "energy"), steps);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperSun(FILE *page)
{
  Reference reference;

  PetscFunctionBegin;
  fputs("# Sun (1983): a semilinear finite element method\n\n"
        "SL is the subset scheme and L the linear one, both from `-disc_subset_legacy` and in the paper's\n"
        "discrete norms. Example 2 is singular in floating point; where its iteration wanders or leads\n"
        "elsewhere, only the published row is shown.\n",
        page);
  PetscCall(ReferenceRead("sun.csv", &reference));
  for (const Row *row = reference.rows; row < reference.rows + reference.count; row++)
    PetscCall(WritePublishedRow(
        page, row, (PetscBool)(row == reference.rows || !RowIs(row - 1, "table", RowText(row, "table")))));
  PetscCall(ReferenceFree(&reference));
  fputs("\n## Not in the paper: the methods as stated, by Newton's method, in true norms\n\n"
        "The ratio is h/eps, or h/sqrt(eps) for sun-reaction. Each reference was computed independently.\n\n"
        "| problem                    | method    | ratio |    N | nodal     | reference | energy    | "
        "reference "
        "| steps |\n"
        "|----------------------------|-----------|-------|------|-----------|-----------|-----------|-------"
        "----"
        "|-------|\n",
        page);
  PetscCall(ReferenceRead("subset.csv", &reference));
  for (const Row *row = reference.rows; row < reference.rows + reference.count; row++)
    PetscCall(WriteMethodRow(page, row));
  PetscCall(ReferenceFree(&reference));
  PetscFunctionReturn(PETSC_SUCCESS);
}
