/* Bakhvalov's mesh. An end with a layer has the whole domain, or half of it if both have one. With t
   from 0 to 1 across that part, the nodes lie at the distances -scale * ln(1 - 2t), where
   scale = sigma * width, and then on the tangent that reaches the far end of the part at t = 1. */
#include "mesh/types/types.h"
#include <lamina/bakhvalov.h>

typedef struct {
  PetscReal scale;
  PetscReal z;               /* 1 - 2t where the tangent takes over; 1 if the part is uniform */
  PetscReal distance, slope; /* there, the slope in 2t */
} Generator;

typedef struct {
  PetscReal sigma; /* 0 stands for degree + 1 */
  PetscBool layer[2];
  Generator generators[2];
} Bakhvalov;

static const LaminaMeshParameter SIGMA = {"bakhvalov",
                                          "-mesh_bakhvalov_sigma",
                                          "the nodes resolve exp(-distance / (sigma * width)) [degree + 1]",
                                          1e-6,
                                          1e6,
                                          offsetof(Bakhvalov, sigma)};

static PetscErrorCode SetFromOptions(LaminaMesh mesh, void *data)
{
  return LaminaMeshParameterRead(mesh, data, &SIGMA);
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  const Bakhvalov *const bakhvalov = data;

  PetscFunctionBegin;
  for (PetscInt end = 0; end < 2; end++)
    if (bakhvalov->layer[end])
      PetscCall(PetscViewerASCIIPrintf(viewer, "graded within %.6g of the %s end\n",
                                       bakhvalov->generators[end].distance, end ? "right" : "left"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* z solves 1/z - ln z + 1 = length/scale. In y = 1/z that is concave, so Newton's method converges. */
static Generator MakeGenerator(PetscReal scale, PetscReal length)
{
  const PetscReal target = length / scale - 1;
  PetscReal y = target;

  if (target <= 1) return (Generator){.z = 1, .slope = length / 2};
  for (PetscInt step = 0; step < 8; step++) y -= (y + log(y) - target) / (1 + 1 / y);
  return (Generator){scale, 1 / y, scale * log(y), scale * y};
}

static PetscErrorCode SetUp(LaminaMesh mesh, void *data, LaminaMeshPlan *plan)
{
  Bakhvalov *const bakhvalov = data;
  const PetscReal sigma = bakhvalov->sigma > 0 ? bakhvalov->sigma : plan->degree + 1;
  LaminaLayer layers[2];

  PetscFunctionBegin;
  PetscCall(LaminaMeshGetLayers(mesh, layers));
  for (PetscInt end = 0; end < 2; end++) bakhvalov->layer[end] = LaminaLayerExists(&layers[end]);
  const PetscReal part = LaminaMeshLength(plan) / (bakhvalov->layer[0] == bakhvalov->layer[1] ? 2 : 1);
  for (PetscInt end = 0; end < 2; end++)
    bakhvalov->generators[end] =
        MakeGenerator(bakhvalov->layer[end] ? sigma * layers[end].safe_width : part, part);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Nodes(void *data, const LaminaMeshPlan *plan, PetscInt first, PetscInt count,
                            LaminaCoordinate nodes[])
{
  const Bakhvalov *const bakhvalov = data;
  const PetscBool halves = (PetscBool)(bakhvalov->layer[0] == bakhvalov->layer[1]);
  const PetscReal fine = plan->elements / (halves ? 4.0 : 2.0); /* the index at which 2t = 1 */

  for (PetscInt i = first; i < first + count; i++) {
    const LaminaSide end =
        (halves ? i <= plan->elements / 2 : bakhvalov->layer[0]) ? LAMINA_LEFT : LAMINA_RIGHT;
    const Generator *const generator = &bakhvalov->generators[end];
    const PetscInt k = end == LAMINA_LEFT ? i : plan->elements - i;
    const PetscReal z = (fine - k) / fine;

    nodes[i - first] =
        LaminaMeshPosition(plan, end,
                           z > generator->z ? generator->scale * log1p(k / (fine - k))
                                            : generator->distance + generator->slope * (generator->z - z));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaMeshCreate_Bakhvalov(LaminaMeshOps *ops)
{
  *ops = (LaminaMeshOps){.setfromoptions = SetFromOptions, .view = View, .setup = SetUp, .nodes = Nodes};
  return PetscCalloc(sizeof(Bakhvalov), &ops->data);
}

PetscErrorCode LaminaMeshBakhvalovSetSigma(LaminaMesh mesh, PetscReal sigma)
{
  return LaminaMeshParameterSet(mesh, &SIGMA, sigma);
}
