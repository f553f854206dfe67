/* What rounding can do to the solution. Two solves share the rounding of the data, so their difference does
   not show it. Here the last matrix is solved once more, for loads of the size of that rounding. */
#include "solver/line/search.h"

/* In (-0.5, 1.5): errors of rounding are partly systematic. */
static PetscReal Draw(uint64_t *state)
{
  *state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
  return (PetscReal)(int64_t)(*state >> 11) * 0x1p-52 - 0.5;
}

/* In units of the machine's epsilon, at the vertices */
static void FormLoads(const LaminaSearch *search, const PetscReal u[], uint64_t *state, PetscReal loads[])
{
  const LaminaCells *cells = &search->cells;
  const PetscInt n = cells->n;
  /* A zero solution is exact, but may not be the only one. */
  const PetscReal offset = search->found.largest > 0 ? 0 : 1;

  loads[0] = 0;
  for (PetscInt e = 0; e < cells->count; e++) {
    const LaminaElementSizes *sizes = &cells->sizes[e];
    const PetscReal *const own = u + e * (n - 1);
    const PetscReal h = LaminaCellsLength(cells, e), height = search->verdicts[e].height + offset;
    const PetscReal variation = fabs(own[n - 1] - own[0]) + LaminaBubbleBound(n, own);
    /* The last term is a source that would tilt u by its own rounding. It shows up a barrier. */
    const PetscReal terms = (sizes->diffusion / h + sizes->speed + sizes->reaction * h) * variation +
                            sizes->source * h + sizes->speed * (h / search->length) * height;

    loads[e + 1] = 0;
    for (PetscInt side = 0; side < 2; side++)
      loads[e + side] +=
          (Draw(state) * terms + Draw(state) * sizes->reaction * h * (own[side * (n - 1)] + offset)) / 2;
  }
  if (search->traits->boundary[LAMINA_LEFT].essential) loads[0] = Draw(state) * u[0];
  if (search->traits->boundary[LAMINA_RIGHT].essential)
    loads[cells->count] = Draw(state) * u[cells->count * (n - 1)];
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

void LaminaSearchProbe(LaminaSearch *search, const PetscReal u[])
{
  PetscReal *const response = search->cells.trial_step, *const last = response + search->cells.count;
  uint64_t state = 1;

  search->found.rounding = (LaminaWorst){0, 0};
  search->found.amplification = 1;
  /* One draw can be small by chance, which matters only near the tolerance. */
  for (int draw = 0; draw < 4 && (!draw || search->found.rounding.size > 1e-4 * search->tolerance); draw++) {
    FormLoads(search, u, &state, response);
    LaminaChainForward(&search->chain, 1, response, last);
    LaminaChainBackward(&search->chain, 1, response, *last);
    Measure(search, u, response);
  }
  AddBlur(search, u);
}
