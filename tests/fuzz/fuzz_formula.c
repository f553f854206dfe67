/* Parses a formula, compiles it with its derivatives, runs it and looks for its features. */
#include "formula/formula.h"
#include "fuzz.h"

const PetscBool fuzz_reads_file = PETSC_FALSE;

static void Exercise(LaminaFormula formula, const LaminaScope *scope)
{
  static const PetscReal at[] = {0, 1e-300, 0.3, 0.5, 1};
  const LaminaPoints points = {
      .count = 5, .x = at, .y = at, .u = at, .ux = at, .uy = at, .xl = at, .xr = at, .yl = at, .yr = at};
  const LaminaProgramOutput outputs[] = {
      {formula, LAMINA_VAR_NONE}, {formula, LAMINA_VAR_X}, {formula, LAMINA_VAR_U}};
  PetscReal results[3][5], *const values[] = {results[0], results[1], results[2]};
  LaminaFeatures features = {0};
  LaminaProgram program;

  if (LaminaProgramCompile(scope, 3, outputs, &program)) return;
  if (LaminaProgramRun(program, &points, values) ||
      LaminaProgramFindFeatures(program, 1, (LaminaLine){0, 0.5}, PETSC_FALSE, &features) ||
      LaminaFeaturesFree(&features) || LaminaProgramDestroy(&program))
    abort();
}

void FuzzText(char text[])
{
  static const char *const names[] = {"eps", "k"};
  static const PetscReal values[] = {1e-8, 2};
  const LaminaScope scope = {2, names, values, {0, 1, 0, 1}};
  LaminaFormula formula;
  PetscInt count;
  char **parts;

  if (!LaminaFormulaSplit(text, ',', &count, &parts) && PetscFree(parts)) abort();
  if (LaminaFormulaParse(PETSC_COMM_SELF, "-fuzz", text, ~0U, PETSC_TRUE, &formula)) return;
  Exercise(formula, &scope);
  if (LaminaFormulaDestroy(&formula)) abort();
}
