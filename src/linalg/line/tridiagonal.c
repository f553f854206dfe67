#include "linalg/line/tridiagonal.h"

/* Rows are exchanged only if that lessens the growth by this factor. */
#define PIVOT_THRESHOLD 4.0
/* Couplings and values that decay below these are dropped, before they become slow subnormals. */
#define NEGLIGIBLE_RATIO 1e-200
#define NEGLIGIBLE_VALUE 1e-305

/* Entries in the columns 0, k, k+1 and k+2 while vertex k is eliminated, and their sum */
typedef struct {
  PetscReal spike, here, next, beyond, sum;
} Row;

static inline PetscReal Flushed(PetscReal value, PetscReal least)
{
  return fabs(value) < least ? 0 : value;
}

/* Link k, counted from the right and turned round if `mirrored` */
LAMINA_INLINE LaminaVertexBlock LinkAt(const LaminaVertexBlock links[], PetscInt k, PetscInt count,
                                       PetscBool mirrored)
{
  if (!mirrored) return links[k];
  const LaminaVertexBlock link = links[count - 1 - k];
  return (LaminaVertexBlock){{link.sum[1], link.sum[0]},
                             {link.sum[1] - link.difference[1], link.sum[0] - link.difference[0]}};
}

/* The row of the vertex after link k */
LAMINA_INLINE Row RowAfter(const LaminaVertexBlock links[], PetscInt k, PetscInt count, PetscBool mirrored)
{
  const LaminaVertexBlock before = LinkAt(links, k, count, mirrored);
  const LaminaVertexBlock after =
      k + 1 < count ? LinkAt(links, k + 1, count, mirrored) : (LaminaVertexBlock){{0, 0}, {0, 0}};
  Row row = {.here = mirrored ? links[count - 1 - k].difference[0] : before.sum[1] - before.difference[1],
             .beyond = after.difference[0],
             .sum = before.sum[1] + after.sum[0]};

  row.next = row.sum - row.here - row.beyond;
  return row;
}

/* Would `active` as the pivot row swell `below`? The test does not depend on the rows' scales, and
   never holds for a diagonally dominant `active`. */
static inline PetscBool WantsExchange(const Row *active, const Row *below)
{
  const PetscReal others = fabs(active->next) + fabs(active->spike);

  if (others <= PIVOT_THRESHOLD * fabs(active->here)) return PETSC_FALSE;
  const PetscReal size = fabs(below->here) + fabs(below->next) + fabs(below->beyond);
  return (PetscBool)(others * (fabs(below->here) / size) > PIVOT_THRESHOLD * fabs(active->here));
}

LAMINA_INLINE PetscBool Factor(LaminaTridiagonal *chain, const LaminaVertexBlock links[], PetscBool open,
                               PetscBool mirrored)
{
  const PetscInt count = chain->links;
  const PetscBool closed = (PetscBool)(!open && !chain->ajar);
  const LaminaVertexBlock start = LinkAt(links, 0, count, mirrored);
  Row top = {.here = start.difference[0], .sum = start.sum[0]};
  Row active = {.next = top.here, .sum = top.sum};
  const PetscReal least_top = NEGLIGIBLE_RATIO * (fabs(top.here) + fabs(top.sum));
  PetscReal poison = 0;

  if (open) {
    const Row first = RowAfter(links, 0, count, mirrored);
    active = (Row){.spike = first.here, .next = first.beyond, .sum = first.sum};
  }
  for (PetscInt k = open ? 1 : 0; k < count; k++) {
    Row other = RowAfter(links, k, count, mirrored), pivot = active;

    pivot.here = open ? pivot.sum - pivot.spike - pivot.next : pivot.sum - pivot.next;
    /* A last row that lacks the neighbour's share cannot be a pivot row. */
    chain->exchanged[k] = (closed || k + 1 < count) && WantsExchange(&pivot, &other);
    if (chain->exchanged[k]) {
      const Row kept = pivot;
      pivot = other;
      other = kept;
      chain->beyond[k] = pivot.beyond / pivot.here;
    }
    const PetscReal reciprocal = 1 / pivot.here, multiplier = other.here * reciprocal;

    poison += 0 * reciprocal;
    chain->reciprocal[k] = reciprocal;
    chain->multiplier[k] = multiplier;
    chain->next[k] = pivot.next * reciprocal;
    active.sum = other.sum - multiplier * pivot.sum;
    active.next = chain->exchanged[k] ? -multiplier * pivot.beyond : other.beyond;
    if (!open) continue;
    active.spike = Flushed(other.spike - multiplier * pivot.spike, NEGLIGIBLE_RATIO * fabs(other.here));
    chain->spike[k] = pivot.spike * reciprocal;
    chain->top[k] = top.here;
    const PetscReal share = top.here * reciprocal;
    top = (Row){.here = Flushed(top.next - share * pivot.next, least_top),
                .next = -share * pivot.beyond,
                .sum = top.sum - share * pivot.sum};
  }
  if (open)
    chain->reduced = (LaminaVertexBlock){{top.sum, active.sum}, {top.here, active.sum - active.spike}};
  else if (mirrored) chain->reduced = (LaminaVertexBlock){{active.sum, 1}, {0, 1}};
  else if (chain->ajar) chain->reduced = (LaminaVertexBlock){{1, active.sum}, {0, active.sum}};
  else poison += 0 * (chain->reciprocal[count] = 1 / active.sum);
  return (PetscBool)(poison == 0 && isfinite(active.sum));
}

