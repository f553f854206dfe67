/* A 2D solution as data: CSV, and VTK's structured grid. Both hold the vertices, and enough points
   inside curved elements for straight lines between them to look right. */
#include "base/print.h"
#include "output/plane_grid.h"

/* Distances into a layer inside an element, in widths */
static const PetscReal depths[] = {0.2, 0.5, 1, 1.5, 2, 3, 5, 8};
#define FIRST_PIECE 0.9 /* those points stay within this share of the piece at the end */
#define COARSE_AXIS 200 /* up to so many functions, an axis can afford two points for each */

/* Append a point, unless rounding has made it the last one again. */
static PetscErrorCode AddInside(LaminaOutputGrid *grid, PetscInt d, const LaminaElement *element, PetscReal t,
                                PetscReal s)
{
  const LaminaAxisPoints *const axis = &grid->axes[d];
  const PetscReal position = LaminaElementPosition(element, t, s).x;

  if (axis->count && position <= axis->items[axis->count - 1].position.x) return PETSC_SUCCESS;
  return LaminaOutputGridAdd(grid, d, position);
}

static PetscErrorCode SubdivideElement(LaminaOutputGrid *grid, PetscInt d, PetscInt e, PetscInt pieces)
{
  const LaminaAxisSpace *const space = &grid->solved->field->axis[d];
  const LaminaElement *const element = &space->elements[e];
  const PetscInt count = PETSC_STATIC_ARRAY_LENGTH(depths);
  PetscReal layers[2] = {0, 0};

  PetscFunctionBegin;
  /* Fitted functions have a layer in every element, but only those at the boundary are strong. */
  if (space->disc->type.layers) space->disc->type.layers(space->disc->type.data, element, layers);
  for (PetscInt k = 0; e == 0 && k < count && layers[0] * depths[k] * pieces < FIRST_PIECE; k++)
    PetscCall(AddInside(grid, d, element, layers[0] * depths[k], 1));
  for (PetscInt k = 1; k < pieces; k++)
    PetscCall(AddInside(grid, d, element, (PetscReal)k / pieces, (PetscReal)(pieces - k) / pieces));
  for (PetscInt k = count - 1; e == space->count - 1 && k >= 0; k--)
    if (layers[1] * depths[k] * pieces < FIRST_PIECE)
      PetscCall(AddInside(grid, d, element, 1, layers[1] * depths[k]));
  PetscCall(AddInside(grid, d, element, 1, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Subdivide(LaminaOutputGrid *grid)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < 2; d++) {
    const LaminaAxisSpace *const space = &grid->solved->field->axis[d];
    const PetscInt degree = space->functions - 1;
    const PetscInt pieces = degree > 1 && LaminaAxisSpaceSize(space) <= COARSE_AXIS ? 2 * degree : degree;
    PetscCall(LaminaOutputGridAdd(grid, d, space->elements[0].left.x));
    for (PetscInt e = 0; e < space->count; e++) PetscCall(SubdivideElement(grid, d, e, pieces));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A line for each point, along x first, with `count` columns from `first` on, and then `ending` */
static PetscErrorCode WriteColumns(LaminaOutputGrid *grid, LaminaColumn first, PetscInt count, char separator,
                                   const char ending[], FILE *stream)
{
  PetscFunctionBegin;
  for (PetscInt row = 0; row < grid->axes[1].count; row++) {
    PetscCall(LaminaOutputGridEvaluate(grid, row));
    for (PetscInt i = 0; stream && i < grid->axes[0].count; i++) {
      for (PetscInt k = 0; k < count; k++) {
        if (k) fputc(separator, stream);
        fputs(LaminaNumberFormat(grid->row[first + k][i]).text, stream);
      }
      fputs(ending, stream);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteTable(LaminaOutputGrid *grid, FILE *stream)
{
  PetscFunctionBegin;
  PetscCall(Subdivide(grid));
  if (stream) fputs(grid->solved->has_exact ? "x,y,u,ux,uy,exact,error\n" : "x,y,u,ux,uy\n", stream);
  PetscCall(WriteColumns(grid, LAMINA_COLUMN_X,
                         grid->solved->has_exact ? LAMINA_COLUMNS : LAMINA_COLUMN_EXACT, ',', "\n", stream));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A scalar, or a vector in the plane z = 0 from this column and the next */
static PetscErrorCode WriteArray(LaminaOutputGrid *grid, const char name[], LaminaColumn column,
                                 PetscBool vector, FILE *stream)
{
  PetscFunctionBegin;
  if (stream)
    fprintf(stream, "<DataArray type=\"Float64\" Name=\"%s\" NumberOfComponents=\"%d\" format=\"ascii\">\n",
            name, vector ? 3 : 1);
  PetscCall(WriteColumns(grid, column, vector ? 2 : 1, ' ', vector ? " 0\n" : "\n", stream));
  if (stream) fputs("</DataArray>\n", stream);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteStructuredGrid(LaminaOutputGrid *grid, FILE *stream)
{
  char extent[64];

  PetscFunctionBegin;
  PetscCall(Subdivide(grid));
  PetscCall(PetscSNPrintf(extent, sizeof(extent), "0 %" PetscInt_FMT " 0 %" PetscInt_FMT " 0 0",
                          grid->axes[0].count - 1, grid->axes[1].count - 1));
  if (stream)
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"StructuredGrid\" version=\"0.1\" "
            "byte_order=\"LittleEndian\">\n"
            "<StructuredGrid WholeExtent=\"%s\">\n<Piece Extent=\"%s\">\n<PointData Scalars=\"u\" "
            "Vectors=\"gradient\">\n",
            extent, extent);
  PetscCall(WriteArray(grid, "u", LAMINA_COLUMN_U, PETSC_FALSE, stream));
  PetscCall(WriteArray(grid, "gradient", LAMINA_COLUMN_UX, PETSC_TRUE, stream));
  if (grid->solved->has_exact) {
    PetscCall(WriteArray(grid, "exact", LAMINA_COLUMN_EXACT, PETSC_FALSE, stream));
    PetscCall(WriteArray(grid, "error", LAMINA_COLUMN_ERROR, PETSC_FALSE, stream));
  }
  if (stream) fputs("</PointData>\n<Points>\n", stream);
  PetscCall(WriteArray(grid, "Points", LAMINA_COLUMN_X, PETSC_TRUE, stream));
  if (stream) fputs("</Points>\n</Piece>\n</StructuredGrid>\n</VTKFile>\n", stream);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaWriteCSV_Plane(FILE *stream, void *solved)
{
  return LaminaOutputGridWrite(solved, WriteTable, stream);
}

PetscErrorCode LaminaWriteVTS_Plane(FILE *stream, void *solved)
{
  return LaminaOutputGridWrite(solved, WriteStructuredGrid, stream);
}
