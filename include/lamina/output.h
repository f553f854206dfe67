/* Files written from a solver's last solve. */
#ifndef LAMINA_OUTPUT_H
#define LAMINA_OUTPUT_H

#include <lamina/solver.h>

/* Write the solution to a file (-output). The extension chooses the format: .csv or .svg, and in 2D also
   .vts. Rank 0 writes, and the file appears whole or not at all. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaSolverWrite(LaminaSolver solver, const char path[]);

#endif
