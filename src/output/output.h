/* The formats in which LaminaSolverWrite() saves a solution. */
#ifndef LAMINA_SRC_OUTPUT_H
#define LAMINA_SRC_OUTPUT_H

#include "field/field.h"
#include <lamina/output.h>

/* What a file is written from */
typedef struct {
  LaminaProblem problem;
  LaminaSolution solution;
  const LaminaField *field;
  PetscBool has_exact, automatic; /* the latter: the solver chose the mesh */
} LaminaOutput;

/* Collective, like a LaminaFileWriterFn: `stream` is NULL except on rank 0. */
typedef PetscErrorCode LaminaFormatFn(const LaminaOutput *output, FILE *stream);

LaminaFormatFn LaminaWriteCSV_Line, LaminaWriteSVG_Line;
LaminaFormatFn LaminaWriteCSV_Plane, LaminaWriteSVG_Plane, LaminaWriteVTS_Plane;

/* Refuse, before a solve, a path whose extension has no format in this dimension or which cannot
   be written. Collective. */
PetscErrorCode LaminaOutputCheck(MPI_Comm comm, PetscInt dimension, const char path[]);

#endif
