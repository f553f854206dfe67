/* Nodes at the distances sigma^i * length/2, i = 1..L, from an end: alone, or united with the
   three-element mesh to give Melenk's meshes II and III. */
#include "mesh/types/types.h"
#include <lamina/geometric.h>

#define DEFAULT_SIGMA 0.15
#define MAX_LAYERS 1000000

/* The inner nodes that belong to one end, numbered from 1 */
typedef struct {
  PetscInt layers; /* at reach * sigma^i */
  PetscReal reach, sigma;
  PetscInt extra; /* the number of one more node among them, or 0 */
  PetscReal extra_distance;
} End;

typedef struct {
  PetscInt kind, sides; /* a LaminaMeshUnion and a LaminaSides */
  PetscInt layers;      /* negative for the default */
  PetscReal sigma;      /* 0 for the default */
  PetscReal kappa;
  End ends[2];
} Geometric;

static const char TYPE[] = "geometric";
static const char *const UNIONS[] = {"none", "II", "III", NULL};
static const LaminaMeshParameter SIGMA = {
    TYPE,     "-mesh_geometric_sigma",   "the ratio by which the elements shrink [0.15]", 1e-6,
    1 - 1e-6, offsetof(Geometric, sigma)};
static const LaminaMeshParameter KAPPA = {
    TYPE, "-mesh_geometric_kappa",   "that of the three-element mesh in a union [0.71]", 1e-6,
    1e6,  offsetof(Geometric, kappa)};

