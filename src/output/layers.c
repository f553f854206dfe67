/* Finds layers from the shape of a function alone, so that it serves every problem and method.

   Seen from its place, a layer of reach d is a departure from a straight line within the distance d,
   where the function is straight again between d and 3 d. */
#include "output/profile.h"

#define PER_OCTAVE 4
#define OCTAVES 120
#define STEPS (PER_OCTAVE * OCTAVES)
#define BEYOND 6         /* steps from d to about 3 d */
#define FARTHEST 0.15    /* 3 d, as a part of the domain */
#define VISIBLE 2e-3     /* the least departure, as a part of the function's range */
#define STRAIGHT 5e-3    /* the bend that is allowed beyond d, as a part of the departure */
#define FLAT 0.25        /* the rise that is allowed there, likewise, unless its slope is ordinary */
#define ORDINARY 30      /* a slope, in ranges of the function over the domain's length */
#define SECOND 0.03      /* the least departure of a layer around another, as a part of that one's */
#define SHOWN_REACH 1.8  /* a window extends this many times d */
#define STEEPER 3        /* than beside it, for a window that shows a layer and no mere kink */
#define SAME_SIZE 5      /* windows within this factor of each other show the same */
#define MOST_ATTEMPTS 24 /* at places inside the domain */
#define MOST_ZOOMS 30    /* each narrows a step to 3/8, so together to 1e-13 */

typedef struct {
  const LaminaSolved *solved;
  const LaminaProfile *whole;
  LaminaSeries series;
  PetscReal length, range;
  PetscInt count;
  LaminaWindow *layers;
} LayerSearch;

/* The largest distance of points first..end-1 from the line through points `from` and `to` */
static PetscReal Departure(const PetscReal x[], const PetscReal u[], PetscInt from, PetscInt to,
                           PetscInt first, PetscInt end)
{
  const PetscReal slope = (u[to] - u[from]) / (x[to] - x[from]);
  PetscReal largest = 0;

  for (PetscInt i = first; i < end; i++)
    largest = fmax(largest, fabs(u[i] - u[from] - slope * (x[i] - x[from])));
  return largest;
}

/* Is the function straight from point i on? The kinks of a graded mesh of linear elements inside a layer
   are straight beyond too, but still steep. */
static PetscBool HasSettled(const LayerSearch *search, const PetscReal x[], const PetscReal u[], PetscInt i,
                            PetscReal departure)
{
  const PetscReal rise = fabs(u[i + BEYOND] - u[i]), run = fabs(x[i + BEYOND] - x[i]);

  return (PetscBool)(Departure(x, u, i, i + BEYOND, i, i + BEYOND) < STRAIGHT * departure &&
                     (rise < FLAT * departure || rise * search->length < ORDINARY * search->range * run));
}

