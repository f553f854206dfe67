/* Elimination with pivoting in the tridiagonal system between the vertices. */
#include "linalg/line/tridiagonal.h"

/* Rows are exchanged only if that lessens the growth by this factor. */
#define PIVOT_THRESHOLD 4.0
/* Couplings and values that decay below these are dropped, before they become slow subnormals. */
#define NEGLIGIBLE_RATIO 1e-200
#define NEGLIGIBLE_VALUE 1e-305
#define FLUSH_PERIOD 64 /* vertices; a test at each would slow the recurrence */

/* Entries in the columns 0, k, k+1 and k+2 while vertex k is eliminated, and their sum */
typedef struct {
  PetscReal spike, here, next, beyond, sum;
} VertexRow;

static inline PetscReal Flushed(PetscReal value, PetscReal least)
{
  return fabs(value) < least ? 0 : value;
}

/* Block k, counted from the right and turned round if `mirrored` */
LAMINA_INLINE LaminaVertexBlock BlockAt(const LaminaVertexBlock blocks[], PetscInt k, PetscInt count,
                                        PetscBool mirrored)
{
  if (!mirrored) return blocks[k];
  const LaminaVertexBlock block = blocks[count - 1 - k];
  return (LaminaVertexBlock){{block.sum[1], block.sum[0]},
                             {block.sum[1] - block.difference[1], block.sum[0] - block.difference[0]}};
}

/* The row of the vertex after block k */
LAMINA_INLINE VertexRow RowAfter(const LaminaVertexBlock blocks[], PetscInt k, PetscInt count,
                                 PetscBool mirrored)
{
  const LaminaVertexBlock before = BlockAt(blocks, k, count, mirrored);
  const LaminaVertexBlock after =
      k + 1 < count ? BlockAt(blocks, k + 1, count, mirrored) : (LaminaVertexBlock){{0, 0}, {0, 0}};
  VertexRow row = {.here =
                       mirrored ? blocks[count - 1 - k].difference[0] : before.sum[1] - before.difference[1],
                   .beyond = after.difference[0],
                   .sum = before.sum[1] + after.sum[0]};

  row.next = row.sum - row.here - row.beyond;
  return row;
}

/* Would `active` as the pivot row swell `below`? The test does not depend on the rows' scales, and
   never holds for a diagonally dominant `active`. */
static inline PetscBool WantsExchange(const VertexRow *active, const VertexRow *below)
{
  const PetscReal others = fabs(active->next) + fabs(active->spike);

  if (others <= PIVOT_THRESHOLD * fabs(active->here)) return PETSC_FALSE;
  const PetscReal size = fabs(below->here) + fabs(below->next) + fabs(below->beyond);
  return (PetscBool)(others * (fabs(below->here) / size) > PIVOT_THRESHOLD * fabs(active->here));
}

LAMINA_INLINE PetscBool Factor(LaminaTridiagonal *matrix, const LaminaVertexBlock blocks[],
                               PetscBool interior, PetscBool mirrored)
{
  const PetscInt count = matrix->elements;
  const PetscBool whole = (PetscBool)(!interior && matrix->part == LAMINA_PART_WHOLE);
  const LaminaVertexBlock start = BlockAt(blocks, 0, count, mirrored);
  VertexRow top = {.here = start.difference[0], .sum = start.sum[0]};
  VertexRow active = {.next = top.here, .sum = top.sum};
  const PetscReal least_top = NEGLIGIBLE_RATIO * (fabs(top.here) + fabs(top.sum));
  PetscReal not_finite = 0;

  if (interior) {
    const VertexRow first = RowAfter(blocks, 0, count, mirrored);
    active = (VertexRow){.spike = first.here, .next = first.beyond, .sum = first.sum};
  }
  for (PetscInt k = interior ? 1 : 0; k < count; k++) {
    VertexRow other = RowAfter(blocks, k, count, mirrored), pivot = active;

    pivot.here = interior ? pivot.sum - pivot.spike - pivot.next : pivot.sum - pivot.next;
    /* A last row that lacks the neighbour's share cannot be a pivot row. */
    matrix->exchanged[k] = (whole || k + 1 < count) && WantsExchange(&pivot, &other);
    if (matrix->exchanged[k]) {
      const VertexRow kept = pivot;
      pivot = other;
      other = kept;
      matrix->beyond[k] = pivot.beyond / pivot.here;
    }
    const PetscReal reciprocal = 1 / pivot.here, multiplier = other.here * reciprocal;

    not_finite += 0 * reciprocal;
    matrix->reciprocal[k] = reciprocal;
    matrix->multiplier[k] = multiplier;
    matrix->next[k] = pivot.next * reciprocal;
    active.sum = other.sum - multiplier * pivot.sum;
    active.next = matrix->exchanged[k] ? -multiplier * pivot.beyond : other.beyond;
    if (!interior) continue;
    active.spike = Flushed(other.spike - multiplier * pivot.spike, NEGLIGIBLE_RATIO * fabs(other.here));
    matrix->spike[k] = pivot.spike * reciprocal;
    matrix->top[k] = top.here;
    const PetscReal share = top.here * reciprocal;
    top = (VertexRow){.here = Flushed(top.next - share * pivot.next, least_top),
                      .next = -share * pivot.beyond,
                      .sum = top.sum - share * pivot.sum};
  }
  if (interior)
    matrix->reduced = (LaminaVertexBlock){{top.sum, active.sum}, {top.here, active.sum - active.spike}};
  else if (mirrored) matrix->reduced = (LaminaVertexBlock){{active.sum, 1}, {0, 1}};
  else if (!whole) matrix->reduced = (LaminaVertexBlock){{1, active.sum}, {0, active.sum}};
  else not_finite += 0 * (matrix->reciprocal[count] = 1 / active.sum);
  return (PetscBool)(not_finite == 0 && isfinite(active.sum));
}

