/* The graded Shishkin mesh of Grossmann, Ludwig and Roos, for -(e^2 x^alpha u')' + c u = f with
   c >= c0^2. A third of the elements lie at each end, up to where its layer has decayed to N^-sigma.
   With gamma = 1 - alpha/2 that layer is like exp(-c0 x^gamma / (gamma e)); alpha is 0 at a regular end. */
#include "mesh/types/types.h"
#include <lamina/graded_shishkin.h>

#define REACTION_SAMPLES 129

typedef struct {
  LaminaMeshZone zones[2]; /* first, for the shared callbacks */
  PetscReal mu, sigma, c0; /* 0 stands for the default */
  PetscReal exponent;      /* so does a negative one */
} GradedShishkin;

static const char TYPE[] = "graded_shishkin";
static const LaminaMeshParameter MU = {TYPE,
                                       "-mesh_graded_shishkin_mu",
                                       "the grading is (i/M)^(1/mu) [0.2, or less if the problem needs it]",
                                       1e-3,
                                       1,
                                       offsetof(GradedShishkin, mu)};
static const LaminaMeshParameter SIGMA = {
    TYPE,
    "-mesh_graded_shishkin_sigma",
    "a layer has decayed to N^-sigma where the fine part ends [degree + 1]",
    1e-6,
    1e6,
    offsetof(GradedShishkin, sigma)};
static const LaminaMeshParameter EXPONENT = {
    TYPE,
    "-mesh_graded_shishkin_exponent",
    "the diffusion vanishes like distance^exponent [from the problem]",
    0,
    1 - 1e-6,
    offsetof(GradedShishkin, exponent)};
static const LaminaMeshParameter C0 = {
    TYPE,  "-mesh_graded_shishkin_c0",  "the reaction is at least c0^2 [from the problem]", 1e-300,
    1e300, offsetof(GradedShishkin, c0)};

static PetscErrorCode SetFromOptions(LaminaMesh mesh, void *data)
{
  PetscFunctionBegin;
  PetscCall(LaminaMeshParameterRead(mesh, data, &MU));
  PetscCall(LaminaMeshParameterRead(mesh, data, &SIGMA));
  PetscCall(LaminaMeshParameterRead(mesh, data, &EXPONENT));
  PetscCall(LaminaMeshParameterRead(mesh, data, &C0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The root of the least reaction, or 0 if that is not positive */
static PetscErrorCode FindC0(const LaminaMeshPlan *plan, PetscReal *c0)
{
  PetscReal x[REACTION_SAMPLES], reaction[REACTION_SAMPLES], least = INFINITY;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < REACTION_SAMPLES; i++)
    x[i] = fmin(plan->left.x + LaminaMeshLength(plan) * i / (REACTION_SAMPLES - 1), plan->right.x);
  PetscCall(LaminaProblemEvaluateCoefficients(plan->problem,
                                              &(LaminaPoints){.count = REACTION_SAMPLES, .x = x},
                                              &(LaminaCoefficients){.reaction = reaction}));
  for (PetscInt i = 0; i < REACTION_SAMPLES; i++) least = fmin(least, reaction[i]);
  *c0 = sqrt(fmax(least, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Put the user's exponent in the layer, with the coefficient that fits the diffusion in the middle. */
static PetscErrorCode ImposeExponent(const LaminaMeshPlan *plan, PetscReal exponent, LaminaLayer *layer)
{
  const PetscReal half = LaminaMeshLength(plan) / 2, middle = plan->left.x + half;
  PetscReal diffusion;

  PetscFunctionBegin;
  if (exponent < 0 || exponent == layer->exponent) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaProblemEvaluateCoefficients(plan->problem, &(LaminaPoints){.count = 1, .x = &middle},
                                              &(LaminaCoefficients){.diffusion = &diffusion}));
  layer->exponent = exponent;
  layer->coefficient = diffusion / pow(half, exponent);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The distance at which the layer has fallen by exp(-decay) */
static PetscReal LayerLength(const LaminaLayer *layer, PetscReal c0, PetscReal decay)
{
  const PetscReal gamma = 1 - layer->exponent / 2;

  if (c0 > 0 && gamma > 0 && layer->kind != LAMINA_LAYER_CONVECTION)
    return pow(decay * gamma * sqrt(layer->coefficient) / c0, 1 / gamma);
  return LaminaLayerExists(layer) ? decay * layer->safe_width : INFINITY;
}

static PetscErrorCode SetUp(LaminaMesh mesh, void *data, LaminaMeshPlan *plan)
{
  GradedShishkin *const graded = data;
  const PetscInt fine = plan->elements / 3;
  const PetscReal decay = (graded->sigma > 0 ? graded->sigma : plan->degree + 1) * log(plan->elements);
  PetscReal c0 = graded->c0, width;
  LaminaLayer layers[2];
  PetscBool ends[2];

  PetscFunctionBegin;
  for (LaminaSide end = LAMINA_LEFT; end <= LAMINA_RIGHT; end++)
    PetscCall(LaminaProblemGetLayer(plan->problem, end, &layers[end]));
  LaminaMeshChooseEnds(plan->sides, layers, ends);
  if (c0 == 0) PetscCall(FindC0(plan, &c0));
  for (LaminaSide end = LAMINA_LEFT; end <= LAMINA_RIGHT; end++) {
    LaminaMeshZone *const zone = &graded->zones[end];

    if (ends[end]) PetscCall(ImposeExponent(plan, graded->exponent, &layers[end]));
    PetscCall(LaminaMeshGetGivenWidth(mesh, end, &width));
    const PetscReal length = width > 0 ? decay * width : LayerLength(&layers[end], c0, decay);
    zone->elements = fine;
    zone->length = fine ? fmin(length, LaminaMeshLength(plan) / 3) : 0;
    zone->power = ends[end] ? LaminaMeshGradingPower(graded->mu, &layers[end], plan->degree, fine) : 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshCreate_GradedShishkin(LaminaMeshOps *ops)
{
  GradedShishkin *graded;

  PetscFunctionBegin;
  PetscCall(PetscNew(&graded));
  graded->exponent = -1;
  *ops = (LaminaMeshOps){.data = graded,
                         .setfromoptions = SetFromOptions,
                         .view = LaminaMeshZonesView,
                         .setup = SetUp,
                         .nodes = LaminaMeshZonesNodes};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaMeshGradedShishkinSetMu(LaminaMesh mesh, PetscReal mu)
{
  return LaminaMeshParameterSet(mesh, &MU, mu);
}

PetscErrorCode LaminaMeshGradedShishkinSetSigma(LaminaMesh mesh, PetscReal sigma)
{
  return LaminaMeshParameterSet(mesh, &SIGMA, sigma);
}

PetscErrorCode LaminaMeshGradedShishkinSetExponent(LaminaMesh mesh, PetscReal exponent)
{
  return LaminaMeshParameterSet(mesh, &EXPONENT, exponent);
}

PetscErrorCode LaminaMeshGradedShishkinSetC0(LaminaMesh mesh, PetscReal c0)
{
  return LaminaMeshParameterSet(mesh, &C0, c0);
}
