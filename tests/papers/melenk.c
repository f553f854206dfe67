/* Melenk: the eight figures, for -d^2 u'' + u = (a + x)^-0.45 on (-1,1). The error is (E - E_h)/E, where
   E = (f,u) and E_h = (f,u_h): the square of the relative error in the energy norm. */
#include "papers.h"
#include "samples.h"

#define MAX_DEGREE 40
#define MAX_CURVES 5
#define VISIBLE 5e-15 /* E - E_h is rounding error below this */

/* The gallery has one problem for each a. */
static int Problem(const Row *row)
{
  const PetscReal a = RowReal(row, "a");

  return a == 1 ? 4 : (int)lround(-log10(a - 1));
}

static PetscErrorCode Solve(const MelenkCase *method, Run *run)
{
  const PetscBool alone = (PetscBool)!strcmp(method->mesh, "I");

  return RunSolve(run,
                  "-problem melenk-%d -eps %.17g -disc_type galerkin -disc_degree %d -mesh_type %s "
                  "-mesh_geometric_union %s -mesh_geometric_layers %d",
                  method->problem, method->d, method->degree, alone ? "three_element" : "geometric",
                  alone ? "none" : method->mesh, method->layers);
}

/* By panels no longer than their distance from x = -1, and not by the solver's own load vector */
static PetscErrorCode Energy(const Run *run, int degree, PetscReal *energy)
{
  Samples samples = {0};
  LaminaCoordinate *nodes;
  PetscInt elements;
  PetscReal *u, *f;
  long double sum = 0;

  PetscFunctionBegin;
  PetscCall(SamplesGetNodes(run, &elements, &nodes));
  for (PetscInt e = 0; e < elements; e++) {
    const PetscReal h = LaminaCoordinateDistance(nodes[e], nodes[e + 1]),
                    gap = LaminaCoordinateDistance(nodes[0], nodes[e]);

    PetscCall(SamplesAddHalvings(&samples, nodes[e], h, e ? (PetscInt)fmax(ceil(log2(h / gap)), 0) : 40,
                                 degree / 2 + 16));
  }
  const LaminaPoints points = SamplesPoints(&samples);
  PetscCall(PetscMalloc2(points.count, &u, points.count, &f));
  PetscCall(LaminaSolutionEvaluate(run->solution, &points, u, NULL, NULL));
  PetscCall(LaminaProblemEvaluate(run->problem, LAMINA_SOURCE, &points, f));
  for (PetscInt q = 0; q < samples.count; q++) sum += samples.weight[q] * f[q] * u[q];
  *energy = (PetscReal)sum;
  PetscCall(PetscFree2(u, f));
  PetscCall(PetscFree(nodes));
  PetscCall(SamplesFree(&samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MelenkError(const Reference *reference, const MelenkCase *method, PetscReal *error,
                           PetscInt *unknowns)
{
  PetscReal energy, exact = NAN;
  Run run;

  PetscFunctionBegin;
  for (const Row *row = reference->rows; row < reference->rows + reference->count; row++)
    if (RowIs(row, "quantity", "exact_energy") && Problem(row) == method->problem &&
        RowReal(row, "d") == method->d)
      exact = RowReal(row, "computed");
  PetscCall(Solve(method, &run));
  PetscCall(Energy(&run, method->degree, &energy));
  PetscCall(LaminaSolutionGetSize(run.solution, NULL, unknowns));
  PetscCall(RunDestroy(&run));
  *error = (exact - energy) / exact;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The exact energy or a value of the exact solution, from a mesh and a degree that give it to rounding */
static PetscErrorCode ExactValue(const Row *row, PetscReal *value)
{
  const int degree = 24;
  const PetscReal s = RowReal(row, "one_plus_x"), d = RowReal(row, "d");
  /* The points are d, 1 and 2 - d, and the last must not be rounded. */
  const LaminaCoordinate point = LaminaCoordinateShift((LaminaCoordinate){s > 1 ? 1 : -1, 0}, s > 1 ? -d : s);
  Run run;

  PetscFunctionBegin;
  PetscCall(RunSolve(&run,
                     "-problem melenk-%d -eps %.17g -disc_degree %d -mesh_type geometric "
                     "-mesh_geometric_sigma 0.5 -mesh_geometric_layers 56",
                     Problem(row), d, degree));
  if (RowIs(row, "quantity", "exact_energy")) PetscCall(Energy(&run, degree, value));
  else
    PetscCall(LaminaSolutionEvaluate(
        run.solution, &(LaminaPoints){.count = 1, .x = &point.x, .x_tail = &point.tail}, value, NULL, NULL));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MelenkValue(const Reference *reference, const Row *row, PetscReal *value, PetscInt *unknowns)
{
  MelenkCase method = {Problem(row), RowReal(row, "d"), RowText(row, "mesh"), RowInt(row, "layers"),
                       RowInt(row, "p")};
  PetscReal earlier;
  PetscInt fewer;

  PetscFunctionBegin;
  *unknowns = 0;
  if (!method.degree) PetscFunctionReturn(ExactValue(row, value));
  PetscCall(MelenkError(reference, &method, value, unknowns));
  if (!RowIs(row, "quantity", "local_slope")) PetscFunctionReturn(PETSC_SUCCESS);
  method.degree -= 4;
  PetscCall(MelenkError(reference, &method, &earlier, &fewer));
  *value = log(earlier / *value) / log((PetscReal)*unknowns / fewer);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Figures 1 to 6 have a curve for each d, and Figures 7 and 8 one for each number of layers. */
static const struct {
  const char *title;
  MelenkCase method;
} figures[] = {{"Three-element mesh, a = 1.1", {1, 0, "I", 0, 20}},
               {"Three-element mesh, a = 1.01", {2, 0, "I", 0, 20}},
               {"Three-element mesh, a = 1.001", {3, 0, "I", 0, 20}},
               {"Three-element mesh, a = 1", {4, 0, "I", 0, 20}},
               {"Mesh II with 2 layers, a = 1.01", {2, 0, "II", 2, 20}},
               {"Mesh II with 3 layers, a = 1.001", {3, 0, "II", 3, 20}},
               {"Mesh III, a = 1, d = 10^{-4}", {4, 1e-4, "III", 0, MAX_DEGREE}},
               {"Mesh III, a = 1, d = 10^{-6}", {4, 1e-6, "III", 0, MAX_DEGREE}}};

static PetscErrorCode AddCurve(const Reference *reference, MelenkCase method, const char label[],
                               LaminaPlot plot, FILE *data)
{
  const int degrees = method.degree;
  PetscReal unknowns[MAX_DEGREE], errors[MAX_DEGREE];
  PetscInt visible = 0, count;

  PetscFunctionBegin;
  for (method.degree = 1; method.degree <= degrees; method.degree++) {
    PetscCall(MelenkError(reference, &method, &errors[visible], &count));
    PetscCall(PetscFPrintf(PETSC_COMM_WORLD, data, "%g,%s,%d,%d,%" PetscInt_FMT ",%.10e\n", method.d,
                           method.mesh, method.layers, method.degree, count, errors[visible]));
    unknowns[visible] = count;
    if (errors[visible] > VISIBLE) visible++;
  }
  PetscCall(LaminaPlotAddCurve(plot, label, visible, unknowns, errors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Write melenk-N.csv and melenk-N.svg. */
static PetscErrorCode DrawFigure(const Reference *reference, int number)
{
  static const PetscReal widths[] = {1e-2, 1e-4, 1e-6, 1e-8};
  MelenkCase method = figures[number - 1].method;
  const PetscBool by_layers = (PetscBool)(method.d > 0);
  char text[64];
  LaminaPlot plot;
  FILE *data;

  PetscFunctionBegin;
  PetscCall(LaminaPlotCreate(figures[number - 1].title, &plot));
  PetscCall(LaminaPlotSetAxis(plot, 0, "unknowns", by_layers ? LAMINA_SCALE_LOG : LAMINA_SCALE_LINEAR));
  PetscCall(LaminaPlotSetAxis(plot, 1, "relative error in energy", LAMINA_SCALE_LOG));
  PetscCall(PetscSNPrintf(text, sizeof(text), "melenk-%d.csv", number));
  PetscCall(PetscFOpen(PETSC_COMM_WORLD, text, "w", &data));
  PetscCall(PetscFPrintf(PETSC_COMM_WORLD, data, "d,mesh,layers,p,unknowns,error\n"));
  for (int curve = 1; curve <= (by_layers ? MAX_CURVES : 4); curve++) {
    if (by_layers) method.layers = 2 * curve;
    else method.d = widths[curve - 1];
    PetscCall(PetscSNPrintf(text, sizeof(text), by_layers ? "%d layers" : "d = 10^{-%d}", 2 * curve));
    PetscCall(AddCurve(reference, method, text, plot, data));
  }
  PetscCall(PetscFClose(PETSC_COMM_WORLD, data));
  PetscCall(PetscSNPrintf(text, sizeof(text), "melenk-%d.svg", number));
  PetscCall(LaminaPlotWrite(plot, text));
  PetscCall(LaminaPlotDestroy(&plot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rows of one figure that have no published value or, for figure 0, all that have one */
static PetscErrorCode WriteTable(FILE *page, const Reference *reference, int figure)
{
  PetscReal value;
  PetscInt unknowns;

  PetscFunctionBegin;
  fprintf(page,
          "| quantity         | d    | layers |  p | unknowns | published | computed    | reference   |\n"
          "|------------------|------|--------|----|----------|-----------|-------------|-------------|\n");
  for (const Row *row = reference->rows; row < reference->rows + reference->count; row++) {
    if (RowIs(row, "figure", "") || (RowIs(row, "published", "") ? RowInt(row, "figure") : 0) != figure)
      continue;
    PetscCall(MelenkValue(reference, row, &value, &unknowns));
    fprintf(page, "| %-16s | %s | %6s | %2s | %8" PetscInt_FMT " | %-9s | % .4e | % .4e |\n",
            RowText(row, "quantity"), RowText(row, "d"), RowText(row, "layers"), RowText(row, "p"), unknowns,
            RowText(row, "published"), value, RowReal(row, "computed"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperMelenk(FILE *page)
{
  Reference reference;

  PetscFunctionBegin;
  fputs("# Melenk (1996): hp finite elements on a three-element mesh\n\n"
        "The error is the square of the relative error in the energy norm, and `reference` is from 40-digit\n"
        "arithmetic. Below 1e-14 `computed` is rounding error. The paper has figures but no tables.\n\n"
        "## The numbers in the text: the slope of Figures 7 and 8, and the error at which it sets in\n\n",
        page);
  PetscCall(ReferenceRead("hp.csv", &reference));
  PetscCall(WriteTable(page, &reference, 0));
  for (int figure = 1; figure <= (int)PETSC_STATIC_ARRAY_LENGTH(figures); figure++) {
    fprintf(page,
            "\n## Figure %d: %s\n\n![Figure %d](melenk-%d.svg)\n\nEvery degree is in melenk-%d.csv.\n\n",
            figure, figures[figure - 1].title, figure, figure, figure);
    PetscCall(DrawFigure(&reference, figure));
    PetscCall(WriteTable(page, &reference, figure));
  }
  PetscCall(ReferenceFree(&reference));
  PetscFunctionReturn(PETSC_SUCCESS);
}
