/* de Groen and Hemker: the errors of Table 2 and the orders of Tables 3 and 4. */
#include "papers.h"

static PetscErrorCode NodalError(const HemkerCase *method, PetscReal eps, int elements, PetscReal *error)
{
  Run run;

  PetscFunctionBegin;
  PetscCall(RunSolve(&run,
                     "-problem hemker-%d -eps %.17g -mesh_n %d -disc_type fitted -disc_fitted_trial %s "
                     "-disc_fitted_test %s -disc_fitted_k %d",
                     method->problem, eps, elements, method->trial, method->test, method->k));
  PetscCall(RunNodalError(&run, error));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HemkerValue(const Row *row, PetscReal *value)
{
  const HemkerCase method = {RowInt(row, "problem"), RowText(row, "trial"), RowText(row, "test"),
                             RowInt(row, "k")};

  return NodalError(&method, RowReal(row, "eps"), RowInt(row, "n"), value);
}

PetscErrorCode HemkerOrder(const HemkerCase *method, PetscReal eps, int elements, PetscReal *order)
{
  PetscReal coarse, fine;

  PetscFunctionBegin;
  PetscCall(NodalError(method, eps, elements, &coarse));
  PetscCall(NodalError(method, eps, 2 * elements, &fine));
  *order = log2(coarse / fine);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteErrors(FILE *page)
{
  Reference reference;
  PetscReal error;

  PetscFunctionBegin;
  fputs("## Table 2: largest nodal error, problem 3\n\n"
        "The paper perturbed its meshes at random; these are uniform. Its P/F entries for h/eps >= 250\n"
        "and those below 1e-10 show the error of its quadrature. `reference` is from high precision.\n\n"
        "| pair | k | eps   | n | published | computed  | reference |\n"
        "|------|---|-------|---|-----------|-----------|-----------|\n",
        page);
  PetscCall(ReferenceRead("fitted.csv", &reference));
  for (const Row *row = reference.rows; row < reference.rows + reference.count; row++) {
    if (RowIs(row, "published", "")) continue;
    PetscCall(HemkerValue(row, &error));
    fprintf(page, "| %s/%s  | %s | %-5s | %s | %-9.1e | %.3e | %.3e |\n", RowText(row, "trial"),
            RowText(row, "test"), RowText(row, "k"), RowText(row, "eps"), RowText(row, "n"),
            RowReal(row, "published"), error, RowReal(row, "computed"));
  }
  PetscCall(ReferenceFree(&reference));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteOrders(FILE *page)
{
  /* The order that Table 3 proves for eps << h, and those that Table 4 observed for k = 1, 2, 3 */
  static const struct {
    const char *trial, *test, *proved, *observed[3];
  } pairs[] = {{"P", "P", "0", {"", "", ""}},       {"E", "E", "0", {"", "", ""}},
               {"F", "F", "2k", {"3", "4.5", ""}},  {"EF", "EF", "2k-2", {"", "3", "4"}},
               {"E", "P", "k+1", {"", "", ""}},     {"E", "F", "2k+1", {"", "", ""}},
               {"P", "F", "2k+1", {"3.5", "5", ""}}};
  PetscReal order;

  PetscFunctionBegin;
  fputs("\n## Tables 3 and 4: order of the nodal error for eps << h\n\n"
        "Computed at eps = 1e-30, from 8 and 16 elements (4 and 8 for k = 3).\n\n"
        "| trial | test | k | Table 3 | Table 4 | problem 1 | problem 2 | problem 3 |\n"
        "|-------|------|---|---------|---------|-----------|-----------|-----------|\n",
        page);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(pairs); i++)
    for (int k = 1; k <= 3; k++) {
      fprintf(page, "| %-5s | %-4s | %d | %-7s | %-7s |", pairs[i].trial, pairs[i].test, k, pairs[i].proved,
              pairs[i].observed[k - 1]);
      for (int problem = 1; problem <= 3; problem++) {
        PetscCall(HemkerOrder(&(HemkerCase){problem, pairs[i].trial, pairs[i].test, k}, 1e-30, k < 3 ? 8 : 4,
                              &order));
        fprintf(page, " %9.1f |", order);
      }
      fputs("\n", page);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperHemker(FILE *page)
{
  PetscFunctionBegin;
  fputs("# de Groen and Hemker (1979): exponentially fitted Galerkin methods\n\n", page);
  PetscCall(WriteErrors(page));
  PetscCall(WriteOrders(page));
  PetscFunctionReturn(PETSC_SUCCESS);
}
