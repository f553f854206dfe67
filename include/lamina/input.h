/* For programs that, like lamina, take a whole problem from their arguments and options files.
   `options` may be NULL for PETSc's default database. All are collective. */
#ifndef LAMINA_INPUT_H
#define LAMINA_INPUT_H

#include <lamina/base.h>

/* Replacements for PETSc's parsers, which take "-source -x" for two options and "-source 1 + x" for
   "-source 1". argv[0] is skipped. They need only MPI, but before PetscInitialize() PETSc passes no
   message to an error handler unless PetscErrorHandlingInitialized is set. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsInsertArguments(MPI_Comm comm, PetscOptions options, int argc,
                                                          char *const argv[]);
/* -options_file: plain or YAML, in any common encoding */
LAMINA_EXTERN PetscErrorCode LaminaOptionsInsertFile(MPI_Comm comm, PetscOptions options, const char path[]);

/* The rest know the options of every registered type, without a prefix. */

/* Refuse, with the nearest name, an unread option that is neither Lamina's nor PETSc's nor SLEPc's. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsCheck(MPI_Comm comm, PetscOptions options);
/* After the work: print on rank 0 a line for each option of Lamina or of a solver that is unread. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsPrintUnused(MPI_Comm comm, PetscOptions options, FILE *stream);
/* Print Lamina's options on rank 0. */
LAMINA_EXTERN PetscErrorCode LaminaOptionsPrintHelp(MPI_Comm comm, FILE *stream);

#endif