static PetscErrorCode SetFromOptions(LaminaMesh mesh, void *data)
{
  Geometric *const geometric = data;
  PetscObject object = (PetscObject)mesh;

  PetscFunctionBegin;
  PetscCall(
      LaminaOptionsChoice(object, "-mesh_geometric_union",
                          "add the nodes of three_element at both ends (II) or at the other (III) [none]",
                          UNIONS, &geometric->kind, NULL));
  PetscCall(LaminaOptionsChoice(object, "-mesh_geometric_sides",
                                "the ends towards which the elements shrink [auto]", LaminaSidesNames,
                                &geometric->sides, NULL));
  PetscCall(LaminaOptionsInt(object, "-mesh_geometric_layers",
                             "the nodes at each such end [from the problem]", 0, MAX_LAYERS,
                             &geometric->layers, NULL));
  PetscCall(LaminaMeshParameterRead(mesh, data, &SIGMA));
  PetscCall(LaminaMeshParameterRead(mesh, data, &KAPPA));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  const Geometric *const geometric = data;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "union: %s\n", UNIONS[geometric->kind]));
  for (PetscInt side = 0; side < 2; side++) {
    const End *const end = &geometric->ends[side];

    if (end->layers)
      PetscCall(PetscViewerASCIIPrintf(viewer, "%" PetscInt_FMT " layers of ratio %.6g at the %s end\n",
                                       end->layers, end->sigma, side ? "right" : "left"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt CountNodes(const End *end)
{
  return end->layers + (end->extra > 0);
}

static PetscReal Distance(const End *end, PetscInt node)
{
  if (node == 0) return 0;
  if (node == end->extra) return end->extra_distance;
  return end->reach * pow(end->sigma, end->layers + 1 - (end->extra && node > end->extra ? node - 1 : node));
}

/* Add a node, unless it would only cut a sliver off an element. */
static void Insert(End *end, PetscReal distance)
{
  PetscInt below = 0;

  while (below < end->layers && Distance(end, below + 1) < distance * (1 + 1e-9)) below++;
  if (Distance(end, below) >= distance * (1 - 1e-9)) return;
  end->extra = below + 1;
  end->extra_distance = distance;
}

/* Enough to come close to a singularity, and to get inside a layer that has no element of its own */
static PetscInt DefaultLayers(const End *end, const LaminaLayer *layer, PetscBool resolve_layer,
                              PetscInt degree)
{
  PetscReal layers = 1;

  if (layer->exponent > 0 || (layer->singular && layer->singular_gap == 0)) layers = degree;
  else if (layer->singular) layers = floor(log(layer->singular_gap / end->reach) / log(end->sigma));
  if (resolve_layer && LaminaLayerExists(layer))
    layers = fmax(layers, ceil(log(layer->width / end->reach) / log(end->sigma)));
  return (PetscInt)fmin(fmax(layers, 1), MAX_LAYERS);
}

static void ChooseEnds(const Geometric *geometric, const LaminaMeshPlan *plan, const LaminaLayer layers[2],
                       PetscBool graded[2])
{
  const PetscBool alone = (PetscBool)(geometric->kind == LAMINA_UNION_NONE);
  const LaminaSides given = geometric->sides || !alone ? (LaminaSides)geometric->sides : plan->sides;

  LaminaMeshChooseEnds(given, layers, graded);
  for (PetscInt side = 0; side < 2 && !given; side++)
    if (LaminaLayerIsRough(&layers[side]) || (alone && LaminaLayerExists(&layers[side])))
      graded[side] = PETSC_TRUE;
}

/* Share out -mesh_n elements. The default ratio grows, rather than go deeper than the default layers. */
static void FitCount(Geometric *geometric, const LaminaMeshPlan *plan, const PetscBool graded[2])
{
  const PetscInt sides = graded[0] && graded[1] ? 2 : 1, layers = (plan->elements - 1) / sides;

  for (PetscInt side = 0; side < 2; side++) {
    End *const end = &geometric->ends[side];
    const PetscReal depth = Distance(end, 1);

    if (!graded[side]) continue;
    end->layers = layers;
    end->reach = LaminaMeshLength(plan) / sides;
    if (geometric->sigma == 0 && layers > 0)
      end->sigma = fmax(end->sigma, pow(fmin(depth / end->reach, 1.0 / (layers + 1)), 1.0 / layers));
  }
  if (sides * layers + 1 < plan->elements) {
    geometric->ends[LAMINA_LEFT].extra = layers + 1;
    geometric->ends[LAMINA_LEFT].extra_distance = LaminaMeshLength(plan) / 2;
  }
}

static PetscErrorCode SetUp(LaminaMesh mesh, void *data, LaminaMeshPlan *plan)
{
  Geometric *const geometric = data;
  const PetscInt kind = geometric->kind;
  LaminaLayer layers[2];
  PetscBool graded[2];

  PetscFunctionBegin;
  PetscCall(LaminaMeshGetLayers(mesh, layers));
  ChooseEnds(geometric, plan, layers, graded);
  for (PetscInt side = 0; side < 2; side++) {
    End *const end = &geometric->ends[side];
    const PetscBool united =
        (PetscBool)(kind == LAMINA_UNION_II || (kind == LAMINA_UNION_III && !graded[side]));

    *end = (End){.reach = LaminaMeshLength(plan) / 2,
                 .sigma = geometric->sigma > 0 ? geometric->sigma : DEFAULT_SIGMA};
    if (graded[side])
      end->layers = geometric->layers >= 0
                        ? geometric->layers
                        : DefaultLayers(end, &layers[side], (PetscBool)!united, plan->degree);
    if (united) Insert(end, LaminaMeshLayerElement(plan, &layers[side], geometric->kappa));
  }
  if (plan->elements_given && geometric->layers < 0 && kind == LAMINA_UNION_NONE)
    FitCount(geometric, plan, graded);
  plan->elements = CountNodes(&geometric->ends[0]) + CountNodes(&geometric->ends[1]) + 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Nodes(void *data, const LaminaMeshPlan *plan, PetscInt first, PetscInt count,
                            LaminaCoordinate nodes[])
{
  const End *const ends = ((const Geometric *)data)->ends;

  for (PetscInt i = first; i < first + count; i++) {
    const LaminaSide side = i <= CountNodes(&ends[LAMINA_LEFT]) ? LAMINA_LEFT : LAMINA_RIGHT;

    nodes[i - first] =
        LaminaMeshPosition(plan, side, Distance(&ends[side], side == LAMINA_LEFT ? i : plan->elements - i));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaMeshCreate_Geometric(LaminaMeshOps *ops)
{
  Geometric *geometric;

  PetscFunctionBegin;
  PetscCall(PetscNew(&geometric));
  *geometric = (Geometric){.layers = -1, .kappa = LAMINA_MESH_KAPPA};
  *ops = (LaminaMeshOps){
      .data = geometric, .setfromoptions = SetFromOptions, .view = View, .setup = SetUp, .nodes = Nodes};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetInteger(LaminaMesh mesh, const char option[], size_t offset, PetscInt most,
                                 PetscInt value)
{
  void *data;

  PetscFunctionBegin;
  PetscCall(LaminaMeshGetTypeData(mesh, TYPE, &data));
  PetscCheck(value >= 0 && value <= most, PetscObjectComm((PetscObject)mesh), PETSC_ERR_USER_INPUT,
             "%s: %" PetscInt_FMT " is not between 0 and %" PetscInt_FMT, option, value, most);
  *(PetscInt *)((char *)data + offset) = value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshGeometricSetUnion(LaminaMesh mesh, LaminaMeshUnion kind)
{
  return SetInteger(mesh, "-mesh_geometric_union", offsetof(Geometric, kind), LAMINA_UNION_III,
                    (PetscInt)kind);
}

PetscErrorCode LaminaMeshGeometricSetSides(LaminaMesh mesh, LaminaSides sides)
{
  return SetInteger(mesh, "-mesh_geometric_sides", offsetof(Geometric, sides), LAMINA_SIDES_BOTH,
                    (PetscInt)sides);
}

PetscErrorCode LaminaMeshGeometricSetLayers(LaminaMesh mesh, PetscInt layers)
{
  return SetInteger(mesh, "-mesh_geometric_layers", offsetof(Geometric, layers), MAX_LAYERS, layers);
}

PetscErrorCode LaminaMeshGeometricSetSigma(LaminaMesh mesh, PetscReal sigma)
{
  return LaminaMeshParameterSet(mesh, &SIGMA, sigma);
}

PetscErrorCode LaminaMeshGeometricSetKappa(LaminaMesh mesh, PetscReal kappa)
{
  return LaminaMeshParameterSet(mesh, &KAPPA, kappa);
}
