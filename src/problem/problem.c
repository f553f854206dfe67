/* The life cycle of a problem, and the setters of its terms. */
#include "problem/object.h"

const char *const LaminaTermNames[LAMINA_TERMS] = {"diffusion", "convection", "convection", "reaction",
                                                   "source",    "exact",      "guess"};

static PetscErrorCode FreeDefinition(LaminaProblem problem)
{
  LaminaParameters *parameters = &problem->parameters;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < parameters->count; i++) {
    PetscCall(PetscFree(parameters->names[i]));
    PetscCall(LaminaDefinitionClear(&parameters->definitions[i]));
  }
  parameters->count = 0;
  for (PetscInt term = 0; term < LAMINA_TERMS; term++)
    PetscCall(LaminaDefinitionClear(&problem->terms[term]));
  for (LaminaSide side = LAMINA_LEFT; side <= LAMINA_TOP; side++) {
    PetscCall(LaminaDefinitionClear(&problem->bounds[side]));
    PetscCall(LaminaDefinitionClear(&problem->conditions[side].definition));
    PetscCall(LaminaProgramDestroy(&problem->conditions[side].program));
    problem->conditions[side] = (LaminaCondition){.kind = LAMINA_CONDITION_ROBIN, .u_factor = 1};
  }
  PetscCall(LaminaProgramDestroy(&problem->coefficients));
  for (PetscInt i = 0; i < 2; i++) PetscCall(LaminaProgramDestroy(&problem->gradients[i]));
  PetscCall(PetscFree(problem->special));
  problem->special_count = problem->special_capacity = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemReset(LaminaProblem problem)
{
  static const PetscReal unit_interval[] = {0, 1};

  PetscFunctionBegin;
  PetscCall(FreeDefinition(problem));
  problem->source_reads_u = PETSC_FALSE;
  PetscCall(LaminaProblemSetDomain(problem, 1, unit_interval));
  PetscCall(LaminaProblemSetParameter(problem, "eps", 1));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_DIFFUSION, "eps"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemAllocate(MPI_Comm comm, LaminaProblem *problem)
{
  PetscFunctionBegin;
  PetscCall(LaminaInitializePackage());
  PetscCall(PetscHeaderCreate(*problem, LAMINA_PROBLEM_CLASSID, "LaminaProblem", "Boundary value problem",
                              "Lamina", comm, LaminaProblemDestroy, LaminaProblemView));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemCreate(MPI_Comm comm, LaminaProblem *problem)
{
  PetscFunctionBegin;
  PetscCheck(problem, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'problem' is NULL");
  PetscCall(LaminaProblemAllocate(comm, problem));
  PetscCall(LaminaProblemReset(*problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemDestroy(LaminaProblem *problem)
{
  PetscFunctionBegin;
  if (!problem || !*problem) PetscFunctionReturn(PETSC_SUCCESS);
  LaminaCheckHandle(*problem, LAMINA_PROBLEM_CLASSID);
  if (--((PetscObject)*problem)->refct > 0) {
    *problem = NULL;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt axis = 0; axis < 2; axis++) PetscCall(LaminaProblemDestroy(&(*problem)->axes[axis]));
  PetscCall(FreeDefinition(*problem));
  PetscCall(PetscHeaderDestroy(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemSetOptionsPrefix(LaminaProblem problem, const char prefix[])
{
  PetscFunctionBegin;
  LaminaCheckEditable(problem);
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)problem, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemEquationChanged(LaminaProblem problem)
{
  PetscFunctionBegin;
  if (problem->exact_from_gallery) PetscCall(LaminaDefinitionClear(&problem->terms[LAMINA_EXACT]));
  problem->exact_from_gallery = PETSC_FALSE;
  problem->ready = PETSC_FALSE;
  problem->redefined = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckTerm(LaminaProblem problem, LaminaTerm term)
{
  PetscFunctionBegin;
  LaminaCheckEditable(problem);
  PetscCheck((unsigned)term < LAMINA_TERMS, LaminaProblemComm(problem), PETSC_ERR_ARG_OUTOFRANGE,
             "%d is not a LaminaTerm", (int)term);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TermChanged(LaminaProblem problem, LaminaTerm term)
{
  PetscFunctionBegin;
  if (term == LAMINA_SOURCE) {
    problem->source_reads_u = PETSC_FALSE;
    PetscCall(PetscArrayzero(problem->source_derivatives, 3));
  }
  if (term == LAMINA_EXACT) problem->exact_from_gallery = PETSC_FALSE;
  if (term <= LAMINA_SOURCE) PetscCall(LaminaProblemEquationChanged(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemSetFormula(LaminaProblem problem, LaminaTerm term, const char formula[])
{
  PetscFunctionBegin;
  PetscCall(CheckTerm(problem, term));
  /* Set-up judges the variables, when the dimension is known. */
  PetscCall(LaminaDefinitionSetFormula(problem, LaminaTermNames[term], formula,
                                       LAMINA_VAR_X | LAMINA_VAR_Y | LAMINA_VAR_STATE, PETSC_FALSE,
                                       &problem->terms[term]));
  PetscCall(TermChanged(problem, term));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemSetFunction(LaminaProblem problem, LaminaTerm term, LaminaFunctionFn *function,
                                        void *ctx)
{
  PetscFunctionBegin;
  PetscCall(CheckTerm(problem, term));
  PetscCall(
      LaminaDefinitionSetFunction(problem, LaminaTermNames[term], function, ctx, &problem->terms[term]));
  PetscCall(TermChanged(problem, term));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemSetNonlinearSource(LaminaProblem problem, LaminaFunctionFn *source,
                                               LaminaFunctionFn *source_u, LaminaFunctionFn *source_ux,
                                               LaminaFunctionFn *source_uy, void *ctx)
{
  PetscFunctionBegin;
  PetscCheck(source, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'source' is NULL");
  PetscCall(LaminaProblemSetFunction(problem, LAMINA_SOURCE, source, ctx));
  problem->source_reads_u = PETSC_TRUE;
  problem->source_derivatives[0] = source_u;
  problem->source_derivatives[1] = source_ux;
  problem->source_derivatives[2] = source_uy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemAddSpecialPoint(LaminaProblem problem, PetscInt axis, PetscReal position,
                                            PetscReal width)
{
  PetscFunctionBegin;
  LaminaCheckEditable(problem);
  PetscCheck(axis == 0 || axis == 1, LaminaProblemComm(problem), PETSC_ERR_ARG_OUTOFRANGE,
             "The axis of a special point is 0 or 1, not %" PetscInt_FMT, axis);
  PetscCheck(isfinite(position) && isfinite(width) && width >= 0, LaminaProblemComm(problem),
             PETSC_ERR_ARG_OUTOFRANGE,
             "A special point needs a finite position and a width of 0 or more, not %g and %g", position,
             width);
  PetscCall(LaminaReserve(problem->special_count + 1, sizeof(*problem->special), &problem->special_capacity,
                          &problem->special));
  problem->special[problem->special_count++] = (LaminaSpecialPoint){axis, position, width};
  PetscFunctionReturn(PETSC_SUCCESS);
}

const LaminaProblemTraits *LaminaProblemGetTraits(LaminaProblem problem)
{
  return &problem->traits;
}

const LaminaScope *LaminaProblemGetScope(LaminaProblem problem)
{
  return &problem->scope;
}
