/* The scheme of Grossmann, Ludwig and Roos: on each element, freeze the reaction, the source and
   diffusion / r^alpha at the midpoint, solve exactly, and make the flux continuous. */
#include "disc/bessel/interval.h"
#include "disc/types.h"
#include <lamina/bessel.h>

#define BLOCK 256
#define MAX_EXPONENT (1 - 1e-6)
#define PANEL_POINTS 12
#define UNDERFLOW_DECAY 745
#define ALTERNATIVE "-disc_type galerkin on -mesh_type graded_shishkin, or the automatic solver"

typedef struct {
  PetscReal exponent; /* the user's, or negative */
  LaminaProblem problem;
  LaminaCoordinate ends[2];
  PetscReal alpha[2];
} Bessel;

/* An element as seen from the degenerate end */
typedef struct {
  LaminaBesselInterval interval;
  LaminaSide near; /* its vertex on that side */
} Frozen;

/* If both ends are degenerate, each serves its half. */
static Frozen Freeze(const Bessel *bessel, const LaminaElement *element)
{
  const PetscReal gaps[2] = {LaminaCoordinateDistance(bessel->ends[0], element->left),
                             LaminaCoordinateDistance(element->right, bessel->ends[1])};
  const LaminaSide near =
      bessel->alpha[1] > 0 && (bessel->alpha[0] == 0 || gaps[1] < gaps[0]) ? LAMINA_RIGHT : LAMINA_LEFT;
  const PetscReal alpha = bessel->alpha[near], h = element->h, far = gaps[near] + h;

  return (Frozen){{alpha, gaps[near], far, h, element->diffusion[1] * pow(far / (far - h / 2), alpha),
                   element->reaction[1]},
                  near};
}

/* At most BLOCK elements */
static PetscErrorCode FreezeSource(const Bessel *bessel, PetscInt count, const LaminaElement elements[],
                                   PetscReal source[])
{
  PetscReal x[BLOCK], tail[BLOCK];

  for (PetscInt e = 0; e < count; e++) {
    const LaminaCoordinate middle = LaminaElementPosition(&elements[e], 0.5, 0.5);

    x[e] = middle.x;
    tail[e] = middle.tail;
  }
  return LaminaProblemEvaluateCoefficients(bessel->problem,
                                           &(LaminaPoints){.count = count, .x = x, .x_tail = tail},
                                           &(LaminaCoefficients){.source = source});
}

