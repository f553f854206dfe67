/* The Newton correction on the search's mesh: its computation, its size, and the mesh that it needs. */
#include "adapt/scalar/correction.h"

/* Each time u leaves the source's domain the safety factor falls by the first, down to the second. */
static const PetscReal SAFETY_FALL = 10, LEAST_SAFETY = 1e-8;
#define SMALL_SHARE 1e-2 /* the mesh's error, beside the step or the shock's width that it must not spoil */
#define VANISHED 1e-9   /* an iterate this far below the first, and still falling fast, is taken to be zero */
#define STEP_OVERHEAD 4 /* the fixed cost of a step, in elements */

static PetscReal ElementBound(PetscInt n, const PetscReal unknowns[])
{
  return PetscMax(fabs(unknowns[0]), fabs(unknowns[n - 1])) + LaminaBubbleBound(n, unknowns);
}

PetscReal LaminaWorkMeshMaxNorm(const LaminaWorkMesh *mesh, const PetscReal v[])
{
  PetscReal largest = 0;

  for (PetscInt e = 0; e < mesh->count; e++) {
    const PetscReal bound = ElementBound(mesh->n, v + e * (mesh->n - 1));

    if (!isfinite(bound)) return INFINITY;
    largest = PetscMax(largest, bound);
  }
  return largest;
}

/* Every element counts alike, or a layer would count for nothing. */
PetscReal LaminaWorkMeshMeanNorm(const LaminaWorkMesh *mesh, const PetscReal v[], PetscReal unit)
{
  PetscReal sum = 0;

  for (PetscInt e = 0; e < mesh->count; e++)
    sum += PetscSqr(ElementBound(mesh->n, v + e * (mesh->n - 1)) / unit);
  return sqrt(sum);
}

void LaminaWorkMeshFormTrial(LaminaWorkMesh *mesh, PetscReal damping)
{
  for (PetscInt i = 0; i < LaminaWorkMeshUnknowns(mesh); i++)
    mesh->trial[i] = mesh->u[i] + damping * mesh->step[i];
}

void LaminaSearchAcceptTrial(LaminaSearch *search)
{
  memcpy(search->mesh.u, search->mesh.trial,
         (size_t)LaminaWorkMeshUnknowns(&search->mesh) * sizeof(PetscReal));
  search->found.iterations++;
}

void LaminaNewtonFinish(LaminaNewton *newton, LaminaSearchOutcome outcome)
{
  if (outcome == LAMINA_SEARCH_NOT_FINITE)
    newton->search->safety = PetscMax(newton->search->safety / SAFETY_FALL, LEAST_SAFETY);
  newton->search->found.outcome = outcome;
  newton->done = PETSC_TRUE;
}

/* A source that reads u' feels a change of u far below max|u|, if it happens on a short element: one
   of which more than `pieces` would fill the domain. The floor keeps a small step above rounding. */
PetscReal LaminaSearchStepScale(const LaminaSearch *search)
{
  const PetscReal pieces = 30, least = 1e-10;
  PetscReal scale = search->safety;

  for (PetscInt e = 0; e < search->mesh.count && search->traits->variables[LAMINA_SOURCE] & LAMINA_VAR_UX;
       e++)
    scale = PetscMin(scale, pieces * LaminaWorkMeshLength(&search->mesh, e) / search->length);
  return PetscMax(scale, least);
}

PetscReal LaminaSearchStageThreshold(const LaminaSearch *search)
{
  const PetscReal rounding = 1e-14, loosest = 1e-5; /* looser meshes save elements, but cost steps */
  /* An error of the outer solution moves a shock, and must move it by much less than its width. */
  const PetscReal needed = PetscClipInterval(
      PetscMin(SMALL_SHARE / search->found.amplification, LAMINA_STAGE_STEP * LaminaSearchStepScale(search)),
      rounding, loosest);

  return search->integrator.diffusion_scale > 1 ? needed : PetscMin(needed, search->threshold);
}

