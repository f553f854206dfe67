/* The length over which diffusion balances convection and reaction. */
#include "problem/section.h"

enum { BLOCK = LAMINA_PROBLEM_BLOCK };

PetscBool LaminaSectionIsUniform(LaminaSection section)
{
  const unsigned *variables = section.problem->traits.variables;
  const unsigned used = variables[LAMINA_DIFFUSION] | variables[LAMINA_CONVECTION] |
                        variables[LAMINA_CONVECTION_Y] | variables[LAMINA_REACTION];

  return (PetscBool)(!(used & (section.line.axis ? LAMINA_VAR_Y : LAMINA_VAR_X)) &&
                     !(variables[LAMINA_SOURCE] & LAMINA_VAR_STATE));
}

PetscErrorCode LaminaSectionOperator(LaminaSection section, PetscReal x, PetscInt direction, PetscInt count,
                                     const PetscReal distances[], LaminaOperator operators[])
{
  const LaminaProblemTraits *traits = &section.problem->traits;
  const PetscInt axis = section.line.axis;
  const PetscBool plane = (PetscBool)(traits->dimension == 2);
  const PetscReal *sides = traits->bounds + 2 * (1 - axis);
  PetscReal place[BLOCK], tail[BLOCK], across[BLOCK], u[BLOCK], slope[BLOCK];
  PetscReal diffusion[BLOCK], convection[2][BLOCK], reaction[BLOCK];
  const LaminaCoefficients terms = {.diffusion = diffusion,
                                    .convection = {convection[0], plane ? convection[1] : NULL},
                                    .reaction = reaction};
  LaminaPoints points = {.count = count, .x = place, .x_tail = tail};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) {
    const LaminaCoordinate at =
        LaminaCoordinateShift((LaminaCoordinate){x, 0}, (PetscReal)direction * distances[i]);

    place[i] = at.x;
    tail[i] = at.tail;
  }
  if (traits->variables[LAMINA_SOURCE] & LAMINA_VAR_STATE) {
    PetscCall(LaminaSectionGuess(section, &points, u, slope));
    points.u = u;
    points.ux = slope;
  }
  if (plane) points = LaminaSectionLift(section, &points, 0, across);
  PetscCall(LaminaProblemEvaluateOperator(section.problem, &points, &terms, NULL));
  for (PetscInt i = 0; i < count; i++)
    operators[i] = (LaminaOperator){diffusion[i], (PetscReal)direction * convection[axis][i], reaction[i],
                                    plane ? fabs(convection[1 - axis][i]) / (sides[1] - sides[0]) : 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal LaminaOperatorStiffness(LaminaOperator at, PetscReal width)
{
  return (fabs(at.convection) + (fabs(at.reaction) + at.crossflow) * width) * width / at.diffusion;
}

/* The first table spans 18 decades. The second, since 1.49^7 > 16, covers one step of the first, and gives
   the width within the factor 1.5 that is promised. */
enum { COARSE_COUNT = 16, FINE_COUNT = 8 };
static const PetscReal COARSE_RATIO = 16, FINE_RATIO = 1.49;
/* A stiffness that keeps this share of itself over a step tends to a limit, and not to 0. */
static const PetscReal LEVELLING = 0.9;
/* Another table below this distance would come close to underflow. */
static const PetscReal LEAST_DISTANCE = 1e-250;

/* Distances that grow by a fixed ratio, with the stiffness at each */
typedef struct {
  PetscReal distance[COARSE_COUNT], stiffness[COARSE_COUNT];
  PetscInt first_stiff; /* the first to reach 1, or the count */
} StiffnessTable;

static PetscErrorCode Tabulate(LaminaSection section, PetscReal x, PetscInt direction, PetscReal top,
                               PetscReal ratio, PetscInt count, StiffnessTable *table)
{
  const PetscReal step = 1 / ratio;
  LaminaOperator operators[COARSE_COUNT];

  PetscFunctionBegin;
  table->distance[count - 1] = top;
  for (PetscInt i = count - 1; i > 0; i--) table->distance[i - 1] = table->distance[i] * step;
  PetscCall(LaminaSectionOperator(section, x, direction, count, table->distance, operators));
  table->first_stiff = count;
  for (PetscInt i = count - 1; i >= 0; i--) {
    /* A diffusion that has been rounded to 0 says nothing. */
    table->stiffness[i] =
        operators[i].diffusion > 0 ? LaminaOperatorStiffness(operators[i], table->distance[i]) : 0;
    if (table->stiffness[i] >= 1) table->first_stiff = i;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the stiffness passes 1 below entry `high`; exact for a power of the distance */
static PetscReal Crossing(const StiffnessTable *table, PetscInt high)
{
  const PetscReal *distance = table->distance + high - 1, *stiffness = table->stiffness + high - 1;

  if (!(stiffness[0] > 0) || !isfinite(stiffness[1])) return distance[1];
  return distance[0] * pow(distance[1] / distance[0], log(stiffness[0]) / log(stiffness[0] / stiffness[1]));
}

PetscErrorCode LaminaSectionLayerWidth(LaminaSection section, PetscReal x, PetscInt direction,
                                       PetscReal *width)
{
  const PetscReal *ends = LaminaSectionEnds(section), zero = 0;
  PetscReal top = direction > 0 ? ends[1] - x : x - ends[0];
  LaminaOperator at;
  StiffnessTable table;

  PetscFunctionBegin;
  *width = ends[1] - ends[0];
  if (LaminaSectionIsUniform(section)) {
    PetscCall(LaminaSectionOperator(section, x, direction, 1, &zero, &at));
    const PetscReal speed = fabs(at.convection) / (2 * at.diffusion);

    *width =
        fmin(*width, 1 / (speed + hypot(speed, sqrt((fabs(at.reaction) + at.crossflow) / at.diffusion))));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!(top > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  do {
    PetscCall(Tabulate(section, x, direction, top, COARSE_RATIO, COARSE_COUNT, &table));
    if (table.first_stiff == COARSE_COUNT) PetscFunctionReturn(PETSC_SUCCESS);
    top = table.distance[table.first_stiff];
    /* As for a convection of 2/x: the solution is a power of the distance, with no width of its own. */
    if (!table.first_stiff &&
        (!(table.stiffness[0] < LEVELLING * table.stiffness[1]) || top < LEAST_DISTANCE))
      PetscFunctionReturn(PETSC_SUCCESS);
  } while (!table.first_stiff);
  PetscCall(Tabulate(section, x, direction, top, FINE_RATIO, FINE_COUNT, &table));
  *width = table.first_stiff % FINE_COUNT ? Crossing(&table, table.first_stiff) : table.distance[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaProblemLayerWidth(LaminaProblem problem, PetscReal x, PetscInt direction,
                                       PetscReal *width)
{
  LaminaSection sections[LAMINA_MAX_SECTIONS];
  const PetscInt count = LaminaProblemSections(problem, sections);

  PetscFunctionBegin;
  *width = PETSC_MAX_REAL;
  for (PetscInt i = 0; i < count; i++) {
    PetscReal here;

    PetscCall(LaminaSectionLayerWidth(sections[i], x, direction, &here));
    *width = fmin(*width, here);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
