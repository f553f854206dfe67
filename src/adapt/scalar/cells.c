/* The storage of a trial mesh, and the passage from one to the next. */
#include "adapt/scalar/cells.h"

static size_t InReals(size_t bytes)
{
  return (bytes + sizeof(PetscReal) - 1) / sizeof(PetscReal);
}

static void *Take(PetscReal **free_space, size_t reals)
{
  PetscReal *const taken = *free_space;

  *free_space += reals;
  return taken;
}

PetscErrorCode LaminaCellsResize(LaminaCells *cells, PetscInt count, PetscInt n)
{
  const size_t elements = (size_t)count, nodes = elements + 1, unknowns = elements * (size_t)(n - 1) + 1;
  const size_t factors = elements * LaminaFactorSize(n), loads = elements * (size_t)LaminaColumnSize(n);
  const size_t sizes = InReals(elements * sizeof(LaminaElementSizes)), flags = InReals(nodes);
  const size_t links = InReals(elements * sizeof(LaminaVertexBlock));

  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch(factors + loads + sizes + links + 2 * nodes + 4 * unknowns + 2 * flags,
                                 &cells->capacity, &cells->storage));
  PetscReal *free_space = cells->storage;
  cells->count = count;
  cells->n = n;
  cells->factors = Take(&free_space, factors);
  cells->loads = Take(&free_space, loads);
  cells->links = Take(&free_space, links);
  cells->sizes = Take(&free_space, sizes);
  cells->step = Take(&free_space, unknowns);
  cells->trial = Take(&free_space, unknowns);
  cells->trial_step = Take(&free_space, unknowns);
  cells->u = Take(&free_space, unknowns);
  cells->x = Take(&free_space, nodes);
  cells->tail = Take(&free_space, nodes);
  cells->roles = Take(&free_space, flags);
  cells->stale = Take(&free_space, flags);
  memset(cells->stale, 1, elements);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCellsCopy(const LaminaCells *from, LaminaCells *to)
{
  PetscFunctionBegin;
  PetscCall(LaminaCellsResize(to, from->count, from->n));
  PetscCall(PetscArraycpy(to->x, from->x, from->count + 1));
  PetscCall(PetscArraycpy(to->tail, from->tail, from->count + 1));
  PetscCall(PetscArraycpy(to->roles, from->roles, from->count + 1));
  PetscCall(PetscArraycpy(to->u, from->u, LaminaCellsUnknowns(from)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaNodePlanAppend(LaminaNodePlan *plan, LaminaPlannedNode node)
{
  PetscFunctionBegin;
  if ((size_t)plan->count == plan->capacity)
    PetscCall(LaminaReserve(2 * plan->capacity + 64, sizeof(node), &plan->capacity, &plan->nodes));
  plan->nodes[plan->count++] = node;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal LaminaPolynomialValue(PetscInt n, const PetscReal unknowns[], PetscReal t, PetscReal s)
{
  PetscReal basis[LAMINA_MAX_COLUMN], sum = 0;

  LaminaHierarchicalBasis(n - 1, t, s, basis, NULL, NULL);
  for (PetscInt j = 1; j < n - 1; j++) sum += basis[j] * unknowns[j];
  const PetscReal rise = unknowns[n - 1] - unknowns[0];
  return t <= s ? unknowns[0] + (sum + t * rise) : unknowns[n - 1] + (sum - s * rise);
}

/* u at a point in element *e or after it; *e moves there. */
static PetscReal ValueAt(const LaminaCells *cells, PetscInt *e, LaminaCoordinate point)
{
  while (*e + 1 < cells->count && LaminaCoordinateDistance(LaminaCellsNode(cells, *e + 1), point) > 0) ++*e;
  const PetscReal h = LaminaCellsLength(cells, *e);

  return LaminaPolynomialValue(cells->n, cells->u + *e * (cells->n - 1),
                               LaminaCoordinateDistance(LaminaCellsNode(cells, *e), point) / h,
                               LaminaCoordinateDistance(point, LaminaCellsNode(cells, *e + 1)) / h);
}

void LaminaCellsFit(const LaminaCells *cells, const LaminaFit *fit, PetscInt first, LaminaCoordinate left,
                    LaminaCoordinate right, PetscReal unknowns[])
{
  const LaminaElement element = {.left = left, .right = right, .h = LaminaCoordinateDistance(left, right)};
  PetscReal samples[LAMINA_MAX_COLUMN];

  unknowns[0] = ValueAt(cells, &first, left);
  for (PetscInt q = 0; q < fit->n; q++)
    samples[q] = ValueAt(cells, &first, LaminaElementPosition(&element, fit->gauss.t[q], fit->gauss.s[q]));
  unknowns[fit->n - 1] = ValueAt(cells, &first, right);
  LaminaFitBubbles(fit, samples, unknowns);
}

static void KeepMatrix(const LaminaCells *from, PetscInt old, LaminaCells *to, PetscInt e)
{
  const size_t factor = LaminaFactorSize(from->n), load = (size_t)LaminaColumnSize(from->n);

  memcpy(to->factors + (size_t)e * factor, from->factors + (size_t)old * factor, factor * sizeof(PetscReal));
  memcpy(to->loads + (size_t)e * load, from->loads + (size_t)old * load, load * sizeof(PetscReal));
  to->sizes[e] = from->sizes[old];
  to->stale[e] = from->stale[old];
}

PetscErrorCode LaminaCellsRebuild(const LaminaNodePlan *plan, const LaminaCells *from, const LaminaFit *fit,
                                  LaminaCells *to)
{
  const PetscInt n = from->n;

  PetscFunctionBegin;
  PetscCall(LaminaCellsResize(to, plan->count - 1, n));
  if (fit) PetscCall(PetscArrayzero(to->sizes, to->count));
  for (PetscInt i = 0; i < plan->count; i++) {
    to->x[i] = plan->nodes[i].position.x;
    to->tail[i] = plan->nodes[i].position.tail;
    to->roles[i] = plan->nodes[i].role;
  }
  for (PetscInt e = 0, old = 0; e < to->count; e++) {
    const LaminaPlannedNode *node = &plan->nodes[e];

    if (node->kept >= 0 && !fit) KeepMatrix(from, node->kept, to, e);
    else if (node->kept >= 0)
      PetscCall(PetscArraycpy(to->u + e * (n - 1), from->u + node->kept * (n - 1), n));
    else if (fit) {
      while (LaminaCoordinateDistance(LaminaCellsNode(from, old + 1), node->position) > 0) old++;
      LaminaCellsFit(from, fit, old, node->position, node[1].position, to->u + e * (n - 1));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