LAMINA_VECTORIZED static PetscBool FactorAny(LaminaTridiagonal *matrix, const LaminaVertexBlock blocks[])
{
  if (matrix->part == LAMINA_PART_INTERIOR) return Factor(matrix, blocks, PETSC_TRUE, PETSC_FALSE);
  if (matrix->part == LAMINA_PART_RIGHT) return Factor(matrix, blocks, PETSC_FALSE, PETSC_TRUE);
  return Factor(matrix, blocks, PETSC_FALSE, PETSC_FALSE);
}

PetscErrorCode LaminaTridiagonalFactor(LaminaTridiagonal *matrix, PetscInt count,
                                       const LaminaVertexBlock blocks[], LaminaPart part, PetscBool *regular)
{
  const PetscBool interior = (PetscBool)(part == LAMINA_PART_INTERIOR);
  const size_t vertices = (size_t)count + 1, arrays = interior ? 6 : 4;

  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch(arrays * vertices + vertices / sizeof(PetscReal) + 1, &matrix->capacity,
                                 &matrix->storage));
  matrix->elements = count;
  matrix->part = part;
  matrix->reciprocal = matrix->storage;
  matrix->multiplier = matrix->reciprocal + vertices;
  matrix->next = matrix->multiplier + vertices;
  matrix->beyond = matrix->next + vertices;
  matrix->spike = interior ? matrix->beyond + vertices : NULL;
  matrix->top = interior ? matrix->spike + vertices : NULL;
  matrix->exchanged = (unsigned char *)(matrix->storage + arrays * vertices);
  *regular = FactorAny(matrix, blocks);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaTridiagonalFree(LaminaTridiagonal *matrix)
{
  matrix->capacity = 0;
  return PetscFree(matrix->storage);
}

LAMINA_VECTORIZED void LaminaTridiagonalForward(const LaminaTridiagonal *matrix, PetscInt stride,
                                                PetscReal values[], PetscReal *last)
{
  const PetscBool interior = (PetscBool)(matrix->part == LAMINA_PART_INTERIOR);
  const PetscInt count = matrix->elements, first = interior ? 1 : 0;
  PetscReal top = values[0], active;

  if (first == count) return;
  active = values[first * stride];
  for (PetscInt k = first; k < count; k++) {
    const PetscReal below = k + 1 < count ? values[(k + 1) * stride] : *last;
    PetscReal pivot = active;

    if (matrix->exchanged[k]) {
      pivot = below;
      active -= matrix->multiplier[k] * below;
    } else active = below - matrix->multiplier[k] * active;
    if (k % FLUSH_PERIOD == FLUSH_PERIOD - 1) active = Flushed(active, NEGLIGIBLE_VALUE);
    values[k * stride] = pivot * matrix->reciprocal[k];
    if (interior) top -= matrix->top[k] * values[k * stride];
  }
  if (interior) values[0] = top;
  *last = matrix->part == LAMINA_PART_WHOLE ? active * matrix->reciprocal[count] : active;
}

LAMINA_VECTORIZED void LaminaTridiagonalBackward(const LaminaTridiagonal *matrix, PetscInt stride,
                                                 PetscReal values[], PetscReal last)
{
  const PetscBool interior = (PetscBool)(matrix->part == LAMINA_PART_INTERIOR);
  const PetscReal start = values[0];
  PetscReal next = last, beyond = 0;

  for (PetscInt k = matrix->elements - 1; k >= (interior ? 1 : 0); k--) {
    PetscReal value = values[k * stride];

    if (interior) value -= matrix->spike[k] * start;
    if (matrix->exchanged[k]) value -= matrix->beyond[k] * beyond;
    value -= matrix->next[k] * next;
    if (k % FLUSH_PERIOD == FLUSH_PERIOD - 1) value = Flushed(value, NEGLIGIBLE_VALUE);
    values[k * stride] = value;
    beyond = next;
    next = value;
  }
}
