/* Grossmann, Ludwig and Roos: Tables 4.1 to 4.5, for -eps^2 (sqrt(x) u')' + c u = f on (0,1). */
#include "papers.h"
#include "samples.h"

/* The piecewise linear interpolant of a coefficient */
typedef struct {
  PetscInt elements;
  const LaminaCoordinate *nodes;
  PetscReal *values;
  PetscInt cursor; /* the element of the last point */
} Interpolant;

static PetscErrorCode Interpolate(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  Interpolant *const line = ctx;
  const LaminaCoordinate *const nodes = line->nodes;

  for (PetscInt q = 0; q < points->count; q++) {
    const LaminaCoordinate point = {points->x[q], points->x_tail ? points->x_tail[q] : 0};

    while (line->cursor > 0 && point.x < nodes[line->cursor].x) line->cursor--;
    while (line->cursor + 1 < line->elements && point.x >= nodes[line->cursor + 1].x) line->cursor++;
    const PetscInt left = line->cursor, right = left + 1;
    const PetscReal t =
        LaminaCoordinateDistance(nodes[left], point) / LaminaCoordinateDistance(nodes[left], nodes[right]);
    values[q] = (1 - t) * line->values[left] + t * line->values[right];
  }
  return PETSC_SUCCESS;
}

/* The printed columns come from interpolated data, with a slip that makes f zero at both ends. */
static PetscErrorCode SolveAsPublished(Run *run, PetscInt elements, const LaminaCoordinate nodes[])
{
  Interpolant reaction = {elements, nodes, NULL, 0}, source = reaction;
  Samples samples = {0};

  PetscFunctionBegin;
  for (PetscInt i = 0; i <= elements; i++) PetscCall(SamplesAdd(&samples, nodes[i], 0));
  const LaminaPoints points = SamplesPoints(&samples);
  PetscCall(PetscMalloc2(elements + 1, &reaction.values, elements + 1, &source.values));
  PetscCall(LaminaProblemEvaluate(run->problem, LAMINA_REACTION, &points, reaction.values));
  PetscCall(LaminaProblemEvaluate(run->problem, LAMINA_SOURCE, &points, source.values));
  source.values[0] = source.values[elements] = 0;
  PetscCall(LaminaProblemSetFunction(run->problem, LAMINA_REACTION, Interpolate, &reaction));
  PetscCall(LaminaProblemSetFunction(run->problem, LAMINA_SOURCE, Interpolate, &source));
  PetscCall(LaminaSolverSolve(run->solver, &run->solution));
  PetscCall(PetscFree2(reaction.values, source.values));
  PetscCall(SamplesFree(&samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Example 2 is regular in t = sqrt(x), where elements of high degree give it to 1e-13. */
static PetscErrorCode SolveInRoot(PetscReal eps, const LaminaPoints *roots, PetscReal u[], PetscReal u_t[])
{
  Run run;

  PetscFunctionBegin;
  PetscCall(RunSolve(&run,
                     "-eps %.17g -diffusion eps^2 -reaction 4*x*(1+x^4) -source 4*x*(2+sin(2*pi*x^2)) "
                     "-disc_degree 8 -mesh_type geometric -mesh_n 600 -mesh_geometric_sigma %.17g",
                     eps, pow(eps / 100, 1.0 / 300)));
  PetscCall(LaminaSolutionEvaluate(run.solution, roots, u, u_t, NULL));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The exact solution and, unless NULL, its derivative in t = sqrt(x) */
static PetscErrorCode Exact(const GrossmannCase *method, const Samples *samples, PetscReal u[],
                            PetscReal u_t[])
{
  PetscReal *t, *tail;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(samples->count, &t, samples->count, &tail));
  for (PetscInt q = 0; q < samples->count; q++) {
    const PetscReal x = samples->x[q], angle = PETSC_PI / 2 * x;

    t[q] = sqrt(x);
    tail[q] = x > 0 ? (samples->tail[q] - fma(t[q], t[q], -x)) / (2 * t[q]) : 0;
    if (method->example == 1) u[q] = t[q] * (1 - sin(angle));
    if (method->example == 1 && u_t) u_t[q] = 1 - sin(angle) - 2 * angle * cos(angle);
  }
  if (method->example == 2)
    PetscCall(
        SolveInRoot(method->eps, &(LaminaPoints){.count = samples->count, .x = t, .x_tail = tail}, u, u_t));
  PetscCall(PetscFree2(t, tail));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Beside a much shorter element, or at x = 0, the error has a layer or a singularity. */
static PetscErrorCode AddAccurateRule(PetscInt elements, const LaminaCoordinate nodes[], PetscInt e,
                                      Samples *samples)
{
  const PetscReal h = LaminaCoordinateDistance(nodes[e], nodes[e + 1]);
  const PetscBool left = (PetscBool)(e == 0 || 1.5 * LaminaCoordinateDistance(nodes[e - 1], nodes[e]) < h);
  const PetscBool right =
      (PetscBool)(e + 1 < elements && 1.5 * LaminaCoordinateDistance(nodes[e + 1], nodes[e + 2]) < h);

  PetscFunctionBegin;
  if (left || right) {
    PetscCall(SamplesAddHalvings(samples, nodes[e], h / 2, 60, 8));
    PetscCall(SamplesAddHalvings(samples, nodes[e + 1], -h / 2, 30, 8));
  } else PetscCall(SamplesAddPanel(samples, nodes[e], 0, h, elements < 1000 || e < 50 ? 10 : 3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(const char quantity[], PetscInt elements, const LaminaCoordinate nodes[],
                             Samples *samples)
{
  const PetscInt steps = strstr(quantity, "100_inner") ? 101 : strstr(quantity, "9_inner") ? 10 : 0;

  PetscFunctionBegin;
  for (PetscInt e = 0; e < elements; e++) {
    const PetscReal h = LaminaCoordinateDistance(nodes[e], nodes[e + 1]);

    for (PetscInt i = 0; i < steps; i++)
      PetscCall(SamplesAdd(samples, LaminaCoordinateShift(nodes[e], h * i / steps), 0));
    if (strstr(quantity, "gauss4")) PetscCall(SamplesAddPanel(samples, nodes[e], 0, h, 4));
    else if (!steps) PetscCall(AddAccurateRule(elements, nodes, e, samples));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Measure(const GrossmannCase *method, const Run *run, const Samples *samples,
                              PetscBool seminorm, PetscReal *error)
{
  const LaminaPoints points = SamplesPoints(samples);
  PetscReal *u, *ux, *exact, *exact_t, sum = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc4(points.count, &u, points.count, &ux, points.count, &exact, points.count, &exact_t));
  PetscCall(LaminaSolutionEvaluate(run->solution, &points, u, seminorm ? ux : NULL, NULL));
  PetscCall(Exact(method, samples, exact, seminorm ? exact_t : NULL));
  for (PetscInt q = 0; seminorm && q < samples->count; q++) {
    const PetscReal t = sqrt(points.x[q]);

    sum += samples->weight[q] * t * PetscSqr(exact_t[q] / (2 * t) - ux[q]);
  }
  *error = seminorm ? method->eps * sqrt(sum) : LargestDifference(points.count, u, exact);
  PetscCall(PetscFree4(u, ux, exact, exact_t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GrossmannError(const GrossmannCase *method, const char quantity[], PetscReal *error)
{
  Samples samples = {0};
  LaminaCoordinate *nodes;
  PetscInt elements;
  Run run;

  PetscFunctionBegin;
  PetscCall(RunSolve(
      &run, "-problem grossmann-%d -eps %.17g -disc_type %s -mesh_type %s -mesh_n %d -disc_quadrature 8",
      method->example, method->eps, strcmp(method->method, "bessel") ? "galerkin" : "bessel",
      strcmp(method->mesh, "shishkin") ? method->mesh : "graded_shishkin", method->elements));
  PetscCall(SamplesGetNodes(&run, &elements, &nodes));
  if (!strcmp(method->method, "fem_paper")) PetscCall(SolveAsPublished(&run, elements, nodes));
  PetscCall(Sample(quantity, elements, nodes, &samples));
  PetscCall(Measure(method, &run, &samples, (PetscBool)(strstr(quantity, "seminorm") != NULL), error));
  PetscCall(SamplesFree(&samples));
  PetscCall(PetscFree(nodes));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GrossmannValue(const Row *row, PetscReal *value)
{
  const GrossmannCase method = {RowInt(row, "example"), sqrt(RowReal(row, "eps2")), RowText(row, "method"),
                                RowText(row, "mesh"), RowInt(row, "intervals")};
  PetscReal x = RowReal(row, "x"), tail = 0;

  if (RowIs(row, "method", "exact"))
    return Exact(&method, &(Samples){.count = 1, .x = &x, .tail = &tail}, value, NULL);
  return GrossmannError(&method, RowText(row, "quantity"), value);
}

/* In the data, the three published errors for one N are followed by two of true Galerkin. */
static PetscErrorCode WriteTable(FILE *page, const Reference *reference, const char table[])
{
  PetscBool started = PETSC_FALSE;
  PetscReal value = NAN;

  PetscFunctionBegin;
  for (const Row *row = reference->rows; row < reference->rows + reference->count; row++) {
    if (!RowIs(row, "table", table) || !RowIs(row, "method", "bessel")) continue;
    if (!started)
      fprintf(page,
              "\n## Table %s: example %s, eps^2 = %s\n\n"
              "|     N | Bessel: published | computed  | FEM: published | computed  | seminorm: published | "
              "computed  | true Galerkin | seminorm  |\n"
              "|-------|-------------------|-----------|----------------|-----------|---------------------|--"
              "---------|---------------|-----------|\n",
              table, RowText(row, "example"), RowText(row, "eps2"));
    started = PETSC_TRUE;
    fprintf(page, "| %5s |", RowText(row, "intervals"));
    for (int i = 0; i < 5; i++) {
      static const int widths[] = {17, 14, 19};

      PetscCall(GrossmannValue(row + i, &value));
      if (i < 3) fprintf(page, " %-*s |", widths[i], RowText(row + i, "published"));
      fprintf(page, " %-*.3e |", i == 3 ? 13 : 9, value);
    }
    fputs("\n", page);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperGrossmann(FILE *page)
{
  static const char *const tables[] = {"4.1", "4.2", "4.3", "4.4", "4.5"};
  Reference reference;

  PetscFunctionBegin;
  fputs("# Grossmann, Ludwig and Roos: layer-adapted methods for a degenerate diffusion\n\n"
        "Largest errors, and errors in eps times the weighted seminorm, for N intervals. Bessel runs on the "
        "uniform\n"
        "mesh, and linear elements on the graded Shishkin mesh. The published FEM columns come from "
        "interpolated\n"
        "data with f(0) = f(1) = 0, and so are computed that way; the last two columns are the method "
        "itself. Beyond\n"
        "N = 11583 the published values show the error of the paper's own reference solution.\n",
        page);
  PetscCall(ReferenceRead("degenerate.csv", &reference));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(tables); i++)
    PetscCall(WriteTable(page, &reference, tables[i]));
  PetscCall(ReferenceFree(&reference));
  PetscFunctionReturn(PETSC_SUCCESS);
}
