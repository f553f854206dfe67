/* M. Stojanovic, "A uniformly accurate finite elements method for singular perturbation problems".
   The trial functions are hats. The test functions are s - alpha B and t + alpha B, with the bubble
   B = 3ts and one alpha an element. All that multiplies a test function is replaced by its
   interpolant at equally spaced points, which makes the integrals a product rule. */
#include "disc/theory.h"
#include "disc/types.h"
#include <lamina/bubble.h>

typedef struct {
  PetscInt interp;
  PetscReal bounds[2];
} Bubble;

/* With l_j the Lagrange polynomials of degree 2 or 3: the integrals of l_j, t l_j and B l_j */
static const struct {
  PetscReal one[4], hat[4], bubble[4];
} moments[] = {
    [2] = {{1. / 6, 2. / 3, 1. / 6}, {0, 1. / 3, 1. / 6}, {1. / 20, 2. / 5, 1. / 20}},
    [3] = {{1. / 8, 3. / 8, 3. / 8, 1. / 8},
           {1. / 60, 3. / 40, 3. / 10, 13. / 120},
           {1. / 40, 9. / 40, 9. / 40, 1. / 40}},
};

/* The value that makes the scheme exact for constant coefficients and no source */
static PetscReal Alpha(const LaminaElement *element)
{
  const PetscReal transport = (element->convection[0] + element->convection[2]) * element->h;

  return transport == 0 ? 0 : LaminaLangevin(transport / (4 * element->diffusion[1]));
}

/* Set the test functions at a point from s, t, B and B', or from their weighted means. */
static void SetTest(const LaminaShapes *shapes, PetscInt point, PetscReal s, PetscReal t, PetscReal upwind,
                    PetscReal upwind_dt)
{
  const PetscInt left = 2 * point, right = left + 1;

  shapes->test[left] = s - upwind;
  shapes->test[right] = t + upwind;
  shapes->test_dt[left] = -1 - upwind_dt;
  shapes->test_dt[right] = 1 + upwind_dt;
}

static PetscErrorCode Shapes(void *data, const LaminaElement *element, const LaminaRule *points,
                             const LaminaShapes *shapes)
{
  const PetscReal alpha = Alpha(element);

  (void)data;
  LaminaPolynomialShapes(1, points, shapes);
  for (PetscInt q = 0; q < points->count; q++) {
    const PetscReal t = points->t[q], s = points->s[q];

    SetTest(shapes, q, s, t, 3 * alpha * t * s, 3 * alpha * (s - t));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Rule(void *data, const LaminaElement *element, LaminaRule *rule)
{
  const Bubble *const bubble = data;
  const PetscInt d = bubble->interp;
  const PetscReal spacing = 1.0 / d;

  rule->count = d + 1;
  for (PetscInt j = 0; j <= d; j++) {
    rule->t[j] = rule->s[d - j] = j * spacing;
    rule->weight[j] = moments[d].one[j];
  }
  /* Data that jump at a node are taken from inside the element. */
  rule->t[0] = LaminaElementNudge(bubble->bounds, element->left, element->h) / element->h;
  rule->s[d] = LaminaElementNudge(bubble->bounds, element->right, element->h) / element->h;
  return PETSC_SUCCESS;
}

/* At point j a test function v counts as (integral of l_j v) / (integral of l_j). */
static PetscErrorCode Tabulate(void *data, const LaminaElement *element, const LaminaRule *rule,
                               const LaminaShapes *shapes)
{
  const PetscInt d = ((const Bubble *)data)->interp;
  const PetscReal alpha = Alpha(element);

  LaminaPolynomialShapes(1, rule, shapes);
  for (PetscInt j = 0; j <= d; j++) {
    const PetscReal scale = 1 / moments[d].one[j];
    const PetscReal t = scale * moments[d].hat[j], s = scale * moments[d].hat[d - j];

    SetTest(shapes, j, s, t, alpha * scale * moments[d].bubble[j], 3 * alpha * (s - t));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SetUp(LaminaDisc disc, void *data, LaminaDiscPlan *plan)
{
  Bubble *const bubble = data;

  PetscFunctionBegin;
  PetscCheck(plan->degree == 1, PetscObjectComm((PetscObject)disc), PETSC_ERR_SUP,
             "-disc_degree: the trial functions of -disc_type bubble are linear. For degree %" PetscInt_FMT
             " use supg or fitted; the degree of the interpolants is -disc_bubble_interp",
             plan->degree);
  PetscCall(LaminaDiscRequire(disc, LAMINA_NEEDS_BOUNDED_DATA | LAMINA_NEEDS_ONE_DIRECTION));
  PetscCall(LaminaDiscRefuseInflowSlope(disc, plan));
  PetscCall(PetscArraycpy(bubble->bounds, LaminaProblemGetTraits(plan->problem)->bounds, 2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(LaminaDisc disc, void *data)
{
  return LaminaOptionsInt((PetscObject)disc, "-disc_bubble_interp",
                          "degree of the data's interpolants, 2 or 3 [2]", 2, 3, &((Bubble *)data)->interp,
                          NULL);
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  return PetscViewerASCIIPrintf(viewer, "interpolants of degree %" PetscInt_FMT "\n",
                                ((const Bubble *)data)->interp);
}

static PetscErrorCode Copy(const void *data, void *second_data)
{
  *(Bubble *)second_data = *(const Bubble *)data;
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaDiscCreate_Bubble(LaminaDiscOps *ops)
{
  Bubble *bubble;

  PetscFunctionBegin;
  PetscCall(PetscNew(&bubble));
  bubble->interp = 2;
  *ops = (LaminaDiscOps){.data = bubble,
                         .setfromoptions = SetFromOptions,
                         .view = View,
                         .setup = SetUp,
                         .shapes = Shapes,
                         .rule = Rule,
                         .tabulate = Tabulate,
                         .copy = Copy};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscBubbleSetInterp(LaminaDisc disc, PetscInt degree)
{
  void *data;

  PetscFunctionBegin;
  PetscCall(LaminaDiscGetTypeData(disc, "bubble", &data));
  PetscCheck(degree == 2 || degree == 3, PetscObjectComm((PetscObject)disc), PETSC_ERR_USER_INPUT,
             "-disc_bubble_interp must be 2 or 3, not %" PetscInt_FMT, degree);
  ((Bubble *)data)->interp = degree;
  PetscFunctionReturn(PETSC_SUCCESS);
}
