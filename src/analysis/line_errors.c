/* Errors in 1D: each rank cuts its elements into pieces, at the nodes of the reference and at the
   features of the exact solution and of the diffusion. */
#include "analysis/comparison.h"

enum { BATCH = 64 };

/* Walks through neighbouring elements of a solution */
typedef struct {
  LaminaDisc disc;
  PetscInt first, count;
  const PetscReal *x, *tail, *unknowns;
  PetscInt current; /* from `first` */
  LaminaElement batch[BATCH];
} Walker;

typedef struct {
  LaminaComparison comparison;
  Walker walkers[2];
  LaminaFeatures cuts;
  /* This rank's copy of a part of the reference */
  PetscReal *nodes;
  Vec unknowns;
} Work;

static PetscErrorCode MoveTo(Walker *walker, PetscInt current)
{
  PetscFunctionBegin;
  walker->current = current;
  if (current % BATCH == 0 && current < walker->count)
    PetscCall(LaminaDiscDescribeElements(walker->disc, walker->first + current,
                                         PetscMin(BATCH, walker->count - current), walker->x + current,
                                         walker->tail + current, walker->batch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const LaminaElement *Current(const Walker *walker)
{
  return &walker->batch[walker->current % BATCH];
}

static PetscBool Before(LaminaCoordinate first, LaminaCoordinate second)
{
  return (PetscBool)(LaminaCoordinateDistance(first, second) > 0);
}

/* The piece that starts at `left`; *cut is the first feature that may lie beyond it. */
static void NextPiece(const Work *work, LaminaCoordinate left, PetscInt *cut, LaminaPiece *piece)
{
  const PetscInt solutions = work->comparison.discs[1] ? 2 : 1;
  const Walker *other = &work->walkers[1];
  LaminaCoordinate right = Current(&work->walkers[0])->right;

  if (solutions == 2 && other->current < other->count - 1 && Before(Current(other)->right, right))
    right = Current(other)->right;
  while (*cut < work->cuts.count && !Before(left, (LaminaCoordinate){work->cuts.items[*cut].x, 0})) ++*cut;
  if (*cut < work->cuts.count && Before((LaminaCoordinate){work->cuts.items[*cut].x, 0}, right))
    right = (LaminaCoordinate){work->cuts.items[*cut].x, 0};
  piece->ends[0] = left;
  piece->ends[1] = right;
  piece->length = LaminaCoordinateDistance(left, right);
  for (PetscInt i = 0; i < solutions; i++) {
    const Walker *walker = &work->walkers[i];
    const LaminaElement *element = Current(walker);

    piece->covers[i] = (LaminaCover){
        *element,
        walker->unknowns + walker->current * (walker->disc->plan.functions - 1),
        {LaminaCoordinateDistance(element->left, left), LaminaCoordinateDistance(right, element->right)}};
  }
}

static PetscErrorCode Walk(Work *work)
{
  LaminaComparison *comparison = &work->comparison;
  const PetscInt most = LAMINA_SAMPLE_ROOM / comparison->rule.count;
  Walker *own = &work->walkers[0], *other = &work->walkers[1];
  LaminaCoordinate left = {own->x[0], own->tail[0]};
  LaminaPiece pieces[LAMINA_MAX_PIECES];
  PetscInt count = 0, cut = 0;

  PetscFunctionBegin;
  PetscCall(MoveTo(own, 0));
  PetscCall(MoveTo(other, 0));
  while (own->current < own->count && !comparison->message[0]) {
    while (other->current < other->count - 1 && !Before(left, Current(other)->right))
      PetscCall(MoveTo(other, other->current + 1));
    NextPiece(work, left, &cut, &pieces[count]);
    left = pieces[count++].ends[1];
    if (!Before(left, Current(own)->right)) PetscCall(MoveTo(own, own->current + 1));
    if (count < most && own->current < own->count) continue;
    PetscCall(LaminaComparisonAddPieces(comparison, count, pieces));
    count = 0;
  }
  PetscCall(LaminaComparisonClimbPeaks(comparison));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last element that starts at or before `position` */
static PetscErrorCode Locate(LaminaMesh mesh, LaminaCoordinate position, PetscInt *element)
{
  PetscInt beyond = LaminaMeshGetPart(mesh)->elements;

  PetscFunctionBegin;
  for (*element = 0; beyond - *element > 1;) {
    const PetscInt middle = *element + (beyond - *element) / 2;
    LaminaCoordinate node;

    PetscCall(LaminaMeshGetNodes(mesh, middle, 1, &node));
    if (Before(position, node)) beyond = middle;
    else *element = middle;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FetchNodes(LaminaMesh mesh, Work *work)
{
  const Walker *own = &work->walkers[0];
  Walker *other = &work->walkers[1];
  PetscInt last, nodes;

  PetscFunctionBegin;
  PetscCall(Locate(mesh, (LaminaCoordinate){own->x[0], own->tail[0]}, &other->first));
  PetscCall(Locate(mesh, (LaminaCoordinate){own->x[own->count], own->tail[own->count]}, &last));
  other->count = last - other->first + 1;
  nodes = other->count + 1;
  PetscCall(PetscMalloc1(2 * (size_t)nodes, &work->nodes));
  other->x = work->nodes;
  other->tail = work->nodes + nodes;
  for (PetscInt first = 0; first < nodes; first += BATCH) {
    const PetscInt count = PetscMin(BATCH, nodes - first);
    LaminaCoordinate batch[BATCH];

    PetscCall(LaminaMeshGetNodes(mesh, other->first + first, count, batch));
    for (PetscInt i = 0; i < count; i++) {
      work->nodes[first + i] = batch[i].x;
      work->nodes[nodes + first + i] = batch[i].tail;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copy the elements of the reference that overlap this rank's, whoever owns them. */
static PetscErrorCode FetchReference(LaminaSolver reference, Work *work)
{
  const PetscInt stride = reference->disc->plan.functions - 1;
  Walker *other = &work->walkers[1];
  Vec all = reference->system->unknowns;
  VecScatter scatter;
  PetscInt count;
  IS wanted;

  PetscFunctionBegin;
  work->comparison.discs[1] = other->disc = reference->disc;
  if (work->walkers[0].count) PetscCall(FetchNodes(reference->mesh, work));
  count = other->count ? other->count * stride + 1 : 0;
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, count, &work->unknowns));
  PetscCall(ISCreateStride(PETSC_COMM_SELF, count, other->first * stride, 1, &wanted));
  PetscCall(VecScatterCreate(all, wanted, work->unknowns, NULL, &scatter));
  PetscCall(VecScatterBegin(scatter, all, work->unknowns, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(scatter, all, work->unknowns, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterDestroy(&scatter));
  PetscCall(ISDestroy(&wanted));
  PetscCall(VecGetArrayRead(work->unknowns, &other->unknowns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureSize(LaminaSolver solver, LaminaComparison *comparison)
{
  enum { LAST = 8 };
  const PetscReal *ends = LaminaProblemGetTraits(solver->problem)->bounds;
  PetscReal x[LAST + 1], u[LAST + 1];
  const LaminaPoints points = {.count = LAST + 1, .x = x};

  PetscFunctionBegin;
  comparison->length = ends[1] - ends[0];
  for (PetscInt i = 0; i <= LAST; i++)
    x[i] = fmin(ends[0] + comparison->length * (PetscReal)i / LAST, ends[1]);
  PetscCall(solver->system->ops->evaluate(solver->system, &points, u, NULL, NULL));
  for (PetscInt i = 0; i <= LAST; i++) comparison->size = fmax(comparison->size, fabs(u[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(LaminaSolver solver, LaminaSolver reference, Work *work, LaminaErrors *errors)
{
  const LaminaMeshPart *part = LaminaMeshGetPart(solver->mesh);
  LaminaComparison *comparison = &work->comparison;
  const PetscReal *sums = comparison->sums;
  Walker *own = &work->walkers[0];
  MPI_Comm comm = solver->system->comm;
  PetscReal largest[2];

  PetscFunctionBegin;
  comparison->problem = solver->problem;
  comparison->discs[0] = solver->disc;
  *own = (Walker){
      .disc = solver->disc, .first = part->first, .count = part->count, .x = part->x, .tail = part->tail};
  PetscCall(MeasureSize(solver, comparison));
  PetscCall(LaminaComparisonSetRule(
      comparison, PetscMax(solver->disc->plan.functions, reference ? reference->disc->plan.functions : 0)));
  PetscCall(LaminaProblemFindTermFeatures(solver->problem, LAMINA_DIFFUSION, &work->cuts));
  if (reference) PetscCall(FetchReference(reference, work));
  else PetscCall(LaminaProblemFindTermFeatures(solver->problem, LAMINA_EXACT, &work->cuts));
  PetscCall(LaminaSystemGetLocalUnknowns(solver->system, solver->system->unknowns, &own->unknowns));
  if (own->count) PetscCall(Walk(work));
  PetscCall(LaminaRaiseTogether(comm, PETSC_ERR_USER_INPUT, comparison->message));
  largest[0] = fmax(comparison->max, comparison->nodal);
  largest[1] = comparison->nodal;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPIU_REAL, MPI_MAX, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, comparison->sums, LAMINA_SUMS, MPIU_REAL, MPI_SUM, comm));
  *errors = (LaminaErrors){.max = largest[0],
                           .nodal = largest[1],
                           .l2 = sqrt(sums[LAMINA_SUM_VALUE]),
                           .h1 = sqrt(sums[LAMINA_SUM_VALUE] + sums[LAMINA_SUM_SLOPE]),
                           .energy = sqrt(sums[LAMINA_SUM_VALUE] + sums[LAMINA_SUM_FLUX])};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaLineComputeErrors(LaminaSolver solver, LaminaSolver reference, LaminaErrors *errors)
{
  PetscErrorCode status;
  Work *work;

  PetscFunctionBegin;
  PetscCall(PetscNew(&work));
  status = Compare(solver, reference, work, errors);
  if (work->walkers[1].unknowns) PetscCall(VecRestoreArrayRead(work->unknowns, &work->walkers[1].unknowns));
  PetscCall(VecDestroy(&work->unknowns));
  PetscCall(PetscFree(work->nodes));
  PetscCall(LaminaFeaturesFree(&work->cuts));
  PetscCall(PetscFree(work));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
