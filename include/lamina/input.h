/* For programs that, like lamina, take a whole problem from their arguments and options files.
   `options` may be NULL for PETSc's default database. It stays the caller's, as do the streams. */
#ifndef LAMINA_INPUT_H
#define LAMINA_INPUT_H

#include <lamina/base.h>

/* Put the arguments after argv[0] into the database. This replaces PETSc's parser, which takes "-source -x"
   for two options and "-source 1 + x" for "-source 1". It needs only MPI, but before PetscInitialize()
   PETSc passes no message to an error handler unless PetscErrorHandlingInitialized is set. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsInsertArguments(MPI_Comm comm, PetscOptions options, int argc,
                                                          char *const argv[]);
/* The same for an options file, plain or YAML, in any common encoding (-options_file). Rank 0 reads it.
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsInsertFile(MPI_Comm comm, PetscOptions options, const char path[]);

/* The rest know the options of every registered type, without a prefix. */

/* Refuse, with the nearest name, an unread option that is neither Lamina's nor PETSc's nor SLEPc's.
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsCheck(MPI_Comm comm, PetscOptions options);
/* After the work: print on rank 0 a line for each option of Lamina or of a solver that is unread.
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsPrintUnused(MPI_Comm comm, PetscOptions options, FILE *stream);
/* Print Lamina's options on rank 0. Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsPrintHelp(MPI_Comm comm, FILE *stream);

#endif