/* The reaches of up to two layers, one inside the other, between `place` and place + `limit` */
static PetscErrorCode FindReaches(const LayerSearch *search, PetscReal place, PetscReal limit,
                                  PetscReal reaches[2])
{
  PetscReal x[STEPS + 1], u[STEPS + 1], least = VISIBLE * search->range;
  PetscInt found = 0, inner = 0;

  PetscFunctionBegin;
  reaches[0] = reaches[1] = 0;
  for (PetscInt i = 0; i <= STEPS; i++) x[i] = i ? limit * exp2((PetscReal)(i - STEPS) / PER_OCTAVE) : 0;
  PetscCall(LaminaProfileProbe(search->solved, search->series, place, STEPS + 1, x, u));
  for (PetscInt i = PER_OCTAVE + 1; i + BEYOND <= STEPS && found < 2; i++) {
    const PetscReal departure = Departure(x, u, i, i + BEYOND, PetscMax(inner, 1), i);
    if (!(departure > least) || !HasSettled(search, x, u, i, departure)) continue;
    /* In the rounding of x, a formula makes steps of its own. */
    if (search->series == LAMINA_SERIES_U || fabs(x[i]) > 8 * PETSC_MACHINE_EPSILON * fabs(place))
      reaches[found++] = fabs(x[i]);
    inner = i + BEYOND;
    least = fmax(least, SECOND * departure);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Is the function far steeper in the window than beside it? It is not at a mere kink. */
static PetscErrorCode StandsOut(const LayerSearch *search, LaminaWindow window, PetscBool *steep)
{
  enum { INSIDE = 64, BESIDE = 16, COUNT = INSIDE + 2 * BESIDE };
  PetscReal x[COUNT + 1], u[COUNT + 1], rises[2] = {0, 0};

  PetscFunctionBegin;
  for (int i = 0; i <= COUNT; i++) x[i] = window.from + (window.to - window.from) * (i - BESIDE) / INSIDE;
  PetscCall(LaminaProfileProbe(search->solved, search->series, window.origin, COUNT + 1, x, u));
  for (int i = 0; i < COUNT; i++) {
    const int inside = i >= BESIDE && i < BESIDE + INSIDE;
    rises[inside] = fmax(rises[inside], fabs(u[i + 1] - u[i]));
  }
  *steep = (PetscBool)(rises[1] > STEEPER * rises[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Unless a window of much the same size shows the place already */
static PetscErrorCode Add(LayerSearch *search, LaminaWindow window)
{
  const PetscReal width = window.to - window.from;
  PetscBool wanted = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(StandsOut(search, window, &wanted));
  for (const LaminaWindow *old = search->layers; old < search->layers + search->count; old++) {
    const PetscReal old_width = old->to - old->from;
    if (fabs(window.origin - old->origin) <= old_width && width < SAME_SIZE * old_width &&
        old_width < SAME_SIZE * width)
      wanted = PETSC_FALSE;
  }
  if (wanted && search->count < LAMINA_MAX_SHOWN_LAYERS) search->layers[search->count++] = window;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SearchEnd(LayerSearch *search, PetscReal place, PetscReal direction)
{
  PetscReal reaches[2];

  PetscFunctionBegin;
  PetscCall(FindReaches(search, place, direction * FARTHEST * search->length, reaches));
  for (int i = 0; i < 2 && reaches[i] > 0; i++) {
    const PetscReal extent = direction * SHOWN_REACH * reaches[i];
    PetscCall(Add(search, (LaminaWindow){place, fmin(extent, 0), fmax(extent, 0)}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Close in on the steepest point of a step, which may hold a far thinner layer of the exact solution. */
static PetscErrorCode Sharpen(const LayerSearch *search, PetscReal from, PetscReal to, PetscReal *place)
{
  enum { PARTS = 8 };
  PetscReal x[PARTS + 1], u[PARTS + 1];

  PetscFunctionBegin;
  for (int zoom = 0; zoom < MOST_ZOOMS; zoom++) {
    int steepest = 0;
    for (int i = 0; i <= PARTS; i++) x[i] = from + (to - from) * i / PARTS;
    PetscCall(LaminaProfileProbe(search->solved, search->series, 0, PARTS + 1, x, u));
    for (int i = 1; i < PARTS; i++)
      if (fabs(u[i + 1] - u[i]) > fabs(u[steepest + 1] - u[steepest])) steepest = i;
    if (!(fabs(u[steepest + 1] - u[steepest]) > 1.5 / PARTS * fabs(u[PARTS] - u[0]))) break;
    from = x[PetscMax(steepest - 1, 0)], to = x[PetscMin(steepest + 2, PARTS)];
  }
  *place = (from + to) / 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The number with the fewest digits within `slack` of x */
static PetscReal Tidy(PetscReal x, PetscReal slack)
{
  char text[32];

  if (fabs(x) <= slack) return 0;
  for (int digits = 0; digits < 16; digits++) {
    snprintf(text, sizeof(text), "%.*e", digits, x);
    if (fabs(strtod(text, NULL) - x) <= slack) return strtod(text, NULL);
  }
  return x;
}

/* The free room to one side of a place, up to an end or to a layer that is known */
static PetscReal Room(const LayerSearch *search, PetscReal place, PetscReal direction)
{
  const LaminaWindow domain = search->whole->window;
  PetscReal room = fmin(FARTHEST * search->length, direction > 0 ? domain.to - place : place - domain.from);

  for (const LaminaWindow *old = search->layers; old < search->layers + search->count; old++) {
    const PetscReal from = old->origin - place + old->from, to = old->origin - place + old->to;
    /* The exact solution may have a thinner layer inside one of the solution. */
    if (from <= 0 && to >= 0 && search->series == LAMINA_SERIES_EXACT && old->from * old->to < 0) continue;
    if (direction > 0 ? to >= 0 : from <= 0) room = fmin(room, fmax(direction > 0 ? from : -to, 0));
  }
  return room;
}

static PetscErrorCode SearchStep(LayerSearch *search, const LaminaProfileColumn *column)
{
  const LaminaWindow domain = search->whole->window;
  PetscReal place = 0, reaches[2][2] = {{0}};

  PetscFunctionBegin;
  PetscCall(Sharpen(search, column->steep_from, column->steep_to, &place));
  for (int side = 0; side < 2; side++) {
    const PetscReal direction = side ? 1 : -1, room = Room(search, place, direction);
    if (room > 0) PetscCall(FindReaches(search, place, direction * room, reaches[side]));
  }
  const PetscReal left = reaches[0][0], right = reaches[1][0], reach = fmax(left, right);
  if (reach == 0) PetscFunctionReturn(PETSC_SUCCESS);
  /* A spike is steepest on a flank, and a layer on one side starts at its steepest point. */
  place = Tidy(fmin(left, right) > 0 ? place + (right - left) / 2 : place, reach / 4);
  const PetscReal extent = SHOWN_REACH * (fmin(left, right) > 0 ? (left + right) / 2 : reach);
  PetscCall(Add(search,
                (LaminaWindow){place, fmax(-extent, domain.from - place), fmin(extent, domain.to - place)}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Try the columns that are steeper than their neighbours, the steepest first. */
static PetscErrorCode SearchInside(LayerSearch *search)
{
  const LaminaProfileColumn *const columns = search->whole->columns[search->series];
  PetscBool tried[LAMINA_PROFILE_COLUMNS] = {PETSC_FALSE};

  PetscFunctionBegin;
  for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    PetscReal steepest = 2 * search->range / search->length;
    PetscInt best = -1;
    for (PetscInt i = 0; i < LAMINA_PROFILE_COLUMNS; i++) {
      const PetscReal neighbours =
          fmax(columns[PetscMax(i - 1, 0)].slope, columns[PetscMin(i + 1, LAMINA_PROFILE_COLUMNS - 1)].slope);
      if (!tried[i] && columns[i].slope >= neighbours && columns[i].slope > steepest)
        steepest = columns[best = i].slope;
    }
    if (best < 0) break;
    tried[best] = PETSC_TRUE;
    PetscCall(SearchStep(search, &columns[best]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareWindows(const void *one, const void *other)
{
  const LaminaWindow *const a = one, *const b = other;
  const PetscReal gap = (a->origin - b->origin) + (a->from + a->to - b->from - b->to) / 2;
  return (gap > 0) - (gap < 0);
}

PetscErrorCode LaminaProfileFindLayers(const LaminaSolved *solved, const LaminaProfile *whole,
                                       PetscInt *count, LaminaWindow layers[LAMINA_MAX_SHOWN_LAYERS])
{
  LayerSearch search = {
      .solved = solved, .whole = whole, .length = whole->window.to - whole->window.from, .layers = layers};

  PetscFunctionBegin;
  for (search.series = LAMINA_SERIES_U; search.series <= LAMINA_SERIES_EXACT; search.series++) {
    const LaminaRange range = whole->ranges[search.series];
    search.range = range.high - range.low;
    if (!(search.range > LAMINA_LEAST_VARIATION * fmax(fabs(range.low), fabs(range.high)))) continue;
    PetscCall(SearchEnd(&search, whole->window.from, 1));
    PetscCall(SearchEnd(&search, whole->window.to, -1));
    PetscCall(SearchInside(&search));
  }
  qsort(layers, (size_t)search.count, sizeof(*layers), CompareWindows);
  *count = search.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}
