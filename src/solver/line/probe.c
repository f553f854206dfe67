/* What rounding can do to the solution. Two solves share the rounding of the data, so their difference does
   not show it. Here the last matrix is solved once more, for loads of the size of that rounding. */
#include "solver/line/search.h"

/* A mode that rounding changes by this share of itself is in doubt. */
#define NULL_MODE 1e-7

/* In (-0.5, 1.5): errors of rounding are partly systematic. */
static PetscReal Draw(uint64_t *state)
{
  *state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
  return (PetscReal)(int64_t)(*state >> 11) * 0x1p-52 - 0.5;
}

/* Solve for the rounding errors of the equations at u, in units of the machine's epsilon. u has `stride`
   entries from vertex to vertex, and the sources count only if it has bubbles. */
static void Respond(const LaminaSearch *search, const PetscReal u[], PetscInt stride, PetscReal offset,
                    uint64_t *state, PetscReal response[])
{
  const LaminaCells *cells = &search->cells;
  PetscReal *const last = response + cells->count;

  response[0] = 0;
  for (PetscInt e = 0; e < cells->count; e++) {
    const LaminaElementSizes *sizes = &cells->sizes[e];
    const PetscReal *const own = u + e * stride;
    const PetscReal h = LaminaCellsLength(cells, e), bubbles = LaminaBubbleBound(stride + 1, own);
    /* On a tiny element the rounding of u itself would pass for a huge flux. */
    const PetscReal variation =
        PetscMax(0, fabs(own[stride] - own[0]) + bubbles - 16 * PETSC_MACHINE_EPSILON * fabs(own[0]));
    /* The last term is a source that would tilt u by its own rounding. It shows up a barrier. */
    const PetscReal terms = (sizes->diffusion / h + sizes->speed + sizes->reaction * h) * variation +
                            (stride > 1 ? sizes->source * h : 0) +
                            sizes->speed * (h / search->length) * (fabs(own[0]) + offset);

    response[e + 1] = 0;
    for (PetscInt side = 0; side < 2; side++) {
      response[e + side] += Draw(state) * terms / 2;
      response[e + side] += Draw(state) * sizes->reaction * h * (own[side * stride] + offset) / 2;
    }
  }
  if (search->traits->boundary[LAMINA_LEFT].essential) response[0] = Draw(state) * u[0];
  if (search->traits->boundary[LAMINA_RIGHT].essential) *last = Draw(state) * u[cells->count * stride];
  LaminaChainForward(&search->chain, 1, response, last);
  LaminaChainBackward(&search->chain, 1, response, *last);
}

static void Measure(LaminaSearch *search, const PetscReal u[], const PetscReal response[])
{
  const LaminaCells *cells = &search->cells;
  LaminaFindings *const found = &search->found;

  for (PetscInt e = 0; e < cells->count; e++)
    for (PetscInt node = e; node <= e + 1; node++) {
      const LaminaVerdict *verdict = &search->verdicts[e];
      const PetscReal value = fabs(u[node * (cells->n - 1)]), change = fabs(response[node]);
      const PetscReal relative =
          verdict->crosses ? (change + verdict->height) / found->unit : 1 + change / (value + found->unit);

      LaminaWorstUpdate(&found->rounding, 2 * PETSC_MACHINE_EPSILON * relative, cells->x[node]);
      found->amplification = PetscMax(found->amplification, change / PetscMax(found->largest, found->unit));
    }
}

/* Where rounding blurs a feature's position, it moves u by that distance times its slope. */
static void AddBlur(LaminaSearch *search, const PetscReal u[])
{
  const LaminaCells *cells = &search->cells;
  const PetscInt n = cells->n;

  for (PetscInt i = 0, e = 0; i < search->features.count; i++) {
    const LaminaFeature *feature = &search->features.items[i];

    if (feature->blur == 0) continue;
    while (e + 1 < cells->count && cells->x[e + 1] < feature->x) e++;
    for (PetscInt near = e; near < PetscMin(e + 2, cells->count); near++) {
      const PetscReal *const own = u + near * (n - 1);
      const PetscReal variation = fabs(own[n - 1] - own[0]) + 2 * LaminaBubbleBound(n, own);
      const PetscReal share = PetscMin(1, feature->blur / LaminaCellsLength(cells, near));

      LaminaWorstUpdate(&search->found.rounding, share * variation / search->verdicts[near].scale,
                        feature->x);
    }
  }
}

/* A mode that the operator annihilates, but for rounding, may be absent from u, or be there with any
   amplitude. One more step of inverse iteration finds it, whatever u is. */
static void AddNullMode(LaminaSearch *search, const PetscReal u[], uint64_t *state)
{
  const LaminaCells *cells = &search->cells;
  PetscReal *const mode = cells->trial_step, *const change = mode + cells->count + 1;
  LaminaWorst largest = {0, 0}, moved = {0, 0};

  Respond(search, u, cells->n - 1, search->found.unit, state, mode);
  for (PetscInt node = 0; node <= cells->count; node++)
    LaminaWorstUpdate(&largest, fabs(mode[node]), cells->x[node]);
  for (PetscInt node = 0; node <= cells->count; node++) mode[node] /= largest.size;
  Respond(search, mode, 1, 0, state, change);
  for (PetscInt node = 0; node <= cells->count; node++)
    LaminaWorstUpdate(&moved, fabs(change[node]), cells->x[node]);
  if (largest.size == 0 || PETSC_MACHINE_EPSILON * moved.size < NULL_MODE) return;
  LaminaWorstUpdate(&search->found.rounding, PETSC_MACHINE_EPSILON * moved.size, moved.x);
  search->found.amplification = PetscMax(search->found.amplification, moved.size);
}

void LaminaSearchProbe(LaminaSearch *search, const PetscReal u[])
{
  PetscReal *const response = search->cells.trial_step;
  uint64_t state = 1;

  search->found.rounding = (LaminaWorst){0, 0};
  search->found.amplification = 1;
  /* One draw can be small by chance, which matters only near the tolerance. */
  for (int draw = 0; draw < 4 && (!draw || search->found.rounding.size > 1e-4 * search->tolerance); draw++) {
    Respond(search, u, search->cells.n - 1, 0, &state, response);
    Measure(search, u, response);
  }
  if (search->found.trapped || search->found.productive) AddNullMode(search, u, &state);
  AddBlur(search, u);
}