PetscErrorCode LaminaNewtonComputeStep(LaminaNewton *newton)
{
  LaminaSearch *const search = newton->search;
  LaminaWorkMesh *const mesh = &search->mesh;
  PetscBool regular;

  PetscFunctionBegin;
  search->work_left -= mesh->count + STEP_OVERHEAD;
  if (search->work_left < newton->least_work) {
    LaminaNewtonFinish(newton, LAMINA_SEARCH_EXHAUSTED);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(LaminaSearchSolveStep(search, mesh->u, &regular));
  const PetscReal step =
      regular && !search->integrator.complaint[0] ? LaminaWorkMeshMaxNorm(mesh, mesh->step) : INFINITY;
  if (isinf(step)) {
    PetscReal source = 0;

    for (PetscInt e = 0; e < mesh->count; e++) source += mesh->sizes[e].source;
    LaminaNewtonFinish(newton, isfinite(source) ? LAMINA_SEARCH_DIVERGED : LAMINA_SEARCH_NOT_FINITE);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  LaminaWorkMeshFormTrial(mesh, 1);
  PetscReal height = LaminaWorkMeshMaxNorm(mesh, mesh->trial);
  /* Iterates that tend to zero never take a step that is small beside themselves. */
  if (height < VANISHED * newton->start_height && step > height) {
    PetscCall(PetscArrayzero(mesh->trial, LaminaWorkMeshUnknowns(mesh)));
    for (PetscInt i = 0; i < LaminaWorkMeshUnknowns(mesh); i++) mesh->step[i] = -mesh->u[i];
    newton->start_height = height = 0;
  }
  PetscCall(LaminaSearchEstimate(search, mesh->trial));
  newton->size = step > 0 ? step / PetscMax(LaminaWorkMeshMaxNorm(mesh, mesh->u), height) : 0;
  newton->relative = 0;
  for (PetscInt e = 0; e < mesh->count; e++)
    newton->relative = PetscMax(newton->relative, ElementBound(mesh->n, mesh->step + e * (mesh->n - 1)) /
                                                      search->indicators[e].scale);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Refine for the full step, no more accurately than the step is long. */
PetscErrorCode LaminaNewtonResolveStep(LaminaNewton *newton, PetscBool last, PetscBool *changed)
{
  LaminaSearch *const search = newton->search;
  const PetscReal stage = LaminaSearchStageThreshold(search);
  const PetscReal rough = search->safety * PetscMin(SMALL_SHARE * newton->size, LAMINA_ROUGH_THRESHOLD) *
                          PetscMax(1, search->found.largest);
  const PetscReal threshold = last || newton->size < LAMINA_ROUGH_THRESHOLD ? stage : PetscMax(stage, rough);

  PetscFunctionBegin;
  PetscCall(LaminaSearchApplySafeguards(search, search->mesh.trial, threshold));
  if (last && search->integrator.diffusion_scale == 1)
    PetscCall(LaminaSearchEstimateQuadrature(search, search->mesh.trial));
  PetscCall(LaminaSearchRefine(search, search->mesh.trial, threshold, changed));
  if (newton->size > LAMINA_SMALL_STEP &&
      (search->mesh.count > newton->most_elements || search->found.outcome != LAMINA_SEARCH_RESOLVED))
    LaminaNewtonFinish(newton, LAMINA_SEARCH_DIVERGED);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* No one attempt may use more than half of the work that is left. From a close start, a mesh that grows
   beyond `growth` times its size plus `slack` is following an iterate that diverges. */
LaminaNewton LaminaNewtonBegin(LaminaSearch *search, LaminaNewtonKind kind)
{
  const PetscInt growth = 4, slack = 100;

  search->found.outcome = LAMINA_SEARCH_RESOLVED;
  return (LaminaNewton){.search = search,
                        .kind = kind,
                        .most_elements = kind == LAMINA_NEWTON_CLOSE ? growth * search->mesh.count + slack
                                                                     : search->most_elements,
                        .least_work = PetscMax(search->work_left / 2, 0),
                        .start_height = LaminaWorkMeshMaxNorm(&search->mesh, search->mesh.u),
                        .least = INFINITY,
                        .previous = INFINITY,
                        .damping = 1};
}
