/* The formats in which LaminaSolverWrite() saves a solution. */
#ifndef LAMINA_SRC_OUTPUT_H
#define LAMINA_SRC_OUTPUT_H

#include "base/base.h"
#include <lamina/output.h>

/* Collective, like a LaminaFileWriterFn: `stream` is NULL except on rank 0. */
typedef PetscErrorCode LaminaFormatFn(LaminaSolver solver, FILE *stream);

LaminaFormatFn LaminaSolverWriteCSV_Line, LaminaSolverWriteSVG_Line;
LaminaFormatFn LaminaSolverWriteCSV_Plane, LaminaSolverWriteSVG_Plane, LaminaSolverWriteVTS_Plane;

/* Refuse, before a solve, a path whose extension has no format in this dimension or which cannot
   be written. Collective. */
PetscErrorCode LaminaOutputCheck(MPI_Comm comm, PetscInt dimension, const char path[]);

#endif
