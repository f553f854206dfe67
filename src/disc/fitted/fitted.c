/* P. P. N. de Groen and P. W. Hemker, "Error bounds for exponentially fitted Galerkin methods applied
   to stiff two-point boundary value problems" (1979). */
#include "disc/fitted/rule.h"
#include "disc/theory.h"
#include "disc/types.h"

/* The rule allows for data that change by a factor e over this share of the domain. */
#define DATA_SCALE (1.0 / 64)

typedef struct {
  LaminaFittedSpace trial, test;
  PetscBool test_given;
  PetscInt given_k; /* -1 if there is none */
  /* From setup */
  PetscInt k;
  PetscBool nonlinear;
  LaminaCoordinate ends[2];
} Fitted;

static const char *const space_names[] = {"P", "E", "F", "EF", NULL};

/* From the element to the end of the domain on one of its sides */
static PetscReal ToBoundary(const Fitted *fitted, const LaminaElement *element, LaminaSide side)
{
  return fabs(
      LaminaCoordinateDistance(side == LAMINA_LEFT ? element->left : element->right, fitted->ends[side]));
}

static PetscErrorCode Shapes(void *data, const LaminaElement *element, const LaminaRule *points,
                             const LaminaShapes *shapes)
{
  const Fitted *const fitted = data;
  const LaminaFittedFlow flow = LaminaFittedFlowOf(element);
  const size_t size = (size_t)points->count * (size_t)(fitted->k + 2) * sizeof(PetscReal);
  /* The row of a condition on u' at the inflow is of size diffusion/h. Tested with a hat it would be the
     difference of rows of the size of the convection. */
  const PetscBool layer_vertex = (PetscBool)(ToBoundary(fitted, element, flow.inflow) == 0);

  LaminaFittedTabulate(fitted->trial, fitted->k, &flow, PETSC_FALSE, points, shapes->trial, shapes->trial_dt);
  if (fitted->test == fitted->trial && !layer_vertex) {
    memcpy(shapes->test, shapes->trial, size);
    memcpy(shapes->test_dt, shapes->trial_dt, size);
  } else
    LaminaFittedTabulate(fitted->test, fitted->k, &flow, layer_vertex, points, shapes->test, shapes->test_dt);
  return PETSC_SUCCESS;
}

static LaminaFittedIntegrand IntegrandOf(const Fitted *fitted, const LaminaElement *element)
{
  const LaminaFittedFlow flow = LaminaFittedFlowOf(element);
  const PetscReal data_decay = element->h / (DATA_SCALE * (fitted->ends[1].x - fitted->ends[0].x));
  const PetscInt trial_factors = fitted->nonlinear ? 2 : 1;
  LaminaFittedIntegrand integrand = {flow, fitted->k, {0, 0}, data_decay};

  integrand.factors[flow.inflow] =
      trial_factors * LaminaFittedHasInflowLayer(fitted->trial) + LaminaFittedHasInflowLayer(fitted->test);
  integrand.factors[flow.outflow] =
      trial_factors * LaminaFittedHasOutflowLayer(fitted->trial) + LaminaFittedHasOutflowLayer(fitted->test);
  /* A manufactured source has the boundary layer in it too. */
  if (ToBoundary(fitted, element, flow.outflow) * flow.z[flow.outflow] < LAMINA_FITTED_EXTENT * element->h)
    integrand.factors[flow.outflow]++;
  return integrand;
}

static PetscErrorCode Rule(void *data, const LaminaElement *element, LaminaRule *rule)
{
  const LaminaFittedIntegrand integrand = IntegrandOf(data, element);

  return LaminaFittedRule(&integrand, rule);
}

static void Layers(void *data, const LaminaElement *element, PetscReal widths[2])
{
  const LaminaFittedIntegrand integrand = IntegrandOf(data, element);

  for (PetscInt side = LAMINA_LEFT; side <= LAMINA_RIGHT; side++)
    widths[side] = integrand.factors[side] && integrand.flow.z[side] > 1 ? 1 / integrand.flow.z[side] : 0;
}

