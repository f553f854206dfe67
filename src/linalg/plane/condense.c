/* Nested dissection of a rank's elements: the fronts, and the sweeps of a solve through them. */
#include "linalg/plane/condense.h"

/* A box of elements with at most this many functions is assembled as one matrix. */
#define LEAF_FUNCTIONS 25
/* In rows of size 1 smaller entries do not matter, and their products would be slow subnormals. */
#define NEGLIGIBLE 1e-100

/* One step: of the matrix [A B; C D] it keeps [LU of A, inv(A) B] and C. */
typedef struct LaminaFront {
  PetscInt eliminated, count;
  PetscInt *unknowns, *pivots; /* `unknowns` holds the storage of both */
  PetscReal *upper, *lower;    /* likewise */
} Front;

/* The elements from[d]..to[d]-1 of this rank */
typedef struct {
  PetscInt from[2], to[2];
} Box;

typedef struct {
  const LaminaBlocks *blocks;
  const PetscReal *row_scale;
  LaminaCondensation *result;
  PetscInt *slot; /* of each local unknown in the front at hand, or -1 */
  PetscInt *list; /* work space */
  PetscReal *row;
} Dissection;

static PetscInt Step(const Dissection *job, PetscInt d)
{
  return job->blocks->axis[d].functions - 1;
}

