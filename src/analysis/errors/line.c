/* Errors in 1D: each rank cuts its elements into pieces, at the nodes of the reference and at the
   features of the exact solution and of the diffusion. */
#include "analysis/errors/comparison.h"

enum { BATCH = 64 };

/* Walks through this rank's elements of a field */
typedef struct {
  const LaminaField *field;
  PetscInt count, current; /* the latter from the first of them */
  LaminaElement batch[BATCH];
} Walker;

typedef struct {
  LaminaComparison comparison;
  Walker walkers[2];
  LaminaFeatures cuts;
} LineErrors;

static PetscErrorCode MoveTo(Walker *walker, PetscInt current)
{
  walker->current = current;
  if (current % BATCH || current == walker->count) return PETSC_SUCCESS;
  const LaminaElementRange batch = {walker->field->held[0].first + current,
                                    PetscMin(BATCH, walker->count - current)};
  return LaminaAxisSpaceGetElements(&walker->field->axis[0], batch, walker->batch);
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
static void NextPiece(const LineErrors *work, LaminaCoordinate left, PetscInt *cut, LaminaPiece *piece)
{
  const PetscInt solutions = work->walkers[1].field ? 2 : 1;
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
        LaminaFieldElement(walker->field, element->index, 0),
        {LaminaCoordinateDistance(element->left, left), LaminaCoordinateDistance(right, element->right)}};
  }
}

static PetscErrorCode Walk(LineErrors *work)
{
  LaminaComparison *comparison = &work->comparison;
  const PetscInt most = LAMINA_SAMPLE_ROOM / comparison->rule.count;
  Walker *own = &work->walkers[0], *other = &work->walkers[1];
  LaminaPiece pieces[LAMINA_MAX_PIECES];
  PetscInt count = 0, cut = 0;

  PetscFunctionBegin;
  PetscCall(MoveTo(own, 0));
  PetscCall(MoveTo(other, 0));
  LaminaCoordinate left = Current(own)->left;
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

static PetscErrorCode MeasureSize(const LaminaField *field, LaminaComparison *comparison)
{
  enum { LAST = 8 };
  const PetscReal *ends = LaminaProblemGetTraits(comparison->problem)->bounds;
  PetscReal x[LAST + 1], u[LAST + 1];
  const LaminaPoints points = {.count = LAST + 1, .x = x};

  PetscFunctionBegin;
  comparison->length = ends[1] - ends[0];
  for (PetscInt i = 0; i <= LAST; i++)
    x[i] = fmin(ends[0] + comparison->length * (PetscReal)i / LAST, ends[1]);
  PetscCall(LaminaFieldEvaluate(field, &points, u, NULL, NULL));
  for (PetscInt i = 0; i <= LAST; i++) comparison->size = fmax(comparison->size, fabs(u[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(const LaminaField *const fields[2], LineErrors *work, LaminaErrors *errors)
{
  LaminaComparison *comparison = &work->comparison;
  const PetscReal *sums = comparison->sums;
  MPI_Comm comm = fields[0]->comm;
  PetscInt functions = 0;
  PetscReal largest[2];

  PetscFunctionBegin;
  for (PetscInt i = 0; i < 2 && fields[i]; i++) {
    work->walkers[i].field = fields[i];
    work->walkers[i].count = fields[i]->held[0].count;
    comparison->spaces[i] = &fields[i]->axis[0];
    functions = PetscMax(functions, fields[i]->axis[0].functions);
  }
  PetscCall(MeasureSize(fields[0], comparison));
  PetscCall(LaminaComparisonSetRule(comparison, functions));
  PetscCall(LaminaProblemFindTermFeatures(comparison->problem, LAMINA_DIFFUSION, &work->cuts));
  if (!fields[1]) PetscCall(LaminaProblemFindTermFeatures(comparison->problem, LAMINA_EXACT, &work->cuts));
  if (work->walkers[0].count) PetscCall(Walk(work));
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

PetscErrorCode LaminaLineComputeErrors(LaminaProblem problem, const LaminaField *const fields[2],
                                       LaminaErrors *errors)
{
  LineErrors work = {.comparison.problem = problem};

  PetscFunctionBegin;
  const PetscErrorCode code = Compare(fields, &work, errors);
  PetscCall(LaminaFeaturesFree(&work.cuts));
  PetscFunctionReturn(code);
}