static PetscErrorCode CheckSpaces(MPI_Comm comm, const Fitted *fitted, PetscBool oblique)
{
  const LaminaFittedSpace trial = fitted->trial, test = fitted->test;
  /* Between two different spaces, the trial layer must be at the outflow and the test layer at the inflow. */
  const PetscBool stable =
      (PetscBool)(!LaminaFittedHasInflowLayer(trial) && !LaminaFittedHasOutflowLayer(test));

  PetscFunctionBegin;
  PetscCheck(
      trial == test || stable, comm, PETSC_ERR_SUP,
      "-disc_fitted_trial %s does not go with -disc_fitted_test %s. The trial/test pairs are P/P, E/E, "
      "F/F, EF/EF, E/P, E/F and P/F",
      space_names[trial], space_names[test]);
  /* In 2D each axis's operator is multiplied by the other's mass matrix, and that of E/F tends to a
     singular one. */
  PetscCheck(!(oblique && trial == LAMINA_FITTED_E && test == LAMINA_FITTED_F), comm, PETSC_ERR_SUP,
             "-disc_fitted_test: the pair E/F is unstable when the convection has two components. Use "
             "-disc_fitted_test P, or -disc_fitted_trial P for the best nodal values");
  PetscCheck(trial != LAMINA_FITTED_EF || fitted->k > 0, comm, PETSC_ERR_SUP,
             "-disc_fitted_k: the space EF needs k >= 1, to hold a constant and two exponentials");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static LaminaFittedSpace DefaultTest(LaminaFittedSpace trial, PetscBool oblique)
{
  if (trial == LAMINA_FITTED_EF) return LAMINA_FITTED_EF;
  return trial == LAMINA_FITTED_E && oblique ? LAMINA_FITTED_P : LAMINA_FITTED_F;
}

static PetscInt DefaultDegree(const void *data, PetscInt suggested)
{
  const Fitted *const fitted = data;

  (void)suggested;
  return fitted->given_k >= 0 ? fitted->given_k + 1 : 2;
}

static PetscErrorCode SetUp(LaminaDisc disc, void *data, LaminaDiscPlan *plan)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)disc);
  const LaminaProblemTraits *const traits = LaminaProblemGetTraits(plan->problem);
  Fitted *const fitted = data;

  PetscFunctionBegin;
  fitted->k = fitted->given_k >= 0 ? fitted->given_k : plan->degree - 1;
  PetscCheck(fitted->k <= LAMINA_FITTED_MAX_K, comm, PETSC_ERR_SUP,
             "-disc_degree: -disc_type fitted goes up to degree %d (k = %d); galerkin and supg go higher",
             LAMINA_FITTED_MAX_K + 1, LAMINA_FITTED_MAX_K);
  PetscCheck(plan->degree == fitted->k + 1, comm, PETSC_ERR_USER_INPUT,
             "-disc_degree %" PetscInt_FMT " contradicts -disc_fitted_k %" PetscInt_FMT
             ": the degree is k + 1. Give only one of them",
             plan->degree, fitted->k);
  if (!fitted->test_given) fitted->test = DefaultTest(fitted->trial, plan->oblique);
  PetscCall(CheckSpaces(comm, fitted, plan->oblique));
  /* The exponents are convection/diffusion at the nodes, which must be finite and of one sign. */
  if ((fitted->trial != LAMINA_FITTED_P || fitted->test != LAMINA_FITTED_P) &&
      !traits->zero[LAMINA_CONVECTION])
    PetscCall(LaminaDiscRequire(disc, LAMINA_NEEDS_BOUNDED_LOWER_ORDER | LAMINA_NEEDS_ONE_DIRECTION |
                                          LAMINA_NEEDS_POSITIVE_DIFFUSION));
  if (fitted->trial == LAMINA_FITTED_E && !LaminaFittedHasInflowLayer(fitted->test))
    PetscCall(LaminaDiscRefuseInflowSlope(disc, plan));
  fitted->nonlinear = plan->nonlinear;
  fitted->ends[LAMINA_LEFT] = (LaminaCoordinate){traits->bounds[0], 0};
  fitted->ends[LAMINA_RIGHT] = (LaminaCoordinate){traits->bounds[1], 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(LaminaDisc disc, void *data)
{
  PetscObject object = (PetscObject)disc;
  Fitted *const fitted = data;
  PetscInt trial = fitted->trial, test = fitted->test;
  PetscBool set;

  PetscFunctionBegin;
  PetscCall(LaminaOptionsChoice(object, "-disc_fitted_trial", "trial space [E]", space_names, &trial, NULL));
  PetscCall(LaminaOptionsChoice(object, "-disc_fitted_test",
                                "test space [F, if that goes with the trial space]", space_names, &test,
                                &set));
  if (set) fitted->test_given = PETSC_TRUE;
  PetscCall(LaminaOptionsInt(object, "-disc_fitted_k", "bubbles an element [1]", 0, LAMINA_FITTED_MAX_K,
                             &fitted->given_k, NULL));
  fitted->trial = (LaminaFittedSpace)trial;
  fitted->test = (LaminaFittedSpace)test;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  const Fitted *const fitted = data;

  return PetscViewerASCIIPrintf(viewer, "trial space %s, test space %s, k = %" PetscInt_FMT "\n",
                                space_names[fitted->trial], space_names[fitted->test],
                                fitted->given_k >= 0 ? fitted->given_k : fitted->k);
}

static PetscErrorCode Copy(const void *data, void *second_data)
{
  *(Fitted *)second_data = *(const Fitted *)data;
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaDiscCreate_Fitted(LaminaDiscOps *ops)
{
  Fitted *fitted;

  PetscFunctionBegin;
  PetscCall(PetscNew(&fitted));
  *fitted = (Fitted){.trial = LAMINA_FITTED_E, .test = LAMINA_FITTED_F, .given_k = -1, .k = 1};
  *ops = (LaminaDiscOps){.data = fitted,
                         .setfromoptions = SetFromOptions,
                         .view = View,
                         .setup = SetUp,
                         .shapes = Shapes,
                         .rule = Rule,
                         .copy = Copy,
                         .layers = Layers,
                         .default_degree = DefaultDegree};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscFittedSetSpaces(LaminaDisc disc, LaminaFittedSpace trial, LaminaFittedSpace test)
{
  void *data;

  PetscFunctionBegin;
  PetscCall(LaminaDiscGetTypeData(disc, "fitted", &data));
  PetscCheck((unsigned)trial <= LAMINA_FITTED_EF && (unsigned)test <= LAMINA_FITTED_EF,
             PetscObjectComm((PetscObject)disc), PETSC_ERR_ARG_OUTOFRANGE, "The spaces are P, E, F and EF");
  ((Fitted *)data)->trial = trial;
  ((Fitted *)data)->test = test;
  ((Fitted *)data)->test_given = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscFittedSetK(LaminaDisc disc, PetscInt k)
{
  void *data;

  PetscFunctionBegin;
  PetscCall(LaminaDiscGetTypeData(disc, "fitted", &data));
  PetscCheck(k >= 0 && k <= LAMINA_FITTED_MAX_K, PetscObjectComm((PetscObject)disc), PETSC_ERR_USER_INPUT,
             "-disc_fitted_k: %" PetscInt_FMT " is not between 0 and %d", k, LAMINA_FITTED_MAX_K);
  ((Fitted *)data)->given_k = k;
  PetscFunctionReturn(PETSC_SUCCESS);
}