/* Does a local unknown belong to an element outside the box too? */
static PetscBool IsShared(const Dissection *job, const Box *box, PetscInt unknown)
{
  const LaminaBlocks *const blocks = job->blocks;
  const PetscInt index[2] = {unknown % blocks->axis[0].size, unknown / blocks->axis[0].size};

  for (PetscInt d = 0; d < 2; d++) {
    const LaminaAxisLayout *const axis = &blocks->axis[d];
    if (index[d] == box->from[d] * Step(job, d) && axis->first + box->from[d] > 0) return PETSC_TRUE;
    if (index[d] == box->to[d] * Step(job, d) && axis->first + box->to[d] < axis->elements) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

/* Start a front on the first `count` unknowns of the list, with those to be eliminated first. */
static PetscErrorCode OpenFront(const Dissection *job, const Box *box, PetscInt count, Front **opened,
                                LaminaSchur *schur)
{
  LaminaCondensation *const result = job->result;
  PetscInt eliminated = 0, shared = 0;

  PetscFunctionBegin;
  PetscCall(LaminaReserve(result->count + 1, sizeof(Front), &result->capacity, &result->fronts));
  Front *const front = *opened = &result->fronts[result->count++];
  *front = (Front){.count = count};
  PetscCall(PetscMalloc1(2 * count, &front->unknowns));
  front->pivots = front->unknowns + count;
  for (PetscInt k = 0; k < count; k++) {
    if (IsShared(job, box, job->list[k])) job->list[shared++] = job->list[k];
    else front->unknowns[eliminated++] = job->list[k];
  }
  PetscCall(PetscArraycpy(front->unknowns + eliminated, job->list, shared));
  front->eliminated = eliminated;
  for (PetscInt k = 0; k < count; k++) job->slot[front->unknowns[k]] = k;
  result->widest = PetscMax(result->widest, count);
  PetscCall(PetscCalloc1((size_t)count * count, &schur->storage));
  schur->matrix = LaminaDenseOf(schur->storage, count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Eliminate from the front's matrix, and leave the Schur complement in its place. */
static PetscErrorCode CloseFront(const Dissection *job, Front *front, LaminaSchur *schur)
{
  const LaminaDense matrix = schur->matrix;
  const PetscInt count = front->count, gone = front->eliminated, kept = count - gone;

  PetscFunctionBegin;
  for (PetscInt k = 0; k < count; k++) job->slot[front->unknowns[k]] = -1;
  schur->count = kept;
  schur->unknowns = front->unknowns + gone;
  if (!gone) PetscFunctionReturn(PETSC_SUCCESS);
  if (!LaminaDenseEliminate(gone, count, matrix, front->pivots)) job->result->singular = PETSC_TRUE;
  PetscCall(PetscMalloc1((size_t)gone * (count + kept), &front->upper));
  front->lower = front->upper + (size_t)gone * count;
  PetscCall(PetscArraycpy(front->upper, matrix.at, (size_t)gone * count));
  if (!kept) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < kept; i++)
    memcpy(front->lower + (size_t)i * gone, LaminaDenseFrom(matrix, gone + i, 0).at,
           gone * sizeof(PetscReal));
  schur->matrix = LaminaDenseFrom(matrix, gone, gone);
  LaminaDenseMultiply(kept, kept, gone, -1, LaminaDenseOf(front->lower, gone),
                      LaminaDenseFrom(matrix, 0, gone), schur->matrix);
  PetscCall(PetscLogFlops(2.0 * gone * (gone * (gone / 3.0 + kept) + (PetscReal)kept * kept)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddElement(const Dissection *job, PetscInt ex, PetscInt ey, const Front *front,
                       LaminaDense matrix)
{
  const LaminaBlocks *const blocks = job->blocks;
  const PetscInt order = LaminaBlockOrder(blocks);
  PetscInt *const slots = job->list;

  for (PetscInt k = 0; k < order; k++) slots[k] = job->slot[LaminaBlocksLocalIndex(blocks, ex, ey, k)];
  for (PetscInt k = 0; k < order; k++) {
    if (slots[k] < 0) continue;
    const PetscReal scale = job->row_scale[front->unknowns[slots[k]]];
    PetscReal *const target = LaminaDenseFrom(matrix, slots[k], 0).at;
    LaminaPlaneGetRow(blocks, ey * blocks->axis[0].count + ex, k, job->row);
    for (PetscInt l = 0; l < order; l++)
      if (slots[l] >= 0) target[slots[l]] += scale * job->row[l];
  }
}

static PetscErrorCode CondenseLeaf(const Dissection *job, const Box *box, LaminaSchur *schur)
{
  PetscInt count = 0;
  Front *front;

  PetscFunctionBegin;
  for (PetscInt j = box->from[1] * Step(job, 1); j <= box->to[1] * Step(job, 1); j++)
    for (PetscInt i = box->from[0] * Step(job, 0); i <= box->to[0] * Step(job, 0); i++)
      if (LaminaBlocksIsFree(job->blocks, i, j)) job->list[count++] = j * job->blocks->axis[0].size + i;
  PetscCall(OpenFront(job, box, count, &front, schur));
  for (PetscInt ey = box->from[1]; ey < box->to[1]; ey++)
    for (PetscInt ex = box->from[0]; ex < box->to[0]; ex++) AddElement(job, ex, ey, front, schur->matrix);
  PetscCall(CloseFront(job, front, schur));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddSchur(const Dissection *job, const LaminaSchur *part, LaminaDense matrix)
{
  PetscInt *const slots = job->list;

  for (PetscInt k = 0; k < part->count; k++) slots[k] = job->slot[part->unknowns[k]];
  for (PetscInt k = 0; k < part->count; k++) {
    const PetscReal *const source = LaminaDenseFrom(part->matrix, k, 0).at;
    PetscReal *const target = LaminaDenseFrom(matrix, slots[k], 0).at;
    for (PetscInt l = 0; l < part->count; l++)
      if (!(fabs(source[l]) < NEGLIGIBLE)) target[slots[l]] += source[l];
  }
}

static PetscErrorCode Merge(const Dissection *job, const Box *box, LaminaSchur halves[2], LaminaSchur *schur)
{
  PetscInt count = 0;
  Front *front;

  PetscFunctionBegin;
  for (PetscInt h = 0; h < 2; h++)
    for (PetscInt k = 0; k < halves[h].count; k++) {
      const PetscInt unknown = halves[h].unknowns[k];
      if (job->slot[unknown] < 0) job->slot[unknown] = count, job->list[count++] = unknown;
    }
  PetscCall(OpenFront(job, box, count, &front, schur));
  for (PetscInt h = 0; h < 2; h++) {
    AddSchur(job, &halves[h], schur->matrix);
    PetscCall(PetscFree(halves[h].storage));
  }
  PetscCall(CloseFront(job, front, schur));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CondenseBox(const Dissection *job, const Box *box, LaminaSchur *schur)
{
  const PetscInt extent[2] = {box->to[0] - box->from[0], box->to[1] - box->from[1]};
  const PetscInt longer = extent[1] > extent[0];
  LaminaSchur parts[2] = {{0}, {0}};
  Box halves[2] = {*box, *box};

  PetscFunctionBegin;
  if (job->result->singular) PetscFunctionReturn(PETSC_SUCCESS);
  if (extent[longer] == 1 ||
      (extent[0] * Step(job, 0) + 1) * (extent[1] * Step(job, 1) + 1) <= LEAF_FUNCTIONS)
    PetscFunctionReturn(CondenseLeaf(job, box, schur));
  halves[0].to[longer] = halves[1].from[longer] = box->from[longer] + extent[longer] / 2;
  for (PetscInt h = 0; h < 2; h++) PetscCall(CondenseBox(job, &halves[h], &parts[h]));
  if (!job->result->singular) PetscCall(Merge(job, box, parts, schur));
  for (PetscInt h = 0; h < 2; h++) PetscCall(PetscFree(parts[h].storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCondense(const LaminaBlocks *blocks, const PetscReal row_scale[],
                              LaminaCondensation *result)
{
  const PetscInt size = LaminaBlocksLocalSize(blocks);
  const Box all = {{0, 0}, {blocks->axis[0].count, blocks->axis[1].count}};
  Dissection job = {.blocks = blocks, .row_scale = row_scale, .result = result};

  PetscFunctionBegin;
  if (!size) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc3(size, &job.slot, size, &job.list, LaminaBlockOrder(blocks), &job.row));
  for (PetscInt k = 0; k < size; k++) job.slot[k] = -1;
  PetscCall(CondenseBox(&job, &all, &result->shared));
  PetscCall(PetscFree3(job.slot, job.list, job.row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCondensationFree(LaminaCondensation *condensation)
{
  PetscFunctionBegin;
  for (size_t f = 0; f < condensation->count; f++) {
    PetscCall(PetscFree(condensation->fronts[f].unknowns));
    PetscCall(PetscFree(condensation->fronts[f].upper));
  }
  PetscCall(PetscFree(condensation->fronts));
  PetscCall(PetscFree(condensation->shared.storage));
  *condensation = (LaminaCondensation){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaCondensationSweep(const LaminaCondensation *condensation, LaminaSweepDirection direction,
                                       PetscReal local[])
{
  const PetscBool forward = (PetscBool)(direction == LAMINA_SWEEP_FORWARD);
  PetscReal *x;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(condensation->widest, &x));
  for (size_t f = 0; f < condensation->count; f++) {
    const Front *const front = &condensation->fronts[forward ? f : condensation->count - 1 - f];
    const PetscInt gone = front->eliminated, kept = front->count - gone;
    const LaminaDense upper = LaminaDenseOf(front->upper, front->count);
    if (!gone) continue;
    for (PetscInt k = 0; k < front->count; k++) x[k] = local[front->unknowns[k]];
    if (forward) {
      LaminaDenseSolve(gone, upper, front->pivots, x);
      LaminaDenseApply(kept, gone, -1, LaminaDenseOf(front->lower, gone), x, x + gone);
    } else LaminaDenseApply(gone, kept, -1, LaminaDenseFrom(upper, 0, gone), x + gone, x);
    for (PetscInt k = 0; k < front->count; k++) local[front->unknowns[k]] = x[k];
  }
  PetscCall(PetscFree(x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
