/* The storage of the search's mesh, and the passage from one mesh to the next. */
#include "adapt/scalar/workmesh.h"

PetscErrorCode LaminaWorkMeshResize(LaminaWorkMesh *mesh, PetscInt count, PetscInt n)
{
  const size_t elements = (size_t)count, nodes = elements + 1, unknowns = elements * (size_t)(n - 1) + 1;
  const size_t factors = elements * LaminaFactorSize(n), loads = elements * (size_t)LaminaColumnSize(n);
  const size_t bytes = elements * (sizeof(LaminaVertexBlock) + sizeof(LaminaElementSizes)) + 2 * nodes;

  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch(factors + loads + 4 * unknowns + 2 * nodes + bytes / sizeof(PetscReal) + 1,
                                 &mesh->capacity, &mesh->storage));
  mesh->count = count;
  mesh->n = n;
  mesh->factors = mesh->storage;
  mesh->loads = mesh->factors + factors;
  mesh->condensed = (LaminaVertexBlock *)(mesh->loads + loads);
  mesh->sizes = (LaminaElementSizes *)(mesh->condensed + elements);
  mesh->step = (PetscReal *)(mesh->sizes + elements);
  mesh->trial = mesh->step + unknowns;
  mesh->trial_step = mesh->trial + unknowns;
  mesh->u = mesh->trial_step + unknowns;
  mesh->x = mesh->u + unknowns;
  mesh->tail = mesh->x + nodes;
  mesh->roles = (unsigned char *)(mesh->tail + nodes);
  mesh->stale = mesh->roles + nodes;
  memset(mesh->stale, 1, elements);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaWorkMeshCopy(const LaminaWorkMesh *from, LaminaWorkMesh *to)
{
  PetscFunctionBegin;
  PetscCall(LaminaWorkMeshResize(to, from->count, from->n));
  PetscCall(PetscArraycpy(to->x, from->x, from->count + 1));
  PetscCall(PetscArraycpy(to->tail, from->tail, from->count + 1));
  PetscCall(PetscArraycpy(to->roles, from->roles, from->count + 1));
  PetscCall(PetscArraycpy(to->u, from->u, LaminaWorkMeshUnknowns(from)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaNodePlanAppend(LaminaNodePlan *plan, LaminaPlannedNode node)
{
  PetscFunctionBegin;
  if ((size_t)plan->count == plan->capacity)
    PetscCall(LaminaReserve(plan->capacity + 1, sizeof(node), &plan->capacity, &plan->nodes));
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
static PetscReal ValueAt(const LaminaWorkMesh *mesh, PetscInt *e, LaminaCoordinate point)
{
  while (*e + 1 < mesh->count && LaminaCoordinateDistance(LaminaWorkMeshNode(mesh, *e + 1), point) > 0) ++*e;
  const PetscReal h = LaminaWorkMeshLength(mesh, *e);

  return LaminaPolynomialValue(mesh->n, mesh->u + *e * (mesh->n - 1),
                               LaminaCoordinateDistance(LaminaWorkMeshNode(mesh, *e), point) / h,
                               LaminaCoordinateDistance(point, LaminaWorkMeshNode(mesh, *e + 1)) / h);
}

void LaminaWorkMeshFit(const LaminaWorkMesh *mesh, const LaminaFit *fit, PetscInt first,
                       LaminaCoordinate left, LaminaCoordinate right, PetscReal unknowns[])
{
  const LaminaElement element = {.left = left, .right = right, .h = LaminaCoordinateDistance(left, right)};
  PetscReal samples[LAMINA_MAX_COLUMN];

  unknowns[0] = ValueAt(mesh, &first, left);
  for (PetscInt q = 0; q < fit->n; q++)
    samples[q] = ValueAt(mesh, &first, LaminaElementPosition(&element, fit->gauss.t[q], fit->gauss.s[q]));
  unknowns[fit->n - 1] = ValueAt(mesh, &first, right);
  LaminaFitBubbles(fit, samples, unknowns);
}

static void KeepMatrix(const LaminaWorkMesh *from, PetscInt old, LaminaWorkMesh *to, PetscInt e)
{
  const size_t factor = LaminaFactorSize(from->n), load = (size_t)LaminaColumnSize(from->n);

  memcpy(to->factors + (size_t)e * factor, from->factors + (size_t)old * factor, factor * sizeof(PetscReal));
  memcpy(to->loads + (size_t)e * load, from->loads + (size_t)old * load, load * sizeof(PetscReal));
  to->sizes[e] = from->sizes[old];
  to->stale[e] = from->stale[old];
}

PetscErrorCode LaminaWorkMeshRebuild(const LaminaNodePlan *plan, const LaminaWorkMesh *from,
                                     const LaminaFit *fit, LaminaWorkMesh *to)
{
  const PetscInt n = from->n;

  PetscFunctionBegin;
  PetscCall(LaminaWorkMeshResize(to, plan->count - 1, n));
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
      while (LaminaCoordinateDistance(LaminaWorkMeshNode(from, old + 1), node->position) > 0) old++;
      LaminaWorkMeshFit(from, fit, old, node->position, node[1].position, to->u + e * (n - 1));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
