/* The reduced problem, convection v' + reaction v = source(x, v). With convection it is marched from
   the inflow by the implicit midpoint rule; without, it is solved node by node. Newton's method runs
   over a block of nodes at once, so that the coefficients are evaluated in blocks. Every rank
   does the whole march, and so meets the same refusals. */
#include "disc/subset/subset.h"

enum { MAX_BLOCK = 256, BLOCK_STEPS = 6, NODE_STEPS = 200 };

typedef struct {
  const Subset *subset;
  PetscInt flow;   /* the sign of the convection */
  PetscReal blend; /* the new node's weight in the point where the equation is taken */
  PetscInt count;
  PetscReal behind;        /* v at the node before the block, or the seed of the first */
  PetscReal v[MAX_BLOCK];  /* at its nodes, in the order of the march */
  PetscReal dx[MAX_BLOCK]; /* signed steps */
  PetscReal size;          /* max|v| so far */
  PetscReal x[MAX_BLOCK], tail[MAX_BLOCK], u[MAX_BLOCK], ux[MAX_BLOCK];
  PetscReal diffusion[MAX_BLOCK], p[MAX_BLOCK], q[MAX_BLOCK], f[MAX_BLOCK], f_u[MAX_BLOCK], f_ux[MAX_BLOCK];
} NodeBlock;

PetscErrorCode LaminaSubsetRefuse(const Subset *subset, const char feature[], const char instead[])
{
  SETERRQ(PetscObjectComm((PetscObject)subset->disc), PETSC_ERR_SUP,
          "-disc_type %s does not cover %s; use %s, or no -disc_type and no mesh for the automatic solver",
          subset->ritz ? "ritz_subset" : "subset", feature, instead);
}

static PetscErrorCode RefuseAt(const NodeBlock *block, PetscInt k, const char feature[], const char instead[])
{
  char text[LAMINA_MESSAGE_SIZE];

  (void)snprintf(text, sizeof(text), "%s (near x = %g)", feature, block->x[k]);
  return LaminaSubsetRefuse(block->subset, text, instead);
}

static PetscInt NodeOf(const NodeBlock *block, PetscInt position)
{
  return block->flow < 0 ? block->subset->elements - position : position;
}

