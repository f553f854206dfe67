/* The reduced problem, convection v' + reaction v = source(x, v). With convection it is marched from
   the inflow by the implicit midpoint rule; without, it is solved node by node. Newton's method runs
   over a stretch of nodes at once, so that the coefficients are evaluated in blocks. Every rank
   does the whole march, and so meets the same refusals. */
#include "disc/subset/subset.h"

enum { LONGEST = 256, STRETCH_STEPS = 6, NODE_STEPS = 200 };

typedef struct {
  const Subset *subset;
  PetscInt flow;   /* the sign of the convection */
  PetscReal blend; /* the new node's weight in the point where the equation is taken */
  PetscInt count;
  PetscReal behind;      /* v at the node before the stretch, or the seed of the first */
  PetscReal v[LONGEST];  /* at its nodes, in the order of the march */
  PetscReal dx[LONGEST]; /* signed steps */
  PetscReal size;        /* max|v| so far */
  PetscReal x[LONGEST], tail[LONGEST], u[LONGEST], ux[LONGEST];
  PetscReal diffusion[LONGEST], p[LONGEST], q[LONGEST], f[LONGEST], f_u[LONGEST], f_ux[LONGEST];
} Stretch;

PetscErrorCode LaminaSubsetRefuse(const Subset *subset, const char feature[], const char instead[])
{
  SETERRQ(PetscObjectComm((PetscObject)subset->disc), PETSC_ERR_SUP,
          "-disc_type %s does not cover %s; use %s, or no -disc_type and no mesh for the automatic solver",
          subset->ritz ? "ritz_subset" : "subset", feature, instead);
}

static PetscErrorCode RefuseAt(const Stretch *stretch, PetscInt k, const char feature[], const char instead[])
{
  char text[LAMINA_MESSAGE_SIZE];

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(text, sizeof(text), "%s (near x = %g)", feature, stretch->x[k]));
  PetscCall(LaminaSubsetRefuse(stretch->subset, text, instead));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt NodeOf(const Stretch *stretch, PetscInt position)
{
  return stretch->flow < 0 ? stretch->subset->elements - position : position;
}

