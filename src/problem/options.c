/* A problem from the options database, and back to text. */
#include "problem/object.h"
#include <lamina/options.h>

PetscErrorCode LaminaProblemSetFromList(LaminaProblem problem, const char text[], LaminaListSetterFn *setter)
{
  PetscInt count;
  char **parts;

  PetscFunctionBegin;
  PetscCall(LaminaFormulaSplit(text, ',', &count, &parts));
  const PetscErrorCode status = setter(problem, count, parts);
  PetscCall(PetscFree(parts));
  PetscFunctionReturn(status);
}

static PetscErrorCode SetConvection(LaminaProblem problem, PetscInt count, char *const parts[])
{
  const PetscInt dimension = problem->traits.dimension;
  const PetscBool none = (PetscBool)(count == 1 && !strcmp(parts[0], "0"));

  PetscFunctionBegin;
  PetscCheck(count == dimension || none, LaminaProblemComm(problem), PETSC_ERR_USER_INPUT, "-convection %s",
             dimension == 2 ? "needs two components F,G on a rectangle"
                            : "has one component on an interval; a rectangle is -domain a,b,c,d, and "
                              "decimals are written with a point");
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_CONVECTION, parts[0]));
  if (count == 2) PetscCall(LaminaProblemSetFormula(problem, LAMINA_CONVECTION_Y, parts[1]));
  else PetscCall(LaminaProblemSetFunction(problem, LAMINA_CONVECTION_Y, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemSetTermText(LaminaProblem problem, LaminaTerm term, const char text[])
{
  if (!text) return PETSC_SUCCESS;
  if (term == LAMINA_CONVECTION) return LaminaProblemSetFromList(problem, text, SetConvection);
  return LaminaProblemSetFormula(problem, term, text);
}

/* *text is NULL if the option is absent. */
static PetscErrorCode ReadText(LaminaProblem problem, const char name[], const char help[], const char **text)
{
  *text = NULL;
  return LaminaOptionsString((PetscObject)problem, name, help, text, NULL);
}

static PetscErrorCode ReadTerm(LaminaProblem problem, LaminaTerm term, const char name[], const char help[])
{
  const char *text;

  PetscFunctionBegin;
  PetscCall(ReadText(problem, name, help, &text));
  PetscCall(LaminaProblemSetTermText(problem, term, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadConditions(LaminaProblem problem)
{
  static const char *const names[] = {"-left", "-right", "-bottom", "-top"};
  static const char *const help[] = {"condition at x = a: a value of u, or an equation in u and ux [0]",
                                     "condition at x = b [0]", "condition at y = c, in u and uy [0]",
                                     "condition at y = d [0]"};
  const char *text;

  PetscFunctionBegin;
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_TOP; side++) {
    PetscCall(ReadText(problem, names[side], help[side], &text));
    if (text) PetscCall(LaminaProblemSetBoundaryFormula(problem, side, text));
  }
  PetscCall(ReadText(problem, "-boundary", "condition on every side not given its own [0]", &text));
  for (LaminaSide side = LAMINA_LEFT; text && side <= LAMINA_TOP; side++)
    PetscCall(LaminaConditionSetFallback(problem, side, "boundary", text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemSetFromOptions(LaminaProblem problem)
{
  const char *text;

  PetscFunctionBegin;
  LaminaCheckEditable(problem);
  PetscCall(ReadText(problem, "-problem", "a problem of the gallery; -problem list names them", &text));
  if (text) PetscCall(LaminaProblemSetGallery(problem, text));
  PetscCall(ReadText(problem, "-domain", "the interval a,b or the rectangle a,b,c,d [0,1]", &text));
  if (text) PetscCall(LaminaProblemSetDomainText(problem, text));
  PetscCall(ReadText(problem, "-param", "named parameters, as in mu=1e-3,k=2", &text));
  if (text) PetscCall(LaminaProblemSetParameterList(problem, text));
  PetscCall(ReadText(problem, "-eps", "the parameter eps [1]", &text));
  if (text) PetscCall(LaminaProblemSetParameterText(problem, "eps", "eps", text));
  PetscCall(ReadTerm(problem, LAMINA_DIFFUSION, "-diffusion", "formula in x (and y) [eps]"));
  PetscCall(ReadTerm(problem, LAMINA_CONVECTION, "-convection", "formula; in 2D two, as F,G [0]"));
  PetscCall(ReadTerm(problem, LAMINA_REACTION, "-reaction", "formula [0]"));
  PetscCall(ReadTerm(problem, LAMINA_SOURCE, "-source", "formula, which may use u, ux and uy [0]"));
  PetscCall(ReadConditions(problem));
  PetscCall(ReadTerm(problem, LAMINA_EXACT, "-exact", "the exact solution, to report true errors"));
  PetscCall(
      ReadTerm(problem, LAMINA_GUESS, "-guess", "the start of a nonlinear solve [from the boundary data]"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Describe(const LaminaDefinition *definition)
{
  return definition->function ? "a C function" : definition->text;
}

PetscErrorCode LaminaProblemView(LaminaProblem problem, PetscViewer viewer)
{
  PetscBool ascii;

  PetscFunctionBegin;
  LaminaCheckHandle(problem, LAMINA_PROBLEM_CLASSID);
  if (problem->rectangle) problem = problem->rectangle;
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(LaminaProblemComm(problem), &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaProblemResolve(problem));
  PetscCall(PetscViewerASCIIPrintf(viewer, "LaminaProblem\n"));
  for (PetscInt axis = 0; axis < problem->traits.dimension; axis++)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %.15g < %c < %.15g\n", problem->traits.bounds[2 * axis],
                                     axis ? 'y' : 'x', problem->traits.bounds[2 * axis + 1]));
  for (PetscInt i = 0; i < problem->parameters.count; i++)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %s = %.15g\n", problem->parameters.names[i],
                                     problem->parameters.values[i]));
  for (LaminaTerm term = LAMINA_DIFFUSION; term <= LAMINA_GUESS; term++)
    if (Describe(&problem->terms[term]))
      PetscCall(PetscViewerASCIIPrintf(viewer, "  %s%s: %s\n", LaminaTermNames[term],
                                       term == LAMINA_CONVECTION_Y ? " in y" : "",
                                       Describe(&problem->terms[term])));
  for (PetscInt side = 0; side < 2 * problem->traits.dimension; side++) {
    const LaminaCondition *condition = &problem->conditions[side];
    const char *name = LaminaSideNames[side], *slope = side < LAMINA_BOTTOM ? "ux" : "uy";

    if (condition->kind == LAMINA_CONDITION_ROBIN)
      PetscCall(PetscViewerASCIIPrintf(viewer, "  %s: %.15g*u%+.15g*%s=%.15g\n", name, condition->u_factor,
                                       condition->slope_factor, slope, condition->value));
    else
      PetscCall(PetscViewerASCIIPrintf(viewer, "  %s: %s%s\n", name, Describe(&condition->definition),
                                       condition->kind == LAMINA_CONDITION_SLOPE_FN ? " for the slope" : ""));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