/* Place the block on the `count` nodes from this position of the march. */
static PetscErrorCode Place(NodeBlock *block, PetscInt position, PetscInt count)
{
  const PetscInt before = block->flow ? 1 : 0, last = count + before - 1;
  LaminaCoordinate nodes[MAX_BLOCK + 1];

  PetscFunctionBegin;
  PetscCall(LaminaMeshGetNodes(block->subset->mesh,
                               NodeOf(block, block->flow < 0 ? position + count - 1 : position - before),
                               last + 1, nodes));
  block->count = count;
  for (PetscInt k = 0; k < count; k++) {
    const LaminaCoordinate from = nodes[block->flow < 0 ? last - k : k];
    const LaminaCoordinate to = nodes[block->flow < 0 ? last - k - 1 : k + before];
    const PetscReal dx = LaminaCoordinateDistance(from, to);
    const LaminaCoordinate point = LaminaCoordinateShift(from, dx / 2);

    block->x[k] = point.x;
    block->tail[k] = point.tail;
    block->dx[k] = block->flow ? dx : 1;
    block->v[k] = block->behind;
    block->ux[k] = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(NodeBlock *block, PetscBool check)
{
  const LaminaPoints points = {
      .count = block->count, .x = block->x, .x_tail = block->tail, .u = block->u, .ux = block->ux};
  LaminaCoefficients wanted = {.source = block->f, .source_u = block->f_u};
  char message[LAMINA_MESSAGE_SIZE] = "";

  PetscFunctionBegin;
  for (PetscInt k = 0; k < block->count; k++)
    block->u[k] = block->blend * block->v[k] + (1 - block->blend) * (k ? block->v[k - 1] : block->behind);
  if (check) {
    wanted.diffusion = block->diffusion;
    wanted.convection[0] = block->p;
    wanted.reaction = block->q;
    wanted.source_gradient[0] = block->f_ux;
  }
  PetscCall(LaminaProblemEvaluateCoefficients(block->subset->problem, &points, &wanted));
  if (!check) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaProblemDescribeBadValue(block->subset->problem, &points, &wanted, message));
  PetscCheck(!message[0], PetscObjectComm((PetscObject)block->subset->disc), PETSC_ERR_USER_INPUT, "%s",
             message);
  for (PetscInt k = 0; k < block->count; k++) {
    if (fabs(block->f_ux[k]) > 0)
      PetscCall(LaminaSubsetRefuse(block->subset, "a source that uses ux", "supg"));
    if (block->subset->ritz && block->p[k] != 0)
      PetscCall(LaminaSubsetRefuse(block->subset, "convection", "subset"));
    if (PetscSign(block->p[k]) != block->flow)
      PetscCall(RefuseAt(block, k, "a convection that vanishes or changes sign", "supg"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One Newton step on the bidiagonal system. Returns its largest change, or NaN. */
static PetscReal NewtonStep(NodeBlock *block)
{
  PetscReal old_behind = block->behind, change = 0, largest = 0;

  for (PetscInt k = 0; k < block->count; k++) {
    const PetscReal speed = block->p[k] / block->dx[k], decay = block->q[k] - block->f_u[k];
    const PetscReal defect = speed * (block->v[k] - old_behind) + block->q[k] * block->u[k] - block->f[k];

    change = (change * (speed - (1 - block->blend) * decay) - defect) / (speed + block->blend * decay);
    old_behind = block->v[k];
    block->v[k] += change;
    largest = PetscMax(largest, fabs(change));
  }
  return isfinite(change) ? largest : NAN;
}

/* `steps` is the number taken, or 0 if they led to no solution. */
static PetscErrorCode SolveBlock(NodeBlock *block, PetscInt *steps)
{
  const PetscBool linear =
      (PetscBool) !(LaminaProblemGetTraits(block->subset->problem)->variables[LAMINA_SOURCE] & LAMINA_VAR_U);
  PetscReal last_finite = block->behind;

  PetscFunctionBegin;
  for (*steps = 1; *steps <= (block->count == 1 ? NODE_STEPS : BLOCK_STEPS); ++*steps) {
    const PetscReal tried = block->v[0];

    PetscCall(Sample(block, (PetscBool)(*steps == 1)));
    const PetscReal change = NewtonStep(block);
    if (isnan(change)) {
      if (block->count > 1 || *steps == 1) break;
      block->v[0] = (tried + last_finite) / 2;
      continue;
    }
    last_finite = tried;
    if (linear || change <= 1e-9 * (block->size + fabs(block->v[block->count - 1])))
      PetscFunctionReturn(PETSC_SUCCESS);
  }
  *steps = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without convection, only a root at which the reaction outweighs the source can carry layers. */
static PetscInt FirstUnstable(const NodeBlock *block)
{
  PetscInt k = 0;

  while (k < block->count && (block->flow || block->q[k] > block->f_u[k])) k++;
  return k;
}

/* Choose among the roots at the left end: that of the guess, else one near the boundary data. */
static PetscErrorCode ChooseSeed(NodeBlock *block)
{
  const Subset *subset = block->subset;
  const LaminaProblemTraits *traits = LaminaProblemGetTraits(subset->problem);
  const PetscReal middle = (traits->bounds[0] + traits->bounds[1]) / 2;
  PetscReal seeds[] = {0, (subset->layer[0].datum + subset->layer[1].datum) / 2, 1, -1};

  PetscFunctionBegin;
  if (traits->has_guess)
    PetscCall(LaminaProblemEvaluate(subset->problem, LAMINA_GUESS, &(LaminaPoints){.count = 1, .x = &middle},
                                    seeds));
  for (size_t i = traits->has_guess ? 0 : 1; i < sizeof(seeds) / sizeof(seeds[0]); i++) {
    PetscInt steps;

    block->behind = seeds[i];
    PetscCall(Place(block, 0, 1));
    PetscCall(SolveBlock(block, &steps));
    if (steps > 0 && FirstUnstable(block) == 1) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSubsetSolveReduced(const Subset *subset, PetscInt flow, PetscReal reduced[])
{
  const char *const unstable = "a reaction that, less the source's derivative in u, is not positive";
  NodeBlock block = {.subset = subset, .flow = flow, .blend = flow ? 0.5 : 1};
  PetscInt position = 0, length = 1;

  PetscFunctionBegin;
  block.size = PetscMax(fabs(subset->layer[0].datum), fabs(subset->layer[1].datum));
  if (flow) block.behind = reduced[NodeOf(&block, position++)] = subset->layer[flow < 0].datum;
  else PetscCall(ChooseSeed(&block));
  while (position <= subset->elements) {
    PetscInt steps;

    PetscCall(Place(&block, position, PetscMin(length, subset->elements + 1 - position)));
    PetscCall(SolveBlock(&block, &steps));
    if (steps == 0 && block.count > 1) {
      length = block.count / 2;
      continue;
    }
    if (FirstUnstable(&block) < block.count)
      PetscCall(RefuseAt(&block, FirstUnstable(&block), unstable, "galerkin"));
    if (steps == 0)
      PetscCall(RefuseAt(&block, 0, "a problem that has no finite solution without its diffusion",
                         flow ? "supg" : "galerkin"));
    for (PetscInt k = 0; k < block.count; k++) {
      block.behind = reduced[NodeOf(&block, position++)] = block.v[k];
      block.size = PetscMax(block.size, fabs(block.v[k]));
    }
    if (steps <= 4) length = PetscMin(2 * length, MAX_BLOCK);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