static PetscErrorCode Matrix(void *data, PetscInt count, const LaminaElement elements[], PetscReal matrices[],
                             PetscReal loads[])
{
  const Bessel *const bessel = data;
  PetscReal source[BLOCK];

  PetscFunctionBegin;
  for (PetscInt e = 0; e < count; e++, matrices += 4, loads += 2) {
    if (e % BLOCK == 0) PetscCall(FreezeSource(bessel, PetscMin(BLOCK, count - e), elements + e, source));
    const Frozen frozen = Freeze(bessel, &elements[e]);
    const LaminaBesselFluxes fluxes = LaminaBesselSolveInterval(&frozen.interval);
    const PetscReal left_mass = fluxes.mass[frozen.near], right_mass = fluxes.mass[1 - frozen.near];

    matrices[0] = frozen.interval.reaction * left_mass;
    matrices[1] = -fluxes.coupling;
    matrices[2] = frozen.interval.reaction * right_mass;
    matrices[3] = matrices[2] + fluxes.coupling;
    loads[0] = source[e % BLOCK] * left_mass;
    loads[1] = source[e % BLOCK] * right_mass;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solution at a point of an element: u = weight . (u left, u right, f), and likewise du/dt from
   (u right - u left, c u left - f, c u right - f) */
typedef struct {
  PetscReal weight[3], slope[3];
} Interpolation;

/* Cut the element at the point, and make the flux continuous there. No term cancels, even if c = 0. */
static Interpolation Interpolate(const Frozen *frozen, PetscReal t, PetscReal s)
{
  const LaminaBesselInterval *const whole = &frozen->interval;
  const PetscInt near = (PetscInt)frozen->near, far = 1 - near;
  LaminaBesselInterval inner = *whole, outer = *whole;
  PetscReal coupling[2], mass[2]; /* of the parts to the left and the right, at the cut */

  inner.h = whole->h * (near ? s : t);
  outer.h = whole->h * (near ? t : s);
  /* Where the layers of both vertices have underflowed, u = f/c. */
  if (PetscSqr(fmin(inner.h, outer.h) / UNDERFLOW_DECAY) * whole->reaction > whole->diffusion)
    return (Interpolation){{0, 0, 1 / whole->reaction}, {0, 0, 0}};
  inner.far = outer.near = whole->near + inner.h;
  if (whole->alpha > 0) inner.diffusion *= pow(inner.far / whole->far, whole->alpha);
  for (PetscInt side = 0; side < 2; side++) {
    const LaminaBesselInterval *const part = side == near ? &inner : &outer;
    const LaminaBesselFluxes fluxes =
        part->h > 0 ? LaminaBesselSolveInterval(part) : (LaminaBesselFluxes){INFINITY, {0, 0}};

    coupling[side] = fluxes.coupling;
    mass[side] = fluxes.mass[side != far];
  }
  const PetscReal sum = coupling[0] + coupling[1] + whole->reaction * (mass[0] + mass[1]);
  const PetscReal left = isinf(coupling[0]) ? 1 : coupling[0] / sum,
                  right = isinf(coupling[1]) ? 1 : coupling[1] / sum;
  /* Kept finite at the degenerate end itself, where the slope is not */
  const PetscReal resistance = whole->h / fmax(inner.diffusion, 1e-150 * whole->diffusion);
  return (Interpolation){{left, right, (mass[0] + mass[1]) / sum},
                         {resistance * (left > right ? left * coupling[1] : right * coupling[0]),
                          -resistance * left * mass[1], resistance * right * mass[0]}};
}

static PetscErrorCode Shapes(void *data, const LaminaElement *element, const LaminaRule *points,
                             const LaminaShapes *shapes)
{
  const Frozen frozen = Freeze(data, element);

  for (PetscInt q = 0; q < points->count; q++) {
    const Interpolation at = Interpolate(&frozen, points->t[q], points->s[q]);

    for (PetscInt i = 0, entry = 2 * q; i < 2; i++, entry++) {
      shapes->trial[entry] = shapes->test[entry] = at.weight[i];
      shapes->trial_dt[entry] = shapes->test_dt[entry] =
          (i ? at.slope[0] : -at.slope[0]) + frozen.interval.reaction * at.slope[1 + i];
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Evaluate(void *data, const LaminaElement *element, const PetscReal unknowns[],
                               const LaminaRule *points, PetscReal u[], PetscReal u_dt[])
{
  const Frozen frozen = Freeze(data, element);
  const PetscReal c = frozen.interval.reaction, left = unknowns[0], right = unknowns[1];
  PetscReal f;

  PetscFunctionBegin;
  PetscCall(FreezeSource(data, 1, element, &f));
  for (PetscInt q = 0; q < points->count; q++) {
    const Interpolation at = Interpolate(&frozen, points->t[q], points->s[q]);
    const PetscBool degenerate = (PetscBool)(frozen.interval.alpha > 0 && frozen.interval.near == 0 &&
                                             (frozen.near ? points->s : points->t)[q] == 0);

    u[q] = at.weight[0] * left + at.weight[1] * right + at.weight[2] * f;
    u_dt[q] = at.slope[0] * (right - left) + at.slope[1] * (c * left - f) + at.slope[2] * (c * right - f);
    if (degenerate && u_dt[q] != 0) u_dt[q] = copysign(INFINITY, u_dt[q]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Panels that grow from the length `first` up to `last`, and one for the rest of half the element */
static PetscErrorCode AddPanels(LaminaRule *rule, LaminaSide end, PetscReal first, PetscReal last)
{
  const PetscReal growth = fmax(3, pow(last / first, 1.0 / 7));
  PetscReal from = first;

  PetscFunctionBegin;
  PetscCall(LaminaRuleAddPanel(rule, end, 0, first, PANEL_POINTS));
  while (from < 0.5) {
    const PetscReal to = from >= last ? 0.5 : fmin(growth * from, 0.5);

    PetscCall(LaminaRuleAddPanel(rule, end, from, to, PANEL_POINTS));
    from = to;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Substitute distance = length * v^power in the first panel, for integrands like distance^-alpha. */
static void GradePanel(LaminaRule *rule, LaminaSide end, PetscReal length, PetscReal power)
{
  PetscReal *const near = end == LAMINA_LEFT ? rule->t : rule->s;
  PetscReal *const far = end == LAMINA_LEFT ? rule->s : rule->t;

  for (PetscInt q = 0; q < PANEL_POINTS; q++) {
    const PetscReal stretch = pow(near[q] / length, power - 1);

    near[q] *= stretch;
    far[q] = 1 - near[q];
    rule->weight[q] *= power * stretch;
  }
}

/* For the mass matrix and the norms of the analysis; the scheme itself needs no quadrature. */
static PetscErrorCode Rule(void *data, const LaminaElement *element, LaminaRule *rule)
{
  const Frozen frozen = Freeze(data, element);
  const LaminaBesselInterval *const interval = &frozen.interval;
  const PetscReal alpha = interval->alpha, gamma = 1 - alpha / 2, h = interval->h, decayed = 40;
  const PetscReal width = fmin(sqrt(interval->diffusion / interval->reaction), h / 2);
  /* z grows by 1 over `width` at the far end, and by 1 or more over this distance at the near end */
  const PetscReal near_width = fmax(width * pow(interval->near / interval->far, alpha / 2),
                                    interval->far * pow(gamma * width / interval->far, 1 / gamma));
  const PetscBool rough = (PetscBool)(alpha > 0 && interval->near < near_width);
  const PetscReal first = fmin(rough ? near_width / 64 : near_width, h / 2) / h;

  PetscFunctionBegin;
  rule->count = 0;
  PetscCall(AddPanels(rule, frozen.near, first, pow(decayed, 1 / gamma) * near_width / h));
  if (rough) GradePanel(rule, frozen.near, first, fmin(2 / (1 - alpha), 20));
  PetscCall(AddPanels(rule, frozen.near == LAMINA_LEFT ? LAMINA_RIGHT : LAMINA_LEFT, width / h,
                      decayed * width / h));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Describe the first of this rank's midpoints at which the theory fails, or leave `message` alone. */
static PetscErrorCode CheckMidpoints(const LaminaDiscPlan *plan, char message[LAMINA_MESSAGE_SIZE])
{
  const LaminaMeshPart *const part = LaminaMeshGetPart(plan->mesh);
  PetscReal x[BLOCK], tail[BLOCK], convection[BLOCK], reaction[BLOCK];

  PetscFunctionBegin;
  for (PetscInt first = 0; first < part->count && !message[0]; first += BLOCK) {
    const PetscInt count = PetscMin(BLOCK, part->count - first);

    for (PetscInt i = 0, e = first; i < count; i++, e++) {
      const LaminaCoordinate left = {part->x[e], part->tail[e]}, right = {part->x[e + 1], part->tail[e + 1]};
      const LaminaCoordinate middle = LaminaCoordinateShift(left, LaminaCoordinateDistance(left, right) / 2);

      x[i] = middle.x;
      tail[i] = middle.tail;
    }
    PetscCall(LaminaProblemEvaluateCoefficients(
        plan->problem, &(LaminaPoints){.count = count, .x = x, .x_tail = tail},
        &(LaminaCoefficients){.convection = {convection}, .reaction = reaction}));
    for (PetscInt i = 0; i < count && !message[0]; i++) {
      if (fabs(convection[i]) > 0)
        PetscCall(PetscSNPrintf(message, LAMINA_MESSAGE_SIZE,
                                "-disc_type bessel is for problems without convection, and it is %.6g at x = "
                                "%.6g. Use -disc_type supg, fitted or galerkin, or the automatic solver",
                                convection[i], x[i]));
      else if (reaction[i] < 0)
        PetscCall(
            PetscSNPrintf(message, LAMINA_MESSAGE_SIZE,
                          "-disc_type bessel needs a reaction that is not negative, and it is %.6g at x "
                          "= %.6g. Use " ALTERNATIVE,
                          reaction[i], x[i]));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A given exponent applies to the degenerate ends, or else to the left one. */
static PetscErrorCode FindExponents(MPI_Comm comm, Bessel *bessel)
{
  PetscFunctionBegin;
  for (LaminaSide end = LAMINA_LEFT; end <= LAMINA_RIGHT; end++) {
    LaminaLayer layer;

    PetscCall(LaminaProblemGetLayer(bessel->problem, end, &layer));
    bessel->ends[end] = (LaminaCoordinate){LaminaProblemGetTraits(bessel->problem)->bounds[end], 0};
    bessel->alpha[end] = fmax(layer.exponent, 0);
  }
  const PetscBool right = (PetscBool)(bessel->alpha[LAMINA_RIGHT] > 0),
                  left = (PetscBool)(bessel->alpha[LAMINA_LEFT] > 0 || !right);
  if (bessel->exponent >= 0 && left) bessel->alpha[LAMINA_LEFT] = bessel->exponent;
  if (bessel->exponent >= 0 && right) bessel->alpha[LAMINA_RIGHT] = bessel->exponent;
  const PetscReal largest = fmax(bessel->alpha[0], bessel->alpha[1]);
  PetscCheck(largest <= MAX_EXPONENT, comm, PETSC_ERR_SUP,
             "-disc_type bessel needs an exponent below 1, and the diffusion vanishes like distance^%.6g. "
             "Use " ALTERNATIVE,
             largest);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(LaminaDisc disc, void *data, LaminaDiscPlan *plan)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)disc);
  Bessel *const bessel = data;
  const unsigned source_variables = LaminaProblemGetTraits(plan->problem)->variables[LAMINA_SOURCE];
  char message[LAMINA_MESSAGE_SIZE] = "";

  PetscFunctionBegin;
  PetscCheck(plan->dimension == 1, comm, PETSC_ERR_SUP, "-disc_type bessel has no 2D form. Use " ALTERNATIVE);
  PetscCheck(!(source_variables & (LAMINA_VAR_U | LAMINA_VAR_UX)), comm, PETSC_ERR_SUP,
             "-disc_type bessel is for linear equations, and -source uses u or ux. Use " ALTERNATIVE);
  PetscCheck(plan->degree == 1, comm, PETSC_ERR_SUP,
             "-disc_degree: -disc_type bessel has no higher degrees. Use " ALTERNATIVE);
  bessel->problem = plan->problem;
  PetscCall(CheckMidpoints(plan, message));
  PetscCall(LaminaRaiseTogether(comm, PETSC_ERR_SUP, message));
  PetscCall(FindExponents(comm, bessel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(LaminaDisc disc, void *data)
{
  Bessel *const bessel = data;

  return LaminaOptionsReal((PetscObject)disc, "-disc_bessel_exponent",
                           "the diffusion vanishes like distance^exponent [from the problem]", 0,
                           MAX_EXPONENT, &bessel->exponent, NULL);
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  const Bessel *const bessel = data;

  if (!bessel->problem) return PETSC_SUCCESS;
  return PetscViewerASCIIPrintf(viewer, "exponent %.6g at the left end, %.6g at the right\n",
                                bessel->alpha[0], bessel->alpha[1]);
}

static PetscErrorCode Copy(const void *data, void *second_data)
{
  ((Bessel *)second_data)->exponent = ((const Bessel *)data)->exponent;
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaDiscCreate_Bessel(LaminaDiscOps *ops)
{
  Bessel *bessel;

  PetscFunctionBegin;
  PetscCall(PetscNew(&bessel));
  bessel->exponent = -1;
  *ops = (LaminaDiscOps){.data = bessel,
                         .setfromoptions = SetFromOptions,
                         .view = View,
                         .setup = SetUp,
                         .shapes = Shapes,
                         .rule = Rule,
                         .matrix = Matrix,
                         .evaluate = Evaluate,
                         .copy = Copy};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscBesselSetExponent(LaminaDisc disc, PetscReal exponent)
{
  void *data;

  PetscFunctionBegin;
  PetscCall(LaminaDiscGetTypeData(disc, "bessel", &data));
  PetscCheck(exponent >= 0 && exponent <= MAX_EXPONENT, PetscObjectComm((PetscObject)disc),
             PETSC_ERR_USER_INPUT, "-disc_bessel_exponent: %.6g is not between 0 and %.6g", exponent,
             MAX_EXPONENT);
  ((Bessel *)data)->exponent = exponent;
  PetscFunctionReturn(PETSC_SUCCESS);
}
