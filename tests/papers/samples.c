#include "samples.h"
#include <lamina/disctype.h>

PetscErrorCode SamplesGetNodes(const Run *run, PetscInt *elements, LaminaCoordinate *nodes[])
{
  LaminaMesh mesh;

  PetscFunctionBegin;
  PetscCall(LaminaSolverGetMesh(run->solver, &mesh));
  PetscCall(LaminaMeshGetElements(mesh, elements));
  PetscCall(PetscMalloc1(*elements + 1, nodes));
  PetscCall(LaminaMeshGetNodes(mesh, 0, *elements + 1, *nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SamplesAdd(Samples *samples, LaminaCoordinate point, PetscReal weight)
{
  PetscFunctionBegin;
  if (samples->count == samples->capacity) {
    samples->capacity = 2 * samples->capacity + 1024;
    const size_t bytes = (size_t)samples->capacity * sizeof(PetscReal);
    PetscCall(PetscRealloc(bytes, &samples->x));
    PetscCall(PetscRealloc(bytes, &samples->tail));
    PetscCall(PetscRealloc(bytes, &samples->weight));
  }
  samples->x[samples->count] = point.x;
  samples->tail[samples->count] = point.tail;
  samples->weight[samples->count++] = weight;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SamplesAddPanel(Samples *samples, LaminaCoordinate origin, PetscReal from, PetscReal to,
                               PetscInt points)
{
  PetscReal t[LAMINA_MAX_RULE], s[LAMINA_MAX_RULE], weight[LAMINA_MAX_RULE];
  LaminaRule rule = {0, t, s, weight};

  PetscFunctionBegin;
  PetscCall(LaminaRuleAddPanel(&rule, LAMINA_LEFT, 0, 1, points));
  for (PetscInt q = 0; q < rule.count; q++)
    PetscCall(SamplesAdd(samples, LaminaCoordinateShift(origin, from * s[q] + to * t[q]),
                         fabs(to - from) * weight[q]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SamplesAddHalvings(Samples *samples, LaminaCoordinate origin, PetscReal length,
                                  PetscInt halvings, PetscInt points)
{
  PetscFunctionBegin;
  for (int i = (int)halvings; i >= 0; i--)
    PetscCall(SamplesAddPanel(samples, origin, i == halvings ? 0 : ldexp(length, -i - 1), ldexp(length, -i),
                              points));
  PetscFunctionReturn(PETSC_SUCCESS);
}

LaminaPoints SamplesPoints(const Samples *samples)
{
  return (LaminaPoints){.count = samples->count, .x = samples->x, .x_tail = samples->tail};
}

PetscErrorCode SamplesFree(Samples *samples)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(samples->x));
  PetscCall(PetscFree(samples->tail));
  PetscCall(PetscFree(samples->weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}
