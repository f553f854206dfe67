/* The formats in which LaminaSolverWrite() saves a solution. */
#ifndef LAMINA_SRC_OUTPUT_H
#define LAMINA_SRC_OUTPUT_H

#include "analysis/analysis.h"
#include "base/file.h"
#include <lamina/output.h>

#define LAMINA_LEAST_VARIATION 1e-9 /* of a solution's size; less may be rounding, and is not drawn */

/* Their context is a LaminaSolved. */
LaminaFileWriterFn LaminaWriteCSV_Line, LaminaWriteSVG_Line;
LaminaFileWriterFn LaminaWriteCSV_Plane, LaminaWriteSVG_Plane, LaminaWriteVTS_Plane;

/* Refuse, before a solve, a path whose extension has no format in this dimension or which cannot
   be written. Collective. */
PetscErrorCode LaminaOutputCheck(MPI_Comm comm, PetscInt dimension, const char path[]);

#endif