/* Place the stretch on the `count` nodes from this position of the march. */
static PetscErrorCode Place(Stretch *stretch, PetscInt position, PetscInt count)
{
  const PetscInt before = stretch->flow ? 1 : 0, last = count + before - 1;
  LaminaCoordinate nodes[LONGEST + 1];

  PetscFunctionBegin;
  PetscCall(LaminaMeshGetNodes(stretch->subset->mesh,
                               NodeOf(stretch, stretch->flow < 0 ? position + count - 1 : position - before),
                               last + 1, nodes));
  stretch->count = count;
  for (PetscInt k = 0; k < count; k++) {
    const LaminaCoordinate from = nodes[stretch->flow < 0 ? last - k : k];
    const LaminaCoordinate to = nodes[stretch->flow < 0 ? last - k - 1 : k + before];
    const PetscReal dx = LaminaCoordinateDistance(from, to);
    const LaminaCoordinate point = LaminaCoordinateShift(from, dx / 2);

    stretch->x[k] = point.x;
    stretch->tail[k] = point.tail;
    stretch->dx[k] = stretch->flow ? dx : 1;
    stretch->v[k] = stretch->behind;
    stretch->ux[k] = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(Stretch *stretch, PetscBool check)
{
  const LaminaPoints points = {
      .count = stretch->count, .x = stretch->x, .x_tail = stretch->tail, .u = stretch->u, .ux = stretch->ux};
  LaminaCoefficients wanted = {.source = stretch->f, .source_u = stretch->f_u};
  char message[LAMINA_MESSAGE_SIZE] = "";

  PetscFunctionBegin;
  for (PetscInt k = 0; k < stretch->count; k++)
    stretch->u[k] =
        stretch->blend * stretch->v[k] + (1 - stretch->blend) * (k ? stretch->v[k - 1] : stretch->behind);
  if (check) {
    wanted.diffusion = stretch->diffusion;
    wanted.convection[0] = stretch->p;
    wanted.reaction = stretch->q;
    wanted.source_gradient[0] = stretch->f_ux;
  }
  PetscCall(LaminaProblemEvaluateCoefficients(stretch->subset->problem, &points, &wanted));
  if (!check) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaProblemDescribeBadValue(stretch->subset->problem, &points, &wanted, message));
  PetscCheck(!message[0], PetscObjectComm((PetscObject)stretch->subset->disc), PETSC_ERR_USER_INPUT, "%s",
             message);
  for (PetscInt k = 0; k < stretch->count; k++) {
    if (fabs(stretch->f_ux[k]) > 0)
      PetscCall(LaminaSubsetRefuse(stretch->subset, "a source that uses ux", "supg"));
    if (stretch->subset->ritz && stretch->p[k] != 0)
      PetscCall(LaminaSubsetRefuse(stretch->subset, "convection", "subset"));
    if (PetscSign(stretch->p[k]) != stretch->flow)
      PetscCall(RefuseAt(stretch, k, "a convection that vanishes or changes sign", "supg"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One Newton step on the bidiagonal system. Returns its largest change, or NaN. */
static PetscReal Improve(Stretch *stretch)
{
  PetscReal old_behind = stretch->behind, change = 0, largest = 0;

  for (PetscInt k = 0; k < stretch->count; k++) {
    const PetscReal speed = stretch->p[k] / stretch->dx[k], decay = stretch->q[k] - stretch->f_u[k];
    const PetscReal defect =
        speed * (stretch->v[k] - old_behind) + stretch->q[k] * stretch->u[k] - stretch->f[k];

    change = (change * (speed - (1 - stretch->blend) * decay) - defect) / (speed + stretch->blend * decay);
    old_behind = stretch->v[k];
    stretch->v[k] += change;
    largest = PetscMax(largest, fabs(change));
  }
  return isfinite(change) ? largest : NAN;
}

/* `steps` is the number taken, or 0 if they led to no solution. */
static PetscErrorCode SolveStretch(Stretch *stretch, PetscInt *steps)
{
  const PetscBool linear = (PetscBool) !(
      LaminaProblemGetTraits(stretch->subset->problem)->variables[LAMINA_SOURCE] & LAMINA_VAR_U);
  PetscReal last_finite = stretch->behind;

  PetscFunctionBegin;
  for (*steps = 1; *steps <= (stretch->count == 1 ? NODE_STEPS : STRETCH_STEPS); ++*steps) {
    const PetscReal tried = stretch->v[0];

    PetscCall(Sample(stretch, (PetscBool)(*steps == 1)));
    const PetscReal change = Improve(stretch);
    if (isnan(change)) {
      if (stretch->count > 1 || *steps == 1) break;
      stretch->v[0] = (tried + last_finite) / 2;
      continue;
    }
    last_finite = tried;
    if (linear || change <= 1e-9 * (stretch->size + fabs(stretch->v[stretch->count - 1])))
      PetscFunctionReturn(PETSC_SUCCESS);
  }
  *steps = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without convection, only a root at which the reaction outweighs the source can carry layers. */
static PetscInt FirstUnstable(const Stretch *stretch)
{
  PetscInt k = 0;

  while (k < stretch->count && (stretch->flow || stretch->q[k] > stretch->f_u[k])) k++;
  return k;
}

/* Choose among the roots at the left end: that of the guess, else one near the boundary data. */
static PetscErrorCode ChooseSeed(Stretch *stretch)
{
  const Subset *subset = stretch->subset;
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(subset->problem);
  const PetscReal middle = (traits->bounds[0] + traits->bounds[1]) / 2;
  PetscReal seeds[] = {0, (subset->layer[0].datum + subset->layer[1].datum) / 2, 1, -1};

  PetscFunctionBegin;
  if (traits->has_guess)
    PetscCall(LaminaProblemEvaluate(subset->problem, LAMINA_GUESS, &(LaminaPoints){.count = 1, .x = &middle},
                                    seeds));
  for (size_t i = traits->has_guess ? 0 : 1; i < sizeof(seeds) / sizeof(seeds[0]); i++) {
    PetscInt steps;

    stretch->behind = seeds[i];
    PetscCall(Place(stretch, 0, 1));
    PetscCall(SolveStretch(stretch, &steps));
    if (steps > 0 && FirstUnstable(stretch) == 1) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSubsetSolveReduced(const Subset *subset, PetscInt flow, PetscReal reduced[])
{
  const char *const unstable = "a reaction that, less the source's derivative in u, is not positive";
  Stretch stretch = {.subset = subset, .flow = flow, .blend = flow ? 0.5 : 1};
  PetscInt position = 0, length = 1;

  PetscFunctionBegin;
  stretch.size = PetscMax(fabs(subset->layer[0].datum), fabs(subset->layer[1].datum));
  if (flow) stretch.behind = reduced[NodeOf(&stretch, position++)] = subset->layer[flow < 0].datum;
  else PetscCall(ChooseSeed(&stretch));
  while (position <= subset->elements) {
    PetscInt steps;

    PetscCall(Place(&stretch, position, PetscMin(length, subset->elements + 1 - position)));
    PetscCall(SolveStretch(&stretch, &steps));
    if (steps == 0 && stretch.count > 1) {
      length = stretch.count / 2;
      continue;
    }
    if (FirstUnstable(&stretch) < stretch.count)
      PetscCall(RefuseAt(&stretch, FirstUnstable(&stretch), unstable, "galerkin"));
    if (steps == 0)
      PetscCall(RefuseAt(&stretch, 0, "a problem that has no finite solution without its diffusion",
                         flow ? "supg" : "galerkin"));
    for (PetscInt k = 0; k < stretch.count; k++) {
      stretch.behind = reduced[NodeOf(&stretch, position++)] = stretch.v[k];
      stretch.size = PetscMax(stretch.size, fabs(stretch.v[k]));
    }
    if (steps <= 4) length = PetscMin(2 * length, LONGEST);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