LAMINA_VECTORIZED static PetscBool FactorAny(LaminaTridiagonal *chain, const LaminaVertexBlock links[],
                                             PetscBool mirrored)
{
  if (chain->open) return Factor(chain, links, PETSC_TRUE, PETSC_FALSE);
  return mirrored ? Factor(chain, links, PETSC_FALSE, PETSC_TRUE)
                  : Factor(chain, links, PETSC_FALSE, PETSC_FALSE);
}

static PetscErrorCode Prepare(LaminaTridiagonal *chain, PetscInt count, PetscBool open, PetscBool ajar)
{
  const size_t vertices = (size_t)count + 1, arrays = open ? 6 : 4;

  PetscFunctionBegin;
  PetscCall(LaminaReserveScratch(arrays * vertices + vertices / sizeof(PetscReal) + 1, &chain->capacity,
                                 &chain->storage));
  chain->links = count;
  chain->open = open;
  chain->ajar = ajar;
  chain->reciprocal = chain->storage;
  chain->multiplier = chain->reciprocal + vertices;
  chain->next = chain->multiplier + vertices;
  chain->beyond = chain->next + vertices;
  chain->spike = open ? chain->beyond + vertices : NULL;
  chain->top = open ? chain->spike + vertices : NULL;
  chain->exchanged = (unsigned char *)(chain->storage + arrays * vertices);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaTridiagonalFactor(LaminaTridiagonal *chain, PetscInt count,
                                       const LaminaVertexBlock links[], PetscBool open, PetscBool *regular)
{
  PetscFunctionBegin;
  PetscCall(Prepare(chain, count, open, PETSC_FALSE));
  *regular = FactorAny(chain, links, PETSC_FALSE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaTridiagonalFactorFromEnd(LaminaTridiagonal *chain, PetscInt count,
                                              const LaminaVertexBlock links[], PetscBool from_right,
                                              PetscBool *regular)
{
  PetscFunctionBegin;
  PetscCall(Prepare(chain, count, PETSC_FALSE, PETSC_TRUE));
  *regular = FactorAny(chain, links, from_right);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaTridiagonalFree(LaminaTridiagonal *chain)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(chain->storage));
  chain->capacity = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

LAMINA_VECTORIZED void LaminaTridiagonalForward(const LaminaTridiagonal *chain, PetscInt stride,
                                                PetscReal values[], PetscReal *last)
{
  const PetscInt count = chain->links, first = chain->open ? 1 : 0;
  PetscReal top = values[0], active;

  if (first == count) return;
  active = values[first * stride];
  for (PetscInt k = first; k < count; k++) {
    const PetscReal below = k + 1 < count ? values[(k + 1) * stride] : *last;
    PetscReal pivot = active;

    if (chain->exchanged[k]) {
      pivot = below;
      active -= chain->multiplier[k] * below;
    } else active = below - chain->multiplier[k] * active;
    if (k % 64 == 63) active = Flushed(active, NEGLIGIBLE_VALUE);
    values[k * stride] = pivot * chain->reciprocal[k];
    if (chain->open) top -= chain->top[k] * values[k * stride];
  }
  if (chain->open) values[0] = top;
  *last = chain->open || chain->ajar ? active : active * chain->reciprocal[count];
}

LAMINA_VECTORIZED void LaminaTridiagonalBackward(const LaminaTridiagonal *chain, PetscInt stride,
                                                 PetscReal values[], PetscReal last)
{
  const PetscReal start = values[0];
  PetscReal next = last, beyond = 0;

  for (PetscInt k = chain->links - 1; k >= (chain->open ? 1 : 0); k--) {
    PetscReal value = values[k * stride];

    if (chain->open) value -= chain->spike[k] * start;
    if (chain->exchanged[k]) value -= chain->beyond[k] * beyond;
    value -= chain->next[k] * next;
    if (k % 64 == 63) value = Flushed(value, NEGLIGIBLE_VALUE);
    values[k * stride] = value;
    beyond = next;
    next = value;
  }
}
