/* The formats in which LaminaSolverWrite() saves a solution. */
#ifndef LAMINA_SRC_OUTPUT_H
#define LAMINA_SRC_OUTPUT_H

#include "analysis/analysis.h"
#include <lamina/output.h>

#define LAMINA_LEAST_VARIATION 1e-9 /* of a solution's size; less may be rounding, and is not drawn */

/* Collective, like a LaminaFileWriterFn: `stream` is NULL except on rank 0. */
typedef PetscErrorCode LaminaFormatFn(const LaminaSolved *solved, FILE *stream);

LaminaFormatFn LaminaWriteCSV_Line, LaminaWriteSVG_Line;
LaminaFormatFn LaminaWriteCSV_Plane, LaminaWriteSVG_Plane, LaminaWriteVTS_Plane;

/* Refuse, before a solve, a path whose extension has no format in this dimension or which cannot
   be written. Collective. */
PetscErrorCode LaminaOutputCheck(MPI_Comm comm, PetscInt dimension, const char path[]);

#endif
