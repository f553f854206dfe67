/* Output files that appear whole or not at all. Rank 0 writes; every rank gets the same error. */
#ifndef LAMINA_SRC_BASE_FILE_H
#define LAMINA_SRC_BASE_FILE_H

#include "base/base.h"

/* Runs on every rank; `stream` is NULL except on rank 0. It runs in the C locale, need not check
   what fprintf() returns, and raises an error on all ranks or on none. */
typedef PetscErrorCode LaminaFileWriterFn(FILE *stream, void *ctx);

/* Write a temporary file and rename it to `path`. After any failure a file that was there is
   intact. Symbolic links are followed and permissions kept; a device, a pipe or standard output is
   written directly. `label` ("-output") opens every message. Collective. */
PetscErrorCode LaminaFileWrite(MPI_Comm comm, const char label[], const char path[],
                               LaminaFileWriterFn *writer, void *ctx);

/* Call the writer in the C locale, since that of the host program may have a decimal comma. */
PetscErrorCode LaminaRunInPlainLocale(LaminaFileWriterFn *writer, FILE *stream, void *ctx);

/* Refuse now a path that LaminaFileWrite() could not open, and change nothing. Collective. */
PetscErrorCode LaminaFileCheck(MPI_Comm comm, const char label[], const char path[]);

/* Does the path end in this extension (".csv"), in either case? */
PetscBool LaminaFileHasExtension(const char path[], const char extension[]);

#endif
