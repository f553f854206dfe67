/* Files for tests, in a folder that is removed when PETSc is finalized. All are collective. */
#ifndef LAMINA_TESTS_SCRATCH_H
#define LAMINA_TESTS_SCRATCH_H

#include "harness.h"

/* Valid until the fourth call after this one */
const char *ScratchPath(const char name[]);
/* The path of a new file that holds this text */
const char *ScratchFile(const char name[], const char text[]);
/* The number of files in the folder */
int ScratchCount(void);

#endif
